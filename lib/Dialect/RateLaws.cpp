//===- RateLaws.cpp - All that is known of each rate law ------------------===//

#include "Verifiers.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Support/Numbers.h"

#include <cmath>

using namespace mlir;
using namespace chem;

static LogicalResult verifyFinite(Operation *op, ArrayRef<StringRef> names) {
  for (StringRef name : names)
    if (auto number = op->getAttrOfType<FloatAttr>(name))
      if (failed(verifyNumber(op, "parameter '" + name + "'",
                              number.getValueAsDouble())))
        return failure();
  return success();
}

//===----------------------------------------------------------------------===//
// ArrheniusOp
//===----------------------------------------------------------------------===//

void ArrheniusOp::build(OpBuilder &builder, OperationState &state,
                        Value temperature, double a, double b, double c,
                        double t0) {
  // A reader that negates an absent term must get the same op as one that
  // does not, so -0 becomes 0; and without a power `t0` means nothing.
  build(builder, state, temperature, APFloat(a), APFloat(b + 0.0),
        APFloat(c + 0.0), APFloat(b == 0 ? 300.0 : t0));
}

OpFoldResult ArrheniusOp::fold(FoldAdaptor) {
  if (getB().isZero() && getC().isZero())
    return getAAttr();
  return {};
}

LogicalResult ArrheniusOp::verify() {
  if (failed(verifyFinite(*this, {"a", "b", "c"})))
    return failure();
  return verifyNumber(*this, "parameter 't0'", getT0().convertToDouble(),
                      Sign::Positive);
}

Value ArrheniusOp::expand(ImplicitLocOpBuilder &builder) {
  Real temperature(builder, getTemperature());
  Real rate(builder, getA().convertToDouble());
  if (double b = getB().convertToDouble())
    rate = rate * power(temperature / getT0().convertToDouble(), b);
  if (double c = getC().convertToDouble())
    rate = rate * exponential(c / temperature);
  return rate;
}

double ArrheniusOp::evaluate(ArrayRef<double> operands) {
  double temperature = operands[0];
  return getA().convertToDouble() *
         std::pow(temperature / getT0().convertToDouble(),
                  getB().convertToDouble()) *
         std::exp(getC().convertToDouble() / temperature);
}

//===----------------------------------------------------------------------===//
// TunnelingOp
//===----------------------------------------------------------------------===//

void TunnelingOp::build(OpBuilder &builder, OperationState &state,
                        Value temperature, double a, double c, double d) {
  build(builder, state, temperature, APFloat(a), APFloat(c + 0.0),
        APFloat(d + 0.0));
}

LogicalResult TunnelingOp::verify() {
  return verifyFinite(*this, {"a", "c", "d"});
}

Value TunnelingOp::expand(ImplicitLocOpBuilder &builder) {
  Real temperature(builder, getTemperature());
  Real barrier = getC().convertToDouble() / temperature;
  Real tunnel =
      getD().convertToDouble() / (temperature * temperature * temperature);
  return getA().convertToDouble() * exponential(barrier + tunnel);
}

double TunnelingOp::evaluate(ArrayRef<double> operands) {
  double temperature = operands[0];
  return getA().convertToDouble() *
         std::exp(getC().convertToDouble() / temperature +
                  getD().convertToDouble() / std::pow(temperature, 3));
}

//===----------------------------------------------------------------------===//
// FalloffOp
//===----------------------------------------------------------------------===//

Value FalloffOp::expand(ImplicitLocOpBuilder &builder) {
  Real low(builder, getLow());
  Real ratio = low / low.like(getHigh());
  Real distance = ratio.apply<math::Log10Op>() / low.like(getWidth());
  Real broadening =
      power(low.like(getBroadening()), 1 / (1 + distance * distance));
  return low / (1 + ratio) * broadening;
}

double FalloffOp::evaluate(ArrayRef<double> operands) {
  double low = operands[0], ratio = low / operands[1];
  double distance = std::log10(ratio) / operands[3];
  return low / (1 + ratio) *
         std::pow(operands[2], 1 / (1 + std::pow(distance, 2)));
}

