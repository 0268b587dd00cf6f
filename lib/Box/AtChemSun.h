//===- AtChemSun.h - AtChem2's position of the sun --------------*- C++ -*-===//

#ifndef CHEM_LIB_BOX_ATCHEMSUN_H
#define CHEM_LIB_BOX_ATCHEMSUN_H

#include "chem/Box/Signal.h"

namespace chem::box {

/// Where AtChem2 puts the sun: the series of Madronich (1993), by whole days.
struct AtChemSun {
  /// In degrees; the longitude is positive to the west.
  double latitude, longitude;
  /// The Unix time at time 0, and the first output time and their distance.
  double midnight, begin, step;
  /// In radians. Without it the series gives one.
  std::optional<Signal> declination;

  /// Over a run of this length.
  Signal getCosine(double duration) const;
  Signal getDeclinations(double duration) const;

private:
  std::vector<double> listDays(double duration) const;
  double getDayAngle(double time) const;
  double getDeclination(double time, double within) const;
  double getCosine(double time, double within) const;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_ATCHEMSUN_H
