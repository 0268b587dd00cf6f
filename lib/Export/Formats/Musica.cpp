//===- Musica.cpp - Writes a MUSICA configuration of version 1 ------------===//

#include "RateForm.h"
#include "Translation.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/JSON.h"

#include <cmath>

using namespace mlir;
using namespace chem;

namespace {
/// The members of a JSON object in the order they were added, on one line.
class Members {
public:
  static std::string quote(StringRef text) {
    return llvm::formatv("{0}",
                         llvm::json::Value(llvm::json::isUTF8(text)
                                               ? text.str()
                                               : llvm::json::fixUTF8(text)));
  }
  Members &raw(StringRef key, const Twine &value) {
    members.push_back((quote(key) + ": " + value).str());
    return *this;
  }
  Members &text(StringRef key, StringRef value) {
    return raw(key, quote(value));
  }
  /// Leaves out a value that is MUSICA's default.
  Members &number(StringRef key, double value,
                  std::optional<double> usual = std::nullopt) {
    return value == usual ? *this : raw(key, formatParameter(value));
  }
  Members &append(const Members &others) {
    llvm::append_range(members, others.members);
    return *this;
  }
  std::string str(StringRef separator = ", ") const {
    return "{" + llvm::join(members, separator) + "}";
  }

private:
  std::vector<std::string> members;
};

/// One of MUSICA's rate laws.
struct Law {
  StringRef type;
  Members parameters;
  /// How often the third body is listed as a reactant.
  double thirdBodies = 0;
  /// Species whose concentrations are factors, and so stand on both sides.
  SmallVector<Value> catalysts;
  InputOp input;
};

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
  bool addBranchedPair(size_t index, const RateForms &forms);

  Translation translation;
  /// What makes a species fixed.
  DenseMap<Value, Members> rules;
  DenseMap<Value, double> molarMasses;
  std::string thirdBody;
  bool declaresThirdBody = false, usesThirdBody = false;
  /// How often each label of a host's rate, without its blanks, was wanted.
  llvm::StringMap<unsigned> hostLabels;
  std::vector<std::string> objects;
};
} // namespace

/// Matches `k (c0 + c1 T + ...) (1 + E P)` with an Arrhenius law `k`.
static std::optional<Law> matchSeries(const RateForm &form) {
  constexpr size_t maxCoefficients = 16;
  PowerLaw base = form.front().law;
  for (const RateTerm &term : form)
    if (std::pair(term.law.pressure, term.law.b) <
        std::pair(base.pressure, base.b))
      base = term.law;
  if (!base.isArrhenius())
    return std::nullopt;
  // The coefficients of the series, without and with the pressure.
  SmallVector<double> series[2];
  for (const RateTerm &term : form) {
    PowerLaw ratio = form.size() == 1 ? PowerLaw() : term.law / base;
    double degree = std::round(ratio.b);
    if (term.saturation || term.factors != form.front().factors ||
        !ratio.isLike(
            {.b = ratio.b, .pressure = double(ratio.pressure == 1)}) ||
        std::abs(ratio.b - degree) > 1e-14 || degree < 0 ||
        degree >= maxCoefficients)
      return std::nullopt;
    SmallVector<double> &coefficients = series[size_t(ratio.pressure)];
    coefficients.resize(std::max<size_t>(coefficients.size(), degree + 1));
    coefficients[degree] += ratio.a / std::pow(300.0, degree);
  }
  double perPascal = series[1].empty() ? 0 : series[1].front();
  if (!series[1].empty() &&
      !llvm::equal(series[0], series[1], [&](double plain, double scaled) {
        return std::abs(plain * perPascal - scaled) <= 1e-14 * std::abs(scaled);
      }))
    return std::nullopt;

  Law law{series[0].size() > 1 ? "TAYLOR_SERIES" : "ARRHENIUS", {}, base.air};
  law.parameters.number("A", base.a)
      .number("B", base.b, 0)
      .number("C", base.c, 0)
      .number("E", perPascal, 0);
  if (series[0].size() > 1)
    law.parameters.raw(
        "taylor coefficients",
        "[" + llvm::join(llvm::map_range(series[0], formatParameter), ", ") +
            "]");
  return law;
}

