//===- ChemToKernels.cpp - Lowers a mechanism to kernels for one cell -----===//
//
// Values fall into three classes. A constant is an immediate operand. A
// parameter is fixed for a cell, and computed when that arrives. A changing
// value follows the state and is computed with each tendency.
// Solver/Prelude.mlir lists all that this file must define.
//
//===----------------------------------------------------------------------===//

#include "Blocks.h"
#include "Formulas.h"
#include "Names.h"
#include "System.h"
#include "chem/Analysis/Dependence.h"
#include "chem/Conversion/Passes.h"
#include "chem/Dialect/Units.h"
#include "chem/Transforms/Rewrites.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_LOWERTOKERNELS
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

namespace {
/// Which item of a host's array goes with which slot.
class Transfer {
public:
  void add(unsigned item, Slot slot) {
    isRun &= pairs.empty() ||
             (item == pairs.end()[-2] + 1U && slot == pairs.back() + 1U);
    llvm::append_values(pairs, item, slot);
  }
  static Transfer ofRange(Slot first, unsigned count) {
    Transfer transfer;
    for (unsigned item = 0; item < count; ++item)
      transfer.add(item, first + item);
    return transfer;
  }
  void emit(StringRef name, KernelModule &module) const {
    std::vector<int32_t> table{int32_t(pairs.size() / 2)};
    llvm::append_range(table, pairs);
    table.push_back(isRun && !pairs.empty());
    module.addTable("table." + name, table);
  }

private:
  std::vector<unsigned> pairs;
  bool isRun = true;
};

class Lowering {
public:
  Lowering(MechanismOp mechanism, const LowerToKernelsOptions &options)
      : layout(mechanism), options(options),
        module(mechanism->getParentOfType<ModuleOp>(), mechanism.getLoc(),
               std::max(options.partSize, 1U)) {}
  LogicalResult run();

private:
  LogicalResult readFactorization();
  void allocateVectors();
  void findGradients();
  void classifyValues();
  void emitParameters();
  void emitChangingValues();
  Slot getSlot(Value value);
  void emitCoefficientTable();
  System describeSystem();
  void emitKernels(System &system);
  void emitErrorControlTables(const System &system);
  void emitTables(const System &system);

  Layout layout;
  LowerToKernelsOptions options;
  KernelModule module;
  Workspace workspace;

  Elimination plan;
  SparsityPattern jacobian;
  /// Of each reaction's rate, and of each auxiliary.
  std::vector<Gradient> rateGradients, auxiliaryGradients;
  std::vector<Consumption> consumption;
  std::vector<Floor> floors;
  DenseSet<Value> changing;
  SlotMap parameters, concentrations, changingRates, changingSlopes;
  Slot negatedShift = 0, pivots = 0, trial = 0, tendencies = 0, solution = 0;
  /// The matrix, and between steps whatever else needs room for a moment.
  Slot scratch = 0;
};
} // namespace

/// Whether the factors have a place for all that elimination makes.
static bool isClosedUnderFill(const Elimination &plan) {
  Matrix matrix(plan.order, plan.factors, /*first=*/0);
  for (unsigned pivot : plan.order)
    for (unsigned row : matrix.below[pivot])
      for (unsigned column : matrix.right[pivot])
        if (!matrix.contains(row, column))
          return false;
  return true;
}

LogicalResult Lowering::readFactorization() {
  auto factorizations = layout.mechanism.getOps<FactorizationOp>();
  if (factorizations.empty())
    return emitError(layout.mechanism.getLoc(),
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
      isClosedUnderFill(plan))
    return success();
  return emitError(factorization.getLoc(),
                   "the factorisation does not fit the mechanism; run "
                   "--chem-factorize-jacobian again");
}

void Lowering::allocateVectors() {
  // The solver's own scalars come first; see Solver/Prelude.mlir.
  constexpr unsigned controlSlots = 26, storedStages = 4;
  workspace.allocate(controlSlots);
  auto allocate = [&](StringRef name, unsigned count) {
    Slot first = workspace.allocate(count);
    module.addIndex("slot." + name, first);
    return first;
  };
  negatedShift = allocate("negated_shift", 1);
  allocate("state", layout.integratedCount);
  trial = allocate("trial", layout.integratedCount);
  tendencies = allocate("tendencies", layout.integratedCount);
  solution = allocate("solution", layout.unknowns.size());
  allocate("stages", storedStages * layout.integratedCount);
  pivots = allocate("pivots", layout.unknowns.size());
}

