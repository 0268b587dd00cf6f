//===- Rewrites.cpp - Rewrites that several passes share ------------------===//

#include "chem/Transforms/Rewrites.h"

#include "mlir/IR/Dominance.h"
#include "mlir/Transforms/CSE.h"

#include <cmath>

using namespace mlir;
using namespace chem;

bool chem::isSmallWholeNumber(double exponent) {
  return exponent == std::trunc(exponent) && std::abs(exponent) <= 8;
}

Real chem::multiplyOut(Real base, unsigned count) {
  if (count == 1)
    return base;
  Real half = multiplyOut(base, count / 2);
  return count % 2 ? half * half * base : half * half;
}

/// What a reactant contributes to the flux.
static Real buildFactor(ImplicitLocOpBuilder &builder, Term reactant) {
  Real concentration(builder,
                     builder.createOrFold<ConcentrationOp>(reactant.species));
  if (isSmallWholeNumber(reactant.coefficient))
    return multiplyOut(concentration, reactant.coefficient);
  // A solver overshoots zero by a little, where a real power has no value.
  Real zero(builder, 0.0);
  Value isGone = compare(arith::CmpFPredicate::OLE, concentration, zero);
  return choose(isGone, zero, power(concentration, reactant.coefficient));
}

void chem::moveReactantsIntoRate(ReactionOp reaction,
                                 function_ref<bool(Term)> isChosen) {
  ImplicitLocOpBuilder builder(reaction.getLoc(), reaction);
  SmallVector<Term> kept, products = reaction.getProductTerms();
  std::optional<Real> moved;
  for (Term reactant : reaction.getReactantTerms()) {
    if (!isChosen(reactant)) {
      kept.push_back(reactant);
      continue;
    }
    Real factor = buildFactor(builder, reactant);
    moved = moved ? *moved * factor : factor;
    if (reactant.getSpeciesOp().isIntegrated())
      products.push_back({reactant.species, -reactant.coefficient});
  }
  if (!moved)
    return;
  reaction.getStatedMutable().assign(reaction.getStatedRate());
  reaction.getRateMutable().assign(moved->like(reaction.getRate()) * *moved);
  reaction.setReactantTerms(kept);
  reaction.setProductTerms(products);
}

void chem::removeRedundantValues(MechanismOp mechanism) {
  // Backwards, so that one sweep takes whole chains.
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(*mechanism.getBody())))
    if (isOpTriviallyDead(&op))
      op.erase();
  IRRewriter rewriter(mechanism.getContext());
  DominanceInfo dominance;
  eliminateCommonSubExpressions(rewriter, dominance, mechanism);
}

void chem::eraseFactorization(MechanismOp mechanism) {
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(*mechanism.getBody()))) {
    if (auto auxiliary = dyn_cast<AuxiliaryOp>(op))
      auxiliary.replaceAllUsesWith(auxiliary.getValue());
    if (isa<AuxiliaryOp, FactorizationOp>(op))
      op.erase();
  }
}
