/* What a test can set and see of the driver in driver.c. */

#ifndef CHEM_TEST_DRIVER_H
#define CHEM_TEST_DRIVER_H

#include <stddef.h>

typedef struct {
  int devices, multiprocessors;
  size_t free_bytes;
  /* How many images each open refuses before it takes one. */
  int refused_images;
  /* The call with this number, counted from 1, returns `failure`. */
  int failing_call, failure;
  /* All work must be in this stream. */
  void *stream;

  int calls, allocations, launches, loads, threads, last_device;
  size_t allocated_bytes;
  const char *failed_function;
} driver_state;

extern driver_state driver;

/* What is still held: allocations, modules, contexts, queued work and an error.
 */
int driver_count_leaks(void);
/* The calling thread's device, or -1 if CUDA has no context. */
int driver_get_current(void);
/* Forgets all that is held, and makes `current` the thread's device. */
void driver_reset(int current);

/* A host's own arrays on the device. */
double *driver_upload(const double *from, size_t count);
void driver_download_and_free(double *to, double *from, size_t count);

#endif
