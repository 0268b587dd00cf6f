//===- SpecializeRateLaws.cpp - Reduces rates to the least arithmetic -----===//
//
// Nearly every rate is a product of a constant, a power of the temperature and
// an exponential of its inverse. One walk finds that form of each value and
// builds it anew in a standard way, after which CSE finds what rates share.
// Working on arithmetic treats users' own functions as well as built-in laws.
//
//===----------------------------------------------------------------------===//

#include "chem/Analysis/Dependence.h"
#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/Statistic.h"
#include "llvm/ADT/TypeSwitch.h"

#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;

#define DEBUG_TYPE "chem-specialize-rate-laws"
ALWAYS_ENABLED_STATISTIC(exponentialCount, "exponentials");
ALWAYS_ENABLED_STATISTIC(logarithmCount, "logarithms");
ALWAYS_ENABLED_STATISTIC(powerCount, "powers");
#undef DEBUG_TYPE

namespace chem {
#define GEN_PASS_DEF_SPECIALIZERATELAWS
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

namespace {
constexpr double referenceTemperature = 300; // K

/// `scale * T^n * (T / 300)^b * exp(c / T) * rest`, where a null `rest` is 1.
struct Product {
  double scale = 1;
  int n = 0;
  double b = 0, c = 0;
  Value rest;

  bool hasExponential() const { return b != 0 || c != 0; }
  bool isConstant() const { return n == 0 && !hasExponential() && !rest; }

  /// Regrouping must not make a number overflow or vanish.
  bool isSafe() const {
    return std::isnormal(scale) && std::isfinite(b) && std::isfinite(c);
  }

  /// The same, with `T^n` taken into the real power.
  Product withoutWholePower() const {
    double factor = std::pow(referenceTemperature, std::abs(n));
    return {n < 0 ? scale / factor : scale * factor, 0, b + n, c, rest};
  }
};
using MaybeProduct = std::optional<Product>;

class Specializer {
public:
  explicit Specializer(MechanismOp mechanism);
  void run();

private:
  Product getProduct(Value value, bool evenIfShared = false) const;
  MaybeProduct analyze(Operation *op);
  MaybeProduct multiply(Product left, Product right);
  MaybeProduct divide(Product left, Product right);
  MaybeProduct analyzeSum(Operation *op, double sign);
  MaybeProduct analyzePower(math::PowFOp op);
  MaybeProduct analyzeLogarithm(Value argument);
  MaybeProduct exponentiate(Value exponent, bool maySplit = true);
  Real build(Product product);
  Real wrap(Value value) { return {builder, value}; }

