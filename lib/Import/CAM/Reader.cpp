//===- Reader.cpp - Builds a mechanism from CAM's chem_mech.in ------------===//

#include "../Readers.h"
#include "Model.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Spelling.h"

#include "llvm/Support/Regex.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::cam;
using mlir::Value;

namespace {
class Reader {
public:
  Reader(const Request &request, const Model &model)
      : sources(request.sources), model(model),
        builder(sources, request.getStem(), ConcentrationUnit::MoleculesPerCm3,
                request.main.text.data()),
        interpreter(builder, Language::Fortran, program, getLaws()) {}
  Module read();

private:
  void declare(const Name &name, SpeciesKind kind);
  SpeciesOp require(const Name &name);
  void noteClassesAndForcing();
  Value buildByTag(const Reaction &reaction);
  Value buildByNumbers(const Reaction &reaction);
  Value buildRate(const Reaction &reaction);
  void buildReaction(const Reaction &reaction);

  Sources &sources;
  const Model &model;
  Program program;
  MechanismBuilder builder;
  Interpreter interpreter;
  llvm::StringMap<std::pair<SpeciesOp, Place>> species;
  SmallVector<StringRef> speciesNames;
  llvm::StringMap<const Reaction *> tags;
  llvm::StringSet<> dropped;
};
} // namespace

void Reader::declare(const Name &name, SpeciesKind kind) {
  builder.moveTo(name.place);
  Value rule;
  if (kind == SpeciesKind::Fixed && name.text == "M")
    rule = builder.get(Quantity::Air);
  auto [entry, isNew] = species.try_emplace(
      name.text, builder.addSpecies(name.text, kind, rule), name.place);
  if (!isNew)
    (void)sources.conflict(name.place,
                           "species '" + name.text + "' is declared twice",
                           entry->second.second);
  speciesNames.push_back(name.text);
}

SpeciesOp Reader::require(const Name &name) {
  SpeciesOp op = species.lookup(name.text).first;
  if (!op && !sources.hasTooManyErrors())
    sources.error(name.place) << "species '" << name.text << "' is not declared"
                              << suggestName(name.text, speciesNames);
  return op;
}

void Reader::noteClassesAndForcing() {
  mlir::Builder &attributes = builder.getOps();
  for (const Name &name : model.notImplicit)
    if (SpeciesOp op = require(name))
      op->setAttr(notes::camNotImplicit, attributes.getUnitAttr());
  SmallVector<StringRef> forced;
  for (const Name &name : model.forced)
    if (require(name))
      forced.push_back(name.text);
  builder.getMechanism()->setAttr(notes::camForcing,
                                  attributes.getStrArrayAttr(forced));
}

/// Returns null unless CAM has a formula for the tag.
Value Reader::buildByTag(const Reaction &reaction) {
  const Name &tag = reaction.tag;
  if (llvm::any_of(getLaws(), [&](const Law &law) {
        return law.name == tag.text && !law.name.starts_with("_");
      }))
    return interpreter.applyLaw(tag.text, {});
  const Reversal *reversal = findReversal(tag.text);
  if (!reversal)
    return {};
  const Reaction *forward = tags.lookup(reversal->forward);
  if (!forward)
    forward = tags.lookup(reversal->otherForward);
  if (!forward) {
    sources.warning(tag.place)
        << "no reaction has the tag '" << reversal->forward
        << "', so as in CAM this rate is 0";
    return builder.real(0.0);
  }
  Real rate = builder.real(buildRate(*forward));
  return rate * builder.arrhenius(reversal->factor, 0, reversal->kelvins);
}

Value Reader::buildByNumbers(const Reaction &reaction) {
  ArrayRef<double> c = reaction.numbers;
  if (c.size() <= 2)
    return builder.arrhenius(c[0], 0, c.size() == 2 ? c[1] : 0);
  if (c.size() != 5)
    return sources.error(reaction.place)
               << "a rate has 1, 2 or 5 numbers, but this has " << c.size(),
           builder.getTemperature();
  // The air is a reactant too, and so no factor of the coefficient.
  Real air = builder.get(Quantity::Air),
       low = builder.arrhenius(c[0], -c[1], 0) * air,
       high = builder.arrhenius(c[2], -c[3], 0),
       broadening = builder.real(c[4]);
  return builder.falloff(low, high, broadening, builder.real(1.0)) / air;
}

