//===- KernelTest.cpp - Kernels against independent answers ---------------===//

#include "Compiled.h"
#include "chem/Analysis/Elimination.h"
#include "chem/Analysis/Evaluate.h"

#include "llvm/Support/FormatVariadic.h"

#include <cmath>
#include <random>
#include <set>

using namespace chem;
using chem::test::Compiled;
using llvm::formatv;
using Dense = std::vector<std::vector<double>>;

namespace {
constexpr int speciesCount = 40;

/// Random reactions around two radicals, with every kind of coefficient: one
/// for each op that can be differentiated, a sum like RO2, and real orders.
std::string makeMechanism() {
  std::mt19937 random(1);
  std::string text =
      "%sum = arith.constant 0.0 : f64\n%t = chem.environment temperature\n"
      "%F = chem.species fixed \"F\"\n%half = arith.constant 0.5 : f64\n";
  for (int i = 0; i < speciesCount; ++i)
    text += formatv(
        "%S{0} = chem.species \"S{0}\"\n%c{0} = chem.concentration %S{0}\n", i);
  std::string sum = "%sum";
  for (int i = 10; i < 20; sum = formatv("%sum{0}", i++))
    text += formatv("%sum{0} = arith.addf {1}, %c{0} : f64\n", i, sum);

  std::vector<std::string> rates{
      "arith.mulf %sum19, %half : f64",
      "arith.mulf %sum19, %c3 : f64",
      "math.sqrt %sum19 : f64",
      "arith.negf %c4 : f64",
      "arith.select %less, %c5, %c6 : f64",
      "chem.falloff low %c7, high %c8, broadening %half, width %c9",
      "chem.branched %c2, weight %c3, rival %c4",
      "chem.table spline %c5 points [0, 0.3, 1] values [1, 3, 2]"};
  text += "%less = arith.cmpf olt, %c0, %c1 : f64\n";
  for (const char *op : {"arith.subf", "arith.divf", "arith.minimumf",
                         "arith.maximumf", "math.powf"})
    rates.push_back(formatv("{0} %c{1}, %c{2} : f64", op, 20 + random() % 10,
                            30 + random() % 10));
  for (const char *op :
       {"exp", "log", "log10", "absf", "sin", "cos", "tan", "asin", "acos",
        "atan", "sinh", "cosh", "tanh", "ceil"})
    rates.push_back(
        formatv("math.{0} %c{1} : f64", op, random() % speciesCount));
  while (rates.size() < 150)
    rates.push_back(formatv("chem.arrhenius %t a = {0}, b = {1}.5, c = {2}",
                            1 + random() % 3, random() % 3,
                            100 * int(random() % 3) - 100));
  for (auto [index, rate] : llvm::enumerate(rates)) {
    auto any = [&] { return random() % speciesCount; };
    std::string first = formatv(
        "{0}%S{1} + ", std::array{"", "2 ", "%F + ", "1.5 ", ""}[index % 5],
        random() % 2);
    std::array picked{any(), any(), any()};
    text += formatv("%k{0} = {1}\nchem.reaction {2}%S{3} -> 0.7 %S{4} - 0.1 "
                    "%S{5} + %F rate %k{0}\n",
                    index, rate, first, picked[0], picked[1], picked[2]);
  }
  return text;
}

class Kernels : public testing::TestWithParam<PipelineOptions> {
protected:
  Kernels() {
    std::mt19937 random(2);
    for (double &y : cells.get(CellBatch::Concentrations))
      y = std::uniform_real_distribution(0.1, 0.9)(random);
    cells.get(CellBatch::Environment)[0] = 270;
  }

  std::vector<double> getTendencies() {
    return compiled.evaluate(&Engine::tendencies, CHEM_VARIABLES, cells);
  }

