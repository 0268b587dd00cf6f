//===- EmitProgram.cpp - Emits lists of multiply-adds ---------------------===//

#include "EmitProgram.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

#include <array>

using namespace mlir;
using namespace chem;

namespace {
/// Turns slots into SSA values. Since the whole future is known, it does what
/// is optimal (Belady 1966): when registers run out, the value needed latest
/// goes back to its slot. That leaves LLVM little to do and nothing to spill.
class Unroller {
public:
  Unroller(const Program &program, unsigned registers);
  void emit(KernelBuilder &part, unsigned begin, unsigned end);

private:
  /// The next use of a value that is never read again, and of one that is read
  /// only after the program.
  static constexpr unsigned never = -1, afterwards = -2;

  struct Register {
    Slot slot;
    Value value;
    unsigned nextUse;
    bool isStored;
  };

  Value read(KernelBuilder &part, Slot slot, unsigned nextUse);
  Value compute(KernelBuilder &part, unsigned index);
  void release(KernelBuilder &part, unsigned end);

  ArrayRef<Instruction> instructions;
  const Workspace &workspace;
  unsigned registers;
  /// For each instruction: of its result, left, right and addend.
  std::vector<std::array<unsigned, 4>> nextUses;
  SmallVector<Register, 32> held;
};
} // namespace

Unroller::Unroller(const Program &program, unsigned registers)
    : instructions(program.getInstructions()),
      workspace(program.getWorkspace()), registers(registers),
      nextUses(instructions.size()) {
  std::vector<unsigned> next(workspace.getSize());
  for (Slot slot = 0; slot < next.size(); ++slot)
    next[slot] = program.isTemporary(slot) ? never : afterwards;
  for (unsigned index = instructions.size(); index-- > 0;) {
    auto [result, left, right, addend, takesNegativePart] = instructions[index];
    nextUses[index][0] = std::exchange(next[result], never);
    std::array operands{left, right, addend};
    for (auto [position, slot] : llvm::enumerate(operands))
      if (slot != Instruction::none)
        nextUses[index][1 + position] = next[slot];
    for (Slot slot : operands)
      if (slot != Instruction::none)
        next[slot] = index;
  }
}

Value Unroller::read(KernelBuilder &part, Slot slot, unsigned nextUse) {
  if (slot == Instruction::none)
    return {};
  if (std::optional<double> constant = workspace.findConstant(slot))
    return part.getReal(*constant);
  for (Register &entry : held) {
    if (entry.slot == slot) {
      entry.nextUse = nextUse;
      return entry.value;
    }
  }
  held.push_back({slot, part.load(slot), nextUse, /*isStored=*/true});
  return held.back().value;
}

/// `min(left * right, 0)`, in the form that is one instruction on x86.
static Value multiplyIfNegative(KernelBuilder &builder, Value left,
                                Value right) {
  Value product = arith::MulFOp::create(builder, left, right);
  Value zero = builder.getReal(0);
  Value isNegative =
      arith::CmpFOp::create(builder, arith::CmpFPredicate::OLT, product, zero);
  return arith::SelectOp::create(builder, isNegative, product, zero);
}

Value Unroller::compute(KernelBuilder &part, unsigned index) {
  const Instruction &instruction = instructions[index];
  // The factor that is most likely still in memory is read last, so that the
  // load can become an operand.
  Value addend = read(part, instruction.addend, nextUses[index][3]);
  Value right = read(part, instruction.right, nextUses[index][2]);
  Value left = read(part, instruction.left, nextUses[index][1]);
  if (instruction.isReciprocal())
    return arith::DivFOp::create(part, part.getReal(-1), left);
  if (instruction.takesNegativePart) {
    Value term = multiplyIfNegative(part, left, right);
    return addend ? arith::AddFOp::create(part, addend, term) : term;
  }

  std::optional<double> factor = workspace.findConstant(instruction.right);
  if (factor == 1.0)
    return addend ? arith::AddFOp::create(part, addend, left) : left;
  if (factor == -1.0 && addend)
    return arith::SubFOp::create(part, addend, left);
  if (addend)
    return math::FmaOp::create(part, left, right, addend);
  return arith::MulFOp::create(part, left, right);
}

/// Lets go of the values that are not needed before `end`, or do not fit.
void Unroller::release(KernelBuilder &part, unsigned end) {
  while (!held.empty()) {
    auto *latest = llvm::max_element(held, [](auto &left, auto &right) {
      return left.nextUse < right.nextUse;
    });
    if (latest->nextUse < end && held.size() <= registers)
      return;
    if (!latest->isStored && latest->nextUse != never)
      part.store(latest->value, latest->slot);
    held.erase(latest);
  }
}

void Unroller::emit(KernelBuilder &part, unsigned begin, unsigned end) {
  for (unsigned index = begin; index < end; ++index) {
    Value value = compute(part, index);
    Slot slot = instructions[index].result;
    llvm::erase_if(held, [&](Register &entry) { return entry.slot == slot; });
    held.push_back({slot, value, nextUses[index][0], /*isStored=*/false});
    release(part, end);
  }
}

void chem::emitUnrolled(const Program &program, unsigned registers,
                        unsigned partSize, KernelModule &module,
                        KernelBuilder &kernel) {
  Unroller unroller(program, registers);
  unsigned size = program.getInstructions().size();
  for (unsigned begin = 0; begin < size; begin += partSize) {
    KernelBuilder part = module.addPart(kernel);
    unroller.emit(part, begin, std::min(begin + partSize, size));
  }
}

void chem::emitLooped(const Program &program, KernelModule &module,
                      KernelBuilder &kernel) {
  // Adding -0 changes no number, not even the sign of a zero.
  Slot nothing = program.getWorkspace().getConstant(-0.0);
  std::vector<int32_t> columns;
  bool takesNegativeParts = false;
  for (auto [result, left, right, addend, takesNegativePart] :
       program.getInstructions()) {
    llvm::append_values(columns, result, left, right,
                        addend == Instruction::none ? nothing : addend);
    takesNegativeParts |= takesNegativePart;
  }
  Value table = module.useTable(kernel, columns);

  kernel.loop(program.getInstructions().size(), [&](Value index) {
    Value row = arith::MulIOp::create(kernel, index, kernel.getIndex(4));
    auto getSlot = [&](unsigned column) {
      return kernel.lookUp(table, kernel.createOrFold<arith::AddIOp>(
                                      row, kernel.getIndex(column)));
    };
    auto load = [&](Value slot) -> Value { return kernel.load(slot); };
    Value result = getSlot(0), left = load(getSlot(1)), right = getSlot(2);
    Value isReciprocal = arith::CmpIOp::create(
        kernel, arith::CmpIPredicate::slt, right, kernel.getIndex(0));
    auto choice =
        scf::IfOp::create(kernel, isReciprocal, /*withElseRegion=*/true);

    kernel.setInsertionPointToStart(choice.thenBlock());
    Value reciprocal = arith::DivFOp::create(kernel, kernel.getReal(-1), left);
    kernel.store(reciprocal, result);

    kernel.setInsertionPointToStart(choice.elseBlock());
    Value factor = load(right), addend = load(getSlot(3));
    Value sum;
    if (takesNegativeParts)
      sum = arith::AddFOp::create(kernel, addend,
                                  multiplyIfNegative(kernel, left, factor));
    else
      sum = math::FmaOp::create(kernel, left, factor, addend);
    kernel.store(sum, result);
  });
}
