//===- Diff.cpp - What differs between two mechanisms ---------------------===//

#include "chem/Check/Diff.h"

#include "Reactions.h"
#include "chem/Analysis/Layout.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/xxhash.h"

#include <cmath>

using namespace mlir;
using namespace chem;

static constexpr unsigned cellCount = 24;

/// The first cell is the ground at 298.15 K. The rest cover 190 to 320 K, 1 to
/// 1000 hPa, and every fifth degree of the sun from overhead into the night.
static Conditions getCell(unsigned index) {
  if (index == 0)
    return getOpenAir(298.15, 101325, 0);
  return getOpenAir(190 + 10 * (index * 5 % 14),
                    std::array{1e5, 5e4, 2e4, 5e3, 1e2}[index % 5],
                    5 * index - 2);
}

/// The name of a host's value, but for what formats force on it: `PHOTOL(2)`
/// and `photol_2` are one.
static std::string getHostKey(StringRef name) {
  std::string key;
  for (char c : name)
    if (llvm::isAlnum(c) || !llvm::isASCII(c))
      key += llvm::toUpper(c);
    else if (!key.empty() && key.back() != '_')
      key += '_';
  return StringRef(key).rtrim('_').str();
}

/// A value between 0.5 and 1 that depends on nothing but its arguments.
static double getProbe(StringRef key, unsigned cell) {
  uint64_t hash = llvm::xxh3_64bits((key + " " + Twine(cell)).str());
  return 0.5 + std::ldexp(double(hash >> 12), -53);
}

static std::string getHostName(Operation *op) {
  if (auto input = dyn_cast<InputOp>(op))
    return input.getName().str();
  return withoutBlanks(
      cast<HostCoefficientOp>(op).getCode().value_or("host code"));
}

static bool isZenith(Operation *op) {
  auto environment = dyn_cast<EnvironmentOp>(op);
  return environment && environment.getQuantity() == Quantity::Zenith;
}

namespace {
/// A reaction as it acts on the species that both mechanisms integrate.
struct Reaction {
  ReactionOp op;
  std::string label;
  Side reactants, products, fixedReactants;
  /// In each cell: the coefficient times the fixed reactants, in molecules, cm3
  /// and s.
  std::array<double, cellCount> rates;
  /// The same reaction in the other mechanism.
  const Reaction *partner = nullptr;
};

/// One of the two mechanisms.
struct Version {
  explicit Version(MechanismOp mechanism)
      : mechanism(mechanism), layout(mechanism),
        hostValues(mechanism, llvm::IsaPred<InputOp, HostCoefficientOp>),
        zeniths(mechanism, isZenith) {
    for (SpeciesOp op : mechanism.getOps<SpeciesOp>())
      if (op.isIntegrated() || !op->use_empty())
        species.insert({op.getName(), op});
  }

  /// The host's names for what a rate takes from it, by their keys.
  std::map<std::string, std::string> getHostNames(ReactionOp reaction) const {
    std::map<std::string, std::string> names;
    for (Operation *op : hostValues.find(reaction.getRate()))
      names.emplace(getHostKey(getHostName(op)), getHostName(op));
    return names;
  }

  bool needsSun(ReactionOp reaction) const {
    return !zeniths.find(reaction.getRate()).empty();
  }

  MechanismOp mechanism;
  Layout layout;
  Ingredients hostValues, zeniths;
  /// By the name that both mechanisms share.
  llvm::MapVector<StringRef, SpeciesOp> species;
  std::vector<Reaction> reactions;
};

class Differ {
public:
  Differ(MechanismOp before, MechanismOp after, double tolerance);

  void write(raw_ostream &os);

private:
  void alignNames();
  bool isFixed(StringRef name) const;
  void collectReactions(Version &version);
  Sample takeSample(Version &version, unsigned cell,
                    const llvm::StringMap<double> &given) const;
  void computeRates(unsigned cell);
  void pairBy(function_ref<std::string(const Reaction &)> getDetail);
  void pairReactions();

