//===- BoxFlags.cpp - The box model on the command line -------------------===//

#include "chem/Driver/BoxFlags.h"

#include "chem/Box/Model.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"

#include "mlir/IR/Verifier.h"
#include "llvm/ADT/ScopeExit.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

namespace {
/// One line on a terminal, which is gone afterwards.
class ProgressLine {
public:
  ~ProgressLine() { show(""); }
  /// The cursor goes back to the start, so that an error covers the text.
  void show(const Twine &text) {
    if (isTerminal && shown != text.str())
      llvm::errs() << "\r\033[K" << (shown = text.str()) << '\r';
  }

private:
  bool isTerminal = llvm::errs().is_displayed();
  std::string shown;
};
} // namespace

static LogicalResult readRun(const BoxFlags &flags, StringRef mechanismPath,
                             Scenario &scenario, Session &session) {
  llvm::SourceMgr &sources = session.getSources();
  llvm::scope_exit noteInputs([&] {
    for (const std::string &path : scenario.dataFiles)
      session.addInput(path);
  });
  if (flags.scenario.isGiven()) {
    readKppTolerances(scenario);
    return readScenario(flags.scenario, sources, scenario);
  }
  if (sources.getNumBuffers() > 0 &&
      isMusicBoxRun(sources.getMemoryBuffer(1)->getBuffer()))
    return readMusicBoxRun(mechanismPath, sources, scenario);
  return readKppRun(scenario);
}

/// `--species` replaces the scenario's outputs, budgets, targets and plots.
static LogicalResult chooseSpecies(const ListFlag &flag, bool areTargets,
                                   Scenario &scenario) {
  if (flag.empty())
    return success();
  scenario.outputs.clear();
  scenario.budgets.clear();
  scenario.targets.clear();
  scenario.panels.clear();
  Names names(scenario);
  llvm::StringSet<> seen;
  for (const std::string &name : flag) {
    std::optional<Family> family =
        names.getFamily(name, UnknownLoc::get(scenario.loc.getContext()));
    if (!family)
      return failure();
    if (!seen.insert(name).second)
      continue;
    scenario.outputs.push_back(*family);
    if (areTargets && llvm::all_of(family->members, [&](Term member) {
          return scenario.isIntegrated(member.getSpeciesOp());
        }))
      scenario.targets.push_back({Target::Final, *family, name});
  }
  return success();
}

namespace {
/// What is said of one of the two tolerances, from the weakest voice up.
struct ToleranceSources {
  double fallback;
  const Tolerances &stated;
  const Flag<double> &flag;
  const ListFlag &speciesFlag;
  /// What `speciesFlag` says, for the species that the user knows.
  const double *bySpecies;
  double limit;
};
} // namespace

/// A tolerance for each species that the model integrates.
static FailureOr<std::vector<double>>
chooseTolerances(const ToleranceSources &sources, const Layout &layout,
                 const Model &model) {
  llvm::StringSet<> named;
  for (StringRef item : sources.speciesFlag)
    named.insert(item.rsplit('=').first);

  std::vector<double> values;
  size_t ownCount = 0;
  double tightest = sources.limit;
  for (SpeciesOp species :
       ArrayRef(layout.species).take_front(layout.integratedCount)) {
    double &value = values.emplace_back(
        sources.flag.isGiven() ? sources.flag.getValue() : sources.fallback);
    if (model.internalSpecies.contains(species))
      continue;
    size_t index = ownCount++;
    const auto *stated = sources.stated.find(species);
    if (named.contains(species.getName())) {
      value = sources.bySpecies[index];
    } else if (!sources.flag.isGiven() && stated != sources.stated.end()) {
      const Tolerance &own = stated->second;
      value = own.onlyTightens ? std::min(value, own.value) : own.value;
      if (!(value > 0 && value <= sources.limit))
        return emitError(own.loc)
               << sources.flag.ArgStr.upper() << " must be above 0 and at most "
               << formatNumber(sources.limit) << ", but is "
               << formatNumber(value) << "; --" << sources.flag.ArgStr
               << " replaces it";
    }
    tightest = std::min(tightest, value);
  }
  // So the steps do not depend on whether a flag or the model gave a tolerance.
  for (auto [species, value] : llvm::zip(layout.species, values))
    if (model.internalSpecies.contains(SpeciesOp(species)))
      value = tightest;
  return values;
}

