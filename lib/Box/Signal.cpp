//===- Signal.cpp - Quantities with units, as functions of time -----------===//

#include "chem/Box/Signal.h"

#include "chem/Dialect/Units.h"

#include "llvm/ADT/StringSwitch.h"

#include <algorithm>
#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::box;

const AmountUnit *AmountUnit::find(StringRef name) {
  static constexpr AmountUnit units[] = {
      {"molecules/cm3", "cm-3", 1, false},
      {"mol/m3", "mol m-3", avogadroConstant / 1e6, false},
      {"mol/mol", "1", 1, true},
      {"ppm", "1e-6", 1e-6, true},
      {"ppb", "1e-9", 1e-9, true},
      {"ppt", "1e-12", 1e-12, true}};
  if (name.starts_with("pp"))
    name.consume_back("v");
  const AmountUnit *found = llvm::find_if(
      units, [&](const AmountUnit &unit) { return unit.name == name; });
  return found == std::end(units) ? nullptr : found;
}

const AmountUnit &AmountUnit::get(ConcentrationUnit unit) {
  return *find(stringifyConcentrationUnit(unit));
}

std::optional<Scale> Scale::parse(StringRef unit, Dimension dimension) {
  using Choice = llvm::StringSwitch<std::optional<Scale>>;
  switch (dimension) {
  case Dimension::Time:
    return Choice(unit)
        .Cases({"s", "sec"}, Scale{1})
        .Case("min", Scale{60})
        .Cases({"h", "hr", "hour", "hours"}, Scale{3600})
        .Cases({"d", "day", "days"}, Scale{86400})
        .Default(std::nullopt);
  case Dimension::Temperature:
    return Choice(unit)
        .Case("K", Scale{})
        .Case("degC", Scale{1, 273.15})
        .Default(std::nullopt);
  case Dimension::Pressure:
    return Choice(unit)
        .Case("Pa", Scale{})
        .Case("hPa", Scale{100})
        .Case("atm", Scale{101325})
        .Default(std::nullopt);
  case Dimension::Angle:
    return Choice(unit).Case("degrees", Scale{}).Default(std::nullopt);
  case Dimension::Input:
    if (unit.empty())
      return Scale{};
    [[fallthrough]];
  case Dimension::Concentration:
    if (const AmountUnit *amount = AmountUnit::find(unit))
      return Scale{.amount = amount};
    return std::nullopt;
  case Dimension::Frequency:
  case Dimension::Emission:
    auto [above, below] = unit.rsplit('/');
    std::optional<Scale> time = parse(below, Dimension::Time);
    const AmountUnit *amount = AmountUnit::find(above);
    if (!time ||
        (dimension == Dimension::Emission ? !amount
                                          : !above.empty() && above != "1"))
      return std::nullopt;
    return Scale{1 / time->factor, 0, amount};
  }
  llvm_unreachable("every dimension has a case");
}

StringRef Scale::listUnits(Dimension dimension) {
  constexpr StringRef lists[] = {
      "s, min, h or d",
      "1/s, 1/min, 1/h or 1/d",
      "K or degC",
      "Pa, hPa or atm",
      "degrees",
      "ppm, ppb, ppt, mol/mol, molecules/cm3 or mol/m3",
      "a concentration over a time, such as ppb/h or molecules/cm3/s",
      "none, the mechanism's own for it, or a concentration"};
  return lists[unsigned(dimension)];
}

/// The Astronomical Almanac's formulas of low precision: 0.01 degrees from 1950
/// to 2050. There is no refraction.
static double getSolarCosine(double latitude, double longitude,
                             double unixTime) {
  double days = (unixTime - 946728000) / 86400; // From noon, 1 January 2000.
  double anomaly = (357.528 + 0.9856003 * days) * radiansPerDegree;
  double ecliptic = (280.460 + 0.9856474 * days + 1.915 * std::sin(anomaly) +
                     0.020 * std::sin(2 * anomaly)) *
                    radiansPerDegree;
  double obliquity = (23.439 - 4e-7 * days) * radiansPerDegree;
  double declination = std::asin(std::sin(obliquity) * std::sin(ecliptic));
  double ascension =
      std::atan2(std::cos(obliquity) * std::sin(ecliptic), std::cos(ecliptic));
  double sidereal = 280.46061837 + 360.98564736629 * days;
  double hourAngle = (sidereal + longitude) * radiansPerDegree - ascension;
  return std::sin(latitude * radiansPerDegree) * std::sin(declination) +
         std::cos(latitude * radiansPerDegree) * std::cos(declination) *
             std::cos(hourAngle);
}

