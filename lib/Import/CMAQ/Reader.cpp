//===- Reader.cpp - Builds a mechanism from CMAQ's mech.def ---------------===//

#include "../Interpreter/Interpreter.h"
#include "../Readers.h"
#include "Model.h"
#include "chem/Dialect/Notes.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::cmaq;
using mlir::Value;
using Predicate = mlir::arith::CmpFPredicate;

namespace {
constexpr double secondsPerMinute = 60;
constexpr StringRef fixedNames[] = {"M", "O2", "N2", "H2", "CH4", "H2O"};

class Reader {
public:
  Reader(const Request &request, const Model &model)
      : request(request), sources(request.sources), model(model),
        builder(sources,
                model.name.empty() ? request.getStem().str()
                                   : model.name.lower(),
                model.isInPpm ? ConcentrationUnit::Ppm
                              : ConcentrationUnit::MoleculesPerCm3,
                request.main.text.data()),
        interpreter(builder, Language::Fortran, program, {}),
        coefficients(model.reactions.size()) {}
  Module read();

private:
  /// A coefficient without its reactants, per second.
  struct Coefficient {
    Value value;
    /// Whether it is in molecules/cm3 although the mechanism is in ppm.
    bool needsConversion = false;
    bool isBeingBuilt = false;
  };

  void declare(StringRef name);
  void declareSpecies();
  void applyNamelists();
  /// The molecules/cm3 in one ppm.
  Real getPpm() { return 1e-6 * builder.get(Quantity::Air); }
  Real getAtmospheres() {
    return builder.get(Quantity::Pressure) / pascalsPerAtmosphere;
  }
  double getMixingRatio(StringRef fixedName, Place use);
  Datum getHostValue(StringRef name, ArrayRef<std::string> subscripts,
                     Place place);
  void defineFunctions();

  std::optional<size_t> findReaction(const Label &label);
  Real getOperator(const Label &name);
  Real buildHalogenLoss(const Rate &rate);
  Coefficient buildCoefficient(const Reaction &reaction);
  Coefficient getCoefficient(size_t index, Place use);
  Real getConverted(size_t index, Place use);
  void buildReaction(size_t index);
  void noteConstantsAndOperators();

  const Request &request;
  Sources &sources;
  const Model &model;
  Program program;
  MechanismBuilder builder;
  Interpreter interpreter;

  llvm::StringMap<SpeciesOp> species;
  llvm::StringMap<Place> firstUses;
  llvm::StringSet<> eliminated, missingConstants, repeatedLabels;
  llvm::StringMap<size_t> labels;
  /// The first spelling of each name of the host's, by that in upper case.
  llvm::StringMap<std::string> inputNames;
  std::vector<Coefficient> coefficients;
  llvm::StringMap<size_t> operatorIndices;
  llvm::StringMap<Value> operators;
  unsigned depth = 0;
};
} // namespace

/// The fixed species may be written in lower case too.
static StringRef getCanonicalName(StringRef name) {
  const StringRef *fixed = llvm::find_if(
      fixedNames, [&](StringRef each) { return each.lower() == name; });
  return fixed == std::end(fixedNames) ? name : *fixed;
}

double Reader::getMixingRatio(StringRef fixedName, Place use) {
  std::string constant =
      fixedName == "M" ? "ATM_AIR" : "ATM_" + fixedName.str();
  if (!model.constants.contains(constant) && use &&
      missingConstants.insert(constant).second)
    sources.warning(use) << "CONSTANTS has no " << constant
                         << ", so as in CHEMMECH there is no '" << fixedName
                         << "'";
  return model.constants.lookup(constant);
}

void Reader::declare(StringRef written) {
  StringRef name = getCanonicalName(written);
  if (species.contains(name))
    return;
  firstUses[name] = written.data();
  builder.moveTo(written.data());
  bool isFixed = llvm::is_contained(fixedNames, name);
  Value rule;
  if (isFixed && name != "H2O") {
    double ppm = getMixingRatio(name, /*use=*/nullptr);
    rule = model.isInPpm ? builder.real(ppm)
                         : ppm / 1e6 * builder.get(Quantity::Air);
  }
  species[name] =
      builder.addSpecies(name,
                         isFixed                     ? SpeciesKind::Fixed
                         : eliminated.contains(name) ? SpeciesKind::Unused
                                                     : SpeciesKind::Variable,
                         rule);
}

