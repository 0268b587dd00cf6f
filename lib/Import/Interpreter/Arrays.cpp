//===- Arrays.cpp - The interpreter's sections and constructors -----------===//

#include "Interpreter.h"

#include "llvm/Support/SaveAndRestore.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;
using Extent = std::optional<std::pair<int64_t, int64_t>>;

constexpr int64_t maxArraySize = 100'000;

//===----------------------------------------------------------------------===//
// Bounds and subscripts
//===----------------------------------------------------------------------===//

std::optional<Interpreter::Bounds>
Interpreter::getBounds(const std::string &key) {
  if (Scope &scope = getScope(key); scope.bounds.contains(key))
    return scope.bounds[key];
  const Variable *variable = findVariable(key);
  if (!variable || variable->dimensions.empty() ||
      (program.isBasic && variable->dimensions.size() > 1))
    return std::nullopt;
  Frame own{.unit = variable->unit};
  llvm::SaveAndRestore enter(
      frame, compilesHostState() && !isLocal(key) ? &own : frame);
  Bounds bounds;
  double size = 1;
  for (const Expression &dimension : variable->dimensions) {
    Extent extent = evaluateBounds(dimension);
    if (!extent)
      return std::nullopt;
    size *= double(std::max<int64_t>(extent->second - extent->first + 1, 1));
    bounds.push_back(*extent);
  }
  return size <= maxArraySize ? std::optional(bounds) : std::nullopt;
}

Extent Interpreter::evaluateBounds(const Expression &extent) {
  bool isRange = extent.kind == Expression::Range;
  if (isRange && extent.operands.empty())
    return std::nullopt;
  std::optional<int64_t> first =
      isRange ? getInteger(evaluate(extent.operands[0])) : 1;
  std::optional<int64_t> last =
      getInteger(evaluate(isRange ? extent.operands[1] : extent));
  return first && last && *last - *first < maxArraySize
             ? Extent({*first, *last})
             : std::nullopt;
}

/// Gives an array without declared bounds those of `array`, from any first
/// index that it declares.
void Interpreter::takeShape(const std::string &key, const Datum &array) {
  SmallVector<int64_t, 0> shape = array.shape;
  if (shape.empty())
    shape.push_back(array.elements.size());
  const Variable *variable = findVariable(key);
  ArrayRef<Expression> dimensions;
  if (variable)
    dimensions = variable->dimensions;
  if (!dimensions.empty() && dimensions.size() != shape.size())
    return;
  Bounds bounds;
  for (auto [axis, size] : llvm::enumerate(shape)) {
    std::optional<int64_t> first = 1;
    if (!dimensions.empty() && dimensions[axis].kind == Expression::Range &&
        !dimensions[axis].operands.empty())
      first = getInteger(evaluate(dimensions[axis].operands[0]));
    if (!first)
      return;
    bounds.push_back({*first, *first + size - 1});
  }
  getScope(key).bounds[key] = bounds;
}

/// The indices in a range, along an axis with these bounds.
Datum Interpreter::evaluateRange(const Expression &range, Extent bounds) {
  SmallVector<Datum, 3> limits;
  bool isPlain = range.operands.size() == 2;
  for (auto [index, limit] : llvm::enumerate(range.operands)) {
    isPlain &= limit.kind != Expression::Omitted;
    limits.push_back(limit.kind == Expression::Omitted && bounds && index < 2
                         ? makeInteger(index ? bounds->second : bounds->first)
                         : evaluate(limit));
    if (limits.back().isFault())
      return limits.back();
  }
  std::optional<int64_t> first = getInteger(limits[0]),
                         last = getInteger(limits[1]),
                         step = limits.size() > 2 ? getInteger(limits[2]) : 1;
  Datum indices{Datum::Array};
  if (first && last && step.value_or(0) != 0 &&
      (*last - *first) / *step <= stepsLeft && (isPlain || !program.isBasic)) {
    for (int64_t i = *first; *step > 0 ? i <= *last : i >= *last;
         i += *step, --stepsLeft)
      indices.elements.push_back(makeInteger(i));
    return indices;
  }
  if (program.isBasic || !bounds || step != 1 ||
      limits[0].kind != Datum::Integer || limits[1].kind != Datum::Integer)
    return evaluate(range);

  indices.kind = Datum::Section;
  indices.value = maximum(real(limits[1]) - real(limits[0]) + 1, 0);
  int64_t longest =
      bounds->second - std::max(first.value_or(bounds->first), bounds->first);
  for (int64_t i = 0; i <= longest; ++i, --stepsLeft)
    indices.elements.push_back({Datum::Integer, real(limits[0]) + double(i)});
  return indices;
}

