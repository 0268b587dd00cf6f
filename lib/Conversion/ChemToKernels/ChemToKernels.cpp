//===- ChemToKernels.cpp - Turns a mechanism into a system of kernels -----===//
//
// The solver's text finds buffers, selections and functions by the names that
// they get here. Solver/Text/Prelude.mlir says what it expects of each.
//
//===----------------------------------------------------------------------===//

#include "Blocks.h"
#include "chem/Analysis/Dependence.h"
#include "chem/Conversion/Passes.h"
#include "chem/Dialect/Units.h"
#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Pattern.h"
#include "chem/Transforms/Rewrites.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_CONVERTTOKERNELS
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

namespace {
/// Values with their items in one of the host's arrays.
struct ItemList {
  void add(unsigned item, Value value) {
    items.push_back(item);
    values.push_back(value);
  }
  SmallVector<int32_t> items;
  SmallVector<Value> values;
};

/// By reaction, the reactants that are part of its rate because of their order.
using MovedReactants = DenseMap<Operation *, SmallVector<Term, 1>>;

class SystemBuilder {
public:
  SystemBuilder(MechanismOp mechanism, const MovedReactants &moved)
      : mechanism(mechanism), moved(moved), layout(mechanism),
        builder(mechanism.getLoc(), mechanism) {}
  LogicalResult run();

private:
  LogicalResult readFactorization();
  kernel::BufferOp addBuffer(StringRef name, int64_t size) {
    return kernel::BufferOp::create(builder, name, builder.getF64Type(), size);
  }
  void select(StringRef name, const ItemList &list) {
    kernel::SelectionOp::create(builder, name, list.items, list.values);
  }
  void addState();
  void addHostBuffer(StringRef name, const ItemList &list);
  void addHostValues();
  void moveFormulas();
  Value addReactions();
  Value addReactivities(Value reactions);
  Value addMatrix(Value buffer);
  void addKernels(Value reactions);
  void selectCoefficients(const DenseSet<Value> &fromHost);
  void selectSmallBlocks();
  void addNames();

  MechanismOp mechanism;
  const MovedReactants &moved;
  Layout layout;
  ImplicitLocOpBuilder builder;
  Elimination plan;
  SparsityPattern jacobian;
  /// The elements of the state.
  std::vector<Value> concentrations;
  /// The elements that are a host's input or coefficient.
  DenseSet<Value> given;
};
} // namespace

LogicalResult SystemBuilder::readFactorization() {
  auto factorizations = mechanism.getOps<FactorizationOp>();
  if (factorizations.empty())
    return emitError(mechanism.getLoc(),
                     "the mechanism has no factorisation; run "
                     "--chem-factorize-jacobian first");
  FactorizationOp factorization = *factorizations.begin();
  plan.factors.resize(layout.unknowns.size());
  for (RowOp row : factorization.getOps<RowOp>()) {
    plan.order.push_back(layout.getIndex(row.getPivot()));
    auto &columns = plan.factors[plan.order.back()];
    for (Value column : row.getOperands().drop_front())
      columns.push_back(layout.getIndex(column));
    llvm::sort(columns);
  }

  jacobian = computeJacobianPattern(layout);
  if (plan.order.size() == jacobian.size() &&
      llvm::all_of_zip(plan.factors, jacobian, std::ranges::includes) &&
      kernel::Pattern(plan.order, plan.factors).isClosedUnderFill())
    return success();
  return emitError(factorization.getLoc(),
                   "the factorisation does not fit the mechanism; run "
                   "--chem-factorize-jacobian again");
}

void SystemBuilder::addState() {
  kernel::BufferOp trial = addBuffer("trial", layout.integratedCount);
  trial.setState(true);
  for (SpeciesOp op :
       ArrayRef(layout.species).take_front(layout.integratedCount))
    concentrations.push_back(kernel::ElementOp::create(
        builder, op.getLoc(), trial, concentrations.size(), op.getName()));
  ItemList inRates;
  for (auto op : mechanism.getOps<ConcentrationOp>()) {
    if (!op.followsState())
      continue;
    unsigned species = layout.getIndex(op.getSpecies());
    inRates.add(species, concentrations[species]);
    op.replaceAllUsesWith(concentrations[species]);
  }
  select("in_rates", inRates);
}

static StringRef getLabel(Operation *op) {
  if (auto input = dyn_cast<InputOp>(op))
    return input.getName();
  if (auto concentration = dyn_cast<ConcentrationOp>(op))
    return concentration.getSpeciesOp().getName();
  auto environment = dyn_cast<EnvironmentOp>(op);
  return environment && environment.getQuantity() == Quantity::Temperature ? "T"
                                                                           : "";
}