  bool differ(double a, double b) const;
  std::string describeYields(const Reaction &old, const Reaction &now) const;
  std::string describeRate(const Reaction &old, const Reaction &now);
  size_t writeSpecies(raw_ostream &os);

  Version before, after;
  double tolerance;
  /// The later mechanism's spelling of each species of either.
  DenseMap<Value, StringRef> names;
  /// The values that need nothing from the host, by mechanism and cell.
  std::map<std::pair<Version *, unsigned>, Sample> plainSamples;
};
} // namespace

/// KPP ignores case, so a name that is left over on both sides may be the same.
void Differ::alignNames() {
  llvm::StringMap<SmallVector<StringRef, 1>> unmatched;
  for (StringRef name : after.species.keys())
    if (!before.species.contains(name))
      unmatched[name.upper()].push_back(name);
  for (auto [name, op] : before.species.takeVector()) {
    SmallVector<StringRef, 1> &others = unmatched[name.upper()];
    bool isRespelled = !after.species.contains(name) && others.size() == 1;
    before.species.insert({isRespelled ? others.pop_back_val() : name, op});
  }
  for (Version *version : {&before, &after})
    for (auto [name, op] : version->species)
      names[op] = name;
}

/// One format lists O2 as a reactant where another has it in the rate, so a
/// species that is fixed on either side counts as part of the rates of both.
bool Differ::isFixed(StringRef name) const {
  return llvm::any_of(std::array{&before, &after}, [&](const Version *version) {
    SpeciesOp op = version->species.lookup(name);
    return op && !op.isIntegrated();
  });
}

void Differ::collectReactions(Version &version) {
  for (auto [index, op] : llvm::enumerate(version.layout.reactions)) {
    Reaction reaction{op, version.layout.getLabel(index)};
    for (Term term : op.getReactantTerms()) {
      StringRef name = names.at(term.species);
      (isFixed(name) ? reaction.fixedReactants : reaction.reactants)[name] +=
          term.coefficient;
    }
    for (Term term : op.getProductTerms())
      if (StringRef name = names.at(term.species); !isFixed(name))
        reaction.products[name] += term.coefficient;
    std::erase_if(reaction.products,
                  [](auto term) { return term.second == 0; });
    version.reactions.push_back(std::move(reaction));
  }
}

/// Makes up whatever the host would give, alike for both mechanisms. `given`
/// has the concentrations that the other one computes, in molecules/cm3.
Sample Differ::takeSample(Version &version, unsigned cell,
                          const llvm::StringMap<double> &given) const {
  Conditions conditions = getCell(cell);
  double air = getAirDensity(conditions),
         unit = getMoleculesPerUnit(version.mechanism.getUnit(), air);
  auto getConcentration = [&](StringRef name) {
    if (auto entry = given.find(name); entry != given.end())
      return entry->second / unit;
    return getShareOfAir(name).value_or(1e-9 * getProbe(name, cell)) * air /
           unit;
  };
  for (auto [name, op] : version.species)
    conditions.concentrations[op.getName()] = getConcentration(name);
  // Inputs come in several sizes, lest a cap or a threshold hide a difference.
  double size = std::pow(1e-3, cell % 4);
  for (InputOp input : version.layout.inputs) {
    StringRef name = input.getName();
    conditions.inputs[name] = getShareOfAir(name)
                                  ? getConcentration(name.upper())
                                  : size * getProbe(getHostKey(name), cell);
  }
  for (HostCoefficientOp op : version.layout.hostCoefficients)
    conditions.hostCoefficients[op.getReaction()] =
        getProbe(StringRef(getHostName(op)).upper(), cell);
  return Sample(version.mechanism, conditions);
}