static Law describeFalloff(const RateTerm &term) {
  bool isTernary = term.law.air == 0;
  Law law{isTernary ? "TERNARY_CHEMICAL_ACTIVATION" : "TROE",
          {},
          isTernary ? 0 : term.law.air - 1};
  for (const auto &[key, limit] :
       {std::pair<std::string, PowerLaw>{"k0_", term.law},
        {"kinf_", term.getHighLimit()}})
    law.parameters.number(key + "A", limit.a)
        .number(key + "B", limit.b, 0)
        .number(key + "C", limit.c, 0);
  // MUSICA divides the square of the logarithm by N.
  law.parameters.number("Fc", term.saturation->broadening)
      .number("N", term.saturation->width * term.saturation->width);
  return law;
}

static std::optional<Law> matchLaw(const RateForm &form) {
  const RateTerm &term = form.front();
  InputOp input;
  SmallVector<Value> catalysts;
  for (Value factor : term.factors) {
    auto concentration = factor.getDefiningOp<ConcentrationOp>();
    if (concentration && !concentration.getHeld())
      catalysts.push_back(concentration.getSpecies());
    else if (input || !(input = factor.getDefiningOp<InputOp>()))
      return std::nullopt;
  }
  std::optional<Law> law;
  bool isOnePowerLaw = form.size() == 1 && !term.saturation;
  if (input) {
    if (isOnePowerLaw && term.law.isLike({.air = term.law.air}))
      law = {"", Members().number("scaling factor", term.law.a, 1),
             term.law.air};
  } else if (form.size() == 1 && term.isFalloff()) {
    law = describeFalloff(term);
  } else if (isOnePowerLaw && term.law.d != 0 && term.law.b == 0 &&
             term.law.pressure == 0) {
    law = {"TUNNELING",
           Members()
               .number("A", term.law.a)
               .number("B", -term.law.c)
               .number("C", term.law.d),
           term.law.air};
  } else {
    law = matchSeries(form);
  }
  if (!law || !llvm::is_contained({0.0, 1.0, 2.0, 3.0}, law->thirdBodies))
    return std::nullopt;
  law->catalysts = catalysts;
  law->input = input;
  return law;
}

/// One law for the whole form, or else one for each of its terms.
static SmallVector<Law, 1> matchLaws(const RateForm &form) {
  if (std::optional<Law> law = matchLaw(form))
    return {*law};
  SmallVector<Law, 1> laws;
  for (const RateTerm &term : form) {
    std::optional<Law> law = matchLaw({term});
    if (!law)
      return {};
    laws.push_back(*law);
  }
  return laws;
}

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
  Members members;
  if (law.type != "EMISSION")
    members.raw("reactants",
                listComponents(reaction.getReactantTerms(), law, true));
  members.raw("products",
              listComponents(reaction.getProductTerms(), law, false));
  addObject(law.type, name, members.append(law.parameters));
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
    if (addBranchedPair(index, forms)) {
      ++index;
      continue;
    }
    Value rate = translation.reactions[index].getRate();
    SmallVector<Law, 1> laws = matchLaws(forms.get(rate));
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
    members.push_back(object.text("name", species.getName()).str());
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
      "{\n  \"version\": \"1.0.0\",\n  \"name\": " +
      Members::quote(translation.getName()) +
      ",\n  \"__notes\": " + list(llvm::map_to_vector(*notes, Members::quote)) +
      ",\n  \"species\": " + list(declared) +
      ",\n  \"phases\": [{\"name\": \"gas\", \"species\": " + list(members) +
      "}],\n  \"reactions\": " + list(objects) + "\n}\n";
  return std::vector<ExportedFile>{{translation.getName() + ".json", text}};
}

Export chem::exportMusica(MechanismOp mechanism, const FormatOptions &options) {
  return MusicaWriter(mechanism, options).run();
}
