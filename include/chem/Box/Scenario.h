//===- Scenario.h - What happens to a box of air ----------------*- C++ -*-===//

#ifndef CHEM_BOX_SCENARIO_H
#define CHEM_BOX_SCENARIO_H

#include "chem/Analysis/Layout.h"
#include "chem/Box/Signal.h"
#include "chem/Dialect/Units.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Support/SourceMgr.h"

#include <cmath>
#include <map>

namespace chem::box {

/// A weighted sum of species. A species alone is a family of one.
struct Family {
  std::string name;
  llvm::SmallVector<Term> members;
};

/// One dimension of a sweep: the rising totals that a family starts from.
struct Axis {
  Family family;
  std::vector<double> values;
  const AmountUnit *unit;
  bool isLogarithmic = false;
};

/// A number whose sensitivities are wanted: a family at the end of the run, or
/// its highest value or its mean over the output times.
struct Target {
  enum Kind { Final, Peak, Mean };
  Kind kind;
  Family family;
  /// `O3`, `peak O3` or `mean O3`.
  std::string name;
};

/// One chart of the plot.
struct Panel {
  /// More could not be told apart.
  static constexpr unsigned maxLines = 16;

  enum Kind { Series, Peak, Budget, Sensitivity };
  Kind kind = Series;
  /// Into the scenario's `outputs`, `budgets` or `targets`.
  std::vector<unsigned> items;
  const AmountUnit *unit;
  bool isLogarithmic = false;
  std::string title;
};

/// The date and time at which a run starts.
struct Start {
  /// `2024-06-21`, `06:00:00` and `-07:00`.
  std::string date, time, zone;
  double secondsOfDay, unixTime;
  /// The minutes by which the zone is ahead of UTC.
  int offset = 0;
};

/// Signals by the species, input or host coefficient that they are for.
using Signals = llvm::MapVector<mlir::Value, Signal>;

/// A tolerance that the mechanism states for a species, in its own unit.
struct Tolerance {
  double value;
  mlir::Location loc;
  /// Whether it counts only where it is below the default.
  bool onlyTightens = false;
};
using Tolerances = llvm::MapVector<mlir::Value, Tolerance>;

/// A run of one mechanism, whose ops it refers to. Times are in seconds.
struct Scenario {
  explicit Scenario(MechanismOp mechanism)
      : mechanism(mechanism), loc(mechanism.getLoc()),
        unit(&getMechanismUnit()) {}

  /// How often one cause may stop the solver. It takes 150 years of the sun.
  static constexpr double maxStops = 2e7;
  static constexpr llvm::StringLiteral tooManyStops =
      "the solver would have to stop over 20 million times";

  MechanismOp mechanism;
  /// Where to report what is missing.
  mlir::Location loc;
  /// The tables that were read for it.
  std::vector<std::string> dataFiles;

  std::string title;
  std::optional<Start> start;
  double begin = 0;
  std::optional<double> duration;

  /// `air` is in molecules/cm3; `zenith` is in degrees or a `SolarCosine`.
  std::optional<Signal> temperature, pressure, air, zenith;
  /// At most one of the first two. The humidity is 1 at saturation.
  std::optional<Signal> humidity, dewPoint, mixingHeight;
  /// Multiplies the photolysis frequencies that the scenario computes. With a
  /// `lightReference` it is a measured frequency, and is divided by that.
  std::optional<Signal> lightScale, lightReference;
  /// Whether mixing ratios are kept when the density of air changes.
  bool expands = false;
  Signals inputs, initial, held, emissions, losses, background;
  /// Through the floor: m/s, and a concentration times that.
  Signals deposition, fluxes;
  std::vector<std::pair<Family, Signal>> heldFamilies;
  std::optional<Signal> dilution;
  /// Concentrations, in the mechanism's unit, that are set along the way.
  std::map<double, llvm::MapVector<mlir::Value, double>> resets;
  /// The same for those that are added.
  std::map<double, llvm::MapVector<mlir::Value, double>> injections;
  /// Repeats the run from its own end, until its outputs return to their start.
  struct SpinUp {
    double tolerance = 1e-3;
    unsigned mostRuns = 100;
  };
  std::optional<SpinUp> spinUp;
  std::vector<Axis> sweep;
  Tolerances rtol, atol;

