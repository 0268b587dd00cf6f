//===- Execute.cpp - The interpreter's statements and calls ---------------===//

#include "Interpreter.h"

#include "llvm/Support/SaveAndRestore.h"

#include <cmath>
#include <set>

using namespace mlir;
using namespace chem;
using namespace chem::import;

const Procedure *Interpreter::findProcedure(const std::string &key) const {
  auto entry = program.procedures.find(key);
  if (entry == program.procedures.end())
    return nullptr;
  auto isOwn = [&](const Procedure &procedure) {
    return procedure.unit == frame->unit;
  };
  if (llvm::count_if(entry->second, isOwn) == 1)
    return llvm::find_if(entry->second, isOwn);
  return entry->second.size() == 1 ? &entry->second.front() : nullptr;
}

/// Finds for each parameter the index of its argument, or -1.
std::optional<Datum> Interpreter::matchArguments(const Procedure &procedure,
                                                 const Expression &call,
                                                 std::vector<int> &matches) {
  const std::vector<std::string> &parameters = procedure.parameters;
  matches.assign(parameters.size(), -1);
  Datum mismatch = Datum::error(
      call.place, "'" + call.text + "' takes " + Twine(parameters.size()) +
                      " arguments, but has " + Twine(call.operands.size()));
  for (auto [index, argument] : llvm::enumerate(call.operands)) {
    size_t position = argument.keyword.empty()
                          ? index
                          : llvm::find(parameters, getKey(argument.keyword)) -
                                parameters.begin();
    if (position >= parameters.size() || matches[position] >= 0)
      return argument.keyword.empty()
                 ? mismatch
                 : Datum::error(argument.place,
                                "'" + call.text + "' has no free parameter '" +
                                    argument.keyword + "'");
    matches[position] = index;
  }
  for (auto [parameter, match] : llvm::zip(parameters, matches))
    if (match < 0 && !procedure.variables.at(parameter).isOptional)
      return mismatch;
  return std::nullopt;
}

/// The value of a parameter, or a fault where it is not simply the argument.
static Datum pass(const Datum &argument, const Variable &parameter,
                  const Expression &actual) {
  Place place = actual.place;
  if (argument.kind == Datum::Section)
    return Datum::unsupported(place, "the size of this is not constant");
  if (argument.kind == Datum::Reference && parameter.isByValue)
    return Datum::unsupported(place, "a derived type is passed by value");
  if (argument.kind != Datum::Array && !argument.isFault() &&
      !parameter.dimensions.empty())
    return Datum::unsupported(
        place, actual.kind == Expression::Name
                   ? "array '" + withoutModule(actual.text).str() +
                         "' is not declared; give the file that declares it "
                         "with --with"
                   : "an element is passed for an array");
  return argument;
}

static bool isSame(const Datum &x, const Datum &y) {
  return x.kind == y.kind && x.value == y.value && x.text == y.text &&
         llvm::equal(x.elements, y.elements, isSame);
}

