//===- ReadKppRun.cpp - The run that KPP's own driver would make ----------===//
//
// A KPP model sets TSTART, TEND, DT and TEMP in an `#INLINE F90_INIT` block,
// which the mechanism keeps as host code.
//
//===----------------------------------------------------------------------===//

#include "chem/Run/Box/Scenario.h"
#include "chem/Support/Numbers.h"

#include "llvm/Support/Regex.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

namespace {
/// Evaluates the four operations on numbers and on names that have been set.
class Calculator {
public:
  /// Returns false, and changes nothing, unless it understands the statement.
  bool assign(StringRef statement);
  std::optional<double> get(StringRef name) const {
    auto found = variables.find(name.upper());
    return found == variables.end() ? std::nullopt
                                    : std::optional(found->second);
  }

private:
  /// NaN stands for what is not understood.
  struct Number {
    double value = NAN;
    bool isInteger = false;
  };
  bool accept(StringRef symbol) {
    rest = rest.ltrim();
    return rest.consume_front(symbol);
  }
  Number readSum(unsigned depth);
  Number readProduct(unsigned depth);
  Number readFactor(unsigned depth);

  llvm::StringMap<double> variables;
  StringRef rest;
  llvm::Regex literal{"^([0-9]+\\.?[0-9]*|\\.[0-9]+)([ED][-+]?[0-9]+)?"};
};
} // namespace

static bool isNamePart(char c) { return llvm::isAlnum(c) || c == '_'; }

Calculator::Number Calculator::readFactor(unsigned depth) {
  if (depth > 64)
    return {};
  if (accept("(")) {
    Number inner = readSum(depth + 1);
    return accept(")") ? inner : Number();
  }
  if (accept("-")) {
    Number negated = readFactor(depth + 1);
    return {-negated.value, negated.isInteger};
  }
  if (SmallVector<StringRef> match; literal.match(rest, &match)) {
    rest = rest.drop_front(match[0].size());
    rest.consume_front("_DP");
    return {parseNumber(match[0]).value_or(NAN),
            llvm::all_of(match[0], llvm::isDigit)};
  }
  StringRef name = rest.take_while(isNamePart);
  rest = rest.drop_front(name.size());
  return {get(name).value_or(NAN)};
}

Calculator::Number Calculator::readProduct(unsigned depth) {
  Number result = readFactor(depth);
  for (bool divides; (divides = accept("/")) || accept("*");) {
    Number next = readFactor(depth);
    result = {divides ? result.value / next.value : result.value * next.value,
              result.isInteger && next.isInteger};
    if (result.isInteger)
      result.value = std::trunc(result.value);
  }
  return result;
}

Calculator::Number Calculator::readSum(unsigned depth) {
  Number result = readProduct(depth);
  for (bool subtracts; (subtracts = accept("-")) || accept("+");) {
    Number next = readProduct(depth);
    result = {result.value + (subtracts ? -next.value : next.value),
              result.isInteger && next.isInteger};
  }
  return result;
}

bool Calculator::assign(StringRef statement) {
  std::string text = statement.upper();
  StringRef name;
  std::tie(name, rest) = StringRef(text).split('=');
  name = name.trim();
  double value = readSum(0).value;
  if (!llvm::all_of(name, isNamePart) || !rest.trim().empty() ||
      !std::isfinite(value))
    return false;
  variables[name] = value;
  return true;
}

static void runInitialization(Scenario &scenario, Calculator &calculator) {
  for (auto block : scenario.mechanism.getOps<HostCodeOp>()) {
    if (block.getPlace() != "F90_INIT")
      continue;
    scenario.loc = block.getLoc();
    for (StringRef line : llvm::split(block.getCode(), '\n'))
      for (StringRef statement : llvm::split(line.split('!').first, ';'))
        if (!statement.trim().empty() && !calculator.assign(statement))
          emitWarning(block.getLoc())
              << "the box model does not run '" << statement.trim() << "'";
  }
}

LogicalResult box::readKppRun(Scenario &scenario) {
  Calculator calculator;
  runInitialization(scenario, calculator);
  scenario.begin = calculator.get("TSTART").value_or(0);
  if (std::optional<double> end = calculator.get("TEND"))
    scenario.duration = *end - scenario.begin;
  scenario.interval = calculator.get("DT");
  std::optional<double> temperature = calculator.get("TEMP");
  if (scenario.duration.value_or(1) <= 0 ||
      scenario.interval.value_or(1) <= 0 || temperature.value_or(1) <= 0)
    return emitError(scenario.loc,
                     "TEND must be after TSTART, and DT and TEMP above 0");
  if (temperature)
    scenario.temperature = Signal::getConstant(*temperature);

  Names names(scenario);
  for (auto &[input, name] : names.inputNames) {
    if (StringRef(name).equals_insensitive("SUN"))
      scenario.inputs[input] = {.kind = Signal::KppSun, .values = {0}};
    else if (std::optional<double> value = calculator.get(name))
      scenario.inputs[input] = Signal::getConstant(*value);
  }
  return success();
}
