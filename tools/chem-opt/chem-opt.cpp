//===- chem-opt.cpp - Runs passes on chem IR ------------------------------===//

#include "chem/Conversion/Passes.h"
#include "chem/Support/InitTool.h"
#include "chem/Support/Output.h"
#include "chem/Support/Text.h"

#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "mlir/Transforms/Passes.h"
#include "llvm/ADT/Statistic.h"
#include "llvm/Support/WithColor.h"

using namespace mlir;

static llvm::Error run(const std::string &input, StringRef output,
                       DialectRegistry &registry) {
  std::unique_ptr<llvm::MemoryBuffer> file;
  if (llvm::Error error = chem::readTextFile(input).moveInto(file))
    return error;
  if (chem::findDeepBracket(file->getBuffer()))
    return llvm::createStringError("cannot read '" + input +
                                   "': brackets are nested more than " +
                                   Twine(chem::maxBracketDepth) + " deep");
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
