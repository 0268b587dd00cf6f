//===- Wrf.cpp - The modules that WRF-Chem's coupler calls ----------------===//
//
// WRF-Chem's fork of KPP has no globals: a cell's state is passed as arguments.
// The argument list of the rate routine comes from WRF's own include files, so
// rates read their inputs by name, as the mechanism spells them.
//
//===----------------------------------------------------------------------===//

#include "HostWriter.h"
#include "KppOrder.h"

#include "chem/Analysis/Dependence.h"
#include "chem/Dialect/Notes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

static LogicalResult checkFitsWrf(const Layout &layout) {
  if (failed(checkFitsHost(layout, "WRF-Chem",
                           ConcentrationUnit::MoleculesPerCm3)))
    return failure();
  if (layout.integratedCount > layout.variableCount) {
    SpeciesOp counter = layout.species[layout.variableCount];
    return emitError(counter.getLoc())
           << "WRF-Chem has no place for the counting species '"
           << counter.getName() << "'";
  }
  MechanismOp mechanism = layout.mechanism;
  if (layout.isNeeded(Quantity::Zenith))
    return emitError(mechanism.getLoc())
           << "WRF-Chem does not give rates the zenith angle";
  for (HostCoefficientOp op : layout.hostCoefficients)
    if (!op.getCode())
      return emitError(op.getLoc())
             << "the rate of reaction " << op.getReaction()
             << " is left to the host, but has no Fortran for 'Update_Rconst'";
  return success();
}

/// WRF-Chem has no `Initialize`, so what that would set never changes.
static void holdInitializedInputs(MechanismOp mechanism) {
  for (InputOp input :
       llvm::make_early_inc_range(mechanism.getOps<InputOp>())) {
    auto value = input->getAttrOfType<FloatAttr>(notes::kppInitial);
    if (!value)
      continue;
    ImplicitLocOpBuilder builder(input.getLoc(), input);
    Value(input).replaceAllUsesWith(Real(builder, value.getValueAsDouble()));
    input.erase();
  }
}

//===----------------------------------------------------------------------===//
// Species
//===----------------------------------------------------------------------===//

/// Declares the variable species in `order`, so that an object takes `VAR` as
/// it is.
static void declareInOrder(MechanismOp mechanism, ArrayRef<unsigned> order) {
  Layout layout(mechanism);
  for (unsigned index : llvm::reverse(order)) {
    Operation *species = layout.species[index];
    species->moveBefore(species->getBlock(), species->getBlock()->begin());
  }
}

/// WRF's build compiles a program of its own against these arrays.
static void writeFactorPattern(const Elimination &lu, HostWriter &out) {
  std::vector<int> places(lu.order.size());
  for (auto [place, species] : llvm::enumerate(lu.order))
    places[species] = place + 1;
  std::vector<int> rows, columns, starts{1}, diagonals;
  for (unsigned species : lu.order) {
    auto row = llvm::map_to_vector(
        lu.factors[species], [&](unsigned column) { return places[column]; });
    row.push_back(places[species]);
    llvm::sort(row);
    diagonals.push_back(starts.back() +
                        (llvm::find(row, places[species]) - row.begin()));
    llvm::append_range(columns, row);
    rows.resize(columns.size(), places[species]);
    starts.push_back(columns.size() + 1);
  }
  diagonals.push_back(starts.back());
  out["parameters"].addParameter("LU_NONZERO", columns.size());
  for (auto [name, values] : {std::pair{"LU_IROW", &rows},
                              {"LU_ICOL", &columns},
                              {"LU_CROW", &starts},
                              {"LU_DIAG", &diagonals}})
    out["sparsity"].addArray("integer", name, *values);
}

static void writeIndices(const Layout &layout, FortranText &text) {
  int variables = layout.variableCount;
  text.addParameter("NSPEC", layout.species.size());
  text.addParameter("NVAR", variables);
  text.addParameter("NFIX", layout.species.size() - variables);
  text.addParameter("NREACT", layout.reactions.size());
  std::vector<std::string> names = getNames(layout.species);
  int place = 0;
  for (const std::string &name : makeFortranNames("ind_", names))
    text.addParameter(name, ++place);
  place = 0;
  for (const std::string &name :
       makeFortranNames("indf_", ArrayRef(names).drop_front(variables)))
    text.addParameter(name, ++place);
}

//===----------------------------------------------------------------------===//
// Rates
//===----------------------------------------------------------------------===//

