//===- Simulate.cpp - Steps a batch of boxes through a scenario -----------===//

#include "Probes.h"
#include "StopFinder.h"
#include "Tape.h"

#include "chem/Analysis/Dependence.h"
#include "chem/Box/Model.h"
#include "chem/Dialect/Units.h"
#include "chem/Run/Warnings.h"
#include "chem/Support/Numbers.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

namespace chem::box {
class Simulation {
public:
  Simulation(const Scenario &scenario, const Model &model, const Engine &engine,
             const chem_options &options)
      : scenario(scenario), model(model), engine(engine), options(options),
        layout(scenario.mechanism), results(scenario, model),
        stops(scenario, model, options) {
    if (!scenario.targets.empty())
      tape.emplace(scenario, model, layout);
  }
  FailureOr<Results> run(Progress progress);

private:
  double &at(size_t box, Value species) {
    return state[box * layout.species.size() + layout.getIndex(species)];
  }
  double getTotal(size_t box, ArrayRef<Term> members);
  LogicalResult allocate();
  void setFactors(size_t box);
  LogicalResult setInitialValues(size_t box);
  std::vector<double> getInputs(double &limit, bool areHeld) const;
  bool retry(size_t box, chem_cells cells, double seconds);
  LogicalResult advance(double limit);
  void followJumpOfAir(double end);
  void intervene(unsigned fromLast, function_ref<void(size_t)> change);
  void noteScaling(Value species, double factor) {
    if (tape)
      tape->addScaling(species, factor);
  }
  void record();
  void applyEvents();
  LogicalResult runOnce(Progress progress);
  std::optional<unsigned> findDrift();
  LogicalResult spinUp(Progress progress);
  void notePeaks();
  void warnOfNegativeCoefficient(unsigned reaction);
  void warnOfSwampedBox();

  const Scenario &scenario;
  const Model &model;
  const Engine &engine;
  const chem_options &options;
  Layout layout;
  Results results;
  StopFinder stops;
  /// Only if sensitivities are wanted.
  std::optional<Tape> tape;

  size_t boxCount = scenario.getBoxCount();
  double now = scenario.begin;
  std::vector<double> state, steps;
  /// The records of the output time that comes next.
  std::vector<double> pending;

  /// The largest size that each item of `state` had at a stop.
  std::vector<double> peaks;
  Layout original{model.original.get()};
  /// The original's values that follow concentrations.
  DenseSet<Value> changing = findChangingValues(original.mechanism);
  DenseSet<unsigned> negativeReactions;
};
} // namespace chem::box

double Simulation::getTotal(size_t box, ArrayRef<Term> members) {
  double total = 0;
  for (Term member : members) {
    const auto *held = scenario.held.find(member.species);
    total +=
        member.coefficient * (held == scenario.held.end()
                                  ? at(box, member.species)
                                  : scenario.getAmount(held->second, now, box));
  }
  return total;
}

LogicalResult Simulation::allocate() {
  results.width = scenario.outputs.size() + scenario.probes.size();
  for (const std::vector<Process> &processes : model.processes) {
    results.budgetOffsets.push_back(results.width);
    results.width += 1 + processes.size();
  }
  constexpr double limit = 4e9;
  double bytes = double(boxCount) * sizeof(double) *
                 double((results.width + 1) * results.getTimeCount() +
                        2 * layout.species.size() + 1);
  if (bytes > limit)
    return emitError(scenario.loc)
           << "the results would take " << formatNumber(std::ceil(bytes / 1e9))
           << " GB, and the limit is 4; ask for fewer species, times or boxes";
  results.records.reserve(boxCount * results.width * results.getTimeCount());
  pending.resize(boxCount * results.width);
  state.resize(boxCount * layout.species.size());
  peaks.resize(state.size());
  steps.resize(boxCount);
  return success();
}

void Simulation::setFactors(size_t box) {
  for (auto [axis, holder] : model.axisFactors)
    at(box, holder) =
        scenario.sweep[axis].factors[scenario.getSweptIndex(box, axis)];
  if (!scenario.ensemble)
    return;
  std::vector<double> factors =
      scenario.ensemble->drawFactors(box % scenario.getMemberCount());
  for (auto [reaction, holder] : model.randomFactors)
    at(box, holder) = factors[reaction];
}

