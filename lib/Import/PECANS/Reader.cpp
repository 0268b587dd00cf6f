//===- Reader.cpp - Builds a mechanism from PECANS's files ----------------===//

#include "../Interpreter/Interpreter.h"
#include "../Readers.h"
#include "RateFile.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace chem;
using namespace chem::import;

// clang-format off
static constexpr Law laws[] = {
    {"ARR2", "A B TEMP", "arrhenius(TEMP, A, 0, -B, 300)"},
    {"TROE", "k0 n kinf m TEMP CAIR",
     "falloff(arrhenius(TEMP, k0, -n, 0, 300)*CAIR, arrhenius(TEMP, kinf, -m, 0, 300), 0.6, 1)"},
    {"TROEE", "A B k0 n kinf m TEMP CAIR", "ARR2(A, B, TEMP)*TROE(k0, n, kinf, m, TEMP, CAIR)"},
    {"k46", "TEMP CAIR",
     "_Nitric(ARR2(2.4e-14, -460, TEMP), ARR2(2.7e-17, -2199, TEMP), ARR2(6.5e-34, -1335, TEMP)*CAIR)"},
    {"_Nitric", "a b c", "a + c/(1 + c/b)"},
    {"ko1d", "TEMP CAIR", "CAIR*(0.78084*ARR2(1.8e-11, -107, TEMP) + 0.20946*ARR2(3.2e-11, -67, TEMP))"},
};
// clang-format on

namespace {
class Reader {
public:
  explicit Reader(const Request &request)
      : sources(request.sources),
        builder(sources, request.getStem(), ConcentrationUnit::MoleculesPerCm3,
                request.main.text.data()),
        interpreter(builder, Language::Python, program, laws) {}

  void readSpecies(File file);
  void readFunctions(File file);
  void readRatesFolder(StringRef main);
  Module readReactions(File file);

private:
  LogicalResult readTerm(StringRef &side, SmallVector<Term> &terms,
                         bool isProduct);
  LogicalResult readSide(StringRef side, SmallVector<Term> &terms,
                         bool isProduct);
  void checkCall(const Expression &call);
  void readReaction(StringRef line);

  Sources &sources;
  Program program;
  MechanismBuilder builder;
  Interpreter interpreter;
  /// By name in upper case.
  llvm::StringMap<std::pair<SpeciesOp, Place>> species;
  SmallVector<StringRef> speciesNames;
};
} // namespace

/// The lines that hold more than a comment, without it.
static SmallVector<StringRef> getLines(File file) {
  SmallVector<StringRef> lines;
  for (StringRef line : llvm::split(file.text, '\n'))
    if (line = line.split('#').first.trim(); !line.empty())
      lines.push_back(line);
  return lines;
}

void Reader::readSpecies(File file) {
  for (StringRef name : getLines(file)) {
    if (!llvm::isAlpha(name[0]) || !llvm::all_of(name, isNameCharacter)) {
      sources.error(name.data())
          << "'" << name
          << "' is not a letter followed by letters, digits or underscores";
      continue;
    }
    builder.moveTo(name.data());
    auto [entry, isNew] = species.try_emplace(
        name.upper(), builder.addSpecies(name, SpeciesKind::Variable),
        name.data());
    if (!isNew)
      (void)sources.conflict(name.data(),
                             "species '" + name +
                                 "' is declared twice; case does not count",
                             entry->second.second);
    speciesNames.push_back(name);
  }
}

static const Law *findLaw(StringRef name) {
  const Law *law =
      llvm::find_if(laws, [&](const Law &each) { return each.name == name; });
  return law == std::end(laws) || name.starts_with("_") ? nullptr : law;
}

void Reader::readFunctions(File file) {
  for (Procedure &function : pecans::parseRateFile(file, sources)) {
    auto &namesakes = program.procedures[function.name];
    if (namesakes.empty())
      namesakes.push_back(std::move(function));
    else
      (void)sources.conflict(
          function.place, "function '" + function.name + "' is defined twice",
          namesakes[0].place);
  }
}

