//===- BuildModel.cpp - Writes a scenario into its mechanism --------------===//
//
// The solver knows no time, so time becomes a species that is made at a rate of
// one. A condition is a polynomial of that clock, whose coefficients are
// inputs. The solver thus follows the conditions within each step, with their
// derivatives in the Jacobian and under its error control. And the scenario's
// numbers stay out of the code, which is not compiled again when they change.
// What a step's samples could miss is left to the StopFinder.
//
//===----------------------------------------------------------------------===//

#include "Probes.h"

#include "chem/Analysis/Equation.h"
#include "chem/Box/Model.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/Notes.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"
#include "chem/Transforms/Rewrites.h"

#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::box;

constexpr StringLiteral airLabel = "air density";

namespace {
class ModelBuilder {
public:
  explicit ModelBuilder(Scenario &scenario)
      : scenario(scenario), mechanism(scenario.mechanism), layout(mechanism),
        builder(mechanism.getLoc(), mechanism.getContext()) {}
  Model build();

private:
  struct Followed {
    Real value;
    /// Per second; only of a signal of straight lines.
    std::optional<Real> slope;
  };

  Real addInput();
  Real addFactor(SpeciesOp &holder);
  Real sweep(Real value, const Signal &signal);
  Real keepWithin(Real value, Real least, Real greatest);
  Followed follow(const Signal &signal);
  Real followSun(const Signal &signal);
  Real followKppSun(const Signal &signal);
  Real followWater();
  Real followLightScale();
  Real getValue(const Signal &signal, const AmountUnit &unit);
  Real getValue(const Signal &signal) {
    return getValue(signal, scenario.getMechanismUnit());
  }
  std::string makeSpeciesName(StringRef stem);
  /// Returns its index.
  unsigned addReaction(StringRef label, ArrayRef<Term> reactants,
                       ArrayRef<Term> products, Value rate);

  void reviveUnusedSpecies();
  void followConditions();
  void replaceHostValues();
  void scaleRates();
  void listCauses();
  void addExchanges();
  void holdFamilies();
  void addClock();
  void addCounters();
  void inlineRules();

  Scenario &scenario;
  MechanismOp mechanism;
  /// The mechanism as it was given.
  Layout layout;
  ImplicitLocOpBuilder builder;
  Model model;

  llvm::StringSet<> speciesNames;
  unsigned inputCount = 0, speciesCount = 0;
  /// `air` is in molecules/cm3, and `thinning` is -d ln(air) / dt.
  std::optional<Real> clock, temperature, pressure, air, zenith, solarCosine,
      thinning, water, lightScale;
  /// Stands for what the scenario does not give, and so no rate needs.
  Value unneeded;
  std::vector<ReactionOp> exchanges;
};
} // namespace

std::string ModelBuilder::makeSpeciesName(StringRef stem) {
  std::string name;
  do
    name = (stem + " " + Twine(++speciesCount)).str();
  while (speciesNames.contains(name));
  return name;
}

unsigned ModelBuilder::addReaction(StringRef label, ArrayRef<Term> reactants,
                                   ArrayRef<Term> products, Value rate) {
  auto atEnd =
      ImplicitLocOpBuilder::atBlockEnd(builder.getLoc(), mechanism.getBody());
  exchanges.push_back(
      ReactionOp::create(atEnd, label, reactants, products, rate));
  return layout.reactions.size() + exchanges.size() - 1;
}

Real ModelBuilder::addInput() {
  return {builder,
          InputOp::create(builder, builder.getF64Type(),
                          builder.getStringAttr("box " + Twine(++inputCount)),
                          nullptr, nullptr)};
}

Real ModelBuilder::addFactor(SpeciesOp &holder) {
  if (!holder) {
    holder = SpeciesOp::create(builder, makeSpeciesName("factor"),
                               SpeciesKind::Fixed);
    model.factors.insert(holder);
  }
  return {builder, ConcentrationOp::create(builder, holder)};
}

Real ModelBuilder::sweep(Real value, const Signal &signal) {
  return signal.axis ? value * addFactor(model.axisFactors[*signal.axis])
                     : value;
}

/// A line that ends at 0 may end just below it, by rounding.
Real ModelBuilder::keepWithin(Real value, Real least, Real greatest) {
  Real above = maximum(value, least), within = minimum(above, greatest);
  for (Value limited : {above, within})
    limited.getDefiningOp()->setAttr(Model::rangeNote, builder.getUnitAttr());
  return within;
}

