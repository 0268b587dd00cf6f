//===- LowerToLLVM.cpp - Lowers vectorised code to the LLVM dialect -------===//
//
// Upstream lowers a memref to a descriptor of pointers, sizes and strides. Here
// every stride is in the type and no size is ever asked for, so a memref
// becomes the address of its first element. That is how C passes an array, and
// it spares LLVM several ops for each of a hundred thousand accesses.
//
//===----------------------------------------------------------------------===//

#include "chem/Conversion/Passes.h"
#include "chem/Dialect/ChemOps.h"

#include "mlir/Conversion/ArithToLLVM/ArithToLLVM.h"
#include "mlir/Conversion/ControlFlowToLLVM/ControlFlowToLLVM.h"
#include "mlir/Conversion/FuncToLLVM/ConvertFuncToLLVM.h"
#include "mlir/Conversion/LLVMCommon/ConversionTarget.h"
#include "mlir/Conversion/LLVMCommon/VectorPattern.h"
#include "mlir/Conversion/MathToLLVM/MathToLLVM.h"
#include "mlir/Conversion/OpenMPToLLVM/ConvertOpenMPToLLVM.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Conversion/UBToLLVM/UBToLLVM.h"
#include "mlir/Conversion/VectorToLLVM/ConvertVectorToLLVM.h"
#include "mlir/Dialect/Arith/Transforms/Passes.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/AttrTypeSubElements.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_LOWERTOLLVM
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

namespace {
/// Replaces one op on memrefs by ops on pointers. Its memref operands keep
/// their types until all ops have been replaced.
class MemoryLowering : public ImplicitLocOpBuilder {
public:
  explicit MemoryLowering(Operation *op)
      : ImplicitLocOpBuilder(op->getLoc(), op), op(op) {}
  void run();

private:
  Value getAddress(Value memory, ValueRange indices);
  Value getAddress(ViewOp view);
  Value toInteger(Value index) {
    return arith::IndexCastOp::create(*this, getI64Type(), index);
  }
  /// A value of `op`'s memref type that will turn out to be `address`.
  Value asMemRef(Value address) {
    return UnrealizedConversionCastOp::create(*this, op->getResultTypes(),
                                              address)
        .getResult(0);
  }

  Operation *op;
  Type pointer = LLVM::LLVMPointerType::get(getContext());
};

struct FmaLowering : VectorConvertToLLVMPattern<math::FmaOp, LLVM::FMulAddOp> {
  using VectorConvertToLLVMPattern::VectorConvertToLLVMPattern;
};
} // namespace

/// A memory space that is a number is LLVM's address space.
static Type getPointerType(Type memory) {
  return LLVM::LLVMPointerType::get(
      memory.getContext(), cast<MemRefType>(memory).getMemorySpaceAsInt());
}

static unsigned getElementBytes(Value memory) {
  Type type = cast<MemRefType>(memory.getType()).getElementType();
  auto vector = dyn_cast<VectorType>(type);
  return (vector ? vector.getNumElements() : 1) *
         getElementTypeOrSelf(type).getIntOrFloatBitWidth() / 8;
}

/// The scheduler aligns a workspace to a cache line and no further.
static unsigned getAlignment(Value memory) {
  return std::min(getElementBytes(memory), 64U);
}

Value MemoryLowering::getAddress(Value memory, ValueRange indices) {
  SmallVector<int64_t> strides =
      cast<MemRefType>(memory.getType()).getStridesAndOffset().first;
  Value address = memory;
  for (auto [index, stride] : llvm::zip(indices, strides)) {
    Type step =
        LLVM::LLVMArrayType::get(getI8Type(), stride * getElementBytes(memory));
    std::optional<int64_t> constant = getConstantIntValue(index);
    LLVM::GEPArg offset =
        constant && llvm::isInt<LLVM::kGEPConstantBitWidth>(*constant)
            ? LLVM::GEPArg(int32_t(*constant))
            : LLVM::GEPArg(toInteger(index));
    address = LLVM::GEPOp::create(*this, getPointerType(memory.getType()), step,
                                  address, offset);
  }
  return address;
}

/// A lane of singles lies half as far into its vector as that lane of doubles.
/// A workspace that has singles starts at a multiple of a vector's size, so a
/// lane's address tells which it is.
Value MemoryLowering::getAddress(ViewOp view) {
  Value memory = view->getOperand(0);
  int64_t lanes =
      cast<MemRefType>(memory.getType()).getStridesAndOffset().first.front();
  if (lanes == 1 || getElementBytes(memory) == getElementBytes(view))
    return memory;
  auto integer = [&](int64_t value) -> Value {
    return arith::ConstantIntOp::create(*this, value, /*width=*/64);
  };
  Value lane = arith::AndIOp::create(
      *this,
      arith::ShRUIOp::create(
          *this, LLVM::PtrToIntOp::create(*this, getI64Type(), memory),
          integer(3)),
      integer(lanes - 1));
  return LLVM::GEPOp::create(
      *this, getPointerType(memory.getType()), getF32Type(), memory,
      LLVM::GEPArg(arith::SubIOp::create(*this, integer(0), lane).getResult()));
}

