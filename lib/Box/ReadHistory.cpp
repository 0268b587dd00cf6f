//===- ReadHistory.cpp - Restarts, injections and spin-up -----------------===//

#include "ScenarioReader.h"

#include "chem/Run/Csv.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

/// Takes the last row of a time series that Chem wrote.
void ScenarioReader::readEarlierResult(const Node &node) {
  std::string file = getPath(node);
  if (hasFailed)
    return;
  scenario.dataFiles.push_back(file);
  std::optional<CsvReader> csv =
      CsvReader::open(file, context, [](StringRef heading) {
        return heading.starts_with_insensitive("CONC.");
      });
  if (hasFailed = !csv; hasFailed)
    return;
  const CsvReader::Row &header = csv->getHeader();
  auto hasColumn = [&](StringRef start) {
    return llvm::any_of(header, [&](const CsvReader::Field &field) {
      return StringRef(field.text).starts_with_insensitive(start);
    });
  };
  if (!hasColumn("time") || hasColumn("SWEEP."))
    return fail(csv->getLoc(header[0]),
                "expected the time series of one box, which has a column "
                "'time' and none for a sweep");
  CsvReader::Row last;
  for (CsvReader::Row row;
       !(hasFailed = failed(csv->readRow(row))) && !row.empty();)
    last = row;
  if (last.empty())
    return fail(csv->getLoc(header[0]), "this file has no rows");

  for (auto [column, field] : llvm::enumerate(header)) {
    auto [name, unit] = splitHeading(field.text);
    if (hasFailed || !name.consume_front_insensitive("CONC.") ||
        (names.isFamily(name) && !names.findSpecies(name)))
      continue;
    SpeciesOp species = getSpecies(name, csv->getLoc(field));
    std::optional<double> value =
        species ? csv->getNumber(last, column) : std::nullopt;
    if (hasFailed = !value; hasFailed)
      return;
    Scale scale =
        getScale(unit, csv->getLoc(field), {Dimension::Concentration, species});
    Signal signal{.times = {0}, .unit = scale.amount};
    // The solver may leave a value just below 0.
    addValue(signal, scale.apply(*value < 0 ? 0 : *value),
             csv->getLoc(last[column]), Dimension::Concentration);
    if (!scenario.held.contains(species))
      scenario.initial.try_emplace(species, signal);
  }
}

void ScenarioReader::readInjections(const Node &node) {
  for (const Node &injection : getList(node)) {
    checkKeys(injection, {"at", "add"});
    const Node &when = require(injection, "at");
    double time = readPositiveTime(when);
    if (time > scenario.duration)
      fail(getLoc(when), "this time is after the end of the run");
    for (const Node &item : getMap(require(injection, "add"))) {
      SpeciesOp species = getSpecies(item.key, getKeyLoc(item));
      if (!species)
        return;
      requireIntegrated({item.key, {{species}}}, getKeyLoc(item));
      scenario.injections.emplace(
          time, std::pair(species, readConstant(item, {Dimension::Concentration,
                                                       species})));
    }
  }
}

void ScenarioReader::readSpinUp(const Node &node) {
  checkKeys(node, {"tolerance", "most-runs"});
  Scenario::SpinUp &spinUp = scenario.spinUp.emplace();
  if (const Node *given = node.find("tolerance")) {
    spinUp.tolerance = getNumber(*given);
    if (spinUp.tolerance <= 0 || spinUp.tolerance >= 1)
      fail(getLoc(*given), "the tolerance must be between 0 and 1");
  }
  if (const Node *given = node.find("most-runs");
      given && (getText(*given).getAsInteger(10, spinUp.mostRuns) ||
                spinUp.mostRuns < 1 || spinUp.mostRuns > 10'000))
    fail(getLoc(*given), "expected a whole number from 1 to 10000");
}
