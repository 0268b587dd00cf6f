//===- Musica.cpp - Writes a MUSICA configuration of version 1 ------------===//

#include "MusicaLaws.h"
#include "Translation.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::musica;

namespace {
class MusicaWriter {
public:
  MusicaWriter(MechanismOp mechanism, const FormatOptions &options)
      : translation(mechanism, "MUSICA", ConcentrationUnit::MolPerM3, options) {
  }
  Export run();

private:
  void adaptSpecies();
  std::string listComponents(ArrayRef<Term> terms, const Law &law, bool isLeft);
  std::string nameHostRate(ReactionOp reaction, Law &law);
  void addReaction(size_t index, Law law, const Twine &suffix);
  void addObject(StringRef type, StringRef name, const Members &members);
  bool addSurface(size_t index, const RateForms &forms);
  bool addBranchedPair(size_t index, const RateForms &forms);

  Translation translation;
  /// What makes a species fixed.
  DenseMap<Value, Members> rules;
  DenseMap<Value, double> molarMasses, diffusivities;
  /// Of the oldest schema that has all its types.
  std::string version = "1.0.0";
  std::string thirdBody;
  bool declaresThirdBody = false, usesThirdBody = false;
  /// How often each label of a host's rate, without its blanks, was wanted.
  llvm::StringMap<unsigned> hostLabels;
  std::vector<std::string> objects;
};
} // namespace

void MusicaWriter::adaptSpecies() {
  RateForms forms(translation.getMechanism());
  llvm::StringSet<> names;
  for (SpeciesOp species : translation.species) {
    names.insert(species.getName());
    if (std::optional<APFloat> mass = species.getMolarMass())
      molarMasses[species] = mass->convertToDouble() / 1000;
    std::optional<PowerLaw> rule =
        species.getRule() ? forms.getPowerLaw(species.getRule()) : std::nullopt;
    if (rule && rule->isConstant()) {
      rules[species].number("constant concentration [mol m-3]", rule->a);
    } else if (rule && rule->isLike({.air = 1})) {
      if (formatParameter(rule->a) != "1") {
        rules[species].number("constant mixing ratio [mol mol-1]", rule->a);
        continue;
      }
      rules[species].raw("is third body", "true");
      thirdBody = species.getName();
    }
  }
  declaresThirdBody = !thirdBody.empty();
  if (!declaresThirdBody)
    for (thirdBody = "M"; names.contains(thirdBody);)
      thirdBody += "_air";
  translation.foldIntoRates([&](SpeciesOp species) {
    return species.getRule() && !rules.contains(species);
  });
  translation.regenerate([&](SpeciesOp species) {
    return !species.isIntegrated() && !species.getRule();
  });
  translation.warnOfLostInitialValues();
}

std::string MusicaWriter::listComponents(ArrayRef<Term> terms, const Law &law,
                                         bool isLeft) {
  std::vector<std::string> components;
  auto add = [&](StringRef name, double coefficient) {
    Members component;
    component.text("species name", name);
    if (coefficient != 1)
      component.raw("coefficient", formatNumber(coefficient));
    components.push_back(component.str());
  };
  for (Term term : terms)
    add(term.getSpeciesOp().getName(), term.coefficient);
  for (Value species : law.catalysts)
    add(species.getDefiningOp<SpeciesOp>().getName(), 1);
  if (isLeft && law.thirdBodies > 0) {
    add(thirdBody, law.thirdBodies);
    usesThirdBody = true;
  }
  return "[" + llvm::join(components, ", ") + "]";
}

/// Chooses the type of a law that is a multiple of an input, and returns its
/// name. No two reactions may share one.
std::string MusicaWriter::nameHostRate(ReactionOp reaction, Law &law) {
  double order = llvm::sum_of(reaction.getOrders()) + law.thirdBodies +
                 law.catalysts.size();
  StringRef stem = law.input.getName();
  std::optional<InputRole> role = law.input.getRole();
  std::string prefix = "USER.";
  law.type = "USER_DEFINED";
  auto choose = [&](bool fits, StringRef type, StringRef typePrefix) {
    if (fits)
      std::tie(law.type, prefix) = std::pair(type, typePrefix.str());
  };
  if (!stem.starts_with(prefix)) {
    choose(order == 1 && (role == InputRole::Photolysis ||
                          (!role && reaction.getPhotolysis())),
           "PHOTOLYSIS", "PHOTO.");
    choose(order == 0 && role == InputRole::Emission, "EMISSION", "EMIS.");
    choose(order == 1 && role == InputRole::Loss, "FIRST_ORDER_LOSS", "LOSS.");
  }
  stem.consume_front(prefix);
  auto countUse = [&](StringRef name) {
    return ++hostLabels[withoutBlanks(prefix + name.str())];
  };
  std::string name = stem.str();
  for (unsigned uses = countUse(name); uses > 1; uses = countUse(name))
    name += "_" + std::to_string(uses);
  translation.assignName(law.input, prefix + name);
  return name;
}

