//===- Formulas.cpp - Emits rate formulas ---------------------------------===//
//
// An exponential is some twenty instructions, and a mechanism has hundreds. So
// such ops are sorted into levels, none needing another of its level, and the
// like ops of a level become one loop. Cheap ops stay straight-line code
// between the loops, unless there are so many that they must be looped over
// too.
//
//===----------------------------------------------------------------------===//

#include "Formulas.h"

#include "chem/Dialect/Arithmetic.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/IRMapping.h"

using namespace mlir;
using namespace chem;

namespace {
/// Ops that run together: one part of straight-line code, or one loop.
struct Batch {
  SmallVector<Operation *, 0> ops;
  bool isLoop = false;
};

class FormulaEmitter {
public:
  FormulaEmitter(kernel::CoefficientsOp formulas, Workspace &doubles,
                 KernelModule &module, KernelBuilder &kernel)
      : formulas(formulas), doubles(doubles), module(module), kernel(kernel) {}

  void run(KernelForm form);

private:
  Slot allocate(Type type);
  void assignSlots(ArrayRef<Batch> batches);
  void emitPart(ArrayRef<Operation *> ops);
  void emitLoop(ArrayRef<Operation *> ops);

  kernel::CoefficientsOp formulas;
  Workspace &doubles;
  KernelModule &module;
  KernelBuilder &kernel;
  unsigned scratchTaken = 0;
  DenseMap<Value, Slot> slots;
};
} // namespace

Slot chem::getFirstSlot(kernel::BufferOp buffer) {
  return *buffer.getOffset() / buffer.getElementBytes();
}

Slot chem::getSlot(kernel::ElementOp element) {
  return getFirstSlot(element.getBufferOp()) + element.getIndex();
}

/// A condition is stored as 0 or 1.
static Type getStoredType(Value value) {
  return isa<FloatType>(value.getType()) ? value.getType()
                                         : Float64Type::get(value.getContext());
}

static bool isConstant(Value value) {
  return value.getDefiningOp<arith::ConstantOp>();
}

static bool isExpensive(Operation *op) {
  return isa<math::ExpOp, math::LogOp, math::Log10Op, math::PowFOp>(op);
}

static bool isOnReals(Operation *op) {
  return llvm::all_of(op->getOperandTypes(), llvm::IsaPred<FloatType>) &&
         llvm::all_of(op->getResultTypes(), llvm::IsaPred<FloatType>);
}

/// A bit for each operand that is a constant.
static unsigned getConstantMask(Operation *op) {
  unsigned mask = 0;
  for (OpOperand &operand : op->getOpOperands())
    mask |= isConstant(operand.get()) << operand.getOperandNumber();
  return mask;
}

static std::vector<Batch> formBatches(ArrayRef<Operation *> ops,
                                      unsigned partSize, bool loopOverAll) {
  struct Level {
    std::vector<Operation *> straight;
    llvm::MapVector<std::tuple<OperationName, Type, unsigned>, Batch> loops;
  };
  std::vector<Level> levels;
  DenseMap<Value, unsigned> readyAt;
  for (Operation *op : ops) {
    unsigned depth = 0;
    for (Value operand : op->getOperands())
      depth = std::max(depth, readyAt.lookup(operand));
    levels.resize(std::max<size_t>(levels.size(), depth + 1));
    if (isExpensive(op) || (loopOverAll && isOnReals(op))) {
      levels[depth]
          .loops[{op->getName(), op->getResult(0).getType(),
                  getConstantMask(op)}]
          .ops.push_back(op);
      readyAt[op->getResult(0)] = depth + 1;
    } else {
      levels[depth].straight.push_back(op);
      readyAt[op->getResult(0)] = depth;
    }
  }

  std::vector<Batch> batches;
  auto addStraight = [&](ArrayRef<Operation *> straight) {
    for (Operation *op : straight) {
      if (batches.empty() || batches.back().isLoop ||
          batches.back().ops.size() == partSize)
        batches.emplace_back();
      batches.back().ops.push_back(op);
    }
  };
  for (Level &level : levels) {
    addStraight(level.straight);
    for (auto &[kind, batch] : level.loops) {
      // Below these counts a loop is more code than it saves.
      batch.isLoop = batch.ops.size() >= (isExpensive(batch.ops[0]) ? 2U : 32U);
      if (batch.isLoop)
        batches.push_back(std::move(batch));
      else
        addStraight(batch.ops);
    }
  }
  return batches;
}

Slot FormulaEmitter::allocate(Type type) {
  Value given = formulas.getScratch();
  auto scratch = given ? given.getDefiningOp<kernel::BufferOp>() : nullptr;
  if (scratch && scratch.getElementType() == type &&
      scratchTaken < scratch.getSize())
    return getFirstSlot(scratch) + scratchTaken++;
  return doubles.allocate() * (64 / type.getIntOrFloatBitWidth());
}

