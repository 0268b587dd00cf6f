//===- ReadScenario.cpp - The scenario file -------------------------------===//

#include "Date.h"
#include "ScenarioReader.h"

#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

SpeciesOp ScenarioReader::getSpecies(StringRef name, Location loc) {
  SpeciesOp species = hasFailed ? nullptr : names.getSpecies(name, loc);
  hasFailed = !species;
  return species;
}

Value ScenarioReader::getInput(StringRef name, Location loc) {
  Value input = names.findInput(name);
  if (!input)
    fail(loc, "the mechanism has no input '" + name + "'" +
                  suggestName(
                      name, SmallVector<StringRef>(names.inputNames.values())));
  return input;
}

Family ScenarioReader::getFamily(StringRef name, Location loc) {
  std::optional<Family> family;
  if (!hasFailed)
    family = names.getFamily(name, loc);
  hasFailed = !family;
  return family.value_or(Family());
}

void ScenarioReader::requireIntegrated(const Family &family, Location loc) {
  for (Term member : family.members)
    if (SpeciesOp species = member.getSpeciesOp();
        !scenario.isIntegrated(species))
      fail(loc, "species '" + species.getName() + "' is " +
                    (scenario.held.contains(species) ? "held" : "fixed") +
                    ", so nothing changes it");
}

void ScenarioReader::readStart(const Node &node) {
  std::optional<Date> date = Date::parse(getText(node));
  if (!date || !date->offset || date->seconds >= 86400)
    return fail(getLoc(node),
                "expected a date, a time and its offset from UTC, "
                "as in 2024-06-21T06:00-07:00 or 2024-06-21T13:00Z");
  std::string day = date->getDay();
  if (!date->exists())
    return fail(getLoc(node), "the calendar has no day " + day);
  int seconds = int(date->seconds), minutes = std::abs(*date->offset);
  scenario.start = {day,
                    llvm::formatv("{0,0+2}:{1,0+2}:{2,0+2}", seconds / 3600,
                                  seconds / 60 % 60, seconds % 60),
                    llvm::formatv("{0}{1,0+2}:{2,0+2}",
                                  *date->offset < 0 ? '-' : '+', minutes / 60,
                                  minutes % 60),
                    date->seconds,
                    date->getUnixTime(0),
                    *date->offset};
}

void ScenarioReader::readMolarMasses(const Node &node) {
  for (const Node &item : getMap(node)) {
    auto [digits, unit] = getText(item).split(' ');
    std::optional<double> mass = parseNumber(digits);
    if (!(mass > 0) || !std::isfinite(*mass) || unit.trim() != "g/mol")
      fail(getLoc(item), "expected a molar mass, such as 46.01 g/mol");
    else if (SpeciesOp species = getSpecies(item.key, getKeyLoc(item)))
      molarMasses[species] = *mass;
  }
}

void ScenarioReader::readConditions(const Node &node) {
  checkKeys(node, {"temperature", "pressure", "air", "zenith", "humidity",
                   "dew-point", "mixing-height"});
  if (const Node *given = node.find("temperature"))
    scenario.temperature = readSignal(*given, Dimension::Temperature);
  if (const Node *given = node.find("pressure"))
    scenario.pressure = readSignal(*given, Dimension::Pressure);
  if (const Node *given = node.find("zenith"))
    scenario.zenith = readSignal(*given, Dimension::Angle);
  if (const Node *given = node.find("mixing-height"))
    scenario.mixingHeight = readSignal(*given, Dimension::Height);
  for (StringRef key : {"humidity", "dew-point"}) {
    const Node *given = node.find(key);
    if (given && (scenario.humidity || !scenario.temperature))
      fail(getKeyLoc(*given),
           "give 'temperature', and either 'humidity' or 'dew-point'");
    else if (given && key == "humidity")
      scenario.humidity = readSignal(*given, Dimension::Humidity);
    else if (given)
      scenario.dewPoint = readSignal(*given, Dimension::Temperature);
  }
  if (const Node *given = node.find("air")) {
    // In place first, since the reader asks whether units can be converted.
    Signal &air = scenario.air.emplace();
    air = readSignal(*given, Dimension::Concentration);
    if (!air.unit || air.unit->isMixingRatio ||
        llvm::is_contained(air.values, 0))
      return fail(getLoc(*given), "the density of air must be above 0, in "
                                  "molecules/cm3 or mol/m3");
    for (double &value : air.values)
      value *= air.unit->size;
    air.unit = nullptr;
  }
}

