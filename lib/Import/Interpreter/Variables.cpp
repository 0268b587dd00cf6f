//===- Variables.cpp - The interpreter's names and arrays -----------------===//

#include "Interpreter.h"

#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;
using Bounds = std::optional<std::pair<int64_t, int64_t>>;

static std::string getElementKey(const std::string &array,
                                 const Twine &subscripts) {
  return (array + "(" + subscripts + ")").str();
}

bool Interpreter::isLocal(const std::string &key) const {
  if (frame->isLaw)
    return frame->scope.values.contains(key);
  return frame->procedure && frame->procedure->variables.contains(key);
}

const Variable *Interpreter::findVariable(const std::string &key) const {
  if (isLocal(key))
    return frame->isLaw ? nullptr : &frame->procedure->variables.at(key);
  auto entry = program.globals.find(key);
  if (entry == program.globals.end())
    return nullptr;
  const Variable *visible = nullptr;
  for (const Variable &variable : entry->second)
    if (variable.unit == frame->unit || (!visible && !variable.isPrivate))
      visible = &variable;
  return visible;
}

Bounds Interpreter::getBounds(const std::string &key) {
  if (Scope &scope = getScope(key); scope.bounds.contains(key))
    return scope.bounds[key];
  const Variable *variable = findVariable(key);
  if (!variable || variable->dimensions.size() != 1)
    return std::nullopt;
  Frame own{.unit = variable->unit};
  llvm::SaveAndRestore enter(
      frame, compilesHostState() && !isLocal(key) ? &own : frame);
  return evaluateBounds(variable->dimensions[0]);
}

Bounds Interpreter::evaluateBounds(const Expression &extent) {
  bool isRange = extent.kind == Expression::Range;
  if (isRange && extent.operands.empty())
    return std::nullopt;
  std::optional<int64_t> first =
      isRange ? getInteger(evaluate(extent.operands[0])) : 1;
  std::optional<int64_t> last =
      getInteger(evaluate(isRange ? extent.operands[1] : extent));
  constexpr int64_t maxElements = 100'000;
  return first && last && *last - *first < maxElements ? Bounds({*first, *last})
                                                       : std::nullopt;
}

Datum Interpreter::convert(Datum value, const Variable *variable) {
  for (Datum &element : value.elements)
    element = convert(std::move(element), variable);
  if (!value.isNumber() || (variable && variable->type == Variable::Other))
    return value;
  if (!variable || variable->type != Variable::Integer)
    return Datum::real(value.value);
  return value.kind == Datum::Integer
             ? value
             : Datum{Datum::Integer,
                     builder.real(value.value).apply<math::TruncOp>()};
}

Datum Interpreter::evaluateInitializer(const Variable &variable) {
  if (auto known = initialValues.find(&variable); known != initialValues.end())
    return known->second;
  if (llvm::is_contained(active, &variable))
    return Datum::error(variable.place,
                        "'" + variable.name + "' is defined by itself");
  bool isGlobal = !isLocal(getKey(variable.name));
  if (isGlobal && variable.unit != frame->unit &&
      llvm::count_if(program.globals.at(getKey(variable.name)),
                     [](const Variable &x) { return !x.isPrivate; }) > 1)
    return Datum::unsupported(variable.place,
                              "several modules define '" + variable.name + "'");
  if (isGlobal && !variable.isParameter)
    history.assumed.insert(withoutModule(variable.name).str());
  Frame own{.unit = variable.unit};
  llvm::SaveAndRestore enter(frame, isGlobal ? &own : frame);
  active.push_back(&variable);
  Datum value = convert(evaluate(*variable.initializer), &variable);
  active.pop_back();
  return initialValues[&variable] = value;
}

/// What has been assigned to a scalar, or else what it was declared with.
std::optional<Datum> Interpreter::findValue(const std::string &key) {
  const Variable *variable = findVariable(key);
  // What was assigned under a module's own constant's name is another variable.
  bool isOwnConstant =
      variable && variable->isParameter && variable->unit == frame->unit;
  Scope &scope = getScope(key);
  if (auto entry = scope.values.find(key);
      entry != scope.values.end() && !isOwnConstant)
    return entry->second;
  if (variable && variable->initializer)
    return evaluateInitializer(*variable);
  if (auto entry = predefined.find(key);
      entry != predefined.end() && !isLocal(key))
    return entry->second();
  return std::nullopt;
}

Datum Interpreter::readFromHost(const Expression &name,
                                ArrayRef<std::string> subscripts) {
  Datum value = getHostValue(name.text, subscripts, name.place);
  const Variable *variable = findVariable(getKey(name.text));
  if (variable && variable->type == Variable::Integer && value.isNumber())
    value.kind = Datum::Integer;
  return value;
}

