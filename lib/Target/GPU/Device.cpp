//===- Device.cpp - Makes machine code for one kind of GPU ----------------===//

#include "Device.h"

#include "../Platform.h"
#include "chem/Conversion/GPU.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"
#include "llvm/TargetParser/TargetParser.h"

using namespace llvm;
using namespace chem;

Expected<Device> Device::get(const Triple &triple, StringRef name) {
  initializeTargets();
  bool isNvidia = triple.isNVPTX();
  Triple supported(isNvidia ? "nvptx64-nvidia-cuda" : "amdgcn-amd-amdhsa");
  std::string reason;
  const Target *target = TargetRegistry::lookupTarget(supported, reason);
  if (!target || triple.getArch() != supported.getArch() ||
      (triple.getOS() != supported.getOS() && !triple.isOSUnknown()))
    return createStringError("cannot compile for the target '" + triple.str() +
                             "'; did you mean '" + supported.str() + "'?");
  if (name.empty())
    name = isNvidia ? "sm_80" : "gfx90a";
  // AMD's tools write a GPU's modes after its name, as in
  // gfx90a:sramecc+:xnack-.
  std::string features = isNvidia ? "" : "+wavefrontsize64";
  if (StringRef modes; !isNvidia && name.contains(':')) {
    std::tie(name, modes) = name.split(':');
    unsigned has = AMDGPU::getArchAttrAMDGCN(AMDGPU::parseArchAMDGCN(name));
    for (StringRef mode : split(modes, ':')) {
      StringRef feature = mode.drop_back(!mode.empty());
      if (!(mode.ends_with("+") || mode.ends_with("-")) ||
          !(feature == "xnack"
                ? has & AMDGPU::FEATURE_XNACK
                : feature == "sramecc" && (has & AMDGPU::FEATURE_SRAMECC)))
        return createStringError("'" + name + "' has no mode '" + mode + "'");
      features += ("," + mode.take_back() + feature).str();
    }
  }
  if (Error error = checkProcessorName(*target, supported, name))
    return error;
  unsigned capability = 0;
  if (isNvidia
          ? name.drop_front(3).consumeInteger(10, capability) || capability < 60
          : AMDGPU::getIsaVersion(name).Major < 9 || name.contains("generic"))
    return createStringError("cannot compile for '" + name +
                             "'; name a GPU from " +
                             (isNvidia ? "sm_60" : "gfx900") + " on");

  // A caller then saves only the registers that its callee does change.
  TargetOptions options;
  options.EnableIPRA = !isNvidia;
  Device device;
  device.machine.reset(target->createTargetMachine(supported, name, features,
                                                   options, Reloc::PIC_));
  return device;
}

/// A GPU has no memory in the generic address space, where MLIR puts tables.
static void moveTablesToGlobalMemory(Module &module) {
  for (GlobalVariable &table : make_early_inc_range(module.globals())) {
    if (table.getAddressSpace() == globalAddressSpace)
      continue;
    auto *moved = new GlobalVariable(
        module, table.getValueType(), table.isConstant(), table.getLinkage(),
        table.getInitializer(), "", &table, GlobalValue::NotThreadLocal,
        globalAddressSpace);
    moved->takeName(&table);
    table.replaceAllUsesWith(
        ConstantExpr::getAddrSpaceCast(moved, table.getType()));
    table.eraseFromParent();
  }
}

void Device::prepare(Module &module) const {
  bool isNvidia = getVendor() == Vendor::NVIDIA;
  module.setTargetTriple(machine->getTargetTriple());
  module.setDataLayout(machine->createDataLayout());
  // LLVM's default needs ROCm 6.3.
  if (!isNvidia)
    module.setModuleFlag(Module::Error, "amdhsa_code_object_version", 500U);
  moveTablesToGlobalMemory(module);

  // The host reads the counters only after the kernel has ended.
  SyncScope::ID scope =
      module.getContext().getOrInsertSyncScopeID(isNvidia ? "device" : "agent");
  for (Function &function : module) {
    if (function.isDeclaration())
      continue;
    function.setDoesNotThrow();
    function.setDoesNotRecurse();
    if (!isNvidia) {
      // Without this a function leaves room for the registers of 1024 threads.
      function.addFnAttr("amdgpu-flat-work-group-size",
                         "1," + std::to_string(threadsPerBlock));
      // Keeps loads apart. LLVM 22 merges three from a table into an
      // instruction that gfx9 lacks, and then crashes.
      function.addFnAttr(Attribute::NoImplicitFloat);
    }
    for (Instruction &instruction : instructions(function))
      if (auto *atomic = dyn_cast<AtomicRMWInst>(&instruction))
        atomic->setSyncScopeID(scope);
  }
  // Unless it is shown to need none, a kernel asks for a hostcall buffer and a
  // heap. ROCm refuses those where PCIe has no atomics.
  optimize(module, *machine, isNvidia ? "" : "amdgpu-attributor");
}

