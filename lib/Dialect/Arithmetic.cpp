//===- Arithmetic.cpp - Builds formulas on real values --------------------===//

#include "chem/Dialect/Arithmetic.h"

#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace chem;

bool chem::isArithmetic(Operation *op) {
  llvm::TypeSwitch<Operation *, bool> choice(op);
  return detail::addArithmeticCases(choice, [](auto) { return true; })
      .Default(false);
}

std::optional<double> chem::getConstant(Value value) {
  FloatAttr constant;
  if (!matchPattern(value, m_Constant(&constant)))
    return std::nullopt;
  return constant.getValueAsDouble();
}

Real::Real(ImplicitLocOpBuilder &builder, double constant)
    : Real(builder, arith::ConstantOp::create(
                        builder, builder.getF64FloatAttr(constant))) {}

Real Real::like(double constant) const {
  Type type =
      isa<FloatType>(value.getType()) ? value.getType() : builder->getF64Type();
  return like(arith::ConstantOp::create(*builder,
                                        builder->getFloatAttr(type, constant)));
}

Value chem::compare(arith::CmpFPredicate predicate, Real x, Real y) {
  return x.getBuilder().createOrFold<arith::CmpFOp>(predicate, x, y);
}

Real chem::choose(Value condition, Real x, Real y) {
  return x.like(x.getBuilder().createOrFold<arith::SelectOp>(condition, x, y));
}
