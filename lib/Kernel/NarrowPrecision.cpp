//===- NarrowPrecision.cpp - Adds a system in single precision ------------===//

#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/Units.h"
#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Passes.h"

#include <cmath>

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_NARROWPRECISION
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

llvm::cl::ValuesClass chem::getPrecisionValues() {
  return llvm::cl::values(
      clEnumValN(Precision::Double, "double", "Double throughout (default)"),
      clEnumValN(Precision::Mixed, "mixed", "The linear algebra in single"),
      clEnumValN(Precision::Single, "single", "The whole step in single"));
}

namespace chem::kernel {
namespace {
class Narrower {
public:
  explicit Narrower(SystemOp system)
      : system(system), builder(system.getLoc(), system.getContext()),
        // Air is then 2e4, and 1e-68 cm6/s is still a normal number.
        scaleExponent(
            std::ilogb(0x1p50 * getOneMoleculePerCm3(system.getUnit()))) {}
  void run();

private:
  void keepOnlyIntegration();
  void narrow(BufferOp buffer);
  void narrowAfterwards(TendenciesOp op);
  void measureCancellation(FuncOp function);
  void narrow(TermsOp terms);
  Value getCoefficient(ArrayRef<Value> factors, int order);
  Value getScaled(Value concentration);
  Value getSingle(double value) {
    return arith::ConstantOp::create(builder,
                                     builder.getF32FloatAttr(float(value)));
  }

  SystemOp system;
  ImplicitLocOpBuilder builder;
  int scaleExponent;
  /// By the value in double and the power of the scale that it got.
  DenseMap<std::pair<Value, int>, Value> narrowed;
};
} // namespace

void Narrower::keepOnlyIntegration() {
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(*system.getBody()))) {
    auto function = dyn_cast<FuncOp>(op);
    auto selection = dyn_cast<SelectionOp>(op);
    auto buffer = dyn_cast<BufferOp>(op);
    if (isa<NamesOp>(op) || (function && !function.getHot()) ||
        (selection && selection.getName() == "coefficients") ||
        (buffer && buffer.getTransient() && buffer->use_empty()) ||
        (isa<TermsOp>(op) && op.use_empty()))
      op.erase();
  }
}

/// Formulas go on reading its elements as doubles.
void Narrower::narrow(BufferOp buffer) {
  buffer.getResult().setType(
      MemRefType::get(buffer.getSize(), builder.getF32Type()));
  for (Operation *user : buffer->getUsers()) {
    auto element = dyn_cast<ElementOp>(user);
    if (!element)
      continue;
    element.getResult().setType(builder.getF32Type());
    builder.setInsertionPointAfter(element);
    Value wide = arith::ExtFOp::create(builder, builder.getF64Type(),
                                       element.getResult());
    element.getResult().replaceUsesWithIf(wide, [](OpOperand &use) {
      return isArithmetic(use.getOwner()) &&
             !isa<arith::ExtFOp>(use.getOwner());
    });
  }
}

/// Sums in double, and then rounds into the buffer that the solves read.
void Narrower::narrowAfterwards(TendenciesOp op) {
  auto result = op.getTendencies().getDefiningOp<BufferOp>();
  builder.setInsertionPointAfter(result);
  auto sums = BufferOp::create(builder, (result.getName() + ".f64").str(),
                               builder.getF64Type(), result.getSize());
  op.getTendenciesMutable().assign(sums);
  SmallVector<Value> values;
  for (unsigned index = 0; index < sums.getSize(); ++index)
    values.push_back(ElementOp::create(builder, sums, index));
  narrow(result);
  builder.setInsertionPointAfter(op);
  builder.createBlock(
      &CoefficientsOp::create(builder, result, /*scratch=*/Value())
           .getBodyRegion());
  for (Value &value : values)
    value = arith::TruncFOp::create(builder, builder.getF32Type(), value);
  YieldOp::create(builder, values);
}

/// The feedback's items are the unknowns that act on themselves.
void Narrower::measureCancellation(FuncOp function) {
  for (auto [factorize, feedback] : llvm::zip(function.getOps<FactorizeOp>(),
                                              function.getOps<FeedbackOp>())) {
    Operation *model = feedback.getFeedback().getDefiningOp();
    builder.setInsertionPointAfter(model);
    auto buffer = cast<BufferOp>(builder.clone(*model));
    buffer.setName("cancellation");
    factorize.getCancellationMutable().assign(buffer);
  }
}

