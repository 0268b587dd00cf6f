//===- Layout.cpp - A mechanism as its host sees it -----------------------===//

#include "chem/Analysis/Layout.h"

using namespace mlir;
using namespace chem;

Layout::Layout(MechanismOp mechanism) : mechanism(mechanism) {
  auto addSpecies = [&](SpeciesKind kind) {
    for (auto op : mechanism.getOps<SpeciesOp>()) {
      if (op.getKind() != kind || op.getRule())
        continue;
      indices[op] = species.size();
      species.push_back(op);
    }
    return species.size();
  };
  variableCount = addSpecies(SpeciesKind::Variable);
  integratedCount = addSpecies(SpeciesKind::Counting);
  unknowns.assign(species.begin(), species.end());
  addSpecies(SpeciesKind::Fixed);

  for (auto op : mechanism.getOps<AuxiliaryOp>()) {
    indices[op] = unknowns.size();
    unknowns.push_back(op);
  }
  for (auto op : mechanism.getOps<InputOp>()) {
    indices[op] = inputs.size();
    inputs.push_back(op);
  }
  llvm::append_range(hostCoefficients, mechanism.getOps<HostCoefficientOp>());
  llvm::append_range(reactions, mechanism.getOps<ReactionOp>());
  findNeededValues();
}

void Layout::findNeededValues() {
  for (Operation &op : llvm::reverse(*mechanism.getBody())) {
    if (auto reaction = dyn_cast<ReactionOp>(op)) {
      needed.insert_range(reaction.getReactants());
      needed.insert(reaction.getRate());
      needed.insert(reaction.getStatedRate());
    } else if (op.getNumResults() == 1 && isNeeded(op.getResult(0))) {
      needed.insert_range(op.getOperands());
      if (auto environment = dyn_cast<EnvironmentOp>(op))
        if (!isNeeded(environment.getQuantity()))
          quantities.push_back(environment.getQuantity());
    }
  }
}

std::string Layout::getLabel(unsigned reaction) const {
  ReactionOp op = reactions[reaction];
  return op.getLabel() ? op.getLabel()->str()
                       : "R" + std::to_string(reaction + 1);
}
