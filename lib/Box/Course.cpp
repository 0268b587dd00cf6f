//===- Course.cpp - Bounds of a formula over a stretch of time ------------===//

#include "Course.h"

#include "chem/Dialect/Arithmetic.h"

#include <numbers>

using namespace mlir;
using std::numbers::pi;

namespace chem::box {

/// Of one operation, with room for the solver's own elementary functions.
constexpr double relativeRounding = 4 * std::numeric_limits<double>::epsilon();
constexpr Interval unbounded{-HUGE_VAL, HUGE_VAL};

//===----------------------------------------------------------------------===//
// Intervals
//===----------------------------------------------------------------------===//

static Interval between(double x, double y) {
  return x <= y ? Interval{x, y} : y < x ? Interval{y, x} : unbounded;
}

static Interval unite(Interval x, Interval y) {
  return {std::min(x.low, y.low), std::max(x.high, y.high)};
}

static Interval intersect(Interval x, Interval y) {
  return {std::max(x.low, y.low), std::min(x.high, y.high)};
}

/// An infinite bound is never reached, so 0 times it is 0.
static double times(double x, double y) { return x == 0 || y == 0 ? 0 : x * y; }

static Interval operator+(Interval x, Interval y) {
  return between(x.low + y.low, x.high + y.high);
}

static Interval operator*(double x, Interval y) {
  return between(times(x, y.low), times(x, y.high));
}

static Interval operator*(Interval x, Interval y) {
  return unite(x.low * y, x.high * y);
}

static Interval absolute(Interval x) {
  return {x.getSmallest(), x.getLargest()};
}

static Interval square(Interval x) { return absolute(x) * absolute(x); }

static Interval mapMonotonic(double (*function)(double), Interval x) {
  return between(function(x.low), function(x.high));
}

/// Unbounded if `x` holds a pole or leaves the domain.
static Interval raise(Interval x, double exponent) {
  if (exponent < 0 && x.getSmallest() == 0)
    return unbounded;
  if (exponent == -1)
    return between(1 / x.low, 1 / x.high);
  if (std::fmod(exponent, 2) == 0)
    x = absolute(x);
  return between(std::pow(x.low, exponent), std::pow(x.high, exponent));
}

/// The range of a sine or cosine that is 1 at `crest`.
static Interval mapWave(double (*wave)(double), double crest, Interval x) {
  auto holds = [&](double phase) {
    return !(phase + 2 * pi * std::ceil((x.low - phase) / (2 * pi)) > x.high);
  };
  Interval ends = mapMonotonic(wave, x);
  return {holds(crest + pi) ? -1 : std::max(ends.low, -1.0),
          holds(crest) ? 1 : std::min(ends.high, 1.0)};
}

//===----------------------------------------------------------------------===//
// Smooth operations
//===----------------------------------------------------------------------===//

Course Course::getClock(double seconds) {
  // The solver adds up its clock in many steps.
  return {.end = seconds,
          .value = {0, seconds},
          .slope = {seconds, seconds},
          .rounding = 1e-13 * seconds};
}

/// Narrows the value by the mean value theorem, and adds its own rounding.
static Course finish(Course x) {
  if (std::isinf(x.value.getSmallest()))
    return Course::getConstant(x.start);
  if (std::isfinite(x.start) && std::isfinite(x.end)) {
    Interval ends = between(x.start, x.end);
    if (x.slope.low >= 0 || x.slope.high <= 0) {
      x.value = ends;
    } else {
      x.value = intersect(x.value, Interval{x.start, x.start} + x.slope);
      x.value = intersect(x.value, Interval{x.end, x.end} + -1 * x.slope);
      x.value = unite(x.value, ends);
    }
  }
  x.rounding += relativeRounding * x.value.getLargest();
  return x;
}

/// A value that may jump.
static Course getBroken(double start, double end, Interval value) {
  return {false, start, end, value, unbounded, unbounded};
}

static Course scale(const Course &x, double factor) {
  if (x.isConstant || factor == 0)
    return Course::getConstant(factor * x.start);
  return finish({false, factor * x.start, factor * x.end, factor * x.value,
                 factor * x.slope, factor * x.curvature,
                 std::abs(factor) * x.rounding, std::abs(factor) * x.summed,
                 x.base, factor * x.factor, factor * x.offset});
}

static Course add(const Course &x, const Course &y) {
  if (x.isConstant && y.isConstant)
    return Course::getConstant(x.start + y.start);
  if (x.isConstant)
    return add(y, x);
  bool isRelated = x.base && x.base == y.base;
  if (isRelated && x.factor == -y.factor)
    return Course::getConstant(x.start + y.start);

  Course sum{false,
             x.start + y.start,
             x.end + y.end,
             x.value + y.value,
             x.slope + y.slope,
             x.curvature + y.curvature,
             x.rounding + y.rounding};
  for (const Course *term : {&x, &y})
    sum.summed +=
        term->summed +
        (term->curvature.getWidth() > 0 ? term->value.getSmallest() : 0);
  if (isRelated || y.isConstant) {
    sum.base = x.base;
    sum.factor = x.factor + (isRelated ? y.factor : 0);
    sum.offset = x.offset + (isRelated ? y.offset : y.start);
  }
  return finish(sum);
}

static Course subtract(const Course &x, const Course &y) {
  return add(x, scale(y, -1));
}

static Course multiply(const Course &x, const Course &y) {
  if (x.isConstant || y.isConstant)
    return x.isConstant ? scale(y, x.start) : scale(x, y.start);
  return finish(
      {false, x.start * y.start, x.end * y.end, x.value * y.value,
       x.slope * y.value + x.value * y.slope,
       x.curvature * y.value + 2 * x.slope * y.slope + x.value * y.curvature,
       times(x.rounding, y.value.getLargest()) +
           times(y.rounding, x.value.getLargest()),
       times(x.summed, y.value.getSmallest()) +
           times(y.summed, x.value.getSmallest())});
}

/// The range of a function and of its first two derivatives.
using Derivatives = std::array<Interval, 3>;

/// The chain rule. `bound` takes the range of `x` to the function's
/// derivatives.
static Course compose(const Course &x, auto function, auto bound) {
  if (x.isConstant)
    return Course::getConstant(function(x.start));
  auto [value, first, second] = Derivatives(bound(x.value));
  if (value.low == -HUGE_VAL && value.high == HUGE_VAL)
    return getBroken(function(x.start), function(x.end), value);
  return finish({false, function(x.start), function(x.end), value,
                 first * x.slope,
                 second * square(x.slope) + first * x.curvature,
                 times(x.rounding, first.getLargest()),
                 times(x.summed, first.getSmallest())});
}

static Course raise(const Course &x, double p) {
  if (p == 0)
    return Course::getConstant(1);
  return compose(
      x, [&](double v) { return std::pow(v, p); },
      [&](Interval v) {
        return Derivatives{raise(v, p), p * raise(v, p - 1),
                           p * (p - 1) * raise(v, p - 2)};
      });
}

static Course divide(const Course &x, const Course &y) {
  if ((x.isConstant && y.isConstant) ||
      (x.base && x.base == y.base && y.value.getSmallest() > 0 &&
       x.factor * y.offset == y.factor * x.offset))
    return Course::getConstant(x.start / y.start);
  auto invert = [](double v) { return 1 / v; };
  return multiply(x, compose(y, invert, [](Interval v) {
                    Interval r = raise(v, -1);
                    return Derivatives{r, -1 * square(r), 2 * r * square(r)};
                  }));
}

#define CHEM_FUNCTION(NAME, ...)                                               \
  static Course NAME##Of(const Course &x) {                                    \
    return compose(                                                            \
        x, [](double v) { return std::NAME(v); },                              \
        [](Interval v) -> Derivatives { __VA_ARGS__; });                       \
  }
