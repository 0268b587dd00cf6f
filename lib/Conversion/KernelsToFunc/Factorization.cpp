//===- Factorization.cpp - Writes the program of LU -----------------------===//
//
// A panel of pivots updates all later columns (right-looking), and each of
// those takes the whole panel's updates at once, a tile of rows in registers
// (left-looking).
//
//===----------------------------------------------------------------------===//

#include "WritePrograms.h"

#include "llvm/ADT/STLExtras.h"

using namespace chem;
using llvm::ArrayRef;
using llvm::SmallVector;

namespace {
class Factorizer {
public:
  /// With `fused` parts, an entry's terms of the Jacobian are added when it is
  /// first needed, and each panel does its part of the feedback and of the
  /// forward substitution.
  Factorizer(Program &program, const Matrix &matrix,
             const Factorization &operands, const FusedParts *fused);
  void run();

private:
  void eliminatePanel(ArrayRef<unsigned> panel);
  void updateColumn(unsigned column, ArrayRef<unsigned> pivots, bool isInPanel);
  void updateTile(unsigned column, ArrayRef<unsigned> pivots,
                  ArrayRef<unsigned> rows);
  void beginEntries(unsigned column, ArrayRef<unsigned> rows);
  void passCancellationOn(unsigned pivot, unsigned unknown);
  void finishPivot(unsigned unknown);

  /// What a term of a column adds to one entry.
  struct Addend {
    unsigned term;
    Slot entry;
    double multiple;
  };

  Program &program;
  const Matrix &matrix;
  const Factorization &operands;
  const FusedParts *fused;
  llvm::DenseMap<Slot, SmallVector<Addend, 2>> addends;
  llvm::DenseSet<Slot> begun;
};
} // namespace

Factorizer::Factorizer(Program &program, const Matrix &matrix,
                       const Factorization &operands, const FusedParts *fused)
    : program(program), matrix(matrix), operands(operands), fused(fused) {
  if (!fused)
    return;
  for (auto [column, terms] : llvm::enumerate(fused->partials)) {
    for (auto [index, term] : llvm::enumerate(terms)) {
      for (auto [row, multiple] : llvm::zip(term.rows, term.multiples)) {
        Slot entry = matrix.at(row, column);
        addends[entry].push_back({unsigned(index), entry, multiple});
      }
    }
  }
}

/// Gives `J - shift * I` to those of a column's entries that are new.
void Factorizer::beginEntries(unsigned column, ArrayRef<unsigned> rows) {
  SmallVector<Addend> pending;
  bool beginsDiagonal = false;
  for (unsigned row : rows) {
    Slot entry = matrix.at(row, column);
    if (!begun.insert(entry).second)
      continue;
    beginsDiagonal |= row == column;
    if (fused)
      llvm::append_range(pending, addends.lookup(entry));
    else
      program.assumeValue(entry);
  }

  llvm::sort(pending, [](Addend x, Addend y) {
    return std::tie(x.term, x.entry) < std::tie(y.term, y.entry);
  });
  Slot value = 0;
  for (auto [index, addend] : llvm::enumerate(pending)) {
    if (index == 0 || addend.term != pending[index - 1].term)
      value = program.multiplyAll(fused->partials[column][addend.term].factors);
    program.addMultiple(addend.entry, value, addend.multiple);
  }
  if (beginsDiagonal && column < operands.shiftedCount)
    program.addMultiple(matrix.at(column, column), operands.negatedShift, 1);
  if (auto sum = operands.cancellation.find(column);
      beginsDiagonal && sum != operands.cancellation.end()) {
    program.requireValue(matrix.at(column, column));
    program.addMultiple(sum->second, matrix.at(column, column), -1);
  }
}

/// An update of a diagonal is as uncertain as the pivot that it was divided by.
void Factorizer::passCancellationOn(unsigned pivot, unsigned unknown) {
  auto from = operands.cancellation.find(pivot),
       to = operands.cancellation.find(unknown);
  if (from != operands.cancellation.end() && to != operands.cancellation.end())
    program.accumulate(to->second,
                       program.multiplyAll({matrix.at(unknown, pivot),
                                            matrix.at(pivot, unknown)}),
                       from->second);
}

void Factorizer::finishPivot(unsigned unknown) {
  Slot pivot = matrix.at(unknown, unknown);
  auto sum = operands.cancellation.find(unknown);
  program.addMultiple(operands.pivots[unknown], pivot, -1);
  if (sum != operands.cancellation.end())
    program.addMultiple(sum->second, pivot, 1);
  program.invert(pivot, pivot);
  if (sum != operands.cancellation.end())
    program.multiply(sum->second, pivot, sum->second);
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
      program.requireValue(entry(pivot));
      program.multiply(entry(pivot), matrix.at(pivot, pivot), entry(pivot));
    }
    for (unsigned row :
         llvm::make_filter_range(matrix.below[pivot], isInTile)) {
      program.accumulate(entry(row), matrix.at(row, pivot), entry(pivot));
      if (row == column)
        passCancellationOn(pivot, column);
      if (!fused || row != column)
        continue;
      if (auto loops = fused->feedback.find(column);
          loops != fused->feedback.end() &&
          llvm::is_contained(loops->second.pivots, pivot))
        addFeedback(program, matrix, column, pivot,
                    loops->second.negativeFeedback);
    }
  }
  // The pattern may have entries that neither a term nor an update reaches.
  for (unsigned row : rows)
    program.requireValue(entry(row));
}

void Factorizer::updateColumn(unsigned column, ArrayRef<unsigned> pivots,
                              bool isInPanel) {
  SmallVector<unsigned> rows(pivots);
  for (unsigned pivot : pivots)
    llvm::append_range(rows, matrix.below[pivot]);
  if (isInPanel) {
    rows.push_back(column);
    llvm::append_range(rows, matrix.below[column]);
  }
  llvm::sort(rows, [&](unsigned x, unsigned y) {
    return matrix.place[x] < matrix.place[y];
  });
  rows.erase(llvm::unique(rows), rows.end());

  // A tile passes over all of the updates, so bound the count of tiles.
  size_t tileCount =
      std::min<size_t>(llvm::divideCeil(rows.size(), operands.tile), 64);
  size_t height = llvm::divideCeil(rows.size(), tileCount);
  for (size_t top = 0; top < rows.size(); top += height) {
    ArrayRef<unsigned> part = ArrayRef(rows).drop_front(top).take_front(height);
    updateTile(column, pivots, part);
    if (isInPanel && llvm::is_contained(part, column))
      finishPivot(column);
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
  if (fused)
    for (unsigned pivot : panel)
      substituteForward(program, matrix, fused->vectors, pivot);
  // Ends with the columns that the next panel begins with.
  for (auto &[place, pivots] : llvm::reverse(updates))
    updateColumn(matrix.order[place], pivots, /*isInPanel=*/false);
}

void Factorizer::run() {
  ArrayRef<unsigned> rest = matrix.order;
  for (int32_t count : operands.panels) {
    eliminatePanel(rest.take_front(count));
    rest = rest.drop_front(count);
  }
}

void chem::writeFactorization(Program &program, const Matrix &matrix,
                              const Factorization &factorization) {
  Factorizer(program, matrix, factorization, /*fused=*/nullptr).run();
}

void chem::writeFirstStage(Program &program, const Matrix &matrix,
                           const Factorization &factorization,
                           const FusedParts &parts) {
  Factorizer(program, matrix, factorization, &parts).run();
}
