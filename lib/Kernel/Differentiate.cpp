//===- Differentiate.cpp - Writes out the terms of the Jacobian -----------===//

#include "Gradients.h"
#include "chem/Kernel/Passes.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_DIFFERENTIATE
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

/// The product rule.
static void differentiateTerm(OpBuilder &builder, TermOp term,
                              const DenseMap<Value, Gradient> &gradients) {
  auto addPartial = [&](unsigned column, ValueRange factors,
                        DenseF64ArrayAttr multiples) {
    TermOp::create(builder, term.getLoc(), factors, multiples,
                   term.getRowsAttr(), builder.getI32IntegerAttr(column));
  };
  // A reactant of order n gives one term, n times as large, and not n terms.
  ValueRange factors = term.getFactors();
  llvm::SmallMapVector<Value, unsigned, 4> orders;
  for (Value factor : factors.drop_front())
    if (getStateIndex(factor))
      ++orders[factor];
  for (auto [reactant, order] : orders) {
    SmallVector<Value, 4> others(factors);
    others.erase(std::find(others.begin() + 1, others.end(), reactant));
    addPartial(*getStateIndex(reactant), others,
               builder.getDenseF64ArrayAttr(llvm::map_to_vector(
                   term.getMultiples(),
                   [&](double multiple) { return multiple * order; })));
  }
  for (auto [position, factor] : llvm::enumerate(factors)) {
    if (position > 0 && orders.contains(factor))
      continue;
    for (auto [unknown, slope] : gradients.lookup(factor)) {
      SmallVector<Value, 4> withSlope(factors);
      withSlope[position] = slope;
      addPartial(unknown, withSlope, term.getMultiplesAttr());
    }
  }
}

/// The equation of an auxiliary z is g(y) - z = 0.
static void differentiateAuxiliary(OpBuilder &builder, AuxiliaryOp auxiliary,
                                   const Gradient &gradient) {
  auto addPartial = [&](unsigned column, Value slope, double sign) {
    TermOp::create(builder, auxiliary.getLoc(), slope, sign,
                   int32_t(auxiliary.getRow()),
                   builder.getI32IntegerAttr(column));
  };
  OpBuilder outside(auxiliary);
  addPartial(
      auxiliary.getRow(),
      arith::ConstantOp::create(outside, auxiliary.getLoc(),
                                outside.getFloatAttr(auxiliary.getType(), 1)),
      -1);
  for (auto [unknown, slope] : gradient)
    addPartial(unknown, slope, 1);
}

static void differentiate(SystemOp system) {
  SmallVector<AuxiliaryOp> auxiliaries(system.getOps<AuxiliaryOp>());
  for (auto derivative :
       llvm::make_early_inc_range(system.getOps<DerivativeOp>())) {
    ImplicitLocOpBuilder builder(derivative.getLoc(), derivative);
    DenseMap<Value, Gradient> gradients = differentiateFormulas(builder);
    auto partials = TermsOp::create(builder, derivative.getType());
    builder.createBlock(&partials.getBodyRegion());
    for (auto term :
         derivative.getTerms().getDefiningOp<TermsOp>().getOps<TermOp>())
      differentiateTerm(builder, term, gradients);
    for (AuxiliaryOp auxiliary : auxiliaries)
      differentiateAuxiliary(builder, auxiliary,
                             gradients.lookup(auxiliary.getValue()));
    derivative->replaceAllUsesWith(partials);
    derivative.erase();
  }
  for (AuxiliaryOp auxiliary : auxiliaries) {
    auxiliary.replaceAllUsesWith(auxiliary.getValue());
    auxiliary.erase();
  }
}

namespace {
struct DifferentiatePass : chem::impl::DifferentiateBase<DifferentiatePass> {
  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>())
      differentiate(system);
  }
};
} // namespace

} // namespace chem::kernel
