//===- Cmaq.cpp - CHEMMECH's files, and a solver for CMAQ -----------------===//
//
// CMAQ's RKI is in ppm and minutes, and includes the fixed reactants. The
// solver object takes it as it is, since mass action is the same in any units.
//
//===----------------------------------------------------------------------===//

#include "CmaqData.h"

#include "chem/Transforms/Rewrites.h"

#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace chem;
using namespace chem::cmaq;

constexpr double secondsPerMinute = 60;

/// Leaves the coefficients that CALC_RCONST gives, in the mechanism's units.
static LogicalResult prepareLaws(MechanismOp laws, const Data &data) {
  DenseSet<Value> changing = findChangingValues(laws);
  for (auto [op, reaction] :
       llvm::zip(laws.getOps<ReactionOp>(), data.reactions)) {
    ImplicitLocOpBuilder builder(op.getLoc(), op);
    if (reaction.type == Operator)
      op.getRateMutable().assign(Real(builder, 0.0));
    else if (changing.contains(op.getRate()))
      return emitError(op.getLoc())
             << "for a CMAQ host, only a rate with '?' may use an operator";
    if (reaction.type == Operator && llvm::is_contained(reaction.fixed, "H2O"))
      return emitError(op.getLoc())
             << "'SPECIAL_RATES' has no argument for the reactant 'H2O'";
  }
  restateWithFixedReactants(laws, /*alsoHostGiven=*/true);
  keepOnlyCoefficients(laws);
  removeRedundantValues(laws);
  return success();
}

/// Fails unless the solver's rates need only what SPECIAL_RATES has.
static LogicalResult checkSpecialRates(const Layout &solver) {
  for (Operation &op : *MechanismOp(solver.mechanism).getBody()) {
    auto environment = dyn_cast<EnvironmentOp>(op);
    auto concentration = dyn_cast<ConcentrationOp>(op);
    bool isLacking =
        isa<InputOp>(op) ||
        (concentration && !concentration.getSpeciesOp().isIntegrated()) ||
        (environment &&
         !llvm::is_contained({Quantity::Temperature, Quantity::Air},
                             environment.getQuantity()));
    if (isLacking && solver.isNeeded(op.getResult(0)))
      return emitError(op.getLoc()) << "a rate with '?' needs this, for which "
                                       "'SPECIAL_RATES' has no argument";
  }
  return success();
}

/// Takes the coefficients from RKI. A rate with an operator keeps its formula,
/// so that it follows the state, but reads RKI for the reactions that the
/// operator names, and concentrations in ppm.
static LogicalResult prepareSolver(MechanismOp solver, const Data &data) {
  restateWithFixedReactants(solver, /*alsoHostGiven=*/true);
  Layout layout(solver);
  bool isInPpm = solver.getUnit() == ConcentrationUnit::Ppm;
  solver.setUnit(ConcentrationUnit::Ppm);
  auto builder =
      ImplicitLocOpBuilder::atBlockBegin(solver.getLoc(), solver.getBody());
  Real onePpm =
      isInPpm
          ? Real(builder, 1.0)
          : 1e-6 * Real(builder, EnvironmentOp::create(builder, Quantity::Air));
  auto getFactorToHost = [&](const Reaction &reaction) {
    return secondsPerMinute * power(onePpm, reaction.variables.size() - 1.0);
  };

  DenseSet<size_t> named;
  for (ArrayRef<OperatorTerm> terms : data.operators)
    for (const OperatorTerm &term : terms)
      named.insert(term.reaction);
  SmallVector<Value> given(layout.reactions.size());
  for (auto [index, op, reaction] :
       llvm::enumerate(layout.reactions, data.reactions)) {
    if (reaction.type == Operator)
      continue;
    given[index] = HostCoefficientOp::create(builder, op.getLoc(), index + 1,
                                             /*code=*/StringAttr());
    if (Value rate = op.getRate(); named.contains(index + 1))
      rate.replaceAllUsesWith(onePpm.like(given[index]) /
                              getFactorToHost(reaction));
  }
  for (auto op : llvm::to_vector(solver.getOps<ConcentrationOp>())) {
    if (isInPpm)
      break;
    builder.setInsertionPointAfter(op);
    Value converted = onePpm.like(op) * onePpm;
    op.getResult().replaceAllUsesExcept(converted, converted.getDefiningOp());
  }
  for (auto [op, reaction, coefficient] :
       llvm::zip(layout.reactions, data.reactions, given)) {
    builder.setInsertionPoint(op);
    op.getRateMutable().assign(coefficient ? coefficient
                                           : onePpm.like(op.getRate()) *
                                                 getFactorToHost(reaction));
  }
  removeRedundantValues(solver);
  return checkSpecialRates(Layout(solver));
}

/// Writes how CALC_RCONST converts to the mechanism's units and back.
static LogicalResult writeConversions(const Layout &laws, const Data &data,
                                      HostWriter &out) {
  // CHEMMECH passes the host's own rates through. Each is converted for its
  // first reaction, and all of its reactions undo just that.
  struct Source {
    std::string column;
    int order;
  };
  llvm::StringMap<Source> sources;
  std::vector<int> powers;
  for (const Reaction &reaction : data.reactions) {
    int order = reaction.getOrder();
    if (bool isLight = reaction.type == Photolysis;
        isLight || reaction.type == Heterogeneous) {
      const auto &names =
          isLight ? data.photolysisNames : data.heterogeneousNames;
      Source source{llvm::formatv(isLight ? "merge(RJBLK(:n, {0}), 0.0_8, "
                                            "LSUNLIGHT)"
                                          : "BLKHET(:n, {0})",
                                  reaction.reference),
                    order};
      order = sources.try_emplace(names[reaction.reference - 1], source)
                  .first->second.order;
    }
    powers.push_back(order - 1 - reaction.fixed.size());
  }
  out["powers"].addData("ppm_power", powers);

  for (auto [index, name] : llvm::enumerate(getNames(laws.inputs))) {
    auto source = sources.find(name);
    if (source == sources.end() && name != "SEAWATER")
      return emitError(laws.inputs[index]->getLoc())
             << "'CALC_RCONST' has no argument for the input '" << name << "'";
    std::string value =
        source == sources.end()
            ? "SEAWATER(:n)"
            : llvm::formatv("{0} / (60 * ppm(:, {1}))", source->second.column,
                            source->second.order - 1)
                  .str();
    out["inputs"].addStatement("  inputs(:, " + Twine(index + 1) +
                               ") = " + value);
  }
  return success();
}

FailureOr<HostFiles> chem::buildCmaqHost(ModuleOp module,
                                         const CompileOptions &options) {
  std::optional<HostWriter> out = HostWriter::create(module, options);
  Layout layout(getOnlyMechanism(module));
  if (!out || failed(checkFitsHost(layout, "CMAQ",
                                   {ConcentrationUnit::MoleculesPerCm3,
                                    ConcentrationUnit::Ppm})))
    return failure();
  FailureOr<Data> data = Data::read(layout);
  MechanismCopy laws(module), solver(module);
  if (failed(data) || failed(prepareLaws(*laws, *data)) ||
      failed(writeConversions(layout, *data, *out)) ||
      failed(prepareSolver(*solver, *data)))
    return failure();
  writeTables(layout, *data, *out);
  return out->finish(
      laws, solver, "Cmaq",
      {"SPCS.ext", "RXNS_DATA_MODULE.F90", "RXNS_FUNC_MODULE.F90"},
      /*isNamedByRoot=*/false);
}
