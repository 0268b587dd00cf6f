//===- Parser.cpp - Parses KPP's language ---------------------------------===//

#include "Model.h"

#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;

namespace {
/// Commands with one word, and those with none, that leave the chemistry alone.
constexpr StringRef settings[] = {
    "INTEGRATOR", "INTFILE",      "DRIVER",    "JACOBIAN", "FUNCTION",
    "DECLARE",    "MINVERSION",   "GRAPH",     "DOUBLE",   "HESSIAN",
    "STOICMAT",   "MEX",          "REORDER",   "EQNTAGS",  "DUMMYINDEX",
    "STOCHASTIC", "UPPERCASEF90", "AUTOREDUCE"};
constexpr StringRef switches[] = {"LOOKATALL", "CHECKALL",  "TRANSPORTALL",
                                  "WRITE_ATM", "WRITE_SPC", "WRITE_MAT",
                                  "WRITE_OPT", "WRFCONFORM"};

class Parser {
public:
  Parser(Sources &sources, Model &model, bool isCompanion)
      : sources(sources), model(model), isCompanion(isCompanion),
        parseItem(model.declaresSpecies ? &Parser::parseEquation : nullptr) {}
  void parseFile(File file, Place from);

private:
  using ItemParser = LogicalResult (Parser::*)();

  /// Passes over blanks and comments, and returns the place after them.
  Place skip();
  bool consume(StringRef token) { return skip(), rest.consume_front(token); }
  LogicalResult failExpecting(const Twine &what) {
    return sources.error(skip())
           << "expected " << what << ", but found " << describeStart(rest);
  }
  LogicalResult expect(StringRef token) {
    return consume(token) ? success() : failExpecting("'" + token + "'");
  }
  LogicalResult parseName(StringRef &name, StringRef what = "a species");
  LogicalResult parseNumber(double &value, bool isPasted = false);
  StringRef takeWord();
  void recover();
  bool skipStrayMark(StringRef whole);

  void parseCommand();
  void include(StringRef name, Place place);
  void parseInline(Place place);

  LogicalResult parseTerms(Terms &terms, bool allowsMinus);
  LogicalResult parseRate(Equation &equation);
  LogicalResult parseEquation();
  template <bool isFixed>
  LogicalResult parseDeclaration();
  template <bool isFixed>
  LogicalResult parseKindChange();
  LogicalResult parseAtom();
  LogicalResult parseIgnoredName();
  LogicalResult parseInitialValue();
  LogicalResult parseFamily();

  Sources &sources;
  Model &model;
  bool isCompanion;
  StringRef rest;
  /// Reads one item of the present section, which goes on across includes.
  ItemParser parseItem;
  SmallVector<Place> openFiles;
};
} // namespace

Place Parser::skip() {
  while (true) {
    rest = rest.ltrim();
    if (rest.starts_with("//")) {
      rest = rest.drop_until([](char c) { return c == '\n'; });
    } else if (rest.starts_with("{")) {
      size_t end = rest.find('}');
      if (end == StringRef::npos)
        sources.error(rest.data()) << "this comment is not closed";
      rest = rest.substr(std::min(end, rest.size() - 1) + 1);
    } else {
      return rest.data();
    }
  }
}

LogicalResult Parser::parseName(StringRef &name, StringRef what) {
  skip();
  name = rest.take_while(isNameCharacter);
  if (name.empty() || llvm::isDigit(name[0]))
    return failExpecting(what);
  rest = rest.drop_front(name.size());
  return success();
}

static size_t countSignificantDigits(StringRef number) {
  std::string digits = number.take_until(llvm::isAlpha).str();
  llvm::erase(digits, '.');
  return StringRef(digits).trim('0').size();
}

/// Reads a number, if one is next. KPP converts it itself, unless it is pasted
/// into the Fortran.
LogicalResult Parser::parseNumber(double &value, bool isPasted) {
  Place place = skip();
  StringRef text = takeNumber(rest);
  if (text.empty())
    return success();
  std::optional<double> number = getNumberValue(text);
  if (!number)
    return sources.error(place)
           << "'" << text << "' is beyond the range of double precision";
  if (!isPasted && text.contains_insensitive('d'))
    sources.warning(place) << "KPP drops the 'd' exponent of '" << text
                           << "'; Chem reads it";
  value = *number;
  return success();
}