void Reader::declareSpecies() {
  for (StringRef name : model.eliminated)
    eliminated.insert(getCanonicalName(name));
  for (const Reaction &reaction : model.reactions) {
    llvm::for_each(reaction.reactants, [&](StringRef name) { declare(name); });
    for (auto [name, yield] : reaction.products)
      declare(name);
  }
  // A host always has water to give.
  if (!species.contains("H2O")) {
    builder.moveTo(request.main.text.data());
    species["H2O"] = builder.addSpecies("H2O", SpeciesKind::Fixed);
  }
}

void Reader::applyNamelists() {
  llvm::StringMap<ListedSpecies> listed;
  llvm::StringSet<> groups;
  auto add = [&](File file) {
    std::optional<StringRef> group = getNamelistGroup(file);
    if (!group)
      return request.refuse(file, "a GC, AE, NR or TR namelist");
    groups.insert(*group);
    parseNamelist(file, sources, listed);
  };
  llvm::for_each(request.companions, add);
  StringRef stem = request.getStem();
  stem.consume_front("mech_");
  for (StringRef group : {"GC", "AE", "NR", "TR"})
    if (!groups.contains(group))
      if (std::optional<File> file =
              request.findSibling(group + "_" + stem + ".nml"))
        add(*file);
  if (groups.empty())
    return;

  mlir::Builder &attributes = builder.getOps();
  // CMAQ's array holds the groups in turn, with the air's density after GC.
  llvm::StringMap<unsigned> sizes, offsets;
  for (const auto &entry : listed)
    sizes[entry.second.group] =
        std::max(sizes.lookup(entry.second.group), entry.second.place);
  unsigned offset = 0;
  for (StringRef group : {"GC", "AE", "NR", "TR"})
    offsets[group] =
        std::exchange(offset, offset + sizes[group] + (group == "GC"));
  SmallVector<StringRef> names(listed.keys());
  llvm::sort(names);
  for (auto op : builder.getMechanism().getOps<SpeciesOp>()) {
    StringRef name = op.getName();
    auto entry = listed.find(name);
    if (!op.isIntegrated())
      continue;
    if (entry != listed.end() && !name.contains("SRF") &&
        !name.contains("NUM")) {
      const ListedSpecies &facts = entry->second;
      if (facts.molarMass > 0)
        op.setMolarMass(llvm::APFloat(facts.molarMass));
      op->setAttr(notes::cmaqGroup, attributes.getStringAttr(facts.group));
      op->setAttr(notes::cmaqIndex, attributes.getI32IntegerAttr(
                                        offsets[facts.group] + facts.place));
      if (!facts.smiles.empty())
        op->setAttr(notes::smiles, attributes.getStringAttr(facts.smiles));
      continue;
    }
    // Namelists that were only found must not stop a mechanism that is sound.
    Place place = firstUses.lookup(name);
    (request.companions.empty() ? sources.warning(place) : sources.error(place))
        << "species '" << name << "' "
        << (entry == listed.end()
                ? "is in no namelist" + suggestName(name, names)
                : "has 'SRF' or 'NUM' in its name, which CMAQ reserves");
  }
}

/// Any other name in a formula is a variable of the host's.
Datum Reader::getHostValue(StringRef name, ArrayRef<std::string> subscripts,
                           Place place) {
  for (const auto &function : model.functions)
    if (function.first.equals_insensitive(name))
      return Datum::error(place,
                          "'" + name + "' is used before its definition");
  std::string spelled = name.str();
  if (!subscripts.empty())
    spelled += "(" + llvm::join(subscripts, ",") + ")";
  auto [first, isNew] =
      inputNames.try_emplace(StringRef(spelled).upper(), spelled);
  Real input = builder.getInput(first->second);
  if (isNew) {
    Value(input).setLoc(sources.getLoc(place));
    Vocabulary known = interpreter.getVocabulary();
    SmallVector<StringRef> names(known.variables.begin(),
                                 known.variables.end());
    llvm::append_range(names, llvm::make_first_range(model.functions));
    sources.warning(place) << "'" << spelled
                           << "' is not defined, so it is an input"
                           << suggestName(name, names);
  }
  return Datum::real(input);
}

