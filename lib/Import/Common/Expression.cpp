//===- Expression.cpp - Expressions of Fortran and Python -----------------===//
//
// The two agree on precedence. Fortran has no sign after an operator, but
// compilers read `a**-b*c` as Python does, and real mechanisms rely on it.
//
//===----------------------------------------------------------------------===//

#include "Expression.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"

using namespace chem::import;
using MaybeExpression = std::optional<Expression>;

void Expression::walk(
    llvm::function_ref<void(const Expression &)> visit) const {
  visit(*this);
  for (const Expression &operand : operands)
    operand.walk(visit);
}

namespace {
enum Level : unsigned { Or, And, Not, Comparison, Sum, Product, Sign, Power };

struct Operator {
  Level level;
  llvm::StringLiteral python, fortran, oldFortran;
};
/// A spelling comes before any that begins it.
constexpr Operator operators[] = {{Or, "or", ".or.", ".or."},
                                  {And, "and", ".and.", ".and."},
                                  {Not, "not", ".not.", ".not."},
                                  {Comparison, "==", "==", ".eq."},
                                  {Comparison, "!=", "/=", ".ne."},
                                  {Comparison, "<=", "<=", ".le."},
                                  {Comparison, ">=", ">=", ".ge."},
                                  {Comparison, "<", "<", ".lt."},
                                  {Comparison, ">", ">", ".gt."},
                                  {Sum, "+", "+", "+"},
                                  {Sum, "-", "-", "-"},
                                  {Product, "*", "*", "*"},
                                  {Product, "/", "/", "/"},
                                  {Sign, "+", "+", "+"},
                                  {Sign, "-", "-", "-"},
                                  {Power, "**", "**", "**"}};

/// Real rates nest a dozen deep. The limit protects the stack.
constexpr unsigned maxDepth = 100;
} // namespace

bool ExpressionParser::consume(StringRef token) {
  bool matches = language == Language::Fortran
                     ? rest.starts_with_insensitive(token)
                     : rest.starts_with(token);
  StringRef after = rest.substr(token.size());
  if (!matches ||
      (isNameCharacter(token.back()) && !after.empty() &&
       isNameCharacter(after[0])) ||
      (token == "=" && (after.starts_with("=") || after.starts_with(">"))))
    return false;
  advance(token.size());
  return true;
}

bool ExpressionParser::expect(StringRef token) {
  if (consume(token))
    return true;
  failExpecting(("'" + token + "'").str());
  return false;
}

StringRef ExpressionParser::takeName() {
  StringRef name = rest.take_while([&](char c) {
    return isNameCharacter(c) || (c == '.' && language == Language::Facsimile);
  });
  if (name.empty() || llvm::isDigit(name[0]) || name[0] == '.')
    return {};
  advance(name.size());
  return name;
}

void ExpressionParser::skipParentheses() {
  if (!rest.starts_with("("))
    return;
  int open = 0;
  do {
    open += (rest[0] == '(') - (rest[0] == ')');
    advance(1);
  } while (open > 0 && !atEnd());
}

std::nullopt_t ExpressionParser::fail(const Twine &message) {
  if (fault.empty()) {
    fault = message.str();
    faultPlace = getPlace();
  }
  return std::nullopt;
}

std::nullopt_t ExpressionParser::failExpecting(StringRef what) {
  return fail("expected " + what +
              (atEnd() ? "" : ", but found " + describeStart(rest)));
}

StringRef ExpressionParser::takeOperator(unsigned level) {
  // These begin like a product but are something else.
  if (level == Product && (rest.starts_with("/=") || rest.starts_with("/)") ||
                           rest.starts_with("//")))
    return {};
  if (level == Power && language == Language::Facsimile && consume("@"))
    return "**";
  for (const Operator &op : operators)
    if (op.level == level &&
        (language != Language::Fortran
             ? consume(op.python)
             : consume(op.fortran) || consume(op.oldFortran)))
      return op.python;
  return {};
}

