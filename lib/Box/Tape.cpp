//===- Tape.cpp - Takes a run back, for its sensitivities -----------------===//

#include "Tape.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

Tape::Tape(const Scenario &scenario, const Model &model, const Layout &layout)
    : scenario(scenario), model(model), layout(layout),
      boxCount(scenario.getBoxCount()),
      rowCount(boxCount * scenario.targets.size()) {}

LogicalResult Tape::addStretch(ArrayRef<double> state, ArrayRef<double> inputs,
                               ArrayRef<double> steps, double seconds) {
  // The gradients are held three times over.
  size_t ofRows =
      3 * rowCount * (layout.species.size() + layout.reactions.size());
  bytes += sizeof(entries.front()) +
           sizeof(double) * (state.size() + inputs.size() + boxCount);
  if (double(bytes) + double(ofRows) * sizeof(double) > 4e9)
    return emitError(
        scenario.loc,
        "the sensitivities would take over 4 GB; ask for a shorter "
        "run, or for fewer boxes or results");
  entries.emplace_back(Stretch{state, inputs, steps, seconds});
  std::get<Stretch>(entries.back()).steps.resize(boxCount);
  return success();
}

void Tape::noteRetry(size_t box, ArrayRef<double> state) {
  auto &stretch = std::get<Stretch>(entries.back());
  stretch.steps[box] = 0;
  size_t width = layout.species.size();
  for (size_t item = box * width; item < (box + 1) * width; ++item)
    if (std::exchange(stretch.state[item], state[item]) != state[item])
      stretch.cleared.push_back(item);
}

void Tape::addScaling(Value species, double factor) {
  entries.emplace_back(Scaling{layout.getIndex(species), factor});
}

void Tape::addOutput(ArrayRef<double> state, ArrayRef<double> air) {
  if (outputCount == 0) {
    start = state;
    peaks.assign(rowCount, {-INFINITY, 0});
  }
  Output output{.time = outputCount++};
  for (size_t box = 0; box < boxCount; ++box) {
    output.conversions.push_back(
        scenario.getMechanismUnit().convert(1.0, *scenario.unit, air[box]));
    for (const Target &target : scenario.targets) {
      double value = 0;
      for (Term member : target.family.members)
        value += output.conversions[box] * member.coefficient *
                 state[box * layout.species.size() +
                       layout.getIndex(member.species)];
      if (auto &peak = peaks[output.values.size()]; value > peak.first)
        peak = {value, output.time};
      output.values.push_back(value);
    }
  }
  bytes += sizeof(double) * (rowCount + boxCount);
  entries.emplace_back(std::move(output));
}

double Tape::getShare(size_t row, size_t time) const {
  ArrayRef<double> times = scenario.outputTimes;
  size_t last = times.size() - 1;
  switch (scenario.targets[row % scenario.targets.size()].kind) {
  case Target::Final:
    return time == last;
  case Target::Peak:
    return time == peaks[row].second;
  case Target::Mean:
    // The trapezoidal rule.
    return (times[std::min(time + 1, last)] - times[time ? time - 1 : 0]) /
           (2 * times[last]);
  }
  llvm_unreachable("unknown target");
}

void Tape::reverse(const Output &output) {
  for (size_t row = 0; row < rowCount; ++row) {
    double share = getShare(row, output.time);
    results[row].value += share * output.values[row];
    for (Term member :
         scenario.targets[row % scenario.targets.size()].family.members)
      byState[row * layout.species.size() + layout.getIndex(member.species)] +=
          share * output.conversions[row / scenario.targets.size()] *
          member.coefficient;
  }
}

LogicalResult Tape::reverse(Stretch &stretch, const Engine &engine,
                            const chem_options &options) {
  if (llvm::all_of(byState, [](double weight) { return weight == 0; }))
    return success();
  int64_t targets = scenario.targets.size(), width = layout.species.size(),
          parameters = engine.count(CHEM_DERIVATIVE_PARAMETERS);
  std::vector<double> gradients(rowCount * parameters);
  chem_cells cells{.size = sizeof(chem_cells),
                   .count = int64_t(boxCount),
                   .concentrations = {stretch.state.data(), width, 1},
                   .inputs = {stretch.inputs.data(), 0, 1},
                   .step = {stretch.steps.data(), 1, 1}};
  chem_derivatives costs{.size = sizeof(chem_derivatives),
                         .count = targets,
                         .seeds = {byState.data(), targets * width, 1},
                         .seed_stride = width,
                         .results = {gradients.data(), targets * parameters, 1},
                         .result_stride = parameters};
  if (int status =
          engine.adjoint(&cells, stretch.seconds, &costs, &options, nullptr))
    return emitError(UnknownLoc::get(scenario.loc.getContext()))
           << "the sensitivities cannot be computed: "
           << (status == CHEM_CELLS_FAILED ? "a derivative is not finite"
                                           : getStatusName(status));

  size_t reactions = layout.reactions.size();
  for (size_t row = 0; row < rowCount; ++row) {
    const double *gradient = &gradients[row * parameters];
    // A fixed species also passes through the stretch as it is.
    for (int64_t species = 0; species < width; ++species) {
      double &weight = byState[row * width + species];
      weight =
          gradient[species] + (species < layout.integratedCount ? 0 : weight);
    }
    for (size_t reaction = 0; reaction < reactions; ++reaction)
      byReaction[row * reactions + reaction] += gradient[width + reaction];
  }
  for (size_t item : stretch.cleared)
    for (int64_t target = 0; target < targets; ++target)
      byState[(item / width * targets + target) * width + item % width] = 0;
  return success();
}

FailureOr<std::vector<Results::Sensitivity>>
Tape::reverse(const Engine &engine, const chem_options &options) {
  size_t width = layout.species.size(), reactions = layout.reactions.size();
  byState.assign(rowCount * width, 0);
  byReaction.assign(rowCount * reactions, 0);
  results.resize(rowCount);
  for (auto &entry : llvm::reverse(entries)) {
    if (auto *output = std::get_if<Output>(&entry))
      reverse(*output);
    else if (auto *scaling = std::get_if<Scaling>(&entry))
      for (size_t row = 0; row < rowCount; ++row)
        byState[row * width + scaling->species] *= scaling->factor;
    else if (failed(reverse(std::get<Stretch>(entry), engine, options)))
      return failure();
  }

  for (auto [row, result] : llvm::enumerate(results)) {
    for (const Cause &cause : model.causes) {
      double &change = result.changes.emplace_back();
      for (unsigned reaction : cause.reactions)
        change += byReaction[row * reactions + reaction];
      if (!cause.initial)
        continue;
      size_t species = layout.getIndex(SpeciesOp(cause.initial));
      change = byState[row * width + species] *
               start[row / scenario.targets.size() * width + species];
    }
  }
  return std::move(results);
}
