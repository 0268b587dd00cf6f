//===- MusicaLaws.cpp - Recognises MUSICA's rate laws ---------------------===//

#include "MusicaLaws.h"

#include "chem/Dialect/Units.h"

#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::musica;

/// Matches `k (c0 + c1 T + ...) (1 + E P)` with an Arrhenius law `k`.
static std::optional<Law> matchSeries(const RateForm &form) {
  constexpr size_t maxCoefficients = 16;
  PowerLaw base = form.front().law;
  for (const RateTerm &term : form)
    if (std::pair(term.law.pressure, term.law.b) <
        std::pair(base.pressure, base.b))
      base = term.law;
  if (!base.isArrhenius())
    return std::nullopt;
  // The coefficients of the series, without and with the pressure.
  SmallVector<double> series[2];
  for (const RateTerm &term : form) {
    PowerLaw ratio = form.size() == 1 ? PowerLaw() : term.law / base;
    double degree = std::round(ratio.b);
    if (term.saturation || term.factors != form.front().factors ||
        !ratio.isLike(
            {.b = ratio.b, .pressure = double(ratio.pressure == 1)}) ||
        std::abs(ratio.b - degree) > 1e-14 || degree < 0 ||
        degree >= maxCoefficients)
      return std::nullopt;
    SmallVector<double> &coefficients = series[size_t(ratio.pressure)];
    coefficients.resize(std::max<size_t>(coefficients.size(), degree + 1));
    coefficients[degree] += ratio.a / std::pow(300.0, degree);
  }
  double perPascal = series[1].empty() ? 0 : series[1].front();
  if (!series[1].empty() &&
      !llvm::equal(series[0], series[1], [&](double plain, double scaled) {
        return std::abs(plain * perPascal - scaled) <= 1e-14 * std::abs(scaled);
      }))
    return std::nullopt;

  Law law{series[0].size() > 1 ? "TAYLOR_SERIES" : "ARRHENIUS", {}, base.air};
  law.parameters.number("A", base.a)
      .number("B", base.b, 0)
      .number("C", base.c, 0)
      .number("E", perPascal, 0);
  if (series[0].size() > 1)
    law.parameters.raw(
        "taylor coefficients",
        "[" + llvm::join(llvm::map_range(series[0], formatParameter), ", ") +
            "]");
  return law;
}

static void describeLimit(Members &members, const std::string &key,
                          const PowerLaw &limit) {
  members.number(key + "A", limit.a)
      .number(key + "B", limit.b, 0)
      .number(key + "C", limit.c, 0);
}

/// MUSICA divides the square of the logarithm by `n`.
static Law describeFalloff(const RateTerm &term, double broadening, double n) {
  bool isTernary = term.law.air == 0;
  Law law{isTernary ? "TERNARY_CHEMICAL_ACTIVATION" : "TROE",
          {},
          isTernary ? 0 : term.law.air - 1};
  describeLimit(law.parameters, "k0_", term.law);
  describeLimit(law.parameters, "kinf_", term.getHighLimit());
  law.parameters.number("Fc", broadening).number("N", n);
  return law;
}

static bool isClose(const PowerLaw &x, const PowerLaw &y) {
  PowerLaw ratio = x / y;
  return std::abs(ratio.a - 1) + std::abs(ratio.b) + std::abs(ratio.c) +
             std::abs(ratio.d) + std::abs(ratio.air) +
             std::abs(ratio.pressure) <
         1e-12;
}

/// Matches a fall-off, even one whose N is negative and so has no root.
static std::optional<Law> matchFalloff(const RateTerm &term,
                                       const RateForms &forms) {
  if (!term.isFalloff() || term.factors.size() > 1)
    return std::nullopt;
  const Saturation &curve = *term.saturation;
  if (term.factors.empty())
    return describeFalloff(term, curve.broadening, curve.width * curve.width);
  auto power = term.factors[0].getDefiningOp<math::PowFOp>();
  auto inverse =
      power ? power.getRhs().getDefiningOp<arith::DivFOp>() : nullptr;
  if (!inverse || curve.broadening != 1 ||
      forms.getPowerLaw(inverse.getLhs()) != PowerLaw())
    return std::nullopt;
  RateForm sum = forms.get(inverse.getRhs());
  if (sum.front().factors.size() > sum.back().factors.size())
    std::swap(sum.front(), sum.back());
  const RateTerm &square = sum.back();
  if (sum.size() != 2 || !sum[0].isPowerLaw() || sum[0].law != PowerLaw() ||
      square.saturation || !square.law.isConstant() ||
      square.factors.size() != 2 || square.factors[0] != square.factors[1])
    return std::nullopt;
  auto logarithm = square.factors[0].getDefiningOp<math::Log10Op>();
  std::optional<PowerLaw> base = forms.getPowerLaw(power.getLhs()),
                          ratio =
                              logarithm
                                  ? forms.getPowerLaw(logarithm.getOperand())
                                  : std::nullopt;
  if (!base || !base->isConstant() || !ratio || !isClose(*ratio, curve.ratio))
    return std::nullopt;
  return describeFalloff(term, base->a, 1 / square.law.a);
}