/// PECANS keeps its `Rates` beside the folder of the mechanisms. What the user
/// named comes first, and a fault in another file stops nothing.
void Reader::readRatesFolder(StringRef main) {
  SmallVector<std::string> paths;
  for (StringRef name : {"Rates", "../Rates"}) {
    llvm::SmallString<128> folder = llvm::sys::path::parent_path(main);
    llvm::sys::path::append(folder, name);
    std::error_code error;
    for (llvm::sys::fs::directory_iterator entry(folder, error), end;
         !error && entry != end; entry.increment(error))
      if (llvm::sys::path::extension(entry->path()) == ".rate")
        paths.push_back(entry->path());
    if (!paths.empty())
      break;
  }
  llvm::sort(paths);
  llvm::StringSet<> named;
  named.insert_range(program.procedures.keys());
  for (const std::string &path : paths) {
    std::vector<Procedure> functions;
    Sources::Report report = sources.withhold([&] {
      if (std::optional<File> file = sources.load(path))
        functions = pecans::parseRateFile(*file, sources);
    });
    for (mlir::Diagnostic &fault : report.diagnostics)
      mlir::emitWarning(fault.getLocation())
          << "this is not read, so any built-in rate of its name stands: "
          << fault.str();
    for (Procedure &function : functions)
      if (!named.contains(function.name))
        program.procedures[function.name].push_back(std::move(function));
  }
}

LogicalResult Reader::readTerm(StringRef &side, SmallVector<Term> &terms,
                               bool isProduct) {
  Place place = side.data();
  bool isNegative = side.consume_front("-");
  side = side.ltrim();
  auto getName = [](StringRef text) {
    return text.ltrim().take_while(isNameCharacter);
  };
  StringRef afterNumber = side, number = takeNumber(afterNumber);
  // `2E1X` is 20 X, or else 2 E1X.
  if (StringRef plain = number.take_until(llvm::isAlpha);
      !species.contains(getName(afterNumber).upper()) &&
      plain.size() < number.size() &&
      species.contains(getName(side.drop_front(plain.size())).upper()))
    number = plain;
  side = side.drop_front(number.size()).ltrim();
  StringRef name = getName(side);
  side = side.drop_front(name.size()).ltrim();

  std::optional<double> coefficient =
      number.empty() ? 1 : getNumberValue(number);
  if (name.empty() || !coefficient)
    return sources.error(place)
           << "expected a species, with a number before it or not";
  if (!isProduct && (isNegative || coefficient == 0))
    return sources.error(place) << "a reactant's coefficient must be positive";
  auto entry = species.find(name.upper());
  if (entry == species.end())
    return sources.error(name.data())
           << "species '" << name << "' is not declared"
           << suggestName(name, speciesNames);
  terms.push_back(
      {entry->second.first, isNegative ? -*coefficient : *coefficient});
  return success();
}

LogicalResult Reader::readSide(StringRef side, SmallVector<Term> &terms,
                               bool isProduct) {
  if ((side = side.trim()).empty())
    return success();
  do {
    if (failed(readTerm(side = side.ltrim(), terms, isProduct)))
      return failure();
  } while (side.consume_front("+"));
  if (side.empty())
    return success();
  return sources.error(side.data())
         << "expected '+', but found " << describeStart(side)
         << (side[0] == '-' ? "; a negative yield is written '+ -0.1 X'" : "");
}

/// TEMP and CAIR must stand where the function's definition has them.
void Reader::checkCall(const Expression &call) {
  SmallVector<StringRef> parameters;
  if (auto own = program.procedures.find(call.text);
      own != program.procedures.end())
    llvm::append_range(parameters, own->second[0].parameters);
  else if (const Law *law = findLaw(call.text))
    law->parameters.split(parameters, ' ');
  if (parameters.size() != call.operands.size())
    return;
  for (auto [parameter, argument] : llvm::zip(parameters, call.operands)) {
    StringRef given =
        argument.kind == Expression::Name ? StringRef(argument.text) : "";
    for (StringRef special : {"TEMP", "CAIR"})
      if (given != parameter &&
          (parameter == special ||
           (given == special && llvm::is_contained(parameters, special))))
        return void(
            sources.error(argument.place)
            << "'" << call.text << "' takes " << special << " as argument "
            << llvm::find(parameters, special) - parameters.begin() + 1);
  }
}