ModelBuilder::Followed ModelBuilder::follow(const Signal &signal) {
  model.feeds.push_back({signal, signal.getTermCount(), signal.getRange()});
  SmallVector<Real> terms;
  while (terms.size() < signal.getTermCount())
    terms.push_back(addInput());
  if (terms.size() > 1 && !clock)
    clock.emplace(builder, InputOp::create(builder, builder.getF64Type(),
                                           builder.getStringAttr("box time"),
                                           nullptr, nullptr));
  Real value = terms.back();
  for (Real term : llvm::drop_begin(llvm::reverse(terms)))
    value = term + *clock * value;
  if (terms.size() > 1) {
    Real least = addInput(), greatest = addInput();
    value = keepWithin(value, least, greatest);
  }
  return {value, terms.size() == 2 ? std::optional(terms[1]) : std::nullopt};
}

Real ModelBuilder::followSun(const Signal &signal) {
  auto parameter = [&](unsigned index) {
    return follow(Signal::getConstant(signal.values[index])).value;
  };
  Real l = parameter(0), m = parameter(1), n = parameter(2);
  Value isDay = compare(arith::CmpFPredicate::OGT, *solarCosine,
                        l.like(scenario.leastCosine));
  Real cosine = choose(isDay, *solarCosine, l.like(1.0));
  return choose(isDay, l * exponential(m * logarithm(cosine) - n / cosine),
                l.like(0.0));
}

/// `(1 + cos(pi u^2)) / 2`, with u from -1 at sunrise to 1 at sunset. As a
/// square it cannot be negative, and keeps its digits at both ends.
Real ModelBuilder::followKppSun(const Signal &signal) {
  Real passed = follow(signal).value;
  Real root =
      (2 * std::numbers::pi * passed * (1 - passed)).apply<math::SinOp>();
  return keepWithin(root * root, root.like(0.0), root.like(1.0));
}

Real ModelBuilder::followWater() {
  if (!water)
    water = scenario.saturation.getVapour(
        *temperature,
        scenario.dewPoint ? getValue(*scenario.dewPoint) : *temperature,
        scenario.humidity ? getValue(*scenario.humidity) : air->like(1.0),
        *air);
  return *water;
}

Real ModelBuilder::followLightScale() {
  if (lightScale)
    return *lightScale;
  lightScale = getValue(*scenario.lightScale);
  if (const std::optional<Signal> &reference = scenario.lightReference) {
    Real computed = getValue(*reference);
    if (reference->kind == Signal::Sunlit) {
      double overhead = reference->values[0] * std::exp(-reference->values[2]);
      // What is scaled is 0 by night, and must stay so.
      double least = std::max(scenario.leastLightShare * overhead, 1e-100);
      computed = maximum(computed, getValue(Signal::getConstant(least)));
    }
    lightScale = maximum(*lightScale, 0) / computed;
  }
  return *lightScale;
}

Real ModelBuilder::getValue(const Signal &signal, const AmountUnit &unit) {
  if (signal.kind == Signal::KppSun)
    return sweep(followKppSun(signal), signal);
  // The module's photolysis frequencies have no value from 90 degrees on.
  if (signal.kind == Signal::McmZenith)
    return sweep(minimum(*zenith, 89.5) * radiansPerDegree, signal);
  Real value = signal.kind == Signal::Sunlit  ? followSun(signal)
               : signal.kind == Signal::Water ? followWater()
                                              : follow(signal).value;
  value = sweep(value, signal);
  if (signal.kind == Signal::Water && !signal.unit) {
    // SPACK's molar masses of water and of dry air.
    Real share = value / *air;
    return 18 * share / (29 - 11 * share);
  }
  if (signal.isScaledLight && scenario.lightScale)
    value = value * followLightScale();
  // Without air, the scenario has only units that need none.
  return signal.unit ? signal.unit->convert(value, unit, air.value_or(value))
                     : value;
}

