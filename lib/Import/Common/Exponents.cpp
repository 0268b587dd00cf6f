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

/// `|x|`, but 1/2 for 0, since these two have the same exponent.
static Real getSize(Real x) {
  return choose(compare(Predicate::OEQ, x, x.like(0.0)), x.like(0.5),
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

static Value negate(Value condition, ImplicitLocOpBuilder &ops) {
  return ops.createOrFold<arith::XOrIOp>(
      condition, arith::ConstantIntOp::create(ops, 1, /*width=*/1));
}

/// Whether `EXPONENT(a) - EXPONENT(b) >= least`.
static Value differByAtLeast(Real a, Real b, int least) {
  ImplicitLocOpBuilder &ops = a.getBuilder();
  // The leading power of a constant costs nothing.
  if (getConstant(a) && !getConstant(b))
    return negate(differByAtLeast(b, a, 1 - least), ops);
  Real size = getSize(a), power = getLeadingPower(getSize(b));
  if (least > 0)
    return ops.createOrFold<arith::AndIOp>(
        compare(Predicate::UGE, size, scaleUp(power, least)),
        compare(Predicate::ORD, power, power));
  return ops.createOrFold<arith::OrIOp>(
      compare(Predicate::OGE, scaleUp(size, -least), power),
      compare(Predicate::UEQ, size, size.like(HUGE_VAL)));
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
             : negate(isAbove, builder.getOps());
}
