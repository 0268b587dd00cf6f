/* Threads are coroutines. They give way before each atomic operation and each
 * step, in an order that is scrambled but repeats, so all are under way at once
 * and one that strays into another's memory spoils a result. make_driver.py
 * points the kernel at the functions here. */

#define _GNU_SOURCE
#include "grid.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

void chem_kernel(void *job, void *workspace);

enum { max_allocations = 16, stack_bytes = 1 << 18 };

static struct {
  char *start;
  size_t bytes;
} allocations[max_allocations];
static int allocation_count;

typedef struct {
  ucontext_t context;
  int is_done;
} thread;

static struct {
  ucontext_t scheduler;
  thread *threads;
  int current, warp_size;
  void *job;
  char *workspace;
  /* For each warp, the least and the greatest address that it has used. */
  char **lowest, **highest;
} grid;

static void protect(int access) {
  for (int i = 0; i < allocation_count; ++i)
    REQUIRE(mprotect(allocations[i].start, allocations[i].bytes, access) == 0);
}

void *grid_allocate(size_t bytes) {
  char *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  REQUIRE(start != MAP_FAILED && allocation_count < max_allocations);
  allocations[allocation_count].start = memset(start, 0xff, bytes);
  allocations[allocation_count++].bytes = bytes;
  protect(PROT_NONE);
  return start;
}

void grid_free(void *memory) {
  int i = 0;
  while (i < allocation_count && allocations[i].start != memory)
    ++i;
  REQUIRE(i < allocation_count);
  munmap(memory, allocations[i].bytes);
  allocations[i] = allocations[--allocation_count];
}

void grid_copy(void *to, const void *from, size_t bytes) {
  protect(PROT_READ | PROT_WRITE);
  memcpy(to, from, bytes);
  protect(PROT_NONE);
}

int grid_holds(const void *memory, size_t bytes) {
  for (int i = 0; i < allocation_count; ++i) {
    size_t offset = (uintptr_t)memory - (uintptr_t)allocations[i].start;
    if (offset < allocations[i].bytes && bytes <= allocations[i].bytes - offset)
      return 1;
  }
  return 0;
}

int grid_count_allocations(void) { return allocation_count; }

int grid_thread_id(void) { return grid.current % grid_block_size; }
int grid_block_id(void) { return grid.current / grid_block_size; }

void grid_yield(void) {
  swapcontext(&grid.threads[grid.current].context, &grid.scheduler);
}

/* The kernel's tables are in this library. The linker defines its bounds. */
static int is_table(const void *memory) {
  extern const char __ehdr_start[],
      _end[] __attribute__((visibility("hidden")));
  return (const char *)memory >= __ehdr_start && (const char *)memory < _end;
}

/* The kernel must not touch the host's arrays. */
void grid_check_access(const void *memory) {
  REQUIRE(grid_holds(memory, sizeof(int32_t)) || is_table(memory));
}

/* A warp's accesses coalesce if each thread keeps to its column. */
void grid_check_workspace(char *memory, int bytes) {
  if (is_table(memory))
    return;
  REQUIRE(grid_holds(memory, bytes) && memory >= grid.workspace);
  REQUIRE(((memory - grid.workspace) / bytes - grid.current) % grid.warp_size ==
          0);
  int warp = grid.current / grid.warp_size;
  if (!grid.lowest[warp] || memory < grid.lowest[warp])
    grid.lowest[warp] = memory;
  if (memory > grid.highest[warp])
    grid.highest[warp] = memory;
}

static void run_thread(void) {
  chem_kernel(grid.job, grid.workspace);
  grid.threads[grid.current].is_done = 1;
}

void grid_run(int blocks, int warp_size, void *job, void *workspace) {
  int count = blocks * grid_block_size, warps = count / warp_size;
  char *stacks = malloc((size_t)count * stack_bytes);
  grid.threads = calloc(count, sizeof(thread));
  grid.lowest = calloc(warps, sizeof(char *));
  grid.highest = calloc(warps, sizeof(char *));
  REQUIRE(stacks && grid.threads && grid.lowest && grid.highest);
  REQUIRE((uintptr_t)workspace % (warp_size * sizeof(double)) == 0);
  grid.warp_size = warp_size;
  grid.job = job;
  grid.workspace = workspace;
  for (int i = 0; i < count; ++i) {
    ucontext_t *context = &grid.threads[i].context;
    getcontext(context);
    context->uc_stack.ss_sp = stacks + (size_t)i * stack_bytes;
    context->uc_stack.ss_size = stack_bytes;
    context->uc_link = &grid.scheduler;
    makecontext(context, run_thread, 0);
  }

  protect(PROT_READ | PROT_WRITE);
  uint32_t random = 1;
  for (int left = count; left > 0;) {
    random = random * 1664525 + 1013904223;
    grid.current = (int)(random >> 8) % count;
    if (grid.threads[grid.current].is_done)
      continue;
    swapcontext(&grid.scheduler, &grid.threads[grid.current].context);
    left -= grid.threads[grid.current].is_done;
  }
  protect(PROT_NONE);

  for (int warp = 1; warp < warps; ++warp)
    REQUIRE(!grid.lowest[warp] || grid.highest[warp - 1] < grid.lowest[warp]);
  free(stacks);
  free(grid.threads);
  free(grid.lowest);
  free(grid.highest);
}
