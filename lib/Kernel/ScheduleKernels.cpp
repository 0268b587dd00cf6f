//===- ScheduleKernels.cpp - Orders work for the cache --------------------===//
//
// The time of LU is set by the bytes that cross between the first two levels of
// cache. So pivots are taken in panels whose entries fit the first level.
//
//===----------------------------------------------------------------------===//

#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Passes.h"
#include "chem/Kernel/Pattern.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_SCHEDULEKERNELS
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

static SmallVector<int32_t> divideIntoPanels(const Pattern &pattern) {
  // 21 KB with four lanes. Smaller panels load and store the radicals' entries
  // more often, which costs as much as it saves.
  constexpr size_t entriesPerPanel = 650;
  SmallVector<int32_t> panels;
  size_t entries = entriesPerPanel;
  for (unsigned pivot : pattern.order) {
    if (entries >= entriesPerPanel) {
      panels.push_back(0);
      entries = 0;
    }
    ++panels.back();
    entries += 1 + pattern.below[pivot].size() + pattern.right[pivot].size();
  }
  return panels;
}

static void scheduleKernels(SystemOp system, unsigned registers) {
  // For an update's two factors, a constant, and LLVM's own needs.
  constexpr unsigned spareRegisters = 4;
  for (auto function : system.getOps<FuncOp>()) {
    function.setFused(function.getForm() == KernelForm::Unrolled &&
                      function.canBeFused());
    for (auto op : function.getOps<FactorizeOp>()) {
      op.setPanels(
          divideIntoPanels(Pattern(op.getMatrix().getDefiningOp<MatrixOp>())));
      if (function.getForm() == KernelForm::Unrolled)
        op.setTile(std::max(registers, spareRegisters + 2) - spareRegisters);
    }
  }
}

namespace {
struct ScheduleKernelsPass
    : chem::impl::ScheduleKernelsBase<ScheduleKernelsPass> {
  using Base::Base;

  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>())
      scheduleKernels(system, registers);
  }
};
} // namespace

} // namespace chem::kernel