std::string chem::emitFile(Module &module, TargetMachine &machine,
                           CodeGenFileType type) {
  SmallString<0> bytes;
  raw_svector_ostream os(bytes);
  legacy::PassManager passes;
  machine.addPassesToEmitFile(passes, os, /*DwoOut=*/nullptr, type);
  passes.run(module);
  return std::string(bytes);
}

std::string Device::emitAssembly(Module &module) const {
  return emitFile(module, *machine, CodeGenFileType::AssemblyFile);
}

/// The path in `variable` if it is set, or else the first of `names` on the
/// path or in `folder`. Empty if there is none.
static std::string findTool(StringRef variable, ArrayRef<StringRef> names,
                            StringRef folder) {
  if (std::optional<std::string> given = sys::Process::GetEnv(variable))
    return *given;
  for (StringRef name : names) {
    if (ErrorOr<std::string> path = sys::findProgramByName(name))
      return *path;
    if (ErrorOr<std::string> path = sys::findProgramByName(name, folder))
      return *path;
  }
  return "";
}

/// Runs `tool flags... INPUT -o OUTPUT`, and returns the output.
static Expected<std::string> runTool(StringRef tool, ArrayRef<StringRef> flags,
                                     StringRef input) {
  SmallString<128> paths[3];
  FileRemover removers[3];
  for (auto [path, remover] : zip(paths, removers)) {
    if (std::error_code code = sys::fs::createTemporaryFile("chem", "", path))
      return createStringError("cannot create a temporary file: " +
                               code.message());
    remover.setFile(path);
  }
  auto &[inputPath, outputPath, logPath] = paths;
  if (Error error = writeToOutput(inputPath, [&](raw_ostream &os) {
        os << input;
        return Error::success();
      }))
    return error;

  SmallVector<StringRef> arguments{tool};
  append_range(arguments, flags);
  append_values(arguments, inputPath.str(), "-o", outputPath.str());
  std::string reason;
  int status = sys::ExecuteAndWait(tool, arguments, /*Env=*/std::nullopt,
                                   {StringRef(), logPath.str(), logPath.str()},
                                   /*SecondsToWait=*/0,
                                   /*MemoryLimit=*/0, &reason);
  auto read = [](StringRef path) {
    auto file = MemoryBuffer::getFile(path);
    return file ? (*file)->getBuffer().str() : "";
  };
  std::string output = read(outputPath);
  if (status != 0 || output.empty())
    return createStringError(
        "'" + tool + "' failed: " + StringRef(reason + read(logPath)).trim());
  return output;
}

Expected<Device::Images> Device::emitImages(Module &module) const {
  Images images;
  if (getVendor() == Vendor::NVIDIA) {
    images.portable = emitAssembly(module);
    std::string ptxas =
        findTool("CHEM_PTXAS", {"ptxas"}, "/usr/local/cuda/bin");
    if (ptxas.empty())
      return images;
    if (Error error = runTool(ptxas, {"--gpu-name", machine->getTargetCPU()},
                              images.portable)
                          .moveInto(images.binary))
      return createStringError(toString(std::move(error)) +
                               "\nset CHEM_PTXAS to another ptxas, or to "
                               "nothing to embed PTX alone");
    return images;
  }

  std::string lld =
      findTool("CHEM_LLD", {"ld.lld-22", "ld.lld"}, CHEM_LLVM_TOOLS);
  if (lld.empty())
    return createStringError("code for AMD GPUs needs 'ld.lld'; put it on the "
                             "path or name it in CHEM_LLD");
  if (Error error =
          runTool(lld, {"-shared", "--no-undefined"},
                  emitFile(module, *machine, CodeGenFileType::ObjectFile))
              .moveInto(images.binary))
    return error;
  return images;
}
