//===- SignalReader.cpp - The values of a scenario file -------------------===//

#include "SignalReader.h"

#include "chem/Run/Csv.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

Scale SignalReader::getScale(StringRef unit, Location loc, Dimension dimension,
                             StringRef inputUnit) {
  if (dimension == Dimension::Input && unit == inputUnit)
    return {};
  std::optional<Scale> scale = Scale::parse(unit, dimension);
  const AmountUnit *target = inputUnit.empty() ? &scenario.getMechanismUnit()
                                               : AmountUnit::find(inputUnit);
  if (!target && !unit.empty())
    fail(loc, "the mechanism takes this input in '" + inputUnit + "', not '" +
                  unit + "'");
  else if (!scale)
    fail(loc, (unit.empty() ? "this needs a unit"
                            : "unit '" + unit.str() + "' does not fit here") +
                  "; expected " + Scale::listUnits(dimension));
  else if (scale->amount && scale->amount->needsAirFor(*target) &&
           !scenario.hasAir())
    fail(loc, "converting between " + scale->amount->name + " and " +
                  target->name +
                  " needs 'air', or else 'temperature' and 'pressure', under "
                  "'conditions'");
  return scale.value_or(Scale());
}

const AmountUnit *SignalReader::readAmountUnit(const Node &node) {
  Scale scale = getScale(getText(node), getLoc(node), Dimension::Concentration);
  return scale.amount ? scale.amount : scenario.unit;
}

void SignalReader::addValue(Signal &signal, double value, Location loc,
                            Dimension dimension) {
  if (!std::isfinite(value))
    fail(loc, "this value is not finite");
  else if (dimension == Dimension::Temperature && value <= 0)
    fail(loc, "a temperature must be above 0 K");
  else if (dimension == Dimension::Pressure && value <= 0)
    fail(loc, "a pressure must be above 0");
  else if (dimension == Dimension::Angle && (value < 0 || value > 180))
    fail(loc, "a zenith angle must be from 0 to 180 degrees");
  else if (dimension != Dimension::Input && value < 0)
    fail(loc, "this value cannot be negative");
  signal.values.push_back(value);
}

void SignalReader::addTime(Signal &signal, double time, Location loc) {
  if (!std::isfinite(time) ||
      (!signal.times.empty() && time <= signal.times.back()))
    fail(loc, "each time must be finite and later than the one before");
  signal.times.push_back(time);
}

Signal SignalReader::readConstant(const Node &node, Dimension dimension,
                                  StringRef inputUnit) {
  auto [digits, unit] = getText(node).split(' ');
  std::optional<double> number = parseNumber(digits);
  Signal signal{.times = {0}};
  if (!number)
    fail(getLoc(node), "expected a number, a blank and a unit, but found '" +
                           node.text + "'");
  // Zero is zero in every unit.
  Scale scale = number == 0 && unit.empty()
                    ? Scale()
                    : getScale(unit.trim(), getLoc(node), dimension, inputUnit);
  signal.unit = scale.amount;
  addValue(signal, scale.apply(number.value_or(0)), getLoc(node), dimension);
  return signal;
}

double SignalReader::readTime(const Node &node) {
  return readConstant(node, Dimension::Time).values[0];
}

double SignalReader::readPositiveTime(const Node &node) {
  double time = readTime(node);
  if (time <= 0)
    fail(getLoc(node), "this time must be above 0");
  return time;
}

/// `NO2 [ppb]` gives `NO2` and `ppb`.
static std::pair<StringRef, StringRef> splitHeading(StringRef heading) {
  if (!heading.ends_with("]") || !heading.contains('['))
    return {heading, ""};
  auto [name, unit] = heading.drop_back().rsplit('[');
  return {name.trim(), unit.trim()};
}

void SignalReader::readColumn(const Node &node, Signal &signal,
                              Dimension dimension, StringRef inputUnit) {
  std::string file = getPath(require(node, "file"));
  const Node &wanted = require(node, "column");
  StringRef name = getText(wanted);
  if (hasFailed)
    return;
  scenario.dataFiles.push_back(file);
  auto isTime = [](StringRef heading) {
    return splitHeading(heading).first.equals_insensitive("time");
  };
  std::optional<CsvReader> csv = CsvReader::open(file, context, isTime);
  if (!csv) {
    hasFailed = true;
    return;
  }

  const CsvReader::Row &header = csv->getHeader();
  std::optional<size_t> timeColumn, column;
  SmallVector<StringRef> names;
  for (auto [index, field] : llvm::enumerate(header)) {
    names.push_back(splitHeading(field.text).first);
    if (!isTime(field.text) && names.back() != name && field.text != name)
      continue;
    if (std::exchange(isTime(field.text) ? timeColumn : column, index))
      fail(csv->getLoc(field), "column '" + names.back() + "' is there twice");
  }
  if (!column)
    return fail(getLoc(wanted), "'" + file + "' has no column '" + name + "'" +
                                    suggestName(name, names));

  Scale timeScale = getScale(splitHeading(header[*timeColumn].text).second,
                             csv->getLoc(header[*timeColumn]), Dimension::Time);
  StringRef unit = splitHeading(header[*column].text).second;
  const Node *stated = node.find("unit");
  if (stated && !unit.empty() && getText(*stated) != unit)
    fail(getLoc(*stated),
         "the file says that this column is in '" + unit + "'");
  Scale scale =
      stated ? getScale(getText(*stated), getLoc(*stated), dimension, inputUnit)
             : getScale(unit, getLoc(wanted), dimension, inputUnit);
  signal.unit = scale.amount;

  for (CsvReader::Row row; !hasFailed;) {
    if (hasFailed = failed(csv->readRow(row)); hasFailed || row.empty())
      return;
    // A gap in the observations, which the rows on either side bridge.
    if (row[*column].text.empty())
      continue;
    std::optional<double> time = csv->getNumber(row, *timeColumn),
                          value = csv->getNumber(row, *column);
    if (hasFailed = !time || !value; hasFailed)
      return;
    addTime(signal, timeScale.apply(*time), csv->getLoc(row[*timeColumn]));
    addValue(signal, scale.apply(*value), csv->getLoc(row[*column]), dimension);
  }
}

