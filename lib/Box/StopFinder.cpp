//===- StopFinder.cpp - How far the solver can be left alone --------------===//

#include "StopFinder.h"

#include "chem/Support/Numbers.h"
#include "chem/Transforms/Rewrites.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

//===----------------------------------------------------------------------===//
// What to watch
//===----------------------------------------------------------------------===//

namespace {
/// What a value depends on.
struct Dependence {
  bool onTime = false;
  /// On a concentration that changes, or that differs between boxes.
  bool onState = false;
  /// On both, and not just as a sum or product of parts that have one each.
  bool isEntangled = false;
};

/// The first reaction that needs a value.
struct Use {
  unsigned reaction;
  /// The highest power of a concentration that may multiply the value.
  double order;
};
} // namespace

/// Whether the result can have a bump in time that no operand has.
static bool canMakeBumps(OpOperand &operand) {
  Operation *op = operand.getOwner();
  if (isa<arith::DivFOp>(op))
    return operand.getOperandNumber() == 1;
  return !isa<arith::AddFOp, arith::SubFOp, arith::MulFOp, arith::NegFOp,
              arith::SelectOp, arith::AndIOp, arith::OrIOp, arith::XOrIOp>(op);
}

static DenseMap<Value, Dependence>
findDependences(MechanismOp mechanism, Value clock,
                function_ref<bool(SpeciesOp)> isSwept) {
  DenseMap<Value, Dependence> dependences;
  for (Operation &op : *mechanism.getBody()) {
    if (op.getNumResults() != 1 || isa<SpeciesOp>(op))
      continue;
    Dependence found;
    if (auto read = dyn_cast<ConcentrationOp>(op)) {
      SpeciesOp species = read.getSpeciesOp();
      found.onTime = read.getSpecies() == clock;
      found.onState =
          !found.onTime && (species.isIntegrated() || isSwept(species));
    }
    bool bendsTime = false;
    for (OpOperand &operand : op.getOpOperands()) {
      Dependence given = dependences.lookup(operand.get());
      found.onTime |= given.onTime;
      found.onState |= given.onState;
      found.isEntangled |= given.isEntangled;
      bendsTime |= given.onTime && canMakeBumps(operand) &&
                   (given.onState || !isa<arith::DivFOp>(op));
    }
    found.isEntangled |= bendsTime && found.onState;
    dependences[op.getResult(0)] = found;
  }
  return dependences;
}

StopFinder::StopFinder(const Scenario &scenario, const Model &model,
                       const chem_options &options)
    : scenario(scenario), layout(scenario.mechanism),
      samplesEnd(getMethods()[options.method].endSample.empty()),
      lastPaceCheck(scenario.begin) {
  if (!model.clock)
    return;
  auto getTightest = [&](const double *tolerances) {
    return *std::min_element(tolerances, tolerances + layout.integratedCount);
  };
  tolerance = std::max(getTightest(options.species_rtol) / 10, 1e-12);
  double atol = getTightest(options.species_atol);

  OwningOpRef<MechanismOp> mechanism = layout.mechanism.clone();
  eraseFactorization(*mechanism);
  expandRateLaws(*mechanism);
  removeRedundantValues(*mechanism);
  Layout copy(*mechanism);
  Value clock = copy.species[layout.getIndex(SpeciesOp(model.clock))];
  DenseMap<Value, Dependence> dependences =
      findDependences(*mechanism, clock, [&](SpeciesOp species) {
        SpeciesOp own = layout.species[copy.getIndex(species)];
        return model.factors.contains(own) || scenario.isSwept(own);
      });

  // Watched are the last values that follow time alone, and entangled rates.
  llvm::MapVector<Value, Use> timeUses, stateUses;
  DenseSet<Value> seen;
  for (auto [index, reaction] : llvm::enumerate(copy.reactions)) {
    Use use{unsigned(index), 0};
    for (double order : reaction.getOrders())
      use.order += order;
    if (dependences.lookup(reaction.getRate()).isEntangled)
      stateUses.try_emplace(reaction.getRate(), use);
    for (SmallVector<Value> pending{reaction.getRate()}; !pending.empty();) {
      Value value = pending.pop_back_val();
      Dependence dependence = dependences.lookup(value);
      if (dependence.onTime && !dependence.onState) {
        Use &first = timeUses.try_emplace(value, use).first->second;
        // The rest of the formula is taken to be of second order at most.
        first.order = std::max(
            first.order, use.order + (value == reaction.getRate() ? 0 : 2));
      } else if (dependence.onTime && seen.insert(value).second) {
        llvm::append_range(pending, value.getDefiningOp()->getOperands());
      }
    }
  }

  // No concentration is above 1e20 molecules/cm3, which is air at 4 atm.
  const AmountUnit &unit = scenario.getMechanismUnit();
  double densest = (unit.isMixingRatio ? 1 : 1e20) / unit.size;
  DenseMap<Value, unsigned> indices;
  auto addWatches = [&](auto &uses, std::vector<Watch> &watches) {
    DenseSet<Value> needed(llvm::from_range, uses.keys());
    for (Operation &op : llvm::reverse(*mechanism->getBody()))
      if (op.getNumResults() == 1 && needed.contains(op.getResult(0)) &&
          !isa<ConcentrationOp>(op))
        needed.insert_range(op.getOperands());
    for (Operation &op : *mechanism->getBody())
      if (op.getNumResults() == 1 && needed.contains(op.getResult(0)))
        addNode(&op, copy, clock, indices);
    for (auto [value, use] : uses)
      watches.push_back(
          {indices.at(value), use.reaction,
           atol / (100 * *scenario.duration * std::pow(densest, use.order)),
           value == copy.reactions[use.reaction].getRate()});
  };
  addWatches(timeUses, timeWatches);
  timeNodeCount = nodes.size();
  addWatches(stateUses, stateWatches);
}

