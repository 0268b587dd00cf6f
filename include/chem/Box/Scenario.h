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

/// One dimension of a sweep.
struct Axis {
  enum Kind {
    /// The totals that a family starts from.
    Initial,
    /// Something else that the scenario gives, or a factor on it.
    Setting,
    /// The members of an ensemble.
    Members
  };
  Kind kind = Initial;
  std::string name;
  /// They rise, and are in `unit`, which is empty for a pure number.
  std::vector<double> values;
  std::string unit;
  bool isLogarithmic = false;
  /// Only of an initial value.
  Family family;
  const AmountUnit *amount = nullptr;
  /// Only of a setting: what its signals are multiplied by at each value.
  std::vector<double> factors;

  /// `initial NOx` or `emissions.NO`
  std::string getLongName() const {
    return kind == Initial ? "initial " + name : name;
  }
};

/// Boxes whose rate coefficients are drawn at random.
struct Ensemble {
  uint32_t seed = 0;
  /// By reaction: the factor that is one standard deviation, or 1.
  std::vector<double> uncertainties;

  /// By reaction. They do not depend on the count of members.
  std::vector<double> drawFactors(uint32_t member) const;
};

/// An output that is no concentration.
struct Probe {
  enum Kind { Value, Coefficient, Rate, Reactivity };
  Kind kind = Value;
  /// `J(4)`, `KMT01`, `coefficient R5`, `rate R5` or `reactivity OH`.
  std::string name;
  /// The value, or the species of a reactivity.
  mlir::Value value;
  unsigned reaction = 0;
  /// Empty where the mechanism does not say, and for a rate.
  std::string unit;

  std::string getUnit(const AmountUnit &outputs) const {
    return kind == Rate ? (outputs.name + "/s").str() : unit;
  }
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

  enum Kind { Series, Probes, Peak, Budget, Sensitivity };
  Kind kind = Series;
  /// Into the scenario's `outputs`, `probes`, `budgets` or `targets`.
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

/// Magnus's formula for the pressure of vapour over liquid water. The defaults
/// are those of Alduchov and Eskridge (1996), within 0.4 % from -40 to 50 degC.
struct Saturation {
  double pascals = 610.94, slope = 17.625, degrees = 243.04;
  /// Whether the vapour is taken per molecule of dry air, and then multiplied
  /// by all the air, as AtChem2 does.
  bool isPerDryAir = false;

  /// In molecules/cm3, as `air` is, for a `double` or a `Real`.
  template <typename Number>
  Number getVapour(Number temperature, Number dewPoint, Number humidity,
                   Number air) const {
    Number celsius = dewPoint - 273.15;
    Number exponent = slope * celsius / (celsius + degrees);
    Number pressure = [&] {
      if constexpr (std::is_same_v<Number, double>)
        return pascals * std::exp(exponent);
      else
        return pascals * exponential(exponent);
    }();
    Number vapour =
        humidity * pressure /
        (getGasConstant(ConcentrationUnit::MoleculesPerCm3) * temperature);
    return isPerDryAir ? air * vapour / (air - vapour) : vapour;
  }
};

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
  /// The sun is down unless its cosine is above this. That of 90 degrees is not
  /// quite 0 in floating point.
  double leastCosine = 1e-15;
  /// An instrument still sees light at dusk, where the formula has none. So the
  /// reference counts as at least this share of its value under an overhead
  /// sun.
  double leastLightShare = 0.01;
  Saturation saturation;
  /// Whether mixing ratios are kept when the density of air changes.
  bool expands = false;
  Signals inputs, initial, held, emissions, losses, background;
  /// Through the floor: m/s, and a concentration times that.
  Signals deposition, fluxes;
  std::vector<std::pair<Family, Signal>> heldFamilies;
  std::optional<Signal> dilution;
  /// Concentrations, in the mechanism's unit, that are set along the way.
  std::map<double, llvm::MapVector<mlir::Value, double>> resets;
  /// Those that are added.
  std::multimap<double, std::pair<mlir::Value, Signal>> injections;
  /// Repeats the run from its own end, until its outputs return to their start.
  struct SpinUp {
    double tolerance = 1e-3;
    unsigned mostRuns = 100;
  };
  std::optional<SpinUp> spinUp;
  /// An ensemble's members are the last axis.
  std::vector<Axis> sweep;
  std::optional<Ensemble> ensemble;
  /// The axis that multiplies a reaction's coefficient, by the reaction.
  std::map<unsigned, unsigned> sweptRates;
  Tolerances rtol, atol;

  /// Either the time between outputs, or the times after `begin`.
  std::optional<double> interval;
  std::vector<double> outputTimes;
  const AmountUnit *unit;
  std::vector<Family> families, outputs, budgets;
  std::vector<Probe> probes;
  /// Measurements to show beside an output or a probe, by its name.
  llvm::MapVector<std::string, Signal, llvm::StringMap<unsigned>> observed;
  std::vector<Target> targets;
  std::vector<Panel> panels;

  const AmountUnit &getMechanismUnit() const {
    return AmountUnit::get(MechanismOp(mechanism).getUnit());
  }
  bool hasAir() const { return air || (temperature && pressure); }
  /// What the sweep multiplies a signal by.
  double getFactor(const Signal &signal, size_t box) const;
  double getValue(const Signal &signal, double time, size_t box) const {
    return signal.at(time) * getFactor(signal, box);
  }
  /// In molecules/cm3, or NaN if it is not known.
  double getAir(double time, size_t box) const;
  /// A concentration in the mechanism's unit.
  double getAmount(const Signal &signal, double time, size_t box) const;
  /// Whether the solver advances the species in this run.
  bool isIntegrated(SpeciesOp species) const {
    return species.getKind() != SpeciesKind::Fixed && !held.contains(species);
  }

  bool isInHeldFamily(mlir::Value species) const;
  bool isSwept(SpeciesOp species) const;
  /// The sweep's boxes are numbered with the last axis running fastest.
  size_t getBoxCount() const;
  size_t getSweptIndex(size_t box, unsigned axis) const;
  double getSweptValue(size_t box, unsigned axis) const {
    return sweep[axis].values[getSweptIndex(box, axis)];
  }
  size_t getMemberCount() const {
    return ensemble ? sweep.back().values.size() : 1;
  }
  /// An ensemble is one line, with a band around it.
  size_t getLineCount() const { return getBoxCount() / getMemberCount(); }
  bool canPlotPeaks() const {
    return !ensemble && (sweep.size() == 1 || sweep.size() == 2) &&
           sweep.front().values.size() > 1 && sweep.back().values.size() > 1;
  }
  /// `NOx = 5 ppb, VOC = 20 ppb`
  std::string describeBox(size_t box, bool withMember = true) const;
};

/// Reads a scenario file, which is added to `sources`.
mlir::LogicalResult readScenario(llvm::StringRef path, llvm::SourceMgr &sources,
                                 Scenario &scenario);

/// Whether the text of a mechanism's file is that of a MusicBox run.
bool isMusicBoxRun(llvm::StringRef text);
mlir::LogicalResult readMusicBoxRun(llvm::StringRef path,
                                    llvm::SourceMgr &sources,
                                    Scenario &scenario);

/// The `configuration` folder of the AtChem2 model that a mechanism's file
/// belongs to, if it does.
std::optional<std::string> findAtChemModel(llvm::StringRef mechanismPath);
mlir::LogicalResult readAtChemModel(llvm::StringRef configuration,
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
