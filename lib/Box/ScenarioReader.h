//===- ScenarioReader.h - The reader of scenario files ----------*- C++ -*-===//

#ifndef CHEM_LIB_BOX_SCENARIOREADER_H
#define CHEM_LIB_BOX_SCENARIOREADER_H

#include "SignalReader.h"

namespace chem::box {

/// Straight lines through points, by rising wavelength in nm.
struct Curve {
  std::vector<double> wavelengths, values;

  double at(double wavelength) const;
};

class ScenarioReader : SignalReader {
public:
  ScenarioReader(llvm::StringRef path, Scenario &scenario)
      : SignalReader(path, scenario), names(scenario) {}
  mlir::LogicalResult read(llvm::SourceMgr &sources);

private:
  SpeciesOp getSpecies(llvm::StringRef name, mlir::Location loc);
  Family getFamily(llvm::StringRef name, mlir::Location loc);
  void requireIntegrated(const Family &family, mlir::Location loc);

  void readStart(const Node &node);
  void readMolarMasses(const Node &node);
  void readConditions(const Node &node);
  void readPlace(const Node &node);
  void readInputs(const Node &node);
  void readOtherInputs(const Node &node);
  void readHeld(const Node &node);
  void holdFamily(const Node &node, const Family &family);
  /// Gives a signal to the input and to the species of this name that have
  /// none.
  void supply(llvm::StringRef name, const Signal &signal);
  void supplyWater();
  void supplyAir();
  void readInitial(const Node &node);
  void readExchanges(const Node &node, Dimension dimension, Signals &signals);
  void readDilution(const Node &node);
  void readFamilies(const Node &node);
  void readSweep(const Node &node);

  // ReadOutputs.cpp
  unsigned addOutput(const Node &name);
  unsigned addBudget(const Node &name);
  unsigned addTarget(const Node &name);
  void readOutput(const Node &node);
  void readPanel(const Node &node);

  // ReadLight.cpp
  void readPhotolysis(const Node &node);
  void takeMcmParameters(const Node &node);
  Curve readCurve(const Node &node, llvm::StringRef unit);
  void readSpectra(const Node &node);

  // ReadHistory.cpp
  void readEarlierResult(const Node &node);
  void readInjections(const Node &node);
  void readSpinUp(const Node &node);

  Names names;
  /// The photolysis frequencies that the scenario can compute, by input.
  std::map<std::string, Signal> computedLight;
  llvm::StringMap<unsigned> outputIndices, budgetIndices, targetIndices;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_SCENARIOREADER_H
