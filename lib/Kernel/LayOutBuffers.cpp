//===- LayOutBuffers.cpp - Gives each buffer its place --------------------===//

#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Passes.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_LAYOUTBUFFERS
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

static void layOutBuffers(SystemOp system) {
  uint64_t end = 0;
  auto placeTogether = [&](ArrayRef<BufferOp> buffers) {
    uint64_t start = llvm::alignTo(end, sizeof(double));
    for (BufferOp buffer : buffers) {
      buffer.setOffset(start);
      end = std::max<uint64_t>(end, start + buffer.getSize() *
                                                buffer.getElementBytes());
    }
  };
  llvm::SmallMapVector<Type, SmallVector<BufferOp>, 2> transient;
  for (auto buffer : system.getOps<BufferOp>()) {
    if (buffer.getTransient())
      transient[buffer.getElementType()].push_back(buffer);
    else
      placeTogether(buffer);
  }
  for (const auto &[type, buffers] : transient)
    placeTogether(buffers);
}

namespace {
struct LayOutBuffersPass : chem::impl::LayOutBuffersBase<LayOutBuffersPass> {
  void runOnOperation() override {
    for (auto system : getOperation().getOps<SystemOp>())
      layOutBuffers(system);
  }
};
} // namespace

} // namespace chem::kernel
