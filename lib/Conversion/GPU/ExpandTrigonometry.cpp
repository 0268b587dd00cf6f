//===- ExpandTrigonometry.cpp - sin, atan, sinh and their kin -------------===//
//
// On a CPU these are calls of libm. A vendor's device library would tie Chem to
// CUDA or ROCm, so here they are Taylor series after the textbook reductions,
// long enough that rounding alone sets the error.
//
//===----------------------------------------------------------------------===//

#include "../Polynomial.h"
#include "chem/Conversion/GPU.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "llvm/ADT/TypeSwitch.h"

#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using std::numbers::pi;

namespace chem {
#define GEN_PASS_DEF_EXPANDTRIGONOMETRY
#include "chem/GPU/Passes.h.inc"
} // namespace chem

static Value isBelow(Real x, double bound) {
  return compare(arith::CmpFPredicate::OLT, x, x.like(bound));
}

static Real getSize(Real x) { return x.apply<math::AbsFOp>(); }

/// 1 + z ratio(1) (1 + z ratio(2) (1 + ...)), up to the power `degree` of z.
static Real sumSeries(Real z, int degree, function_ref<double(int)> ratio) {
  SmallVector<double> coefficients{1};
  for (int k = 1; k <= degree; ++k)
    coefficients.push_back(coefficients.back() * ratio(k));
  return evaluatePolynomial(z, z * z, coefficients);
}

/// sinh(x) / x if z is x^2, and sin(x) / x if it is -x^2; for |z| <= 1.
static Real sumOddSeries(Real z) {
  return sumSeries(z, 9, [](int k) { return 1.0 / (2 * k * (2 * k + 1)); });
}

/// sin(x + quarters pi / 2)
static Real buildSine(Real x, int quarters) {
  // pi / 2 in parts, so that the first difference is exact.
  constexpr double halfPi[] = {0x1.921fb544p0, 0x1.0b4611a6p-34,
                               0x1.3198a2e037073p-69};
  Real n = (x * (2 / pi) + 0.5).apply<math::FloorOp>(), r = x;
  for (double part : halfPi)
    r = n.apply<math::FmaOp>(x.like(-part), r);
  Real z = -(r * r);
  Real sine = r * sumOddSeries(z);
  Real cosine =
      sumSeries(z, 9, [](int k) { return 1.0 / (2 * k * (2 * k - 1)); });

  auto getFraction = [](Real y) { return y - y.apply<math::FloorOp>(); };
  Real turns = 0.25 * (n + quarters);
  Real value = choose(isBelow(getFraction(2 * turns), 0.5), sine, cosine);
  value = choose(isBelow(getFraction(turns), 0.5), value, -value);
  // Further out the parts are too few, and NaN is better than a wrong number.
  return choose(isBelow(getSize(x), 0x1p30), value, x.like(std::nan("")));
}

/// atan |x| = offset + atan u, with |u| <= tan(pi / 8).
static Real buildArctangent(Real x) {
  Real size = getSize(x);
  Value isSmall = isBelow(size, std::numbers::sqrt2 - 1);
  Value isModerate = isBelow(size, std::numbers::sqrt2 + 1);
  auto pick = [&](Real small, Real moderate, Real large) {
    return choose(isSmall, small, choose(isModerate, moderate, large));
  };
  Real u =
      pick(size, size - 1, x.like(-1.0)) / pick(x.like(1.0), size + 1, size);
  Real series = sumSeries(-(u * u), 21,
                          [](int k) { return (2.0 * k - 1) / (2 * k + 1); });
  Real offset = pick(x.like(0.0), x.like(pi / 4), x.like(pi / 2));
  return u.apply<math::FmaOp>(series, offset).apply<math::CopySignOp>(x);
}

/// (exp |x| + sign exp -|x|) / 2, finite wherever the result is.
static Real addExponentials(Real x, double sign) {
  Real root = exponential(0.5 * getSize(x));
  return 0.5 * root * root + 0.5 * sign / (root * root);
}

static Real buildSinh(Real x) {
  return choose(isBelow(getSize(x), 1), x * sumOddSeries(x * x),
                addExponentials(x, -1).apply<math::CopySignOp>(x));
}

static Real buildTanh(Real x) {
  Real sinh = x * sumOddSeries(x * x);
  Real large = 1 - 2 / (exponential(2 * getSize(x)) + 1);
  return choose(isBelow(getSize(x), 1), sinh / squareRoot(1 + sinh * sinh),
                large.apply<math::CopySignOp>(x));
}

static Value expand(Operation *op, Real x) {
  return llvm::TypeSwitch<Operation *, Value>(op)
      .Case([&](math::SinOp) { return buildSine(x, 0); })
      .Case([&](math::CosOp) { return buildSine(x, 1); })
      .Case([&](math::TanOp) {
        Real sine = buildSine(x, 0);
        return sine / buildSine(x, 1);
      })
      .Case([&](math::AsinOp) {
        return buildArctangent(x / squareRoot((1 - x) * (1 + x)));
      })
      .Case([&](math::AcosOp) {
        return 2 * buildArctangent(squareRoot((1 - x) / (1 + x)));
      })
      .Case([&](math::AtanOp) { return buildArctangent(x); })
      .Case([&](math::SinhOp) { return buildSinh(x); })
      .Case([&](math::CoshOp) { return addExponentials(x, 1); })
      .Case([&](math::TanhOp) { return buildTanh(x); })
      .Default(Value());
}

namespace {
struct ExpandTrigonometryPass
    : chem::impl::ExpandTrigonometryBase<ExpandTrigonometryPass> {
  void runOnOperation() override {
    for (auto function : getOperation().getOps<func::FuncOp>())
      function.walk([](Operation *op) {
        if (op->getNumOperands() != 1 || !op->getOperand(0).getType().isF64())
          return;
        ImplicitLocOpBuilder builder(op->getLoc(), op);
        if (Value result = expand(op, Real(builder, op->getOperand(0)))) {
          op->getResult(0).replaceAllUsesWith(result);
          op->erase();
        }
      });
  }
};
} // namespace
