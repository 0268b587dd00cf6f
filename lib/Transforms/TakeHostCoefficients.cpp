//===- TakeHostCoefficients.cpp - Leaves the coefficients to the host -----===//

#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_TAKEHOSTCOEFFICIENTS
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

void chem::restateWithFixedReactants(MechanismOp mechanism,
                                     bool alsoHostGiven) {
  for (auto reaction : mechanism.getOps<ReactionOp>()) {
    moveReactantsIntoRate(reaction, [&](Term reactant) {
      SpeciesOp species = reactant.getSpeciesOp();
      return !species.isIntegrated() && (alsoHostGiven || species.getRule());
    });
    reaction.getStatedMutable().clear();
  }
}

void chem::takeHostCoefficients(MechanismOp mechanism,
                                function_ref<bool(ReactionOp)> isChosen) {
  SmallVector<HostCoefficientOp> earlier(mechanism.getOps<HostCoefficientOp>());
  for (auto [index, reaction] :
       llvm::enumerate(mechanism.getOps<ReactionOp>())) {
    if (!isChosen(reaction))
      continue;
    OpBuilder builder(reaction);
    reaction.getRateMutable().assign(HostCoefficientOp::create(
        builder, reaction.getLoc(), index + 1, /*code=*/StringAttr()));
    reaction.getStatedMutable().clear();
  }
  removeRedundantValues(mechanism);
  for (HostCoefficientOp op : earlier)
    if (op->use_empty())
      op.erase();
}

namespace {
struct TakeHostCoefficientsPass
    : chem::impl::TakeHostCoefficientsBase<TakeHostCoefficientsPass> {
  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>()) {
      restateWithFixedReactants(mechanism, /*alsoHostGiven=*/false);
      takeHostCoefficients(mechanism, [](ReactionOp) { return true; });
    }
  }
};
} // namespace
