//===- IntegrateRates.cpp - Adds the integrands of a stage ----------------===//

#include "Stage.h"
#include "chem/Kernel/Passes.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_INTEGRATERATES
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

static void addIntegrands(Extension &builder) {
  Stage stage(builder);
  Value weight =
      builder.addElements(builder.getArgument("stage.weight", 1)).front();
  ImplicitLocOpBuilder inside = builder.beginTerms();
  for (const Stage::Group &group : stage.groups) {
    Value weighted = multiplyAdd(inside, weight,
                                 stage.buildUnitFlux(inside, group).value, {});
    for (unsigned reaction : group.reactions)
      addTerm(inside, weighted, stage.coefficients[reaction].source, reaction);
  }
  unsigned row = stage.reactions.size();
  for (unsigned species = 0; species < stage.speciesCount; ++species)
    addTerm(inside, weight,
            multiplyAdd(inside, stage.k[species], {}, stage.argument[species]),
            row++);
  TermsOp terms = builder.finish(inside);
  Value integrands = builder.getBuffer("integrands", row);
  ImplicitLocOpBuilder body = builder.addFunction("integrands");
  TendenciesOp::create(body, terms, integrands, /*keeping=*/row);
}

namespace {
struct IntegrateRatesPass : chem::impl::IntegrateRatesBase<IntegrateRatesPass> {
  void runOnOperation() override {
    if (failed(Extension::run(getOperation(), "integrands", addIntegrands)))
      signalPassFailure();
  }
};
} // namespace

} // namespace chem::kernel
