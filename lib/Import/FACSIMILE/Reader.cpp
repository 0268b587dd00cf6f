//===- Reader.cpp - Builds a mechanism from FACSIMILE ---------------------===//

#include "../Fortran/Fortran.h"
#include "../Interpreter/Interpreter.h"
#include "../Readers.h"
#include "Model.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"

#include <cmath>

using namespace chem;
using namespace chem::import;
using namespace chem::import::facsimile;
using mlir::Value;

namespace {
class Reader {
public:
  Reader(const Request &request, const Model &model, const Program &program)
      : sources(request.sources), model(model),
        builder(sources, request.getStem(), ConcentrationUnit::MoleculesPerCm3,
                request.main.text.data()),
        interpreter(builder, Language::Fortran, program, {}) {}
  /// `assignments` are those of the companions and then the model's own.
  Module read(ArrayRef<Assignment> assignments,
              const std::vector<Name> *peroxyRadicals);

private:
  void declareSpecies();
  Real sumPeroxyRadicals(Place use);
  Value getValue(const Name &name);
  void bind(Expression &expression, bool &readsLight);
  Real evaluate(Expression expression, bool &readsLight);
  void buildReaction(const Reaction &reaction);
  void warnOfUnusedAssignments();
  void warnOfMissingRates(MechanismOp mechanism);

  Sources &sources;
  const Model &model;
  MechanismBuilder builder;
  Interpreter interpreter;
  const std::vector<Name> *peroxyRadicals = nullptr;
  llvm::StringMap<SpeciesOp> species;
  llvm::StringMap<Value> values;
  llvm::StringSet<> assigned, used;
};
} // namespace

/// In the order of AtChem2.
void Reader::declareSpecies() {
  auto declare = [&](const Name &name, SpeciesKind kind) {
    if (species.contains(name.text))
      return;
    builder.moveTo(name.place);
    species[name.text] = builder.addSpecies(name.text, kind);
  };
  llvm::StringSet<> warned;
  for (const Reaction &reaction : model.reactions) {
    for (const auto &[name, order] : reaction.reactants) {
      if (llvm::is_contained({"M", "O2", "N2", "H2O"}, name.text) &&
          warned.insert(name.text).second)
        sources.warning(name.place)
            << "as in AtChem2, this '" << name.text
            << "' is an ordinary species, and not the one that rates read";
      declare(name, SpeciesKind::Variable);
    }
    for (const auto &[name, yield] : reaction.products)
      declare(name, SpeciesKind::Variable);
  }
  for (const Name &name : model.listed)
    declare(name, SpeciesKind::Unused);
}

Real Reader::sumPeroxyRadicals(Place use) {
  if (!peroxyRadicals) {
    sources.warning(use)
        << "no statement lists the members of 'RO2', so it is 0";
    return builder.real(0.0);
  }
  std::optional<Real> sum;
  for (const Name &name : *peroxyRadicals) {
    SpeciesOp op = species.lookup(name.text);
    if (!op || !op.isIntegrated()) {
      sources.warning(name.place)
          << "'" << name.text
          << "' is in no reaction, so it adds nothing to RO2";
      continue;
    }
    Real member = builder.getConcentration(op);
    sum = sum ? *sum + member : member;
  }
  return sum ? *sum : builder.real(0.0);
}

Value Reader::getValue(const Name &name) {
  // AtChem2's shares of the air.
  constexpr double oxygen = 0.2095, nitrogen = 0.7809;
  StringRef text = name.text;
  used.insert(text);
  if (Value known = values.lookup(text))
    return known;
  if (text == "TEMP")
    return builder.getTemperature();
  if (text == "M")
    return builder.get(Quantity::Air);
  if (text == "O2" || text == "N2")
    return values[text] = (text == "O2" ? oxygen : nitrogen) *
                          builder.real(getValue({"M", name.place}));
  if (text == "RO2")
    return values[text] = sumPeroxyRadicals(name.place);
  if (SpeciesOp op = species.lookup(text);
      op && op.isIntegrated() && text != "H2O")
    return values[text] = builder.getConcentration(op);
  if (assigned.contains(text) && text != "H2O" && !text.starts_with("J<"))
    sources.error(name.place)
        << "'" << text << "' is used before it is assigned";

  Value input = text.consume_front("J<")
                    ? builder.getInput(("J(" + text.drop_back() + ")").str(),
                                       InputRole::Photolysis, "1/s")
                    : builder.getInput(text, std::nullopt,
                                       text == "H2O" ? "molecules/cm3" : "");
  input.setLoc(sources.getLoc(name.place));
  return values[name.text] = input;
}

