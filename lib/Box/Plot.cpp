//===- Plot.cpp - A run as a page of charts -------------------------------===//

#include "Chart.h"

#include "chem/Box/Model.h"
#include "chem/Support/Escape.h"

#include <cmath>
#include <numeric>
#include <set>

using namespace mlir;
using namespace chem;
using namespace chem::box;

/// After Okabe and Ito, whose colours stay apart for colour-blind readers.
constexpr StringLiteral colours[] = {"#0072b2", "#d55e00", "#009e73",
                                     "#cc79a7", "#e69f00", "#56b4e9",
                                     "#000000", "#999999"};

LogicalResult box::choosePanels(Scenario &scenario) {
  if (!scenario.panels.empty())
    return success();
  Location nowhere = UnknownLoc::get(scenario.loc.getContext());
  if (!scenario.canPlotPeaks() && scenario.getLineCount() > Panel::maxLines)
    return emitError(nowhere)
           << "a plot shows a sweep of one or two axes, or at most "
           << Panel::maxLines << " boxes";
  constexpr size_t limit = 12;
  if (scenario.outputs.size() > limit)
    emitRemark(nowhere) << "the plot shows the first " << limit << " of "
                        << scenario.outputs.size()
                        << " species; choose others with --species";
  for (unsigned i = 0; i < std::min(limit, scenario.outputs.size()); ++i)
    scenario.panels.push_back(
        {scenario.canPlotPeaks() ? Panel::Peak : Panel::Series,
         {i},
         scenario.unit});
  for (unsigned i = 0; scenario.getLineCount() <= Panel::maxLines &&
                       i < std::min(limit, scenario.probes.size());
       ++i)
    scenario.panels.push_back({Panel::Probes, {i}, scenario.unit});
  for (unsigned i = 0; scenario.getBoxCount() == 1 &&
                       i < std::min(limit, scenario.targets.size());
       ++i)
    scenario.panels.push_back({Panel::Sensitivity, {i}, scenario.unit});
  return success();
}

/// Cuts a label to about `length` characters.
static std::string shorten(StringRef text, size_t length) {
  return text.size() <= length ? text.str()
                               : (text.take_front(length - 1) + "…").str();
}

namespace {
class PanelPlotter {
public:
  PanelPlotter(const Results &results, const Panel &panel, Point corner,
               raw_ostream &os)
      : results(results), scenario(results.scenario), panel(panel),
        corner(corner), os(os) {}

  void drawSeries();
  void drawPeaks();
  void drawBudget();
  void drawSensitivity();

private:
  /// An amount and its label.
  using Bar = std::pair<double, std::string>;
  static constexpr size_t shownBars = 12;
  void drawBars(const Twine &title, const Twine &axis, ArrayRef<Bar> bars,
                bool endsWithSum);

  struct Line {
    std::string label;
    std::vector<Point> points;
    /// The outline of an ensemble's spread, and measurements.
    std::vector<Point> band, dots;
  };
  Line traceLine(unsigned item, size_t firstBox) const;
  Ruler fitLines(ArrayRef<Line> lines) const;
  void drawLines(StringRef title, const Ruler &ruler, const Twine &xLabel,
                 const Twine &yLabel, ArrayRef<Line> lines);
  void drawIsopleths(StringRef title, ArrayRef<double> peaks);
  std::string getTitle(const Twine &fallback) const {
    return panel.title.empty() ? shorten(fallback.str(), 55) : panel.title;
  }

  const Results &results;
  const Scenario &scenario;
  const Panel &panel;
  Point corner;
  raw_ostream &os;
};
} // namespace

static Ruler getRuler(const Axis &axis) {
  return Ruler::span(axis.values.front(), axis.values.back(),
                     axis.isLogarithmic);
}

static std::string getLabel(const Axis &axis) {
  return axis.getLongName() + (axis.unit.empty() ? "" : " (" + axis.unit + ")");
}

