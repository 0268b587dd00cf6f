//===- Parser.cpp - Parses the Fortran of rate functions ------------------===//

#include "Parser.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace chem::import;
using namespace chem::import::fortran;

static bool isAssignment(Line line) {
  return line.parsePrimary() && line.consume("=");
}

bool fortran::consumePair(Line &line, StringRef first, StringRef second) {
  Line ahead = line;
  if (!ahead.consume((first + second).str()) &&
      !(ahead.consume(first) && ahead.consume(second)))
    return false;
  line = ahead;
  return true;
}

/// Whether a line ends the statements of a block.
static bool endsBlock(Line line) {
  if (isAssignment(line))
    return false;
  std::string word = line.takeName().lower();
  return StringRef(word).starts_with("end") ||
         llvm::is_contained({"else", "elseif", "case", "contains"}, word);
}

std::optional<double> Parser::getLabel(size_t index) const {
  return getNumberValue(
      lines[index].getText().ltrim().take_while(llvm::isDigit));
}

Line Parser::peek() const {
  Line line(lines[next], Language::Fortran);
  if (llvm::isDigit(line.getRest()[0]))
    (void)line.parsePrimary();
  if (Line ahead = line;
      !ahead.takeName().empty() && !ahead.consume("::") && ahead.consume(":"))
    return ahead;
  return line;
}

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

void Parser::expectEnd(StringRef construct, Place start) {
  if (!atEnd())
    if (Line line = peek(); consumePair(line, "end", construct))
      return void(++next);
  sources.error(start) << "this '" << construct << "' has no 'end " << construct
                       << "'";
}

/// The condition in `(...)`, or a placeholder that cannot be evaluated.
static Expression parseCondition(Line &line) {
  Line ahead = line;
  Expression unreadable{Expression::Unreadable, line.getPlace()};
  line.skipParentheses();
  return ahead.parsePrimary().value_or(unreadable);
}

void Parser::parseIf(Line line, Statement &statement) {
  statement.kind = Statement::If;
  statement.expressions.push_back(parseCondition(line));
  if (Line ahead = line; !ahead.consume("then") || !ahead.atEnd())
    return parseSimpleStatement(line, statement.blocks.emplace_back());
  statement.blocks.push_back(parseBlock());
  while (!atEnd() && statement.blocks.size() == statement.expressions.size()) {
    Line branch = peek();
    if (consumePair(branch, "else", "if"))
      statement.expressions.push_back(parseCondition(branch));
    else if (!branch.consume("else"))
      break;
    ++next;
    statement.blocks.push_back(parseBlock());
  }
  expectEnd("if", statement.place);
}

void Parser::parseDo(Line line, Statement &statement) {
  statement.reason = "only DO loops with a counter are supported";
  std::optional<double> label;
  if (!line.atEnd() && llvm::isDigit(line.getRest()[0])) {
    if (program.isBasic)
      return;
    label = getNumberValue(line.takeWhile(llvm::isDigit));
    line.consume(",");
  }
  Expression counter{Expression::Name, line.getPlace(), line.takeName().str()};
  if (line.consume("=")) {
    statement.expressions.push_back(counter);
    while (std::optional<Expression> bound = line.parseExpression()) {
      statement.expressions.push_back(*bound);
      if (!line.consume(","))
        break;
    }
    if (line.fault.empty() && line.atEnd() &&
        llvm::is_contained({3, 4}, int(statement.expressions.size())))
      statement.kind = Statement::Loop;
  }
  statement.blocks.push_back(parseBlock(label));
  if (!label || getLabel(next - 1) != label)
    expectEnd("do", statement.place);
}

