//===- ReadAtChem.cpp - The run that an AtChem2 model describes -----------===//
//
// The meanings and the defaults are those of AtChem2 1.3 (Sommariva et al.,
// 2020), with its own formulas for the sun and for water vapour.
//
//===----------------------------------------------------------------------===//

#include "AtChemSun.h"
#include "Date.h"
#include "SignalReader.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"
#include "chem/Support/Text.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::box;

namespace {
struct Word {
  std::string text;
  Location loc;
};
using Line = SmallVector<Word, 3>;

class AtChemReader : SignalReader {
public:
  AtChemReader(StringRef folder, Scenario &scenario)
      : SignalReader(folder, scenario), folder(folder) {}
  LogicalResult read();

private:
  std::vector<Line> readLines(const Twine &name, size_t leastWords,
                              std::optional<Location> neededBy = std::nullopt);
  double getNumber(const Word &word);
  Signal getConstant(const Word &word, Dimension dimension, double factor = 1);
  Signal readConstraint(StringRef kind, const Word &name, Dimension dimension,
                        double factor = 1);
  SpeciesOp findSpecies(const Word &name);
  SpeciesOp requireSpecies(const Word &name);
  void give(StringRef name, const Signal &signal);

  void readModelParameters();
  void readTolerances();
  void readEnvironment();
  std::optional<Signal> readSetting(StringRef name, Dimension dimension,
                                    double factor = 1);
  void readWater();
  void placeSun();
  std::map<std::string, Signal> readClearSky();
  void readLightScale(const std::map<std::string, Signal> &clearSky,
                      const std::map<std::string, Signal> &measured);
  void readLight();
  void readSpecies();
  void readOutputs();

  std::string folder;
  AtChemSun sun;
  Signal::Kind speciesKind = Signal::Lines, conditionsKind = Signal::Lines;
  /// Each environment variable's setting, by its name in capitals.
  std::map<std::string, Word, std::less<>> settings;
};
} // namespace

static bool says(const Word &word, StringRef text) {
  return StringRef(word.text).equals_insensitive(text);
}

//===----------------------------------------------------------------------===//
// Files
//===----------------------------------------------------------------------===//

/// As Fortran's list-directed input reads them: what follows the words that are
/// needed is a comment. A file that nothing needs may be absent.
std::vector<Line> AtChemReader::readLines(const Twine &name, size_t leastWords,
                                          std::optional<Location> neededBy) {
  SmallString<128> file(folder);
  llvm::sys::path::append(file, name);
  if (hasFailed || (!neededBy && !llvm::sys::fs::exists(file)))
    return {};
  auto buffer = readTextFile(file);
  if (!buffer) {
    fail(neededBy.value_or(UnknownLoc::get(context)),
         toString(buffer.takeError()));
    return {};
  }
  scenario.dataFiles.emplace_back(file);
  std::vector<Line> lines;
  unsigned number = 0;
  for (StringRef text : llvm::split((*buffer)->getBuffer(), '\n')) {
    ++number;
    // Beside blanks, a comma between digits is a decimal one, and is refused.
    StringRef separators =
        text.trim().find_first_of(" \t") == StringRef::npos ? "," : " \t";
    SmallVector<StringRef> words;
    llvm::SplitString(text.trim(), words, separators);
    Line line;
    for (StringRef word : words)
      if (StringRef bare = word.trim(",\"'"); !bare.empty())
        line.push_back(
            {bare.str(), FileLineColLoc::get(context, file, number,
                                             word.data() - text.data() + 1)});
    if (!line.empty() && line.size() < leastWords) {
      fail(line.back().loc, "this line needs " + Twine(leastWords) + " items");
      return {};
    }
    if (!line.empty())
      lines.push_back(std::move(line));
  }
  return lines;
}

double AtChemReader::getNumber(const Word &word) {
  std::optional<double> number = parseNumber(word.text);
  if (number && std::isfinite(*number))
    return *number;
  fail(word.loc, "expected a number, but found '" + word.text + "'");
  return 1;
}

Signal AtChemReader::getConstant(const Word &word, Dimension dimension,
                                 double factor) {
  Signal signal{.times = {0}};
  addValue(signal, factor * getNumber(word), word.loc, dimension);
  return signal;
}

