//===- Reader.cpp - Builds a mechanism from KPP's files -------------------===//

#include "../Fortran/Fortran.h"
#include "../Readers.h"
#include "Model.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Smiles.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

#include <cmath>

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;
using mlir::Value;

namespace {
class Reader {
public:
  Reader(const Request &request, const Model &model, Program &program)
      : sources(request.sources), model(model), program(program),
        builder(sources, request.getStem(), ConcentrationUnit::MoleculesPerCm3,
                request.main.text.data()),
        interpreter(builder, Language::Fortran, program, getLaws()) {}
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
  void countFamilies(ArrayRef<Term> reactants, SmallVector<Term> &products);
  void prepareRates();
  void forgetPlaceholders();
  Datum getHostValue(StringRef name, ArrayRef<std::string> subscripts,
                     Place place);
  void warnOfMisreadings(const Expression &rate);
  Value buildRate(const Equation &equation, unsigned number);
  void buildReaction(const Equation &equation, unsigned number);
  void reportHostRates();

  Sources &sources;
  const Model &model;
  Program &program;
  MechanismBuilder builder;
  Interpreter interpreter;

  /// By name in upper case.
  llvm::StringMap<Species> species;
  std::vector<StringRef> speciesNames;
  llvm::StringMap<StringRef> atoms;
  llvm::StringMap<std::string> inputNames;
  double conversionFactor = 1;
  struct Family {
    SpeciesOp op;
    /// 1 if it counts production, -1 for loss.
    double sign;
    llvm::DenseMap<Value, double> weights;
  };
  std::vector<Family> families;
  /// Fluxes are counted by species that must be declared before any reaction.
  llvm::DenseMap<unsigned, SpeciesOp> fluxCounters;
  /// The reactions whose rates stay the host's, by the reason.
  struct HostRates {
    Place place;
    std::vector<unsigned> reactions;
  };
  llvm::MapVector<std::string, HostRates, std::map<std::string, unsigned>>
      hostRates;
  Place firstHostRate = nullptr;
};
} // namespace

static bool isPlaceholder(StringRef name) {
  return name.equals_insensitive("hv") || name.equals_insensitive("PROD");
}

Reader::Species *Reader::findSpecies(StringRef name, Place place) {
  if (auto entry = species.find(name.upper()); entry != species.end())
    return &entry->second;
  if (!sources.isSwamped())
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
  for (auto [name, value] : model.initialValues)
    if (name.equals_insensitive("CFACTOR"))
      conversionFactor = value;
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
    family.sign = kind == 'P' ? 1 : -1;
    for (auto [member, weight] : members) {
      if (weight != std::trunc(weight))
        sources.warning(member.data())
            << "KPP cuts this weight to a whole number; Chem keeps it";
      if (Species *found = findSpecies(member, member.data()))
        family.weights[found->op] += weight;
    }
    family.op = declare(name, SpeciesKind::Counting, name.data());
    families.push_back(std::move(family));
  }
  for (auto [index, equation] : llvm::enumerate(model.equations))
    if (equation.countsFlux)
      fluxCounters[index + 1] = declare("RR" + std::to_string(index + 1),
                                        SpeciesKind::Counting, equation.place);
}

void Reader::countFamilies(ArrayRef<Term> reactants,
                           SmallVector<Term> &products) {
  llvm::SmallMapVector<Value, double, 8> made;
  for (Term product : products)
    made[product.species] += product.coefficient;
  for (Family &family : families) {
    double change = 0, size = 0;
    auto add = [&](Value member, double amount) {
      change += family.weights.lookup(member) * amount;
      size += std::abs(family.weights.lookup(member) * amount);
    };
    for (auto [member, amount] : made)
      add(member, std::max(amount, 0.0));
    for (Term reactant : reactants)
      add(reactant.species, -reactant.coefficient);
    // Yields that add up to a whole number do so only to rounding.
    if (family.sign * change > 1e-12 * size)
      products.push_back({family.op, std::abs(change)});
  }
}

Datum Reader::getHostValue(StringRef name, ArrayRef<std::string> subscripts,
                           Place place) {
  if (subscripts.empty() && name.starts_with_insensitive("ind_"))
    return {Datum::Symbol, {}, name.str(), place};
  if (subscripts.size() == 1 &&
      llvm::is_contained({"C", "VAR", "FIX", "Y", "YIN"}, name.upper())) {
    StringRef member = subscripts[0];
    if (!member.consume_front_insensitive(
            name.equals_insensitive("FIX") ? "indf_" : "ind_"))
      return Datum::unsupported(place,
                                "only KPP knows which species this index of '" +
                                    name + "' stands for");
    auto entry = species.find(member.upper());
    if (entry == species.end())
      return Datum::error(place, "species '" + member + "' is not declared" +
                                     suggestName(member, speciesNames));
    return Datum::real(builder.getConcentration(entry->second.op));
  }
  if (name.equals_insensitive("RCONST") && subscripts.size() == 1)
    return Datum::unsupported(place,
                              "this coefficient has not been computed yet");

  std::string spelled = name.str();
  if (!subscripts.empty())
    spelled += "(" + llvm::join(subscripts, ",") + ")";
  // The first spelling stands for all that differ only in case.
  StringRef first =
      inputNames.try_emplace(StringRef(spelled).upper(), spelled).first->second;
  if (!subscripts.empty() && llvm::is_contained({"PHOTOL", "J"}, name.upper()))
    return Datum::real(builder.getInput(first, InputRole::Photolysis, "1/s"));
  bool isUptake = !subscripts.empty() && name.equals_insensitive("HET");
  return Datum::real(
      builder.getInput(first, isUptake ? std::optional(InputRole::Heterogeneous)
                                       : std::nullopt));
}

