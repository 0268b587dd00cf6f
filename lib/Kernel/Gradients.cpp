//===- Gradients.cpp - Derivatives of formulas by the state ---------------===//
//
// Forward mode, because it lets `select` drop the derivative of the branch not
// taken even where that is NaN. Gradients stay small: a value with many
// unknowns is either an auxiliary, or has one use that takes its gradient over.
//
//===----------------------------------------------------------------------===//

#include "Gradients.h"

#include "ChainRule.h"

using namespace mlir;

namespace chem::kernel {

DenseMap<Value, Gradient> differentiateFormulas(ImplicitLocOpBuilder &builder) {
  auto ops = llvm::to_vector(llvm::make_pointer_range(llvm::make_range(
      builder.getBlock()->begin(), builder.getInsertionPoint())));
  // Found now, because derivatives add uses.
  DenseSet<Value> usedOnce;
  for (Operation *op : ops)
    if (op->hasOneUse())
      usedOnce.insert(op->getResult(0));

  DenseMap<Value, Gradient> gradients;
  ChainRule rule(builder);
  Type type = getState(cast<SystemOp>(builder.getBlock()->getParentOp()))
                  .getElementType();
  Real one(builder,
           arith::ConstantOp::create(builder, builder.getFloatAttr(type, 1)));
  for (Operation *op : ops) {
    if (op->getNumResults() != 1 || !isa<FloatType>(op->getResult(0).getType()))
      continue;
    Value result = op->getResult(0);
    if (std::optional<unsigned> species = getStateIndex(result)) {
      gradients[result][*species] = one;
      continue;
    }
    if (auto auxiliary = dyn_cast<AuxiliaryOp>(op)) {
      if (gradients.contains(auxiliary.getValue()))
        gradients[result][auxiliary.getRow()] = one;
      rule.alias(result, auxiliary.getValue());
      continue;
    }

    rule.prepare(op, [&](Value value) { return gradients.contains(value); });
    Gradient total;
    for (OpOperand &operand : op->getOpOperands()) {
      auto known = gradients.find(operand.get());
      if (known == gradients.end())
        continue;
      // A sum of a thousand terms must not copy its gradient for each.
      if (isa<arith::AddFOp>(op) && total.empty() &&
          usedOnce.contains(operand.get())) {
        total = std::move(known->second);
        gradients.erase(known);
        continue;
      }
      for (auto [unknown, slope] : known->second) {
        Value term = rule.apply(operand, slope);
        if (!term)
          continue;
        Value &sum = total[unknown];
        sum = sum ? one.like(sum) + one.like(term) : term;
      }
    }
    if (!total.empty())
      gradients[result] = std::move(total);
  }
  return gradients;
}

} // namespace chem::kernel