LogicalResult Simulation::setInitialValues(size_t box) {
  for (SpeciesOp species : layout.species)
    if (FloatAttr initial = species.getInitialAttr())
      at(box, species) = initial.getValueAsDouble();
  for (auto &[species, signal] : scenario.initial)
    at(box, species) = scenario.getAmount(signal, now, box);
  setFactors(box);
  for (const auto &[family, signal] : scenario.heldFamilies) {
    double given = getTotal(box, family.members);
    if (!(given > 0))
      return emitError(scenario.loc) << "holding '" << family.name
                                     << "' keeps its proportions, so some of "
                                        "its species need initial values";
    for (Term member : family.members)
      at(box, member.species) *= scenario.getAmount(signal, now, box) / given;
  }

  for (auto [index, axis] : llvm::enumerate(scenario.sweep)) {
    if (axis.kind != Axis::Initial)
      continue;
    ArrayRef<Term> members = axis.family.members;
    double given = getTotal(box, members);
    if (members.size() > 1 && !(given > 0))
      return emitError(scenario.loc)
             << "the sweep keeps the proportions within '" << axis.name
             << "', so some of its species need initial values";
    double total = axis.amount->convert(scenario.getSweptValue(box, index),
                                        scenario.getMechanismUnit(),
                                        scenario.getAir(now, box));
    for (Term member : members) {
      double &amount = at(box, member.species);
      amount = members.size() == 1 ? total / member.coefficient
                                   : total * (amount / given);
    }
  }
  return success();
}

/// Changes each box by other means than the solver, and books that to the
/// process that is `fromLast` before the last of each budget.
void Simulation::intervene(unsigned fromLast,
                           function_ref<void(size_t)> change) {
  std::vector<double> before(scenario.budgets.size());
  for (size_t box = 0; box < boxCount; ++box) {
    for (auto [total, family] : llvm::zip(before, scenario.budgets))
      total = getTotal(box, family.members);
    change(box);
    for (auto [budget, family] : llvm::enumerate(scenario.budgets))
      pending[box * results.width + results.budgetOffsets[budget] +
              model.processes[budget].size() - fromLast] +=
          getTotal(box, family.members) - before[budget];
  }
}

/// The solver follows the air within pieces. This is for a jump between the
/// pieces that began `now` and those that begin at `end`.
void Simulation::followJumpOfAir(double end) {
  if (model.expanding.empty() || !scenario.hasAir())
    return;
  auto getJump = [&](const Signal &signal) {
    Piece piece = signal.getPiece(now);
    return signal.at(end) /
           (piece.coefficients[0] + piece.coefficients[1] * (end - now));
  };
  double ratio = scenario.air ? getJump(*scenario.air)
                              : getJump(*scenario.pressure) /
                                    getJump(*scenario.temperature);
  if (!(std::abs(ratio - 1) > 1e-14))
    return;
  intervene(1, [&](size_t box) {
    for (SpeciesOp species : model.expanding)
      at(box, species) *= ratio;
  });
  for (SpeciesOp species : model.expanding)
    noteScaling(species, ratio);
}

void Simulation::notePeaks() {
  for (auto [peak, value] : llvm::zip(peaks, state))
    peak = std::max(peak, std::abs(value));
}

void Simulation::warnOfSwampedBox() {
  size_t width = layout.species.size();
  for (size_t box = 0; box < boxCount; ++box) {
    auto own = MutableArrayRef(peaks).slice(box * width, layout.variableCount);
    if (SpeciesOp clock = model.clock)
      own[layout.getIndex(clock)] = 0;
    if (std::optional<std::string> text =
            checkAbsoluteTolerance(own, options, layout.mechanism.getUnit())) {
      emitWarning(UnknownLoc::get(scenario.loc.getContext()))
          << (scenario.sweep.empty()
                  ? ""
                  : "in the box with " + scenario.describeBox(box) + " ")
          << *text;
      return;
    }
  }
}

/// The scenario's own reactions come later, and may be negative by design.
void Simulation::warnOfNegativeCoefficient(unsigned reaction) {
  if (reaction < original.reactions.size() &&
      negativeReactions.insert(reaction).second)
    emitWarning(original.reactions[reaction].getLoc())
        << describeNegativeCoefficient(original.getLabel(reaction),
                                       original.reactions[reaction]);
}

/// The model's inputs from now on. Lowers `limit` to where they cease to hold.
std::vector<double> Simulation::getInputs(double &limit, bool areHeld) const {
  std::vector<double> inputs;
  for (const Model::Feed &feed : model.feeds) {
    Piece piece = feed.signal.getPiece(now);
    auto [least, greatest] = feed.range;
    inputs.push_back(std::clamp(piece.coefficients[0], least, greatest));
    for (unsigned i = 1; i < feed.count; ++i)
      inputs.push_back(areHeld ? 0 : piece.coefficients[i]);
    if (feed.count > 1)
      llvm::append_values(inputs, least, greatest);
    limit = std::min(limit, piece.end);
  }
  return inputs;
}

