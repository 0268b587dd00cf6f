//===- Vectorize.cpp - Runs code for one cell on several ------------------===//
//
// A value is varying if it can differ between cells: it was read from per-cell
// memory, or computed from a value that was. Varying values become vectors in
// place, and everything else, control flow included, stays as it is.
//
//===----------------------------------------------------------------------===//

#include "OneLane.h"
#include "SharedMemory.h"
#include "chem/Conversion/Passes.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Solver/Passes.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/AttrTypeSubElements.h"
#include "llvm/TargetParser/Host.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_VECTORIZE
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

unsigned chem::getHostVectorWidth() {
  llvm::StringMap<bool> features = llvm::sys::getHostCPUFeatures();
  if (features.lookup("avx512f"))
    return 8;
  if (features.lookup("avx"))
    return 4;
  return features.lookup("sse2") || features.lookup("neon") ? 2 : 1;
}

static bool isPerCell(Value value) {
  auto type = dyn_cast<MemRefType>(value.getType());
  return type && isa_and_present<PerCellAttr>(type.getMemorySpace());
}

namespace {
class Vectorizer {
public:
  Vectorizer(func::FuncOp function, unsigned width)
      : function(function), width(width) {}

  /// Finds the varying values, and fails where one would steer the program.
  LogicalResult analyze();
  void rewrite();

private:
  void markVarying(Value value) {
    if (varying.insert(value).second)
      pending.push_back(value);
  }
  LogicalResult propagate(OpOperand &use);
  bool collides(Operation *op) const;
  VectorType widen(Type type) const { return VectorType::get(width, type); }
  void broadcast(OpOperand &operand);
  void rewrite(Operation *op);

  func::FuncOp function;
  unsigned width;
  DenseSet<Value> varying;
  SmallVector<Value> pending;
};
} // namespace

LogicalResult Vectorizer::propagate(OpOperand &use) {
  Operation *user = use.getOwner();
  auto markLoopValue = [&](scf::ForOp loop, unsigned index) {
    markVarying(loop.getRegionIterArg(index));
    markVarying(loop.getResult(index));
    return success();
  };
  if (user->hasTrait<OpTrait::Elementwise>()) {
    markVarying(user->getResult(0));
    return success();
  }
  if (auto load = dyn_cast<memref::LoadOp>(user))
    if (load.getIndices().size() == 1 &&
        !load.getMemRefType().getMemorySpace()) {
      markVarying(load);
      return success();
    }
  if (auto store = dyn_cast<memref::StoreOp>(user)) {
    // Whether a store to shared memory is sound depends on its index too, and
    // is checked once all is known.
    bool isValue = &use == &store.getValueMutable();
    if (isValue || (store.getIndices().size() == 1 &&
                    !store.getMemRefType().getMemorySpace()))
      return success();
  }
  if (isa<AnyLaneOp, LoadItemsOp, StoreItemsOp>(user))
    return success();
  if (auto store = dyn_cast<StoreLanesOp>(user))
    if (&use == &store.getValueMutable())
      return success();
  if (auto loop = dyn_cast<scf::ForOp>(user))
    if (use.getOperandNumber() >= loop.getNumControlOperands())
      return markLoopValue(loop, use.getOperandNumber() -
                                     loop.getNumControlOperands());
  if (isa<scf::YieldOp>(user)) {
    if (auto loop = dyn_cast<scf::ForOp>(user->getParentOp()))
      return markLoopValue(loop, use.getOperandNumber());
    if (auto choice = dyn_cast<scf::IfOp>(user->getParentOp())) {
      markVarying(choice.getResult(use.getOperandNumber()));
      return success();
    }
  }
  return user->emitOpError("cannot take a value that differs between cells");
}

/// Whether `op` stores values that vary at an index that does not.
bool Vectorizer::collides(Operation *op) const {
  auto anyVaries = [&](ValueRange values) {
    return llvm::any_of(values, [&](Value x) { return varying.contains(x); });
  };
  if (auto store = dyn_cast<StoreItemsOp>(op))
    return anyVaries(op->getOperands()) && !varying.contains(store.getIndex());
  auto store = dyn_cast<memref::StoreOp>(op);
  return store && !isPerCell(store.getMemRef()) &&
         varying.contains(store.getValue()) && !anyVaries(store.getIndices());
}

LogicalResult Vectorizer::analyze() {
  function.walk([&](Operation *op) {
    auto load = dyn_cast<memref::LoadOp>(op);
    if (load ? isPerCell(load.getMemRef()) : isa<LoadItemsOp, LoadLanesOp>(op))
      for (Value result : op->getResults())
        markVarying(result);
  });
  while (!pending.empty())
    for (OpOperand &use : pending.pop_back_val().getUses())
      if (failed(propagate(use)))
        return failure();

  auto checkStore = [&](Operation *op) -> WalkResult {
    if (collides(op))
      return op->emitOpError("puts the values of all cells in one place");
    return WalkResult::advance();
  };
  return failure(function.walk(checkStore).wasInterrupted());
}

void Vectorizer::broadcast(OpOperand &operand) {
  Value value = operand.get();
  if (isa<VectorType>(value.getType()))
    return;
  OpBuilder builder(operand.getOwner());
  operand.set(builder.createOrFold<vector::BroadcastOp>(
      value.getLoc(), widen(value.getType()), value));
}

