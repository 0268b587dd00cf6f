//===- WritePrograms.h - The programs of the kernels ------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_WRITEPROGRAMS_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_WRITEPROGRAMS_H

#include "Program.h"
#include "chem/Kernel/Pattern.h"

#include "llvm/ADT/DenseMap.h"

namespace chem {

/// A `kernel.term` in slots: a product, which adds multiples of itself to some
/// rows.
struct Contribution {
  llvm::SmallVector<Slot, 3> factors;
  llvm::ArrayRef<int32_t> rows;
  llvm::ArrayRef<double> multiples;
  /// What computes those of the factors that are temporaries.
  std::vector<Instruction> preparation;
  /// Stands for the multiple of a term with one row.
  std::optional<Slot> scale;
};
/// For each column of a Jacobian, its terms.
using Partials = std::vector<std::vector<Contribution>>;

/// A buffer in slots.
struct SlotRange {
  Slot first;
  unsigned size;

  Slot operator[](unsigned index) const { return first + index; }
};

/// The matrix `J - shift * I` and its factors, by the indices of the unknowns.
///
/// It is factorised as `L U` with a unit `U`. The slots then hold `L` below the
/// diagonal, `-1 / L` on it and `-U` above it, which makes every update an
/// addition and takes the divisions out of the solves.
class Matrix : public kernel::Pattern {
public:
  /// Entries take the slots from `first` on.
  Matrix(kernel::Pattern pattern, Slot first);

  Slot at(unsigned row, unsigned column) const {
    return slots.at({row, column});
  }

private:
  llvm::DenseMap<std::pair<unsigned, unsigned>, Slot> slots;
};

/// The operands of `kernel.factorize`.
struct Factorization {
  Slot negatedShift;
  /// The unknowns from this one on get no shift.
  unsigned shiftedCount;
  SlotRange pivots;
  llvm::ArrayRef<int32_t> panels;
  unsigned tile = -1;
  /// By unknown, for those whose cancellation is wanted.
  std::map<unsigned, Slot> cancellation;
};

/// For each unknown that has one: the earlier pivots through which it acts on
/// itself, and the sum of those of their updates of its diagonal that are
/// negative.
struct Loops {
  llvm::SmallVector<unsigned, 4> pivots;
  Slot negativeFeedback;
};
using Feedback = std::map<unsigned, Loops>;

/// The operands of `kernel.solve_lower`.
struct Substitution {
  SlotRange b, x;
};

/// Each of these appends what the kernel op of its name does.
void writeFluxes(Program &program, llvm::ArrayRef<Contribution> terms,
                 SlotRange fluxes);
void writeTendencies(Program &program, llvm::ArrayRef<Contribution> terms,
                     SlotRange tendencies, unsigned keeping = 0);
void writeJacobian(Program &program, const Partials &partials,
                   const Matrix &matrix);
void writeFactorization(Program &program, const Matrix &matrix,
                        const Factorization &factorization);
void writeFeedback(Program &program, const Matrix &matrix,
                   const Feedback &feedback);
void writeLowerSolve(Program &program, const Matrix &matrix,
                     Substitution vectors, bool adding);
void writeUpperSolve(Program &program, const Matrix &matrix, SlotRange x);
/// The unknowns from `givenCount` on have 0 on the right-hand side.
void writeTransposedSolve(Program &program, const Matrix &matrix, SlotRange x,
                          unsigned givenCount);

/// What a fused first stage does beside the factorisation.
struct FusedParts {
  const Partials &partials;
  const Feedback &feedback;
  Substitution vectors;
};
void writeFirstStage(Program &program, const Matrix &matrix,
                     const Factorization &factorization,
                     const FusedParts &parts);

/// One pivot's part of the lower solve.
void substituteForward(Program &program, const Matrix &matrix,
                       Substitution vectors, unsigned pivot);
/// Adds one loop to an unknown's feedback.
void addFeedback(Program &program, const Matrix &matrix, unsigned unknown,
                 unsigned pivot, Slot sum);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_WRITEPROGRAMS_H
