//===- Tables.h - Documents a mechanism -------------------------*- C++ -*-===//

#ifndef CHEM_EXPORT_TABLES_H
#define CHEM_EXPORT_TABLES_H

#include "chem/Analysis/Evaluate.h"

#include "llvm/Support/Error.h"

namespace chem {

/// The conditions of one column of values.
struct TableColumn {
  std::string title;
  Conditions conditions;
};

/// Reads `temperature=250,pressure=5e4,INPUT.SUN=1`. The names are those of a
/// cells file, where `ENV.` may be left out. The temperature and the pressure
/// default to 298.15 K and 101325 Pa.
llvm::Expected<TableColumn> parseTableColumn(llvm::StringRef text,
                                             MechanismOp mechanism);

/// Each writes the reactions with their formulas and values.
void writeMarkdownTable(MechanismOp mechanism,
                        llvm::ArrayRef<TableColumn> columns,
                        llvm::raw_ostream &os);
void writeCsvTable(MechanismOp mechanism, llvm::ArrayRef<TableColumn> columns,
                   llvm::raw_ostream &os);
/// A self-contained page that also holds the summary and the picture.
void writeHtmlPage(MechanismOp mechanism, llvm::ArrayRef<TableColumn> columns,
                   llvm::raw_ostream &os);

/// Writes the sizes, what a host must give, and the matrix, as plain text.
void writeSummary(MechanismOp mechanism, llvm::raw_ostream &os);

/// Draws the Jacobian and the fill-in of its factors in SVG.
void writeSparsityPicture(MechanismOp mechanism, llvm::raw_ostream &os);

} // namespace chem

#endif // CHEM_EXPORT_TABLES_H