Datum Interpreter::callProcedure(const Procedure &procedure,
                                 const Expression &call,
                                 ArrayRef<Datum> arguments) {
  if (llvm::is_contained(active, &procedure))
    return Datum::error(call.place,
                        "'" + call.text +
                            "' calls itself, so it cannot be inlined");
  std::vector<int> matches;
  if (std::optional<Datum> fault = matchArguments(procedure, call, matches))
    return *fault;

  Frame callee{.procedure = &procedure,
               .unit = procedure.unit,
               .caller = frame,
               .number = ++callCount};
  Datum result;
  std::vector<std::pair<int, Datum>> changed;
  auto areInRecords = llvm::map_to_vector(
      call.operands, [&](const Expression &x) { return isPartOfRecord(x); });
  {
    llvm::SaveAndRestore enter(frame, &callee);
    auto name = [&](const std::string &key) {
      return Expression{Expression::Name, procedure.place, key};
    };
    // Scalars first: they may give the bounds of arrays.
    for (bool bindsArrays : {false, true}) {
      for (auto [parameter, match] : llvm::zip(procedure.parameters, matches)) {
        if (match < 0 || arguments[match].kind == Datum::Absent)
          callee.scope.values[parameter] = Datum();
        else if ((arguments[match].kind == Datum::Array) == bindsArrays)
          assign(name(parameter),
                 pass(arguments[match], procedure.variables.at(parameter),
                      call.operands[match]));
      }
    }
    std::map<std::string, Datum> before = callee.scope.values;
    active.push_back(&procedure);
    run(procedure.body);
    active.pop_back();

    auto finish = [&](const std::string &key) {
      if (callee.scope.fault)
        return *callee.scope.fault;
      return makeNaNIfStopped(read(name(key)), callee.scope, call.place);
    };
    if (!procedure.result.empty())
      result = finish(procedure.result);
    // Fortran passes variables by reference.
    for (auto [parameter, match] : llvm::zip(procedure.parameters, matches)) {
      if (match < 0 || language != Language::Fortran ||
          procedure.variables.at(parameter).isByValue)
        continue;
      if (areInRecords[match]) {
        if (procedure.variables.at(parameter).isReadOnly)
          continue;
        if (Datum last = finish(parameter); !isSame(last, arguments[match]))
          changed.push_back({match, last});
        continue;
      }
      const Datum &now = callee.scope.values[parameter],
                  &old = before[parameter];
      bool isArray = arguments[match].kind == Datum::Array;
      if (procedure.result.empty()
              ? isArray || callee.scope.fault || now.value != old.value ||
                    now.kind != old.kind
              : now.value != old.value)
        changed.push_back({match, finish(parameter)});
    }
  }
  for (auto &[match, value] : changed) {
    const Expression &actual = call.operands[match];
    if (areInRecords[match])
      assignToRecord(actual, value);
    else if (actual.kind == Expression::Name ||
             findVariable(getKey(actual.text)))
      assign(actual, std::move(value));
  }
  if (procedure.result.empty() && callee.scope.hasStopped)
    stopIf(callee.scope.hasStopped);
  if (procedure.result.empty() && callee.scope.fault)
    return *callee.scope.fault;
  return result;
}

/// Whether it is an `if` that returns whenever a condition holds.
static bool isEarlyExit(const Statement &statement) {
  auto returns = [](const import::Block &block) {
    return !block.empty() && block.back().kind == Statement::Return;
  };
  return statement.kind == Statement::If &&
         llvm::all_of(ArrayRef(statement.blocks)
                          .take_front(statement.expressions.size()),
                      returns);
}

void Interpreter::run(ArrayRef<Statement> block) {
  constexpr unsigned maxDepth = 100;
  for (auto [index, statement] : llvm::enumerate(block)) {
    if (getLogical(frame->scope.hasReturned) == true)
      return;
    // As its `else`, the rest needs one selection for each variable, and not
    // one for each assignment.
    if (compilesHostState() && isEarlyExit(statement) && depth < maxDepth)
      return executeIf(statement, 0, block.drop_front(index + 1));
    execute(statement);
  }
}

/// Makes all that `statement` could assign a fault.
void Interpreter::assignFaults(const Statement &statement, const Datum &fault) {
  if (statement.kind == Statement::Assign &&
      isPartOfRecord(statement.expressions[0])) {
    assignFaultToRecord(statement.expressions[0], fault);
  } else if (statement.kind == Statement::Assign &&
             statement.expressions[0].kind != Expression::Member) {
    std::string key = getKey(statement.expressions[0].text);
    getScope(key).values[key] = fault;
    if (!isLocal(key))
      history.assignments.try_emplace(key, statement.place);
  } else if (statement.blocks.empty()) {
    // A jump or a call can have any effect.
    if (hostRunsCode && !frame->procedure)
      forgetAllButSums();
    frame->scope.fault = frame->scope.fault.value_or(fault);
  }
  for (const import::Block &block : statement.blocks)
    for (const Statement &inner : block)
      assignFaults(inner, fault);
}