  /// By central differences.
  Dense getDifferences() {
    constexpr double step = 1e-6;
    Dense jacobian(speciesCount);
    for (double &y :
         cells.get(CellBatch::Concentrations, 0).take_front(speciesCount)) {
      double middle = y;
      y = middle + step;
      std::vector<double> above = getTendencies();
      y = middle - step;
      std::vector<double> below = getTendencies();
      y = middle;
      for (int row = 0; row < speciesCount; ++row)
        jacobian[row].push_back((above[row] - below[row]) / (2 * step));
    }
    return jacobian;
  }

  /// The object's, with its one auxiliary eliminated.
  Dense getJacobian() {
    std::vector<double> values =
        compiled.evaluate(&Engine::jacobian, CHEM_JACOBIAN_ENTRIES, cells);
    std::vector<int32_t> rows(values.size()), columns(values.size());
    compiled.engine->jacobianPattern(rows.data(), columns.data());
    EXPECT_EQ(compiled.engine->count(CHEM_UNKNOWNS), speciesCount + 1);
    Dense dense(speciesCount + 1, std::vector<double>(speciesCount + 1));
    for (auto [row, column, value] : llvm::zip(rows, columns, values))
      dense[row][column] = value;
    EXPECT_EQ(dense.back().back(), -1);
    for (int row = 0; row < speciesCount; ++row)
      for (int column = 0; column < speciesCount; ++column)
        dense[row][column] += dense[row].back() * dense.back()[column];
    return dense;
  }

  Compiled compiled{makeMechanism(), GetParam()};
  CellBatch cells = compiled.makeCells(1);
};

/// Gaussian elimination with partial pivoting, of rows that end in their right
/// side.
std::vector<double> solveDense(Dense rows) {
  for (size_t k = 0; k < rows.size(); ++k) {
    std::swap(rows[k], *std::max_element(
                           rows.begin() + k, rows.end(), [&](auto &x, auto &y) {
                             return std::abs(x[k]) < std::abs(y[k]);
                           }));
    for (size_t i = 0; i < rows.size(); ++i) {
      double factor = i == k ? 0 : rows[i][k] / rows[k][k];
      for (size_t j = k; j <= rows.size(); ++j)
        rows[i][j] -= factor * rows[k][j];
    }
  }
  std::vector<double> x;
  for (size_t k = 0; k < rows.size(); ++k)
    x.push_back(rows[k].back() / rows[k][k]);
  return x;
}
} // namespace

INSTANTIATE_TEST_SUITE_P(
    Forms, Kernels,
    testing::Values(PipelineOptions{}, PipelineOptions{.optimize = false},
                    PipelineOptions{.kernels = {.unrollLimit = 0}}));

TEST_P(Kernels, RatesMatchTheInterpreter) {
  Layout layout(getOnlyMechanism(*compiled.module));
  Conditions conditions;
  conditions.temperature = 270;
  for (auto [species, y] :
       llvm::zip(layout.species, cells.get(CellBatch::Concentrations)))
    conditions.concentrations[species.getName()] = y;
  Evaluation values(layout.mechanism, conditions);
  std::vector<double> coefficients = compiled.evaluate(&Engine::coefficients,
                                                       CHEM_REACTIONS, cells),
                      fluxes = compiled.evaluate(&Engine::fluxes,
                                                 CHEM_REACTIONS, cells),
                      tendencies(speciesCount);
  for (auto [index, reaction] : llvm::enumerate(layout.reactions)) {
    double flux = *values.get(reaction.getRate());
    EXPECT_NEAR(coefficients[index], flux, 1e-14 * std::abs(flux)) << index;
    for (Term reactant : reaction.getReactantTerms())
      flux *= std::pow(*values.get(reactant.species), reactant.coefficient);
    EXPECT_NEAR(fluxes[index], flux, 1e-14 * std::abs(flux)) << index;
    for (Term change : reaction.getNetChanges())
      tendencies[layout.getIndex(change.species)] += change.coefficient * flux;
  }
  for (auto [got, wanted] : llvm::zip_equal(getTendencies(), tendencies))
    EXPECT_NEAR(got, wanted, 1e-12);
}

