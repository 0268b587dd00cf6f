//===- Gradients.h - Derivatives of formulas by the state -------*- C++ -*-===//

#ifndef CHEM_LIB_KERNEL_GRADIENTS_H
#define CHEM_LIB_KERNEL_GRADIENTS_H

#include "chem/Kernel/KernelOps.h"

#include "llvm/ADT/MapVector.h"

namespace chem::kernel {

/// A value's derivatives, by the index of the unknown.
using Gradient = llvm::SmallMapVector<unsigned, mlir::Value, 2>;

/// Builds the derivatives of a system's formulas that stand before the builder.
/// The result has those of each factor of a term, and of each auxiliary's
/// operand, that has any.
llvm::DenseMap<mlir::Value, Gradient>
differentiateFormulas(mlir::ImplicitLocOpBuilder &builder);

} // namespace chem::kernel

#endif // CHEM_LIB_KERNEL_GRADIENTS_H