void MemoryLowering::run() {
  using Results = std::optional<SmallVector<Value, 1>>;
  auto value = [](Value result) { return Results({result}); };
  Results nothing(std::in_place);
  Results results =
      llvm::TypeSwitch<Operation *, Results>(op)
          .Case<memref::LoadOp, vector::LoadOp>([&](auto load) {
            Value memory = load.getOperand(0);
            return value(LLVM::LoadOp::create(
                *this, load.getType(), getAddress(memory, load.getIndices()),
                getAlignment(memory)));
          })
          .Case<memref::StoreOp, vector::StoreOp>([&](auto store) {
            Value memory = store.getOperand(1);
            LLVM::StoreOp::create(*this, store.getOperand(0),
                                  getAddress(memory, store.getIndices()),
                                  getAlignment(memory));
            return nothing;
          })
          .Case([&](LaneOp lane) {
            return value(asMemRef(LLVM::GEPOp::create(
                *this, pointer, lane.getType().getElementType(),
                lane.getMemory(), LLVM::GEPArg(toInteger(lane.getLane())))));
          })
          .Case([&](memref::CastOp cast) {
            return value(asMemRef(cast->getOperand(0)));
          })
          .Case([&](ViewOp view) { return value(asMemRef(getAddress(view))); })
          .Case([&](memref::GetGlobalOp global) {
            return value(asMemRef(
                LLVM::AddressOfOp::create(*this, pointer, global.getName())));
          })
          .Case([&](memref::GlobalOp global) -> Results {
            auto elements = dyn_cast_if_present<DenseElementsAttr>(
                global.getInitialValueAttr());
            if (!elements)
              return std::nullopt;
            Type element = elements.getElementType();
            LLVM::GlobalOp::create(
                *this, LLVM::LLVMArrayType::get(element, elements.size()),
                global.getConstant(), LLVM::Linkage::Private, global.getName(),
                elements.reshape(
                    RankedTensorType::get(elements.size(), element)));
            return nothing;
          })
          .Default(Results());
  if (!results)
    return;
  op->replaceAllUsesWith(*results);
  op->erase();
}

static void lowerMemory(ModuleOp module) {
  module.walk([](Operation *op) { MemoryLowering(op).run(); });

  AttrTypeReplacer replacer;
  replacer.addReplacement([](MemRefType type) { return getPointerType(type); });
  module.walk([&](Operation *op) {
    replacer.replaceElementsIn(op, /*replaceAttrs=*/isa<func::FuncOp>(op),
                               /*replaceLocs=*/false, /*replaceTypes=*/true);
  });
  module.walk([](Operation *op) {
    if (isa<UnrealizedConversionCastOp>(op) &&
        op->getOperandTypes() == op->getResultTypes())
      op->replaceAllUsesWith(op->getOperands());
    if (isa<UnrealizedConversionCastOp, arith::ConstantOp>(op) &&
        op->use_empty())
      op->erase();
  });
}

/// Says in LLVM's terms what a function's visibility and marks mean.
static void annotate(func::FuncOp function) {
  MLIRContext *context = function.getContext();
  if (function.isPrivate() && !function.isDeclaration())
    function->setAttr("llvm.linkage",
                      LLVM::LinkageAttr::get(context, LLVM::Linkage::Internal));
  SmallVector<StringRef> marks;
  if (function->removeAttr(scheduledAttribute))
    marks.push_back(scheduledAttribute);
  if (!marks.empty() || function.getNoInline())
    marks.push_back("noinline");
  if (function->removeAttr("always_inline"))
    marks.push_back("alwaysinline");
  if (!marks.empty())
    function->setAttr("passthrough", Builder(context).getStrArrayAttr(marks));
}

namespace {
struct LowerToLLVMPass : chem::impl::LowerToLLVMBase<LowerToLLVMPass> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    WalkResult early = module.walk([](Operation *op) {
      auto isPerCell = [](Type type) {
        auto memory = dyn_cast<MemRefType>(type);
        return memory && isa_and_present<PerCellAttr, OneLaneAttr>(
                             memory.getMemorySpace());
      };
      if (!isa<MechanismOp>(op) &&
          llvm::none_of(op->getOperandTypes(), isPerCell))
        return WalkResult::advance();
      op->emitOpError(
          "is still written for one cell; run --chem-vectorize first");
      return WalkResult::interrupt();
    });
    if (early.wasInterrupted())
      return signalPassFailure();
    lowerMemory(module);
    llvm::for_each(module.getOps<func::FuncOp>(), annotate);

    LLVMTypeConverter converter(&getContext());
    LLVMConversionTarget target(getContext());
    target.addLegalOp<ModuleOp>();
    // Those ops depend on the vendor.
    target.addLegalDialect("gpu");
    // IR that release 0.1 linked has OpenMP's ops.
    configureOpenMPToLLVMConversionLegality(target, converter);
    RewritePatternSet patterns(&getContext());
    SymbolTableCollection symbols;
    patterns.add<FmaLowering>(converter, /*benefit=*/2);
    populateSCFToControlFlowConversionPatterns(patterns);
    arith::populateCeilFloorDivExpandOpsPatterns(patterns);
    arith::populateArithToLLVMConversionPatterns(converter, patterns);
    cf::populateControlFlowToLLVMConversionPatterns(converter, patterns);
    populateFuncToLLVMConversionPatterns(converter, patterns, &symbols);
    populateMathToLLVMConversionPatterns(converter, patterns);
    populateOpenMPToLLVMConversionPatterns(converter, patterns);
    populateVectorToLLVMConversionPatterns(converter, patterns);
    ub::populateUBToLLVMConversionPatterns(converter, patterns);
    ConversionConfig config;
    config.allowPatternRollback = false;
    if (failed(
            applyFullConversion(module, target, std::move(patterns), config)))
      signalPassFailure();
  }
};
} // namespace