void Reader::readReaction(StringRef line) {
  auto [equation, rateText] = line.split(':');
  StringRef arrow = equation.contains("->") ? "->" : "=";
  if (!line.contains(':') || !equation.contains(arrow))
    return void(sources.error(line.data())
                << "expected a reaction: 'reactants = products : rate'");
  if (rateText.trim().empty())
    return void(sources.error(line.end()) << "expected a rate");
  auto [left, right] = equation.split(arrow);
  SmallVector<Term> reactants, products;
  if (failed(readSide(left, reactants, /*isProduct=*/false)) ||
      failed(readSide(right, products, /*isProduct=*/true)))
    return;

  Snippet text(rateText);
  ExpressionParser parser(text, Language::Python);
  std::optional<Expression> rate = parser.parseToEnd();
  if (!rate)
    return void(parser.report(sources));
  rate->walk([&](const Expression &part) {
    if (part.kind == Expression::Call)
      checkCall(part);
  });
  if (rate->kind == Expression::Chain &&
      (rate->operators[0] == "+" || rate->operators[0] == "-") &&
      !rateText.ltrim().starts_with("("))
    sources.warning(rate->place)
        << "PECANS multiplies only the last term of this sum by the reactants; "
           "Chem multiplies all of it";

  builder.moveTo(line.data());
  Real coefficient = interpreter.require(*rate);
  auto input = mlir::Value(coefficient).getDefiningOp<InputOp>();
  builder.addReaction("", reactants, products, coefficient,
                      input && input.getRole() == InputRole::Photolysis);
}

Module Reader::readReactions(File file) {
  if (sources.hasErrors())
    return nullptr;
  interpreter.predefine("TEMP",
                        [&] { return Datum::real(builder.getTemperature()); });
  interpreter.predefine(
      "CAIR", [&] { return Datum::real(builder.get(Quantity::Air)); });
  interpreter.getHostValue = [&](StringRef name, ArrayRef<std::string>, Place) {
    return Datum::real(
        name.starts_with("j")
            ? builder.getInput(name, InputRole::Photolysis, "1/s")
            : builder.getInput(name));
  };
  SmallVector<StringRef> lines = getLines(file);
  if (lines.empty())
    sources.error(file.text.data()) << "the mechanism has no reactions";
  for (StringRef line : lines)
    if (!sources.hasTooManyErrors())
      readReaction(line);
  interpreter.dropNeedlessOverrides();
  return builder.finish(interpreter.getVocabulary());
}

Module import::readPECANS(const Request &request) {
  std::optional<File> species;
  SmallVector<File> rates;
  for (File file : request.companions) {
    if (llvm::sys::path::extension(file.path) == ".rate" ||
        file.text.contains("cdef "))
      rates.push_back(file);
    else if (species)
      request.refuse(file, "a .rate file, and there is a species file already");
    else
      species = file;
  }
  if (!species &&
      !(species = request.findSibling(request.getStem() + ".spc"))) {
    request.sources.error(request.main.text.data())
        << "cannot find '" << request.getStem()
        << ".spc'; name the species file with --with";
    return nullptr;
  }
  if (std::optional<File> own =
          request.findSibling(request.getStem() + ".rate"))
    if (llvm::none_of(rates, [&](File file) { return file.text == own->text; }))
      rates.push_back(*own);

  Reader reader(request);
  reader.readSpecies(*species);
  for (File file : rates)
    reader.readFunctions(file);
  reader.readRatesFolder(request.main.path);
  return reader.readReactions(request.main);
}
