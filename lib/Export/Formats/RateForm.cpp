//===- RateForm.cpp - Rates as sums of standard terms ---------------------===//

#include "RateForm.h"

#include "chem/Dialect/Arithmetic.h"
#include "chem/Support/Numbers.h"

#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using MaybeForm = std::optional<RateForm>;

/// No format has a law with more, and without a bound a product of sums would
/// grow exponentially.
constexpr size_t maxTerms = 32, maxFactors = 4;
constexpr double referenceTemperature = 300; // K

static bool isNear(double x, double y) {
  return std::abs(x - y) <= 1e-15 * std::abs(y);
}

std::string chem::formatParameter(double value) {
  if (value == 0)
    return "0";
  double rounded =
      parseNumber(llvm::formatv("{0:e13}", value).str()).value_or(value);
  return formatNumber(isNear(rounded, value) ? rounded : value);
}

PowerLaw PowerLaw::operator*(const PowerLaw &y) const {
  return {a * y.a, b + y.b,     c + y.c,
          d + y.d, air + y.air, pressure + y.pressure};
}

PowerLaw PowerLaw::operator/(const PowerLaw &y) const {
  return {a / y.a, b - y.b,     c - y.c,
          d - y.d, air - y.air, pressure - y.pressure};
}

static RateForm formOf(const PowerLaw &law) { return {RateTerm{law}}; }

static RateForm add(RateForm sum, const RateForm &others, double sign = 1) {
  for (RateTerm term : others) {
    term.law.a *= sign;
    auto *like = llvm::find_if(sum, [&](const RateTerm &other) {
      return !term.saturation && !other.saturation &&
             term.law.isLike(other.law) && term.factors == other.factors;
    });
    if (like == sum.end())
      sum.push_back(term);
    else
      like->law.a += term.law.a;
  }
  llvm::erase_if(sum, [](const RateTerm &term) { return term.law.a == 0; });
  return sum.empty() ? formOf({0}) : sum;
}

static MaybeForm multiply(const RateForm &left, const RateForm &right) {
  if (left.size() * right.size() > maxTerms)
    return std::nullopt;
  RateForm products;
  for (const RateTerm &x : left) {
    for (const RateTerm &y : right) {
      if (x.saturation && y.saturation)
        return std::nullopt;
      // Apart from its exponential, the factor can be too small to hold.
      if (x.law.a != 0 && y.law.a != 0 && !std::isnormal(x.law.a * y.law.a))
        return std::nullopt;
      products.push_back({x.law * y.law,
                          x.saturation ? x.saturation : y.saturation,
                          x.factors});
      products.back().factors.append(y.factors);
    }
  }
  // A lone term keeps its factors even if it is zero.
  return products.size() == 1 ? products : add({}, products);
}

static MaybeForm divide(RateForm dividend, RateForm divisor) {
  if (divisor.size() > 2 ||
      !llvm::all_of(divisor, std::mem_fn(&RateTerm::isPowerLaw)))
    return std::nullopt;
  if (divisor.front().law.air > divisor.back().law.air)
    std::swap(divisor.front(), divisor.back());
  for (RateTerm &term : dividend)
    term.law = term.law / divisor.front().law;
  if (divisor.size() == 1)
    return dividend;
  // 1 / (1 + r) is Lindemann's fall-off: Troe's without the broadening.
  PowerLaw ratio = divisor.back().law / divisor.front().law;
  if (ratio.a <= 0)
    return std::nullopt;
  return multiply(dividend, {RateTerm{{}, Saturation{ratio}}});
}

static MaybeForm raise(std::optional<PowerLaw> x, std::optional<double> n) {
  if (!x || !n || x->a <= 0)
    return std::nullopt;
  return formOf({std::pow(x->a, *n), x->b * *n, x->c * *n, x->d * *n,
                 x->air * *n, x->pressure * *n});
}

static MaybeForm exponentiate(const RateForm &exponent) {
  PowerLaw law;
  for (const RateTerm &term : exponent) {
    if (!term.isPowerLaw())
      return std::nullopt;
    // Split off a larger constant, and the rest could overflow or vanish.
    if (term.law.isConstant() && std::abs(term.law.a) <= 100)
      law.a = std::exp(term.law.a);
    else if (term.law.isLike({.b = -1}))
      law.c = term.law.a * referenceTemperature;
    else if (term.law.isLike({.b = -3}))
      law.d = term.law.a * std::pow(referenceTemperature, 3);
    else
      return std::nullopt;
  }
  // A factor that has underflowed would take the whole law with it.
  return std::isnormal(law.a) ? MaybeForm(formOf(law)) : std::nullopt;
}

