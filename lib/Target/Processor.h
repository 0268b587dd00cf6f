//===- Processor.h - What code may assume of a CPU --------------*- C++ -*-===//

#ifndef CHEM_LIB_TARGET_PROCESSOR_H
#define CHEM_LIB_TARGET_PROCESSOR_H

#include "llvm/IR/IRBuilder.h"
#include "llvm/Support/Error.h"
#include "llvm/Target/TargetMachine.h"

namespace chem {

/// Makes all of LLVM's back ends known to its registry, once.
void initializeTargets();

/// Fails, with a suggestion, unless LLVM knows the processor `name`.
llvm::Error checkProcessorName(const llvm::Target &target,
                               const llvm::Triple &triple,
                               llvm::StringRef name);

/// A CPU to make code for. On x86-64 the code uses only extensions that
/// `buildTest` can ask about, and on AArch64 none, whatever else the CPU has.
class Processor {
public:
  /// `name` is LLVM's name for a CPU, `native`, or empty for the default.
  static llvm::Expected<Processor> get(const llvm::Triple &triple,
                                       llvm::StringRef name);

  unsigned getVectorWidth() const;
  unsigned getRegisterCount() const;
  unsigned getExtensionCount() const { return extensions.size(); }

  /// The same CPU with only what all of its architecture have.
  Processor withoutExtensions() const;

  std::unique_ptr<llvm::TargetMachine> createMachine() const;

  /// Has LLVM compile `function` for this CPU.
  void assign(llvm::Function &function) const;

  /// Builds x86-64 code that tells whether the machine it runs on, and its
  /// operating system, support this CPU's extensions.
  llvm::Value *buildTest(llvm::IRBuilder<> &builder) const;

private:
  bool has(llvm::StringRef extension) const {
    return llvm::is_contained(extensions, extension);
  }
  std::string getFeatures() const;

  const llvm::Target *target = nullptr;
  llvm::Triple triple;
  std::string baseline, tuning;
  llvm::SmallVector<llvm::StringRef> extensions;
};

} // namespace chem

#endif // CHEM_LIB_TARGET_PROCESSOR_H
