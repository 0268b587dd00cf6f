//===- RateTest.cpp - Optimised rate laws against long doubles ------------===//

#include "Compiled.h"

#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace chem;
using chem::test::Compiled;
using llvm::formatv;

namespace {
struct Arrhenius {
  double a, b, c;

  std::string getText() const {
    return formatv("chem.arrhenius %T a = {0:e16}, b = {1:f1}, c = {2:f0}", a,
                   b, c);
  }
  long double operator()(long double temperature) const {
    return a * powl(temperature / 300, b) * expl(c / temperature);
  }
  /// Rounding an exponent changes the result by 1e-16 of the exponent's size.
  double getSensitivity(double temperature) const {
    return std::abs(b) * (1 + std::abs(std::log(temperature / 300))) +
           std::abs(c) / temperature;
  }
};

struct Air {
  double temperature, density;
};

/// The coefficients `%k0`, `%k1` and so on, a row for each air.
std::vector<double> evaluate(std::string text, size_t count,
                             const std::vector<Air> &airs) {
  for (size_t index = 0; index < count; ++index)
    text += formatv("chem.reaction none -> none rate %k{0}\n", index);
  Compiled compiled("%T = chem.environment temperature\n"
                    "%M = chem.environment air\n" +
                    text);
  CellBatch cells = compiled.makeCells(airs.size());
  for (auto [cell, air] : llvm::enumerate(airs)) {
    auto environment = cells.get(CellBatch::Environment, cell);
    environment[unsigned(Quantity::Temperature)] = air.temperature;
    environment[unsigned(Quantity::Air)] = air.density;
  }
  return compiled.evaluate(&Engine::coefficients, CHEM_REACTIONS, cells);
}

/// Parameters so close together that products are as long as they may be.
std::vector<Arrhenius> makeLaws() {
  std::vector<Arrhenius> laws;
  for (int i = -300; i <= 300; ++i)
    llvm::append_values(laws, Arrhenius{1, 0, 1.0 * i},
                        Arrhenius{3e-12, (i % 90) / 10.0, 45.0 * i});
  return laws;
}

std::vector<double> evaluate(const std::vector<Arrhenius> &laws,
                             const std::vector<Air> &airs) {
  std::string text;
  for (auto [index, law] : llvm::enumerate(laws))
    text += formatv("%k{0} = {1}\n", index, law.getText());
  return evaluate(text, laws.size(), airs);
}
} // namespace

TEST(Rates, SharedExponentialsKeepTheLastDigits) {
  std::vector<Arrhenius> laws = makeLaws();
  std::vector<Air> airs;
  for (int step = 0; step < 200; ++step)
    airs.push_back({150 + 1.2345 * step, 0});
  std::vector<double> results = evaluate(laws, airs);
  const double *got = results.data();
  for (auto [temperature, density] : airs)
    for (const Arrhenius &law : laws)
      ASSERT_LE(std::abs(*got++ / law(temperature) - 1),
                3e-15 + 3e-16 * law.getSensitivity(temperature))
          << law.getText() << " at " << temperature;
}

TEST(Rates, SharedExponentialsOverflowOnlyWhereTheLawDoes) {
  std::vector<Arrhenius> laws = makeLaws();
  std::vector<Air> airs{{0.01, 0}, {0.25, 0}, {3, 0}, {20, 0}};
  std::vector<double> results = evaluate(laws, airs);
  const double *next = results.data();
  for (auto [temperature, density] : airs) {
    for (const Arrhenius &law : laws) {
      SCOPED_TRACE(law.getText() + " at " + std::to_string(temperature));
      double got = *next++, exponent = law.c / temperature;
      if (exponent > 710)
        ASSERT_EQ(got, INFINITY);
      else if (exponent < -746)
        ASSERT_EQ(got, 0);
      else if (std::abs(exponent) < 600)
        ASSERT_LE(std::abs(got / law(temperature) - 1), 1e-12);
    }
  }
}

TEST(Rates, FalloffsKeepTheLastDigits) {
  // From far below the middle of the fall-off to far above it.
  std::vector<std::array<Arrhenius, 2>> limits;
  std::string text = "%F = arith.constant 0.35 : f64\n"
                     "%N = arith.constant 1.25 : f64\n";
  for (int i = 0; i < 60; ++i) {
    auto [low, high] = limits.emplace_back(std::array{
        Arrhenius{1.7 * std::pow(10, i - 60), -(i % 9) * 0.5, -100.0 * (i % 4)},
        Arrhenius{2.8e-11, (i % 3) * -0.5, 50.0 * (i % 2)}});
    text += formatv("%bare{0} = {1}\n%high{0} = {2}\n"
                    "%low{0} = arith.mulf %bare{0}, %M : f64\n"
                    "%k{0} = chem.falloff low %low{0}, high %high{0}, "
                    "broadening %F, width %N\n",
                    i, low.getText(), high.getText());
  }
  std::vector<Air> airs{{250, 0}};
  for (int step = 0; step < 200; ++step)
    airs.push_back({150 + 1.2345 * step, std::pow(10, 10 + step % 23 / 2.0)});
  std::vector<double> results = evaluate(text, limits.size(), airs);
  const double *got = results.data();
  for (auto [temperature, density] : airs) {
    for (auto [low, high] : limits) {
      long double limit = low(temperature) * density,
                  ratio = limit / high(temperature);
      long double wanted = limit / (1 + ratio) *
                           powl(0.35, 1 / (1 + powl(log10l(ratio) / 1.25, 2)));
      ASSERT_LE(std::abs(*got++ - wanted), 4e-15 * wanted)
          << low.getText() << " at " << temperature << ", " << density;
    }
  }
}
