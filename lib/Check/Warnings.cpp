//===- Warnings.cpp - Mistakes that parse cleanly -------------------------===//

#include "chem/Check/Warnings.h"

#include "Reactions.h"
#include "chem/Check/Balance.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

#include <cmath>
#include <set>

using namespace mlir;
using namespace chem;

//===----------------------------------------------------------------------===//
// Options
//===----------------------------------------------------------------------===//

/// In the order of `Warning`.
static constexpr StringRef warningNames[] = {
    "fast-rate",       "negative-rate",  "non-finite-rate",    "slow-rate",
    "zero-rate",       "falloff-limits", "duplicate-reaction", "never-made",
    "never-lost",      "unused-species", "negative-yield",     "misspelt-input",
    "used-before-set", "photol-missing", "photol-reactant",    "unbalanced"};
static_assert(std::size(warningNames) == warningCount);

WarningOptions::WarningOptions(bool useDefaults) {
  for (State &state : states)
    state.isOn = useDefaults;
  // Mechanisms switch reactions off, and lump atoms away, on purpose.
  for (Warning warning : {Warning::ZeroRate, Warning::Unbalanced})
    states[size_t(warning)].isOn = false;
  for (Warning warning : {Warning::PhotolMissing, Warning::PhotolReactant})
    states[size_t(warning)].isOn = true;
}

llvm::Error WarningOptions::apply(StringRef flag) {
  StringRef name = flag;
  bool isWanted = !name.consume_front("no-");
  if (name == "error") {
    areAllErrors = isWanted;
    return llvm::Error::success();
  }
  if (name == "all") {
    // `unbalanced` needs compositions, so it has to be asked for by name.
    for (State &state : MutableArrayRef(states).drop_back(isWanted))
      state.isOn = isWanted;
    return llvm::Error::success();
  }
  bool isAboutErrors = name.consume_front("error=");
  const StringRef *found = llvm::find(warningNames, name);
  if (found == std::end(warningNames)) {
    std::string hint = suggestName(name, warningNames);
    return llvm::createStringError(
        "-W" + flag + " names no warning" +
        (hint.empty()
             ? "; the warnings are " + llvm::join(ArrayRef(warningNames), ", ")
             : hint));
  }
  State &state = states[found - warningNames];
  if (isAboutErrors)
    state.isError = isWanted;
  if (isWanted || !isAboutErrors)
    state.isOn = isWanted;
  return llvm::Error::success();
}

//===----------------------------------------------------------------------===//
// Checks
//===----------------------------------------------------------------------===//

/// The largest credible coefficients in molecules, cm3 and s, by order from 1:
/// a bond's frequency of vibration; collisions of polar molecules, some times
/// those of hard spheres; and such a pair that lives long enough to be hit.
static constexpr double fastestCoefficients[] = {1e14, 5e-9, 1e-25};

/// In 1/s: a lifetime of 30,000 years.
static constexpr double slowestLoss = 1e-12;

/// No trace gas is taken to exceed this share of the air.
static constexpr double largestTraceShare = 1e-3;

/// How far apart the limits of a fall-off may be, as a power of ten.
static constexpr double widestFalloff = 6;

namespace {
class Checker {
public:
  Checker(MechanismOp mechanism, const WarningOptions &options);

  LogicalResult run(raw_ostream &summary);

private:
  /// Returns a diagnostic for notes, unless the warning is off.
  std::optional<InFlightDiagnostic> warn(Warning warning, Location loc,
                                         const Twine &message);
  std::optional<InFlightDiagnostic> warn(Warning warning, size_t reaction,
                                         const Twine &predicate) {
    return warn(warning, getReaction(reaction).getLoc(),
                "reaction '" + layout.getLabel(reaction) + "' " + predicate);
  }
  void warnOfSpecies(Warning warning, ArrayRef<SpeciesOp> species,
                     StringRef predicate);
  ReactionOp getReaction(size_t index) const { return layout.reactions[index]; }

