//===- Directions.h - Forward and reverse mode on formulas ------*- C++ -*-===//

#ifndef CHEM_LIB_KERNEL_DIRECTIONS_H
#define CHEM_LIB_KERNEL_DIRECTIONS_H

#include "chem/Kernel/KernelOps.h"

#include "llvm/ADT/MapVector.h"

namespace chem::kernel {

/// For some values, their changes along a direction, or their weights in a
/// cost. A value that is absent has none.
using Shadows = llvm::MapVector<mlir::Value, mlir::Value>;

/// Adds `term` to the shadow of `value`, unless it is null.
void addShadow(mlir::ImplicitLocOpBuilder &builder, Shadows &shadows,
               mlir::Value value, mlir::Value term);

/// Gives the results of `ops` their changes, from those of their operands.
void pushForward(mlir::ImplicitLocOpBuilder &builder,
                 llvm::ArrayRef<mlir::Operation *> ops, Shadows &changes);

/// Hands the weights of the results of `ops` on to the operands that depend on
/// a value that `isVariable` accepts.
void pullBack(mlir::ImplicitLocOpBuilder &builder,
              llvm::ArrayRef<mlir::Operation *> ops,
              llvm::function_ref<bool(mlir::Value)> isVariable,
              Shadows &weights);

/// `left * right + addend` among terms. A null `left` or `addend` is 0, and a
/// null `right` is 1. The result is null if it is 0.
mlir::Value multiplyAdd(mlir::ImplicitLocOpBuilder &builder, mlir::Value left,
                        mlir::Value right, mlir::Value addend);

} // namespace chem::kernel

#endif // CHEM_LIB_KERNEL_DIRECTIONS_H
