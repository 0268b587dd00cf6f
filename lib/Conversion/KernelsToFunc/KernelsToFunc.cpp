//===- KernelsToFunc.cpp - Turns kernels into functions for one cell ------===//

#include "EmitProgram.h"
#include "Formulas.h"
#include "Names.h"
#include "WritePrograms.h"
#include "chem/Conversion/Passes.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/Units.h"
#include "chem/Solver/Passes.h"
#include "chem/Solver/SolverOps.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_EMITKERNELS
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

namespace {
/// Which item of a host's array goes with which slot: the solver's `!transfer`.
class Transfer {
public:
  void add(unsigned item, Slot slot) {
    isRun &= pairs.empty() ||
             (item == pairs.end()[-2] + 1U && slot == pairs.back() + 1U);
    llvm::append_values(pairs, item, slot);
  }
  void emit(StringRef name, KernelModule &module) const {
    std::vector<int32_t> table{int32_t(pairs.size() / 2)};
    llvm::append_range(table, pairs);
    table.push_back(isRun && !pairs.empty());
    module.addTable("table." + name, std::move(table));
  }

private:
  std::vector<unsigned> pairs;
  bool isRun = true;
};

class SystemEmitter {
public:
  SystemEmitter(kernel::SystemOp system, ModuleOp target,
                const EmitKernelsOptions &options)
      : system(system),
        module(target, system.getLoc(), std::max(options.partSize, 1U)),
        // Two are left for constants and for LLVM's own needs.
        registers(std::max(options.registers, 6U) - 2) {}
  LogicalResult run();

private:
  Workspace &getWorkspace(Type real) {
    return real.isF64() ? doubles : singles;
  }
  unsigned getPartSize(Type real);
  Slot getSlot(Value value);
  const Matrix &getMatrix(Value matrix);
  Contribution describe(kernel::TermOp term);
  std::vector<Contribution> describeTerms(Value terms);
  Partials describePartials(kernel::JacobianOp op);
  Factorization describe(kernel::FactorizeOp op);
  Feedback describe(kernel::FeedbackOp op);

  void write(Program &program, Operation *op);
  void emitFused(kernel::FuncOp function, KernelBuilder &body);
  void emitOverTables(Operation *op, KernelBuilder &body);
  void emit(kernel::FuncOp function);
  void emitBuffers();
  void emitSelections();
  unsigned emitMatrixTables(kernel::MatrixOp op);
  void emitConstants(StringRef name);

  kernel::SystemOp system;
  KernelModule module;
  unsigned registers;
  /// The first byte after the buffers and after what has been allocated since.
  uint64_t end = 0;
  Workspace doubles{end, sizeof(double)}, singles{end, sizeof(float)};
  SmallVector<Slot> freeSlots;
  DenseMap<Value, std::unique_ptr<Matrix>> matrices;
  /// The kernels that loop over tables, with their functions.
  SmallVector<std::pair<Operation *, StringRef>> tabulated;
};
} // namespace

static LogicalResult checkIsReady(kernel::SystemOp system) {
  auto checkOutlined = [](ValueRange values) {
    return llvm::all_of(values, kernel::isElementOrConstant)
               ? ""
               : "outline-coefficients";
  };
  auto findMissingPass = [&](Operation *op) {
    return llvm::TypeSwitch<Operation *, StringRef>(op)
        .Case<kernel::DerivativeOp, kernel::AuxiliaryOp>(
            [](auto) { return "differentiate"; })
        .Case([&](kernel::TermsOp op) {
          return checkOutlined(kernel::getOutsideOperands(op));
        })
        .Case([&](kernel::SelectionOp op) {
          return checkOutlined(op.getValues());
        })
        .Case([](kernel::FuncOp op) {
          return op.getForm() ? "" : "choose-forms";
        })
        .Case([](kernel::FactorizeOp op) {
          return !kernel::isElementOrConstant(op.getNegatedShift())
                     ? "outline-coefficients"
                 : op.getPanels() ? ""
                                  : "schedule-kernels";
        })
        .Case([](kernel::BufferOp op) {
          return op.getOffset() ? "" : "lay-out-buffers";
        })
        .Default(StringRef());
  };
  WalkResult result = system.walk([&](Operation *op) -> WalkResult {
    if (StringRef pass = findMissingPass(op); !pass.empty())
      return op->emitOpError()
             << "is not ready to be emitted; run --chem-" << pass << " first";
    return WalkResult::advance();
  });
  if (result.wasInterrupted())
    return failure();
  if (!llvm::hasSingleElement(system.getOps<kernel::MatrixOp>()))
    return system.emitOpError(
        "needs one matrix, whose pattern hosts can ask for");
  return success();
}

