//===- Program.h - A kernel as a list of multiply-adds ----------*- C++ -*-===//
//
// Fluxes, tendencies, the Jacobian, LU and substitution are all sums of
// products. A Program says in which order to form them, and can be emitted
// either as straight-line code or as a loop over a table, with equal results.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_PROGRAM_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_PROGRAM_H

#include "KernelModule.h"

#include "llvm/ADT/DenseSet.h"

namespace chem {

struct Instruction {
  static constexpr Slot none = -1;

  /// `result = left * right + addend`, or without `right`, `result = -1 /
  /// left`.
  Slot result, left, right = none, addend = none;
  /// Whether a positive product counts as 0.
  bool takesNegativePart = false;

  bool isReciprocal() const { return right == none; }
};

class Program {
public:
  /// `result = left * right`
  void multiply(Slot result, Slot left, Slot right) {
    append({result, left, right});
  }

  /// `sum += left * right`, where a sum that has no value yet counts as 0.
  void accumulate(Slot sum, Slot left, Slot right) {
    append({sum, left, right, hasValue(sum) ? sum : Instruction::none});
  }

  /// `sum += min(left * right, 0)`
  void accumulateIfNegative(Slot sum, Slot left, Slot right) {
    append({sum, left, right, hasValue(sum) ? sum : Instruction::none,
            /*takesNegativePart=*/true});
  }

  /// `result = -1 / divisor`
  void invert(Slot result, Slot divisor) { append({result, divisor}); }

  /// Says that a sum starts from what the slot holds on entry.
  void assumeValue(Slot slot) { written.insert(slot); }
  bool hasValue(Slot slot) const { return written.contains(slot); }

  /// Says that nothing reads the slot once the program has ended.
  void markTemporary(Slot slot) { temporaries.insert(slot); }
  bool isTemporary(Slot slot) const { return temporaries.contains(slot); }

  llvm::ArrayRef<Instruction> getInstructions() const { return instructions; }

private:
  void append(Instruction instruction) {
    instructions.push_back(instruction);
    written.insert(instruction.result);
  }

  std::vector<Instruction> instructions;
  llvm::DenseSet<Slot> written, temporaries;
};

/// Appends `program` to `kernel` as straight-line code that keeps at most
/// `registers` values at a time.
void emitUnrolled(const Program &program, const Workspace &workspace,
                  unsigned registers, KernelModule &module,
                  KernelBuilder &kernel);

/// Appends `program` to `kernel` as a loop over a table. If any of its
/// instructions takes a negative part, all do.
void emitLooped(const Program &program, Workspace &workspace,
                KernelModule &module, KernelBuilder &kernel);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_PROGRAM_H
