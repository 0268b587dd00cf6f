//===- Elimination.cpp - Symbolic LU factorisation ------------------------===//
//
// Greedy: each pivot is the one with the best mix of little fill-in and a low
// Markowitz count. Fill-in is dear to count, so it is counted only for the few
// candidates with the lowest Markowitz counts, which keeps the whole near
// linear in the work of one numeric factorisation.
//
//===----------------------------------------------------------------------===//

#include "chem/Analysis/Elimination.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/STLExtras.h"

#include <limits>
#include <set>

using namespace chem;

uint64_t chem::countEntries(const SparsityPattern &pattern) {
  uint64_t count = pattern.size();
  for (const auto &row : pattern)
    count += row.size();
  return count;
}

namespace {
class Eliminator {
public:
  /// `fillWeight` is what a new entry costs, in multiply-adds.
  Eliminator(const SparsityPattern &matrix, unsigned fillWeight);
  Elimination run() &&;

private:
  uint64_t getMarkowitzCount(unsigned pivot) const {
    return uint64_t(rows[pivot].size()) * columns[pivot].size();
  }
  uint64_t countFill(unsigned pivot) const;
  unsigned choosePivot() const;
  void eliminate(unsigned pivot);

  unsigned fillWeight;
  size_t activeCount = 0;
  /// The part of the matrix that is still to be eliminated.
  std::vector<llvm::SmallDenseSet<unsigned, 8>> rows, columns;
  /// Its unknowns, by Markowitz count.
  std::set<std::pair<uint64_t, unsigned>> candidates;
  Elimination result;
};
} // namespace

Eliminator::Eliminator(const SparsityPattern &matrix, unsigned fillWeight)
    : fillWeight(fillWeight), rows(matrix.size()), columns(matrix.size()) {
  result.factors = matrix;
  std::vector<bool> isRead(matrix.size());
  for (const auto &row : matrix)
    for (unsigned column : row)
      isRead[column] = true;
  for (unsigned row = 0; row < matrix.size(); ++row) {
    if (!isRead[row]) {
      result.order.push_back(row);
      continue;
    }
    rows[row].insert_range(matrix[row]);
    for (unsigned column : matrix[row])
      columns[column].insert(row);
  }
  for (unsigned row = 0; row < matrix.size(); ++row)
    if (isRead[row])
      candidates.insert({getMarkowitzCount(row), row});
}

uint64_t Eliminator::countFill(unsigned pivot) const {
  uint64_t fill = 0;
  for (unsigned column : rows[pivot])
    for (unsigned row : columns[pivot])
      fill += row != column && !rows[row].contains(column);
  return fill;
}

unsigned Eliminator::choosePivot() const {
  // Look-ups allowed for one choice: enough to weigh every candidate of a
  // mechanism of a few hundred species, and only a few of a huge one.
  int64_t budget = std::max<int64_t>(200, 4'000'000 / activeCount);
  uint64_t bestCost = std::numeric_limits<uint64_t>::max();
  unsigned best = 0;
  for (auto [markowitz, pivot] : candidates) {
    if (budget <= 0 || markowitz >= bestCost)
      break;
    budget -= markowitz + 1;
    uint64_t cost = markowitz + fillWeight * countFill(pivot);
    if (cost < bestCost) {
      bestCost = cost;
      best = pivot;
    }
  }
  return best;
}

void Eliminator::eliminate(unsigned pivot) {
  result.order.push_back(pivot);
  result.updateCount += getMarkowitzCount(pivot);
  candidates.erase({getMarkowitzCount(pivot), pivot});
  auto right = llvm::to_vector(rows[pivot]);
  auto below = llvm::to_vector(columns[pivot]);
  auto neighbours = llvm::concat<unsigned>(right, below);

  for (unsigned other : neighbours)
    candidates.erase({getMarkowitzCount(other), other});
  for (unsigned column : right)
    columns[column].erase(pivot);
  for (unsigned row : below) {
    rows[row].erase(pivot);
    for (unsigned column : right) {
      if (row == column || !rows[row].insert(column).second)
        continue;
      columns[column].insert(row);
      result.factors[row].push_back(column);
    }
  }
  for (unsigned other : neighbours)
    candidates.insert({getMarkowitzCount(other), other});
}

Elimination Eliminator::run() && {
  activeCount = candidates.size();
  while (!candidates.empty())
    eliminate(choosePivot());
  for (auto &row : result.factors)
    llvm::sort(row);
  return std::move(result);
}

/// Moves each pivot next to those that it needs, depth first, so that what one
/// leaves in the cache serves the next. The factors keep their pattern.
static void groupRelatedPivots(Elimination &plan) {
  size_t size = plan.order.size();
  std::vector<unsigned> place(size);
  for (auto [index, pivot] : llvm::enumerate(plan.order))
    place[pivot] = index;
  // By place: the earlier pivots that share an entry with it.
  std::vector<llvm::SmallVector<unsigned, 8>> needs(size);
  std::vector<bool> isRead(size);
  for (auto [row, columns] : llvm::enumerate(plan.factors)) {
    for (unsigned column : columns) {
      auto [earlier, later] = std::minmax(place[row], place[column]);
      needs[later].push_back(earlier);
      isRead[place[column]] = true;
    }
  }
  // The longest chain goes first, which leaves the fewest sums waiting.
  std::vector<unsigned> depth(size);
  for (auto [index, list] : llvm::enumerate(needs)) {
    llvm::sort(list, [&](unsigned x, unsigned y) {
      return std::tie(depth[x], y) < std::tie(depth[y], x);
    });
    if (isRead[index])
      depth[index] = 1 + (list.empty() ? 0 : depth[list.back()]);
  }

  std::vector<unsigned> order, path;
  std::vector<bool> isPlaced(size);
  auto append = [&](unsigned index) {
    if (!isPlaced[index])
      order.push_back(plan.order[index]);
    isPlaced[index] = true;
  };
  // These stay in front, so that counting species move no other.
  for (unsigned index = 0; index < size; ++index)
    if (isRead[index])
      path.push_back(index);
    else
      append(index);
  while (!path.empty()) {
    if (auto &rest = needs[path.back()]; !rest.empty()) {
      path.push_back(rest.pop_back_val());
      continue;
    }
    append(path.back());
    path.pop_back();
  }
  plan.order = std::move(order);
}

Elimination chem::planElimination(const SparsityPattern &matrix) {
  // A step stores each entry once and reads it in each of its four solves.
  auto getCost = [](const Elimination &plan) {
    return plan.updateCount + 6 * countEntries(plan.factors);
  };
  // No one weight is best for all mechanisms, and a trial takes little time.
  Elimination best = Eliminator(matrix, 0).run();
  for (unsigned fillWeight : {2, 8, 64}) {
    Elimination trial = Eliminator(matrix, fillWeight).run();
    if (getCost(trial) < getCost(best))
      best = std::move(trial);
  }
  groupRelatedPivots(best);
  return best;
}
