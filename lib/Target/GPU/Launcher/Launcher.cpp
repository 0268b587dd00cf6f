//===- Launcher.cpp - Does a job on a GPU ---------------------------------===//
//
// Results wait in buffers until the last call of the driver has succeeded, so
// that an error in a late batch leaves the host's arrays as they were.
//
//===----------------------------------------------------------------------===//

#include "Driver.h"
#include "Staging.h"

namespace chem {
/// The mechanism defines these.
int64_t getBytesPerThread(const Job &job) asm("launcher.get_bytes_per_thread");
int64_t
getListBytesPerCell(const Job &job) asm("launcher.get_list_bytes_per_cell");
int64_t getToleranceCount() asm("size.controlled");

/// Solver/Text/Host.mlir calls these.
int launch(Job &job) asm("chem.launch");
int openDevice(int64_t ordinal, chem_device **device,
               int32_t *driverError) asm("chem.open_device");
int closeDevice(chem_device *device) asm("chem.close_device");
} // namespace chem

using namespace chem;

static int64_t getLesser(int64_t x, int64_t y) { return x < y ? x : y; }

static int64_t roundUp(int64_t x, int64_t unit) {
  return (x + unit - 1) / unit * unit;
}

/// Moves a job whose arrays are on the device on to its next batch.
static void skipCells(Job &job, int64_t count) {
  auto skip = [&](chem_array &array) {
    if (array.data)
      array.data = reinterpret_cast<double *>(
          reinterpret_cast<char *>(array.data) +
          count * array.cell_stride * getItemBytes(job, array));
  };
  chem_cells *both[] = {&job.cells, &job.end};
  for (chem_cells *cells : both) {
    chem_array *arrays[] = {&cells->concentrations,
                            &cells->temperature,
                            &cells->pressure,
                            &cells->air,
                            &cells->zenith,
                            &cells->inputs,
                            &cells->host_coefficients,
                            &cells->step};
    for (chem_array *array : arrays)
      skip(*array);
  }
  chem_array *others[] = {&job.source,
                          &job.shift,
                          &job.target,
                          &job.tangent.seeds,
                          &job.tangent.results,
                          &job.statistics.integrated_rates,
                          &job.statistics.mean_concentrations};
  for (chem_array *array : others)
    skip(*array);
}

namespace {
/// What a multiprocessor holds at once if a thread takes 255 registers.
constexpr int64_t threadsPerMultiprocessor = 256;

/// In a tight budget, threads give way until each has this many cells of a
/// batch. With fewer, most would idle while the slowest cell finishes.
constexpr int64_t leastCellsPerThread = 8;

/// Of each part of the device's memory.
constexpr int64_t alignment = 256;
/// A double for each thread of the widest warp. A thread finds its singles by
/// that.
constexpr int64_t workspaceAlignment = 512;

class Run {
public:
  explicit Run(const Job &job) : job(job), kernelJob(job), staging(kernelJob) {}

  /// `device` must be the calling thread's.
  void perform(const chem_device &device, bool keepsMemory);
  /// Hands the results to the host, and returns the status of the call.
  chem_status commit(chem_statistics &statistics);

  Outcome outcome;

private:
  bool plan(int multiprocessors, int64_t spareBytes);
  void runBatches(void *kernel, char *memory);
  bool runKernel(void *kernel, const Job &start);
  bool allocateBuffers();
  bool uploadTolerances(const double *&tolerances, int64_t stride);
  bool runBatch(void *kernel, int64_t start, int64_t count);

  char *take(int64_t bytes) {
    char *part = unused;
    unused += roundUp(bytes, alignment);
    return part;
  }
  bool upload(void *to, const void *from, int64_t bytes) {
    return outcome.check(
        driver->copyToDevice(to, from, bytes, job.options.stream));
  }
  bool download(void *to, const void *from, int64_t bytes) {
    return outcome.check(
        driver->copyToHost(to, from, bytes, job.options.stream));
  }
  bool wait() { return outcome.check(driver->synchronize(job.options.stream)); }

  const Job &job;
  /// The job as the kernel is to find it, the same for the cells that it
  /// promotes, and as the kernel has left either.
  Job kernelJob, promotedJob, finishedJob;
  Staging staging;
  const Driver *driver = nullptr;
  int64_t threads = 0, batchSize = 0, deviceBytes = 0, budget = 0,
          listBytes = getListBytesPerCell(job);
  int64_t failures = 0, tries = 0, promotions = 0;
  /// The rest of the one allocation on the device.
  char *unused = nullptr;
  /// The kernel's, in its order.
  struct {
    char *job, *workspace;
  } arguments = {};
};
} // namespace

