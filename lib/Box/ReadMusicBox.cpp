//===- ReadMusicBox.cpp - The run that a MusicBox file describes ----------===//

#include "TreeReader.h"

#include "chem/Box/Names.h"
#include "chem/Run/Csv.h"
#include "chem/Support/Spelling.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

constexpr StringLiteral optionsKey = "box model options", timeKey = "time.s",
                        temperatureKey = "ENV.temperature.K",
                        pressureKey = "ENV.pressure.Pa";

bool box::isMusicBoxRun(StringRef text) { return text.contains(optionsKey); }

/// The powers of mol, m and s.
using Powers = std::array<int, 3>;

/// Reads a unit such as `mol m-3 s-1` or `mol/m^3/s`. Returns nothing if it has
/// any factor but mol, m, s and a count.
static std::optional<Powers> parseSiUnit(StringRef unit) {
  Powers powers{};
  while (!(unit = unit.ltrim(" .*_")).empty()) {
    int sign = unit.consume_front("/") ? -1 : 1, power = 1;
    unit = unit.ltrim();
    if (unit.consume_front("#") || unit.consume_front("1"))
      continue;
    StringRef symbol = unit.take_while(llvm::isAlpha);
    unit = unit.drop_front(symbol.size()).ltrim("^*");
    if (unit.starts_with("-") || (!unit.empty() && llvm::isDigit(unit[0])))
      if (unit.consumeInteger(10, power) || power < -99 || power > 99)
        return std::nullopt;
    if (symbol == "mol" || symbol == "m" || symbol == "s" || symbol == "sec")
      powers[symbol == "mol" ? 0 : symbol == "m" ? 1 : 2] += sign * power;
    else if (!llvm::is_contained({"particles", "unitless", "none"}, symbol))
      return std::nullopt;
  }
  return powers;
}

/// MusicBox reads no unit: it takes every value to be in mol, m and s. If
/// `unit` says otherwise of the input with this name, returns the unit that is
/// needed.
static std::optional<StringRef> findNeededUnit(StringRef name, StringRef unit) {
  std::optional<Powers> powers = parseSiUnit(unit);
  auto unless = [&](bool fits, StringRef needed) {
    return fits || unit.empty() ? std::nullopt : std::optional(needed);
  };
  bool isPerSecond = powers == Powers{0, 0, -1};
  // MusicBox's own examples label emissions `s-1`.
  if (name.starts_with("EMIS."))
    return unless(isPerSecond || powers == Powers{1, -3, -1}, "'mol m-3 s-1'");
  if (name.starts_with("SURF."))
    return name.ends_with("[m]")
               ? unless(powers == Powers{0, 1, 0}, "'m'")
               : unless(powers == Powers{0, -3, 0}, "'# m-3'");
  // The scaling factor may hold any part of the unit.
  if (name.starts_with("USER."))
    return unless(powers && (*powers)[1] == -3 * (*powers)[0],
                  "made of 'mol m-3' and 's'");
  return unless(isPerSecond, "'s-1'");
}

namespace {
class MusicBoxReader : TreeReader {
public:
  MusicBoxReader(StringRef path, Scenario &scenario)
      : TreeReader(path, scenario.loc.getContext()), scenario(scenario),
        names(scenario) {}
  LogicalResult read(llvm::SourceMgr &sources);

private:
  /// Values by time. Of two for the same time, the later one read counts.
  using Column = std::map<double, double>;

  double readTime(const Node &options, StringRef name);
  Value findInput(StringRef heading, Location loc);
  Column *findColumn(StringRef heading, Location loc);
  void refuseUnit(StringRef heading, const Twine &needed, Location loc) {
    fail(loc, "the unit of column '" + heading + "' must be " + needed);
  }
  void addRow(ArrayRef<Column *> columns,
              function_ref<std::optional<double>(size_t)> getField,
              Location loc);
  void readFile(const Node &name);
  void readBlock(const Node &block);
  Signal getSignal(const Column &column, double fallback, StringRef name);

  Scenario &scenario;
  Names names;
  Column times, temperature, pressure;
  /// A `std::map`, whose entries stay where they are.
  std::map<void *, Column> columns;
  std::vector<std::string> unread, defaulted;
};
} // namespace

