//===- Parser.cpp - Parses CMAQ's mech.def --------------------------------===//

#include "Model.h"

#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::cmaq;

namespace {
class Parser {
public:
  Parser(File file, Sources &sources)
      : sources(sources), whole(file.text), rest(file.text) {}
  Model parseFile();

private:
  using ItemParser = LogicalResult (Parser::*)();

  /// Passes over blanks and comments, and returns the place after them.
  Place skip(bool withParentheses = true);
  void skipLine() {
    rest = rest.drop_until([](char c) { return c == '\n'; });
  }
  bool consume(StringRef token) { return skip(), rest.consume_front(token); }
  LogicalResult failExpecting(const Twine &what) {
    return sources.error(skip())
           << "expected " << what << ", but found " << describeStart(rest);
  }
  LogicalResult expect(StringRef token) {
    return consume(token) ? success() : failExpecting("'" + token + "'");
  }
  /// Passes over the comments of old files, which begin with `C`.
  void skipToItem();
  /// What is next on this line, as far as it has only these characters.
  Snippet peekWithoutBlanks(StringRef characters) const;
  StringRef peekName();
  LogicalResult parseName(StringRef &name, StringRef what = "a species");
  LogicalResult parseLabel(Label &label);
  bool startsWithNumber();
  LogicalResult parseNumber(double &value);
  /// A sign, if there is one, as 1 or -1.
  std::optional<double> takeSign();
  LogicalResult parseFormula(std::optional<Expression> &formula);

  void warnOfLongLines();
  void parseBlock(Place start, ItemParser parseItem);
  LogicalResult parseOperatorTerm(OperatorTerm &term);
  LogicalResult parseOperator();
  LogicalResult parseEliminated();
  LogicalResult parseConstant();
  LogicalResult parseFunction();
  LogicalResult parseProducts(Reaction &reaction);
  LogicalResult parseGroups(Rate &rate);
  LogicalResult parseReference(Rate &rate);
  LogicalResult parseRate(Rate &rate);
  LogicalResult parseReaction();

  Sources &sources;
  StringRef whole, rest;
  Model model;
};
} // namespace

Place Parser::skip(bool withParentheses) {
  while (true) {
    rest = rest.ltrim();
    if (rest.starts_with("!")) {
      skipLine();
    } else if (rest.starts_with("{") ||
               (withParentheses && rest.starts_with("("))) {
      size_t end = rest.find(rest[0] == '{' ? '}' : ')');
      if (end == StringRef::npos)
        sources.error(rest.data()) << "this comment is not closed";
      rest = rest.substr(std::min(end, rest.size() - 1) + 1);
    } else {
      return rest.data();
    }
  }
}

void Parser::skipToItem() {
  while (skip() && rest.starts_with_insensitive("C") &&
         (rest.data() == whole.data() || rest.data()[-1] == '\n')) {
    StringRef after = rest.drop_front().split('\n').first;
    // A species may be named C.
    if ((!after.empty() && isNameCharacter(after[0])) ||
        after.ltrim().find_first_of("+=;:") == 0)
      return;
    skipLine();
  }
}

Snippet Parser::peekWithoutBlanks(StringRef characters) const {
  Snippet text;
  for (const char &c : rest) {
    if (c != '\t' && !characters.contains(llvm::toUpper(c)))
      break;
    if (!llvm::isSpace(c))
      text.append(c, &c);
  }
  return text;
}

StringRef Parser::peekName() {
  skip();
  if (rest.empty() || !llvm::isAlpha(rest[0]))
    return {};
  return rest.take_while([](char c) { return isNameCharacter(c) || c == ':'; });
}

LogicalResult Parser::parseName(StringRef &name, StringRef what) {
  if ((name = peekName()).empty())
    return failExpecting(what);
  rest = rest.drop_front(name.size());
  return success();
}

LogicalResult Parser::parseLabel(Label &label) {
  label.place = skip();
  if (failed(expect("<")))
    return failure();
  StringRef text =
      rest.take_until([](char c) { return c == '>' || c == '<' || c == ';'; });
  rest = rest.drop_front(text.size());
  llvm::copy_if(text, std::back_inserter(label.text),
                [](char c) { return !llvm::isSpace(c); });
  if (label.text.empty())
    return failExpecting("a name");
  return expect(">");
}

