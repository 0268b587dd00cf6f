//===- Passes.h - Passes on systems of kernels ------------------*- C++ -*-===//

#ifndef CHEM_KERNEL_PASSES_H
#define CHEM_KERNEL_PASSES_H

#include "chem/Dialect/ChemOps.h"

#include "mlir/Pass/Pass.h"

namespace chem {

/// For the flags and options that take a `Precision`.
llvm::cl::ValuesClass getPrecisionValues();

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

#endif // CHEM_KERNEL_PASSES_H