/// A species that no reaction has is still a tracer if the scenario names it.
void ModelBuilder::reviveUnusedSpecies() {
  auto revive = [](Value value) {
    if (auto species = value.getDefiningOp<SpeciesOp>();
        species.getKind() == SpeciesKind::Unused)
      species.setKind(SpeciesKind::Variable);
  };
  for (const Signals *signals :
       {&scenario.emissions, &scenario.losses, &scenario.background,
        &scenario.deposition, &scenario.fluxes})
    llvm::for_each(signals->keys(), revive);
  for (auto species : scenario.mechanism.getOps<SpeciesOp>())
    if (species.getKind() == SpeciesKind::Unused &&
        species->hasAttr(notes::declaredFixed) &&
        (species.getInitial() || scenario.initial.contains(species)))
      species.setKind(SpeciesKind::Fixed);
  llvm::for_each(scenario.initial.keys(), revive);
  for (const auto &[time, values] : scenario.resets)
    llvm::for_each(values.keys(), revive);
  for (const auto &[time, injection] : scenario.injections)
    revive(injection.first);
  for (const auto &[family, total] : scenario.heldFamilies)
    for (Term member : family.members)
      revive(member.species);
  for (const Family &family :
       llvm::concat<Family>(scenario.outputs, scenario.budgets))
    for (Term member : family.members)
      revive(member.species);
  for (const Target &target : scenario.targets)
    for (Term member : target.family.members)
      revive(member.species);
  for (const Axis &axis : scenario.sweep)
    for (Term member : axis.family.members)
      revive(member.species);
}

void ModelBuilder::followConditions() {
  // `power` is that of the quantity in the density of air.
  auto followPart = [&](const std::optional<Signal> &signal,
                        double power) -> std::optional<Real> {
    if (!signal)
      return std::nullopt;
    auto [value, slope] = follow(*signal);
    if (slope && power != 0) {
      Real part = -power * *slope / value;
      thinning = thinning ? *thinning + part : part;
    }
    return sweep(value, *signal);
  };
  bool isIdealGas = !scenario.air && scenario.hasAir();
  temperature = followPart(scenario.temperature, isIdealGas ? -1 : 0);
  pressure = followPart(scenario.pressure, isIdealGas ? 1 : 0);
  air = followPart(scenario.air, 1);
  if (isIdealGas)
    air = *pressure /
          (getGasConstant(ConcentrationUnit::MoleculesPerCm3) * *temperature);

  if (!scenario.zenith)
    return;
  Real value = sweep(follow(*scenario.zenith).value, *scenario.zenith);
  if (scenario.zenith->kind != Signal::SolarCosine) {
    zenith = value;
    solarCosine = (value * radiansPerDegree).apply<math::CosOp>();
    return;
  }
  // The arc cosine has no slope at 1, and no value beyond it.
  constexpr double limit = 1 - 1e-15;
  solarCosine = value;
  zenith = maximum(minimum(value, limit), -limit).apply<math::AcosOp>() /
           radiansPerDegree;
}

void ModelBuilder::replaceHostValues() {
  SmallVector<std::pair<Operation *, std::optional<Real>>> replacements;
  for (auto op : llvm::to_vector(mechanism.getOps<EnvironmentOp>())) {
    Quantity quantity = op.getQuantity();
    std::optional<Real> value = quantity == Quantity::Temperature ? temperature
                                : quantity == Quantity::Pressure  ? pressure
                                : quantity == Quantity::Air       ? air
                                                                  : zenith;
    if (value && quantity == Quantity::Air &&
        mechanism.getUnit() == ConcentrationUnit::MolPerM3)
      value = *value / scenario.getMechanismUnit().size;
    replacements.emplace_back(op, value);
  }
  auto replaceInput = [&](Operation *op, const AmountUnit *unit) {
    auto *given = scenario.inputs.find(op->getResult(0));
    std::optional<Real> value;
    if (given != scenario.inputs.end())
      value =
          getValue(given->second, unit ? *unit : scenario.getMechanismUnit());
    replacements.emplace_back(op, value);
  };
  for (InputOp op : layout.inputs)
    replaceInput(op, AmountUnit::find(op.getUnit().value_or("")));
  for (HostCoefficientOp op : layout.hostCoefficients)
    replaceInput(op, nullptr);
  scenario.inputs.clear();

  for (auto &[species, signal] : scenario.held) {
    auto op = species.getDefiningOp<SpeciesOp>();
    op.setKind(SpeciesKind::Fixed);
    op.removeInitialAttr();
    op.getRuleMutable().assign(getValue(signal));
  }

  for (auto [op, value] : replacements) {
    op->getResult(0).replaceAllUsesWith(value ? *value : unneeded);
    op->erase();
  }
}

