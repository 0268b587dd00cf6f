//===- Declarations.cpp - Parses Fortran's declarations -------------------===//

#include "Parser.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace chem::import;
using namespace chem::import::fortran;

std::optional<Variable> fortran::consumeType(Line &line) {
  std::optional<Variable::Type> type;
  std::string typeName;
  Line ahead = line;
  // KPP replaces `KPP_REAL` in its file of rate laws.
  if (line.consume("real") || line.consume("kpp_real") ||
      consumePair(line, "double", "precision"))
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

Variable &Parser::declare(StringRef name, Place place) {
  Variable fresh{.name = name.str(), .place = place, .unit = unit};
  if (procedure)
    return procedure->variables.try_emplace(name.upper(), fresh).first->second;
  auto &all = program.globals[name.upper()];
  auto *own =
      llvm::find_if(all, [&](const Variable &x) { return x.unit == unit; });
  return own == all.end() ? all.emplace_back(fresh) : *own;
}

std::vector<Expression> fortran::parseDimensions(Line &line) {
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
    storage.typed.insert(name.upper());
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
    parseData(line, place, block);
  } else if (word == "common" && !program.isBasic) {
    parseCommon(line, block);
  } else if (word == "implicit") {
    parseImplicit(line);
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
    return llvm::is_contained({"intrinsic", "intent", "save", "import"}, word);
  }
  return true;
}
