//===- CompileForGPU.h - From a mechanism to code for GPUs ------*- C++ -*-===//

#ifndef CHEM_LIB_TARGET_GPU_COMPILEFORGPU_H
#define CHEM_LIB_TARGET_GPU_COMPILEFORGPU_H

#include "chem/Target/Compile.h"

#include "llvm/TargetParser/Triple.h"

namespace chem {

/// `compile` for a GPU's triple. LLVM IR and assembly are the device's. An
/// object is for this machine, with the device's code and its launcher inside.
mlir::LogicalResult compileForGPU(mlir::ModuleOp source,
                                  const CompileOptions &options,
                                  const llvm::Triple &triple,
                                  llvm::StringRef prefix, CodeKind kind,
                                  llvm::raw_ostream &os);

} // namespace chem

#endif // CHEM_LIB_TARGET_GPU_COMPILEFORGPU_H