/// What an operator of `level` applies to, one step deeper in the nesting.
MaybeExpression ExpressionParser::parseOperand(unsigned level) {
  llvm::scope_exit leave([&] { --depth; });
  if (++depth > maxDepth)
    return fail("the expression is nested more than " + Twine(maxDepth) +
                " deep");
  return parseLevel(level);
}

MaybeExpression ExpressionParser::parseLevel(unsigned level) {
  Place place = getPlace();
  if (level == Not || level == Sign) {
    StringRef op = takeOperator(level);
    MaybeExpression operand =
        op.empty() ? parseLevel(level + 1) : parseOperand(level);
    if (!operand || op.empty() || op == "+")
      return operand;
    Expression unary{Expression::Unary, place, op.str()};
    unary.operands.push_back(std::move(*operand));
    return unary;
  }

  MaybeExpression operand =
      level == Power ? parsePrimary() : parseLevel(level + 1);
  Expression chain{Expression::Chain, place};
  while (operand) {
    StringRef op = takeOperator(level);
    if (op.empty() && chain.operands.empty())
      return operand;
    chain.operands.push_back(std::move(*operand));
    if (op.empty())
      return chain;
    if (level == Comparison && !chain.operators.empty())
      return fail("comparisons cannot be chained; join them with 'and'");
    chain.operators.push_back(op);
    // An exponent takes any further power with it, so `**` binds to the right.
    operand = level == Power ? parseOperand(Sign) : parseLevel(level + 1);
  }
  return std::nullopt;
}

MaybeExpression ExpressionParser::parseExpression() {
  MaybeExpression value = parseOperand(Or);
  if (!value || language != Language::Python || !consume("if"))
    return value;
  MaybeExpression condition = parseOperand(Or);
  if (!condition || !expect("else"))
    return std::nullopt;
  ++depth;
  MaybeExpression otherwise = parseExpression();
  --depth;
  if (!otherwise)
    return std::nullopt;
  Expression choice{Expression::Conditional, value->place};
  for (MaybeExpression *part : {&value, &condition, &otherwise})
    choice.operands.push_back(std::move(**part));
  return choice;
}

MaybeExpression ExpressionParser::parseToEnd() {
  MaybeExpression value = parseExpression();
  if (value && !atEnd())
    return failExpecting("an operator");
  return value;
}

MaybeExpression ExpressionParser::parseNumber() {
  StringRef after = rest, digits = takeNumber(after);
  // In `1.eq.n` the point belongs to the operator.
  if (digits.ends_with(".") && !after.empty() && llvm::isAlpha(after[0]) &&
      after.drop_while(llvm::isAlpha).starts_with("."))
    digits = digits.drop_back();
  std::optional<double> value = getNumberValue(digits);
  if (!value)
    return fail("'" + digits + "' is beyond the range of double precision");

  size_t length = digits.size();
  if (language == Language::Fortran && rest.substr(length).starts_with("_"))
    length += rest.substr(length).take_while(isNameCharacter).size();
  bool isInteger =
      language == Language::Fortran && llvm::all_of(digits, llvm::isDigit);
  Expression number{isInteger ? Expression::Integer : Expression::Real,
                    getPlace(), rest.take_front(length).str(), *value};
  advance(length);
  return number;
}

MaybeExpression ExpressionParser::parseString() {
  size_t end = rest.find(rest[0], 1);
  if (end == StringRef::npos)
    return fail("this string is not closed");
  Expression string{Expression::String, getPlace(), rest.slice(1, end).str()};
  advance(end + 1);
  return string;
}

MaybeExpression ExpressionParser::parseArgument() {
  Expression range{Expression::Range, getPlace()};
  ExpressionParser ahead = *this;
  StringRef keyword = ahead.takeName();
  if (!keyword.empty() && ahead.consume("="))
    *this = ahead;
  else
    keyword = "";

  bool isFortran = language == Language::Fortran;
  do {
    bool isOmitted =
        isFortran &&
        (rest.starts_with(":") || consume("*") ||
         (!range.operands.empty() && rest.find_first_of(",)") == 0));
    MaybeExpression value = isOmitted
                                ? Expression{Expression::Omitted, getPlace()}
                                : parseExpression();
    if (!value)
      return std::nullopt;
    range.operands.push_back(std::move(*value));
  } while (isFortran && range.operands.size() < 3 && consume(":"));

  if (llvm::all_of(range.operands, [](const Expression &bound) {
        return bound.kind == Expression::Omitted;
      }))
    range.operands.clear();
  if (range.operands.size() != 1)
    return range;
  range.operands[0].keyword = keyword;
  return std::move(range.operands[0]);
}

