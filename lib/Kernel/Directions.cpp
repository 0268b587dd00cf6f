//===- Directions.cpp - Forward and reverse mode on formulas --------------===//

#include "Directions.h"

#include "ChainRule.h"

using namespace mlir;

namespace chem::kernel {

static bool isReal(Operation *op) {
  return isa<FloatType>(op->getResult(0).getType());
}

void addShadow(ImplicitLocOpBuilder &builder, Shadows &shadows, Value value,
               Value term) {
  if (!term)
    return;
  Value &sum = shadows[value];
  sum = sum ? Real(builder, sum) + Real(builder, term) : term;
}

void pushForward(ImplicitLocOpBuilder &builder, ArrayRef<Operation *> ops,
                 Shadows &changes) {
  ChainRule rule(builder);
  for (Operation *op : llvm::make_filter_range(ops, isReal)) {
    rule.prepare(op, [&](Value value) { return changes.contains(value); });
    for (OpOperand &operand : op->getOpOperands())
      if (Value change = changes.lookup(operand.get()))
        addShadow(builder, changes, op->getResult(0),
                  rule.apply(operand, change));
  }
}

/// Whether the op multiplies a weight by a slope, and does not just hand it on.
static bool hasSlope(Operation *op) {
  return !isa<arith::AddFOp, arith::SubFOp, arith::NegFOp, arith::SelectOp,
              arith::MinimumFOp, arith::MaximumFOp, math::AbsFOp>(op);
}

void pullBack(ImplicitLocOpBuilder &builder, ArrayRef<Operation *> ops,
              function_ref<bool(Value)> isVariable, Shadows &weights) {
  ChainRule rule(builder);
  DenseSet<Value> dependent;
  auto varies = [&](Value value) {
    return dependent.contains(value) || isVariable(value);
  };
  auto reals = llvm::filter_to_vector(ops, isReal);
  for (Operation *op : reals) {
    rule.prepare(op, varies);
    if (llvm::any_of(op->getOperands(), varies))
      dependent.insert(op->getResult(0));
  }

  // A branch that is not taken, or a term that has ceased to matter, may have
  // slopes that are not finite. Its weight of 0 must stay 0.
  DenseSet<Value> maskable;
  for (Operation *op : llvm::reverse(reals)) {
    Value weight = weights.lookup(op->getResult(0));
    bool isMaskable = maskable.contains(op->getResult(0));
    for (OpOperand &operand : op->getOpOperands()) {
      if (!weight || !varies(operand.get()))
        continue;
      Value term = rule.apply(operand, weight);
      if (term && isMaskable && hasSlope(op)) {
        Real zero(builder, 0.0);
        term =
            choose(compare(arith::CmpFPredicate::OEQ, zero.like(weight), zero),
                   zero, zero.like(term));
      }
      addShadow(builder, weights, operand.get(), term);
      if (isMaskable || !isa<arith::AddFOp, arith::SubFOp, arith::MulFOp>(op))
        maskable.insert(operand.get());
    }
  }
}

Value multiplyAdd(ImplicitLocOpBuilder &builder, Value left, Value right,
                  Value addend) {
  if (!left)
    return addend;
  if (!addend)
    return !right || getConstant(right) == 1.0
               ? left
               : arith::MulFOp::create(builder, left, right);
  if (!right) {
    OpBuilder::InsertionGuard guard(builder);
    builder.setInsertionPoint(builder.getBlock()->getParentOp());
    right = Real(builder, 1.0);
  }
  return math::FmaOp::create(builder, left, right, addend);
}

} // namespace chem::kernel