Datum Interpreter::read(const Expression &name) {
  std::string key = getKey(name.text);
  if (Bounds bounds = frame->isLaw ? std::nullopt : getBounds(key)) {
    Datum array{Datum::Array};
    stepsLeft -= bounds->second - bounds->first;
    for (int64_t i = bounds->first; i <= bounds->second; ++i)
      array.elements.push_back(readElement(name, makeInteger(i)));
    return array;
  }
  const Variable *variable = findVariable(key);
  if (std::optional<Datum> value = findValue(key))
    return isLocal(key) ? *value
                        : recordRead(key, name.text, name.place, *value);
  if (isRecord(variable) && variable->dimensions.empty())
    return referTo(*variable, "", name.place);
  if (isLocal(key))
    return Datum::unsupported(
        name.place, "'" + name.text + "' is used before it has a value");
  if (variable &&
      (variable->type == Variable::Other || !variable->dimensions.empty() ||
       (variable->type == Variable::Logical && !compilesHostState())))
    return Datum::unsupported(
        name.place,
        "'" + name.text + "' is a variable of the host's that is not a number");
  if (getHostValue)
    return recordRead(key, name.text, name.place, readFromHost(name, {}));
  SmallVector<StringRef> known(llvm::make_first_range(globals.values));
  llvm::append_range(known, predefined.keys());
  return Datum::error(name.place, "'" + name.text + "' is not defined" +
                                      suggestName(name.text, known));
}

/// A name without a value is an index that the host knows. A range becomes the
/// array of its indices, and `:` stays absent.
Datum Interpreter::evaluateSubscript(const Expression &subscript) {
  if (subscript.kind == Expression::Name) {
    std::string key = getKey(subscript.text);
    const Variable *variable = findVariable(key);
    // A variable of the host's can differ from cell to cell, as an index
    // cannot.
    if (!variable && !findValue(key))
      return {Datum::Symbol, {}, subscript.text, subscript.place};
  }
  if (subscript.kind != Expression::Range)
    return evaluate(subscript);
  if (subscript.operands.empty())
    return {};
  std::optional<int64_t> first = getInteger(evaluate(subscript.operands[0]));
  std::optional<int64_t> last = getInteger(evaluate(subscript.operands[1]));
  if (!first || !last || *last - *first > stepsLeft)
    return evaluate(subscript);
  Datum indices{Datum::Array};
  for (int64_t i = *first; i <= *last; ++i, --stepsLeft)
    indices.elements.push_back(makeInteger(i));
  return indices;
}

/// A host that runs the code can also look up an element by its own variable.
Datum Interpreter::evaluateIndexToRead(const Expression &subscript) {
  if (hostRunsCode && subscript.kind == Expression::Name) {
    std::string key = getKey(subscript.text);
    const Variable *variable = findVariable(key);
    if (variable && variable->dimensions.empty() && !variable->isPrivate &&
        !isLocal(key) && !findValue(key))
      return {Datum::Symbol, {}, subscript.text, subscript.place};
  }
  return evaluateSubscript(subscript);
}

/// The subscripts as text, unless one is neither a constant nor a symbol.
static std::optional<SmallVector<std::string>>
spell(ArrayRef<Datum> subscripts) {
  SmallVector<std::string> spellings;
  for (const Datum &subscript : subscripts) {
    std::optional<double> number = subscript.kind == Datum::Integer
                                       ? getConstant(subscript.value)
                                       : std::nullopt;
    if (subscript.kind != Datum::Symbol &&
        !(number && std::abs(*number) < 1e15))
      return std::nullopt;
    spellings.push_back(number ? std::to_string(int64_t(*number))
                               : subscript.text);
  }
  return spellings;
}

Datum Interpreter::readElement(const Expression &call,
                               ArrayRef<Datum> subscripts) {
  std::string key = getKey(call.text);
  if (subscripts.size() == 1 && subscripts[0].kind == Datum::Absent)
    return read(call);
  if (subscripts.size() == 1 && subscripts[0].kind == Datum::Array) {
    Datum section{Datum::Array};
    for (const Datum &index : subscripts[0].elements)
      section.elements.push_back(
          readElement({Expression::Name, call.place, call.text}, index));
    return section;
  }
  std::optional<SmallVector<std::string>> spellings = spell(subscripts);
  if (!spellings) {
    const Datum *fault =
        llvm::find_if(subscripts, [](const Datum &x) { return x.isFault(); });
    return fault != subscripts.end()
               ? *fault
               : Datum::unsupported(call.place, "an index of '" + call.text +
                                                    "' is not constant");
  }

  Scope &scope = getScope(key);
  if (auto whole = scope.values.find(key);
      whole != scope.values.end() && whole->second.isFault())
    return whole->second;
  std::string element = getElementKey(key, getKey(llvm::join(*spellings, ",")));
  if (auto entry = results.find(element);
      entry != results.end() && !isLocal(key))
    return entry->second;
  if (auto entry = scope.values.find(element); entry != scope.values.end())
    return entry->second;
  if (const Variable *variable = findVariable(key); isRecord(variable))
    return referTo(*variable, "(" + llvm::join(*spellings, ",") + ")",
                   call.place);
  if (const Variable *variable = findVariable(key);
      variable && variable->initializer) {
    Datum all = evaluateInitializer(*variable);
    if (all.kind != Datum::Array)
      return all;
    Bounds bounds = getBounds(key);
    std::optional<int64_t> index =
        subscripts.size() == 1 ? getInteger(subscripts[0]) : std::nullopt;
    if (bounds && index && size_t(*index - bounds->first) < all.elements.size())
      return all.elements[*index - bounds->first];
    return Datum::unsupported(call.place,
                              "'" + element + "' is outside the array");
  }
  if (isLocal(key) || !getHostValue)
    return Datum::unsupported(
        call.place, "'" + element + "' is used before it has a value");

  // The host knows `J(J_NO2)` by that name, even where J_NO2 has a value.
  for (auto [spelling, operand] : llvm::zip(*spellings, call.operands))
    if (operand.kind == Expression::Name && !isLocal(getKey(operand.text)))
      if (const Variable *index = findVariable(getKey(operand.text));
          index && index->initializer && !(hostRunsCode && index->isPrivate))
        spelling = operand.text;
  return recordRead(element,
                    getElementKey(call.text, llvm::join(*spellings, ",")),
                    call.place, readFromHost(call, *spellings));
}

