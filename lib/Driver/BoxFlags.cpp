//===- BoxFlags.cpp - The box model on the command line -------------------===//

#include "chem/Driver/BoxFlags.h"

#include "chem/Box/Run.h"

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

/// `values` is what `speciesFlag` says, by the species of `layout`.
static GivenTolerance getTolerance(const Flag<double> &flag,
                                   const ListFlag &speciesFlag,
                                   const double *values, const Layout &layout) {
  GivenTolerance given;
  if (flag.isGiven())
    given.common = flag;
  for (StringRef item : speciesFlag) {
    StringRef name = item.rsplit('=').first;
    given.bySpecies[name] =
        values[std::ranges::find(layout.species, name,
                                 [](SpeciesOp op) { return op.getName(); }) -
               layout.species.begin()];
  }
  return given;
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

  Request request{.species = {species.begin(), species.end()},
                  .wantsBudgets = budget.isGiven(),
                  .wantsSensitivities = sensitivity.isGiven(),
                  .wantsPlot = plot.isGiven(),
                  .keepsListed = plot.isGiven()};
  if (scenario.isGiven())
    request.scenario = scenario;
  Run run(mechanism);
  if (failed(run.prepare(request, session.getSources())))
    return failure();
  for (const std::string &path : run.scenario.dataFiles)
    session.addInput(path);

  Layout layout = run.getUserLayout();
  std::optional<chem_options> options = solver.getOptions(layout, session);
  if (!options ||
      failed(run.chooseTolerances(getTolerance(solver.rtol, solver.speciesRtol,
                                               options->species_rtol, layout),
                                  getTolerance(solver.atol, solver.speciesAtol,
                                               options->species_atol, layout),
                                  *options)))
    return failure();

  FailureOr<Results> results = [&]() -> FailureOr<Results> {
    ProgressLine line;
    line.show("compiling");
    std::unique_ptr<Engine> engine =
        run.compile(solver.code.getOptions(), solver.getCacheFolder());
    if (!engine)
      return failure();
    return simulate(run.scenario, run.model, *engine, *options,
                    [&](double done) {
                      line.show("running: " + Twine(int(100 * done)) + "%");
                      return success();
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
  add(output,
      output.ends_with_insensitive(".nc") ? writeNetcdf : writeSeriesCsv);
  if (budget.isGiven())
    add(budget, writeBudgetCsv);
  if (sensitivity.isGiven())
    add(sensitivity, writeSensitivityCsv);
  if (plot.isGiven())
    add(plot, writePlot);
  return session.write(outputs);
}
