//===- Scenario.cpp - What happens to a box of air ------------------------===//

#include "chem/Box/Scenario.h"

#include "chem/Box/Names.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Spelling.h"

#include "llvm/Support/Format.h"

#include <cmath>
#include <numbers>
#include <random>

using namespace mlir;
using namespace chem;
using namespace chem::box;

/// Each member has its own stream, of a generator that the standard fixes, with
/// a normal number by Box and Muller for every reaction.
std::vector<double> Ensemble::drawFactors(uint32_t member) const {
  std::seed_seq seeds{seed, member};
  std::mt19937_64 generator(seeds);
  auto draw = [&] { return (double(generator() >> 11) + 0.5) * 0x1p-53; };
  std::vector<double> factors;
  for (double uncertainty : uncertainties) {
    double radius = std::sqrt(-2 * std::log(draw()));
    factors.push_back(std::pow(
        uncertainty, radius * std::cos(2 * std::numbers::pi * draw())));
  }
  return factors;
}

double Scenario::getFactor(const Signal &signal, size_t box) const {
  return signal.axis
             ? sweep[*signal.axis].factors[getSweptIndex(box, *signal.axis)]
             : 1;
}

double Scenario::getAir(double time, size_t box) const {
  if (air)
    return getValue(*air, time, box);
  if (!hasAir())
    return NAN;
  return getValue(*pressure, time, box) /
         (getGasConstant(ConcentrationUnit::MoleculesPerCm3) *
          getValue(*temperature, time, box));
}

double Scenario::getAmount(const Signal &signal, double time,
                           size_t box) const {
  double density = getAir(time, box);
  double value =
      signal.kind != Signal::Water
          ? getValue(signal, time, box)
          : getFactor(signal, box) *
                saturation.getVapour(
                    getValue(*temperature, time, box),
                    getValue(dewPoint ? *dewPoint : *temperature, time, box),
                    humidity ? getValue(*humidity, time, box) : 1, density);
  return signal.unit ? signal.unit->convert(value, getMechanismUnit(), density)
                     : value;
}

bool Scenario::isInHeldFamily(Value species) const {
  return llvm::any_of(heldFamilies, [&](const auto &held) {
    return llvm::any_of(held.first.members,
                        [&](Term member) { return member.species == species; });
  });
}

bool Scenario::isSwept(SpeciesOp species) const {
  return llvm::any_of(sweep, [&](const Axis &axis) {
    return llvm::any_of(axis.family.members,
                        [&](Term member) { return member.species == species; });
  });
}

size_t Scenario::getBoxCount() const {
  size_t count = 1;
  for (const Axis &axis : sweep)
    count = llvm::SaturatingMultiply(count, axis.values.size());
  return count;
}

size_t Scenario::getSweptIndex(size_t box, unsigned axis) const {
  for (const Axis &later : llvm::drop_begin(sweep, axis + 1))
    box /= later.values.size();
  return box % sweep[axis].values.size();
}

std::string Scenario::describeBox(size_t box, bool withMember) const {
  std::string text;
  llvm::raw_string_ostream os(text);
  llvm::ListSeparator comma;
  for (auto [index, axis] : llvm::enumerate(sweep)) {
    StringRef name = axis.name;
    name.consume_front("conditions.");
    if (withMember || axis.kind != Axis::Members)
      os << comma << name << llvm::format(" = %g", getSweptValue(box, index))
         << (axis.unit.empty() ? "" : " ") << axis.unit;
  }
  return text;
}

