//===- Passes.h - Passes on systems of kernels ------------------*- C++ -*-===//

#ifndef CHEM_KERNEL_PASSES_H
#define CHEM_KERNEL_PASSES_H

#include "mlir/Pass/Pass.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

#endif // CHEM_KERNEL_PASSES_H
