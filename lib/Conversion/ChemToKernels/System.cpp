//===- System.cpp - Writes the programs of a mechanism --------------------===//
//
// The order of the terms within one sum depends only on the order of reactions
// and pivots. So neither the size of a tile or panel nor the presence of
// counting species changes any rounding.
//
//===----------------------------------------------------------------------===//

#include "System.h"

using namespace llvm;
using namespace chem;

Matrix::Matrix(std::vector<unsigned> pivots,
               ArrayRef<SmallVector<unsigned, 8>> rows, Slot first)
    : order(std::move(pivots)), place(order.size()), above(order.size()),
      below(order.size()), right(order.size()) {
  for (auto [index, pivot] : enumerate(order))
    place[pivot] = index;
  for (unsigned row : order)
    for (unsigned column : rows[row])
      (place[row] < place[column] ? above : below)[column].push_back(row);
  for (unsigned column : order)
    for (unsigned row : above[column])
      right[row].push_back(column);

  // In the order in which a solve reads them, which suits the prefetcher.
  for (unsigned pivot : order) {
    slots[{pivot, pivot}] = first++;
    for (unsigned row : below[pivot])
      slots[{row, pivot}] = first++;
  }
  for (unsigned pivot : reverse(order))
    for (unsigned column : reverse(right[pivot]))
      slots[{pivot, column}] = first++;
}

Slot System::multiplyFactors(Program &program, const Contribution &term) const {
  program.markTemporary(product);
  Slot result = term.factors.front();
  for (Slot factor : drop_begin(term.factors)) {
    program.multiply(product, factor, result);
    result = product;
  }
  return result;
}

void System::requireValue(Program &program, Slot slot) const {
  if (!program.hasValue(slot))
    program.multiply(slot, workspace.getConstant(0), workspace.getConstant(1));
}

Program System::writeFluxes(Slot first) {
  Program program;
  for (auto [index, flux] : enumerate(fluxes))
    program.multiply(first + index, multiplyFactors(program, flux),
                     workspace.getConstant(1));
  return program;
}

Program System::writeTendencies() {
  Program program;
  for (const Contribution &flux : fluxes) {
    if (flux.shares.empty())
      continue;
    Slot value = multiplyFactors(program, flux);
    for (auto [row, multiple] : flux.shares)
      program.accumulate(tendencies + row, value,
                         workspace.getConstant(multiple));
  }
  for (unsigned row = 0; row < integratedCount; ++row)
    requireValue(program, tendencies + row);
  return program;
}

Program System::writeJacobian() {
  Program program;
  for (unsigned column : matrix.order) {
    for (const Contribution &term : derivatives[column]) {
      Slot value = multiplyFactors(program, term);
      for (auto [row, multiple] : term.shares)
        program.accumulate(matrix.at(row, column), value,
                           workspace.getConstant(multiple));
    }
    // Also the fill-in, so that the factorisation can add to every entry.
    std::array diagonal{column};
    for (unsigned row :
         concat<unsigned>(matrix.above[column], diagonal, matrix.below[column]))
      requireValue(program, matrix.at(row, column));
  }
  return program;
}

void System::findLoops() {
  // Radicals such as OH have hundreds, which would cost a step 5 % more time.
  // The last are the other radicals, which stand for all that went before.
  constexpr size_t mostLoops = 12;
  for (unsigned unknown : matrix.order) {
    auto closing = to_vector<4>(
        make_filter_range(matrix.above[unknown], [&](unsigned pivot) {
          return matrix.contains(unknown, pivot);
        }));
    if (!closing.empty())
      loops[unknown] = {to_vector<4>(ArrayRef(closing).take_back(mostLoops)),
                        workspace.allocate()};
  }
}

void System::addFeedback(Program &program, unsigned unknown,
                         unsigned pivot) const {
  const Loops &own = loops.at(unknown);
  if (is_contained(own.pivots, pivot))
    program.accumulateIfNegative(own.negativeFeedback,
                                 matrix.at(unknown, pivot),
                                 matrix.at(pivot, unknown));
}

Program System::writeFeedback() {
  Program program;
  for (const auto &[unknown, own] : loops)
    for (unsigned pivot : own.pivots)
      addFeedback(program, unknown, pivot);
  return program;
}

void System::substituteForward(Program &program, unsigned pivot) const {
  Slot x = solution + pivot;
  if (pivot < integratedCount)
    program.accumulate(x, tendencies + pivot, workspace.getConstant(1));
  requireValue(program, x);
  program.multiply(x, matrix.at(pivot, pivot), x);
  for (unsigned row : matrix.below[pivot])
    program.accumulate(solution + row, matrix.at(row, pivot), x);
}

// Forwards by columns and backwards by rows: either way the radicals, which
// nearly every row or column involves, stay in registers.
Program System::writeForward(bool addsSolution) {
  Program program;
  for (unsigned row = 0; addsSolution && row < integratedCount; ++row)
    program.assumeValue(solution + row);
  for (unsigned pivot : matrix.order)
    substituteForward(program, pivot);
  return program;
}

Program System::writeBackward() {
  Program program;
  for (unsigned pivot : reverse(matrix.order)) {
    program.assumeValue(solution + pivot);
    for (unsigned column : reverse(matrix.right[pivot]))
      program.accumulate(solution + pivot, matrix.at(pivot, column),
                         solution + column);
  }
  return program;
}
