//===- SharedMemory.h - Accesses to memory that cells share -----*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_VECTORIZE_SHAREDMEMORY_H
#define CHEM_LIB_CONVERSION_VECTORIZE_SHAREDMEMORY_H

#include "mlir/IR/Operation.h"

namespace chem {

/// Replaces a load or a store by what `width` cells do to memory that they
/// share. Its values must be vectors already, and so must its index, except in
/// `chem.load_lanes` and `chem.store_lanes`. With a width of 1 all are scalars.
void expandSharedAccess(mlir::Operation *op, unsigned width);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_VECTORIZE_SHAREDMEMORY_H
