//===- KppInitialization.cpp - What `#INLINE F90_INIT` sets ---------------===//

#include "KppInitialization.h"

#include "../Import/Fortran/Fortran.h"
#include "chem/Dialect/Notes.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SaveAndRestore.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;
using import::Expression;
using import::Statement;

namespace {
struct Number {
  /// NaN stands for what is not understood. A logical value is 0 or 1.
  double value = NAN;
  bool isInteger = false;
  /// KPP orders the species in its own way. This is an index that means the
  /// same in any order: `ind_X`, or the counter of a loop over all.
  bool isSpecies = false;
};

class Calculator {
public:
  Calculator(MechanismOp mechanism, bool onlyTolerances);
  KppInitialization run();

private:
  import::Block parse(HostCodeOp code);
  Number evaluate(const Expression &expression);
  Number evaluateName(StringRef name);
  Number evaluateCall(const Expression &call);
  Number evaluateChain(const Expression &chain);
  Number getElement(StringRef array, Number index);
  Tolerances *findTolerances(StringRef name);

  /// These return false if they do not understand the statement.
  bool assign(const Statement &statement);
  bool assignTolerances(const Statement &statement, Tolerances &tolerances);
  bool runLoop(const Statement &loop);
  bool runIf(const Statement &statement);
  void run(const import::Block &block);
  StringRef getText(const Statement &statement) const;
  bool namesTolerance(const Statement &statement) const;
  void warnOfSkipping(const Statement &statement);

  Layout layout;
  bool onlyTolerances, keepsOrder;
  /// KPP's `NVAR`.
  double variableCount;
  llvm::SourceMgr texts;
  import::Sources sources;
  import::Program program;

  KppInitialization result;
  /// KPP's own constants, and the counters of loops.
  llvm::StringMap<Number> known;
  /// The element that a whole array stands for in the present assignment.
  Number element;
  DenseSet<import::Place> warned;
  unsigned depth = 0;
  /// Keeps nested loops from running for ever.
  double passesLeft = 1e6;
};
} // namespace

Calculator::Calculator(MechanismOp mechanism, bool onlyTolerances)
    : layout(mechanism), onlyTolerances(onlyTolerances),
      keepsOrder(mechanism->hasAttr(notes::kppNoReorder)),
      variableCount(layout.integratedCount),
      sources(texts, *mechanism.getContext()) {
  auto factor = mechanism->getAttrOfType<FloatAttr>(notes::kppCfactor);
  known["CFACTOR"] = {factor ? factor.getValueAsDouble() : 1};
  known["NVAR"] = {variableCount, true};
  known["NSPEC"] = {double(layout.species.size()), true};
  for (auto [index, species] : llvm::enumerate(layout.species))
    known["IND_" + species.getName().upper()] = {double(index + 1), true, true};
}

//===----------------------------------------------------------------------===//
// Expressions
//===----------------------------------------------------------------------===//

Tolerances *Calculator::findTolerances(StringRef name) {
  return name.equals_insensitive("RTOL")   ? &result.rtol
         : name.equals_insensitive("ATOL") ? &result.atol
                                           : nullptr;
}

Number Calculator::getElement(StringRef array, Number index) {
  if (!(index.isSpecies || keepsOrder) ||
      !(index.value >= 1 && index.value <= double(layout.species.size())))
    return {};
  SpeciesOp species = layout.species[size_t(index.value) - 1];
  if (Tolerances *tolerances = findTolerances(array)) {
    auto found = tolerances->find(species);
    return {found == tolerances->end() ? NAN : found->second.value};
  }
  if (!array.equals_insensitive("C") && !array.equals_insensitive("VAR"))
    return {};
  FloatAttr initial = species.getInitialAttr();
  return {initial ? initial.getValueAsDouble() : 0};
}

Number Calculator::evaluateName(StringRef name) {
  if (std::optional<double> value = result.get(name))
    return {*value};
  if (auto found = known.find(name.upper()); found != known.end())
    return found->second;
  if (auto global = program.globals.find(name.upper());
      global != program.globals.end() && global->second.front().initializer) {
    const import::Variable &variable = global->second.front();
    // An initializer may name itself.
    known[name.upper()] = {};
    llvm::SaveAndRestore deeper(depth, depth + 1);
    double value = depth < 20 ? evaluate(*variable.initializer).value : NAN;
    bool isInteger = variable.type == import::Variable::Integer;
    return known[name.upper()] = {isInteger ? std::trunc(value) : value,
                                  isInteger};
  }
  return getElement(name, element);
}

Number Calculator::evaluateCall(const Expression &call) {
  if (call.operands.empty())
    return {};
  const Expression &first = call.operands[0];
  std::string name = StringRef(call.text).upper();
  if (name == "SIZE" && findTolerances(first.text))
    return {variableCount, true};
  if (first.kind == Expression::Range)
    return first.operands.empty() || evaluate(first.operands[0]).value == 1
               ? getElement(name, element)
               : Number();

  Number x = evaluate(first);
  if (name == "MIN" || name == "MAX") {
    for (const Expression &operand : llvm::drop_begin(call.operands)) {
      Number y = evaluate(operand);
      if (std::isnan(y.value))
        return {};
      x = {name == "MIN" ? std::min(x.value, y.value)
                         : std::max(x.value, y.value),
           x.isInteger && y.isInteger};
    }
    return x;
  }
  return llvm::StringSwitch<Number>(name)
      .Cases({"DBLE", "REAL"}, {x.value})
      .Case("ABS", {std::abs(x.value), x.isInteger})
      .Case("SQRT", {std::sqrt(x.value)})
      .Default(getElement(name, x));
}