TEST_P(Kernels, JacobianMatchesFiniteDifferences) {
  Dense exact = getJacobian(), differences = getDifferences();
  for (int row = 0; row < speciesCount; ++row)
    for (int column = 0; column < speciesCount; ++column)
      EXPECT_NEAR(exact[row][column], differences[row][column], 1e-7)
          << row << ", " << column;
}

TEST_P(Kernels, SparseLUMatchesADenseOne) {
  double shift = 3;
  Dense rows = getJacobian();
  rows.pop_back();
  std::vector<double> x = getTendencies();
  for (int row = 0; row < speciesCount; ++row) {
    for (int column = 0; column < speciesCount; ++column)
      rows[row][column] = (row == column) * shift - rows[row][column];
    rows[row].back() = x[row];
  }
  std::vector<double> wanted = solveDense(rows);

  // The auxiliary unknown has no place in the host's array.
  constexpr double neighbour = 12345;
  x.push_back(neighbour);

  const Engine &engine = *compiled.engine;
  std::vector<double> jacobian = compiled.evaluate(
                          &Engine::jacobian, CHEM_JACOBIAN_ENTRIES, cells),
                      factors(engine.count(CHEM_FACTORS));
  chem_array entries{jacobian.data(), 0, 1}, shifts{&shift},
      lu{factors.data(), 0, 1}, vector{x.data(), 0, 1};
  int32_t singular = 0;
  ASSERT_EQ(engine.factorize(1, &entries, &shifts, &lu, &singular, nullptr),
            CHEM_OK);
  EXPECT_EQ(singular, -1);
  ASSERT_EQ(engine.solve(1, &lu, &vector, nullptr), CHEM_OK);
  for (int row = 0; row < speciesCount; ++row)
    EXPECT_NEAR(x[row], wanted[row], 1e-11);
  EXPECT_EQ(x.back(), neighbour);

  llvm::fill(jacobian, shift = 0);
  EXPECT_EQ(engine.factorize(1, &entries, &shifts, &lu, &singular, nullptr),
            CHEM_CELLS_FAILED);
  EXPECT_GE(singular, 0);
}

// The solver has its own fused Jacobian and LU. Any error in them, or a
// Jacobian that ignored how coefficients follow the state, would lower its
// order.
TEST_P(Kernels, TheSolversJacobianIsExact) {
  auto advance = [&](int steps) {
    CellBatch copy = cells;
    copy.get(CellBatch::Step)[0] = 1e-3;
    EXPECT_EQ(
        compiled.integrate(copy, 1e-3, {.atol = 1e6, .max_step = 1e-3 / steps})
            .call,
        CHEM_OK);
    return copy.get(CellBatch::Concentrations);
  };
  std::vector<double> coarse = advance(2), fine = advance(4),
                      exact = advance(256);
  double coarseError = 0, fineError = 0;
  for (int i = 0; i < speciesCount; ++i) {
    coarseError += std::abs(coarse[i] - exact[i]);
    fineError += std::abs(fine[i] - exact[i]);
  }
  EXPECT_NEAR(std::log2(coarseError / fineError), 3, 0.2);
}

