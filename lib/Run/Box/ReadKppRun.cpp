//===- ReadKppRun.cpp - The run that KPP's own driver would make ----------===//
//
// A KPP model sets TSTART, TEND, DT and TEMP in an `#INLINE F90_INIT` block,
// which the mechanism keeps as host code.
//
//===----------------------------------------------------------------------===//

#include "../../Import/Common/Expression.h"
#include "chem/Run/Box/Scenario.h"

#include "llvm/ADT/StringSwitch.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

namespace {
/// Evaluates arithmetic on numbers and on names that have been set.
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
  Number evaluate(const import::Expression &expression) const;

  llvm::StringMap<double> variables;
};
} // namespace

Calculator::Number
Calculator::evaluate(const import::Expression &expression) const {
  using import::Expression;
  if (expression.kind == Expression::Real ||
      expression.kind == Expression::Integer)
    return {expression.number, expression.kind == Expression::Integer};
  if (expression.kind == Expression::Name)
    return {get(expression.text).value_or(NAN)};
  bool isNegation =
      expression.kind == Expression::Unary && expression.text == "-";
  if (expression.kind != Expression::Chain && !isNegation)
    return {};

  auto [x, isInteger] = evaluate(expression.operands[0]);
  for (auto [op, operand] :
       llvm::zip(expression.operators, llvm::drop_begin(expression.operands))) {
    auto [y, isWhole] = evaluate(operand);
    // pow gives 1 for some NaNs.
    if (std::isnan(x) || std::isnan(y))
      return {};
    x = llvm::StringSwitch<double>(op)
            .Case("+", x + y)
            .Case("-", x - y)
            .Case("*", x * y)
            .Case("/", x / y)
            .Case("**", std::pow(x, y))
            .Default(NAN);
    isInteger &= isWhole;
    x = isInteger ? std::trunc(x) : x;
  }
  return {isNegation ? -x : x, isInteger};
}

bool Calculator::assign(StringRef statement) {
  import::Snippet text(statement);
  import::ExpressionParser parser(text, import::Language::Fortran);
  StringRef name = parser.takeName();
  std::optional<import::Expression> expression =
      parser.consume("=") ? parser.parseToEnd() : std::nullopt;
  double value = expression ? evaluate(*expression).value : NAN;
  if (name.empty() || !std::isfinite(value))
    return false;
  variables[name.upper()] = value;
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
