//===- Records.cpp - The interpreter's derived types ----------------------===//
//
// A variable of a derived type evaluates to a reference, so a parameter stands
// for its argument as in Fortran. Each scalar within it is a global variable
// whose name is its path, as `state%mode(2)%area`. The path of a procedure's
// own variable has the number of the call in it, as `work#7%area`.
//
//===----------------------------------------------------------------------===//

#include "Interpreter.h"

#include "llvm/Support/SaveAndRestore.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

static bool isLocalPath(StringRef path) { return getStem(path).contains('#'); }

static Datum makeReference(const Twine &path, const Variable &variable,
                           Place place) {
  return {.kind = Datum::Reference,
          .text = path.str(),
          .place = place,
          .variable = &variable};
}

/// `Update_RCONST` reads its inputs whether or not a branch needs them.
static Datum refuseDynamic(const Variable &variable, Place place) {
  return Datum::unsupported(place, "'" + withoutModule(variable.name) +
                                       "' may have no storage");
}

static Datum refuseChange(StringRef path, Place place) {
  return Datum::unsupported(place,
                            "a rate changes '" + withoutModule(path) + "'");
}

//===----------------------------------------------------------------------===//
// Paths
//===----------------------------------------------------------------------===//

Datum Interpreter::referTo(const Variable &variable, const Twine &subscripts,
                           Place place) {
  bool isOwn = isLocal(getKey(variable.name));
  if (variable.isDynamic && (hostRunsCode || isOwn))
    return refuseDynamic(variable, place);
  if (variable.isParameter || (isOwn && variable.initializer))
    return Datum::unsupported(place, "a constant of a derived type is not "
                                     "supported");
  return makeReference(variable.name +
                           (isOwn ? "#" + std::to_string(frame->number) : "") +
                           subscripts,
                       variable, place);
}

/// Those that it inherits too. None if its type is unknown or ambiguous.
SmallVector<const Variable *>
Interpreter::getComponents(const Variable &record) const {
  SmallVector<const Variable *> components;
  StringRef name = record.typeName;
  unsigned unit = record.unit;
  for (llvm::StringSet<> seen; !name.empty();) {
    auto entry = program.types.find(name);
    if (entry == program.types.end() || !seen.insert(name).second)
      return {};
    auto isOwn = [&](const DerivedType &type) { return type.unit == unit; };
    const auto &types = entry->second;
    if (types.size() > 1 && llvm::count_if(types, isOwn) != 1)
      return {};
    const DerivedType &type =
        types.size() > 1 ? *llvm::find_if(types, isOwn) : types.front();
    for (const auto &component : type.components)
      components.push_back(&component.second);
    name = type.parent;
    unit = type.unit;
  }
  return components;
}

/// A reference, an array of them, or a fault.
Datum Interpreter::locate(const Expression &target) {
  if (target.kind != Expression::Member)
    return evaluate(target);
  Datum part = evaluate(target.operands[0]);
  for (const Expression &component : target.components)
    part = locateComponent(part, component);
  return part;
}

Datum Interpreter::locateComponent(const Datum &record,
                                   const Expression &component) {
  Place place = component.place;
  if (record.isFault())
    return record;
  if (record.kind == Datum::Array) {
    Datum all{Datum::Array};
    for (const Datum &element : record.elements)
      if (all.elements.emplace_back(locateComponent(element, component)).kind ==
          Datum::Array)
        return Datum::unsupported(place, "this is an array of arrays");
    return all;
  }
  SmallVector<const Variable *> components;
  if (record.kind == Datum::Reference)
    components = getComponents(*record.variable);
  if (components.empty())
    return Datum::unsupported(place, "the type that has '" + component.text +
                                         "' is not defined, or is defined "
                                         "more than once");
  const auto *found = llvm::find_if(components, [&](const Variable *each) {
    return StringRef(each->name).equals_insensitive(component.text);
  });
  if (found == components.end())
    return Datum::unsupported(place, "the type has no component '" +
                                         component.text + "'");

  const Variable &variable = **found;
  bool isOwn = isLocalPath(record.text);
  if (variable.isDynamic && (hostRunsCode || isOwn))
    return refuseDynamic(variable, place);
  if (variable.isPrivate && hostRunsCode && !isOwn)
    return Datum::unsupported(place, "'" + variable.name + "' is private");
  Datum part =
      makeReference(record.text + "%" + variable.name, variable, place);
  if (variable.dimensions.empty() && component.kind == Expression::Name)
    return part;
  return locateElements(part, component.operands);
}

