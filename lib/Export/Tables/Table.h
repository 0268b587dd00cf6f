//===- Table.h - The contents of a table of reactions -----------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_TABLES_TABLE_H
#define CHEM_LIB_EXPORT_TABLES_TABLE_H

#include "chem/Export/Tables.h"

namespace chem {

/// What the Markdown, CSV and HTML tables have in common.
struct ReactionTable {
  ReactionTable(MechanismOp mechanism, llvm::ArrayRef<TableColumn> columns);

  struct Row {
    ReactionOp op;
    std::string label, equation, formula, unit;
    /// The coefficient under each column's conditions, where they settle it.
    llvm::SmallVector<std::optional<double>, 2> values;
  };
  /// A name that the formulas use, and what it means.
  struct Symbol {
    std::string name, meaning;
  };

  std::vector<Row> rows;
  std::vector<Symbol> symbols;
};

/// Five significant digits, or nothing for a value that is unknown.
std::string formatValue(std::optional<double> value);

} // namespace chem

#endif // CHEM_LIB_EXPORT_TABLES_TABLE_H
