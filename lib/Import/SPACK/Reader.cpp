//===- Reader.cpp - Builds a mechanism from SPACK's files -----------------===//

#include "../Readers.h"
#include "Laws.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace chem;
using namespace chem::import;
using mlir::Value;
using Words = SmallVector<StringRef, 16>;

static Words splitWords(StringRef line) {
  Words words;
  llvm::SplitString(line, words);
  return words;
}

/// The species that aerosols take up, in the order of `HETERO -1` to `-4`.
static constexpr std::array<StringRef, 4> uptakeSpecies{"HO2", "NO2", "NO3",
                                                        "N2O5"};

/// SSH-aerosol 1.1 and 1.2 overwrite the coefficients of four reactions in a
/// row with those uptake rates. Returns the number of the first, or 0.
static size_t getFirstUptakeReaction(StringRef mechanismName) {
  return llvm::StringSwitch<size_t>(mechanismName.lower())
      .Cases({"cb05", "cb05en"}, 152)
      .Case("cb05v0", 156)
      .Cases({"racm", "radm"}, 238)
      .Case("racm2", 352)
      .Default(0);
}

namespace {
struct Files {
  std::optional<File> reactions, species;
  /// The entries of `spack_config` or `inSPACK`.
  llvm::StringMap<StringRef> settings;
};

class Reader {
public:
  Reader(Sources &sources, const Files &files)
      : sources(sources), files(files),
        builder(sources, llvm::sys::path::stem(files.reactions->path),
                ConcentrationUnit::MoleculesPerCm3,
                files.reactions->text.data()),
        interpreter(builder, Language::Fortran, program, spack::getLaws()) {}
  Module read();

private:
  struct Equation {
    Place place;
    SmallVector<Term> reactants, products;
  };

  void defineEnvironment();
  void readSpecies();
  /// The words of the next line that is no comment, with its continuations.
  Words takeLine(StringRef &text);
  LogicalResult readNumbers(ArrayRef<StringRef> words, size_t count,
                            SmallVector<double> &numbers);
  void readSetting(ArrayRef<StringRef> words);
  void readProducts(ArrayRef<StringRef> words, Equation &equation);
  Equation readEquation(ArrayRef<StringRef> words);
  /// These return null after an error.
  Value readPhotolysis(ArrayRef<StringRef> words);
  Value readSpecial(ArrayRef<StringRef> words);
  Value readLaw(ArrayRef<StringRef> words);
  Value takeFromHost(ArrayRef<StringRef> words, const Twine &why);
  Value getUptakeRate(StringRef name) {
    return builder.getInput(("HETERO_" + name).str(), InputRole::Heterogeneous,
                            "1/s");
  }
  /// Whether the four uptakes start at reaction number `first`.
  bool hasUptakesAt(size_t first);
  /// Returns null unless the next reaction's own law is only a placeholder.
  Value replacePlaceholder(const Equation &equation);
  void readKinetics(ArrayRef<StringRef> words, const Equation &equation);

  Sources &sources;
  const Files &files;
  Program program;
  MechanismBuilder builder;
  Interpreter interpreter;
  llvm::StringMap<SpeciesOp> species;
  SmallVector<StringRef> speciesNames;
  llvm::StringSet<> dropped;
  /// As the last SET TABULATION has them.
  SmallVector<double> angles;
  Value zenith, attenuation;
  size_t reactionCount = 0, firstUptakeReaction = 0;
  /// SSH-aerosol 1.3 changed some laws, and its files show by their HETERO
  /// lines.
  bool isSshAerosol = false, hasWarnedOfSign = false, hasWarnedOfSet = false;
};
} // namespace

static const Law *findLaw(const Twine &name) {
  const Law *law =
      llvm::find_if(spack::getLaws(), [text = name.str()](const Law &x) {
        return x.name == text;
      });
  return law == spack::getLaws().end() ? nullptr : law;
}

