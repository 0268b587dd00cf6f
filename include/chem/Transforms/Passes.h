//===- Passes.h - Passes on mechanisms --------------------------*- C++ -*-===//

#ifndef CHEM_TRANSFORMS_PASSES_H
#define CHEM_TRANSFORMS_PASSES_H

#include "mlir/Pass/Pass.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

#endif // CHEM_TRANSFORMS_PASSES_H