/// Divides the budget between threads' workspaces and the cells of a batch.
bool Run::plan(int multiprocessors, int64_t spareBytes) {
  size_t freeBytes = 0, totalBytes = 0;
  if (!outcome.check(driver->getMemory(&freeBytes, &totalBytes)))
    return false;
  freeBytes += spareBytes;
  // The driver needs some of what is free to launch a kernel.
  budget = job.options.device_bytes
               ? getLesser(job.options.device_bytes, freeBytes - freeBytes / 8)
               : freeBytes / 2;

  int64_t fixedBytes =
      workspaceAlignment + alignment + roundUp(sizeof(Job), alignment) +
      2 * roundUp((getToleranceCount() + 1) * sizeof(double), alignment);
  int64_t cellBytes = listBytes, threadBytes = getBytesPerThread(job);
  for (const StagedArray &array : staging) {
    fixedBytes += alignment;
    cellBytes += array.getRowBytes();
  }

  int64_t room = budget - fixedBytes;
  int64_t affordable = room / (threadBytes + leastCellsPerThread * cellBytes);
  threads = getLesser(multiprocessors * threadsPerMultiprocessor,
                      roundUp(job.cells.count, threadsPerBlock));
  threads = getLesser(threads, affordable - affordable % threadsPerBlock);
  if (threads < threadsPerBlock)
    threads = threadsPerBlock;
  room -= threads * threadBytes;
  if (room < cellBytes)
    return outcome.fail(CHEM_NO_MEMORY);

  // Batches are of one size, since a small last one would leave threads idle.
  int64_t most = cellBytes ? room / cellBytes : job.cells.count;
  int64_t batches = roundUp(job.cells.count, most) / most;
  batchSize = roundUp(job.cells.count, batches) / batches;
  deviceBytes = fixedBytes + threads * threadBytes + batchSize * cellBytes;
  return true;
}

bool Run::allocateBuffers() {
  for (StagedArray &array : staging) {
    array.buffer = static_cast<char *>(
        calloc(array.written.size() ? job.cells.count : batchSize,
               array.getRowBytes()));
    if (!array.buffer)
      return outcome.fail(CHEM_NO_MEMORY);
  }
  return true;
}

bool Run::uploadTolerances(const double *&tolerances, int64_t stride) {
  int64_t bytes = (stride ? getToleranceCount() : 1) * sizeof(double);
  const double *onHost = tolerances;
  char *onDevice = take(bytes);
  tolerances = reinterpret_cast<double *>(onDevice);
  return bytes == 0 || upload(onDevice, onHost, bytes);
}

/// `start` must last until the next wait.
bool Run::runKernel(void *kernel, const Job &start) {
  // HIP documents only this way to pass arguments. The keys are the drivers'
  // LAUNCH_PARAM_BUFFER_POINTER, _BUFFER_SIZE and _END.
  size_t argumentBytes = sizeof arguments;
  auto key = [](uintptr_t number) { return reinterpret_cast<void *>(number); };
  void *extra[] = {key(1), &arguments, key(2), &argumentBytes,
                   key(isCuda() ? 0 : 3)};
  if (!upload(arguments.job, &start, sizeof(Job)) ||
      !outcome.check(driver->launch(kernel, threads / threadsPerBlock, 1, 1,
                                    threadsPerBlock, 1, 1, /*sharedBytes*/ 0,
                                    job.options.stream, nullptr, extra)) ||
      !download(&finishedJob, arguments.job, sizeof(Job)) || !wait())
    return false;
  if (finishedJob.nextCell < start.cells.count)
    return outcome.fail(CHEM_DEVICE_ERROR);
  failures += finishedJob.failures;
  tries += finishedJob.statistics.lane_steps;
  return true;
}

bool Run::runBatch(void *kernel, int64_t start, int64_t count) {
  auto getRows = [&](const StagedArray &array) {
    return array.buffer +
           (array.written.size() ? start * array.getRowBytes() : 0);
  };
  for (const StagedArray &array : staging) {
    if (!array.isRead())
      continue;
    array.gather(getRows(array), start, count);
    if (!upload(array.deviceRows, getRows(array), count * array.getRowBytes()))
      return false;
  }

  kernelJob.cells.count = count;
  if (!runKernel(kernel, kernelJob))
    return false;
  if (int64_t promoted = finishedJob.statistics.promoted_cells) {
    promotions += promoted;
    promotedJob = kernelJob;
    promotedJob.cells.count = promoted;
    promotedJob.listedCells = kernelJob.promotedCells;
    if (!runKernel(kernel, promotedJob))
      return false;
  }

  for (const StagedArray &array : staging)
    if (array.written.size() && !download(getRows(array), array.deviceRows,
                                          count * array.getRowBytes()))
      return false;
  return wait();
}