void Reader::defineEnvironment() {
  Real temperature = builder.getTemperature(),
       pressure = builder.get(Quantity::Pressure);
  Real air = 7.243e16 * pressure / temperature;
  Real massFraction = builder.getInput("XLW", std::nullopt, "kg/kg");
  zenith = builder.get(Quantity::Zenith).apply<mlir::math::AbsFOp>();
  for (auto [name, value] :
       {std::pair<StringRef, Value>{"T", temperature},
        {"P", pressure},
        {"M", air},
        {"W", 29 * air * massFraction / (18 + 11 * massFraction)},
        {"Z", zenith}})
    interpreter.assignGlobal(name, Datum::real(value));
}

void Reader::readSpecies() {
  SmallVector<StringRef> lines;
  files.species->text.split(lines, '\n');
  Words counts = splitWords(lines.size() > 2 ? lines[2] : "");
  size_t gasCount = 0, aqueousCount = 0;
  if (counts.size() < 2 || counts[0].getAsInteger(10, gasCount) ||
      counts[1].getAsInteger(10, aqueousCount))
    return void(
        sources.error(lines[std::min<size_t>(2, lines.size() - 1)].data())
        << "expected the numbers of gas and of aqueous species on line 3");
  if (aqueousCount)
    sources.error(counts[1].data()) << "aqueous species are not supported";

  size_t found = 0;
  for (StringRef line :
       ArrayRef(lines).drop_front(std::min<size_t>(4, lines.size()))) {
    Words words = splitWords(line);
    if (words.empty())
      continue;
    if (found++ == gasCount) {
      if (words[0].find_first_of("-%!#") != 0)
        sources.warning(line.data())
            << "line 3 announces " << gasCount
            << " species, so this and what follows is not read";
      return;
    }
    builder.moveTo(words[0].data());
    SpeciesOp op = builder.addSpecies(words[0], SpeciesKind::Variable);
    if (!species.try_emplace(words[0], op).second)
      (void)sources.conflict(words[0].data(),
                             "species '" + words[0] + "' is declared twice",
                             llvm::find(speciesNames, words[0])->data());
    speciesNames.push_back(words[0]);
    if (std::optional<double> mass =
            words.size() > 1 ? getNumberValue(words[1]) : std::nullopt;
        mass > 0)
      op.setMolarMass(llvm::APFloat(*mass));
  }
  if (found < gasCount)
    sources.error(counts[0].data()) << "this announces " << gasCount
                                    << " species, but the file has " << found;
}

Words Reader::takeLine(StringRef &text) {
  Words words;
  while (!text.empty()) {
    StringRef line;
    std::tie(line, text) = text.split('\n');
    Words more = splitWords(line);
    if (more.empty() || more[0][0] == '%' || more[0][0] == '!')
      continue;
    words.append(more);
    if (words.back() != "//")
      break;
    words.pop_back();
  }
  return words;
}

/// Reads `count` numbers after the keyword `words[0]`.
LogicalResult Reader::readNumbers(ArrayRef<StringRef> words, size_t count,
                                  SmallVector<double> &numbers) {
  if (words.size() <= count)
    return sources.error(words[0].data())
           << "'" << words[0] << "' needs " << count << " numbers, but has "
           << words.size() - 1;
  for (StringRef word : words.slice(1, count)) {
    std::optional<double> number = getNumberValue(word.rtrim(','));
    if (word == "-" || word == "+")
      sources.warning(word.data())
          << "as in SPACK, a lone sign is the number 0; join it to its number "
             "if that was meant";
    else if (!number)
      return sources.error(word.data())
             << "expected a number, but found '" << word << "'";
    numbers.push_back(number.value_or(0));
  }
  // Other words there are a comment, and a lone sign has had its warning.
  if (StringRef next = words.size() > count + 1 ? words[count + 1] : "";
      !llvm::is_contained(words, "-") &&
      (next == "TB" || getNumberValue(next).value_or(0) != 0))
    sources.warning(next.data())
        << "'" << words[0] << "' takes " << count
        << " numbers, so as in SPACK the rest of this line is not read";
  return success();
}

