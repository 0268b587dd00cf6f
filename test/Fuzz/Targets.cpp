//===- Targets.cpp - A fuzz target for each parser ------------------------===//
//
//   chem-fuzz --parser=NAME [--verbose] [libFuzzer's arguments]
//
// An input is the parser's files, one after another with a line `====` between.
// It must be refused with an error, or give IR that prints and parses back
// unchanged and that the passes accept.
//
//===----------------------------------------------------------------------===//

#include "Targets.h"

#include "chem/Box/Model.h"
#include "chem/Driver/Session.h"
#include "chem/Run/Cells.h"

#include "mlir/IR/Verifier.h"
#include "mlir/Parser/Parser.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace chem;

/// For the parsers of what goes with a mechanism.
static constexpr StringLiteral smallMechanism = R"(
#DEFVAR NO; NO2; O3; OH; ISOP;
#DEFFIX O2;
#INITVALUES O2 = 5e18;
#EQUATIONS
NO2 + hv = NO + O3 : PHOTOL(1);
NO + O3 = NO2 + O2 : GCARR_ac(3d-12, -1500d0);
ISOP + OH = 0.5 O3 : f(State_Het);
)";

static constexpr StringLiteral fortranCalls = R"(
#DEFVAR A; B;
#INLINE F90_RCONST
  CALL S
#ENDINLINE
#EQUATIONS
A = B : F(TEMP) + G(1.5d0, 2) * K + J(1);
B = A : H('a') + C(ind_A) * X;
)";

/// Where an input's files are written.
static SmallString<128> folder;

static std::string inFolder(StringRef name) {
  return (folder + "/" + name).str();
}

static std::string print(ModuleOp module) {
  std::string text;
  llvm::raw_string_ostream os(text);
  module->print(os);
  return text;
}

static void require(bool condition, const char *fault) {
  if (!condition)
    llvm::reportFatalInternalError(fault);
}

static LogicalResult compileMechanism(ModuleOp module, Session &session) {
  std::string text = print(module);
  auto copy = parseSourceString<ModuleOp>(text, &session.getContext());
  require(copy && print(*copy) == text, "the IR does not read back");
  PassManager passes(&session.getContext());
  buildKernelPipeline(passes, {});
  return passes.run(*copy);
}

static LogicalResult buildRun(box::Scenario &scenario) {
  if (failed(completeScenario(scenario, /*wantsBudgets=*/true)) ||
      failed(choosePanels(scenario)))
    return failure();
  buildModel(scenario);
  require(succeeded(verify(scenario.mechanism)), "the model is not valid IR");
  return success();
}

static LogicalResult runKpp(ModuleOp module, Session &session) {
  if (failed(compileMechanism(module, session)))
    return failure();
  box::Scenario scenario(getOnlyMechanism(module));
  return box::readKppRun(scenario);
}

static LogicalResult runMusicBox(ModuleOp module, Session &session) {
  box::Scenario scenario(getOnlyMechanism(module));
  return success(succeeded(readMusicBoxRun(inFolder("m.json"),
                                           session.getSources(), scenario)) &&
                 succeeded(buildRun(scenario)));
}

static LogicalResult runScenario(ModuleOp module, Session &session) {
  box::Scenario scenario(getOnlyMechanism(module));
  return success(succeeded(readScenario(inFolder("s.yaml"),
                                        session.getSources(), scenario)) &&
                 succeeded(buildRun(scenario)));
}

static LogicalResult runAtChem(ModuleOp module, Session &) {
  box::Scenario scenario(getOnlyMechanism(module));
  return success(
      succeeded(readAtChemModel(inFolder("configuration"), scenario)) &&
      succeeded(buildRun(scenario)));
}

static LogicalResult readCells(ModuleOp module, Session &) {
  Layout layout(getOnlyMechanism(module));
  CellBatch batch(layout);
  std::optional<CellsReader> reader =
      CellsReader::open(inFolder("c.csv"), layout);
  return reader ? reader->read(batch, /*limit=*/100) : failure();
}

