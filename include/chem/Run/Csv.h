//===- Csv.h - Tables as programs and spreadsheets write them ---*- C++ -*-===//

#ifndef CHEM_RUN_CSV_H
#define CHEM_RUN_CSV_H

#include "chem/Support/Text.h"

#include "mlir/IR/Diagnostics.h"

namespace chem {

/// Reads a table of numbers under a row of names. Fields are separated by
/// commas, semicolons or tabs, and may be quoted or padded. Empty rows, and
/// rows above the header, are passed over.
class CsvReader {
public:
  struct Field {
    std::string text;
    unsigned line, column;
  };
  using Row = std::vector<Field>;

  /// The header is the first row with a field that `isColumnName` accepts,
  /// among at least `leastColumns`.
  /// Returns nothing after an error.
  static std::optional<CsvReader>
  open(llvm::StringRef path, mlir::MLIRContext *context,
       llvm::function_ref<bool(llvm::StringRef)> isColumnName,
       size_t leastColumns = 1);

  const Row &getHeader() const { return header; }

  /// Reads the next row, which has a field for each of the header's. At the end
  /// of the file it leaves `row` empty.
  mlir::LogicalResult readRow(Row &row);

  /// The number in one of a row's columns. Decimal commas are taken where
  /// semicolons separate the fields. An empty field is an error, and `NA` is
  /// NaN.
  std::optional<double> getNumber(const Row &row, size_t column);

  /// Whether a field is empty, or says that its value is missing.
  static bool isGap(llvm::StringRef text);

  mlir::Location getLoc(const Field &field) const;

private:
  CsvReader(TextFile file, mlir::StringAttr path)
      : file(std::move(file)), path(path) {}
  mlir::LogicalResult readLine(std::optional<llvm::StringRef> &text);
  mlir::LogicalResult split(llvm::StringRef whole, Row &row);

  TextFile file;
  mlir::StringAttr path;
  unsigned line = 0;
  char separator = ',';
  bool hasDecimalComma = false, mayHaveThousands = false;
  Row header;
};

/// `NO2 [ppb]` and `NO2 (ppb)` give `NO2` and `ppb`.
std::pair<llvm::StringRef, llvm::StringRef>
splitHeading(llvm::StringRef heading);

} // namespace chem

#endif // CHEM_RUN_CSV_H
