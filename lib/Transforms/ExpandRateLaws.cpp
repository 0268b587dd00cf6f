//===- ExpandRateLaws.cpp - Writes rate laws out as arithmetic ------------===//

#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_EXPANDRATELAWS
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

void chem::expandRateLaws(MechanismOp mechanism) {
  for (RateLaw law : llvm::make_early_inc_range(mechanism.getOps<RateLaw>())) {
    ImplicitLocOpBuilder builder(law.getLoc(), law);
    law->getResult(0).replaceAllUsesWith(law.expand(builder));
    law.erase();
  }
}

namespace {
struct ExpandRateLawsPass : chem::impl::ExpandRateLawsBase<ExpandRateLawsPass> {
  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>())
      expandRateLaws(mechanism);
  }
};
} // namespace
