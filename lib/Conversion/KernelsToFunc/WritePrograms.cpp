//===- WritePrograms.cpp - The programs of the kernels --------------------===//
//
// The order of the terms within one sum depends only on the order of reactions
// and pivots. So neither the size of a tile or panel nor the presence of
// counting species changes any rounding.
//
//===----------------------------------------------------------------------===//

#include "WritePrograms.h"

#include "llvm/ADT/STLExtras.h"

using namespace chem;
using llvm::ArrayRef;

Matrix::Matrix(kernel::Pattern pattern, Slot first)
    : Pattern(std::move(pattern)) {
  // In the order in which a solve reads them, which suits the prefetcher.
  for (unsigned pivot : order) {
    slots[{pivot, pivot}] = first++;
    for (unsigned row : below[pivot])
      slots[{row, pivot}] = first++;
  }
  for (unsigned pivot : llvm::reverse(order))
    for (unsigned column : llvm::reverse(right[pivot]))
      slots[{pivot, column}] = first++;
}

void chem::writeFluxes(Program &program, ArrayRef<Contribution> terms,
                       SlotRange fluxes) {
  for (auto [index, term] : llvm::enumerate(terms))
    program.addMultiple(fluxes[index], program.multiplyAll(term.factors), 1);
}

void chem::writeTendencies(Program &program, ArrayRef<Contribution> terms,
                           SlotRange tendencies, unsigned keeping) {
  for (unsigned row = 0; row < keeping; ++row)
    program.assumeValue(tendencies[row]);
  for (const Contribution &term : terms) {
    for (Instruction instruction : term.preparation)
      program.computeTemporary(instruction);
    if (term.rows.empty())
      continue;
    Slot flux = program.multiplyAll(term.factors);
    if (term.scale) {
      program.accumulate(tendencies[term.rows.front()], flux, *term.scale);
      continue;
    }
    for (auto [row, multiple] : llvm::zip(term.rows, term.multiples))
      program.addMultiple(tendencies[row], flux, multiple);
  }
  for (unsigned row = 0; row < tendencies.size; ++row)
    program.requireValue(tendencies[row]);
}

void chem::writeJacobian(Program &program, const Partials &partials,
                         const Matrix &matrix) {
  for (unsigned column : matrix.order) {
    for (const Contribution &term : partials[column]) {
      Slot value = program.multiplyAll(term.factors);
      for (auto [row, multiple] : llvm::zip(term.rows, term.multiples))
        program.addMultiple(matrix.at(row, column), value, multiple);
    }
    // Also the fill-in, so that the factorisation can add to every entry.
    std::array diagonal{column};
    for (unsigned row : llvm::concat<const unsigned>(
             matrix.above[column], diagonal, matrix.below[column]))
      program.requireValue(matrix.at(row, column));
  }
}

void chem::addFeedback(Program &program, const Matrix &matrix, unsigned unknown,
                       unsigned pivot, Slot sum) {
  program.accumulateIfNegative(sum, matrix.at(unknown, pivot),
                               matrix.at(pivot, unknown));
}

void chem::writeFeedback(Program &program, const Matrix &matrix,
                         const Feedback &feedback) {
  for (const auto &[unknown, loops] : feedback)
    for (unsigned pivot : loops.pivots)
      addFeedback(program, matrix, unknown, pivot, loops.negativeFeedback);
}

void chem::substituteForward(Program &program, const Matrix &matrix,
                             Substitution vectors, unsigned pivot) {
  Slot x = vectors.x[pivot];
  if (pivot < vectors.b.size)
    program.addMultiple(x, vectors.b[pivot], 1);
  program.requireValue(x);
  program.multiply(x, matrix.at(pivot, pivot), x);
  for (unsigned row : matrix.below[pivot])
    program.accumulate(vectors.x[row], matrix.at(row, pivot), x);
}

// Forwards by columns and backwards by rows: either way the radicals, which
// nearly every row or column involves, stay in registers.
void chem::writeLowerSolve(Program &program, const Matrix &matrix,
                           Substitution vectors, bool adding) {
  for (unsigned row = 0; adding && row < vectors.b.size; ++row)
    program.assumeValue(vectors.x[row]);
  for (unsigned pivot : matrix.order)
    substituteForward(program, matrix, vectors, pivot);
}

void chem::writeUpperSolve(Program &program, const Matrix &matrix,
                           SlotRange x) {
  for (unsigned pivot : llvm::reverse(matrix.order)) {
    program.assumeValue(x[pivot]);
    for (unsigned column : llvm::reverse(matrix.right[pivot]))
      program.accumulate(x[pivot], matrix.at(pivot, column), x[column]);
  }
}

// The two solves above, last instruction first, with the roles of each sum and
// its variable exchanged.
void chem::writeTransposedSolve(Program &program, const Matrix &matrix,
                                SlotRange x, unsigned givenCount) {
  for (unsigned row = 0; row < givenCount; ++row)
    program.assumeValue(x[row]);
  for (unsigned pivot : matrix.order) {
    program.requireValue(x[pivot]);
    for (unsigned column : matrix.right[pivot])
      program.accumulate(x[column], matrix.at(pivot, column), x[pivot]);
  }
  for (unsigned pivot : llvm::reverse(matrix.order)) {
    for (unsigned row : llvm::reverse(matrix.below[pivot]))
      program.accumulate(x[pivot], matrix.at(row, pivot), x[row]);
    program.multiply(x[pivot], matrix.at(pivot, pivot), x[pivot]);
  }
}
