//===- Dataset.cpp - A run as arrays with named dimensions ----------------===//

#include "chem/Box/Dataset.h"

#include "chem/Version.h"

#include <cmath>
#include <numeric>

using namespace mlir;
using namespace chem;
using namespace chem::box;

namespace {
class Tabulator {
public:
  Tabulator(const Results &results, bool needsDate);

  void addObservations();
  void addBudgets();
  void addSensitivities();

  Dataset dataset;

private:
  Dataset::Variable &add(const Twine &name, ArrayRef<unsigned> dimensions,
                         const Twine &longName, StringRef unit = "");
  unsigned addDimension(const Twine &name, const Twine &longName,
                        StringRef unit = "");
  unsigned addTime(const Twine &name);
  void addSeries(StringRef name, StringRef unit,
                 function_ref<double(size_t box, size_t time)> get);
  void addConditions();
  std::string getUnit(const Probe &probe) const {
    return probe.kind == Probe::Rate ? (scenario.unit->udunits + " s-1").str()
                                     : probe.unit;
  }
  /// The sweep's dimensions, and then these.
  std::vector<unsigned> byBox(ArrayRef<unsigned> others) const {
    std::vector<unsigned> all(scenario.sweep.size());
    std::iota(all.begin(), all.end(), 0);
    llvm::append_range(all, others);
    return all;
  }

  const Results &results;
  const Scenario &scenario;
  std::optional<Start> start;
  unsigned timeAxis;
};
} // namespace

Dataset::Variable &Tabulator::add(const Twine &name,
                                  ArrayRef<unsigned> dimensions,
                                  const Twine &longName, StringRef unit) {
  Dataset::Variable &variable =
      dataset.variables.emplace_back(Dataset::Variable{
          name.str(), dimensions, {{"long_name", longName.str()}}});
  if (!unit.empty())
    variable.attributes.emplace_back("units", unit);
  return variable;
}

unsigned Tabulator::addDimension(const Twine &name, const Twine &longName,
                                 StringRef unit) {
  unsigned index = dataset.variables.size();
  add(name, index, longName, unit);
  return index;
}

unsigned Tabulator::addTime(const Twine &name) {
  unsigned index = addDimension(name, "time",
                                start ? "seconds since " + start->date + " " +
                                            start->time + " " + start->zone
                                      : "s");
  if (start)
    llvm::append_range(dataset.variables[index].attributes,
                       Dataset::Attributes{{"standard_name", "time"},
                                           {"calendar", "proleptic_gregorian"},
                                           {"axis", "T"}});
  if (start && !scenario.start)
    dataset.variables[index].attributes.emplace_back(
        "comment", "The run has no date; this one stands in.");
  return index;
}

void Tabulator::addSeries(StringRef name, StringRef unit,
                          function_ref<double(size_t, size_t)> get) {
  std::vector<double> &values = add(name, byBox(timeAxis), name, unit).values;
  for (size_t box = 0; box < scenario.getBoxCount(); ++box)
    for (size_t time = 0; time < results.getTimeCount(); ++time)
      values.push_back(get(box, time));
}

void Tabulator::addConditions() {
  // By `Quantity`. CF has no name for the number density of air.
  constexpr std::array<StringRef, 3> descriptions[] = {
      {"temperature", "K", "air_temperature"},
      {"pressure", "Pa", "air_pressure"},
      {"number density of air", "cm-3", ""},
      {"solar zenith angle", "degree", "solar_zenith_angle"}};
  std::vector<Results::Condition> conditions = results.getConditions(0);
  for (auto [index, condition] : llvm::enumerate(conditions)) {
    auto [longName, unit, standardName] =
        descriptions[unsigned(condition.quantity)];
    Dataset::Variable &variable =
        add(stringifyQuantity(condition.quantity),
            condition.isSwept ? byBox(timeAxis) : std::vector{timeAxis},
            longName, unit);
    if (!standardName.empty())
      variable.attributes.emplace_back("standard_name", standardName);
    for (size_t box = 0; box < (condition.isSwept ? scenario.getBoxCount() : 1);
         ++box)
      llvm::append_range(variable.values,
                         results.getConditions(box)[index].values);
  }
}

