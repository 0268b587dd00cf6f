//===- MechanismBuilder.h - How every reader builds IR ----------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_COMMON_MECHANISMBUILDER_H
#define CHEM_LIB_IMPORT_COMMON_MECHANISMBUILDER_H

#include "Misspellings.h"
#include "Sources.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/ChemOps.h"

namespace chem::import {

/// Appends to a new mechanism. Ops get the location of the last `moveTo`.
class MechanismBuilder {
public:
  MechanismBuilder(Sources &sources, StringRef name, ConcentrationUnit unit,
                   Place place);

  Sources &getSources() { return sources; }
  mlir::ImplicitLocOpBuilder &getOps() { return ops; }
  MechanismOp getMechanism() { return mechanism; }
  void moveTo(Place place) { ops.setLoc(sources.getLoc(place)); }

  SpeciesOp addSpecies(StringRef name, SpeciesKind kind, mlir::Value rule = {});
  ReactionOp addReaction(StringRef label, ArrayRef<Term> reactants,
                         ArrayRef<Term> products, mlir::Value rate,
                         bool photolysis = false);

  Real real(double constant) { return {ops, constant}; }
  Real real(mlir::Value value) { return {ops, value}; }
  Real get(Quantity quantity);
  Real getTemperature() { return get(Quantity::Temperature); }
  Real getConcentration(mlir::Value species);
  /// The same name gives the same input.
  Real getInput(StringRef name, std::optional<InputRole> role = std::nullopt,
                StringRef unit = "");
  /// The coefficient of the reaction that is added next.
  Real getHostCoefficient(StringRef code);

  /// `a (T / t0)^b exp(c / T)`: the op where the parameters are constants.
  Real arrhenius(Real temperature, Real a, Real b, Real c, Real t0);
  Real arrhenius(double a, double b, double c, double t0 = 300) {
    return arrhenius(getTemperature(), real(a), real(b), real(c), real(t0));
  }
  Real falloff(Real low, Real high, Real broadening, Real width);
  Real branched(Real total, Real weight, Real otherWeight);
  Real table(Interpolation kind, Real argument, ArrayRef<double> points,
             ArrayRef<double> values);

  /// Lets a box model show a value. What the host gives has its own name.
  void name(mlir::Value value, StringRef name);

  /// Drops what no rate uses, inputs too, notes the inputs that look misspelt,
  /// and verifies. Returns null if the sources had any error.
  mlir::OwningOpRef<mlir::ModuleOp> finish(const Vocabulary &vocabulary = {});

private:
  Sources &sources;
  mlir::ImplicitLocOpBuilder ops;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  MechanismOp mechanism;
  llvm::DenseMap<Quantity, mlir::Value> quantities;
  llvm::StringMap<mlir::Value> inputs;
  unsigned reactionCount = 0;
  bool hasBadRate = false;
};

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_COMMON_MECHANISMBUILDER_H
