//===- Exponents.cpp - Fortran's EXPONENT in plain arithmetic -------------===//
//
// Rate code uses it to guard divisions, as `EXPONENT(a) - EXPONENT(b) > 1023`.
// Such a test is built without the two logarithms. Each value here leads to a
// comparison or a rounding, so no pass regroups it.
//
//===----------------------------------------------------------------------===//

#include "Interpreter.h"

#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::import;
using Predicate = arith::CmpFPredicate;

constexpr int largestPower = std::numeric_limits<double>::max_exponent - 1;

/// `|x|`, but 1/2 for 0, since these two have the same exponent. Compiled code
/// flushes a denormal product to 0, which would then pass a guard against tiny
/// numbers. So it counts as the least normal number.
static Real getSize(Real x) {
  Real ifZero = x.like(0.5);
  if (auto product = Value(x).getDefiningOp<arith::MulFOp>()) {
    Real least = x.like(std::numeric_limits<double>::min());
    Real scaled = x.like(product.getLhs()) * 0x1p53 * x.like(product.getRhs());
    ifZero =
        choose(compare(Predicate::OGT, scaled.apply<math::AbsFOp>(), least),
               least, ifZero);
  }
  return choose(compare(Predicate::OEQ, x, x.like(0.0)), ifZero,
                x.apply<math::AbsFOp>());
}

/// The largest power of two up to `size`, or NaN if that is not finite. This is
/// Rump's "unit in the first place": the product has it in its last place, and
/// so differs by it from the number before. A large size is scaled down first.
static Real getLeadingPower(Real size) {
  Real scale = choose(compare(Predicate::OGT, size, size.like(1.0)),
                      size.like(0x1p-60), size.like(1.0));
  Real product = size * scale * (0x1p52 + 1);
  return (product - product * (1 - 0x1p-53)) / scale;
}

/// `x 2^power`, which is exact or infinite.
static Real scaleUp(Real x, int power) {
  for (; power > 0; power -= largestPower)
    x = x * std::ldexp(1.0, std::min(power, largestPower));
  return x;
}

/// Whether `EXPONENT(a) - EXPONENT(b) >= least`.
Value Interpreter::differByAtLeast(Real a, Real b, int least) {
  ImplicitLocOpBuilder &ops = builder.getOps();
  // The leading power of a constant costs nothing.
  if (getConstant(a) && !getConstant(b))
    return negate(differByAtLeast(b, a, 1 - least));
  Real size = getSize(a), power = getLeadingPower(getSize(b));
  Value reaches =
      compare(Predicate::UGE, scaleUp(size, -least), scaleUp(power, least));
  // If `b` is not finite the difference is 0 at most, where `a` is not either.
  Value isFinite = compare(Predicate::ORD, power, power);
  Value counts =
      least > 0
          ? isFinite
          : ops.createOrFold<arith::OrIOp>(
                compare(Predicate::UEQ, size, size.like(HUGE_VAL)), isFinite);
  return ops.createOrFold<arith::AndIOp>(reaches, counts);
}

Datum Interpreter::getExponent(Real x) {
  Real power = getLeadingPower(getSize(x));
  Real exponent =
      (logarithm(power) * std::numbers::log2e).apply<math::RoundOp>() + 1;
  // The standard gives HUGE(0) for what is not finite.
  exponent = choose(compare(Predicate::UNO, power, power),
                    x.like(std::numeric_limits<int32_t>::max()), exponent);
  exponents[exponent] = x;
  return {Datum::Integer, exponent};
}

/// Null unless this compares a difference of exponents with a constant.
Value Interpreter::compareExponents(Predicate predicate, Real left,
                                    Real right) {
  auto difference = Value(left).getDefiningOp<arith::SubFOp>();
  std::optional<double> bound = getConstant(right);
  if (!difference || !bound || !(std::abs(*bound) < 4 * largestPower))
    return {};
  Value a = exponents.lookup(difference.getLhs());
  Value b = exponents.lookup(difference.getRhs());
  if (!a || !b || predicate == Predicate::OEQ || predicate == Predicate::UNE)
    return {};
  bool splitsAbove = predicate == Predicate::OGT || predicate == Predicate::OLE;
  Value isAbove = differByAtLeast(
      left.like(a), left.like(b),
      int(splitsAbove ? std::floor(*bound) + 1 : std::ceil(*bound)));
  return predicate == Predicate::OGT || predicate == Predicate::OGE
             ? isAbove
             : negate(isAbove);
}