Value Reader::buildRate(const Reaction &reaction) {
  StringRef tag = reaction.tag.text;
  if (reaction.isPhotolysis)
    return builder.getInput(tag, InputRole::Photolysis, "1/s");
  if (Value rate = buildByTag(reaction)) {
    if (!reaction.numbers.empty())
      sources.warning(reaction.tag.place) << "as in CAM, the formula for '"
                                          << tag << "' replaces these numbers";
    return rate;
  }
  if (llvm::Regex("^uci[1-9]$").match(tag))
    sources.warning(reaction.tag.place)
        << "E3SM replaces the numbers of '" << tag << "', so it is an input";
  else if (!reaction.numbers.empty())
    return buildByNumbers(reaction);
  bool isOnSurface = tag.ends_with("_aer") || tag.starts_with("het");
  return builder.getInput(tag, isOnSurface
                                   ? std::optional(InputRole::Heterogeneous)
                                   : std::nullopt);
}

void Reader::buildReaction(const Reaction &reaction) {
  SmallVector<Term> reactants, products;
  for (const Name &name : reaction.reactants)
    if (SpeciesOp op = require(name))
      reactants.push_back({op});
  for (const auto &[name, yield] : reaction.products) {
    if (SpeciesOp op = species.lookup(name.text).first)
      products.push_back({op, yield});
    else if (dropped.insert(name.text).second)
      sources.warning(name.place)
          << "product '" << name.text
          << "' is not declared, so as in CAM it is dropped"
          << suggestName(name.text, speciesNames);
  }

  StringRef tag = reaction.tag.text;
  if (reaction.isPhotolysis && (tag.empty() || !reaction.numbers.empty()))
    return void(sources.error(reaction.place)
                << "a photolysis has a tag and no numbers");
  if (tag.empty() && reaction.numbers.empty())
    return void(sources.error(reaction.place)
                << "this reaction has neither numbers nor a tag");
  if (reaction.numbers.size() == 5 &&
      llvm::none_of(reaction.reactants,
                    [](const Name &name) { return name.text == "M"; }))
    sources.warning(reaction.place)
        << "as in CAM, a fall-off without '+ M' is M times too slow";
  if (tag == "usr_HO2_HO2" || tag == "usr_DMS_OH")
    sources.warning(reaction.tag.place)
        << "Chem takes the formula for '" << tag << "' from " << version
        << "; E3SM has another";
  builder.moveTo(reaction.place);
  builder.addReaction(tag, reactants, products, buildRate(reaction),
                      reaction.isPhotolysis);
}

Module Reader::read() {
  for (const Name &name : model.solution)
    declare(name, SpeciesKind::Variable);
  for (const Name &name : model.fixed)
    declare(name, SpeciesKind::Fixed);
  noteClassesAndForcing();
  builder.getMechanism()->setAttr(notes::camVersion,
                                  builder.getOps().getStringAttr(version));

  interpreter.predefine("T",
                        [&] { return Datum::real(builder.getTemperature()); });
  interpreter.predefine(
      "M", [&] { return Datum::real(builder.get(Quantity::Air)); });
  interpreter.predefine("W", [&] {
    return Datum::real(builder.getInput("H2O", std::nullopt, "molecules/cm3"));
  });
  for (const Reaction &reaction : model.reactions)
    if (const Name &tag = reaction.tag; !tag.text.empty())
      if (auto [first, isNew] = tags.try_emplace(tag.text, &reaction); !isNew)
        (void)sources.conflict(tag.place,
                               "the tag '" + tag.text + "' is used twice",
                               first->second->tag.place);
  for (const Reaction &reaction : model.reactions)
    buildReaction(reaction);
  return builder.finish();
}

Module import::readCAM(const Request &request) {
  for (File companion : request.companions)
    request.refuse(companion, "needed: chem_mech.in is complete in itself");
  Model model = parse(request.main, request.sources);
  if (model.solution.empty() && !request.sources.hasErrors())
    request.sources.error(request.main.text.data())
        << "the mechanism has no species under 'Solution'";
  return request.sources.hasErrors() ? nullptr : Reader(request, model).read();
}