/// A variable's declared value stands, unless the host is evidently to replace
/// it: it is 0, or the variable is one such as TEMP, or `#INLINE F90_INIT` sets
/// it.
void Reader::forgetPlaceholders() {
  llvm::StringSet<> assigned;
  for (auto [type, code] : model.inlines) {
    if (!type.equals_insensitive("F90_INIT"))
      continue;
    for (const Snippet &statement : fortran::splitStatements(code, sources)) {
      ExpressionParser line(statement, Language::Fortran);
      if (line.consume("if"))
        line.skipParentheses();
      assigned.insert(line.takeName().upper());
    }
  }
  for (auto &[key, variables] : program.globals) {
    for (Variable &variable : variables) {
      std::optional<Expression> &value = variable.initializer;
      if (!value || variable.isParameter || variable.type == Variable::Other)
        continue;
      bool isZero = value->number == 0 && (value->kind == Expression::Real ||
                                           value->kind == Expression::Integer);
      if (isZero || assigned.contains(key) || interpreter.isPredefined(key))
        value.reset();
    }
  }
}

void Reader::prepareRates() {
  auto define = [&](StringRef name, std::function<Real()> make) {
    interpreter.predefine(name, [make] { return Datum::real(make()); });
  };
  define("TEMP", [&] { return builder.getTemperature(); });
  for (StringRef name : {"NUMDEN", "C_M", "M"})
    define(name, [this, name] {
      builder.getMechanism()->setAttr(notes::kppAir,
                                      builder.getOps().getStringAttr(name));
      return builder.get(Quantity::Air);
    });
  define("CFACTOR", [&] { return builder.real(conversionFactor); });
  // GEOS-Chem sets these beside TEMP. Its pressure is in hPa.
  define("PRESS", [&] { return builder.get(Quantity::Pressure) / 100; });
  define("K300_OVER_TEMP", [&] { return 300 / builder.getTemperature(); });
  define("TEMP_OVER_K300", [&] { return builder.getTemperature() / 300; });
  define("INV_TEMP", [&] { return 1 / builder.getTemperature(); });
  define("SR_TEMP", [&] { return squareRoot(builder.getTemperature()); });
  for (auto [name, index] : {std::pair{"ASSOC", 1.0}, {"DISSOC", 2.0}})
    interpreter.predefine(name, [this, index] {
      return Datum{Datum::Integer, builder.real(index)};
    });
  interpreter.getHostValue = [this](auto... arguments) {
    return getHostValue(arguments...);
  };

  if (!model.language.equals_insensitive("Fortran90")) {
    if (llvm::any_of(model.inlines,
                     [](auto block) {
                       return block.first.ends_with_insensitive("RATES") ||
                              block.first.ends_with_insensitive("RCONST");
                     }) ||
        model.language.equals_insensitive("Matlab"))
      sources.warning(model.language.data())
          << "Chem reads rates as Fortran and compiles no inline code in "
          << model.language << ", so what that defines must come from the host";
    return;
  }
  Block updates;
  for (auto [type, code] : model.inlines) {
    if (!type.starts_with_insensitive("F90_"))
      continue;
    builder.moveTo(type.data());
    HostCodeOp::create(builder.getOps(), type.upper(), code);
    std::string place = type.drop_front(4).upper();
    if (place == "RCONST")
      llvm::append_range(updates, fortran::parse(code, sources, program));
    else if (place == "GLOBAL" || place == "RATES" || place == "RCONST_USE")
      (void)fortran::parse(code, sources, program);
  }
  forgetPlaceholders();
  for (const Statement &update : updates)
    if (update.kind == Statement::Assign &&
        llvm::is_contained({"C", "VAR", "FIX"},
                           StringRef(update.expressions[0].text).upper()) &&
        update.expressions[0].kind == Expression::Call)
      sources.warning(update.place)
          << "this changes what later rates read, but not the species, which "
             "the host must set";
  interpreter.run(updates);
}