Signal AtChemReader::readConstraint(StringRef kind, const Word &name,
                                    Dimension dimension, double factor) {
  Signal signal{kind == "species" ? speciesKind : conditionsKind};
  bool mayHaveNoise = kind != "environment";
  std::vector<Location> locs;
  for (const Line &line :
       readLines("../constraints/" + kind + "/" + name.text, 2, name.loc)) {
    addTime(signal, getNumber(line[0]), line[0].loc);
    addValue(signal, factor * getNumber(line[1]),
             locs.emplace_back(line[1].loc),
             mayHaveNoise ? Dimension::Input : dimension);
  }
  if (locs.empty())
    fail(name.loc, "the file of '" + name.text + "' has no values");
  else if (signal.times.front() > scenario.begin)
    fail(locs.front(), "the run starts at " + formatNumber(scenario.begin) +
                           " s, before this first value");
  if (hasFailed)
    return Signal::getConstant(1);
  if (mayHaveNoise)
    clipNoise(signal, locs);
  if (signal.kind == Signal::Lines &&
      signal.times.back() < scenario.begin + *scenario.duration)
    emitWarning(locs.back())
        << "the run goes on after this last value, which is kept as in AtChem2";
  return signal;
}

/// AtChem2 passes over an unknown name here too.
SpeciesOp AtChemReader::findSpecies(const Word &name) {
  SpeciesOp species = names.findSpecies(name.text);
  if (species && !species.getRule())
    return species;
  SmallVector<StringRef> known;
  for (auto op : scenario.mechanism.getOps<SpeciesOp>())
    known.push_back(op.getName());
  emitWarning(name.loc) << "the mechanism has no species '" << name.text
                        << "', so this line is passed over"
                        << suggestName(name.text, known);
  return nullptr;
}

SpeciesOp AtChemReader::requireSpecies(const Word &name) {
  SpeciesOp species =
      hasFailed ? nullptr : names.getSpecies(name.text, name.loc);
  hasFailed = !species;
  if (species && scenario.held.contains(species))
    fail(name.loc, "species '" + name.text + "' is already constrained");
  return species;
}

/// The rates are Fortran to AtChem2, so their names have no case.
void AtChemReader::give(StringRef name, const Signal &signal) {
  for (auto &[input, own] : names.inputNames)
    if (name.equals_insensitive(own))
      scenario.inputs[input] = signal;
}

//===----------------------------------------------------------------------===//
// Parameters and the environment
//===----------------------------------------------------------------------===//

void AtChemReader::readModelParameters() {
  enum {
    Steps,
    Step,
    SpeciesMethod,
    ConditionsMethod,
    Begin = 5,
    Latitude = 7,
    Longitude,
    Day,
    Month,
    Year
  };
  std::vector<Line> lines =
      readLines("model.parameters", 1, UnknownLoc::get(context));
  if (lines.size() <= Year)
    return fail(scenario.loc, "this file needs a value on each of 12 lines");
  auto get = [&](unsigned index, double least, double greatest,
                 bool isWhole = false) {
    const Word &word = lines[index][0];
    double value = getNumber(word);
    if (value >= least && value <= greatest &&
        (!isWhole || value == std::trunc(value)))
      return value;
    fail(word.loc, Twine("expected a ") + (isWhole ? "whole " : "") +
                       "number from " + formatNumber(least) + " to " +
                       formatNumber(greatest));
    return least;
  };
  double count = get(Steps, 1, 1e7, /*isWhole=*/true);
  scenario.interval = sun.step = get(Step, 1e-9, 1e9);
  scenario.duration = count * sun.step;
  for (auto [index, kind] : {std::pair(SpeciesMethod, &speciesKind),
                             {ConditionsMethod, &conditionsKind}})
    *kind =
        get(index, 1, 2, /*isWhole=*/true) == 1 ? Signal::Steps : Signal::Lines;
  scenario.begin = sun.begin = get(Begin, -1e9, 1e9);
  sun.latitude = get(Latitude, -90, 90);
  sun.longitude = get(Longitude, -360, 360);
  Date date{.year = int(get(Year, 1, 9999, /*isWhole=*/true)),
            .month = int(get(Month, 1, 12, /*isWhole=*/true)),
            .day = int(get(Day, 1, 31, /*isWhole=*/true))};
  if (!date.exists())
    return fail(lines[Day][0].loc, "the calendar has no day " + date.getDay());
  if (*scenario.duration > 150 * 365 * 86400.0)
    fail(lines[Steps][0].loc, "the run is over 150 years long");
  scenario.start = {date.getDay(), "00:00:00", "+00:00", 0,
                    date.getUnixTime(0)};
  sun.midnight = scenario.start->unixTime;
}

/// The other parameters are CVODE's own.
void AtChemReader::readTolerances() {
  std::vector<Line> lines = readLines("solver.parameters", 1);
  for (auto [line, tolerances] :
       llvm::zip(lines, std::array{&scenario.atol, &scenario.rtol})) {
    Tolerance tolerance{getNumber(line[0]), line[0].loc};
    for (auto species : scenario.mechanism.getOps<SpeciesOp>())
      tolerances->insert({species, tolerance});
  }
}