  MechanismOp mechanism;
  ImplicitLocOpBuilder builder;
  Value temperature, inverseTemperature, logTemperature;
  DenseMap<Value, Product> products;
  /// Values with several uses: taking them apart would repeat their work.
  DenseSet<Value> shared;
  /// Values whose last bit may decide a branch.
  DenseSet<Value> exact;
};
} // namespace

Specializer::Specializer(MechanismOp mechanism)
    : mechanism(mechanism), builder(mechanism.getLoc(), mechanism),
      exact(findDecidingValues(mechanism)) {
  for (Operation &op : *mechanism.getBody())
    if (op.getNumResults() == 1 && !op.hasOneUse())
      shared.insert(op.getResult(0));
}

Product Specializer::getProduct(Value value, bool evenIfShared) const {
  if (std::optional<double> constant = getConstant(value))
    return {.scale = *constant};
  if (auto environment = value.getDefiningOp<EnvironmentOp>())
    if (environment.getQuantity() == Quantity::Temperature)
      return {.n = 1};
  if (auto known = products.find(value); known != products.end()) {
    const Product &product = known->second;
    bool isCheap = !product.hasExponential() &&
                   (!product.rest || product.rest == logTemperature);
    if (isCheap || evenIfShared || !shared.contains(value))
      return product;
  }
  return {.rest = value};
}

MaybeProduct Specializer::multiply(Product left, Product right) {
  Value rest = left.rest ? left.rest : right.rest;
  if (left.rest && right.rest)
    rest = wrap(left.rest) * wrap(right.rest);
  return Product{left.scale * right.scale, left.n + right.n, left.b + right.b,
                 left.c + right.c, rest};
}

MaybeProduct Specializer::divide(Product left, Product right) {
  Product result{left.scale / right.scale, left.n - right.n, left.b - right.b,
                 left.c - right.c, left.rest};
  if (!right.rest || !result.isSafe())
    return result;
  return Product{.rest = build(result) / wrap(right.rest)};
}

MaybeProduct Specializer::analyzeSum(Operation *op, double sign) {
  Value left = op->getOperand(0), right = op->getOperand(1);
  // `0 / T` comes from a function that was given 0 for a parameter.
  auto isZero = [&](Value value) {
    Product product = getProduct(value);
    return product.scale == 0 && !product.rest;
  };
  if (isZero(right))
    return getProduct(left);
  if (isZero(left))
    return multiply({.scale = sign}, getProduct(right));
  return std::nullopt;
}

MaybeProduct Specializer::analyzePower(math::PowFOp op) {
  Product base = getProduct(op.getLhs()), exponent = getProduct(op.getRhs());
  if (!exponent.isConstant()) {
    if (!base.isConstant() || base.scale <= 0)
      return std::nullopt;
    if (base.scale == 1)
      return Product{};
    return Product{.rest =
                       exponential(std::log(base.scale) * wrap(op.getRhs()))};
  }

  double p = exponent.scale;
  if (p == 0)
    return Product{};
  if (!base.rest && base.scale > 0) {
    if (base.n != 0 &&
        (!isSmallWholeNumber(p) || !isSmallWholeNumber(base.n * p)))
      base = base.withoutWholePower();
    return Product{std::pow(base.scale, p), base.n ? int(base.n * p) : 0,
                   base.b * p, base.c * p};
  }
  if (p == 0.5)
    return Product{.rest = squareRoot(wrap(op.getLhs()))};
  if (!isSmallWholeNumber(p))
    return std::nullopt;
  Real whole = multiplyOut(wrap(op.getLhs()), std::abs(p));
  return Product{.rest = p > 0 ? whole : 1 / whole};
}

/// Writes the logarithm of a product as a sum. Fall-offs then share one
/// logarithm, of the third body's density.
MaybeProduct Specializer::analyzeLogarithm(Value argument) {
  Product x = getProduct(argument, /*evenIfShared=*/true);
  if (auto quotient = argument.getDefiningOp<arith::DivFOp>())
    if (Product divisor = getProduct(quotient.getRhs(), /*evenIfShared=*/true);
        !divisor.rest)
      x = *divide(getProduct(quotient.getLhs(), /*evenIfShared=*/true),
                  divisor);
  x = x.withoutWholePower();
  if (!x.hasExponential() || !x.isSafe() || x.scale < 0)
    return std::nullopt;
  if (!x.rest) {
    if (x.scale != 1 || x.c != 0)
      return std::nullopt;
    return Product{.scale = x.b, .rest = logTemperature};
  }

  // In log 1e-19 + log 2e19 most digits would cancel, so `rest` takes most of
  // the scale with it: a power of two, in steps coarse enough to be shared.
  constexpr int step = 32, farthest = 512;
  int shift = std::clamp<int>(std::lround(std::log2(x.scale) / step) * step,
                              -farthest, farthest);
  Real sum = logarithm(wrap(x.rest) * std::ldexp(1.0, shift));
  if (x.b != 0)
    sum = sum + x.b * wrap(logTemperature);
  if (x.c != 0)
    sum = sum + x.c * wrap(inverseTemperature);
  return Product{.rest = sum + std::log(std::ldexp(x.scale, -shift))};
}

/// Finds `exp(exponent)` for `c / T`, `b * log(T / 300)`, or a sum of two such.
MaybeProduct Specializer::exponentiate(Value exponent, bool maySplit) {
  Product term = getProduct(exponent);
  // Split off a larger constant, and the rest could overflow or vanish.
  constexpr double maxConstant = 100;
  if (term.isConstant() && (maySplit || std::abs(term.scale) <= maxConstant))
    return Product{.scale = std::exp(term.scale)};
  if (!term.hasExponential() && term.n == -1 && !term.rest)
    return Product{.c = term.scale};
  if (!term.hasExponential() && term.n == 0 && term.rest == logTemperature)
    return Product{.b = term.scale};

  Operation *sum = exponent.getDefiningOp();
  if (!maySplit || !isa<arith::AddFOp, arith::SubFOp>(sum))
    return std::nullopt;
  MaybeProduct left = exponentiate(sum->getOperand(0), /*maySplit=*/false);
  MaybeProduct right = exponentiate(sum->getOperand(1), /*maySplit=*/false);
  if (!left || !right)
    return std::nullopt;
  return isa<arith::AddFOp>(sum) ? multiply(*left, *right)
                                 : divide(*left, *right);
}

MaybeProduct Specializer::analyze(Operation *op) {
  auto operand = [&](unsigned index) {
    return getProduct(op->getOperand(index));
  };
  return llvm::TypeSwitch<Operation *, MaybeProduct>(op)
      .Case([&](arith::MulFOp) { return multiply(operand(0), operand(1)); })
      .Case([&](arith::DivFOp) { return divide(operand(0), operand(1)); })
      .Case([&](arith::NegFOp) { return multiply({.scale = -1}, operand(0)); })
      .Case([&](arith::AddFOp) { return analyzeSum(op, 1); })
      .Case([&](arith::SubFOp) { return analyzeSum(op, -1); })
      .Case([&](math::PowFOp power) { return analyzePower(power); })
      .Case([&](math::ExpOp exp) { return exponentiate(exp.getOperand()); })
      .Case([&](math::LogOp log) { return analyzeLogarithm(log.getOperand()); })
      .Case([&](math::Log10Op log) {
        MaybeProduct natural = analyzeLogarithm(log.getOperand());
        if (!natural)
          natural = Product{.rest = logarithm(wrap(log.getOperand()))};
        return multiply({.scale = std::numbers::log10e}, *natural);
      })
      .Default(MaybeProduct());
}

Real Specializer::build(Product product) {
  if (product.b != 0 || !isSmallWholeNumber(product.n))
    product = product.withoutWholePower();

  // The scale comes last, so that rates that differ only in it share the rest.
  SmallVector<Real, 4> factors;
  if (product.b != 0)
    factors.push_back(exponential(product.b * wrap(logTemperature)));
  if (product.c != 0)
    factors.push_back(exponential(product.c * wrap(inverseTemperature)));
  if (product.n != 0)
    factors.push_back(
        multiplyOut(wrap(product.n > 0 ? temperature : inverseTemperature),
                    std::abs(product.n)));
  if (product.rest)
    factors.push_back(wrap(product.rest));
  if (product.scale != 1 || factors.empty())
    factors.emplace_back(builder, product.scale);

  Real result = factors.front();
  for (Real factor : llvm::drop_begin(factors))
    result = result * factor;
  return result;
}

void Specializer::run() {
  auto ops = llvm::to_vector(llvm::make_pointer_range(*mechanism.getBody()));
  builder.setInsertionPointToStart(mechanism.getBody());
  temperature = EnvironmentOp::create(builder, Quantity::Temperature);
  inverseTemperature = 1 / wrap(temperature);
  logTemperature = logarithm(wrap(temperature) / referenceTemperature);

  SmallVector<std::pair<Value, Value>> replacements;
  for (Operation *op : ops) {
    if (op->getNumResults() != 1)
      continue;
    builder.setInsertionPoint(op);
    builder.setLoc(op->getLoc());
    MaybeProduct product = analyze(op);
    if (!product)
      continue;
    // Zero over T is zero; zero times anything else may be NaN, and stays.
    bool isZeroOverT = isa<arith::DivFOp>(op) && !product->rest &&
                       getConstant(op->getOperand(0)) == 0.0 &&
                       product->scale == 0 && product->n == -1;
    if (isZeroOverT)
      product = Product{.scale = 0};
    else if (!product->isSafe() || !product->withoutWholePower().isSafe())
      continue;
    products[op->getResult(0)] = *product;
    if (!exact.contains(op->getResult(0)))
      replacements.push_back({op->getResult(0), build(*product)});
  }
  // Backwards, since a replacement may be an earlier value that is replaced
  // too.
  for (auto [from, to] : llvm::reverse(replacements))
    from.replaceAllUsesWith(to);
}

namespace {
struct SpecializeRateLawsPass
    : chem::impl::SpecializeRateLawsBase<SpecializeRateLawsPass> {
  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>()) {
      expandRateLaws(mechanism);
      Specializer(mechanism).run();
      removeRedundantValues(mechanism);
      exponentialCount += llvm::range_size(mechanism.getOps<math::ExpOp>());
      logarithmCount += llvm::range_size(mechanism.getOps<math::LogOp>());
      powerCount += llvm::range_size(mechanism.getOps<math::PowFOp>());
    }
  }
};
} // namespace