/// An earlier stretch may have left a value just below zero, and from there a
/// reaction of second order runs away. So a box that failed takes the stretch
/// again without such values.
bool Simulation::retry(size_t box, chem_cells cells, double seconds) {
  cells.count = 1;
  cells.concentrations.data += box * layout.species.size();
  cells.step.data = nullptr;
  intervene(0, [&](size_t each) {
    for (unsigned i = 0; each == box && i < layout.variableCount; ++i)
      if (double &value = cells.concentrations.data[i];
          value > -10 * options.species_atol[i])
        value = std::max(value, 0.0);
  });
  if (tape)
    tape->noteRetry(box, state);
  return engine.integrate(&cells, seconds, &options, nullptr) == CHEM_OK;
}

/// Integrates until `limit`, or until a signal or a rate calls for a stop.
LogicalResult Simulation::advance(double limit) {
  std::vector<double> inputs = getInputs(limit, /*areHeld=*/false);
  FailureOr<StopFinder::Stretch> stretch =
      stops.findStretch(now, limit, inputs, state);
  if (failed(stretch))
    return failure();
  limit = stretch->end;
  if (stretch->isSwitch)
    inputs = getInputs(limit, /*areHeld=*/true);
  if (SpeciesOp clock = model.clock) {
    for (size_t box = 0; box < boxCount; ++box)
      at(box, clock) = 0;
    noteScaling(clock, 0);
  }
  if (tape && failed(tape->addStretch(state, inputs,
                                      stretch->isSwitch ? ArrayRef<double>()
                                                        : ArrayRef(steps),
                                      limit - now)))
    return failure();

  chem_cells cells{
      .size = sizeof(chem_cells),
      .count = int64_t(boxCount),
      .concentrations = {state.data(), int64_t(layout.species.size()), 1},
      .inputs = {inputs.data(), 0, 1},
      // So short a call says nothing of the next step.
      .step = {stretch->isSwitch ? nullptr : steps.data(), 1, 1}};
  std::vector<int32_t> statuses(boxCount), blamed(boxCount),
      negative(boxCount, -1);
  std::vector<double> reached(boxCount);
  chem_statistics statistics{.size = sizeof(chem_statistics),
                             .status = statuses.data(),
                             .blamed_species = blamed.data(),
                             .time_reached = reached.data(),
                             .negative_coefficient = negative.data()};
  // A sum such as RO2 is below 0 now and then, by the solver's own error.
  bool hasNegativeValue = llvm::any_of(state, [](double x) { return x < 0; });
  notePeaks();
  int status = engine.integrate(&cells, limit - now, &options, &statistics);
  Location nowhere = UnknownLoc::get(scenario.loc.getContext());
  if (status != CHEM_OK && status != CHEM_CELLS_FAILED)
    return emitError(nowhere)
           << "the solver refused the call: " << getStatusName(status);
  for (unsigned reaction : negative)
    if (reaction < original.reactions.size() &&
        !(hasNegativeValue &&
          changing.contains(original.reactions[reaction].getRate())))
      warnOfNegativeCoefficient(reaction);
  if (stops.negativeRate)
    warnOfNegativeCoefficient(*stops.negativeRate);

  size_t box = 0;
  while (box < boxCount &&
         (statuses[box] == CHEM_OK ||
          (statuses[box] != CHEM_BAD_INPUT && retry(box, cells, limit - now))))
    ++box;
  if (box == boxCount) {
    followJumpOfAir(limit);
    now = limit;
    return success();
  }

  warnOfSwampedBox();
  InFlightDiagnostic error = emitError(nowhere);
  error << "the box "
        << (scenario.sweep.empty() ? ""
                                   : "with " + scenario.describeBox(box) + " ")
        << "failed at " << formatNumber(now + reached[box])
        << " s: " << getStatusName(statuses[box]);
  if (blamed[box] >= 0 &&
      !model.internalSpecies.contains(layout.species[blamed[box]]))
    error << "; species '" << engine.name(CHEM_VARIABLES, blamed[box])
          << "' is most to blame";
  return error;
}

void Simulation::record() {
  double limit = INFINITY;
  std::vector<double> inputs = getInputs(limit, /*areHeld=*/true);
  size_t width = layout.species.size();
  for (size_t box = 0; box < boxCount; ++box) {
    results.air.push_back(scenario.getAir(now, box));
    double *next = pending.data() + box * results.width;
    for (const Family &family : scenario.outputs)
      *next++ = getTotal(box, family.members);
    Probes::evaluate(model, layout, inputs,
                     ArrayRef(state).slice(box * width, width), next);
    next += scenario.probes.size();
    for (auto [family, processes] :
         llvm::zip(scenario.budgets, model.processes)) {
      *next++ = getTotal(box, family.members);
      for (const Process &process : processes)
        *next++ += getTotal(box, process.counters);
    }
    for (const std::vector<Process> &processes : model.processes)
      for (const Process &process : processes)
        for (Term counter : process.counters)
          at(box, counter.species) = 0;
  }
  llvm::append_range(results.records, pending);
  llvm::fill(pending, 0.0);
  if (tape)
    tape->addOutput(state, ArrayRef(results.air).take_back(boxCount));
}

