//===- Derivatives.cpp - Derivatives by names -----------------------------===//

#include "chem/Run/Derivatives.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

static SmallVector<StringRef> getNames(const Engine &engine, chem_list list) {
  return llvm::map_to_vector(llvm::seq(engine.count(list)), [&](int64_t index) {
    return StringRef(engine.name(list, index));
  });
}

/// As with a cells file's columns, blanks and case count only where they tell
/// two names apart.
static std::optional<int64_t> findName(StringRef name,
                                       ArrayRef<StringRef> names) {
  if (const StringRef *exact = llvm::find(names, name); exact != names.end())
    return exact - names.begin();
  auto alike = llvm::filter_to_vector(
      llvm::seq<int64_t>(names.size()), [&](int64_t index) {
        return StringRef(withoutBlanks(names[index]))
            .equals_insensitive(withoutBlanks(name));
      });
  return alike.size() == 1 ? std::optional(alike.front()) : std::nullopt;
}

/// A flag splits its list at each comma, even in `INPUT.HET(1,2)`.
static std::vector<std::string>
joinWithinBrackets(ArrayRef<std::string> items) {
  std::vector<std::string> names;
  for (const std::string &item : items) {
    if (!names.empty() &&
        llvm::count(names.back(), '(') > llvm::count(names.back(), ')'))
      names.back() += "," + item;
    else
      names.push_back(item);
  }
  return names;
}

Derivatives::Derivatives(const Engine &engine, bool isAdjoint)
    : engine(&engine), isAdjoint(isAdjoint),
      seedList(isAdjoint ? CHEM_VARIABLES : CHEM_DERIVATIVE_PARAMETERS),
      resultList(isAdjoint ? CHEM_DERIVATIVE_PARAMETERS : CHEM_VARIABLES),
      seedCount(engine.count(seedList)), resultCount(engine.count(resultList)) {
  llvm::append_range(columns, llvm::seq(engine.count(CHEM_VARIABLES)));
}

void Derivatives::addRow(int64_t seed) {
  rows.emplace_back(engine->name(seedList, seed));
  seeds.resize(seeds.size() + seedCount);
  seeds.end()[seed - seedCount] = 1;
}

std::optional<Derivatives>
Derivatives::ofParameters(ArrayRef<std::string> names, const Engine &engine,
                          const Layout &layout) {
  Derivatives tangent(engine, /*isAdjoint=*/false);
  SmallVector<StringRef> known = getNames(engine, CHEM_DERIVATIVE_PARAMETERS),
                         labels = getNames(engine, CHEM_REACTIONS);
  for (const std::string &name : joinWithinBrackets(names)) {
    std::optional<int64_t> found = findName(name, known);
    if (StringRef label = name; !found &&
                                label.consume_front_insensitive("LNK.") &&
                                llvm::count(labels, label) == 1)
      found = layout.species.size() + *findName(label, labels);
    if (!found) {
      std::string hint = findName("CONC." + name, known)
                             ? "; did you mean 'CONC." + name + "'?"
                             : suggestName(name, known);
      emitError(UnknownLoc::get(layout.mechanism->getContext()))
          << "--tangent names '" << name << "', which is no parameter" << hint;
      return std::nullopt;
    }
    tangent.addRow(*found);
  }
  return tangent;
}

/// Whether the rates depend on a parameter that is not a variable species or a
/// reaction, or the file has it.
static bool isTaken(StringRef name, const Layout &layout,
                    const CellsReader &reader) {
  if (reader.hasColumn(name) || name.starts_with("END."))
    return reader.hasColumn(name);
  return !name.consume_front("ENV.") ||
         layout.isNeeded(*symbolizeQuantity(name));
}

std::optional<Derivatives> Derivatives::ofSpecies(ArrayRef<std::string> names,
                                                  const Engine &engine,
                                                  const Layout &layout,
                                                  const CellsReader &reader) {
  Derivatives adjoint(engine, /*isAdjoint=*/true);
  SmallVector<StringRef> known = getNames(engine, CHEM_VARIABLES);
  for (StringRef name : names) {
    std::optional<int64_t> found = findName(name, known);
    if (!found && name.consume_front_insensitive("CONC."))
      found = findName(name, known);
    if (!found) {
      emitError(UnknownLoc::get(layout.mechanism->getContext()))
          << "--adjoint names '" << name << "', which is no variable species"
          << suggestName(name, known);
      return std::nullopt;
    }
    adjoint.addRow(*found);
  }

  int64_t firstScale = layout.species.size();
  for (auto part : {llvm::seq(firstScale, adjoint.resultCount),
                    llvm::seq(adjoint.seedCount, firstScale)})
    for (int64_t index : part)
      if (isTaken(engine.name(CHEM_DERIVATIVE_PARAMETERS, index), layout,
                  reader))
        adjoint.columns.push_back(index);
  return adjoint;
}

int Derivatives::integrate(const chem_cells &cells, double seconds,
                           const chem_options &options,
                           chem_statistics *statistics) {
  request.count = rows.size();
  results.resize(cells.count * request.count * resultCount);
  request.seeds = {seeds.data(), 0, 1};
  request.seed_stride = seedCount;
  request.results = {results.data(), request.count * resultCount, 1};
  request.result_stride = resultCount;
  return (isAdjoint ? engine->adjoint : engine->tangent)(
      &cells, seconds, &request, &options, statistics);
}

std::vector<double> Derivatives::getRow(size_t cell, size_t row) const {
  std::vector<double> numbers;
  for (int64_t column : columns)
    numbers.push_back(
        results[(cell * rows.size() + row) * resultCount + column]);
  return numbers;
}

std::vector<std::string> Derivatives::getHeader() const {
  std::vector<std::string> header{isAdjoint ? "target" : "parameter"};
  // The parameters begin with the variables.
  for (int64_t column : columns)
    header.emplace_back(engine->name(CHEM_DERIVATIVE_PARAMETERS, column));
  return header;
}
