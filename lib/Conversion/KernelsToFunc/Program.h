//===- Program.h - A kernel as a list of multiply-adds ----------*- C++ -*-===//
//
// Fluxes, tendencies, the Jacobian, LU and substitution are all sums of
// products. A Program says in which order to form them, and can be emitted
// either as straight-line code or as a loop over a table, with equal results.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_PROGRAM_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_PROGRAM_H

#include "Workspace.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseSet.h"

#include <vector>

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
  explicit Program(Workspace &workspace) : workspace(workspace) {}
  Workspace &getWorkspace() const { return workspace; }

  /// `result = left * right`
  void multiply(Slot result, Slot left, Slot right) {
    append({result, left, right});
  }

  /// `sum += left * right`, where a sum that has no value yet counts as 0.
  void accumulate(Slot sum, Slot left, Slot right) {
    append({sum, left, right, hasValue(sum) ? sum : Instruction::none});
  }

  /// `sum += multiple * value`
  void addMultiple(Slot sum, Slot value, double multiple) {
    accumulate(sum, value, workspace.getConstant(multiple));
  }

  /// Multiplies from the left, and returns the slot that holds the product for
  /// now.
  Slot multiplyAll(llvm::ArrayRef<Slot> factors) {
    Slot result = factors.front();
    for (Slot factor : factors.drop_front()) {
      multiply(workspace.getProductSlot(), factor, result);
      result = workspace.getProductSlot();
      temporaries.insert(result);
    }
    return result;
  }

  /// Appends an instruction whose result nothing reads after the program.
  void computeTemporary(Instruction instruction) {
    append(instruction);
    temporaries.insert(instruction.result);
  }

  /// Sets a sum that has got no term to 0.
  void requireValue(Slot sum) {
    if (!hasValue(sum))
      multiply(sum, workspace.getConstant(0), workspace.getConstant(1));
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

  /// Whether nothing reads the slot once the program has ended.
  bool isTemporary(Slot slot) const { return temporaries.contains(slot); }

  llvm::ArrayRef<Instruction> getInstructions() const { return instructions; }

private:
  void append(Instruction instruction) {
    instructions.push_back(instruction);
    written.insert(instruction.result);
  }

  Workspace &workspace;
  std::vector<Instruction> instructions;
  llvm::DenseSet<Slot> written, temporaries;
};

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_PROGRAM_H