/// Reads a key such as `simulation length [hr]`.
double MusicBoxReader::readTime(const Node &options, StringRef name) {
  for (const Node &item : getMap(options)) {
    StringRef unit = item.key;
    if (!unit.consume_front(name) || !unit.consume_front(" [") ||
        !unit.consume_back("]"))
      continue;
    std::optional<Scale> scale = Scale::parse(unit, Dimension::Time);
    double time = scale ? scale->apply(getNumber(item)) : 0;
    if (!(time > 0) || std::isinf(time))
      fail(getKeyLoc(item),
           "expected a time above 0, in sec, min, hour or day");
    return time;
  }
  return getNumber(require(options, (name + " [sec]").str()));
}

/// Returns null if the mechanism has no such input.
Value MusicBoxReader::findInput(StringRef heading, Location loc) {
  if (Value input = names.findInput(heading))
    return input;
  // Both the name and the unit may have dots, so each is tried from the right.
  for (size_t end = heading.size();
       (end = heading.take_front(end).find_last_of(".[")) != StringRef::npos;) {
    // The names of a surface's inputs end in their units.
    for (StringRef suffix : {"", " [m]", " [# m-3]"}) {
      Value input = names.findInput((heading.take_front(end) + suffix).str());
      if (!input)
        continue;
      if (std::optional<StringRef> needed = findNeededUnit(
              names.inputNames.lookup(input), heading.substr(end).trim(".[] ")))
        refuseUnit(heading, *needed, loc);
      return input;
    }
  }
  return nullptr;
}

/// A heading is a prefix, a name and a unit, joined by dots. Returns null if
/// the column is not read.
MusicBoxReader::Column *MusicBoxReader::findColumn(StringRef heading,
                                                   Location loc) {
  if (heading == timeKey)
    return &times;
  if (heading == temperatureKey || heading == pressureKey)
    return heading == pressureKey ? &pressure : &temperature;
  for (StringRef key : {temperatureKey, pressureKey})
    if (auto [name, unit] = key.rsplit('.');
        heading.starts_with((name + ".").str()))
      refuseUnit(heading, "'" + unit + "'", loc);

  Value target;
  if (StringRef rest = heading; rest.consume_front("CONC.")) {
    auto [name, unit] = names.findSpecies(rest) ? std::pair(rest, StringRef())
                                                : rest.rsplit('.');
    if (!unit.empty() && unit != "mol m-3")
      refuseUnit(heading, "'mol m-3'", loc);
    SpeciesOp species = names.findSpecies(name);
    if (!species && !hasFailed)
      hasFailed = !names.getSpecies(name, loc);
    else if (species && !species.getRule())
      target = species;
  } else if (llvm::is_contained(
                 {"ENV", "EMIS", "PHOTO", "LOSS", "USER", "SURF"},
                 heading.split('.').first)) {
    target = findInput(heading, loc);
  } else {
    fail(loc, "unknown column '" + heading + "'");
  }
  if (target)
    return &columns[target.getAsOpaquePointer()];
  unread.push_back(heading.str());
  return nullptr;
}

void MusicBoxReader::addRow(
    ArrayRef<Column *> row,
    function_ref<std::optional<double>(size_t)> getField, Location loc) {
  size_t timeColumn = llvm::find(row, &times) - row.begin();
  std::optional<double> time;
  if (timeColumn < row.size())
    time = getField(timeColumn);
  if (!time || !std::isfinite(*time))
    return fail(loc, "this row has no '" + timeKey + "'");
  for (auto [index, column] : llvm::enumerate(row)) {
    std::optional<double> value = column ? getField(index) : std::nullopt;
    // To MusicBox, NaN is a gap.
    if (!value || std::isnan(*value))
      continue;
    if ((column == &temperature || column == &pressure) && *value <= 0)
      fail(loc, "the temperature and the pressure must be above 0");
    (*column)[*time] = *value;
  }
}