/// The flags can name only the species that the user knows.
static Layout withoutInternalSpecies(Layout layout, const Model &model) {
  llvm::erase_if(layout.species, [&](SpeciesOp species) {
    return model.internalSpecies.contains(species);
  });
  layout.integratedCount -= model.internalSpecies.size();
  return layout;
}

LogicalResult BoxFlags::run(const MechanismFlags &mechanismFlags,
                            SolverFlags &solver, StringRef output,
                            Session &session) const {
  if (solver.code.hold)
    return session.error() << "--hold-coefficients is for --cells; in a box "
                              "model it would stop the clock";
  OwningOpRef<ModuleOp> module = session.read(mechanismFlags);
  MechanismOp mechanism = module ? getOnlyMechanism(*module) : nullptr;
  if (!mechanism)
    return failure();

  Scenario run(mechanism);
  if (failed(readRun(*this, mechanismFlags.path, run, session)) ||
      failed(chooseSpecies(species, sensitivity.isGiven(), run)) ||
      failed(completeScenario(run, budget.isGiven())) ||
      (plot.isGiven() && failed(choosePanels(run))))
    return failure();
  if (!budget.isGiven() && !plot.isGiven())
    run.budgets.clear();
  if (!sensitivity.isGiven() && !plot.isGiven())
    run.targets.clear();
  if (sensitivity.isGiven() && run.targets.empty())
    return session.error()
           << "--sensitivity needs a species that changes; name it with "
              "--species, "
              "or under 'sensitivities' in the scenario's 'output'";
  Model model = buildModel(run);
  if (failed(verify(*module)))
    return failure();

  Layout layout(mechanism);
  std::optional<chem_options> options =
      solver.getOptions(withoutInternalSpecies(layout, model), session);
  if (!options)
    return failure();
  // One box can afford more digits than a model's millions of cells.
  FailureOr<std::vector<double>> rtols =
      chooseTolerances({1e-6, run.rtol, solver.rtol, solver.speciesRtol,
                        options->species_rtol, 1},
                       layout, model);
  FailureOr<std::vector<double>> atols = chooseTolerances(
      {getOneMoleculePerCm3(mechanism.getUnit()), run.atol, solver.atol,
       solver.speciesAtol, options->species_atol, 1e300},
      layout, model);
  if (failed(rtols) || failed(atols))
    return failure();
  options->species_rtol = rtols->data();
  options->species_atol = atols->data();

  FailureOr<Results> results = [&]() -> FailureOr<Results> {
    ProgressLine line;
    line.show("compiling");
    std::unique_ptr<Engine> engine =
        solver.load(*module, /*gpu=*/"", {.adjoint = !run.targets.empty()});
    if (!engine)
      return failure();
    return simulate(run, model, *engine, *options, [&](double done) {
      line.show("running: " + Twine(int(100 * done)) + "%");
    });
  }();
  if (failed(results))
    return failure();

  std::vector<Output> outputs;
  auto add = [&](StringRef path, auto writer) {
    outputs.push_back({path.str(), [&, writer](raw_ostream &os) {
                         writer(*results, os);
                         return success();
                       }});
  };
  if (output.ends_with_insensitive(".nc"))
    outputs.push_back({output.str(), [&](raw_ostream &os) {
                         return writeNetcdf(*results, os);
                       }});
  else
    add(output, writeSeriesCsv);
  if (budget.isGiven())
    add(budget, writeBudgetCsv);
  if (sensitivity.isGiven())
    add(sensitivity, writeSensitivityCsv);
  if (plot.isGiven())
    add(plot, writePlot);
  return session.write(outputs);
}
