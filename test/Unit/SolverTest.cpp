//===- SolverTest.cpp - The Rosenbrock solver and its scheduler -----------===//

#include "Compiled.h"

#include <cmath>

using namespace chem;
using chem::test::Compiled;

namespace {
constexpr chem_method methods[] = {CHEM_ROS2,     CHEM_ROS3,   CHEM_RODAS3,
                                   CHEM_RODAS3_1, CHEM_RODAS4, CHEM_ROS4};

const std::string robertsonText = R"(
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %k1 = chem.input "k1"
  %k2 = arith.constant 3.0e7 : f64
  %k3 = arith.constant 1.0e4 : f64
  chem.reaction %A -> %B rate %k1
  chem.reaction 2 %B -> %B + %C rate %k2
  chem.reaction %B + %C -> %A + %C rate %k3
)";

const Compiled &getRobertson() {
  static const Compiled compiled(robertsonText, {.solver = {.openMP = true}});
  return compiled;
}

/// Cell 0 is Robertson's problem. The others need very different numbers of
/// steps.
CellBatch makeCells(const Compiled &compiled, size_t count) {
  CellBatch cells = compiled.makeCells(count);
  for (size_t cell = 0; cell < count; ++cell) {
    cells.get(CellBatch::Concentrations, cell)[0] = 1;
    cells.get(CellBatch::Inputs, cell)[0] =
        0.04 * std::pow(10, -double(cell * 7 % 11));
  }
  return cells;
}

std::vector<double> getState(CellBatch &cells, size_t cell) {
  auto state = cells.get(CellBatch::Concentrations, cell).take_front(3).vec();
  state.push_back(cells.get(CellBatch::Step, cell)[0]);
  return state;
}
} // namespace

TEST(Solver, EachMethodHasItsOrder) {
  // A' = -A^2 and B' = -A B give A = B = 1 / (1 + t); C' = -C^3 gives
  // C = (1 + 2 t)^-1/2. A fixed step is the longest allowed, with no control.
  Compiled compiled(R"(
    %A = chem.species "A"
    %B = chem.species "B"
    %C = chem.species "C"
    %k = arith.constant 1.0 : f64
    chem.reaction 2 %A -> %A rate %k
    chem.reaction %A + %B -> %A rate %k
    chem.reaction 3 %C -> 2 %C rate %k)");
  for (auto [method, order] :
       llvm::zip_equal(methods, std::array{2, 3, 3, 3, 4, 4})) {
    auto getError = [&](int steps) {
      CellBatch cells = compiled.makeCells(1);
      std::vector<double> &y = cells.get(CellBatch::Concentrations);
      y = {1, 1, 1};
      auto outcome = compiled.integrate(
          cells, 1, {.method = method, .atol = 1e6, .max_step = 1.0 / steps});
      EXPECT_EQ(outcome.accepted[0], steps);
      return std::hypot(y[0] - 0.5, y[1] - 0.5, y[2] - 1 / std::sqrt(3));
    };
    EXPECT_NEAR(std::log2(getError(128) / getError(256)), order, 0.15)
        << getMethods()[method].name.str();
  }
}

TEST(Solver, RobertsonSurvivesAFarTooLongFirstStep) {
  // At 40 s, from Hairer and Wanner's tests.
  constexpr double reference[] = {0.7158270687193, 9.185534764557e-6,
                                  0.2841637457458};
  for (chem_method method : methods) {
    CellBatch cells = makeCells(getRobertson(), 1);
    cells.get(CellBatch::Step)[0] = 1e9;
    auto outcome = getRobertson().integrate(
        cells, 40, {.method = method, .rtol = 1e-6, .atol = 1e-12});
    EXPECT_EQ(outcome.call, CHEM_OK);
    EXPECT_GT(outcome.rejected[0], 0);
    // Ros4 is not stiffly accurate, and loses order in B, which is in steady
    // state.
    double bound = method == CHEM_ROS4 ? 2e-5 : 1e-5;
    for (auto [got, wanted] :
         llvm::zip(cells.get(CellBatch::Concentrations), reference))
      EXPECT_NEAR(got / wanted, 1, bound) << getMethods()[method].name.str();
  }
}

TEST(Solver, ACellsBitsDependOnNothingElse) {
  constexpr size_t most = 40;
  const chem_options options{.atol = 1e-10};
  std::vector<std::vector<double>> alone;
  CellBatch all = makeCells(getRobertson(), most);
  for (size_t cell = 0; cell < most; ++cell) {
    CellBatch one = makeCells(getRobertson(), 1);
    one.get(CellBatch::Inputs)[0] = all.get(CellBatch::Inputs)[cell];
    ASSERT_EQ(getRobertson().integrate(one, 40, options).call, CHEM_OK);
    alone.push_back(getState(one, 0));
  }
  auto check = [&](const Compiled &compiled, size_t count, int64_t threads) {
    CellBatch cells = makeCells(compiled, count);
    chem_options with = options;
    with.threads = threads;
    EXPECT_EQ(compiled.integrate(cells, 40, with).call, CHEM_OK);
    for (size_t cell = 0; cell < count; ++cell)
      EXPECT_EQ(getState(cells, cell), alone[cell]) << cell << " of " << count;
  };
  for (int64_t threads : {1, 2, 5})
    check(getRobertson(), most, threads);
  for (unsigned width : {1, 2, 4, 8}) {
    Compiled compiled(robertsonText, {.vectorize = {width}});
    for (size_t count : {0U, 1U, width - 1, width, width + 1, unsigned(most)})
      check(compiled, count, 1);
  }
  check(Compiled(robertsonText, {.kernels = {.unrollLimit = 0}}), most, 1);
  check(Compiled(robertsonText + R"(%N = chem.species counting "N"
                                    chem.reaction %B -> %B + 1.0e9 %N rate %k3)"),
        most, 1);
}

