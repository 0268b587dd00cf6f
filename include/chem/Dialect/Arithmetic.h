//===- Arithmetic.h - Builds formulas on real values ------------*- C++ -*-===//

#ifndef CHEM_DIALECT_ARITHMETIC_H
#define CHEM_DIALECT_ARITHMETIC_H

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/IR/Builders.h"
#include "llvm/ADT/TypeSwitch.h"

#include <optional>

namespace chem {

/// Calls the one of `cases` that takes `op`, which is among the `arith` and
/// `math` ops that formulas may have. It does not compile if any of those lacks
/// a case.
template <typename Result, typename... Cases>
Result visitArithmetic(mlir::Operation *op, Cases... cases);

/// Whether formulas may have this `arith` or `math` op.
bool isArithmetic(mlir::Operation *op);

/// Returns the number that `value` is, if it is a real constant.
std::optional<double> getConstant(mlir::Value value);

/// A real value on which C++ operators build ops, so that code reads like the
/// formula it implements. Ops go where the builder points, at its location, and
/// fold where that is exact.
class Real {
public:
  Real(mlir::ImplicitLocOpBuilder &builder, mlir::Value value)
      : builder(&builder), value(value) {}
  /// An `f64` constant.
  Real(mlir::ImplicitLocOpBuilder &builder, double constant);

  operator mlir::Value() const { return value; }
  mlir::ImplicitLocOpBuilder &getBuilder() const { return *builder; }

  /// Another value, or a constant of this one's type, with the same builder.
  Real like(mlir::Value other) const { return {*builder, other}; }
  Real like(double constant) const;

  /// Builds `Op(*this, others...)`.
  template <typename Op, typename... Others>
  Real apply(Others... others) const {
    return like(builder->createOrFold<Op>(value, others.value...));
  }

private:
  mlir::ImplicitLocOpBuilder *builder;
  mlir::Value value;
};

#define CHEM_BINARY(NAME, OP)                                                  \
  inline Real NAME(Real x, Real y) { return x.apply<OP>(y); }                  \
  inline Real NAME(Real x, double y) { return NAME(x, x.like(y)); }            \
  inline Real NAME(double x, Real y) { return NAME(y.like(x), y); }
CHEM_BINARY(operator+, mlir::arith::AddFOp)
CHEM_BINARY(operator-, mlir::arith::SubFOp)
CHEM_BINARY(operator*, mlir::arith::MulFOp)
CHEM_BINARY(operator/, mlir::arith::DivFOp)
CHEM_BINARY(minimum, mlir::arith::MinimumFOp)
CHEM_BINARY(maximum, mlir::arith::MaximumFOp)
CHEM_BINARY(power, mlir::math::PowFOp)
#undef CHEM_BINARY

inline Real operator-(Real x) { return x.apply<mlir::arith::NegFOp>(); }
inline Real exponential(Real x) { return x.apply<mlir::math::ExpOp>(); }
inline Real logarithm(Real x) { return x.apply<mlir::math::LogOp>(); }
inline Real squareRoot(Real x) { return x.apply<mlir::math::SqrtOp>(); }

/// The `i1` value of a comparison.
mlir::Value compare(mlir::arith::CmpFPredicate predicate, Real x, Real y);

/// `condition ? x : y`.
Real choose(mlir::Value condition, Real x, Real y);

namespace detail {
template <typename Switch, typename Visitor>
Switch &addArithmeticCases(Switch &cases, Visitor visitor) {
  namespace arith = mlir::arith;
  namespace math = mlir::math;
  return cases.template Case<
      arith::ConstantOp, arith::AddFOp, arith::SubFOp, arith::MulFOp,
      arith::DivFOp, arith::NegFOp, arith::MinimumFOp, arith::MaximumFOp,
      arith::CmpFOp, arith::SelectOp, arith::AndIOp, arith::OrIOp,
      arith::XOrIOp, math::ExpOp, math::LogOp, math::Log10Op, math::PowFOp,
      math::SqrtOp, math::AbsFOp, math::SinOp, math::CosOp, math::TanOp,
      math::AsinOp, math::AcosOp, math::AtanOp, math::SinhOp, math::CoshOp,
      math::TanhOp, math::FloorOp, math::CeilOp, math::TruncOp, math::RoundOp>(
      visitor);
}
} // namespace detail

template <typename Result, typename... Cases>
Result visitArithmetic(mlir::Operation *op, Cases... cases) {
  llvm::TypeSwitch<mlir::Operation *, Result> choice(op);
  return detail::addArithmeticCases(choice, llvm::makeVisitor(cases...))
      .DefaultUnreachable("the verifier allows no other arithmetic");
}

} // namespace chem

#endif // CHEM_DIALECT_ARITHMETIC_H
