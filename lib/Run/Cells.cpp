//===- Cells.cpp - Batches of cells, and the cells file -------------------===//

#include "chem/Run/Cells.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"

#include <cmath>
#include <map>

using namespace mlir;
using namespace chem;

static bool isColumnName(StringRef text) {
  std::string name = StringRef(withoutBlanks(text)).upper();
  auto [group, rest] = StringRef(name).split('.');
  return name == "STEP" ||
         (!rest.empty() &&
          llvm::is_contained({"CONC", "ENV", "INPUT", "K", "END"}, group));
}

static bool isRowLabel(StringRef heading) {
  return heading.starts_with("Unnamed: ") ||
         llvm::is_contained(
             {"index", "cell", "time", "date", "datetime", "timestamp"},
             splitHeading(heading).first.lower());
}

namespace chem {
/// Decides what each column of a cells file means, and what stands in for those
/// that are absent.
class ColumnMatcher {
public:
  ColumnMatcher(CellsReader &reader, const Layout &layout);
  LogicalResult run();

private:
  using Target = CellsReader::Target;
  /// A column that the mechanism knows. One without a target is not read.
  struct Known {
    std::string name;
    std::optional<Target> target;
    bool isOverruled = false;
  };

  void add(const Twine &name, std::optional<Target> target,
           bool isOverruled = false);
  const Known *find(StringRef name) const;
  void match(size_t column);
  bool has(Quantity quantity) const {
    return given.contains({CellBatch::Environment, unsigned(quantity)});
  }
  void requireColumns();
  void chooseDefaults();
  Location getHeaderLoc() const {
    return reader.csv.getLoc(reader.csv.getHeader().front());
  }
  InFlightDiagnostic error(Location loc) {
    hasFailed = true;
    return emitError(loc);
  }

  CellsReader &reader;
  const Layout &layout;
  std::vector<Known> known;
  /// Into `known`, by name without blanks, and by that in upper case.
  llvm::StringMap<size_t> exact;
  llvm::StringMap<SmallVector<size_t, 1>> caseless;
  std::map<Target, size_t> given;
  std::vector<std::string> unused;
  bool hasFailed = false;
};
} // namespace chem

ColumnMatcher::ColumnMatcher(CellsReader &reader, const Layout &layout)
    : reader(reader), layout(layout) {
  for (auto op : MechanismOp(layout.mechanism).getOps<SpeciesOp>()) {
    std::optional<Target> target;
    if (!op.getRule() && op.getKind() != SpeciesKind::Unused)
      target = {CellBatch::Concentrations, layout.getIndex(op)};
    add("CONC." + op.getName(), target,
        /*isOverruled=*/op.getRule() != nullptr);
  }
  for (Quantity quantity : allQuantities)
    add("ENV." + stringifyQuantity(quantity),
        Target{CellBatch::Environment, unsigned(quantity)});
  for (InputOp op : layout.inputs)
    add("INPUT." + op.getName(),
        Target{CellBatch::Inputs, layout.getIndex(op)});
  for (HostCoefficientOp op : layout.hostCoefficients)
    add("K." + Twine(op.getReaction()),
        Target{CellBatch::HostCoefficients, op.getReaction() - 1});
  for (size_t index = 0, count = known.size(); index < count; ++index)
    if (auto [name, target, isOverruled] = Known(known[index]);
        target && (target->part != CellBatch::Concentrations ||
                   target->item >= layout.integratedCount))
      add("END." + name, Target{CellBatch::getEnd(target->part), target->item});
  add("STEP", Target{CellBatch::Step, 0});
  // So that a result can be the next run's input.
  add("STATUS", std::nullopt);
}

void ColumnMatcher::add(const Twine &name, std::optional<Target> target,
                        bool isOverruled) {
  std::string key = withoutBlanks(name.str());
  // The name with its blanks tells `a b` from `ab`.
  exact.try_emplace(key, known.size());
  exact[name.str()] = known.size();
  caseless[StringRef(key).upper()].push_back(known.size());
  known.push_back({name.str(), target, isOverruled});
}

