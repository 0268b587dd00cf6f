//===- chem-translate.cpp - Turns a mechanism into code -------------------===//

#include "chem/Driver/CheckFlags.h"
#include "chem/Driver/Depfile.h"
#include "chem/Driver/ExportFlags.h"
#include "chem/Driver/Flags.h"
#include "chem/Driver/HostFlags.h"
#include "chem/Export/Interfaces.h"
#include "chem/Support/InitTool.h"
#include "chem/Target/Compile.h"

#include "llvm/Support/Process.h"

using namespace mlir;
using namespace chem;
namespace cl = llvm::cl;

namespace {
enum class Kind {
  MLIR,
  LLVM,
  Assembly,
  Object,
  Header,
  Fortran,
  KppHost,
  WrfHost,
  CmaqHost,
  CamHost,
  SpackHost,
  Check,
  Balance,
  Atoms,
  Deltas,
  Diff
};

struct Flags {
  MechanismFlags mechanism;
  CodeFlags code;
  ExtraFlags extras;
  CheckFlags check;
  DepfileFlag depfile;
  HostFlags host;
  Flag<Kind> kind{
      "emit", "kind", "What to write", cl::Required,
      cl::values(
          clEnumValN(Kind::MLIR, "mlir", "The chem dialect"),
          clEnumValN(Kind::LLVM, "llvm", "LLVM IR"),
          clEnumValN(Kind::Assembly, "asm", "Assembly"),
          clEnumValN(Kind::Object, "obj", "An object file"),
          clEnumValN(Kind::Header, "header", "Its C header"),
          clEnumValN(Kind::Fortran, "fortran", "Its Fortran module"),
          clEnumValN(Kind::KppHost, "kpp-host", "KPP's modules, in a folder"),
          clEnumValN(Kind::WrfHost, "wrf-host",
                     "WRF-Chem's modules, in a folder"),
          clEnumValN(Kind::CmaqHost, "cmaq-host",
                     "CHEMMECH's files, in a folder"),
          clEnumValN(Kind::CamHost, "cam-host",
                     "CAM's implicit solver, in a folder"),
          clEnumValN(Kind::SpackHost, "spack-host",
                     "SPACK's routines, in a folder"),
          clEnumValN(Kind::Check, "check", "Warnings of likely mistakes"),
          clEnumValN(Kind::Balance, "balance", "The balance of elements"),
          clEnumValN(Kind::Atoms, "atoms", "The atoms of each species, as CSV"),
          clEnumValN(Kind::Deltas, "deltas",
                     "The atoms each reaction loses, as CSV"),
          clEnumValN(Kind::Diff, "diff", "What has changed since --against"))};
  ExportFlags exports{kind};
  Flag<std::string> name{
      "name", "prefix",
      "Prefix of the symbols (default: the mechanism's name)"};
  Flag<std::string> target{"target", "triple",
                           "The target (default: this machine)"};
  ListFlag cpus{
      "cpu", "cpu",
      "The CPUs or GPUs that the object chooses between when it runs"};
  Flag<bool> openMP{"openmp", "",
                    "Share the cells of a call between OpenMP threads"};
  Flag<bool> forKppHost{
      "for-kpp-host", "",
      "Write IR in which all that a KPP host can change is an input"};
  Flag<bool> allowsUnused{
      "allow-unused-flags", "",
      "Do not warn of flags that this output does not heed"};
  Flag<std::string> output{
      "o", "file", "Where to write (default: standard output)", cl::init("-")};

  CompileOptions getCompileOptions() const {
    CompileOptions options{
        code.getOptions(), target, {cpus.begin(), cpus.end()}};
    options.pipeline.extras = extras.get();
    options.pipeline.solver = {name, openMP};
    options.pipeline.vectorize.oneLane = true;
    return options;
  }
};
} // namespace

