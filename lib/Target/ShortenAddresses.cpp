//===- ShortenAddresses.cpp - One-byte displacements on x86-64 ------------===//
//
// Unrolled kernels run straight from the level 2 cache, as fast as their bytes
// can be fetched. An instruction is 3 bytes shorter if its memory operand lies
// near a register: within 128 bytes, or with AVX-512 within 128 vectors. Zen
// also decodes only one instruction of over 8 bytes in a cycle. So a few
// registers are pointed into the parts of the workspace that are in use.
//
//===----------------------------------------------------------------------===//

#include "Platform.h"

#include "llvm/IR/InlineAsm.h"

#include <map>

using namespace llvm;

namespace {
struct Access {
  int64_t offset;
  Use *address;
};

/// Accesses that one register can serve, by their indices.
struct Window {
  int64_t middle;
  SmallVector<size_t> members;
};
} // namespace

static std::vector<Access> findAccesses(Function &function) {
  std::vector<Access> accesses;
  for (Instruction &instruction : function.getEntryBlock()) {
    if (!isa<LoadInst, StoreInst>(instruction))
      continue;
    Use &address = instruction.getOperandUse(isa<StoreInst>(instruction));
    APInt offset(64, 0);
    if (address->stripAndAccumulateConstantOffsets(
            function.getDataLayout(), offset,
            /*AllowNonInbounds=*/true) == function.getArg(0))
      accesses.push_back({offset.getSExtValue(), &address});
  }
  return accesses;
}

/// The window around access `first` that has most of the open accesses from
/// there up to `end`.
static Window findWindow(ArrayRef<Access> accesses, size_t first, size_t end,
                         int64_t reach) {
  SmallVector<size_t> near;
  SmallVector<int64_t> offsets;
  int64_t own = accesses[first].offset;
  for (size_t index = first; index < end; ++index) {
    auto [offset, address] = accesses[index];
    if (address && std::abs(offset - own) < 2 * reach) {
      near.push_back(index);
      offsets.push_back(offset);
    }
  }
  sort(offsets);
  int64_t start = own, most = 0;
  for (auto *low = offsets.begin(); low != offsets.end() && *low <= own; ++low)
    if (int64_t count = lower_bound(offsets, *low + 2 * reach) - low;
        count > most)
      std::tie(start, most) = std::pair(*low, count);
  erase_if(near, [&](size_t index) {
    int64_t offset = accesses[index].offset;
    return offset < start || offset >= start + 2 * reach;
  });
  return {start + reach, near};
}

void chem::shortenAddresses(Function &function, int64_t reach) {
  // Each base must earn its own instruction of 7 bytes.
  constexpr size_t maxBases = 10, minAccesses = 3;
  // In accesses. Looking further would tie registers to narrow windows.
  size_t horizon = reach > 128 ? 400 : 100;

  IRBuilder<> builder(function.getContext());
  // Hides a base's origin, or LLVM would fold its offset back in.
  auto *launder =
      InlineAsm::get(FunctionType::get(builder.getPtrTy(), builder.getPtrTy(),
                                       /*isVarArg=*/false),
                     "", "=r,0", /*hasSideEffects=*/true);
  std::vector<Access> accesses = findAccesses(function);
  SmallVector<size_t> lastUses;
  for (size_t first = 0; first < accesses.size(); ++first) {
    erase_if(lastUses, [&](size_t last) { return last < first; });
    if (!accesses[first].address || lastUses.size() == maxBases)
      continue;
    auto [middle, members] = findWindow(
        accesses, first, std::min(first + horizon, accesses.size()), reach);
    if (members.size() < minAccesses)
      continue;
    lastUses.push_back(members.back());

    Value *base = nullptr;
    for (size_t member : members) {
      Use *address = std::exchange(accesses[member].address, nullptr);
      builder.SetInsertPoint(cast<Instruction>(address->getUser()));
      if (!base)
        base = builder.CreateCall(
            launder,
            builder.CreatePtrAdd(function.getArg(0), builder.getInt64(middle)));
      address->set(builder.CreatePtrAdd(
          base, builder.getInt64(accesses[member].offset - middle)));
    }
  }
}