const ColumnMatcher::Known *ColumnMatcher::find(StringRef name) const {
  auto [group, rest] = name.split('.');
  std::string spelled =
      group.trim().upper() + (rest.empty() ? "" : "." + rest.trim().str());
  for (const std::string &key : {spelled, withoutBlanks(spelled)})
    if (auto entry = exact.find(key); entry != exact.end())
      return &known[entry->second];
  auto entry = caseless.find(StringRef(withoutBlanks(name)).upper());
  return entry != caseless.end() && entry->second.size() == 1
             ? &known[entry->second.front()]
             : nullptr;
}

void ColumnMatcher::match(size_t column) {
  const CsvReader::Field &field = reader.csv.getHeader()[column];
  Location loc = reader.csv.getLoc(field);
  if (const Known *entry = find(field.text)) {
    if (entry->isOverruled)
      emitWarning(loc)
          << "column '" << field.text
          << "' is not read: the mechanism sets that species itself";
    if (!entry->target)
      return;
    if (auto [first, isNew] = given.try_emplace(*entry->target, column); !isNew)
      error(loc) << "column '" << field.text << "' repeats column "
                 << first->second + 1;
    reader.columns.push_back({column, *entry->target});
    reader.names.insert(entry->name);
    return;
  }

  // pandas and R write their labels of the rows first, and may not name them.
  if ((column == 0 && field.text.empty()) || isRowLabel(field.text))
    return;

  auto [group, rest] = StringRef(field.text).split('.');
  std::string kind = group.trim().upper();
  // As STATUS.
  if (kind == "IRR" || kind == "MEAN")
    return;
  if (kind == "END" && find(rest)) {
    error(loc) << "only a condition, an input, a host coefficient or a fixed "
                  "species that the host gives can have a value at the end";
    return;
  }
  unsigned reaction = 0;
  if (kind == "INPUT" ||
      (kind == "K" && llvm::to_integer(rest.trim(), reaction, 10) &&
       reaction >= 1 && reaction <= layout.reactions.size()))
    return unused.push_back(field.text);

  // Within the group, or the common prefix would make every name seem near.
  SmallVector<StringRef> candidates;
  bool isSpecies = kind == "CONC";
  for (const Known &each : known)
    if (StringRef name = each.name; !isSpecies || name.consume_front("CONC."))
      candidates.push_back(name);
  if (isSpecies)
    error(loc) << "species '" << rest.trim() << "' is not declared"
               << suggestName(rest.trim(), candidates);
  else if (find("CONC." + field.text))
    error(loc) << "unknown column '" << field.text << "'; did you mean 'CONC."
               << field.text << "'?";
  else if (field.text.empty())
    error(loc) << "this column has no name";
  else
    error(loc) << "unknown column '" << field.text << "'"
               << suggestName(field.text, candidates);
}

void ColumnMatcher::requireColumns() {
  reader.hasAir = has(Quantity::Air);
  bool derivesAir = layout.isNeeded(Quantity::Air) && !reader.hasAir;
  if (derivesAir && !(has(Quantity::Temperature) && has(Quantity::Pressure)))
    error(getHeaderLoc())
        << "the rates need 'ENV.air', or else 'ENV.temperature' and "
           "'ENV.pressure'";
  if (!reader.hasAir && reader.hasColumn("END.ENV.air"))
    error(getHeaderLoc()) << "'END.ENV.air' needs 'ENV.air'";

  auto isRequired = [&](Target target) {
    if (target.part == CellBatch::Environment)
      return Quantity(target.item) != Quantity::Air &&
             layout.isNeeded(Quantity(target.item));
    if (target.part == CellBatch::Concentrations) {
      SpeciesOp species = layout.species[target.item];
      return !species.isIntegrated() && !species.getInitial() &&
             layout.isNeeded(species);
    }
    return target.part < CellBatch::Step;
  };
  std::vector<std::string> missing;
  for (const Known &each : known)
    if (each.target && !given.contains(*each.target) &&
        isRequired(*each.target))
      missing.push_back(each.name);
  if (!missing.empty())
    error(getHeaderLoc()) << "the rates need " << listNames(missing)
                          << ", which no column gives";
}

