//===- Signal.cpp - Quantities with units, as functions of time -----------===//

#include "chem/Box/Signal.h"

#include "chem/Dialect/Units.h"

#include <algorithm>
#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::box;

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
    double to = from + fitLength;
    auto next = llvm::upper_bound(times, inside);
    if (next != times.begin())
      from = std::max(from, next[-1]);
    if (next != times.end())
      to = std::min(to, *next);
    auto curve = [&](double t) {
      return formula ? formula(t, (from + to) / 2)
                     : getSolarCosine(values[0], values[1], values[2] + t);
    };
    return shiftPiece(fitCubic(curve, from, to), time - from);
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
