//===- Evaluate.cpp - A mechanism's values in one cell --------------------===//

#include "chem/Analysis/Evaluate.h"

#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/Units.h"

#include "llvm/ADT/TypeSwitch.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using Number = std::optional<double>;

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

static double applyArithmetic(Operation *op, ArrayRef<double> x) {
#define CASE(OP, VALUE) [&]([[maybe_unused]] OP op) -> double { return VALUE; }
  // clang-format off
  return visitArithmetic<double>(op,
      CASE(arith::ConstantOp, op.getType().isF64() ? *getConstant(op)
                                                   : cast<BoolAttr>(op.getValue()).getValue()),
      CASE(arith::AddFOp, x[0] + x[1]),
      CASE(arith::SubFOp, x[0] - x[1]),
      CASE(arith::MulFOp, x[0] * x[1]),
      CASE(arith::DivFOp, x[0] / x[1]),
      CASE(arith::NegFOp, -x[0]),
      CASE(arith::MinimumFOp, llvm::minimum(APFloat(x[0]), APFloat(x[1])).convertToDouble()),
      CASE(arith::MaximumFOp, llvm::maximum(APFloat(x[0]), APFloat(x[1])).convertToDouble()),
      CASE(arith::CmpFOp, arith::applyCmpPredicate(op.getPredicate(), APFloat(x[0]), APFloat(x[1]))),
      CASE(arith::SelectOp, x[0] != 0 ? x[1] : x[2]),
      CASE(arith::AndIOp, x[0] != 0 && x[1] != 0),
      CASE(arith::OrIOp, x[0] != 0 || x[1] != 0),
      CASE(arith::XOrIOp, x[0] != x[1]),
      CASE(math::PowFOp, std::pow(x[0], x[1])),
      CASE(math::AbsFOp, std::abs(x[0])),
      CASE(math::ExpOp, std::exp(x[0])),
      CASE(math::LogOp, std::log(x[0])),
      CASE(math::Log10Op, std::log10(x[0])),
      CASE(math::SqrtOp, std::sqrt(x[0])),
      CASE(math::SinOp, std::sin(x[0])),
      CASE(math::CosOp, std::cos(x[0])),
      CASE(math::TanOp, std::tan(x[0])),
      CASE(math::AsinOp, std::asin(x[0])),
      CASE(math::AcosOp, std::acos(x[0])),
      CASE(math::AtanOp, std::atan(x[0])),
      CASE(math::SinhOp, std::sinh(x[0])),
      CASE(math::CoshOp, std::cosh(x[0])),
      CASE(math::TanhOp, std::tanh(x[0])),
      CASE(math::FloorOp, std::floor(x[0])),
      CASE(math::CeilOp, std::ceil(x[0])),
      CASE(math::TruncOp, std::trunc(x[0])),
      CASE(math::RoundOp, std::round(x[0])));
  // clang-format on
#undef CASE
}

/// The result of `op` for the operands `x`.
static Number apply(Operation *op, ArrayRef<double> x, const Conditions &cell) {
  return llvm::TypeSwitch<Operation *, Number>(op)
      .Case([&](SpeciesOp op) {
        return x.empty() ? lookUp(cell.concentrations, op.getName()) : x[0];
      })
      .Case([&](EnvironmentOp op) { return getQuantity(op, cell); })
      .Case([&](InputOp op) { return lookUp(cell.inputs, op.getName()); })
      .Case([&](HostCoefficientOp op) {
        return lookUp(cell.hostCoefficients, op.getReaction());
      })
      .Case<ConcentrationOp, AuxiliaryOp>([&](auto) { return x[0]; })
      .Case([&](RateLaw law) { return law.evaluate(x); })
      .Default([&](Operation *) { return applyArithmetic(op, x); });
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