void Reader::readSetting(ArrayRef<StringRef> words) {
  if (words.size() >= 4 && words[1] == "UNIT" && words[2] == "GAS" &&
      (words[3] == "MOLCM3" || words[3] == "PPB")) {
    if (words[3] == "PPB")
      sources.warning(words[3].data())
          << "as in SPACK, this has no effect: the unit stays molecules/cm3";
    return;
  }
  size_t count = 0;
  if (words.size() < 4 || !words[1].starts_with("TAB") ||
      words[2].getAsInteger(10, count) || count < 2 ||
      !words[3].starts_with("DEG"))
    return void(sources.error(words[0].data())
                << "expected 'SET UNIT GAS MOLCM3' or 'SET TABULATION <n> "
                   "DEGREES', with n at least 2");
  angles.clear();
  if (failed(readNumbers(words.drop_front(3), count, angles)))
    return angles.clear();
  if (std::adjacent_find(angles.begin(), angles.end(), std::greater_equal()) !=
          angles.end() &&
      std::adjacent_find(angles.begin(), angles.end(), std::less_equal()) !=
          angles.end())
    sources.error(words[4].data()) << "the angles must rise or fall strictly";
  else if (std::minmax({angles.front(), angles.back()}) != std::pair(0.0, 90.0))
    sources.warning(words[4].data())
        << "the angles do not span 0 to 90; outside them Chem takes the "
           "nearest value";
}

void Reader::readProducts(ArrayRef<StringRef> words, Equation &equation) {
  for (bool isFirst = true; !words.empty(); isFirst = false) {
    double yield = 1;
    Place start = words[0].data();
    if (words[0] == "-" && !std::exchange(hasWarnedOfSign, true))
      sources.warning(start)
          << "SPACK drops this sign and adds the product; Chem subtracts it, "
             "here and in any later reaction";
    if (words[0] == "+" || words[0] == "-")
      yield = words.consume_front() == "-" ? -1 : 1;
    else if (!isFirst)
      return void(sources.error(start)
                  << "expected '+' or '-', but found '" << words[0] << "'");
    if (std::optional<double> number =
            words.empty() ? std::nullopt : getNumberValue(words[0])) {
      yield *= *number;
      words.consume_front();
    }
    if (words.empty() || words[0] == "+" || words[0] == "-")
      return void(sources.error(start) << "this term has no species");
    StringRef name = words.consume_front();
    if (SpeciesOp op = species.lookup(name))
      equation.products.push_back({op, yield});
    else if (dropped.insert(name).second)
      sources.warning(name.data())
          << "product '" << name
          << "' is not in the species file, so as in SPACK it is dropped"
          << (llvm::isDigit(name[0]) ? "; a coefficient needs a blank after it"
                                     : "");
  }
}

Reader::Equation Reader::readEquation(ArrayRef<StringRef> words) {
  Equation equation{words[0].data()};
  size_t arrow =
      llvm::find_if(
          words, [](StringRef word) { return word == "->" || word == ">"; }) -
      words.begin();
  if (arrow == words.size() || arrow % 2 == 0) {
    sources.error(equation.place)
        << "expected a reaction: species with ' + ' between them, then ' -> '";
    return equation;
  }
  for (auto [index, word] : llvm::enumerate(words.take_front(arrow))) {
    if (index % 2 == 1 && word != "+")
      sources.error(word.data()) << "expected '+', but found '" << word << "'";
    else if (SpeciesOp op = species.lookup(word))
      equation.reactants.push_back({op});
    else if (index % 2 == 0)
      sources.error(word.data()) << "species '" << word << "' is not declared"
                                 << suggestName(word, speciesNames);
  }
  readProducts(words.drop_front(arrow + 1), equation);
  return equation;
}

Value Reader::readPhotolysis(ArrayRef<StringRef> words) {
  SmallVector<double> points = angles, values;
  if (angles.empty())
    return sources.error(words[0].data())
               << "'" << words[0] << "' needs a SET TABULATION before it",
           Value();
  if (failed(readNumbers(words, angles.size(), values)))
    return {};
  if (points.front() > points.back()) {
    std::reverse(points.begin(), points.end());
    std::reverse(values.begin(), values.end());
  }
  Real angle = points.back() > 90 ? minimum(builder.real(zenith), 90)
                                  : builder.real(zenith);
  Real clear = builder.table(Interpolation::Spline, angle, points, values);
  if (!attenuation) {
    Real given = builder.getInput("ATT", std::nullopt, "1");
    Value isClear =
        compare(mlir::arith::CmpFPredicate::OGE, given, builder.real(0.99999));
    attenuation = choose(isClear, builder.real(1.0), given);
  }
  return clear * builder.real(attenuation);
}

