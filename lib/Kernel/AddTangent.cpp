//===- AddTangent.cpp - Adds the kernels of the tangent -------------------===//

#include "Parameters.h"
#include "Stage.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/Passes.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_ADDTANGENT
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

/// From a direction to the changes of the stage's coefficients.
static void addTangentOfParameters(Extension &builder, const Stage &stage,
                                   Value result) {
  Parameters parameters(builder);
  SmallVector<Value> direction = builder.addElements(
      builder.getArgument("tangent.direction", parameters.size()));
  Shadows changes;
  for (auto [element, parameter, slope] : parameters.links) {
    Real change(builder, direction[parameter]);
    addShadow(builder, changes, element,
              slope ? change.like(slope) * change : change);
  }
  auto sources = llvm::map_to_vector(stage.coefficients,
                                     std::mem_fn(&Stage::Coefficient::source));
  pushForward(builder, sliceFormulas(builder.system, sources), changes);

  ImplicitLocOpBuilder inside = builder.beginTerms();
  for (auto [row, coefficient] : llvm::enumerate(stage.coefficients)) {
    Value change = changes.lookup(coefficient.source);
    if (coefficient.reaction)
      change = multiplyAdd(
          inside, direction[parameters.getScale(*coefficient.reaction)],
          coefficient.source, change);
    addTerm(inside, change, row);
  }
  TermsOp terms = builder.finish(inside);
  ImplicitLocOpBuilder body = builder.addFunction("tangent.parameters");
  TendenciesOp::create(body, terms, result);
}

/// Adds the terms for the changes of a group's fluxes.
static void addChanges(ImplicitLocOpBuilder &inside, Stage &stage,
                       const Stage::Group &group, Shadows &changes) {
  auto [unit, ops] = stage.buildUnitFlux(inside, group);
  auto byProductRule = [&](Value left, Value right, Value addend) {
    Value ofLeft = multiplyAdd(inside, changes.lookup(left), right, addend);
    return multiplyAdd(inside, changes.lookup(right), left, ofLeft);
  };
  for (Operation *op : ops) {
    auto fma = dyn_cast<math::FmaOp>(op);
    Value change = byProductRule(op->getOperand(0), op->getOperand(1),
                                 fma ? changes.lookup(fma.getC()) : Value());
    changes[op->getResult(0)] = change;
  }
  for (unsigned reaction : group.reactions)
    if (TermOp term = stage.reactions[reaction]; !term.getRows().empty())
      TermOp::create(
          inside, term.getLoc(),
          byProductRule(stage.coefficients[reaction].value, unit, {}),
          term.getMultiplesAttr(), term.getRowsAttr(),
          /*column=*/IntegerAttr());
}

static void addTangent(Extension &builder) {
  Stage stage(builder);
  Shadows changes;
  auto shadow = [&](StringRef name, ArrayRef<Value> values) {
    BufferOp buffer = builder.getArgument(name, values.size());
    for (auto [value, change] : llvm::zip(values, builder.addElements(buffer)))
      changes[value] = change;
    return buffer;
  };
  // The clock has none, since the steps are held.
  shadow("tangent.argument",
         ArrayRef(stage.argument).take_front(stage.speciesCount));
  shadow("tangent.start", ArrayRef(stage.start).take_front(stage.speciesCount));
  BufferOp ofCoefficients =
      shadow("tangent.coefficients",
             llvm::map_to_vector(stage.coefficients,
                                 std::mem_fn(&Stage::Coefficient::value)));
  pushForward(builder, stage.formulas, changes);

  ImplicitLocOpBuilder inside = builder.beginTerms();
  for (const Stage::Group &group : stage.groups)
    addChanges(inside, stage, group, changes);
  stage.resolveCoefficients();
  TermsOp terms = builder.finish(inside);
  ImplicitLocOpBuilder body = builder.addFunction("tangent.stage");
  TendenciesOp::create(body, terms,
                       builder.getBuffer("tendencies", stage.speciesCount));
  addTangentOfParameters(builder, stage, ofCoefficients);
}

namespace {
struct AddTangentPass : chem::impl::AddTangentBase<AddTangentPass> {
  void runOnOperation() override {
    if (failed(Extension::run(getOperation(), "tangent.start", addTangent)))
      signalPassFailure();
  }
};
} // namespace

} // namespace chem::kernel
