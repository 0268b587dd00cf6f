//===- Pattern.h - The structure of a matrix and its factors ----*- C++ -*-===//

#ifndef CHEM_KERNEL_PATTERN_H
#define CHEM_KERNEL_PATTERN_H

#include "chem/Analysis/Elimination.h"

namespace chem::kernel {
class MatrixOp;

/// The entries of LU factors, by the indices of the unknowns.
struct Pattern {
  /// `rows` has the columns of each row, in any order and without the diagonal.
  Pattern(std::vector<unsigned> order, const SparsityPattern &rows);
  explicit Pattern(MatrixOp matrix);

  /// Whether the factors have a place for all that elimination makes.
  bool isClosedUnderFill() const;

  /// The earlier pivots through which `unknown` acts on itself.
  llvm::SmallVector<unsigned, 4> findLoops(unsigned unknown) const;

  bool contains(unsigned row, unsigned column) const;

  /// The unknowns in the order of elimination, and each one's place in it.
  std::vector<unsigned> order, place;
  /// For each pivot, in the order of elimination: the rows of its column that
  /// come before and after it, and the columns of its row that come after it.
  std::vector<llvm::SmallVector<unsigned, 4>> above, below, right;
};

} // namespace chem::kernel

#endif // CHEM_KERNEL_PATTERN_H
