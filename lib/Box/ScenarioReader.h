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
      : SignalReader(path, scenario) {}
  mlir::LogicalResult read(llvm::SourceMgr &sources);

private:
  SpeciesOp getSpecies(llvm::StringRef name, mlir::Location loc);
  mlir::Value getInput(llvm::StringRef name, mlir::Location loc);
  Family getFamily(llvm::StringRef name, mlir::Location loc);
  void requireIntegrated(const Family &family, mlir::Location loc);

  void readStart(const Node &node);
  void readMolarMasses(const Node &node);
  void readConditions(const Node &node);
  void readPlace(const Node &node);
  static Meaning getMeaning(mlir::Value input);
  void readInputs(const Node &node);
  void readOtherInputs(const Node &node);
  void readHeld(const Node &node);
  void holdFamily(const Node &node, const Family &family);
  void supplyWater();
  void readInitial(const Node &node);
  void readExchanges(const Node &node, Dimension dimension, Signals &signals);
  void readDilution(const Node &node);
  void readFamilies(const Node &node);

  // ReadSweep.cpp
  /// Signals that one axis may set or scale, and what their numbers mean.
  struct Setting {
    llvm::SmallVector<Signal *> signals;
    Meaning meaning;
  };
  std::optional<unsigned> getReaction(llvm::StringRef name, mlir::Location loc);
  void readAxisValues(const Node &node, Axis &axis);
  void sweepInitial(const Node &node, Axis &axis);
  Setting findCondition(const Node &node, llvm::StringRef name);
  Setting findSetting(const Node &node);
  void sweepSetting(const Node &node, Axis &axis);
  void readSweep(const Node &node);
  void readEnsemble(const Node &node);

  // ReadOutputs.cpp
  unsigned addOutput(const Node &name);
  unsigned addBudget(const Node &name);
  unsigned addTarget(const Node &name);
  unsigned addProbe(const Node &name);
  void readObserved(const Node &node);
  void readOutput(const Node &node);
  void readPanel(const Node &node);

  // ReadLight.cpp
  void readPhotolysis(const Node &node);
  Curve readCurve(const Node &node, llvm::StringRef unit);
  void readSpectra(const Node &node);

  // ReadHistory.cpp
  void readEarlierResult(const Node &node);
  void readInjections(const Node &node);
  void readSpinUp(const Node &node);

  /// The photolysis frequencies that the scenario can compute, by input.
  std::map<std::string, Signal> computedLight;
  llvm::StringMap<unsigned> outputIndices, probeIndices, budgetIndices,
      targetIndices;
  /// The input that the other photolysis frequencies are scaled to.
  mlir::Value measuredLight;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_SCENARIOREADER_H