void ModelBuilder::scaleRates() {
  auto scale = [&](unsigned index, Real factor) {
    ReactionOp reaction = layout.reactions[index];
    ImplicitLocOpBuilder above(reaction.getLoc(), reaction);
    Real own(above, Value(factor));
    if (Value stated = reaction.getStated())
      reaction.getStatedMutable().assign(own.like(stated) * own);
    reaction.getRateMutable().assign(own.like(reaction.getRate()) * own);
  };
  for (auto [reaction, axis] : scenario.sweptRates)
    scale(reaction, addFactor(model.axisFactors[axis]));
  if (scenario.ensemble)
    for (auto [reaction, uncertainty] :
         llvm::enumerate(scenario.ensemble->uncertainties))
      if (uncertainty != 1)
        scale(reaction, addFactor(model.randomFactors[reaction]));
}

/// Those that the mechanism itself has.
void ModelBuilder::listCauses() {
  if (scenario.targets.empty())
    return;
  for (auto [index, reaction] : llvm::enumerate(layout.reactions))
    model.causes.push_back({"reaction",
                            layout.getLabel(index),
                            formatEquation(reaction),
                            {unsigned(index)}});
  for (SpeciesOp species : Layout(mechanism).species)
    if (!model.factors.contains(species))
      model.causes.push_back({.kind = "initial",
                              .name = species.getName().str(),
                              .initial = species});
}

void ModelBuilder::addExchanges() {
  auto addCause = [&](StringRef kind, Value species, unsigned reaction) {
    model.causes.push_back(
        {.kind = kind,
         .name = species.getDefiningOp<SpeciesOp>().getName().str(),
         .reactions = {reaction}});
    return reaction;
  };
  for (auto &[species, signal] : scenario.emissions)
    addCause("emission", species,
             addReaction("emission", {}, {{species}}, getValue(signal)));
  for (auto &[species, signal] : scenario.losses)
    addCause("loss", species,
             addReaction("loss", {{species}}, {}, getValue(signal)));
  if (!scenario.deposition.empty() || !scenario.fluxes.empty()) {
    Real height = getValue(*scenario.mixingHeight);
    for (auto &[species, signal] : scenario.fluxes)
      addCause("flux", species,
               addReaction("flux", {}, {{species}}, getValue(signal) / height));
    for (auto &[species, signal] : scenario.deposition)
      addCause("deposition", species,
               addReaction("deposition", {{species}}, {},
                           getValue(signal) / height));
  }

  std::vector<SpeciesOp> variables;
  for (auto op : mechanism.getOps<SpeciesOp>())
    if (op.getKind() == SpeciesKind::Variable)
      variables.push_back(op);
  if (scenario.dilution) {
    Real rate = getValue(*scenario.dilution);
    Cause dilution{"dilution"};
    for (SpeciesOp species : variables)
      dilution.reactions.push_back(
          addReaction("dilution", {{species}}, {}, rate));
    for (auto &[species, signal] : scenario.background)
      dilution.reactions.push_back(addCause(
          "background", species,
          addReaction("dilution", {}, {{species}}, rate * getValue(signal))));
    model.causes.push_back(dilution);
  }

  if (!scenario.expands || scenario.getMechanismUnit().isMixingRatio)
    return;
  model.expanding = variables;
  if (thinning)
    for (SpeciesOp species : variables)
      addReaction(airLabel, {{species}}, {}, *thinning);
}

/// All members gain or lose in proportion, so fast that the total is off by
/// only its own change in a millisecond.
void ModelBuilder::holdFamilies() {
  constexpr double rate = 1e3; // 1/s
  for (const auto &[family, signal] : scenario.heldFamilies) {
    Real wanted = getValue(signal);
    // Below the species, which it reads.
    auto atEnd =
        ImplicitLocOpBuilder::atBlockEnd(builder.getLoc(), mechanism.getBody());
    Real total(atEnd, -0.0);
    for (Term member : family.members)
      total = total +
              member.coefficient *
                  Real(atEnd, ConcentrationOp::create(atEnd, member.species));
    Real loss = rate * (total - Real(atEnd, Value(wanted))) / total;
    for (Term member : family.members)
      addReaction("held", {{member.species}}, {}, loss);
  }
}

