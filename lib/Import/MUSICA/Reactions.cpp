//===- Reactions.cpp - MUSICA's reaction types ----------------------------===//

#include "Reactions.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include <cmath>
#include <numbers>

using namespace chem;
using namespace chem::import;
using namespace chem::import::musica;
using Terms = SmallVector<Term>;

/// The molecules/cm3 in one mol/m3.
static constexpr double moleculesPerUnit = avogadroConstant * 1e-6;

Species *Context::findSpecies(StringRef name, Place place) {
  if (auto entry = species.find(name); entry != species.end())
    return &entry->second;
  if (Sources &sources = builder.getSources(); !sources.hasTooManyErrors())
    sources.error(place) << "species '" << name << "' is not declared"
                         << suggestName(name, speciesNames);
  return nullptr;
}

namespace {
class ReactionReader {
public:
  ReactionReader(const Node &node, Context &context)
      : node(node), context(context), builder(context.builder),
        sources(builder.getSources()), fields(node, sources, "a reaction") {}
  void read();

private:
  void addTerm(Terms &terms, StringRef name, Place place, double coefficient,
               bool isReactant);
  Terms readComponents(const Node *components, bool isReactant);
  /// A list of one species from the name under `key`.
  Terms readOneSpecies(StringRef key, bool isReactant);
  void readSides();
  /// Version 0 gives factors in molecules/cm3. `extra` is the order beyond the
  /// listed reactants.
  double convert(double factor, int extra = 0) const;
  Real getHostValue(StringRef prefix, StringRef suffix,
                    std::optional<InputRole> role, StringRef unit);
  void add(Real rate, bool photolysis = false) {
    builder.addReaction(name, reactants, products, rate, photolysis);
  }

  Real readArrheniusLaw();
  Real readFalloff(Real low, Real high);
  Real readFalloffLaw(bool isTernary);
  void readActivation();
  void readArrhenius() { add(readArrheniusLaw()); }
  void readTaylorSeries();
  void readTroe() { add(readFalloffLaw(/*isTernary=*/false)); }
  void readTernary() {
    add(readFalloffLaw(/*isTernary=*/true) / builder.get(Quantity::Air));
  }
  void readTunneling();
  void readBranched();
  void readSurface();
  void readPhotolysis();
  void readEmission();
  void readLoss();
  void readUserDefined();
  void readLambda();

  const Node &node;
  Context &context;
  MechanismBuilder &builder;
  Sources &sources;
  Fields fields;
  StringRef name;
  Terms reactants, products;
};
} // namespace

void ReactionReader::addTerm(Terms &terms, StringRef species, Place place,
                             double coefficient, bool isReactant) {
  Species *found = context.findSpecies(species, place);
  if (!found)
    return;
  if (found->op.getKind() == SpeciesKind::Unused)
    return void(sources.error(place)
                << "species '" << species << "' is not in the phase 'gas'");
  if (isReactant && coefficient <= 0)
    return void(sources.error(place)
                << "a reactant's coefficient must be positive");
  if (isReactant && coefficient != std::ceil(coefficient))
    sources.warning(place) << "as in MUSICA, the coefficient "
                           << formatNumber(coefficient)
                           << " of a reactant is rounded up";
  terms.push_back(
      {found->op, isReactant ? std::ceil(coefficient) : coefficient});
}

Terms ReactionReader::readComponents(const Node *components, bool isReactant) {
  Terms terms;
  if (context.isVersion0 && components) {
    Fields map(*components, sources, "a map of species");
    for (const Node &component : components->children) {
      if (components->kind != Node::Map || isComment(component.key))
        continue;
      Fields entry(component, sources, isReactant ? "a reactant" : "a product");
      addTerm(terms, component.key, component.keyPlace,
              entry.getNumber(isReactant ? "qty" : "yield", 1), isReactant);
      entry.finish();
    }
    return terms;
  }
  for (const Node &component : getItems(components, sources)) {
    Fields entry(component, sources, isReactant ? "a reactant" : "a product");
    StringRef key = entry.get("name") ? "name" : "species name";
    if (entry.get("species name") && key == "name")
      sources.error(component.place) << "give either 'name' or 'species name'";
    double coefficient = entry.getNumber("coefficient", 1);
    if (entry.require(key) && entry.getText(key))
      addTerm(terms, component.find(key)->text, component.find(key)->place,
              coefficient, isReactant);
    entry.finish();
  }
  return terms;
}

Terms ReactionReader::readOneSpecies(StringRef key, bool isReactant) {
  Terms terms;
  const Node *value = fields.require(key);
  if (value && value->kind == Node::List && !context.isVersion0)
    terms = readComponents(value, isReactant);
  else if (value && fields.getText(key))
    addTerm(terms, value->text, value->place, 1, isReactant);
  return terms;
}