static LogicalResult emit(const Flags &flags, ModuleOp module,
                          raw_ostream &os) {
  CompileOptions options = flags.getCompileOptions();
  auto writeInterface = [&](auto write) {
    std::optional<std::string> prefix = getPrefix(module, options);
    if (prefix)
      write(Layout(getOnlyMechanism(module)), *prefix, os);
    return success(prefix.has_value());
  };
  switch (flags.kind) {
  case Kind::MLIR:
    if (flags.name.isGiven())
      for (auto mechanism : module.getOps<MechanismOp>())
        mechanism.setSymName(flags.name);
    module->print(os);
    return success();
  case Kind::LLVM:
    return compile(module, options, CodeKind::LLVM, os);
  case Kind::Assembly:
    return compile(module, options, CodeKind::Assembly, os);
  case Kind::Object:
    return compile(module, options, CodeKind::Object, os);
  case Kind::Header:
    return writeInterface(writeHeader);
  case Kind::Fortran:
    return writeInterface(writeFortranModule);
  case Kind::KppHost:
  case Kind::WrfHost:
  case Kind::CmaqHost:
  case Kind::CamHost:
  case Kind::SpackHost:
    llvm_unreachable("a host's interface is a folder");
  case Kind::Check:
    return flags.check.writeSummary(os);
  case Kind::Balance:
    return flags.check.writeBalance(module, &Balance::writeReport, os);
  case Kind::Atoms:
    return flags.check.writeBalance(module, &Balance::writeAtoms, os);
  case Kind::Deltas:
    return flags.check.writeBalance(module, &Balance::writeDeltas, os);
  case Kind::Diff:
    return flags.check.writeDiff(module, os);
  }
  llvm_unreachable("unknown kind");
}

static void warnOfUnusedFlags(Flags &flags, Session &session) {
  auto isAmong = [&](std::initializer_list<Kind> kinds) {
    return llvm::is_contained(kinds, Kind(flags.kind));
  };
  bool isHost = isAmong({Kind::KppHost, Kind::WrfHost, Kind::CmaqHost,
                         Kind::CamHost, Kind::SpackHost}),
       isBalance = isAmong({Kind::Balance, Kind::Atoms, Kind::Deltas});
  FlagList unused;
  if (!isHost && !isAmong({Kind::LLVM, Kind::Assembly, Kind::Object})) {
    unused = flags.code.list();
    llvm::append_range(unused, flags.extras.list());
    unused.append({flags.target, flags.cpus, flags.openMP});
  }
  if (isBalance || isAmong({Kind::Check, Kind::Diff}))
    unused.push_back(flags.name);
  if (isAmong({Kind::Check}))
    unused.push_back(flags.check.appendDeltas);
  if (!isBalance && !flags.check.appendDeltas && flags.check.warnings.empty())
    unused.push_back(flags.check.elements);
  warnOfUnusedFlags(unused, "on this kind of output", session);
}

static LogicalResult run(Flags &flags, Session &session) {
  if (flags.kind == Kind::Object && flags.output == "-" &&
      llvm::sys::Process::StandardOutIsDisplayed())
    return session.error()
           << "an object file is not for a terminal; name a file with -o";
  if (flags.host.spackArguments.isGiven() && flags.kind != Kind::SpackHost)
    return session.error() << "--spack-arguments is only for --emit=spack-host";
  if (failed(flags.depfile.check(flags.output, session)) ||
      failed(flags.exports.check(session)))
    return failure();
  if (flags.forKppHost && flags.kind != Kind::MLIR)
    return session.error() << "--for-kpp-host is only for --emit=mlir";
  if (!flags.allowsUnused)
    warnOfUnusedFlags(flags, session);
  ImportOptions options = flags.mechanism.getOptions();
  // The earlier mechanism of a diff shares these flags.
  options.warnsOfUnusedFlags = !flags.allowsUnused && flags.kind != Kind::Diff;
  options.isForKppHost = flags.forKppHost || flags.kind == Kind::KppHost ||
                         flags.kind == Kind::WrfHost;
  OwningOpRef<ModuleOp> module = session.read(flags.mechanism.path, options);
  if (!module ||
      failed(flags.check.prepare(*module, flags.kind == Kind::Check,
                                 flags.kind == Kind::Diff, options, session)))
    return failure();
  if (failed(flags.depfile.attach(flags.output, session)))
    return failure();
  for (auto [kind, host] : {std::pair{Kind::KppHost, Host::KPP},
                            {Kind::WrfHost, Host::WRF},
                            {Kind::CmaqHost, Host::CMAQ},
                            {Kind::CamHost, Host::CAM},
                            {Kind::SpackHost, Host::SPACK}})
    if (flags.kind == kind)
      return flags.host.write(host, *module, flags.getCompileOptions(),
                              flags.output, session);
  if (flags.exports.isChosen())
    return flags.exports.write(*module, flags.name, flags.output, session);
  return session.write(
      flags.output, [&](raw_ostream &os) { return emit(flags, *module, os); });
}

int main(int argc, char **argv) {
  InitTool init(argc, argv);
  Flags flags;
  parseFlags(argc, argv, "Compiles a chemical mechanism\n");
  Session session;
  return failed(run(flags, session));
}
