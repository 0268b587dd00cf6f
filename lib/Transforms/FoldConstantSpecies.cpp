//===- FoldConstantSpecies.cpp - Takes fixed species out of reactions -----===//

#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/Statistic.h"

using namespace mlir;
using namespace chem;

#define DEBUG_TYPE "chem-fold-constant-species"
ALWAYS_ENABLED_STATISTIC(reactantCount, "fixed reactants folded");
ALWAYS_ENABLED_STATISTIC(droppedCount, "fixed products dropped");
#undef DEBUG_TYPE

namespace chem {
#define GEN_PASS_DEF_FOLDCONSTANTSPECIES
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

static bool isFixed(Term term) {
  return term.getSpeciesOp().getKind() == SpeciesKind::Fixed;
}

void chem::foldConstantSpecies(MechanismOp mechanism) {
  // In order, so that a known value spreads through all that is made of it.
  for (Operation &op : llvm::make_early_inc_range(*mechanism.getBody())) {
    if (auto reaction = dyn_cast<ReactionOp>(op)) {
      moveReactantsIntoRate(reaction, isFixed);
      SmallVector<Term> products = reaction.getProductTerms();
      llvm::erase_if(products, isFixed);
      reaction.setProductTerms(products);
      continue;
    }
    SmallVector<Value> folded;
    if (succeeded(OpBuilder(&op).tryFold(&op, folded)) && !folded.empty()) {
      op.replaceAllUsesWith(folded);
      op.erase();
    }
  }
  removeRedundantValues(mechanism);
}

namespace {
struct FoldConstantSpeciesPass
    : chem::impl::FoldConstantSpeciesBase<FoldConstantSpeciesPass> {
  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>()) {
      for (auto reaction : mechanism.getOps<ReactionOp>()) {
        reactantCount += llvm::count_if(reaction.getReactantTerms(), isFixed);
        droppedCount += llvm::count_if(reaction.getProductTerms(), isFixed);
      }
      foldConstantSpecies(mechanism);
    }
  }
};
} // namespace