void Lowering::findGradients() {
  DenseMap<Value, Gradient> gradients = differentiate(layout);
  auto getGradient = [&](Value value) {
    Gradient gradient = gradients.lookup(value);
    for (auto &[unknown, slope] : gradient)
      while (auto auxiliary = slope.getDefiningOp<AuxiliaryOp>())
        slope = auxiliary.getValue();
    return gradient;
  };
  for (ReactionOp reaction : layout.reactions)
    rateGradients.push_back(getGradient(reaction.getRate()));
  for (auto auxiliary : layout.mechanism.getOps<AuxiliaryOp>())
    auxiliaryGradients.push_back(getGradient(auxiliary.getValue()));
  // From here on an auxiliary is just its value.
  for (auto auxiliary : layout.mechanism.getOps<AuxiliaryOp>())
    auxiliary.replaceAllUsesWith(auxiliary.getValue());
}

void Lowering::classifyValues() {
  changing = findChangingValues(layout.mechanism);
  for (auto op : layout.mechanism.getOps<ConcentrationOp>())
    if (op.followsState())
      concentrations[op] = trial + layout.getIndex(op.getSpecies());

  DenseSet<Value> read;
  auto require = [&](Value value, SlotMap &ifChanging, SlotMap &ifNot) {
    if (matchPattern(value, m_Constant()) || concentrations.contains(value))
      return;
    if (!changing.contains(value))
      ifNot.try_emplace(value);
    else if (read.insert(value).second)
      ifChanging.try_emplace(value);
  };
  SlotMap intermediate;
  for (ReactionOp reaction : layout.reactions) {
    require(reaction.getRate(), changingRates, parameters);
    require(reaction.getStatedRate(), changingRates, parameters);
  }
  for (Gradient &gradient :
       llvm::concat<Gradient>(rateGradients, auxiliaryGradients))
    for (auto [unknown, slope] : gradient)
      require(slope, changingSlopes, parameters);
  for (Operation &op : llvm::reverse(*layout.mechanism.getBody()))
    if (op.getNumResults() == 1 && read.contains(op.getResult(0)))
      for (Value operand : op.getOperands())
        require(operand, intermediate, parameters);

  for (SlotMap *map : {&changingRates, &changingSlopes})
    for (auto &[value, slot] : *map)
      slot = workspace.allocate();
}

void Lowering::emitParameters() {
  SlotMap given;
  auto place = [&](Transfer &transfer, unsigned item, Value value) {
    if (!layout.isNeeded(value))
      return;
    given[value] = workspace.allocate();
    transfer.add(item, given[value]);
  };

  MechanismOp mechanism = layout.mechanism;
  Transfer inputs, hostCoefficients, constantSpecies;
  for (InputOp op : layout.inputs)
    place(inputs, layout.getIndex(op), op);
  for (HostCoefficientOp op : layout.hostCoefficients)
    place(hostCoefficients, op.getReaction() - 1, op);
  for (auto op : mechanism.getOps<ConcentrationOp>())
    if (!op.followsState())
      place(constantSpecies, layout.getIndex(op.getSpecies()), op);
  inputs.emit("inputs", module);
  hostCoefficients.emit("host_coefficients", module);
  constantSpecies.emit("constant_species", module);
  for (Quantity quantity : allQuantities) {
    Transfer transfer;
    for (auto op : mechanism.getOps<EnvironmentOp>())
      if (op.getQuantity() == quantity)
        place(transfer, 0, op);
    transfer.emit(stringifyQuantity(quantity), module);
  }

  Transfer floorsBySpecies;
  for (auto [species, value] : floors)
    floorsBySpecies.add(species, given[value] = workspace.allocate());
  floorsBySpecies.emit("floors", module);

  for (auto &[value, slot] : parameters)
    slot = given.contains(value) ? given[value] : workspace.allocate();

  KernelBuilder kernel = module.addKernel("kernel.parameters");
  scratch = workspace.getSize();
  unsigned count = emitFormulas(*mechanism.getBody(), given, parameters,
                                scratch, options.unrollLimit, module, kernel);
  workspace.allocate(std::max<uint64_t>(
      {count, countEntries(plan.factors), layout.reactions.size()}));
}

void Lowering::emitChangingValues() {
  SlotMap given = parameters;
  for (auto entry : concentrations)
    given.insert(entry);
  auto emit = [&](StringRef name, const SlotMap &wanted) {
    KernelBuilder kernel = module.addKernel(name);
    workspace.allocate(emitFormulas(*layout.mechanism.getBody(), given, wanted,
                                    workspace.getSize(), options.unrollLimit,
                                    module, kernel));
    for (auto entry : wanted)
      given.insert(entry);
  };
  emit("kernel.changing_rates", changingRates);
  emit("kernel.changing_slopes", changingSlopes);
}

