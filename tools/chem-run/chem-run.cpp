//===- chem-run.cpp - Solves cells without a host -------------------------===//

#include "chem/Driver/BoxFlags.h"
#include "chem/Run/RunCells.h"
#include "chem/Support/InitTool.h"

#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"

using namespace mlir;
using namespace chem;
namespace cl = llvm::cl;

namespace {
struct Flags {
  MechanismFlags mechanism;
  SolverFlags solver;
  BoxFlags box;
  Flag<std::string> cells{"cells", "csv", "The cells, a row each"};
  Flag<CellsTask::Kind> eval{
      "eval", "what", "Evaluate at the cells' state",
      cl::values(
          clEnumValN(CellsTask::Coefficients, "coefficients",
                     "Rate coefficients"),
          clEnumValN(CellsTask::Fluxes, "fluxes", "Each reaction's rate"),
          clEnumValN(CellsTask::Tendencies, "tendencies",
                     "Each species' change"),
          clEnumValN(CellsTask::Reactivities, "reactivities",
                     "Each species' rate of loss as a reactant, in 1/s"))};
  Flag<double> time{"time", "seconds", "Integrate for this long"};
  ListFlag tangent{"tangent", "parameter",
                   "Write the results' derivatives by these, such as LNK.3"};
  Flag<bool> errorControl{"tangent-error-control", "",
                          "Keep those within the tolerances too"};
  ListFlag adjoint{"adjoint", "species",
                   "Write the derivatives of these by all parameters"};
  Flag<unsigned> checkpoints{"checkpoints", "count",
                             "States that the adjoint keeps (default: 128)"};
  Flag<bool> integratedRates{"integrated-rates", "",
                             "Add integrated rates and mean concentrations"};
  Flag<unsigned> repeat{"repeat", "count",
                        "Do the same work this often, for timing", cl::init(1)};
  Flag<std::string> gpu{"gpu", "name",
                        "Solve on a GPU of this kind, such as sm_80 or gfx90a"};
  Flag<std::string> output{
      "o", "file", "Where to write (default: standard output)", cl::init("-")};
};
} // namespace

/// Failed cells are saved beside the output, if that is a file.
static std::string getReplayStem(StringRef output) {
  SmallString<128> stem = output;
  if (!isWrittenInPlace(output)) {
    llvm::sys::path::replace_extension(stem, "");
  } else {
    llvm::sys::path::system_temp_directory(/*erasedOnReboot=*/true, stem);
    llvm::sys::path::append(
        stem, "chem-" + Twine(llvm::sys::Process::getProcessId()));
  }
  return (stem + ".").str();
}

static LogicalResult checkExtras(const Flags &flags, Session &session) {
  int count = !flags.tangent.empty() + !flags.adjoint.empty() +
              flags.integratedRates.getValue();
  if (count > 1)
    return session.error()
           << "give only one of --tangent, --adjoint and --integrated-rates";
  if (count == 1 && !(flags.cells.isGiven() && flags.time.isGiven()))
    return session.error()
           << "--tangent, --adjoint and --integrated-rates need --cells and "
              "--time; the box model has --sensitivity and --budget";
  if (flags.errorControl && flags.tangent.empty())
    return session.error() << "--tangent-error-control needs --tangent";
  if (flags.checkpoints.isGiven() &&
      (flags.adjoint.empty() || flags.checkpoints == 0 ||
       flags.checkpoints > 1 << 24))
    return session.error()
           << "--checkpoints needs --adjoint, and a count from 1 to 16777216";
  return success();
}

static LogicalResult run(Flags &flags, Session &session) {
  if (failed(checkExtras(flags, session)))
    return failure();
  if (!flags.cells.isGiven()) {
    if (flags.eval.isGiven() || flags.time.isGiven() ||
        flags.repeat.isGiven() || flags.gpu.isGiven())
      return session.error()
             << "--time, --eval, --repeat and --gpu need --cells";
    return flags.box.run(flags.mechanism, flags.solver, flags.output, session);
  }
  if (flags.box.isAnyGiven())
    return session.error()
           << "--scenario, --species, --plot, --budget and --sensitivity are "
              "for the box model, which takes no --cells";
  if (flags.eval.isGiven() == flags.time.isGiven())
    return session.error() << "give either --time or --eval";
  if (!(flags.time >= 0 && flags.time <= 1e300))
    return session.error() << "--time must be finite and not negative";
  if (flags.repeat == 0)
    return session.error() << "--repeat must be at least 1";
  if (flags.eval.isGiven())
    warnOfUnusedFlags(flags.solver.listStepFlags(), "on --eval", session);
  if (flags.gpu.isGiven())
    warnOfUnusedFlags({flags.solver.threads}, "on a GPU", session);

  OwningOpRef<ModuleOp> module = session.read(flags.mechanism);
  MechanismOp mechanism = module ? getOnlyMechanism(*module) : nullptr;
  if (!mechanism)
    return failure();
  // Compiling takes seconds, so everything else is checked first.
  Layout layout(mechanism);
  std::optional<chem_options> options =
      flags.solver.getOptions(layout, session);
  session.addInput(flags.cells);
  std::optional<CellsReader> cells = CellsReader::open(flags.cells, layout);
  if (!options || !cells)
    return failure();
  std::unique_ptr<Engine> engine =
      flags.solver.load(*module, flags.gpu,
                        {.tangent = !flags.tangent.empty(),
                         .adjoint = !flags.adjoint.empty(),
                         .integratedRates = flags.integratedRates,
                         .ramps = cells->hasRamps() && flags.time.isGiven()});
  if (!engine)
    return failure();
  options->device = engine->device;

  CellsTask task{flags.eval.isGiven() ? flags.eval : CellsTask::Integrate,
                 flags.time, *options, flags.repeat,
                 getReplayStem(flags.output)};
  task.integratesRates = flags.integratedRates;
  std::optional<Derivatives> derivatives;
  if (!flags.tangent.empty() || !flags.adjoint.empty()) {
    derivatives =
        flags.adjoint.empty()
            ? Derivatives::ofParameters(flags.tangent, *engine, layout)
            : Derivatives::ofSpecies(flags.adjoint, *engine, layout, *cells);
    if (!derivatives)
      return failure();
    derivatives->request.error_control = flags.errorControl;
    derivatives->request.checkpoints = flags.checkpoints;
    task.derivatives = &*derivatives;
  }
  FailureOr<size_t> failedCells;
  if (failed(session.write(flags.output, [&](raw_ostream &os) -> LogicalResult {
        return failedCells = runCells(*engine, layout, *cells, task, os);
      })))
    return failure();
  return success(*failedCells == 0);
}

int main(int argc, char **argv) {
  InitTool init(argc, argv);
  Flags flags;
  parseFlags(
      argc, argv,
      "Solves a chemical mechanism in a file of cells, or in a box model\n");
  Session session;
  return failed(run(flags, session));
}