void ReactionReader::readSides() {
  reactants = readComponents(fields.require("reactants"), /*isReactant=*/true);
  products = readComponents(fields.require("products"), /*isReactant=*/false);
}

double ReactionReader::convert(double factor, int extra) const {
  double order = extra;
  for (Term reactant : reactants)
    order += reactant.coefficient;
  return context.isVersion0 ? factor * std::pow(moleculesPerUnit, order - 1)
                            : factor;
}

Real ReactionReader::getHostValue(StringRef prefix, StringRef suffix,
                                  std::optional<InputRole> role,
                                  StringRef unit) {
  if (context.isVersion0 && suffix.empty())
    fields.require("MUSICA name");
  std::string label = (prefix + "." + name + suffix).str();
  if (auto [first, isNew] = context.hostLabels.try_emplace(label, node.place);
      !isNew)
    (void)sources.conflict(
        node.place, "two reactions take the host's value '" + label + "'",
        first->second);
  return builder.getInput(label, role, unit);
}

Real ReactionReader::readArrheniusLaw() {
  readSides();
  double a = convert(fields.getNumber("A", 1)), b = fields.getNumber("B", 0),
         d = fields.getNumber("D", 300);
  std::optional<double> c = fields.getNumber("C"),
                        energy = fields.getNumber("Ea");
  if (c && energy && !(context.isVersion0 && c == 0))
    sources.error(node.find("Ea")->keyPlace) << "give either 'C' or 'Ea'";
  if (d <= 0)
    sources.error(node.find("D")->place) << "'D' must be positive";
  Real k = builder.arrhenius(
      a, b, energy ? -*energy / boltzmannConstant : c.value_or(0), d);
  double e = fields.getNumber("E", 0);
  return e == 0 ? k : k * (1 + e * builder.get(Quantity::Pressure));
}

void ReactionReader::readTaylorSeries() {
  Real k = readArrheniusLaw();
  const Node *list = fields.get("taylor coefficients");
  std::optional<Real> series;
  for (const Node &item : llvm::reverse(getItems(list, sources))) {
    Real coefficient = builder.real(getNumber(item, sources).value_or(1));
    series =
        series ? coefficient + *series * builder.getTemperature() : coefficient;
  }
  if (list && !series)
    sources.error(list->place) << "the series needs at least one coefficient";
  add(series ? *series * k : k);
}

Real ReactionReader::readFalloffLaw(bool isTernary) {
  readSides();
  if (isTernary && context.isVersion0)
    sources.warning(node.place)
        << "MUSICA converts the units of this type as if it were TROE, which "
           "makes it 6e17 times too fast; Chem converts them correctly";
  auto readLimit = [&](StringRef a, StringRef b, StringRef c, int extra) {
    return builder.arrhenius(convert(fields.getNumber(a, 1), extra - isTernary),
                             fields.getNumber(b, 0), fields.getNumber(c, 0));
  };
  Real k0 = readLimit("k0_A", "k0_B", "k0_C", 1),
       low = k0 * builder.get(Quantity::Air);
  return readFalloff(low, readLimit("kinf_A", "kinf_B", "kinf_C", 0));
}

Real ReactionReader::readFalloff(Real low, Real high) {
  Real broadening = builder.real(fields.getNumber("Fc", 0.6));
  // MUSICA's N divides the square of the logarithm.
  double n = fields.getNumber("N", 1);
  if (n > 0)
    return builder.falloff(low, high, broadening, builder.real(std::sqrt(n)));
  if (n == 0)
    sources.error(node.find("N")->place) << "'N' cannot be 0";
  else
    sources.warning(node.find("N")->place)
        << "with a negative 'N' the rate has a pole; as in MUSICA, the formula "
           "is applied as it is written";
  Real one = builder.real(1.0),
       distance = (low / high).apply<mlir::math::Log10Op>();
  return builder.falloff(low, high, one, one) *
         power(broadening, 1 / (1 + distance * distance / n));
}

/// Chemical activation as in JPL's evaluation 19: association and what is left
/// of the activated channel.
void ReactionReader::readActivation() {
  readSides();
  auto readLimit = [&](ArrayRef<StringRef> keys, double usualFactor) {
    double reference = fields.getNumber(keys[3], 298);
    if (reference <= 0)
      sources.error(node.find(keys[3])->place)
          << "'" << keys[3] << "' must be positive";
    return builder.arrhenius(fields.getNumber(keys[0], usualFactor),
                             fields.getNumber(keys[1], 0),
                             fields.getNumber(keys[2], 0), reference);
  };
  Real k0 = readLimit({"k0_A", "k0_B", "k0_C", "k0_D"}, 1),
       high = readLimit({"kinf_A", "kinf_B", "kinf_C", "kinf_D"}, 1),
       activated = readLimit({"kint_A", "kint_B", "kint_C", "kint_D"}, 1);
  Real association = readFalloff(k0 * builder.get(Quantity::Air), high);
  add(association + activated * (1 - association / high));
}

