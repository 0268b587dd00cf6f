//===- Linking.h - The steps of linking the solver's text -------*- C++ -*-===//

#ifndef CHEM_LIB_SOLVER_LINKING_H
#define CHEM_LIB_SOLVER_LINKING_H

#include "chem/Dialect/ChemOps.h"

#include "mlir/IR/BuiltinOps.h"

namespace chem::solver {

/// One line of aliases, which gives the text the numbers of the contract.
std::string spellContract();

/// One line of aliases, which tells the text its own precision and whether the
/// object has a narrow solver.
std::string spellPrecision(Precision own, bool hasNarrow);

/// Replaces each `scf.if` on a constant by the branch that it takes. The other
/// may name what this precision lacks.
void resolveConstantBranches(mlir::Block &text);

/// Erases all that the functions `@narrow.*` do not need.
void keepNarrowSolver(mlir::Block &text);

/// Moves what is in `inner` to its parent, under names that begin with
/// `narrow.`.
void mergeNarrowModule(mlir::ModuleOp inner);

/// Adds the functions `@method.*`, which give the text the tableaux and their
/// plans.
void addMethodTables(mlir::ModuleOp module, bool isNarrow);

/// Adds the functions `@tableau.*`, which give it the tableaux as they stand.
void addTableaux(mlir::ModuleOp module);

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