void StopFinder::addNode(Operation *op, const Layout &copy, Value clock,
                         DenseMap<Value, unsigned> &indices) {
  if (!indices.try_emplace(op->getResult(0), nodes.size()).second)
    return;
  Node &node = nodes.emplace_back();
  Course &course = courses.emplace_back();
  if (auto real = dyn_cast<arith::ConstantFloatOp>(op)) {
    node.kind = Node::Constant;
    course = Course::getConstant(real.value().convertToDouble());
  } else if (auto logical = dyn_cast<arith::ConstantIntOp>(op)) {
    node.kind = Node::Constant;
    course = Course::getConstant(logical.value() != 0);
  } else if (auto input = dyn_cast<InputOp>(op)) {
    node = {Node::Input, {copy.getIndex(input)}};
  } else if (auto read = dyn_cast<ConcentrationOp>(op)) {
    node = {read.getSpecies() == clock ? Node::Clock : Node::Concentration,
            {copy.getIndex(read.getSpecies())}};
  } else {
    node.operands.fill(indices.at(op->getOperand(0)));
    for (auto [index, operand] : llvm::zip(node.operands, op->getOperands()))
      index = indices.at(operand);
    node.rule = getCourseRule(op);
    if (op->hasAttr(Model::rangeNote))
      node.rule = [keep = isa<arith::MaximumFOp>(op) ? keepAbove : keepBelow](
                      const Course &x, const Course &limit, const Course &) {
        return keep(x, limit.start);
      };
  }
}

//===----------------------------------------------------------------------===//
// Whether a value is plain
//===----------------------------------------------------------------------===//

void StopFinder::evaluate(unsigned index, double end) {
  const Node &node = nodes[index];
  Course &course = courses[index];
  auto [x, y, z] = node.operands;
  switch (node.kind) {
  case Node::Constant:
    return;
  case Node::Clock:
    course = Course::getClock(end - now);
    break;
  case Node::Input:
    course = Course::getConstant(inputs[x]);
    break;
  case Node::Concentration:
    course = Course::getConstant(concentrations[x]);
    break;
  case Node::Formula:
    course = node.rule(courses[x], courses[y], courses[z]);
    break;
  }
  if (!course.base && !course.isConstant) {
    course.base = &course;
    course.factor = 1;
    course.offset = 0;
  }
}

bool StopFinder::isPlain(const Watch &watch, double end) const {
  const Course &course = courses[watch.node];
  if (course.isConstant)
    return true;
  // Either a branch leaves such a value out, or the solver fails on it.
  if (!std::isfinite(course.start) || !std::isfinite(course.end))
    return !std::isfinite(course.start) && !std::isfinite(course.end);

  // What a very short stretch hides counts for less.
  double share = std::max(
      tolerance,
      std::min(tolerance * (latest - now) / (100 * (end - now)), 1e-3));
  double allowed =
      share * std::max(std::abs(course.start), std::abs(course.end)) +
      1e-9 * course.summed + watch.negligible;
  if (course.value.getWidth() <= allowed)
    return true;
  if (!course.isSmooth())
    return false;
  // What bends one way is farthest from its tangent at the end of a step. An
  // earlier sample tells as much only if the curvature is about the same.
  Interval curvature = course.curvature;
  bool bendsOneWay = curvature.low >= 0 || curvature.high <= 0;
  bool isEven = curvature.getLargest() <= 8 * curvature.getSmallest();
  bool isParabola = curvature.getWidth() / 8 <= allowed;
  return (samplesEnd ? bendsOneWay : isEven) || isParabola;
}

