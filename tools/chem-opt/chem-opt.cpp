//===- chem-opt.cpp - Runs passes on chem IR ------------------------------===//

#include "chem/Kernel/KernelOps.h"
#include "chem/Pipeline/Pipeline.h"
#include "chem/Solver/SolverOps.h"
#include "chem/Support/InitTool.h"
#include "chem/Support/Output.h"
#include "chem/Support/Text.h"

#include "mlir/Bytecode/BytecodeReader.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/OpenMP/OpenMPDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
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
  // Lowered IR that release 0.1 wrote may have OpenMP's ops.
  registry.insert<chem::ChemDialect, chem::kernel::KernelDialect,
                  chem::solver::SolverDialect, arith::ArithDialect,
                  math::MathDialect, cf::ControlFlowDialect, func::FuncDialect,
                  gpu::GPUDialect, LLVM::LLVMDialect, memref::MemRefDialect,
                  omp::OpenMPDialect, scf::SCFDialect, vector::VectorDialect>();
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
