//===- Reader.cpp - Builds a mechanism from SPACK's files -----------------===//

#include "Reader.h"

#include "chem/Dialect/Notes.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Regex.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::spack;

Words spack::splitWords(StringRef line) {
  Words words;
  llvm::SplitString(line, words);
  return words;
}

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
        {"XLW", massFraction},
        {"W", 29 * air * massFraction / (18 + 11 * massFraction)},
        {"Z", zenith}})
    interpreter.assignGlobal(name, Datum::real(value));
}

/// A name, and perhaps a molar mass.
void Reader::declare(ArrayRef<StringRef> words) {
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

void Reader::readSpecies() {
  if (files.isVersion2) {
    for (StringRef text = files.species->text; !text.empty();)
      if (Words words = takeLine(text); !words.empty())
        declare(words);
    return;
  }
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
    declare(words);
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
    if (more.empty() || more[0][0] == '%' || more[0][0] == '!' ||
        (more[0][0] == '#' && files.isVersion2))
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
    std::optional<double> share[2];
    for (unsigned i = 0; i < 2 && files.isVersion2 && words.size() > 2; ++i)
      share[i] = getNumberValue(words[i]);
    if (share[0] && share[1])
      words = words.drop_front(2);
    if (words.empty() || words[0] == "+" || words[0] == "-")
      return void(sources.error(start) << "this term has no species");
    StringRef name = words.consume_front();
    SpeciesOp op = species.lookup(name);
    if (op && share[0] && share[1])
      equation.shares.push_back({{op, yield}, *share[0], *share[1]});
    else if (op)
      equation.products.push_back({op, yield});
    else if (dropped.insert(name).second)
      sources.warning(name.data())
          << "product '" << name
          << "' is not in the species file, so as in SPACK it is dropped"
          << (llvm::isDigit(name[0]) ? "; a coefficient needs a blank after it"
                                     : "");
  }
}

Reader::Equation Reader::readEquation(ArrayRef<StringRef> written) {
  Equation equation{written[0].data()};
  // SPACK's guide writes `X1+ X2`.
  Words parted;
  for (const StringRef &word : written)
    if (word.size() > 1 && word.ends_with("+") && !species.contains(word) &&
        &word != &written.back() &&
        !llvm::is_contained({"+", "-", "->", ">"}, (&word)[1]))
      parted.append({word.drop_back(), word.take_back()});
    else
      parted.push_back(word);
  ArrayRef<StringRef> words = parted;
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

/// Returns null if the words do not begin with one.
Value Reader::readThirdBody(ArrayRef<StringRef> &words) {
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
  return thirdBody;
}

void Reader::readKinetics(ArrayRef<StringRef> words, const Equation &equation) {
  builder.moveTo(equation.place);
  ++reactionCount;
  if (Value uptake = replacePlaceholder(equation))
    return void(builder.addReaction("", equation.reactants, equation.products,
                                    uptake, /*photolysis=*/false));
  Place place = words.consume_front().data();
  Value thirdBody = readThirdBody(words);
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

void Reader::readReactions() {
  StringRef text = files.reactions->text;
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

  files.isVersion2 ? readSshReactions() : readReactions();
  return builder.finish();
}
