//===- Cells.h - Batches of cells, and the cells file -----------*- C++ -*-===//

#ifndef CHEM_RUN_CELLS_H
#define CHEM_RUN_CELLS_H

#include "chem/Analysis/Layout.h"
#include "chem/Run/Csv.h"
#include "chem/Solver/ABI.h"

#include "llvm/ADT/StringSet.h"

namespace chem {

/// Cells in memory, a row each.
class CellBatch {
public:
  /// What a row holds. `Environment` is indexed by `Quantity`. With ramps, the
  /// first four have their values at the end of the call too.
  enum Part {
    Concentrations,
    Environment,
    Inputs,
    HostCoefficients,
    Step,
    EndConcentrations,
    EndEnvironment,
    EndInputs,
    EndHostCoefficients,
    PartCount
  };
  static Part getEnd(Part part) { return Part(EndConcentrations + part); }

  explicit CellBatch(const Layout &layout, bool hasRamps = false);

  size_t size() const { return count; }
  void resize(size_t cells);
  size_t getBytesPerCell() const;

  llvm::MutableArrayRef<double> get(Part part, size_t cell) {
    return llvm::MutableArrayRef(parts[part])
        .slice(cell * widths[part], widths[part]);
  }
  /// A part of all cells.
  std::vector<double> &get(Part part) { return parts[part]; }

  /// The batch as an object's entry points take it; valid until it is resized.
  chem_cells describe();

  /// If not, the density of air follows from the ideal gas law.
  bool hasAir = true;

private:
  size_t count = 0;
  chem_cells end{};
  std::array<size_t, PartCount> widths;
  std::array<std::vector<double>, PartCount> parts;
};

/// Reads a cells file for a mechanism, a batch at a time.
class CellsReader {
public:
  /// Matches the columns to the mechanism. Returns nothing after errors.
  static std::optional<CellsReader> open(llvm::StringRef path,
                                         const Layout &layout);

  /// Replaces the batch by up to `limit` cells; at the end of the file, by
  /// none.
  mlir::LogicalResult read(CellBatch &batch, size_t limit);

  /// Whether a column gives a value at the end of the call.
  bool hasRamps() const {
    return llvm::any_of(columns, [](const auto &column) {
      return column.second.part > CellBatch::Step;
    });
  }
  /// Whether the file has this column, in any spelling.
  bool hasColumn(llvm::StringRef name) const { return names.contains(name); }

  /// Where a cell of the last batch stands in the file.
  mlir::Location getLoc(size_t cell) const {
    return csv.getLoc({"", lines[cell], 1});
  }

  /// Writes a cells file that has just this cell of the last batch.
  void write(CellBatch &batch, size_t cell, llvm::raw_ostream &os) const;

  /// Names the first of a cell's values that no solver can use, as in
  /// "'ENV.temperature' is -3". Empty if there is none.
  std::string findUnusable(CellBatch &batch, size_t cell) const;

  /// One place in a row of a batch.
  struct Target {
    CellBatch::Part part;
    unsigned item;
    auto operator<=>(const Target &) const = default;
  };

private:
  explicit CellsReader(CsvReader csv) : csv(std::move(csv)) {}

  CsvReader csv;
  /// The columns that are read, and the values of what has no column.
  std::vector<std::pair<size_t, Target>> columns;
  std::vector<std::pair<double, Target>> defaults;
  llvm::StringSet<> names;
  bool hasAir = false;
  std::vector<unsigned> lines;

  friend class ColumnMatcher;
};

} // namespace chem

#endif // CHEM_RUN_CELLS_H
