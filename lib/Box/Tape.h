//===- Tape.h - Takes a run back, for its sensitivities ---------*- C++ -*-===//

#ifndef CHEM_LIB_BOX_TAPE_H
#define CHEM_LIB_BOX_TAPE_H

#include "chem/Box/Model.h"

#include <variant>

namespace chem::box {

/// What happened to the state of all boxes, in order.
class Tape {
public:
  Tape(const Scenario &scenario, const Model &model, const Layout &layout);

  /// One call of the solver, as it began. Fails if there is no room for it.
  mlir::LogicalResult addStretch(llvm::ArrayRef<double> state,
                                 llvm::ArrayRef<double> inputs,
                                 llvm::ArrayRef<double> steps, double seconds);
  /// A box took the last stretch again, from `state` and without a first step.
  void noteRetry(size_t box, llvm::ArrayRef<double> state);
  /// A species was multiplied in all boxes; by 0 if it was set.
  void addScaling(mlir::Value species, double factor);
  /// The next output time has come. `air` is by box.
  void addOutput(llvm::ArrayRef<double> state, llvm::ArrayRef<double> air);

  /// By box and then by target.
  mlir::FailureOr<std::vector<Results::Sensitivity>>
  reverse(const Engine &engine, const chem_options &options);

private:
  struct Stretch {
    std::vector<double> state, inputs, steps;
    double seconds;
    /// The items of `state` that a retry set to 0.
    std::vector<size_t> cleared;
  };
  struct Scaling {
    unsigned species;
    double factor;
  };
  struct Output {
    /// By box: the outputs' unit in the mechanism's.
    std::vector<double> conversions;
    /// By box and then by target.
    std::vector<double> values;
    size_t time;
  };

  /// What an output time counts in a box's target.
  double getShare(size_t row, size_t time) const;
  mlir::LogicalResult reverse(Stretch &stretch, const Engine &engine,
                              const chem_options &options);
  void reverse(const Output &output);

  const Scenario &scenario;
  const Model &model;
  const Layout &layout;
  size_t boxCount, rowCount;
  std::vector<std::variant<Stretch, Scaling, Output>> entries;
  std::vector<double> start;
  size_t bytes = 0, outputCount = 0;
  /// For each row, which is a box and a target: its highest value and when that
  /// was, and its derivatives by the state and by each reaction's logarithm.
  std::vector<std::pair<double, size_t>> peaks;
  std::vector<double> byState, byReaction;
  std::vector<Results::Sensitivity> results;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_TAPE_H
