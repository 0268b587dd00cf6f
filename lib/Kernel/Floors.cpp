//===- Floors.cpp - Keeps formulas on the near side of their poles --------===//
//
// A solver overshoots zero by a little. Mass action pulls such a value back,
// but a root of it is NaN, and `k / (C + 1e-20)` times `C` goes on consuming it
// for ever, with no error that an estimate could see. So divisors, roots and
// logarithms read such a concentration through a floor that the solver sets.
//
//===----------------------------------------------------------------------===//

#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Passes.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_FLOORCONCENTRATIONS
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

namespace {
/// How reactions use a species up. One that is overdrawn, by a negative yield,
/// goes below zero in earnest.
enum class Consumption { None, WhileItLasts, Overdrawn };
} // namespace

/// The operand at whose zero `op` has a pole or a branch point, if any.
static OpOperand *findSingularOperand(Operation *op) {
  if (isa<arith::DivFOp>(op))
    return &op->getOpOperand(1);
  if (isa<math::SqrtOp, math::LogOp, math::Log10Op, math::PowFOp>(op))
    return &op->getOpOperand(0);
  return nullptr;
}

/// Whether the form of a formula shows that it is 0 where `species` is.
static bool vanishesWith(Value value, unsigned species,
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
          .Case([&](ElementOp) { return getStateIndex(value) == species; })
          .Case([&](arith::MulFOp) { return operand(0) || operand(1); })
          .Case([&](arith::SelectOp) { return operand(1) && operand(2); })
          .Case<arith::AddFOp, arith::SubFOp, arith::MaximumFOp>(
              [&](auto) { return operand(0) && operand(1); })
          .Case<arith::DivFOp, arith::NegFOp, math::SqrtOp, math::PowFOp,
                math::AbsFOp, AuxiliaryOp>([&](auto) { return operand(0); })
          .Default([&](Operation *) { return getConstant(value) == 0.0; });
  return known[value] = vanishes;
}

static std::vector<Consumption> classifyConsumption(SystemOp system) {
  std::vector<Consumption> result(getState(system).getSize(),
                                  Consumption::None);
  system.walk([&](TermOp term) {
    for (auto [row, multiple] :
         llvm::zip(term.getRows(), term.getMultiples())) {
      if (multiple >= 0 || term.getColumn() || size_t(row) >= result.size())
        continue;
      DenseMap<Value, bool> known;
      // The reactants come last, and are the cheapest to look at.
      bool stops =
          llvm::any_of(llvm::reverse(term.getFactors()), [&](Value factor) {
            return vanishesWith(factor, row, known);
          });
      result[row] = std::max(result[row], stops ? Consumption::WhileItLasts
                                                : Consumption::Overdrawn);
    }
  });
  return result;
}

static void selectOverdrawn(SystemOp system,
                            ArrayRef<Consumption> consumption) {
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(system.getLoc(), system.getBody());
  SmallVector<int32_t> items;
  SmallVector<Value> elements;
  for (unsigned species = 0; species < system.getControlled(); ++species) {
    if (consumption[species] != Consumption::Overdrawn)
      continue;
    items.push_back(species);
    elements.push_back(ElementOp::create(builder, getState(system), species));
  }
  SelectionOp::create(builder, "overdrawn", items, elements);
}

static void addFloors(SystemOp system) {
  if (findBuffer(system, "floors"))
    return;
  std::vector<Consumption> consumption = classifyConsumption(system);
  DenseSet<Value> affected =
      findDependents(*system.getBody(), [&](Operation *op) {
        std::optional<unsigned> species =
            isa<ElementOp>(op) ? getStateIndex(op->getResult(0)) : std::nullopt;
        return species && consumption[*species] == Consumption::WhileItLasts;
      });
  auto ops = llvm::filter_to_vector(
      llvm::make_pointer_range(*system.getBody()), [&](Operation *op) {
        return op->getNumResults() == 1 && affected.contains(op->getResult(0));
      });

  // Only what leads into a singular operand is floored. A numerator keeps its
  // sign, so that a rate that saturates pulls an overshoot back.
  DenseSet<Value> leading;
  for (Operation *op : llvm::reverse(ops)) {
    if (leading.contains(op->getResult(0)))
      leading.insert_range(op->getOperands());
    else if (OpOperand *operand = findSingularOperand(op))
      leading.insert(operand->get());
  }
  SmallVector<int32_t> species;
  for (Operation *op : ops)
    if (auto element = dyn_cast<ElementOp>(op);
        element && leading.contains(element))
      species.push_back(element.getIndex());
  BufferOp state = getState(system);
  ImplicitLocOpBuilder builder(state.getLoc(), state);
  auto floors = BufferOp::create(builder, "floors", state.getElementType(),
                                 species.size());
  floors.setItems(species);

  unsigned count = 0;
  IRMapping floored;
  for (Operation *op : ops) {
    Value value = op->getResult(0);
    // An auxiliary has its place in the matrix, and cannot be copied.
    OpOperand *operand =
        isa<AuxiliaryOp>(op) ? &op->getOpOperand(0) : findSingularOperand(op);
    if (operand)
      operand->set(floored.lookupOrDefault(operand->get()));
    if (!leading.contains(value))
      continue;
    builder.setLoc(op->getLoc());
    builder.setInsertionPointAfter(op);
    if (isa<ElementOp>(op)) {
      Real floor(builder, ElementOp::create(builder, floors, count++, "floor"));
      floored.map(value, maximum(floor.like(value), floor));
    } else if (llvm::any_of(op->getOperands(), [&](Value each) {
                 return floored.contains(each);
               })) {
      builder.clone(*op, floored);
    }
  }
  selectOverdrawn(system, consumption);
}

namespace {
struct FloorConcentrationsPass
    : chem::impl::FloorConcentrationsBase<FloorConcentrationsPass> {
  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>())
      addFloors(system);
  }
};
} // namespace

} // namespace chem::kernel
