//===- ChainRule.cpp - The derivative of one op ---------------------------===//

#include "ChainRule.h"

#include <cmath>
#include <numbers>

using namespace mlir;

namespace chem::kernel {

using Predicate = arith::CmpFPredicate;

/// `slope`, but 0 at `x == 0`. An infinite slope there would end the
/// integration of any cell that lacks the species.
static Real exceptAtZero(Real x, Real slope) {
  return choose(compare(Predicate::OEQ, x, x.like(0.0)), x.like(0.0), slope);
}

template <typename Op>
constexpr bool isPiecewiseConstant =
    llvm::is_one_of<Op, arith::ConstantOp, arith::CmpFOp, arith::AndIOp,
                    arith::OrIOp, arith::XOrIOp, math::FloorOp, math::CeilOp,
                    math::TruncOp, math::RoundOp>::value;

/// The change of `op`'s result for a change `d` of one of its operands, or null
/// if there is none.
static Value applySlope(Operation *op, unsigned operand, Real d) {
  Real x = d.like(op->getOperand(operand)), result = d.like(op->getResult(0));
  auto other = [&] { return d.like(op->getOperand(1 - operand)); };
  auto ifTaken = [&](Value isFirstTaken, bool isFirst) {
    Real zero = d.like(0.0);
    return isFirst ? choose(isFirstTaken, d, zero)
                   : choose(isFirstTaken, zero, d);
  };
  auto ifExtreme = [&](Predicate predicate) {
    return ifTaken(compare(predicate, d.like(op->getOperand(0)),
                           d.like(op->getOperand(1))),
                   operand == 0);
  };
  auto ofInverseSine = [&] {
    Real root = squareRoot(1 - x * x);
    return d * exceptAtZero(root, 1 / root);
  };
  return visitArithmetic<Value>(
      op, [&](arith::AddFOp) { return d; },
      [&](arith::SubFOp) { return operand == 0 ? d : -d; },
      [&](arith::NegFOp) { return -d; },
      [&](arith::MulFOp) { return d * other(); },
      [&](arith::DivFOp) {
        if (operand == 0)
          return d / other();
        // In `1 / (1 + exp(x))` the divisor and its change overflow together,
        // long after the quotient has ceased to matter.
        double huge = Value(result).getType().isF64() ? 1e290 : 1e30;
        Value isGone =
            compare(Predicate::OGT, x.apply<math::AbsFOp>(), x.like(huge));
        return choose(isGone, d.like(0.0), -(d * result / x));
      },
      [&](arith::MinimumFOp) { return ifExtreme(Predicate::OLE); },
      [&](arith::MaximumFOp) { return ifExtreme(Predicate::OGE); },
      [&](arith::SelectOp select) {
        return ifTaken(select.getCondition(), operand == 1);
      },
      [&](math::AbsFOp) {
        return choose(compare(Predicate::OLT, x, d.like(0.0)), -d, d);
      },
      [&](math::ExpOp) { return d * result; },
      [&](math::LogOp) { return d / x; },
      [&](math::Log10Op) { return std::numbers::log10e * d / x; },
      [&](math::SqrtOp) { return d * exceptAtZero(x, 0.5 / result); },
      [&](math::PowFOp) {
        if (operand == 1)
          return d * exceptAtZero(other(), result * logarithm(other()));
        Real slope = other() * power(x, other() - 1);
        Value isSteep = compare(Predicate::OLT, other(), d.like(1.0));
        return d * choose(isSteep, exceptAtZero(x, slope), slope);
      },
      [&](math::SinOp) { return d * x.apply<math::CosOp>(); },
      [&](math::CosOp) { return -(d * x.apply<math::SinOp>()); },
      [&](math::TanOp) { return d * (1 + result * result); },
      [&](math::AsinOp) { return ofInverseSine(); },
      [&](math::AcosOp) { return -ofInverseSine(); },
      [&](math::AtanOp) { return d / (1 + x * x); },
      [&](math::SinhOp) { return d * x.apply<math::CoshOp>(); },
      [&](math::CoshOp) { return d * x.apply<math::SinhOp>(); },
      [&](math::TanhOp) { return d * (1 - result * result); },
      []<typename Op>(Op)
        requires isPiecewiseConstant<Op>
      { return Value(); });
}

/// The `change` of the copy of `op`, but 0 where `op` is a root or a logarithm
/// of 0 or infinity. The copy's slope is then huge and means nothing, and could
/// hold a species at 0 without the error control noticing.
static Real exceptAtBranchPoint(Operation *op, Real change) {
  if (!isa<math::LogOp, math::Log10Op, math::SqrtOp, math::PowFOp>(op))
    return change;
  Real x = change.like(op->getOperand(0));
  Value isInfinite = compare(Predicate::OEQ, x, x.like(HUGE_VAL));
  return choose(isInfinite, x.like(0.0), exceptAtZero(x, change));
}

void ChainRule::prepare(Operation *op, function_ref<bool(Value)> varies) {
  bool hasPole = isa<arith::DivFOp, math::LogOp, math::Log10Op>(op) &&
                 varies(op->getOperands().back());
  auto hasCopy = [&](Value value) { return offPoles.contains(value); };
  if (!hasPole) {
    if (llvm::any_of(op->getOperands(), hasCopy))
      copies[op] = builder.clone(*op, offPoles);
    return;
  }

  // Far below any concentration, yet its inverse square is far from overflow.
  double nearlyZero = op->getResult(0).getType().isF64() ? 1e-100 : 1e-15;
  Real x(builder, offPoles.lookupOrDefault(op->getOperands().back()));
  Real moved =
      choose(compare(Predicate::OEQ, x, x.like(0.0)), x.like(nearlyZero), x);
  Operation *copy = copies[op] = builder.clone(*op, offPoles);
  copy->getOpOperands().back().set(moved);
}

void ChainRule::alias(Value value, Value original) {
  if (Value copy = offPoles.lookupOrNull(original))
    offPoles.map(value, copy);
}

Value ChainRule::apply(OpOperand &operand, Value change) {
  Operation *op = operand.getOwner(), *copy = copies.lookup(op);
  Value result = applySlope(copy ? copy : op, operand.getOperandNumber(),
                            {builder, change});
  return result && copy ? exceptAtBranchPoint(op, {builder, result}) : result;
}

} // namespace chem::kernel