/// The condition that `selector` is among the values and ranges in `(...)`.
static Expression parseCase(Line line, const Expression &selector) {
  Place place = line.getPlace();
  auto join = [&](StringRef op, Expression left, Expression right) {
    return Expression{Expression::Chain,
                      place,
                      "",
                      0,
                      {std::move(left), std::move(right)},
                      {op}};
  };
  std::optional<Expression> list;
  if (line.consume("("))
    list = line.parseItems({Expression::Chain, place}, ")");
  if (!list || list->operands.empty())
    return {Expression::Unreadable, place};
  for (Expression &item : list->operands) {
    if (item.kind == Expression::Logical) {
      item = item.number != 0
                 ? selector
                 : Expression{Expression::Unary, place, "not", 0, {selector}};
    } else if (item.kind != Expression::Range || item.operands.size() != 2) {
      item = join("==", selector, item);
    } else {
      Expression above = join(">=", selector, item.operands[0]),
                 below = join("<=", selector, item.operands[1]);
      item = item.operands[0].kind == Expression::Omitted ? below
             : item.operands[1].kind == Expression::Omitted
                 ? above
                 : join("and", above, below);
    }
  }
  list->operators.assign(list->operands.size() - 1, "or");
  return std::move(*list);
}

/// Becomes an `if`.
void Parser::parseSelect(Line line, Statement &statement) {
  statement.reason = "SELECT CASE is not supported";
  Expression selector = parseCondition(line);
  bool isReadable = parseBlock().empty();
  std::vector<Block> defaults;
  while (!atEnd() && (line = peek()).consume("case")) {
    ++next;
    if (line.consume("default")) {
      defaults.push_back(parseBlock());
      continue;
    }
    statement.expressions.push_back(parseCase(line, selector));
    statement.blocks.push_back(parseBlock());
  }
  constexpr size_t maxCases = 300;
  if (isReadable && !program.isBasic && defaults.size() < 2 &&
      statement.blocks.size() <= maxCases)
    statement.kind = Statement::If;
  llvm::append_range(statement.blocks, defaults);
  expectEnd("select", statement.place);
}

/// One that can follow `IF (...)` on the same line.
void Parser::parseSimpleStatement(Line line, Block &block) {
  Place place = line.getPlace();
  if (isAssignment(line)) {
    Expression target = *line.parsePrimary();
    line.consume("=");
    std::optional<Expression> value = line.parseToEnd();
    Statement assignment{Statement::Assign, place, {std::move(target)}};
    if (value) {
      assignment.expressions.push_back(std::move(*value));
      return block.push_back(std::move(assignment));
    }
    block.push_back(makeUnsupported(line.faultPlace, line.fault));
    block.back().blocks.push_back({std::move(assignment)});
    return;
  }
  std::string found = describeStart(line.getRest());
  std::string word = line.takeName().lower();
  if (llvm::is_contained({"write", "print", "format", "continue", "flush"},
                         word))
    return;
  if (word == "return")
    return block.push_back({Statement::Return, place});
  if (word == "stop" || (word == "error" && line.consume("stop")))
    return block.push_back({Statement::Stop, place});
  if (word == "call")
    if (std::optional<Expression> call = line.parseToEnd())
      return block.push_back({Statement::Call, place, {std::move(*call)}});
  block.push_back(makeUnsupported(place, "the statement that begins with " +
                                             found + " is not supported"));
}

void Parser::parseStatement(Line line, Block &block) {
  if (Line directive = line; directive.consume("#")) {
    StringRef word = directive.takeName();
    openConditionals += word.starts_with("if") - (word == "endif");
  }
  if (Line directive = line; !procedure && !isAssignment(line))
    if (directive.consume("#"), directive.consume("include"))
      getUnit().missingInclude = line.getPlace();
  if (isAssignment(line))
    return parseSimpleStatement(line, block);
  if (parseSpecification(line, block))
    return;
  Statement construct = makeUnsupported(line.getPlace(), "");
  if (line.consume("if"))
    parseIf(line, construct);
  else if (line.consume("do"))
    parseDo(line, construct);
  else if (consumePair(line, "select", "case"))
    parseSelect(line, construct);
  else
    return parseSimpleStatement(line, block);
  block.push_back(std::move(construct));
}

/// Loops may share the statement with `lastLabel`, which ends them.
Block Parser::parseBlock(std::optional<double> lastLabel) {
  constexpr unsigned maxDepth = 50;
  llvm::SaveAndRestore deeper(depth, depth + 1);
  Block block;
  if (depth > maxDepth && !atEnd()) {
    sources.error(peek().getPlace())
        << "blocks are nested more than " << maxDepth << " deep";
    next = lines.size();
  }
  while (!atEnd() && !endsBlock(peek())) {
    Line line = peek();
    ++next;
    parseStatement(line, block);
    if (lastLabel && getLabel(next - 1) == lastLabel)
      break;
  }
  return block;
}