void Reader::warnOfMisreadings(const Expression &rate) {
  rate.walk([&](const Expression &part) {
    StringRef text = part.text;
    double size = std::abs(part.number);
    if (part.kind == Expression::Real &&
        text.find_first_of("dD_") == StringRef::npos && size != 0 &&
        (size < std::numeric_limits<float>::min() ||
         size > std::numeric_limits<float>::max()))
      sources.warning(part.place)
          << "Fortran reads '" << text
          << "' in single precision, which cannot hold it; Chem reads a double";
    if (part.kind == Expression::Call && text.equals_insensitive("k46") &&
        !program.procedures.contains("K46"))
      sources.warning(part.place)
          << "'" << text
          << "' is not defined, so Chem takes PECANS's; WRF-Chem's differ";
  });
}

Value Reader::buildRate(const Equation &equation, unsigned number) {
  warnOfMisreadings(equation.rate);
  Datum rate;
  equation.rate.walk([&](const Expression &part) {
    if (part.kind == Expression::Name &&
        StringRef(part.text).equals_insensitive("State_Het"))
      rate = Datum::unsupported(part.place, "'State_Het' is the host's");
  });
  if (!rate.isFault())
    rate = interpreter.evaluateReal(equation.rate);

  if (rate.kind == Datum::Error) {
    sources.error(rate.place) << rate.text;
    return builder.real(1.0);
  }
  if (rate.kind == Datum::Unsupported) {
    firstHostRate = firstHostRate ? firstHostRate : equation.place;
    hostRates.try_emplace(rate.text, HostRates{rate.place})
        .first->second.reactions.push_back(number);
    rate = Datum::real(builder.getHostCoefficient(equation.rateText));
  }
  interpreter.assignGlobal("RCONST(" + std::to_string(number) + ")", rate);
  return rate.value;
}

void Reader::buildReaction(const Equation &equation, unsigned number) {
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
  countFamilies(reactants, products);
  if (SpeciesOp counter = fluxCounters.lookup(number))
    products.push_back({counter, 1});

  for (Term &reactant : reactants) {
    double order = std::trunc(reactant.coefficient);
    if (order == reactant.coefficient)
      continue;
    sources.warning(equation.place)
        << "as in KPP, this consumes " << formatNumber(reactant.coefficient)
        << " '" << reactant.getSpeciesOp().getName() << "' but is of order "
        << formatNumber(order) << " in it";
    products.push_back({reactant.species, order - reactant.coefficient});
    reactant.coefficient = order;
  }
  llvm::erase_if(reactants,
                 [](Term reactant) { return reactant.coefficient == 0; });
  bool needsLight = llvm::any_of(equation.reactants, [](NamedTerm x) {
    return x.name.equals_insensitive("hv");
  });
  builder.addReaction(equation.label, reactants, products,
                      buildRate(equation, number), needsLight);
}

/// `1, 4-7`
static std::string listNumbers(ArrayRef<unsigned> numbers) {
  SmallVector<std::string> runs;
  for (size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1)
      ++last;
    runs.push_back(std::to_string(numbers[first]) +
                   (last > first ? "-" + std::to_string(numbers[last]) : ""));
  }
  return llvm::join(runs, ", ");
}

void Reader::reportHostRates() {
  if (hostRates.empty() || sources.hasErrors())
    return;
  std::vector<unsigned> all;
  for (auto &[reason, group] : hostRates)
    llvm::append_range(all, group.reactions);
  llvm::sort(all);
  mlir::InFlightDiagnostic warning = sources.warning(firstHostRate);
  warning << "the host must give the coefficient K.<n> of " << all.size()
          << (all.size() == 1 ? " reaction: " : " reactions: ")
          << listNumbers(all);
  for (auto &[reason, group] : hostRates)
    warning.attachNote(sources.getLoc(group.place))
        << "for " << listNumbers(group.reactions) << ": " << reason;
}

Module Reader::read() {
  mlir::UnitAttr mark = builder.getOps().getUnitAttr();
  if (!model.reorders)
    builder.getMechanism()->setAttr(notes::kppNoReorder, mark);
  if (model.hasDummyIndices)
    builder.getMechanism()->setAttr(notes::kppDummyIndex, mark);
  declareSpecies();
  changeKinds();
  setInitialValues();
  declareFamilies();
  prepareRates();
  for (auto [index, equation] : llvm::enumerate(model.equations))
    buildReaction(equation, index + 1);
  reportHostRates();

  Module module = builder.finish();
  if (!module)
    return nullptr;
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
  Model model;
  Program program;
  parse(request.main, /*isCompanion=*/false, sources, model);
  for (File file : request.companions) {
    std::string extension = llvm::sys::path::extension(file.path).lower();
    if (llvm::is_contained({".f90", ".f95", ".f03", ".f08", ".inc", ".h"},
                           extension))
      (void)fortran::parse(file.text, sources, program);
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
  return Reader(request, model, program).read();
}