void Reader::defineFunctions() {
  interpreter.predefine("TEMP",
                        [&] { return Datum::real(builder.getTemperature()); });
  for (StringRef name : {"PRESS", "PRES"})
    interpreter.predefine(name, [&] { return Datum::real(getAtmospheres()); });
  interpreter.predefine(
      "M", [&] { return Datum::real(builder.get(Quantity::Air)); });
  for (StringRef name : {"O2", "N2", "H2", "CH4"})
    interpreter.predefine(name, [this, name] {
      return Datum::real(getMixingRatio(name, request.main.text.data()) *
                         getPpm());
    });
  interpreter.predefine("H2O", [&] {
    Real water = builder.getConcentration(species.lookup("H2O"));
    return Datum::real(model.isInPpm ? water * getPpm() : water);
  });
  for (auto [index, entry] : llvm::enumerate(model.operators)) {
    StringRef name = entry.first;
    if (auto [first, isNew] = operatorIndices.try_emplace(name, index); !isNew)
      (void)sources.conflict(name.data(),
                             "operator '" + name + "' is defined twice",
                             model.operators[first->second].first.data());
    interpreter.predefine(name, [this, name] {
      return Datum::real(getOperator({name.str(), name.data()}));
    });
  }
  interpreter.getHostValue = [this](auto... arguments) {
    return getHostValue(arguments...);
  };
  for (const auto &[name, formula] : model.functions) {
    builder.moveTo(name.data());
    interpreter.assignGlobal(name, Datum::real(interpreter.require(formula)));
  }
}

std::optional<size_t> Reader::findReaction(const Label &label) {
  if (repeatedLabels.contains(label.text))
    return sources.error(label.place)
               << "several reactions have the label '" << label.text << "'",
           std::nullopt;
  if (auto entry = labels.find(label.text); entry != labels.end())
    return entry->second;
  SmallVector<StringRef> known;
  for (const Reaction &reaction : model.reactions)
    known.push_back(reaction.label.text);
  sources.error(label.place) << "no reaction has the label '" << label.text
                             << "'" << suggestName(label.text, known);
  return std::nullopt;
}

/// An operator, with any coefficient in it per second.
Real Reader::getOperator(const Label &name) {
  constexpr unsigned maxDepth = 100;
  llvm::SaveAndRestore deeper(depth, depth + 1);
  Real sum = builder.real(-0.0);
  auto index = operatorIndices.find(name.text);
  if (index == operatorIndices.end()) {
    sources.error(name.place)
        << "operator '" << name.text << "' is not defined"
        << suggestName(name.text, llvm::to_vector(
                                      llvm::make_first_range(model.operators)));
    return sum;
  }
  auto [entry, isNew] = operators.try_emplace(name.text);
  if (!isNew && entry->second)
    return builder.real(entry->second);
  if (!isNew || depth > maxDepth) {
    sources.error(name.place) << "operator '" << name.text
                              << "' depends on itself, or on too long a chain";
    return sum;
  }

  for (const OperatorTerm &term : model.operators[index->second].second) {
    // Under [PP] the rate's own A is per minute if no coefficient brings the
    // time.
    bool isPerMinute = model.isInPpm && !term.reaction && term.other.empty();
    Real product =
        builder.real(term.factor / (isPerMinute ? secondsPerMinute : 1));
    if (!term.other.empty())
      product = product * getOperator({term.other.str(), term.other.data()});
    if (std::optional<size_t> reaction =
            term.reaction ? findReaction(*term.reaction) : std::nullopt) {
      // Not folded, so that a CMAQ host can put its own coefficient in this
      // one's place.
      product = product.like(mlir::arith::MulFOp::create(
          builder.getOps(), getConverted(*reaction, term.reaction->place),
          product));
    }
    if (term.species) {
      SpeciesOp op = species.lookup(getCanonicalName(term.species->text));
      if (op && op.getRule())
        (void)getMixingRatio(op.getName(), term.species->place);
      if (op && op.getKind() != SpeciesKind::Unused)
        product = product * builder.getConcentration(op);
      else
        sources.error(term.species->place)
            << "species '" << term.species->text << "' is in no reaction"
            << suggestName(term.species->text, llvm::to_vector(species.keys()));
    }
    sum = sum + product;
  }
  operators[name.text] = sum;
  return sum;
}

Real Reader::buildHalogenLoss(const Rate &rate) {
  // CMAQ 5.2 and 5.3 keep the cap (1/s) in CHEMMECH. Each has its own fit of
  // the loss, so the first factor tells which release a file is from.
  bool isFrom53 = rate.groups[0].a == 2.8964e-11;
  double cap = rate.groups.size() == 3 ? rate.groups[2].a
               : isFrom53              ? 2.675e-6
                                       : 2.4e-6;
  if (rate.groups.size() == 2)
    sources.warning(rate.groups[0].place)
        << "this rate has no cap, which CHEMMECH 5.5 takes for 0; Chem takes "
        << (isFrom53 ? "CMAQ 5.3's 2.675e-6" : "CMAQ 5.2's 2.4e-6")
        << ", and multiplies by SEAWATER as 5.5 does; to set the cap, add '& "
           "<cap>' to the rate";
  auto getTerm = [&](const Parameters &group) {
    return group.a * exponential(-group.c.value_or(0) * getAtmospheres());
  };
  Real first = getTerm(rate.groups[0]),
       sea = builder.getInput("SEAWATER", std::nullopt, "1");
  Real loss = sea * minimum(first + getTerm(rate.groups[1]), cap);
  Real none = builder.real(0.0);
  Real overSea =
      choose(compare(Predicate::OLE, sea, builder.real(0.001)), none, loss);
  return choose(compare(Predicate::OGE, builder.get(Quantity::Zenith),
                        builder.real(90.0)),
                none, overSea);
}