void Run::runBatches(void *kernel, char *memory) {
  unused = memory + -reinterpret_cast<uintptr_t>(memory) % workspaceAlignment;
  arguments.workspace = take(threads * getBytesPerThread(job));
  arguments.job = take(sizeof(Job));
  kernelJob.promotedCells =
      reinterpret_cast<int64_t *>(take(batchSize * listBytes));
  for (StagedArray &array : staging)
    array.redirect(take(batchSize * array.getRowBytes()));

  bool isGood =
      uploadTolerances(kernelJob.options.species_rtol, job.rtolStride) &&
      uploadTolerances(kernelJob.options.species_atol, job.atolStride);
  for (int64_t start = 0; isGood && start < job.cells.count;
       start += batchSize) {
    isGood =
        runBatch(kernel, start, getLesser(batchSize, job.cells.count - start));
    if (job.options.device_arrays)
      skipCells(kernelJob, batchSize);
  }
  // Copies may still be under way.
  if (!isGood)
    wait();
}

void Run::perform(const chem_device &device, bool keepsMemory) {
  driver = &device.driver;
  bool hasSpare = keepsMemory && !__atomic_test_and_set(&device.spare.isInUse,
                                                        __ATOMIC_ACQUIRE);
  decltype(device.spare) own = {};
  auto &block = hasSpare ? device.spare : own;
  auto release = [&] {
    if (block.memory)
      outcome.check(driver->release(block.memory));
    block.memory = nullptr;
    block.bytes = 0;
  };
  if (plan(device.multiprocessors, block.bytes) && allocateBuffers()) {
    if (block.bytes < deviceBytes || block.bytes > budget)
      release();
    if (char *memory = nullptr;
        !block.memory && outcome.isGood() &&
        outcome.check(driver->allocate(&memory, deviceBytes))) {
      block.memory = memory;
      block.bytes = deviceBytes;
    }
    if (outcome.isGood())
      runBatches(device.kernel, block.memory);
  }
  if (hasSpare)
    __atomic_clear(&device.spare.isInUse, __ATOMIC_RELEASE);
  else
    release();
}

chem_status Run::commit(chem_statistics &statistics) {
  if (outcome.report(job.options.driver_error) != CHEM_OK)
    return outcome.get();
  for (const StagedArray &array : staging)
    array.scatter(job.cells.count);
  statistics.lane_steps = tries;
  statistics.promoted_cells = promotions;
  return failures ? CHEM_CELLS_FAILED : CHEM_OK;
}

int chem::launch(Job &job) {
  Outcome().report(job.options.driver_error);
  const chem_device *device = job.options.device;
  if (job.options.device_bytes < 0 || uint64_t(job.options.device_arrays) > 1 ||
      (device && device->owner != images))
    return CHEM_BAD_OPTION;
  if (job.cells.count == 0)
    return CHEM_OK;

  Run run(job);
  chem_device own;
  if (!device && own.open(/*ordinal=*/-1, run.outcome))
    device = &own;
  if (device)
    device->whileCurrent(run.outcome,
                         [&] { run.perform(*device, job.options.device); });
  if (!job.options.device)
    own.close(run.outcome);
  return run.commit(job.statistics);
}

int chem::openDevice(int64_t ordinal, chem_device **device,
                     int32_t *driverError) {
  Outcome outcome;
  outcome.report(driverError);
  if (!device)
    return CHEM_BAD_ARGUMENT;
  *device = nullptr;
  if (ordinal < -1)
    return CHEM_BAD_ARGUMENT;
  auto *opened = static_cast<chem_device *>(malloc(sizeof(chem_device)));
  if (!opened)
    return CHEM_NO_MEMORY;
  if (opened->open(ordinal, outcome))
    *device = opened;
  else
    closeDevice(opened);
  return outcome.report(driverError);
}

int chem::closeDevice(chem_device *device) {
  Outcome outcome;
  if (device)
    device->close(outcome);
  free(device);
  return outcome.get();
}
