//===- ExpandRateLaws.cpp - Writes rate laws out as arithmetic ------------===//

#include "chem/Analysis/Evaluate.h"
#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_EXPANDRATELAWS
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

static Real expand(ImplicitLocOpBuilder &builder, ArrheniusOp op) {
  Real temperature(builder, op.getTemperature());
  Real rate(builder, op.getA().convertToDouble());
  if (double b = op.getB().convertToDouble())
    rate = rate * power(temperature / op.getT0().convertToDouble(), b);
  if (double c = op.getC().convertToDouble())
    rate = rate * exponential(c / temperature);
  return rate;
}

static Real expand(ImplicitLocOpBuilder &builder, TunnelingOp op) {
  Real temperature(builder, op.getTemperature());
  Real barrier = op.getC().convertToDouble() / temperature;
  Real tunnel = op.getD().convertToDouble() / multiplyOut(temperature, 3);
  return op.getA().convertToDouble() * exponential(barrier + tunnel);
}

static Real expand(ImplicitLocOpBuilder &builder, FalloffOp op) {
  Real low(builder, op.getLow());
  Real ratio = low / low.like(op.getHigh());
  Real distance = ratio.apply<math::Log10Op>() / low.like(op.getWidth());
  Real broadening =
      power(low.like(op.getBroadening()), 1 / (1 + distance * distance));
  return low / (1 + ratio) * broadening;
}

static Real expand(ImplicitLocOpBuilder &builder, BranchedOp op) {
  Real weight(builder, op.getWeight());
  Real share = weight / (weight + weight.like(op.getRival()));
  return weight.like(op.getTotal()) * share;
}

static Real expand(ImplicitLocOpBuilder &builder, TableOp op) {
  ArrayRef<double> x = op.getPoints(), y = op.getValues();
  Real argument(builder, op.getArgument());

  // Every piece is evaluated and one is chosen, since cells that share a vector
  // lie in different pieces. Tables with the same points share all but the
  // polynomials. A NaN argument passes each test and gives NaN.
  Real result(builder, y.front());
  for (auto [start, piece] : llvm::zip(x, getTablePieces(op))) {
    Real offset = argument - start, value(builder, piece.back());
    for (double coefficient : llvm::drop_begin(llvm::reverse(piece)))
      value = coefficient + offset * value;
    Value isReached =
        compare(arith::CmpFPredicate::UGE, argument, argument.like(start));
    result = choose(isReached, value, result);
  }
  Value isPast =
      compare(arith::CmpFPredicate::OGE, argument, argument.like(x.back()));
  return choose(isPast, argument.like(y.back()), result);
}

void chem::expandRateLaws(MechanismOp mechanism) {
  for (Operation &op : llvm::make_early_inc_range(*mechanism.getBody()))
    llvm::TypeSwitch<Operation *>(&op)
        .Case<ArrheniusOp, TunnelingOp, FalloffOp, BranchedOp, TableOp>(
            [](auto law) {
              ImplicitLocOpBuilder builder(law.getLoc(), law);
              law.getResult().replaceAllUsesWith(expand(builder, law));
              law.erase();
            });
}

namespace {
struct ExpandRateLawsPass : chem::impl::ExpandRateLawsBase<ExpandRateLawsPass> {
  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>())
      expandRateLaws(mechanism);
  }
};
} // namespace