void MusicaWriter::addObject(StringRef type, StringRef name,
                             const Members &members) {
  objects.push_back(Members()
                        .raw("type", Members::quote(type) +
                                         ", \"name\": " + Members::quote(name) +
                                         ", \"gas phase\": \"gas\"")
                        .append(members)
                        .str(",\n     "));
}

void MusicaWriter::addReaction(size_t index, Law law, const Twine &suffix) {
  ReactionOp reaction = translation.reactions[index];
  std::string name = law.input ? nameHostRate(reaction, law)
                               : (translation.getLabel(index) + suffix).str();
  if (law.type.ends_with("JPL19"))
    version = "1.4.0";
  Members members;
  if (law.type != "EMISSION")
    members.raw("reactants",
                listComponents(reaction.getReactantTerms(), law, true));
  members.raw("products",
              listComponents(reaction.getProductTerms(), law, false));
  addObject(law.type, name, members.append(law.parameters));
}

bool MusicaWriter::addSurface(size_t index, const RateForms &forms) {
  ReactionOp reaction = translation.reactions[index];
  std::optional<Surface> surface = matchSurface(reaction.getRate(), forms);
  if (!surface || reaction.getOrders() != ArrayRef(1.0))
    return false;
  Value gas = reaction.getReactants().front();
  // A species has one diffusivity for all its reactions.
  if (!molarMasses.contains(gas) ||
      diffusivities.try_emplace(gas, surface->diffusivity).first->second !=
          surface->diffusivity)
    return false;
  std::string name = translation.getLabel(index);
  while (hostLabels[withoutBlanks("SURF." + name)]++)
    name += "_";
  translation.assignName(surface->radius,
                         "SURF." + name + ".effective radius [m]");
  translation.assignName(surface->number,
                         "SURF." + name +
                             ".particle number concentration [# m-3]");
  addObject(
      "SURFACE", name,
      Members()
          .text("gas-phase species", gas.getDefiningOp<SpeciesOp>().getName())
          .raw("gas-phase products",
               listComponents(reaction.getProductTerms(), {}, false))
          .number("reaction probability",
                  surface->scaledProbability * std::sqrt(molarMasses[gas])));
  return true;
}

/// Wennberg's split of RO2 + NO: this reaction and the next, alkoxy first.
bool MusicaWriter::addBranchedPair(size_t index, const RateForms &forms) {
  if (index + 1 == translation.reactions.size())
    return false;
  ReactionOp alkoxy = translation.reactions[index],
             nitrate = translation.reactions[index + 1];
  auto first = alkoxy.getRate().getDefiningOp<BranchedOp>(),
       second = nitrate.getRate().getDefiningOp<BranchedOp>();
  if (!first || !second || first.getTotal() != second.getTotal() ||
      first.getWeight() != second.getOtherWeight() ||
      first.getOtherWeight() != second.getWeight() ||
      !llvm::equal(alkoxy.getReactants(), nitrate.getReactants()) ||
      alkoxy.getOrders() != nitrate.getOrders())
    return false;
  std::optional<PowerLaw> total = forms.getPowerLaw(first.getTotal()),
                          weight = forms.getPowerLaw(first.getWeight());
  RateForm other = forms.get(first.getOtherWeight());
  const RateTerm &curve = other.front();
  if (!total || !total->isLike({.c = total->c}) || !weight ||
      !weight->isConstant() || other.size() != 1 || !curve.isFalloff() ||
      !curve.factors.empty() || !curve.law.isLike({.air = 1}) ||
      curve.saturation->broadening != 0.41 || curve.saturation->width != 1)
    return false;
  // The limits are 2e-22 exp(n) M and 0.43 (T/298)^-8, with M in molecules/cm3.
  double heavyAtoms = std::log(
      curve.law.a * getOneMoleculePerCm3(ConcentrationUnit::MolPerM3) / 2e-22);
  auto getHigh = [](double kelvin) {
    return 0.43 * std::pow(kelvin / 298, -8);
  };
  if (std::abs(heavyAtoms - std::round(heavyAtoms)) > 1e-13 ||
      !curve.getHighLimit().isLike({.b = -8}) ||
      std::abs(curve.getHighLimit().a / getHigh(300) - 1) > 1e-13)
    return false;
  // a0 is the nitrate's share at 293 K and 2.45e19 molecules/cm3.
  double low = 2e-22 * std::exp(std::round(heavyAtoms)) * 2.45e19,
         ratio = low / getHigh(293);
  double reference = low / (1 + ratio) *
                     std::pow(0.41, 1 / (1 + std::pow(std::log10(ratio), 2)));
  auto list = [&](ArrayRef<Term> terms) {
    return listComponents(terms, {}, false);
  };
  addObject("BRANCHED_NO_RO2", translation.getLabel(index),
            Members()
                .raw("reactants", list(alkoxy.getReactantTerms()))
                .raw("alkoxy products", list(alkoxy.getProductTerms()))
                .raw("nitrate products", list(nitrate.getProductTerms()))
                .number("X", total->a)
                .number("Y", -total->c)
                .number("a0", reference / (reference + weight->a))
                .number("n", std::round(heavyAtoms)));
  return true;
}

