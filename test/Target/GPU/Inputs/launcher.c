/* Holds the launcher to its promises, against the driver in driver.c. */

#include "cells.h"
#include "driver.h"

static model start, solved, got;

/* Few steps keep the hundreds of calls quick. */
static const chem_options loose = {.rtol = 0.1};

static int run(chem_options options) {
  got = start;
  return advance(gpu_integrate, &got.cells, &got, options);
}

static int equals(const model *m) { return memcmp(&got, m, sizeof got) == 0; }

static void require_solved(chem_options options) {
  REQUIRE(run(options) == CHEM_CELLS_FAILED && equals(&solved));
}

static void require_refused(chem_options options, int status) {
  REQUIRE(run(options) == status && equals(&start));
  REQUIRE(driver_count_leaks() == 0);
}

static chem_options with_room(int64_t bytes) {
  chem_options options = loose;
  options.device_bytes = 64 * gpu_workspace_bytes() + bytes;
  return options;
}

/* Bit for bit, however the cells are spread over threads and batches. */
static void test_budgets(void) {
  driver_reset(-1);
  driver.multiprocessors = 100;
  require_solved(loose);
  REQUIRE(driver.threads == 704 && driver.launches == 1);

  for (int64_t bytes = 8000; bytes < 2000000; bytes = bytes * 3 + 1) {
    driver_reset(-1);
    require_solved(with_room(bytes));
    REQUIRE((int64_t)driver.allocated_bytes <= with_room(bytes).device_bytes);
    REQUIRE(bytes > 30000 || driver.launches > 2);
    REQUIRE(driver_count_leaks() == 0);
  }
  require_refused(with_room(0), CHEM_NO_MEMORY);

  driver_reset(-1);
  driver.free_bytes = 2 * with_room(30000).device_bytes;
  require_solved(loose);
  REQUIRE(driver.allocated_bytes <= driver.free_bytes / 2);
  require_solved(with_room((int64_t)1 << 62));
}

static void test_refusals(void) {
  driver_reset(-1);
  require_refused((chem_options){.rtol = -1}, CHEM_BAD_OPTION);
  require_refused((chem_options){.device_bytes = -1}, CHEM_BAD_OPTION);
  require_refused((chem_options){.device_arrays = 2}, CHEM_BAD_OPTION);
  chem_cells none = {.size = sizeof none};
  REQUIRE(gpu_integrate(&none, 1, NULL, NULL) == CHEM_OK && driver.calls == 0);
  REQUIRE(advance(cpu_integrate, &got.cells, &got,
                  (chem_options){.device_arrays = 1}) == CHEM_BAD_OPTION);

  driver.devices = 0;
  require_refused(loose, CHEM_NO_DEVICE);
  /* The object has code for two GPUs. */
  driver_reset(-1);
  driver.refused_images = 1;
  require_solved(loose);
  REQUIRE(driver_count_leaks() == 0);
  driver.refused_images = 4;
  require_refused(loose, CHEM_UNSUPPORTED_CPU);
}

static void test_devices(void) {
  driver_reset(1);
  require_solved(loose);
  REQUIRE(driver.last_device == 1 && driver_get_current() == 1);

  chem_device *device = NULL;
  int32_t code = 0;
  driver_reset(0);
  driver.failing_call = 1;
  driver.failure = 999;
  REQUIRE(gpu_open_device_reporting(0, &device, &code) == CHEM_DEVICE_ERROR &&
          code == 999);

  driver_reset(0);
  REQUIRE(gpu_open_device(2, &device) == CHEM_NO_DEVICE && !device);
  REQUIRE(gpu_open_device(-2, &device) == CHEM_BAD_ARGUMENT);
  REQUIRE(gpu_open_device(0, NULL) == CHEM_BAD_ARGUMENT);
  REQUIRE(gpu_close_device(NULL) == CHEM_OK && driver_count_leaks() == 0);
  REQUIRE(gpu_open_device(1, &device) == CHEM_OK);
  chem_options options = loose;
  options.device = device;
  require_solved(options);
  require_solved(options);
  REQUIRE(driver.loads == 1 && driver.last_device == 1);
  /* An open device keeps its memory, unless that is more than a call may have.
   */
  REQUIRE(driver.allocations == 1);
  chem_options tight = with_room(30000);
  tight.device = device;
  require_solved(tight);
  require_solved(tight);
  REQUIRE(driver.allocations == 2);

  /* The same mechanism again, under a third prefix. */
  extern integrator other_integrate;
  REQUIRE(advance(other_integrate, &got.cells, &got, options) ==
          CHEM_BAD_OPTION);
  REQUIRE(gpu_close_device(device) == CHEM_OK);
  REQUIRE(driver_get_current() == 0 && driver_count_leaks() == 0);
}

/* With the second budget the statistics need several batches. */
static void test_device_arrays(chem_options options, int is_one_batch) {
  enum { length = sizeof(arrays) / sizeof(double) };
  driver_reset(0);
  got = start;
  double *on_device = driver_upload((double *)&got.cells, length);
  options.device_arrays = 1;
  options.stream = driver.stream = &options;
  REQUIRE(advance(gpu_integrate, (arrays *)on_device, &got, options) ==
          CHEM_CELLS_FAILED);
  driver_download_and_free((double *)&got.cells, on_device, length);
  REQUIRE(equals(&solved) && (driver.launches == 1) == is_one_batch);
  REQUIRE(driver_count_leaks() == 0);
}

/* Fails each call of a job of two batches in turn. */
static void test_failures(int current, int failure, int status) {
  chem_options options = with_room(80000);
  options.max_steps = 1;
  driver_reset(current);
  int before = driver_get_current();
  REQUIRE(run(options) == CHEM_CELLS_FAILED && driver.launches == 2);
  int calls = driver.calls;
  for (int call = 1; call <= calls; ++call) {
    driver_reset(current);
    driver.failing_call = call;
    driver.failure = failure;
    int32_t code = -1;
    options.driver_error = &code;
    REQUIRE(run(options) == status && equals(&start) && code == failure);
    REQUIRE(driver_get_current() == before);
    /* A module cannot be unloaded from a device that cannot be made current. */
    const char *name = driver.failed_function;
    int strands_module = call >= calls - 3 && (strstr(name, "CtxPush") ||
                                               strstr(name, "hipGetDevice") ||
                                               strstr(name, "hipSetDevice"));
    REQUIRE(driver_count_leaks() <= strands_module);
  }
  printf("%d calls failed in turn: %s\n", calls,
         gpu_name(CHEM_STATUSES, status));
}

int main(void) {
  fill(&start);
  REQUIRE(run(loose) == CHEM_CELLS_FAILED && !equals(&start));
  solved = got;
  test_budgets();
  test_refusals();
  test_devices();
  test_device_arrays(loose, 1);
  test_device_arrays(with_room(10000), 0);
  test_failures(-1, 999, CHEM_DEVICE_ERROR);
  test_failures(1, 2, CHEM_NO_MEMORY);
}
