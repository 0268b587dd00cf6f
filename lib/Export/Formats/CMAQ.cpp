//===- CMAQ.cpp - Writes CMAQ's mech.def ----------------------------------===//

#include "../Formula.h"
#include "RateForm.h"
#include "Translation.h"

#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/Units.h"
#include "chem/Export/Interfaces.h"
#include "chem/Support/Numbers.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

#include <map>

using namespace mlir;
using namespace chem;
using Words = std::vector<std::string>;

// CHEMMECH's limits.
constexpr size_t lineWidth = 80, maxNameLength = 16, maxReactants = 3,
                 maxProducts = 40;
static constexpr StringRef fixedNames[] = {"M", "O2", "N2", "H2", "CH4", "H2O"};

static std::string number(double value) {
  auto text = formatParameter(value);
  auto [digits, exponent] = StringRef(text).split('e');
  return (digits + (digits.contains('.') ? "" : ".0") +
          (exponent.empty() ? "" : "E") + exponent)
      .str();
}

/// `A^B@C`, which is `A (T/300)^B exp(-C/T)`.
static std::string arrhenius(const PowerLaw &law, bool showB = false,
                             bool showC = false) {
  return number(law.a) + (showB || law.b != 0 ? "^" + number(law.b) : "") +
         (showC || law.c != 0 ? "@" + number(-law.c) : "");
}

/// The text of a coefficient that depends on temperature and air alone, if one
/// of CMAQ's types has its form once the air's power is lowered by `air`.
static std::optional<Words> matchThermalType(RateForm form, unsigned air) {
  // The terms without and with the air, and the one that falls off.
  SmallVector<PowerLaw> plain, dense;
  std::optional<RateTerm> curve;
  for (RateTerm &term : form) {
    term.law.air -= air;
    if (!term.factors.empty() || !term.law.isArrhenius())
      return std::nullopt;
    if (term.isFalloff() && term.law.air == 1 && !curve)
      curve = term;
    else if (!term.saturation && (term.law.air == 0 || term.law.air == 1))
      (term.law.air == 0 ? plain : dense).push_back(term.law);
    else
      return std::nullopt;
  }
  auto withC = [](const PowerLaw &law) { return arrhenius(law, false, true); };
  auto inFull = [](const PowerLaw &law) { return arrhenius(law, true, true); };

  if (curve && form.size() == 1)
    return Words{"# " + arrhenius(curve->law, true),
                 "& " + arrhenius(curve->getHighLimit(), true),
                 "& " + number(curve->saturation->broadening),
                 "& " + number(curve->saturation->width)};
  if (curve) {
    if (plain.size() != 1 || !dense.empty() || plain[0].b != 0 ||
        curve->saturation->broadening != 1 || curve->law.b != 0 ||
        curve->getHighLimit().b != 0)
      return std::nullopt;
    return Words{"%2 # " + withC(plain[0]), "& " + withC(curve->getHighLimit()),
                 "& " + withC(curve->law)};
  }
  if (form.size() == 1 && dense.empty())
    return Words{"# " + arrhenius(plain[0])};
  if (dense.size() != 1 || plain.empty() || plain.size() > 2)
    return std::nullopt;
  if (plain.size() == 1 && plain[0].b == 0 && dense[0].b == 0)
    return Words{"%3 # " + withC(plain[0]), "& " + withC(dense[0])};
  plain.resize(2, PowerLaw{0});
  if (plain[1].b != 0)
    std::swap(plain[0], plain[1]);
  if (plain[1].b != 0)
    return std::nullopt;
  return Words{"%3 # " + inFull(plain[0]), "& " + inFull(dense[0]),
               "& " + withC(plain[1])};
}

namespace {
class CMAQWriter {
public:
  CMAQWriter(MechanismOp mechanism, const FormatOptions &options)
      : translation(mechanism, "CMAQ", ConcentrationUnit::MoleculesPerCm3,
                    options) {}
  Export run();

private:
  struct Reaction {
    Words reactants, products;
    /// Empty until a type is found. With `input`, the name is still to come.
    Words rate;
    InputOp input;
  };