Reader::Coefficient Reader::buildCoefficient(const Reaction &reaction) {
  const Rate &rate = reaction.rate;
  double perSecond = model.isInPpm ? 1 / secondsPerMinute : 1;
  auto group = [&](size_t index, double scale = 1) {
    const Parameters &x = rate.groups[index];
    return builder.arrhenius(x.a * scale, x.b.value_or(0), -x.c.value_or(0));
  };
  auto timesAir = [&](size_t index) {
    Real k = group(index);
    return k * builder.get(Quantity::Air);
  };
  switch (rate.type) {
  case Rate::Photolysis:
  case Rate::Heterogeneous: {
    Real k = group(0);
    InputRole role = rate.type == Rate::Photolysis ? InputRole::Photolysis
                                                   : InputRole::Heterogeneous;
    return {k * builder.getInput(rate.reference.text, role,
                                 reaction.reactants.size() == 1 ? "1/s" : "")};
  }
  case Rate::Arrhenius:
    return {group(0, perSecond)};
  case Rate::Equilibrium:
  case Rate::Multiple: {
    std::optional<size_t> index = findReaction(rate.reference);
    if (!index)
      return {group(0)};
    Coefficient other = getCoefficient(*index, rate.reference.place);
    Real k = builder.real(other.value);
    return {rate.type == Rate::Multiple ? group(0) * k : k / group(0),
            other.needsConversion};
  }
  case Rate::Pressure: {
    Real k = group(0, perSecond);
    return {k * (1 + 0.6 * getAtmospheres())};
  }
  case Rate::NitricAcid: {
    Real low = timesAir(2), rest = low / (1 + low / group(1));
    return {group(0) + rest, model.isInPpm};
  }
  case Rate::Sum: {
    Real first = group(0), sum = first + timesAir(1);
    return {rate.groups.size() == 3 ? sum + group(2) : sum, model.isInPpm};
  }
  case Rate::Falloff: {
    auto optional = [&](size_t index, double byDefault) {
      return builder.real(index < rate.groups.size() ? rate.groups[index].a
                                                     : byDefault);
    };
    Real low = timesAir(0), high = group(1), broadening = optional(2, 0.6);
    return {builder.falloff(low, high, broadening, optional(3, 1)),
            model.isInPpm};
  }
  case Rate::Operator: {
    Real k = group(0);
    return {k * getOperator(rate.reference)};
  }
  case Rate::Halogen:
    return {buildHalogenLoss(rate), model.isInPpm};
  case Rate::Formula:
    if (model.isInPpm)
      sources.warning(rate.formula->place)
          << "Chem takes the value of this formula to be in ppm and minutes";
    return {interpreter.require(*rate.formula) * perSecond};
  }
  llvm_unreachable("unknown type of rate");
}

Reader::Coefficient Reader::getCoefficient(size_t index, Place use) {
  constexpr unsigned maxDepth = 100;
  llvm::SaveAndRestore deeper(depth, depth + 1);
  Coefficient &coefficient = coefficients[index];
  if (coefficient.isBeingBuilt || depth > maxDepth) {
    sources.error(use)
        << "this rate depends on itself, or on too long a chain of others";
    return {builder.getTemperature()};
  }
  if (!coefficient.value) {
    coefficient.isBeingBuilt = true;
    coefficient = buildCoefficient(model.reactions[index]);
  }
  return coefficient;
}

/// In the mechanism's unit of concentration.
Real Reader::getConverted(size_t index, Place use) {
  Coefficient coefficient = getCoefficient(index, use);
  Real k = builder.real(coefficient.value);
  double order =
      llvm::count_if(model.reactions[index].reactants, [&](StringRef name) {
        return !eliminated.contains(getCanonicalName(name));
      });
  return coefficient.needsConversion && order != 1
             ? k * power(getPpm(), order - 1)
             : k;
}

