//===- Engine.cpp - A mechanism's object, loaded into this process --------===//

#include "chem/Run/Engine.h"

#include "Cache.h"
#include "Threads.h"

#include "llvm/ExecutionEngine/Orc/AbsoluteSymbols.h"
#include "llvm/ExecutionEngine/Orc/ExecutionUtils.h"
#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/Support/TargetSelect.h"

#include <dlfcn.h>

using namespace llvm;
using namespace chem;

Engine::Engine() = default;

Engine::~Engine() {
  if (device)
    closeDevice(device);
}

/// Each engine has a namespace of its own, so one prefix serves all.
static constexpr StringLiteral prefix = "mechanism";

std::string chem::describeRefusal(int status, int32_t driverError) {
  std::string text = getStatusName(status);
  return driverError ? text + " (the driver's error " +
                           std::to_string(driverError) + ")"
                     : text;
}

Error Engine::link(bool needsOpenMP, bool isForGPU) {
  InitializeNativeTarget();
  InitializeNativeTargetAsmPrinter();
  if (Error error = orc::LLJITBuilder()
                        .setPlatformSetUp(orc::setUpInactivePlatform)
                        .create()
                        .moveInto(jit))
    return error;
  orc::JITDylib &library = jit->getMainJITDylib();
  auto addLibrary = [&](const char *path) {
    // LLVM closes what it opened as the program ends, while OpenMP's threads
    // may still be spinning in there.
    void *handle = dlopen(path, RTLD_NOW | RTLD_NODELETE);
    if (handle)
      library.addGenerator(std::make_unique<orc::DynamicLibrarySearchGenerator>(
          sys::DynamicLibrary(handle), /*GlobalPrefix=*/0));
    return handle != nullptr;
  };
  if (!addLibrary("libm.so.6"))
    return createStringError(dlerror());
  if (needsOpenMP && !addLibrary("libgomp.so.1"))
    if (Error error = library.define(orc::absoluteSymbols(
            {{jit->mangleAndIntern("GOMP_parallel"),
              orc::ExecutorSymbolDef::fromPtr(runOnThreads)},
             {jit->mangleAndIntern("omp_get_max_threads"),
              orc::ExecutorSymbolDef::fromPtr(countThreads)}})))
      return error;
  if (Error error = jit->addObjectFile(MemoryBuffer::getMemBufferCopy(object)))
    return error;

  Error errors = Error::success();
  auto bind = [&]<typename Pointer>(Pointer &pointer, StringRef entryPoint) {
    if (errors)
      return;
    if (auto address = jit->lookup((prefix + "_" + entryPoint).str()))
      pointer = address->template toPtr<Pointer>();
    else
      errors = address.takeError();
  };
  bind(count, "count");
  bind(name, "name");
  bind(unit, "unit");
  bind(find, "find");
  bind(workspaceBytes, "workspace_bytes");
  bind(integrate, "integrate");
  bind(tangent, "tangent");
  bind(adjoint, "adjoint");
  bind(reactivities, "reactivities");
  bind(coefficients, "coefficients");
  bind(fluxes, "fluxes");
  bind(tendencies, "tendencies");
  bind(jacobian, "jacobian");
  bind(jacobianPattern, "jacobian_pattern");
  bind(factorize, "factorize");
  bind(solve, "solve");
  if (isForGPU) {
    bind(openDevice, "open_device_reporting");
    bind(closeDevice, "close_device");
  }
  return errors;
}

std::unique_ptr<Engine> Engine::load(mlir::ModuleOp module,
                                     PipelineOptions options,
                                     StringRef cacheFolder, StringRef gpu) {
  options.solver.prefix = prefix;
  CompileOptions target{.pipeline = options, .checksProcessor = false};
  if (!gpu.empty()) {
    target.triple =
        gpu.starts_with("gfx") ? "amdgcn-amd-amdhsa" : "nvptx64-nvidia-cuda";
    target.cpus = {gpu.str()};
  }
  CacheEntry entry(cacheFolder, module, options, gpu);
  std::optional<std::string> object = entry.read();
  if (!object) {
    raw_string_ostream os(object.emplace());
    if (failed(compile(module, target, CodeKind::Object, os)))
      return nullptr;
    entry.write(*object);
  }

  std::unique_ptr<Engine> engine(new Engine);
  engine->object = std::move(*object);
  if (Error error = engine->link(options.solver.openMP, !gpu.empty())) {
    emitError(mlir::UnknownLoc::get(module.getContext()))
        << "cannot load the compiled mechanism: " << toString(std::move(error));
    return nullptr;
  }
  int32_t driverError = 0;
  if (int status = gpu.empty()
                       ? CHEM_OK
                       : engine->openDevice(/*ordinal*/ -1, &engine->device,
                                            &driverError)) {
    emitError(mlir::UnknownLoc::get(module.getContext()))
        << "cannot run code for '" << gpu
        << "' here: " << describeRefusal(status, driverError);
    return nullptr;
  }
  return engine;
}