// clang-format off
CHEM_FUNCTION(exp, Interval e = mapMonotonic(std::exp, v); return {e, e, e})
CHEM_FUNCTION(log, Interval r = raise(v, -1);
              return {mapMonotonic(std::log, v), r, -1 * square(r)})
CHEM_FUNCTION(sin, Interval s = mapWave(std::sin, pi / 2, v);
              return {s, mapWave(std::cos, 0, v), -1 * s})
CHEM_FUNCTION(cos, Interval c = mapWave(std::cos, 0, v);
              return {c, -1 * mapWave(std::sin, pi / 2, v), -1 * c})
CHEM_FUNCTION(asin, Interval r = raise(Interval{1, 1} + -1 * square(v), -0.5);
              return {mapMonotonic(std::asin, v), r, v * r * square(r)})
CHEM_FUNCTION(acos, Interval r = raise(Interval{1, 1} + -1 * square(v), -0.5);
              return {mapMonotonic(std::acos, v), -1 * r, -1 * v * r * square(r)})
CHEM_FUNCTION(atan, Interval r = raise(Interval{1, 1} + square(v), -1);
              return {mapMonotonic(std::atan, v), r, -2 * v * square(r)})
CHEM_FUNCTION(sinh, Interval s = mapMonotonic(std::sinh, v);
              return {s, mapMonotonic(std::cosh, absolute(v)), s})
