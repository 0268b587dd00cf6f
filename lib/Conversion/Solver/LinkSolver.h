//===- LinkSolver.h - Adds the solver's MLIR text to kernels ----*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_SOLVER_LINKSOLVER_H
#define CHEM_LIB_CONVERSION_SOLVER_LINKSOLVER_H

#include "mlir/IR/BuiltinOps.h"

namespace chem {

/// Adds to a module of kernels the solver for one cell, the entry points, and
/// the texts that say how a job runs on the target.
mlir::LogicalResult linkSolver(mlir::ModuleOp module, llvm::StringRef prefix,
                               llvm::ArrayRef<llvm::StringRef> schedulerFiles);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_SOLVER_LINKSOLVER_H
