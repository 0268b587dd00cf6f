//===- Passes.h - Passes that add the solver to kernels ---------*- C++ -*-===//

#ifndef CHEM_SOLVER_PASSES_H
#define CHEM_SOLVER_PASSES_H

#include "mlir/Pass/Pass.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/Solver/Passes.h.inc"

/// The module attribute in which `--chem-emit-kernels` leaves the name of the
/// mechanism.
constexpr llvm::StringLiteral mechanismNameAttribute = "chem.name";

/// Marks the functions of the narrow solver, which get twice the lanes.
constexpr llvm::StringLiteral narrowAttribute = "chem.narrow";

/// The prefix of an object's symbols: `requested`, or if that is empty, the
/// mechanism's name made fit for C and Fortran. Returns nothing after an error.
std::optional<std::string> choosePrefix(llvm::StringRef requested,
                                        mlir::StringAttr mechanismName);

} // namespace chem

#endif // CHEM_SOLVER_PASSES_H
