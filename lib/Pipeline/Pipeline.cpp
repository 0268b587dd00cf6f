//===- Pipeline.cpp - The one order of passes that all tools use ----------===//

#include "chem/Pipeline/Pipeline.h"

#include "chem/Conversion/GPU.h"
#include "chem/Kernel/Passes.h"
#include "chem/Transforms/Passes.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Transforms/Passes.h"
#include "llvm/Support/Process.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_LOWERTOKERNELS
#define GEN_PASS_REGISTRATION
#include "chem/Pipeline/Passes.h.inc"
} // namespace chem

bool chem::isVerifyingAskedFor() {
  std::string value =
      llvm::sys::Process::GetEnv("CHEM_VERIFY_EACH").value_or("");
  return !value.empty() && value != "0";
}

static void addKernelPasses(OpPassManager &passes,
                            const LowerToKernelsOptions &options,
                            const Extras &extras = {}) {
  passes.addPass(createConvertToKernels());
  // Before differentiation, so that the slopes are those of the floored rates.
  passes.addPass(createFloorConcentrations());
  passes.addPass(createDifferentiate());
  if (extras.ramps)
    passes.addPass(createRampConditions({extras.rampedInputs}));
  if (extras.integratedRates)
    passes.addPass(createIntegrateRates());
  if (extras.tangent)
    passes.addPass(createAddTangent());
  if (extras.adjoint)
    passes.addPass(createAddAdjoint());
  passes.addPass(createNarrowPrecision({options.precision}));
  passes.addPass(createOutlineCoefficients());
  passes.addPass(createChooseForms({options.unrollLimit}));
  passes.addPass(createScheduleKernels({options.registers}));
  passes.addPass(createLayOutBuffers());
  passes.addPass(createEmitKernels({options.registers, options.partSize}));
}

namespace {
struct LowerToKernelsPass : chem::impl::LowerToKernelsBase<LowerToKernelsPass> {
  using Base::Base;

  OpPassManager getPasses() const {
    OpPassManager passes(ModuleOp::getOperationName());
    addKernelPasses(passes, {unrollLimit, registers, partSize, precision});
    return passes;
  }

  void getDependentDialects(DialectRegistry &registry) const override {
    getPasses().getDependentDialects(registry);
  }

  void runOnOperation() override {
    OpPassManager passes = getPasses();
    if (!getOperation()->hasAttr(mechanismNameAttribute) &&
        failed(runPipeline(passes, getOperation())))
      signalPassFailure();
  }
};
} // namespace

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
  addKernelPasses(passes, options.kernels, options.extras);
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

void chem::buildDevicePipeline(OpPassManager &passes, Vendor vendor) {
  passes.addPass(createLinkDeviceSolver());
  passes.addPass(createSymbolDCEPass());
  // The hyperbolic functions become exponentials.
  passes.addPass(createExpandTrigonometry());
  passes.addPass(createExpandMath());
  passes.addPass(
      createInterleaveThreads({vendor == Vendor::NVIDIA ? 32U : 64U}));
  passes.addPass(createLowerToLLVM());
  passes.addPass(createLowerToVendor({vendor}));
}

void chem::buildDeviceEntryPipeline(OpPassManager &passes, StringRef prefix) {
  passes.addPass(createLinkDeviceEntryPoints({prefix.str()}));
  passes.addPass(createSymbolDCEPass());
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
  Option<Precision> precision{*this, "precision",
                              llvm::cl::desc("As for --chem-narrow-precision"),
                              getPrecisionValues()};
};
} // namespace

void chem::registerPasses() {
  registerTransformsPasses();
  registerKernelPasses();
  registerSolverPasses();
  registerConversionPasses();
  registerPipelinePasses();
  registerGPUPasses();
  PassPipelineRegistration<PipelineFlags>(
      "chem-pipeline", "Compile a mechanism to the LLVM dialect",
      [](OpPassManager &passes, const PipelineFlags &flags) {
        buildPipeline(passes, {.kernels = {.precision = flags.precision},
                               .solver = {flags.prefix, flags.openMP},
                               .vectorize = {flags.width}});
      });
}
