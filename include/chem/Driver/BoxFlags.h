//===- BoxFlags.h - The box model on the command line -----------*- C++ -*-===//

#ifndef CHEM_DRIVER_BOXFLAGS_H
#define CHEM_DRIVER_BOXFLAGS_H

#include "chem/Driver/Flags.h"

namespace chem {

struct BoxFlags {
  Flag<std::string> scenario{"scenario", "yaml",
                             "Run a box model (default: the model's own run)"};
  ListFlag species{"species", "name",
                   "The box model's species to write, plot and budget"};
  Flag<std::string> plot{"plot", "svg", "Plot the box model's run"};
  Flag<std::string> budget{"budget", "csv",
                           "Write what each reaction did in the box model"};
  Flag<std::string> sensitivity{"sensitivity", "csv",
                                "Rank what the box model's results depend on"};

  bool isAnyGiven() const {
    return scenario.isGiven() || !species.empty() || plot.isGiven() ||
           budget.isGiven() || sensitivity.isGiven();
  }

  /// Runs the box model and writes its time series to `output`, as NetCDF if
  /// that ends in `.nc`.
  mlir::LogicalResult run(const MechanismFlags &mechanismFlags,
                          SolverFlags &solver, llvm::StringRef output,
                          Session &session) const;
};

} // namespace chem

#endif // CHEM_DRIVER_BOXFLAGS_H
