//===- Parser.cpp - Parses the Fortran of rate functions ------------------===//

#include "Fortran.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace chem::import;
using Line = ExpressionParser;

namespace {
class Parser {
public:
  Parser(StringRef text, Sources &sources, Program &program)
      : sources(sources), program(program),
        lines(fortran::splitStatements(text, sources)) {}
  Block parseFile();

private:
  bool atEnd() const { return next == lines.size(); }
  Unit &getUnit() { return program.units[unit]; }
  /// The next statement, without any label or construct name.
  Line peek() const;

  bool parseProcedure();
  bool parseSpecification(Line line, Block &block);
  void parseDeclaration(Line &line, Variable model, Block &block);
  void parseEntities(Line &line, const Variable &model,
                     std::optional<bool> isPrivate, Block &block);
  bool parseData(Line &line);
  void parseUse(Line &line);
  void parseInterface(Line &line);
  void parseDerivedType(Line &line);
  void parseAccess(Line &line, bool isPrivate);
  void endModule();
  void initialize(Variable &variable, std::optional<Expression> value,
                  Place place) const;
  Variable &declare(StringRef name, Place place);
  void skipPast(StringRef construct);

  Block parseBlock();
  void parseStatement(Line line, Block &block);
  void parseSimpleStatement(Line line, Block &block);
  void parseIf(Line line, Statement &statement);
  void parseDo(Line line, Statement &statement);
  void parseSelect(Statement &statement);
  void expectEnd(StringRef construct, Place start);

  Sources &sources;
  Program &program;
  std::vector<Snippet> lines;
  size_t next = 0;
  Procedure *procedure = nullptr;
  unsigned unit = 0, depth = 0;
  int openConditionals = 0;
};
} // namespace

static bool isAssignment(Line line) {
  return line.parsePrimary() && line.consume("=");
}