Value Reader::takeFromHost(ArrayRef<StringRef> words, const Twine &why) {
  Real coefficient = builder.getHostCoefficient(llvm::join(words, " "));
  sources.warning(words[0].data())
      << why << ", so the host must give the coefficient K."
      << Value(coefficient).getDefiningOp<HostCoefficientOp>().getReaction();
  return coefficient;
}

Value Reader::readSpecial(ArrayRef<StringRef> words) {
  SmallVector<double> numbers;
  if (failed(readNumbers(words, 1, numbers)))
    return {};
  StringRef given = files.settings.lookup("mechanism_name");
  std::string set = given.empty() ? "racm" : given.lower();
  if (given.empty() && !std::exchange(hasWarnedOfSet, true))
    sources.warning(words[0].data())
        << "no spack_config gives a mechanism_name, so the SPEC laws are those "
           "of racm";
  if (llvm::is_contained({"cb05en", "cb05v0", "leighton"}, set))
    set = "cb05";
  if (set == "mcm")
    return takeFromHost(words,
                        "Chem does not have the SPEC laws of the set MCM");
  if (!llvm::is_contained({"racm", "cb05", "racm2", "melchior2"}, set))
    return sources.error(words[0].data())
               << "there are no SPEC laws for the mechanism_name '" << given
               << "'",
           Value();

  std::string stem = "SPEC" + formatNumber(-numbers[0]) + "_";
  const Law *law =
      set == "racm2" && isSshAerosol ? findLaw(stem + "ssh") : nullptr;
  if (!law && !(law = findLaw(stem + set)))
    return sources.error(words[1].data())
               << "the set '" << set << "' has no law SPEC " << words[1],
           Value();
  return interpreter.applyLaw(law->name, {});
}

Value Reader::readLaw(ArrayRef<StringRef> words) {
  StringRef keyword = words[0];
  SmallVector<double> c;
  if (keyword.starts_with("PHOT"))
    return readPhotolysis(words);
  if (keyword == "EXTRA0" || keyword == "EXTRA1")
    return takeFromHost(words, "no version of SPACK has a formula for '" +
                                   keyword + "'");
  if (keyword.starts_with("EXTRA")) {
    Value photolysis = readPhotolysis(words);
    return photolysis
               ? builder.real(photolysis) * interpreter.applyLaw("_EXTRA", {})
               : Value();
  }
  if (keyword == "SPEC")
    return readSpecial(words);
  if (keyword == "CVAR") {
    if (failed(readNumbers(words, 7, c)))
      return {};
    if (isSshAerosol)
      sources.warning(keyword.data())
          << "SSH-aerosol drops the Arrhenius factor of CVAR; Chem keeps it";
    Real k = interpreter.applyLaw("ARR3", ArrayRef(c).take_front(3));
    return k * builder.table(Interpolation::Linear, builder.getTemperature(),
                             {260, 280, 300, 320}, ArrayRef(c).drop_front(3));
  }
  if (keyword == "HETERO") {
    if (failed(readNumbers(words, 1, c)))
      return {};
    if (!llvm::is_contained({-1.0, -2.0, -3.0, -4.0}, c[0]))
      return sources.error(words[1].data())
                 << "HETERO must be -1, -2, -3 or -4",
             Value();
    return getUptakeRate(uptakeSpecies[-c[0] - 1]);
  }

  const Law *law = keyword.contains('_') ? nullptr : findLaw(keyword);
  if (!law) {
    SmallVector<StringRef> known{"PHOTOLYSIS", "EXTRA", "SPEC", "CVAR",
                                 "HETERO"};
    for (const Law &each : spack::getLaws())
      if (!each.name.contains('_'))
        known.push_back(each.name);
    return sources.error(keyword.data()) << "unknown law '" << keyword << "'"
                                         << suggestName(keyword, known),
           Value();
  }
  if (failed(readNumbers(words, law->countParameters(), c)))
    return {};
  return interpreter.applyLaw(keyword, c);
}

