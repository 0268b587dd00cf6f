//===- HoldCoefficients.cpp - Freezes concentrations inside rates ---------===//

#include "chem/Dialect/ChemOps.h"
#include "chem/Transforms/Passes.h"

namespace chem {
#define GEN_PASS_DEF_HOLDCOEFFICIENTS
#include "chem/Transforms/Passes.h.inc"

namespace {
struct HoldCoefficientsPass : impl::HoldCoefficientsBase<HoldCoefficientsPass> {
  void runOnOperation() override {
    getOperation().walk([](ConcentrationOp op) {
      if (op.followsState())
        op.setHeld(true);
    });
  }
};
} // namespace
} // namespace chem