  void adaptSpecies();
  void listSides(size_t index);
  void matchType(size_t index, const RateForms &forms);
  bool matchOperator(size_t index, const RateForms &forms);
  void matchHalogenLoss(size_t index, const RateForms &forms);
  void leaveRestToFunctions();
  void nameInputs();
  void write(raw_ostream &os);

  Translation translation;
  std::vector<Reaction> reactions;
  Words labels;
  /// The species that are CMAQ's own fixed ones, and the ppm of those that are
  /// constant.
  DenseSet<Value> builtIn;
  llvm::MapVector<StringRef, double> constants;
  DenseSet<Value> listed;
  /// For operators: a second-order reaction and its `a` for each `b` and `c`.
  std::map<std::pair<double, double>, std::pair<size_t, double>> secondOrder;
  /// The name of the operator for each sum; empty if there can be none.
  DenseMap<Value, std::string> operatorNames;
  std::vector<Words> operators;
  Words functions, speciesNames;
  InputOp seawater;
};
} // namespace

void CMAQWriter::adaptSpecies() {
  RateForms forms(translation.getMechanism());
  // Defaults for the constants that the mechanism lacks; no rate reads them.
  for (auto [name, ppm] : {std::pair<StringRef, double>{"M", 1e6},
                           {"H2", 0.56},
                           {"N2", 0.7808e6},
                           {"O2", 0.2095e6},
                           {"CH4", 1.85}})
    constants[name] = ppm;
  for (SpeciesOp species : translation.species) {
    StringRef name = species.getName();
    if (species.getKind() != SpeciesKind::Fixed)
      continue;
    if (!species.getRule()) {
      if (name == "H2O")
        builtIn.insert(species);
      continue;
    }
    std::optional<PowerLaw> rule = forms.getPowerLaw(species.getRule());
    if (!rule || !rule->isLike({.air = 1}) || !constants.contains(name) ||
        (name == "M" && formatParameter(rule->a) != "1"))
      continue;
    builtIn.insert(species);
    constants[name] = rule->a * 1e6;
  }
  translation.foldIntoRates([&](SpeciesOp species) {
    return species.getRule() && !builtIn.contains(species);
  });
  translation.regenerate([&](SpeciesOp species) {
    return !species.isIntegrated() && !builtIn.contains(species);
  });

  for (ReactionOp reaction : translation.reactions) {
    if (llvm::sum_of(reaction.getOrders()) > maxReactants)
      moveReactantsIntoRate(
          reaction, [&](Term term) { return builtIn.contains(term.species); });
    listed.insert_range(reaction.getReactants());
    listed.insert_range(reaction.getProducts());
  }
  std::vector<Value> named;
  Words lost;
  for (SpeciesOp species : translation.species) {
    if (builtIn.contains(species))
      translation.assignName(species, species.getName());
    else if (listed.contains(species))
      named.push_back(species);
    else if (species.getKind() != SpeciesKind::Unused)
      lost.push_back(species.getName().str());
  }
  auto reserved = llvm::to_vector_of<StringRef>(fixedNames);
  reserved.push_back("END");
  translation.assignNames(named, maxNameLength, reserved);
  for (Value species : named)
    speciesNames.push_back(translation.getName(species));
  if (!lost.empty())
    translation.warn("species in no reaction are left out: " +
                     llvm::join(lost, ", "));
  translation.warnOfLostInitialValues();
}

void CMAQWriter::listSides(size_t index) {
  ReactionOp op = translation.reactions[index];
  Reaction &reaction = reactions[index];
  if (!translation.requireWholeOrders(index))
    return;
  for (Value species : listReactants(op))
    reaction.reactants.push_back(translation.getName(species));
  if (reaction.reactants.size() > maxReactants)
    translation.refuse(index, "it has more than 3 reactants");

  DenseSet<Value> distinct;
  for (auto [species, yield] : op.getProductTerms()) {
    distinct.insert(species);
    std::string word = yield < 0 ? "- " : reaction.products.empty() ? "" : "+ ";
    if (std::abs(yield) != 1)
      word += number(std::abs(yield)) + "*";
    reaction.products.push_back(word + translation.getName(species));
  }
  if (distinct.size() > maxProducts)
    translation.refuse(index, "it has more than 40 products");
}