Ruler PanelPlotter::fitLines(ArrayRef<Line> lines) const {
  double low = INFINITY, high = -INFINITY, lowestPeak = INFINITY;
  for (const Line &line : lines) {
    double peak = 0;
    for (auto [x, y] :
         llvm::concat<const Point>(line.points, line.band, line.dots)) {
      if (panel.isLogarithmic && y <= 0)
        continue;
      low = std::min(low, y);
      high = std::max(high, y);
      peak = std::max(peak, y);
    }
    lowestPeak = peak > 0 ? std::min(lowestPeak, peak) : lowestPeak;
  }
  if (low > high)
    low = high = lowestPeak = 1;
  // A radical that vanishes at night must not flatten the rest.
  low = panel.isLogarithmic ? std::max(low, lowestPeak / 1e3)
        : low < high / 2    ? std::min(low, 0.0)
                            : low;
  return Ruler::enclose(low, high, panel.isLogarithmic);
}

void PanelPlotter::drawLines(StringRef title, const Ruler &ruler,
                             const Twine &xLabel, const Twine &yLabel,
                             ArrayRef<Line> lines) {
  size_t longest = 0;
  for (const Line &line : lines)
    longest = std::max(longest, std::min<size_t>(line.label.size(), 28));
  Chart chart(os, corner, title, 76,
              lines.size() > 1 ? 56 + 7.5 * longest : 30);
  chart.x = ruler;
  chart.y = fitLines(lines);
  chart.drawXAxis(xLabel);
  chart.drawYAxis(yLabel);
  chart.drawFrame();
  for (auto [index, line] : llvm::enumerate(lines)) {
    StringRef colour = colours[index % std::size(colours)];
    std::vector<Point> band;
    for (auto [x, y] : line.band)
      band.push_back(chart.place(x, std::max(y, chart.y.low)));
    if (!band.empty())
      chart.drawPath(band, "fill-opacity='0.2' fill='" + colour + "'");
    for (auto [x, y] : line.dots)
      if (y >= chart.y.low)
        chart.drawDot(chart.place(x, y),
                      "fill='white' stroke='" + colour + "'");
    std::string style =
        ("fill='none' stroke-width='2' stroke-linejoin='round' stroke='" +
         colour +
         (index < std::size(colours) ? "'" : "' stroke-dasharray='5 3'"))
            .str();
    // The line is broken where it runs below a logarithmic axis.
    std::vector<std::vector<Point>> runs(1);
    auto isBelow = [&](size_t i) {
      return panel.isLogarithmic && line.points[i].second < chart.y.low;
    };
    for (auto [i, point] : llvm::enumerate(line.points)) {
      if (isBelow(i) && isBelow(i ? i - 1 : 0) && !runs.back().empty())
        runs.emplace_back();
      if (!isBelow(i) || (i > 0 && !isBelow(i - 1)) ||
          (i + 1 < line.points.size() && !isBelow(i + 1)))
        runs.back().push_back(
            chart.place(point.first, std::max(point.second, chart.y.low)));
    }
    chart.drawPath(runs, style);
    if (lines.size() == 1)
      continue;
    double row = 8 + 19.0 * index;
    chart.drawPath({{{chart.width + 12, row}, {chart.width + 32, row}}}, style);
    chart.drawText({chart.width + 38, row + 4}, shorten(line.label, 28));
  }
}

/// Of an ensemble, the median with the 5th and the 95th percentile.
PanelPlotter::Line PanelPlotter::traceLine(unsigned item,
                                           size_t firstBox) const {
  Line line{scenario.describeBox(firstBox, /*withMember=*/false)};
  std::vector<Point> above;
  std::vector<double> values(scenario.getMemberCount());
  for (size_t time = 0; time < results.getTimeCount(); ++time) {
    for (auto [member, value] : llvm::enumerate(values))
      value =
          panel.kind == Panel::Series
              ? results.get(firstBox + member, time, item, *panel.unit)
              : results.getProbe(firstBox + member, time, item, *panel.unit);
    if (!llvm::all_of(values, [](double x) { return std::isfinite(x); }))
      continue;
    llvm::sort(values);
    auto getQuantile = [&](double share) {
      double rank = share * double(values.size() - 1), below = std::floor(rank);
      return Point(results.getTime(time),
                   std::lerp(values[size_t(below)],
                             values[size_t(std::ceil(rank))], rank - below));
    };
    line.points.push_back(getQuantile(0.5));
    if (scenario.ensemble) {
      line.band.push_back(getQuantile(0.05));
      above.push_back(getQuantile(0.95));
    }
  }
  llvm::append_range(line.band, llvm::reverse(above));
  return line;
}

