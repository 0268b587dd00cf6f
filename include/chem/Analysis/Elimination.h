//===- Elimination.h - Symbolic LU factorisation ----------------*- C++ -*-===//

#ifndef CHEM_ANALYSIS_ELIMINATION_H
#define CHEM_ANALYSIS_ELIMINATION_H

#include "llvm/ADT/SmallVector.h"

#include <cstdint>
#include <vector>

namespace chem {

/// The rising columns of each row of a square matrix, without the diagonal.
using SparsityPattern = std::vector<llvm::SmallVector<unsigned, 8>>;

/// The number of entries, with the diagonal.
uint64_t countEntries(const SparsityPattern &pattern);

/// An LU factorisation with pivots on the diagonal.
struct Elimination {
  /// The rows, in the order in which they are pivots.
  std::vector<unsigned> order;
  /// The matrix with its fill-in, still in the original numbering.
  SparsityPattern factors;
  /// The multiply-adds that one factorisation takes.
  uint64_t updateCount = 0;
};

/// Chooses an order that makes factorising and solving cheap. Unknowns on which
/// nothing depends come first, and the rest is ordered as if they did not
/// exist. Ties go to the lower index, which keeps the result reproducible.
Elimination planElimination(const SparsityPattern &matrix);

} // namespace chem

#endif // CHEM_ANALYSIS_ELIMINATION_H
