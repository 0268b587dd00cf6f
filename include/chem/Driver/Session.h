//===- Session.h - What the command-line tools share ------------*- C++ -*-===//

#ifndef CHEM_DRIVER_SESSION_H
#define CHEM_DRIVER_SESSION_H

#include "chem/Export/ExportedFile.h"
#include "chem/Import/Import.h"
#include "chem/Support/Output.h"

#include "mlir/IR/Diagnostics.h"
#include "llvm/Support/CommandLine.h"

namespace chem {

/// The category of the flags that `--help` shows.
llvm::cl::OptionCategory &getFlagCategory();

/// Parses the command line, with LLVM's own flags hidden from `--help`.
void parseFlags(int argc, char **argv, llvm::StringRef overview);

/// The flags that say which mechanism to read.
struct MechanismFlags {
  llvm::cl::opt<std::string> path{llvm::cl::Positional, llvm::cl::Required,
                                  llvm::cl::desc("<mechanism>"),
                                  llvm::cl::cat(getFlagCategory())};
  llvm::cl::list<std::string> companions{
      "with", llvm::cl::value_desc("file"),
      llvm::cl::desc("A species list, rate functions or a namelist"),
      llvm::cl::cat(getFlagCategory())};
  llvm::cl::opt<std::string> format{
      "from", llvm::cl::value_desc("format"),
      llvm::cl::desc("kpp, cmaq, spack, pecans, musica, facsimile, cam or mlir "
                     "(default: recognised from the content)"),
      llvm::cl::cat(getFlagCategory())};
  llvm::cl::opt<std::string> pressUnit{
      "press-unit", llvm::cl::value_desc("unit"),
      llvm::cl::desc("Of PRESS in KPP's rates: hPa (default), Pa, kPa, mbar, "
                     "bar, atm or Torr"),
      llvm::cl::cat(getFlagCategory())};
  llvm::cl::opt<bool> compileHostState{
      "compile-host-state",
      llvm::cl::desc("Compile rates even where that takes new inputs, such as "
                     "the components of a host's derived types"),
      llvm::cl::cat(getFlagCategory())};
  llvm::cl::opt<bool> declareSpecies{
      "declare-species",
      llvm::cl::desc("Take any name in KPP's equations for a species"),
      llvm::cl::cat(getFlagCategory())};

  ImportOptions getOptions() const {
    return {.format = format,
            .companions = {companions.begin(), companions.end()},
            .pressUnit = pressUnit,
            .compilesHostState = compileHostState,
            .declaresSpecies = declareSpecies,
            .warnsOfUnusedFlags = true};
  }
};

/// An MLIR context whose diagnostics are printed with their source lines, and
/// the files that were read in it.
class Session {
public:
  explicit Session(llvm::raw_ostream &diagnostics = llvm::errs());

  mlir::MLIRContext &getContext() { return context; }
  llvm::SourceMgr &getSources() { return sources; }

  /// Returns null after errors.
  mlir::OwningOpRef<mlir::ModuleOp> read(llvm::StringRef path,
                                         const ImportOptions &options);
  mlir::OwningOpRef<mlir::ModuleOp> read(const MechanismFlags &flags);

  /// Notes a file of data that is read outside `getSources()`.
  void addInput(llvm::StringRef path) { otherInputs.push_back(path.str()); }
  std::vector<std::string> getInputs() const;

  /// Writes `path` whole or not at all, and never over an input.
  mlir::LogicalResult
  write(llvm::StringRef path,
        llvm::function_ref<mlir::LogicalResult(llvm::raw_ostream &)> writer);

  /// Has the next write take this file along.
  void attach(Output output) { attached.push_back(std::move(output)); }
  /// Writes all of the files or none.
  mlir::LogicalResult write(llvm::ArrayRef<Output> outputs);
  /// The same in a folder, which is made if need be.
  mlir::LogicalResult writeFolder(llvm::StringRef folder,
                                  llvm::ArrayRef<ExportedFile> files);

  /// Starts an error that belongs to no place in a file.
  mlir::InFlightDiagnostic error();

  /// Prints `error`, unless it is a success or has been reported.
  mlir::LogicalResult report(llvm::Error error);

private:
  mlir::MLIRContext context;
  llvm::SourceMgr sources;
  mlir::SourceMgrDiagnosticHandler handler;
  std::vector<std::string> otherInputs;
  std::vector<Output> attached;
};

} // namespace chem

#endif // CHEM_DRIVER_SESSION_H
