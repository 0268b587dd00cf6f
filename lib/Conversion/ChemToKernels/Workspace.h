//===- Workspace.h - Where a cell's numbers live ----------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_WORKSPACE_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_WORKSPACE_H

#include "llvm/ADT/bit.h"

#include <map>
#include <optional>

namespace chem {

/// The place of one number in a cell's workspace.
using Slot = unsigned;

/// Hands out the slots of a workspace.
class Workspace {
public:
  /// Returns the first of `count` new slots in a row.
  Slot allocate(unsigned count = 1) {
    size += count;
    return size - count;
  }
  unsigned getSize() const { return size; }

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
  unsigned size = 0;
  /// By bit pattern, which tells -0 from 0.
  std::map<uint64_t, Slot> slots;
  std::map<Slot, double> constants;
};

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_WORKSPACE_H