/// The cubic that meets `curve` at both ends and at the quarters beside them,
/// which are Chebyshev's points.
static Piece fitCubic(function_ref<double(double)> curve, double time,
                      double end) {
  double h = end - time, first = curve(time);
  double a = curve(time + h / 4) - first, b = curve(time + 3 * h / 4) - first,
         c = curve(end) - first;
  return {{first, (24 * a - 8 * b + 3 * c) / (3 * h),
           (-56 * a + 40 * b - 16 * c) / (3 * h * h),
           (32 * a - 32 * b + 16 * c) / (3 * h * h * h)},
          end};
}

/// The same cubic, in the time since `delay`.
static Piece shiftPiece(Piece piece, double delay) {
  std::array<double, 4> &c = piece.coefficients;
  for (int done = 0; done < 3; ++done)
    for (int i = 2; i >= done; --i)
      c[i] += delay * c[i + 1];
  return piece;
}

/// Over this long a cubic is within 1e-9 of the solar cosine.
constexpr double fitLength = 240;
constexpr double day = 86400;

std::pair<double, double> Signal::getRange() const {
  if (kind == SolarCosine || kind == KppSun)
    return {kind == KppSun ? 0 : -1, 1};
  auto [least, greatest] = std::ranges::minmax(values);
  return {least, greatest};
}

double Signal::countPieces(double duration) const {
  if (kind == SolarCosine)
    return duration / fitLength;
  if (kind == KppSun)
    return 2 * duration / day;
  return double(times.size()) * (period > 0 ? duration / period : 1);
}

Piece Signal::getPiece(double time) const {
  // A time that rounding left just short of a corner counts as past it.
  double origin = kind == KppSun ? day : period > 0 ? std::abs(times[0]) : 0;
  double inside = time + 1e-14 * (origin + std::abs(time));

  // The fits are the same wherever the solver stops.
  if (kind == SolarCosine) {
    double from = std::floor(inside / fitLength) * fitLength;
    auto curve = [&](double t) {
      return getSolarCosine(values[0], values[1], values[2] + t);
    };
    return shiftPiece(fitCubic(curve, from, from + fitLength), time - from);
  }

  if (kind == KppSun) {
    double midnight = std::floor((inside + values[0]) / day) * day - values[0];
    double sunrise = midnight + 4.5 * 3600, sunset = midnight + 19.5 * 3600;
    if (inside < sunrise || inside >= sunset)
      return {{}, inside < sunrise ? sunrise : sunrise + day};
    return {{std::max(time - sunrise, 0.0) / (sunset - sunrise),
             1 / (sunset - sunrise)},
            sunset};
  }

  assert((kind == Steps || kind == Lines) && "the others have no pieces");
  double shift =
      period > 0 ? std::floor((inside - times[0]) / period) * period : 0;
  size_t next = std::max<size_t>(
      llvm::upper_bound(times, inside - shift) - times.begin(), 1);
  bool isLast = next == times.size();
  if (isLast && period == 0)
    return {{values.back()}, INFINITY};
  double from = times[next - 1], to = isLast ? times[0] + period : times[next];
  double first = values[next - 1], last = values[isLast ? 0 : next];
  double slope = kind == Lines && to > from ? (last - first) / (to - from) : 0;
  return {{std::clamp(first + slope * (time - shift - from),
                      std::min(first, last), std::max(first, last)),
           slope},
          std::max(to + shift, inside)};
}