//===----------------------------------------------------------------------===//
// Operands as slots
//===----------------------------------------------------------------------===//

static SlotRange getSlots(Value value) {
  auto buffer = value.getDefiningOp<kernel::BufferOp>();
  return {getFirstSlot(buffer), unsigned(buffer.getSize())};
}

static Substitution getSlots(kernel::SolveLowerOp op) {
  return {getSlots(op.getB()), getSlots(op.getX())};
}

/// The verifier has checked that a kernel has only one.
static Type getRealType(Operation *kernel) {
  Value last = kernel->getOperands().back();
  if (auto matrix = last.getDefiningOp<kernel::MatrixOp>())
    last = matrix.getBuffer();
  return getElementTypeOrSelf(last);
}

Slot SystemEmitter::getSlot(Value value) {
  if (auto element = value.getDefiningOp<kernel::ElementOp>())
    return chem::getSlot(element);
  return getWorkspace(value.getType()).getConstant(*getConstant(value));
}

const Matrix &SystemEmitter::getMatrix(Value value) {
  std::unique_ptr<Matrix> &matrix = matrices[value];
  if (auto op = value.getDefiningOp<kernel::MatrixOp>(); !matrix)
    matrix = std::make_unique<Matrix>(kernel::Pattern(op),
                                      getFirstSlot(op.getBufferOp()));
  return *matrix;
}

Contribution SystemEmitter::describe(kernel::TermOp term) {
  return {llvm::map_to_vector<3>(term.getFactors(),
                                 [&](Value factor) { return getSlot(factor); }),
          term.getRows(), term.getMultiples()};
}

/// A temporary's slot is free again after its last use.
std::vector<Contribution> SystemEmitter::describeTerms(Value terms) {
  std::vector<Contribution> all;
  std::vector<Instruction> preparation;
  DenseMap<Value, std::pair<Slot, unsigned>> slotsAndUses;
  for (Operation &op : *terms.getDefiningOp<kernel::TermsOp>().getBody()) {
    auto slots = llvm::map_to_vector<3>(op.getOperands(), [&](Value value) {
      auto entry = slotsAndUses.find(value);
      if (entry == slotsAndUses.end())
        return getSlot(value);
      auto &[slot, uses] = entry->second;
      if (--uses == 0)
        freeSlots.push_back(slot);
      return slot;
    });
    if (auto term = dyn_cast<kernel::TermOp>(op)) {
      all.push_back({slots, term.getRows(), term.getMultiples(),
                     std::exchange(preparation, {})});
      if (term.getFused())
        all.back().scale = all.back().factors.pop_back_val();
      continue;
    }
    Slot result =
        freeSlots.empty() ? doubles.allocate() : freeSlots.pop_back_val();
    slotsAndUses[op.getResult(0)] = {result, op.getResult(0).getNumUses()};
    slots.resize(3, Instruction::none);
    preparation.push_back({result, slots[0], slots[1], slots[2]});
  }
  return all;
}

Partials SystemEmitter::describePartials(kernel::JacobianOp op) {
  Partials partials(getMatrix(op.getMatrix()).order.size());
  for (auto term :
       op.getTerms().getDefiningOp<kernel::TermsOp>().getOps<kernel::TermOp>())
    partials[*term.getColumn()].push_back(describe(term));
  return partials;
}

Factorization SystemEmitter::describe(kernel::FactorizeOp op) {
  Factorization result{getSlot(op.getNegatedShift()),
                       unsigned(kernel::getState(system).getSize()),
                       getSlots(op.getPivots()), *op.getPanels(),
                       op.getTile().value_or(-1)};
  if (Value buffer = op.getCancellation())
    for (auto [index, unknown] :
         llvm::enumerate(*buffer.getDefiningOp<kernel::BufferOp>().getItems()))
      result.cancellation[unknown] = getSlots(buffer)[index];
  return result;
}

Feedback SystemEmitter::describe(kernel::FeedbackOp op) {
  Feedback feedback;
  auto buffer = op.getFeedback().getDefiningOp<kernel::BufferOp>();
  for (auto [index, unknown] : llvm::enumerate(*buffer.getItems())) {
    SmallVector<unsigned, 4> all = getMatrix(op.getMatrix()).findLoops(unknown);
    feedback[unknown] = {
        llvm::to_vector<4>(ArrayRef(all).take_back(op.getLoops())),
        getSlots(buffer)[index]};
  }
  return feedback;
}

//===----------------------------------------------------------------------===//
// Kernels
//===----------------------------------------------------------------------===//

