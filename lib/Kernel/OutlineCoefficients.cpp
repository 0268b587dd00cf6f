//===- OutlineCoefficients.cpp - Moves formulas into kernels --------------===//

#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Passes.h"

#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_OUTLINECOEFFICIENTS
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

namespace {
/// The values that terms and selections need, by how often they must be
/// computed.
struct Classes {
  llvm::SetVector<Value> parameters, changingRates, changingSlopes;
};
} // namespace

/// A value that depends on the state is computed with each tendency, or with
/// each Jacobian if only that needs it. One that depends on an argument is left
/// to its kernel. All others are parameters, and so are the operands that they
/// give to the former.
static Classes classifyValues(SystemOp system) {
  DenseSet<Value> changing = findChangingValues(system), needed;
  DenseSet<Value> ofArguments = findArgumentValues(system);
  Classes classes;
  // Returns whether the value is a changing one that nothing has needed so far.
  auto require = [&](Value value) {
    if (isElementOrConstant(value))
      return false;
    if (changing.contains(value))
      return needed.insert(value).second;
    classes.parameters.insert(value);
    return false;
  };
  for (bool takesSlopes : {false, true}) {
    system.walk([&](Operation *op) {
      auto term = dyn_cast<TermOp>(op);
      if (!(isa<SelectionOp>(op) || isa<TermsOp>(op->getParentOp())) ||
          takesSlopes != (term && term.getColumn()))
        return;
      for (Value value : op->getOperands())
        if (value.getParentBlock() == system.getBody() && require(value) &&
            !ofArguments.contains(value))
          (takesSlopes ? classes.changingSlopes : classes.changingRates)
              .insert(value);
    });
  }
  for (Operation &op : llvm::reverse(*system.getBody()))
    if (op.getNumResults() == 1 && needed.contains(op.getResult(0)))
      llvm::for_each(op.getOperands(), require);
  return classes;
}

/// Adds a buffer for `values`, has all their users read that, and builds a
/// kernel that fills it.
static void outline(ImplicitLocOpBuilder builder, StringRef name, Type real,
                    ArrayRef<Value> values, Value scratch) {
  auto system = builder.getBlock()->getParent()->getParentOfType<SystemOp>();
  auto top =
      ImplicitLocOpBuilder::atBlockBegin(system.getLoc(), system.getBody());
  auto buffer = BufferOp::create(top, name, real, values.size());

  builder.createBlock(
      &CoefficientsOp::create(builder, buffer, scratch).getBodyRegion());
  IRMapping copies;
  for (Operation *op : sliceFormulas(system, values))
    builder.clone(*op, copies);

  SmallVector<Value> results;
  for (auto [index, value] : llvm::enumerate(values)) {
    top.setLoc(value.getLoc());
    top.setInsertionPointAfterValue(value);
    Real element(top, ElementOp::create(top, buffer, index));
    Value result = copies.lookup(value);
    // A condition is stored as 0 or 1.
    bool isCondition = value.getType().isInteger(1);
    results.push_back(
        isCondition ? arith::UIToFPOp::create(builder, real, result) : result);
    Value(value).replaceAllUsesWith(
        isCondition
            ? compare(arith::CmpFPredicate::ONE, element, element.like(0.0))
            : Value(element));
  }
  YieldOp::create(builder, results);
}

/// The doubles come first, since singles are rounded from them.
static void outline(SystemOp system, StringRef name, ArrayRef<Value> values,
                    Value scratch) {
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(system.getLoc(), system.getBody());
  builder.setInsertionPointToEnd(
      FuncOp::create(builder, name, /*isHot=*/true).getBody());
  SmallVector<Value> doubles, singles;
  for (Value value : values)
    (value.getType().isF32() ? singles : doubles).push_back(value);
  outline(builder, name, builder.getF64Type(), doubles, scratch);
  if (!singles.empty())
    outline(builder, (name + ".f32").str(), builder.getF32Type(), singles,
            scratch);
}

/// What is left to compute by now depends on arguments.
static void outlineBeforeKernels(FuncOp function) {
  unsigned count = 0;
  for (auto kernel : llvm::to_vector(function.getOps<TendenciesOp>())) {
    auto terms = kernel.getTerms().getDefiningOp<TermsOp>();
    llvm::SetVector<Value> values;
    for (Value value : terms ? getOutsideOperands(terms) : SmallVector<Value>())
      if (!isElementOrConstant(value))
        values.insert(value);
    if (!values.empty())
      outline(ImplicitLocOpBuilder(kernel.getLoc(), kernel),
              (function.getName() + ".formulas." + Twine(count++)).str(),
              values.front().getType(), values.getArrayRef(), /*scratch=*/{});
  }
}

static void outlineCoefficients(SystemOp system) {
  if (findBuffer(system, "parameters"))
    return;
  Classes classes = classifyValues(system);
  // Parameters are computed between steps, when no matrix is needed.
  auto matrices = system.getOps<MatrixOp>();
  outline(system, "parameters", classes.parameters.getArrayRef(),
          matrices.empty() ? Value() : (*matrices.begin()).getBuffer());
  outline(system, "changing_rates", classes.changingRates.getArrayRef(),
          /*scratch=*/{});
  outline(system, "changing_slopes", classes.changingSlopes.getArrayRef(),
          /*scratch=*/{});
  for (auto function : system.getOps<FuncOp>())
    outlineBeforeKernels(function);
  eraseDeadOps(*system.getBody());
}

namespace {
struct OutlineCoefficientsPass
    : chem::impl::OutlineCoefficientsBase<OutlineCoefficientsPass> {
  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>())
      outlineCoefficients(system);
  }
};
} // namespace

} // namespace chem::kernel
