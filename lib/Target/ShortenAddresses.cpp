//===- ShortenAddresses.cpp - One-byte displacements for AVX-512 ----------===//
//
// Unrolled kernels run straight from the level 2 cache, as fast as their bytes
// can be fetched. An AVX-512 instruction with a memory operand has 7 bytes if
// that lies within 128 vectors of a register, and 10 otherwise. So each
// function first points a few registers into the parts of the workspace it uses
// most.
//
//===----------------------------------------------------------------------===//

#include "Platform.h"

#include "llvm/IR/InlineAsm.h"

using namespace llvm;

namespace {
struct Access {
  int64_t offset;
  Use *address;
};
} // namespace

void chem::shortenAddresses(Function &function) {
  constexpr int64_t reach = 128 * 64; // Bytes, to either side.
  // As many as need no saving, and each must earn its own instruction.
  constexpr unsigned maxBases = 8, minAccesses = 8;

  Value *workspace = function.getArg(0);
  std::vector<Access> accesses;
  for (Instruction &instruction : function.getEntryBlock()) {
    if (!isa<LoadInst, StoreInst>(instruction))
      continue;
    Use &address = instruction.getOperandUse(isa<StoreInst>(instruction));
    APInt offset(64, 0);
    if (address->stripAndAccumulateConstantOffsets(
            function.getDataLayout(), offset,
            /*AllowNonInbounds=*/true) == workspace)
      accesses.push_back({offset.getSExtValue(), &address});
  }
  sort(accesses,
       [](Access left, Access right) { return left.offset < right.offset; });

  IRBuilder<> builder(function.getContext());
  // Hides a base's origin, or LLVM would fold its offset back in.
  auto *launder =
      InlineAsm::get(FunctionType::get(builder.getPtrTy(), builder.getPtrTy(),
                                       /*isVarArg=*/false),
                     "", "=r,0", /*hasSideEffects=*/false);
  Instruction *start = &function.getEntryBlock().front();
  for (unsigned count = 0; count < maxBases; ++count) {
    size_t bestFirst = 0, bestSize = 0;
    for (size_t first = 0, end = 0; first < accesses.size(); ++first) {
      while (end < accesses.size() &&
             accesses[end].offset < accesses[first].offset + 2 * reach)
        ++end;
      if (end - first > bestSize)
        std::tie(bestFirst, bestSize) = std::pair(first, end - first);
    }
    if (bestSize < minAccesses)
      return;

    int64_t middle = accesses[bestFirst].offset + reach;
    builder.SetInsertPoint(start);
    CallInst *base = builder.CreateCall(
        launder, builder.CreatePtrAdd(workspace, builder.getInt64(middle)));
    base->setDoesNotAccessMemory();
    for (Access access : ArrayRef(accesses).slice(bestFirst, bestSize)) {
      builder.SetInsertPoint(cast<Instruction>(access.address->getUser()));
      access.address->set(
          builder.CreatePtrAdd(base, builder.getInt64(access.offset - middle)));
    }
    accesses.erase(accesses.begin() + bestFirst,
                   accesses.begin() + bestFirst + bestSize);
  }
}
