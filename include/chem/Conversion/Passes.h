//===- Passes.h - From a mechanism to the LLVM dialect ----------*- C++ -*-===//

#ifndef CHEM_CONVERSION_PASSES_H
#define CHEM_CONVERSION_PASSES_H

#include "mlir/Pass/Pass.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/Conversion/Passes.h.inc"

/// Marks a function whose order of operations is final: LLVM is to select its
/// instructions, but neither to optimise nor to inline it.
constexpr llvm::StringLiteral scheduledAttribute = "chem.scheduled";

/// The doubles that one vector register of this machine holds.
unsigned getHostVectorWidth();

} // namespace chem

#endif // CHEM_CONVERSION_PASSES_H