void Interpreter::store(const std::string &key, const std::string &element,
                        Datum value, Place place) {
  Scope &scope = getScope(key);
  const Variable *variable = findVariable(key);
  // A procedure's variable that is declared with a value is saved.
  if (effects && (!isLocal(key) || (variable && variable->initializer)))
    effects->changes.try_emplace(element, place);
  if (!isLocal(key)) {
    history.assignments.try_emplace(element, place);
    if (auto result = results.find(element); result != results.end()) {
      scope.values[element] = result->second;
      results.erase(result);
    }
  }
  value = frame->scope.fault ? *frame->scope.fault
                             : convert(std::move(value), variable);
  if (Value hasReturned = frame->scope.hasReturned) {
    auto old = scope.values.find(element);
    Datum kept = old != scope.values.end()
                     ? old->second
                     : getMissingValue(key, element, place);
    value = select({Datum::Logical, hasReturned}, kept, value, place);
  }
  scope.values[element] = std::move(value);
}

Datum Interpreter::getMissingValue(const std::string &key,
                                   const std::string &element, Place place) {
  if (assignedComponents.contains(element))
    return getMissingComponent(element);
  const Variable *variable = findVariable(key);
  if (isLocal(key) && !variable->initializer &&
      (variable->type == Variable::Real || variable->type == Variable::Integer))
    return {variable->type == Variable::Integer ? Datum::Integer : Datum::Real,
            builder.real(NAN)};
  if (element != key)
    return Datum::unsupported(place,
                              "'" + element + "' is set on some paths only");
  return read({Expression::Name, place, variable ? variable->name : key});
}

void Interpreter::assign(const Expression &target, Datum value) {
  // A member belongs to a variable that is never read.
  if (target.kind != Expression::Name && target.kind != Expression::Call)
    return;
  std::string key = getKey(target.text);
  std::vector<Datum> subscripts;
  for (const Expression &operand : target.operands)
    subscripts.push_back(evaluateSubscript(operand));
  const Variable *variable = findVariable(key);
  bool isArray = (variable && !variable->dimensions.empty()) ||
                 getScope(key).bounds.contains(key);
  // By Fortran's implicit rule it would be an integer, but a module that is not
  // given may declare it real.
  if (!variable && frame->procedure && language == Language::Fortran &&
      value.kind == Datum::Integer && key[0] >= 'I' && key[0] <= 'N')
    value = Datum::unsupported(target.place, "the type of '" + target.text +
                                                 "' is not declared");
  if (subscripts.empty() && !isArray && value.kind != Datum::Array)
    return store(key, key, std::move(value), target.place);
  if (auto spellings = spell(subscripts);
      spellings && !subscripts.empty() && (isArray || !variable))
    return store(key, getElementKey(key, getKey(llvm::join(*spellings, ","))),
                 std::move(value), target.place);

  std::vector<int64_t> indices;
  bool isWhole = subscripts.empty() || (subscripts.size() == 1 &&
                                        subscripts[0].kind == Datum::Absent);
  if (isWhole && value.kind == Datum::Array && !getBounds(key))
    getScope(key).bounds[key] = {1, value.elements.size()};
  if (Bounds bounds = getBounds(key); bounds && isWhole)
    llvm::append_range(
        indices,
        llvm::seq(bounds->first, std::max(bounds->first, bounds->second + 1)));
  else if (subscripts.size() == 1)
    for (const Datum &index : subscripts[0].elements)
      if (std::optional<int64_t> known = getInteger(index))
        indices.push_back(*known);
  if (indices.empty() ||
      (value.kind == Datum::Array && value.elements.size() != indices.size())) {
    if (!isLocal(key))
      history.assignments.try_emplace(key, target.place);
    getScope(key).values[key] =
        value.isFault()
            ? value
            : Datum::unsupported(target.place,
                                 "it is not known which elements of '" +
                                     target.text + "' this sets");
    return;
  }
  stepsLeft -= indices.size();
  for (auto [position, index] : llvm::enumerate(indices))
    store(key, getElementKey(key, Twine(index)),
          value.kind == Datum::Array ? value.elements[position] : value,
          target.place);
}
