//===- Factorization.cpp - Writes the program of LU -----------------------===//
//
// Its time is set by the bytes that cross between the first two levels of
// cache. So pivots are taken in panels whose entries fit the first level. A
// panel updates all later columns (right-looking), and each of those takes the
// whole panel's updates at once, a tile of rows in registers (left-looking).
//
//===----------------------------------------------------------------------===//

#include "System.h"

using namespace llvm;
using namespace chem;

namespace {
class Factorizer {
public:
  /// With `isFused`, an entry's terms of the Jacobian are added when it is
  /// first needed, and each panel does its part of the feedback and of the
  /// forward substitution.
  Factorizer(const System &system, bool isFused, unsigned tile);
  Program run() &&;

private:
  void eliminatePanel(ArrayRef<unsigned> panel);
  void updateColumn(unsigned column, ArrayRef<unsigned> pivots, bool isInPanel);
  void updateTile(unsigned column, ArrayRef<unsigned> pivots,
                  ArrayRef<unsigned> rows);
  void beginEntries(unsigned column, ArrayRef<unsigned> rows);

  /// What a term of a column adds to one entry.
  struct Addend {
    unsigned term;
    Slot entry;
    double multiple;
  };

  const System &system;
  const Matrix &matrix;
  bool isFused;
  unsigned tile;
  DenseMap<Slot, SmallVector<Addend, 2>> addends;
  DenseSet<Slot> begun;
  Program program;
};
} // namespace

Factorizer::Factorizer(const System &system, bool isFused, unsigned tile)
    : system(system), matrix(system.matrix), isFused(isFused), tile(tile) {
  if (!isFused)
    return;
  for (auto [column, terms] : enumerate(system.derivatives)) {
    for (auto [index, term] : enumerate(terms)) {
      for (auto [row, multiple] : term.shares) {
        Slot entry = matrix.at(row, column);
        addends[entry].push_back({unsigned(index), entry, multiple});
      }
    }
  }
}

/// Gives `J - shift * I` to those of a column's entries that are new.
void Factorizer::beginEntries(unsigned column, ArrayRef<unsigned> rows) {
  SmallVector<Addend> pending;
  bool shifts = false;
  for (unsigned row : rows) {
    Slot entry = matrix.at(row, column);
    if (!begun.insert(entry).second)
      continue;
    shifts |= row == column && column < system.integratedCount;
    if (isFused)
      append_range(pending, addends.lookup(entry));
    else
      program.assumeValue(entry);
  }

  sort(pending, [](Addend x, Addend y) {
    return std::tie(x.term, x.entry) < std::tie(y.term, y.entry);
  });
  Slot value = 0;
  for (auto [index, addend] : enumerate(pending)) {
    if (index == 0 || addend.term != pending[index - 1].term)
      value = system.multiplyFactors(program,
                                     system.derivatives[column][addend.term]);
    program.accumulate(addend.entry, value,
                       system.workspace.getConstant(addend.multiple));
  }
  if (shifts)
    program.accumulate(matrix.at(column, column), system.negatedShift,
                       system.workspace.getConstant(1));
}

void Factorizer::updateTile(unsigned column, ArrayRef<unsigned> pivots,
                            ArrayRef<unsigned> rows) {
  auto entry = [&](unsigned row) { return matrix.at(row, column); };
  auto isInTile = [&](unsigned row) {
    return matrix.place[row] >= matrix.place[rows.front()] &&
           matrix.place[row] <= matrix.place[rows.back()];
  };
  beginEntries(column, rows);
  for (unsigned pivot : pivots) {
    if (isInTile(pivot)) {
      system.requireValue(program, entry(pivot));
      program.multiply(entry(pivot), matrix.at(pivot, pivot), entry(pivot));
    }
    for (unsigned row : make_filter_range(matrix.below[pivot], isInTile)) {
      program.accumulate(entry(row), matrix.at(row, pivot), entry(pivot));
      if (isFused && row == column)
        system.addFeedback(program, column, pivot);
    }
  }
  // An entry that an outdated factorisation lists in vain.
  for (unsigned row : rows)
    system.requireValue(program, entry(row));
}

void Factorizer::updateColumn(unsigned column, ArrayRef<unsigned> pivots,
                              bool isInPanel) {
  SmallVector<unsigned> rows(pivots);
  for (unsigned pivot : pivots)
    append_range(rows, matrix.below[pivot]);
  if (isInPanel) {
    rows.push_back(column);
    append_range(rows, matrix.below[column]);
  }
  sort(rows, [&](unsigned x, unsigned y) {
    return matrix.place[x] < matrix.place[y];
  });
  rows.erase(unique(rows), rows.end());

  // A tile passes over all of the updates, so bound the count of tiles.
  size_t tileCount = std::min<size_t>(divideCeil(rows.size(), tile), 64);
  size_t height = divideCeil(rows.size(), tileCount);
  for (size_t top = 0; top < rows.size(); top += height) {
    ArrayRef<unsigned> part = ArrayRef(rows).drop_front(top).take_front(height);
    updateTile(column, pivots, part);
    if (isInPanel && is_contained(part, column)) {
      Slot pivot = matrix.at(column, column);
      program.multiply(system.pivots + column, pivot,
                       system.workspace.getConstant(-1));
      program.invert(pivot, pivot);
    }
  }
}

void Factorizer::eliminatePanel(ArrayRef<unsigned> panel) {
  // By the place of a column, the pivots that update it.
  std::map<unsigned, SmallVector<unsigned>> updates;
  for (unsigned pivot : panel) {
    updates.try_emplace(matrix.place[pivot]);
    for (unsigned column : matrix.right[pivot])
      updates[matrix.place[column]].push_back(pivot);
  }
  for (unsigned pivot : panel)
    updateColumn(pivot, updates.extract(matrix.place[pivot]).mapped(),
                 /*isInPanel=*/true);
  if (isFused)
    for (unsigned pivot : panel)
      system.substituteForward(program, pivot);
  // Ends with the columns that the next panel begins with.
  for (auto &[place, pivots] : reverse(updates))
    updateColumn(matrix.order[place], pivots, /*isInPanel=*/false);
}

Program Factorizer::run() && {
  // 21 KB with four lanes. Smaller panels load and store the radicals' entries
  // more often, which costs as much as it saves.
  constexpr size_t entriesPerPanel = 650;
  for (ArrayRef<unsigned> rest = matrix.order; !rest.empty();) {
    size_t count = 0;
    for (size_t entries = 0; count < rest.size() && entries < entriesPerPanel;
         ++count)
      entries += 1 + matrix.below[rest[count]].size() +
                 matrix.right[rest[count]].size();
    eliminatePanel(rest.take_front(count));
    rest = rest.drop_front(count);
  }
  return std::move(program);
}

Program System::writeFactorization() {
  return Factorizer(*this, /*isFused=*/false, /*tile=*/-1).run();
}

Program System::writeFirstStage(unsigned tile) {
  return Factorizer(*this, /*isFused=*/true, tile).run();
}
