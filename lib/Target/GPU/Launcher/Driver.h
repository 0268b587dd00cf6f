//===- Driver.h - CUDA's and HIP's drivers behind one face ------*- C++ -*-===//
//
// This folder is no part of the compiler. The build turns it into LLVM IR,
// which goes into each object for GPUs. So it may use libc and nothing else,
// and has no variable that outlives a call.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_TARGET_GPU_LAUNCHER_DRIVER_H
#define CHEM_LIB_TARGET_GPU_LAUNCHER_DRIVER_H

#include "chem/Solver/ABI.h"
#include "chem/Solver/Grid.h"

#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

namespace chem {

/// The compiler defines these. Each image of device code follows its size in 8
/// bytes and is padded to a multiple of that; a size of 0 ends them.
extern const Vendor vendor asm("chem.vendor");
extern const uint64_t images[] asm("chem.images");

/// What the drivers return. They agree on these numbers.
enum DriverResult : int {
  Success = 0,
  OutOfMemory = 2,
  StubLibrary = 34,
  InsufficientDriver = 35,
  NoDevice = 100,
  InvalidDevice = 101,
  InvalidImage = 200,
  NoBinaryForGpu = 209,
  InvalidPtx = 218,
  NoPtxCompiler = 221,
  UnsupportedPtxVersion = 222,
  InvalidSource = 300,
  ObjectInitFailed = 303
};

/// The first thing to go wrong in a call.
class Outcome {
public:
  bool isGood() const { return status == CHEM_OK; }
  chem_status get() const { return status; }

  /// Hands the driver's own number for it to a host that wants it.
  chem_status report(int32_t *driverError) const {
    if (driverError)
      *driverError = cause;
    return status;
  }

  /// Returns false.
  bool fail(chem_status reason, DriverResult result = Success) {
    if (isGood()) {
      status = reason;
      cause = result;
    }
    return false;
  }

  /// Returns whether `result` is a success.
  bool check(DriverResult result) {
    switch (result) {
    case Success:
      return true;
    case OutOfMemory:
      return fail(CHEM_NO_MEMORY, result);
    case StubLibrary:
    case InsufficientDriver:
    case NoDevice:
    case InvalidDevice:
      return fail(CHEM_NO_DEVICE, result);
    default:
      return fail(CHEM_DEVICE_ERROR, result);
    }
  }

private:
  chem_status status = CHEM_OK;
  DriverResult cause = Success;
};

/// The functions of libcuda or libamdhip64. An address on the device is an
/// integer to one and a pointer to the other, and is passed alike.
struct Driver {
  template <typename... Arguments>
  using Function = DriverResult (*)(Arguments...);

  bool load();
  void unload() const {
    if (library)
      dlclose(library);
  }

  void *library;
  Function<unsigned> init;
  Function<int *> countDevices;
  /// Of the calling thread.
  Function<int *> getCurrentDevice;
  Function<int *, int, int> getAttribute;
  Function<void **, const void *> loadModule;
  Function<void **, void *, const char *> getFunction;
  Function<void *> unloadModule;
  Function<size_t *, size_t *> getMemory;
  Function<char **, size_t> allocate;
  Function<char *> release;
  Function<void *, const void *, size_t, void *> copyToDevice, copyToHost;
  Function<void *, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned,
           unsigned, void *, void **, void **>
      launch;
  Function<void *> synchronize;
  /// Only CUDA's.
  Function<int *, int> getDevice;
  Function<void **> getContext, popContext;
  Function<void *> pushContext;
  Function<void **, int> retainContext;
  Function<int> releaseContext;
  /// Only HIP's.
  Function<int> setDevice;
  Function<> takeLastError;
};

inline bool isCuda() { return vendor == Vendor::NVIDIA; }

inline void *openDriverLibrary() {
  // A driver starts threads, so it must stay once it has been loaded.
  constexpr int mode = RTLD_NOW | RTLD_NODELETE;
  if (isCuda())
    return dlopen("libcuda.so.1", mode);
  // A host's streams and arrays belong to the version that it has loaded.
  static constexpr char names[][20] = {"libamdhip64.so.7", "libamdhip64.so.6",
                                       "libamdhip64.so.5", "libamdhip64.so"};
  constexpr int attempts[] = {mode | RTLD_NOLOAD, mode};
  for (int attempt : attempts)
    for (const char *name : names)
      if (void *library = dlopen(name, attempt))
        return library;
  return nullptr;
}

inline bool Driver::load() {
  library = openDriverLibrary();
  bool isComplete = library;
  auto bind = [&]<typename Pointer>(Pointer &function, const char *cudaName,
                                    const char *hipName) {
    const char *name = isCuda() ? cudaName : hipName;
    if (isComplete && name)
      isComplete = (function = reinterpret_cast<Pointer>(dlsym(library, name)));
  };
  bind(init, "cuInit", "hipInit");
  bind(countDevices, "cuDeviceGetCount", "hipGetDeviceCount");
  bind(getCurrentDevice, "cuCtxGetDevice", "hipGetDevice");
  bind(getAttribute, "cuDeviceGetAttribute", "hipDeviceGetAttribute");
  bind(loadModule, "cuModuleLoadData", "hipModuleLoadData");
  bind(getFunction, "cuModuleGetFunction", "hipModuleGetFunction");
  bind(unloadModule, "cuModuleUnload", "hipModuleUnload");
  bind(getMemory, "cuMemGetInfo_v2", "hipMemGetInfo");
  bind(allocate, "cuMemAlloc_v2", "hipMalloc");
  bind(release, "cuMemFree_v2", "hipFree");
  bind(copyToDevice, "cuMemcpyHtoDAsync_v2", "hipMemcpyHtoDAsync");
  bind(copyToHost, "cuMemcpyDtoHAsync_v2", "hipMemcpyDtoHAsync");
  bind(launch, "cuLaunchKernel", "hipModuleLaunchKernel");
  bind(synchronize, "cuStreamSynchronize", "hipStreamSynchronize");
  bind(getDevice, "cuDeviceGet", nullptr);
  bind(getContext, "cuCtxGetCurrent", nullptr);
  bind(pushContext, "cuCtxPushCurrent_v2", nullptr);
  bind(popContext, "cuCtxPopCurrent_v2", nullptr);
  bind(retainContext, "cuDevicePrimaryCtxRetain", nullptr);
  bind(releaseContext, "cuDevicePrimaryCtxRelease_v2", nullptr);
  bind(setDevice, nullptr, "hipSetDevice");
  bind(takeLastError, nullptr, "hipGetLastError");
  return isComplete;
}

} // namespace chem

