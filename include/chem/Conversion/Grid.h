//===- Grid.h - What a GPU kernel and its launcher agree on -----*- C++ -*-===//

#ifndef CHEM_CONVERSION_GRID_H
#define CHEM_CONVERSION_GRID_H

#include <stdint.h>

namespace chem {

enum class Vendor : int32_t { NVIDIA, AMD };

/// Takes the addresses of a `Job` and of the grid's workspace.
constexpr char kernelName[] = "chem_kernel";

/// As GPU/Device.mlir has it. A whole number of either vendor's warps.
constexpr int threadsPerBlock = 64;

} // namespace chem

#endif // CHEM_CONVERSION_GRID_H
