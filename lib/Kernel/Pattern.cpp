//===- Pattern.cpp - The structure of a matrix and its factors ------------===//

#include "chem/Kernel/Pattern.h"

#include "chem/Kernel/KernelOps.h"

using namespace mlir;
using namespace chem;

kernel::Pattern::Pattern(std::vector<unsigned> pivots,
                         const SparsityPattern &rows)
    : order(std::move(pivots)), place(order.size()), above(order.size()),
      below(order.size()), right(order.size()) {
  for (auto [index, pivot] : llvm::enumerate(order))
    place[pivot] = index;
  for (unsigned row : order)
    for (unsigned column : rows[row])
      (place[row] < place[column] ? above : below)[column].push_back(row);
  for (unsigned column : order)
    for (unsigned row : above[column])
      right[row].push_back(column);
}

static kernel::Pattern readPattern(kernel::MatrixOp matrix) {
  std::vector<unsigned> order;
  SparsityPattern rows(matrix.getBody()->getOperations().size());
  for (auto row : matrix.getOps<kernel::RowOp>()) {
    order.push_back(row.getPivot());
    llvm::append_range(rows[row.getPivot()], row.getEntries());
    llvm::append_range(rows[row.getPivot()], row.getFill());
  }
  return {std::move(order), rows};
}

kernel::Pattern::Pattern(MatrixOp matrix) : Pattern(readPattern(matrix)) {}

bool kernel::Pattern::contains(unsigned row, unsigned column) const {
  return row == column ||
         llvm::binary_search(
             (place[row] < place[column] ? above : below)[column], row,
             [&](unsigned x, unsigned y) { return place[x] < place[y]; });
}

bool kernel::Pattern::isClosedUnderFill() const {
  // By the row, the last column that was seen to have it.
  std::vector<unsigned> seenIn(order.size(), -1);
  for (unsigned column : order) {
    seenIn[column] = column;
    for (unsigned row :
         llvm::concat<const unsigned>(above[column], below[column]))
      seenIn[row] = column;
    for (unsigned pivot : above[column])
      for (unsigned row : below[pivot])
        if (seenIn[row] != column)
          return false;
  }
  return true;
}

SmallVector<unsigned, 4> kernel::Pattern::findLoops(unsigned unknown) const {
  return llvm::filter_to_vector<4>(
      above[unknown], [&](unsigned pivot) { return contains(unknown, pivot); });
}