// X starts at 0 and grows as 2t, so A decays by the integral of its
// coefficient.
TEST_P(Kernels, ACoefficientMayPassThroughInfinityWhereASpeciesIsAbsent) {
  struct Case {
    const char *text;
    double (*coefficient)(double x);
    double slopeAtZero, slopeTolerance;
  };
  // A fall-off's slope nears its limit only as 1 / log(x)^2 does.
  const Case cases[] = {
      {"%k = chem.falloff low %x, high %two, broadening %half, width %one",
       [](double x) {
         double distance = std::log10(x / 2);
         return x / (1 + x / 2) * std::pow(0.5, 1 / (1 + distance * distance));
       },
       1, 1e-4},
      {"%q = arith.divf %two, %x : f64\n%d = arith.addf %one, %q : f64\n"
       "%k = arith.divf %half, %d : f64",
       [](double x) { return 0.5 * x / (x + 2); }, 0.25, 1e-15},
      {"%l = math.log %x : f64\n%p = arith.mulf %two, %l : f64\n"
       "%k = math.exp %p : f64",
       [](double x) { return x * x; }, 0, 1e-15},
      {"%q = arith.divf %one, %x : f64\n%p = arith.negf %q : f64\n"
       "%k = math.exp %p : f64",
       [](double x) { return std::exp(-1 / x); }, 0, 1e-15},
      // These are infinitely steep. A huge slope could freeze X, unnoticed.
      {"%l = math.log %x : f64\n%p = arith.mulf %half, %l : f64\n"
       "%k = math.exp %p : f64",
       [](double x) { return std::sqrt(x); }, 0, 0},
      {"%q = arith.divf %two, %x : f64\n%d = arith.addf %one, %q : f64\n"
       "%s = arith.divf %half, %d : f64\n%k = math.sqrt %s : f64",
       [](double x) { return std::sqrt(0.5 * x / (x + 2)); }, 0, 0},
      {"%q = arith.divf %one, %x : f64\n%p = arith.negf %half : f64\n"
       "%k = math.powf %q, %p : f64",
       [](double x) { return std::sqrt(x); }, 0, 0}};
  for (const Case &tried : cases) {
    SCOPED_TRACE(tried.text);
    Compiled small(formatv(R"(
      %A = chem.species "A"
      %X = chem.species "X"
      %x = chem.concentration %X
      %half = arith.constant 0.5 : f64
      %one = arith.constant 1.0 : f64
      %two = arith.constant 2.0 : f64
      {0}
      chem.reaction %A -> none rate %k
      chem.reaction none -> %X rate %two
    )",
                           tried.text)
                       .str(),
                   GetParam());
    CellBatch cell = small.makeCells(1);
    double &amount = cell.get(CellBatch::Concentrations)[0];
    amount = 1;

    // With a coefficient of 0, dA/dX is the only entry that is not.
    std::vector<double> entries =
        small.evaluate(&Engine::jacobian, CHEM_JACOBIAN_ENTRIES, cell);
    EXPECT_NEAR(llvm::sum_of(entries), -tried.slopeAtZero,
                tried.slopeTolerance);

    constexpr int pieces = 100000;
    double integral = 0;
    for (int piece = 0; piece < pieces; ++piece)
      integral += tried.coefficient(2 * (piece + 0.5) / pieces) / pieces;
    ASSERT_EQ(small.integrate(cell, 1, {.rtol = 1e-10, .atol = 1e-12}).call,
              CHEM_OK);
    EXPECT_NEAR(amount, std::exp(-integral), 1e-8);
  }
}

TEST(Elimination, FindsExactlyTheFillOfItsOrder) {
  constexpr unsigned size = 60;
  std::mt19937 random(3);
  SparsityPattern matrix(size);
  std::vector<std::vector<bool>> dense(size, std::vector<bool>(size));
  for (unsigned row = 0; row < size; ++row)
    for (unsigned column = 0; column < size; ++column)
      if (row != column && (dense[row][column] = random() % 25 == 0))
        matrix[row].push_back(column);

  Elimination plan = planElimination(matrix);
  ASSERT_EQ(std::set(plan.order.begin(), plan.order.end()).size(), size);
  for (auto [place, pivot] : llvm::enumerate(plan.order))
    for (unsigned row : llvm::drop_begin(plan.order, place + 1))
      for (unsigned column : llvm::drop_begin(plan.order, place + 1))
        if (row != column && dense[row][pivot] && dense[pivot][column])
          dense[row][column] = true;
  for (unsigned row = 0; row < size; ++row)
    for (unsigned column = 0; column < size; ++column)
      EXPECT_EQ(llvm::is_contained(plan.factors[row], column),
                dense[row][column]);
}
