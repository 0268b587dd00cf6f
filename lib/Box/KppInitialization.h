//===- KppInitialization.h - What `#INLINE F90_INIT` sets -------*- C++ -*-===//

#ifndef CHEM_LIB_BOX_KPPINITIALIZATION_H
#define CHEM_LIB_BOX_KPPINITIALIZATION_H

#include "chem/Box/Scenario.h"

namespace chem::box {

struct KppInitialization {
  /// By their names in upper case.
  llvm::StringMap<double> variables;
  Tolerances rtol, atol;

  std::optional<double> get(llvm::StringRef name) const {
    auto found = variables.find(name.upper());
    return found == variables.end() ? std::nullopt
                                    : std::optional(found->second);
  }
};

/// Runs the arithmetic assignments of the mechanism's `F90_INIT` blocks, with
/// the loops and branches around them. Warns of every other statement; with
/// `onlyTolerances`, of those that name a tolerance.
KppInitialization runKppInitialization(MechanismOp mechanism,
                                       bool onlyTolerances);

} // namespace chem::box

#endif // CHEM_LIB_BOX_KPPINITIALIZATION_H
