//===- Units.h - Physical constants in a mechanism's units ------*- C++ -*-===//

#ifndef CHEM_DIALECT_UNITS_H
#define CHEM_DIALECT_UNITS_H

#include "chem/Dialect/ChemOps.h"

#include <numbers>

namespace chem {

// Exact in the SI of 2019.
constexpr double boltzmannConstant = 1.380649e-23; // J/K
constexpr double avogadroConstant = 6.02214076e23; // 1/mol

constexpr Quantity allQuantities[] = {Quantity::Temperature, Quantity::Pressure,
                                      Quantity::Air, Quantity::Zenith};

/// The R for which `P / (R T)` is the mechanism's `chem.environment air`.
constexpr double getGasConstant(ConcentrationUnit unit) {
  return boltzmannConstant *
         (unit == ConcentrationUnit::MolPerM3 ? avogadroConstant : 1e6);
}

constexpr double pascalsPerAtmosphere = 101325;
constexpr double radiansPerDegree = std::numbers::pi / 180;

/// One molecule/cm3 in the mechanism's unit; for ppm, in air at the ground.
constexpr double getOneMoleculePerCm3(ConcentrationUnit unit) {
  if (unit == ConcentrationUnit::Ppm)
    return 1e6 / 2.5e19;
  return unit == ConcentrationUnit::MolPerM3 ? 1e6 / avogadroConstant : 1;
}

constexpr llvm::StringRef getUnit(Quantity quantity, ConcentrationUnit unit) {
  if (quantity == Quantity::Air)
    return unit == ConcentrationUnit::MolPerM3 ? "mol/m3" : "molecules/cm3";
  if (quantity == Quantity::Zenith)
    return "degrees";
  return quantity == Quantity::Temperature ? "K" : "Pa";
}

} // namespace chem

#endif // CHEM_DIALECT_UNITS_H
