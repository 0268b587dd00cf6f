//===- Syntax.cpp - Custom directives of the textual form -----------------===//

#include "Syntax.h"

#include "chem/Dialect/ChemOps.h"
#include "chem/Support/Numbers.h"

#include <cmath>

using namespace mlir;
using namespace chem;

LogicalResult
syntax::checkVersion(int64_t version,
                     function_ref<InFlightDiagnostic()> emitError) {
  if (version >= 1 && version <= MechanismOp::formatVersion)
    return success();
  return emitError() << "has format version " << version
                     << ", but this release of Chem reads versions 1 to "
                     << MechanismOp::formatVersion;
}

ParseResult syntax::parseVersion(OpAsmParser &parser, IntegerAttr &version) {
  SMLoc loc = parser.getCurrentLocation();
  int32_t number = 0;
  if (parser.parseInteger(number))
    return failure();
  version = parser.getBuilder().getI32IntegerAttr(number);
  return checkVersion(number, [&] { return parser.emitError(loc); });
}

void syntax::printVersion(OpAsmPrinter &printer, Operation *,
                          IntegerAttr version) {
  printer << version.getInt();
}

//===----------------------------------------------------------------------===//
// Numbers
//===----------------------------------------------------------------------===//

/// MLIR's own `parseFloat` refuses `2`.
static ParseResult parseReal(OpAsmParser &parser, double &value) {
  bool negative = succeeded(parser.parseOptionalMinus());
  APInt integer;
  if (OptionalParseResult result = parser.parseOptionalDecimalInteger(integer);
      result.has_value()) {
    if (failed(*result))
      return failure();
    APFloat real(0.0);
    real.convertFromAPInt(integer, /*IsSigned=*/true,
                          APFloat::rmNearestTiesToEven);
    value = real.convertToDouble();
    SMLoc loc = parser.getCurrentLocation();
    if (succeeded(parser.parseOptionalKeyword("e")) ||
        succeeded(parser.parseOptionalKeyword("E")))
      return parser.emitError(loc, "a number with an exponent needs a decimal "
                                   "point, as in 3.0e-12");
  } else if (parser.parseFloat(value)) {
    return failure();
  }
  value = negative ? -value : value;
  return success();
}

static void printReal(OpAsmPrinter &printer, double value) {
  std::string text = formatNumber(value);
  if (size_t exponent = text.find('e');
      exponent != std::string::npos && text.find('.') == std::string::npos)
    text.insert(exponent, ".0");
  printer << text;
}

ParseResult syntax::parseNumber(OpAsmParser &parser, FloatAttr &number) {
  double value = 0;
  if (parseReal(parser, value))
    return failure();
  number = parser.getBuilder().getF64FloatAttr(value);
  return success();
}

void syntax::printNumber(OpAsmPrinter &printer, Operation *, FloatAttr number) {
  printReal(printer, number.getValueAsDouble());
}

ParseResult syntax::parseNumbers(OpAsmParser &parser,
                                 DenseF64ArrayAttr &numbers) {
  SmallVector<double> values;
  if (parser.parseCommaSeparatedList(OpAsmParser::Delimiter::Square, [&] {
        return parseReal(parser, values.emplace_back());
      }))
    return failure();
  numbers = parser.getBuilder().getDenseF64ArrayAttr(values);
  return success();
}

void syntax::printNumbers(OpAsmPrinter &printer, Operation *,
                          DenseF64ArrayAttr numbers) {
  printer << '[';
  llvm::interleaveComma(numbers.asArrayRef(), printer,
                        [&](double value) { printReal(printer, value); });
  printer << ']';
}

ParseResult syntax::parseKind(OpAsmParser &parser, SpeciesKindAttr &kind) {
  SMLoc loc = parser.getCurrentLocation();
  StringRef word = "variable";
  (void)parser.parseOptionalKeyword(&word);
  std::optional<SpeciesKind> value = symbolizeSpeciesKind(word);
  if (!value)
    return parser.emitError(loc, "expected a name in quotes, or 'variable', "
                                 "'counting', 'fixed' or 'unused'");
  kind = SpeciesKindAttr::get(parser.getContext(), *value);
  return success();
}

void syntax::printKind(OpAsmPrinter &printer, Operation *,
                       SpeciesKindAttr kind) {
  if (kind && kind.getValue() != SpeciesKind::Variable)
    printer << stringifySpeciesKind(kind.getValue()) << ' ';
}

ParseResult syntax::parseComposition(OpAsmParser &parser,
                                     DictionaryAttr &atoms) {
  NamedAttrList counts;
  auto parseAtom = [&]() -> ParseResult {
    SMLoc loc = parser.getCurrentLocation();
    std::string element;
    FloatAttr count;
    if (parser.parseKeywordOrString(&element) || parser.parseEqual() ||
        parseNumber(parser, count))
      return failure();
    if (element.empty())
      return parser.emitError(loc, "an element needs a name");
    if (counts.set(element, count))
      return parser.emitError(loc) << "element '" << element << "' is repeated";
    return success();
  };
  if (parser.parseCommaSeparatedList(OpAsmParser::Delimiter::Braces, parseAtom))
    return failure();
  atoms = counts.getDictionary(parser.getContext());
  return success();
}

void syntax::printComposition(OpAsmPrinter &printer, Operation *op,
                              DictionaryAttr atoms) {
  printer << '{';
  llvm::interleaveComma(atoms, printer, [&](NamedAttribute atom) {
    printer.printKeywordOrString(atom.getName());
    printer << " = ";
    printNumber(printer, op, cast<FloatAttr>(atom.getValue()));
  });
  printer << '}';
}