/// The product of `factors` and of the scale to the power `order`.
Value Narrower::getCoefficient(ArrayRef<Value> factors, int order) {
  Real product(builder, 1.0);
  for (auto [index, factor] : llvm::enumerate(factors))
    product =
        index == 0 ? product.like(factor) : product * product.like(factor);
  Value &result = narrowed[{product, order}];
  if (result)
    return result;
  if (order != 0)
    product = product * std::ldexp(1.0, order * scaleExponent);
  if (std::optional<double> constant = getConstant(product))
    return result = getSingle(*constant);
  return result =
             arith::TruncFOp::create(builder, builder.getF32Type(), product);
}

Value Narrower::getScaled(Value concentration) {
  Value &result = narrowed[{concentration, -1}];
  if (result)
    return result;
  if (concentration.getType().isF64())
    concentration =
        arith::TruncFOp::create(builder, builder.getF32Type(), concentration);
  return result =
             arith::MulFOp::create(builder, concentration,
                                   getSingle(std::ldexp(1.0, -scaleExponent)));
}

/// A flux keeps one reactant as it is, so that it has the state's unit and the
/// same coefficient as its derivatives. The others are the commonest reactants,
/// of which few need then be scaled for each tendency.
void Narrower::narrow(TermsOp terms) {
  DenseMap<Value, unsigned> partnerships;
  for (auto term : terms.getOps<TermOp>())
    for (Value factor : term.getFactors())
      partnerships[factor] += term.getFactors().size() > 2;
  builder.setInsertionPoint(terms);
  for (auto term : terms.getOps<TermOp>()) {
    builder.setLoc(term.getLoc());
    SmallVector<Value> reactants, others;
    for (Value factor : term.getFactors())
      (getStateIndex(factor) ? reactants : others).push_back(factor);
    llvm::sort(reactants, [&](Value x, Value y) {
      return std::pair(partnerships.lookup(x), getStateIndex(x)) >
             std::pair(partnerships.lookup(y), getStateIndex(y));
    });
    Value unscaled = term.getColumn() || reactants.empty()
                         ? Value()
                         : reactants.pop_back_val();
    SmallVector<Value> factors{getCoefficient(others, reactants.size())};
    for (Value reactant : reactants)
      factors.push_back(getScaled(reactant));
    if (unscaled)
      factors.push_back(unscaled);
    term.getFactorsMutable().assign(factors);
  }
}

void Narrower::run() {
  keepOnlyIntegration();
  bool isSingle = system.getPrecision() == Precision::Single;
  llvm::SetVector<Operation *> buffers, sums;
  if (isSingle)
    buffers.insert(getState(system));
  for (auto function : system.getOps<FuncOp>()) {
    for (Operation &kernel : llvm::make_early_inc_range(*function.getBody())) {
      if (auto tendencies = dyn_cast<TendenciesOp>(kernel);
          tendencies && !isSingle) {
        narrowAfterwards(tendencies);
        continue;
      }
      for (Value operand : kernel.getOperands()) {
        Operation *source = operand.getDefiningOp();
        if (isa<TermsOp>(source))
          sums.insert(source);
        else if (isa<MatrixOp, ElementOp>(source))
          buffers.insert(source->getOperand(0).getDefiningOp());
        else if (isa<BufferOp>(source))
          buffers.insert(source);
      }
    }
  }
  for (Operation *buffer : buffers)
    narrow(cast<BufferOp>(buffer));
  // In the order of the text, so that what they share comes before both.
  for (auto terms : system.getOps<TermsOp>())
    if (sums.contains(terms))
      narrow(terms);
  for (auto function : system.getOps<FuncOp>())
    measureCancellation(function);
}

namespace {
struct NarrowPrecisionPass
    : chem::impl::NarrowPrecisionBase<NarrowPrecisionPass> {
  using Base::Base;

  void runOnOperation() override {
    auto systems = getOperation().getOps<SystemOp>();
    if (precision == Precision::Double || !llvm::hasSingleElement(systems))
      return;
    SystemOp system = *systems.begin();
    if (!system.getOps<DerivativeOp>().empty() ||
        findBuffer(system, "parameters") ||
        !getState(system).getElementType().isF64()) {
      system.emitOpError(
          "can be narrowed only from f64, between --chem-differentiate and "
          "--chem-outline-coefficients");
      return signalPassFailure();
    }
    if (findBuffer(system, "clock") || findBuffer(system, "stage.k")) {
      emitError(
          UnknownLoc::get(&getContext()),
          "derivatives, integrated rates and ramps need double precision");
      return signalPassFailure();
    }
    OpBuilder builder(&getContext());
    builder.setInsertionPointAfter(system);
    auto copy = cast<SystemOp>(builder.clone(*system));
    copy.setPrecision(precision);
    Narrower(copy).run();
  }
};
} // namespace

} // namespace chem::kernel