void ScenarioReader::readPlace(const Node &node) {
  checkKeys(node, {"latitude", "longitude"});
  auto getDegrees = [&](StringRef key, int limit) {
    const Node &given = require(node, key);
    double degrees = getNumber(given);
    if (std::abs(degrees) > limit)
      fail(getLoc(given), "the " + key + " must be from " + Twine(-limit) +
                              " to " + Twine(limit) + " degrees");
    return degrees;
  };
  if (scenario.zenith)
    return fail(getKeyLoc(node), "give either 'place' or 'zenith'");
  if (!scenario.start)
    return fail(getKeyLoc(node), "the sun's position needs 'start' too");
  scenario.zenith = {.kind = Signal::SolarCosine,
                     .values = {getDegrees("latitude", 90),
                                getDegrees("longitude", 360),
                                scenario.start->unixTime}};
}

Meaning ScenarioReader::getMeaning(Value input) {
  auto op = input.getDefiningOp<InputOp>();
  StringRef unit = op ? op.getUnit().value_or("") : "";
  // The MCM's constants take their angle in radians.
  if (op && unit.empty() && op.getName().equals_insensitive("zenith"))
    unit = Meaning::radians;
  return {Dimension::Input, nullptr, unit};
}

void ScenarioReader::readInputs(const Node &node) {
  for (const Node &item : getMap(node)) {
    // An earlier release may have left this rate to the host.
    if (unsigned reaction = 0;
        !names.findInput(item.key) && StringRef(item.key).starts_with("K.") &&
        llvm::to_integer(StringRef(item.key).drop_front(2), reaction, 10) &&
        reaction >= 1 &&
        reaction <= llvm::range_size(scenario.mechanism.getOps<ReactionOp>())) {
      emitWarning(getKeyLoc(item)) << "no rate uses '" << item.key << "'";
      continue;
    }
    Value input = getInput(item.key, getKeyLoc(item));
    if (!input)
      return;
    if (scenario.inputs.contains(input))
      fail(getKeyLoc(item), "input '" + item.key + "' is given twice");
    scenario.inputs[input] = readSignal(item, getMeaning(input));
  }
}

void ScenarioReader::readOtherInputs(const Node &node) {
  Signal value = Signal::getConstant(getNumber(node));
  for (Value input : names.inputNames.keys())
    scenario.inputs.try_emplace(input, value);
}

void ScenarioReader::readHeld(const Node &node) {
  for (const Node &item : getMap(node))
    if (names.findSpecies(item.key))
      if (SpeciesOp species = getSpecies(item.key, getKeyLoc(item)))
        scenario.held[species] =
            readSignal(item, {Dimension::Concentration, species});
  for (const Node &item : getMap(node))
    if (!names.findSpecies(item.key))
      holdFamily(item, getFamily(item.key, getKeyLoc(item)));
}

void ScenarioReader::holdFamily(const Node &node, const Family &family) {
  requireIntegrated(family, getKeyLoc(node));
  for (Term member : family.members)
    if (scenario.isInHeldFamily(member.species))
      fail(getKeyLoc(node), "species '" + member.getSpeciesOp().getName() +
                                "' is in another family that is held");
  Signal total = readSignal(node, Dimension::Concentration);
  if (llvm::is_contained(total.values, 0))
    fail(
        getLoc(node),
        "a family that is held must stay above 0, or its proportions are lost");
  scenario.heldFamilies.push_back({family, total});
}

void ScenarioReader::supplyWater() {
  if (hasFailed || (!scenario.humidity && !scenario.dewPoint))
    return;
  if (!scenario.hasAir())
    return fail(scenario.loc, "the water vapour needs 'pressure' or 'air' too");
  supply("H2O", {.kind = Signal::Water,
                 .unit = &AmountUnit::get(ConcentrationUnit::MoleculesPerCm3)});
  supply("XLW", {.kind = Signal::Water});
}

void ScenarioReader::readInitial(const Node &node) {
  for (const Node &item : getMap(node)) {
    SpeciesOp species = getSpecies(item.key, getKeyLoc(item));
    if (!species)
      return;
    if (scenario.held.contains(species))
      fail(getKeyLoc(item),
           "species '" + item.key + "' is held, which sets its start too");
    scenario.initial[species] =
        readConstant(item, {Dimension::Concentration, species});
  }
}

void ScenarioReader::readExchanges(const Node &node, Dimension dimension,
                                   Signals &signals) {
  for (const Node &item : getMap(node)) {
    SpeciesOp species = getSpecies(item.key, getKeyLoc(item));
    if (!species)
      return;
    requireIntegrated({item.key, {{species}}}, getKeyLoc(item));
    if (species.getKind() == SpeciesKind::Counting)
      fail(getKeyLoc(item), "species '" + item.key + "' only counts reactions");
    signals[species] = readSignal(item, {dimension, species});
  }
}

void ScenarioReader::readDilution(const Node &node) {
  checkKeys(node, {"rate", "background"});
  scenario.dilution = readSignal(require(node, "rate"), Dimension::Frequency);
  if (const Node *background = node.find("background"))
    readExchanges(*background, Dimension::Concentration, scenario.background);
}

