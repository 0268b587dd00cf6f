//===- Formulas.h - Emits and differentiates rate formulas ------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_FORMULAS_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_FORMULAS_H

#include "KernelModule.h"
#include "chem/Analysis/Layout.h"

#include "llvm/ADT/MapVector.h"

namespace chem {

using SlotMap = llvm::MapVector<mlir::Value, Slot>;

/// Appends to `kernel` code that puts each value of `wanted` into its slot. The
/// values of `given` are in theirs already. Other values that need a slot for a
/// while get one from `scratch` upwards; the result is how many did.
unsigned emitFormulas(mlir::Block &formulas, const SlotMap &given,
                      const SlotMap &wanted, Slot scratch, unsigned unrollLimit,
                      KernelModule &module, KernelBuilder &kernel);

/// How reactions use a species up. One that is overdrawn, by a negative yield,
/// goes below zero in earnest.
enum class Consumption { None, WhileItLasts, Overdrawn };

/// For each integrated species.
std::vector<Consumption> classifyConsumption(const Layout &layout);

/// The least that divisors, roots and logarithms read of a species. `value` has
/// no formula: the solver gives it.
struct Floor {
  unsigned species;
  mlir::Value value;
};

/// Puts floors into a mechanism of plain arithmetic, for the species that only
/// an overshoot can make negative.
std::vector<Floor> addFloors(const Layout &layout,
                             llvm::ArrayRef<Consumption> consumption);

/// A value's derivatives, by the index of the unknown.
using Gradient = llvm::SmallMapVector<unsigned, mlir::Value, 2>;

/// Adds derivatives to a mechanism of plain arithmetic. The result has those of
/// each reaction's rate and each auxiliary's operand that has any.
llvm::DenseMap<mlir::Value, Gradient> differentiate(const Layout &layout);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_FORMULAS_H
