//===- Kpp.cpp - KPP's Fortran 90 modules ---------------------------------===//

#include "HostWriter.h"
#include "KppBatch.h"
#include "KppOrder.h"
#include "KppTime.h"

#include "chem/Analysis/Dependence.h"
#include "chem/Analysis/Equation.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Triple.h"

using namespace mlir;
using namespace chem;

/// A literal whose kind no compiler flag changes, as some do that of `1d0`.
static std::string toReal(double value) {
  std::string literal = toFortran(value);
  llvm::replace(literal, 'd', 'e');
  return literal + "_dp";
}

namespace {
/// Fills in the template's keys.
class KppHost {
public:
  KppHost(MechanismOp mechanism, HostWriter &out)
      : mechanism(mechanism), layout(mechanism), out(out) {}

  void writeStructure(const Layout &solver);
  void writeNames();
  void writeInitialValues(const Layout &laws);
  void writeInlineCode();
  void writeConditions(const Layout &laws);
  LogicalResult writeHostRates(const Layout &laws);
  void importBuiltInFunctions();
  void writeBatch() { writeCellCopies(mechanism, own, out); }

private:
  void writeInputs(const Layout &laws);
  void declare(const Twine &name, const Twine &shape);
  void writeSparsity(const SparsityPattern &jacobian, const Elimination &lu);

  MechanismOp mechanism;
  Layout layout;
  HostWriter &out;
  /// The species in the order of `C`, and each of the layout's place in it.
  std::vector<SpeciesOp> species;
  std::vector<int> places;
  /// Whether inline code declares the variables that rates read.
  bool declaresInputs = false;
  bool hasInlineCode = false;
  /// The thread-private variables that Chem declares for the host to set.
  std::vector<CellVariable> own{
      {.name = "TIME"}, {.name = "SUN"}, {.name = "TEMP"}};
};
} // namespace

void KppHost::writeStructure(const Layout &solver) {
  SparsityPattern jacobian = computeJacobianPattern(solver);
  Elimination lu = eliminateAsKpp(solver, jacobian,
                                  !mechanism->hasAttr(notes::kppNoReorder));
  for (unsigned index : lu.order)
    species.push_back(layout.species[index]);
  llvm::append_range(species,
                     llvm::drop_begin(layout.species, layout.integratedCount));
  places.resize(species.size());
  for (auto [place, op] : llvm::enumerate(species))
    places[layout.getIndex(op)] = place + 1;
  out["places"].addData("chem_place", places);
  writeSparsity(jacobian, lu);

  DenseSet<Value> reactants;
  for (ReactionOp reaction : layout.reactions)
    reactants.insert_range(reaction.getReactants());
  size_t variables = layout.integratedCount;
  size_t active = llvm::count_if(layout.unknowns, [&](Value unknown) {
    return reactants.contains(unknown);
  });
  FortranText &parameters = out["parameters"];
  for (auto [name, value] : {std::pair{"NSPEC", species.size()},
                             {"NVAR", variables},
                             {"NVARACT", active},
                             {"NFAM", variables - layout.variableCount},
                             {"NFIX", species.size() - variables},
                             {"NREACT", layout.reactions.size()},
                             {"NONZERO", countEntries(jacobian)},
                             {"LU_NONZERO", countEntries(lu.factors)}})
    parameters.addParameter(name, value);

  std::vector<std::string> names = getNames(species);
  if (mechanism->hasAttr(notes::kppDummyIndex))
    for (auto op : mechanism.getOps<SpeciesOp>())
      if (op.getKind() == SpeciesKind::Unused)
        names.push_back(op.getName().str());
  for (auto [place, name] : llvm::enumerate(makeFortranNames("ind_", names)))
    parameters.addParameter(name, place < species.size() ? place + 1 : 0);
  for (auto [place, name] : llvm::enumerate(makeFortranNames("indf_", names)))
    if (place >= variables && place < species.size())
      parameters.addParameter(name, place - variables + 1);
}

