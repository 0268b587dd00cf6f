//===- Reader.cpp - Builds a mechanism from KPP's files -------------------===//

#include "../Fortran/Fortran.h"
#include "CellVariables.h"
#include "Rates.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Smiles.h"
#include "chem/Support/Spelling.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

#include <cmath>

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;

namespace {
class Reader {
public:
  Reader(const Request &request, const Model &model, const Code &code,
         Attempt &attempt)
      : sources(request.sources), model(model),
        builder(sources, request.getStem(), ConcentrationUnit::MoleculesPerCm3,
                request.main.text.data()),
        rates(request, model, code, builder, attempt) {}
  Module read();

private:
  struct Species {
    SpeciesOp op;
    Place place;
  };

  Species *findSpecies(StringRef name, Place place);
  SpeciesOp declare(StringRef name, SpeciesKind kind, Place place);
  void declareSpecies();
  void setComposition(SpeciesOp op, const Terms &atoms);
  void changeKinds();
  void setInitialValues();
  void declareFamilies();
  ReactionOp buildReaction(const Equation &equation, unsigned number);

  Sources &sources;
  const Model &model;
  MechanismBuilder builder;
  Rates rates;

  /// By name in upper case.
  llvm::StringMap<Species> species;
  std::vector<StringRef> speciesNames;
  llvm::StringMap<StringRef> atoms;
  struct Family {
    SpeciesOp op;
    Turnover turnover;
    SmallVector<Term> members;
  };
  std::vector<Family> families;
  /// Fluxes are counted by species that must be declared before any reaction.
  llvm::DenseMap<unsigned, SpeciesOp> fluxCounters;
};
} // namespace

static bool isPlaceholder(StringRef name) {
  return name.equals_insensitive("hv") || name.equals_insensitive("PROD");
}

Reader::Species *Reader::findSpecies(StringRef name, Place place) {
  if (auto entry = species.find(name.upper()); entry != species.end())
    return &entry->second;
  if (!sources.hasTooManyErrors())
    sources.error(place) << "species '" << name << "' is not declared"
                         << suggestName(name, speciesNames);
  return nullptr;
}

SpeciesOp Reader::declare(StringRef name, SpeciesKind kind, Place place) {
  builder.moveTo(place);
  SpeciesOp op = builder.addSpecies(name, kind);
  auto [entry, isNew] = species.try_emplace(name.upper(), Species{op, place});
  if (!isNew)
    (void)sources.conflict(place, "species '" + name + "' is declared twice",
                           entry->second.place);
  speciesNames.push_back(op.getName());
  return op;
}

void Reader::setComposition(SpeciesOp op, const Terms &terms) {
  llvm::MapVector<StringRef, double> counts;
  bool isComplete = true;
  for (auto [name, count] : terms) {
    if (name.equals_insensitive("IGNORE"))
      isComplete = false;
    // The table is known even where it is not included, as beside a lone .spc.
    else if (std::optional<StringRef> element = findElement(name))
      counts[*element] += count;
    else if (auto atom = atoms.find(name.upper()); atom != atoms.end())
      counts[atom->second] += count;
    else
      sources.error(name.data()) << "atom '" << name << "' is not declared";
  }
  if (counts.empty())
    return;
  mlir::NamedAttrList list;
  for (auto [name, count] : counts)
    list.append(name, builder.getOps().getF64FloatAttr(count));
  // A part of a composition would pass for a whole one in a balance.
  op->setAttr(isComplete ? op.getCompositionAttrName().getValue()
                         : StringRef(notes::partialComposition),
              list.getDictionary(op.getContext()));
}

void Reader::declareSpecies() {
  for (StringRef charge : {"Pls", "Min"})
    atoms[charge.upper()] = charge;
  for (StringRef atom : model.atoms)
    atoms.try_emplace(atom.upper(), atom);
  for (const Declaration &declaration : model.species) {
    StringRef name = declaration.name;
    if (isPlaceholder(name))
      continue;
    if (name.equals_insensitive("RR"))
      sources.warning(name.data())
          << "KPP drops a species named 'RR' from equations; Chem keeps it";
    setComposition(declare(name,
                           declaration.isFixed ? SpeciesKind::Fixed
                                               : SpeciesKind::Variable,
                           name.data()),
                   declaration.atoms);
  }
  if (model.declaresSpecies)
    for (const Equation &equation : model.equations)
      for (NamedTerm term :
           llvm::concat<const NamedTerm>(equation.reactants, equation.products))
        if (!isPlaceholder(term.name) && !species.contains(term.name.upper()))
          declare(term.name, SpeciesKind::Variable, term.name.data());
}

