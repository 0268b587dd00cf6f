//===- LinkSolver.cpp - Adds the solver's MLIR text to the kernels --------===//

#include "Linking.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Solver/Grid.h"
#include "chem/Solver/Passes.h"
#include "chem/Solver/SolverOps.h"
#include "chem/Support/Embedded.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_LINKDEVICEENTRYPOINTS
#define GEN_PASS_DEF_LINKDEVICESOLVER
#define GEN_PASS_DEF_LINKSOLVER
#include "chem/Solver/Passes.h.inc"

extern EmbeddedFiles solverText;
} // namespace chem

/// The files that every target has.
constexpr StringRef commonFiles[] = {
    "Storage.mlir",   "Arguments.mlir",   "Cell.mlir",       "Checks.mlir",
    "Describe.mlir",  "EntryPoints.mlir", "Error.mlir",      "Evaluate.mlir",
    "Overshoot.mlir", "Restart.mlir",     "Rosenbrock.mlir", "StepControl.mlir",
    "Transfer.mlir",  "Extras.mlir",      "Report.mlir"};

namespace {
/// Text that is linked only to a module that has a certain kernel. The alias
/// tells the rest of the text whether it is.
struct Extra {
  StringRef alias, kernel;
  std::array<StringRef, 2> files;
};
} // namespace

constexpr Extra extras[] = {
    {"has_ramps", "kernel.drift", {"Ramps.mlir"}},
    {"has_stages", "table.stage.k", {"Stages.mlir"}},
    {"has_integrals", "kernel.integrands", {"Integrals.mlir"}},
    {"has_tangent", "kernel.tangent.stage", {"Tangent.mlir"}},
    {"has_adjoint",
     "kernel.adjoint.stage",
     {"Adjoint.mlir", "Checkpoints.mlir"}},
    {"has_derivatives", "table.air_slopes", {"Derivatives.mlir"}}};

std::optional<std::string> chem::choosePrefix(StringRef requested,
                                              StringAttr mechanismName) {
  std::string prefix;
  for (char c : requested.empty() ? mechanismName.getValue() : requested)
    prefix += llvm::isAlnum(c) ? c : '_';
  // Names that begin with `chem_` belong to what all objects share.
  if (prefix.empty() || !llvm::isAlpha(prefix.front()) ||
      StringRef(prefix).equals_insensitive("chem"))
    prefix = "mechanism_" + prefix;
  // This leaves room for the rest within Fortran's 63 characters.
  prefix = prefix.substr(0, 32);
  if (requested.empty() || requested == prefix)
    return prefix;
  emitError(UnknownLoc::get(mechanismName.getContext()))
      << "the prefix '" << requested
      << "' must be a letter followed by up to 31 letters, digits or "
         "underscores, and not 'chem'";
  return std::nullopt;
}

namespace {
/// Parses files of the solver's text into one block.
class TextReader {
public:
  TextReader(MLIRContext *context, StringRef folder, StringRef choices)
      : config(context, /*verifyAfterParse=*/false), folder(folder),
        aliases(solver::spellContract() + choices.str()) {}

  LogicalResult readPrelude();
  LogicalResult read(StringRef name) { return parse(name, load(name)); }

  Block text;

private:
  std::string load(StringRef name) const;
  LogicalResult parse(StringRef name, StringRef content);

  /// A file calls functions of the others, so only the whole can be verified.
  ParserConfig config;
  StringRef folder;
  /// They go in front of a file's first line, which is a comment. So every
  /// location in it is true.
  std::string aliases;
};
} // namespace

std::string TextReader::load(StringRef name) const {
  if (!folder.empty())
    if (auto file = llvm::MemoryBuffer::getFile(folder + "/" + name))
      return (*file)->getBuffer().str();
  return getEmbeddedFile(solverText, name).str();
}

LogicalResult TextReader::parse(StringRef name, StringRef content) {
  return parseSourceString((aliases + content).str(), &text, config, name);
}

LogicalResult TextReader::readPrelude() {
  constexpr StringLiteral name = "Prelude.mlir";
  std::string content = load(name);
  if (failed(parse(name, content)))
    return failure();
  for (StringRef line : llvm::split(content, '\n'))
    if (line.starts_with("#") || line.starts_with("!"))
      aliases += line.split("//").first.str() + " ";
  return success();
}

/// A prefix such as `load` would give an entry point the name of a function of
/// the solver. So all of those get a name that no C function can have.
static void hidePrivateFunctions(ModuleOp module) {
  auto hide = [](StringRef name) {
    return name.contains('.') ? name.str() : ("solver." + name).str();
  };
  for (auto function : module.getOps<func::FuncOp>())
    if (function.isPrivate())
      function.setName(hide(function.getName()));
  module.walk(
      [&](func::CallOp call) { call.setCallee(hide(call.getCallee())); });
}