/// A name without a value is an index that the host knows. A range becomes the
/// array of its indices, and `:` stays absent.
Datum Interpreter::evaluateSubscript(const Expression &subscript) {
  if (subscript.kind == Expression::Name) {
    std::string key = getKey(subscript.text);
    // A variable of the host's can differ from cell to cell, as an index
    // cannot.
    if (!findVariable(key) && !findValue(key))
      return {Datum::Symbol, {}, subscript.text, subscript.place};
  }
  if (subscript.kind != Expression::Range)
    return evaluate(subscript);
  return subscript.operands.empty() ? Datum()
                                    : evaluateRange(subscript, std::nullopt);
}

std::vector<Datum> Interpreter::evaluateSubscripts(const Expression &array,
                                                   bool toRead) {
  // A host that runs the code can also look up an element by its own variable.
  auto isHostIndex = [&](const Expression &subscript) {
    if (!toRead || !hostRunsCode || subscript.kind != Expression::Name)
      return false;
    std::string key = getKey(subscript.text);
    const Variable *variable = findVariable(key);
    return variable && variable->dimensions.empty() && !variable->isPrivate &&
           !isLocal(key) && !findValue(key);
  };
  std::vector<Datum> subscripts;
  for (auto [axis, subscript] : llvm::enumerate(array.operands)) {
    if (isHostIndex(subscript)) {
      subscripts.push_back(
          {Datum::Symbol, {}, subscript.text, subscript.place});
    } else if (subscript.kind == Expression::Range &&
               !subscript.operands.empty()) {
      Bounds bounds = getBounds(getKey(array.text)).value_or(Bounds());
      subscripts.push_back(evaluateRange(
          subscript, axis < bounds.size() ? Extent(bounds[axis]) : Extent()));
    } else {
      subscripts.push_back(evaluateSubscript(subscript));
    }
  }
  return subscripts;
}

/// The subscripts of each element of a section, in Fortran's order. Without
/// subscripts that is the whole array.
std::optional<std::vector<std::vector<Datum>>>
Interpreter::listElements(const std::string &key, std::vector<Datum> subscripts,
                          SmallVector<int64_t, 0> &shape) {
  auto isOpen = [](const Datum &x) { return x.kind == Datum::Absent; };
  Bounds bounds;
  if (subscripts.empty() || llvm::any_of(subscripts, isOpen)) {
    bounds = getBounds(key).value_or(Bounds());
    if (subscripts.empty())
      subscripts.resize(bounds.size());
    if (bounds.empty() || bounds.size() != subscripts.size())
      return std::nullopt;
  }
  std::vector<std::vector<Datum>> elements(1);
  for (auto [axis, subscript] : llvm::enumerate(subscripts)) {
    if (isOpen(subscript)) {
      subscript.kind = Datum::Array;
      for (int64_t i = bounds[axis].first; i <= bounds[axis].second; ++i)
        subscript.elements.push_back(makeInteger(i));
    }
    ArrayRef<Datum> indices = subscript;
    if (subscript.isArray()) {
      indices = subscript.elements;
      shape.push_back(indices.size());
    }
    if (elements.size() * indices.size() > maxArraySize ||
        (program.isBasic && subscript.isArray() && subscripts.size() > 1))
      return std::nullopt;
    std::vector<std::vector<Datum>> longer;
    for (const Datum &index : indices)
      for (const std::vector<Datum> &earlier : elements)
        longer.emplace_back(earlier).push_back(index);
    elements = std::move(longer);
  }
  stepsLeft -= elements.size();
  return elements;
}

//===----------------------------------------------------------------------===//
// Reading and assigning
//===----------------------------------------------------------------------===//

