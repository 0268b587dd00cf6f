//===- Formula.cpp - Prints rate coefficients as formulas -----------------===//

#include "Formula.h"

#include "chem/Dialect/Arithmetic.h"
#include "chem/Support/Numbers.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/ADT/TypeSwitch.h"

#include <cmath>

using namespace mlir;
using namespace chem;

std::string chem::formatLiteral(double value, Notation notation) {
  std::string text = formatNumber(value);
  if (notation != Notation::Fortran)
    return text;
  // Without `d`, Fortran reads an integer or a single-precision number.
  auto [digits, exponent] = StringRef(text).split('e');
  return (digits + (digits.contains('.') ? "d" : ".0d") +
          (exponent.empty() ? "0" : exponent))
      .str();
}

std::string chem::makeUnusedStem(StringRef stem, ArrayRef<std::string> names) {
  std::string prefix = stem.str();
  for (StringRef name : names)
    while (name.starts_with_insensitive(prefix))
      prefix += '_';
  return prefix;
}

static bool isLeaf(Operation *op) {
  return isa<EnvironmentOp, InputOp, HostCoefficientOp, ConcentrationOp>(op);
}

FormulaPrinter::FormulaPrinter(MechanismOp mechanism, ArrayRef<Value> roots,
                               Style chosenStyle, Speller spell)
    : FormulaPrinter(mechanism.getContext(), std::move(chosenStyle)) {
  DenseMap<Value, unsigned> useCounts;
  for (Value root : roots)
    ++useCounts[root];
  SmallVector<Operation *> needed;
  for (Operation &op : llvm::reverse(*mechanism.getBody())) {
    if (op.getNumResults() != 1 || !useCounts.contains(op.getResult(0)))
      continue;
    needed.push_back(&op);
    if (!isLeaf(&op))
      for (Value operand : op.getOperands())
        ++useCounts[operand];
  }

  for (Operation *op : llvm::reverse(needed)) {
    Value value = op->getResult(0);
    printedOps.insert(op->getName().getStringRef());
    if (isLeaf(op)) {
      texts[value] = {spell(op)};
      continue;
    }
    if (auto table = dyn_cast<TableOp>(op))
      tables.emplace_back(table, style.prefix + "table" +
                                     std::to_string(tables.size() + 1));
    Text text = print(op);
    while (text.text.size() > style.maxLength && defineLongestOperand(op))
      text = print(op);
    // Readers look for an Arrhenius law beside its reaction.
    bool isShared = useCounts[value] > 1 && !isa<ArrheniusOp>(op) &&
                    text.text.size() > style.maxRepeatedLength;
    texts[value] = std::move(text);
    if (isShared)
      define(value);
  }
}

void FormulaPrinter::define(Value value) {
  std::string name = style.prefix + std::to_string(definitions.size() + 1);
  definitions.push_back({value, name, std::move(texts[value].text)});
  texts[value] = {name};
}

bool FormulaPrinter::defineLongestOperand(Operation *op) {
  Value longest;
  // Only a text longer than any definition's name is worth one.
  size_t length = style.prefix.size() + 10;
  for (Value operand : op->getOperands()) {
    if (texts[operand].text.size() <= length)
      continue;
    longest = operand;
    length = texts[operand].text.size();
  }
  if (longest)
    define(longest);
  return longest != nullptr;
}

StringRef FormulaPrinter::pick(StringRef fortran, StringRef matlab,
                               StringRef plain) const {
  if (style.notation == Notation::Plain)
    return plain;
  return style.notation == Notation::Fortran ? fortran : matlab;
}

FormulaPrinter::Text FormulaPrinter::number(double value) const {
  return {formatLiteral(value, style.notation),
          std::signbit(value) ? Product : Atom};
}

