//===- System.cpp - Writes the programs of a mechanism --------------------===//
//
// The order of the terms within one sum depends only on the order of reactions
// and pivots. So neither the size of a tile nor the presence of counting
// species changes any rounding.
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

Slot System::multiplyFactors(Program &program, const Contribution &term) {
  program.markTemporary(product);
  Slot result = term.factors.front();
  for (Slot factor : drop_begin(term.factors)) {
    program.multiply(product, factor, result);
    result = product;
  }
  return result;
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
    if (!program.hasValue(tendencies + row))
      program.multiply(tendencies + row, workspace.getConstant(0),
                       workspace.getConstant(1));
  return program;
}

void System::assembleColumn(Program &program, unsigned column,
                            function_ref<bool(unsigned)> hasRow) {
  for (const Contribution &term : derivatives[column]) {
    std::optional<Slot> value;
    for (auto [row, multiple] : term.shares) {
      if (!hasRow(row))
        continue;
      if (!value)
        value = multiplyFactors(program, term);
      program.accumulate(matrix.at(row, column), *value,
                         workspace.getConstant(multiple));
    }
  }
}

Program System::writeJacobian() {
  Program program;
  for (unsigned column : matrix.order)
    assembleColumn(program, column, [](unsigned) { return true; });
  // Also the fill-in, so that the factorisation can add to every entry.
  for (unsigned column : matrix.order) {
    std::array diagonal{column};
    for (unsigned row :
         concat<unsigned>(matrix.above[column], diagonal, matrix.below[column]))
      if (!program.hasValue(matrix.at(row, column)))
        program.multiply(matrix.at(row, column), workspace.getConstant(0),
                         workspace.getConstant(1));
  }
  return program;
}

Program System::writeFactorization(bool assemble, unsigned tile) {
  Program program;
  Slot one = workspace.getConstant(1);
  // Left-looking: a column is finished with the columns before it.
  for (unsigned column : matrix.order) {
    auto rows = matrix.above[column];
    rows.push_back(column);
    rows.append(matrix.below[column]);
    auto entry = [&](unsigned row) { return matrix.at(row, column); };

    // A tile passes over all the column's terms, so bound the count of tiles.
    size_t tileCount = assemble ? divideCeil(rows.size(), tile) : 1;
    size_t height = divideCeil(rows.size(), std::min<size_t>(tileCount, 64));
    for (size_t top = 0; top < rows.size(); top += height) {
      ArrayRef<unsigned> part =
          ArrayRef(rows).drop_front(top).take_front(height);
      auto hasRow = [&](unsigned row) {
        return matrix.place[row] >= matrix.place[part.front()] &&
               matrix.place[row] <= matrix.place[part.back()];
      };
      if (assemble)
        assembleColumn(program, column, hasRow);
      else
        for (unsigned row : part)
          program.assumeValue(entry(row));
      if (hasRow(column) && column < integratedCount)
        program.accumulate(entry(column), negatedShift, one);

      for (unsigned pivot : matrix.above[column]) {
        if (hasRow(pivot)) {
          if (program.hasValue(entry(pivot)))
            program.multiply(entry(pivot), matrix.at(pivot, pivot),
                             entry(pivot));
          else
            program.multiply(entry(pivot), workspace.getConstant(0), one);
        }
        for (unsigned row : matrix.below[pivot])
          if (hasRow(row))
            program.accumulate(entry(row), matrix.at(row, pivot), entry(pivot));
      }
      // An entry that an outdated factorisation lists in vain.
      for (unsigned row : part)
        if (!program.hasValue(entry(row)))
          program.multiply(entry(row), workspace.getConstant(0), one);
      if (hasRow(column))
        program.invert(entry(column), entry(column));
    }
  }
  return program;
}

Program System::writeSolve() {
  Program program;
  Slot one = workspace.getConstant(1);
  for (unsigned row = 0; row < matrix.order.size(); ++row) {
    if (row < integratedCount)
      program.assumeValue(solution + row);
    else
      program.multiply(solution + row, workspace.getConstant(0), one);
  }
  // Forwards by columns and backwards by rows: either way the radicals, which
  // nearly every row or column involves, stay in registers.
  for (unsigned pivot : matrix.order) {
    Slot x = solution + pivot;
    if (pivot < integratedCount)
      program.accumulate(x, tendencies + pivot, one);
    program.multiply(x, matrix.at(pivot, pivot), x);
    for (unsigned row : matrix.below[pivot])
      program.accumulate(solution + row, matrix.at(row, pivot), x);
  }
  for (unsigned pivot : reverse(matrix.order))
    for (unsigned column : reverse(matrix.right[pivot]))
      program.accumulate(solution + pivot, matrix.at(pivot, column),
                         solution + column);
  return program;
}