void ScenarioReader::readFamilies(const Node &node) {
  for (const Node &item : getMap(node)) {
    if (names.findSpecies(item.key))
      fail(getKeyLoc(item), "'" + item.key + "' is the name of a species");
    Family family{item.key};
    DenseSet<Value> members;
    bool hasWeights = item.kind == Node::Map;
    for (const Node &member : hasWeights ? getMap(item) : getList(item)) {
      StringRef name = hasWeights ? member.key : getText(member);
      SpeciesOp species =
          getSpecies(name, hasWeights ? getKeyLoc(member) : getLoc(member));
      if (!species)
        return;
      double weight = hasWeights ? getNumber(member) : 1;
      if (weight <= 0)
        fail(getLoc(member), "a weight must be above 0");
      if (!members.insert(species).second)
        fail(getLoc(member), "species '" + name + "' is listed twice");
      family.members.push_back({species, weight});
    }
    if (members.empty())
      fail(getKeyLoc(item), "family '" + item.key + "' has no species");
    scenario.families.push_back(family);
  }
}

LogicalResult ScenarioReader::read(llvm::SourceMgr &sources) {
  Node root = parse(sources);
  scenario.loc = getLoc(root);
  // First, since a later version may have keys that this one does not know.
  if (const Node &version = require(root, "version"); getText(version) != "1")
    fail(getLoc(version), "this release reads scenarios of version 1, not '" +
                              version.text + "'");
  checkKeys(root, {"version",      "title",        "start",      "duration",
                   "place",        "conditions",   "expansion",  "inputs",
                   "other-inputs", "initial",      "held",       "emissions",
                   "losses",       "dilution",     "families",   "molar-masses",
                   "photolysis",   "initial-from", "deposition", "fluxes",
                   "injections",   "spin-up",      "sweep",      "output",
                   "plots",        "ensemble",     "observed"});
  scenario.duration = readPositiveTime(require(root, "duration"));
  scenario.expands = true;

  // Each section may rely on those above it.
  auto section = [&](StringRef key, auto reader) {
    const Node *node = hasFailed ? nullptr : root.find(key);
    if constexpr (std::is_member_pointer_v<decltype(reader)>) {
      if (node)
        (this->*reader)(*node);
    } else if (node) {
      reader(*node);
    }
  };
  section("title", [&](const Node &node) {
    scenario.title = node.kind == Node::Null ? "" : getText(node);
  });
  section("molar-masses", &ScenarioReader::readMolarMasses);
  section("start", &ScenarioReader::readStart);
  section("conditions", &ScenarioReader::readConditions);
  section("place", &ScenarioReader::readPlace);
  section("expansion", [&](const Node &node) {
    scenario.expands = getFlag(node);
    if (!scenario.expands && scenario.getMechanismUnit().isMixingRatio)
      fail(getLoc(node), "a mechanism in ppm always keeps its mixing ratios");
  });
  section("families", &ScenarioReader::readFamilies);
  section("inputs", &ScenarioReader::readInputs);
  section("photolysis", &ScenarioReader::readPhotolysis);
  section("held", &ScenarioReader::readHeld);
  section("initial", &ScenarioReader::readInitial);
  supplyWater();
  section("initial-from", &ScenarioReader::readEarlierResult);
  section("other-inputs", &ScenarioReader::readOtherInputs);
  section("emissions", [&](const Node &node) {
    readExchanges(node, Dimension::Emission, scenario.emissions);
  });
  section("losses", [&](const Node &node) {
    readExchanges(node, Dimension::Frequency, scenario.losses);
  });
  for (auto [key, dimension, signals] :
       {std::tuple("deposition", Dimension::Velocity, &scenario.deposition),
        {"fluxes", Dimension::Flux, &scenario.fluxes}})
    section(key, [&](const Node &node) {
      if (!scenario.mixingHeight)
        fail(getKeyLoc(node), "this needs 'mixing-height' under 'conditions'");
      readExchanges(node, dimension, *signals);
    });
  section("dilution", &ScenarioReader::readDilution);
  section("injections", &ScenarioReader::readInjections);
  section("sweep", &ScenarioReader::readSweep);
  section("ensemble", &ScenarioReader::readEnsemble);
  supplyAir();
  section("output", &ScenarioReader::readOutput);
  if (scenario.outputs.empty()) {
    listAllSpecies(scenario);
    for (auto [index, family] : llvm::enumerate(scenario.outputs))
      outputIndices[family.name] = index;
  }
  section("plots", [&](const Node &node) {
    for (const Node &panel : getList(node))
      readPanel(panel);
  });
  section("observed", &ScenarioReader::readObserved);
  section("spin-up", &ScenarioReader::readSpinUp);
  return failure(hasFailed);
}

LogicalResult box::readScenario(StringRef path, llvm::SourceMgr &sources,
                                Scenario &scenario) {
  return ScenarioReader(path, scenario).read(sources);
}
