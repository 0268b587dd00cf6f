//===- StopFinder.h - How far the solver can be left alone ------*- C++ -*-===//
//
// The solver judges a step by a few samples, and a rate that follows time may
// do anything between them. So the run is cut into stretches over which each
// such rate is plain: its bounds show that it takes no other branch, and that
// it bends one way only, or hardly differs from a parabola. Any step inside a
// stretch then has an error estimate that tells the truth.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_BOX_STOPFINDER_H
#define CHEM_LIB_BOX_STOPFINDER_H

#include "Course.h"

#include "chem/Box/Model.h"

namespace chem::box {

class StopFinder {
public:
  /// `options` has the tolerances of each species.
  StopFinder(const Scenario &scenario, const Model &model,
             const chem_options &options);

  struct Stretch {
    double end;
    /// It is a moment in which a rate switches, too short to divide. The
    /// signals are to be kept at their first values.
    bool isSwitch = false;
  };

  /// The stretch that begins `now` and ends at `limit` or before. `inputs` are
  /// the model's, and `state` has the concentrations of each box in turn. Fails
  /// if a rate needs absurdly many stops.
  mlir::FailureOr<Stretch> findStretch(double now, double limit,
                                       llvm::ArrayRef<double> inputs,
                                       llvm::ArrayRef<double> state);

  /// The first reaction whose coefficient was seen to fall below 0 in time.
  std::optional<unsigned> negativeRate;

private:
  /// One value of a formula.
  struct Node {
    enum Kind { Constant, Clock, Input, Concentration, Formula };
    Kind kind = Formula;
    /// Into `nodes`; or the first is into the inputs or concentrations.
    std::array<unsigned, 3> operands{};
    CourseRule rule;
  };

  /// A value that must be plain.
  struct Watch {
    unsigned node;
    /// The first reaction whose rate has it.
    unsigned reaction;
    /// A change of this size could move no species by its tolerance.
    double negligible;
    /// Whether it is that reaction's whole coefficient.
    bool isRate;
    /// The nodes that it needs, in order. Found on first use.
    std::vector<unsigned> needed;
  };

  void addNode(mlir::Operation *op, const Layout &copy, mlir::Value clock,
               llvm::DenseMap<mlir::Value, unsigned> &indices);
  void evaluate(unsigned node, double end);
  bool isPlain(const Watch &watch, double end) const;
  bool isPlainUntil(Watch &watch, double end);
  double shorten(Watch &watch, double end, double shortest);
  Stretch followTime(double limit);
  mlir::LogicalResult checkPace();
  double followState(double limit, llvm::ArrayRef<double> state);
  std::string describe(const Watch &watch) const;

  const Scenario &scenario;
  Layout layout;
  double tolerance = 0;
  /// Whether the method samples the end of each step, as all but Ros3 do.
  bool samplesEnd;
  std::vector<Node> nodes;
  std::vector<Course> courses;
  /// The values that follow time alone, whose nodes come first; and the rates
  /// in which time meets a concentration inside a function or comparison.
  std::vector<Watch> timeWatches, stateWatches;
  size_t timeNodeCount = 0;

  /// The stretch that is sought begins `now`, and ends at `latest` or before.
  double now = 0, latest = 0;
  llvm::ArrayRef<double> inputs, concentrations;

  /// The length of the last stretch if that was a switch, or else 0.
  double lastSwitch = 0;
  /// The watch that ended the last stretch, if one did.
  const Watch *culprit = nullptr;
  size_t timeStops = 0, stateStops = 0;
  double lastPaceCheck = 0;
  bool hasWarned = false;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_STOPFINDER_H