/// Makes the resets and injections that are due now.
void Simulation::applyEvents() {
  if (auto reset = scenario.resets.find(now); reset != scenario.resets.end()) {
    intervene(0, [&](size_t box) {
      for (auto [species, amount] : reset->second)
        at(box, species) = amount;
    });
    for (Value species : reset->second.keys())
      noteScaling(species, 0);
  }
  for (auto &[species, amount] : llvm::make_second_range(
           llvm::make_range(scenario.injections.equal_range(now))))
    intervene(0, [&](size_t box) {
      at(box, species) += scenario.getAmount(amount, now, box);
    });
}

LogicalResult Simulation::runOnce(Progress progress) {
  for (size_t time = 0; time < results.getTimeCount(); ++time) {
    for (double end = results.getTime(time); now < end;) {
      double limit = end;
      auto stopForNext = [&](const auto &events) {
        if (auto next = events.upper_bound(now); next != events.end())
          limit = std::min(limit, next->first);
      };
      stopForNext(scenario.resets);
      stopForNext(scenario.injections);
      if (failed(advance(limit)))
        return failure();
      if (now >= limit) {
        now = limit;
        applyEvents();
      }
      if (failed(progress((now - scenario.begin) / *scenario.duration)))
        return failure();
    }
    record();
  }
  return success();
}

/// An output that does not end where it began, relative to its highest value.
std::optional<unsigned> Simulation::findDrift() {
  const AmountUnit &unit = scenario.getMechanismUnit();
  size_t last = results.getTimeCount() - 1;
  for (auto [output, family] : llvm::enumerate(scenario.outputs)) {
    // What is held or only counts does not settle.
    if (llvm::none_of(family.members, [](Term member) {
          return member.getSpeciesOp().getKind() == SpeciesKind::Variable;
        }))
      continue;
    for (size_t box = 0; box < boxCount; ++box) {
      double highest = 0;
      for (size_t time = 0; time <= last; ++time)
        highest = std::max(highest, results.get(box, time, output, unit));
      if (std::abs(results.get(box, last, output, unit) -
                   results.get(box, 0, output, unit)) >
          scenario.spinUp->tolerance * highest +
              getOneMoleculePerCm3(layout.mechanism.getUnit()))
        return output;
    }
  }
  return std::nullopt;
}

LogicalResult Simulation::spinUp(Progress progress) {
  Location nowhere = UnknownLoc::get(scenario.loc.getContext());
  for (unsigned runs = 1;; ++runs) {
    std::optional<unsigned> drifting = findDrift();
    if (!drifting) {
      emitRemark(nowhere) << "the box settled in " << runs
                          << (runs == 1 ? " run" : " runs");
      return success();
    }
    if (runs == scenario.spinUp->mostRuns)
      return emitError(nowhere) << "'" << scenario.outputs[*drifting].name
                                << "' has not settled after " << runs
                                << " runs; give it a loss, leave it out of the "
                                   "outputs, or allow more runs";
    double compression =
        scenario.hasAir()
            ? scenario.getAir(scenario.begin, 0) / scenario.getAir(now, 0)
            : 1;
    for (size_t box = 0; box < boxCount; ++box) {
      for (SpeciesOp species : model.expanding)
        at(box, species) *= compression;
      for (unsigned i = layout.variableCount; i < layout.integratedCount; ++i)
        at(box, layout.species[i]) = 0;
    }
    now = scenario.begin;
    results.records.clear();
    results.air.clear();
    if (failed(runOnce(progress)))
      return failure();
  }
}

FailureOr<Results> Simulation::run(Progress progress) {
  if (scenario.spinUp && tape)
    return emitError(scenario.loc, "a run with 'spin-up' has no sensitivities");
  if (failed(allocate()))
    return failure();
  for (size_t box = 0; box < boxCount; ++box)
    if (failed(setInitialValues(box)))
      return failure();
  if (failed(runOnce(progress)) ||
      (scenario.spinUp && failed(spinUp(progress))))
    return failure();
  notePeaks();
  warnOfSwampedBox();
  if (tape) {
    auto sensitivities = tape->reverse(engine, options);
    if (failed(sensitivities))
      return failure();
    results.sensitivities = std::move(*sensitivities);
  }
  return std::move(results);
}

FailureOr<Results> box::simulate(const Scenario &scenario, const Model &model,
                                 const Engine &engine,
                                 const chem_options &options,
                                 Progress progress) {
  return Simulation(scenario, model, engine, options).run(progress);
}
