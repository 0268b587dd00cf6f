//===- Diff.h - What differs between two mechanisms -------------*- C++ -*-===//

#ifndef CHEM_CHECK_DIFF_H
#define CHEM_CHECK_DIFF_H

#include "chem/Dialect/ChemOps.h"

namespace chem {

/// Writes the species and reactions that `after` adds, removes or changes.
/// Rates are compared by value, so formats, units and the way a formula is
/// written do not matter. `tolerance` is relative, for yields and rates.
void writeDiff(MechanismOp before, MechanismOp after, double tolerance,
               llvm::raw_ostream &os);

} // namespace chem

#endif // CHEM_CHECK_DIFF_H
