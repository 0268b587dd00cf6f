//===- Evaluate.cpp - The interpreter's expressions -----------------------===//

#include "Interpreter.h"

#include "chem/Support/Spelling.h"

#include "mlir/IR/Matchers.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

Interpreter::Interpreter(MechanismBuilder &builder, Language language,
                         const Program &program, ArrayRef<Law> laws)
    : builder(builder), language(language), program(program), laws(laws) {}

Value Interpreter::makeLogical(bool value) {
  return arith::ConstantIntOp::create(builder.getOps(), value, /*width=*/1);
}

Value Interpreter::negate(Value condition) {
  if (auto earlier = condition.getDefiningOp<arith::XOrIOp>();
      earlier && getLogical(earlier.getRhs()) == true)
    return earlier.getLhs();
  return builder.getOps().createOrFold<arith::XOrIOp>(condition,
                                                      makeLogical(true));
}

std::optional<int64_t> Interpreter::getInteger(const Datum &datum) {
  std::optional<double> value =
      datum.kind == Datum::Integer ? getConstant(datum.value) : std::nullopt;
  return value && std::abs(*value) < 1e15 ? std::optional<int64_t>(*value)
                                          : std::nullopt;
}

std::optional<bool> Interpreter::getLogical(Value value) {
  APInt constant;
  if (!value)
    return false;
  return matchPattern(value, m_ConstantInt(&constant))
             ? std::optional(!constant.isZero())
             : std::nullopt;
}

Datum Interpreter::evaluateReal(const Expression &expression) {
  effects = Effects();
  Datum result = finishRate(evaluate(expression));
  if (result.isNumber())
    return Datum::real(
        makeNaNIfStopped(result, frame->scope, expression.place).value);
  return result.isFault()
             ? result
             : Datum::error(expression.place, "this is not a number");
}

Real Interpreter::require(const Expression &expression) {
  Datum result = evaluateReal(expression);
  if (!result.isFault())
    return real(result);
  builder.getSources().error(result.place) << result.text;
  return builder.getTemperature();
}

Datum Interpreter::applyUnary(const Expression &expression,
                              const Datum &operand) {
  if (operand.isFault())
    return operand;
  if (operand.isArray() && !program.isBasic) {
    Datum result = operand;
    for (Datum &element : result.elements)
      element = applyUnary(expression, element);
    return result;
  }
  if (expression.text == "-" && operand.isNumber())
    return {operand.kind, -real(operand)};
  if (expression.text == "not" && operand.kind == Datum::Logical)
    return {Datum::Logical, negate(operand.value)};
  return Datum::unsupported(expression.place, "'" + expression.text +
                                                  "' cannot take this operand");
}

Datum Interpreter::applyToElements(StringRef op, const Datum &left,
                                   const Datum &right, Place place) {
  const Datum &model =
      left.kind == Datum::Section || !right.isArray() ? left : right;
  size_t size = model.elements.size();
  for (const Datum *operand : {&left, &right}) {
    if (!operand->isArray())
      continue;
    if (model.kind == Datum::Array && operand->elements.size() != size)
      return Datum::error(place, "these arrays differ in size");
    size = std::min(size, operand->elements.size());
  }
  auto at = [](const Datum &x, size_t i) -> const Datum & {
    return x.isArray() ? x.elements[i] : x;
  };
  Datum result{.kind = model.kind, .value = model.value, .shape = model.shape};
  stepsLeft -= size;
  for (size_t i = 0; i < size; ++i)
    result.elements.push_back(
        applyBinary(op, at(left, i), at(right, i), place));
  return result;
}

