//===- Dependence.h - What depends on what ----------------------*- C++ -*-===//

#ifndef CHEM_ANALYSIS_DEPENDENCE_H
#define CHEM_ANALYSIS_DEPENDENCE_H

#include "chem/Analysis/Elimination.h"
#include "chem/Analysis/Layout.h"

namespace chem {

/// The values whose last bit may decide a comparison or a rounding.
llvm::DenseSet<mlir::Value> findDecidingValues(MechanismOp mechanism);

/// Which unknown's equation depends on which unknown, numbered as in `layout`.
SparsityPattern computeJacobianPattern(const Layout &layout);

} // namespace chem

#endif // CHEM_ANALYSIS_DEPENDENCE_H
