//===- SignalReader.cpp - The values of a scenario file -------------------===//

#include "SignalReader.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

/// In g/mol, as the mechanism states it or from a whole composition.
static std::optional<double> findMolarMass(SpeciesOp species) {
  if (std::optional<APFloat> mass = species.getMolarMass())
    return mass->convertToDouble();
  // IUPAC's abridged standard atomic weights.
  static const llvm::StringMap<double> weights = {
      {"H", 1.008},  {"C", 12.011}, {"N", 14.007}, {"O", 15.999},
      {"F", 18.998}, {"S", 32.06},  {"Cl", 35.45}, {"Br", 79.904},
      {"I", 126.90}, {"Hg", 200.59}};
  double sum = 0;
  if (DictionaryAttr atoms = species.getCompositionAttr())
    for (NamedAttribute atom : atoms)
      sum += (weights.contains(atom.getName()) ? weights.at(atom.getName())
                                               : NAN) *
             cast<FloatAttr>(atom.getValue()).getValueAsDouble();
  return sum > 0 ? std::optional(sum) : std::nullopt;
}

Scale SignalReader::getScale(StringRef unit, Location loc,
                             const Meaning &meaning) {
  Dimension dimension = meaning.dimension;
  StringRef inputUnit = meaning.inputUnit;
  if (dimension == Dimension::Input && unit == inputUnit)
    return {};
  if (inputUnit == Meaning::radians) {
    if (unit.empty())
      emitWarning(loc) << "this angle has no unit, and is taken to be in "
                          "radians; write 'degrees' or 'radians'";
    return {unit.empty() ? 1
                         : getScale(unit, loc, Dimension::Angle).factor *
                               radiansPerDegree};
  }
  // A photolysis may be given in any unit of frequency.
  if (dimension == Dimension::Input && inputUnit == "1/s")
    if (std::optional<Scale> scale = Scale::parse(unit, Dimension::Frequency))
      return *scale;
  std::optional<double> molarMass;
  if (SpeciesOp species = meaning.species)
    molarMass = molarMasses.contains(species) ? molarMasses[species]
                                              : findMolarMass(species);
  std::optional<Scale> scale = Scale::parse(unit, dimension, molarMass);
  const AmountUnit *target = inputUnit.empty() ? &scenario.getMechanismUnit()
                                               : AmountUnit::find(inputUnit);
  if (!target && !unit.empty())
    fail(loc, "the mechanism takes this input in '" + inputUnit + "', not '" +
                  unit + "'");
  else if (!scale && Scale::parse(unit, dimension, /*molarMass=*/1))
    fail(loc,
         meaning.species
             ? "this unit needs the molar mass of '" +
                   SpeciesOp(meaning.species).getName().str() +
                   "'; give it under 'molar-masses'"
             : "only the concentration of one species can be given by mass");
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
  else if (dimension == Dimension::Height && value <= 0)
    fail(loc, "a height must be above 0");
  else if (dimension == Dimension::Humidity && value > 1.1)
    fail(loc, "a relative humidity cannot be far above 100 %");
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

Signal SignalReader::readConstant(const Node &node, const Meaning &meaning) {
  Dimension dimension = meaning.dimension;
  auto [digits, unit] = getText(node).split(' ');
  std::optional<double> number = parseNumber(digits);
  Signal signal{.times = {0}};
  if (!number)
    fail(getLoc(node), "expected a number, a blank and a unit, but found '" +
                           node.text + "'");
  // Zero is zero in every unit.
  Scale scale = number == 0 && unit.empty()
                    ? Scale()
                    : getScale(unit.trim(), getLoc(node), meaning);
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

Signal SignalReader::readSun(const Node &node, const Meaning &meaning) {
  Dimension dimension = meaning.dimension;
  checkKeys(node, {"sun", "unit"});
  const Node &sun = *node.find("sun");
  if (dimension != Dimension::Input && dimension != Dimension::Emission &&
      dimension != Dimension::Frequency && dimension != Dimension::Flux &&
      dimension != Dimension::Velocity)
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
  Scale scale = getScale(unit ? getText(*unit) : "",
                         unit ? getLoc(*unit) : getLoc(node), meaning);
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

Signal SignalReader::readTable(const Node &node, const Meaning &meaning) {
  Dimension dimension = meaning.dimension;
  Signal signal{.kind = Signal::Lines};
  if (node.find("file") || node.find("column")) {
    checkKeys(node, {"file", "column", "unit", "interpolation", "repeat"});
    readColumn(node, signal, meaning);
  } else {
    const Node *unit = node.find("unit"), &values = require(node, "values");
    Scale scale = getScale(unit ? getText(*unit) : "",
                           unit ? getLoc(*unit) : getLoc(node), meaning);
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
  return signal;
}

Signal SignalReader::readSignal(const Node &node, const Meaning &meaning) {
  if (node.kind != Node::Map)
    return readConstant(node, meaning);
  if (node.find("sun"))
    return readSun(node, meaning);
  checkKeys(node, {"times", "values", "file", "column", "unit", "interpolation",
                   "repeat", "sun"});
  Signal signal = readTable(node, meaning);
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

void SignalReader::supply(StringRef name, const Signal &signal) {
  if (Value input = names.findInput(name))
    scenario.inputs.try_emplace(input, signal);
  SpeciesOp species = names.findSpecies(name);
  if (species && species.getKind() != SpeciesKind::Unused &&
      !species.getRule() && !scenario.initial.contains(species) &&
      !scenario.isSwept(species))
    scenario.held.try_emplace(species, signal);
}

/// Only where the run would otherwise lack a value.
void SignalReader::supplyAir() {
  if (hasFailed || !scenario.hasAir())
    return;
  // The shares of dry air, as the MCM has them.
  for (auto [name, share] : {std::pair("O2", 0.2095), {"N2", 0.7809}}) {
    Signal signal = Signal::getConstant(share);
    signal.unit = AmountUnit::find("mol/mol");
    SpeciesOp species = names.findSpecies(name);
    if (species && species.getKind() == SpeciesKind::Fixed &&
        !species.getInitial())
      supply(name, signal);
    else if (Value input = names.findInput(name))
      scenario.inputs.try_emplace(input, signal);
  }
}
