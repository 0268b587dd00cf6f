//===- Session.cpp - What the command-line tools share --------------------===//

#include "chem/Driver/Session.h"

#include "chem/Version.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

using namespace mlir;
using namespace chem;

llvm::cl::OptionCategory &chem::getFlagCategory() {
  static llvm::cl::OptionCategory category("Chem options");
  return category;
}

void chem::parseFlags(int argc, char **argv, StringRef overview) {
  llvm::cl::HideUnrelatedOptions(getFlagCategory());
  llvm::cl::SetVersionPrinter(
      [](raw_ostream &os) { os << "Chem " CHEM_VERSION "\n"; });
  llvm::cl::ParseCommandLineOptions(argc, argv, overview);
}

/// Whether `loc` is on a line that would fill a terminal, as JSON on one line
/// does. To show it for each of its warnings would also take quadratic time.
static bool isOnLongLine(FileLineColLoc loc, const llvm::SourceMgr &sources) {
  constexpr size_t longest = 2000;
  for (unsigned id = 1; id <= sources.getNumBuffers(); ++id) {
    const auto &lines = sources.getBufferInfo(id);
    if (lines.Buffer->getBufferIdentifier() != loc.getFilename().getValue())
      continue;
    const char *start = lines.getPointerForLineNumber(loc.getLine());
    StringRef rest(start, start ? lines.Buffer->getBufferEnd() - start : 0);
    return rest.size() > longest && !rest.take_front(longest).contains('\n');
  }
  return false;
}

static void printWithoutSource(Diagnostic &diagnostic, raw_ostream &os) {
  std::string place;
  if (auto loc = dyn_cast<FileLineColLoc>(diagnostic.getLocation()))
    place = llvm::formatv("{0}:{1}:{2}", loc.getFilename().getValue(),
                          loc.getLine(), loc.getColumn());
  DiagnosticSeverity severity = diagnostic.getSeverity();
  (severity == DiagnosticSeverity::Error ? llvm::WithColor::error(os, place)
   : severity == DiagnosticSeverity::Warning
       ? llvm::WithColor::warning(os, place)
       : llvm::WithColor::note(os, place))
      << diagnostic << '\n';
  for (Diagnostic &note : diagnostic.getNotes())
    printWithoutSource(note, os);
}

Session::Session(raw_ostream &diagnostics)
    : context(MLIRContext::Threading::DISABLED),
      handler(sources, &context, diagnostics) {
  // The user's source line says more than the op that was made from it.
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler([this, &diagnostics](
                                              Diagnostic &diagnostic) {
    // A file of data is not among the sources.
    auto loc = dyn_cast<FileLineColLoc>(diagnostic.getLocation());
    bool hasNoLineToShow =
        loc ? llvm::is_contained(otherInputs, loc.getFilename().getValue()) ||
                  isOnLongLine(loc, sources)
            : isa<UnknownLoc>(diagnostic.getLocation());
    if (hasNoLineToShow)
      printWithoutSource(diagnostic, diagnostics);
    return success(hasNoLineToShow);
  });
}

OwningOpRef<ModuleOp> Session::read(StringRef path,
                                    const ImportOptions &options) {
  return importMechanism(path, options, sources, context);
}

OwningOpRef<ModuleOp> Session::read(const MechanismFlags &flags) {
  return read(flags.path, flags.getOptions());
}

std::vector<std::string> Session::getInputs() const {
  std::vector<std::string> paths = otherInputs;
  for (unsigned id = 1; id <= sources.getNumBuffers(); ++id)
    paths.push_back(sources.getMemoryBuffer(id)->getBufferIdentifier().str());
  return paths;
}

LogicalResult
Session::write(StringRef path,
               function_ref<LogicalResult(raw_ostream &)> writer) {
  return write(Output{path.str(), writer});
}

LogicalResult Session::write(ArrayRef<Output> outputs) {
  std::vector<Output> all = outputs.vec();
  llvm::append_range(all, std::exchange(attached, {}));
  return report(writeOutputs(all, getInputs()));
}

LogicalResult Session::writeFolder(StringRef folder,
                                   ArrayRef<ExportedFile> files) {
  if (folder == "-")
    return error() << "the output is " << files.size()
                   << " files; name a folder with -o";
  std::error_code code = llvm::sys::fs::create_directories(folder);
  if (code || !llvm::sys::fs::is_directory(folder))
    return error() << "cannot make the folder '" << folder
                   << "': " << (code ? code.message() : "it is a file");
  std::vector<Output> outputs;
  for (const ExportedFile &file : files) {
    SmallString<128> path = folder;
    llvm::sys::path::append(path, file.name);
    outputs.push_back(Output::ofText(path, file.text));
  }
  return write(outputs);
}

InFlightDiagnostic Session::error() {
  return emitError(UnknownLoc::get(&context));
}

LogicalResult Session::report(llvm::Error outcome) {
  if (!outcome)
    return success();
  llvm::handleAllErrors(
      std::move(outcome), [](const ReportedError &) {},
      [&](const llvm::ErrorInfoBase &info) { error() << info.message(); });
  return failure();
}