StringRef Parser::takeWord() {
  rest = rest.ltrim(" \t");
  StringRef word =
      rest.take_until([](char c) { return llvm::isSpace(c) || c == '{'; });
  rest = rest.drop_front(word.size());
  return word;
}

/// Goes on after the next `;`, or at the next command.
void Parser::recover() {
  while (skip(),
         !rest.empty() && !rest.starts_with("#") && !rest.consume_front(";"))
    rest = rest.drop_front();
}

//===----------------------------------------------------------------------===//
// Items
//===----------------------------------------------------------------------===//

LogicalResult Parser::parseTerms(Terms &terms, bool allowsMinus) {
  bool isNegative = !consume("+") && allowsMinus && consume("-");
  do {
    NamedTerm &term = terms.emplace_back();
    isNegative ^= allowsMinus && consume("-");
    Place place = skip();
    if (failed(parseNumber(term.coefficient)))
      return failure();
    if (countSignificantDigits(StringRef(place, rest.data() - place)) > 6)
      sources.warning(place)
          << "KPP rounds this coefficient to 6 digits; Chem keeps all";
    if (place != skip())
      consume("*");
    if (failed(parseName(term.name)))
      return failure();
    term.coefficient *= isNegative ? -1 : 1;
    isNegative = allowsMinus && consume("-");
  } while (isNegative || consume("+"));
  return success();
}

LogicalResult Parser::parseRate(Equation &equation) {
  Snippet text;
  Place start = skip();
  for (; skip(), !rest.starts_with(";"); rest = rest.drop_front()) {
    // Neither can be in a rate, so the next equation or command has begun.
    if (rest.empty() || rest[0] == '#' ||
        (rest[0] == ':' && text.getText().contains('=')))
      return sources.error(start) << "this rate has no ';' after it";
    text.append(rest.take_front());
  }
  if (text.getText().empty())
    return failExpecting("a rate");
  ExpressionParser parser(text, Language::Fortran);
  std::optional<Expression> rate = parser.parseToEnd();
  if (!rate)
    return parser.report(sources);

  if (rate->kind == Expression::Real &&
      !text.getText().contains_insensitive('d') &&
      countSignificantDigits(rate->text) > 6)
    sources.warning(start)
        << "KPP rounds this rate to 6 digits; Chem keeps all";
  equation.rateText = text.getText();
  equation.rate = std::move(*rate);
  return expect(";");
}

LogicalResult Parser::parseEquation() {
  Equation equation{.place = skip(), .countsFlux = model.countsFlux};
  if (consume("<")) {
    equation.label =
        rest.take_until([](char c) { return c == '>' || c == '\n'; });
    rest = rest.drop_front(equation.label.size());
    equation.label = equation.label.trim();
    if (failed(expect(">")))
      return failure();
  }
  if (failed(parseTerms(equation.reactants, /*allowsMinus=*/false)) ||
      failed(expect("=")))
    return failure();
  if (skip(), rest.starts_with(":"))
    sources.warning(rest.data()) << "this equation has no products, which KPP "
                                    "refuses; Chem takes it as a loss";
  else if (failed(parseTerms(equation.products, /*allowsMinus=*/true)))
    return failure();
  if (failed(expect(":")) || failed(parseRate(equation)))
    return failure();
  model.equations.push_back(std::move(equation));
  return success();
}

template <bool isFixed>
LogicalResult Parser::parseDeclaration() {
  Declaration declaration{.isFixed = isFixed};
  if (skip(), rest.starts_with("=")) {
    sources.warning(rest.data())
        << "this declaration has no name; Chem passes over it";
    return failure();
  }
  if (failed(parseName(declaration.name)))
    return failure();
  // It is declared even if the rest is wrong, which spares an error at each
  // use.
  LogicalResult result =
      consume("=") ? parseTerms(declaration.atoms, /*allowsMinus=*/true)
                   : success();
  if (failed(result))
    declaration.atoms.clear();
  model.species.push_back(std::move(declaration));
  return failed(result) ? result : expect(";");
}

template <bool isFixed>
LogicalResult Parser::parseKindChange() {
  StringRef name;
  if (failed(parseName(name)))
    return failure();
  model.kindChanges.push_back({name, isFixed});
  if (skip(), !rest.starts_with(","))
    return expect(";");
  sources.warning(rest.data())
      << "as in KPP, the names after this comma are passed over; write ';' "
         "after each if they are to change too";
  return failure();
}

LogicalResult Parser::parseAtom() {
  return failed(parseName(model.atoms.emplace_back(), "an atom")) ? failure()
                                                                  : expect(";");
}

