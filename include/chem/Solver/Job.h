//===- Job.h - What one call of an object works on --------------*- C++ -*-===//

#ifndef CHEM_SOLVER_JOB_H
#define CHEM_SOLVER_JOB_H

#include "chem/Solver/ABI.h"

namespace chem {

enum class Task : int64_t {
#define CHEM_TASK(NAME, ENTRY_POINT) NAME,
#include "chem/Solver/Contract.def"
};

/// One call's arguments and progress, as the solver's `!job` points to them.
struct Job {
  chem_cells cells;
  chem_options options;
  chem_statistics statistics;
  /// The arrays of the tasks other than integration.
  chem_array source, shift, target;
  /// At most one of these has a count.
  chem_derivatives tangent, adjoint;
  /// What `cells.at_end` points to. No array comes after it.
  chem_cells end;
  double seconds;
  Task task;
  /// 1 to read a tolerance for each species, 0 to read the common one.
  int64_t rtolStride, atolStride;
  /// The least of the variable species' tolerances.
  double leastAtol, leastRtol;
  /// Unless null, `cells.count` cells to solve in double, by their numbers.
  const int64_t *listedCells;
  /// On a GPU, where the narrow solver lists the cells that it promotes.
  int64_t *promotedCells;
  /// Counters that threads share.
  int64_t nextCell, nextThread, failures;
  /// The `chem_status` of the first argument that was refused.
  int32_t refusal;
};

} // namespace chem

#endif // CHEM_SOLVER_JOB_H
