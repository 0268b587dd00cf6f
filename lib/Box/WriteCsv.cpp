//===- WriteCsv.cpp - A run as CSV ----------------------------------------===//

#include "chem/Box/Model.h"
#include "chem/Dialect/Units.h"
#include "chem/Run/Csv.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

static void writeText(const Twine &name, raw_ostream &os) {
  os << ',' << escapeCsv(name.str());
}

static void writeHeading(const Twine &name, StringRef unit, raw_ostream &os) {
  writeText(unit.empty() ? name.str() : (name + " [" + unit + "]").str(), os);
}

static void writeSweepHeadings(const Scenario &scenario, raw_ostream &os) {
  for (const Axis &axis : scenario.sweep)
    writeHeading("SWEEP." + axis.name, axis.unit, os);
}

static void writeSweptValues(const Scenario &scenario, size_t box,
                             raw_ostream &os) {
  for (unsigned axis = 0; axis < scenario.sweep.size(); ++axis)
    os << ',' << formatNumber(scenario.getSweptValue(box, axis));
}

void box::writeSeriesCsv(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  std::vector<Results::Condition> conditions = results.getConditions(0);
  os << "time [s]";
  writeSweepHeadings(scenario, os);
  for (const Results::Condition &condition : conditions)
    os << ",ENV." << stringifyQuantity(condition.quantity) << " ["
       << getUnit(condition.quantity, ConcentrationUnit::MoleculesPerCm3)
       << ']';
  for (const Family &family : scenario.outputs)
    writeHeading("CONC." + family.name, scenario.unit->name, os);
  for (const Probe &probe : scenario.probes)
    writeHeading("VALUE." + probe.name, probe.getUnit(*scenario.unit), os);
  os << '\n';

  for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
    if (llvm::any_of(conditions, std::mem_fn(&Results::Condition::isSwept)))
      conditions = results.getConditions(box);
    for (size_t time = 0; time < results.getTimeCount(); ++time) {
      os << formatNumber(results.getTime(time));
      writeSweptValues(scenario, box, os);
      for (const Results::Condition &condition : conditions)
        os << ',' << formatNumber(condition.values[time]);
      for (unsigned output = 0; output < scenario.outputs.size(); ++output)
        os << ','
           << formatNumber(results.get(box, time, output, *scenario.unit));
      for (unsigned probe = 0; probe < scenario.probes.size(); ++probe)
        os << ','
           << formatNumber(results.getProbe(box, time, probe, *scenario.unit));
      os << '\n';
    }
  }
}

void box::writeBudgetCsv(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  os << "from [s],to [s]";
  writeSweepHeadings(scenario, os);
  os << ",species,process,equation,change [" << scenario.unit->name << "]\n";
  for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
    for (size_t time = 1; time < results.getTimeCount(); ++time) {
      for (auto [budget, family] : llvm::enumerate(scenario.budgets)) {
        std::vector<double> changes =
            results.getChanges(box, time, budget, *scenario.unit);
        for (auto [process, change] :
             llvm::zip(results.processes[budget], changes)) {
          if (change == 0)
            continue;
          os << formatNumber(results.getTime(time - 1)) << ','
             << formatNumber(results.getTime(time));
          writeSweptValues(scenario, box, os);
          writeText(family.name, os);
          writeText(process.label, os);
          writeText(process.equation, os);
          os << ',' << formatNumber(change) << '\n';
        }
      }
    }
  }
}

void box::writeSensitivityCsv(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  os << "result";
  writeSweepHeadings(scenario, os);
  os << ",kind,name,equation,sensitivity,change [" << scenario.unit->name
     << "]\n";
  for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
    for (auto [index, target] : llvm::enumerate(scenario.targets)) {
      const Results::Sensitivity &own = results.getSensitivity(box, index);
      for (unsigned rank : own.rank()) {
        const Cause &cause = results.causes[rank];
        os << escapeCsv(target.name);
        writeSweptValues(scenario, box, os);
        for (StringRef text :
             {cause.kind, StringRef(cause.name), StringRef(cause.equation)})
          writeText(text, os);
        os << ','
           << (own.value ? formatNumber(own.changes[rank] / own.value) : "")
           << ',' << formatNumber(own.changes[rank]) << '\n';
      }
    }
  }
}
