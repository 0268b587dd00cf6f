//===- Layout.h - A mechanism as its host sees it ---------------*- C++ -*-===//

#ifndef CHEM_ANALYSIS_LAYOUT_H
#define CHEM_ANALYSIS_LAYOUT_H

#include "chem/Dialect/ChemOps.h"

#include <vector>

namespace chem {

/// Numbers a mechanism's species, inputs and reactions from 0 as the host's
/// arrays do. No pass changes these numbers.
class Layout {
public:
  explicit Layout(MechanismOp mechanism);

  MechanismOp mechanism;
  /// The variable species, the counting ones, then the fixed ones that the host
  /// gives; each group in declared order.
  std::vector<SpeciesOp> species;
  /// How many species are variable, and how many are variable or counting.
  unsigned variableCount = 0, integratedCount = 0;
  std::vector<InputOp> inputs;
  std::vector<HostCoefficientOp> hostCoefficients;
  std::vector<ReactionOp> reactions;
  /// The unknowns of the linear systems: integrated species, then auxiliaries.
  std::vector<mlir::Value> unknowns;

  /// The place of a species in `species`, an input in `inputs`, or an auxiliary
  /// in `unknowns`.
  unsigned getIndex(mlir::Value value) const { return indices.at(value); }

  /// Whether a flux depends on this value, species or quantity.
  bool isNeeded(mlir::Value value) const { return needed.contains(value); }
  bool isNeeded(Quantity quantity) const {
    return llvm::is_contained(quantities, quantity);
  }

  /// The reaction's label, or else `R<number>`.
  std::string getLabel(unsigned reaction) const;

private:
  void findNeededValues();

  llvm::DenseMap<mlir::Value, unsigned> indices;
  llvm::DenseSet<mlir::Value> needed;
  llvm::SmallVector<Quantity> quantities;
};

} // namespace chem

#endif // CHEM_ANALYSIS_LAYOUT_H
