//===- Grid.h - What a GPU kernel and its launcher agree on -----*- C++ -*-===//

#ifndef CHEM_SOLVER_GRID_H
#define CHEM_SOLVER_GRID_H

#include <stdint.h>

namespace chem {

enum class Vendor : int32_t { NVIDIA, AMD };

/// Takes the addresses of a `Job` and of the grid's workspace.
constexpr char kernelName[] = "chem_kernel";

/// A whole number of either vendor's warps.
constexpr int threadsPerBlock = 64;

} // namespace chem

#endif // CHEM_SOLVER_GRID_H
