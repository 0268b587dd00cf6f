//===- GPU.h - From kernels to the LLVM dialect, for a GPU ------*- C++ -*-===//

#ifndef CHEM_CONVERSION_GPU_H
#define CHEM_CONVERSION_GPU_H

#include "chem/Conversion/Grid.h"
#include "chem/Conversion/Passes.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/GPU/Passes.h.inc"

/// The number of global memory among both vendors' address spaces.
constexpr unsigned globalAddressSpace = 1;

/// From what `buildKernelPipeline` leaves to the code that runs on the GPU.
void buildDevicePipeline(mlir::OpPassManager &passes, Vendor vendor);

/// From the same to the entry points, which still lack their launcher.
void buildDeviceEntryPipeline(mlir::OpPassManager &passes,
                              llvm::StringRef prefix);

} // namespace chem

#endif // CHEM_CONVERSION_GPU_H
