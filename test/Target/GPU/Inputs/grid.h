/* A simulated GPU: its memory, and a grid of threads that run a kernel. */

#ifndef CHEM_TEST_GRID_H
#define CHEM_TEST_GRID_H

#include "require.h"

enum { grid_block_size = 64 };

/* New memory holds NaNs. The host faults on it, but for `grid_copy`. */
void *grid_allocate(size_t bytes);
void grid_free(void *memory);
void grid_copy(void *to, const void *from, size_t bytes);
int grid_holds(const void *memory, size_t bytes);
int grid_count_allocations(void);

void grid_run(int blocks, int warp_size, void *job, void *workspace);

#endif