void PanelPlotter::drawSeries() {
  double duration = *scenario.duration;
  auto [seconds, label] = duration > 5 * 86400 ? std::pair(86400, "time (days)")
                          : duration > 7200    ? std::pair(3600, "time (h)")
                          : duration > 300     ? std::pair(60, "time (min)")
                                               : std::pair(1, "time (s)");
  // A day's chemistry is read against the clock.
  bool showsClock = scenario.start && seconds == 3600;
  double offset = showsClock ? scenario.start->secondsOfDay : 0, step = 0;
  if (seconds == 3600)
    for (double hours : {24, 12, 6, 3, 2, 1})
      step = duration / 3600 <= 9 * hours ? hours : step;

  std::vector<Line> lines;
  std::vector<std::string> names;
  std::set<std::string> units;
  bool hasSpecies = panel.kind == Panel::Series;
  for (unsigned item : panel.items) {
    names.push_back(hasSpecies ? scenario.outputs[item].name
                               : scenario.probes[item].name);
    units.insert(hasSpecies ? panel.unit->name.str()
                            : scenario.probes[item].getUnit(*panel.unit));
    for (size_t box = 0; box < scenario.getBoxCount();
         box += scenario.getMemberCount()) {
      Line &line = lines.emplace_back(traceLine(item, box));
      if (panel.items.size() > 1)
        line.label.insert(0, names.back() + (line.label.empty() ? "" : ", "));
      if (box == 0)
        line.dots = results.getObservations(names.back(), *panel.unit);
      for (Point &point :
           llvm::concat<Point>(line.points, line.band, line.dots))
        point.first = (point.first + offset) / seconds;
    }
  }
  drawLines(getTitle(llvm::join(names, ", ")),
            Ruler::span((scenario.begin + offset) / seconds,
                        (scenario.begin + duration + offset) / seconds, false,
                        step),
            showsClock ? "hours since midnight on " + scenario.start->date +
                             " (UTC" + scenario.start->zone + ")"
                       : label,
            units.size() == 1 ? *units.begin() : "", lines);
}

/// From pale yellow at 0 through orange to dark red at 1.
static std::string getShade(double fraction) {
  constexpr double stops[][3] = {{255, 250, 220},
                                 {254, 214, 118},
                                 {250, 140, 62},
                                 {218, 58, 44},
                                 {140, 20, 56}};
  unsigned stop = std::min(fraction * 4, 3.0);
  std::string colour = "#";
  for (auto [from, to] : llvm::zip(stops[stop], stops[stop + 1]))
    colour +=
        llvm::utohexstr(std::lerp(from, to, fraction * 4 - stop), true, 2);
  return colour;
}

/// The point that is nearest to the chart's rising diagonal, and not near the
/// frame.
static std::optional<Point> findLabelPlace(ArrayRef<std::vector<Point>> curves,
                                           const Chart &chart) {
  std::optional<Point> best;
  double least = INFINITY;
  for (const std::vector<Point> &curve : curves) {
    for (auto [x, y] : curve) {
      double distance = std::abs(x / chart.width + y / chart.height - 1);
      if (x < 14 || x > chart.width - 14 || y < 9 || y > chart.height - 9 ||
          distance >= least)
        continue;
      least = distance;
      best = {x, y};
    }
  }
  return best;
}

