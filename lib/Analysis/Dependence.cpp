//===- Dependence.cpp - What depends on what ------------------------------===//

#include "chem/Analysis/Dependence.h"

using namespace mlir;
using namespace chem;

DenseSet<Value> chem::findDecidingValues(MechanismOp mechanism) {
  DenseSet<Value> deciding;
  for (Operation &op : llvm::reverse(*mechanism.getBody()))
    if (isa<arith::CmpFOp, math::FloorOp, math::CeilOp, math::TruncOp,
            math::RoundOp>(op) ||
        (op.getNumResults() == 1 && deciding.contains(op.getResult(0))))
      deciding.insert_range(op.getOperands());
  return deciding;
}

/// Appends the unknowns with respect to which `root` has a derivative.
static void collectUnknowns(Value root, const Layout &layout,
                            const DenseSet<Value> &changing,
                            SmallVectorImpl<unsigned> &unknowns) {
  SmallVector<Value> pending{root};
  llvm::SmallDenseSet<Value, 8> seen;
  while (!pending.empty()) {
    Value value = pending.pop_back_val();
    if (!value.getType().isF64() || !changing.contains(value) ||
        !seen.insert(value).second)
      continue;
    Operation *op = value.getDefiningOp();
    if (auto concentration = dyn_cast<ConcentrationOp>(op))
      unknowns.push_back(layout.getIndex(concentration.getSpecies()));
    else if (isa<AuxiliaryOp>(op))
      unknowns.push_back(layout.getIndex(value));
    else
      llvm::append_range(pending, op->getOperands());
  }
}

SparsityPattern chem::computeJacobianPattern(const Layout &layout) {
  DenseSet<Value> changing = findChangingValues(layout.mechanism);
  SparsityPattern pattern(layout.unknowns.size());
  for (ReactionOp reaction : layout.reactions) {
    SmallVector<unsigned> columns;
    for (Term reactant : reaction.getReactantTerms())
      if (reactant.getSpeciesOp().isIntegrated())
        columns.push_back(layout.getIndex(reactant.species));
    collectUnknowns(reaction.getRate(), layout, changing, columns);
    for (Term change : reaction.getNetChanges())
      pattern[layout.getIndex(change.species)].append(columns);
  }
  for (auto [row, columns] : llvm::enumerate(pattern)) {
    if (auto auxiliary = layout.unknowns[row].getDefiningOp<AuxiliaryOp>())
      collectUnknowns(auxiliary.getValue(), layout, changing, columns);
    llvm::erase(columns, row);
    llvm::sort(columns);
    columns.erase(llvm::unique(columns), columns.end());
  }
  return pattern;
}