static void writeInlineCode(MechanismOp mechanism, HostWriter &out) {
  for (auto op : mechanism.getOps<HostCodeOp>())
    if (op.getPlace() == "F90_RATES" || op.getPlace().starts_with("F90_RCONST"))
      out[op.getPlace()].addLines(op.getCode());

  // WRF's KPP knows this one mechanism by name. Its rates read the aerosol's
  // surfaces, but none of its files says where they come from.
  if (out["root"].text != "t1_mozcart")
    return;
  out["locals"].addStatement("real(dp) :: aer_srf_area(3), aer_diam(3)");
  FortranText &text = out["aerosol"];
  text.addStatement("call aero_surfarea(aer_srf_area, aer_diam, rh, TEMP, "
                    "aer_so4, aer_oc2, aer_bc2)");
  int mode = 0;
  for (StringRef name : {"sulf", "oc", "bc"})
    text.addStatement("if (aero_srf_area_diag > 0) " + name +
                      "_srf_area = aer_srf_area(" + Twine(++mode) + ")");
}

/// Copies what the compiled rates read from the arguments of `Update_Rconst`.
static void writeConditions(const Layout &laws, HostWriter &out) {
  MechanismOp mechanism = laws.mechanism;
  FortranText &text = out["conditions"];
  if (laws.isNeeded(Quantity::Air)) {
    auto name = mechanism->getAttrOfType<StringAttr>(notes::kppAir);
    text.addStatement("chem_cell%air = " + (name ? name.getValue() : "C_M"));
  }
  // The rates divide by the same factor, so any unit comes back as it was.
  if (laws.isNeeded(Quantity::Pressure)) {
    auto unit = mechanism->getAttrOfType<FloatAttr>(notes::kppPressUnit);
    text.addStatement("chem_cell%pressure = PRESS * " +
                      toFortran(unit ? unit.getValueAsDouble() : 100.0));
  }
  for (auto [index, op] : llvm::enumerate(laws.inputs)) {
    InputOp input = op;
    std::string value = laws.isNeeded(input) ? input.getName().str() : "0";
    if (laws.isNeeded(input) && input->hasAttr(notes::kppLogical))
      value = "merge(1, 0, " + value + ")";
    text.addAssignment("chem_cell%inputs(" + Twine(index + 1) + ", 1)", value);
  }
  for (auto [index, species] : llvm::enumerate(laws.species)) {
    if (!laws.isNeeded(SpeciesOp(species)))
      continue;
    text.addStatement(
        "chem_cell%species(" + Twine(index + 1) + ", 1) = " +
        (index < laws.variableCount
             ? "VAR(" + Twine(index + 1) + ")"
             : "FIX(" + Twine(index + 1 - laws.variableCount) + ")"));
  }
  out.set("input_count", Twine(laws.inputs.size()));
}

static void writeHostRates(const Layout &laws, HostWriter &out) {
  FortranText &text = out["host_rates"];
  for (HostCoefficientOp op : laws.hostCoefficients) {
    text.addStatement("RCONST(" + Twine(op.getReaction()) + ") = (" +
                      *op.getCode() + ")");
    ReactionOp reaction = laws.reactions[op.getReaction() - 1];
    if (!op->hasOneUse() || reaction.getRate() != op)
      text.addStatement("call chem_evaluate(chem_cell, RCONST)");
  }
  out.setLogical("has_host_rates", !laws.hostCoefficients.empty());
}

FailureOr<HostFiles> chem::buildWrfHost(ModuleOp module,
                                        const CompileOptions &options) {
  std::optional<HostWriter> out = HostWriter::create(module, options);
  if (!out || failed(checkFitsWrf(Layout(getOnlyMechanism(module)))))
    return failure();
  MechanismCopy laws(module);
  holdInitializedInputs(*laws);
  restateWithFixedReactants(*laws, /*alsoHostGiven=*/false);
  MechanismCopy solver(laws.getModule());
  takeHostCoefficients(*solver, [](ReactionOp) { return true; });

  Layout declared(*solver);
  Elimination lu = eliminateAsKpp(declared, computeJacobianPattern(declared),
                                  !(*solver)->hasAttr(notes::kppNoReorder));
  declareInOrder(*solver, lu.order);
  declareInOrder(*laws, lu.order);
  writeIndices(Layout(*solver), (*out)["parameters"]);
  writeFactorPattern(lu, *out);

  keepOnlyCoefficients(*laws);
  Layout lawsLayout(*laws);
  writeInlineCode(*laws, *out);
  writeConditions(lawsLayout, *out);
  writeHostRates(lawsLayout, *out);
  out->describeKppMethods();
  return out->finish(laws, solver, "Wrf",
                     {"Integrator.f90", "Precision.f90", "Parameters.f90",
                      "JacobianSP.f90", "Jacobian.f90", "Update_Rconst.f90"});
}