void KppHost::writeSparsity(const SparsityPattern &jacobian,
                            const Elimination &lu) {
  std::vector<int> rows, columns, starts, diagonals;
  for (unsigned row : lu.order) {
    size_t start = columns.size();
    columns.push_back(places[row]);
    for (unsigned column : lu.factors[row])
      columns.push_back(places[column]);
    llvm::sort(columns.begin() + start, columns.end());
    rows.resize(columns.size(), places[row]);
    starts.push_back(start + 1);
  }
  starts.push_back(columns.size() + 1);
  auto findEntry = [&](unsigned row, unsigned column) -> int {
    auto first = columns.begin() + (starts[places[row] - 1] - 1);
    auto last = columns.begin() + (starts[places[row]] - 1);
    return std::lower_bound(first, last, places[column]) - columns.begin() + 1;
  };
  for (unsigned row : lu.order)
    diagonals.push_back(findEntry(row, row));
  diagonals.push_back(starts.back());
  FortranText &sparsity = out["sparsity"];
  sparsity.addData("LU_IROW", rows);
  sparsity.addData("LU_ICOL", columns);
  sparsity.addData("LU_CROW", starts);
  sparsity.addData("LU_DIAG", diagonals);

  std::vector<int> entries;
  for (auto [row, others] : llvm::enumerate(jacobian)) {
    auto all = others;
    all.insert(llvm::lower_bound(all, row), row);
    for (unsigned column : all)
      entries.push_back(findEntry(row, column));
  }
  out["entries"].addData("entry_place", entries);
}

static std::string describeSide(ArrayRef<Term> terms) {
  llvm::SmallMapVector<Value, double, 8> totals;
  for (Term term : terms)
    totals[term.species] += term.coefficient;
  return formatSum(llvm::map_to_vector(
      totals, [](auto total) { return Term{total.first, total.second}; }));
}

void KppHost::writeNames() {
  auto addNames = [&](StringRef array, std::vector<std::string> names,
                      size_t length) {
    for (const std::string &name : names)
      length = std::max(length, name.size());
    out["names"].addArray("character(len=" + Twine(length) + ")", array,
                          std::move(names));
  };
  constexpr size_t nameLength = 32, equationLength = 100;
  std::vector<std::string> equations, tags;
  for (ReactionOp reaction : layout.reactions) {
    equations.push_back(describeSide(reaction.getReactantTerms()) + " --> " +
                        describeSide(reaction.getProductTerms()));
    // At full length each has a line to itself, as GEOS-Chem's scripts expect.
    equations.back().resize(equationLength, ' ');
    tags.push_back(reaction.getLabel().value_or("").str());
  }
  addNames("SPC_NAMES", getNames(species), nameLength);
  addNames("FAM_NAMES",
           getNames(ArrayRef(layout.species)
                        .take_front(layout.integratedCount)
                        .drop_front(layout.variableCount)),
           nameLength);
  addNames("EQN_NAMES", equations, equationLength);
  addNames("EQN_TAGS", tags, nameLength);
}

void KppHost::writeInitialValues(const Layout &laws) {
  FortranText &text = out["initial"];
  auto factor = mechanism->getAttrOfType<FloatAttr>(notes::kppCfactor);
  std::string cfactor = toReal(factor ? factor.getValueAsDouble() : 1.0);
  out.set("cfactor", cfactor);
  text.addStatement("CFACTOR = " + cfactor);
  for (InputOp input : laws.inputs)
    if (auto value = input->getAttrOfType<FloatAttr>(notes::kppInitial);
        value && input.getName() != "CFACTOR")
      text.addStatement(input.getName() + " = " +
                        toReal(value.getValueAsDouble()));
  for (auto [place, op] : llvm::enumerate(species))
    if (FloatAttr initial = op.getInitialAttr())
      text.addStatement("C(" + Twine(place + 1) +
                        ") = " + toReal(initial.getValueAsDouble()));
  for (auto [index, op] : llvm::enumerate(laws.reactions))
    if (std::optional<double> rate = getConstant(ReactionOp(op).getRate());
        rate && std::isfinite(*rate))
      text.addStatement("RCONST(" + Twine(index + 1) + ") = " + toReal(*rate));
}

void KppHost::writeInlineCode() {
  for (auto op : mechanism.getOps<HostCodeOp>()) {
    StringRef place = op.getPlace();
    if (!place.starts_with("F90_"))
      continue;
    out[place].addLines(op.getCode());
    hasInlineCode = true;
    declaresInputs |= place == "F90_GLOBAL" || place.starts_with("F90_RCONST");
  }
}

