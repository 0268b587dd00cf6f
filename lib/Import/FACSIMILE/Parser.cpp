//===- Parser.cpp - Parses the FACSIMILE of the MCM -----------------------===//

#include "Model.h"

#include "chem/Support/Numbers.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::facsimile;

std::optional<Name> facsimile::getName(const Expression &expression) {
  if (expression.kind == Expression::Name)
    return Name{expression.text, expression.place};
  if (expression.kind == Expression::Call && expression.text == "J" &&
      expression.operands.size() == 1 &&
      expression.operands[0].kind == Expression::Real)
    return Name{"J<" + formatNumber(expression.operands[0].number) + ">",
                expression.place};
  return std::nullopt;
}

/// Cuts the text at its semicolons, without its comments.
static std::vector<Snippet> splitStatements(File file, Sources &sources) {
  std::vector<Snippet> statements(1);
  auto isBlank = [&] { return statements.back().getText().trim().empty(); };
  for (StringRef line : llvm::split(file.text, '\n')) {
    // Within a statement, an indented star multiplies.
    if (line.starts_with("*") && !isBlank() &&
        statements.back().getText().ltrim().starts_with("%") &&
        !statements.back().getText().contains(':'))
      sources.warning(line.data())
          << "this line is a comment, since it begins with '*'";
    for (bool isFirst = true; !line.empty(); isFirst = false) {
      StringRef text = line.ltrim();
      if (text.starts_with("!") || (isFirst && line.starts_with("*")) ||
          (text.starts_with("*") && isBlank()))
        break;
      StringRef part = line.take_until([](char c) { return c == ';'; });
      statements.back().append(part);
      statements.back().append(' ', part.end());
      if (part.size() < line.size())
        statements.emplace_back();
      line = line.substr(part.size() + 1);
    }
  }
  if (!isBlank())
    sources.error(
        ExpressionParser(statements.back(), Language::Facsimile).getPlace())
        << "this statement has no ';' after it";
  statements.pop_back();
  return statements;
}

static bool parseName(ExpressionParser &text, Name &name) {
  name.place = text.getPlace();
  name.text = text.takeName();
  if (name.text.empty())
    text.failExpecting("a species");
  return !name.text.empty();
}

static bool parseSide(ExpressionParser &text, Reaction::Side &side) {
  if (text.atEnd() || text.getRest().starts_with("="))
    return true;
  do {
    // A coefficient has no exponent: `2E1` is two of E1.
    StringRef digits =
        text.takeWhile([](char c) { return llvm::isDigit(c) || c == '.'; });
    std::optional<double> coefficient =
        digits.empty() ? 1 : getNumberValue(digits);
    if (!coefficient)
      return text.fail("'" + digits + "' is not a number"), false;
    if (!parseName(text, side.emplace_back(Name(), *coefficient).first))
      return false;
  } while (text.consume("+"));
  return true;
}

static void parseReaction(ExpressionParser &text, Place place, Model &model) {
  std::optional<Expression> rate = text.parseExpression();
  if (!rate || !text.expect(":"))
    return;
  Reaction reaction{place, std::move(*rate)};
  if (parseSide(text, reaction.reactants) && text.expect("=") &&
      parseSide(text, reaction.products))
    model.reactions.push_back(std::move(reaction));
}

/// A second such statement replaces the first, unless it names `RO2` itself.
static void parsePeroxyRadicals(ExpressionParser &text, Model &model) {
  std::vector<Name> members;
  for (Name name; !text.atEnd() && (members.empty() || text.expect("+")) &&
                  parseName(text, name);)
    if (name.text == "RO2" && model.peroxyRadicals &&
        !model.peroxyRadicals->empty())
      llvm::append_range(members, *model.peroxyRadicals);
    else
      members.push_back(name);
  model.peroxyRadicals = std::move(members);
}

static void parseStatement(ExpressionParser &text, Model &model,
                           Sources &sources) {
  Place place = text.getPlace();
  if (text.consume("%"))
    return parseReaction(text, place, model);
  if (text.consume("VARIABLE")) {
    for (Name name; !text.atEnd() && parseName(text, name);)
      model.listed.push_back(name);
    return;
  }
  for (StringRef word :
       {"PARAMETER", "COMPILE", "INTEGER", "BEGIN", "WHENEVER"})
    if (text.consume(word))
      return void(text.fail("Chem reads the mechanisms that the MCM's website "
                            "exports, but not whole programs with '" +
                            word + "'"));
  if (llvm::all_of(text.getRest(), [](char c) {
        return isNameCharacter(c) || llvm::isSpace(c);
      })) {
    sources.warning(place) << "this list of names lacks the word 'VARIABLE', "
                              "so it is passed over";
    return void(text.takeWhile([](char) { return true; }));
  }

  std::optional<Expression> target = text.parsePrimary();
  std::optional<Name> name = target ? getName(*target) : std::nullopt;
  if (!name || !text.expect("="))
    return void(text.failExpecting("an assignment, or a reaction after '%'"));
  if (name->text == "RO2")
    return parsePeroxyRadicals(text, model);
  if (std::optional<Expression> value = text.parseToEnd())
    model.assignments.push_back({*name, std::move(*value)});
}

Model facsimile::parse(File file, Sources &sources) {
  Model model;
  for (const Snippet &statement : splitStatements(file, sources)) {
    ExpressionParser text(statement, Language::Facsimile);
    if (text.atEnd() || sources.hasTooManyErrors())
      continue;
    parseStatement(text, model, sources);
    if (!text.atEnd())
      text.failExpecting("'+' or ';'");
    if (!text.fault.empty())
      (void)text.report(sources);
  }
  return model;
}