void ReactionReader::readTunneling() {
  readSides();
  double a = convert(fields.getNumber("A", 1)), b = fields.getNumber("B", 0),
         c = fields.getNumber("C", 0);
  add(builder.real(TunnelingOp::create(builder.getOps(),
                                       builder.getTemperature(), a, -b, c)));
}

void ReactionReader::readBranched() {
  reactants = readComponents(fields.require("reactants"), /*isReactant=*/true);
  if (context.isVersion0)
    for (StringRef key : {"X", "Y", "a0", "n"})
      fields.require(key);
  double fraction = fields.getNumber("a0", 1),
         atoms = std::trunc(fields.getNumber("n", 0));
  if (fraction <= 0)
    sources.error(node.find("a0")->place) << "'a0' must be positive";
  else if (fraction > 1)
    sources.warning(node.find("a0")->place)
        << "'a0' is a fraction; above 1 it can make a branch negative";

  // Wennberg et al. (2018), with the air in molecules/cm3.
  auto getNitrateWeight = [&](Real temperature, Real air) {
    Real low = 2e-22 * std::exp(atoms) * air;
    Real high =
        builder.arrhenius(temperature, builder.real(0.43), builder.real(-8.0),
                          builder.real(0.0), builder.real(298.0));
    Real broadening = builder.real(0.41);
    return builder.falloff(low, high, broadening, builder.real(1.0));
  };
  Real temperature = builder.getTemperature(), reference = builder.real(293.0);
  Real nitrate = getNitrateWeight(temperature, moleculesPerUnit *
                                                   builder.get(Quantity::Air));
  Real alkoxy = getNitrateWeight(reference, builder.real(2.45e19)) *
                ((1 - fraction) / fraction);
  Real total = builder.arrhenius(convert(fields.getNumber("X", 1)), 0,
                                 -fields.getNumber("Y", 0));
  products =
      readComponents(fields.require("alkoxy products"), /*isReactant=*/false);
  add(builder.branched(total, alkoxy, nitrate));
  products =
      readComponents(fields.require("nitrate products"), /*isReactant=*/false);
  add(builder.branched(total, nitrate, alkoxy));
}

void ReactionReader::readSurface() {
  reactants = readOneSpecies(context.isVersion0 ? "gas-phase reactant"
                                                : "gas-phase species",
                             /*isReactant=*/true);
  products = readComponents(fields.require("gas-phase products"),
                            /*isReactant=*/false);
  fields.ignore({"condensed phase"});
  if (context.isVersion0)
    fields.require("MUSICA name");
  double probability = fields.getNumber("reaction probability", 1);
  if (reactants.size() != 1 || reactants[0].coefficient != 1) {
    if (!sources.hasErrors())
      sources.error(node.place) << "this type has exactly one reactant";
    return;
  }
  StringRef reactant = reactants[0].getSpeciesOp().getName();
  const Species &species = context.species.at(reactant);
  if (!species.molecularWeight || !species.diffusivity)
    return void(sources.error(node.place)
                << "this type needs "
                << (species.molecularWeight ? "the diffusion coefficient"
                                            : "the molecular weight")
                << " of '" << reactant << "'"
                << (species.molecularWeight && !context.isVersion0
                        ? ", in the phase"
                        : ""));

  using std::numbers::pi;
  Real radius =
      getHostValue("SURF", ".effective radius [m]", std::nullopt, "m");
  Real number = getHostValue("SURF", ".particle number concentration [# m-3]",
                             std::nullopt, "1/m3");
  Real speed =
      squareRoot(8 * boltzmannConstant * avogadroConstant /
                 (pi * *species.molecularWeight) * builder.getTemperature());
  Real diffusion = radius / *species.diffusivity,
       resistance = diffusion + 4 / (speed * probability);
  add(4 * pi * number * radius * radius / resistance);
}

void ReactionReader::readPhotolysis() {
  readSides();
  if (reactants.size() > 1 && context.isVersion0)
    sources.warning(node.place)
        << "every reactant of this photolysis counts, as in MUSICA 0.17; "
           "earlier releases keep only the first";
  else if (reactants.size() != 1 && !sources.hasErrors())
    sources.error(node.place) << "this type has exactly one reactant";
  add(fields.getNumber("scaling factor", 1) *
          getHostValue("PHOTO", "", InputRole::Photolysis,
                       reactants.size() == 1 ? "1/s" : ""),
      /*photolysis=*/true);
}

