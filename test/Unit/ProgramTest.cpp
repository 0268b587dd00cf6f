//===- ProgramTest.cpp - The lists of multiply-adds, interpreted ----------===//

#include "../../lib/Conversion/KernelsToFunc/WritePrograms.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

using namespace chem;

namespace {
/// A random sparse matrix whose entries are terms of two factors, in a
/// workspace.
class ProgramTest : public testing::Test {
protected:
  ProgramTest() {
    std::mt19937 random(7);
    SparsityPattern pattern(size);
    for (unsigned row = 0; row < size; ++row) {
      for (unsigned column = 0; column < size; ++column) {
        if (row != column && random() % 5 != 0)
          continue;
        if (row != column)
          pattern[row].push_back(column);
        Slot factor = take(1).first;
        memory[factor] = std::uniform_real_distribution(-1.0, 1.0)(random);
        partials[column].push_back({{factor, two},
                                    llvm::ArrayRef(rows[row]),
                                    llvm::ArrayRef(multiple)});
        dense[row][column] = memory[factor] * 2 * multiple;
      }
      rows[row] = row;
      memory[b[row]] = row + 1;
    }
    memory[two] = 2;
    memory[negatedShift] = -shift;
    Elimination plan = planElimination(pattern);
    matrix.emplace(kernel::Pattern(plan.order, plan.factors),
                   take(countEntries(plan.factors)).first);
    for (unsigned unknown = 0; unknown < size; ++unknown)
      if (auto loops = matrix->findLoops(unknown); !loops.empty())
        feedback[unknown] = {loops, take(1).first};
  }

  SlotRange take(unsigned count) {
    end += count * sizeof(double);
    return {Slot(end / sizeof(double) - count), count};
  }

  /// Returns the memory after the program. What nothing has written is NaN.
  std::vector<double> run(const Program &program) const {
    std::vector<double> slots = memory;
    for (auto [slot, value] : workspace.getConstants())
      slots[slot] = value;
    for (const Instruction &step : program.getInstructions()) {
      double left = slots[step.left], addend = step.addend == Instruction::none
                                                   ? -0.0
                                                   : slots[step.addend];
      slots[step.result] =
          step.isReciprocal() ? -1 / left
          : step.takesNegativePart
              ? addend + std::min(left * slots[step.right], 0.0)
              : std::fma(left, slots[step.right], addend);
    }
    return slots;
  }

  /// Returns x, the pivots and the feedback.
  std::vector<double> solve(bool isFused, llvm::ArrayRef<int32_t> panels,
                            unsigned tile) {
    Program program(workspace);
    Factorization factorization{negatedShift, size, pivots, panels, tile};
    if (isFused) {
      writeFirstStage(program, *matrix, factorization,
                      {partials, feedback, {b, x}});
    } else {
      writeJacobian(program, partials, *matrix);
      writeFactorization(program, *matrix, factorization);
      writeFeedback(program, *matrix, feedback);
      writeLowerSolve(program, *matrix, {b, x}, /*adding=*/false);
    }
    writeUpperSolve(program, *matrix, x);
    std::vector<double> slots = run(program),
                        results(&slots[x[0]], &slots[pivots[size]]);
    for (const auto &[unknown, loops] : feedback)
      results.push_back(slots[loops.negativeFeedback]);
    return results;
  }

  static constexpr int32_t size = 20;
  static constexpr double shift = 9, multiple = -1.5;
  uint64_t end = 0;
  Workspace workspace{end, sizeof(double)};
  std::vector<double> memory = std::vector<double>(1000, NAN);
  Slot two = take(1).first, negatedShift = take(1).first;
  SlotRange b = take(size), x = take(size), pivots = take(size);
  int32_t rows[size];
  double dense[size][size] = {};
  Partials partials{size};
  Feedback feedback;
  std::optional<Matrix> matrix;
};
} // namespace

TEST_F(ProgramTest, SolvesTheShiftedSystem) {
  std::vector<double> solution = solve(/*isFused=*/false, size, /*tile=*/-1);
  for (int row = 0; row < size; ++row) {
    double product = shift * solution[row];
    for (int column = 0; column < size; ++column)
      product -= dense[row][column] * solution[column];
    EXPECT_NEAR(product, row + 1, 1e-12);
  }
}

TEST_F(ProgramTest, NoScheduleChangesABit) {
  std::vector<double> plain = solve(/*isFused=*/false, size, /*tile=*/-1);
  ASSERT_FALSE(feedback.empty());
  for (bool isFused : {false, true})
    for (unsigned tile : {1, 3, 12})
      for (const std::vector<int32_t> &panels :
           {std::vector{size}, {1, 7, 12}, std::vector(size, 1)})
        EXPECT_EQ(solve(isFused, panels, tile), plain);
}

TEST_F(ProgramTest, ARowWithoutTermsIsZero) {
  Program program(workspace);
  writeTendencies(
      program, {{{two, two, b[2]}, {3, 5}, {1, -0.5}}, {{two}, {3}, {4}}}, x);
  std::vector<double> slots = run(program);
  for (int row = 0; row < size; ++row)
    EXPECT_EQ(slots[x[row]], row == 3 ? 20 : row == 5 ? -6 : 0);
}

TEST(Workspace, TypesShareItsBytes) {
  uint64_t end = 8;
  Workspace doubles(end, sizeof(double)), singles(end, sizeof(float));
  EXPECT_EQ(singles.allocate(), 2U);
  EXPECT_EQ(doubles.getConstant(0.0), 2U);
  EXPECT_EQ(doubles.getConstant(-0.0), 3U);
  EXPECT_EQ(doubles.getConstant(0.0), 2U);
  EXPECT_EQ(singles.getConstant(0.0), 8U);
}