Tabulator::Tabulator(const Results &results, bool needsDate)
    : results(results), scenario(results.scenario), start(scenario.start) {
  if (needsDate && !start)
    start = {"1970-01-01", "00:00:00", "+00:00"};
  dataset.attributes = {
      {"Conventions", "CF-1.8"},
      {"title", scenario.title.empty()
                    ? MechanismOp(scenario.mechanism).getName().str()
                    : scenario.title},
      {"source", "Chem " CHEM_VERSION " box model"},
      {"history", "Written by Chem " CHEM_VERSION}};
  for (const Axis &axis : scenario.sweep) {
    std::string name =
        (axis.kind == Axis::Initial ? "initial_" : "") + axis.name;
    std::ranges::replace(name, '.', '_');
    addDimension(name, axis.getLongName(),
                 axis.amount         ? axis.amount->udunits
                 : axis.unit.empty() ? "1"
                                     : StringRef(axis.unit));
    dataset.variables.back().values = axis.values;
  }
  timeAxis = addTime("time");
  for (size_t time = 0; time < results.getTimeCount(); ++time)
    dataset.variables[timeAxis].values.push_back(results.getTime(time));
  addConditions();
  for (auto [output, family] : llvm::enumerate(scenario.outputs))
    addSeries(family.name, scenario.unit->udunits,
              [&](size_t box, size_t time) {
                return results.get(box, time, output, *scenario.unit);
              });
  for (auto [index, probe] : llvm::enumerate(scenario.probes))
    addSeries(probe.name, getUnit(probe), [&](size_t box, size_t time) {
      return results.getProbe(box, time, index, *scenario.unit);
    });
}

void Tabulator::addObservations() {
  for (const std::string &name : scenario.observed.keys()) {
    auto probe = std::ranges::find(scenario.probes, name, &Probe::name);
    unsigned axis = addTime("time of observed " + name);
    add("observed " + name, axis, "observed " + name,
        probe == scenario.probes.end() ? scenario.unit->udunits.str()
                                       : getUnit(*probe));
    for (auto [time, value] : results.getObservations(name, *scenario.unit)) {
      dataset.variables[axis].values.push_back(time);
      dataset.variables.back().values.push_back(value);
    }
  }
}

void Tabulator::addBudgets() {
  for (auto [budget, family] : llvm::enumerate(scenario.budgets)) {
    ArrayRef<Process> processes = results.processes[budget];
    unsigned axis = addDimension("process of " + family.name, "process");
    add("equation of " + family.name, axis, "equation");
    for (const Process &process : processes) {
      dataset.variables[axis].texts.push_back(process.label);
      dataset.variables.back().texts.push_back(process.equation);
    }
    std::vector<double> &values =
        add("budget of " + family.name, byBox({timeAxis, axis}),
            "change of " + family.name + " since the last output time",
            scenario.unit->udunits)
            .values;
    for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
      values.resize(values.size() + processes.size());
      for (size_t time = 1; time < results.getTimeCount(); ++time)
        llvm::append_range(
            values, results.getChanges(box, time, budget, *scenario.unit));
    }
  }
}

void Tabulator::addSensitivities() {
  if (scenario.targets.empty())
    return;
  unsigned axis = addDimension("cause", "cause");
  add("equation", axis, "equation");
  for (const Cause &cause : results.causes) {
    dataset.variables[axis].texts.push_back(
        StringRef((cause.kind + " " + cause.name).str()).rtrim().str());
    dataset.variables.back().texts.push_back(cause.equation);
  }
  for (auto [index, target] : llvm::enumerate(scenario.targets)) {
    std::vector<double> &values =
        add("sensitivity of " + target.name, byBox(axis),
            "d ln(" + target.name + ") / d ln(cause)", "1")
            .values;
    for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
      const Results::Sensitivity &own = results.getSensitivity(box, index);
      for (double change : own.changes)
        values.push_back(own.value ? change / own.value : NAN);
    }
  }
}

Dataset box::tabulateSeries(const Results &results) {
  return std::move(Tabulator(results, /*needsDate=*/true).dataset);
}

Dataset box::tabulateAll(const Results &results) {
  Tabulator tabulator(results, /*needsDate=*/false);
  tabulator.addObservations();
  tabulator.addBudgets();
  tabulator.addSensitivities();
  return std::move(tabulator.dataset);
}
