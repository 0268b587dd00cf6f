//===- Reactions.h - What the checks ask of reactions -----------*- C++ -*-===//

#ifndef CHEM_LIB_CHECK_REACTIONS_H
#define CHEM_LIB_CHECK_REACTIONS_H

#include "chem/Analysis/Equation.h"
#include "chem/Analysis/Evaluate.h"
#include "chem/Support/Numbers.h"

#include <map>

namespace chem {

/// `'A', 'B'`
std::string quoteAll(llvm::ArrayRef<llvm::StringRef> names);

/// `1 reaction`, `2 reactions`
std::string formatCount(size_t count, llvm::StringRef noun);

/// One side of a reaction, whatever the order and grouping of its terms.
using Side = std::map<llvm::StringRef, double>;

/// Text that is the same for sides that are, but for rounding.
std::string getKey(const Side &side);

/// A mechanism's values in a parcel of air.
class Sample {
public:
  /// `conditions` needs a temperature and a pressure.
  Sample(MechanismOp mechanism, const Conditions &conditions);

  /// `298 K and 1013 hPa`
  std::string describe() const;

  /// The coefficient of `reaction` in molecules, cm3 and s, if it is known.
  std::optional<double> getCoefficient(ReactionOp reaction) const;

  Evaluation values;
  double temperature, pressure;
  /// In molecules/cm3: the air, and 1 of the mechanism's concentration unit.
  double air, unit;
};

/// Conditions with nothing from the host, in K, Pa and degrees.
Conditions getOpenAir(double temperature, double pressure, double zenith);

/// The density of air in molecules/cm3.
double getAirDensity(const Conditions &conditions);

/// How many molecules/cm3 make 1 of `unit` in air of this density.
double getMoleculesPerUnit(ConcentrationUnit unit, double air);

/// The share of moist air at the ground that the gas of this name makes up, if
/// it is one that mechanisms take as given.
std::optional<double> getShareOfAir(llvm::StringRef name);

/// The number of reactant molecules, fixed ones included.
double getOrder(ReactionOp reaction);

/// Finds the chosen ops that a value is computed from, without walking the
/// parts of its formula that hold none.
class Ingredients {
public:
  Ingredients(MechanismOp mechanism,
              llvm::function_ref<bool(mlir::Operation *)> isChosen);

  llvm::SmallVector<mlir::Operation *> find(mlir::Value value) const;

private:
  llvm::DenseSet<mlir::Operation *> chosen, dependent;
};

} // namespace chem

#endif // CHEM_LIB_CHECK_REACTIONS_H
