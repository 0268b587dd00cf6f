//===- ReadSweep.cpp - Sweeps and ensembles -------------------------------===//

#include "ScenarioReader.h"

#include "chem/Support/Spelling.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

std::optional<unsigned> ScenarioReader::getReaction(StringRef name,
                                                    Location loc) {
  std::optional<unsigned> reaction =
      hasFailed ? std::nullopt : names.getReaction(name, loc);
  hasFailed = !reaction;
  return reaction;
}

void ScenarioReader::readAxisValues(const Node &node, Axis &axis) {
  checkKeys(node, {"values", "from", "to", "count", "spacing", "unit"});
  if (const Node *values = node.find("values")) {
    checkKeys(node, {"values", "unit"});
    for (const Node &value : getList(*values))
      axis.values.push_back(getNumber(value));
  } else {
    double from = getNumber(require(node, "from")),
           to = getNumber(require(node, "to")),
           count = getNumber(require(node, "count"));
    const Node *spacing = node.find("spacing");
    axis.isLogarithmic = spacing && getChoice(*spacing, {"linear", "log"});
    if (count < 2 || count > 1e6 || count != std::floor(count))
      return fail(getLoc(require(node, "count")),
                  "the count must be a whole number from 2 to 1000000");
    if (axis.isLogarithmic && from <= 0)
      fail(getLoc(*spacing), "logarithmic spacing must start above 0");
    for (unsigned i = 0; i + 1 < count; ++i)
      axis.values.push_back(axis.isLogarithmic
                                ? from * std::pow(to / from, i / (count - 1))
                                : from + (to - from) * i / (count - 1));
    axis.values.push_back(to);
  }
  bool isInitial = axis.kind == Axis::Initial;
  if (axis.values.empty() || (isInitial && axis.values.front() < 0) ||
      llvm::adjacent_find(axis.values, std::greater_equal()) !=
          axis.values.end())
    fail(getKeyLoc(node), Twine("the values of a sweep must rise") +
                              (isInitial ? ", from 0 or above" : ""));
}

void ScenarioReader::sweepInitial(const Node &node, Axis &axis) {
  axis.family = getFamily(node.key, getKeyLoc(node));
  for (Term member : axis.family.members)
    if (scenario.held.contains(member.species) ||
        scenario.isInHeldFamily(member.species) ||
        scenario.isSwept(member.getSpeciesOp()))
      fail(getKeyLoc(node), "species '" + member.getSpeciesOp().getName() +
                                "' is already held or swept");
  readAxisValues(node, axis);
  axis.amount = readAmountUnit(require(node, "unit"));
  axis.unit = axis.amount->name;
}

ScenarioReader::Setting ScenarioReader::findCondition(const Node &node,
                                                      StringRef name) {
  SmallVector<StringRef> known;
  for (auto [key, signal, dimension] :
       {std::tuple("temperature", &scenario.temperature,
                   Dimension::Temperature),
        {"pressure", &scenario.pressure, Dimension::Pressure},
        {"air", &scenario.air, Dimension::Concentration},
        {"zenith", &scenario.zenith, Dimension::Angle},
        {"humidity", &scenario.humidity, Dimension::Humidity},
        {"dew-point", &scenario.dewPoint, Dimension::Temperature},
        {"mixing-height", &scenario.mixingHeight, Dimension::Height}}) {
    if (name == key)
      return {{*signal ? &**signal : nullptr}, dimension};
    known.push_back(key);
  }
  fail(getKeyLoc(node),
       "there is no condition '" + name + "'" + suggestName(name, known));
  return {{}, Dimension::Factor};
}

/// A signal that the scenario does not give is null.
ScenarioReader::Setting ScenarioReader::findSetting(const Node &node) {
  auto [section, name] = StringRef(node.key).split('.');
  auto find = [](Signals &signals, Value key) {
    return signals.contains(key) ? &signals[key] : nullptr;
  };
  if (section == "conditions")
    return findCondition(node, name);
  if (node.key == "dilution.rate")
    return {{scenario.dilution ? &*scenario.dilution : nullptr},
            Dimension::Frequency};
  if (node.key == "photolysis.scale") {
    if (measuredLight)
      fail(getKeyLoc(node), "with 'scale-to', sweep that input instead");
    if (!scenario.lightScale && !computedLight.empty())
      scenario.lightScale = Signal::getConstant(1);
    return {{scenario.lightScale ? &*scenario.lightScale : nullptr},
            Dimension::Factor};
  }
  if (section == "inputs")
    if (Value input = getInput(name, getKeyLoc(node)))
      return {{find(scenario.inputs, input)}, getMeaning(input)};
  for (auto &[family, total] : scenario.heldFamilies)
    if (section == "held" && name == family.name)
      return {{&total}, Dimension::Concentration};

  SmallVector<StringRef> known{"conditions", "inputs", "rates"};
  for (auto [key, signals, dimension] :
       {std::tuple("held", &scenario.held, Dimension::Concentration),
        {"emissions", &scenario.emissions, Dimension::Emission},
        {"losses", &scenario.losses, Dimension::Frequency},
        {"deposition", &scenario.deposition, Dimension::Velocity},
        {"fluxes", &scenario.fluxes, Dimension::Flux},
        {"background", &scenario.background, Dimension::Concentration}}) {
    known.push_back(key);
    if (section != key)
      continue;
    Setting setting{{}, {dimension, names.findSpecies(name)}};
    for (Term member : getFamily(name, getKeyLoc(node)).members)
      if (Signal *signal = find(*signals, member.species))
        setting.signals.push_back(signal);
    return setting;
  }
  std::string hint = suggestName(section, known);
  fail(getKeyLoc(node),
       "'" + node.key + "' cannot be swept" +
           (hint.empty() ? "; a key is a species, dilution.rate, "
                           "photolysis.scale, or a name after one of " +
                               llvm::join(known, "., ") + "."
                         : hint));
  return {{}, Dimension::Factor};
}