void ColumnMatcher::chooseDefaults() {
  std::vector<std::string> initial, zero;
  for (unsigned index = 0; index < layout.species.size(); ++index) {
    SpeciesOp species = layout.species[index];
    Target target{CellBatch::Concentrations, index};
    std::optional<APFloat> value = species.getInitial();
    if (given.contains(target) || (!value && !species.isIntegrated()))
      continue;
    reader.defaults.push_back({value ? value->convertToDouble() : 0, target});
    (value ? initial : zero).push_back(species.getName().str());
  }
  if (Target step{CellBatch::Step, 0}; !given.contains(step))
    reader.defaults.push_back({0, step});

  SmallVector<std::string> parts;
  if (!initial.empty())
    parts.push_back("the mechanism's initial value for " + listNames(initial));
  if (!zero.empty())
    parts.push_back("0 for " + listNames(zero));
  if (!parts.empty())
    getHeaderLoc().getContext()->getDiagEngine().emit(
        getHeaderLoc(), DiagnosticSeverity::Remark)
        << "species without a column start from "
        << llvm::join(parts, ", and from ");
}

LogicalResult ColumnMatcher::run() {
  for (size_t column = 0; column < reader.csv.getHeader().size(); ++column)
    match(column);
  if (!unused.empty())
    emitWarning(getHeaderLoc()) << "no rate uses " << listNames(unused);
  requireColumns();
  if (!hasFailed)
    chooseDefaults();
  return failure(hasFailed);
}

std::optional<CellsReader> CellsReader::open(StringRef path,
                                             const Layout &layout) {
  std::optional<CsvReader> csv =
      CsvReader::open(path, layout.mechanism->getContext(), isColumnName);
  if (!csv)
    return std::nullopt;
  CellsReader reader(std::move(*csv));
  if (failed(ColumnMatcher(reader, layout).run()))
    return std::nullopt;
  return reader;
}

LogicalResult CellsReader::read(CellBatch &batch, size_t limit) {
  batch.resize(0);
  batch.hasAir = hasAir;
  lines.clear();
  bool ramps = hasRamps();
  CsvReader::Row row;
  for (size_t cell = 0; cell < limit; ++cell) {
    if (failed(csv.readRow(row)))
      return failure();
    if (row.empty())
      break;
    batch.resize(cell + 1);
    lines.push_back(row.front().line);
    for (auto [value, target] : defaults)
      batch.get(target.part, cell)[target.item] = value;
    for (bool atEnd : {false, true}) {
      for (auto [column, target] : columns) {
        if (atEnd != (target.part > CellBatch::Step))
          continue;
        std::optional<double> value = csv.getNumber(row, column);
        if (!value)
          return failure();
        batch.get(target.part, cell)[target.item] = *value;
      }
      // What has no value at the end stays as it is.
      for (unsigned part = 0; !atEnd && ramps && part < CellBatch::Step; ++part)
        llvm::copy(
            batch.get(CellBatch::Part(part), cell),
            batch.get(CellBatch::getEnd(CellBatch::Part(part)), cell).begin());
    }
  }
  return success();
}

void CellsReader::write(CellBatch &batch, size_t cell, raw_ostream &os) const {
  std::string numbers;
  for (auto [column, target] : columns) {
    if (!numbers.empty()) {
      os << ',';
      numbers += ',';
    }
    os << escapeCsv(csv.getHeader()[column].text);
    numbers += formatNumber(batch.get(target.part, cell)[target.item]);
  }
  os << '\n' << numbers << '\n';
}

std::string CellsReader::findUnusable(CellBatch &batch, size_t cell) const {
  for (auto [column, target] : columns) {
    double value = batch.get(target.part, cell)[target.item];
    auto is = [&](Quantity quantity) {
      return (target.part == CellBatch::Environment ||
              target.part == CellBatch::EndEnvironment) &&
             target.item == unsigned(quantity);
    };
    bool hasNoSign = target.part == CellBatch::Step || is(Quantity::Pressure) ||
                     is(Quantity::Air);
    if (!std::isfinite(value) || (hasNoSign && value < 0) ||
        (is(Quantity::Temperature) && value <= 0))
      return "'" + csv.getHeader()[column].text + "' is " + formatNumber(value);
  }
  return "";
}
