//===- Chart.cpp - Axes, lines and contours in SVG ------------------------===//

#include "Chart.h"
#include "chem/Support/Escape.h"

#include "llvm/Support/JSON.h"

#include <cmath>
#include <map>

using namespace mlir;
using namespace chem::box;

double chem::box::roundUp(double size) {
  double power = std::pow(10, std::floor(std::log10(size)));
  for (double factor : {1, 2, 5})
    if (factor * power >= size * (1 - 1e-9))
      return factor * power;
  return 10 * power;
}

std::string chem::box::formatLabel(double value, int digits) {
  std::string text;
  llvm::raw_string_ostream os(text);
  os << llvm::format("%.*e", digits - 1, value);
  auto [mantissa, power] = StringRef(text).split('e');
  int exponent = std::atoi(power.data());
  if (exponent < -3 || exponent > 3)
    return (mantissa.rtrim('0').rtrim('.') + "e" + Twine(exponent)).str();
  double rounded = std::atof(text.c_str());
  text.clear();
  os << llvm::format("%.9g", rounded + 0.0);
  return text;
}

Ruler Ruler::span(double low, double high, bool isLogarithmic, double step) {
  Ruler ruler{low, high, isLogarithmic};
  if (isLogarithmic && high >= 10 * low) {
    double decades = std::log10(high) - std::log10(low);
    int stride = std::ceil(decades / 8);
    for (int power = std::floor(std::log10(low)); power <= std::log10(high);
         power += stride)
      for (double factor : {1, 2, 5})
        if (double tick = factor * std::pow(10, power);
            (factor == 1 || decades < 3) && tick >= low * (1 - 1e-9) &&
            tick <= high * (1 + 1e-9))
          ruler.ticks.push_back(tick);
    return ruler;
  }
  step = step > 0 ? step : roundUp((high - low) / 7);
  double first = std::ceil(low / step - 1e-6);
  for (int i = 0; i < 20 && first + i <= high / step + 1e-6; ++i)
    ruler.ticks.push_back((first + i) * step);
  return ruler;
}

Ruler Ruler::enclose(double low, double high, bool isLogarithmic) {
  if (isLogarithmic) {
    double first = std::floor(std::log10(low));
    double last = std::max(std::ceil(std::log10(high)), first + 1);
    return span(std::pow(10, first), std::pow(10, last), true);
  }
  // Less than this is the solver's noise.
  if (high - low <= 1e-6 * std::abs(high) + 1e-290) {
    double margin = std::abs(high) > 1e-280 ? std::abs(high) / 10 : 1;
    low -= low == 0 ? 0 : margin;
    high += margin;
  }
  double step = roundUp((high - low) / 7);
  return span(std::floor(low / step + 1e-3) * step,
              std::ceil(high / step - 1e-3) * step, false, step);
}

double Ruler::getFraction(double value) const {
  if (isLogarithmic)
    return std::log(value / low) / std::log(high / low);
  return (value - low) / (high - low);
}

/// Marching squares. A ring of nodes that are below every level lies on the
/// grid's edge, so that every curve closes.
std::vector<std::vector<Point>>
chem::box::traceContours(ArrayRef<double> xs, ArrayRef<double> ys,
                         ArrayRef<double> values, double level) {
  using GridNode = std::pair<int, int>;
  /// From a node at or above the level to a neighbour below it.
  using Crossing = std::pair<GridNode, GridNode>;
  int columns = xs.size(), rows = ys.size();
  auto isInside = [&](GridNode node) {
    return node.first >= 0 && node.first < columns && node.second >= 0 &&
           node.second < rows;
  };
  auto getValue = [&](GridNode node) {
    return isInside(node) ? values[size_t(node.first) * rows + node.second]
                          : -INFINITY;
  };

  // Going round a square, the curve leads from where the values fall below the
  // level to where they next rise to it.
  std::map<Crossing, Crossing> successors;
  for (int i = -1; i < columns; ++i) {
    for (int j = -1; j < rows; ++j) {
      GridNode corners[] = {{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}};
      auto isHigh = [&](int k) { return getValue(corners[k % 4]) >= level; };
      for (int fall = 0; fall < 4; ++fall) {
        if (!isHigh(fall) || isHigh(fall + 1))
          continue;
        int rise = fall + 2;
        while (!isHigh(rise))
          ++rise;
        successors[{corners[fall], corners[(fall + 1) % 4]}] = {
            corners[rise % 4], corners[(rise - 1) % 4]};
      }
    }
  }

  auto locate = [&](Crossing crossing) -> Point {
    auto [high, low] = crossing;
    if (!isInside(low))
      return {xs[high.first], ys[high.second]};
    double part = (getValue(high) - level) / (getValue(high) - getValue(low));
    return {std::lerp(xs[high.first], xs[low.first], part),
            std::lerp(ys[high.second], ys[low.second], part)};
  };
  std::vector<std::vector<Point>> curves;
  while (!successors.empty()) {
    std::vector<Point> &curve = curves.emplace_back();
    Crossing crossing = successors.begin()->first;
    while (auto link = successors.extract(crossing)) {
      curve.push_back(locate(crossing));
      crossing = link.mapped();
    }
    curve.push_back(curve.front());
  }
  return curves;
}