  /// Either the time between outputs, or the times after `begin`.
  std::optional<double> interval;
  std::vector<double> outputTimes;
  const AmountUnit *unit;
  std::vector<Family> families, outputs, budgets;
  std::vector<Target> targets;
  std::vector<Panel> panels;

  const AmountUnit &getMechanismUnit() const {
    return AmountUnit::get(MechanismOp(mechanism).getUnit());
  }
  bool hasAir() const { return air || (temperature && pressure); }
  /// In molecules/cm3, or NaN if it is not known.
  double getAir(double time) const;
  /// A concentration in the mechanism's unit.
  double getAmount(const Signal &signal, double time) const;
  /// Whether the solver advances the species in this run.
  bool isIntegrated(SpeciesOp species) const {
    return species.getKind() != SpeciesKind::Fixed && !held.contains(species);
  }

  bool isInHeldFamily(mlir::Value species) const;
  bool isSwept(SpeciesOp species) const;
  /// The sweep's boxes are numbered with the last axis running fastest.
  size_t getBoxCount() const;
  double getSweptValue(size_t box, unsigned axis) const;
  bool canPlotPeaks() const {
    return (sweep.size() == 1 || sweep.size() == 2) &&
           sweep.front().values.size() > 1 && sweep.back().values.size() > 1;
  }
  /// `NOx = 5 ppb, VOC = 20 ppb`
  std::string describeBox(size_t box) const;
};

/// In molecules/cm3, for a `double` or a `Real`. The saturation over liquid
/// water is that of Alduchov and Eskridge (1996), within 0.4 % from -40 to 50
/// degC.
template <typename Number>
Number getVapour(Number temperature, Number dewPoint, Number humidity) {
  Number celsius = dewPoint - 273.15;
  Number exponent = 17.625 * celsius / (celsius + 243.04);
  Number saturation = [&] {
    if constexpr (std::is_same_v<Number, double>)
      return 610.94 * std::exp(exponent);
    else
      return 610.94 * exponential(exponent);
  }();
  return humidity * saturation /
         (getGasConstant(ConcentrationUnit::MoleculesPerCm3) * temperature);
}

/// Finds a scenario's species and families by name.
class Names {
public:
  explicit Names(const Scenario &scenario);

  /// Each returns nothing after an error at `loc`. A species that the mechanism
  /// sets by a rule of its own is refused.
  SpeciesOp getSpecies(llvm::StringRef name, mlir::Location loc) const;
  std::optional<Family> getFamily(llvm::StringRef name,
                                  mlir::Location loc) const;
  std::optional<Target> getTarget(llvm::StringRef name,
                                  mlir::Location loc) const;

  /// Returns null, and reports nothing, if there is none.
  SpeciesOp findSpecies(llvm::StringRef name) const {
    return species.lookup(name);
  }

  /// An input, or the host coefficient `K.<n>`. Blanks are ignored. Returns
  /// null, and reports nothing, if there is none.
  mlir::Value findInput(llvm::StringRef name) const;
  /// The names of all inputs and host coefficients.
  llvm::MapVector<mlir::Value, std::string> inputNames;

private:
  const Scenario &scenario;
  llvm::StringMap<SpeciesOp> species;
  llvm::StringMap<mlir::Value> inputs;
};

/// Reads a scenario file, which is added to `sources`.
mlir::LogicalResult readScenario(llvm::StringRef path, llvm::SourceMgr &sources,
                                 Scenario &scenario);

/// Whether the text of a mechanism's file is that of a MusicBox run.
bool isMusicBoxRun(llvm::StringRef text);
mlir::LogicalResult readMusicBoxRun(llvm::StringRef path,
                                    llvm::SourceMgr &sources,
                                    Scenario &scenario);

/// Takes the times, the temperature, the sun and the tolerances that KPP's own
/// driver would.
mlir::LogicalResult readKppRun(Scenario &scenario);
/// For a scenario file: takes only the tolerances, and those only to tighten.
void readKppTolerances(Scenario &scenario);

/// Adds to the outputs each species that changes, or that the scenario starts.
void listAllSpecies(Scenario &scenario);

/// Checks that the scenario gives all that the rates need, and chooses the
/// output times, outputs and budgets that it leaves open.
mlir::LogicalResult completeScenario(Scenario &scenario, bool wantsBudgets);

} // namespace chem::box

#endif // CHEM_BOX_SCENARIO_H