  void checkFalloff(size_t reaction, FalloffOp falloff);
  bool checkSign(size_t reaction);
  void checkSpeed(size_t reaction);
  void checkRates();
  void checkDuplicates();
  void checkSpecies();
  void checkNames();
  void checkPhotolysisTable(DictionaryAttr table);
  LogicalResult checkBalance();

  MechanismOp mechanism;
  Layout layout;
  const WarningOptions &options;
  /// With nothing from the host; and in daylight of no particular strength.
  std::vector<Sample> samples, litSamples;
  std::array<size_t, warningCount> counts{};
  size_t unknownRates = 0;
  bool hasErrors = false;
};
} // namespace

Checker::Checker(MechanismOp mechanism, const WarningOptions &options)
    : mechanism(mechanism), layout(mechanism), options(options) {
  // The ground, a hot and a cold day there, and the tropopause.
  constexpr std::pair<double, double> places[] = {
      {298.15, 101325}, {315, 101325}, {250, 101325}, {215, 20000}};
  for (auto [temperature, pressure] : places) {
    Conditions conditions = getOpenAir(temperature, pressure, 30);
    double air = getAirDensity(conditions);
    air /= getMoleculesPerUnit(mechanism.getUnit(), air);
    // Some formats take the bulk gases from the host, as inputs or as species.
    // The water is 0.8% at 298 K, and falls with the cold as saturation does.
    for (StringRef gas : {"M", "N2", "O2", "H2O"})
      conditions.inputs[gas] = conditions.concentrations[gas] =
          air * (gas == "H2O" ? 0.008 * std::exp((temperature - 298.15) / 14)
                              : *getShareOfAir(gas));
    samples.emplace_back(mechanism, conditions);
    for (InputOp input : layout.inputs)
      if (input.getRole() == InputRole::Photolysis)
        conditions.inputs[input.getName()] = 1;
    litSamples.emplace_back(mechanism, conditions);
  }
}

std::optional<InFlightDiagnostic> Checker::warn(Warning warning, Location loc,
                                                const Twine &message) {
  if (!options.isOn(warning))
    return std::nullopt;
  ++counts[size_t(warning)];
  bool isError = options.isError(warning);
  hasErrors |= isError;
  return (isError ? emitError(loc) : emitWarning(loc))
         << message << (isError ? " [-Werror=" : " [-W")
         << warningNames[size_t(warning)] << "]";
}

static std::string formatCoefficient(double value, double order) {
  std::string power = formatRounded(order - 1, 3);
  return formatRounded(value, 3) + (order == 1 ? " 1/s"
                                    : order == 2
                                        ? " cm3/(molecule s)"
                                        : " (cm3/molecule)^" + power + "/s");
}

void Checker::checkFalloff(size_t reaction, FalloffOp falloff) {
  auto getDecades = [&](const Sample &sample) {
    std::optional<double> low = sample.values.get(falloff.getLow()),
                          high = sample.values.get(falloff.getHigh());
    // A limit of 0 is how some formats switch a reaction off.
    return low > 0.0 && high > 0.0 ? std::log10(*low) - std::log10(*high) : 0;
  };
  if (!llvm::all_of(samples, [&](const Sample &sample) {
        return std::abs(getDecades(sample)) > widestFalloff;
      }))
    return;
  double decades = getDecades(samples[0]);
  warn(Warning::FalloffLimits, reaction,
       "has a low-pressure limit " +
           formatRounded(std::round(std::abs(decades)), 3) +
           " orders of magnitude " + (decades > 0 ? "above" : "below") +
           " its high-pressure limit at " + samples[0].describe());
}