Signal SignalReader::readSun(const Node &node, Dimension dimension,
                             StringRef inputUnit) {
  checkKeys(node, {"sun", "unit"});
  const Node &sun = *node.find("sun");
  if (dimension != Dimension::Input && dimension != Dimension::Emission &&
      dimension != Dimension::Frequency)
    fail(getKeyLoc(sun), "only inputs, emissions and rates can follow the sun");
  bool isNamed = sun.kind == Node::Scalar;
  if (isNamed && (dimension != Dimension::Input || node.children.size() > 1))
    fail(getLoc(sun), "this sun is a pure number, for an input");
  if (isNamed && getChoice(sun, {"kpp", "mcm"}) == 0) {
    if (!scenario.start)
      fail(getLoc(sun), "KPP's sun needs the time of day, so give 'start'");
    return {.kind = Signal::KppSun,
            .values = {scenario.start ? scenario.start->secondsOfDay : 0}};
  }
  if (!scenario.zenith)
    fail(getKeyLoc(sun),
         "following the sun needs 'place', or 'zenith' under 'conditions'");
  if (isNamed)
    return {.kind = Signal::McmZenith};

  checkKeys(sun, {"l", "m", "n"});
  const Node *unit = node.find("unit");
  Scale scale =
      getScale(unit ? getText(*unit) : "", unit ? getLoc(*unit) : getLoc(node),
               dimension, inputUnit);
  Signal signal{.kind = Signal::Sunlit, .unit = scale.amount};
  for (StringRef key : {"l", "m", "n"}) {
    const Node &parameter = require(sun, key);
    addValue(signal, getNumber(parameter) * (key == "l" ? scale.factor : 1),
             getLoc(parameter), Dimension::Frequency);
  }
  return signal;
}

/// Tables with the same times share their stops.
void SignalReader::countStops(const Signal &signal, Location loc) {
  if (rhythms.emplace(signal.period, signal.times).second)
    stopCount += signal.countPieces(*scenario.duration);
  if (stopCount > Scenario::maxStops)
    fail(loc, "this table repeats so often that " + Scenario::tooManyStops);
}

Signal SignalReader::readSignal(const Node &node, Dimension dimension,
                                StringRef inputUnit) {
  if (node.kind != Node::Map)
    return readConstant(node, dimension, inputUnit);
  if (node.find("sun"))
    return readSun(node, dimension, inputUnit);

  Signal signal{.kind = Signal::Lines};
  checkKeys(node, {"times", "values", "file", "column", "unit", "interpolation",
                   "repeat", "sun"});
  if (node.find("file") || node.find("column")) {
    checkKeys(node, {"file", "column", "unit", "interpolation", "repeat"});
    readColumn(node, signal, dimension, inputUnit);
  } else {
    const Node *unit = node.find("unit"), &values = require(node, "values");
    Scale scale =
        getScale(unit ? getText(*unit) : "",
                 unit ? getLoc(*unit) : getLoc(node), dimension, inputUnit);
    signal.unit = scale.amount;
    for (const Node &time : getList(require(node, "times")))
      addTime(signal, readTime(time), getLoc(time));
    for (const Node &value : getList(values))
      addValue(signal, scale.apply(getNumber(value)), getLoc(value), dimension);
    if (signal.times.size() != signal.values.size())
      fail(getLoc(values), "there are " + Twine(signal.times.size()) +
                               " times, but " + Twine(signal.values.size()) +
                               " values");
  }
  if (signal.times.empty())
    fail(getLoc(node), "this table has no values");
  if (hasFailed)
    return Signal::getConstant(1);

  if (const Node *choice = node.find("interpolation");
      choice && getChoice(*choice, {"linear", "step"}) == 1)
    signal.kind = Signal::Steps;
  double first = signal.times.front(), last = signal.times.back();
  if (const Node *repeat = node.find("repeat")) {
    signal.period = readPositiveTime(*repeat);
    if (last - first > signal.period)
      fail(getLoc(*repeat),
           "the table is longer than the time it repeats after");
    countStops(signal, getLoc(*repeat));
  } else if (first > 0 || (signal.kind == Signal::Lines &&
                           last < *scenario.duration * (1 - 1e-12))) {
    fail(getLoc(node), "this table goes from " + formatNumber(first) + " to " +
                           formatNumber(last) +
                           " s, but the run goes from 0 to " +
                           formatNumber(*scenario.duration) + " s");
  }
  return signal;
}
