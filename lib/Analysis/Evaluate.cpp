//===- Evaluate.cpp - A mechanism's values in one cell --------------------===//

#include "chem/Analysis/Evaluate.h"

#include "chem/Dialect/Units.h"

#include "llvm/ADT/TypeSwitch.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using Number = std::optional<double>;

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

SmallVector<SmallVector<double, 4>> chem::getTablePieces(TableOp table) {
  ArrayRef<double> x = table.getPoints(), y = table.getValues();
  SmallVector<double> slopes = computeSplineSlopes(x, y);
  SmallVector<SmallVector<double, 4>> pieces;
  for (size_t i = 0; i + 1 < x.size(); ++i) {
    double width = x[i + 1] - x[i], chord = (y[i + 1] - y[i]) / width;
    if (table.getInterpolation() == Interpolation::Linear)
      pieces.push_back({y[i], chord});
    else
      pieces.push_back(
          {y[i], slopes[i], (3 * chord - 2 * slopes[i] - slopes[i + 1]) / width,
           (slopes[i] + slopes[i + 1] - 2 * chord) / (width * width)});
  }
  return pieces;
}

static double interpolate(TableOp table, double x) {
  ArrayRef<double> points = table.getPoints();
  if (std::isnan(x))
    return x;
  size_t above = llvm::upper_bound(points, x) - points.begin();
  if (above == 0 || above == points.size())
    return above ? table.getValues().back() : table.getValues().front();
  SmallVector<double, 4> piece = getTablePieces(table)[above - 1];
  double sum = 0;
  for (double coefficient : llvm::reverse(piece))
    sum = sum * (x - points[above - 1]) + coefficient;
  return sum;
}

static Number lookUp(const auto &map, const auto &key) {
  auto entry = map.find(key);
  return entry == map.end() ? std::nullopt : Number(entry->second);
}

static Number getQuantity(EnvironmentOp op, const Conditions &cell) {
  switch (op.getQuantity()) {
  case Quantity::Temperature:
    return cell.temperature;
  case Quantity::Pressure:
    return cell.pressure;
  case Quantity::Zenith:
    return cell.zenith;
  case Quantity::Air:
    if (cell.air || !cell.temperature || !cell.pressure)
      return cell.air;
    return *cell.pressure /
           (getGasConstant(op.getParentOp().getUnit()) * *cell.temperature);
  }
  llvm_unreachable("unknown quantity");
}

/// The result of `op` for the operands `x`.
static Number apply(Operation *op, ArrayRef<double> x, const Conditions &cell) {
  auto real = [](const APFloat &number) { return number.convertToDouble(); };
#define CASE(OP, VALUE)                                                        \
  .Case([&]([[maybe_unused]] OP op) -> Number { return VALUE; })
  // clang-format off
  return llvm::TypeSwitch<Operation *, Number>(op)
      CASE(SpeciesOp, x.empty() ? lookUp(cell.concentrations, op.getName()) : x[0])
      CASE(EnvironmentOp, getQuantity(op, cell))
      CASE(InputOp, lookUp(cell.inputs, op.getName()))
      CASE(HostCoefficientOp, lookUp(cell.hostCoefficients, op.getReaction()))
      CASE(ConcentrationOp, x[0])
      CASE(AuxiliaryOp, x[0])
      CASE(ArrheniusOp, real(op.getA()) * std::pow(x[0] / real(op.getT0()), real(op.getB())) *
                        std::exp(real(op.getC()) / x[0]))
      CASE(TunnelingOp, real(op.getA()) *
                        std::exp(real(op.getC()) / x[0] + real(op.getD()) / std::pow(x[0], 3)))
      CASE(FalloffOp, x[0] / (1 + x[0] / x[1]) *
                      std::pow(x[2], 1 / (1 + std::pow(std::log10(x[0] / x[1]) / x[3], 2))))
      CASE(BranchedOp, x[0] * (x[1] / (x[1] + x[2])))
      CASE(TableOp, interpolate(op, x[0]))
      CASE(arith::ConstantFloatOp, real(op.value()))
      CASE(arith::ConstantIntOp, op.value() != 0)
      CASE(arith::AddFOp, x[0] + x[1])
      CASE(arith::SubFOp, x[0] - x[1])
      CASE(arith::MulFOp, x[0] * x[1])
      CASE(arith::DivFOp, x[0] / x[1])
      CASE(arith::NegFOp, -x[0])
      CASE(arith::MinimumFOp, real(llvm::minimum(APFloat(x[0]), APFloat(x[1]))))
      CASE(arith::MaximumFOp, real(llvm::maximum(APFloat(x[0]), APFloat(x[1]))))
      CASE(arith::CmpFOp, arith::applyCmpPredicate(op.getPredicate(), APFloat(x[0]), APFloat(x[1])))
      CASE(arith::AndIOp, x[0] != 0 && x[1] != 0)
      CASE(arith::OrIOp, x[0] != 0 || x[1] != 0)
      CASE(arith::XOrIOp, x[0] != x[1])
      CASE(math::ExpOp, std::exp(x[0]))
      CASE(math::LogOp, std::log(x[0]))
      CASE(math::Log10Op, std::log10(x[0]))
      CASE(math::PowFOp, std::pow(x[0], x[1]))
      CASE(math::SqrtOp, std::sqrt(x[0]))
      CASE(math::AbsFOp, std::abs(x[0]))
      CASE(math::SinOp, std::sin(x[0]))
      CASE(math::CosOp, std::cos(x[0]))
      CASE(math::TanOp, std::tan(x[0]))
      CASE(math::AsinOp, std::asin(x[0]))
      CASE(math::AcosOp, std::acos(x[0]))
      CASE(math::AtanOp, std::atan(x[0]))
      CASE(math::SinhOp, std::sinh(x[0]))
      CASE(math::CoshOp, std::cosh(x[0]))
      CASE(math::TanhOp, std::tanh(x[0]))
      CASE(math::FloorOp, std::floor(x[0]))
      CASE(math::CeilOp, std::ceil(x[0]))
      CASE(math::TruncOp, std::trunc(x[0]))
      CASE(math::RoundOp, std::round(x[0]))
      .Default(Number());
  // clang-format on
#undef CASE
}

Evaluation::Evaluation(MechanismOp mechanism, const Conditions &conditions) {
  auto evaluate = [&](Operation *op) -> Number {
    // The branch that is not taken need not be known.
    if (auto select = dyn_cast<arith::SelectOp>(op)) {
      Number condition = get(select.getCondition());
      return condition ? get(op->getOperand(*condition != 0 ? 1 : 2))
                       : std::nullopt;
    }
    SmallVector<double, 4> operands;
    for (Value operand : op->getOperands()) {
      Number number = get(operand);
      if (!number)
        return std::nullopt;
      operands.push_back(*number);
    }
    return apply(op, operands, conditions);
  };
  for (Operation &op : *mechanism.getBody())
    if (op.getNumResults() == 1)
      if (Number number = evaluate(&op))
        values[op.getResult(0)] = *number;
}
