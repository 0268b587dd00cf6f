//===- KernelOps.h - The kernel dialect -------------------------*- C++ -*-===//

#ifndef CHEM_KERNEL_KERNELOPS_H
#define CHEM_KERNEL_KERNELOPS_H

#include "chem/Dialect/ChemOps.h"

#include "chem/Kernel/KernelDialect.h.inc"

#define GET_TYPEDEF_CLASSES
#include "chem/Kernel/KernelTypes.h.inc"
#define GET_OP_CLASSES
#include "chem/Kernel/KernelOps.h.inc"

namespace chem::kernel {

/// These return null if the system has none.
BufferOp findBuffer(SystemOp system, llvm::StringRef name);
BufferOp getState(SystemOp system);

/// The index in the state of the element that `value` is, if it is one.
std::optional<unsigned> getStateIndex(mlir::Value value);

/// The values that change as the solver advances.
llvm::DenseSet<mlir::Value> findChangingValues(SystemOp system);

/// Whether a kernel can read `value` without computing it.
bool isElementOrConstant(mlir::Value value);

} // namespace chem::kernel

#endif // CHEM_KERNEL_KERNELOPS_H