/// Threads may share it: only `spare` changes between `open` and `close`.
struct chem_device {
  /// An ordinal of -1 asks for the calling thread's device. `close` must follow
  /// even a failure.
  bool open(int64_t ordinal, chem::Outcome &outcome);
  void close(chem::Outcome &outcome) const;

  /// Calls `work` with this as the calling thread's device, and restores the
  /// one before.
  template <typename Work>
  void whileCurrent(chem::Outcome &outcome, Work work) const {
    void *popped = nullptr;
    int before = 0;
    if (chem::isCuda() ? !outcome.check(driver.pushContext(context))
                       : !outcome.check(driver.getCurrentDevice(&before)) ||
                             !outcome.check(driver.setDevice(number)))
      return;
    work();
    outcome.check(chem::isCuda() ? driver.popContext(&popped)
                                 : driver.setDevice(before));
  }

  /// Tells a device that another object opened, whose kernel would not fit.
  const void *owner;
  chem::Driver driver;
  int number, multiprocessors;
  bool hasRetainedContext;
  void *context, *module, *kernel;
  /// The last call's allocation, which the next takes over. A call that finds
  /// it in use makes its own.
  mutable struct {
    bool isInUse;
    char *memory;
    int64_t bytes;
  } spare;

private:
  bool choose(int64_t ordinal, chem::Outcome &outcome);
  bool loadModule(chem::Outcome &outcome);
};

inline bool chem_device::choose(int64_t ordinal, chem::Outcome &outcome) {
  int count = 0;
  if (!outcome.check(driver.countDevices(&count)))
    return false;
  if (count == 0 || ordinal >= count)
    return outcome.fail(CHEM_NO_DEVICE);
  if (chem::isCuda() && ordinal < 0 &&
      !outcome.check(driver.getContext(&context)))
    return false;
  if (chem::isCuda() ? context != nullptr : ordinal < 0)
    return outcome.check(driver.getCurrentDevice(&number));

  number = ordinal < 0 ? 0 : int(ordinal);
  if (!chem::isCuda())
    return true;
  // CUDA's runtime, and so OpenACC and Kokkos, use the primary context too.
  hasRetainedContext = outcome.check(driver.getDevice(&number, number)) &&
                       outcome.check(driver.retainContext(&context, number));
  return hasRetainedContext;
}

/// Takes the first image that the driver accepts for this device.
inline bool chem_device::loadModule(chem::Outcome &outcome) {
  using namespace chem;
  DriverResult result = Success;
  for (const uint64_t *size = images; *size; size += 1 + *size / sizeof *size) {
    void *loaded = nullptr;
    switch (result = driver.loadModule(&loaded, size + 1)) {
    case Success:
      module = loaded;
      return true;
    case InvalidImage:
    case NoBinaryForGpu:
    case InvalidPtx:
    case NoPtxCompiler:
    case UnsupportedPtxVersion:
    case InvalidSource:
    case ObjectInitFailed:
      // ROCm 7 would leave the refusal for the host's next look at its own
      // errors.
      if (!isCuda())
        driver.takeLastError();
      break;
    default:
      return outcome.check(result);
    }
  }
  return outcome.fail(CHEM_UNSUPPORTED_CPU, result);
}

inline bool chem_device::open(int64_t ordinal, chem::Outcome &outcome) {
  *this = {};
  owner = chem::images;
  if (!driver.load())
    return outcome.fail(CHEM_NO_DEVICE);
  // CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, and HIP's number for it.
  int attribute = chem::isCuda() ? 16 : 63;
  if (!outcome.check(driver.init(0)) || !choose(ordinal, outcome) ||
      !outcome.check(driver.getAttribute(&multiprocessors, attribute, number)))
    return false;
  whileCurrent(outcome, [&] {
    if (loadModule(outcome))
      outcome.check(driver.getFunction(&kernel, module, chem::kernelName));
  });
  return outcome.isGood();
}

inline void chem_device::close(chem::Outcome &outcome) const {
  if (module)
    whileCurrent(outcome, [&] {
      if (spare.memory)
        outcome.check(driver.release(spare.memory));
      outcome.check(driver.unloadModule(module));
    });
  if (hasRetainedContext)
    outcome.check(driver.releaseContext(number));
  driver.unload();
}

#endif // CHEM_LIB_TARGET_GPU_LAUNCHER_DRIVER_H
