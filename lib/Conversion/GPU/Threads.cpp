//===- Threads.cpp - Runs the solver for one cell on a GPU's threads ------===//

#include "chem/Conversion/GPU.h"
#include "chem/Dialect/ChemOps.h"

#include "mlir/Conversion/GPUToNVVM/GPUToNVVMPass.h"
#include "mlir/Conversion/GPUToROCDL/GPUToROCDLPass.h"
#include "mlir/Conversion/LLVMCommon/ConversionTarget.h"
#include "mlir/Conversion/LLVMCommon/TypeConverter.h"
#include "mlir/Dialect/AMDGPU/Utils/Chipset.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/LLVMIR/ROCDLDialect.h"
#include "mlir/IR/AttrTypeSubElements.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_INTERLEAVETHREADS
#define GEN_PASS_DEF_LOWERTOVENDOR
#include "chem/GPU/Passes.h.inc"
} // namespace chem

namespace {
struct InterleaveThreadsPass
    : chem::impl::InterleaveThreadsBase<InterleaveThreadsPass> {
  using Base::Base;

  void runOnOperation() override {
    if (warpSize == 0 || threadsPerBlock % warpSize != 0) {
      emitError(UnknownLoc::get(&getContext()))
          << "the size of a warp must divide " << threadsPerBlock << ", but is "
          << warpSize.getValue();
      return signalPassFailure();
    }
    OpBuilder builder(&getContext());
    AttrTypeReplacer replacer;
    replacer.addReplacement([&](MemRefType type) -> std::optional<Type> {
      if (!isa_and_present<PerCellAttr, OneLaneAttr>(type.getMemorySpace()))
        return std::nullopt;
      return MemRefType::get(type.getShape(), type.getElementType(),
                             StridedLayoutAttr::get(&getContext(),
                                                    ShapedType::kDynamic,
                                                    {warpSize.getValue()}),
                             builder.getI64IntegerAttr(globalAddressSpace));
    });
    getOperation().walk([&](Operation *op) {
      // A thread is its only lane.
      if (isa<AnyLaneOp>(op)) {
        op->replaceAllUsesWith(op->getOperands());
        return op->erase();
      }
      if (!isa<LaneCountOp>(op))
        return replacer.replaceElementsIn(
            op, /*replaceAttrs=*/isa<func::FuncOp>(op), /*replaceLocs=*/false,
            /*replaceTypes=*/true);
      builder.setInsertionPoint(op);
      op->replaceAllUsesWith(
          arith::ConstantIndexOp::create(builder, op->getLoc(), warpSize));
      op->erase();
    });
  }
};

struct LowerToVendorPass : chem::impl::LowerToVendorBase<LowerToVendorPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    auto kernel = module.lookupSymbol<LLVM::LLVMFuncOp>(kernelName);
    if (!kernel) {
      emitError(module.getLoc(),
                "the module has no kernel in the LLVM dialect; run "
                "--chem-link-device-solver and --chem-lower-to-llvm first");
      return signalPassFailure();
    }

    Builder builder(&getContext());
    LLVMTypeConverter converter(&getContext());
    RewritePatternSet patterns(&getContext());
    if (vendor == Vendor::NVIDIA) {
      populateGpuToNVVMConversionPatterns(converter, patterns);
      kernel->setAttr(NVVM::NVVMDialect::getKernelFuncAttrName(),
                      builder.getUnitAttr());
      kernel->setAttr(NVVM::NVVMDialect::getMaxntidAttrName(),
                      builder.getDenseI32ArrayAttr({threadsPerBlock}));
    } else {
      // A thread's and a block's number do not depend on the chipset.
      populateGpuToROCDLConversionPatterns(
          converter, patterns, gpu::amd::Runtime::HIP, amdgpu::Chipset());
      kernel->setAttr(ROCDL::ROCDLDialect::getKernelFuncAttrName(),
                      builder.getUnitAttr());
      kernel->setAttr("rocdl.max_flat_work_group_size",
                      builder.getI32IntegerAttr(threadsPerBlock));
    }

    // The kernels are large, and have none of these ops.
    SmallVector<Operation *> ops;
    module.walk([&](Operation *op) {
      if (isa_and_present<gpu::GPUDialect>(op->getDialect()))
        ops.push_back(op);
    });
    LLVMConversionTarget target(getContext());
    target.addLegalDialect<NVVM::NVVMDialect, ROCDL::ROCDLDialect>();
    if (failed(applyFullConversion(ops, target, std::move(patterns))))
      return signalPassFailure();
    SmallVector<UnrealizedConversionCastOp> casts;
    module.walk([&](UnrealizedConversionCastOp op) { casts.push_back(op); });
    reconcileUnrealizedCasts(casts);
  }
};
} // namespace
