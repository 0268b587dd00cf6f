/* Stands in for libcuda, or with HIP defined for libamdhip64. It aborts on a
 * call that the real one's documentation forbids, and is as lazy as that
 * allows: work in a stream happens only when somebody waits for it. With
 * VENDOR_HEADER the compiler holds it to the real declarations. */

#include "driver.h"
#include "grid.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* How the two drivers spell things. */
#ifdef HIP
#define NAME(CUDA_NAME, HIP_NAME) HIP_NAME
#else
#define NAME(CUDA_NAME, HIP_NAME) CUDA_NAME
#endif

enum {
  multiprocessor_count = NAME(16, 63),
  end_of_extra = NAME(0, 3),
  out_of_memory = 2,
  no_device = 100,
  no_binary = 209,
  invalid_source = 300
};

#ifdef VENDOR_HEADER
#include VENDOR_HEADER
#define VENDOR(CUDA_TYPE, HIP_TYPE, OWN_TYPE) NAME(CUDA_TYPE, HIP_TYPE)
#define SAME(OWN, CUDA_NAME, HIP_NAME)                                         \
  _Static_assert((int)(OWN) == (int)NAME(CUDA_NAME, HIP_NAME), #OWN)
SAME(multiprocessor_count, CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT,
     hipDeviceAttributeMultiprocessorCount);
SAME(out_of_memory, CUDA_ERROR_OUT_OF_MEMORY, hipErrorOutOfMemory);
SAME(no_device, CUDA_ERROR_NO_DEVICE, hipErrorNoDevice);
SAME(no_binary, CUDA_ERROR_NO_BINARY_FOR_GPU, hipErrorNoBinaryForGpu);
SAME(invalid_source, CUDA_ERROR_INVALID_SOURCE, hipErrorInvalidSource);
#define KEY(KEY, OWN) NAME(CU_LAUNCH_PARAM_##KEY, HIP_LAUNCH_PARAM_##KEY)
#else
#define VENDOR(CUDA_TYPE, HIP_TYPE, OWN_TYPE) OWN_TYPE
#define KEY(KEY, OWN) ((void *)(OWN))
#endif
typedef VENDOR(CUresult, hipError_t, int) result;
typedef VENDOR(CUdevice_attribute, hipDeviceAttribute_t, int) attribute;
typedef VENDOR(CUmodule, hipModule_t, void *) module;
typedef VENDOR(CUfunction, hipFunction_t, void *) function;
typedef VENDOR(CUstream, hipStream_t, void *) stream;
typedef NAME(unsigned long long, void *) address;

enum { max_devices = 4, max_work = 64 };

driver_state driver = {2, 1, (size_t)1 << 30};

typedef struct {
  enum { copy, kernel } kind;
  void *first, *second;
  size_t size;
} work;

static struct {
  int is_initialized, refusals, queued, depth, home, last_error;
  /* CUDA's stack of contexts. HIP has only the first. */
  int current[4];
  /* A handle is the address of its device's counter. */
  int contexts[max_devices], modules[max_devices], functions[max_devices];
  work queue[max_work];
} state = {.depth = NAME(0, 1)};

int driver_get_current(void) {
  return state.depth ? state.current[state.depth - 1] : -1;
}

int driver_count_leaks(void) {
  int leaks = grid_count_allocations() + state.queued + !!state.last_error;
  for (int i = 0; i < max_devices; ++i)
    leaks += state.modules[i] + state.contexts[i];
  return leaks;
}

void driver_reset(int current) {
  memset(&state, 0, sizeof state);
  state.depth = NAME(current >= 0, 1);
  state.home = state.current[0] = current < 0 ? 0 : current;
  driver = (driver_state){2, 1, (size_t)1 << 30};
}

double *driver_upload(const double *from, size_t count) {
  double *to = grid_allocate(count * sizeof *to);
  grid_copy(to, from, count * sizeof *to);
  return to;
}

void driver_download_and_free(double *to, double *from, size_t count) {
  grid_copy(to, from, count * sizeof *to);
  grid_free(from);
}

static int count_call(const char *name) {
  REQUIRE(state.is_initialized || strstr(name, "Init"));
  if (++driver.calls != driver.failing_call)
    return 0;
  driver.failed_function = name;
  return driver.failure;
}

/* A call that acquires or does something fails before it, and one that gives
 * something up fails after. */
#define MAY_FAIL()                                                             \
  do {                                                                         \
    int failure = count_call(__func__);                                        \
    if (failure)                                                               \
      return failure;                                                          \
  } while (0)

static int need_device(void) {
  REQUIRE(driver_get_current() >= 0);
  return driver_get_current();
}

static result enqueue(stream queue, work item) {
  need_device();
  REQUIRE((void *)queue == driver.stream && state.queued < max_work);
  state.queue[state.queued++] = item;
  return 0;
}

result NAME(cuInit, hipInit)(unsigned flags) {
  MAY_FAIL();
  REQUIRE(flags == 0);
  state.is_initialized = driver.devices > 0;
  return driver.devices > 0 ? 0 : no_device;
}

result NAME(cuDeviceGetCount, hipGetDeviceCount)(int *count) {
  MAY_FAIL();
  *count = driver.devices;
  return 0;
}

result NAME(cuCtxGetDevice, hipGetDevice)(int *device) {
  MAY_FAIL();
  *device = need_device();
  return 0;
}

result NAME(cuDeviceGetAttribute,
            hipDeviceGetAttribute)(int *value, attribute which, int device) {
  MAY_FAIL();
  REQUIRE((int)which == multiprocessor_count);
  REQUIRE(device >= 0 && device < driver.devices);
  *value = driver.multiprocessors;
  return 0;
}

#ifdef HIP
result hipGetLastError(void) {
  int error = state.last_error;
  state.last_error = 0;
  return error;
}

result hipSetDevice(int device) {
  REQUIRE(device >= 0 && device < driver.devices);
  if (device == state.home)
    state.current[0] = device;
  MAY_FAIL();
  state.current[0] = device;
  return 0;
}
#else
typedef VENDOR(CUcontext, , void *) context;

result cuDeviceGet(int *device, int ordinal) {
  MAY_FAIL();
  REQUIRE(ordinal >= 0 && ordinal < driver.devices);
  *device = ordinal;
  return 0;
}

result cuCtxGetCurrent(context *found) {
  MAY_FAIL();
  *found = state.depth ? (context)&state.contexts[need_device()] : NULL;
  return 0;
}

result cuDevicePrimaryCtxRetain(context *retained, int device) {
  MAY_FAIL();
  REQUIRE(device >= 0 && device < driver.devices);
  ++state.contexts[device];
  *retained = (context)&state.contexts[device];
  return 0;
}

result cuDevicePrimaryCtxRelease_v2(int device) {
  REQUIRE(state.contexts[device]-- > 0);
  return count_call(__func__);
}

result cuCtxPushCurrent_v2(context pushed) {
  MAY_FAIL();
  ptrdiff_t device = (int *)pushed - state.contexts;
  REQUIRE(device >= 0 && device < driver.devices && state.depth < 4);
  REQUIRE(state.contexts[device] > 0 || device == driver_get_current());
  state.current[state.depth++] = (int)device;
  return 0;
}

result cuCtxPopCurrent_v2(context *popped) {
  *popped = (context)&state.contexts[need_device()];
  --state.depth;
  return count_call(__func__);
}
#endif

result NAME(cuModuleLoadData, hipModuleLoadData)(module *loaded,
                                                 const void *image) {
  MAY_FAIL();
  REQUIRE((uintptr_t)image % 8 == 0);
  if (strncmp(image, "\177ELF", 4) == 0)
    /* e_machine is EM_CUDA or EM_AMDGPU. */
    REQUIRE(((const uint16_t *)image)[9] == NAME(190, 224));
  else
    REQUIRE(NAME(strstr(image, ".visible .entry chem_kernel("), 0));
  if (state.refusals++ < driver.refused_images) {
    int refusal = state.refusals % 2 ? invalid_source : no_binary;
    state.last_error = NAME(0, refusal);
    return refusal;
  }
  state.refusals = 0;
  ++driver.loads;
  ++state.modules[need_device()];
  *loaded = (module)&state.modules[need_device()];
  return 0;
}

result NAME(cuModuleGetFunction, hipModuleGetFunction)(function *found,
                                                       module in,
                                                       const char *name) {
  MAY_FAIL();
  REQUIRE((int *)in == &state.modules[need_device()] && *(int *)in > 0);
  REQUIRE(strcmp(name, "chem_kernel") == 0);
  *found = (function)&state.functions[need_device()];
  return 0;
}

result NAME(cuModuleUnload, hipModuleUnload)(module loaded) {
  REQUIRE((int *)loaded == &state.modules[need_device()] && !state.queued);
  REQUIRE(state.modules[need_device()]-- > 0);
  return count_call(__func__);
}

result NAME(cuMemGetInfo_v2, hipMemGetInfo)(size_t *free_bytes, size_t *total) {
  MAY_FAIL();
  need_device();
  *free_bytes = driver.free_bytes;
  *total = 2 * driver.free_bytes;
  return 0;
}

result NAME(cuMemAlloc_v2, hipMalloc)(address *memory, size_t bytes) {
  MAY_FAIL();
  need_device();
  REQUIRE(bytes > 0);
  if (bytes > driver.free_bytes)
    return out_of_memory;
  driver.allocated_bytes = bytes;
  ++driver.allocations;
  *memory = (address)grid_allocate(bytes);
  return 0;
}

result NAME(cuMemFree_v2, hipFree)(address memory) {
  need_device();
  REQUIRE(!state.queued);
  grid_free((void *)memory);
  return count_call(__func__);
}

result NAME(cuMemcpyHtoDAsync_v2,
            hipMemcpyHtoDAsync)(address to, NAME(const void *, void *) from,
                                size_t bytes, stream queue) {
  MAY_FAIL();
  REQUIRE(grid_holds((void *)to, bytes) && !grid_holds(from, 1));
  return enqueue(queue, (work){copy, (void *)to, (void *)from, bytes});
}

result NAME(cuMemcpyDtoHAsync_v2, hipMemcpyDtoHAsync)(void *to, address from,
                                                      size_t bytes,
                                                      stream queue) {
  MAY_FAIL();
  REQUIRE(grid_holds((void *)from, bytes) && !grid_holds(to, 1));
  return enqueue(queue, (work){copy, to, (void *)from, bytes});
}

result NAME(cuLaunchKernel, hipModuleLaunchKernel)(
    function called, unsigned grid_x, unsigned grid_y, unsigned grid_z,
    unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared_bytes,
    stream queue, void **parameters, void **extra) {
  MAY_FAIL();
  REQUIRE((int *)called == &state.functions[need_device()]);
  REQUIRE(state.modules[need_device()] > 0);
  REQUIRE(grid_x > 0 && grid_y == 1 && grid_z == 1 && shared_bytes == 0);
  REQUIRE(block_x == grid_block_size && block_y == 1 && block_z == 1);
  REQUIRE(!parameters && extra[0] == KEY(BUFFER_POINTER, 1) &&
          extra[2] == KEY(BUFFER_SIZE, 2) &&
          extra[4] == KEY(END, end_of_extra));
  void **arguments = extra[1];
  REQUIRE(*(size_t *)extra[3] == 2 * sizeof(void *));
  ++driver.launches;
  driver.threads = (int)(grid_x * block_x);
  driver.last_device = need_device();
  return enqueue(queue, (work){kernel, arguments[0], arguments[1], grid_x});
}

result NAME(cuStreamSynchronize, hipStreamSynchronize)(stream queue) {
  need_device();
  REQUIRE((void *)queue == driver.stream);
  for (work *item = state.queue; item < state.queue + state.queued; ++item) {
    if (item->kind == copy)
      grid_copy(item->first, item->second, item->size);
    else
      grid_run((int)item->size, NAME(32, 64), item->first, item->second);
  }
  state.queued = 0;
  return count_call(__func__);
}
