//===- Stage.cpp - The fluxes of a Rosenbrock stage -----------------------===//

#include "Stage.h"

#include "chem/Dialect/Arithmetic.h"

#include "mlir/IR/IRMapping.h"

#include <map>

using namespace mlir;

namespace chem::kernel {

Stage::Stage(Extension &builder)
    : reactions(builder.reactions.getOps<TermOp>()),
      speciesCount(getState(builder.system).getSize()) {
  SystemOp system = builder.system;
  DenseSet<Value> changing = findChangingValues(system);
  auto isFixed = [&](Value value) { return !changing.contains(value); };
  SmallVector<Operation *> original =
      sliceFormulas(system, getOutsideOperands(builder.reactions), isFixed);

  unsigned size = speciesCount + bool(findBuffer(system, "clock"));
  argument = builder.addElements(builder.getArgument("stage.argument", size));
  start = builder.addElements(builder.getArgument("stage.start", size));
  k = builder.addElements(builder.getArgument("stage.k", size));
  IRMapping atArgument, atStart;
  for (auto element : system.getOps<ElementOp>()) {
    std::optional<unsigned> index = element.getBufferOp().getClock()
                                        ? speciesCount
                                        : getStateIndex(element);
    if (!index)
      continue;
    atArgument.map(element, argument[*index]);
    atStart.map(element, start[*index]);
  }
  SmallVector<Operation *> copies;
  for (Operation *op : original) {
    builder.clone(*op, atArgument);
    copies.push_back(builder.clone(*op, atStart));
  }
  Shadows changes;
  for (auto [value, change] : llvm::zip(start, k))
    changes[value] = change;
  pushForward(builder, copies, changes);

  // Each reaction gets a coefficient of its own, which carries its scale. The
  // op only tells it from others with the same source.
  Value one = Real(builder, 1.0);
  std::map<SmallVector<void *>, size_t> places;
  for (auto [index, term] : llvm::enumerate(reactions)) {
    ValueRange rest = term.getFactors();
    Value source = isFixed(rest.front()) ? rest.front() : one;
    coefficients.push_back(
        {arith::MulFOp::create(builder, source, one), source, index});
    rest = rest.drop_front(isFixed(rest.front()));
    auto key = llvm::map_to_vector(
        rest, [](Value factor) { return factor.getAsOpaquePointer(); });
    llvm::sort(key);
    auto [place, isNew] = places.try_emplace(key, groups.size());
    if (isNew)
      groups.emplace_back();
    groups[place->second].reactions.push_back(index);
    for (Value factor : isNew ? rest : ValueRange()) {
      Value before = atStart.lookupOrDefault(factor);
      groups.back().factors.push_back(
          {atArgument.lookupOrDefault(factor), before, changes.lookup(before)});
    }
  }
  findCoefficients(builder);
}

void Stage::findCoefficients(Extension &builder) {
  SmallVector<Value> read;
  for (const Group &group : groups)
    for (auto [atArgument, atStart, change] : group.factors)
      llvm::append_values(read, atArgument, atStart, change ? change : atStart);
  DenseSet<Value> ofStage = findArgumentValues(builder.system);
  formulas = sliceFormulas(builder.system, read, [&](Value value) {
    return !ofStage.contains(value);
  });
  for (Operation *op : formulas)
    llvm::append_range(read, op->getOperands());
  DenseSet<Value> seen;
  for (Value value : read)
    if (value.getType().isF64() && !ofStage.contains(value) &&
        !getConstant(value) && seen.insert(value).second)
      coefficients.push_back({value, value});
}

Stage::UnitFlux Stage::buildUnitFlux(ImplicitLocOpBuilder &inside,
                                     const Group &group) {
  inside.setLoc(reactions[group.reactions.front()].getLoc());
  Block *block = inside.getBlock();
  Operation *last = block->empty() ? nullptr : &block->back();
  Value sum;
  for (const Group::Factor &factor : group.factors)
    sum = multiplyAdd(inside, factor.atArgument, sum, {});
  for (const Group::Factor &changed : group.factors) {
    Value others;
    for (const Group::Factor &factor : group.factors)
      if (&factor != &changed)
        others = multiplyAdd(inside, factor.atStart, others, {});
    sum = multiplyAdd(inside, changed.change, others, sum);
  }
  auto first = last ? std::next(last->getIterator()) : block->begin();
  return {sum, llvm::to_vector(llvm::make_pointer_range(
                   llvm::make_range(first, block->end())))};
}

void Stage::resolveCoefficients() {
  for (Coefficient &coefficient : coefficients)
    if (coefficient.reaction)
      coefficient.value.replaceAllUsesWith(coefficient.source);
}

} // namespace chem::kernel