/// The range of a symbol decides the comparisons that guard its use.
Datum Interpreter::applyToSymbols(StringRef op, const Datum &left,
                                  const Datum &right, Place place) {
  auto getEnd = [&](const Datum &x, bool isLast) {
    return x.range ? makeInteger(isLast ? x.range->second : x.range->first) : x;
  };
  auto isExact = [](const Datum &x) {
    return !x.range || x.range->first == x.range->second;
  };
  if (isExact(left) && isExact(right))
    return applyBinary(op, getEnd(left, false), getEnd(right, false), place);
  // Whether `op` gives the same at both extremes, and what.
  auto decide = [&](StringRef order) -> std::optional<bool> {
    std::optional<bool> answers[2];
    for (bool isLast : {false, true})
      if (Datum answer = applyBinary(order, getEnd(left, isLast),
                                     getEnd(right, !isLast), place);
          answer.kind == Datum::Logical)
        answers[isLast] = getLogical(answer.value);
    return answers[0] == answers[1] ? answers[0] : std::nullopt;
  };
  std::optional<bool> answer;
  if (op != "==" && op != "!=")
    answer = decide(op);
  else if (left.range && right.range)
    answer =
        StringRef(left.text).equals_insensitive(right.text) == (op == "==");
  else if (decide("<") == true || decide(">") == true)
    answer = op == "!=";
  if (answer)
    return {Datum::Logical, makeLogical(*answer)};
  return Datum::unsupported(place, "only KPP knows the number of '" +
                                       (left.range ? left : right).text + "'");
}

Datum Interpreter::applyBinary(StringRef op, const Datum &left,
                               const Datum &right, Place place) {
  // `present(x) .and. x > 0` must not need the absent x.
  if (op == "and" || op == "or")
    for (const Datum *operand : {&left, &right})
      if (operand->kind == Datum::Logical &&
          getLogical(operand->value) == (op == "or"))
        return *operand;
  if (left.isFault() || right.isFault())
    return right.kind == Datum::Error || !left.isFault() ? right : left;

  if (left.isArray() || right.isArray())
    return applyToElements(op, left, right, place);
  if (left.range || right.range)
    return applyToSymbols(op, left, right, place);

  ImplicitLocOpBuilder &ops = builder.getOps();
  if (left.kind == Datum::Logical && right.kind == Datum::Logical &&
      (op == "and" || op == "or"))
    return {Datum::Logical,
            op == "and"
                ? ops.createOrFold<arith::AndIOp>(left.value, right.value)
                : ops.createOrFold<arith::OrIOp>(left.value, right.value)};
  // Fortran pads the shorter string with blanks.
  if (left.kind == Datum::String && right.kind == Datum::String &&
      (op == "==" || op == "!="))
    return {Datum::Logical,
            makeLogical((StringRef(left.text).rtrim(' ') ==
                         StringRef(right.text).rtrim(' ')) == (op == "=="))};
  if (!left.isNumber() || !right.isNumber() || op == "and" || op == "or")
    return Datum::unsupported(place, "'" + op + "' cannot take these operands");

  using Predicate = arith::CmpFPredicate;
  Real x = real(left), y = real(right);
  if (auto predicate = llvm::StringSwitch<std::optional<Predicate>>(op)
                           .Case("==", Predicate::OEQ)
                           .Case("!=", Predicate::UNE)
                           .Case("<", Predicate::OLT)
                           .Case("<=", Predicate::OLE)
                           .Case(">", Predicate::OGT)
                           .Case(">=", Predicate::OGE)
                           .Default(std::nullopt)) {
    Value shortcut = compareExponents(*predicate, x, y);
    return {Datum::Logical, shortcut ? shortcut : compare(*predicate, x, y)};
  }

  Real result = op == "+"   ? x + y
                : op == "-" ? x - y
                : op == "*" ? x * y
                : op == "/" ? x / y
                            : power(x, y);
  if (left.kind != Datum::Integer || right.kind != Datum::Integer)
    return Datum::real(result);
  return {Datum::Integer,
          op == "/" || op == "**" ? result.apply<math::TruncOp>() : result};
}