void Differ::computeRates(unsigned cell) {
  llvm::StringMap<double> given;
  for (Version *version : {&before, &after}) {
    const Version &other = version == &before ? after : before;
    std::optional<Sample> sample;
    for (auto [name, op] : version->species) {
      SpeciesOp twin = other.species.lookup(name);
      if (!op.getRule() || (twin && twin.getRule()))
        continue;
      if (!sample)
        sample = takeSample(*version, cell, {});
      given[name] = *sample->values.get(op) * sample->unit;
    }
  }
  for (Version *version : {&before, &after}) {
    Sample sample = takeSample(*version, cell, given);
    for (Reaction &reaction : version->reactions) {
      double rate = *sample.getCoefficient(reaction.op);
      for (auto [name, order] : reaction.fixedReactants)
        rate *= std::pow(*sample.values.get(version->species.lookup(name)) *
                             sample.unit,
                         order);
      reaction.rates[cell] = rate;
    }
  }
}

/// Pairs, in order, the reactions that are left and have the same reactants and
/// the same detail.
void Differ::pairBy(function_ref<std::string(const Reaction &)> getDetail) {
  llvm::StringMap<SmallVector<Reaction *, 1>> waiting;
  for (Reaction &old : llvm::reverse(before.reactions))
    if (!old.partner)
      waiting[getKey(old.reactants) + getDetail(old)].push_back(&old);
  for (Reaction &now : after.reactions) {
    if (now.partner)
      continue;
    auto &candidates = waiting[getKey(now.reactants) + getDetail(now)];
    if (candidates.empty())
      continue;
    now.partner = candidates.back();
    candidates.pop_back_val()->partner = &now;
  }
}

/// Labels count for little, since many are numbers that an insertion shifts.
void Differ::pairReactions() {
  auto yields = [](const Reaction &reaction) {
    return getKey(reaction.products);
  };
  auto rate = [](const Reaction &reaction) {
    return formatRounded(reaction.rates[0], 7) + " " +
           formatRounded(reaction.rates[1], 7);
  };
  pairBy([&](const Reaction &reaction) {
    return yields(reaction) + rate(reaction);
  });
  pairBy([&](const Reaction &reaction) {
    return yields(reaction) + reaction.label;
  });
  pairBy(yields);
  pairBy([](const Reaction &reaction) {
    return llvm::join(llvm::make_first_range(reaction.products), " ");
  });
  pairBy(rate);
  pairBy([](const Reaction &reaction) { return reaction.label; });
}

Differ::Differ(MechanismOp first, MechanismOp second, double tolerance)
    : before(first), after(second), tolerance(tolerance) {
  alignNames();
  collectReactions(before);
  collectReactions(after);
  for (unsigned cell = 0; cell < cellCount; ++cell)
    computeRates(cell);
  pairReactions();
}

bool Differ::differ(double a, double b) const {
  if (!std::isfinite(a) || !std::isfinite(b))
    return a != b && !(std::isnan(a) && std::isnan(b));
  return std::abs(a - b) > tolerance * std::max(std::abs(a), std::abs(b));
}

std::string Differ::describeYields(const Reaction &old,
                                   const Reaction &now) const {
  std::map<StringRef, std::pair<double, double>> yields;
  for (auto [name, yield] : old.products)
    yields[name].first = yield;
  for (auto [name, yield] : now.products)
    yields[name].second = yield;
  std::string text;
  for (auto [name, yield] : yields)
    if (differ(yield.first, yield.second))
      text += "    yield of " + name.str() + ": " +
              formatRounded(yield.first, 12) + " -> " +
              formatRounded(yield.second, 12) + "\n";
  return text;
}