static bool isUsable(const RateForm &form) {
  auto isFinite = [](const PowerLaw &law) {
    return std::isfinite(law.a + law.b + law.c + law.d + law.air +
                         law.pressure);
  };
  return form.size() <= maxTerms &&
         llvm::all_of(form, [&](const RateTerm &term) {
           return term.factors.size() <= maxFactors && isFinite(term.law) &&
                  (!term.saturation || (isFinite(term.saturation->ratio) &&
                                        isFinite(term.getHighLimit())));
         });
}

RateForms::RateForms(MechanismOp mechanism)
    : stateful(findDependents(*mechanism.getBody(),
                              llvm::IsaPred<ConcentrationOp>)) {
  for (Operation &op : *mechanism.getBody()) {
    if (op.getNumResults() != 1)
      continue;
    Value value = op.getResult(0);
    if (MaybeForm form = analyze(&op); form && isUsable(*form))
      forms[value] = std::move(*form);
  }
}

RateForm RateForms::get(Value value) const {
  auto entry = forms.find(value);
  return entry == forms.end() ? RateForm{{.factors = {value}}} : entry->second;
}

std::optional<PowerLaw> RateForms::getPowerLaw(Value value) const {
  RateForm form = get(value);
  if (form.size() != 1 || !form.front().isPowerLaw())
    return std::nullopt;
  return form.front().law;
}

std::optional<double> RateForms::getNumber(Value value) const {
  std::optional<PowerLaw> law = getPowerLaw(value);
  return law && law->isConstant() ? std::optional(law->a) : std::nullopt;
}

MaybeForm RateForms::analyzeFalloff(FalloffOp op) const {
  std::optional<PowerLaw> low = getPowerLaw(op.getLow()),
                          high = getPowerLaw(op.getHigh());
  std::optional<double> broadening = getNumber(op.getBroadening()),
                        width = getNumber(op.getWidth());
  if (!low || !high || !broadening || !width)
    return std::nullopt;
  return RateForm{{*low, Saturation{*low / *high, *broadening, *width}}};
}

/// Matches `F^(1 / (1 + (log10(r) / N)^2))`, with or without the N, as rate
/// functions in Fortran spell it.
std::optional<Saturation> RateForms::matchBroadening(Value value) const {
  auto power = value.getDefiningOp<math::PowFOp>();
  auto inverse =
      power ? power.getRhs().getDefiningOp<arith::DivFOp>() : nullptr;
  auto sum =
      inverse ? inverse.getRhs().getDefiningOp<arith::AddFOp>() : nullptr;
  if (!sum || getNumber(inverse.getLhs()) != 1)
    return std::nullopt;
  Value one = sum.getLhs(), square = sum.getRhs(), distance;
  if (getNumber(square) == 1)
    std::swap(one, square);
  if (auto op = square.getDefiningOp<math::PowFOp>();
      op && getNumber(op.getRhs()) == 2)
    distance = op.getLhs();
  if (auto op = square.getDefiningOp<arith::MulFOp>();
      op && op.getLhs() == op.getRhs())
    distance = op.getLhs();
  if (!distance || getNumber(one) != 1)
    return std::nullopt;
  RateForm scaled = get(distance);
  if (scaled.size() != 1 || scaled[0].saturation ||
      scaled[0].factors.size() != 1 || !scaled[0].law.isConstant())
    return std::nullopt;
  auto logarithm = scaled[0].factors[0].getDefiningOp<math::Log10Op>();
  std::optional<double> broadening = getNumber(power.getLhs());
  std::optional<PowerLaw> ratio =
      logarithm ? getPowerLaw(logarithm.getOperand()) : std::nullopt;
  if (!broadening || !ratio || scaled[0].law.a == 0)
    return std::nullopt;
  return Saturation{*ratio, *broadening, 1 / scaled[0].law.a};
}

MaybeForm RateForms::analyzeProduct(Value x, Value y) const {
  MaybeForm product = multiply(get(x), get(y));
  if (!product)
    return std::nullopt;
  // A broadening factor joins the Lindemann curve that has its ratio.
  for (RateTerm &term : *product) {
    llvm::erase_if(term.factors, [&](Value factor) {
      std::optional<Saturation> troe = matchBroadening(factor);
      if (!troe || !term.saturation || term.saturation->broadening != 1 ||
          !troe->ratio.isLike(term.saturation->ratio) ||
          !isNear(troe->ratio.a, term.saturation->ratio.a))
        return false;
      term.saturation = troe;
      return true;
    });
  }
  return product;
}