/// It has room only for what a rate needs, so the host need not give the rest.
void SystemBuilder::addHostBuffer(StringRef name, const ItemList &list) {
  ItemList needed;
  for (auto [item, value] : llvm::zip(list.items, list.values))
    if (layout.isNeeded(value))
      needed.add(item, value);
  kernel::BufferOp buffer = addBuffer(name, needed.items.size());
  buffer.setItems(needed.items);
  for (auto [index, value] : llvm::enumerate(needed.values)) {
    Operation *op = value.getDefiningOp();
    Value element = kernel::ElementOp::create(builder, op->getLoc(), buffer,
                                              index, getLabel(op));
    if (isa<InputOp, HostCoefficientOp>(op))
      given.insert(element);
    value.replaceAllUsesWith(element);
  }
}

void SystemBuilder::addHostValues() {
  ItemList inputs, hostCoefficients, constantSpecies;
  for (InputOp op : layout.inputs)
    inputs.add(layout.getIndex(op), op);
  for (HostCoefficientOp op : layout.hostCoefficients)
    hostCoefficients.add(op.getReaction() - 1, op);
  for (auto op : mechanism.getOps<ConcentrationOp>())
    if (!op.followsState())
      constantSpecies.add(layout.getIndex(op.getSpecies()), op);
  addHostBuffer("inputs", inputs);
  addHostBuffer("host_coefficients", hostCoefficients);
  addHostBuffer("constant_species", constantSpecies);
  for (Quantity quantity : allQuantities) {
    ItemList list;
    for (auto op : mechanism.getOps<EnvironmentOp>())
      if (op.getQuantity() == quantity)
        list.add(0, op);
    addHostBuffer(stringifyQuantity(quantity), list);
  }
}

void SystemBuilder::moveFormulas() {
  for (Operation &op : llvm::make_early_inc_range(*mechanism.getBody())) {
    if (auto auxiliary = dyn_cast<AuxiliaryOp>(op)) {
      // One that no rate needs still has its row.
      Value value = layout.isNeeded(auxiliary) ? auxiliary.getValue()
                                               : Value(Real(builder, 0.0));
      auxiliary.replaceAllUsesWith(
          kernel::AuxiliaryOp::create(builder, op.getLoc(), value.getType(),
                                      layout.getIndex(auxiliary), value)
              .getResult());
    } else if (isArithmetic(&op) && layout.isNeeded(op.getResult(0))) {
      op.moveBefore(builder.getBlock(), builder.getInsertionPoint());
    }
  }
}

Value SystemBuilder::addReactions() {
  auto terms =
      kernel::TermsOp::create(builder, builder.getType<kernel::TermsType>());
  OpBuilder inside(builder.getContext());
  inside.createBlock(&terms.getBodyRegion());
  for (ReactionOp reaction : layout.reactions) {
    SmallVector<Value> factors{reaction.getRate()};
    for (Term reactant : reaction.getReactantTerms())
      factors.append(reactant.coefficient,
                     concentrations[layout.getIndex(reactant.species)]);
    SmallVector<int32_t> rows;
    SmallVector<double> multiples;
    for (Term change : reaction.getNetChanges()) {
      rows.push_back(layout.getIndex(change.species));
      multiples.push_back(change.coefficient);
    }
    kernel::TermOp::create(inside, reaction.getLoc(), factors, multiples, rows,
                           /*column=*/IntegerAttr());
  }
  return terms;
}

/// A reactant's part is its order times the flux over its concentration, which
/// for mass action needs no division.
Value SystemBuilder::addReactivities(Value reactions) {
  auto terms =
      kernel::TermsOp::create(builder, builder.getType<kernel::TermsType>());
  ImplicitLocOpBuilder outside(builder.getLoc(), terms);
  OpBuilder inside(builder.getContext());
  inside.createBlock(&terms.getBodyRegion());
  auto fluxes =
      reactions.getDefiningOp<kernel::TermsOp>().getOps<kernel::TermOp>();
  for (auto [reaction, flux] : llvm::zip(layout.reactions, fluxes)) {
    SmallVector<Term> reactants = reaction.getReactantTerms();
    llvm::append_range(reactants, moved.lookup(reaction));
    for (Term reactant : reactants) {
      int32_t row = layout.getIndex(reactant.species);
      SmallVector<Value> factors(flux.getFactors());
      Real amount(outside, concentrations[row]);
      if (isSmallWholeNumber(reactant.coefficient))
        factors.erase(
            std::find(factors.begin() + 1, factors.end(), Value(amount)));
      else
        factors.push_back(
            choose(compare(arith::CmpFPredicate::OGT, amount, amount.like(0.0)),
                   1 / amount, amount.like(0.0)));
      kernel::TermOp::create(inside, reaction.getLoc(), factors,
                             reactant.coefficient, row,
                             /*column=*/IntegerAttr());
    }
  }
  return terms;
}