/// Returns whether the coefficient is a number, and not negative.
bool Checker::checkSign(size_t reaction) {
  for (const Sample &sample : litSamples) {
    double k = sample.getCoefficient(getReaction(reaction)).value_or(0);
    if (k >= 0 && std::isfinite(k))
      continue;
    if (std::isfinite(k))
      warn(Warning::NegativeRate, reaction,
           "has a negative rate coefficient at " + sample.describe());
    else
      warn(Warning::NonFiniteRate, reaction,
           Twine("has a rate coefficient that is ") +
               (std::isnan(k) ? "not a number" : "infinite") + " at " +
               sample.describe());
    return false;
  }
  return true;
}

/// What multiplies the coefficient in the loss of the scarcest reactant, when
/// the others are as plentiful as they can be.
static double getMostPartners(ReactionOp reaction, const Sample &sample) {
  double product = 1, scarcest = INFINITY;
  for (Term term : reaction.getReactantTerms()) {
    SpeciesOp species = term.getSpeciesOp();
    bool isBulk = !species.isIntegrated() || getShareOfAir(species.getName());
    double most = sample.air * (isBulk ? 1 : largestTraceShare);
    product *= std::pow(most, term.coefficient);
    scarcest = std::min(scarcest, most);
  }
  return product / scarcest;
}

void Checker::checkSpeed(size_t index) {
  ReactionOp reaction = getReaction(index);
  double order = getOrder(reaction), fastestLoss = 0;
  for (const Sample &sample : samples) {
    std::optional<double> k = sample.getCoefficient(reaction);
    if (!k) {
      ++unknownRates;
      return;
    }
    if (llvm::is_contained({1.0, 2.0, 3.0}, order)) {
      double limit = fastestCoefficients[size_t(order) - 1];
      if (*k > limit) {
        warn(Warning::FastRate, index,
             "has a rate coefficient of " + formatCoefficient(*k, order) +
                 " at " + sample.describe() + ", above the " +
                 (order == 1 ? "vibration" : "collision") + " limit of " +
                 formatRounded(limit, 3));
        return;
      }
    }
    fastestLoss = std::max(
        fastestLoss, order == 0 ? *k : *k * getMostPartners(reaction, sample));
  }
  if (fastestLoss == 0)
    warn(Warning::ZeroRate, index, "has a rate coefficient of 0");
  else if (order > 0 && fastestLoss < slowestLoss)
    warn(Warning::SlowRate, index,
         "is too slow ever to matter: its rate coefficient is " +
             formatCoefficient(*samples[0].getCoefficient(reaction), order) +
             " at " + samples[0].describe());
}

void Checker::checkRates() {
  Ingredients falloffs(mechanism, llvm::IsaPred<FalloffOp>);
  DenseSet<Operation *> seen;
  for (size_t index = 0; index < layout.reactions.size(); ++index) {
    for (Operation *falloff : falloffs.find(getReaction(index).getRate()))
      if (seen.insert(falloff).second)
        checkFalloff(index, cast<FalloffOp>(falloff));
    if (checkSign(index))
      checkSpeed(index);
  }
}

static std::string getKey(ArrayRef<Term> terms) {
  Side side;
  for (Term term : terms)
    side[term.getSpeciesOp().getName()] += term.coefficient;
  return getKey(side);
}

void Checker::checkDuplicates() {
  // One equation may stand for several processes, such as a reaction in the gas
  // and on aerosol. Different values from the host tell those apart.
  Ingredients hostValues(mechanism, llvm::IsaPred<InputOp, HostCoefficientOp>);
  llvm::StringMap<size_t> firsts;
  for (size_t index = 0; index < layout.reactions.size(); ++index) {
    ReactionOp reaction = getReaction(index);
    std::set<std::string> sources;
    for (Operation *op : hostValues.find(reaction.getRate())) {
      auto host = dyn_cast<HostCoefficientOp>(op);
      sources.insert(!host            ? cast<InputOp>(op).getName().str()
                     : host.getCode() ? host.getCode()->str()
                                      : std::to_string(host.getReaction()));
    }
    auto [first, isNew] = firsts.try_emplace(
        getKey(reaction.getReactantTerms()) +
            getKey(reaction.getProductTerms()) +
            (reaction.getPhotolysis() ? "hv " : " ") + llvm::join(sources, " "),
        index);
    if (isNew)
      continue;
    if (auto diagnostic = warn(Warning::DuplicateReaction, index,
                               "repeats the equation of reaction '" +
                                   layout.getLabel(first->second) + "'"))
      diagnostic->attachNote(getReaction(first->second).getLoc())
          << "the rates of the two add up";
  }
}