/// Matches `kf + kint (1 - kf / kinf)` with a fall-off `kf`.
static std::optional<Law> matchActivation(RateForm form,
                                          const RateForms &forms) {
  if (form.size() != 3)
    return std::nullopt;
  auto getRank = [](const RateTerm &term) {
    return !term.saturation ? 1 : term.law.a > 0 ? 0 : 2;
  };
  llvm::sort(form, [&](auto &x, auto &y) { return getRank(x) < getRank(y); });
  const RateTerm &association = form[0], &activated = form[1], &taken = form[2];
  std::optional<Law> law = matchFalloff(association, forms);
  if (!law || law->type != "TROE" || !activated.isPowerLaw() ||
      !activated.law.isArrhenius() || activated.law.air != law->thirdBodies ||
      !taken.saturation || taken.factors != association.factors)
    return std::nullopt;
  const Saturation &curve = *association.saturation, &other = *taken.saturation;
  if (curve.ratio != other.ratio || curve.broadening != other.broadening ||
      curve.width != other.width ||
      !isClose(taken.law, activated.law * curve.ratio * PowerLaw{-1}))
    return std::nullopt;
  law->type = "TERNARY_CHEMICAL_ACTIVATION_JPL19";
  describeLimit(law->parameters, "kint_", activated.law);
  for (StringRef key : {"k0_D", "kinf_D", "kint_D"})
    law->parameters.number(key, 300);
  return law;
}

static std::optional<Law> matchLaw(const RateForm &form) {
  const RateTerm &term = form.front();
  InputOp input;
  SmallVector<Value> catalysts;
  for (Value factor : term.factors) {
    auto concentration = factor.getDefiningOp<ConcentrationOp>();
    if (concentration && !concentration.getHeld())
      catalysts.push_back(concentration.getSpecies());
    else if (input || !(input = factor.getDefiningOp<InputOp>()))
      return std::nullopt;
  }
  std::optional<Law> law;
  bool isOnePowerLaw = form.size() == 1 && !term.saturation;
  if (input) {
    if (isOnePowerLaw && term.law.isLike({.air = term.law.air}))
      law = {"", Members().number("scaling factor", term.law.a, 1),
             term.law.air};
  } else if (form.size() == 1 && term.isFalloff()) {
    law = describeFalloff(term, term.saturation->broadening,
                          term.saturation->width * term.saturation->width);
  } else if (isOnePowerLaw && term.law.d != 0 && term.law.b == 0 &&
             term.law.pressure == 0) {
    law = {"TUNNELING",
           Members()
               .number("A", term.law.a)
               .number("B", -term.law.c)
               .number("C", term.law.d),
           term.law.air};
  } else {
    law = matchSeries(form);
  }
  if (!law || !llvm::is_contained({0.0, 1.0, 2.0, 3.0}, law->thirdBodies))
    return std::nullopt;
  law->catalysts = catalysts;
  law->input = input;
  return law;
}

SmallVector<Law, 1> musica::matchLaws(Value rate, const RateForms &forms) {
  RateForm form = forms.get(rate);
  if (std::optional<Law> law = form.size() == 1 ? matchFalloff(form[0], forms)
                                                : matchActivation(form, forms);
      law && law->thirdBodies == 0)
    return {*law};
  if (std::optional<Law> law = matchLaw(form))
    return {*law};
  SmallVector<Law, 1> laws;
  for (const RateTerm &term : form) {
    std::optional<Law> law = matchLaw({term});
    if (!law)
      return {};
    laws.push_back(*law);
  }
  return laws;
}

/// The rate is `4 pi N r^2 / (r / D + 4 / (probability speed))`.
std::optional<Surface> musica::matchSurface(Value rate,
                                            const RateForms &forms) {
  using std::numbers::pi;
  auto quotient = rate.getDefiningOp<arith::DivFOp>();
  if (!quotient)
    return std::nullopt;
  RateForm area = forms.get(quotient.getLhs()),
           resistance = forms.get(quotient.getRhs());
  if (ArrayRef<Value> first = resistance.front().factors;
      first.empty() || !first[0].getDefiningOp<InputOp>())
    std::swap(resistance.front(), resistance.back());
  const RateTerm &diffusion = resistance.front(),
                 &collision = resistance.back();
  // A probability of 0 leaves a division by 0, which has no form.
  auto wall = collision.factors.size() == 1
                  ? collision.factors[0].getDefiningOp<arith::DivFOp>()
                  : nullptr;
  bool isInert =
      wall && forms.getPowerLaw(wall.getRhs()).value_or(PowerLaw()).a == 0;
  if (area.size() != 1 || area[0].saturation ||
      !isClose(area[0].law, {4 * pi}) || resistance.size() != 2 ||
      diffusion.saturation || diffusion.factors.size() != 1 ||
      !diffusion.law.isConstant() ||
      !(isInert ||
        (collision.isPowerLaw() && collision.law.isLike({.b = -0.5}))))
    return std::nullopt;
  Value radius = diffusion.factors[0];
  SmallVector<Value, 1> others = area[0].factors;
  llvm::erase(others, radius);
  if (area[0].factors.size() != 3 || others.size() != 1)
    return std::nullopt;
  // Of a gas of 1 kg/mol at 300 K.
  double speed = std::sqrt(8 * boltzmannConstant * avogadroConstant * 300 / pi);
  Surface surface{radius.getDefiningOp<InputOp>(),
                  others[0].getDefiningOp<InputOp>(), 1 / diffusion.law.a,
                  isInert ? 0 : 4 / (collision.law.a * speed)};
  return surface.radius && surface.number ? std::optional(surface)
                                          : std::nullopt;
}
