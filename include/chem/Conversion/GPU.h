//===- GPU.h - From kernels to the LLVM dialect, for a GPU ------*- C++ -*-===//

#ifndef CHEM_CONVERSION_GPU_H
#define CHEM_CONVERSION_GPU_H

#include "chem/Conversion/Passes.h"
#include "chem/Solver/Grid.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/GPU/Passes.h.inc"

/// The number of global memory among both vendors' address spaces.
constexpr unsigned globalAddressSpace = 1;

} // namespace chem

#endif // CHEM_CONVERSION_GPU_H
