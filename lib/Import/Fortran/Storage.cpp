//===- Storage.cpp - Parses DATA, COMMON and IMPLICIT ---------------------===//

#include "Parser.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem::import;
using namespace chem::import::fortran;

/// A value of `DATA`, with its sign.
static std::optional<Expression> parseDatum(Line &line) {
  bool isNegative = line.consume("-");
  line.consume("+");
  std::optional<Expression> value = line.parsePrimary();
  if (value && isNegative)
    return Expression{Expression::Unary, value->place, "-", 0, {*value}};
  return value;
}

/// `DATA a /1., 2./, b, c /3., 4./`, without repeats or implied loops.
bool Parser::parsePlainData(Line &line) {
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
      std::optional<Expression> value = parseDatum(line);
      if (!value)
        return false;
      list.operands.push_back(*value);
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

bool Parser::parseAnyData(Line &line) {
  do {
    Expression targets{Expression::List, line.getPlace()}, values = targets;
    do {
      std::optional<Expression> target = line.parsePrimary();
      if (!target)
        return false;
      targets.operands.push_back(std::move(*target));
    } while (line.consume(","));
    if (!line.consume("/"))
      return false;
    do {
      std::optional<Expression> value = parseDatum(line), count;
      if (value && line.consume("*"))
        count = std::exchange(value, parseDatum(line));
      if (!value)
        return false;
      Expression one = Expression::integer(value->place, 1);
      Expression counter{Expression::Name, value->place, "the repeat"};
      values.operands.push_back(
          count ? Expression{Expression::ImpliedLoop,
                             value->place,
                             "",
                             0,
                             {counter, one, *count, one, *value}}
                : *value);
    } while (line.consume(","));
    if (!line.consume("/"))
      return false;

    llvm::StringSet<> named;
    auto give = [&](const Expression &target, auto &self) -> void {
      if (target.kind == Expression::ImpliedLoop) {
        for (const Expression &item : llvm::drop_begin(target.operands, 4))
          self(item, self);
        return;
      }
      std::optional<Expression> &data =
          declare(target.text, target.place).initializer;
      if (!data || data->kind != Expression::Data)
        data = Expression{Expression::Data, targets.place};
      if (named.insert(StringRef(target.text).upper()).second)
        llvm::append_values(data->operands, targets, values);
    };
    for (const Expression &target : targets.operands)
      give(target, give);
    line.consume(",");
  } while (!line.atEnd());
  return true;
}

void Parser::parseData(Line line, Place place, Block &block) {
  Line start = line;
  if (parsePlainData(line) || (!program.isBasic && parseAnyData(line = start)))
    return;
  // Its variables have values, but unknown ones.
  for (StringRef name; !start.atEnd() && !(name = start.takeName()).empty();
       start.consume(","))
    declare(name, place).initializer =
        Expression{Expression::Unreadable, place};
  if (procedure)
    block.push_back(
        makeUnsupported(place, "this form of DATA is not supported"));
}

/// Fortran joins the variables of a block by their places in it. Chem joins
/// them by name, and so requires the names to agree.
void Parser::parseCommon(Line &line, Block &block) {
  Place place = line.getPlace();
  std::string reason;
  if (procedure && program.isForHost)
    reason = "only the host sees this COMMON block";
  while (!line.atEnd() && reason.empty()) {
    std::string name;
    if (line.consume("/")) {
      name = line.takeName().upper();
      line.consume("/");
    }
    std::vector<std::string> &members = program.commons[name];
    size_t &position = storage.commonSizes[name];
    size_t first = position;
    for (StringRef member; !(member = line.takeName()).empty();
         line.consume(","), ++position) {
      std::string key = member.upper();
      if (position == members.size() &&
          !(procedure && program.globals.contains(key)))
        members.push_back(key);
      if (position >= members.size() || members[position] != key)
        reason = "'" + member.str() +
                 "' has another name or place in this "
                 "COMMON block elsewhere";
      storage.common.insert(key);
      Variable &variable = declare(member, place);
      if (line.getRest().starts_with("("))
        variable.dimensions = parseDimensions(line);
    }
    if (position == first)
      reason = "this COMMON statement cannot be read";
  }
  if (reason.empty())
    return;
  storage.common.clear();
  block.push_back(makeUnsupported(place, reason));
}

/// Makes global the variables of the present procedure's `COMMON` blocks.
void Parser::shareCommons() {
  for (StringRef key : storage.common.keys()) {
    Variable own = procedure->variables.at(key);
    procedure->variables.erase(key);
    // Its bounds may be constants that only this procedure has.
    auto inlineConstants = [&](Expression &part, auto &self) -> void {
      auto constant = procedure->variables.find(StringRef(part.text).upper());
      if (part.kind == Expression::Name &&
          constant != procedure->variables.end() &&
          constant->second.isParameter && constant->second.initializer)
        return void(part = *constant->second.initializer);
      for (Expression &operand : part.operands)
        self(operand, self);
    };
    for (Expression &extent : own.dimensions)
      inlineConstants(extent, inlineConstants);
    auto &all = program.globals[key];
    if (all.empty())
      all.push_back(own);
    else if (all[0].type != own.type ||
             all[0].dimensions.size() != own.dimensions.size())
      procedure->body.insert(
          procedure->body.begin(),
          makeUnsupported(own.place, "'" + own.name +
                                         "' is declared otherwise elsewhere"));
    else if (own.initializer)
      all[0].initializer = own.initializer;
  }
}

/// `IMPLICIT REAL*8 (A-H, O-Z), INTEGER (I-N)`
void Parser::parseImplicit(Line &line) {
  SmallVector<StringRef> parts;
  line.getRest().split(parts, ')');
  Variable::Type type = Variable::Real;
  for (StringRef part : parts) {
    auto [head, letters] = part.ltrim(", ").split('(');
    if (!head.empty())
      type = head.starts_with_insensitive("integer")   ? Variable::Integer
             : head.starts_with_insensitive("logical") ? Variable::Logical
             : head.starts_with_insensitive("c")       ? Variable::Other
                                                       : Variable::Real;
    for (StringRef range : llvm::split(letters, ','))
      if (range = range.trim(); range.size() == 1 || range.contains('-'))
        for (char c = 'A'; c <= 'Z'; ++c)
          if (c >= llvm::toUpper(range.front()) &&
              c <= llvm::toUpper(range.back()))
            storage.implicitTypes[c] = type;
  }
}

/// For a procedure of Fortran 77, which sees no variables but its own.
void Parser::applyImplicitTypes() {
  auto declareTargets = [&](const Block &block, auto &self) -> void {
    for (const Statement &statement : block) {
      if ((statement.kind == Statement::Assign ||
           statement.kind == Statement::Loop) &&
          statement.expressions[0].kind == Expression::Name)
        declare(statement.expressions[0].text, statement.place);
      for (const Block &inner : statement.blocks)
        self(inner, self);
    }
  };
  declareTargets(procedure->body, declareTargets);
  for (auto &[key, variable] : procedure->variables)
    if (!key.empty() && !storage.typed.contains(key))
      variable.type = storage.implicitTypes.lookup_or(
          key[0],
          key[0] >= 'I' && key[0] <= 'N' ? Variable::Integer : Variable::Real);
}