/// Names are case-sensitive, and are not those of any Fortran. So each becomes
/// a variable that no code could spell.
void Reader::bind(Expression &expression, bool &readsLight) {
  if (std::optional<Name> name = getName(expression)) {
    readsLight |= expression.kind == Expression::Call;
    expression = {Expression::Name, name->place, llvm::toHex(name->text) + " "};
    return interpreter.assignGlobal(expression.text,
                                    Datum::real(getValue(*name)));
  }
  auto isWhole = [](const Expression &x) {
    return x.kind == Expression::Real && llvm::all_of(x.text, llvm::isDigit);
  };
  std::vector<Expression> &operands = expression.operands;
  if (expression.kind == Expression::Chain && expression.operators[0] == "/" &&
      isWhole(operands[0]) && isWhole(operands[1]) &&
      std::fmod(operands[0].number, operands[1].number) != 0)
    sources.warning(expression.place)
        << "AtChem2 may cut this quotient of whole numbers; Chem does not";
  for (Expression &operand : operands)
    bind(operand, readsLight);
}

Real Reader::evaluate(Expression expression, bool &readsLight) {
  builder.moveTo(expression.place);
  bind(expression, readsLight);
  return interpreter.require(expression);
}

void Reader::buildReaction(const Reaction &reaction) {
  SmallVector<Term> reactants, products;
  for (const auto &[name, order] : reaction.reactants) {
    if (order == 0)
      sources.error(name.place) << "a reactant's coefficient must be positive";
    reactants.push_back({species.lookup(name.text), order});
  }
  for (const auto &[name, yield] : reaction.products)
    products.push_back({species.lookup(name.text), yield});
  bool readsLight = false;
  Real rate = evaluate(reaction.rate, readsLight);
  builder.moveTo(reaction.place);
  builder.addReaction("", reactants, products, rate, readsLight);
}

/// Every export has coefficients, `K...`, that its reactions do not need. A
/// part of one that is not used shows a slip, as that of `FCPPN` for `FPPN`.
void Reader::warnOfUnusedAssignments() {
  for (const auto &[name, value] : model.assignments)
    if (name.text[0] != 'K' && name.text[0] != 'J' &&
        used.insert(name.text).second)
      sources.warning(name.place)
          << "nothing uses '" << name.text
          << "'; if a rate was meant to, that rate is wrong";
}

void Reader::warnOfMissingRates(MechanismOp mechanism) {
  llvm::Regex isGeneric("^K(MT[0-9]+|RO2[A-Z0-9]+|AP(NO|HO2)|[BF]P[AP]N|DEC)$");
  for (auto input : mechanism.getOps<InputOp>())
    if (isGeneric.match(input.getName()))
      return void(
          mlir::emitWarning(input.getLoc())
          << "'" << input.getName()
          << "' and any other generic rates that are never assigned "
             "are inputs; --with takes them from another FACSIMILE file");
}

Module Reader::read(ArrayRef<Assignment> assignments,
                    const std::vector<Name> *members) {
  peroxyRadicals = members;
  declareSpecies();
  for (const Assignment &assignment : assignments)
    assigned.insert(assignment.name.text);
  for (const auto &[name, value] : assignments) {
    bool readsLight = false;
    Value result = evaluate(value, readsLight);
    values[name.text] = result;
  }
  for (const Reaction &reaction : model.reactions)
    buildReaction(reaction);
  if (!sources.hasErrors())
    warnOfUnusedAssignments();

  Vocabulary names{{"TEMP", "M", "O2", "N2", "H2O", "RO2"}, {"J"}};
  for (StringRef name : assigned.keys())
    names.variables.insert(name.str());
  for (const std::string &name : names.variables)
    if (Value value = values.lookup(name))
      builder.name(value, name);
  Module module = builder.finish(names);
  if (module)
    warnOfMissingRates(getOnlyMechanism(*module));
  return module;
}

Module import::readFACSIMILE(const Request &request) {
  Sources &sources = request.sources;
  Model model = parse(request.main, sources);
  if (model.reactions.empty() && !sources.hasErrors())
    sources.error(request.main.text.data()) << "the mechanism has no reactions";

  Program program;
  std::vector<Assignment> assignments;
  bool hasFortran = false;
  for (File file : request.companions) {
    if (std::optional<fortran::Form> form = fortran::getForm(file.path)) {
      hasFortran = true;
      (void)fortran::parse(file.text, sources, program, *form);
      continue;
    }
    Model other = parse(file, sources);
    llvm::append_range(assignments, other.assignments);
    if (!other.reactions.empty())
      sources.warning(other.reactions.front().place)
          << "only the assignments of this file are read, and not its "
             "reactions";
    else if (!model.peroxyRadicals)
      model.peroxyRadicals = other.peroxyRadicals;
  }
  for (StringRef folder : {"configuration/", ""}) {
    std::optional<File> file =
        hasFortran ? std::nullopt
                   : request.findSibling(folder + "customRateFuncs.f90");
    if (file)
      (void)fortran::parse(file->text, sources, program);
    hasFortran |= file.has_value();
  }
  llvm::append_range(assignments, model.assignments);
  if (sources.hasErrors())
    return nullptr;
  return Reader(request, model, program)
      .read(assignments,
            model.peroxyRadicals ? &*model.peroxyRadicals : nullptr);
}