Number Calculator::evaluateChain(const Expression &chain) {
  Number left = evaluate(chain.operands[0]);
  for (auto [op, operand] :
       llvm::zip(chain.operators, llvm::drop_begin(chain.operands))) {
    Number right = evaluate(operand);
    double x = left.value, y = right.value;
    // Which species comes before which is for KPP to say.
    bool needsOrder =
        !keepsOrder && (left.isSpecies || right.isSpecies) &&
        !(left.isSpecies && right.isSpecies && (op == "==" || op == "!="));
    if (std::isnan(x) || std::isnan(y) || needsOrder)
      return {};
    double value = llvm::StringSwitch<double>(op)
                       .Case("+", x + y)
                       .Case("-", x - y)
                       .Case("*", x * y)
                       .Case("/", x / y)
                       .Case("**", std::pow(x, y))
                       .Case("==", x == y)
                       .Case("!=", x != y)
                       .Case("<", x < y)
                       .Case("<=", x <= y)
                       .Case(">", x > y)
                       .Case(">=", x >= y)
                       .Case("and", x != 0 && y != 0)
                       .Case("or", x != 0 || y != 0)
                       .Default(NAN);
    bool isInteger = left.isInteger && right.isInteger;
    left = {isInteger ? std::trunc(value) : value, isInteger};
  }
  return left;
}

Number Calculator::evaluate(const Expression &expression) {
  switch (expression.kind) {
  case Expression::Real:
  case Expression::Integer:
  case Expression::Logical:
    return {expression.number, expression.kind == Expression::Integer};
  case Expression::Name:
    return evaluateName(expression.text);
  case Expression::Call:
    return evaluateCall(expression);
  case Expression::Chain:
    return evaluateChain(expression);
  case Expression::Unary: {
    Number x = evaluate(expression.operands[0]);
    return {expression.text == "-" ? -x.value : 1 - x.value, x.isInteger};
  }
  default:
    return {};
  }
}

//===----------------------------------------------------------------------===//
// Statements
//===----------------------------------------------------------------------===//

bool Calculator::assignTolerances(const Statement &statement,
                                  Tolerances &tolerances) {
  const Expression &target = statement.expressions[0],
                   &source = statement.expressions[1];
  Number first{1}, last{variableCount};
  if (target.kind == Expression::Call) {
    if (target.operands.size() != 1)
      return false;
    const Expression &subscript = target.operands[0];
    if (subscript.kind != Expression::Range) {
      first = last = evaluate(subscript);
    } else if (!subscript.operands.empty()) {
      first = {evaluate(subscript.operands[0]).value};
      last = {evaluate(subscript.operands[1]).value};
    }
  }
  if (!(first.value >= 1 && last.value >= first.value))
    return false;
  last.value = std::min(last.value, variableCount);
  bool isList = source.kind == Expression::List;
  if (isList && double(source.operands.size()) != last.value - first.value + 1)
    return false;
  bool areSpeciesKnown =
      keepsOrder || first.isSpecies ||
      (first.value == 1 && last.value == variableCount && !isList);

  SmallVector<double> values;
  for (double index = first.value; index <= last.value; ++index) {
    llvm::SaveAndRestore each(element, {index, true, areSpeciesKnown});
    values.push_back(
        evaluate(isList ? source.operands[values.size()] : source).value);
    if (!std::isfinite(values.back()))
      return false;
  }
  passesLeft -= (areSpeciesKnown ? double(values.size()) : variableCount) / 100;
  Location loc = sources.getLoc(statement.place);
  if (areSpeciesKnown || values.empty()) {
    for (auto [offset, value] : llvm::enumerate(values))
      tolerances.insert_or_assign(
          layout.species[size_t(first.value) - 1 + offset],
          Tolerance{value, loc});
    return true;
  }

  if (warned.insert(statement.place).second)
    emitWarning(loc) << "only KPP knows which species these numbers stand for, "
                        "so no species gets a looser "
                     << target.text << " than this";
  Tolerance least{*llvm::min_element(values), loc, /*onlyTightens=*/true};
  for (SpeciesOp species :
       ArrayRef(layout.species).take_front(layout.integratedCount)) {
    Tolerance &own = tolerances.try_emplace(species, least).first->second;
    if (least.value < own.value)
      own = {least.value, loc, own.onlyTightens};
  }
  return true;
}

bool Calculator::assign(const Statement &statement) {
  const Expression &target = statement.expressions[0];
  if (target.kind != Expression::Name && target.kind != Expression::Call)
    return false;
  if (Tolerances *tolerances = findTolerances(target.text))
    return assignTolerances(statement, *tolerances);
  double value = evaluate(statement.expressions[1]).value;
  if (target.kind != Expression::Name || !std::isfinite(value))
    return false;
  result.variables[StringRef(target.text).upper()] = value;
  return true;
}

