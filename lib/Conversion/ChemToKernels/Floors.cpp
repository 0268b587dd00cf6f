//===- Floors.cpp - Keeps formulas on the near side of their poles --------===//
//
// A solver overshoots zero by a little. Mass action pulls such a value back,
// but a root of it is NaN, and `k / (C + 1e-20)` times `C` goes on consuming it
// for ever, with no error that an estimate could see. So divisors, roots and
// logarithms read such a concentration through a floor that the solver sets.
//
//===----------------------------------------------------------------------===//

#include "Formulas.h"

#include "chem/Analysis/Dependence.h"
#include "chem/Dialect/Arithmetic.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;

/// The operand at whose zero `op` has a pole or a branch point, if any.
static OpOperand *findSingularOperand(Operation *op) {
  if (isa<arith::DivFOp>(op))
    return &op->getOpOperand(1);
  if (isa<math::SqrtOp, math::LogOp, math::Log10Op, math::PowFOp>(op))
    return &op->getOpOperand(0);
  return nullptr;
}

/// Whether the form of a formula shows that it is 0 where `species` is.
static bool vanishesWith(Value value, Value species,
                         DenseMap<Value, bool> &known, unsigned depth = 0) {
  constexpr unsigned deepest = 100;
  if (auto entry = known.find(value); entry != known.end())
    return entry->second;
  Operation *op = value.getDefiningOp();
  auto operand = [&](unsigned index) {
    return depth < deepest &&
           vanishesWith(op->getOperand(index), species, known, depth + 1);
  };
  bool vanishes =
      llvm::TypeSwitch<Operation *, bool>(op)
          .Case([&](ConcentrationOp op) { return op.getSpecies() == species; })
          .Case([&](arith::MulFOp) { return operand(0) || operand(1); })
          .Case([&](arith::SelectOp) { return operand(1) && operand(2); })
          .Case<arith::AddFOp, arith::SubFOp, arith::MaximumFOp>(
              [&](auto) { return operand(0) && operand(1); })
          .Case<arith::DivFOp, arith::NegFOp, math::SqrtOp, math::PowFOp,
                math::AbsFOp, AuxiliaryOp>([&](auto) { return operand(0); })
          .Default([&](Operation *) { return getConstant(value) == 0.0; });
  return known[value] = vanishes;
}

std::vector<Consumption> chem::classifyConsumption(const Layout &layout) {
  std::vector<Consumption> result(layout.integratedCount, Consumption::None);
  for (ReactionOp reaction : layout.reactions) {
    for (Term change : reaction.getNetChanges()) {
      if (change.coefficient >= 0)
        continue;
      DenseMap<Value, bool> known;
      bool stops =
          llvm::is_contained(reaction.getReactants(), change.species) ||
          vanishesWith(reaction.getRate(), change.species, known);
      Consumption &kind = result[layout.getIndex(change.species)];
      kind = std::max(kind, stops ? Consumption::WhileItLasts
                                  : Consumption::Overdrawn);
    }
  }
  return result;
}

std::vector<Floor> chem::addFloors(const Layout &layout,
                                   ArrayRef<Consumption> consumption) {
  MechanismOp mechanism = layout.mechanism;
  DenseSet<Value> affected = findDependents(mechanism, [&](Operation *op) {
    auto concentration = dyn_cast<ConcentrationOp>(op);
    return concentration && concentration.followsState() &&
           consumption[layout.getIndex(concentration.getSpecies())] ==
               Consumption::WhileItLasts;
  });

  // Only what leads into a singular operand is floored. A numerator keeps its
  // sign, so that a rate that saturates pulls an overshoot back.
  auto ops = llvm::to_vector(llvm::make_pointer_range(*mechanism.getBody()));
  DenseSet<Value> leading;
  for (Operation *op : llvm::reverse(ops)) {
    if (op->getNumResults() != 1 || !affected.contains(op->getResult(0)))
      continue;
    if (leading.contains(op->getResult(0)))
      leading.insert_range(op->getOperands());
    else if (OpOperand *operand = findSingularOperand(op))
      leading.insert(operand->get());
  }

  std::vector<Floor> floors;
  IRMapping floored;
  for (Operation *op : ops) {
    if (op->getNumResults() != 1 || !affected.contains(op->getResult(0)))
      continue;
    Value value = op->getResult(0);
    OpOperand *operand = findSingularOperand(op);
    // An auxiliary has its place in the matrix, and cannot be copied.
    if (isa<AuxiliaryOp>(op))
      operand = &op->getOpOperand(0);
    if (operand)
      operand->set(floored.lookupOrDefault(operand->get()));
    if (!leading.contains(value) ||
        llvm::none_of(op->getOperands(), [&](Value each) {
          return floored.contains(each) || isa<ConcentrationOp>(op);
        }))
      continue;

    ImplicitLocOpBuilder builder(op->getLoc(), op->getNextNode());
    if (auto concentration = dyn_cast<ConcentrationOp>(op)) {
      Value floor = UnrealizedConversionCastOp::create(builder, value.getType(),
                                                       ValueRange())
                        .getResult(0);
      floors.push_back({layout.getIndex(concentration.getSpecies()), floor});
      floored.map(value, maximum(Real(builder, value), Real(builder, floor)));
    } else {
      builder.clone(*op, floored);
    }
  }
  return floors;
}
