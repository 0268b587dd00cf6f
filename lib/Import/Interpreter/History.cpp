//===- History.cpp - What follows from the order of reads and writes ------===//

#include "Interpreter.h"

#include "chem/Dialect/Notes.h"

using namespace mlir;
using namespace chem;
using namespace chem::import;

std::optional<Datum> Interpreter::findGlobal(StringRef name) const {
  auto entry = globals.values.find(getKey(name));
  return entry == globals.values.end() ? std::nullopt
                                       : std::optional(entry->second);
}

Datum Interpreter::recordRead(const std::string &element, const Twine &name,
                              Place place, Datum value) {
  // A call that was left to the host may have set it.
  if (value.isNumber() && !frame->isLaw && !history.hasSkippedCall &&
      !history.assignments.contains(element))
    history.earlyReads.try_emplace(
        element, History::Read{name.str(), place, value.value});
  return value;
}

/// Rates read concentrations as they were before the code ran, so the host
/// cannot stand in for an assignment to one.
static bool isConcentration(StringRef element) {
  return llvm::is_contained({"C", "VAR", "FIX"}, getStem(element));
}

/// A call can set anything. What depends on concentrations, as the MCM's RO2
/// does, is kept so that it follows the state.
void Interpreter::forgetAllButSums() {
  DenseSet<Value> sums =
      findDependents(*builder.getMechanism().getBody(),
                     [](Operation *op) { return isa<ConcentrationOp>(op); });
  std::erase_if(globals.values, [&](const auto &entry) {
    return !sums.contains(entry.second.value) && !isConcentration(entry.first);
  });
}

void Interpreter::forgetStaleValues() {
  llvm::StringSet<> assigned;
  for (const auto &entry : history.assignments)
    assigned.insert(getStem(entry.first));
  DenseSet<Value> stale =
      findDependents(*builder.getMechanism().getBody(), [&](Operation *op) {
        if (auto input = dyn_cast<InputOp>(op))
          return assigned.contains(getKey(getStem(input.getName())));
        auto environment = dyn_cast<EnvironmentOp>(op);
        return environment &&
               environment.getQuantity() == Quantity::Temperature &&
               assigned.contains("TEMP");
      });
  std::erase_if(globals.values, [&](const auto &entry) {
    return stale.contains(entry.second.value) && !isConcentration(entry.first);
  });
}

/// Whether `value` is `given`, perhaps with a bound or an exception.
static bool isCorrectionOf(Value value, Value given) {
  llvm::SetVector<Value> candidates;
  candidates.insert(value);
  for (size_t next = 0; next < candidates.size(); ++next)
    if (Operation *op = candidates[next].getDefiningOp();
        isa<arith::SelectOp, arith::MinimumFOp, arith::MaximumFOp,
            math::AbsFOp>(op))
      candidates.insert_range(op->getOperands());
  std::optional<double> constant = getConstant(given);
  return llvm::any_of(candidates, [&](Value candidate) {
    return candidate == given ||
           (constant && getConstant(candidate) == constant);
  });
}

void Interpreter::noteEarlyReads() {
  DenseSet<Value> needed;
  MechanismOp mechanism = builder.getMechanism();
  for (Operation &op : llvm::reverse(*mechanism.getBody()))
    if (op.getNumResults() == 0 || needed.contains(op.getResult(0)))
      needed.insert_range(op.getOperands());

  NamedAttrList names;
  Sources &sources = builder.getSources();
  for (const auto &[element, read] : history.earlyReads) {
    auto set = history.assignments.find(element);
    std::optional<Datum> last = findGlobal(element);
    // Whether a rate needs a constant no longer shows once it has been folded.
    if (set == history.assignments.end() || !last || !last->isNumber() ||
        !(needed.contains(read.value) || getConstant(read.value)) ||
        isCorrectionOf(last->value, read.value))
      continue;
    // The host gives these anew for each call, so code may well convert them.
    if (predefined.contains(element) &&
        findDependents(*builder.getMechanism().getBody(), [&](Operation *op) {
          return op == read.value.getDefiningOp();
        }).contains(last->value))
      continue;
    names.set(read.name, builder.getOps().getArrayAttr(
                             {LocationAttr(sources.getLoc(read.place)),
                              LocationAttr(sources.getLoc(set->second))}));
  }
  if (!names.empty())
    mechanism->setAttr(notes::usedBeforeSet,
                       names.getDictionary(mechanism.getContext()));
}

void Interpreter::nameValues() {
  for (const auto &[key, datum] : globals.values)
    if (datum.kind == Datum::Real && history.assignments.contains(key) &&
        !StringRef(key).contains('('))
      builder.name(datum.value, withoutModule(key));
}

Vocabulary Interpreter::getVocabulary() const {
  Vocabulary names{.ignoresCase = language == Language::Fortran};
  for (const Law &law : laws)
    if (!law.name.starts_with("_"))
      names.functions.insert(law.name.str());
  names.functions.insert({"EXP", "LOG", "LOG10", "SQRT", "ABS", "MIN", "MAX",
                          "COS", "SIN", "DBLE", "REAL", "MERGE"});
  for (const auto &entry : program.procedures)
    names.functions.insert(entry.second.front().name);
  for (const auto &entry : program.globals)
    for (const Variable &variable : entry.second)
      (variable.dimensions.empty() ? names.variables : names.functions)
          .insert(withoutModule(variable.name).str());
  for (const auto &entry : history.assignments)
    (StringRef(entry.first).contains('(') ? names.functions : names.variables)
        .insert(withoutModule(getStem(entry.first)).str());
  for (StringRef name : predefined.keys())
    names.variables.insert(name.str());
  return names;
}