void MusicBoxReader::readFile(const Node &name) {
  std::string file = getPath(name);
  if (hasFailed)
    return;
  scenario.dataFiles.push_back(file);
  std::optional<CsvReader> csv = CsvReader::open(
      file, context, [](StringRef heading) { return heading == timeKey; });
  if (hasFailed = !csv; hasFailed)
    return;
  SmallVector<Column *> targets;
  for (const CsvReader::Field &heading : csv->getHeader())
    targets.push_back(findColumn(heading.text, csv->getLoc(heading)));
  for (CsvReader::Row row; !hasFailed;) {
    if (hasFailed = failed(csv->readRow(row)); hasFailed || row.empty())
      return;
    addRow(
        targets,
        [&](size_t index) -> std::optional<double> {
          if (hasFailed || row[index].text.empty())
            return std::nullopt;
          std::optional<double> number = csv->getNumber(row, index);
          hasFailed = !number;
          return number;
        },
        csv->getLoc(row.front()));
  }
}

void MusicBoxReader::readBlock(const Node &block) {
  SmallVector<Column *> targets;
  for (const Node &heading : getList(require(block, "headers")))
    targets.push_back(findColumn(getText(heading), getLoc(heading)));
  for (const Node &row : getList(require(block, "rows"))) {
    ArrayRef<Node> fields = getList(row);
    if (fields.size() != targets.size())
      return fail(getLoc(row), "this row has " + Twine(fields.size()) +
                                   " values, but there are " +
                                   Twine(targets.size()) + " headers");
    addRow(
        targets,
        [&](size_t index) -> std::optional<double> {
          if (fields[index].kind != Node::List &&
              fields[index].kind != Node::Map &&
              CsvReader::isGap(fields[index].text))
            return std::nullopt;
          return getNumber(fields[index]);
        },
        getLoc(row));
  }
}

Signal MusicBoxReader::getSignal(const Column &column, double fallback,
                                 StringRef name) {
  if (column.empty() || column.begin()->first > 0)
    defaulted.push_back(name.str());
  Signal signal = Signal::getConstant(fallback);
  for (auto [time, value] : column) {
    if (time > signal.times.back()) {
      signal.times.push_back(time);
      signal.values.emplace_back();
    }
    signal.values.back() = value;
  }
  return signal;
}

LogicalResult MusicBoxReader::read(llvm::SourceMgr &sources) {
  Node root = parse(sources);
  const Node &options = require(root, optionsKey),
             &conditions = require(root, "conditions");
  scenario.interval = readTime(options, "output time step");
  scenario.duration = readTime(options, "simulation length");
  for (const Node &item : getMap(conditions))
    if (item.key != "filepaths" && item.key != "data" &&
        !StringRef(item.key).contains("__"))
      fail(getKeyLoc(item), "unknown key '" + item.key + "'" +
                                suggestName(item.key, {"filepaths", "data"}));
  if (const Node *files = conditions.find("filepaths"))
    for (const Node &name : getList(*files))
      readFile(name);
  if (const Node *blocks = conditions.find("data"))
    for (const Node &block : getList(*blocks))
      readBlock(block);
  if (hasFailed)
    return failure();

  scenario.loc = getKeyLoc(conditions);
  scenario.temperature = getSignal(temperature, 298.15, temperatureKey);
  scenario.pressure = getSignal(pressure, 101325, pressureKey);
  for (auto &[input, name] : names.inputNames)
    scenario.inputs[input] =
        getSignal(columns[input.getAsOpaquePointer()], 0, name);
  for (auto species : scenario.mechanism.getOps<SpeciesOp>()) {
    for (auto [time, value] : columns[Value(species).getAsOpaquePointer()]) {
      if (time <= 0)
        scenario.initial[species] = Signal::getConstant(value);
      else
        scenario.resets[time][species] = value;
    }
  }

  if (!unread.empty())
    emitWarning(scenario.loc)
        << "the mechanism has no use for " << listNames(unread);
  if (!defaulted.empty())
    emitWarning(scenario.loc)
        << "there is no value at time 0 for " << listNames(defaulted)
        << "; as in MusicBox, the run starts with 298.15 K, 101325 Pa and "
           "rates of 0 for what is missing";
  return success();
}

LogicalResult box::readMusicBoxRun(StringRef path, llvm::SourceMgr &sources,
                                   Scenario &scenario) {
  return MusicBoxReader(path, scenario).read(sources);
}