/// Type 11: `A@C` times an operator, a weighted sum of concentrations. A weight
/// is a number, or a multiple of a second-order reaction's coefficient.
bool CMAQWriter::matchOperator(size_t index, const RateForms &forms) {
  RateForm form = forms.get(translation.reactions[index].getRate());
  const RateTerm &rate = form.front();
  if (form.size() != 1 || rate.saturation || rate.factors.size() != 1 ||
      !rate.law.isLike({.c = rate.law.c}))
    return false;
  auto define = [&](Value sum) -> std::string {
    std::optional<RateForm> terms = forms.getWeightedSum(sum);
    if (!terms)
      return "";
    std::string name = "RSUM" + std::to_string(operators.size() + 1);
    Words words = {name, "="};
    for (auto &[weight, saturation, species] : *terms) {
      if (!listed.contains(species[0]) || builtIn.contains(species[0]))
        return "";
      double scale = weight.a;
      std::string text = "C<" + translation.getName(species[0]) + ">";
      if (!weight.isConstant()) {
        auto match = secondOrder.find({weight.b, weight.c});
        if (match == secondOrder.end() || !weight.isArrhenius() ||
            weight.air != 0)
          return "";
        scale /= match->second.second;
        text = "K<" + labels[match->second.first] + ">*" + text;
      } else if (auto match = secondOrder.find({0, 0});
                 match != secondOrder.end() && std::abs(scale) < 1e-6) {
        // So small a weight is a coefficient, which CHEMMECH converts to ppm
        // correctly only in this form.
        scale /= match->second.second;
        text = "K<" + labels[match->second.first] + ">*" + text;
      }
      if (formatParameter(std::abs(scale)) != "1")
        text = number(std::abs(scale)) + "*" + text;
      words.push_back((scale < 0 ? "- " : words.size() > 2 ? "+ " : "") + text);
    }
    words.back() += ";";
    operators.push_back(words);
    return name;
  };
  auto [entry, isNew] = operatorNames.try_emplace(rate.factors[0]);
  if (isNew)
    entry->second = define(rate.factors[0]);
  if (!entry->second.empty())
    reactions[index].rate = {"# " + arrhenius(rate.law) + "?" + entry->second};
  return !entry->second.empty();
}

/// Of `x predicate bound ? 0 : value`, returns `x` and moves on to `value`.
static Value matchCutOff(Value &value, arith::CmpFPredicate predicate,
                         double bound) {
  auto choice = value.getDefiningOp<arith::SelectOp>();
  auto test =
      choice ? choice.getCondition().getDefiningOp<arith::CmpFOp>() : nullptr;
  if (!test || test.getPredicate() != predicate ||
      getConstant(test.getRhs()) != bound ||
      getConstant(choice.getTrueValue()) != 0)
    return {};
  value = choice.getFalseValue();
  return test.getLhs();
}

/// Type 12: by day and over the sea, `SEAWATER min(A0 exp(-C0 P) + A1 exp(-C1
/// P), A2)` with P in atmospheres.
void CMAQWriter::matchHalogenLoss(size_t index, const RateForms &forms) {
  Value rate = translation.reactions[index].getRate();
  Value angle = matchCutOff(rate, arith::CmpFPredicate::OGE, 90);
  Value sea = matchCutOff(rate, arith::CmpFPredicate::OLE, 0.001);
  if (!angle || !sea)
    return;
  auto zenith = angle.getDefiningOp<EnvironmentOp>();
  auto input = sea.getDefiningOp<InputOp>();
  auto product = rate.getDefiningOp<arith::MulFOp>();
  if (!zenith || zenith.getQuantity() != Quantity::Zenith || !input ||
      input.getName() != "SEAWATER" || !product || product.getLhs() != sea)
    return;
  auto capped = product.getRhs().getDefiningOp<arith::MinimumFOp>();
  std::optional<double> cap =
      capped ? getConstant(capped.getRhs()) : std::nullopt;
  if (!cap)
    return;

  Words words;
  for (auto &[scale, saturation, factors] : forms.get(capped.getLhs())) {
    auto exponential =
        factors.size() == 1 ? factors[0].getDefiningOp<math::ExpOp>() : nullptr;
    std::optional<PowerLaw> exponent =
        exponential ? forms.getPowerLaw(exponential.getOperand())
                    : std::nullopt;
    if (saturation || !scale.isConstant() || !exponent ||
        !exponent->isLike({.pressure = 1}))
      return;
    words.push_back((words.empty() ? "%H # " : "& ") + number(scale.a) + "@" +
                    number(-exponent->a * pascalsPerAtmosphere));
  }
  if (words.size() != 2)
    return;
  words.push_back("& " + number(*cap));
  reactions[index].rate = words;
  seawater = input;
}