/// A value that is swept becomes a constant 1, so that it too has factors.
void ScenarioReader::sweepSetting(const Node &node, Axis &axis) {
  axis.kind = Axis::Setting;
  readAxisValues(node, axis);
  Location loc = getKeyLoc(node);
  const Node *unit = node.find("unit");
  StringRef spelling = unit ? getText(*unit) : "";
  bool isFactor = spelling.equals_insensitive("factor");
  axis.unit = isFactor ? "" : spelling;
  Signal checked;

  if (StringRef label = node.key; label.consume_front("rates.")) {
    if (unit && !isFactor)
      fail(getLoc(*unit), "a rate is swept by factors; write 'factor'");
    for (double value : axis.values)
      addValue(checked, value, loc, Dimension::Factor);
    axis.factors = axis.values;
    std::optional<unsigned> reaction = getReaction(label, loc);
    if (reaction &&
        !scenario.sweptRates.emplace(*reaction, scenario.sweep.size()).second)
      fail(loc, "this reaction is already swept");
    return;
  }

  auto [signals, meaning] = findSetting(node);
  if (signals.empty() || !signals[0])
    fail(loc, "the scenario must give '" + node.key + "' before it is swept");
  else if (!isFactor && signals.size() > 1)
    fail(loc, "a family is swept by factors; write 'unit: factor'");
  else if (isFactor && meaning.dimension == Dimension::Angle)
    fail(loc, "the zenith angle is swept by values, such as in degrees");
  if (hasFailed)
    return;
  Scale scale = isFactor
                    ? Scale()
                    : getScale(spelling, unit ? getLoc(*unit) : loc, meaning);
  bool isAir = node.key == "conditions.air",
       isTotal = !meaning.species && node.key.starts_with("held.");
  if (isAir && scale.amount) {
    if (scale.amount->isMixingRatio)
      fail(loc, "the density of air must be in molecules/cm3 or mol/m3");
    scale = {scale.factor * scale.amount->size};
  }
  for (double value : axis.values)
    axis.factors.push_back(scale.apply(value));
  if ((isAir || isTotal) && axis.factors.front() <= 0)
    fail(loc, "these values must be above 0");

  for (Signal *signal : signals) {
    if (signal->axis)
      fail(loc, "'" + node.key + "' is already swept");
    if (!isFactor)
      *signal = {.times = {0}, .values = {1}, .unit = scale.amount};
    signal->axis = scenario.sweep.size();
    bool isTable =
        signal->kind == Signal::Steps || signal->kind == Signal::Lines;
    for (double factor : {axis.factors.front(), axis.factors.back()})
      addValue(checked, factor * (isTable ? signal->getRange().second : 1), loc,
               meaning.dimension);
  }
  if (measuredLight)
    scenario.lightScale = scenario.inputs[measuredLight];
}

void ScenarioReader::readSweep(const Node &node) {
  for (const Node &item : getMap(node)) {
    Axis axis{.name = item.key};
    if (names.isFamily(item.key) || !StringRef(item.key).contains('.'))
      sweepInitial(item, axis);
    else
      sweepSetting(item, axis);
    if (hasFailed)
      return;
    scenario.sweep.push_back(axis);
  }
}

void ScenarioReader::readEnsemble(const Node &node) {
  checkKeys(node, {"members", "seed", "uncertainty", "rates"});
  Ensemble ensemble;
  unsigned count = 0;
  const Node &members = require(node, "members"), &seed = require(node, "seed");
  if (getText(members).getAsInteger(10, count) || count < 2 || count > 1e6)
    return fail(getLoc(members), "expected a whole number from 2 to 1000000");
  if (getText(seed).getAsInteger(10, ensemble.seed))
    fail(getLoc(seed), "expected a whole number from 0 to 4294967295");

  auto readUncertainty = [&](const Node &given) {
    double factor = getNumber(given);
    if (factor < 1 || factor > 1e3)
      fail(getLoc(given), "an uncertainty is a factor from 1 to 1000, such as "
                          "1.3 for 30 %");
    return factor;
  };
  const Node *common = node.find("uncertainty"), *rates = node.find("rates");
  if (!common && !rates)
    fail(getKeyLoc(node), "an ensemble needs 'uncertainty' or 'rates'");
  ensemble.uncertainties.assign(
      llvm::range_size(scenario.mechanism.getOps<ReactionOp>()),
      common ? readUncertainty(*common) : 1);
  for (const Node &item : rates ? getMap(*rates) : ArrayRef<Node>())
    if (std::optional<unsigned> index = getReaction(item.key, getKeyLoc(item)))
      ensemble.uncertainties[*index] = readUncertainty(item);

  scenario.ensemble = ensemble;
  scenario.sweep.push_back({Axis::Members, "member"});
  llvm::append_range(scenario.sweep.back().values, llvm::seq(1u, count + 1));
}