Datum Interpreter::select(const Datum &condition, const Datum &ifTrue,
                          const Datum &ifFalse, Place place) {
  if (condition.kind == Datum::Logical)
    if (std::optional<bool> known = getLogical(condition.value))
      return *known ? ifTrue : ifFalse;
  for (const Datum *part : {&ifTrue, &ifFalse})
    if (part->isFault())
      return *part;
  if (ifTrue.kind == ifFalse.kind && !ifTrue.isArray() &&
      ifTrue.value == ifFalse.value && ifTrue.text == ifFalse.text)
    return ifTrue;
  if (condition.kind != Datum::Logical)
    return condition.isFault() ? condition
                               : Datum::error(place, "this is not a condition");
  if (!ifTrue.value || !ifFalse.value || ifTrue.isArray() ||
      ifFalse.isArray() || ifTrue.isNumber() != ifFalse.isNumber())
    return Datum::unsupported(
        place, "only numbers and logicals can depend on this condition");
  return {ifTrue.kind == ifFalse.kind ? ifTrue.kind : Datum::Real,
          builder.getOps().createOrFold<arith::SelectOp>(
              condition.value, ifTrue.value, ifFalse.value)};
}

Datum Interpreter::evaluate(const Expression &expression) {
  constexpr unsigned maxDepth = 400;
  llvm::SaveAndRestore deeper(depth, depth + 1);
  Place place = expression.place;
  if (depth > maxDepth || --stepsLeft < 0)
    return Datum::error(
        place, "the rate code is too large or too deeply nested to inline");

  const std::vector<Expression> &operands = expression.operands;
  switch (expression.kind) {
  case Expression::Real:
    return Datum::real(builder.real(expression.number));
  case Expression::Integer:
    return {Datum::Integer, builder.real(expression.number)};
  case Expression::Logical:
    return {Datum::Logical, makeLogical(expression.number != 0)};
  case Expression::String:
    return {Datum::String, {}, expression.text};
  case Expression::Name:
    return read(expression);
  case Expression::Call:
    return evaluateCall(expression);
  case Expression::Unary:
    return applyUnary(expression, evaluate(operands[0]));
  case Expression::Chain: {
    Datum result = evaluate(operands[0]);
    for (auto [op, operand] :
         llvm::zip(expression.operators, llvm::drop_begin(operands)))
      result = applyBinary(op, result, evaluate(operand), operand.place);
    return result;
  }
  case Expression::Conditional: {
    Datum condition = evaluate(operands[1]), ifTrue = evaluate(operands[0]);
    return select(condition, ifTrue, evaluate(operands[2]), place);
  }
  case Expression::List:
    return evaluateList(expression);
  case Expression::ImpliedLoop:
  case Expression::Data:
  case Expression::Omitted:
  case Expression::Range:
    return Datum::unsupported(place,
                              "this section of an array is not supported");
  case Expression::Unreadable:
    return Datum::unsupported(place,
                              "this value cannot be read, or is given twice");
  case Expression::Member:
    if (compilesHostState())
      return load(locate(expression));
    return Datum::unsupported(place, "'" + operands[0].text +
                                         "' is of a derived type");
  }
  llvm_unreachable("unknown kind of expression");
}

Datum Interpreter::callLaw(const Law &law, ArrayRef<Datum> arguments) {
  if (!formulas.contains(&law)) {
    Snippet text(law.formula);
    formulas.try_emplace(
        &law, *ExpressionParser(text, Language::Fortran).parseToEnd());
  }
  Frame callee{.isLaw = true};
  SmallVector<StringRef> names;
  law.parameters.split(names, ' ');
  for (auto [name, argument] : llvm::zip(names, arguments))
    callee.scope.values[name.upper()] =
        argument.isNumber() ? Datum::real(argument.value) : argument;
  llvm::SaveAndRestore enter(frame, &callee);
  return evaluate(formulas.at(&law));
}

Real Interpreter::applyLaw(StringRef name, ArrayRef<double> arguments) {
  const Law *law =
      llvm::find_if(laws, [&](const Law &each) { return each.name == name; });
  return real(
      callLaw(*law, llvm::map_to_vector<4>(arguments, [&](double number) {
        return Datum::real(builder.real(number));
      })));
}

