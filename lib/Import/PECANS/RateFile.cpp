//===- RateFile.cpp - Parses the Cython of PECANS's .rate files -----------===//

#include "RateFile.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace chem::import;

namespace {
struct Line {
  size_t indent;
  Snippet text;
};

/// No variable can have this name.
constexpr StringRef resultName = "the result";

class Parser {
public:
  Parser(File file, Sources &sources);
  std::vector<Procedure> parseFile();

private:
  /// These keep their faults in `line`, and return whether there was none.
  bool parseHeader(ExpressionParser &line);
  bool parseDeclaration(ExpressionParser &line, Block &block);
  bool parseSimple(ExpressionParser &line, Block &block);
  bool parseIf(ExpressionParser &line, size_t indent, Block &block);
  /// What follows a colon: on the same line, or indented deeper than `indent`.
  bool parseSuite(ExpressionParser &line, size_t indent, Block &block);

  Expression declare(StringRef name, Place place);
  ExpressionParser peek() const { return {lines[next].text, Language::Python}; }

  Sources &sources;
  std::vector<Line> lines;
  size_t next = 0;
  Procedure procedure;
  unsigned depth = 0;
};
} // namespace

Parser::Parser(File file, Sources &sources) : sources(sources) {
  int open = 0;
  bool isContinued = false, isInDocstring = false;
  for (StringRef whole : llvm::split(file.text, '\n')) {
    bool wasInDocstring = isInDocstring;
    isInDocstring ^= whole.count("\"\"\"") % 2;
    StringRef code = whole.split('#').first.rtrim();
    if (wasInDocstring || code.ltrim().starts_with("\"\"\"") || code.empty())
      continue;
    if (open <= 0 && !isContinued)
      lines.push_back({code.size() - code.ltrim().size()});
    isContinued = code.consume_back("\\");
    open += int(code.count('(')) - int(code.count(')'));
    lines.back().text.append(code);
    lines.back().text.append(' ', code.end());
  }
}

Expression Parser::declare(StringRef name, Place place) {
  procedure.variables.try_emplace(name, Variable{name.str(), place});
  return {Expression::Name, place, name.str()};
}

static bool refuse(std::nullopt_t) { return false; }

bool Parser::parseHeader(ExpressionParser &line) {
  if (!line.expect("cdef"))
    return false;
  line.consume("inline");
  line.consume("double");
  procedure = {.place = line.getPlace(), .result = resultName.str()};
  procedure.name = line.takeName();
  declare(resultName, procedure.place);
  if (procedure.name.empty())
    return refuse(line.failExpecting("the function's name"));
  if (!line.expect("("))
    return false;
  while (!line.consume(")")) {
    if (!procedure.parameters.empty() && !line.expect(","))
      return false;
    line.consume("double");
    Place place = line.getPlace();
    StringRef name = line.takeName();
    if (name.empty() || procedure.variables.contains(name))
      return refuse(line.failExpecting("a new parameter's name"));
    procedure.parameters.push_back(declare(name, place).text);
  }
  return true;
}

bool Parser::parseDeclaration(ExpressionParser &line, Block &block) {
  if (!line.expect("double"))
    return false;
  do {
    Place place = line.getPlace();
    StringRef name = line.takeName();
    if (name.empty())
      return refuse(line.failExpecting("a name"));
    Expression variable = declare(name, place);
    if (!line.consume("="))
      continue;
    std::optional<Expression> value = line.parseExpression();
    if (!value)
      return false;
    block.push_back({Statement::Assign, place, {variable, *value}});
  } while (line.consume(","));
  return true;
}

bool Parser::parseSimple(ExpressionParser &line, Block &block) {
  Place place = line.getPlace();
  if (line.consume("cdef"))
    return parseDeclaration(line, block);
  if (line.consume("pass"))
    return true;
  bool returns = line.consume("return");
  StringRef name = returns ? resultName : line.takeName(), update;
  for (StringRef op : {"+", "-", "*", "/"})
    if (!returns && update.empty() && line.consume((op + "=").str()))
      update = op;
  if (name.empty() || (!returns && update.empty() && !line.consume("=")))
    return refuse(
        line.fail("expected an assignment, 'cdef double', 'if' or 'return'"));
  std::optional<Expression> value = line.parseExpression();
  if (!value)
    return false;
  Expression target = declare(name, place);
  if (!update.empty())
    value = Expression{.kind = Expression::Chain,
                       .place = place,
                       .operands = {target, *value},
                       .operators = {update}};
  block.push_back({Statement::Assign, place, {target, *value}});
  if (returns)
    block.push_back({Statement::Return, place});
  return true;
}

bool Parser::parseIf(ExpressionParser &line, size_t indent, Block &block) {
  Statement choice{Statement::If, line.getPlace()};
  for (bool isElse = false;;) {
    if (!isElse) {
      std::optional<Expression> condition = line.parseExpression();
      if (!condition)
        return false;
      choice.expressions.push_back(*condition);
    }
    if (!parseSuite(line, indent, choice.blocks.emplace_back()))
      return false;
    if (isElse || next == lines.size() || lines[next].indent != indent)
      break;
    ExpressionParser branch = peek();
    if (!(isElse = branch.consume("else")) && !branch.consume("elif"))
      break;
    ++next;
    line = branch;
  }
  block.push_back(std::move(choice));
  return true;
}

bool Parser::parseSuite(ExpressionParser &line, size_t indent, Block &block) {
  constexpr unsigned maxDepth = 50;
  llvm::SaveAndRestore deeper(depth, depth + 1);
  auto parseLine = [&] {
    while (parseSimple(line, block) && line.consume(";") && !line.atEnd())
      continue;
    return line.fault.empty() &&
           (line.atEnd() ||
            refuse(line.failExpecting("the end of the statement")));
  };
  if (depth > maxDepth)
    return refuse(
        line.fail("blocks are nested more than " + Twine(maxDepth) + " deep"));
  if (!line.expect(":"))
    return false;
  if (!line.atEnd())
    return parseLine();
  if (next == lines.size() || lines[next].indent <= indent)
    return refuse(line.fail("expected an indented block"));

  size_t own = lines[next].indent;
  while (next < lines.size() && lines[next].indent > indent) {
    line = peek();
    if (lines[next++].indent != own)
      return refuse(line.fail("the indentation of this line matches no block"));
    if (!(line.consume("if") ? parseIf(line, own, block) : parseLine()))
      return false;
  }
  return true;
}

std::vector<Procedure> Parser::parseFile() {
  std::vector<Procedure> functions;
  while (next < lines.size()) {
    ExpressionParser line = peek();
    size_t indent = lines[next++].indent;
    if (line.consume("from") || line.consume("import") ||
        line.consume("cimport")) {
      if (line.getRest().contains("import ") && line.getRest().contains(" as "))
        sources.error(line.getPlace())
            << "a function cannot be imported under another name";
      continue;
    }
    if (parseHeader(line) && parseSuite(line, indent, procedure.body)) {
      functions.push_back(std::move(procedure));
      continue;
    }
    (void)line.report(sources);
    while (next < lines.size() && lines[next].indent > indent)
      ++next;
  }
  return functions;
}

std::vector<Procedure> pecans::parseRateFile(File file, Sources &sources) {
  return Parser(file, sources).parseFile();
}