TEST(Solver, TheRareRulesLeaveOtherLanesAlone) {
  // By its input a cell explodes from a seed below atol and starts again,
  // overshoots zero, or needs none of that.
  const std::string text = R"(
    %A = chem.species "A"
    %X = chem.species "X"
    %k = chem.input "growth"
    %j = chem.input "loss"
    chem.reaction %A + %X -> 2 %X rate %k
    chem.reaction %A -> none rate %j)";
  auto solve = [&](unsigned width) {
    Compiled compiled(text, {.vectorize = {width}});
    CellBatch cells = compiled.makeCells(24);
    for (size_t cell = 0; cell < cells.size(); ++cell) {
      cells.get(CellBatch::Concentrations, cell)[0] = 1e12;
      cells.get(CellBatch::Concentrations, cell)[1] = cell % 2 ? 1e-6 : 1e4;
      cells.get(CellBatch::Inputs, cell)[0] = cell % 3 ? 0 : 1e-12;
      cells.get(CellBatch::Inputs, cell)[1] =
          std::pow(10, double(cell % 7) - 4);
    }
    Compiled::Outcome outcome = compiled.integrate(cells, 600);
    EXPECT_EQ(outcome.call, CHEM_OK);
    return std::tuple(cells.get(CellBatch::Concentrations), outcome.accepted,
                      outcome.rejected);
  };
  auto alone = solve(1);
  EXPECT_EQ(solve(4), alone);
  EXPECT_EQ(solve(8), alone);
}

TEST(Solver, AFailedCellKeepsItsInputAndSparesTheOthers) {
  CellBatch good = makeCells(getRobertson(), 12), cells = good;
  cells.get(CellBatch::Concentrations, 1)[2] = INFINITY;
  cells.get(CellBatch::Inputs, 3)[0] = NAN;
  cells.get(CellBatch::Step, 4)[0] = -1;
  cells.get(CellBatch::Concentrations, 6)[0] = 1e250;
  CellBatch before = cells;
  getRobertson().integrate(good, 40, {.atol = 1e-10});
  auto outcome = getRobertson().integrate(cells, 40, {.atol = 1e-10});

  EXPECT_EQ(outcome.call, CHEM_CELLS_FAILED);
  EXPECT_EQ(std::pair(outcome.status[1], outcome.blamed[1]),
            std::pair(int(CHEM_BAD_INPUT), 2));
  EXPECT_EQ(std::pair(outcome.status[3], outcome.blamed[3]),
            std::pair(int(CHEM_NOT_FINITE), 0));
  EXPECT_EQ(std::pair(outcome.status[4], outcome.blamed[4]),
            std::pair(int(CHEM_BAD_INPUT), -1));
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    bool isBad = llvm::is_contained({1, 3, 4, 6}, int(cell));
    EXPECT_EQ(outcome.status[cell] != CHEM_OK, isBad) << cell;
    EXPECT_EQ(getState(cells, cell), getState(isBad ? before : good, cell))
        << cell;
  }
}

TEST(Solver, StepLimitsHold) {
  auto run = [](chem_options options) {
    CellBatch cells = makeCells(getRobertson(), 1);
    options.atol = 1e-10;
    return getRobertson().integrate(cells, 40, options);
  };
  auto few = run({.max_steps = 7});
  EXPECT_EQ(few.status[0], CHEM_TOO_MANY_STEPS);
  EXPECT_EQ(few.accepted[0] + few.rejected[0], 7);
  EXPECT_GE(few.blamed[0], 0);
  EXPECT_EQ(run({.min_step = 1}).status[0], CHEM_STEP_TOO_SMALL);
  EXPECT_LT(run({}).accepted[0], 100);
  EXPECT_GE(run({.max_step = 0.1}).accepted[0], 400);
}

TEST(Solver, ACarriedStepSparesRejections) {
  CellBatch carried = makeCells(getRobertson(), 1);
  const chem_options options{.rtol = 1e-7, .atol = 1e-14};
  getRobertson().integrate(carried, 1, options);
  CellBatch fresh = carried;
  fresh.get(CellBatch::Step)[0] = 0;
  EXPECT_EQ(getRobertson().integrate(carried, 10, options).rejected[0], 0);
  EXPECT_GT(getRobertson().integrate(fresh, 10, options).rejected[0], 0);
}

