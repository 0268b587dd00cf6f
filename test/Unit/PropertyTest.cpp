//===- PropertyTest.cpp - What holds for any mechanism --------------------===//
//
// Each seed is a random mechanism whose reactions conserve two elements.
// CHEM_TEST_SEEDS asks for more than the few that every run tries.
//
//===----------------------------------------------------------------------===//

#include "Compiled.h"

#include "llvm/Support/FormatVariadic.h"

#include <numeric>
#include <random>

using namespace chem;
using chem::test::Compiled;
using llvm::formatv;

namespace {
/// Uses the engine alone, since distributions differ between libraries.
class Random {
public:
  explicit Random(unsigned seed) : engine(seed) {}
  unsigned pick(unsigned count) { return engine() % count; }
  double between(double low, double high) {
    return low + (high - low) * double(engine()) / 0x1p32;
  }
  double magnitude(double low, double high) {
    return std::pow(10, between(low, high));
  }

private:
  std::mt19937 engine;
};

using Atoms = std::array<double, 2>;

class RandomMechanism {
public:
  explicit RandomMechanism(unsigned seed) : random(seed) {
    // The first two are the elements, which take up what other products leave.
    atoms = {{1, 0}, {0, 1}};
    for (unsigned count = 4 + random.pick(40); count-- > 0;)
      atoms.push_back({1.0 + random.pick(4), 1.0 * random.pick(4)});
    for (size_t index = 0; index < atoms.size(); ++index)
      declarations += formatv("%S{0} = chem.species \"S{0}\"\n", index);
    declarations += R"(
      %O2 = chem.species fixed "O2"
      %T = chem.environment temperature
      %M = chem.environment air
      %J = chem.input "J"
      %sum0 = chem.concentration %S0
    )";
    for (unsigned index = 1; index < 6; ++index)
      declarations += formatv("%c{0} = chem.concentration %S{0}\n"
                              "%sum{0} = arith.addf %sum{1}, %c{0} : f64\n",
                              index, index - 1);
    for (unsigned count = 3 * atoms.size(); count-- > 0;)
      addReaction(count);
  }

  /// With `counts`, some reactions also make counting species.
  std::string getText(bool counts = false) const {
    std::string text = declarations;
    if (counts)
      text += "%N0 = chem.species counting \"N0\"\n"
              "%N1 = chem.species counting \"N1\"\n";
    for (auto [index, reaction] : llvm::enumerate(reactions))
      text += reaction +
              (counts && index % 3 < 2 ? formatv(" + 7 %N{0}", index % 3).str()
                                       : "") +
              formatv(" rate %k{0}\n", reactions.size() - 1 - index).str();
    return text;
  }

  std::vector<Atoms> atoms;

private:
  std::string addValue(const std::string &expression) {
    declarations += formatv("%v{0} = {1}\n", ++valueCount, expression);
    return formatv("%v{0}", valueCount);
  }
  std::string addConstant(double value) {
    return addValue(formatv("arith.constant {0:e16} : f64", value));
  }
  std::string multiply(const std::string &x, const std::string &y) {
    return addValue(formatv("arith.mulf {0}, {1} : f64", x, y));
  }
  /// About `size` at 300 K. Exponents repeat, for the passes to share.
  std::string addArrhenius(double size) {
    double b = -1.5 * random.pick(3), c = 450.0 * random.pick(5) - 900;
    return addValue(
        formatv("chem.arrhenius %T a = {0:e16}, b = {1:f1}, c = {2:f1}",
                size * std::exp(-c / 300), b, c));
  }

  std::string addLaw(double size) {
    std::string law = addArrhenius(size);
    switch (random.pick(6)) {
    case 0:
      return multiply(law, "%J");
    case 1:
      return multiply(multiply(law, addConstant(1e-10)), "%sum5");
    case 2: {
      std::string low = multiply(addArrhenius(size / 2e19), "%M"),
                  broadening = addConstant(0.6), width = addConstant(1);
      return addValue(
          formatv("chem.falloff low {0}, high {1}, broadening {2}, width {3}",
                  low, law, broadening, width));
    }
    default:
      return law;
    }
  }

