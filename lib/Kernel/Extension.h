//===- Extension.h - Adds kernels to a system -------------------*- C++ -*-===//

#ifndef CHEM_LIB_KERNEL_EXTENSION_H
#define CHEM_LIB_KERNEL_EXTENSION_H

#include "chem/Kernel/KernelOps.h"

namespace chem::kernel {

/// The buffers that hold the host's values.
constexpr llvm::StringLiteral hostBuffers[] = {
    "constant_species", "temperature", "pressure",         "air",
    "zenith",           "inputs",      "host_coefficients"};

/// The name of the buffer that holds their change over a call.
inline std::string getChangeName(llvm::StringRef buffer) {
  return ("change." + buffer).str();
}

/// Builds at the end of a system.
class Extension : public mlir::ImplicitLocOpBuilder {
public:
  explicit Extension(SystemOp system);

  /// Calls `extend` on the module's system, unless that has the buffer `mark`
  /// already. Fails if it is not ready.
  static mlir::LogicalResult run(mlir::ModuleOp module, llvm::StringRef mark,
                                 llvm::function_ref<void(Extension &)> extend);

  /// Finds or adds a buffer of doubles.
  BufferOp getBuffer(llvm::StringRef name, int64_t size);
  BufferOp getArgument(llvm::StringRef name, int64_t size);
  /// Adds an element for each of a buffer's places.
  llvm::SmallVector<mlir::Value> addElements(BufferOp buffer);

  /// Adds empty terms, and returns a builder for them. What they read must have
  /// been built, or be built while they are not yet `finish`ed.
  mlir::ImplicitLocOpBuilder beginTerms();
  /// Returns the terms of `inside`, which then stand last in the system.
  TermsOp finish(mlir::ImplicitLocOpBuilder &inside);
  /// Adds a function for the solver's loop, and returns a builder for its body.
  mlir::ImplicitLocOpBuilder addFunction(llvm::StringRef name);

  SystemOp system;
  /// The terms of the tendencies.
  TermsOp reactions;
};

/// Adds a term that adds `left * right` to one row. A null `left` is 0, and a
/// null `right` is 1.
void addTerm(mlir::ImplicitLocOpBuilder &inside, mlir::Value left,
             mlir::Value right, unsigned row);

} // namespace chem::kernel

#endif // CHEM_LIB_KERNEL_EXTENSION_H
