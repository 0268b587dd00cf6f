//===- Probes.cpp - Outputs that are no concentrations --------------------===//

#include "Probes.h"

#include "chem/Analysis/Evaluate.h"
#include "chem/Transforms/Rewrites.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

void Probes::addTerm(Value rate, ArrayRef<Term> factors, double weight) {
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(rate.getLoc(), mechanism.getBody());
  auto holder = ReactionOp::create(builder, "", factors, {}, rate);
  moveReactantsIntoRate(holder, [](Term) { return true; });
  holder.setProductTerms({});
  terms.back().emplace_back(holder, weight);
}

/// The loss over the concentration, which is left out so that it may be 0.
void Probes::addReactivity(Value species, ReactionOp reaction) {
  SmallVector<Term> others;
  double count = 0;
  for (Term reactant : reaction.getReactantTerms())
    if (reactant.species == species)
      count += reactant.coefficient;
    else
      others.push_back(reactant);
  if (count != 1)
    others.push_back({species, count - 1});
  if (count != 0)
    addTerm(reaction.getRate(), others, count);
}

Probes::Probes(const Scenario &scenario, const Layout &layout)
    : mechanism(scenario.mechanism) {
  for (const Probe &probe : scenario.probes) {
    terms.emplace_back();
    if (probe.kind == Probe::Value) {
      addTerm(probe.value);
    } else if (probe.kind == Probe::Reactivity) {
      for (ReactionOp reaction : layout.reactions)
        addReactivity(probe.value, reaction);
    } else if (ReactionOp reaction = layout.reactions[probe.reaction];
               probe.kind == Probe::Rate) {
      addTerm(reaction.getRate(), reaction.getReactantTerms());
    } else {
      addTerm(reaction.getStatedRate());
    }
  }
}

void Probes::moveTo(Model &model) {
  if (terms.empty())
    return;
  IRMapping copies;
  model.probed = cast<MechanismOp>(mechanism->clone(copies));
  DenseSet<Operation *> kept;
  for (auto &ofProbe : terms) {
    model.probes.emplace_back();
    for (auto [holder, weight] : ofProbe) {
      model.probes.back().emplace_back(copies.lookup(holder.getRate()), weight);
      kept.insert(copies.lookup(holder.getOperation()));
      holder.erase();
    }
  }
  removeRedundantValues(mechanism);
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(*model.probed->getBody())))
    if (isa<ReactionOp>(op) ? !kept.contains(&op) : op.use_empty())
      op.erase();
}

void Probes::evaluate(const Model &model, const Layout &layout,
                      ArrayRef<double> inputs, ArrayRef<double> state,
                      double *results) {
  if (model.probes.empty())
    return;
  Conditions cell;
  for (auto [input, value] : llvm::zip_equal(layout.inputs, inputs))
    cell.inputs[InputOp(input).getName()] = value;
  for (auto [species, value] : llvm::zip_equal(layout.species, state))
    cell.concentrations[SpeciesOp(species).getName()] =
        species == model.clock ? 0 : value;
  Evaluation values(model.probed.get(), cell);
  for (const auto &ofProbe : model.probes) {
    *results = 0;
    for (auto [value, weight] : ofProbe)
      *results += weight * values.get(value).value_or(NAN);
    ++results;
  }
}