bool Reader::hasUptakesAt(size_t first) {
  auto isArrow = [](StringRef word) { return word == "->" || word == ">"; };
  // Empty for a reaction with several reactants.
  SmallVector<StringRef> reactants;
  for (StringRef text = files.reactions->text; !text.empty();)
    if (Words words = takeLine(text); llvm::any_of(words, isArrow))
      reactants.push_back(words.size() > 1 && isArrow(words[1]) ? words[0]
                                                                : "");
  return reactants.size() >= first &&
         llvm::equal(ArrayRef(reactants).drop_front(first - 1).take_front(
                         uptakeSpecies.size()),
                     uptakeSpecies);
}

Value Reader::replacePlaceholder(const Equation &equation) {
  if (firstUptakeReaction == 0 || reactionCount < firstUptakeReaction ||
      reactionCount >= firstUptakeReaction + uptakeSpecies.size())
    return {};
  StringRef name = uptakeSpecies[reactionCount - firstUptakeReaction];
  mlir::InFlightDiagnostic warning = sources.warning(equation.place);
  warning << "as in SSH-aerosol 1.1 and 1.2 with aerosol_formation=T, reaction "
          << reactionCount << " takes the host's uptake rate 'HETERO_" << name
          << "' instead of its own law";
  if (equation.reactants.size() != 1 ||
      Term(equation.reactants[0]).getSpeciesOp().getName() != name)
    warning << ", although it is not the uptake of " << name
            << "; write 'KINETIC HETERO' in the reactions that are";
  return getUptakeRate(name);
}

void Reader::readKinetics(ArrayRef<StringRef> words, const Equation &equation) {
  builder.moveTo(equation.place);
  ++reactionCount;
  if (Value uptake = replacePlaceholder(equation))
    return void(builder.addReaction("", equation.reactants, equation.products,
                                    uptake, /*photolysis=*/false));
  Place place = words.consume_front().data();
  Value thirdBody;
  if (words.size() >= 2 && words[0] == "TB") {
    if (words[1] == "RO2")
      thirdBody = builder.getInput("RO2", std::nullopt, "molecules/cm3");
    else if (const Law *law = findLaw("TB_" + words[1]))
      thirdBody = interpreter.applyLaw(law->name, {});
    else
      sources.error(words[1].data())
          << "unknown third body '" << words[1] << "'"
          << suggestName(words[1], {"M", "O2", "N2", "H2O", "H2", "RO2"});
    words = words.drop_front(2);
  }
  if (words.empty())
    return void(sources.error(place) << "this line names no law");
  Value rate = readLaw(words);
  if (!rate)
    return;
  // What the host gives is the whole coefficient.
  if (thirdBody && !rate.getDefiningOp<HostCoefficientOp>())
    rate = builder.real(rate) * builder.real(thirdBody);
  builder.addReaction("", equation.reactants, equation.products, rate,
                      words[0].starts_with("PHOT"));
}