/// Real mechanisms have dozens of emitted species and end products, so each
/// kind gets one warning, in which a misspelt name stands out.
void Checker::warnOfSpecies(Warning warning, ArrayRef<SpeciesOp> species,
                            StringRef predicate) {
  if (species.empty())
    return;
  std::string names = quoteAll(
      llvm::map_to_vector(species, [](SpeciesOp op) { return op.getName(); }));
  Location loc = species.front()->getLoc();
  if (species.size() == 1)
    warn(warning, loc, "species " + names + " is " + predicate);
  else
    warn(warning, loc,
         Twine(species.size()) + " species are " + predicate + ": " + names);
}

void Checker::checkSpecies() {
  DenseSet<Value> made, lost, read;
  llvm::MapVector<Value, SmallVector<size_t>> drains;
  for (size_t index = 0; index < layout.reactions.size(); ++index) {
    ReactionOp reaction = getReaction(index);
    llvm::SmallDenseSet<Value> reactants(llvm::from_range,
                                         reaction.getReactants());
    read.insert_range(reactants);
    for (Term change : reaction.getNetChanges()) {
      (change.coefficient > 0 ? made : lost).insert(change.species);
      // A flux dies away with its reactants, but not with anything else.
      if (change.coefficient < 0 && !reactants.contains(change.species) &&
          change.getSpeciesOp().getKind() == SpeciesKind::Variable)
        drains[change.species].push_back(index);
    }
  }
  for (ConcentrationOp concentration : mechanism.getOps<ConcentrationOp>())
    read.insert(concentration.getSpecies());

  for (auto &[species, reactions] : drains)
    warn(Warning::NegativeYield, reactions.front(),
         "can drive '" + species.getDefiningOp<SpeciesOp>().getName() +
             "' below zero: it has a negative yield and is no reactant" +
             (reactions.size() == 1
                  ? ""
                  : ", as in " +
                        formatCount(reactions.size() - 1, "later reaction")));

  SmallVector<SpeciesOp> neverMade, neverLost, unused;
  for (SpeciesOp species :
       ArrayRef(layout.species).take_front(layout.variableCount)) {
    bool isMade = made.contains(species), isLost = lost.contains(species);
    bool isSupplied = species.getInitial() && !species.getInitial()->isZero();
    if (!isMade && !isLost && !read.contains(species))
      unused.push_back(species);
    else if (!isMade && !isSupplied)
      neverMade.push_back(species);
    else if (isMade && !isLost)
      neverLost.push_back(species);
  }
  warnOfSpecies(Warning::NeverMade, neverMade, "never made");
  warnOfSpecies(Warning::NeverLost, neverLost, "never lost");
  warnOfSpecies(Warning::UnusedSpecies, unused, "neither made nor lost");
}

/// Only a reader knows a format's names and code, so it leaves these as notes.
void Checker::checkNames() {
  for (InputOp input : layout.inputs)
    if (auto meant = input->getAttrOfType<StringAttr>(notes::resembles))
      warn(Warning::MisspeltInput, input.getLoc(),
           "'" + input.getName() +
               "' is taken as an input from the host; did you mean '" +
               meant.getValue() + "'?");
  auto names = mechanism->getAttrOfType<DictionaryAttr>(notes::usedBeforeSet);
  for (NamedAttribute name :
       names ? names.getValue() : ArrayRef<NamedAttribute>()) {
    auto places = dyn_cast<ArrayAttr>(name.getValue());
    if (!places || places.size() != 2 ||
        !llvm::all_of(places, llvm::IsaPred<LocationAttr>))
      continue;
    if (auto diagnostic = warn(
            Warning::UsedBeforeSet, cast<LocationAttr>(places[0]),
            "'" + name.getName().getValue() + "' is used before it is set"))
      diagnostic->attachNote(Location(cast<LocationAttr>(places[1])))
          << "it is set here";
  }
}