/// Leaves in `ifFalse` what a scope holds after a branch.
void Interpreter::merge(const Datum &condition, const Scope &ifTrue,
                        Scope &ifFalse, Place place) {
  std::set<std::string> elements;
  for (const Scope *scope : {&ifTrue, static_cast<const Scope *>(&ifFalse)})
    for (const auto &entry : scope->values)
      elements.insert(entry.first);
  stepsLeft -= elements.size();

  std::map<std::string, Datum> merged;
  std::map<std::string, Datum> otherwise = std::exchange(ifFalse.values, {});
  for (const std::string &element : elements) {
    auto get = [&](const std::map<std::string, Datum> &values) {
      auto entry = values.find(element);
      return entry != values.end()
                 ? entry->second
                 : getMissingValue(StringRef(element).split('(').first.str(),
                                   element, place);
    };
    Datum first = get(ifTrue.values);
    merged[element] = select(condition, first, get(otherwise), place);
  }
  ifFalse.values = std::move(merged);
  ifFalse.bounds.insert(ifTrue.bounds.begin(), ifTrue.bounds.end());
  if (ifTrue.fault)
    ifFalse.fault = ifTrue.fault;
  for (auto flag : {&Scope::hasReturned, &Scope::hasStopped}) {
    if (ifTrue.*flag == ifFalse.*flag)
      continue;
    auto get = [&](const Scope &scope) {
      return scope.*flag ? scope.*flag : makeLogical(false);
    };
    Value first = get(ifTrue);
    ifFalse.*flag = builder.getOps().createOrFold<arith::SelectOp>(
        condition.value, first, get(ifFalse));
  }
}

/// Runs an `if` from its condition number `first` on, and then `rest` where no
/// condition holds.
void Interpreter::executeIf(const Statement &statement, size_t first,
                            ArrayRef<Statement> rest) {
  llvm::SaveAndRestore deeper(depth, depth + 1);
  if (first == statement.expressions.size()) {
    if (first < statement.blocks.size())
      run(statement.blocks[first]);
    return run(rest);
  }
  Place place = statement.expressions[first].place;
  Datum condition = evaluate(statement.expressions[first]);
  if (condition.kind != Datum::Logical) {
    assignFaults(
        statement,
        condition.isFault()
            ? condition
            : Datum::unsupported(place, "this condition is not a comparison"));
    return run(rest);
  }
  if (std::optional<bool> known = getLogical(condition.value))
    return *known ? run(statement.blocks[first])
                  : executeIf(statement, first + 1, rest);

  Scope locals = frame->scope, others = globals;
  run(statement.blocks[first]);
  std::swap(locals, frame->scope);
  std::swap(others, globals);
  executeIf(statement, first + 1, rest);
  merge(condition, locals, frame->scope, place);
  merge(condition, others, globals, place);
}

std::optional<Datum> Interpreter::countTurns(ArrayRef<Expression> limits,
                                             Place place,
                                             std::array<int64_t, 3> &turns) {
  SmallVector<int64_t, 3> bounds;
  for (const Expression &bound : limits) {
    Datum value = evaluate(bound);
    std::optional<int64_t> known = getInteger(value);
    if (!known)
      return value.kind == Datum::Error
                 ? value
                 : Datum::unsupported(
                       bound.place, "the bounds of this loop are not constant");
    bounds.push_back(*known);
  }
  int64_t step = bounds.size() == 3 ? bounds[2] : 1;
  int64_t count = step ? (bounds[1] - bounds[0] + step) / step : 0;
  constexpr int64_t maxTurns = 10'000;
  if (step == 0 || count > maxTurns)
    return Datum::unsupported(place, "this loop has more than " +
                                         Twine(maxTurns) + " turns");
  turns = {bounds[0], step, count};
  return std::nullopt;
}