namespace {
struct Target {
  StringRef name, format;
  /// The input's files. The first is the mechanism, unless there is a fixed
  /// one.
  SmallVector<StringRef> files;
  StringRef fixedMechanism;
  /// The file that `--with` names, if the input has it.
  StringRef companion;
  LogicalResult (*use)(ModuleOp, Session &) = compileMechanism;
};

Target target;
bool isVerbose = false;
} // namespace

static SmallVector<Target, 0> getTargets() {
  return {
      {"kpp", "kpp", {"m.kpp", "part"}, "", "", runKpp},
      {"fortran", "kpp", {"r.f90", "part"}, fortranCalls, "r.f90"},
      {"fixed", "kpp", {"r.f", "part"}, fortranCalls, "r.f"},
      {"cmaq", "cmaq", {"m.def", "GC.nml"}, "", "GC.nml"},
      {"spack",
       "spack",
       {"m.reactions", "m.species", "config", "m.RO2"},
       "",
       "config"},
      {"pecans", "pecans", {"m.eqn", "m.spc", "m.rate"}, "", "m.rate"},
      {"musica", "musica", {"m.yaml", "part"}},
      {"facsimile", "facsimile", {"m.fac", "rates.fac"}, "", "rates.fac"},
      {"cam", "cam", {"chem_mech.in"}},
      {"mlir", "mlir", {"m.mlir"}},
      {"annotations", "kpp", {"notes"}, smallMechanism, "notes"},
      {"cells", "kpp", {"c.csv"}, smallMechanism, "", readCells},
      {"scenario", "kpp", {"s.yaml", "t.csv"}, smallMechanism, "", runScenario},
      {"atchem",
       "facsimile",
       {"m.fac", "configuration/model.parameters",
        "configuration/solver.parameters",
        "configuration/environmentVariables.config",
        "configuration/initialConcentrations.config",
        "configuration/speciesConstrained.config",
        "configuration/speciesConstant.config",
        "configuration/photolysisConstrained.config",
        "configuration/photolysisConstant.config",
        "configuration/outputSpecies.config", "constraints/species/O3",
        "constraints/photolysis/J4", "constraints/environment/TEMP",
        "sharedlib/photolysis-rates"},
       "",
       "",
       runAtChem},
      {"musicbox", "musica", {"m.json", "t.csv"}, "", "", runMusicBox}};
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  for (StringRef argument : ArrayRef(*argv, *argc)) {
    isVerbose |= argument == "--verbose";
    for (const Target &each : getTargets())
      if (argument == "--parser=" + each.name.str())
        target = each;
  }
  if (target.name.empty())
    llvm::reportFatalUsageError("--parser names no parser");
  require(!llvm::sys::fs::createUniqueDirectory("chem-fuzz", folder),
          "cannot make a folder");
  std::atexit([] { std::ignore = llvm::sys::fs::remove_directories(folder); });
  return 0;
}

static void save(StringRef name, StringRef text) {
  std::error_code error = llvm::sys::fs::create_directories(
      llvm::sys::path::parent_path(inFolder(name)));
  llvm::raw_fd_ostream os(inFolder(name), error);
  require(!error, "cannot write a file");
  os << text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  StringRef rest(reinterpret_cast<const char *>(data), size), text;
  ImportOptions options{target.format.str()};
  for (StringRef name : target.files) {
    std::tie(text, rest) = rest.split("\n====\n");
    save(name, text);
    if (name == target.companion && !text.empty())
      options.companions.push_back(inFolder(name));
  }
  StringRef main = target.fixedMechanism.empty() ? target.files[0] : "m.kpp";
  if (!target.fixedMechanism.empty())
    save(main, target.fixedMechanism);

  std::string messages;
  llvm::raw_string_ostream os(messages);
  Session session(os);
  OwningOpRef<ModuleOp> module = session.read(inFolder(main), options);
  bool isAccepted = module && succeeded(target.use(*module, session));
  require(isAccepted || StringRef(messages).contains("error: "),
          "the input is refused without a message");
  if (isVerbose)
    llvm::errs() << messages << (isAccepted ? "accepted\n" : "refused\n");
  return 0;
}