/// The n of an input `PHOTOL(n)`.
static std::optional<unsigned> getPhotolNumber(Operation *op) {
  auto input = dyn_cast<InputOp>(op);
  StringRef name = input ? input.getName() : "";
  unsigned number = 0;
  if (name.consume_front_insensitive("PHOTOL(") && name.consume_back(")") &&
      llvm::to_integer(name.trim(), number, 10))
    return number;
  return std::nullopt;
}

void Checker::checkPhotolysisTable(DictionaryAttr table) {
  llvm::StringMap<SmallVector<std::string>> rowsByReactant;
  for (NamedAttribute row : table)
    if (auto reactant = dyn_cast<NameLoc>(row.getValue()))
      rowsByReactant[reactant.getName().getValue().upper()].push_back(
          "PHOTOL(" + row.getName().str() + ")");

  Ingredients inputs(
      mechanism, [](Operation *op) { return getPhotolNumber(op).has_value(); });
  for (size_t index = 0; index < layout.reactions.size(); ++index) {
    SmallVector<StringRef> reactants;
    std::string hint;
    for (Term term : getReaction(index).getReactantTerms()) {
      StringRef name = reactants.emplace_back(term.getSpeciesOp().getName());
      if (auto rows = rowsByReactant.find(name.upper());
          rows != rowsByReactant.end())
        hint = "; '" + name.str() + "' has " + llvm::join(rows->second, ", ");
    }
    for (Operation *input : inputs.find(getReaction(index).getRate())) {
      std::string uses =
          "uses '" + cast<InputOp>(input).getName().str() + "', which ";
      auto row = table.getAs<NameLoc>(std::to_string(*getPhotolNumber(input)));
      if (!row) {
        warn(Warning::PhotolMissing, index,
             uses + "the photolysis table does not list" + hint);
        continue;
      }
      StringRef owner = row.getName();
      if (llvm::any_of(reactants, [&](StringRef name) {
            return name.equals_insensitive(owner);
          }))
        continue;
      if (auto diagnostic = warn(Warning::PhotolReactant, index,
                                 uses + "belongs to '" + owner + "'" + hint))
        diagnostic->attachNote(row.getChildLoc()) << "the table lists it here";
    }
  }
}

LogicalResult Checker::checkBalance() {
  std::optional<Balance> balance =
      Balance::compute(mechanism, options.elements);
  if (!balance)
    return failure();
  for (auto [index, reaction] : llvm::enumerate(layout.reactions))
    if (std::string text = balance->describeImbalance(reaction); !text.empty())
      warn(Warning::Unbalanced, index, text);
  return success();
}

LogicalResult Checker::run(raw_ostream &summary) {
  checkRates();
  checkDuplicates();
  checkSpecies();
  checkNames();
  if (auto table = mechanism->getAttrOfType<DictionaryAttr>(notes::j2j))
    checkPhotolysisTable(table);
  if (options.isOn(Warning::Unbalanced) && failed(checkBalance()))
    return failure();

  summary << formatCount(layout.reactions.size(), "reaction") << ", "
          << formatCount(llvm::sum_of(counts), "warning") << '\n';
  for (auto [name, count] : llvm::zip(warningNames, counts))
    if (count)
      summary << "  " << name << ": " << count << '\n';
  if (unknownRates)
    summary << "not checked for speed: " << formatCount(unknownRates, "rate")
            << " with values from the host or concentrations\n";
  return failure(hasErrors);
}

LogicalResult chem::checkMechanism(MechanismOp mechanism,
                                   const WarningOptions &options,
                                   raw_ostream &summary) {
  return Checker(mechanism, options).run(summary);
}
