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
/// each Jacobian if only that needs it. All others are parameters, and so are
/// the operands that they give to the former.
static Classes classifyValues(SystemOp system) {
  DenseSet<Value> changing = findChangingValues(system), needed;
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
      if (!isa<TermOp, SelectionOp>(op) ||
          takesSlopes != (term && term.getColumn()))
        return;
      for (Value value : op->getOperands())
        if (require(value))
          (takesSlopes ? classes.changingSlopes : classes.changingRates)
              .insert(value);
    });
  }
  for (Operation &op : llvm::reverse(*system.getBody()))
    if (op.getNumResults() == 1 && needed.contains(op.getResult(0)))
      llvm::for_each(op.getOperands(), require);
  return classes;
}

/// The ops that compute `values` from elements and constants, in order.
static SmallVector<Operation *> slice(SystemOp system, ArrayRef<Value> values) {
  DenseSet<Value> needed(llvm::from_range, values);
  SmallVector<Operation *> ops;
  for (Operation &op : llvm::reverse(*system.getBody())) {
    if (op.getNumResults() != 1 || !needed.contains(op.getResult(0)) ||
        isElementOrConstant(op.getResult(0)))
      continue;
    needed.insert_range(op.getOperands());
    ops.push_back(&op);
  }
  std::reverse(ops.begin(), ops.end());
  return ops;
}

/// Adds a buffer for `values` and a kernel of `function` that fills it, and has
/// all their users read the buffer.
static void outline(FuncOp function, StringRef name, Type real,
                    ArrayRef<Value> values, Value scratch) {
  auto system = cast<SystemOp>(function->getParentOp());
  auto top =
      ImplicitLocOpBuilder::atBlockBegin(system.getLoc(), system.getBody());
  auto buffer = BufferOp::create(top, name, real, values.size());

  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(system.getLoc(), function.getBody());
  builder.createBlock(
      &CoefficientsOp::create(builder, buffer, scratch).getBodyRegion());
  IRMapping copies;
  for (Operation *op : slice(system, values))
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
  auto function = FuncOp::create(builder, name, /*isHot=*/true);
  SmallVector<Value> doubles, singles;
  for (Value value : values)
    (value.getType().isF32() ? singles : doubles).push_back(value);
  outline(function, name, builder.getF64Type(), doubles, scratch);
  if (!singles.empty())
    outline(function, (name + ".f32").str(), builder.getF32Type(), singles,
            scratch);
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
  // Backwards, so that one sweep takes whole chains.
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(*system.getBody())))
    if (isOpTriviallyDead(&op))
      op.erase();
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