/// Several elements come in Fortran's order, whatever their rank.
Datum Interpreter::locateElements(const Datum &array,
                                  ArrayRef<Expression> subscripts) {
  const Variable &variable = *array.variable;
  auto refuse = [&](const Twine &before, const Twine &after) {
    return Datum::unsupported(array.place,
                              before + " '" + variable.name + "' " + after);
  };
  if (variable.dimensions.empty() ||
      (!subscripts.empty() && subscripts.size() != variable.dimensions.size()))
    return refuse("the rank of", "is not that of its subscripts");

  std::vector<std::string> paths{array.text};
  bool isScalar = true;
  for (auto [axis, extent] : llvm::enumerate(variable.dimensions)) {
    Datum given =
        subscripts.empty() ? Datum() : evaluateSubscript(subscripts[axis]);
    Frame own{.unit = variable.unit};
    llvm::SaveAndRestore enter(frame, &own);
    auto bounds = evaluateBounds(extent);
    isScalar &= given.kind != Datum::Absent && given.kind != Datum::Array;

    std::vector<std::string> indices;
    if (given.kind == Datum::Absent) {
      if (!bounds)
        return refuse("the size of", "is not known");
      for (int64_t index = bounds->first; index <= bounds->second; ++index)
        indices.push_back(std::to_string(index));
    } else {
      for (const Datum &index : given.kind == Datum::Array
                                    ? ArrayRef(given.elements)
                                    : ArrayRef(given)) {
        std::optional<int64_t> known = getInteger(index);
        if (index.isFault())
          return index;
        if (!known && index.kind != Datum::Symbol)
          return refuse("an index of", "is not constant");
        if (known && bounds &&
            (*known < bounds->first || *known > bounds->second))
          return refuse("an index of", "is outside the array");
        indices.push_back(known ? std::to_string(*known) : index.text);
      }
    }

    constexpr size_t maxElements = 100'000;
    if (paths.size() * indices.size() > maxElements)
      return refuse("the array", "is too large");
    std::vector<std::string> longer;
    for (const std::string &index : indices)
      for (const std::string &path : paths)
        longer.push_back(path + (axis ? "," : "(") + index);
    paths = std::move(longer);
  }

  Datum elements{Datum::Array};
  stepsLeft -= paths.size();
  for (const std::string &path : paths)
    elements.elements.push_back(
        makeReference(path + ")", variable, array.place));
  return isScalar ? elements.elements.front() : elements;
}

//===----------------------------------------------------------------------===//
// Reading
//===----------------------------------------------------------------------===//

Datum Interpreter::load(const Datum &reference) {
  if (reference.kind == Datum::Array) {
    Datum values{Datum::Array};
    for (const Datum &element : reference.elements)
      values.elements.push_back(load(element));
    return values;
  }
  if (reference.kind != Datum::Reference || isRecord(reference.variable))
    return reference;
  if (std::optional<Datum> whole = findGlobal(getStem(reference.text));
      whole && whole->isFault())
    return *whole;
  std::optional<Datum> value = findGlobal(reference.text);
  return value ? *value : loadUnassigned(reference);
}

Datum Interpreter::loadUnassigned(const Datum &reference) {
  const Variable &variable = *reference.variable;
  Place place = reference.place;
  if (variable.type == Variable::Other)
    return Datum::unsupported(place, "'" + variable.name + "' is not a number");
  if (!isLocalPath(reference.text))
    return recordRead(getKey(reference.text), reference.text, place,
                      getHostComponent(reference.text, variable, place));
  if (!variable.initializer)
    return Datum::unsupported(place, "'" + variable.name +
                                         "' is used before it has a value");
  Frame own{.unit = variable.unit};
  llvm::SaveAndRestore enter(frame, &own);
  Datum value = convert(evaluate(*variable.initializer), &variable);
  return value.kind != Datum::Array
             ? value
             : Datum::unsupported(place, "a list of default values is not "
                                         "supported");
}

/// What a component holds on a path that has not assigned it.
Datum Interpreter::getMissingComponent(const std::string &key) {
  Datum reference = assignedComponents.at(key);
  const Variable &variable = *reference.variable;
  if (isLocalPath(key) && !variable.initializer &&
      (variable.type == Variable::Real || variable.type == Variable::Integer))
    return convert(Datum::real(builder.real(NAN)), &variable);
  return loadUnassigned(reference);
}

//===----------------------------------------------------------------------===//
// Assigning
//===----------------------------------------------------------------------===//

