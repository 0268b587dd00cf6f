//===- Linking.h - The steps of linking the solver's text -------*- C++ -*-===//

#ifndef CHEM_LIB_SOLVER_LINKING_H
#define CHEM_LIB_SOLVER_LINKING_H

#include "mlir/IR/BuiltinOps.h"

namespace chem::solver {

/// One line of aliases, which gives the text the numbers of the contract.
std::string spellContract();

/// Adds the functions `@method.*`, which give the text the tableaux and their
/// plans.
void addMethodTables(mlir::ModuleOp module);

/// Defines `@evaluate_task`, which calls `@evaluate_<task>` for each task but
/// integration.
void addTaskDispatch(mlir::ModuleOp module);

/// Replaces the calls of `@get.seconds` and the like by accesses to the job.
void expandJobAccesses(mlir::Block &text);

/// Places all `solver.storage`, replaces the accesses to it in `text`, and adds
/// `@size.workspace`. Afterwards nothing of the solver dialect is left.
mlir::LogicalResult placeStorage(mlir::ModuleOp module, mlir::Block &text);

} // namespace chem::solver

#endif // CHEM_LIB_SOLVER_LINKING_H