/// Whether `name` is one of KPP's groups and has a species of this kind.
static std::optional<bool> isInGroup(StringRef name, SpeciesKind kind) {
  if (name.equals_insensitive("ALL_SPEC"))
    return true;
  if (name.equals_insensitive("VAR_SPEC") ||
      name.equals_insensitive("FIX_SPEC"))
    return name.equals_insensitive("FIX_SPEC") == (kind == SpeciesKind::Fixed);
  return std::nullopt;
}

void Reader::changeKinds() {
  for (auto [name, isFixed] : model.kindChanges) {
    SpeciesKind kind = isFixed ? SpeciesKind::Fixed : SpeciesKind::Variable;
    if (isInGroup(name, kind).has_value()) {
      for (auto &entry : species)
        if (*isInGroup(name, entry.second.op.getKind()))
          entry.second.op.setKind(kind);
    } else if (Species *found = findSpecies(name, name.data())) {
      found->op.setKind(kind);
    }
  }
}

void Reader::setInitialValues() {
  double conversionFactor = model.getConversionFactor();
  if (conversionFactor != 1)
    builder.getMechanism()->setAttr(
        notes::kppCfactor, builder.getOps().getF64FloatAttr(conversionFactor));

  // Defaults first, wherever they stand.
  for (bool isDefault : {true, false}) {
    for (auto [name, value] : model.initialValues) {
      if (name.equals_insensitive("CFACTOR") ||
          isInGroup(name, SpeciesKind::Fixed).has_value() != isDefault)
        continue;
      llvm::APFloat initial(value * conversionFactor);
      if (!isDefault) {
        if (Species *found = findSpecies(name, name.data()))
          found->op.setInitial(initial);
        continue;
      }
      if (value != 0)
        sources.warning(name.data())
            << "KPP 3.5's Fortran ignores '" << name
            << "'; Chem applies it, as KPP's manual says";
      for (auto &entry : species)
        if (*isInGroup(name, entry.second.op.getKind()))
          entry.second.op.setInitial(initial);
    }
  }
}

void Reader::declareFamilies() {
  for (const auto &[name, members] : model.families) {
    char kind = llvm::toUpper(name[0]);
    if (kind != 'P' && kind != 'L')
      sources.error(name.data()) << "a family's name must begin with 'P' for "
                                    "production or 'L' for loss";
    Family family;
    family.turnover = kind == 'P' ? Turnover::Production : Turnover::Loss;
    for (auto [member, weight] : members) {
      if (weight != std::trunc(weight))
        sources.warning(member.data())
            << "KPP cuts this weight to a whole number; Chem keeps it";
      if (Species *found = findSpecies(member, member.data()))
        family.members.push_back({found->op, weight});
    }
    family.op = declare(name, SpeciesKind::Counting, name.data());
    families.push_back(std::move(family));
  }
  for (auto [index, equation] : llvm::enumerate(model.equations))
    if (equation.countsFlux)
      fluxCounters[index] = declare("RR" + std::to_string(index + 1),
                                    SpeciesKind::Counting, equation.place);
}

ReactionOp Reader::buildReaction(const Equation &equation, unsigned number) {
  builder.moveTo(equation.place);
  SmallVector<Term> reactants, products;
  auto resolve = [&](const Terms &terms, SmallVector<Term> &resolved) {
    for (auto [name, coefficient] : terms) {
      if (isPlaceholder(name))
        continue;
      if (Species *found = findSpecies(name, name.data()))
        resolved.push_back({found->op, coefficient});
    }
  };
  resolve(equation.reactants, reactants);
  resolve(equation.products, products);
  for (Term reactant : reactants)
    if (double order = std::trunc(reactant.coefficient);
        order != reactant.coefficient)
      sources.warning(equation.place)
          << "as in KPP, this consumes " << formatNumber(reactant.coefficient)
          << " '" << reactant.getSpeciesOp().getName() << "' but is of order "
          << formatNumber(order) << " in it";
  return builder.addReaction(equation.label, reactants, products,
                             rates.build(equation, number),
                             equation.needsLight());
}