void ModelBuilder::addClock() {
  if (!clock)
    return;
  auto time = Value(*clock).getDefiningOp<InputOp>();
  ReactionOp ticking = integrateTime(time, makeSpeciesName("clock"));
  model.clock = ticking.getProductTerms().front().getSpeciesOp();
  model.internalSpecies.insert(model.clock);
  time.erase();
}

/// A counting product integrates its reaction's flux by the very steps that the
/// species take, so a budget closes to rounding at any tolerance.
void ModelBuilder::addCounters() {
  DenseMap<Value, SmallVector<std::pair<unsigned, double>, 1>> memberships;
  for (auto [budget, family] : llvm::enumerate(scenario.budgets))
    for (Term member : family.members)
      memberships[member.species].emplace_back(budget, member.coefficient);

  // Calls `book` with a counter for each budget that the reaction changes.
  auto count = [&](ReactionOp reaction,
                   function_ref<void(unsigned, Term)> book) {
    llvm::MapVector<unsigned, double> changes;
    for (Term change : reaction.getNetChanges())
      for (auto [budget, weight] : memberships.lookup(change.species))
        changes[budget] += weight * change.coefficient;
    changes.remove_if([](auto &change) { return change.second == 0; });
    if (changes.empty())
      return;
    auto counter = SpeciesOp::create(builder, makeSpeciesName("counter"),
                                     SpeciesKind::Counting);
    model.internalSpecies.insert(counter);
    countFlux(reaction, counter);
    for (auto [budget, change] : changes)
      book(budget, {counter, change});
  };

  model.processes.resize(scenario.budgets.size());
  for (auto [index, reaction] : llvm::enumerate(layout.reactions)) {
    // Before the counter joins the products.
    std::string equation = formatEquation(reaction);
    count(reaction, [&](unsigned budget, Term counter) {
      model.processes[budget].push_back(
          {layout.getLabel(index), equation, {counter}});
    });
  }
  std::vector<Process> airProcesses(scenario.budgets.size(), {airLabel.str()});
  for (ReactionOp reaction : exchanges)
    count(reaction, [&](unsigned budget, Term counter) {
      StringRef label = *reaction.getLabel();
      std::vector<Process> &processes = model.processes[budget];
      if (label == airLabel)
        return airProcesses[budget].counters.push_back(counter);
      if (processes.empty() || !processes.back().equation.empty() ||
          processes.back().label != label)
        processes.push_back({label.str()});
      processes.back().counters.push_back(counter);
    });
  for (auto [processes, airProcess] : llvm::zip(model.processes, airProcesses))
    llvm::append_values(processes, airProcess, Process{"reset"});
}

/// The rule of a fixed species may not follow the clock, but a rate may.
void ModelBuilder::inlineRules() {
  foldConstantSpecies(mechanism);
  for (auto op :
       llvm::make_early_inc_range(mechanism.getOps<ConcentrationOp>()))
    if (Value rule = op.getSpeciesOp().getRule()) {
      op.replaceAllUsesWith(rule);
      op.erase();
    }
  for (auto species : mechanism.getOps<SpeciesOp>())
    species.getRuleMutable().clear();
}

Model ModelBuilder::build() {
  model.original = mechanism.clone();
  for (auto species : mechanism.getOps<SpeciesOp>())
    speciesNames.insert(species.getName());
  // A mechanism that went through chem-opt has one for its old unknowns.
  for (auto op :
       llvm::make_early_inc_range(mechanism.getOps<FactorizationOp>()))
    op.erase();
  // New values go above this one, and so above all that uses them.
  builder.setInsertionPointToStart(mechanism.getBody());
  unneeded = Real(builder, 0.0);
  builder.setInsertionPointToStart(mechanism.getBody());
  reviveUnusedSpecies();
  followConditions();
  scaleRates();
  Probes probes(scenario, layout);
  replaceHostValues();
  listCauses();
  addExchanges();
  holdFamilies();
  addClock();
  addCounters();
  inlineRules();
  probes.moveTo(model);
  return std::move(model);
}

Model box::buildModel(Scenario &scenario) {
  return ModelBuilder(scenario).build();
}