MaybeForm RateForms::analyze(Operation *op) const {
  auto x = [&](unsigned index) { return op->getOperand(index); };
  auto real = [](const APFloat &number) { return number.convertToDouble(); };
  const PowerLaw temperature{referenceTemperature, 1};
  auto ofTemperature = [&](const PowerLaw &law) -> MaybeForm {
    return getPowerLaw(x(0)) == temperature ? MaybeForm(formOf(law))
                                            : std::nullopt;
  };
  auto sum = [&](double sign) -> MaybeForm {
    if (stateful.contains(op->getResult(0)))
      return std::nullopt;
    return add(get(x(0)), get(x(1)), sign);
  };
  auto environment = [&](Quantity quantity) -> MaybeForm {
    if (quantity == Quantity::Zenith)
      return std::nullopt;
    if (quantity == Quantity::Temperature)
      return formOf(temperature);
    return formOf(quantity == Quantity::Air ? PowerLaw{.air = 1}
                                            : PowerLaw{.pressure = 1});
  };
  // A guard against negative rates does nothing to one that cannot be.
  auto clip = [&](Value rate, Value floor) -> MaybeForm {
    RateForm form = get(rate);
    bool isPositive = llvm::all_of(form, [](const RateTerm &term) {
      return term.factors.empty() && term.law.a >= 0;
    });
    return isPositive && getNumber(floor) == 0 ? MaybeForm(form) : std::nullopt;
  };
#define CASE(OP, ...)                                                          \
  .Case([&]([[maybe_unused]] OP op) -> MaybeForm { return __VA_ARGS__; })
  // clang-format off
  return llvm::TypeSwitch<Operation *, MaybeForm>(op)
      CASE(arith::ConstantFloatOp, formOf({real(op.value())}))
      CASE(EnvironmentOp, environment(op.getQuantity()))
      CASE(ArrheniusOp, ofTemperature(
          {real(op.getA()) * std::pow(referenceTemperature / real(op.getT0()), real(op.getB())),
           real(op.getB()), real(op.getC())}))
      CASE(TunnelingOp, ofTemperature({real(op.getA()), 0, real(op.getC()), real(op.getD())}))
      CASE(FalloffOp, analyzeFalloff(op))
      CASE(arith::AddFOp, sum(1))
      CASE(arith::SubFOp, sum(-1))
      CASE(arith::NegFOp, add({}, get(x(0)), -1))
      CASE(arith::MulFOp, analyzeProduct(x(0), x(1)))
      CASE(arith::DivFOp, divide(get(x(0)), get(x(1))))
      CASE(arith::MaximumFOp, getNumber(x(1)) == 0 ? clip(x(0), x(1)) : clip(x(1), x(0)))
      CASE(math::PowFOp, raise(getPowerLaw(x(0)), getNumber(x(1))))
      CASE(math::SqrtOp, raise(getPowerLaw(x(0)), 0.5))
      CASE(math::ExpOp, exponentiate(get(x(0))))
      .Default(MaybeForm());
  // clang-format on
#undef CASE
}

MaybeForm RateForms::getWeightedSum(Value sum) const {
  // Sums that share their parts could unfold to any size.
  constexpr size_t maxSteps = 1'000'000;
  RateForm terms;
  SmallVector<std::pair<Value, PowerLaw>> pending = {{sum, {}}};
  for (size_t step = 0; !pending.empty(); ++step) {
    auto [value, weight] = pending.pop_back_val();
    RateForm form = get(value);
    if (step == maxSteps || form.size() != 1 || form[0].saturation ||
        form[0].factors.size() != 1)
      return std::nullopt;
    weight = weight * form[0].law;
    Operation *op = form[0].factors[0].getDefiningOp();
    if (auto concentration = dyn_cast<ConcentrationOp>(op);
        concentration && !concentration.getHeld()) {
      terms.push_back({weight, std::nullopt, {concentration.getSpecies()}});
      continue;
    }
    if (!isa<arith::AddFOp, arith::SubFOp>(op))
      return std::nullopt;
    PowerLaw sign{isa<arith::SubFOp>(op) ? -1.0 : 1.0};
    for (auto part : {std::pair(op->getOperand(1), weight * sign),
                      std::pair(op->getOperand(0), weight)})
      if (getNumber(part.first) != 0)
        pending.push_back(part);
  }
  return terms.empty() ? std::nullopt : MaybeForm(terms);
}
