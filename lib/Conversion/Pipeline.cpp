//===- Pipeline.cpp - The one order of passes that all tools use ----------===//

#include "chem/Conversion/GPU.h"
#include "chem/Conversion/Passes.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Transforms/Passes.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/OpenMP/OpenMPDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;
using namespace chem;

void chem::buildKernelPipeline(OpPassManager &passes,
                               const PipelineOptions &options) {
  if (options.holdCoefficients)
    passes.addPass(createHoldCoefficients());
  if (options.optimize) {
    passes.addPass(createFoldConstantSpecies());
    passes.addPass(createSpecializeRateLaws());
    passes.addPass(createShareExponentials());
  }
  // After CSE, so that a sum that rates share becomes one auxiliary.
  passes.addPass(createFactorizeJacobian());
  passes.addPass(createLowerToKernels(options.kernels));
}

void chem::buildPipeline(OpPassManager &passes,
                         const PipelineOptions &options) {
  buildKernelPipeline(passes, options);
  passes.addPass(createLinkSolver(options.solver));
  if (!options.callsLibm)
    passes.addPass(createExpandMath());
  passes.addPass(createVectorize(options.vectorize));
  passes.addPass(createLowerToLLVM());
}

namespace {
struct PipelineFlags : PassPipelineOptions<PipelineFlags> {
  Option<std::string> prefix{*this, "prefix",
                             llvm::cl::desc("As for --chem-link-solver")};
  Option<bool> openMP{*this, "openmp",
                      llvm::cl::desc("As for --chem-link-solver")};
  Option<unsigned> width{*this, "width",
                         llvm::cl::desc("As for --chem-vectorize")};
};
} // namespace

void chem::registerPasses() {
  registerTransformsPasses();
  registerConversionPasses();
  registerGPUPasses();
  PassPipelineRegistration<PipelineFlags>(
      "chem-pipeline", "Compile a mechanism to the LLVM dialect",
      [](OpPassManager &passes, const PipelineFlags &flags) {
        buildPipeline(passes, {.solver = {flags.prefix, flags.openMP},
                               .vectorize = {flags.width}});
      });
}

void chem::registerDialects(DialectRegistry &registry) {
  registry.insert<arith::ArithDialect, math::MathDialect, ChemDialect,
                  cf::ControlFlowDialect, func::FuncDialect, gpu::GPUDialect,
                  LLVM::LLVMDialect, memref::MemRefDialect, omp::OpenMPDialect,
                  scf::SCFDialect, vector::VectorDialect>();
}
