//===- MathTest.cpp - The error of the vectorised exp, log and pow --------===//

#include "Compiled.h"

#include <cfloat>
#include <cmath>
#include <random>

using namespace chem;
using chem::test::Compiled;

namespace {
using Pairs = std::vector<std::pair<double, double>>;

/// For each pair, exp x, log x, log10 x and x^y.
std::vector<double> evaluate(const Pairs &pairs) {
  static const Compiled compiled(R"(
    %x = chem.input "x"
    %y = chem.input "y"
    %0 = math.exp %x : f64
    %1 = math.log %x : f64
    %2 = math.log10 %x : f64
    %3 = math.powf %x, %y : f64
    chem.reaction none -> none rate %0
    chem.reaction none -> none rate %1
    chem.reaction none -> none rate %2
    chem.reaction none -> none rate %3)",
                                 {.optimize = false});
  CellBatch cells = compiled.makeCells(pairs.size());
  for (auto [cell, pair] : llvm::enumerate(pairs))
    llvm::copy(std::array{pair.first, pair.second},
               cells.get(CellBatch::Inputs, cell).begin());
  return compiled.evaluate(&Engine::coefficients, CHEM_REACTIONS, cells);
}

/// In units of the last place.
double getError(double got, long double exact) {
  return std::abs(got - exact) /
         std::ldexp(DBL_EPSILON, std::ilogb(double(exact)));
}

Pairs draw(
    llvm::function_ref<std::pair<double, double>(double, double)> shape) {
  std::mt19937_64 random(4);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Pairs pairs;
  while (pairs.size() < 100'000) {
    double first = uniform(random);
    pairs.push_back(shape(first, uniform(random)));
  }
  return pairs;
}
} // namespace

TEST(Math, ExpIsWithinOneUnit) {
  Pairs pairs = draw(
      [](double u, double v) { return std::pair(v > 0 ? 660 * u : u, 1.0); });
  std::vector<double> results = evaluate(pairs);
  for (auto [index, pair] : llvm::enumerate(pairs))
    ASSERT_LE(getError(results[4 * index], expl(pair.first)), 1) << pair.first;
}

TEST(Math, LogIsWithinItsBound) {
  Pairs pairs = draw([](double u, double v) {
    return std::pair(std::exp(v > 0 ? 700 * u : u * u * u), 1.0);
  });
  std::vector<double> results = evaluate(pairs);
  for (auto [index, pair] : llvm::enumerate(pairs)) {
    if (pair.first == 1)
      continue;
    ASSERT_LE(getError(results[4 * index + 1], logl(pair.first)), 1.5)
        << pair.first;
    ASSERT_LE(getError(results[4 * index + 2], log10l(pair.first)), 3)
        << pair.first;
  }
}

TEST(Math, PowIsWithinItsBound) {
  Pairs pairs = draw([](double u, double v) {
    return std::pair(std::exp(30 * u * u * u), 20 * v);
  });
  std::vector<double> results = evaluate(pairs);
  for (auto [index, pair] : llvm::enumerate(pairs))
    ASSERT_LE(getError(results[4 * index + 3], powl(pair.first, pair.second)),
              2 + std::abs(pair.second) / 4)
        << pair.first << " ^ " << pair.second;
}

TEST(Math, SpecialValuesAreThoseOfC) {
  Pairs pairs;
  constexpr double sizes[] = {0, 0.5, 1, 2, 3, 2000, 1e300, INFINITY, NAN};
  for (double x : sizes)
    for (double y : sizes)
      pairs.insert(pairs.end(), {{x, y}, {-x, y}, {x, -y}, {-x, -y}});
  std::vector<double> results = evaluate(pairs);
  for (auto [index, pair] : llvm::enumerate(pairs)) {
    auto [x, y] = pair;
    for (auto [which, wanted] : llvm::enumerate(std::array{
             std::exp(x), std::log(x), std::log10(x), std::pow(x, y)})) {
      double got = results[4 * index + which];
      bool isSame =
          std::isnan(wanted) ? std::isnan(got)
          : std::isnormal(wanted)
              ? std::abs(got / wanted - 1) < 1e-15
              : got == wanted && std::signbit(got) == std::signbit(wanted);
      EXPECT_TRUE(isSame) << "function " << which << " of " << x << ", " << y
                          << " is " << got;
    }
  }
}
