//===- Threads.h - OpenMP where the machine has none ------------*- C++ -*-===//

#ifndef CHEM_LIB_RUN_THREADS_H
#define CHEM_LIB_RUN_THREADS_H

#include <cstdint>

namespace chem {

/// As `omp_get_max_threads`: `OMP_NUM_THREADS`, or the CPUs that may be used.
int32_t countThreads();

/// As `GOMP_parallel`. The solver's threads take cells until none are left, so
/// fewer than `count` will do.
void runOnThreads(void (*work)(void *), void *job, uint32_t count,
                  uint32_t flags);

} // namespace chem

#endif // CHEM_LIB_RUN_THREADS_H