FormulaPrinter::Text FormulaPrinter::infix(const Text &left, StringRef sign,
                                           const Text &right) const {
  using Operator = std::pair<StringRef, Precedence>;
  auto [spelling, precedence] =
      llvm::StringSwitch<Operator>(sign)
          .Case("|", {pick(" .OR. ", " | ", " or "), Or})
          .Case("&", {pick(" .AND. ", " & ", " and "), And})
          .Case("+", {" + ", Sum})
          .Case("-", {" - ", Sum})
          .Case("*", {pick("*", ".*", "*"), Product})
          .Case("/", {pick("/", "./", "/"), Product})
          .Case("^", {pick("**", ".^", "^"), Power})
          .Default({sign, Comparison});
  auto enclose = [](const Text &operand, bool isNeeded) {
    return isNeeded ? "(" + operand.text + ")" : operand.text;
  };
  // The notations disagree on how powers group, and Fortran forbids `a*-b`.
  return {enclose(left, left.precedence < precedence ||
                            (left.precedence == Power && precedence == Power)) +
              spelling.str() +
              enclose(right,
                      right.precedence <= precedence || right.text[0] == '-'),
          precedence};
}

FormulaPrinter::Text FormulaPrinter::negate(const Text &condition) const {
  return {pick(".NOT.", "~", "not ").str() + "(" + condition.text + ")", Not};
}

FormulaPrinter::Text FormulaPrinter::call(StringRef function,
                                          ArrayRef<Text> arguments) const {
  std::string text =
      style.notation == Notation::Fortran ? function.upper() : function.str();
  for (auto [index, argument] : llvm::enumerate(arguments))
    text += (index ? ", " : "(") + argument.text;
  return {text + ")"};
}

/// Folding has moved constants to the right, and whole powers are multiplied
/// out. This writes both as the law's description does.
FormulaPrinter::Text FormulaPrinter::printPartOfLaw(Operation *op) {
  if (!isa<arith::MulFOp, arith::AddFOp>(op))
    return print(op);
  Value x = op->getOperand(0), y = op->getOperand(1);
  bool isProduct = isa<arith::MulFOp>(op);
  auto square = x.getDefiningOp<arith::MulFOp>();
  if (isProduct && x == y)
    return infix(texts.at(y), "^", {"2"});
  if (isProduct && square && square.getLhs() == y && square.getRhs() == y)
    return infix(texts.at(y), "^", {"3"});
  if (getConstant(y))
    std::swap(x, y);
  return infix(texts.at(x), isProduct ? "*" : "+", texts.at(y));
}

FormulaPrinter::Text FormulaPrinter::printLaw(RateLaw law) {
  Block parts;
  auto builder = ImplicitLocOpBuilder(law.getLoc(), law.getContext());
  builder.setInsertionPointToEnd(&parts);
  Value result = law.expand(builder);
  for (Operation &op : parts) {
    Text text = printPartOfLaw(&op);
    texts[op.getResult(0)] = std::move(text);
  }
  Text whole = texts.at(result);
  for (Operation &op : parts)
    texts.erase(op.getResult(0));
  return whole;
}

std::string FormulaPrinter::formatFalloff(ArrayRef<StringRef> names) const {
  Block block;
  ImplicitLocOpBuilder builder(UnknownLoc::get(context), context);
  builder.setInsertionPointToEnd(&block);
  FormulaPrinter printer(context, style);
  for (StringRef name : names)
    printer.texts[block.addArgument(builder.getF64Type(), builder.getLoc())] = {
        name.str()};
  auto falloff =
      FalloffOp::create(builder, builder.getF64Type(), block.getArguments());
  return printer.printLaw(falloff).text;
}

