//===- Pipeline.h - The one order of passes ---------------------*- C++ -*-===//

#ifndef CHEM_PIPELINE_PIPELINE_H
#define CHEM_PIPELINE_PIPELINE_H

#include "chem/Conversion/Passes.h"
#include "chem/Kernel/Passes.h"
#include "chem/Solver/Grid.h"
#include "chem/Solver/Passes.h"

#include "mlir/Pass/PassManager.h"

namespace chem {
#define GEN_PASS_DECL
#include "chem/Pipeline/Passes.h.inc"

/// Whether `CHEM_VERIFY_EACH` is set to something other than 0.
bool isVerifyingAskedFor();

/// What an object has only when it is asked for.
struct Extras {
  bool tangent = false, adjoint = false, integratedRates = false, ramps = false;
  /// If there are any, only these inputs can have a ramp.
  llvm::SmallVector<std::string> rampedInputs;
};

struct PipelineOptions {
  /// Whether to fold fixed species, specialise rate laws and share
  /// exponentials.
  bool optimize = true;
  bool holdCoefficients = false;
  /// Whether exp, log and pow stay calls, as the yardstick of benchmarks.
  bool callsLibm = false;
  /// Whether to verify the IR after each pass. The input always is.
  bool verifyEach = isVerifyingAskedFor();
  Extras extras;
  LowerToKernelsOptions kernels;
  LinkSolverOptions solver;
  VectorizeOptions vectorize;
};

/// From a mechanism to its kernels for one cell.
void buildKernelPipeline(mlir::OpPassManager &passes,
                         const PipelineOptions &options);

/// From a mechanism to the LLVM dialect, for a CPU.
void buildPipeline(mlir::OpPassManager &passes, const PipelineOptions &options);

/// From what `buildKernelPipeline` leaves to the code that runs on the GPU.
void buildDevicePipeline(mlir::OpPassManager &passes, Vendor vendor);

/// From the same to the entry points, which still lack their launcher.
void buildDeviceEntryPipeline(mlir::OpPassManager &passes,
                              llvm::StringRef prefix);

/// Registers all of Chem's passes, and the pipeline as `--chem-pipeline`.
void registerPasses();

} // namespace chem

#endif // CHEM_PIPELINE_PIPELINE_H