bool Parser::startsWithNumber() {
  skip();
  StringRef ahead = rest;
  return !takeNumber(ahead).empty();
}

std::optional<double> Parser::takeSign() {
  return consume("+") ? 1 : consume("-") ? std::optional(-1.0) : std::nullopt;
}

LogicalResult Parser::parseNumber(double &value) {
  double sign = takeSign().value_or(1);
  if (!startsWithNumber())
    return failExpecting("a number");
  Place place = rest.data();
  Snippet line = peekWithoutBlanks(" 0123456789.+-ED");
  StringRef after = line.getText();
  StringRef text = takeNumber(after, /*bareExponent=*/true);
  StringRef written(place, line.getPlace(text.size() - 1) + 1 - place);
  rest = rest.drop_front(written.size());
  if (llvm::Regex("[0-9][[:blank:]]+[-+]?[0-9]").match(written))
    sources.warning(place) << "blanks do not count, so this is the one number "
                           << text;
  std::optional<double> number = getNumberValue(text);
  if (!number)
    return sources.error(place)
           << "'" << text << "' is beyond the range of double precision";
  value = sign * *number;
  return success();
}

/// Fortran up to the next `;`.
LogicalResult Parser::parseFormula(std::optional<Expression> &formula) {
  Snippet text;
  for (; skip(/*withParentheses=*/false), !rest.empty() && rest[0] != ';';
       rest = rest.drop_front()) {
    if (rest[0] == '@')
      text.append('*', rest.data());
    text.append(rest[0] == '@' ? '*' : rest[0], rest.data());
  }
  text.append(' ', rest.data());
  ExpressionParser parser(text, Language::Fortran);
  formula = parser.parseToEnd();
  return formula ? success() : parser.report(sources);
}

//===----------------------------------------------------------------------===//
// Reactions
//===----------------------------------------------------------------------===//

LogicalResult Parser::parseProducts(Reaction &reaction) {
  while (skip(), !rest.starts_with("#") && !rest.starts_with("%")) {
    std::optional<double> sign = takeSign();
    if (!sign && !reaction.products.empty())
      return failExpecting("'+', '-' or the rate");
    double yield = 1;
    StringRef name;
    if (skip(), startsWithNumber() || rest.starts_with("-"))
      if (failed(parseNumber(yield)) || failed(expect("*")))
        return failure();
    if (failed(parseName(name)))
      return failure();
    reaction.products.push_back({name, sign.value_or(1) * yield});
  }
  return success();
}

LogicalResult Parser::parseGroups(Rate &rate) {
  do {
    Parameters &group = rate.groups.emplace_back();
    group.place = skip();
    // Before a reference, A is 1 unless it is given.
    group.a = 1;
    StringRef all = rest.split(';').first;
    bool hasNoFactor = rate.type == Rate::Arrhenius &&
                       rate.groups.size() == 1 &&
                       all.find_first_of("/\\~*?^@") == 0 &&
                       all.find_first_of("<?") != StringRef::npos;
    if ((!hasNoFactor && failed(parseNumber(group.a))) ||
        (consume("^") && failed(parseNumber(group.b.emplace()))) ||
        (consume("@") && failed(parseNumber(group.c.emplace()))))
      return failure();
  } while (consume("&"));
  return success();
}

/// What may follow a single group.
LogicalResult Parser::parseReference(Rate &rate) {
  if (consume("/") || consume("\\")) {
    rate.type = Rate::Photolysis;
  } else if (consume("~")) {
    rate.type = Rate::Heterogeneous;
  } else if (consume("*")) {
    if (bool isEquilibrium = consume("E"); isEquilibrium || consume("K"))
      rate.type = isEquilibrium ? Rate::Equilibrium : Rate::Multiple;
    else
      return failExpecting("'E<label>' or 'K<label>'");
  } else if (consume("?")) {
    StringRef name;
    if (failed(parseName(name, "an operator")))
      return failure();
    rate.type = Rate::Operator;
    rate.reference = {name.str(), name.data()};
    return success();
  } else {
    return success();
  }
  return parseLabel(rate.reference);
}

