//===- Reactions.cpp - What the checks ask of reactions -------------------===//

#include "Reactions.h"

#include "chem/Dialect/Units.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"

#include <cmath>

using namespace mlir;
using namespace chem;

std::string chem::quoteAll(ArrayRef<StringRef> names) {
  return "'" + llvm::join(names, "', '") + "'";
}

std::string chem::formatCount(size_t count, StringRef noun) {
  return (Twine(count) + " " + noun + (count == 1 ? "" : "s")).str();
}

std::string chem::getKey(const Side &side) {
  std::string key;
  for (auto [name, coefficient] : side)
    key += formatRounded(coefficient, 12) + ' ' + name.str() + '\0';
  return key + '\0';
}

Conditions chem::getOpenAir(double temperature, double pressure,
                            double zenith) {
  Conditions conditions;
  conditions.temperature = temperature;
  conditions.pressure = pressure;
  conditions.zenith = zenith;
  return conditions;
}

double chem::getAirDensity(const Conditions &conditions) {
  return *conditions.pressure /
         (getGasConstant(ConcentrationUnit::MoleculesPerCm3) *
          *conditions.temperature);
}

double chem::getMoleculesPerUnit(ConcentrationUnit unit, double air) {
  return unit == ConcentrationUnit::Ppm ? 1e-6 * air
                                        : 1 / getOneMoleculePerCm3(unit);
}

std::optional<double> chem::getShareOfAir(StringRef name) {
  return llvm::StringSwitch<std::optional<double>>(name.upper())
      .Cases({"M", "AIR"}, 1.0)
      .Case("N2", 0.7808)
      .Case("O2", 0.2095)
      .Case("H2O", 0.02)
      .Default(std::nullopt);
}

double chem::getOrder(ReactionOp reaction) {
  return llvm::sum_of(reaction.getOrders());
}

Sample::Sample(MechanismOp mechanism, const Conditions &conditions)
    : values(mechanism, conditions), temperature(*conditions.temperature),
      pressure(*conditions.pressure), air(getAirDensity(conditions)),
      unit(getMoleculesPerUnit(mechanism.getUnit(), air)) {}

std::string Sample::describe() const {
  return formatRounded(temperature, 3) + " K and " +
         formatRounded(pressure / 100, 4) + " hPa";
}

std::optional<double> Sample::getCoefficient(ReactionOp reaction) const {
  std::optional<double> rate = values.get(reaction.getRate());
  return rate ? *rate * std::pow(unit, 1 - getOrder(reaction)) : rate;
}

Ingredients::Ingredients(MechanismOp mechanism,
                         function_ref<bool(Operation *)> isChosen) {
  for (Operation &op : *mechanism.getBody()) {
    if (isChosen(&op))
      chosen.insert(&op);
    if (chosen.contains(&op) ||
        llvm::any_of(op.getOperands(), [&](Value value) {
          return dependent.contains(value.getDefiningOp());
        }))
      dependent.insert(&op);
  }
}

SmallVector<Operation *> Ingredients::find(Value value) const {
  SmallVector<Operation *> found;
  llvm::SmallSetVector<Operation *, 8> reached;
  reached.insert(value.getDefiningOp());
  for (size_t next = 0; next < reached.size(); ++next) {
    if (chosen.contains(reached[next]))
      found.push_back(reached[next]);
    for (Value operand : reached[next]->getOperands())
      if (dependent.contains(operand.getDefiningOp()))
        reached.insert(operand.getDefiningOp());
  }
  return found;
}
