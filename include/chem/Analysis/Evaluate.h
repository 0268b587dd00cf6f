//===- Evaluate.h - A mechanism's values in one cell ------------*- C++ -*-===//

#ifndef CHEM_ANALYSIS_EVALUATE_H
#define CHEM_ANALYSIS_EVALUATE_H

#include "chem/Dialect/ChemOps.h"

#include "llvm/ADT/StringMap.h"

namespace chem {

/// What is known of a cell, in the units of the ops that ask for it.
struct Conditions {
  /// Without `air`, the ideal gas law gives it.
  std::optional<double> temperature, pressure, air, zenith;
  llvm::StringMap<double> inputs, concentrations;
  /// By the number of the reaction, from 1.
  llvm::DenseMap<unsigned, double> hostCoefficients;
};

/// Interprets a mechanism with libm, for reports that need a few values and no
/// compiled code. A value that needs something unknown is unknown, never 0.
class Evaluation {
public:
  Evaluation(MechanismOp mechanism, const Conditions &conditions);

  /// An `f64`, an `i1` as 0 or 1, or a species' concentration.
  std::optional<double> get(mlir::Value value) const {
    auto entry = values.find(value);
    return entry == values.end() ? std::nullopt : std::optional(entry->second);
  }

private:
  llvm::DenseMap<mlir::Value, double> values;
};

} // namespace chem

#endif // CHEM_ANALYSIS_EVALUATE_H