ParseResult syntax::parseArrheniusTerms(OpAsmParser &parser, FloatAttr &b,
                                        FloatAttr &c, FloatAttr &t0) {
  while (succeeded(parser.parseOptionalComma())) {
    SMLoc loc = parser.getCurrentLocation();
    StringRef name;
    if (parser.parseOptionalKeyword(&name, {"b", "c", "t0"}))
      return parser.emitError(loc, "expected 'b', 'c' or 't0'");
    FloatAttr &term = name == "b" ? b : name == "c" ? c : t0;
    if (term)
      return parser.emitError(loc) << "'" << name << "' is given twice";
    if (parser.parseEqual() || parseNumber(parser, term))
      return failure();
  }
  return success();
}

void syntax::printArrheniusTerms(OpAsmPrinter &printer, Operation *op,
                                 FloatAttr b, FloatAttr c, FloatAttr t0) {
  auto printTerm = [&](StringRef name, FloatAttr term, double byDefault) {
    if (!term || term.getValue().isExactlyValue(byDefault))
      return;
    printer << ", " << name << " = ";
    printNumber(printer, op, term);
  };
  printTerm("b", b, 0);
  printTerm("c", c, 0);
  printTerm("t0", t0, 300);
}

//===----------------------------------------------------------------------===//
// Equations
//===----------------------------------------------------------------------===//

ParseResult syntax::parseLabel(OpAsmParser &parser, StringAttr &label) {
  std::string text;
  if (succeeded(parser.parseOptionalString(&text)))
    label = parser.getBuilder().getStringAttr(text);
  return success();
}

void syntax::printLabel(OpAsmPrinter &printer, Operation *, StringAttr label) {
  if (label)
    printer << label << ' ';
}

/// Parses one side of an equation. `hv` is allowed where `light` is given.
static ParseResult parseSide(OpAsmParser &parser, syntax::Operands &species,
                             DenseF64ArrayAttr &coefficients, UnitAttr *light) {
  SmallVector<double> values;
  auto parseTerm = [&](double sign) -> ParseResult {
    if (light && sign > 0 && succeeded(parser.parseOptionalKeyword("hv"))) {
      *light = parser.getBuilder().getUnitAttr();
      return success();
    }
    double &value = values.emplace_back(1);
    OptionalParseResult bare =
        parser.parseOptionalOperand(species.emplace_back());
    if (bare.has_value()
            ? failed(*bare)
            : parseReal(parser, value) || parser.parseOperand(species.back()))
      return failure();
    value *= sign;
    return success();
  };

  if (failed(parser.parseOptionalKeyword("none"))) {
    bool negative = succeeded(parser.parseOptionalMinus());
    do {
      if (parseTerm(negative ? -1 : 1))
        return failure();
      negative = succeeded(parser.parseOptionalMinus());
    } while (negative || succeeded(parser.parseOptionalPlus()));
  }
  coefficients = parser.getBuilder().getDenseF64ArrayAttr(values);
  return success();
}

static void printSide(OpAsmPrinter &printer, ValueRange species,
                      ArrayRef<double> coefficients, bool light) {
  for (auto [index, value, coefficient] :
       llvm::enumerate(species, coefficients)) {
    if (std::signbit(coefficient))
      printer << (index ? " - " : "-");
    else if (index)
      printer << " + ";
    if (std::abs(coefficient) != 1) {
      printReal(printer, std::abs(coefficient));
      printer << ' ';
    }
    printer << value;
  }
  if (species.empty())
    printer << (light ? "hv" : "none");
  else if (light)
    printer << " + hv";
}

ParseResult syntax::parseReactants(OpAsmParser &parser, Operands &species,
                                   DenseF64ArrayAttr &orders, UnitAttr &light) {
  return parseSide(parser, species, orders, &light);
}

void syntax::printReactants(OpAsmPrinter &printer, Operation *,
                            ValueRange species, DenseF64ArrayAttr orders,
                            UnitAttr light) {
  printSide(printer, species, orders, light != nullptr);
}

ParseResult syntax::parseProducts(OpAsmParser &parser, Operands &species,
                                  DenseF64ArrayAttr &yields) {
  return parseSide(parser, species, yields, /*light=*/nullptr);
}

void syntax::printProducts(OpAsmPrinter &printer, Operation *,
                           ValueRange species, DenseF64ArrayAttr yields) {
  printSide(printer, species, yields, /*light=*/false);
}

//===----------------------------------------------------------------------===//
// Rows of a factorisation
//===----------------------------------------------------------------------===//

ParseResult syntax::parseUnknown(OpAsmParser &parser,
                                 OpAsmParser::UnresolvedOperand &unknown,
                                 Type &type) {
  type = SpeciesType::get(parser.getContext());
  if (parser.parseOperand(unknown))
    return failure();
  return parser.parseOptionalColon() ? ParseResult(success())
                                     : parser.parseType(type);
}

void syntax::printUnknown(OpAsmPrinter &printer, Operation *, Value unknown,
                          Type type) {
  printer << unknown;
  if (!isa<SpeciesType>(type))
    printer << " : " << type;
}

ParseResult syntax::parseUnknowns(OpAsmParser &parser, Operands &unknowns,
                                  SmallVectorImpl<Type> &types) {
  return parser.parseCommaSeparatedList([&] {
    return parseUnknown(parser, unknowns.emplace_back(), types.emplace_back());
  });
}

void syntax::printUnknowns(OpAsmPrinter &printer, Operation *op,
                           ValueRange unknowns, TypeRange) {
  llvm::interleaveComma(unknowns, printer, [&](Value unknown) {
    printUnknown(printer, op, unknown, unknown.getType());
  });
}