//===----------------------------------------------------------------------===//
// BranchedOp
//===----------------------------------------------------------------------===//

Value BranchedOp::expand(ImplicitLocOpBuilder &builder) {
  Real weight(builder, getWeight());
  Real share = weight / (weight + weight.like(getOtherWeight()));
  return weight.like(getTotal()) * share;
}

double BranchedOp::evaluate(ArrayRef<double> operands) {
  return operands[0] * (operands[1] / (operands[1] + operands[2]));
}

//===----------------------------------------------------------------------===//
// TableOp
//===----------------------------------------------------------------------===//

LogicalResult TableOp::verify() {
  ArrayRef<double> points = getPoints();
  if (points.size() != getValues().size())
    return emitOpError() << "has " << points.size() << " points but "
                         << getValues().size() << " values";
  if (points.size() < 2)
    return emitOpError("needs at least two points");
  for (double number : llvm::concat<const double>(points, getValues()))
    if (failed(verifyNumber(*this, "a table's entry", number)))
      return failure();
  for (auto [left, right] : llvm::zip(points, points.drop_front()))
    if (right <= left)
      return emitOpError() << "needs rising points, but " << formatNumber(right)
                           << " follows " << formatNumber(left);
  return success();
}

/// The slopes at the points of the cubic spline that is flat at both ends. A
/// continuous second derivative gives a tridiagonal system, solved by Thomas's
/// algorithm.
static SmallVector<double> computeSplineSlopes(ArrayRef<double> x,
                                               ArrayRef<double> y) {
  SmallVector<double> slopes(x.size()), upper(x.size());
  for (size_t i = 1; i + 1 < x.size(); ++i) {
    double left = x[i] - x[i - 1], right = x[i + 1] - x[i];
    double pivot = 2 * (left + right) - right * upper[i - 1];
    double load = 3 * (right * (y[i] - y[i - 1]) / left +
                       left * (y[i + 1] - y[i]) / right);
    upper[i] = left / pivot;
    slopes[i] = (load - right * slopes[i - 1]) / pivot;
  }
  for (size_t i = x.size() - 2; i > 0; --i)
    slopes[i] -= upper[i] * slopes[i + 1];
  return slopes;
}

SmallVector<SmallVector<double, 4>> TableOp::getPieces() {
  ArrayRef<double> x = getPoints(), y = getValues();
  SmallVector<double> slopes = computeSplineSlopes(x, y);
  SmallVector<SmallVector<double, 4>> pieces;
  for (size_t i = 0; i + 1 < x.size(); ++i) {
    double width = x[i + 1] - x[i], chord = (y[i + 1] - y[i]) / width;
    if (getInterpolation() == Interpolation::Linear)
      pieces.push_back({y[i], chord});
    else
      pieces.push_back(
          {y[i], slopes[i], (3 * chord - 2 * slopes[i] - slopes[i + 1]) / width,
           (slopes[i] + slopes[i + 1] - 2 * chord) / (width * width)});
  }
  return pieces;
}

Value TableOp::expand(ImplicitLocOpBuilder &builder) {
  ArrayRef<double> x = getPoints(), y = getValues();
  Real argument(builder, getArgument());

  // Every piece is evaluated and one is chosen, since cells that share a vector
  // lie in different pieces. Tables with the same points share all but the
  // polynomials. A NaN argument passes each test and gives NaN.
  Real result(builder, y.front());
  for (auto [start, piece] : llvm::zip(x, getPieces())) {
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

double TableOp::evaluate(ArrayRef<double> operands) {
  double x = operands[0];
  ArrayRef<double> points = getPoints();
  if (std::isnan(x))
    return x;
  size_t above = llvm::upper_bound(points, x) - points.begin();
  if (above == 0 || above == points.size())
    return above ? getValues().back() : getValues().front();
  SmallVector<double, 4> piece = getPieces()[above - 1];
  double sum = 0;
  for (double coefficient : llvm::reverse(piece))
    sum = sum * (x - points[above - 1]) + coefficient;
  return sum;
}
