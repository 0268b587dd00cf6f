//===- Workspace.h - Where a cell's numbers live ----------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_WORKSPACE_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_WORKSPACE_H

#include "llvm/ADT/bit.h"
#include "llvm/Support/MathExtras.h"

#include <map>
#include <optional>

namespace chem {

/// The place of one number in a cell's workspace, counted in numbers of its own
/// size.
using Slot = unsigned;

/// Hands out slots for the temporaries and constants of one type.
class Workspace {
public:
  /// `end` is the first free byte, which the workspaces of all types share.
  Workspace(uint64_t &end, unsigned elementBytes)
      : end(end), elementBytes(elementBytes) {}

  Slot allocate() {
    Slot slot = getSize();
    end = uint64_t(slot + 1) * elementBytes;
    return slot;
  }
  /// No slot is this large.
  unsigned getSize() const { return llvm::divideCeil(end, elementBytes); }

  /// A slot for a product that is used at once.
  Slot getProductSlot() {
    if (!product)
      product = allocate();
    return *product;
  }

  /// A slot that holds `value` during a call.
  Slot getConstant(double value) {
    auto [entry, isNew] = slots.try_emplace(llvm::bit_cast<uint64_t>(value));
    if (isNew) {
      entry->second = allocate();
      constants[entry->second] = value;
    }
    return entry->second;
  }

  std::optional<double> findConstant(Slot slot) const {
    auto entry = constants.find(slot);
    return entry == constants.end() ? std::nullopt
                                    : std::optional(entry->second);
  }
  const std::map<Slot, double> &getConstants() const { return constants; }

private:
  uint64_t &end;
  unsigned elementBytes;
  std::optional<Slot> product;
  /// By bit pattern, which tells -0 from 0.
  std::map<uint64_t, Slot> slots;
  std::map<Slot, double> constants;
};

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_WORKSPACE_H
