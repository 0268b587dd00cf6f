//===- Warnings.h - Warns of results that are solved but suspect -*- C++ -*-==//

#ifndef CHEM_RUN_WARNINGS_H
#define CHEM_RUN_WARNINGS_H

#include "chem/Dialect/ChemOps.h"
#include "chem/Solver/Contract.h"

namespace chem {

/// Returns the text of a warning if the absolute tolerance leaves a cell
/// without error control, as when its values are in another unit than the
/// mechanism's. `peaks` has the largest magnitude that was seen of each of the
/// first variable species.
std::optional<std::string> checkAbsoluteTolerance(llvm::ArrayRef<double> peaks,
                                                  const chem_options &options,
                                                  ConcentrationUnit unit);

/// Returns the text of a warning for what
/// `chem_statistics::negative_coefficient` reports.
std::string describeNegativeCoefficient(llvm::StringRef label,
                                        ReactionOp reaction);

} // namespace chem

#endif // CHEM_RUN_WARNINGS_H