LogicalResult Parser::parseRate(Rate &rate) {
  Place place = skip();
  size_t fewest = 1, most = 4;
  if (consume("%")) {
    static const struct {
      llvm::StringLiteral mark;
      Rate::Type type;
      size_t fewest, most;
    } forms[] = {{"1", Rate::Pressure, 1, 1},
                 {"2", Rate::NitricAcid, 3, 3},
                 {"3", Rate::Sum, 2, 3},
                 {"H", Rate::Halogen, 2, 3},
                 {"4", Rate::Formula, 0, 0}};
    const auto *form =
        llvm::find_if(forms, [&](auto &each) { return consume(each.mark); });
    if (form == std::end(forms))
      return failExpecting("1, 2, 3, 4 or H after '%'");
    std::tie(rate.type, fewest, most) =
        std::tie(form->type, form->fewest, form->most);
  }
  if (failed(expect("#")))
    return failure();
  if (rate.type == Rate::Formula)
    return parseFormula(rate.formula);
  if (failed(parseGroups(rate)))
    return failure();
  size_t count = rate.groups.size();
  if (count < fewest || count > most)
    return sources.error(place)
           << "this type of rate has " << fewest
           << (most > fewest ? " to " + std::to_string(most) : "")
           << " groups between '&', but here are " << count;
  if (rate.type == Rate::Arrhenius && count > 1)
    rate.type = Rate::Falloff;
  for (auto [index, group] : llvm::enumerate(rate.groups)) {
    bool isPlain = index >= 2 &&
                   (rate.type == Rate::Falloff || rate.type == Rate::Halogen);
    if ((group.b && (isPlain || rate.type == Rate::Halogen)) ||
        (group.c && isPlain))
      return sources.error(group.place)
             << "this group can have no '" << (group.b ? "^" : "@") << "'";
  }
  return rate.type == Rate::Arrhenius ? parseReference(rate) : success();
}

LogicalResult Parser::parseReaction() {
  Reaction reaction{skip()};
  if (rest.starts_with("<") && failed(parseLabel(reaction.label)))
    return failure();
  if (!consume("=")) {
    do {
      if (failed(parseName(reaction.reactants.emplace_back())))
        return failure();
    } while (consume("+"));
    if (failed(expect("=")))
      return failure();
  }
  if (failed(parseProducts(reaction)) || failed(parseRate(reaction.rate)) ||
      failed(expect(";")))
    return failure();
  model.reactions.push_back(std::move(reaction));
  return success();
}

//===----------------------------------------------------------------------===//
// Other blocks
//===----------------------------------------------------------------------===//

LogicalResult Parser::parseOperatorTerm(OperatorTerm &term) {
  double factor = 1;
  if (startsWithNumber() &&
      (failed(parseNumber(factor)) || failed(expect("*"))))
    return failure();
  term.factor *= factor;
  do {
    StringRef name;
    if (failed(parseName(name, "'K<label>', 'C<species>' or an operator")))
      return failure();
    std::optional<Label> &label = name == "K" ? term.reaction : term.species;
    bool isLabelled = name == "K" || name == "C";
    if (isLabelled ? label.has_value() : !term.other.empty())
      return sources.error(name.data())
             << "a term can have only one factor of this kind";
    if (!isLabelled)
      term.other = name;
    else if (failed(parseLabel(label.emplace())))
      return failure();
  } while (consume("*"));
  return success();
}

LogicalResult Parser::parseOperator() {
  StringRef name;
  SmallVector<OperatorTerm, 2> terms;
  if (failed(parseName(name, "an operator")) || failed(expect("=")))
    return failure();
  for (std::optional<double> sign = takeSign().value_or(1); sign;
       sign = takeSign())
    if (failed(parseOperatorTerm(terms.emplace_back(OperatorTerm{*sign}))))
      return failure();
  model.operators.push_back({name, std::move(terms)});
  return expect(";");
}

LogicalResult Parser::parseEliminated() {
  return failed(parseName(model.eliminated.emplace_back())) ? failure()
                                                            : expect(";");
}

LogicalResult Parser::parseConstant() {
  static constexpr StringRef known[] = {"ATM_AIR", "ATM_O2", "ATM_N2", "ATM_H2",
                                        "ATM_CH4"};
  Label label;
  StringRef name;
  double value = 0;
  if ((rest.starts_with("<") && failed(parseLabel(label))) ||
      failed(parseName(name, "a constant")))
    return failure();
  if (!llvm::is_contained(known, name.upper()))
    return sources.error(name.data())
           << "unknown constant '" << name << "'" << suggestName(name, known);
  if (failed(expect("=")) || failed(parseNumber(value)))
    return failure();
  if (!model.constants.try_emplace(name.upper(), value).second)
    return sources.error(name.data())
           << "constant '" << name << "' is given twice";
  consume(";");
  return success();
}