void SystemEmitter::write(Program &program, Operation *op) {
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](kernel::FluxesOp op) {
        writeFluxes(program, describeTerms(op.getTerms()),
                    getSlots(op.getFluxes()));
      })
      .Case([&](kernel::TendenciesOp op) {
        writeTendencies(program, describeTerms(op.getTerms()),
                        getSlots(op.getTendencies()), op.getKeeping());
      })
      .Case([&](kernel::JacobianOp op) {
        writeJacobian(program, describePartials(op), getMatrix(op.getMatrix()));
      })
      .Case([&](kernel::FactorizeOp op) {
        writeFactorization(program, getMatrix(op.getMatrix()), describe(op));
      })
      .Case([&](kernel::FeedbackOp op) {
        writeFeedback(program, getMatrix(op.getMatrix()), describe(op));
      })
      .Case([&](kernel::SolveLowerOp op) {
        writeLowerSolve(program, getMatrix(op.getMatrix()), getSlots(op),
                        op.getAdding());
      })
      .Case([&](kernel::SolveUpperOp op) {
        writeUpperSolve(program, getMatrix(op.getMatrix()),
                        getSlots(op.getX()));
      })
      .Case([&](kernel::SolveTransposedOp op) {
        writeTransposedSolve(program, getMatrix(op.getMatrix()),
                             getSlots(op.getX()),
                             kernel::getState(system).getSize());
      })
      .DefaultUnreachable("the verifier allows no other kernel");
}

/// A narrow system's doubles run in two halves of the lanes. After a short part
/// the second half finds its code decoded and its numbers in the first level of
/// cache, which saves mixed precision 3 % of its time.
unsigned SystemEmitter::getPartSize(Type real) {
  bool isHalved = system.getPrecision() && real.isF64();
  return llvm::divideCeil(module.operationsPerPart, isHalved ? 5U : 1U);
}

template <typename Op>
static Op getOnly(kernel::FuncOp function) {
  return *function.getOps<Op>().begin();
}

void SystemEmitter::emitFused(kernel::FuncOp function, KernelBuilder &body) {
  auto factorize = getOnly<kernel::FactorizeOp>(function);
  body.real = getRealType(factorize);
  Program program(getWorkspace(body.real));
  writeFirstStage(program, getMatrix(factorize.getMatrix()),
                  describe(factorize),
                  {describePartials(getOnly<kernel::JacobianOp>(function)),
                   describe(getOnly<kernel::FeedbackOp>(function)),
                   getSlots(getOnly<kernel::SolveLowerOp>(function))});
  emitUnrolled(program, registers, getPartSize(body.real), module, body);
}

/// The tables are most of a large mechanism's object, so equal kernels share
/// them.
void SystemEmitter::emitOverTables(Operation *op, KernelBuilder &body) {
  for (auto [earlier, name] : tabulated)
    if (OperationEquivalence::isEquivalentTo(
            op, earlier, OperationEquivalence::exactValueMatch,
            /*markEquivalent=*/nullptr, OperationEquivalence::IgnoreLocations))
      return body.call(name);
  KernelBuilder callee = module.addCallee(body);
  Program program(getWorkspace(body.real));
  write(program, op);
  emitLooped(program, module, callee);
  tabulated.emplace_back(op, callee.function.getName());
}

void SystemEmitter::emit(kernel::FuncOp function) {
  KernelBuilder body = module.addKernel("kernel." + function.getName(),
                                        Float64Type::get(system.getContext()));
  if (function.getFused())
    return emitFused(function, body);
  for (Operation &op : *function.getBody()) {
    body.real = getRealType(&op);
    OpBuilder::InsertionGuard outside(body);
    if (auto sum = dyn_cast<kernel::TendenciesOp>(op); sum && sum.getGuard())
      body.enterIfAny(getSlot(sum.getGuard()), sum.getNegated());
    if (auto formulas = dyn_cast<kernel::CoefficientsOp>(op)) {
      emitFormulas(formulas, *function.getForm(), doubles, module, body);
    } else if (function.getForm() == KernelForm::Tables) {
      emitOverTables(&op, body);
    } else {
      Program program(getWorkspace(body.real));
      write(program, &op);
      emitUnrolled(program, registers, getPartSize(body.real), module, body);
    }
  }
}

/// Adds a kernel that puts the constants so far into their slots, where loops
/// over tables find them.
void SystemEmitter::emitConstants(StringRef name) {
  Builder types(system);
  KernelBuilder body = module.addKernel("kernel." + name, types.getF64Type());
  for (Type real : {types.getF64Type(), types.getF32Type()}) {
    const std::map<Slot, double> &constants = getWorkspace(real).getConstants();
    if (constants.empty())
      continue;
    auto keys = llvm::make_first_range(constants);
    auto numbers = llvm::make_second_range(constants);
    Value slots =
        module.useTable(body, std::vector<Slot>(keys.begin(), keys.end()));
    Value values =
        module.useReals(body, {numbers.begin(), numbers.end()}, real);
    body.loop(constants.size(), [&](Value index) {
      Value value = memref::LoadOp::create(body, values, index);
      body.store(value, body.lookUp(slots, index));
    });
  }
}

