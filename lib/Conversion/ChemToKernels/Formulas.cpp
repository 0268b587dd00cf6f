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
  FormulaEmitter(const SlotMap &given, const SlotMap &wanted, Slot scratch,
                 KernelModule &module, KernelBuilder &kernel)
      : given(given), wanted(wanted), nextScratch(scratch), module(module),
        kernel(kernel) {}

  /// Returns the end of the scratch slots that were used.
  Slot run(Block &formulas, unsigned unrollLimit);

private:
  void assignSlots(ArrayRef<Batch> batches);
  void emitPart(ArrayRef<Operation *> ops);
  void emitLoop(ArrayRef<Operation *> ops);

  const SlotMap &given, &wanted;
  Slot nextScratch;
  KernelModule &module;
  KernelBuilder &kernel;
  DenseMap<Value, Slot> slots;
};
} // namespace

static bool isConstant(Value value) {
  return value.getDefiningOp<arith::ConstantOp>();
}

/// The ops between `given` and `wanted`, in order and without constants.
static std::vector<Operation *> slice(Block &formulas, const SlotMap &given,
                                      const SlotMap &wanted) {
  DenseSet<Value> needed(llvm::from_range, llvm::make_first_range(wanted));
  std::vector<Operation *> ops;
  for (Operation &op : llvm::reverse(formulas)) {
    if (op.getNumResults() != 1)
      continue;
    Value value = op.getResult(0);
    if (!needed.contains(value) || given.contains(value) || isConstant(value))
      continue;
    needed.insert_range(op.getOperands());
    ops.push_back(&op);
  }
  std::reverse(ops.begin(), ops.end());
  return ops;
}

static bool isExpensive(Operation *op) {
  return isa<math::ExpOp, math::LogOp, math::Log10Op, math::PowFOp>(op);
}

static bool isOnReals(Operation *op) {
  auto isReal = [](Type type) { return type.isF64(); };
  return llvm::all_of(op->getOperandTypes(), isReal) &&
         llvm::all_of(op->getResultTypes(), isReal);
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
    llvm::MapVector<std::pair<OperationName, unsigned>, Batch> loops;
  };
  std::vector<Level> levels;
  DenseMap<Value, unsigned> readyAt;
  for (Operation *op : ops) {
    unsigned depth = 0;
    for (Value operand : op->getOperands())
      depth = std::max(depth, readyAt.lookup(operand));
    levels.resize(std::max<size_t>(levels.size(), depth + 1));
    if (isExpensive(op) || (loopOverAll && isOnReals(op))) {
      levels[depth].loops[{op->getName(), getConstantMask(op)}].ops.push_back(
          op);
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
        if (!isConstant(operand) && !local.contains(operand))
          outlasting.insert(operand);
      }
      local.insert(op->getResult(0));
    }
  }

  slots.insert(wanted.begin(), wanted.end());
  slots.insert(given.begin(), given.end());
  DenseMap<Value, Slot> offers = slots;
  for (const Batch &batch : llvm::reverse(batches)) {
    for (Operation *op : llvm::reverse(batch.ops)) {
      Value result = op->getResult(0);
      if (outlasting.contains(result) &&
          offers.try_emplace(result, nextScratch).second)
        ++nextScratch;
      if (!offers.contains(result))
        continue;
      Slot slot = offers[result];
      if (outlasting.contains(result))
        slots[result] = slot;
      for (Value operand : op->getOperands())
        if (!isConstant(operand) && useCounts[operand] == 1 &&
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
    Value stored = part.load(slots.at(value));
    if (value.getType().isF64())
      return stored;
    return arith::CmpFOp::create(part, arith::CmpFPredicate::ONE, stored,
                                 part.getReal(0));
  };
  for (Operation *op : ops) {
    for (Value operand : op->getOperands())
      if (!values.contains(operand))
        values.map(operand, fetch(operand));
    Value result = part.clone(*op, values)->getResult(0);
    auto slot = slots.find(op->getResult(0));
    if (slot == slots.end())
      continue;
    if (!result.getType().isF64())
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
  auto addTable = [&](auto getElement) {
    std::vector<decltype(getElement(model))> elements;
    llvm::transform(ops, std::back_inserter(elements), getElement);
    tables.push_back(module.useTable(kernel, elements));
  };
  for (unsigned i = 0; i < model->getNumOperands(); ++i) {
    if (isConstant(model->getOperand(i)))
      addTable([&](Operation *op) { return *getConstant(op->getOperand(i)); });
    else
      addTable([&](Operation *op) { return slots.at(op->getOperand(i)); });
  }
  addTable([&](Operation *op) { return slots.at(op->getResult(0)); });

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
                : memref::LoadOp::create(kernel, kernel.getWorkspace(),
                                         kernel.lookUp(table, index)));
    }
    SmallVector<Value> results;
    for (ArrayRef<Value> values : operands) {
      Operation *op = kernel.clone(*model);
      op->setOperands(values);
      results.push_back(op->getResult(0));
    }
    for (auto [result, index] : llvm::zip(results, indices))
      memref::StoreOp::create(kernel, result, kernel.getWorkspace(),
                              kernel.lookUp(tables.back(), index));
  });
}

Slot FormulaEmitter::run(Block &formulas, unsigned unrollLimit) {
  std::vector<Operation *> ops = slice(formulas, given, wanted);
  // A formula's op brings a constant, a load or a store with it, and so costs
  // several times the code of a multiply-add.
  std::vector<Batch> batches =
      formBatches(ops, module.operationsPerPart, ops.size() > unrollLimit / 8);
  assignSlots(batches);
  for (const Batch &batch : batches)
    batch.isLoop ? emitLoop(batch.ops) : emitPart(batch.ops);
  return nextScratch;
}

unsigned chem::emitFormulas(Block &formulas, const SlotMap &given,
                            const SlotMap &wanted, Slot scratch,
                            unsigned unrollLimit, KernelModule &module,
                            KernelBuilder &kernel) {
  FormulaEmitter emitter(given, wanted, scratch, module, kernel);
  return emitter.run(formulas, unrollLimit) - scratch;
}