/// KPP's own examples monitor names that they do not declare.
LogicalResult Parser::parseIgnoredName() {
  StringRef name;
  return failed(parseName(name, "a name")) ? failure() : expect(";");
}

LogicalResult Parser::parseInitialValue() {
  NamedTerm item;
  if (failed(parseName(item.name)) || failed(expect("=")))
    return failure();
  bool isNegative = !consume("+") && consume("-");
  Place place = skip();
  if (failed(parseNumber(item.coefficient,
                         !item.name.equals_insensitive("CFACTOR"))))
    return failure();
  if (rest.data() == place)
    return failExpecting("a number");
  item.coefficient *= isNegative ? -1 : 1;
  model.initialValues.push_back(item);
  return expect(";");
}

LogicalResult Parser::parseFamily() {
  StringRef name;
  Terms members;
  if (failed(parseName(name, "a family")) || failed(expect(":")) ||
      failed(parseTerms(members, /*allowsMinus=*/true)))
    return failure();
  model.families.push_back({name, std::move(members)});
  return expect(";");
}

//===----------------------------------------------------------------------===//
// Commands
//===----------------------------------------------------------------------===//

void Parser::include(StringRef name, Place place) {
  std::optional<std::string> path =
      Sources::findBeside(sources.getPath(place), name);
  if (!path)
    path = Sources::findBeside(sources.getPath(openFiles.front()), name);
  // The periodic table is built in.
  if (!path && (name == "atoms" || name == "atoms.kpp")) {
    // It leaves `#ATOMS` open.
    if (parseItem != &Parser::parseDeclaration<false> &&
        parseItem != &Parser::parseDeclaration<true>)
      parseItem = &Parser::parseAtom;
    return;
  }
  if (!path)
    path = Sources::findBeside("", name);
  if (std::optional<std::string> home = llvm::sys::Process::GetEnv("KPP_HOME");
      home && !path)
    path = Sources::findBeside("", *home + "/models/" + name);
  if (!path) {
    sources.error(place) << "cannot find '" << name << "'";
    model.isIncomplete = true;
  } else if (std::optional<File> file = sources.load(*path, place)) {
    parseFile(*file, place);
  }
}

static bool isInlineType(StringRef type) {
  auto [language, suffix] = type.split('_');
  return llvm::is_contained({"F90", "F77", "C", "MATLAB"}, language.upper()) &&
         llvm::is_contained({"GLOBAL", "RATES", "RCONST", "RCONST_USE", "INIT",
                             "UTIL", "DATA"},
                            suffix.upper());
}

void Parser::parseInline(Place place) {
  StringRef type = takeWord();
  if (!isInlineType(type))
    sources.error(type.data())
        << "unknown type of inline code '" << type << "'";
  // The code may begin on this line, but a comment of KPP's is no code.
  rest = rest.ltrim(" \t");
  if (rest.starts_with("{") || rest.starts_with("//"))
    rest = rest.drop_until([](char c) { return c == '\n'; });
  size_t end = rest.find_insensitive("#ENDINLINE");
  if (end == StringRef::npos)
    sources.error(place) << "this '#INLINE' has no '#ENDINLINE'";
  else
    model.inlines.push_back({type, rest.take_front(end)});
  rest =
      rest.substr(std::min(end, rest.size()) + StringRef("#ENDINLINE").size());
  // DSMACC repeats a type here.
  if (StringRef next = rest.ltrim(" \t").take_while(isNameCharacter);
      isInlineType(next))
    takeWord();
}

