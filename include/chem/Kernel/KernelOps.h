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

/// The values that change as the solver advances: those that depend on the
/// state, the clock or an argument.
llvm::DenseSet<mlir::Value> findChangingValues(SystemOp system);

/// Those of them that depend on an argument.
llvm::DenseSet<mlir::Value> findArgumentValues(SystemOp system);

/// The ops of the system that compute `values`, in order. They start from
/// elements, constants and the values that `isGiven` accepts.
llvm::SmallVector<mlir::Operation *>
sliceFormulas(SystemOp system, mlir::ValueRange values,
              llvm::function_ref<bool(mlir::Value)> isGiven = nullptr);

/// What the ops of `terms` read from outside it.
llvm::SmallVector<mlir::Value> getOutsideOperands(TermsOp terms);

/// Erases the ops of `block` that nothing needs.
void eraseDeadOps(mlir::Block &block);

/// Whether a kernel can read `value` without computing it.
bool isElementOrConstant(mlir::Value value);

} // namespace chem::kernel

#endif // CHEM_KERNEL_KERNELOPS_H
