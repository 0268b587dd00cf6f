//===- SignalReader.h - The values of a scenario file -----------*- C++ -*-===//

#ifndef CHEM_BOX_SIGNALREADER_H
#define CHEM_BOX_SIGNALREADER_H

#include "TreeReader.h"

#include "chem/Box/Names.h"

#include <set>

namespace chem::box {

/// What a number stands for.
struct Meaning {
  Meaning(Dimension dimension, SpeciesOp species = nullptr,
          llvm::StringRef inputUnit = "")
      : dimension(dimension), species(species), inputUnit(inputUnit) {}

  /// Stands for the unit of an input that is an angle.
  static constexpr llvm::StringLiteral radians = "radians";

  Dimension dimension;
  /// Whose concentration it is, if one's.
  SpeciesOp species;
  /// The unit that the mechanism declares for an input.
  llvm::StringRef inputUnit;
};

/// Reads quantities and signals. The scenario's start, duration and conditions
/// must be in place before the signals that depend on them are read.
class SignalReader : public TreeReader {
protected:
  SignalReader(llvm::StringRef path, Scenario &scenario)
      : TreeReader(path, scenario.loc.getContext()), scenario(scenario),
        names(scenario) {}

  /// A number with its unit, such as `40 ppb`.
  Signal readConstant(const Node &node, const Meaning &meaning);
  /// That, or a table, a column of a file, or a function of the sun.
  Signal readSignal(const Node &node, const Meaning &meaning);
  /// Only a table or a column, which need not cover the run.
  Signal readTable(const Node &node, const Meaning &meaning);
  double readTime(const Node &node);
  double readPositiveTime(const Node &node);
  /// A unit of concentration that the mechanism's can be converted to.
  const AmountUnit *readAmountUnit(const Node &node);

  Scenario &scenario;
  Names names;
  /// In g/mol. These come before what the mechanism says.
  llvm::DenseMap<mlir::Value, double> molarMasses;

  Scale getScale(llvm::StringRef unit, mlir::Location loc,
                 const Meaning &meaning);
  void addValue(Signal &signal, double value, mlir::Location loc,
                Dimension dimension);
  void addTime(Signal &signal, double time, mlir::Location loc);
  /// `locs` are those of the values.
  void clipNoise(Signal &signal, llvm::ArrayRef<mlir::Location> locs);
  /// The MCM's photolysis frequencies under a clear sky, by their inputs'
  /// names.
  static std::map<std::string, Signal> getMcmLight();
  /// Gives a signal to the input and to the species of this name that have
  /// none.
  void supply(llvm::StringRef name, const Signal &signal);
  void supplyAir();

private:
  void countStops(const Signal &signal, mlir::Location loc);
  void readColumn(const Node &node, Signal &signal, const Meaning &meaning);
  std::optional<double> readDate(llvm::StringRef text, int offset,
                                 mlir::Location loc);
  Signal readSun(const Node &node, const Meaning &meaning);

  /// The periods and times of the tables that repeat, and their corners in all.
  std::set<std::pair<double, std::vector<double>>> rhythms;
  double stopCount = 0;
};

} // namespace chem::box

#endif // CHEM_BOX_SIGNALREADER_H
