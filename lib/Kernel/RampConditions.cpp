//===- RampConditions.cpp - Lets the host's values change -----------------===//
//
// The clock is treated as an unknown whose tendency is constant. That needs no
// row in the matrix: each stage adds a known multiple of the drift instead
// (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.7).
//
//===----------------------------------------------------------------------===//

#include "Directions.h"
#include "Extension.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/Passes.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_RAMPCONDITIONS
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

/// Has the users of each element of `start` that `isChosen` accepts read
/// `start + clock * change`. That is exact for a value that does not change.
static void rampBuffer(BufferOp start, Value clock,
                       function_ref<bool(ElementOp)> isChosen) {
  auto system = cast<SystemOp>(start->getParentOp());
  SmallVector<ElementOp> elements;
  SmallVector<int32_t> items;
  for (auto element : system.getOps<ElementOp>()) {
    if (element.getBufferOp() != start || !isChosen(element))
      continue;
    elements.push_back(element);
    items.push_back((*start.getItems())[element.getIndex()]);
  }
  ImplicitLocOpBuilder builder(start.getLoc(), start);
  auto changes = BufferOp::create(builder, getChangeName(start.getName()),
                                  builder.getF64Type(), items.size());
  changes.setItems(items);
  for (auto [index, element] : llvm::enumerate(elements)) {
    builder.setInsertionPointAfter(element);
    Real change(builder, ElementOp::create(builder, changes, index, "change"));
    Value now = change.like(element) + change.like(clock) * change;
    element.getResult().replaceAllUsesExcept(now, now.getDefiningOp());
  }
}

/// The change of the tendencies for a change `tick` of the clock.
static void addDrift(Extension &builder, Value clock) {
  Shadows changes;
  changes[clock] = builder.addElements(builder.getArgument("tick", 1)).front();
  pushForward(
      builder,
      sliceFormulas(builder.system, getOutsideOperands(builder.reactions)),
      changes);
  ImplicitLocOpBuilder inside = builder.beginTerms();
  for (auto term : builder.reactions.getOps<TermOp>()) {
    for (OpOperand &factor : term->getOpOperands()) {
      if (Value change = changes.lookup(factor.get()))
        inside.clone(*term)->setOperand(factor.getOperandNumber(), change);
    }
  }
  TermsOp terms = builder.finish(inside);
  Value drift = builder.getBuffer("drift", getState(builder.system).getSize());
  ImplicitLocOpBuilder body = builder.addFunction("drift");
  TendenciesOp::create(body, terms, drift);
}

namespace {
struct RampConditionsPass : chem::impl::RampConditionsBase<RampConditionsPass> {
  using Base::Base;

  bool isChosen(ElementOp element) {
    BufferOp buffer = element.getBufferOp();
    if (!inputs.empty())
      return buffer.getName() == "inputs" &&
             llvm::is_contained(inputs, element.getLabel());
    // A variable species among these is one that coefficients hold.
    return buffer.getName() != "constant_species" ||
           (*buffer.getItems())[element.getIndex()] >=
               getState(cast<SystemOp>(buffer->getParentOp())).getSize();
  }

  void ramp(Extension &builder) {
    auto top = ImplicitLocOpBuilder::atBlockBegin(builder.getLoc(),
                                                  builder.system.getBody());
    auto buffer = BufferOp::create(top, "clock", top.getF64Type(), 1);
    buffer.setClock(true);
    Value clock = ElementOp::create(top, buffer, 0, "now");
    for (StringRef name : hostBuffers)
      rampBuffer(findBuffer(builder.system, name), clock,
                 [&](ElementOp element) { return isChosen(element); });
    addDrift(builder, clock);
  }

  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>()) {
      if (findBuffer(system, "stage.k") && !findBuffer(system, "clock")) {
        system.emitOpError("must get its ramps before its derivatives and "
                           "integrated rates");
        return signalPassFailure();
      }
    }
    if (failed(Extension::run(getOperation(), "clock",
                              [&](Extension &builder) { ramp(builder); })))
      signalPassFailure();
  }
};
} // namespace

} // namespace chem::kernel