/// Gives a slot to each value that must outlast its batch. A value with one use
/// borrows the slot of its user, so that `a * exp(c / T)` takes one cache line.
void FormulaEmitter::assignSlots(ArrayRef<Batch> batches) {
  DenseMap<Value, unsigned> useCounts;
  DenseSet<Value> outlasting;
  for (const Batch &batch : batches) {
    DenseSet<Value> local;
    for (Operation *op : batch.ops) {
      for (Value operand : op->getOperands()) {
        ++useCounts[operand];
        if (auto element = operand.getDefiningOp<kernel::ElementOp>())
          slots[operand] = getSlot(element);
        if (!isConstant(operand) && !local.contains(operand))
          outlasting.insert(operand);
      }
      local.insert(op->getResult(0));
    }
  }

  Slot output =
      getFirstSlot(formulas.getOutput().getDefiningOp<kernel::BufferOp>());
  for (Value result : formulas.getBody()->getTerminator()->getOperands())
    slots[result] = output++;
  DenseMap<Value, Slot> offers = slots;
  for (const Batch &batch : llvm::reverse(batches)) {
    for (Operation *op : llvm::reverse(batch.ops)) {
      Value result = op->getResult(0);
      if (outlasting.contains(result) && !offers.contains(result))
        offers[result] = allocate(getStoredType(result));
      if (!offers.contains(result))
        continue;
      Slot slot = offers[result];
      if (outlasting.contains(result))
        slots[result] = slot;
      for (Value operand : op->getOperands())
        if (!isConstant(operand) && useCounts[operand] == 1 &&
            getStoredType(operand) == getStoredType(result) &&
            offers.try_emplace(operand, slot).second)
          break;
    }
  }
}

void FormulaEmitter::emitPart(ArrayRef<Operation *> ops) {
  KernelBuilder part = module.addPart(kernel);
  IRMapping values;
  auto fetch = [&](Value value) -> Value {
    if (isConstant(value))
      return part.clone(*value.getDefiningOp())->getResult(0);
    Value stored = part.load(slots.at(value), getStoredType(value));
    if (isa<FloatType>(value.getType()))
      return stored;
    return arith::CmpFOp::create(part, arith::CmpFPredicate::ONE, stored,
                                 Real(part, 0.0));
  };
  for (Operation *op : ops) {
    for (Value operand : op->getOperands())
      if (!values.contains(operand))
        values.map(operand, fetch(operand));
    Value result = part.clone(*op, values)->getResult(0);
    auto slot = slots.find(op->getResult(0));
    if (slot == slots.end())
      continue;
    if (!isa<FloatType>(result.getType()))
      result = arith::UIToFPOp::create(part, part.getF64Type(), result);
    part.store(result, slot->second);
  }
}

void FormulaEmitter::emitLoop(ArrayRef<Operation *> batch) {
  // One exponential is a long chain of latencies, so a turn takes several,
  // which --chem-expand-math interleaves. A logarithm needs twice the
  // registers. The last turn may do its last op repeatedly.
  Operation *model = batch.front();
  unsigned perTurn = !isExpensive(model) || batch.size() < 4 ? 1
                     : isa<math::ExpOp>(model)               ? 4
                                                             : 2;
  auto ops = llvm::to_vector(batch);
  ops.resize(llvm::alignTo(ops.size(), perTurn), batch.back());

  // One table for each operand, and the last for the result.
  SmallVector<Value> tables;
  auto addTable = [&](function_ref<Value(Operation *)> pick) {
    Value example = pick(model);
    std::vector<double> constants;
    std::vector<Slot> places;
    for (Value value : llvm::map_range(ops, pick))
      isConstant(example) ? constants.push_back(*getConstant(value))
                          : places.push_back(slots.at(value));
    tables.push_back(isConstant(example)
                         ? module.useReals(kernel, constants, example.getType())
                         : module.useTable(kernel, places));
  };
  for (unsigned i = 0; i < model->getNumOperands(); ++i)
    addTable([&](Operation *op) { return op->getOperand(i); });
  addTable([](Operation *op) -> Value { return op->getResult(0); });

  kernel.loop(ops.size() / perTurn, [&](Value turn) {
    Value first = arith::MulIOp::create(kernel, turn, kernel.getIndex(perTurn));
    SmallVector<Value> indices;
    SmallVector<SmallVector<Value, 2>> operands(perTurn);
    for (unsigned i = 0; i < perTurn; ++i) {
      Value index = indices.emplace_back(
          arith::AddIOp::create(kernel, first, kernel.getIndex(i)));
      for (auto [operand, table] : llvm::zip(model->getOperands(), tables))
        operands[i].push_back(
            isConstant(operand)
                ? memref::LoadOp::create(kernel, table, index)
                : kernel.load(kernel.lookUp(table, index), operand.getType()));
    }
    SmallVector<Value> results;
    for (ArrayRef<Value> values : operands) {
      Operation *op = kernel.clone(*model);
      op->setOperands(values);
      results.push_back(op->getResult(0));
    }
    for (auto [result, index] : llvm::zip(results, indices))
      kernel.store(result, kernel.lookUp(tables.back(), index));
  });
}

void FormulaEmitter::run(KernelForm form) {
  auto ops = llvm::filter_to_vector<0>(
      llvm::make_pointer_range(formulas.getBody()->without_terminator()),
      [](Operation *op) {
        return !op->use_empty() && !isa<arith::ConstantOp>(op);
      });
  std::vector<Batch> batches =
      formBatches(ops, module.operationsPerPart, form == KernelForm::Tables);
  assignSlots(batches);
  for (const Batch &batch : batches)
    batch.isLoop ? emitLoop(batch.ops) : emitPart(batch.ops);
}

void chem::emitFormulas(kernel::CoefficientsOp formulas, KernelForm form,
                        Workspace &doubles, KernelModule &module,
                        KernelBuilder &kernel) {
  FormulaEmitter(formulas, doubles, module, kernel).run(form);
}