void PanelPlotter::drawIsopleths(StringRef title, ArrayRef<double> peaks) {
  const Axis &across = scenario.sweep[0], &up = scenario.sweep[1];
  Chart chart(os, corner, title, 76, 110);
  chart.x = getRuler(across);
  chart.y = getRuler(up);
  std::vector<double> xs, ys;
  for (double value : across.values)
    xs.push_back(chart.place(value, up.values[0]).first);
  for (double value : up.values)
    ys.push_back(chart.place(across.values[0], value).second);

  auto [lowest, highest] = std::ranges::minmax(peaks);
  Ruler range = Ruler::enclose(lowest, highest);
  double step = roundUp((range.high - range.low) / 16);
  double first = std::floor(lowest / step);
  int bands = std::floor(highest / step) - first + 1;

  std::vector<std::pair<Point, std::string>> labels;
  double bandHeight = chart.height / bands, left = chart.width + 18;
  for (int band = 0; band <= bands; ++band) {
    double level = (first + band) * step,
           row = chart.height - band * bandHeight;
    chart.drawText({left + 24, row + 4}, formatLabel(level));
    if (band == bands)
      break;
    std::string style = "fill-rule='evenodd' stroke='#5a2a18' "
                        "stroke-width='0.6' fill='" +
                        getShade(band / std::max(bands - 1.0, 1.0)) + "'";
    chart.drawBox({left, row}, {left + 18, row - bandHeight}, style);
    auto curves = traceContours(xs, ys, peaks, std::min(level, highest));
    chart.drawPath(curves, style);
    std::optional<Point> place = findLabelPlace(curves, chart);
    if (place && llvm::all_of(labels, [&](auto &label) {
          return std::abs(label.first.first - place->first) > 30 ||
                 std::abs(label.first.second - place->second) > 14;
        }))
      labels.emplace_back(*place, formatLabel(level));
  }
  chart.drawText({-chart.height / 2, left + 82}, panel.unit->name,
                 "text-anchor='middle' transform='rotate(-90)'");
  chart.drawXAxis(getLabel(across));
  chart.drawYAxis(getLabel(up));
  chart.drawFrame();
  for (auto &[place, text] : labels)
    for (StringRef halo :
         {" stroke='white' stroke-width='3' stroke-linejoin='round'", ""})
      chart.drawText({place.first, place.second + 4}, text,
                     "text-anchor='middle' font-size='11'" + halo);
}

void PanelPlotter::drawPeaks() {
  unsigned output = panel.items[0];
  std::vector<double> peaks(scenario.getBoxCount(), -INFINITY);
  for (auto [box, peak] : llvm::enumerate(peaks))
    for (size_t time = 0; time < results.getTimeCount(); ++time)
      peak = std::max(peak, results.get(box, time, output, *panel.unit));
  std::string title = getTitle("Peak " + scenario.outputs[output].name);
  if (scenario.sweep.size() == 2)
    return drawIsopleths(title, peaks);

  const Axis &axis = scenario.sweep[0];
  Line line;
  for (auto [value, peak] : llvm::zip(axis.values, peaks))
    line.points.emplace_back(value, peak);
  drawLines(title, getRuler(axis), getLabel(axis), panel.unit->name, line);
}

void PanelPlotter::drawBudget() {
  unsigned budget = panel.items[0];
  std::vector<Bar> bars;
  for (const Process &process : results.processes[budget])
    bars.emplace_back(0, process.label +
                             (process.equation.empty() ? "" : ": ") +
                             process.equation);
  double net = 0;
  for (size_t time = 1; time < results.getTimeCount(); ++time) {
    std::vector<double> changes =
        results.getChanges(0, time, budget, *panel.unit);
    for (auto [bar, change] : llvm::zip(bars, changes))
      bar.first += change;
    net = std::accumulate(changes.begin(), changes.end(), net);
  }

  // The largest terms, with production above loss.
  llvm::erase_if(bars, [](auto &bar) { return bar.first == 0; });
  std::ranges::sort(bars, {}, [](auto &bar) { return -std::abs(bar.first); });
  size_t otherCount = bars.size() > shownBars + 1 ? bars.size() - shownBars : 0;
  double others = 0;
  for (size_t i = 0; i < otherCount; ++i, bars.pop_back())
    others += bars.back().first;
  std::ranges::sort(bars, std::greater());
  if (otherCount)
    bars.emplace_back(others, std::to_string(otherCount) + " others");
  bars.emplace_back(net, "net change");
  drawBars("Budget of " + scenario.budgets[budget].name,
           "change over the run (" + panel.unit->name + ")", bars,
           /*endsWithSum=*/true);
}

