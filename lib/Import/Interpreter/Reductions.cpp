//===- Reductions.cpp - Fortran's functions of whole arrays ---------------===//

#include "Interpreter.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

/// `name` is `sum`, `product`, `maxval`, `minval`, `any` or `all`.
Datum Interpreter::reduce(const Expression &call, StringRef name,
                          const Datum &array) {
  Place place = call.place;
  auto combine = [&](const Datum &x, const Datum &y) {
    if (name.ends_with("val"))
      return *callIntrinsic({Expression::Call, place, name.take_front(3).str()},
                            {x, y});
    return applyBinary(name == "sum"       ? "+"
                       : name == "product" ? "*"
                       : name == "any"     ? "or"
                                           : "and",
                       x, y, place);
  };
  constexpr double huge = std::numeric_limits<double>::max();
  Datum ofNone =
      name.starts_with("a") ? Datum{Datum::Logical, makeLogical(name == "all")}
      : name.ends_with("val")
          ? Datum::real(builder.real(name == "maxval" ? -huge : huge))
          : makeInteger(name == "product");
  if (ofNone.isNumber() && !array.elements.empty() &&
      array.elements[0].isNumber())
    ofNone.kind = array.elements[0].kind;
  auto isLongerThan = [&](size_t count) {
    return applyBinary(">", Datum::real(array.value), makeInteger(count),
                       place);
  };

  std::optional<Datum> result;
  for (auto [index, element] : llvm::enumerate(array.elements)) {
    Datum term = array.kind == Datum::Section
                     ? select(isLongerThan(index), element, ofNone, place)
                     : element;
    result = result ? combine(*result, term) : term;
  }
  // A section that goes beyond its array has no value.
  if (result && result->isNumber() && array.kind == Datum::Section)
    return select(isLongerThan(array.elements.size()),
                  {result->kind, builder.real(NAN)}, *result, place);
  return result.value_or(ofNone);
}

Datum Interpreter::reshape(const Expression &call, const Datum &array,
                           const Datum &shape) {
  Datum result = array;
  result.shape.clear();
  double size = 1;
  for (const Datum &extent : shape.elements) {
    result.shape.push_back(getInteger(extent).value_or(-1));
    size *= result.shape.back() < 0 ? NAN : double(result.shape.back());
  }
  if (array.kind != Datum::Array || shape.kind != Datum::Array ||
      !(size <= double(array.elements.size())))
    return Datum::unsupported(call.place, "this shape is not constant, or "
                                          "needs more elements than are given");
  result.elements.resize(size_t(size));
  if (result.shape.size() == 1)
    result.shape.clear();
  return result;
}

/// Returns nothing if `name`, in lower case, is no such function.
std::optional<Datum>
Interpreter::callArrayIntrinsic(const Expression &call, StringRef name,
                                ArrayRef<Datum> arguments) {
  bool isBasic = arguments.size() == 1 && (name == "sum" || name == "size");
  if (arguments.empty() || (program.isBasic && !isBasic))
    return std::nullopt;
  bool isReduction =
      arguments.size() == 1 &&
      llvm::is_contained({"sum", "product", "maxval", "minval", "any", "all"},
                         name);
  bool isOther =
      arguments.size() == 1
          ? name == "size" || name == "shape"
          : arguments.size() == 2 &&
                llvm::is_contained({"size", "reshape", "dot_product"}, name);
  const Datum &array = arguments[0];
  if (!isReduction && !isOther)
    return std::nullopt;
  if (array.isFault() || arguments.back().isFault())
    return array.isFault() ? array : arguments.back();
  if (!array.isArray()) {
    // A host's array may have such a name.
    if (name != "sum")
      return std::nullopt;
    return Datum::unsupported(call.place,
                              "the size of this array is not known");
  }

  if (isReduction)
    return reduce(call, name, array);
  if (name == "dot_product") {
    Datum terms = applyToElements("*", array, arguments[1], call.place);
    return terms.isFault() ? terms : reduce(call, "sum", terms);
  }
  if (name == "reshape")
    return reshape(call, array, arguments[1]);
  Datum size = array.kind == Datum::Section
                   ? Datum{Datum::Integer, array.value}
                   : makeInteger(array.elements.size());
  Datum extents{Datum::Array};
  for (int64_t extent : array.shape)
    extents.elements.push_back(makeInteger(extent));
  if (array.shape.empty())
    extents.elements.push_back(size);
  if (arguments.size() == 1)
    return name == "size" ? size : extents;
  size_t axis = getInteger(arguments[1]).value_or(0) - 1;
  return axis < extents.elements.size()
             ? extents.elements[axis]
             : Datum::unsupported(call.place, "the array has no such axis");
}