//===----------------------------------------------------------------------===//
// Procedures and modules
//===----------------------------------------------------------------------===//

bool Parser::parseProcedure() {
  Line line = peek();
  Variable model;
  bool hasType = false;
  for (bool hasPrefix = !isAssignment(line); hasPrefix;) {
    std::optional<Variable> given = consumeType(line);
    hasType |= given.has_value();
    model = given.value_or(model);
    hasPrefix = given || line.consume("pure") || line.consume("elemental") ||
                line.consume("recursive");
  }
  bool isFunction = line.consume("function");
  bool isData =
      !isFunction && !program.isBasic && consumePair(line, "block", "data");
  if (!isFunction && !isData && !line.consume("subroutine"))
    return false;
  Procedure parsed{.place = line.getPlace(),
                   .unit = unit,
                   .isConditional = openConditionals > 0};
  parsed.name = isData ? "BLOCK DATA" : line.takeName();
  if (parsed.name.empty())
    return false;
  ++next;

  llvm::SaveAndRestore inside(procedure, &parsed);
  llvm::SaveAndRestore own(storage, Storage());
  if (line.consume("(")) {
    for (StringRef name; !(name = line.takeName()).empty(); line.consume(",")) {
      parsed.parameters.push_back(name.upper());
      declare(name, parsed.place);
    }
    line.consume(")");
  }
  if (isFunction) {
    StringRef result = line.consume("result") && line.consume("(")
                           ? line.takeName()
                           : StringRef(parsed.name);
    parsed.result = result.upper();
    Variable &variable = declare(result, parsed.place);
    variable.type = model.type;
    variable.typeName = model.typeName;
    if (hasType)
      storage.typed.insert(parsed.result);
  }

  // What is left of a construct that was not understood ends no procedure.
  for (bool hasEnded = false; !hasEnded;) {
    llvm::append_range(parsed.body, parseBlock());
    if (atEnd()) {
      sources.error(parsed.place) << "'" << parsed.name << "' has no end";
      break;
    }
    Line end = peek();
    ++next;
    Place place = end.getPlace();
    if (end.consume("contains")) {
      parsed.body.insert(
          parsed.body.begin(),
          makeUnsupported(place, "internal procedures are not supported"));
      llvm::SaveAndRestore deeper(depth, depth + 1);
      Program hidden;
      std::swap(hidden.procedures, program.procedures);
      while (!atEnd() && depth < 4 && parseProcedure())
        continue;
      std::swap(hidden.procedures, program.procedures);
    } else if (consumePair(end, "end", "function") ||
               consumePair(end, "end", "subroutine") ||
               (isData && consumePair(end, "end", "block")) ||
               (end.consume("end") && end.atEnd())) {
      hasEnded = true;
    } else {
      parsed.body.insert(
          parsed.body.begin(),
          makeUnsupported(place,
                          "the construct that ends here is not supported"));
    }
  }
  if (form == Form::Fixed && unit == 0 && parsed.uses.empty())
    applyImplicitTypes();
  shareCommons();
  program.procedures[StringRef(parsed.name).upper()].push_back(
      std::move(parsed));
  return true;
}

Block Parser::parseFile() {
  Block statements;
  while (!atEnd()) {
    if (parseProcedure())
      continue;
    Line line = peek();
    ++next;
    if (!isAssignment(line) && line.consume("module")) {
      unit = program.units.size();
      program.units.push_back({line.takeName().str()});
      continue;
    }
    if (!endsBlock(line))
      parseStatement(line, statements);
    else if (unit == 0 && !line.consume("contains"))
      sources.error(line.getPlace()) << "this ends nothing";
    else if (!line.consume("contains"))
      endModule();
  }
  return statements;
}

Block fortran::parse(StringRef text, Sources &sources, Program &program,
                     Form form) {
  return Parser(text, sources, program, form).parseFile();
}