  void addReaction(unsigned number) {
    Atoms left{};
    std::string text = "chem.reaction";
    double size = random.magnitude(-5, 1);
    for (unsigned order = 1 + random.pick(2); order-- > 0;) {
      unsigned species = random.pick(atoms.size());
      left = {left[0] + atoms[species][0], left[1] + atoms[species][1]};
      text += formatv(" %S{0}{1}", species, order ? " +" : "");
      size *= order ? 1e-10 : 1;
    }
    if (random.pick(5) == 0) {
      text += " + %O2";
      size *= 1e-18;
    }
    text += " -> %O2";
    auto make = [&](unsigned species, double yield) {
      Atoms after{left[0] - yield * atoms[species][0],
                  left[1] - yield * atoms[species][1]};
      if (yield == 0 || after[0] < 0 || after[1] < 0)
        return;
      left = after;
      text += formatv(" + {0:f2} %S{1}", yield, species);
    };
    for (unsigned count = 0; count < 4; ++count) {
      unsigned species = random.pick(atoms.size());
      make(species, 0.25 * random.pick(5));
    }
    make(0, left[0]);
    make(1, left[1]);
    std::string law = addLaw(size), one = addConstant(1);
    declarations +=
        formatv("%k{0} = arith.mulf {1}, {2} : f64\n", number, law, one);
    reactions.push_back(text);
  }

  Random random;
  unsigned valueCount = 0;
  std::string declarations;
  std::vector<std::string> reactions;
};

/// A cell's variable species, its next step and its counts of steps.
using Result = std::vector<double>;

class Property : public testing::TestWithParam<unsigned> {
protected:
  static constexpr size_t cellCount = 21;

  Property() { std::iota(order.begin(), order.end(), 0); }

  CellBatch makeCells(const Compiled &code) const {
    CellBatch cells = code.makeCells(cellCount);
    for (auto [row, cell] : llvm::enumerate(order)) {
      Random random(1000 * GetParam() + cell);
      auto species = cells.get(CellBatch::Concentrations, row);
      for (double &value : species.take_front(mechanism.atoms.size()))
        value = random.pick(8) ? random.magnitude(3, 11) : 0;
      species.back() = random.magnitude(17, 18.5);
      auto environment = cells.get(CellBatch::Environment, row);
      environment[unsigned(Quantity::Temperature)] = random.between(190, 320);
      environment[unsigned(Quantity::Air)] = random.magnitude(18, 19.5);
      cells.get(CellBatch::Inputs, row)[0] = random.pick(2);
    }
    return cells;
  }

  /// By the cells' own numbers, whatever their order.
  std::vector<Result> solve(const Compiled &code,
                            chem_options options = {}) const {
    CellBatch cells = makeCells(code);
    Compiled::Outcome outcome = code.integrate(cells, 600, options);
    EXPECT_EQ(outcome.call, CHEM_OK);
    std::vector<Result> results(cellCount);
    for (auto [row, cell] : llvm::enumerate(order)) {
      results[cell] = cells.get(CellBatch::Concentrations, row)
                          .take_front(mechanism.atoms.size())
                          .vec();
      llvm::append_values(results[cell], cells.get(CellBatch::Step, row)[0],
                          outcome.accepted[row], outcome.rejected[row]);
    }
    return results;
  }

  Atoms countAtoms(llvm::ArrayRef<double> species) const {
    Atoms total{};
    for (auto [atoms, amount] : llvm::zip(mechanism.atoms, species))
      total = {total[0] + amount * atoms[0], total[1] + amount * atoms[1]};
    return total;
  }

  RandomMechanism mechanism{GetParam()};
  Compiled compiled{mechanism.getText(), {.solver = {.openMP = true}}};
  std::array<size_t, cellCount> order{};
};
} // namespace

TEST_P(Property, OptimisedAndPlainCodeAgree) {
  Compiled plain(mechanism.getText(), {.optimize = false, .callsLibm = true});
  CellBatch cells = makeCells(compiled);
  for (auto [fast, slow] : llvm::zip_equal(
           compiled.evaluate(&Engine::fluxes, CHEM_REACTIONS, cells),
           plain.evaluate(&Engine::fluxes, CHEM_REACTIONS, cells)))
    ASSERT_NEAR(fast, slow, 1e-14 * slow);
  // Another order of elimination and other steps, to the same solution.
  const chem_options tight{.method = CHEM_RODAS4, .rtol = 1e-9, .atol = 1e-3};
  for (auto [fast, slow] :
       llvm::zip(solve(compiled, tight), solve(plain, tight)))
    for (size_t species = 0; species < mechanism.atoms.size(); ++species)
      ASSERT_NEAR(fast[species], slow[species], 1e-7 * slow[species] + 0.1);
}

