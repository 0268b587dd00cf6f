//===- CompileForGPU.cpp - From a mechanism to code for GPUs --------------===//

#include "CompileForGPU.h"

#include "../Platform.h"
#include "Device.h"
#include "chem/Conversion/GPU.h"
#include "chem/Support/Embedded.h"

#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/NVVM/NVVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/ROCDL/ROCDLToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/AsmParser/Parser.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace chem;
using mlir::ModuleOp;
using mlir::OpPassManager;
using mlir::OwningOpRef;

namespace chem {
/// What clang made of Launcher/Launcher.cpp when Chem was built.
extern EmbeddedFiles launcherText;
} // namespace chem

static LogicalResult runPasses(ModuleOp module, bool verifyEach,
                               function_ref<void(OpPassManager &)> addPasses) {
  mlir::PassManager passes(module.getContext());
  passes.enableVerifier(verifyEach);
  addPasses(passes);
  return passes.run(module);
}

static std::unique_ptr<Module>
lower(ModuleOp kernels, bool verifyEach, LLVMContext &context,
      function_ref<void(OpPassManager &)> addPasses) {
  OwningOpRef<ModuleOp> lowered = kernels.clone();
  if (failed(runPasses(*lowered, verifyEach, addPasses)))
    return nullptr;
  return translateModuleToLLVMIR(*lowered, context, "chem",
                                 /*disableVerification=*/!verifyEach);
}

/// Lays images out as Launcher/Driver.h reads them.
static Constant *packImages(ArrayRef<std::string> images, Module &module) {
  std::string bytes;
  auto appendSize = [&](uint64_t size) {
    bytes.append(reinterpret_cast<const char *>(&size), sizeof size);
  };
  for (std::string image : images) {
    if (image.empty())
      continue;
    // PTX must end with a zero.
    image.resize(alignTo(image.size() + 1, sizeof(uint64_t)));
    appendSize(image.size());
    bytes += image;
  }
  appendSize(0);
  return ConstantDataArray::getString(module.getContext(), bytes,
                                      /*AddNull=*/false);
}

/// Completes the entry points in `module`, and writes their object file.
static Error writeObject(Module &module, Vendor vendor,
                         ArrayRef<std::string> images, StringRef prefix,
                         raw_ostream &os) {
  SMDiagnostic diagnostic;
  LLVMContext &context = module.getContext();
  std::unique_ptr<Module> launcher = parseAssemblyString(
      getEmbeddedFile(launcherText, "Launcher.ll"), diagnostic, context);
  if (!launcher)
    return createStringError("cannot read the launcher: " +
                             diagnostic.getMessage());
  Expected<Processor> host =
      Processor::get(launcher->getTargetTriple(), /*name=*/"");
  if (!host)
    return host.takeError();
  std::unique_ptr<TargetMachine> machine = host->createMachine();
  module.setTargetTriple(launcher->getTargetTriple());
  module.setDataLayout(launcher->getDataLayout());

  auto define = [&](StringRef name, Constant *value) {
    (new GlobalVariable(module, value->getType(), /*isConstant=*/true,
                        GlobalValue::ExternalLinkage, value, name))
        ->setAlignment(Align(sizeof(uint64_t)));
  };
  define("chem.vendor",
         ConstantInt::get(Type::getInt32Ty(context), to_underlying(vendor)));
  define("chem.images", packImages(images, module));
  defineFloatingPointMode(module);
  if (Linker::linkModules(module, std::move(launcher)))
    return createStringError("cannot link the launcher");

  // Two mechanisms in one program must not share the launcher's inline code.
  for (GlobalObject &object : module.global_objects()) {
    if (object.isDeclaration())
      continue;
    bool isEntryPoint = object.hasExternalLinkage() &&
                        object.getName().starts_with((prefix + "_").str());
    object.setComdat(nullptr);
    if (!isEntryPoint)
      object.setLinkage(GlobalValue::InternalLinkage);
  }
  for (Function &function : module)
    function.setDoesNotThrow();
  optimize(module, *machine);
  os << emitFile(module, *machine, CodeGenFileType::ObjectFile);
  return Error::success();
}

LogicalResult chem::compileForGPU(ModuleOp source,
                                  const CompileOptions &options,
                                  const Triple &triple, StringRef prefix,
                                  CodeKind kind, raw_ostream &os) {
  auto report = [&](const Twine &message) -> LogicalResult {
    return emitError(mlir::UnknownLoc::get(source.getContext()), message);
  };
  if (options.pipeline.solver.openMP || options.pipeline.vectorize.width)
    return report("OpenMP and a vector width are for CPUs, not for '" +
                  triple.str() + "'");
  if (options.pipeline.extras.adjoint)
    return report("objects for GPUs have no adjoint");
  if (options.cpus.size() > 1 && kind != CodeKind::Object)
    return report("only an object file can hold code for several GPUs");
  std::vector<std::string> names = options.cpus;
  if (names.empty())
    names.emplace_back();
  std::vector<Device> devices(names.size());
  for (auto [device, name] : zip(devices, names))
    if (Error error = Device::get(triple, name).moveInto(device))
      return report(toString(std::move(error)));
  Vendor vendor = devices.front().getVendor();

  mlir::DialectRegistry registry;
  registerBuiltinDialectTranslation(registry);
  registerLLVMDialectTranslation(registry);
  registerNVVMDialectTranslation(registry);
  registerROCDLDialectTranslation(registry);
  source.getContext()->appendDialectRegistry(registry);

  OwningOpRef<ModuleOp> kernels = source.clone();
  PipelineOptions pipeline = options.pipeline;
  // The vendors' compilers fill the other registers with loads moved ahead, and
  // spill in longer functions: with 40 and 1600, ptxas spills 19 KB for
  // GEOS-Chem.
  pipeline.kernels.registers = 24;
  pipeline.kernels.partSize = 400;
  if (failed(
          runPasses(*kernels, pipeline.verifyEach, [&](OpPassManager &passes) {
            buildKernelPipeline(passes, pipeline);
          })))
    return failure();
  LLVMContext context;
  std::unique_ptr<Module> generic =
      lower(*kernels, pipeline.verifyEach, context, [&](OpPassManager &passes) {
        buildDevicePipeline(passes, vendor);
      });
  if (!generic)
    return failure();

  if (kind != CodeKind::Object) {
    devices.front().prepare(*generic);
    if (kind == CodeKind::LLVM)
      os << *generic;
    else
      os << devices.front().emitAssembly(*generic);
    return success();
  }

  // The driver is slow to compile PTX, so all binaries come first.
  std::vector<std::string> images(2 * devices.size());
  for (auto [index, device] : enumerate(devices)) {
    std::unique_ptr<Module> module = CloneModule(*generic);
    device.prepare(*module);
    Expected<Device::Images> own = device.emitImages(*module);
    if (!own)
      return report(toString(own.takeError()));
    images[index] = std::move(own->binary);
    images[devices.size() + index] = std::move(own->portable);
  }
  std::unique_ptr<Module> entryPoints =
      lower(*kernels, pipeline.verifyEach, context, [&](OpPassManager &passes) {
        buildDeviceEntryPipeline(passes, prefix);
      });
  if (!entryPoints)
    return failure();
  if (Error error = writeObject(*entryPoints, vendor, images, prefix, os))
    return report(toString(std::move(error)));
  return success();
}