std::string Differ::describeRate(const Reaction &old, const Reaction &now) {
  unsigned cell = 0;
  while (cell < cellCount && !differ(old.rates[cell], now.rates[cell]))
    ++cell;
  if (cell == cellCount)
    return "";

  auto oldNames = before.getHostNames(old.op),
       newNames = after.getHostNames(now.op);
  if (!llvm::equal(llvm::make_first_range(oldNames),
                   llvm::make_first_range(newNames))) {
    auto list = [](const auto &names) {
      return names.empty() ? "nothing"
                           : llvm::join(llvm::make_second_range(names), ", ");
    };
    return "    rate takes from the host: " + list(oldNames) + " -> " +
           list(newNames) + "\n";
  }

  auto getSample = [&](Version &version) -> const Sample & {
    return plainSamples
        .try_emplace({&version, cell}, version.mechanism, getCell(cell))
        .first->second;
  };
  std::string text = "    rate at " + getSample(after).describe();
  if (before.needsSun(old.op) || after.needsSun(now.op))
    text += ", zenith " + formatRounded(*getCell(cell).zenith, 3);
  // Enough digits to show the difference.
  double ratio = now.rates[cell] / old.rates[cell];
  int digits = 4;
  while (digits < 17 && std::abs(ratio - 1) < std::pow(10, 2 - digits))
    ++digits;
  std::optional<double> oldValue = getSample(before).getCoefficient(old.op),
                        newValue = getSample(after).getCoefficient(now.op);
  std::string factor = old.rates[cell] == 0
                           ? "no longer 0"
                           : "times " + formatRounded(ratio, digits);
  // The coefficients say nothing where they multiply different things.
  if (oldValue && newValue && old.fixedReactants == now.fixedReactants &&
      differ(*oldValue, *newValue))
    return text + ": " + formatRounded(*oldValue, digits) + " -> " +
           formatRounded(*newValue, digits) + " (" + factor + ")\n";
  return text + ": " + factor + "\n";
}

/// Returns the number of differences.
size_t Differ::writeSpecies(raw_ostream &os) {
  auto getKind = [](SpeciesOp op) {
    return op.isIntegrated() ? "variable" : "fixed";
  };
  size_t count = 0;
  for (auto [name, old] : before.species) {
    if (!after.species.contains(name)) {
      os << "- species " << name << '\n';
      ++count;
    }
  }
  for (auto [name, now] : after.species) {
    SpeciesOp old = before.species.lookup(name);
    if (!old)
      os << "+ species " << name << '\n';
    else if (old.isIntegrated() != now.isIntegrated())
      os << "~ species " << name << ": " << getKind(old) << " -> "
         << getKind(now) << '\n';
    else
      continue;
    ++count;
  }
  return count;
}

void Differ::write(raw_ostream &os) {
  size_t species = writeSpecies(os), removed = 0, added = 0, changed = 0;
  for (const Reaction &old : before.reactions) {
    if (!old.partner) {
      os << "- reaction " << old.label << ": " << formatEquation(old.op)
         << '\n';
      ++removed;
    }
  }
  for (const Reaction &now : after.reactions) {
    if (!now.partner) {
      os << "+ reaction " << now.label << ": " << formatEquation(now.op)
         << '\n';
      ++added;
      continue;
    }
    const Reaction &old = *now.partner;
    std::string changes = describeYields(old, now) + describeRate(old, now);
    if (changes.empty())
      continue;
    os << "~ reaction " << now.label
       << (old.label == now.label ? "" : " (was " + old.label + ")") << ": "
       << formatEquation(now.op) << '\n';
    if (old.fixedReactants != now.fixedReactants)
      os << "    was: " << formatEquation(old.op) << '\n';
    os << changes;
    ++changed;
  }
  size_t same = after.reactions.size() - added - changed;
  if (species + removed + added + changed == 0)
    os << "no differences in " << formatCount(same, "reaction") << '\n';
  else
    os << "species: " << species << " different; reactions: " << added
       << " added, " << removed << " removed, " << changed << " changed, "
       << same << " the same\n";
}

void chem::writeDiff(MechanismOp before, MechanismOp after, double tolerance,
                     raw_ostream &os) {
  Differ(before, after, tolerance).write(os);
}
