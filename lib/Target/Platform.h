//===- Platform.h - What the solver needs of the machine --------*- C++ -*-===//

#ifndef CHEM_LIB_TARGET_PLATFORM_H
#define CHEM_LIB_TARGET_PLATFORM_H

#include "Processor.h"

#include "llvm/IR/Module.h"

namespace chem {

/// Optimises the solver. The kernels are in their final order already.
void optimize(llvm::Module &module, llvm::TargetMachine &machine,
              llvm::StringRef lastPasses = "");

/// Defines the functions with which the solver sets and restores the
/// floating-point mode.
void defineFloatingPointMode(llvm::Module &module);

/// Keeps a scheduled function's loads and stores as they are. LLVM would spend
/// half its time looking for some to merge, and then run out of registers.
void pinAccesses(llvm::Function &function);

/// Keeps LLVM from turning a store of a select into a masked store, which takes
/// AMD's processors ten times as long.
void avoidMaskedStores(llvm::Module &module);

/// Rewrites a scheduled function's addresses so that x86-64 can encode many in
/// one byte instead of four. That byte has a `reach` in bytes to either side.
void shortenAddresses(llvm::Function &function, int64_t reach);

/// Code for one CPU.
struct Variant {
  Processor processor;
  std::unique_ptr<llvm::Module> module;
};

/// Links x86-64 variants into one module whose entry points take the most
/// capable that the machine can run, or else return `CHEM_UNSUPPORTED_CPU`.
std::unique_ptr<llvm::Module> linkVariants(std::vector<Variant> variants,
                                           llvm::StringRef prefix);

} // namespace chem

#endif // CHEM_LIB_TARGET_PLATFORM_H
