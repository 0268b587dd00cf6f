//===- System.h - The equations, in terms of slots --------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_SYSTEM_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_SYSTEM_H

#include "Program.h"

namespace chem {

/// A product of slots, which adds multiples of itself to some rows.
struct Contribution {
  llvm::SmallVector<Slot, 3> factors;
  struct Share {
    unsigned row;
    double multiple;
  };
  llvm::SmallVector<Share, 4> shares;
};

/// The matrix `J - shift * I` and its factors, by the indices of the unknowns.
///
/// It is factorised as `L U` with a unit `U`. The slots then hold `L` below the
/// diagonal, `-1 / L` on it and `-U` above it, which makes every update an
/// addition and takes the divisions out of the solves.
class Matrix {
public:
  /// `rows` are the columns of the factors, in any order and without the
  /// diagonal. Entries take the slots from `first` on.
  Matrix(std::vector<unsigned> order,
         llvm::ArrayRef<llvm::SmallVector<unsigned, 8>> rows, Slot first);

  Slot at(unsigned row, unsigned column) const {
    return slots.at({row, column});
  }
  bool contains(unsigned row, unsigned column) const {
    return slots.contains({row, column});
  }

  /// The unknowns in the order of elimination, and each one's place in it.
  std::vector<unsigned> order, place;
  /// For each pivot, in the order of elimination: the rows of its column that
  /// come before and after it, and the columns of its row that come after it.
  std::vector<llvm::SmallVector<unsigned, 4>> above, below, right;

private:
  llvm::DenseMap<std::pair<unsigned, unsigned>, Slot> slots;
};

/// Writes the programs of a mechanism.
struct System {
  Workspace &workspace;
  Matrix matrix;
  /// Unknowns from this index on are auxiliaries.
  unsigned integratedCount;
  /// One for each reaction.
  std::vector<Contribution> fluxes;
  /// For each column, the terms of the Jacobian.
  std::vector<std::vector<Contribution>> derivatives;
  /// The starts of two vectors, and the slot of `-1 / (gamma h)`.
  Slot tendencies, solution, negatedShift;
  /// The start of a vector that gets the pivots of `shift * I - J`.
  Slot pivots;
  Slot product = workspace.allocate();

  /// The earlier pivots through which an unknown acts on itself, and the sum of
  /// those of their updates of its diagonal that are negative.
  struct Loops {
    llvm::SmallVector<unsigned, 4> pivots;
    Slot negativeFeedback;
  };
  std::map<unsigned, Loops> loops;
  void findLoops();

  /// Leaves the fluxes in the slots from `first` on.
  Program writeFluxes(Slot first);
  Program writeTendencies();

  /// Leaves the Jacobian's entries in their slots of the matrix.
  Program writeJacobian();

  /// Shifts and factorises the matrix.
  Program writeFactorization();

  /// Sets each `negativeFeedback` from the factors.
  Program writeFeedback();

  /// Does what `writeJacobian`, `writeFactorization`, `writeFeedback` and
  /// `writeForward(false)` do, each part while its numbers are in the cache.
  /// `tile` rows of a column fit in registers.
  Program writeFirstStage(unsigned tile);

  /// These two replace `solution` by `(shift * I - J)^-1 tendencies`, or with
  /// `addsSolution` by `(shift * I - J)^-1 (solution + tendencies)`.
  Program writeForward(bool addsSolution);
  Program writeBackward();

  /// Returns the slot that holds the product for now.
  Slot multiplyFactors(Program &program, const Contribution &term) const;
  /// Sets a sum that has got no term to 0.
  void requireValue(Program &program, Slot slot) const;
  /// Adds to an unknown's feedback, if `pivot` is among its `loops`.
  void addFeedback(Program &program, unsigned unknown, unsigned pivot) const;
  void substituteForward(Program &program, unsigned pivot) const;
};

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_SYSTEM_H