/// Keeps what CHEMMECH's tables say of a rate, for --emit=cmaq-host.
static void noteRate(ReactionOp op, const Rate &rate) {
  mlir::Builder attributes(op.getContext());
  int type = rate.type;
  if (rate.type == Rate::Arrhenius)
    type = 1 + rate.groups[0].b.has_value() + 2 * rate.groups[0].c.has_value();
  SmallVector<double> numbers;
  for (const Parameters &group : rate.groups)
    numbers.append({group.a, group.b.value_or(0), group.c.value_or(0)});
  op->setAttr(notes::cmaqType, attributes.getI32IntegerAttr(type));
  op->setAttr(notes::cmaqParameters, attributes.getDenseF64ArrayAttr(numbers));
  if (!rate.reference.text.empty())
    op->setAttr(notes::cmaqReference,
                attributes.getStringAttr(rate.reference.text));
}

void Reader::noteConstantsAndOperators() {
  mlir::Builder &attributes = builder.getOps();
  mlir::NamedAttrList constants;
  for (const auto &[name, ppm] : model.constants)
    constants.append(name, attributes.getF64FloatAttr(ppm));
  builder.getMechanism()->setAttr(
      notes::cmaqConstants, constants.getDictionary(attributes.getContext()));

  SmallVector<mlir::Attribute> notes;
  for (const auto &[name, terms] : model.operators) {
    for (const OperatorTerm &term : terms) {
      mlir::NamedAttrList note;
      auto add = [&](StringRef key, StringRef text) {
        if (!text.empty())
          note.append(key, attributes.getStringAttr(text));
      };
      note.append("factor", attributes.getF64FloatAttr(term.factor));
      add("of", name);
      add("reaction", term.reaction.value_or(Label()).text);
      add("species", term.species.value_or(Label()).text);
      add("operator", term.other);
      notes.push_back(note.getDictionary(attributes.getContext()));
    }
  }
  if (!notes.empty())
    builder.getMechanism()->setAttr(notes::cmaqOperators,
                                    attributes.getArrayAttr(notes));
}

void Reader::buildReaction(size_t index) {
  const Reaction &reaction = model.reactions[index];
  const Rate &rate = reaction.rate;
  builder.moveTo(reaction.place);
  SmallVector<Term> reactants, products;
  for (StringRef written : reaction.reactants) {
    StringRef name = getCanonicalName(written);
    if (eliminated.contains(name)) {
      sources.warning(written.data())
          << "reactant '" << name
          << "' is eliminated, so the order falls by one";
      continue;
    }
    reactants.push_back({species.lookup(name)});
    if (species[name].getRule())
      getMixingRatio(name, written.data());
  }
  for (auto [name, yield] : reaction.products)
    if (!eliminated.contains(getCanonicalName(name)))
      products.push_back({species.lookup(getCanonicalName(name)), yield});

  if (rate.type == Rate::Equilibrium || rate.type == Rate::Multiple)
    if (labels.lookup(rate.reference.text) > index)
      sources.warning(rate.reference.place)
          << "CHEMMECH gives 0 for a reaction that comes later; Chem takes its "
             "rate";
  if (rate.type == Rate::Sum && rate.groups.size() == 3 &&
      llvm::none_of(rate.groups, [](auto &x) { return x.b.has_value(); }))
    sources.warning(rate.groups[2].place)
        << "without any '^' CHEMMECH drops this third term; Chem adds it";
  ReactionOp op = builder.addReaction(reaction.label.text, reactants, products,
                                      getConverted(index, reaction.place),
                                      rate.type == Rate::Photolysis);
  noteRate(op, rate);
}

Module Reader::read() {
  for (auto [index, reaction] : llvm::enumerate(model.reactions)) {
    const Label &label = reaction.label;
    if (auto [first, isNew] = labels.try_emplace(label.text, index);
        !isNew && !label.text.empty()) {
      repeatedLabels.insert(label.text);
      (sources.warning(label.place)
       << "the label '" << label.text << "' is used twice")
              .attachNote(
                  sources.getLoc(model.reactions[first->second].label.place))
          << "the first is here";
    }
  }
  declareSpecies();
  applyNamelists();
  defineFunctions();
  for (size_t index = 0; index < model.reactions.size(); ++index)
    buildReaction(index);
  // An operator that no reaction uses must be sound too.
  for (const auto &[name, terms] : model.operators)
    getOperator({name.str(), name.data()});
  noteConstantsAndOperators();
  return builder.finish();
}

Module import::readCMAQ(const Request &request) {
  Model model = parse(request.main, request.sources);
  return request.sources.hasErrors() ? nullptr : Reader(request, model).read();
}
