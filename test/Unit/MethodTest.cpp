//===- MethodTest.cpp - The tableaux, and what is derived from them -------===//

#include "chem/Solver/Contract.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

using namespace chem;

/// One step of y' = -y^3 from y = 1, by the formulas of Methods.def: the result
/// and its error.
static std::pair<double, double> stepByTableau(const Method &method, double h) {
  std::vector<double> k;
  auto weigh = [&](const std::vector<double> &weights) {
    return std::inner_product(weights.begin(), weights.end(), k.begin(), 0.0);
  };
  for (size_t stage = 0; stage < method.m.size(); ++stage) {
    double y = 1 + (stage ? weigh(method.a[stage - 1]) : 0);
    k.push_back((-y * y * y + (stage ? weigh(method.c[stage - 1]) / h : 0)) /
                (1 / (method.gamma * h) + 3));
  }
  return {1 + weigh(method.m), weigh(method.e)};
}

/// The same by the plans. A k that is not kept is lost.
static std::pair<double, double> stepByPlans(const Method &method, double h) {
  std::vector<double> kept;
  double y = 1, sum = 0;
  for (const StagePlan &plan : method.planStages()) {
    double k = (-y * y * y + sum / h) / (1 / (method.gamma * h) + 3);
    double change = plan.a.back() * k;
    sum = plan.c.back() * k;
    for (unsigned earlier = 0; earlier < plan.used; ++earlier) {
      change += plan.a[earlier] * kept[earlier];
      sum += plan.c[earlier] * kept[earlier];
    }
    if (plan.argument != StagePlan::Same)
      y = (plan.argument == StagePlan::FromState ? 1 : y) + change;
    kept.push_back(
        plan.isKept && kept.size() < method.countStoredStages() ? k : NAN);
  }
  return {y, sum};
}

TEST(Method, PlansDoWhatTheTableauSays) {
  for (const Method &method : getMethods()) {
    auto [result, error] = stepByTableau(method, 0.3);
    auto [plannedResult, plannedError] = stepByPlans(method, 0.3);
    EXPECT_NEAR(plannedResult, result, 1e-14) << method.name.str();
    EXPECT_NEAR(plannedError, error, 1e-14) << method.name.str();
  }
}

TEST(Method, TheEstimateHasItsOrder) {
  for (const Method &method : getMethods()) {
    // The published tableau of Rodas3.1 leaves a small term in h^2 in its
    // estimate.
    double order = method.name == "rodas3.1" ? 2 : method.errorOrder;
    EXPECT_NEAR(std::log2(stepByTableau(method, 0.002).second /
                          stepByTableau(method, 0.001).second),
                order, 0.1)
        << method.name.str();
  }
}

TEST(Method, PlansSpareWhatThePapersSay) {
  auto count = [](chem_method method) {
    return std::pair(getMethods()[method].countEvaluations(),
                     getMethods()[method].countStoredStages());
  };
  EXPECT_EQ(count(CHEM_ROS2), std::pair(2U, 1U));
  EXPECT_EQ(count(CHEM_ROS3), std::pair(2U, 3U));
  EXPECT_EQ(count(CHEM_RODAS3), std::pair(3U, 2U));
  EXPECT_EQ(count(CHEM_ROS4), std::pair(3U, 3U));
  EXPECT_EQ(count(CHEM_RODAS4), std::pair(6U, 4U));
}