Export MusicaWriter::run() {
  adaptSpecies();
  RateForms forms(translation.getMechanism());
  auto obstacles = translation.findObstacles([](Operation *op) -> std::string {
    auto environment = dyn_cast<EnvironmentOp>(op);
    if (describeLeaf(op).empty() ||
        (environment && environment.getQuantity() != Quantity::Zenith))
      return "";
    return "no rate law has its dependence on " + describeLeaf(op);
  });
  std::vector<std::string> sums;
  for (size_t index = 0; index < translation.reactions.size(); ++index) {
    if (!translation.requireWholeOrders(index))
      continue;
    if (addSurface(index, forms))
      continue;
    if (addBranchedPair(index, forms)) {
      ++index;
      continue;
    }
    Value rate = translation.reactions[index].getRate();
    SmallVector<Law, 1> laws = matchLaws(rate, forms);
    if (laws.empty())
      laws.push_back(
          {.input = translation.leaveToHost(
               index, obstacles.lookup_or(rate, "no rate law has its form"))});
    for (auto [part, law] : llvm::enumerate(laws))
      addReaction(index, law, part ? "#" + std::to_string(part + 1) : "");
    if (laws.size() > 1)
      sums.push_back(std::to_string(index + 1) + " (" +
                     std::to_string(laws.size()) + " terms)");
  }
  if (!sums.empty())
    translation.warn("each term of a sum of rate laws is a reaction of its "
                     "own, so later reactions move: reaction " +
                     llvm::join(sums, ", "));
  FailureOr<std::vector<std::string>> notes = translation.finish();
  if (failed(notes))
    return failure();

  std::vector<std::string> declared, members;
  for (SpeciesOp species : translation.species) {
    Members object;
    Members member = object.text("name", species.getName());
    if (diffusivities.contains(species))
      member.number("diffusion coefficient [m2 s-1]", diffusivities[species]);
    members.push_back(member.str());
    if (molarMasses.contains(species))
      object.number("molecular weight [kg mol-1]", molarMasses[species]);
    declared.push_back(object.append(rules.lookup(species)).str());
  }
  if (usesThirdBody && !declaresThirdBody) {
    Members object;
    members.push_back(object.text("name", thirdBody).str());
    declared.push_back(object.raw("is third body", "true").str());
  }
  auto list = [](auto items) {
    return "[\n    " + llvm::join(items, ",\n    ") + "\n  ]";
  };
  std::string text =
      "{\n  \"version\": \"" + version +
      "\",\n  \"name\": " + Members::quote(translation.getName()) +
      ",\n  \"__notes\": " + list(llvm::map_to_vector(*notes, Members::quote)) +
      ",\n  \"species\": " + list(declared) +
      ",\n  \"phases\": [{\"name\": \"gas\", \"species\": " + list(members) +
      "}],\n  \"reactions\": " + list(objects) + "\n}\n";
  return std::vector<ExportedFile>{{translation.getName() + ".json", text}};
}

Export chem::exportMusica(MechanismOp mechanism, const FormatOptions &options) {
  return MusicaWriter(mechanism, options).run();
}
