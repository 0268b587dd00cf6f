//===- ReadKppRun.cpp - The run that KPP's own driver would make ----------===//
//
// A KPP model sets TSTART, TEND, DT, TEMP and its tolerances in an
// `#INLINE F90_INIT` block, which the mechanism keeps as host code.
//
//===----------------------------------------------------------------------===//

#include "KppInitialization.h"

#include "chem/Box/Names.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

LogicalResult box::readKppRun(Scenario &scenario) {
  for (auto block : scenario.mechanism.getOps<HostCodeOp>())
    if (block.getPlace() == "F90_INIT")
      scenario.loc = block.getLoc();
  KppInitialization given =
      runKppInitialization(scenario.mechanism, /*onlyTolerances=*/false);
  scenario.begin = given.get("TSTART").value_or(0);
  if (std::optional<double> end = given.get("TEND"))
    scenario.duration = *end - scenario.begin;
  scenario.interval = given.get("DT");
  std::optional<double> temperature = given.get("TEMP");
  if (scenario.duration.value_or(1) <= 0 ||
      scenario.interval.value_or(1) <= 0 || temperature.value_or(1) <= 0)
    return emitError(scenario.loc,
                     "TEND must be after TSTART, and DT and TEMP above 0");
  if (temperature)
    scenario.temperature = Signal::getConstant(*temperature);
  scenario.rtol = std::move(given.rtol);
  scenario.atol = std::move(given.atol);

  Names names(scenario);
  std::vector<double> span{scenario.begin,
                           scenario.begin + scenario.duration.value_or(1)};
  for (auto &[input, name] : names.inputNames) {
    if (StringRef(name).equals_insensitive("SUN"))
      scenario.inputs[input] = {.kind = Signal::KppSun, .values = {0}};
    else if (StringRef(name).equals_insensitive("TIME"))
      scenario.inputs[input] = {Signal::Lines, span, span};
    else if (std::optional<double> value = given.get(name))
      scenario.inputs[input] = Signal::getConstant(*value);
  }
  return success();
}

void box::readKppTolerances(Scenario &scenario) {
  KppInitialization given =
      runKppInitialization(scenario.mechanism, /*onlyTolerances=*/true);
  scenario.rtol = std::move(given.rtol);
  scenario.atol = std::move(given.atol);
  for (Tolerances *tolerances : {&scenario.rtol, &scenario.atol}) {
    tolerances->remove_if([](auto &entry) { return entry.second.value <= 0; });
    for (auto &[species, tolerance] : *tolerances)
      tolerance.onlyTightens = true;
  }
}