void KppHost::declare(const Twine &name, const Twine &shape) {
  out["globals"].addStatement("real(dp) :: " + name + shape + " = chem_unset");
  out["globals"].addStatement("!$omp threadprivate(" + name + ")");
  own.push_back({.name = name.str(), .rank = shape.str().empty() ? 0U : 1U});
}

void KppHost::writeConditions(const Layout &laws) {
  auto unit = mechanism->getAttrOfType<FloatAttr>(notes::kppPressUnit);
  std::string toPascals =
      " * " + toReal(unit ? unit.getValueAsDouble() : 100.0);
  struct Variable {
    Quantity quantity;
    StringRef name, scale;
  };
  for (auto [quantity, name, scale] :
       {Variable{Quantity::Temperature, "TEMP", ""},
        {Quantity::Pressure, "PRESS", toPascals},
        {Quantity::Air, "NUMDEN", ""},
        {Quantity::Zenith, "ZENITH", " * (180 / acos(-1.0_dp))"}}) {
    if (!laws.isNeeded(quantity))
      continue;
    StringRef variable = name;
    if (auto spelling = mechanism->getAttrOfType<StringAttr>(notes::kppAir);
        spelling && quantity == Quantity::Air)
      variable = spelling;
    if (!declaresInputs && quantity != Quantity::Temperature)
      declare(variable, "");
    out["conditions"].addStatement("chem_" + stringifyQuantity(quantity) +
                                   " = " + variable + scale);
  }
  writeInputs(laws);
}

void KppHost::writeInputs(const Layout &laws) {
  std::vector<std::string> indices =
      makeFortranNames("inp_", getNames(laws.inputs));
  bool usesSun = false, usesTime = false, usesArray = false;
  int place = 0;
  for (auto [index, op] : llvm::enumerate(laws.inputs)) {
    InputOp input = op;
    std::string text = input.getName().str();
    bool isSun = input.getName().equals_insensitive("SUN");
    bool isTime = input.getName().equals_insensitive("TIME");
    bool hasOwnVariable = input->hasAttr(notes::kppInitial) ||
                          (hasInlineCode && input.getName().contains("::"));
    place += !hasOwnVariable;
    if (!declaresInputs && !isSun && !isTime && !hasOwnVariable) {
      out["globals"].addParameter(indices[index], place);
      text = "INPUTS(" + indices[index] + ")";
      usesArray = true;
    }
    if (!laws.isNeeded(input))
      continue;
    usesSun |= isSun;
    usesTime |= isTime;
    if (input->hasAttr(notes::kppLogical))
      text = "merge(1, 0, " + text + ")";
    out["conditions"].addAssignment("chem_inputs(" + Twine(index + 1) + ", 1)",
                                    text);
  }
  if (usesArray)
    declare("INPUTS", "(" + Twine(place) + ")");
  out.set("input_count", Twine(laws.inputs.size()));
  out.setLogical("uses_sun", usesSun);
  out.setLogical("uses_time", usesTime);
}

/// IR that was not written for a host has the files' values in its rates.
static void warnOfAssumedValues(MechanismOp mechanism) {
  auto assumed = mechanism->getAttrOfType<ArrayAttr>(notes::kppAssumed);
  if (!assumed)
    return;
  emitWarning(mechanism.getLoc())
      << "the host cannot change "
      << listNames(llvm::to_vector_of<std::string>(
             assumed.getAsValueRange<StringAttr>()))
      << " in these rates; give KPP's files, or IR that was written with "
         "--for-kpp-host";
}

LogicalResult KppHost::writeHostRates(const Layout &laws) {
  bool feedsOthers = false;
  for (HostCoefficientOp op : laws.hostCoefficients) {
    if (!op.getCode())
      return emitError(op.getLoc())
             << "the rate of reaction " << op.getReaction()
             << " is left to the host, but has no Fortran for 'Update_RCONST'";
    out["host_rates"].addStatement("RCONST(" + Twine(op.getReaction()) +
                                   ") = (" + *op.getCode() + ")");
    feedsOthers |=
        !op->hasOneUse() ||
        ReactionOp(laws.reactions[op.getReaction() - 1]).getRate() != op;
  }
  if (feedsOthers)
    out["host_rates"].addStatement("call chem_evaluate_laws(Y, RCONST)");
  out.setLogical("has_host_rates", !laws.hostCoefficients.empty());
  return success();
}