Slot Lowering::getSlot(Value value) {
  for (SlotMap *map :
       {&parameters, &concentrations, &changingRates, &changingSlopes})
    if (auto *entry = map->find(value); entry != map->end())
      return entry->second;
  return workspace.getConstant(*getConstant(value));
}

/// Comes before all else that needs a constant.
void Lowering::emitCoefficientTable() {
  DenseSet<Value> fromHost =
      findDependents(layout.mechanism, [](Operation *op) {
        return isa<InputOp, HostCoefficientOp>(op);
      });
  Transfer coefficients, coefficientsFromHost, computedFromHost;
  for (auto [index, reaction] : llvm::enumerate(layout.reactions)) {
    Value rate = reaction.getStatedRate();
    coefficients.add(index, getSlot(rate));
    if (!fromHost.contains(rate))
      continue;
    coefficientsFromHost.add(index, getSlot(rate));
    if (!isa<InputOp, HostCoefficientOp>(rate.getDefiningOp()))
      computedFromHost.add(index, getSlot(rate));
  }
  coefficients.emit("coefficients", module);
  computedFromHost.emit("coefficients_computed_from_host", module);
  coefficientsFromHost.emit("coefficients_from_host", module);
  module.addIndex("size.constant_coefficients",
                  workspace.getConstants().size());
}

System Lowering::describeSystem() {
  System system{.workspace = workspace,
                .matrix = Matrix(plan.order, plan.factors, scratch),
                .integratedCount = layout.integratedCount,
                .tendencies = tendencies,
                .solution = solution,
                .negatedShift = negatedShift,
                .pivots = pivots};
  system.findLoops();
  system.derivatives.resize(layout.unknowns.size());

  for (auto [reaction, gradient] : llvm::zip(layout.reactions, rateGradients)) {
    Contribution &flux = system.fluxes.emplace_back();
    flux.factors.push_back(getSlot(reaction.getRate()));
    llvm::SmallMapVector<unsigned, unsigned, 4> orders;
    for (Term reactant : reaction.getReactantTerms()) {
      unsigned species = layout.getIndex(reactant.species);
      orders[species] += reactant.coefficient;
      flux.factors.append(reactant.coefficient, trial + species);
    }
    for (Term change : reaction.getNetChanges())
      flux.shares.push_back(
          {layout.getIndex(change.species), change.coefficient});

    for (auto [species, order] : orders) {
      Contribution &term = system.derivatives[species].emplace_back(flux);
      term.factors.erase(std::find(term.factors.begin() + 1, term.factors.end(),
                                   trial + species));
      for (Contribution::Share &share : term.shares)
        share.multiple *= order;
    }
    for (auto [unknown, slope] : gradient)
      system.derivatives[unknown].emplace_back(flux).factors.front() =
          getSlot(slope);
  }

  // The equation of an auxiliary z is g(y) - z = 0.
  for (auto [index, gradient] : llvm::enumerate(auxiliaryGradients)) {
    unsigned row = layout.integratedCount + index;
    system.derivatives[row].push_back(
        {{workspace.getConstant(1)}, {{row, -1}}});
    for (auto [unknown, slope] : gradient)
      system.derivatives[unknown].push_back({{getSlot(slope)}, {{row, 1}}});
  }
  return system;
}

void Lowering::emitKernels(System &system) {
  // Two are left for constants and for LLVM's own needs.
  unsigned registers = std::max(options.registers, 6U) - 2;
  auto isUnrolled = [&](const Program &program) {
    return program.getInstructions().size() <= options.unrollLimit;
  };
  // The solver's inner loop runs the hot kernels; the others serve hosts that
  // bring their own solver, and are not worth the code.
  auto emit = [&](StringRef name, const Program &program, bool isHot) {
    KernelBuilder kernel = module.addKernel("kernel." + name);
    if (isHot && isUnrolled(program))
      emitUnrolled(program, workspace, registers, module, kernel);
    else
      emitLooped(program, workspace, module, kernel);
  };
  emit("tendencies", system.writeTendencies(), /*isHot=*/true);
  emit("forward", system.writeForward(/*addsSolution=*/true), /*isHot=*/true);
  emit("backward", system.writeBackward(), /*isHot=*/true);
  emit("fluxes", system.writeFluxes(scratch), /*isHot=*/false);
  emit("jacobian", system.writeJacobian(), /*isHot=*/false);
  Program factorization = system.writeFactorization();
  emit("factorize", factorization, /*isHot=*/false);

  if (isUnrolled(factorization))
    if (Program fused = system.writeFirstStage(/*tile=*/registers - 2);
        isUnrolled(fused))
      return emit("first_stage", fused, /*isHot=*/true);
  KernelBuilder kernel = module.addKernel("kernel.first_stage");
  kernel.call("kernel.jacobian");
  kernel.call("kernel.factorize");
  emitLooped(system.writeFeedback(), workspace, module, kernel);
  emitLooped(system.writeForward(/*addsSolution=*/false), workspace, module,
             kernel);
}