CHEM_FUNCTION(cosh, Interval c = mapMonotonic(std::cosh, absolute(v));
              return {c, mapMonotonic(std::sinh, v), c})
CHEM_FUNCTION(tanh, Interval t = mapMonotonic(std::tanh, v);
              Interval r = raise(mapMonotonic(std::cosh, absolute(v)), -2);
              return {t, r, -2 * t * r})
// clang-format on
#undef CHEM_FUNCTION

static Course logarithm(const Course &x) {
  Course result = logOf(x);
  result.antilogarithm = &x;
  return result;
}

/// `EXP(m * LOG(x))` has far closer bounds as a power.
static Course exponential(const Course &x) {
  if (x.base && x.base->antilogarithm && std::abs(x.offset) < 100)
    return scale(raise(*x.base->antilogarithm, x.factor), std::exp(x.offset));
  Course result = expOf(x);
  // With the common factor outside, the sign is known over far wider ranges.
  if (!result.isConstant)
    result.curvature = intersect(
        result.curvature, result.value * (square(x.slope) + x.curvature));
  return result;
}

static Course raise(const Course &x, const Course &y) {
  return y.isConstant ? raise(x, y.start) : expOf(multiply(y, logOf(x)));
}

//===----------------------------------------------------------------------===//
// Operations that switch
//===----------------------------------------------------------------------===//

/// Whether the sign is the same throughout, and safe from rounding.
static bool hasOneSign(const Course &x) {
  return x.isConstant || x.value.getSmallest() > x.rounding ||
         (x.value.getLargest() == 0 && x.rounding == 0);
}

static Course maximum(const Course &x, const Course &y) {
  Course lead = subtract(x, y);
  if (hasOneSign(lead))
    return std::isnan(x.start) || x.start >= y.start ? x : y;
  // `MIN(1, TANH(x))` is for ever at its corner, which is then only rounding.
  if (std::isfinite(lead.rounding) &&
      lead.value.getLargest() <= 4 * lead.rounding &&
      (x.isConstant || y.isConstant))
    return x.isConstant ? y : x;
  return finish({false,
                 std::max(x.start, y.start),
                 std::max(x.end, y.end),
                 {std::max(x.value.low, y.value.low),
                  std::max(x.value.high, y.value.high)},
                 unite(x.slope, y.slope),
                 unbounded,
                 std::max(x.rounding, y.rounding),
                 std::min(x.summed, y.summed)});
}

static Course minimum(const Course &x, const Course &y) {
  return scale(maximum(scale(x, -1), scale(y, -1)), -1);
}