MaybeExpression ExpressionParser::parseImpliedLoop(Expression firstItem) {
  Expression loop{Expression::ImpliedLoop, firstItem.place};
  ExpressionParser atComma = *this;
  consume(",");
  MaybeExpression all = parseItems(loop, ")");
  if (!all)
    return std::nullopt;
  std::vector<Expression> &parts = all->operands;
  auto first = llvm::find_if(
      parts, [](const Expression &part) { return !part.keyword.empty(); });
  if (parts.end() - first != 2 && parts.end() - first != 3)
    return (*this = atComma).failExpecting("')'");
  loop.operands.push_back(
      {Expression::Name, first->place, std::exchange(first->keyword, "")});
  loop.operands.insert(loop.operands.end(), first, parts.end());
  loop.operands.resize(4, Expression::integer(loop.place, 1));
  loop.operands.push_back(std::move(firstItem));
  std::move(parts.begin(), first, std::back_inserter(loop.operands));
  return loop;
}

MaybeExpression ExpressionParser::parseItems(Expression list,
                                             StringRef closer) {
  if (consume(closer))
    return list;
  do {
    MaybeExpression item = parseArgument();
    if (!item)
      return std::nullopt;
    list.operands.push_back(std::move(*item));
  } while (consume(","));
  if (!expect(closer))
    return std::nullopt;
  return list;
}

MaybeExpression ExpressionParser::parsePrimary() {
  Place place = getPlace();
  if (StringRef ahead = rest; !takeNumber(ahead).empty())
    return parseNumber();
  if (language == Language::Fortran) {
    if (rest.starts_with("'") || rest.starts_with("\""))
      return parseString();
    if (bool isTrue = consume(".true."); isTrue || consume(".false."))
      return Expression{Expression::Logical, place, "", double(isTrue)};
    if (bool isSquare = consume("["); isSquare || consume("(/"))
      return parseItems({Expression::List, place}, isSquare ? "]" : "/)");
  }
  if (consume("(")) {
    MaybeExpression inner = parseExpression();
    if (inner && language == Language::Fortran && rest.starts_with(","))
      return parseImpliedLoop(std::move(*inner));
    return inner && expect(")") ? std::move(inner) : std::nullopt;
  }

  StringRef name = takeName();
  if (name.empty())
    return failExpecting("a number, a name or '('");
  MaybeExpression value = Expression{Expression::Name, place, name.str()};
  if (language == Language::Facsimile && name == "J" && consume("<")) {
    MaybeExpression number = parsePrimary();
    if (!number || !expect(">"))
      return std::nullopt;
    return Expression{Expression::Call, place, "J", 0, {*number}};
  }
  if (consume("("))
    value = parseItems({Expression::Call, place, name.str()}, ")");
  if (!value || language != Language::Fortran || !rest.starts_with("%"))
    return value;
  Expression member{Expression::Member, place};
  member.operands.push_back(std::move(*value));
  while (consume("%")) {
    member.components.push_back(parseComponent());
    member.text = member.components.back().text;
  }
  return member;
}

/// Subscripts that cannot be read are no fault until a rate needs them.
Expression ExpressionParser::parseComponent() {
  Place place = getPlace();
  std::string name = takeName().str();
  ExpressionParser subscripts = *this;
  skipParentheses();
  if (!subscripts.consume("("))
    return {Expression::Name, place, name};
  return subscripts.parseItems({Expression::Call, place, name}, ")")
      .value_or(Expression{
          Expression::Call, place, name, 0, {{Expression::Unreadable, place}}});
}