/// Takes `end if` or `endif`, and the like.
static bool consumePair(Line &line, StringRef first, StringRef second) {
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

/// Takes a type such as `REAL(kind=dp)` or `REAL*8`, and gives a variable of
/// it.
static std::optional<Variable> consumeType(Line &line) {
  std::optional<Variable::Type> type;
  std::string typeName;
  Line ahead = line;
  if (line.consume("real") || consumePair(line, "double", "precision"))
    type = Variable::Real;
  else if (line.consume("integer"))
    type = Variable::Integer;
  else if (line.consume("logical"))
    type = Variable::Logical;
  else if (line.consume("character") || line.consume("complex"))
    type = Variable::Other;
  else if ((ahead.consume("type") || ahead.consume("class")) &&
           ahead.getRest().starts_with("(")) {
    std::tie(type, line) = std::pair(Variable::Other, ahead);
    ahead.consume("(");
    typeName = ahead.takeName().upper();
  }
  if (!type)
    return std::nullopt;
  if (line.consume("*") && !line.getRest().starts_with("("))
    (void)line.parsePrimary();
  else
    line.skipParentheses();
  return Variable{.type = *type, .typeName = typeName};
}

static Statement makeUnsupported(Place place, const Twine &reason) {
  return {
      .kind = Statement::Unsupported, .place = place, .reason = reason.str()};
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
// Declarations
//===----------------------------------------------------------------------===//

Variable &Parser::declare(StringRef name, Place place) {
  Variable fresh{.name = name.str(), .place = place, .unit = unit};
  if (procedure)
    return procedure->variables.try_emplace(name.upper(), fresh).first->second;
  auto &all = program.globals[name.upper()];
  auto *own =
      llvm::find_if(all, [&](const Variable &x) { return x.unit == unit; });
  return own == all.end() ? all.emplace_back(fresh) : *own;
}

/// `(3)`, `(0:n, 2)`; an extent that cannot be read, such as `*`, is left open.
static std::vector<Expression> parseDimensions(Line &line) {
  Snippet text;
  Line start = line;
  line.skipParentheses();
  text.append('x', start.getPlace());
  for (char c : start.getRest().drop_back(line.getRest().size()))
    text.append(c, start.getPlace());
  if (std::optional<Expression> call =
          Line(text, Language::Fortran).parseToEnd())
    return std::move(call->operands);
  return {Expression{Expression::Range, start.getPlace()}};
}

void Parser::initialize(Variable &variable, std::optional<Expression> value,
                        Place place) const {
  // Which arm of an `#if` counts is not known.
  variable.initializer = value && !variable.initializer && openConditionals == 0
                             ? std::move(*value)
                             : Expression{Expression::Unreadable, place};
}

/// `PRIVATE` or `PUBLIC`, for the module's listed names or else for the rest.
void Parser::parseAccess(Line &line, bool isPrivate) {
  line.consume("::");
  if (line.atEnd())
    getUnit().isPrivateByDefault = isPrivate;
  for (StringRef name; !(name = line.takeName()).empty(); line.consume(",")) {
    line.skipParentheses();
    getUnit().statedAccess[name.upper()] = isPrivate;
  }
}

void Parser::endModule() {
  for (auto &entry : program.globals)
    for (Variable &variable : entry.second)
      if (variable.unit == unit)
        variable.isPrivate = getUnit().isPrivate(entry.first());
  unit = 0;
}

void Parser::parseEntities(Line &line, const Variable &model,
                           std::optional<bool> isPrivate, Block &block) {
  do {
    Place place = line.getPlace();
    StringRef name = line.takeName();
    if (name.empty())
      break;
    Variable &variable = declare(name, place);
    variable.type = model.type;
    variable.typeName = model.typeName;
    variable.isOptional |= model.isOptional;
    variable.isReadOnly |= model.isReadOnly;
    variable.isDynamic |= model.isDynamic;
    variable.isByValue |= model.isByValue;
    variable.isParameter |= model.isParameter;
    if (procedure)
      variable.isPrivate = isPrivate.value_or(model.isPrivate);
    else if (isPrivate)
      getUnit().statedAccess[name.upper()] = *isPrivate;
    if (line.getRest().starts_with("("))
      variable.dimensions = parseDimensions(line);
    else if (!model.dimensions.empty())
      variable.dimensions = model.dimensions;
    if (line.consume("*"))
      line.getRest().starts_with("(") ? line.skipParentheses()
                                      : (void)line.parsePrimary();
    if (line.consume("="))
      initialize(variable, line.parseExpression(), place);
  } while (line.consume(","));
  if (!line.atEnd() && procedure)
    block.push_back(
        makeUnsupported(line.getPlace(), "this declaration cannot be read"));
}

/// `DATA a /1., 2./, b, c /3., 4./`, without repeats or implied loops.
bool Parser::parseData(Line &line) {
  do {
    SmallVector<std::pair<StringRef, Place>> names;
    do {
      Place place = line.getPlace();
      names.push_back({line.takeName(), place});
    } while (line.consume(","));
    Expression list{Expression::List, line.getPlace()};
    if (names.back().first.empty() || !line.consume("/"))
      return false;
    do {
      bool isNegative = line.consume("-");
      line.consume("+");
      std::optional<Expression> value = line.parsePrimary();
      if (!value)
        return false;
      list.operands.push_back(
          isNegative
              ? Expression{Expression::Unary, value->place, "-", 0, {*value}}
              : *value);
    } while (line.consume(","));
    bool isArray = names.size() == 1 &&
                   !declare(names[0].first, names[0].second).dimensions.empty();
    if (!line.consume("/") ||
        (!isArray && names.size() != list.operands.size()))
      return false;
    for (auto [name, value] : llvm::zip(names, list.operands))
      declare(name.first, name.second).initializer = isArray ? list : value;
    line.consume(",");
  } while (!line.atEnd());
  return true;
}

void Parser::parseUse(Line &line) {
  if (line.consume(","))
    (void)line.takeName();
  line.consume("::");
  Use use{.place = line.getPlace()};
  use.module = line.takeName();
  while (line.consume(",") || line.consume(":")) {
    StringRef local = line.takeName();
    line.skipParentheses();
    if (local.equals_insensitive("only") && line.getRest().starts_with(":"))
      use.isOnly = true;
    else
      use.originals[local.upper()] =
          line.consume("=>") ? line.takeName() : local;
  }
  if (!use.module.empty())
    (procedure ? procedure->uses : getUnit().uses).push_back(std::move(use));
}

/// Keeps only the names that an `INTERFACE` block declares.
void Parser::parseInterface(Line &line) {
  getUnit().interfaces.insert(line.takeName().upper());
  size_t first = next;
  skipPast("interface");
  for (const Snippet &text : ArrayRef(lines).slice(first, next - first))
    if (size_t at = text.getText().find_insensitive("function ");
        at != StringRef::npos) {
      StringRef rest = text.getText().substr(at).split(' ').second;
      getUnit().interfaces.insert(
          rest.ltrim().take_while(isNameCharacter).upper());
    }
}

void Parser::skipPast(StringRef construct) {
  while (!atEnd()) {
    Line line = peek();
    ++next;
    if (consumePair(line, "end", construct))
      return;
  }
}

/// What follows the type in a declaration of variables like `model`.
void Parser::parseDeclaration(Line &line, Variable model, Block &block) {
  std::optional<bool> isPrivate;
  while (line.consume(",")) {
    model.isOptional |= line.consume("optional");
    model.isByValue |= line.consume("value");
    model.isParameter |= line.consume("parameter");
    model.isDynamic |= line.consume("allocatable") || line.consume("pointer");
    if (Line ahead = line; ahead.consume("intent") && ahead.consume("("))
      model.isReadOnly = ahead.consume("in") && ahead.consume(")");
    if (bool hides = line.consume("private"); hides || line.consume("public"))
      isPrivate = hides;
    if (line.consume("dimension"))
      model.dimensions = parseDimensions(line);
    else if (!line.takeName().empty())
      line.skipParentheses();
  }
  line.consume("::");
  parseEntities(line, model, isPrivate, block);
}

void Parser::parseDerivedType(Line &line) {
  DerivedType type{unit};
  while (line.consume(",")) {
    if (Line ahead = line; ahead.consume("extends") && ahead.consume("("))
      type.parent = ahead.takeName().upper();
    (void)line.takeName();
    line.skipParentheses();
  }
  line.consume("::");
  size_t first = next;
  skipPast("type");

  // Components are declared as a procedure's variables are.
  Procedure members;
  llvm::SaveAndRestore inside(procedure, &members);
  bool arePrivate = false;
  for (const Snippet &text : ArrayRef(lines).slice(first, next - first)) {
    Line member(text, Language::Fortran);
    if (member.consume("contains"))
      break;
    arePrivate |= member.consume("private");
    if (std::optional<Variable> model = consumeType(member)) {
      model->isPrivate = arePrivate;
      parseDeclaration(member, *model, members.body);
    }
  }
  type.components = std::move(members.variables);
  program.types[line.takeName().upper()].push_back(std::move(type));
}

bool Parser::parseSpecification(Line line, Block &block) {
  Place place = line.getPlace();
  if (std::optional<Variable> model = consumeType(line)) {
    parseDeclaration(line, *model, block);
    return true;
  }
  std::string word = line.takeName().lower();
  if (word == "use") {
    parseUse(line);
  } else if (word == "interface") {
    parseInterface(line);
  } else if (word == "type") {
    parseDerivedType(line);
  } else if (word == "abstract" && line.consume("interface")) {
    skipPast("interface");
  } else if (word == "data") {
    Line start = line;
    if (!parseData(line)) {
      // Its variables have values, but unknown ones.
      for (StringRef name; !start.atEnd() && !(name = start.takeName()).empty();
           start.consume(","))
        declare(name, place).initializer =
            Expression{Expression::Unreadable, place};
      if (procedure)
        block.push_back(
            makeUnsupported(place, "this form of DATA is not supported"));
    }
  } else if (word == "parameter" && line.consume("(")) {
    for (StringRef name; !(name = line.takeName()).empty() && line.consume("=");
         line.consume(",")) {
      Variable &constant = declare(name, place);
      constant.isParameter = true;
      initialize(constant, line.parseExpression(), place);
    }
  } else if (word == "private" || word == "public") {
    parseAccess(line, word == "private");
  } else if (word == "optional" || word == "dimension") {
    line.consume("::");
    for (StringRef name; !(name = line.takeName()).empty(); line.consume(",")) {
      if (word == "optional")
        declare(name, place).isOptional = true;
      else
        declare(name, place).dimensions = parseDimensions(line);
    }
  } else if (word == "external") {
    line.consume("::");
    for (StringRef name; !(name = line.takeName()).empty(); line.consume(","))
      getUnit().interfaces.insert(name.upper());
  } else {
    return llvm::is_contained(
        {"implicit", "intrinsic", "intent", "save", "import"}, word);
  }
  return true;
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
  statement.reason = "only DO loops with a counter and an END DO are supported";
  // A loop that ends at a label has no block of its own.
  if (!line.atEnd() && llvm::isDigit(line.getRest()[0]))
    return;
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
  statement.blocks.push_back(parseBlock());
  expectEnd("do", statement.place);
}

void Parser::parseSelect(Statement &statement) {
  statement.reason = "SELECT CASE is not supported";
  statement.blocks.push_back(parseBlock());
  while (!atEnd() && peek().consume("case")) {
    ++next;
    statement.blocks.push_back(parseBlock());
  }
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
    parseSelect(construct);
  else
    return parseSimpleStatement(line, block);
  block.push_back(std::move(construct));
}

Block Parser::parseBlock() {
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
  }
  return block;
}

//===----------------------------------------------------------------------===//
// Procedures and modules
//===----------------------------------------------------------------------===//

bool Parser::parseProcedure() {
  Line line = peek();
  Variable model;
  for (bool hasPrefix = !isAssignment(line); hasPrefix;) {
    std::optional<Variable> given = consumeType(line);
    model = given.value_or(model);
    hasPrefix = given || line.consume("pure") || line.consume("elemental") ||
                line.consume("recursive");
  }
  bool isFunction = line.consume("function");
  if (!isFunction && !line.consume("subroutine"))
    return false;
  Procedure parsed{.place = line.getPlace(),
                   .unit = unit,
                   .isConditional = openConditionals > 0};
  parsed.name = line.takeName();
  if (parsed.name.empty())
    return false;
  ++next;

  llvm::SaveAndRestore inside(procedure, &parsed);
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
               (end.consume("end") && end.atEnd())) {
      hasEnded = true;
    } else {
      parsed.body.insert(
          parsed.body.begin(),
          makeUnsupported(place,
                          "the construct that ends here is not supported"));
    }
  }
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

Block fortran::parse(StringRef text, Sources &sources, Program &program) {
  return Parser(text, sources, program).parseFile();
}