Value SystemBuilder::addMatrix(Value buffer) {
  auto matrix = kernel::MatrixOp::create(
      builder, builder.getType<kernel::MatrixType>(), buffer);
  ImplicitLocOpBuilder inside(builder.getLoc(), builder.getContext());
  inside.createBlock(&matrix.getBodyRegion());
  for (unsigned row : plan.order) {
    SmallVector<int32_t> entries, fill;
    for (unsigned column : plan.factors[row])
      (llvm::binary_search(jacobian[row], column) ? entries : fill)
          .push_back(column);
    kernel::RowOp::create(inside, row, entries, fill);
  }
  return matrix;
}

void SystemBuilder::addKernels(Value reactions) {
  Value partials =
      kernel::DerivativeOp::create(builder, reactions.getType(), reactions);
  Value reactivities = addReactivities(reactions);
  Value tendencies = addBuffer("tendencies", layout.integratedCount);
  Value solution = addBuffer("solution", layout.unknowns.size());
  Value pivots = addBuffer("pivots", layout.unknowns.size());
  Value negatedShift = kernel::ElementOp::create(
      builder, addBuffer("negated_shift", 1), 0, "minus_shift");

  kernel::Pattern pattern(plan.order, plan.factors);
  SmallVector<int32_t> onLoops;
  for (unsigned unknown = 0; unknown < layout.unknowns.size(); ++unknown)
    if (!pattern.findLoops(unknown).empty())
      onLoops.push_back(unknown);
  kernel::BufferOp feedback = addBuffer("feedback", onLoops.size());
  feedback.setItems(onLoops);
  // Radicals such as OH have hundreds, which would cost a step 5 % more time.
  // The last are the other radicals, which stand for all that went before.
  constexpr unsigned mostLoops = 12;

  kernel::BufferOp fluxes = addBuffer("fluxes", layout.reactions.size());
  kernel::BufferOp factors = addBuffer("factors", countEntries(plan.factors));
  fluxes.setTransient(true);
  factors.setTransient(true);
  Value matrix = addMatrix(factors);

  // The cold ones serve hosts that bring their own solver.
  constexpr bool hot = true, cold = false;
  auto in = [&](StringRef name, bool isHot) {
    return ImplicitLocOpBuilder::atBlockEnd(
        builder.getLoc(),
        kernel::FuncOp::create(builder, name, isHot).getBody());
  };
  auto factorize = [&](ImplicitLocOpBuilder &body) {
    kernel::FactorizeOp::create(body, matrix, negatedShift, pivots,
                                /*cancellation=*/Value(),
                                /*panels=*/DenseI32ArrayAttr(),
                                /*tile=*/IntegerAttr());
  };
  ImplicitLocOpBuilder body = in("tendencies", hot);
  kernel::TendenciesOp::create(body, reactions, tendencies);
  body = in("forward", hot);
  kernel::SolveLowerOp::create(body, matrix, tendencies, solution,
                               /*adding=*/true);
  body = in("backward", hot);
  kernel::SolveUpperOp::create(body, matrix, solution);
  body = in("fluxes", cold);
  kernel::FluxesOp::create(body, reactions, fluxes);
  body = in("reactivities", cold);
  kernel::TendenciesOp::create(body, reactivities, tendencies);
  body = in("jacobian", cold);
  kernel::JacobianOp::create(body, partials, matrix);
  body = in("factorize", cold);
  factorize(body);
  body = in("first_stage", hot);
  kernel::JacobianOp::create(body, partials, matrix);
  factorize(body);
  kernel::FeedbackOp::create(body, matrix, mostLoops, feedback);
  kernel::SolveLowerOp::create(body, matrix, tendencies, solution,
                               /*adding=*/false);
}

