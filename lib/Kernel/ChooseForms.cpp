//===- ChooseForms.cpp - Chooses between unrolled code and tables ---------===//

#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Passes.h"
#include "chem/Kernel/Pattern.h"

#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_CHOOSEFORMS
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

static uint64_t countOperations(Value terms) {
  uint64_t count = 0;
  terms.getDefiningOp()->walk([&](Operation *op) {
    if (auto term = dyn_cast<TermOp>(op))
      count += term.getFactors().size() - 1 + term.getRows().size();
    count += isa<arith::MulFOp, math::FmaOp>(op);
  });
  return count;
}

static uint64_t
sumOverPivots(Value matrix,
              function_ref<uint64_t(uint64_t below, uint64_t right)> count) {
  Pattern pattern(matrix.getDefiningOp<MatrixOp>());
  uint64_t sum = 0;
  for (unsigned pivot : pattern.order)
    sum += count(pattern.below[pivot].size(), pattern.right[pivot].size());
  return sum;
}

/// About how many multiply-adds a kernel's unrolled code has.
static uint64_t countOperations(Operation *kernel) {
  return llvm::TypeSwitch<Operation *, uint64_t>(kernel)
      .Case([](CoefficientsOp op) {
        // An op of a formula brings a constant, a load or a store with it.
        return 8 * (op.getBody()->getOperations().size() - 1);
      })
      .Case<FluxesOp, TendenciesOp, JacobianOp>(
          [](auto op) { return countOperations(op.getTerms()); })
      .Case([](FactorizeOp op) {
        return sumOverPivots(op.getMatrix(),
                             [](uint64_t below, uint64_t right) {
                               return (below + 1) * right + 3;
                             });
      })
      .Case([](FeedbackOp op) {
        return op.getFeedback().getType().getNumElements();
      })
      .Case([](SolveLowerOp op) {
        return sumOverPivots(
            op.getMatrix(), [](uint64_t below, uint64_t) { return below + 2; });
      })
      .Case([](SolveTransposedOp op) {
        return sumOverPivots(
            op.getMatrix(),
            [](uint64_t below, uint64_t right) { return below + right + 1; });
      })
      .Case([](SolveUpperOp op) {
        return sumOverPivots(op.getMatrix(),
                             [](uint64_t, uint64_t right) { return right; });
      });
}

static void chooseForms(SystemOp system, uint64_t unrollLimit) {
  for (auto function : system.getOps<FuncOp>()) {
    if (function.getForm())
      continue;
    uint64_t count = 0;
    if (function.getHot())
      for (Operation &kernel : *function.getBody())
        count += countOperations(&kernel);
    function.setForm(function.getHot() && count <= unrollLimit
                         ? KernelForm::Unrolled
                         : KernelForm::Tables);
  }
}

namespace {
struct ChooseFormsPass : chem::impl::ChooseFormsBase<ChooseFormsPass> {
  using Base::Base;

  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>())
      chooseForms(system, unrollLimit);
  }
};
} // namespace

} // namespace chem::kernel
