//===- ChainRule.h - The derivative of one op -------------------*- C++ -*-===//

#ifndef CHEM_LIB_KERNEL_CHAINRULE_H
#define CHEM_LIB_KERNEL_CHAINRULE_H

#include "chem/Dialect/Arithmetic.h"

#include "mlir/IR/IRMapping.h"

namespace chem::kernel {

/// Builds the derivatives of ops with real results.
///
/// A fall-off, or `k / (1 + K / x)`, is finite at `x = 0` by way of an
/// infinity, and the plain rule would give NaN. So such formulas get a copy
/// whose logarithms and divisions stay just off 0, and that is differentiated.
class ChainRule {
public:
  explicit ChainRule(mlir::ImplicitLocOpBuilder &builder) : builder(builder) {}

  /// Must see each op of a formula, in order, before `apply` does.
  void prepare(mlir::Operation *op,
               llvm::function_ref<bool(mlir::Value)> varies);
  /// Stands for `prepare` where an op only hands `original` on.
  void alias(mlir::Value value, mlir::Value original);

  /// `change` times the slope of the op's result by `operand`, or null if that
  /// is 0. It serves the forward and the reverse mode alike.
  mlir::Value apply(mlir::OpOperand &operand, mlir::Value change);

private:
  mlir::ImplicitLocOpBuilder &builder;
  mlir::IRMapping offPoles;
  llvm::DenseMap<mlir::Operation *, mlir::Operation *> copies;
};

} // namespace chem::kernel

#endif // CHEM_LIB_KERNEL_CHAINRULE_H