bool Calculator::runLoop(const Statement &loop) {
  ArrayRef<Expression> parts = loop.expressions;
  double first = evaluate(parts[1]).value, last = evaluate(parts[2]).value,
         step = parts.size() == 4 ? evaluate(parts[3]).value : 1;
  double passes = std::floor((last - first) / step) + 1;
  if (!(std::max(passes, 1.0) <= passesLeft))
    return false;
  passesLeft -= std::max(passes, 1.0);
  bool coversAll = std::abs(step) == 1 && std::min(first, last) == 1 &&
                   std::max(first, last) >= variableCount;
  std::string counter = StringRef(parts[0].text).upper();
  result.variables.erase(counter);
  for (double pass = 0; pass < passes && passesLeft >= 0; ++pass) {
    known[counter] = {first + pass * step, true, coversAll};
    run(loop.blocks[0]);
  }
  known.erase(counter);
  return passesLeft >= 0;
}

bool Calculator::runIf(const Statement &statement) {
  for (auto [index, block] : llvm::enumerate(statement.blocks)) {
    double isTaken = index < statement.expressions.size()
                         ? evaluate(statement.expressions[index]).value
                         : 1;
    if (std::isnan(isTaken))
      return false;
    if (isTaken != 0) {
      run(block);
      break;
    }
  }
  return true;
}

/// The statement as it is written, up to the end of its first line.
StringRef Calculator::getText(const Statement &statement) const {
  StringRef text = texts
                       .getMemoryBuffer(texts.FindBufferContainingLoc(
                           SMLoc::getFromPointer(statement.place)))
                       ->getBuffer();
  size_t offset = statement.place - text.data();
  return text
      .slice(text.take_front(offset).find_last_of("\n;") + 1,
             text.find_first_of("\n;!", offset))
      .trim();
}

bool Calculator::namesTolerance(const Statement &statement) const {
  StringRef text = getText(statement);
  return text.contains_insensitive("RTOL") ||
         text.contains_insensitive("ATOL") ||
         llvm::any_of(statement.blocks, [&](const import::Block &block) {
           return llvm::any_of(block, [&](const Statement &inner) {
             return namesTolerance(inner);
           });
         });
}

void Calculator::warnOfSkipping(const Statement &statement) {
  if (warned.insert(statement.place).second &&
      (!onlyTolerances || namesTolerance(statement)))
    sources.warning(statement.place)
        << "the box model does not run '" << getText(statement) << "'";
}

void Calculator::run(const import::Block &block) {
  for (const Statement &statement : block)
    if (!(statement.kind == Statement::Assign && assign(statement)) &&
        !(statement.kind == Statement::Loop && runLoop(statement)) &&
        !(statement.kind == Statement::If && runIf(statement)))
      warnOfSkipping(statement);
}

import::Block Calculator::parse(HostCodeOp code) {
  // The code begins at the end of its op's line, and keeps its line numbers.
  auto loc = code.getLoc()->findInstanceOf<FileLineColLoc>();
  std::string text(loc ? std::max(loc.getLine(), 1U) - 1 : 0, '\n');
  text += code.getCode();
  // The parser knows no range with one bound. These are the whole array.
  llvm::Regex whole(R"(TOL *\(( *1 *: *| *: *NVAR *)\))",
                    llvm::Regex::IgnoreCase);
  SmallVector<StringRef> parts;
  for (StringRef rest = text; whole.match(rest, &parts);
       rest = rest.substr(parts[0].end() - rest.begin()))
    text.replace(parts[1].data() - text.data(), parts[1].size(),
                 std::string(parts[1].size() - 1, ' ') + ":");

  unsigned id = texts.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(
          text, loc ? loc.getFilename().getValue() : code.getPlace()),
      SMLoc());
  // The mechanism is sound without this code, so its faults end no run.
  std::vector<std::pair<Location, std::string>> faults;
  import::Block block;
  {
    ScopedDiagnosticHandler keep(code.getContext(), [&](Diagnostic &fault) {
      faults.emplace_back(fault.getLocation(), fault.str());
    });
    block = import::fortran::parse(texts.getMemoryBuffer(id)->getBuffer(),
                                   sources, program);
  }
  if (!onlyTolerances && code.getPlace() == "F90_INIT")
    for (auto &[place, message] : faults)
      emitWarning(place, message);
  return block;
}

KppInitialization Calculator::run() {
  for (auto code : layout.mechanism.getOps<HostCodeOp>())
    if (code.getPlace() == "F90_GLOBAL")
      (void)parse(code);
  for (auto code : layout.mechanism.getOps<HostCodeOp>())
    if (code.getPlace() == "F90_INIT")
      run(parse(code));
  return std::move(result);
}

KppInitialization box::runKppInitialization(MechanismOp mechanism,
                                            bool onlyTolerances) {
  return Calculator(mechanism, onlyTolerances).run();
}
