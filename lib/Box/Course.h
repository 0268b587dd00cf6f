//===- Course.h - Bounds of a formula over a stretch of time ----*- C++ -*-===//
//
// Interval arithmetic on a value and its first two derivatives, as in Moore's
// Interval Analysis (1966). Samples can miss what lies between them; bounds
// cannot.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_BOX_COURSE_H
#define CHEM_LIB_BOX_COURSE_H

#include "mlir/IR/Operation.h"

#include <cmath>
#include <functional>

namespace chem::box {

struct Interval {
  double low = 0, high = 0;

  double getWidth() const { return high - low; }
  /// The largest and the smallest absolute value.
  double getLargest() const { return std::max(-low, high); }
  double getSmallest() const { return std::max({low, -high, 0.0}); }
};

/// What a value does over a stretch of time, whose length is the unit of time.
/// A logical value is 0 or 1.
struct Course {
  bool isConstant = false;
  double start = 0, end = 0;
  /// The slope is unbounded if the value may jump, and the curvature also if it
  /// may have a corner.
  Interval value, slope, curvature;
  /// How far rounding may put the solver's value from this one. A comparison
  /// that is closer may go either way.
  double rounding = 0;
  /// The size of curved terms that were summed. Where they cancel, the bounds
  /// do not.
  double summed = 0;
  /// Unless `base` is null, this is `factor` times that plus `offset`. It lets
  /// `x + ABS(x)` be exactly 0.
  const Course *base = nullptr;
  double factor = 1, offset = 0;
  /// What this is the logarithm of, if it is one.
  const Course *antilogarithm = nullptr;

  static Course getConstant(double x) { return {true, x, x, {x, x}}; }
  /// The time since the start.
  static Course getClock(double seconds);

  bool isSmooth() const { return std::isfinite(curvature.getWidth()); }
};

/// Gives the course of an op's result from those of up to three operands.
using CourseRule =
    std::function<Course(const Course &, const Course &, const Course &)>;

/// `op` is an `arith` or `math` op of a mechanism, other than a constant.
CourseRule getCourseRule(mlir::Operation *op);

/// `x`, where the minimum or maximum with `limit` only takes rounding away.
Course keepAbove(const Course &x, double limit);
Course keepBelow(const Course &x, double limit);

} // namespace chem::box

#endif // CHEM_LIB_BOX_COURSE_H
