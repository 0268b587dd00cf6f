//===- Device.h - Makes machine code for one kind of GPU --------*- C++ -*-===//

#ifndef CHEM_LIB_TARGET_GPU_DEVICE_H
#define CHEM_LIB_TARGET_GPU_DEVICE_H

#include "chem/Solver/Grid.h"

#include "llvm/IR/Module.h"
#include "llvm/Support/Error.h"
#include "llvm/Target/TargetMachine.h"

namespace chem {

class Device {
public:
  /// `name` is such as `sm_80` or `gfx90a`, or empty for those.
  static llvm::Expected<Device> get(const llvm::Triple &triple,
                                    llvm::StringRef name);

  Vendor getVendor() const {
    return machine->getTargetTriple().isNVPTX() ? Vendor::NVIDIA : Vendor::AMD;
  }

  /// Fits a module from `buildDevicePipeline` to this GPU, and optimises it.
  void prepare(llvm::Module &module) const;

  /// PTX, or AMD's assembly.
  std::string emitAssembly(llvm::Module &module) const;

  /// What a driver can load. Either may be empty.
  struct Images {
    /// A cubin or a code object.
    std::string binary;
    /// PTX, which the driver compiles for this GPU or a later one.
    std::string portable;
  };
  llvm::Expected<Images> emitImages(llvm::Module &module) const;

private:
  std::unique_ptr<llvm::TargetMachine> machine;
};

/// Runs LLVM's back end with its usual passes.
std::string emitFile(llvm::Module &module, llvm::TargetMachine &machine,
                     llvm::CodeGenFileType type);

} // namespace chem

#endif // CHEM_LIB_TARGET_GPU_DEVICE_H