namespace {
/// The files that say how a job runs on a target.
struct TargetFiles {
  SmallVector<StringRef> all;
  /// For the narrow solver alone.
  SmallVector<StringRef> narrow;
};
} // namespace

/// Adds to a module of kernels the solver for one cell and the entry points.
static LogicalResult linkSolver(ModuleOp module, StringRef prefix,
                                const TargetFiles &target,
                                StringRef folder = "") {
  auto name = module->getAttrOfType<StringAttr>(mechanismNameAttribute);
  if (!name)
    return emitError(module.getLoc(), "the module has no kernels; run "
                                      "--chem-lower-to-kernels first");
  std::optional<std::string> chosen = choosePrefix(prefix, name);
  auto inner = llvm::to_vector(module.getOps<ModuleOp>());
  Precision precision = Precision::Double;
  if (module->getParentOp())
    precision =
        symbolizePrecision(module.getName().value_or("")).value_or(precision);
  bool isNarrow = precision != Precision::Double;
  std::string aliases = solver::spellPrecision(precision, !inner.empty());
  SmallVector<StringRef> extraFiles;
  for (const Extra &extra : extras) {
    bool isThere = module.lookupSymbol(extra.kernel);
    aliases += llvm::formatv("#{0} = {1} ", extra.alias, isThere);
    for (StringRef file : extra.files)
      if (isThere && !file.empty())
        extraFiles.push_back(file);
  }
  TextReader reader(module.getContext(), folder, aliases);
  if (!chosen || failed(reader.readPrelude()))
    return failure();
  for (ArrayRef<StringRef> files :
       {ArrayRef(commonFiles), ArrayRef(target.all), ArrayRef(extraFiles),
        isNarrow ? ArrayRef(target.narrow) : ArrayRef<StringRef>()})
    for (StringRef file : files)
      if (failed(reader.read(file)))
        return failure();
  solver::resolveConstantBranches(reader.text);
  if (isNarrow)
    solver::keepNarrowSolver(reader.text);
  solver::expandJobAccesses(reader.text);
  if (failed(solver::placeStorage(module, reader.text)))
    return failure();
  solver::addMethodTables(module, isNarrow);
  if (!extraFiles.empty())
    solver::addTableaux(module);

  llvm::StringSet<> defined;
  for (auto function : module.getOps<func::FuncOp>()) {
    function.setPrivate();
    defined.insert(function.getName());
  }
  for (auto function :
       llvm::make_early_inc_range(reader.text.getOps<func::FuncOp>())) {
    if (function.isPublic())
      function.setName(*chosen + "_" + function.getName().str());
    else if (function.isDeclaration() && defined.contains(function.getName()))
      function.erase();
  }
  module.getBody()->getOperations().splice(module.getBody()->end(),
                                           reader.text.getOperations());
  if (!isNarrow)
    solver::addTaskDispatch(module);
  for (auto function : module.getOps<func::FuncOp>())
    if (function.isDeclaration())
      return emitError(function.getLoc())
             << "the kernels do not define '" << function.getName() << "'";
  for (ModuleOp narrow : inner)
    if (failed(linkSolver(narrow, prefix, target, folder)))
      return failure();
  hidePrivateFunctions(module);
  llvm::for_each(inner, solver::mergeNarrowModule);
  return success();
}

namespace {
struct LinkSolverPass : chem::impl::LinkSolverBase<LinkSolverPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (module.lookupSymbol("solver.try_step"))
      return;
    if (failed(linkSolver(module, prefix,
                          {{"Scheduler.mlir", "VectorTransfer.mlir",
                            openMP ? "OpenMP.mlir" : "OneThread.mlir"},
                           {"Rounding.mlir", "NarrowScheduler.mlir"}},
                          sources)))
      signalPassFailure();
  }
};

struct LinkDeviceSolverPass
    : chem::impl::LinkDeviceSolverBase<LinkDeviceSolverPass> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (failed(linkSolver(module, /*prefix=*/"",
                          {{"Device.mlir", "Host.mlir"},
                           {"Rounding.mlir", "NarrowDevice.mlir"}})))
      return signalPassFailure();
    for (auto symbol : module.getOps<SymbolOpInterface>())
      symbol.setPrivate();
    auto kernel = module.lookupSymbol<func::FuncOp>("solver.run_thread");
    kernel.setName(kernelName);
    kernel.setPublic();
  }
};

struct LinkDeviceEntryPointsPass
    : chem::impl::LinkDeviceEntryPointsBase<LinkDeviceEntryPointsPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (failed(linkSolver(module, prefix, {{"Host.mlir"}, {"Rounding.mlir"}})))
      return signalPassFailure();
    for (auto function : module.getOps<func::FuncOp>()) {
      StringRef name = function.getName();
      if (name.starts_with("table.") || name.starts_with("launcher.") ||
          name == "size.controlled")
        function.setPublic();
    }
  }
};
} // namespace
