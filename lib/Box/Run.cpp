//===- Run.cpp - From a mechanism and a scenario to results ---------------===//

#include "chem/Box/Run.h"

#include "chem/Box/Names.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"

#include "mlir/IR/Verifier.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

LogicalResult Run::read(const Request &request, llvm::SourceMgr &sources) {
  if (request.scenario) {
    readKppTolerances(scenario);
    return readScenario(*request.scenario, sources, scenario);
  }
  const llvm::MemoryBuffer &main = *sources.getMemoryBuffer(1);
  if (isMusicBoxRun(main.getBuffer()))
    return readMusicBoxRun(main.getBufferIdentifier(), sources, scenario);
  bool hasKppRun = llvm::any_of(
      scenario.mechanism.getOps<HostCodeOp>(),
      [](HostCodeOp block) { return block.getPlace() == "F90_INIT"; });
  std::optional<std::string> folder =
      findAtChemModel(main.getBufferIdentifier());
  return folder && !hasKppRun ? readAtChemModel(*folder, scenario)
                              : readKppRun(scenario);
}

LogicalResult Run::chooseSpecies(const Request &request) {
  if (request.species.empty())
    return success();
  scenario.outputs.clear();
  scenario.probes.clear();
  scenario.budgets.clear();
  scenario.targets.clear();
  scenario.panels.clear();
  Names names(scenario);
  llvm::StringSet<> seen;
  for (const std::string &name : request.species) {
    std::optional<Family> family =
        names.getFamily(name, UnknownLoc::get(scenario.loc.getContext()));
    if (!family)
      return failure();
    if (!seen.insert(name).second)
      continue;
    scenario.outputs.push_back(*family);
    if (request.wantsSensitivities &&
        llvm::all_of(family->members, [&](Term member) {
          return scenario.isIntegrated(member.getSpeciesOp());
        }))
      scenario.targets.push_back({Target::Final, *family, name});
  }
  scenario.observed.remove_if(
      [&](const auto &entry) { return !seen.contains(entry.first); });
  return success();
}

LogicalResult Run::prepare(const Request &request, llvm::SourceMgr &sources) {
  if (failed(read(request, sources)) || failed(chooseSpecies(request)) ||
      failed(completeScenario(scenario, request.wantsBudgets)) ||
      (request.wantsPlot && failed(choosePanels(scenario))))
    return failure();
  if (!request.wantsBudgets && !request.keepsListed)
    scenario.budgets.clear();
  if (!request.wantsSensitivities && !request.keepsListed)
    scenario.targets.clear();
  if (request.wantsSensitivities && scenario.targets.empty())
    return emitError(UnknownLoc::get(scenario.loc.getContext()),
                     "--sensitivity needs a species that changes; name it with "
                     "--species, or under 'sensitivities' in the scenario's "
                     "'output'");
  model = buildModel(scenario);
  return verify(scenario.mechanism);
}

Layout Run::getUserLayout() const {
  Layout layout(scenario.mechanism);
  llvm::erase_if(layout.species, [&](SpeciesOp species) {
    return model.internalSpecies.contains(species);
  });
  layout.integratedCount -= model.internalSpecies.size();
  return layout;
}

/// From the strongest voice down: the user on one species, the user on all, the
/// mechanism, and the fallback.
LogicalResult Run::spread(StringRef name, const GivenTolerance &given,
                          const Tolerances &stated, double fallback,
                          double limit, std::vector<double> &values) const {
  Layout layout(scenario.mechanism);
  double tightest = limit;
  for (SpeciesOp species :
       ArrayRef(layout.species).take_front(layout.integratedCount)) {
    double &value = values.emplace_back(given.common.value_or(fallback));
    if (model.internalSpecies.contains(species))
      continue;
    const auto *found = stated.find(species);
    if (given.bySpecies.contains(species.getName())) {
      value = given.bySpecies.at(species.getName());
    } else if (!given.common && found != stated.end()) {
      const Tolerance &own = found->second;
      value = own.onlyTightens ? std::min(value, own.value) : own.value;
      if (!(value > 0 && value <= limit))
        return emitError(own.loc)
               << name.upper() << " must be above 0 and at most "
               << formatNumber(limit) << ", but is " << formatNumber(value)
               << "; --" << name << " replaces it";
    }
    tightest = std::min(tightest, value);
  }
  // So the steps do not depend on whether a flag or the model gave a tolerance.
  for (auto [species, value] : llvm::zip(layout.species, values))
    if (model.internalSpecies.contains(SpeciesOp(species)))
      value = tightest;
  return success();
}

LogicalResult Run::chooseTolerances(const GivenTolerance &rtol,
                                    const GivenTolerance &atol,
                                    chem_options &options) {
  // One box can afford more digits than a model's millions of cells.
  if (failed(spread("rtol", rtol, scenario.rtol, 1e-6, 1, rtols)) ||
      failed(spread("atol", atol, scenario.atol,
                    getOneMoleculePerCm3(scenario.mechanism.getUnit()), 1e300,
                    atols)))
    return failure();
  options.species_rtol = rtols.data();
  options.species_atol = atols.data();
  return success();
}

std::unique_ptr<Engine> Run::compile(PipelineOptions options,
                                     StringRef cacheFolder) const {
  options.extras = {.adjoint = !scenario.targets.empty()};
  options.solver.openMP = true;
  // Idle lanes would only take room in the caches.
  if (!options.vectorize.width && scenario.getBoxCount() == 1)
    options.vectorize.width = 1;
  return Engine::load(
      MechanismOp(scenario.mechanism)->getParentOfType<ModuleOp>(), options,
      cacheFolder);
}