void CMAQWriter::matchType(size_t index, const RateForms &forms) {
  Reaction &reaction = reactions[index];
  RateForm form = forms.get(translation.reactions[index].getRate());
  // The air and the water in a rate can be reactants instead.
  Words reactants = reaction.reactants;
  if (form.size() == 1)
    llvm::erase_if(form[0].factors, [&](Value factor) {
      auto water = factor.getDefiningOp<ConcentrationOp>();
      if (!water || water.getSpeciesOp().getRule() ||
          !builtIn.contains(water.getSpecies()))
        return false;
      reactants.emplace_back("H2O");
      return true;
    });
  const RateTerm &first = form.front();
  InputOp input =
      form.size() == 1 && first.factors.size() == 1 && !first.saturation
          ? first.factors[0].getDefiningOp<InputOp>()
          : nullptr;
  for (unsigned air = 0; reactants.size() <= maxReactants; ++air) {
    if (input && first.law.isLike({.air = double(air)})) {
      reaction.rate = {"# " + number(first.law.a)};
      reaction.input = input;
    } else if (std::optional<Words> words = matchThermalType(form, air)) {
      reaction.rate = *words;
    } else {
      reactants.emplace_back("M");
      continue;
    }
    if (reactants.size() == 2 && reactants == reaction.reactants &&
        form.size() == 1 && first.isPowerLaw() && first.law.a > 0)
      secondOrder.try_emplace({first.law.b, first.law.c}, index, first.law.a);
    reaction.reactants = reactants;
    return;
  }
}

/// Type 13, for the rates that have no type yet. The formula stands in
/// FUNCTIONS, since CHEMMECH lets no other see the air.
void CMAQWriter::leaveRestToFunctions() {
  expandRateLaws(translation.getMechanism());
  auto obstacles = translation.findObstacles([&](Operation *op) -> std::string {
    if (isa<arith::SelectOp>(op))
      return "it has a condition";
    auto environment = dyn_cast<EnvironmentOp>(op);
    auto concentration = dyn_cast<ConcentrationOp>(op);
    if (isa<InputOp>(op))
      return "it is not just a multiple of " + describeLeaf(op);
    if ((environment && environment.getQuantity() == Quantity::Zenith) ||
        (concentration && !builtIn.contains(concentration.getSpecies())))
      return "no type has its dependence on " + describeLeaf(op);
    return "";
  });
  llvm::MapVector<Value, SmallVector<size_t>> users;
  for (auto [index, rate] : llvm::enumerate(translation.getRates())) {
    if (!reactions[index].rate.empty())
      continue;
    if (!obstacles.contains(rate)) {
      users[rate].push_back(index);
      continue;
    }
    reactions[index].rate = {"# 1.0"};
    reactions[index].input = translation.leaveToHost(index, obstacles[rate]);
  }

  auto spell = [&](Operation *leaf) -> std::string {
    if (auto concentration = dyn_cast<ConcentrationOp>(leaf))
      return translation.getName(concentration.getSpecies());
    Quantity quantity = cast<EnvironmentOp>(leaf).getQuantity();
    if (quantity == Quantity::Pressure)
      return "(" + formatLiteral(pascalsPerAtmosphere, Notation::Fortran) +
             "*PRESS)";
    return quantity == Quantity::Air ? "M" : "TEMP";
  };
  std::string prefix = makeUnusedStem("KF", speciesNames);
  FormulaPrinter formulas(translation.getMechanism(),
                          llvm::to_vector(llvm::make_first_range(users)),
                          {Notation::Fortran, lineWidth - maxNameLength,
                           /*maxRepeatedLength=*/32, prefix},
                          spell);
  for (const auto &definition : formulas.getDefinitions())
    functions.push_back(definition.name + " = " + definition.formula);
  for (auto &[rate, indices] : users) {
    std::string name = prefix + "R" + std::to_string(indices.front() + 1);
    functions.push_back(name + " = " + formulas.get(rate));
    for (size_t index : indices)
      reactions[index].rate = {"%4 # " + name};
  }
}