/// What the error control must know of the mechanism's structure.
void Lowering::emitErrorControlTables(const System &system) {
  Transfer loops;
  for (const auto &[unknown, each] : system.loops)
    loops.add(unknown, each.negativeFeedback);
  loops.emit("loops", module);

  // A pair's pivots show all that it can do. Larger blocks are whole
  // mechanisms, whose radicals would cost them four times the steps.
  constexpr unsigned smallestBlock = 3, largestBlock = 24;
  std::vector<unsigned> blockSizes = measureBlocks(jacobian);
  Transfer overdrawn, inSmallBlocks;
  for (unsigned species = 0; species < layout.variableCount; ++species) {
    if (consumption[species] == Consumption::Overdrawn)
      overdrawn.add(species, trial + species);
    if (blockSizes[species] >= smallestBlock &&
        blockSizes[species] <= largestBlock)
      inSmallBlocks.add(species, trial + species);
  }
  overdrawn.emit("overdrawn", module);
  inSmallBlocks.emit("small_blocks", module);
}

void Lowering::emitTables(const System &system) {
  unsigned factorCount = countEntries(plan.factors);
  Transfer::ofRange(trial, layout.integratedCount).emit("trial", module);
  Transfer::ofRange(tendencies, layout.integratedCount)
      .emit("tendencies", module);
  Transfer::ofRange(solution, layout.integratedCount).emit("solution", module);
  Transfer::ofRange(scratch, layout.reactions.size()).emit("fluxes", module);
  Transfer::ofRange(scratch, factorCount).emit("factors", module);

  Transfer entries, diagonal;
  std::vector<int32_t> pattern;
  for (auto [row, offDiagonal] : llvm::enumerate(jacobian)) {
    auto columns = offDiagonal;
    columns.insert(llvm::lower_bound(columns, row), row);
    for (unsigned column : columns) {
      entries.add(pattern.size() / 2, system.matrix.at(row, column));
      llvm::append_values(pattern, row, column);
    }
  }
  for (unsigned pivot : plan.order)
    diagonal.add(pivot, system.matrix.at(pivot, pivot));
  entries.emit("jacobian", module);
  diagonal.emit("pivots", module);
  module.addTable("table.pattern", pattern);
  addNameTables(layout, pattern.size() / 2, factorCount, module);

  // Last, since all of the above may add constants.
  std::vector<Slot> slots;
  std::vector<double> values;
  for (auto [slot, value] : workspace.getConstants()) {
    slots.push_back(slot);
    values.push_back(value);
  }
  module.addTable("table.constant_slots", slots);
  module.addTable("table.constants", values);
  module.addIndex("size.constants", slots.size());
  module.addIndex("size.workspace", workspace.getSize());
  module.addIndex("size.variables", layout.integratedCount);
  module.addIndex("size.controlled", layout.variableCount);
  module.addIndex("size.changing", concentrations.size());

  ConcentrationUnit unit = layout.mechanism.getUnit();
  module.addReal("unit.gas_constant", getGasConstant(unit));
  module.addReal("unit.molecule", getOneMoleculePerCm3(unit));
}

LogicalResult Lowering::run() {
  if (failed(readFactorization()))
    return failure();
  allocateVectors();
  consumption = classifyConsumption(layout);
  floors = addFloors(layout, consumption);
  findGradients();
  classifyValues();
  emitParameters();
  emitChangingValues();
  emitCoefficientTable();
  System system = describeSystem();
  emitKernels(system);
  emitErrorControlTables(system);
  emitTables(system);
  return success();
}

/// Leaves plain arithmetic, and mass action of whole orders between unknowns.
static void normalize(MechanismOp mechanism) {
  for (auto reaction : mechanism.getOps<ReactionOp>())
    moveReactantsIntoRate(reaction, [](Term reactant) {
      return !isSmallWholeNumber(reactant.coefficient);
    });
  expandRateLaws(mechanism);
  foldConstantSpecies(mechanism);
}

namespace {
struct LowerToKernelsPass : chem::impl::LowerToKernelsBase<LowerToKernelsPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (module->hasAttr(mechanismNameAttribute))
      return;
    MechanismOp mechanism = getOnlyMechanism(module);
    if (!mechanism)
      return signalPassFailure();
    normalize(mechanism);
    module->setAttr(mechanismNameAttribute, mechanism.getSymNameAttr());
    LogicalResult result =
        Lowering(mechanism, {unrollLimit, registers, partSize}).run();
    if (failed(result))
      return signalPassFailure();
    mechanism.erase();
  }
};
} // namespace