LogicalResult Parser::parseFunction() {
  StringRef name;
  std::optional<Expression> formula;
  if (failed(parseName(name, "a name")) || failed(expect("=")) ||
      failed(parseFormula(formula)))
    return failure();
  model.functions.push_back({name, std::move(*formula)});
  return expect(";");
}

void Parser::parseBlock(Place start, ItemParser parseItem) {
  while (!sources.hasTooManyErrors()) {
    skipToItem();
    if (peekName().equals_insensitive("END") ||
        peekName().equals_insensitive("ENDMECH") ||
        llvm::Regex("^E *N *D *$", llvm::Regex::IgnoreCase)
            .match(rest.take_until([](char c) { return c == '\n'; })))
      return skipLine();
    if (rest.empty())
      return void(sources.error(start) << "this block has no 'END'");
    if (succeeded((this->*parseItem)()))
      continue;
    if (parseItem == &Parser::parseConstant)
      skipLine();
    else
      while (skip(/*withParentheses=*/false),
             !rest.empty() && !rest.consume_front(";"))
        rest = rest.drop_front();
  }
}

void Parser::warnOfLongLines() {
  constexpr size_t readColumns = 81;
  for (StringRef line : llvm::split(whole, '\n'))
    if (!line.starts_with("!") && line.rtrim().size() > readColumns)
      return void(sources.warning(line.data() + readColumns)
                  << "CHEMMECH drops what follows column 81; Chem reads it, "
                     "here and on any later line");
}

Model Parser::parseFile() {
  warnOfLongLines();
  bool hasReactions = false;
  for (bool isFirst = true;
       skipToItem(), !rest.empty() && !sources.hasTooManyErrors();
       isFirst = false) {
    Place place = rest.data();
    StringRef word = rest.take_until(
        [](char c) { return llvm::isSpace(c) || c == '=' || c == '['; });
    std::string keyword = word.take_front(4).upper();
    Snippet joined = peekWithoutBlanks(" ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (std::string letters = joined.getText().upper();
        llvm::is_contained({"SPECIAL", "ELIMINATE", "REACTIONS", "CONSTANTS",
                            "FUNCTIONS", "SPEC", "ELIM", "REAC"},
                           letters) &&
        letters.size() > word.size()) {
      word = rest.take_front(joined.getPlace(letters.size() - 1) + 1 - place);
      keyword = letters.substr(0, 4);
    }
    rest = rest.drop_front(word.size());
    skipToItem();
    if (isFirst && !rest.starts_with("=") && !rest.starts_with("[")) {
      model.name = word;
    } else if ((keyword == "SPEC" || keyword == "ELIM") && consume("=")) {
      parseBlock(place, keyword == "SPEC" ? &Parser::parseOperator
                                          : &Parser::parseEliminated);
    } else if (keyword == "CONS" || keyword == "FUNC") {
      consume("=");
      parseBlock(place, keyword == "CONS" ? &Parser::parseConstant
                                          : &Parser::parseFunction);
    } else if (keyword == "REAC" && !std::exchange(hasReactions, true)) {
      std::string unit =
          consume("[") && skip()
              ? peekWithoutBlanks(" CMP").getText().take_front(2).upper()
              : "";
      if (unit != "CM" && unit != "PP")
        return (void)failExpecting("the unit, '[CM]' or '[PP]'"), model;
      model.isInPpm = unit == "PP";
      rest =
          rest.drop_while([](char c) { return llvm::isAlnum(c) || c == ' '; });
      if (failed(expect("]")) || failed(expect("=")))
        return model;
      parseBlock(place, &Parser::parseReaction);
    } else {
      sources.error(place) << "expected SPECIAL, ELIMINATE, one REACTIONS, "
                              "CONSTANTS or FUNCTIONS, but found "
                           << describeStart(whole.substr(place - whole.data()));
      return model;
    }
  }
  if (model.reactions.empty() && !sources.hasErrors())
    sources.error(whole.data()) << "the mechanism has no reactions";
  return std::move(model);
}

Model cmaq::parse(File file, Sources &sources) {
  return Parser(file, sources).parseFile();
}
