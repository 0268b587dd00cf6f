//===- chem-opt.cpp - Runs passes on chem IR ------------------------------===//

#include "chem/Conversion/Passes.h"
#include "chem/Support/InitTool.h"
#include "chem/Support/Output.h"
#include "chem/Support/Text.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Support/FileUtilities.h"
#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "mlir/Transforms/Passes.h"
#include "llvm/ADT/Statistic.h"
#include "llvm/Support/WithColor.h"

using namespace mlir;

static llvm::Error run(const std::string &input, StringRef output,
                       DialectRegistry &registry) {
  std::string reason, text;
  std::unique_ptr<llvm::MemoryBuffer> file = openInputFile(input, &reason);
  if (!file)
    return llvm::createStringError(reason);
  if (!isBytecode(*file)) {
    chem::TextDecoder decoder;
    if (!decoder.decode(file->getBuffer(), text) || !decoder.decode("", text))
      return llvm::createStringError("cannot read '" + input +
                                     "': it is not a text file");
    if (chem::findDeepBracket(text))
      return llvm::createStringError("cannot read '" + input +
                                     "': brackets are nested more than " +
                                     Twine(chem::maxBracketDepth) + " deep");
    file = llvm::MemoryBuffer::getMemBuffer(text, file->getBufferIdentifier());
  }
  auto optimize = [&](raw_ostream &os) {
    return MlirOptMain(os, std::move(file), registry,
                       MlirOptMainConfig::createFromCLOptions());
  };
  return chem::writeOutputs({{output.str(), optimize}}, input);
}

int main(int argc, char **argv) {
  chem::InitTool init(argc, argv);
  DialectRegistry registry;
  chem::registerDialects(registry);
  chem::registerPasses();
  registerTransformsPasses();
  auto [input, output] =
      registerAndParseCLIOptions(argc, argv, "Chem optimiser\n", registry);

  // A release build of MLIR has no pass statistics, so LLVM's stand in.
  llvm::EnableStatistics(/*DoPrintOnExit=*/false);
  llvm::Error error = run(input, output, registry);
  if (llvm::cl::getRegisteredOptions()["mlir-pass-statistics"]
          ->getNumOccurrences())
    llvm::PrintStatistics(llvm::errs());

  bool hasFailed = static_cast<bool>(error);
  llvm::handleAllErrors(
      std::move(error), [](const chem::ReportedError &) {},
      [](const llvm::ErrorInfoBase &info) {
        llvm::WithColor::error() << info.message() << '\n';
      });
  return hasFailed;
}
