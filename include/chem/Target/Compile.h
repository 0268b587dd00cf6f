//===- Compile.h - From a mechanism to machine code -------------*- C++ -*-===//

#ifndef CHEM_TARGET_COMPILE_H
#define CHEM_TARGET_COMPILE_H

#include "chem/Pipeline/Pipeline.h"

#include "mlir/IR/BuiltinOps.h"

namespace chem {

struct CompileOptions {
  /// The target decides the registers, and the width unless one is given.
  PipelineOptions pipeline;
  /// If empty, this machine's.
  std::string triple;
  /// The processors to make code for. If empty, this machine's, or for another
  /// architecture the plainest.
  std::vector<std::string> cpus;
  /// Whether the code is to test the processor before it runs.
  bool checksProcessor = true;
};

enum class CodeKind { LLVM, Assembly, Object };

/// Compiles the module's mechanism, and leaves the module as it is.
mlir::LogicalResult compile(mlir::ModuleOp module,
                            const CompileOptions &options, CodeKind kind,
                            llvm::raw_ostream &os);

/// The prefix that the symbols get, or nothing after an error.
std::optional<std::string> getPrefix(mlir::ModuleOp module,
                                     const CompileOptions &options);

} // namespace chem

#endif // CHEM_TARGET_COMPILE_H