void Parser::parseCommand() {
  static const std::pair<StringRef, ItemParser> sections[] = {
      {"ATOMS", &Parser::parseAtom},
      {"DEFVAR", &Parser::parseDeclaration<false>},
      {"DEFRAD", &Parser::parseDeclaration<false>},
      {"DEFFIX", &Parser::parseDeclaration<true>},
      {"SETVAR", &Parser::parseKindChange<false>},
      {"SETFIX", &Parser::parseKindChange<true>},
      {"EQUATIONS", &Parser::parseEquation},
      {"INITVALUES", &Parser::parseInitialValue},
      {"FAMILIES", &Parser::parseFamily},
      {"CHECK", &Parser::parseIgnoredName},
      {"LOOKAT", &Parser::parseIgnoredName},
      {"MONITOR", &Parser::parseIgnoredName},
      {"TRANSPORT", &Parser::parseIgnoredName}};
  constexpr StringRef others[] = {"INCLUDE", "MODEL", "LANGUAGE", "FLUX",
                                  "INLINE"};

  Place place = rest.data();
  rest = rest.drop_front().ltrim(" \t");
  StringRef written = rest.take_while(isNameCharacter);
  rest = rest.drop_front(written.size());
  std::string command = written.upper();
  for (auto [name, parser] : sections)
    if (name == command)
      return void(parseItem = parser);
  if (command == "INLINE")
    return parseInline(place);
  if (llvm::is_contained(switches, command))
    return;
  if (!llvm::is_contained(settings, command) &&
      !llvm::is_contained(others, command)) {
    SmallVector<StringRef> known(llvm::make_first_range(sections));
    for (ArrayRef<StringRef> more :
         {ArrayRef(settings), ArrayRef(switches), ArrayRef(others)})
      llvm::append_range(known, more);
    sources.error(place) << "unknown command '#" << written << "'"
                         << suggestName(command, known);
    model.isIncomplete = true;
    while (skip(), !rest.empty() && !rest.starts_with("#"))
      rest = rest.drop_front();
    return;
  }

  StringRef word = takeWord();
  if (word.empty())
    sources.error(word.data()) << "'#" << written << "' needs a word after it";
  else if (command == "INCLUDE" || command == "MODEL")
    include(command == "MODEL" ? word.str() + ".def" : word.str(), word.data());
  else if (command == "LANGUAGE" &&
           !llvm::is_contained({"fortran90", "fortran77", "c", "matlab"},
                               word.lower()))
    sources.error(word.data())
        << "the language must be Fortran90, Fortran77, C or Matlab";
  else if (command == "LANGUAGE")
    model.language = word;
  else if (command == "FLUX" &&
           !llvm::is_contained({"on", "off"}, word.lower()))
    sources.error(word.data()) << "'#FLUX' must be ON or OFF";
  else if (command == "FLUX")
    model.countsFlux = word.equals_insensitive("on");
  else if (command == "INTEGRATOR" || command == "INTFILE")
    model.integrator = word;
  else if (command == "REORDER")
    model.reorders = word.equals_insensitive("on");
  else if (command == "DUMMYINDEX")
    model.hasDummyIndices = word.equals_insensitive("on");
}

/// Passes over a character between items that KPP's scanner does not know.
/// GEOS-Chem has `;,`, WRF-Chem `;)`, MECCA quotes, and DSMACC a lone `#`.
bool Parser::skipStrayMark(StringRef whole) {
  StringRef afterHashes = rest.ltrim('#').ltrim(" \t");
  bool isLoneHash =
      rest[0] == '#' && (afterHashes.empty() || afterHashes[0] == '\n');
  if (!isLoneHash && !StringRef(";,)\"}").contains(rest[0]))
    return false;
  // Comments do not nest, so what seems to be within one may be read.
  StringRef before = whole.take_front(rest.data() - whole.data());
  if (rest[0] == '}' && !before.rtrim(" \t\n;").ends_with("}"))
    sources.warning(rest.data())
        << "this '}' closes no comment, so as in KPP what is before it is read";
  rest = rest.drop_front();
  return true;
}

void Parser::parseFile(File file, Place from) {
  constexpr size_t maxDepth = 64, maxFiles = 10'000;
  Place identity = file.text.data();
  if (llvm::is_contained(openFiles, identity))
    return void(sources.error(from) << "'" << file.path << "' includes itself");
  if (isCompanion && llvm::is_contained(model.files, identity))
    return;
  if (openFiles.size() == maxDepth || model.files.size() == maxFiles)
    return void(sources.error(from)
                << "includes are nested more than " << maxDepth
                << " deep, or number more than " << maxFiles);
  model.files.push_back(identity);
  openFiles.push_back(identity);
  llvm::SaveAndRestore inside(rest, file.text);
  while (skip(), !rest.empty() && !sources.hasTooManyErrors()) {
    if (skipStrayMark(file.text))
      continue;
    if (rest.starts_with("#"))
      parseCommand();
    else if (failed(parseItem ? (this->*parseItem)()
                              : failExpecting("a command such as '#DEFVAR'")))
      recover();
  }
  openFiles.pop_back();
}

void kpp::parse(File file, bool isCompanion, Sources &sources, Model &model) {
  Parser(sources, model, isCompanion).parseFile(file, nullptr);
}