static LogicalResult requireWhatRatesNeed(const Scenario &scenario,
                                          const Layout &layout) {
  std::vector<std::string> conditions, inputs, fixed;
  for (auto [quantity, isGiven] :
       {std::pair(Quantity::Temperature, scenario.temperature.has_value()),
        {Quantity::Pressure, scenario.pressure.has_value()},
        {Quantity::Air, scenario.hasAir()},
        {Quantity::Zenith, scenario.zenith.has_value()}})
    if (layout.isNeeded(quantity) && !isGiven)
      conditions.push_back(stringifyQuantity(quantity).str());
  Names known(scenario);
  for (auto &[value, name] : known.inputNames)
    if (layout.isNeeded(value) && !scenario.inputs.contains(value))
      inputs.push_back(name);

  // A fixed species without a value must not be reported as 0 either.
  DenseSet<Value> shown;
  for (const Family &family : scenario.outputs)
    for (Term member : family.members)
      shown.insert(member.species);
  for (SpeciesOp species : layout.species)
    if (!species.isIntegrated() && !species.getInitial() &&
        (layout.isNeeded(species) || shown.contains(species)) &&
        !scenario.initial.contains(species) &&
        !scenario.held.contains(species) && !scenario.isSwept(species))
      fixed.push_back(species.getName().str());

  bool isComplete = true;
  for (auto [key, names] : {std::pair("conditions", &conditions),
                            {"inputs", &inputs},
                            {"held", &fixed}}) {
    if (names->empty())
      continue;
    isComplete = false;
    emitError(scenario.loc) << "the run needs " << listNames(*names)
                            << ", which a scenario gives under '" << key << "'";
  }
  return success(isComplete);
}

static LogicalResult chooseOutputTimes(Scenario &scenario) {
  std::vector<double> &times = scenario.outputTimes;
  double duration = *scenario.duration;
  if (times.empty()) {
    double interval = scenario.interval.value_or(duration / 100);
    // The last is the end itself, even if rounding puts it a little earlier.
    double count = std::ceil(duration / interval * (1 - 1e-12));
    if (!(count <= 1e7))
      return emitError(scenario.loc,
                       "the run has over 10 million output times");
    for (unsigned i = 1; i < count; ++i)
      times.push_back(i * interval);
  }
  llvm::erase_if(times, [&](double t) { return t <= 0 || t >= duration; });
  times.insert(times.begin(), 0);
  times.push_back(duration);
  return success();
}

/// Tables are counted as they are read.
static LogicalResult requireFewStops(const Scenario &scenario) {
  auto stopsTooOften = [&](const Signal &signal) {
    return (signal.kind == Signal::SolarCosine ||
            signal.kind == Signal::KppSun) &&
           signal.countPieces(*scenario.duration) > Scenario::maxStops;
  };
  if ((scenario.zenith && stopsTooOften(*scenario.zenith)) ||
      llvm::any_of(scenario.inputs.values(), stopsTooOften))
    return emitError(scenario.loc) << "the run is so long that, for the sun, "
                                   << Scenario::tooManyStops;
  // Such times would be rounded by a noticeable part of their distance.
  if (scenario.outputTimes[1] < 1e-12 * std::abs(scenario.begin))
    return emitError(scenario.loc,
                     "the output times are too close for so late a start");
  return success();
}

void box::listAllSpecies(Scenario &scenario) {
  for (auto species : scenario.mechanism.getOps<SpeciesOp>())
    if (species.isIntegrated() || (species.getKind() == SpeciesKind::Unused &&
                                   (scenario.initial.contains(species) ||
                                    scenario.emissions.contains(species) ||
                                    scenario.fluxes.contains(species))))
      scenario.outputs.push_back({species.getName().str(), {{species}}});
}

LogicalResult box::completeScenario(Scenario &scenario, bool wantsBudgets) {
  Layout layout(scenario.mechanism);
  if (!scenario.duration)
    return emitError(UnknownLoc::get(scenario.loc.getContext()),
                     "the mechanism does not say how long to run; give "
                     "--scenario, or --cells");
  if (scenario.outputs.empty())
    listAllSpecies(scenario);
  if (failed(requireWhatRatesNeed(scenario, layout)) ||
      failed(chooseOutputTimes(scenario)) || failed(requireFewStops(scenario)))
    return failure();

  if (wantsBudgets && scenario.budgets.empty())
    for (const Family &family : scenario.outputs)
      if (llvm::all_of(family.members, [&](Term member) {
            return scenario.isIntegrated(member.getSpeciesOp());
          }))
        scenario.budgets.push_back(family);

  std::vector<std::string> zero;
  for (SpeciesOp species :
       ArrayRef(layout.species).take_front(layout.variableCount))
    if (!species.getInitial() && !scenario.initial.contains(species) &&
        !scenario.held.contains(species) && !scenario.isSwept(species))
      zero.push_back(species.getName().str());
  if (!zero.empty())
    emitRemark(UnknownLoc::get(scenario.loc.getContext()))
        << "species without an initial value start from 0: " << listNames(zero);
  return success();
}
