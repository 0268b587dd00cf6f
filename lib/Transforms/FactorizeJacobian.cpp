//===- FactorizeJacobian.cpp - Records the symbolic LU in the IR ----------===//

#include "chem/Analysis/Dependence.h"
#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/Statistic.h"

using namespace mlir;
using namespace chem;

#define DEBUG_TYPE "chem-factorize-jacobian"
ALWAYS_ENABLED_STATISTIC(unknownCount, "unknowns");
ALWAYS_ENABLED_STATISTIC(entryCount, "Jacobian entries");
ALWAYS_ENABLED_STATISTIC(factorCount, "LU entries");
ALWAYS_ENABLED_STATISTIC(updateCount, "LU multiply-adds");
#undef DEBUG_TYPE

namespace chem {
#define GEN_PASS_DEF_FACTORIZEJACOBIAN
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

static void introduceAuxiliaries(MechanismOp mechanism) {
  // From this many unknowns on, an extra row and column beat a dense block.
  constexpr unsigned manyUnknowns = 5;
  // The unknowns of each value, counted no further than that.
  DenseMap<Value, llvm::SmallSetVector<Value, manyUnknowns>> supports;
  for (Operation &op : llvm::make_early_inc_range(*mechanism.getBody())) {
    if (op.getNumResults() != 1 || !op.getResult(0).getType().isF64())
      continue;
    Value value = op.getResult(0);
    llvm::SmallSetVector<Value, manyUnknowns> support;
    if (auto concentration = dyn_cast<ConcentrationOp>(op))
      if (concentration.followsState())
        support.insert(concentration.getSpecies());
    for (Value operand : op.getOperands())
      for (Value unknown : supports.lookup(operand))
        if (support.size() < manyUnknowns)
          support.insert(unknown);

    if (support.size() == manyUnknowns && value.hasNUsesOrMore(2)) {
      OpBuilder builder(op.getNextNode());
      auto auxiliary = AuxiliaryOp::create(builder, op.getLoc(), value);
      value.replaceAllUsesExcept(auxiliary, auxiliary);
      supports[auxiliary].insert(auxiliary);
    } else if (!support.empty()) {
      supports[value] = std::move(support);
    }
  }
}

static void record(const Layout &layout, const SparsityPattern &jacobian,
                   const Elimination &plan) {
  MechanismOp mechanism = layout.mechanism;
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(mechanism.getLoc(), mechanism.getBody());
  builder.createBlock(&FactorizationOp::create(builder).getBodyRegion());
  for (unsigned row : plan.order) {
    SmallVector<Value> entries, fill;
    for (unsigned column : plan.factors[row])
      (llvm::binary_search(jacobian[row], column) ? entries : fill)
          .push_back(layout.unknowns[column]);
    Value pivot = layout.unknowns[row];
    RowOp::create(builder, pivot.getLoc(), pivot, entries, fill);
  }
}

namespace {
struct FactorizeJacobianPass
    : chem::impl::FactorizeJacobianBase<FactorizeJacobianPass> {
  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>()) {
      eraseFactorization(mechanism);
      introduceAuxiliaries(mechanism);
      Layout layout(mechanism);
      SparsityPattern jacobian = computeJacobianPattern(layout);
      Elimination plan = planElimination(jacobian);
      record(layout, jacobian, plan);

      unknownCount += jacobian.size();
      entryCount += countEntries(jacobian);
      factorCount += countEntries(plan.factors);
      updateCount += plan.updateCount;
    }
  }
};
} // namespace
