//===- Differentiate.cpp - Derivatives of rates by concentrations ---------===//
//
// Forward mode, because it lets `select` drop the derivative of the branch not
// taken even where that is NaN. Gradients stay small: a value with many
// unknowns is either an auxiliary, or has one use that takes its gradient over.
//
//===----------------------------------------------------------------------===//

#include "Formulas.h"

#include "chem/Dialect/Arithmetic.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/TypeSwitch.h"

#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using Predicate = arith::CmpFPredicate;

/// `slope`, but 0 at `x == 0`. An infinite slope there would end the
/// integration of any cell that lacks the species.
static Real exceptAtZero(Real x, Real slope) {
  return choose(compare(Predicate::OEQ, x, x.like(0.0)), x.like(0.0), slope);
}

/// The change of `op`'s result for a change `d` of one of its operands, or null
/// if there is none.
static Value applyChainRule(Operation *op, unsigned operand, Real d) {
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
  return llvm::TypeSwitch<Operation *, Value>(op)
      .Case([&](arith::AddFOp) { return d; })
      .Case([&](arith::SubFOp) { return operand == 0 ? d : -d; })
      .Case([&](arith::NegFOp) { return -d; })
      .Case([&](arith::MulFOp) { return d * other(); })
      .Case([&](arith::DivFOp) {
        if (operand == 0)
          return d / other();
        // In `1 / (1 + exp(x))` the divisor and its change overflow together,
        // long after the quotient has ceased to matter.
        Value isGone =
            compare(Predicate::OGT, x.apply<math::AbsFOp>(), x.like(1e290));
        return choose(isGone, d.like(0.0), -(d * result / x));
      })
      .Case([&](arith::MinimumFOp) { return ifExtreme(Predicate::OLE); })
      .Case([&](arith::MaximumFOp) { return ifExtreme(Predicate::OGE); })
      .Case([&](arith::SelectOp select) {
        return ifTaken(select.getCondition(), operand == 1);
      })
      .Case([&](math::AbsFOp) {
        return choose(compare(Predicate::OLT, x, d.like(0.0)), -d, d);
      })
      .Case([&](math::ExpOp) { return d * result; })
      .Case([&](math::LogOp) { return d / x; })
      .Case([&](math::Log10Op) { return std::numbers::log10e * d / x; })
      .Case([&](math::SqrtOp) { return d * exceptAtZero(x, 0.5 / result); })
      .Case([&](math::PowFOp) {
        if (operand == 1)
          return d * exceptAtZero(other(), result * logarithm(other()));
        Real slope = other() * power(x, other() - 1);
        Value isSteep = compare(Predicate::OLT, other(), d.like(1.0));
        return d * choose(isSteep, exceptAtZero(x, slope), slope);
      })
      .Case([&](math::SinOp) { return d * x.apply<math::CosOp>(); })
      .Case([&](math::CosOp) { return -(d * x.apply<math::SinOp>()); })
      .Case([&](math::TanOp) { return d * (1 + result * result); })
      .Case<math::AsinOp, math::AcosOp>([&](auto) {
        Real root = squareRoot(1 - x * x);
        Real change = d * exceptAtZero(root, 1 / root);
        return isa<math::AsinOp>(op) ? change : -change;
      })
      .Case([&](math::AtanOp) { return d / (1 + x * x); })
      .Case([&](math::SinhOp) { return d * x.apply<math::CoshOp>(); })
      .Case([&](math::CoshOp) { return d * x.apply<math::SinhOp>(); })
      .Case([&](math::TanhOp) { return d * (1 - result * result); })
      .Case<math::FloorOp, math::CeilOp, math::TruncOp, math::RoundOp>(
          [](auto) { return Value(); })
      .DefaultUnreachable("the verifier allows no other arithmetic");
}

/// A fall-off, or `k / (1 + K / x)`, is finite at `x = 0` by way of an
/// infinity, and the chain rule would give NaN. Such formulas get a copy in
/// `offPoles` whose logarithms and divisions stay just off 0. Returns the op to
/// differentiate: the copy of `op` if it needs one.
static Operation *avoidPoles(ImplicitLocOpBuilder &builder, Operation *op,
                             const DenseMap<Value, Gradient> &gradients,
                             IRMapping &offPoles) {
  bool hasPole = isa<arith::DivFOp, math::LogOp, math::Log10Op>(op) &&
                 gradients.contains(op->getOperands().back());
  auto hasCopy = [&](Value value) { return offPoles.contains(value); };
  if (!hasPole)
    return llvm::any_of(op->getOperands(), hasCopy)
               ? builder.clone(*op, offPoles)
               : op;

  // Far below any concentration, yet its inverse square is far from overflow.
  constexpr double nearlyZero = 1e-100;
  Real x(builder, offPoles.lookupOrDefault(op->getOperands().back()));
  Real moved =
      choose(compare(Predicate::OEQ, x, x.like(0.0)), x.like(nearlyZero), x);
  Operation *copy = builder.clone(*op, offPoles);
  copy->getOpOperands().back().set(moved);
  return copy;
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

DenseMap<Value, Gradient> chem::differentiate(const Layout &layout) {
  MechanismOp mechanism = layout.mechanism;
  auto ops = llvm::to_vector(llvm::make_pointer_range(*mechanism.getBody()));
  // Found now, because derivatives add uses.
  DenseSet<Value> usedOnce;
  for (Operation *op : ops)
    if (op->hasOneUse())
      usedOnce.insert(op->getResult(0));

  DenseMap<Value, Gradient> gradients;
  IRMapping offPoles;
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(mechanism.getLoc(), mechanism.getBody());
  Real one(builder, 1.0);
  for (Operation *op : ops) {
    if (op->getNumResults() != 1 || !op->getResult(0).getType().isF64())
      continue;
    Value result = op->getResult(0);
    if (auto concentration = dyn_cast<ConcentrationOp>(op)) {
      if (concentration.followsState())
        gradients[result][layout.getIndex(concentration.getSpecies())] = one;
      continue;
    }
    if (isa<AuxiliaryOp>(op)) {
      if (gradients.contains(op->getOperand(0)))
        gradients[result][layout.getIndex(result)] = one;
      if (Value copy = offPoles.lookupOrNull(op->getOperand(0)))
        offPoles.map(result, copy);
      continue;
    }

    Operation *regular = avoidPoles(builder, op, gradients, offPoles);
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
        Value term = applyChainRule(regular, operand.getOperandNumber(),
                                    one.like(slope));
        if (!term)
          continue;
        if (regular != op)
          term = exceptAtBranchPoint(op, one.like(term));
        Value &sum = total[unknown];
        sum = sum ? one.like(sum) + one.like(term) : term;
      }
    }
    if (!total.empty())
      gradients[result] = std::move(total);
  }
  return gradients;
}
