//===- Warnings.cpp - Warns of results that are solved but suspect --------===//

#include "chem/Run/Warnings.h"

#include "chem/Analysis/Equation.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"

#include "llvm/Support/FormatVariadic.h"

using namespace chem;

/// Below this multiple of its absolute tolerance, a value may be wrong by more
/// than 1 %. A cell that has no larger one gets a warning.
constexpr double controlledAbove = 100;

std::optional<std::string>
chem::checkAbsoluteTolerance(llvm::ArrayRef<double> peaks,
                             const chem_options &options,
                             ConcentrationUnit unit) {
  double common = options.atol > 0 ? options.atol : getOneMoleculePerCm3(unit);
  double largest = 0, itsAtol = 0;
  for (auto [species, peak] : llvm::enumerate(peaks)) {
    double atol = options.species_atol ? options.species_atol[species] : common;
    if (peak >= controlledAbove * atol)
      return std::nullopt;
    if (peak > largest)
      std::tie(largest, itsAtol) = std::pair(peak, atol);
  }
  if (largest == 0)
    return std::nullopt;
  return llvm::formatv("the absolute tolerance of {0} swamps every "
                       "concentration (the largest is {1}), so errors are not "
                       "controlled; check the unit, or give a smaller --atol",
                       formatRounded(itsAtol, 3), formatRounded(largest, 3));
}

std::string chem::describeNegativeCoefficient(llvm::StringRef label,
                                              ReactionOp reaction) {
  return llvm::formatv("the rate coefficient of reaction {0} ({1}) is "
                       "negative, so the reaction runs backwards",
                       label, formatEquation(reaction));
}