Module Reader::read() {
  readSpecies();
  if (sources.hasErrors())
    return nullptr;
  StringRef text = files.reactions->text;
  builder.moveTo(text.data());
  if (StringRef suffix = files.settings.lookup("function_suffix");
      !suffix.empty())
    builder.getMechanism()->setAttr(notes::spackSuffix,
                                    builder.getOps().getStringAttr(suffix));
  bool formsAerosol = StringRef(files.settings.lookup("aerosol_formation"))
                          .ltrim('.')
                          .starts_with_insensitive("T");
  if (formsAerosol)
    builder.getMechanism()->setAttr(notes::spackAerosolFormation,
                                    builder.getOps().getUnitAttr());
  defineEnvironment();
  isSshAerosol =
      llvm::Regex("^[[:blank:]]*KIN[^%!]*[[:blank:]]HETERO[[:blank:]]",
                  llvm::Regex::Newline)
          .match(text);
  if (formsAerosol && !isSshAerosol) {
    StringRef name = files.settings.lookup("mechanism_name");
    firstUptakeReaction = getFirstUptakeReaction(name);
    // What MUNICH's SPACK calls cb05 is SSH-aerosol's cb05v0.
    if (size_t first = getFirstUptakeReaction("cb05v0");
        name.equals_insensitive("cb05") && hasUptakesAt(first))
      firstUptakeReaction = first;
  }

  std::optional<Equation> pending;
  while (!sources.hasTooManyErrors()) {
    Words words = takeLine(text);
    // A species may begin like a keyword.
    auto is = [&](StringRef keyword) {
      return words[0].starts_with(keyword) && !species.contains(words[0]);
    };
    if (pending && (words.empty() || !is("KIN")))
      sources.error(std::exchange(pending, std::nullopt)->place)
          << "this reaction has no KINETIC line";
    if (words.empty())
      sources.error(files.reactions->text.end() - 1)
          << "the file ends without 'END'";
    if (words.empty() || is("END"))
      break;
    if (is("SET"))
      readSetting(words);
    else if (!is("KIN"))
      pending = readEquation(words);
    else if (pending)
      readKinetics(words, *std::exchange(pending, std::nullopt));
    else
      sources.error(words[0].data()) << "this KINETIC line follows no reaction";
  }
  return builder.finish();
}

//===----------------------------------------------------------------------===//
// Finding the files
//===----------------------------------------------------------------------===//

/// Gives a file its role. Names are free, so the content decides.
static void classify(File file, const Request &request, Files &files,
                     bool mayBeSettings = true) {
  auto has = [&](StringRef pattern) {
    return llvm::Regex(pattern, llvm::Regex::Newline).match(file.text);
  };
  auto assign = [&](std::optional<File> &role, StringRef what) {
    if (role && role->text.data() != file.text.data())
      request.sources.error(file.text.data())
          << "this is a second " << what << " file, beside '" << role->path
          << "'";
    role = file;
  };
  if (has("^[[:blank:]]*KIN[A-Z]*[[:blank:]]"))
    return assign(files.reactions, "reaction");
  if (has("^[[:blank:]]*[0-9]+[[:blank:]]+[0-9]+([[:blank:]]|$)"))
    return assign(files.species, "species");
  if (!mayBeSettings)
    return;

  bool isUnderstood = false;
  for (StringRef line : llvm::split(file.text, '\n')) {
    line = line.split('#').first.trim();
    if (auto [key, value] = line.split('='); line.contains('=')) {
      files.settings.try_emplace(key.trim(), value.trim(" \t'\""));
      isUnderstood = true;
    } else if (!line.empty() && line.find_first_of("%!") != 0) {
      // The older inSPACK lists the other files.
      if (std::optional<std::string> path =
              Sources::findBeside(file.path, splitWords(line)[0].trim("'\"")))
        if (std::optional<File> named =
                request.sources.load(*path, line.data())) {
          classify(*named, request, files, /*mayBeSettings=*/false);
          isUnderstood = true;
        }
    }
  }
  if (!isUnderstood)
    request.refuse(file,
                   "a reaction file, a species file, spack_config or inSPACK");
}

Module import::readSPACK(const Request &request) {
  Files files;
  classify(request.main, request, files);
  for (File file : request.companions)
    classify(file, request, files);
  auto trySibling = [&](const Twine &name) {
    if (std::optional<File> file = request.findSibling(name))
      classify(*file, request, files);
  };
  if (files.settings.empty())
    trySibling("spack_config");
  std::string stem = request.getStem().str();
  for (const std::string &name :
       {stem + ".species", "_ci" + stem + ".species", "ci" + stem + ".species",
        "ci" + stem, std::string("species"), std::string("inSPACK")})
    if (!files.species)
      trySibling(name);
  if (!request.sources.hasErrors() && (!files.species || !files.reactions))
    request.sources.error(request.main.text.data())
        << "SPACK needs a " << (files.reactions ? "species" : "reaction")
        << " file; name it with --with";
  return request.sources.hasErrors() ? nullptr
                                     : Reader(request.sources, files).read();
}