Chart::Chart(raw_ostream &os, Point corner, StringRef title, double leftMargin,
             double rightMargin)
    : width(outerWidth - leftMargin - rightMargin), os(os) {
  os << llvm::format("<g transform='translate(%g %g)'>\n",
                     corner.first + leftMargin, corner.second + 38);
  // A bold letter is about 0.65 of the font's size wide.
  size_t size = std::clamp<size_t>(850 / (title.size() + 1), 8, 15);
  drawText({76 - leftMargin, -14}, title,
           "font-size='" + Twine(size) + "' font-weight='bold'");
}

Chart::~Chart() { os << "</g>\n"; }

constexpr StringLiteral gridStyle = "stroke='black' stroke-opacity='0.1'";

void Chart::drawXAxis(const Twine &label) {
  for (double tick : x.ticks) {
    double at = width * x.getFraction(tick);
    drawPath({{{at, 0}, {at, height + 4}}}, gridStyle);
    drawText({at, height + 18}, formatLabel(tick), "text-anchor='middle'");
  }
  drawText({width / 2, height + 38}, label, "text-anchor='middle'");
}

void Chart::drawYAxis(const Twine &label) {
  auto getLongest = [&](double base) {
    size_t longest = 1;
    for (double tick : y.ticks)
      longest =
          std::max(longest, formatLabel(tick - base, base ? 4 : 9).size());
    return longest;
  };
  // So many letters fit beside the axis's title. Labels that share their
  // leading digits give those to the title, and other long ones shrink.
  constexpr size_t room = 7;
  double base = 0;
  if (!y.isLogarithmic && getLongest(0) > room &&
      y.high - y.low < std::abs(y.low) / 10)
    base = y.ticks.front();
  std::string style = "text-anchor='end'";
  if (size_t longest = getLongest(base); longest > room)
    style += " font-size='" + std::to_string(12 * room / longest) + "'";
  for (double tick : y.ticks) {
    double at = height * (1 - y.getFraction(tick));
    drawPath({{{-4, at}, {width, at}}}, gridStyle);
    drawText({-7, at + 4}, formatLabel(tick - base, base ? 4 : 9), style);
  }
  drawText({-height / 2, -60},
           label + (base ? " above " + formatLabel(base) : ""),
           "text-anchor='middle' transform='rotate(-90)'");
}

void Chart::drawFrame() {
  drawBox({0, 0}, {width, height}, "fill='none' stroke='#444'");
}

void Chart::drawPath(ArrayRef<std::vector<Point>> runs, const Twine &style) {
  os << "<path d='";
  for (const std::vector<Point> &run : runs)
    for (auto [index, point] : llvm::enumerate(run))
      os << (index ? ' ' : 'M')
         << llvm::format("%.1f,%.1f", point.first, point.second);
  os << "' " << style << "/>\n";
}

void Chart::drawBox(Point from, Point to, const Twine &style) {
  os << llvm::format(
            "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' ",
            std::min(from.first, to.first), std::min(from.second, to.second),
            std::abs(to.first - from.first), std::abs(to.second - from.second))
     << style << "/>\n";
}

void Chart::drawDot(Point at, const Twine &style) {
  os << llvm::format("<circle cx='%.1f' cy='%.1f' r='2.5' ", at.first,
                     at.second)
     << style << "/>\n";
}

void Chart::drawText(Point at, const Twine &text, const Twine &style) {
  os << llvm::format("<text x='%.1f' y='%.1f' ", at.first, at.second) << style
     << '>';
  os << escapeMarkup(text.str());
  os << "</text>\n";
}
