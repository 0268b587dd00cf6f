//===- Table.cpp - Tables of reactions, in Markdown and CSV ---------------===//

#include "Table.h"
#include "../Formula.h"

#include "chem/Analysis/Layout.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace mlir;
using namespace chem;

//===----------------------------------------------------------------------===//
// Conditions
//===----------------------------------------------------------------------===//

namespace {
/// Where each name that `--at` takes puts its value.
struct ConditionNames {
  ConditionNames(MechanismOp mechanism, Conditions &cell);

  std::vector<std::string> names;
  std::vector<std::function<void(double)>> setters;
};
} // namespace

ConditionNames::ConditionNames(MechanismOp mechanism, Conditions &cell) {
  auto add = [&](const Twine &name, std::function<void(double)> set) {
    names.push_back(name.str());
    setters.push_back(std::move(set));
  };
  add("temperature", [&cell](double x) { cell.temperature = x; });
  add("pressure", [&cell](double x) { cell.pressure = x; });
  add("air", [&cell](double x) { cell.air = x; });
  add("zenith", [&cell](double x) { cell.zenith = x; });
  for (auto op : mechanism.getOps<InputOp>())
    add("INPUT." + op.getName(),
        [&cell, name = op.getName()](double x) { cell.inputs[name] = x; });
  for (auto op : mechanism.getOps<SpeciesOp>())
    if (!op.getRule())
      add("CONC." + op.getName(), [&cell, name = op.getName()](double x) {
        cell.concentrations[name] = x;
      });
  for (auto op : mechanism.getOps<HostCoefficientOp>())
    add("K." + Twine(op.getReaction()),
        [&cell, n = op.getReaction()](double x) {
          cell.hostCoefficients[n] = x;
        });
}

llvm::Expected<TableColumn> chem::parseTableColumn(StringRef text,
                                                   MechanismOp mechanism) {
  Conditions cell;
  cell.temperature = 298.15;
  cell.pressure = 101325;
  ConditionNames known(mechanism, cell);
  std::string others;
  // A name may hold commas, but a number cannot.
  while (!text.empty()) {
    auto [left, rest] = text.split('=');
    auto [right, tail] = rest.split(',');
    text = tail;
    StringRef name = left.trim();
    name.consume_front("ENV.");
    size_t index = llvm::find(known.names, name) - known.names.begin();
    if (index == known.names.size())
      return llvm::createStringError(
          "--at names '" + name +
          "', which is not temperature, pressure, air, zenith or a column of "
          "this mechanism's cells" +
          suggestName(name, SmallVector<StringRef>(known.names.begin(),
                                                   known.names.end())));
    std::optional<double> value = parseNumber(right.trim());
    bool mustBePositive =
        llvm::is_contained({"temperature", "pressure", "air"}, name);
    if (!value || !std::isfinite(*value) || (mustBePositive && *value <= 0))
      return llvm::createStringError(
          "--at needs a " + Twine(mustBePositive ? "positive " : "") +
          "number for '" + name + "', but has '" + right + "'");
    known.setters[index](*value);
    if (name != "temperature" && name != "pressure")
      others += ", " + name.str() + " = " + formatNumber(*value);
  }
  return TableColumn{llvm::formatv("k at {0} K, {1} Pa{2}",
                                   formatNumber(*cell.temperature),
                                   formatNumber(*cell.pressure), others),
                     cell};
}

//===----------------------------------------------------------------------===//
// Contents
//===----------------------------------------------------------------------===//

static std::string formatUnit(ConcentrationUnit unit, double order) {
  auto raise = [](StringRef base, double exponent) {
    return base.str() + (exponent == 1 ? "" : formatNumber(exponent)) + " ";
  };
  double n = order - 1;
  if (n == 0)
    return "s-1";
  if (unit == ConcentrationUnit::Ppm)
    return raise("ppm", -n) + "s-1";
  bool isMolar = unit == ConcentrationUnit::MolPerM3;
  return raise(isMolar ? "m" : "cm", 3 * n) +
         raise(isMolar ? "mol" : "molecule", -n) + "s-1";
}

static StringRef getSymbol(Quantity quantity) {
  constexpr StringRef symbols[] = {"T", "P", "M", "zenith"};
  return symbols[unsigned(quantity)];
}

static std::string spell(Operation *leaf) {
  if (auto environment = dyn_cast<EnvironmentOp>(leaf))
    return getSymbol(environment.getQuantity()).str();
  if (auto host = dyn_cast<HostCoefficientOp>(leaf))
    return "K." + std::to_string(host.getReaction());
  if (auto concentration = dyn_cast<ConcentrationOp>(leaf))
    return ("[" + concentration.getSpeciesOp().getName() + "]").str();
  // A name that could be read as something else is spelled as its column.
  StringRef name = cast<InputOp>(leaf).getName();
  if (name.find_first_of(" +-*/^") != StringRef::npos)
    return ("\"" + name + "\"").str();
  bool isTaken = llvm::any_of(allQuantities, [&](Quantity quantity) {
    return name == getSymbol(quantity);
  });
  return ((isTaken ? "INPUT." : "") + name).str();
}

