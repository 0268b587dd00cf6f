//===- Passes.h - From a mechanism to the LLVM dialect ----------*- C++ -*-===//

#ifndef CHEM_CONVERSION_PASSES_H
#define CHEM_CONVERSION_PASSES_H

#include "mlir/Pass/Pass.h"
#include "mlir/Pass/PassManager.h"

namespace chem {
#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "chem/Conversion/Passes.h.inc"

/// The module attribute in which `--chem-lower-to-kernels` leaves the name of
/// the mechanism.
constexpr llvm::StringLiteral mechanismNameAttribute = "chem.name";

/// Marks a function whose order of operations is final: LLVM is to select its
/// instructions, but neither to optimise nor to inline it.
constexpr llvm::StringLiteral scheduledAttribute = "chem.scheduled";

/// The prefix of an object's symbols: `requested`, or if that is empty, the
/// mechanism's name made fit for C and Fortran. Returns nothing after an error.
std::optional<std::string> choosePrefix(llvm::StringRef requested,
                                        mlir::StringAttr mechanismName);

/// The doubles that one vector register of this machine holds.
unsigned getHostVectorWidth();

struct PipelineOptions {
  /// Whether to fold fixed species, specialise rate laws and share
  /// exponentials.
  bool optimize = true;
  bool holdCoefficients = false;
  /// Whether exp, log and pow stay calls, as the yardstick of benchmarks.
  bool callsLibm = false;
  LowerToKernelsOptions kernels;
  LinkSolverOptions solver;
  VectorizeOptions vectorize;
};

/// From a mechanism to its kernels for one cell.
void buildKernelPipeline(mlir::OpPassManager &passes,
                         const PipelineOptions &options);

/// From a mechanism to the LLVM dialect, for a CPU.
void buildPipeline(mlir::OpPassManager &passes, const PipelineOptions &options);

/// Registers all of Chem's passes, and the pipeline as `--chem-pipeline`.
void registerPasses();

/// Adds the dialects and interfaces that the pipeline needs.
void registerDialects(mlir::DialectRegistry &registry);

} // namespace chem

#endif // CHEM_CONVERSION_PASSES_H