static Course compare(arith::CmpFPredicate predicate, const Course &x,
                      const Course &y) {
  auto test = [&](double a, double b) -> double {
    return arith::applyCmpPredicate(predicate, APFloat(a), APFloat(b));
  };
  return hasOneSign(subtract(x, y))
             ? Course::getConstant(test(x.start, y.start))
             : getBroken(test(x.start, y.start), test(x.end, y.end), {0, 1});
}

static Course choose(const Course &condition, const Course &x,
                     const Course &y) {
  if (condition.isConstant)
    return condition.start != 0 ? x : y;
  if (x.isConstant && y.isConstant && x.start == y.start)
    return x;
  return getBroken((condition.start != 0 ? x : y).start,
                   (condition.end != 0 ? x : y).end, unite(x.value, y.value));
}

static Course roundBy(double (*function)(double), const Course &x) {
  Interval value =
      mapMonotonic(function, x.value + Interval{-x.rounding, x.rounding});
  return x.isConstant || value.low == value.high
             ? Course::getConstant(function(x.start))
             : getBroken(function(x.start), function(x.end), value);
}

Course keepAbove(const Course &x, double limit) {
  Course kept = x;
  for (double *number :
       {&kept.start, &kept.end, &kept.value.low, &kept.value.high})
    *number = std::max(*number, limit);
  return kept;
}

Course keepBelow(const Course &x, double limit) {
  return scale(keepAbove(scale(x, -1), -limit), -1);
}

CourseRule getCourseRule(Operation *op) {
  static const Course no = Course::getConstant(0), yes = Course::getConstant(1);
#define CASE(OP, COURSE)                                                       \
  [](OP) -> CourseRule {                                                       \
    return [](const Course &x, [[maybe_unused]] const Course &y,               \
              [[maybe_unused]] const Course &z) { return COURSE; };            \
  }
  // clang-format off
  return visitArithmetic<CourseRule>(op,
      CASE(arith::AddFOp, add(x, y)),
      CASE(arith::SubFOp, subtract(x, y)),
      CASE(arith::MulFOp, multiply(x, y)),
      CASE(arith::DivFOp, divide(x, y)),
      CASE(arith::NegFOp, scale(x, -1)),
      CASE(arith::MinimumFOp, minimum(x, y)),
      CASE(arith::MaximumFOp, maximum(x, y)),
      CASE(arith::SelectOp, choose(x, y, z)),
      CASE(arith::AndIOp, choose(x, y, no)),
      CASE(arith::OrIOp, choose(x, yes, y)),
      CASE(arith::XOrIOp, choose(x, choose(y, no, yes), y)),
      CASE(math::ExpOp, exponential(x)),
      CASE(math::LogOp, logarithm(x)),
      CASE(math::Log10Op, scale(logOf(x), std::numbers::log10e)),
      CASE(math::PowFOp, raise(x, y)),
      CASE(math::SqrtOp, raise(x, 0.5)),
      CASE(math::AbsFOp, maximum(x, scale(x, -1))),
      CASE(math::SinOp, sinOf(x)),
      CASE(math::CosOp, cosOf(x)),
      CASE(math::TanOp, divide(sinOf(x), cosOf(x))),
      CASE(math::AsinOp, asinOf(x)),
      CASE(math::AcosOp, acosOf(x)),
      CASE(math::AtanOp, atanOf(x)),
      CASE(math::SinhOp, sinhOf(x)),
      CASE(math::CoshOp, coshOf(x)),
      CASE(math::TanhOp, tanhOf(x)),
      CASE(math::FloorOp, roundBy(std::floor, x)),
      CASE(math::CeilOp, roundBy(std::ceil, x)),
      CASE(math::TruncOp, roundBy(std::trunc, x)),
      CASE(math::RoundOp, roundBy(std::round, x)),
      [](arith::CmpFOp op) -> CourseRule {
        return [predicate = op.getPredicate()](const Course &x, const Course &y, const Course &) {
          return compare(predicate, x, y);
        };
      },
      [](arith::ConstantOp) -> CourseRule { llvm_unreachable("a constant needs no rule"); });
  // clang-format on
#undef CASE
}

} // namespace chem::box