ReactionTable::ReactionTable(MechanismOp mechanism,
                             ArrayRef<TableColumn> columns) {
  Layout layout(mechanism);
  std::vector<Value> roots;
  std::vector<std::string> inputNames;
  std::vector<SpeciesOp> ruled;
  for (ReactionOp reaction : layout.reactions)
    roots.push_back(reaction.getRate());
  for (auto species : mechanism.getOps<SpeciesOp>()) {
    if (!species.getRule() || !layout.isNeeded(species))
      continue;
    ruled.push_back(species);
    roots.push_back(species.getRule());
  }
  for (InputOp input : layout.inputs)
    inputNames.push_back(input.getName().str());
  FormulaPrinter formulas(mechanism, roots,
                          {Notation::Plain, /*maxLength=*/600,
                           /*maxRepeatedLength=*/110,
                           makeUnusedStem("q", inputNames)},
                          spell);

  for (auto [index, op] : llvm::enumerate(layout.reactions))
    rows.push_back(
        {op, layout.getLabel(index),
         formatEquation(op, "->",
                        [](SpeciesOp s) { return s.getName().str(); }),
         formulas.get(op.getRate()),
         formatUnit(mechanism.getUnit(), llvm::sum_of(op.getOrders()))});
  for (const TableColumn &column : columns) {
    Evaluation evaluation(mechanism, column.conditions);
    for (Row &row : rows)
      row.values.push_back(evaluation.get(row.op.getRate()));
  }

  auto add = [&](const Twine &name, const Twine &meaning) {
    symbols.push_back({name.str(), meaning.str()});
  };
  for (Quantity quantity : allQuantities)
    if (layout.isNeeded(quantity))
      add(getSymbol(quantity), stringifyQuantity(quantity) + ", in " +
                                   getUnit(quantity, mechanism.getUnit()));
  if (formulas.uses<ConcentrationOp>())
    add("[X]", "the concentration of X, in " +
                   stringifyConcentrationUnit(mechanism.getUnit()));
  if (formulas.uses<FalloffOp>())
    add("falloff(low, high, F, N)",
        formulas.formatFalloff({"low", "high", "F", "N"}));
  if (formulas.uses<arith::SelectOp>())
    add("if(test, yes, no)", "yes where the test holds, otherwise no");
  for (auto [table, name] : formulas.getTables()) {
    std::string points;
    for (auto [x, y] : llvm::zip(table.getPoints(), table.getValues()))
      points += " (" + formatNumber(x) + ", " + formatNumber(y) + ")";
    add(name + "(x)", stringifyInterpolation(table.getInterpolation()) +
                          " interpolation through" + points);
  }
  for (const auto &definition : formulas.getDefinitions())
    add(definition.name, definition.formula);
  for (SpeciesOp species : ruled)
    add("[" + species.getName() + "]", formulas.get(species.getRule()));
  for (HostCoefficientOp host : layout.hostCoefficients)
    add("K." + Twine(host.getReaction()),
        "computed by the host" +
            (host.getCode() ? ": " + host.getCode()->str() : ""));
}

std::string chem::formatValue(std::optional<double> value) {
  return value ? llvm::formatv("{0:e4}", *value).str() : "";
}

//===----------------------------------------------------------------------===//
// Markdown
//===----------------------------------------------------------------------===//

/// A code span, inside which nothing but a table's `|` has a meaning.
static std::string formatCode(StringRef text) {
  std::string fence = "`", inside;
  while (text.contains(fence))
    fence += '`';
  for (unsigned char c : text)
    inside += c == '|' ? "\\|" : std::string(1, c < ' ' ? ' ' : c);
  StringRef margin = fence.size() > 1 ? " " : "";
  return (fence + margin + inside + margin + fence).str();
}

void chem::writeMarkdownTable(MechanismOp mechanism,
                              ArrayRef<TableColumn> columns, raw_ostream &os) {
  ReactionTable table(mechanism, columns);
  os << "# " << formatCode(mechanism.getSymName())
     << "\n\nA flux is k times the concentrations of the reactants. A blank "
        "value needs something that the host gives.\n\n"
        "| No. | Label | Reaction | Formula | Unit |";
  for (const TableColumn &column : columns)
    os << ' '
       << (column.conditions.inputs.empty() &&
                   column.conditions.concentrations.empty()
               ? column.title
               : formatCode(column.title))
       << " |";
  os << "\n|--:|---|---|---|---|";
  for (size_t column = 0; column < columns.size(); ++column)
    os << "--:|";
  for (auto [index, row] : llvm::enumerate(table.rows)) {
    os << "\n| " << index + 1 << " | " << formatCode(row.label) << " | "
       << formatCode(row.equation) << " | " << formatCode(row.formula) << " | "
       << row.unit << " |";
    for (std::optional<double> value : row.values)
      os << ' ' << formatValue(value) << " |";
  }
  os << '\n';
  if (!table.symbols.empty())
    os << "\n| Symbol | Meaning |\n|---|---|\n";
  for (const auto &[name, meaning] : table.symbols)
    os << "| " << formatCode(name) << " | " << formatCode(meaning) << " |\n";
}

//===----------------------------------------------------------------------===//
// CSV
//===----------------------------------------------------------------------===//

void chem::writeCsvTable(MechanismOp mechanism, ArrayRef<TableColumn> columns,
                         raw_ostream &os) {
  ReactionTable table(mechanism, columns);
  os << "number,label,reaction,formula,unit";
  for (const TableColumn &column : columns)
    os << ',' << escapeCsv(column.title);
  os << '\n';
  for (auto [index, row] : llvm::enumerate(table.rows)) {
    os << index + 1;
    for (const std::string &text :
         {row.label, row.equation, row.formula, row.unit})
      os << ',' << escapeCsv(text);
    for (std::optional<double> value : row.values)
      os << ',' << (value ? formatNumber(*value) : "");
    os << '\n';
  }
  for (const auto &[name, meaning] : table.symbols)
    os << ',' << escapeCsv(name) << ",," << escapeCsv(meaning)
       << std::string(1 + columns.size(), ',') << '\n';
}
