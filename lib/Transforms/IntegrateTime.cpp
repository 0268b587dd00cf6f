//===- IntegrateTime.cpp - Makes the time an unknown ----------------------===//

#include "chem/Support/Spelling.h"
#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_INTEGRATETIME
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

ReactionOp chem::integrateTime(InputOp time, StringRef clockName) {
  ImplicitLocOpBuilder builder(time.getLoc(), time);
  auto clock = SpeciesOp::create(builder, clockName, SpeciesKind::Variable);
  time.getResult().replaceAllUsesWith(ConcentrationOp::create(builder, clock));
  builder.setInsertionPointToEnd(time->getBlock());
  return ReactionOp::create(builder, "clock", ArrayRef<Term>(), Term{clock},
                            Real(builder, 1.0));
}

namespace {
struct IntegrateTimePass : chem::impl::IntegrateTimeBase<IntegrateTimePass> {
  using Base::Base;

  void runOnOperation() override {
    for (auto mechanism : getOperation().getOps<MechanismOp>())
      if (failed(run(mechanism)))
        return signalPassFailure();
  }

  LogicalResult run(MechanismOp mechanism) {
    SmallVector<StringRef> names;
    for (InputOp op : mechanism.getOps<InputOp>()) {
      names.push_back(op.getName());
      if (op.getName() != input)
        continue;
      if (op->use_empty())
        return success();
      eraseFactorization(mechanism);
      integrateTime(op, clock);
      // The name may be taken, or a fixed species may have followed the time.
      return mechanism.verifyRegions();
    }
    return emitError(mechanism.getLoc())
           << "the mechanism has no input '" << input.getValue() << "'"
           << suggestName(input, names);
  }
};
} // namespace