TEST(Solver, EachSpeciesHasItsTolerances) {
  auto countSteps = [](std::array<double, 3> rtols,
                       std::array<double, 3> atols) {
    CellBatch cells = makeCells(getRobertson(), 1);
    return getRobertson()
        .integrate(cells, 40,
                   {.species_rtol = rtols.data(), .species_atol = atols.data()})
        .accepted[0];
  };
  int loose = countSteps({1e-3, 1e-3, 1e-3}, {1e-14, 1e-14, 1e-14});
  int tight = countSteps({1e-3, 1e-7, 1e-3}, {1e-14, 1e-14, 1e-14});
  EXPECT_GT(tight, 3 * loose);
  // B's atol undoes its rtol, except for the amount that passes through it.
  EXPECT_LT(countSteps({1e-3, 1e-7, 1e-3}, {1e-14, 1e-7, 1e-14}), tight / 3);
}

TEST(Solver, BadArgumentsAreRefused) {
  const Compiled &compiled = getRobertson();
  CellBatch batch = makeCells(compiled, 2);
  char tiny[8];
  const double lastIsBad[] = {1e-3, 1e-3, -1};
  for (chem_options options : {chem_options{.method = 9},
                               {.rtol = NAN},
                               {.atol = -1},
                               {.species_rtol = lastIsBad},
                               {.species_atol = lastIsBad},
                               {.min_step = 2, .max_step = 1},
                               {.safety = 1}})
    EXPECT_EQ(compiled.integrate(batch, 1, options).call, CHEM_BAD_OPTION);
  EXPECT_EQ(compiled.integrate(batch, -1).call, CHEM_BAD_ARGUMENT);
  EXPECT_EQ(
      compiled.integrate(batch, 1, {.workspace = tiny, .workspace_bytes = 8})
          .call,
      CHEM_NO_MEMORY);
  EXPECT_EQ(compiled.engine->integrate(nullptr, 1, nullptr, nullptr),
            CHEM_BAD_ARGUMENT);
  chem_cells cells = batch.describe();
  cells.inputs.data = nullptr;
  EXPECT_EQ(compiled.engine->integrate(&cells, 1, nullptr, nullptr),
            CHEM_MISSING_ARRAY);
  EXPECT_EQ(compiled.integrate(batch, 0).call, CHEM_OK);
  EXPECT_EQ(getState(batch, 1), std::vector<double>({1, 0, 0, 0}));
}

TEST(Solver, TheNonnegativeModeClipsAllButCountingSpecies) {
  // B starts below 0 and is made at 1/s; C and N lose what B gains.
  Compiled compiled(R"(
    %B = chem.species "B"
    %C = chem.species "C"
    %N = chem.species counting "N"
    %k = arith.constant 1.0 : f64
    chem.reaction none -> %B - %C - %N rate %k)");
  auto run = [&](int64_t nonnegative, double seconds) {
    CellBatch cells = compiled.makeCells(1);
    cells.get(CellBatch::Concentrations) = {-1, 2, 2};
    compiled.integrate(cells, seconds,
                       {.max_step = 1, .nonnegative = nonnegative});
    return cells.get(CellBatch::Concentrations);
  };
  EXPECT_EQ(run(0, 4), std::vector<double>({3, -2, -2}));
  EXPECT_EQ(run(1, 4), std::vector<double>({4, 0, -2}));
  EXPECT_EQ(run(1, 0), std::vector<double>({0, 2, 2}));
}

TEST(Solver, DenormalNumbersNeverReachTheArithmetic) {
  // They would take a hundred times as long, in every lane. Taken as they are,
  // these would make 1e-10 of B.
  Compiled compiled(R"(
    %A = chem.species "A"
    %B = chem.species "B"
    %k = arith.constant 1.0e300 : f64
    chem.reaction %A -> %A + %B rate %k)");
  CellBatch cells = compiled.makeCells(1);
  cells.get(CellBatch::Concentrations)[0] = 1e-310;
  EXPECT_EQ(compiled.integrate(cells, 1).call, CHEM_OK);
  EXPECT_EQ(cells.get(CellBatch::Concentrations)[1], 0);
}

TEST(Solver, ALongFirstStepDoesNotPassOverAnExplosion) {
  // A takes over from B within a millisecond. A step of 100 s damps A instead,
  // and estimates an error of nearly 0.
  Compiled compiled(R"(
    %A = chem.species "A"
    %B = chem.species "B"
    %k = arith.constant 1.0e-6 : f64
    chem.reaction %A + %B -> 2 %A rate %k)");
  for (chem_method method : methods) {
    CellBatch cells = compiled.makeCells(1);
    cells.get(CellBatch::Concentrations) = {1e3, 1e11};
    EXPECT_EQ(compiled.integrate(cells, 100, {.method = method}).call, CHEM_OK);
    EXPECT_NEAR(cells.get(CellBatch::Concentrations)[0], 1e11 + 1e3, 1)
        << getMethods()[method].name.str();
  }
}