//===----------------------------------------------------------------------===//
// What the solver must know
//===----------------------------------------------------------------------===//

void SystemEmitter::emitBuffers() {
  for (auto buffer : system.getOps<kernel::BufferOp>()) {
    module.addStorage(buffer.getName(), buffer.getElementType(),
                      buffer.getSize(), *buffer.getOffset());
    end = std::max<uint64_t>(
        end, *buffer.getOffset() + buffer.getSize() * buffer.getElementBytes());
    Transfer transfer;
    std::optional<ArrayRef<int32_t>> items = buffer.getItems();
    SlotRange slots = getSlots(buffer);
    for (unsigned index = 0; index < slots.size; ++index)
      transfer.add(items ? (*items)[index] : index, slots[index]);
    transfer.emit(buffer.getName(), module);
  }
}

void SystemEmitter::emitSelections() {
  for (auto selection : system.getOps<kernel::SelectionOp>()) {
    Transfer transfer;
    for (auto [item, value] :
         llvm::zip(selection.getItems(), selection.getValues()))
      transfer.add(item, getSlot(value));
    transfer.emit(selection.getName(), module);
  }
}

/// Hosts get the Jacobian row by row, with rising columns and the diagonal.
/// Returns its size.
unsigned SystemEmitter::emitMatrixTables(kernel::MatrixOp op) {
  const Matrix &matrix = getMatrix(op);
  std::vector<SmallVector<int32_t>> rows(matrix.order.size());
  for (auto row : op.getOps<kernel::RowOp>()) {
    SmallVector<int32_t> &columns = rows[row.getPivot()] =
        SmallVector<int32_t>(row.getEntries());
    columns.push_back(row.getPivot());
    llvm::sort(columns);
  }
  Transfer entries, diagonal;
  std::vector<int32_t> pattern;
  for (auto [row, columns] : llvm::enumerate(rows)) {
    for (unsigned column : columns) {
      entries.add(pattern.size() / 2, matrix.at(row, column));
      llvm::append_values(pattern, row, column);
    }
  }
  for (unsigned pivot : matrix.order)
    diagonal.add(pivot, matrix.at(pivot, pivot));
  entries.emit("jacobian", module);
  diagonal.emit("diagonal", module);
  module.addTable("table.pattern", pattern);
  return pattern.size() / 2;
}

LogicalResult SystemEmitter::run() {
  if (failed(checkIsReady(system)))
    return failure();
  emitBuffers();
  uint64_t buffersEnd = end = llvm::alignTo(end, sizeof(double));
  // A call that only asks for coefficients is short, and needs few constants.
  emitSelections();
  emitConstants("selected_constants");
  for (auto function : system.getOps<kernel::FuncOp>())
    emit(function);
  emitConstants("constants");
  module.addStorage("temporaries", Float64Type::get(system.getContext()),
                    llvm::divideCeil(end - buffersEnd, sizeof(double)),
                    buffersEnd);

  module.addIndex("size.controlled", system.getControlled());
  module.addReal("unit.gas_constant", getGasConstant(system.getUnit()));
  module.addReal("unit.molecule", getOneMoleculePerCm3(system.getUnit()));
  if (system.getPrecision())
    return success();
  kernel::MatrixOp matrix = *system.getOps<kernel::MatrixOp>().begin();
  return addNameTables(system, emitMatrixTables(matrix),
                       matrix.getBufferOp().getSize(), module);
}

namespace {
struct EmitKernelsPass : chem::impl::EmitKernelsBase<EmitKernelsPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (module->hasAttr(mechanismNameAttribute))
      return;
    SmallVector<kernel::SystemOp> systems(module.getOps<kernel::SystemOp>());
    if (systems.empty() || systems.size() > 2 ||
        systems.front().getPrecision() ||
        (systems.size() == 2 && !systems.back().getPrecision())) {
      emitError(
          module.getLoc(),
          "expected one 'kernel.system'; run --chem-convert-to-kernels first");
      return signalPassFailure();
    }
    for (kernel::SystemOp system : systems) {
      ModuleOp target = module;
      if (system.getPrecision()) {
        target = ModuleOp::create(system.getLoc(),
                                  stringifyPrecision(*system.getPrecision()));
        module.push_back(target);
      }
      if (failed(SystemEmitter(system, target, {registers, partSize}).run()))
        return signalPassFailure();
      target->setAttr(mechanismNameAttribute, system.getNameAttr());
      system.erase();
    }
  }
};
} // namespace