bool Interpreter::isPartOfRecord(const Expression &target) const {
  if (target.kind == Expression::Name || target.kind == Expression::Call)
    return compilesHostState() && isRecord(findVariable(getKey(target.text)));
  return compilesHostState() && target.kind == Expression::Member;
}

/// Gives what to store. A compiled rate cannot change the host's variables, so
/// one that does is left to the host, and so are those that read the change.
Datum Interpreter::noteChangeOfHost(StringRef path, Place place, Datum value) {
  if (isLocalPath(path))
    return value;
  history.assignments.try_emplace(getKey(path), place);
  if (!effects)
    return value;
  effects->fault = value.isFault() ? value : refuseChange(path, place);
  return *effects->fault;
}

void Interpreter::storeComponent(const Datum &reference, Datum value) {
  std::string key = getKey(reference.text);
  assignedComponents.try_emplace(key, reference);
  value = convert(std::move(value), reference.variable);
  // A caller that has returned in some cells made no call in those.
  for (const Frame *each = frame; each; each = each->caller) {
    if (each->scope.fault)
      value = *each->scope.fault;
    if (!each->scope.hasReturned)
      continue;
    std::optional<Datum> old = findGlobal(key);
    value =
        select({Datum::Logical, each->scope.hasReturned},
               old ? *old : getMissingComponent(key), value, reference.place);
  }
  globals.values[key] =
      noteChangeOfHost(reference.text, reference.place, std::move(value));
}

/// Returns false if it is not known what changes.
bool Interpreter::storeAt(const Datum &reference, const Datum &value) {
  if (reference.kind == Datum::Array) {
    bool isScalar = value.kind != Datum::Array;
    if (!isScalar && value.elements.size() != reference.elements.size())
      return false;
    for (auto [index, element] : llvm::enumerate(reference.elements))
      if (!storeAt(element, isScalar ? value : value.elements[index]))
        return false;
    return true;
  }
  if (reference.kind != Datum::Reference || value.isArray())
    return false;
  if (!isRecord(reference.variable)) {
    storeComponent(reference, value);
    return true;
  }

  // A type may wrongly hold itself.
  constexpr size_t maxNesting = 20;
  SmallVector<const Variable *> components = getComponents(*reference.variable);
  if (value.kind != Datum::Reference || components.empty() || --stepsLeft < 0 ||
      StringRef(reference.text).count('%') > maxNesting)
    return false;
  return llvm::all_of(components, [&](const Variable *component) {
    Expression name{Expression::Name, value.place, component->name};
    Datum target = locateComponent(reference, name);
    return storeAt(target, load(locateComponent(value, name)));
  });
}

void Interpreter::assignToRecord(const Expression &target, const Datum &value) {
  Datum reference = locate(target);
  if (storeAt(reference, value))
    return;
  assignFaultToRecord(
      target,
      reference.isFault() ? reference
      : value.isFault()
          ? value
          : Datum::unsupported(target.place, "it is not known what this sets"));
}

/// Makes a fault of the whole variable that `target` is a part of.
void Interpreter::assignFaultToRecord(const Expression &target,
                                      const Datum &fault) {
  const Expression &first =
      target.kind == Expression::Member ? target.operands[0] : target;
  std::string key = getKey(first.text);
  if (isLocal(key)) {
    // A parameter holds references to its argument.
    auto held = llvm::find_if(frame->scope.values, [&](const auto &entry) {
      return getStem(entry.first) == key &&
             entry.second.kind == Datum::Reference;
    });
    if (held != frame->scope.values.end()) {
      key = getKey(getStem(held->second.text));
    } else if (llvm::is_contained(frame->procedure->parameters, key)) {
      frame->scope.fault = frame->scope.fault.value_or(fault);
      return;
    } else {
      key += "#" + std::to_string(frame->number);
    }
  }
  globals.values[key] = noteChangeOfHost(key, target.place, fault);
}

/// Gives the rate's value, or a fault if the host must run it for its effects.
Datum Interpreter::finishRate(const Datum &value) {
  Effects done = std::exchange(effects, std::nullopt).value_or(Effects());
  if (!assignedComponents.empty())
    std::erase_if(globals.values,
                  [](const auto &entry) { return isLocalPath(entry.first); });
  if (hostRunsCode) {
    for (const auto &[key, place] : done.changes) {
      done.fault = refuseChange(key, place);
      if (auto global = globals.values.find(key);
          global != globals.values.end())
        global->second = *done.fault;
    }
  }
  return done.fault.value_or(value);
}
