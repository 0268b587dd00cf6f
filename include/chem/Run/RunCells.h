//===- RunCells.h - Solves or evaluates a file of cells ---------*- C++ -*-===//

#ifndef CHEM_RUN_RUNCELLS_H
#define CHEM_RUN_RUNCELLS_H

#include "chem/Run/Derivatives.h"

namespace chem {

struct CellsTask {
  enum Kind { Integrate, Coefficients, Fluxes, Tendencies, Reactivities };
  Kind kind = Integrate;
  double seconds = 0;
  chem_options options{.size = sizeof(chem_options)};
  /// How often to do the same work, for timing.
  unsigned repeat = 1;
  /// A failed cell is saved in a new file, `<replayStem>cell17.csv`.
  std::string replayStem;
  /// An integration writes these in place of its concentrations.
  Derivatives *derivatives = nullptr;
  /// Whether it adds the integrated rates and the mean concentrations.
  bool integratesRates = false;
};

/// Does `task` for each cell and writes the results as CSV. Returns how many
/// cells failed, each of which has been reported, or fails if it could not go
/// on.
mlir::FailureOr<size_t> runCells(const Engine &engine, const Layout &layout,
                                 CellsReader &reader, const CellsTask &task,
                                 llvm::raw_ostream &os);

} // namespace chem

#endif // CHEM_RUN_RUNCELLS_H
