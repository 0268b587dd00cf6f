//===- AtChemSun.cpp - AtChem2's position of the sun ----------------------===//

#include "AtChemSun.h"

#include "chem/Dialect/Units.h"

#include <chrono>
#include <cmath>
#include <numbers>

using namespace chem;
using namespace chem::box;

constexpr double secondsPerDay = 86400;

/// AtChem2 looks at the calendar only at the output times.
double AtChemSun::getDayAngle(double time) const {
  using namespace std::chrono;
  double looked = begin + std::floor((time - begin) / step) * step;
  sys_days today = floor<days>(
      sys_seconds(seconds(int64_t(midnight + std::max(looked, 0.0)))));
  year thisYear = year_month_day(today).year();
  return 2 * std::numbers::pi *
         double((today - sys_days(thisYear / January / 1)).count()) /
         (thisYear.is_leap() ? 366 : 365);
}

double AtChemSun::getDeclination(double time, double within) const {
  if (declination) {
    Piece piece = declination->getPiece(within);
    return piece.coefficients[0] + piece.coefficients[1] * (time - within);
  }
  double a = getDayAngle(within);
  return 0.006918 - 0.399912 * std::cos(a) + 0.070257 * std::sin(a) -
         0.006758 * std::cos(2 * a) + 0.000907 * std::sin(2 * a) -
         0.002697 * std::cos(3 * a) + 0.00148 * std::sin(3 * a);
}

double AtChemSun::getCosine(double time, double within) const {
  double a = getDayAngle(within), tilt = getDeclination(time, within),
         north = latitude * radiansPerDegree;
  double hourAngle =
      (360 * time / secondsPerDay - 180 - longitude) * radiansPerDegree +
      0.000075 + 0.001868 * std::cos(a) - 0.032077 * std::sin(a) -
      0.014615 * std::cos(2 * a) - 0.040849 * std::sin(2 * a);
  return std::sin(north) * std::sin(tilt) +
         std::cos(north) * std::cos(tilt) * std::cos(hourAngle);
}

/// The start, and the first output time of each later day.
std::vector<double> AtChemSun::listDays(double duration) const {
  std::vector<double> times;
  for (double time = begin; time <= begin + duration;) {
    times.push_back(time);
    double next = (std::floor(time / secondsPerDay) + 1) * secondsPerDay;
    time = std::max(next, begin + step * std::ceil((next - begin) / step));
  }
  return times;
}

Signal AtChemSun::getDeclinations(double duration) const {
  if (declination)
    return *declination;
  Signal daily{Signal::Steps, listDays(duration)};
  for (double time : daily.times)
    daily.values.push_back(getDeclination(time, time + step / 2));
  return daily;
}

Signal AtChemSun::getCosine(double duration) const {
  Signal cosine{Signal::SolarCosine, listDays(duration)};
  if (declination)
    llvm::append_range(cosine.times, declination->times);
  llvm::sort(cosine.times);
  cosine.formula = [*this](double time, double within) {
    return getCosine(time, within);
  };
  return cosine;
}
