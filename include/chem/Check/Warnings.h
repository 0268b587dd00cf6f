//===- Warnings.h - Mistakes that parse cleanly -----------------*- C++ -*-===//

#ifndef CHEM_CHECK_WARNINGS_H
#define CHEM_CHECK_WARNINGS_H

#include "chem/Dialect/ChemOps.h"

#include "llvm/Support/Error.h"

#include <array>

namespace chem {

enum class Warning {
  FastRate,
  NegativeRate,
  NonFiniteRate,
  SlowRate,
  ZeroRate,
  FalloffLimits,
  DuplicateReaction,
  NeverMade,
  NeverLost,
  UnusedSpecies,
  NegativeYield,
  MisspeltInput,
  UsedBeforeSet,
  PhotolMissing,
  PhotolReactant,
  Unbalanced,
};
constexpr size_t warningCount = size_t(Warning::Unbalanced) + 1;

/// Which warnings are given, and which of them are errors.
class WarningOptions {
public:
  /// The default warnings, or else only those that FJX_j2j.dat asks for.
  explicit WarningOptions(bool useDefaults);

  /// Takes what follows `-W`: `all`, `error`, or a name that may follow `no-`,
  /// `error=` or `no-error=`.
  llvm::Error apply(llvm::StringRef flag);

  bool isOn(Warning warning) const { return states[size_t(warning)].isOn; }
  bool isError(Warning warning) const {
    return states[size_t(warning)].isError.value_or(areAllErrors);
  }

  /// The elements that must balance; all, if empty.
  std::vector<std::string> elements;

private:
  struct State {
    bool isOn = false;
    std::optional<bool> isError;
  };
  std::array<State, warningCount> states;
  bool areAllErrors = false;
};

/// Emits the warnings, and writes to `summary` how many there were and what
/// could not be checked. Fails if any was an error.
mlir::LogicalResult checkMechanism(MechanismOp mechanism,
                                   const WarningOptions &options,
                                   llvm::raw_ostream &summary);

} // namespace chem

#endif // CHEM_CHECK_WARNINGS_H