/// Chooses among the elements along `axis`. Outside them the value is NaN.
Datum Interpreter::readAtRunTime(const Expression &call,
                                 ArrayRef<Datum> subscripts, size_t axis) {
  constexpr int64_t maxChoices = 1000;
  std::optional<Bounds> bounds = getBounds(getKey(call.text));
  if (program.isBasic || subscripts[axis].kind != Datum::Integer || !bounds ||
      bounds->size() != subscripts.size() || stepsLeft < 0 ||
      (*bounds)[axis].second - (*bounds)[axis].first >= maxChoices)
    return Datum::unsupported(call.place, "an index of '" + call.text +
                                              "' is not constant");
  Datum chosen = Datum::real(builder.real(NAN));
  std::vector<Datum> fixed = subscripts;
  for (int64_t i = (*bounds)[axis].first; i <= (*bounds)[axis].second; ++i) {
    --stepsLeft;
    fixed[axis] = makeInteger(i);
    Datum element = readPart({Expression::Name, call.place, call.text}, fixed);
    if (element.kind == Datum::Integer && i == (*bounds)[axis].first)
      chosen.kind = Datum::Integer;
    chosen =
        select(applyBinary("==", subscripts[axis], fixed[axis], call.place),
               element, chosen, call.place);
  }
  return chosen;
}

Datum Interpreter::readPart(const Expression &call,
                            ArrayRef<Datum> subscripts) {
  std::string key = getKey(call.text);
  if (findElement(key, subscripts))
    return readElement(call, subscripts);
  const Datum *section = nullptr;
  bool isScalar = true;
  for (const Datum &subscript : subscripts) {
    if (subscript.isFault())
      return subscript;
    isScalar &= subscript.kind != Datum::Absent && !subscript.isArray();
    if (subscript.kind == Datum::Section)
      section = &subscript;
  }
  for (auto [axis, subscript] : llvm::enumerate(subscripts))
    if (isScalar && !findElement(key, subscript))
      return readAtRunTime(call, subscripts, axis);

  Datum part{section ? Datum::Section : Datum::Array,
             section ? section->value : nullptr};
  auto elements = listElements(key, subscripts, part.shape);
  if (!elements && subscripts.size() == 1 && !getBounds(key))
    return read(call);
  if (!elements || (section && part.shape.size() > 1))
    return Datum::unsupported(call.place,
                              "this section of an array is not supported");
  if (part.shape.size() == 1)
    part.shape.clear();
  for (const std::vector<Datum> &indices : *elements)
    part.elements.push_back(
        readPart({Expression::Name, call.place, call.text}, indices));
  return part;
}

/// For an array of rank 1, with an index or a range that is not constant.
bool Interpreter::assignAtRunTime(const std::string &key,
                                  const Datum &subscript, const Datum &value,
                                  Place place) {
  std::optional<Bounds> bounds = getBounds(key);
  bool isRange = subscript.kind == Datum::Section;
  std::optional<int64_t> first = isRange && !subscript.elements.empty()
                                     ? getInteger(subscript.elements[0])
                                     : std::nullopt;
  if (program.isBasic || !bounds || bounds->size() != 1 ||
      (isRange ? !first : subscript.kind != Datum::Integer || value.isArray()))
    return false;
  for (int64_t i = first.value_or(bounds->front().first), count = 0;
       i <= bounds->front().second; ++i, ++count, --stepsLeft) {
    if (value.isArray() && size_t(count) == value.elements.size())
      break;
    Datum index = makeInteger(i);
    Datum isSet = isRange ? applyBinary("<", makeInteger(count),
                                        Datum::real(subscript.value), place)
                          : applyBinary("==", index, subscript, place);
    std::string element = *findElement(key, index);
    Datum old = readElement({Expression::Name, place, key}, index);
    if (old.isFault() && isLocal(key) && !frame->scope.values.contains(element))
      old = getMissingValue(key, element, place);
    store(key, element,
          select(isSet, value.isArray() ? value.elements[count] : value, old,
                 place),
          place);
  }
  return true;
}

/// Returns false if it is not known which elements change.
bool Interpreter::assignPart(const Expression &target, const Datum &value) {
  std::string key = getKey(target.text);
  std::vector<Datum> subscripts = evaluateSubscripts(target, /*toRead=*/false);
  if (std::optional<std::string> element = findElement(key, subscripts);
      element && value.kind != Datum::Section) {
    store(key, *element, value, target.place);
    return true;
  }
  if (subscripts.size() == 1 &&
      assignAtRunTime(key, subscripts[0], value, target.place))
    return true;

  auto hasKind = [](Datum::Kind kind) {
    return [kind](const Datum &x) { return x.kind == kind; };
  };
  if (value.kind == Datum::Array &&
      llvm::all_of(subscripts, hasKind(Datum::Absent)) && !getBounds(key))
    takeShape(key, value);
  SmallVector<int64_t, 0> shape;
  auto elements = listElements(key, subscripts, shape);
  if (!elements || (elements->empty() && program.isBasic) ||
      value.kind == Datum::Section ||
      llvm::any_of(subscripts, hasKind(Datum::Section)) ||
      (value.isArray() && value.elements.size() != elements->size()) ||
      !llvm::all_of(*elements, [&](ArrayRef<Datum> indices) {
        return findElement(key, indices).has_value();
      }))
    return false;
  for (auto [position, indices] : llvm::enumerate(*elements))
    store(key, *findElement(key, indices),
          value.isArray() ? value.elements[position] : value, target.place);
  return true;
}

