//===- Chart.h - Axes, lines and contours in SVG ----------------*- C++ -*-===//

#ifndef CHEM_BOX_CHART_H
#define CHEM_BOX_CHART_H

#include "mlir/Support/LLVM.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/raw_ostream.h"

#include <vector>

namespace chem::box {

using Point = std::pair<double, double>;

/// The span of an axis, and the values that are marked on it.
struct Ruler {
  double low = 0, high = 1;
  bool isLogarithmic = false;
  std::vector<double> ticks;

  /// From exactly `low` to `high`, with ticks at multiples of `step`, or of a
  /// round number if that is 0.
  static Ruler span(double low, double high, bool isLogarithmic = false,
                    double step = 0);
  /// The same, widened to the next ticks.
  static Ruler enclose(double low, double high, bool isLogarithmic = false);

  /// 0 at `low` and 1 at `high`.
  double getFraction(double value) const;
};

/// The least of 1, 2 and 5 times a power of ten that is not below `size`.
double roundUp(double size);

/// `0.25` or `3e12`.
std::string formatLabel(double value, int digits = 9);

/// The closed curves around where a grid's values reach `level`, in the
/// coordinates `xs` and `ys`. `values` has a row for each of `xs`.
std::vector<std::vector<Point>> traceContours(llvm::ArrayRef<double> xs,
                                              llvm::ArrayRef<double> ys,
                                              llvm::ArrayRef<double> values,
                                              double level);

/// Draws one chart. Points are in pixels from the top left of its frame.
class Chart {
public:
  static constexpr double outerWidth = 640, outerHeight = 400;

  /// `corner` is the top left of the chart with its margins, on the page.
  Chart(llvm::raw_ostream &os, Point corner, llvm::StringRef title,
        double leftMargin = 76, double rightMargin = 130);
  ~Chart();

  const double width, height = outerHeight - 92;
  Ruler x, y;

  Point place(double xValue, double yValue) const {
    return {width * x.getFraction(xValue),
            height * (1 - y.getFraction(yValue))};
  }

  /// Each draws the ticks, their labels and a grid.
  void drawXAxis(const llvm::Twine &label);
  void drawYAxis(const llvm::Twine &label);
  void drawFrame();

  /// `style` is SVG attributes.
  void drawPath(llvm::ArrayRef<std::vector<Point>> runs,
                const llvm::Twine &style);
  void drawBox(Point from, Point to, const llvm::Twine &style);
  void drawDot(Point at, const llvm::Twine &style);
  void drawText(Point at, const llvm::Twine &text,
                const llvm::Twine &style = "");

private:
  llvm::raw_ostream &os;
};

} // namespace chem::box

#endif // CHEM_BOX_CHART_H