void ReactionReader::readEmission() {
  products =
      context.isVersion0
          ? readOneSpecies("species", /*isReactant=*/false)
          : readComponents(fields.require("products"), /*isReactant=*/false);
  add(fields.getNumber("scaling factor", 1) *
      getHostValue("EMIS", "", InputRole::Emission, "mol/m3/s"));
}

void ReactionReader::readLoss() {
  reactants =
      context.isVersion0
          ? readOneSpecies("species", /*isReactant=*/true)
          : readComponents(fields.require("reactants"), /*isReactant=*/true);
  products = readComponents(fields.get("products"), /*isReactant=*/false);
  if (reactants.size() != 1 && !sources.hasErrors())
    sources.error(node.place) << "this type has exactly one reactant";
  add(fields.getNumber("scaling factor", 1) *
      getHostValue("LOSS", "", InputRole::Loss, "1/s"));
}

void ReactionReader::readUserDefined() {
  readSides();
  add(fields.getNumber("scaling factor", 1) *
      getHostValue("USER", "", std::nullopt, ""));
}

void ReactionReader::readLambda() {
  readSides();
  fields.require("lambda function");
  sources.warning(node.place) << "as in MUSICA, the text of the function is "
                                 "not evaluated; the host must give 'Lambda."
                              << name << "'";
  add(getHostValue("Lambda", "", std::nullopt, ""));
}

void ReactionReader::read() {
  enum Versions { Both, Only0, Only1 };
  static constexpr struct {
    StringRef name;
    void (ReactionReader::*read)();
    Versions versions = Both;
  } types[] = {{"ARRHENIUS", &ReactionReader::readArrhenius},
               {"TAYLOR_SERIES", &ReactionReader::readTaylorSeries, Only1},
               {"TROE", &ReactionReader::readTroe},
               {"TERNARY_CHEMICAL_ACTIVATION", &ReactionReader::readTernary},
               {"TERNARY_CHEMICAL_ACTIVATION_JPL19",
                &ReactionReader::readActivation, Only1},
               {"TUNNELING", &ReactionReader::readTunneling},
               {"WENNBERG_TUNNELING", &ReactionReader::readTunneling, Only0},
               {"BRANCHED_NO_RO2", &ReactionReader::readBranched, Only1},
               {"BRANCHED", &ReactionReader::readBranched, Only0},
               {"WENNBERG_NO_RO2", &ReactionReader::readBranched, Only0},
               {"SURFACE", &ReactionReader::readSurface},
               {"PHOTOLYSIS", &ReactionReader::readPhotolysis},
               {"EMISSION", &ReactionReader::readEmission},
               {"FIRST_ORDER_LOSS", &ReactionReader::readLoss},
               {"USER_DEFINED", &ReactionReader::readUserDefined},
               {"LAMBDA_RATE_CONSTANT", &ReactionReader::readLambda, Only1}};
  constexpr StringRef aerosolTypes[] = {
      "CONDENSED_PHASE_ARRHENIUS", "CONDENSED_PHASE_PHOTOLYSIS",
      "SIMPOL_PHASE_TRANSFER",     "HL_PHASE_TRANSFER",
      "AQUEOUS_EQUILIBRIUM",       "WET_DEPOSITION"};

  StringRef type = fields.requireText("type");
  if (!node.find("type"))
    return;
  builder.moveTo(node.place);
  name =
      fields.getText(context.isVersion0 ? "MUSICA name" : "name").value_or("");
  SmallVector<StringRef> known;
  for (const auto &each : types) {
    if (each.versions == (context.isVersion0 ? Only1 : Only0))
      continue;
    known.push_back(each.name);
    if (each.name != type)
      continue;
    if (StringRef phase =
            context.isVersion0 ? "gas" : fields.requireText("gas phase");
        phase != "gas" && !phase.empty())
      sources.error(node.find("gas phase")->place)
          << "phase '" << phase << "' "
          << (llvm::is_contained(context.phaseNames, phase)
                  ? "is not solved: only 'gas' is"
                  : "is not declared");
    (this->*each.read)();
    return fields.finish();
  }
  if (llvm::is_contained(aerosolTypes, type))
    sources.error(node.find("type")->place)
        << "'" << type
        << "' is not gas-phase chemistry, which is all that Chem solves";
  else
    sources.error(node.find("type")->place)
        << "unknown type of reaction '" << type << "' in version "
        << int(!context.isVersion0) << suggestName(type, known);
}

void musica::readReaction(const Node &node, Context &context) {
  ReactionReader(node, context).read();
}
