//===- Model.h - Runs a scenario --------------------------------*- C++ -*-===//

#ifndef CHEM_BOX_MODEL_H
#define CHEM_BOX_MODEL_H

#include "chem/Box/Scenario.h"
#include "chem/Run/Engine.h"

namespace chem::box {

/// One cause of a family's change.
struct Process {
  /// A reaction's label, or a word such as `emission`.
  std::string label;
  /// Empty unless it is one of the mechanism's reactions.
  std::string equation;
  /// The change is this sum of counting species.
  llvm::SmallVector<Term> counters;
};

/// Something that a result may be sensitive to.
struct Cause {
  /// `reaction`, `emission`, `loss`, `flux`, `deposition`, `dilution`,
  /// `background` or `initial`.
  llvm::StringRef kind;
  /// A reaction's label or a species, and the reaction's equation.
  std::string name, equation;
  /// It scales these of the model's reactions, or else a species' start.
  llvm::SmallVector<unsigned, 1> reactions;
  SpeciesOp initial;
};

/// A mechanism with a scenario written into it.
struct Model {
  /// The first `count` coefficients of the signal's current piece are the next
  /// inputs of the mechanism. After more than one come the ends of `range`.
  struct Feed {
    Signal signal;
    unsigned count;
    std::pair<double, double> range;
  };
  std::vector<Feed> feeds;
  /// Marks a minimum or maximum that keeps a signal in its range.
  static constexpr llvm::StringLiteral rangeNote = "box.range";
  /// The clock and the counters, which the user knows nothing of.
  llvm::DenseSet<mlir::Value> internalSpecies;
  /// The mechanism as the user wrote it, for messages. Its reactions are the
  /// model's first.
  mlir::OwningOpRef<MechanismOp> original;
  /// Counts the seconds since the pieces began. Null if all pieces are flat.
  SpeciesOp clock;
  /// The species that grow denser and thinner with the air.
  std::vector<SpeciesOp> expanding;
  /// For each of the scenario's budgets. The last two processes are the change
  /// of the air's density and the scenario's resets.
  std::vector<std::vector<Process>> processes;
  std::vector<Cause> causes;
  /// What differs between boxes is in fixed species, as the inputs are shared.
  /// These hold the factors of the sweep by axis and of the ensemble by
  /// reaction; `factors` has them all.
  std::map<unsigned, SpeciesOp> axisFactors, randomFactors;
  llvm::DenseSet<mlir::Value> factors;

  /// A copy of the model that is only interpreted, at the output times. Each of
  /// the scenario's probes is a weighted sum of its values.
  mlir::OwningOpRef<MechanismOp> probed;
  std::vector<llvm::SmallVector<std::pair<mlir::Value, double>, 1>> probes;
};

/// Rewrites the scenario's mechanism, so that integrating it is running the
/// scenario. The scenario's inputs are gone from it afterwards.
Model buildModel(Scenario &scenario);

/// What a run gave, in the mechanism's unit until it is asked for.
class Results {
public:
  Results(const Scenario &scenario, const Model &model)
      : scenario(scenario), processes(model.processes), causes(model.causes) {}

  const Scenario &scenario;
  const std::vector<std::vector<Process>> &processes;
  const std::vector<Cause> &causes;

  /// A target's value and its derivative by the logarithm of each cause, in the
  /// unit of the outputs.
  struct Sensitivity {
    double value = 0;
    std::vector<double> changes;

    /// The causes that have any effect, with the greatest first.
    std::vector<unsigned> rank() const;
  };
  const Sensitivity &getSensitivity(size_t box, unsigned target) const {
    return sensitivities[box * scenario.targets.size() + target];
  }

  size_t getTimeCount() const { return scenario.outputTimes.size(); }
  double getTime(size_t index) const {
    return scenario.begin + scenario.outputTimes[index];
  }

  /// One of the scenario's outputs.
  double get(size_t box, size_t time, unsigned output,
             const AmountUnit &unit) const;

  /// One of its probes. Only a rate depends on the unit.
  double getProbe(size_t box, size_t time, unsigned probe,
                  const AmountUnit &unit) const;

  /// The measurements of an output or a probe within the run, as times and
  /// values. Mixing ratios are converted with the air of the first box.
  std::vector<std::pair<double, double>>
  getObservations(const std::string &name, const AmountUnit &unit) const;

  /// What each process of a budget did from output time `time - 1` to `time`.
  std::vector<double> getChanges(size_t box, size_t time, unsigned budget,
                                 const AmountUnit &unit) const;

  /// A condition that the scenario gives, at each output time.
  struct Condition {
    Quantity quantity;
    std::vector<double> values;
    bool isSwept;
  };
  std::vector<Condition> getConditions(size_t box) const;

private:
  const double *getRecord(size_t box, size_t time) const {
    return records.data() + (time * scenario.getBoxCount() + box) * width;
  }

  double convert(double amount, size_t box, size_t time,
                 const AmountUnit &unit) const;

  /// A record has the outputs, the probes, and then for each budget the
  /// family's total and its processes.
  std::vector<double> records;
  size_t width = 0;
  std::vector<size_t> budgetOffsets;
  /// By output time and then by box, in molecules/cm3.
  std::vector<double> air;
  std::vector<Sensitivity> sensitivities;

  friend class Simulation;
};

/// Is told the fraction that is done. A failure ends the run without a message.
using Progress = llvm::function_ref<mlir::LogicalResult(double)>;

/// Runs all boxes as one batch. `engine` is the compiled model, with its
/// adjoint if the scenario has targets. `options` has the tolerances of each
/// species.
mlir::FailureOr<Results> simulate(const Scenario &scenario, const Model &model,
                                  const Engine &engine,
                                  const chem_options &options,
                                  Progress progress);

void writeSeriesCsv(const Results &results, llvm::raw_ostream &os);
void writeBudgetCsv(const Results &results, llvm::raw_ostream &os);
void writeSensitivityCsv(const Results &results, llvm::raw_ostream &os);
void writeNetcdf(const Results &results, llvm::raw_ostream &os);

/// Chooses the panels, unless the scenario has. Fails if there are none to
/// draw.
mlir::LogicalResult choosePanels(Scenario &scenario);
void writePlot(const Results &results, llvm::raw_ostream &os);

} // namespace chem::box

#endif // CHEM_BOX_MODEL_H