/// The solver looks for negative ones among those that depend on the host's
/// values.
void SystemBuilder::selectCoefficients(const DenseSet<Value> &fromHost) {
  ItemList all, allFromHost, computedFromHost;
  for (auto [index, reaction] : llvm::enumerate(layout.reactions)) {
    Value rate = reaction.getStatedRate();
    all.add(index, rate);
    if (fromHost.contains(rate))
      allFromHost.add(index, rate);
    if (fromHost.contains(rate) && !given.contains(rate))
      computedFromHost.add(index, rate);
  }
  select("coefficients", all);
  select("coefficients_from_host", allFromHost);
  select("coefficients_computed_from_host", computedFromHost);
}

void SystemBuilder::selectSmallBlocks() {
  // A pair's pivots show all that it can do. Larger blocks are whole
  // mechanisms, whose radicals would cost them four times the steps.
  constexpr unsigned smallestBlock = 3, largestBlock = 24;
  std::vector<unsigned> sizes = measureBlocks(jacobian);
  ItemList list;
  for (unsigned species = 0; species < layout.variableCount; ++species)
    if (sizes[species] >= smallestBlock && sizes[species] <= largestBlock)
      list.add(species, concentrations[species]);
  select("small_blocks", list);
}

void SystemBuilder::addNames() {
  SmallVector<Attribute> names, units;
  auto add = [&](const Twine &name, StringRef unit = "") {
    names.push_back(builder.getStringAttr(name));
    units.push_back(builder.getStringAttr(unit));
  };
  auto endList = [&](StringRef list) {
    kernel::NamesOp::create(builder, list,
                            builder.getArrayAttr(std::exchange(names, {})),
                            builder.getArrayAttr(std::exchange(units, {})));
  };
  auto addSpecies = [&](size_t count) {
    for (SpeciesOp op : ArrayRef(layout.species).take_front(count))
      add(op.getName(), stringifyConcentrationUnit(mechanism.getUnit()));
  };
  addSpecies(layout.species.size());
  endList("species");
  addSpecies(layout.integratedCount);
  endList("variables");
  addSpecies(layout.integratedCount);
  for (size_t i = layout.integratedCount; i < layout.unknowns.size(); ++i)
    add("auxiliary " + Twine(i - layout.integratedCount + 1));
  endList("unknowns");
  for (InputOp input : layout.inputs)
    add(input.getName(), input.getUnit().value_or(""));
  endList("inputs");
  for (size_t i = 0; i < layout.reactions.size(); ++i)
    add(layout.getLabel(i));
  endList("reactions");
  for (HostCoefficientOp op : layout.hostCoefficients)
    add("K." + Twine(op.getReaction()));
  endList("host_coefficients");
  for (Quantity quantity : allQuantities)
    if (layout.isNeeded(quantity))
      add(stringifyQuantity(quantity), getUnit(quantity, mechanism.getUnit()));
  endList("environment");
}

LogicalResult SystemBuilder::run() {
  if (failed(readFactorization()))
    return failure();
  auto system = kernel::SystemOp::create(builder, mechanism.getSymName(),
                                         mechanism.getUnit(),
                                         layout.variableCount, PrecisionAttr());
  builder.createBlock(&system.getBodyRegion());
  addState();
  addHostValues();
  moveFormulas();
  addKernels(addReactions());
  selectCoefficients(findDependents(*system.getBody(), [&](Operation *op) {
    return isa<kernel::ElementOp>(op) && given.contains(op->getResult(0));
  }));
  selectSmallBlocks();
  addNames();
  return success();
}

/// Leaves plain arithmetic, and mass action of whole orders between unknowns.
static MovedReactants normalize(MechanismOp mechanism) {
  MovedReactants moved;
  for (auto reaction : mechanism.getOps<ReactionOp>())
    moveReactantsIntoRate(reaction, [&](Term reactant) {
      bool moves = !isSmallWholeNumber(reactant.coefficient);
      if (moves && reactant.getSpeciesOp().isIntegrated())
        moved[reaction].push_back(reactant);
      return moves;
    });
  expandRateLaws(mechanism);
  foldConstantSpecies(mechanism);
  return moved;
}

namespace {
struct ConvertToKernelsPass
    : chem::impl::ConvertToKernelsBase<ConvertToKernelsPass> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (!module.getOps<kernel::SystemOp>().empty())
      return;
    MechanismOp mechanism = getOnlyMechanism(module);
    if (!mechanism)
      return signalPassFailure();
    MovedReactants moved = normalize(mechanism);
    if (failed(SystemBuilder(mechanism, moved).run()))
      return signalPassFailure();
    mechanism.erase();
  }
};
} // namespace
