//===- Variables.cpp - The interpreter's names and arrays -----------------===//

#include "Interpreter.h"

#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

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

const Datum &Interpreter::evaluateInitializer(const Variable &variable) {
  if (auto known = initialValues.find(&variable); known != initialValues.end())
    return known->second;
  bool isGlobal = !isLocal(getKey(variable.name));
  // Not kept as its value, since its own module sees it clearly.
  if (isGlobal && variable.unit != frame->unit &&
      llvm::count_if(program.globals.at(getKey(variable.name)),
                     [](const Variable &x) { return !x.isPrivate; }) > 1)
    return initialValues[nullptr] =
               Datum::unsupported(variable.place, "several modules define '" +
                                                      variable.name + "'");
  if (isGlobal && !variable.isParameter)
    history.assumed.insert(withoutModule(variable.name).str());
  Frame own{.unit = variable.unit};
  llvm::SaveAndRestore enter(frame, isGlobal ? &own : frame);
  Datum &value = initialValues[&variable] = Datum::error(
      variable.place, "'" + variable.name + "' is defined by itself");
  return value = convert(variable.initializer->kind == Expression::Data
                             ? evaluateData(variable)
                             : evaluate(*variable.initializer),
                         &variable);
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
  if (std::optional<Bounds> bounds =
          frame->isLaw ? std::nullopt : getBounds(key))
    return readPart({Expression::Name, name.place, name.text},
                    std::vector<Datum>(bounds->size()));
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

std::optional<std::string>
Interpreter::findElement(const std::string &key, ArrayRef<Datum> subscripts) {
  std::optional<SmallVector<std::string>> spellings = spell(subscripts);
  if (!spellings || subscripts.empty())
    return std::nullopt;
  return key + "(" + getKey(llvm::join(*spellings, ",")) + ")";
}

/// Each subscript is a constant or a symbol.
Datum Interpreter::readElement(const Expression &call,
                               ArrayRef<Datum> subscripts) {
  std::string key = getKey(call.text), element = *findElement(key, subscripts);
  SmallVector<std::string> spellings = *spell(subscripts);
  Scope &scope = getScope(key);
  if (auto whole = scope.values.find(key);
      whole != scope.values.end() && whole->second.isFault())
    return whole->second;
  if (auto entry = results.find(element);
      entry != results.end() && !isLocal(key))
    return entry->second;
  if (auto entry = scope.values.find(element); entry != scope.values.end())
    return entry->second;
  const Variable *variable = findVariable(key);
  if (isRecord(variable))
    return referTo(*variable, "(" + llvm::join(spellings, ",") + ")",
                   call.place);
  if (variable && variable->initializer) {
    const Datum &all = evaluateInitializer(*variable);
    if (all.kind != Datum::Array)
      return all;
    Bounds bounds = getBounds(key).value_or(Bounds());
    size_t position = bounds.size() == subscripts.size() ? 0 : SIZE_MAX;
    for (size_t axis = bounds.size(); axis-- && position != SIZE_MAX;) {
      auto [first, last] = bounds[axis];
      int64_t index = getInteger(subscripts[axis]).value_or(last + 1);
      position = index < first || index > last
                     ? SIZE_MAX
                     : position * (last - first + 1) + (index - first);
    }
    if (position < all.elements.size())
      return all.elements[position];
    return Datum::unsupported(call.place,
                              "'" + element + "' is outside the array");
  }
  if (isLocal(key) || !getHostValue)
    return Datum::unsupported(
        call.place, "'" + element + "' is used before it has a value");

  // The host knows `J(J_NO2)` by that name, even where J_NO2 has a value.
  for (auto [spelling, operand] : llvm::zip(spellings, call.operands))
    if (operand.kind == Expression::Name && !isLocal(getKey(operand.text)))
      if (const Variable *index = findVariable(getKey(operand.text));
          index && index->initializer && !(hostRunsCode && index->isPrivate))
        spelling = operand.text;
  return recordRead(element, call.text + "(" + llvm::join(spellings, ",") + ")",
                    call.place, readFromHost(call, spellings));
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
  const Variable *variable = findVariable(key);
  bool isArray = (variable && !variable->dimensions.empty()) ||
                 getScope(key).bounds.contains(key);
  // By Fortran's implicit rule it would be an integer, but a module that is not
  // given may declare it real.
  if (!variable && frame->procedure && language == Language::Fortran &&
      value.kind == Datum::Integer && key[0] >= 'I' && key[0] <= 'N')
    value = Datum::unsupported(target.place, "the type of '" + target.text +
                                                 "' is not declared");
  if (target.operands.empty() && !isArray && !value.isArray())
    return store(key, key, std::move(value), target.place);
  // What has subscripts and is declared as a scalar is a statement function.
  if ((isArray || !variable || target.operands.empty()) &&
      assignPart(target, value))
    return;
  if (!isLocal(key))
    history.assignments.try_emplace(key, target.place);
  getScope(key).values[key] =
      value.isFault()
          ? value
          : Datum::unsupported(target.place,
                               "it is not known which elements of '" +
                                   target.text + "' this sets");
}