/// Explains a call that nothing takes.
Datum Interpreter::refuseCall(const Expression &call, size_t argumentCount) {
  SmallVector<std::string> counts;
  SmallVector<StringRef> names;
  for (const Law &law : laws) {
    if (getKey(law.name) == getKey(call.text))
      counts.push_back(std::to_string(law.countParameters()));
    if (!law.name.starts_with("_"))
      names.push_back(law.name);
  }
  if (!counts.empty())
    return Datum::error(
        call.place, "'" + call.text + "' takes " + llvm::join(counts, " or ") +
                        " arguments, but has " + Twine(argumentCount));
  for (const auto &[key, procedures] : program.procedures) {
    const Procedure &procedure = procedures.front();
    if (withoutModule(key) == getKey(call.text))
      return Datum::unsupported(
          call.place, "function '" + call.text + "' is left to the host; " +
                          "give '" +
                          builder.getSources().getPath(procedure.place) +
                          "' with --with to compile it");
    names.push_back(procedure.name);
  }
  llvm::append_values(names, "exp", "log", "log10", "sqrt");
  // The host may have the function, even if its name is near a known one.
  return Datum::unsupported(call.place, "function '" + call.text +
                                            "' is not defined" +
                                            suggestName(call.text, names));
}

Datum Interpreter::evaluateCall(const Expression &call) {
  std::string key = getKey(call.text);
  const Variable *variable = frame->isLaw ? nullptr : findVariable(key);
  bool isArray =
      !frame->isLaw && ((variable && !variable->dimensions.empty()) ||
                        getScope(key).bounds.contains(key));
  if (isArray && call.operands.empty())
    return Datum::unsupported(call.place, "'" + call.text + "' has no index");
  if (isArray)
    return readPart(call, evaluateSubscripts(call, /*toRead=*/true));

  std::vector<Datum> arguments;
  for (const Expression &operand : call.operands)
    arguments.push_back(evaluate(operand));
  if (const Procedure *procedure = frame->isLaw ? nullptr : findProcedure(key))
    return procedure->result.empty()
               ? Datum::error(call.place, "'" + call.text + "' is a subroutine")
               : callFunction(*procedure, call, arguments);
  if (program.procedures.contains(key) && !frame->isLaw)
    return Datum::unsupported(call.place,
                              "'" + call.text + "' is defined more than once");
  if (std::optional<Datum> result = callIntrinsic(call, arguments)) {
    for (const Expression &operand : call.operands)
      if (std::string keyword = getKey(operand.keyword);
          !llvm::is_contained({"", "KIND"}, keyword) &&
          !(keyword == "SHAPE" && &operand == &call.operands.back()))
        return Datum::unsupported(operand.place, "named arguments of '" +
                                                     call.text +
                                                     "' are not supported");
    return *result;
  }

  bool isLawName = false;
  for (const Law &law : laws) {
    if (law.name.size() != key.size() || getKey(law.name) != key ||
        (law.name.starts_with("_") && !frame->isLaw))
      continue;
    if (hostRunsCode && variable && !isLocal(key))
      return Datum::unsupported(call.place, "'" + call.text +
                                                "' is the host's own function");
    isLawName = true;
    if (law.countParameters() != arguments.size())
      continue;
    if (llvm::any_of(call.operands,
                     [](const Expression &x) { return !x.keyword.empty(); }))
      return Datum::error(call.place,
                          "'" + call.text + "' takes no named arguments");
    if (!frame->isLaw)
      history.laws.insert(law.name.str());
    Datum result = callLaw(law, arguments);
    // The formula is no place in the user's files.
    if (result.isFault() && llvm::none_of(arguments, [&](const Datum &x) {
          return x.place == result.place;
        }))
      result.place = call.place;
    return result;
  }

  // A host's function may read the time or the concentrations, so its value is
  // no input that a call could hold.
  if (hostRunsCode && !isLawName && !frame->isLaw &&
      (variable || llvm::any_of(program.units, [&](const Unit &unit) {
         return unit.interfaces.contains(withoutModule(key));
       })))
    return Datum::unsupported(call.place, "'" + withoutModule(call.text) +
                                              "' is the host's own function");

  // What has only indices for arguments is an array of the host's.
  if (!isLawName && language == Language::Fortran && getHostValue &&
      !arguments.empty()) {
    std::vector<Datum> subscripts = evaluateSubscripts(call, /*toRead=*/false);
    if (llvm::all_of(subscripts, [](const Datum &x) {
          return x.kind == Datum::Symbol || getInteger(x);
        }))
      return readElement(call, subscripts);
  }
  return refuseCall(call, arguments.size());
}