/// Returns nothing for `NOTUSED`. The rates may read the value as it is given.
std::optional<Signal>
AtChemReader::readSetting(StringRef name, Dimension dimension, double factor) {
  auto found = settings.find(name);
  if (found == settings.end() || says(found->second, "NOTUSED"))
    return std::nullopt;
  const Word &value = found->second;
  Signal signal =
      says(value, "CONSTRAINED")
          ? readConstraint(name == "JFAC" ? "photolysis" : "environment",
                           {name.str(), value.loc}, dimension, factor)
          : getConstant(value, dimension, factor);
  Signal asGiven = signal;
  for (double &number : asGiven.values)
    number /= factor;
  give(name, asGiven);
  return signal;
}

void AtChemReader::readWater() {
  // Vaisala's Humidity Conversion Formulas (2013).
  scenario.saturation = {611.6441, 7.591386 * std::numbers::ln10, 240.7263,
                         /*isPerDryAir=*/true};
  scenario.humidity = readSetting("RH", Dimension::Humidity, 0.01);
  const Word &water = settings.at("H2O");
  if (!says(water, "CALC")) {
    if (!readSetting("H2O", Dimension::Concentration))
      give("H2O", Signal::getConstant(3.91e17));
  } else if (scenario.humidity) {
    give("H2O", {.kind = Signal::Water, .unit = &scenario.getMechanismUnit()});
  } else {
    fail(water.loc, "computing 'H2O' needs 'RH'");
  }
}

void AtChemReader::placeSun() {
  if (!says(settings.at("DEC"), "CALC"))
    sun.declination = readSetting("DEC", Dimension::Input)
                          .value_or(Signal::getConstant(0.41));
  if (hasFailed)
    return;
  give("DEC", sun.getDeclinations(*scenario.duration));
  scenario.zenith = sun.getCosine(*scenario.duration);
  scenario.leastCosine = 0.01;
}

void AtChemReader::readEnvironment() {
  constexpr StringRef known[] = {"TEMP",     "PRESS",  "RH",   "H2O",  "DEC",
                                 "BLHEIGHT", "DILUTE", "JFAC", "ROOF", "ASA"};
  for (const Line &line :
       readLines("environmentVariables.config", 3, UnknownLoc::get(context))) {
    std::string name = StringRef(line[1].text).upper();
    if (!llvm::is_contained(known, name))
      fail(line[1].loc, "AtChem2 has no environment variable '" + line[1].text +
                            "'" + suggestName(name, known));
    if (!settings.try_emplace(name, line[2]).second)
      fail(line[1].loc, "'" + name + "' is given twice");
  }
  // Older models have no ASA, which is the last.
  for (StringRef name : ArrayRef(known).drop_back())
    if (!settings.contains(name))
      fail(FileLineColLoc::get(context, folder + "/environmentVariables.config",
                               1, 1),
           "this file has no line for '" + name + "'");
  if (hasFailed)
    return;
  // The defaults are AtChem2's.
  scenario.temperature = readSetting("TEMP", Dimension::Temperature)
                             .value_or(Signal::getConstant(298.15));
  give("PRESS", Signal::getConstant(1013.25));
  scenario.pressure = readSetting("PRESS", Dimension::Pressure, 100)
                          .value_or(Signal::getConstant(101325));
  scenario.dilution = readSetting("DILUTE", Dimension::Frequency);
  readSetting("BLHEIGHT", Dimension::Height);
  readSetting("ASA", Dimension::Factor);
  std::vector<double> span{scenario.begin, scenario.begin + *scenario.duration};
  give("t", {Signal::Lines, span, span});
  readWater();
  placeSun();
}

//===----------------------------------------------------------------------===//
// Light
//===----------------------------------------------------------------------===//

/// A model that has been built has the table of its version of the MCM.
std::map<std::string, Signal> AtChemReader::readClearSky() {
  std::vector<Line> lines = readLines("../sharedlib/photolysis-rates", 6);
  if (lines.empty())
    return getMcmLight();
  std::map<std::string, Signal> light;
  for (const Line &line : llvm::drop_begin(lines)) {
    Signal &signal = light["J(" + formatNumber(getNumber(line[0])) + ")"];
    signal = {Signal::Sunlit};
    for (unsigned i : {1, 2, 3})
      addValue(signal, getNumber(line[i]) * (i == 1 ? getNumber(line[5]) : 1),
               line[i].loc, Dimension::Factor);
  }
  return light;
}

/// `J4` is the input `J(4)`.
static std::string getLightName(StringRef name) {
  return name.consume_front_insensitive("J") ? "J(" + name.str() + ")" : "";
}