//===----------------------------------------------------------------------===//
// Constructors and DATA
//===----------------------------------------------------------------------===//

/// Visits the items on each turn, and returns a fault if it cannot.
std::optional<Datum>
Interpreter::runImpliedLoop(const Expression &loop,
                            function_ref<void(const Expression &)> visit) {
  ArrayRef<Expression> operands = loop.operands;
  std::array<int64_t, 3> turns;
  if (program.isBasic)
    return Datum::unsupported(loop.place, "an implied DO is not supported");
  if (std::optional<Datum> fault =
          countTurns(operands.slice(1, 3), loop.place, turns))
    return fault;
  // The counter belongs to the loop alone.
  std::string key = getKey(operands[0].text);
  auto outer = getScope(key).values.extract(key);
  auto [first, step, count] = turns;
  for (int64_t turn = 0; turn < count && --stepsLeft >= 0; ++turn) {
    getScope(key).values[key] = makeInteger(first + turn * step);
    llvm::for_each(operands.drop_front(4), visit);
  }
  getScope(key).values.erase(key);
  getScope(key).values.insert(std::move(outer));
  return stepsLeft < 0 ? std::optional(evaluate(operands[1])) : std::nullopt;
}

Datum Interpreter::evaluateList(const Expression &list) {
  Datum all{Datum::Array};
  std::optional<Datum> fault;
  auto add = [&](const Expression &item, auto &self) -> void {
    if (item.kind == Expression::ImpliedLoop) {
      if (auto own = runImpliedLoop(
              item, [&](const Expression &inner) { self(inner, self); }))
        fault = own;
      return;
    }
    Datum value = evaluate(item);
    if (value.kind == Datum::Section)
      fault =
          Datum::unsupported(item.place, "the size of this is not constant");
    llvm::append_range(all.elements, value.kind == Datum::Array
                                         ? ArrayRef(value.elements)
                                         : ArrayRef(value));
  };
  for (const Expression &item : list.operands)
    add(item, add);
  return fault.value_or(all);
}

/// Picks a variable's values out of the `DATA` statements that name it.
Datum Interpreter::evaluateData(const Variable &variable) {
  Datum unreadable = Datum::unsupported(variable.initializer->place,
                                        "this form of DATA is not supported");
  std::vector<std::string> targets;
  bool isKnown = true;
  auto add = [&](const Expression &item, auto &self) -> void {
    if (item.kind == Expression::ImpliedLoop) {
      isKnown &= !runImpliedLoop(
          item, [&](const Expression &inner) { self(inner, self); });
      return;
    }
    std::string key = getKey(item.text);
    const Variable *declared = findVariable(key);
    if (item.kind == Expression::Name &&
        (!declared || declared->dimensions.empty()))
      return targets.push_back(key);
    SmallVector<int64_t, 0> shape;
    auto elements =
        listElements(key, evaluateSubscripts(item, /*toRead=*/false), shape);
    isKnown &= elements.has_value();
    for (size_t i = 0; elements && i < elements->size(); ++i)
      targets.push_back(findElement(key, (*elements)[i]).value_or(""));
  };

  llvm::StringMap<Datum> values;
  for (ArrayRef<Expression> lists = variable.initializer->operands;
       !lists.empty(); lists = lists.drop_front(2)) {
    targets.clear();
    for (const Expression &item : lists[0].operands)
      add(item, add);
    Datum given = evaluateList(lists[1]);
    if (!isKnown || given.elements.size() != targets.size())
      return unreadable;
    for (auto [target, value] : llvm::zip(targets, given.elements))
      values[target] = value;
  }

  targets.clear();
  add({Expression::Name, variable.place, variable.name}, add);
  Datum all{Datum::Array};
  for (const std::string &target : targets)
    all.elements.push_back(
        values.contains(target)
            ? values[target]
            : Datum::unsupported(variable.place,
                                 "no DATA gives '" + target + "' a value"));
  return !isKnown                      ? unreadable
         : variable.dimensions.empty() ? all.elements.front()
                                       : all;
}
