//===- OneLane.h - A copy of the solver for a single cell -------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_VECTORIZE_ONELANE_H
#define CHEM_LIB_CONVERSION_VECTORIZE_ONELANE_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"

namespace chem {

/// Gives the calls that are marked `chem.one_cell` their own copies of all the
/// functions whose code depends on the width, and returns those copies.
llvm::DenseSet<mlir::Operation *> copyForOneLane(mlir::ModuleOp module);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_VECTORIZE_ONELANE_H