void Vectorizer::rewrite(Operation *op) {
  auto isVector = [](Value value) { return isa<VectorType>(value.getType()); };
  if (auto load = dyn_cast<memref::LoadOp>(op)) {
    if (llvm::any_of(load.getIndices(), isVector))
      expandSharedAccess(op, width);
  } else if (auto store = dyn_cast<memref::StoreOp>(op)) {
    bool scatters = llvm::any_of(store.getIndices(), isVector);
    if (scatters || isPerCell(store.getMemRef()))
      broadcast(store.getValueMutable());
    if (scatters)
      expandSharedAccess(op, width);
  } else if (auto store = dyn_cast<StoreLanesOp>(op)) {
    broadcast(store.getValueMutable());
  } else if (isa<LoadItemsOp, StoreItemsOp>(op)) {
    for (OpOperand &operand : op->getOpOperands().drop_front())
      broadcast(operand);
  } else if (auto loop = dyn_cast<scf::ForOp>(op)) {
    for (auto [start, result] :
         llvm::zip(loop.getInitArgsMutable(), loop.getResults()))
      if (isVector(result))
        broadcast(start);
  } else if (isa<scf::YieldOp>(op) &&
             isa<scf::ForOp, scf::IfOp>(op->getParentOp())) {
    for (auto [operand, result] :
         llvm::zip(op->getOpOperands(), op->getParentOp()->getResults()))
      if (isVector(result))
        broadcast(operand);
  } else if (op->hasTrait<OpTrait::Elementwise>() &&
             isVector(op->getResult(0))) {
    for (OpOperand &operand : op->getOpOperands())
      broadcast(operand);
  }
}

static void expandAnyLane(AnyLaneOp op) {
  Value condition = op->getOperand(0);
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  if (isa<VectorType>(condition.getType()))
    condition = vector::ReductionOp::create(builder, vector::CombiningKind::OR,
                                            condition);
  op.replaceAllUsesWith(condition);
  op.erase();
}

void Vectorizer::rewrite() {
  function.walk([&](LaneCountOp op) {
    ImplicitLocOpBuilder builder(op.getLoc(), op);
    op->replaceAllUsesWith(arith::ConstantIndexOp::create(builder, width));
    op.erase();
  });
  if (width > 1) {
    for (Value value : varying)
      value.setType(widen(value.getType()));
    function.walk([&](Operation *op) { rewrite(op); });
  }
  function.walk([&](Operation *op) {
    if (isa<LoadItemsOp, LoadLanesOp, StoreItemsOp, StoreLanesOp>(op))
      expandSharedAccess(op, width);
    else if (auto any = dyn_cast<AnyLaneOp>(op))
      expandAnyLane(any);
  });
}

/// Lays the cells' copies side by side: memory holds vectors, and one lane of
/// it has the width for its stride. With a `stride`, `root` sees only one of so
/// many vectors.
static void interleaveMemory(Operation *root, unsigned width, int64_t stride) {
  AttrTypeReplacer replacer;
  replacer.addReplacement([&](MemRefType type) -> std::optional<Type> {
    Type element = type.getElementType();
    if (isa_and_present<PerCellAttr>(type.getMemorySpace()))
      return MemRefType::get(
          type.getShape(),
          width > 1 ? VectorType::get(width, element) : element,
          stride == 1 ? nullptr
                      : StridedLayoutAttr::get(type.getContext(),
                                               ShapedType::kDynamic, {stride}));
    if (isa_and_present<OneLaneAttr>(type.getMemorySpace()))
      return MemRefType::get(type.getShape(), element,
                             StridedLayoutAttr::get(type.getContext(),
                                                    ShapedType::kDynamic,
                                                    {width}));
    return std::nullopt;
  });
  root->walk([&](Operation *op) {
    replacer.replaceElementsIn(op, /*replaceAttrs=*/isa<func::FuncOp>(op),
                               /*replaceLocs=*/false, /*replaceTypes=*/true);
  });
}

/// Straight-line code on doubles alone. On twice the lanes it would have half
/// the registers.
static bool isBetterInHalves(func::FuncOp function) {
  return function->hasAttr(scheduledAttribute) &&
         function.getOps<ViewOp>().empty();
}

/// Calls `function` for the first half of the lanes, and then for the
/// second, which finds the code in the cache.
static void callInHalves(func::CallOp call, func::FuncOp function) {
  ImplicitLocOpBuilder builder(call.getLoc(), call);
  for (int64_t half : {0, 1}) {
    Value lanes = LaneOp::create(builder, function.getArgumentTypes().front(),
                                 call.getOperand(0),
                                 arith::ConstantIndexOp::create(builder, half));
    func::CallOp::create(builder, function, lanes);
  }
  call.erase();
}

namespace {
struct VectorizePass : chem::impl::VectorizeBase<VectorizePass> {
  using Base::Base;

  void runOnOperation() override {
    unsigned lanes = width ? width : getHostVectorWidth();
    if (!llvm::isPowerOf2_32(lanes) || lanes > 64) {
      emitError(UnknownLoc::get(&getContext()))
          << "the width must be a power of two up to 64, but is " << lanes;
      return signalPassFailure();
    }
    DenseSet<Operation *> scalar;
    llvm::StringMap<func::FuncOp> halved;
    if (oneLane && lanes > 1)
      scalar = copyForOneLane(getOperation());
    for (auto function : getOperation().getOps<func::FuncOp>()) {
      unsigned own = scalar.contains(function) ? 1 : lanes;
      bool isDoubled = function->removeAttr(narrowAttribute) && own > 1;
      bool isHalved = isDoubled && isBetterInHalves(function);
      if (isHalved)
        halved[function.getName()] = function;
      else if (isDoubled)
        own *= 2;
      Vectorizer vectorizer(function, own);
      if (failed(vectorizer.analyze()))
        return signalPassFailure();
      vectorizer.rewrite();
      interleaveMemory(function, own, /*stride=*/isHalved ? 2 : 1);
    }
    if (!halved.empty())
      getOperation().walk([&](func::CallOp call) {
        if (func::FuncOp function = halved.lookup(call.getCallee()))
          callInHalves(call, function);
      });
  }
};
} // namespace