TEST_P(Property, EveryWidthAndFormGivesTheBitsOfScalarCode) {
  auto scalar = solve(Compiled(mechanism.getText(), {.vectorize = {1}}));
  for (unsigned width : {2, 4, 8})
    EXPECT_EQ(solve(Compiled(mechanism.getText(), {.vectorize = {width}})),
              scalar);
  EXPECT_EQ(
      solve(Compiled(mechanism.getText(), {.kernels = {.unrollLimit = 0}})),
      scalar);
}

TEST_P(Property, ShufflingAndThreadsChangeNoBit) {
  auto first = solve(compiled, {.threads = 1});
  for (int64_t threads : {1, 2, 3}) {
    std::ranges::shuffle(order, std::mt19937(GetParam() + threads));
    EXPECT_EQ(solve(compiled, {.threads = threads}), first);
  }
}

TEST_P(Property, CountingSpeciesChangeNoStep) {
  EXPECT_EQ(solve(Compiled(mechanism.getText(/*counts=*/true))),
            solve(compiled));
}

TEST_P(Property, AtomsAreConserved) {
  CellBatch start = makeCells(compiled);
  for (int64_t method = CHEM_ROS2; method < std::ssize(getMethods());
       ++method) {
    for (auto [cell, result] :
         llvm::enumerate(solve(compiled, {.method = method}))) {
      Atoms before = countAtoms(start.get(CellBatch::Concentrations, cell)),
            after = countAtoms(result);
      for (size_t element = 0; element < before.size(); ++element)
        ASSERT_NEAR(after[element], before[element],
                    1e-11 * (before[0] + before[1]));
    }
  }
}

TEST_P(Property, PrintingAndParsingChangesNothing) {
  auto printBody = [](const Compiled &code) {
    std::string text;
    llvm::raw_string_ostream os(text);
    getOnlyMechanism(*code.module)->print(os);
    return llvm::StringRef(text).split('{').second.rsplit('}').first.str();
  };
  Compiled again(printBody(compiled));
  EXPECT_EQ(printBody(again), printBody(compiled));
  EXPECT_EQ(solve(again), solve(compiled));
}

TEST_P(Property, WhatTheWorkspaceHeldChangesNothing) {
  int64_t bytes = compiled.engine->workspaceBytes();
  auto solveFrom = [&](double value) {
    std::vector<double> memory(bytes / sizeof(double), value);
    return solve(compiled,
                 {.workspace = memory.data(), .workspace_bytes = bytes});
  };
  EXPECT_EQ(solveFrom(NAN), solveFrom(0));
}

TEST_P(Property, TheNonnegativeModeReturnsNoNegative) {
  for (const Result &result :
       solve(compiled, {.rtol = 1e-2, .atol = 1e3, .nonnegative = 1}))
    EXPECT_GE(*llvm::min_element(result), 0);
}

TEST_P(Property, AWildValueTouchesOnlyItsCell) {
  const chem_options options{.max_steps = 2000};
  CellBatch clean = makeCells(compiled);
  compiled.integrate(clean, 600, options);
  Random random(GetParam());
  for (double wild : std::initializer_list<double>{
           NAN, INFINITY, -INFINITY, -1e12, 0, 1e-320, 1e150, 1e308}) {
    for (auto part : {CellBatch::Concentrations, CellBatch::Environment,
                      CellBatch::Inputs, CellBatch::Step}) {
      CellBatch cells = makeCells(compiled);
      size_t victim = random.pick(cellCount);
      auto values = cells.get(part, victim);
      values[part == CellBatch::Environment ? unsigned(Quantity::Temperature)
                                            : random.pick(values.size())] =
          wild;
      auto given = cells.get(CellBatch::Concentrations, victim).vec();
      Compiled::Outcome outcome = compiled.integrate(cells, 600, options);

      auto result = cells.get(CellBatch::Concentrations, victim);
      if (outcome.status[victim] == CHEM_OK)
        EXPECT_TRUE(llvm::all_of(result.drop_back(),
                                 [](double x) { return std::isfinite(x); }));
      else
        EXPECT_EQ(
            memcmp(result.data(), given.data(), sizeof(double) * given.size()),
            0);
      llvm::copy(clean.get(CellBatch::Concentrations, victim), result.begin());
      EXPECT_EQ(cells.get(CellBatch::Concentrations),
                clean.get(CellBatch::Concentrations))
          << wild;
    }
  }
}

static unsigned countSeeds() {
  unsigned count = 0;
  const char *wanted = getenv("CHEM_TEST_SEEDS");
  return wanted && llvm::to_integer(wanted, count) ? count : 4;
}

INSTANTIATE_TEST_SUITE_P(Seeds, Property, testing::Range(0U, countSeeds()));