void CMAQWriter::nameInputs() {
  // A name is a photolysis rate, which CMAQ skips at night, only if it is one
  // in every reaction.
  llvm::MapVector<Value, bool> isPhotolysis;
  for (auto [reaction, op] : llvm::zip(reactions, translation.reactions)) {
    if (!reaction.input)
      continue;
    std::optional<InputRole> role = reaction.input.getRole();
    isPhotolysis.try_emplace(reaction.input, true).first->second &=
        role ? role == InputRole::Photolysis : op.getPhotolysis();
  }
  translation.assignNames(
      llvm::to_vector(llvm::make_first_range(isPhotolysis)), maxNameLength,
      seawater ? ArrayRef<StringRef>{"SEAWATER"} : ArrayRef<StringRef>());
  for (Reaction &reaction : reactions)
    if (reaction.input)
      reaction.rate.back() += (isPhotolysis[reaction.input] ? "/<" : "~<") +
                              translation.getName(reaction.input) + ">";
}

void CMAQWriter::write(raw_ostream &os) {
  // A name that begins like a keyword would be taken for it.
  std::string name = StringRef(translation.getName()).upper();
  if (llvm::is_contained({"SPEC", "ELIM", "REAC", "CONS", "FUNC", "END"},
                         StringRef(name).take_front(4)))
    name = ("MECH_" + name).substr(0, 32);
  os << '\n' << name << '\n';
  if (!operators.empty()) {
    os << "\nSPECIAL =\n";
    for (const Words &words : operators)
      writeWrapped(words, lineWidth, "\n    ", os);
    os << "END SPECIAL\n";
  }
  os << "\nREACTIONS[CM] =\n";
  for (auto [reaction, label] : llvm::zip(reactions, labels)) {
    Words words = {"<" + label + ">"};
    for (const std::string &reactant : reaction.reactants)
      words.push_back((words.size() > 1 ? "+ " : "") + reactant);
    words.emplace_back("=");
    llvm::append_range(words, reaction.products);
    llvm::append_range(words, reaction.rate);
    words.back() += ";";
    writeWrapped(words, lineWidth, "\n    ", os);
  }
  os << "END MECH\n\nCONSTANTS\n";
  for (auto [index, constant] : llvm::enumerate(constants))
    os << "<C" << index + 1 << "> ATM_"
       << (constant.first == "M" ? "AIR" : constant.first) << " = "
       << number(constant.second) << '\n';
  os << "END CONSTANTS\n";
  if (functions.empty())
    return;
  os << "\nFUNCTIONS\n";
  for (const std::string &function : functions)
    os << function << ";\n";
  os << "END FUNCTIONS\n";
}

Export CMAQWriter::run() {
  labels = makeIdentifiers(translation.getLabels(), maxNameLength);
  reactions.resize(labels.size());
  adaptSpecies();
  RateForms forms(translation.getMechanism());
  for (size_t index = 0; index < reactions.size(); ++index) {
    listSides(index);
    matchType(index, forms);
  }
  for (size_t index = 0; index < reactions.size(); ++index)
    if (reactions[index].rate.empty() && !matchOperator(index, forms))
      matchHalogenLoss(index, forms);
  leaveRestToFunctions();
  nameInputs();
  FailureOr<Words> notes = translation.finish();
  if (failed(notes))
    return failure();

  std::string text;
  llvm::raw_string_ostream os(text);
  for (StringRef note : *notes) {
    Words words = {"!"};
    for (StringRef word : llvm::split(note, ' '))
      words.push_back(word.str());
    writeWrapped(words, lineWidth, "\n!     ", os);
  }
  write(os);
  return std::vector<ExportedFile>{
      {"mech_" + translation.getName() + ".def", text}};
}

Export chem::exportCMAQ(MechanismOp mechanism, const FormatOptions &options) {
  return CMAQWriter(mechanism, options).run();
}