bool StopFinder::isPlainUntil(Watch &watch, double end) {
  if (watch.needed.empty()) {
    llvm::SetVector<unsigned> found;
    found.insert(watch.node);
    for (size_t next = 0; next < found.size(); ++next)
      if (const Node &node = nodes[found[next]]; node.kind == Node::Formula)
        found.insert_range(node.operands);
    watch.needed.assign(found.begin(), found.end());
    llvm::sort(watch.needed);
  }
  for (unsigned node : watch.needed)
    evaluate(node, end);
  return isPlain(watch, end);
}

//===----------------------------------------------------------------------===//
// The search
//===----------------------------------------------------------------------===//

/// About the latest time up to `end` until which the value is plain, or `now`
/// if it is not even plain for the `shortest` time.
double StopFinder::shorten(Watch &watch, double end, double shortest) {
  double good = now, bad = end;
  bool isSwitchAhead = false;
  for (double trial = end; true;) {
    if (isPlainUntil(watch, trial)) {
      good = trial;
    } else {
      bad = trial;
      isSwitchAhead = !courses[watch.node].isSmooth();
    }
    if (good == now) {
      if (bad <= now + shortest)
        return now;
      trial = now + std::max((bad - now) / 4, shortest);
      continue;
    }
    // A switch is worth finding exactly, or each stop would halve the way.
    trial = good + (bad - good) / 2;
    if (bad - good <= (isSwitchAhead ? shortest / 2 : (good - now) / 4) ||
        trial == good || trial == bad)
      return good;
  }
}

StopFinder::Stretch StopFinder::followTime(double limit) {
  // Rounding blurs a switch, the more so the slower its condition is crossed.
  double duration = *scenario.duration;
  double shortest = std::max({1e-14 * std::abs(now), 1e-20 * duration,
                              std::min(2 * lastSwitch, 1e-8 * duration)});
  lastSwitch = 0;
  culprit = nullptr;

  for (unsigned node = 0; node < timeNodeCount; ++node)
    evaluate(node, limit);
  SmallVector<Watch *> suspects;
  for (Watch &watch : timeWatches) {
    if (!isPlain(watch, limit))
      suspects.push_back(&watch);
    const Course &course = courses[watch.node];
    if (watch.isRate && std::min(course.start, course.end) < -course.rounding)
      negativeRate =
          std::min(negativeRate.value_or(watch.reaction), watch.reaction);
  }
  for (Watch *watch : suspects) {
    double end = shorten(*watch, limit, shortest);
    if (end == limit)
      continue;
    culprit = watch;
    if (end == now) {
      lastSwitch = shortest;
      return {std::min(now + shortest, limit), /*isSwitch=*/true};
    }
    limit = end;
  }
  return {limit};
}

std::string StopFinder::describe(const Watch &watch) const {
  return "the rate of '" + layout.getLabel(watch.reaction) + "'";
}

/// Fails as soon as it is clear that the run would take too many stops.
LogicalResult StopFinder::checkPace() {
  constexpr size_t sample = 50'000;
  if (!culprit || ++timeStops % sample != 0)
    return success();
  double covered = now - std::exchange(lastPaceCheck, now);
  double left = scenario.begin + *scenario.duration - now;
  if (double(timeStops) + sample * left / covered <= Scenario::maxStops)
    return success();
  return emitError(layout.reactions[culprit->reaction]->getLoc())
         << describe(*culprit) << " changes so often near "
         << formatRounded(now, 6) << " s that " << Scenario::tooManyStops;
}

/// Takes the concentrations as they are now, in each box. Those may chase a
/// switch for ever, so the stretches get longer as their number grows.
double StopFinder::followState(double limit, ArrayRef<double> state) {
  double duration = *scenario.duration, end = limit;
  double shortest =
      std::max(1e-14 * std::abs(now),
               duration * std::pow(double(stateStops + 1) * 1e-5, 3));
  for (size_t width = layout.species.size(); !state.empty();
       state = state.drop_front(width)) {
    concentrations = state.take_front(width);
    for (Watch &watch : stateWatches) {
      double plain = shorten(watch, end, shortest);
      if (plain == now && now + shortest < end && shortest > 1e-6 * duration &&
          !std::exchange(hasWarned, true))
        emitWarning(layout.reactions[watch.reaction]->getLoc())
            << describe(watch)
            << " switches with both time and concentrations, too often to "
               "stop each time; from "
            << formatRounded(now, 6) << " s a brief change in it may be missed";
      end = std::min(end, std::max(plain, now + shortest));
    }
  }
  stateStops += end < limit;
  return end;
}

FailureOr<StopFinder::Stretch> StopFinder::findStretch(double now, double limit,
                                                       ArrayRef<double> inputs,
                                                       ArrayRef<double> state) {
  this->now = now;
  this->inputs = inputs;
  latest = limit;
  concentrations = state;
  Stretch stretch = followTime(limit);
  if (failed(checkPace()))
    return failure();
  if (!stretch.isSwitch && !stateWatches.empty())
    stretch.end = followState(stretch.end, state);
  return stretch;
}