void PanelPlotter::drawSensitivity() {
  const Target &target = scenario.targets[panel.items[0]];
  const Results::Sensitivity &own = results.getSensitivity(0, panel.items[0]);
  std::vector<unsigned> ranks = own.rank();
  std::vector<Bar> bars;
  for (unsigned rank : ArrayRef(ranks).take_front(shownBars)) {
    const Cause &cause = results.causes[rank];
    bars.emplace_back(own.changes[rank] / (own.value ? own.value : 1),
                      cause.equation.empty()
                          ? (cause.kind + " " + cause.name).str()
                          : cause.name + ": " + cause.equation);
  }
  drawBars("Sensitivity of " + target.name,
           own.value ? "% for 1 % more"
                     : scenario.unit->name + " for a factor of e",
           bars, /*endsWithSum=*/false);
}

void PanelPlotter::drawBars(const Twine &title, const Twine &axis,
                            ArrayRef<Bar> bars, bool endsWithSum) {
  double low = 0, high = 0;
  for (auto &[amount, label] : bars) {
    low = std::min(low, amount);
    high = std::max(high, amount);
  }
  Chart chart(os, corner, getTitle(title.str()), 290, 70);
  chart.x = Ruler::enclose(low, high);
  chart.x.ticks = Ruler::span(chart.x.low, chart.x.high, false,
                              roundUp((chart.x.high - chart.x.low) / 5))
                      .ticks;
  chart.drawXAxis(axis);
  double pitch = chart.height / bars.size(),
         half = std::min(pitch * 0.36, 12.0);
  double zero = chart.place(0, 0).first;
  for (auto [index, bar] : llvm::enumerate(bars)) {
    double middle = pitch * (index + 0.5);
    StringRef colour = endsWithSum && index + 1 == bars.size()
                           ? "#444"
                           : StringRef(colours[bar.first < 0]);
    chart.drawBox({zero, middle - half},
                  {chart.place(bar.first, 0).first, middle + half},
                  "fill='" + colour + "'");
    chart.drawText({-8, middle + 4}, shorten(bar.second, 40),
                   "text-anchor='end' font-size='11'");
    chart.drawText({chart.width + 6, middle + 4}, formatLabel(bar.first, 3),
                   "font-size='11'");
  }
  chart.drawPath({{{zero, 0}, {zero, chart.height}}}, "stroke='#444'");
  chart.drawFrame();
}

void box::writePlot(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  size_t columns = scenario.panels.size() > 1 ? 2 : 1,
         rows = llvm::divideCeil(scenario.panels.size(), columns);
  double top = scenario.title.empty() ? 0 : 36;
  double width = columns * Chart::outerWidth,
         height = top + rows * Chart::outerHeight;
  os << llvm::format("<svg xmlns='http://www.w3.org/2000/svg' width='%g' "
                     "height='%g' viewBox='0 0 %g %g' font-family='Helvetica, "
                     "Arial, sans-serif' font-size='12' fill='#222'>\n",
                     width, height, width, height)
     << "<rect width='100%' height='100%' fill='white'/>\n";
  if (!scenario.title.empty()) {
    os << "<text x='50%' y='27' text-anchor='middle' font-size='18'>";
    os << escapeMarkup(scenario.title);
    os << "</text>\n";
  }
  for (auto [index, panel] : llvm::enumerate(scenario.panels)) {
    size_t row = index / columns, column = index % columns;
    PanelPlotter plotter(
        results, panel,
        {column * Chart::outerWidth, top + row * Chart::outerHeight}, os);
    if (panel.kind == Panel::Series || panel.kind == Panel::Probes)
      plotter.drawSeries();
    else if (panel.kind == Panel::Peak)
      plotter.drawPeaks();
    else if (panel.kind == Panel::Budget)
      plotter.drawBudget();
    else
      plotter.drawSensitivity();
  }
  os << "</svg>\n";
}