void AtChemReader::readLightScale(
    const std::map<std::string, Signal> &clearSky,
    const std::map<std::string, Signal> &measured) {
  const Word &factor = settings.at("JFAC");
  std::string name = getLightName(factor.text);
  if (name.empty()) {
    scenario.lightScale = readSetting("JFAC", Dimension::Factor);
  } else if (clearSky.contains(name) && measured.contains(name)) {
    scenario.lightScale = measured.at(name);
    scenario.lightReference = clearSky.at(name);
    scenario.leastLightShare = 0;
    return;
  } else {
    fail(factor.loc,
         "this frequency must be one of the MCM's, and be listed in "
         "photolysisConstrained.config");
  }
  give("JFAC", scenario.lightScale.value_or(Signal::getConstant(1)));
}

void AtChemReader::readLight() {
  const Word &roof = settings.at("ROOF");
  bool isOpen = says(roof, "OPEN");
  if (!isOpen && !says(roof, "CLOSED"))
    fail(roof.loc, "expected 'OPEN' or 'CLOSED'");
  give("ROOFOPEN", Signal::getConstant(isOpen));

  // Constant frequencies put out all other light.
  std::map<std::string, Signal> clearSky = readClearSky(), given;
  std::vector<Line> constants = readLines("photolysisConstant.config", 2);
  for (const Line &line : constants)
    given["J(" + formatNumber(getNumber(line[0])) + ")"] =
        getConstant(line[1], Dimension::Frequency);
  if (constants.empty())
    for (const Line &line : readLines("photolysisConstrained.config", 1)) {
      std::string name = getLightName(line[0].text);
      if (!clearSky.contains(name) && !names.findInput(name))
        fail(line[0].loc, "expected a photolysis frequency, such as J4");
      given[name] = readConstraint("photolysis", line[0], Dimension::Frequency);
    }
  readLightScale(clearSky, given);
  for (auto &[name, signal] : clearSky) {
    signal.isScaledLight = true;
    give(name, isOpen && constants.empty() ? signal : Signal::getConstant(0));
  }
  for (auto &[name, signal] : given)
    give(name, signal);
}

//===----------------------------------------------------------------------===//
// Species
//===----------------------------------------------------------------------===//

void AtChemReader::readSpecies() {
  for (const Line &line : readLines("speciesConstrained.config", 1))
    if (SpeciesOp species = requireSpecies(line[0]))
      scenario.held[species] =
          readConstraint("species", line[0], Dimension::Concentration);
  for (const Line &line : readLines("speciesConstant.config", 2))
    if (SpeciesOp species = requireSpecies(line[0]))
      scenario.held[species] = getConstant(line[1], Dimension::Concentration);
  for (const Line &line :
       readLines("initialConcentrations.config", 2, UnknownLoc::get(context))) {
    Signal amount = getConstant(line[1], Dimension::Concentration);
    SpeciesOp species = hasFailed ? nullptr : findSpecies(line[0]);
    if (species && !scenario.held.contains(species))
      scenario.initial[species] = amount;
  }
}

void AtChemReader::readOutputs() {
  for (auto [file, families] :
       {std::pair("outputSpecies.config", &scenario.outputs),
        {"outputRates.config", &scenario.budgets}}) {
    DenseSet<Value> seen;
    for (const Line &line : readLines(file, 1)) {
      SpeciesOp species = findSpecies(line[0]);
      if (species && seen.insert(species).second &&
          (families == &scenario.outputs || scenario.isIntegrated(species)))
        families->push_back({line[0].text, {{species}}});
    }
  }
}

LogicalResult AtChemReader::read() {
  scenario.loc =
      FileLineColLoc::get(context, folder + "/model.parameters", 1, 1);
  if (scenario.mechanism.getUnit() != ConcentrationUnit::MoleculesPerCm3)
    fail(scenario.loc, "AtChem2 needs a mechanism in molecules/cm3");
  readModelParameters();
  if (hasFailed)
    return failure();
  readTolerances();
  readEnvironment();
  if (hasFailed)
    return failure();
  readLight();
  readSpecies();
  supplyAir();
  readOutputs();

  Layout layout(scenario.mechanism);
  for (auto &[input, name] : names.inputNames)
    if (layout.isNeeded(input) && !scenario.inputs.contains(input))
      fail(input.getLoc(), "a rate reads '" + name +
                               "', to which this AtChem2 model gives no value");
  return failure(hasFailed);
}

std::optional<std::string> box::findAtChemModel(StringRef mechanismPath) {
  StringRef parent = llvm::sys::path::parent_path(mechanismPath);
  for (StringRef part : {"configuration", ""}) {
    SmallString<128> folder(parent.empty() && part.empty() ? "." : parent);
    if (!part.empty())
      llvm::sys::path::append(folder, part);
    if (llvm::sys::fs::exists(folder + "/model.parameters"))
      return std::string(folder);
  }
  return std::nullopt;
}

LogicalResult box::readAtChemModel(StringRef configuration,
                                   Scenario &scenario) {
  return AtChemReader(configuration, scenario).read();
}