FormulaPrinter::Text FormulaPrinter::printComparison(arith::CmpFOp op) const {
  using enum arith::CmpFPredicate;
  const Text &x = texts.at(op.getLhs()), &y = texts.at(op.getRhs());
  // The languages have the comparisons that fail on NaN; the rest, from UEQ on,
  // are their opposites.
  static constexpr arith::CmpFPredicate opposites[] = {
      ONE, OLE, OLT, OGE, OGT, OEQ, ORD, AlwaysFalse};
  arith::CmpFPredicate predicate = op.getPredicate();
  bool isOpposite = predicate >= UEQ;
  Text text;
  switch (isOpposite ? opposites[int(predicate) - int(UEQ)] : predicate) {
  case OEQ:
    text = infix(x, " == ", y);
    break;
  case OGT:
    text = infix(x, " > ", y);
    break;
  case OGE:
    text = infix(x, " >= ", y);
    break;
  case OLT:
    text = infix(x, " < ", y);
    break;
  case OLE:
    text = infix(x, " <= ", y);
    break;
  case ONE:
    text = infix(infix(x, " < ", y), "|", infix(x, " > ", y));
    break;
  case ORD:
    text = infix(infix(x, " < ", y), "|", infix(x, " >= ", y));
    break;
  default:
    text = {pick(".FALSE.", "false", "false").str()};
  }
  return isOpposite ? negate(text) : text;
}

FormulaPrinter::Text FormulaPrinter::print(Operation *op) {
  SmallVector<Text, 4> x;
  for (Value operand : op->getOperands())
    x.push_back(texts.at(operand));
  bool isFortran = style.notation == Notation::Fortran;
  // Fortran's FLOOR and CEILING give integers, which overflow.
  auto roundFrom = [&](StringRef comparison, StringRef sign) {
    Text whole = call("aint", x);
    return infix(
        whole, sign,
        call("merge", {number(1), number(0), infix(x[0], comparison, whole)}));
  };
#define CASE(OP, ...)                                                          \
  .Case([&]([[maybe_unused]] OP op) -> Text { return __VA_ARGS__; })
  // clang-format off
  return llvm::TypeSwitch<Operation *, Text>(op)
      CASE(AuxiliaryOp, x[0])
      CASE(FalloffOp, call("falloff", x))
      CASE(TableOp, call(tables.back().second, x))
      CASE(RateLaw, printLaw(op))
      CASE(arith::CmpFOp, printComparison(op))
      CASE(arith::ConstantFloatOp, number(op.value().convertToDouble()))
      CASE(arith::ConstantIntOp, {(op.value() ? pick(".TRUE.", "true", "true")
                                              : pick(".FALSE.", "false", "false")).str()})
      CASE(arith::AddFOp, infix(x[0], "+", x[1]))
      CASE(arith::SubFOp, infix(x[0], "-", x[1]))
      CASE(arith::MulFOp, infix(x[0], "*", x[1]))
      CASE(arith::DivFOp, infix(x[0], "/", x[1]))
      CASE(math::PowFOp, infix(x[0], "^", x[1]))
      CASE(arith::NegFOp, {x[0].precedence == Atom ? "-" + x[0].text : "-(" + x[0].text + ")",
                           Product})
      CASE(arith::AndIOp, infix(x[0], "&", x[1]))
      CASE(arith::OrIOp, infix(x[0], "|", x[1]))
      CASE(arith::XOrIOp, infix(infix(x[0], "|", x[1]), "&", negate(infix(x[0], "&", x[1]))))
      CASE(arith::SelectOp, isFortran ? call("merge", {x[1], x[2], x[0]})
                                      : call(pick("", "choose", "if"), x))
      CASE(arith::MinimumFOp, call("min", x))
      CASE(arith::MaximumFOp, call("max", x))
      CASE(math::AbsFOp, call("abs", x))
      CASE(math::TruncOp, call(pick("aint", "fix", "trunc"), x))
      CASE(math::RoundOp, call(pick("anint", "round", "round"), x))
      CASE(math::FloorOp, isFortran ? roundFrom(" < ", "-") : call("floor", x))
      CASE(math::CeilOp, isFortran ? roundFrom(" > ", "+") : call("ceil", x))
      // The other math ops are named as their functions are.
      .Default([&](Operation *op) { return call(op->getName().stripDialect(), x); });
  // clang-format on
#undef CASE
}