/// Imports those that the Fortran calls, unless the name is the mechanism's
/// own.
void KppHost::importBuiltInFunctions() {
  std::string code = out["F90_RATES"].text + out["F90_RCONST"].text;
  for (auto op : mechanism.getOps<HostCoefficientOp>())
    code += " " + op.getCode().value_or("").str();
  auto has = [](StringRef text, const Twine &words) {
    return llvm::Regex(("(^|[^[:alnum:]_])" + words).str(),
                       llvm::Regex::IgnoreCase)
        .match(text);
  };
  // An included file may define any of them.
  if (has(out["F90_RATES"].text, "include *[\"'<]"))
    return;
  for (StringRef name : {"ARR_abc", "ARR_ab", "ARR_ac", "EP2", "EP3", "FALL",
                         "k3rd_jpl", "k3rd_iupac"}) {
    if (!has(code, name + " *[(]") ||
        has(code, "(function|subroutine) +" + name + " *[(]") ||
        has(out["F90_GLOBAL"].text, name + "[^[:alnum:]_]"))
      continue;
    out["built_in"].addStatement("use " + out["root"].text +
                                 "_BuiltIn, only: " + name);
    out["hidden"].addStatement("private :: " + name);
  }
}

FailureOr<HostFiles> chem::buildKppHost(ModuleOp module,
                                        const CompileOptions &options) {
  std::optional<HostWriter> out = HostWriter::create(module, options);
  if (!out)
    return failure();
  MechanismOp mechanism = getOnlyMechanism(module);
  if (failed(checkFitsHost(Layout(mechanism), "KPP",
                           ConcentrationUnit::MoleculesPerCm3)))
    return failure();
  warnOfAssumedValues(mechanism);
  MechanismCopy laws(module);
  restateWithFixedReactants(*laws, /*alsoHostGiven=*/false);
  MechanismCopy solver(laws.getModule());
  takeHostCoefficients(*solver, [](ReactionOp) { return true; });

  // Only the laws can integrate with coefficients that follow the state.
  auto changing = findChangingValues(*laws);
  bool followsState = !changing.empty();
  out->setLogical("jumps_with_state", llvm::any_of(changing, [](Value value) {
                    return value.getType().isInteger(1);
                  }));
  out->setLogical("follows_state", followsState);
  auto integrator = mechanism->getAttrOfType<StringAttr>(notes::kppIntegrator);
  StringRef asked = integrator ? integrator.getValue() : "rosenbrock";
  out->setLogical("asks_for_rosenbrock", asked.contains("rosenbrock"));
  out->setLogical("asks_for_euler", asked == "feuler");
  Extras &extras = out->getExtras();
  extras.tangent |= asked.contains("_tlm");
  extras.adjoint |=
      asked.contains("_adj") && !llvm::Triple(options.triple).isGPU();
  out->show("has_tangent", extras.tangent);
  out->show("has_adjoint", extras.adjoint);
  if (failed(addTimedObject(laws, *out)))
    return failure();
  if (!followsState)
    keepOnlyCoefficients(*laws);

  KppHost host(mechanism, *out);
  Layout lawsLayout(*laws);
  host.writeStructure(Layout(*solver));
  host.writeNames();
  host.writeInitialValues(lawsLayout);
  host.writeInlineCode();
  host.writeConditions(lawsLayout);
  if (failed(host.writeHostRates(lawsLayout)))
    return failure();
  host.writeBatch();
  host.importBuiltInFunctions();
  out->describeKppMethods();
  return out->finish(laws, solver, "Kpp",
                     {"Precision.F90", "Parameters.F90", "Global.F90",
                      "Monitor.F90", "Initialize.F90", "Rates.F90",
                      "Function.F90", "JacobianSP.F90", "Jacobian.F90",
                      "LinearAlgebra.F90", "Util.F90", "Integrator.F90",
                      "Model.F90"});
}
