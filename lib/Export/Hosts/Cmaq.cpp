//===- Cmaq.cpp - CHEMMECH's files, and a solver for CMAQ -----------------===//
//
// CMAQ's RKI is in ppm and minutes, and includes the fixed reactants. The
// solver object takes it as it is, since mass action is the same in any units.
//
//===----------------------------------------------------------------------===//

#include "CmaqData.h"

#include "chem/Analysis/Dependence.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace chem;
using namespace chem::cmaq;

static const char *const pattern =
#include "Cmaq.in.inc"
    ;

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

/// Takes all coefficients from RKI, but builds those of operators from it, so
/// that they follow the state.
static void prepareSolver(MechanismOp solver, const Data &data) {
  restateWithFixedReactants(solver, /*alsoHostGiven=*/true);
  takeHostCoefficients(solver, [](ReactionOp) { return true; });
  bool isInPpm = solver.getUnit() == ConcentrationUnit::Ppm;
  solver.setUnit(ConcentrationUnit::Ppm);
  if (data.operators.empty())
    return;

  // An operator may use any coefficient, so all reactions follow the operators.
  Layout layout(solver);
  Block *body = solver.getBody();
  auto builder = ImplicitLocOpBuilder::atBlockEnd(solver.getLoc(), body);
  auto get = [&](Quantity quantity) {
    return Real(builder, EnvironmentOp::create(builder, quantity));
  };
  Real onePpm = isInPpm ? Real(builder, 1.0) : 1e-6 * get(Quantity::Air);
  auto getFactorToHost = [&](const Reaction &reaction) {
    double factor = secondsPerMinute;
    for (StringRef name : reaction.fixed)
      factor *= data.getMixingRatio(name);
    return factor * power(onePpm, reaction.getOrder() - 1.0);
  };

  SmallVector<Real> operators;
  for (ArrayRef<OperatorTerm> terms : data.operators) {
    Real sum(builder, -0.0);
    for (auto [factor, reaction, species, other] : terms) {
      // Under [PP] the rate's own A is per minute if nothing else brings time.
      bool isPerMinute = isInPpm && !reaction && !other;
      Real term(builder, factor / (isPerMinute ? secondsPerMinute : 1));
      if (other)
        term = term * operators[other - 1];
      if (reaction)
        term = term * term.like(layout.reactions[reaction - 1].getRate()) /
               getFactorToHost(data.reactions[reaction - 1]);
      if (species)
        term = term * onePpm *
               term.like(ConcentrationOp::create(builder,
                                                 layout.species[species - 1]));
      sum = sum + term;
    }
    operators.push_back(sum);
  }
  for (auto [op, reaction] : llvm::zip(layout.reactions, data.reactions)) {
    if (reaction.type == Operator) {
      Reaction::Group law = reaction.getGroup(0);
      Real k(builder, builder.createOrFold<ArrheniusOp>(
                          get(Quantity::Temperature), law.a, law.b, law.c));
      Operation *given = op.getRate().getDefiningOp();
      op.getRateMutable().assign(k * getFactorToHost(reaction) *
                                 operators[reaction.reference - 1]);
      given->erase();
    }
    op->moveBefore(body, body->end());
  }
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
      failed(writeConversions(layout, *data, *out)))
    return failure();
  prepareSolver(*solver, *data);
  writeTables(layout, *data, *out);
  return out->finish(laws, solver, pattern);
}