/// KPP cuts a reactant's order to a whole number, and consumes the rest of it
/// too.
static void truncateOrders(ReactionOp reaction) {
  SmallVector<Term> reactants, products = reaction.getProductTerms();
  for (auto [species, coefficient] : reaction.getReactantTerms()) {
    double order = std::trunc(coefficient);
    if (order != 0)
      reactants.push_back({species, order});
    if (order != coefficient)
      products.push_back({species, order - coefficient});
  }
  reaction.setReactantTerms(reactants);
  reaction.setProductTerms(products);
}

Module Reader::read() {
  mlir::UnitAttr mark = builder.getOps().getUnitAttr();
  if (!model.reorders)
    builder.getMechanism()->setAttr(notes::kppNoReorder, mark);
  if (model.hasDummyIndices)
    builder.getMechanism()->setAttr(notes::kppDummyIndex, mark);
  if (!model.integrator.contains_insensitive("rosenbrock") ||
      model.integrator.contains_insensitive("_tlm") ||
      model.integrator.contains_insensitive("_adj"))
    builder.getMechanism()->setAttr(
        notes::kppIntegrator,
        builder.getOps().getStringAttr(model.integrator.lower()));
  declareSpecies();
  changeKinds();
  setInitialValues();
  declareFamilies();
  rates.prepare();
  std::vector<ReactionOp> reactions;
  for (auto [index, equation] : llvm::enumerate(model.equations))
    reactions.push_back(buildReaction(equation, index + 1));
  for (const Family &family : families)
    countFamily(family.op, family.members, family.turnover);
  for (auto [index, counter] : fluxCounters)
    countFlux(reactions[index], counter);
  llvm::for_each(reactions, truncateOrders);

  Module module = builder.finish(rates.finish());
  if (!module)
    return nullptr;
  rates.warnOfPressure();
  for (auto &entry : species) {
    SpeciesOp op = entry.second.op;
    if (!op->use_empty())
      continue;
    if (op.getKind() == SpeciesKind::Fixed)
      op->setAttr(notes::declaredFixed, mark);
    op.setKind(SpeciesKind::Unused);
  }
  return module;
}

Module import::readKPP(const Request &request) {
  Sources &sources = request.sources;
  Model model{.declaresSpecies = request.declaresSpecies};
  std::vector<File> fortranFiles;
  parse(request.main, /*isCompanion=*/false, sources, model);
  for (File file : request.companions) {
    if (fortran::getForm(file.path))
      fortranFiles.push_back(file);
    else
      parse(file, /*isCompanion=*/true, sources, model);
  }
  for (StringRef extension : {".def", ".spc", ".eqn"})
    if (model.species.empty() || model.equations.empty())
      if (std::optional<File> file =
              request.findSibling(request.getStem() + extension))
        parse(*file, /*isCompanion=*/true, sources, model);
  if (model.equations.empty() && !sources.hasErrors())
    sources.error(request.main.text.data()) << "the mechanism has no equations";
  if (model.isIncomplete)
    return nullptr;
  if (model.species.empty() && !model.declaresSpecies && !sources.hasErrors())
    return sources.error(model.equations.front().place)
               << "no species is declared; give the file that has '#DEFVAR' "
                  "with --with, or pass --declare-species",
           nullptr;
  return readForOldHosts(request, [&](Attempt &attempt) {
    // Names are bound within the rates.
    Model bound = model;
    Code code = readCode(request, fortranFiles, bound, attempt);
    Module module = Reader(request, bound, code, attempt).read();
    if (module && code.isForHost)
      noteCellVariables(getOnlyMechanism(*module), bound, code, fortranFiles,
                        sources);
    return module;
  });
}