void Interpreter::executeLoop(const Statement &statement) {
  std::array<int64_t, 3> turns;
  if (std::optional<Datum> fault = countTurns(
          ArrayRef(statement.expressions).drop_front(), statement.place, turns))
    return assignFaults(statement, *fault);
  auto [first, step, count] = turns;
  std::string key = getKey(statement.expressions[0].text);
  for (int64_t turn = 0;; ++turn) {
    getScope(key).values[key] = makeInteger(first + turn * step);
    if (--stepsLeft < 0)
      return assignFaults(statement, evaluate(statement.expressions[1]));
    if (turn >= count)
      return;
    run(statement.blocks[0]);
  }
}

void Interpreter::stopIf(Value condition) {
  Scope &scope = frame->scope;
  ImplicitLocOpBuilder &ops = builder.getOps();
  if (scope.hasReturned)
    condition = ops.createOrFold<arith::SelectOp>(
        scope.hasReturned, makeLogical(false), condition);
  scope.hasStopped =
      scope.hasStopped
          ? ops.createOrFold<arith::OrIOp>(scope.hasStopped, condition)
          : condition;
}

Datum Interpreter::makeNaNIfStopped(const Datum &number, const Scope &scope,
                                    Place place) {
  if (!scope.hasStopped || !number.isNumber())
    return number;
  return select({Datum::Logical, scope.hasStopped},
                {number.kind, builder.real(NAN)}, number, place);
}

/// Forgets the placeholders that a call which cannot be run is likely to
/// replace: zeros, and constants among its arguments. What was computed for the
/// call, as the MCM's RO2 is, stays.
void Interpreter::leaveToHost(const Expression &call, const Twine &reason) {
  history.hasSkippedCall = true;
  if (hostRunsCode)
    return forgetAllButSums();
  builder.getSources().warning(call.place)
      << "subroutine '" << call.text << "' " << reason;
  std::erase_if(globals.values, [&](const auto &entry) {
    StringRef name = getStem(entry.first);
    std::optional<double> constant = entry.second.isNumber()
                                         ? getConstant(entry.second.value)
                                         : std::nullopt;
    auto isIt = [&](const Expression &operand) {
      return getKey(operand.text) == name;
    };
    return constant == 0 || (constant && llvm::any_of(call.operands, isIt));
  });
}

void Interpreter::executeCall(const Statement &statement) {
  const Expression &call = statement.expressions[0];
  const Procedure *procedure =
      isPartOfRecord(call) ? nullptr : findProcedure(getKey(call.text));
  if (!procedure && !frame->procedure)
    return leaveToHost(
        call, "is not defined, so what it computes is taken from the host as "
              "inputs; give its file with --with to compile it");
  if (!procedure)
    return assignFaults(
        statement, Datum::unsupported(call.place, "subroutine '" + call.text +
                                                      "' is not defined"));

  std::vector<Datum> arguments;
  for (const Expression &operand : call.operands)
    arguments.push_back(evaluate(operand));
  Datum outcome = callProcedure(*procedure, call, arguments);
  if (outcome.kind == Datum::Error)
    assignFaults(statement, outcome);
  else if (outcome.isFault() && frame->procedure)
    frame->scope.fault = frame->scope.fault.value_or(outcome);
  else if (outcome.isFault())
    leaveToHost(call, "cannot be compiled whole, so the rest of what it "
                      "computes is taken from the host: " +
                          outcome.text);
}

void Interpreter::execute(const Statement &statement) {
  Scope &scope = frame->scope;
  switch (statement.kind) {
  case Statement::Assign: {
    const Expression &target = statement.expressions[0];
    Datum value = evaluate(statement.expressions[1]);
    return isPartOfRecord(target) ? assignToRecord(target, value)
                                  : assign(target, std::move(value));
  }
  case Statement::If:
    return executeIf(statement, 0);
  case Statement::Loop:
    return executeLoop(statement);
  case Statement::Call:
    return executeCall(statement);
  case Statement::Stop:
    stopIf(makeLogical(true));
    [[fallthrough]];
  case Statement::Return:
    scope.hasReturned = makeLogical(true);
    return;
  case Statement::Unsupported:
    return assignFaults(statement,
                        Datum::unsupported(statement.place, statement.reason));
  }
}
