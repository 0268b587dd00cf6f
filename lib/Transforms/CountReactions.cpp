//===- CountReactions.cpp - Adds species that integrate fluxes ------------===//

#include "chem/Support/Spelling.h"
#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

#include <cmath>

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_COUNTREACTIONS
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

static void addProduct(ReactionOp reaction, Term product) {
  SmallVector<Term> products = reaction.getProductTerms();
  products.push_back(product);
  reaction.setProductTerms(products);
}

void chem::countFlux(ReactionOp reaction, SpeciesOp counter) {
  addProduct(reaction, {counter});
}

void chem::countFamily(SpeciesOp counter, ArrayRef<Term> members,
                       Turnover turnover) {
  DenseMap<Value, double> weights;
  for (Term member : members)
    weights[member.species] += member.coefficient;
  for (auto reaction : counter.getParentOp().getOps<ReactionOp>()) {
    llvm::SmallMapVector<Value, double, 8> made;
    for (Term product : reaction.getProductTerms())
      made[product.species] += product.coefficient;
    double change = 0, size = 0;
    auto add = [&](Value member, double amount) {
      change += weights.lookup(member) * amount;
      size += std::abs(weights.lookup(member) * amount);
    };
    for (auto [member, amount] : made)
      add(member, std::max(amount, 0.0));
    for (Term reactant : reaction.getReactantTerms())
      add(reactant.species, -reactant.coefficient);
    // Yields that add up to a whole number do so only to rounding.
    if ((turnover == Turnover::Production ? change : -change) > 1e-12 * size)
      addProduct(reaction, {counter, std::abs(change)});
  }
}

namespace {
/// Adds the counters that the pass's options name.
class Counters {
public:
  explicit Counters(MechanismOp mechanism)
      : builder(ImplicitLocOpBuilder::atBlockBegin(mechanism.getLoc(),
                                                   mechanism.getBody())),
        reactions(mechanism.getOps<ReactionOp>()) {
    // After the mechanism's own counters, whose indices thus stay.
    for (auto op : llvm::to_vector(mechanism.getOps<SpeciesOp>())) {
      species[op.getName()] = op;
      if (op.getKind() != SpeciesKind::Counting)
        continue;
      if (&*builder.getInsertionPoint() != op)
        op->moveBefore(builder.getBlock(), builder.getInsertionPoint());
      builder.setInsertionPointAfter(op);
    }
  }

  LogicalResult addForReaction(unsigned number) {
    if (number < 1 || number > reactions.size())
      return builder.emitError()
             << "there is no reaction " << number << " to count";
    FailureOr<SpeciesOp> counter = declare("RR" + std::to_string(number));
    if (succeeded(counter) && *counter)
      countFlux(reactions[number - 1], *counter);
    return counter;
  }

  LogicalResult addForFamily(StringRef text) {
    auto [name, sum] = text.split(':');
    if (sum.empty() || !(name.starts_with("P") || name.starts_with("L")))
      return builder.emitError()
             << "a family is written as 'Pname:A+B' or 'Lname:A+B', not as '"
             << text << "'";
    SmallVector<Term> members;
    for (StringRef member : llvm::split(sum, '+')) {
      if (!species.contains(member))
        return builder.emitError()
               << "species '" << member << "' is not declared"
               << suggestName(member, llvm::to_vector(species.keys()));
      members.push_back({species[member]});
    }
    FailureOr<SpeciesOp> counter = declare(name);
    if (succeeded(counter) && *counter)
      countFamily(*counter, members,
                  name[0] == 'P' ? Turnover::Production : Turnover::Loss);
    return counter;
  }

private:
  /// Returns null if the mechanism has this counter already.
  FailureOr<SpeciesOp> declare(StringRef name) {
    SpeciesOp &op = species[name];
    if (!op)
      return op = SpeciesOp::create(builder, name, SpeciesKind::Counting);
    if (op.getKind() == SpeciesKind::Counting)
      return SpeciesOp();
    return emitError(op.getLoc())
           << "species '" << name << "' has the name of a counter";
  }

  ImplicitLocOpBuilder builder;
  SmallVector<ReactionOp> reactions;
  llvm::StringMap<SpeciesOp> species;
};

struct CountReactionsPass : chem::impl::CountReactionsBase<CountReactionsPass> {
  using Base::Base;

  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>()) {
      eraseFactorization(mechanism);
      Counters counters(mechanism);
      for (StringRef family : families)
        if (failed(counters.addForFamily(family)))
          return signalPassFailure();
      for (unsigned number : reactions)
        if (failed(counters.addForReaction(number)))
          return signalPassFailure();
    }
  }
};
} // namespace
