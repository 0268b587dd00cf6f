//===- BoxFlags.cpp - The box model on the command line -------------------===//

#include "chem/Driver/BoxFlags.h"

#include "chem/Run/Box/Model.h"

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
  if (flags.scenario.isGiven())
    return readScenario(flags.scenario, sources, scenario);
  if (sources.getNumBuffers() > 0 &&
      isMusicBoxRun(sources.getMemoryBuffer(1)->getBuffer()))
    return readMusicBoxRun(mechanismPath, sources, scenario);
  return readKppRun(scenario);
}

/// `--species` replaces the scenario's outputs, budgets and plots.
static LogicalResult chooseSpecies(const ListFlag &flag, Scenario &scenario) {
  if (flag.empty())
    return success();
  scenario.outputs.clear();
  scenario.budgets.clear();
  scenario.panels.clear();
  Names names(scenario);
  llvm::StringSet<> seen;
  for (const std::string &name : flag) {
    std::optional<Family> family =
        names.getFamily(name, UnknownLoc::get(scenario.loc.getContext()));
    if (!family)
      return failure();
    if (seen.insert(name).second)
      scenario.outputs.push_back(*family);
  }
  return success();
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
      failed(chooseSpecies(species, run)) ||
      failed(completeScenario(run, budget.isGiven())) ||
      (plot.isGiven() && failed(choosePanels(run))))
    return failure();
  if (!budget.isGiven() && !plot.isGiven())
    run.budgets.clear();
  Model model = buildModel(run);
  if (failed(verify(*module)))
    return failure();

  // One box can afford more digits than a model's millions of cells.
  if (!solver.rtol.isGiven())
    solver.rtol.setValue(1e-6);
  std::optional<chem_options> options =
      solver.getOptions(Layout(mechanism), session);
  if (!options)
    return failure();

  FailureOr<Results> results = [&]() -> FailureOr<Results> {
    ProgressLine line;
    line.show("compiling");
    std::unique_ptr<Engine> engine = solver.load(*module);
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
  if (plot.isGiven())
    add(plot, writePlot);
  return session.write(outputs);
}
