//===- Contract.cpp - The contract, as lists to loop over -----------------===//

#include "chem/Solver/Contract.h"

#include "llvm/ADT/STLExtras.h"

#include <cassert>
#include <cstddef>
#include <numeric>

using namespace chem;
using llvm::ArrayRef;

ArrayRef<Enumerator> chem::getStatuses() {
  static constexpr Enumerator all[] = {
#define CHEM_STATUS(NAME, COMMENT) {#NAME, COMMENT},
#include "chem/Solver/Contract.def"
  };
  return all;
}

ArrayRef<Enumerator> chem::getLists() {
  static constexpr Enumerator all[] = {
#define CHEM_LIST(NAME, COMMENT) {#NAME, COMMENT},
#include "chem/Solver/Contract.def"
  };
  return all;
}

ArrayRef<Enumerator> chem::getMethodEnumerators() {
  static constexpr Enumerator all[] = {
      {"DEFAULT_METHOD"},
#define CHEM_METHOD(NAME, ...) {#NAME},
#include "chem/Solver/Methods.def"
  };
  return all;
}

std::string chem::getStatusName(int status) {
  std::string name = getStatuses()[status].name.lower();
  llvm::replace(name, '_', ' ');
  return name;
}

ArrayRef<llvm::StringRef> chem::getTaskNames() {
  static constexpr llvm::StringRef all[] = {
#define CHEM_TASK(NAME, ENTRY_POINT) #ENTRY_POINT,
#include "chem/Solver/Contract.def"
  };
  return all;
}

ArrayRef<StructDescription> chem::getStructs() {
  // clang-format off
  static const StructDescription all[] = {
#define CHEM_STRUCT(NAME, COMMENT) {#NAME, COMMENT, {
#define CHEM_MEMBER(STRUCT, TYPE, NAME, COMMENT) \
    {#TYPE, #NAME, COMMENT, offsetof(chem_##STRUCT, NAME), sizeof(TYPE)},
#define CHEM_END_STRUCT() }},
#include "chem/Solver/Contract.def"
  };
  // clang-format on
  return all;
}

ArrayRef<Method> chem::getMethods() {
  static const std::vector<Method> all = [] {
    std::vector<Method> methods = {
        {},
#define CHEM_METHOD(NAME, ...) {__VA_ARGS__},
#include "chem/Solver/Methods.def"
    };
    methods.front() = methods[defaultMethod];
    methods.front().name = "default";
    return methods;
  }();
  return all;
}

std::vector<StagePlan> Method::planStages() const {
  assert(a.size() + 1 == m.size() && c.size() == a.size() &&
         e.size() == m.size() &&
         "a tableau has a row for each stage after the first");
  std::vector<StagePlan> plans;
  ArrayRef<double> last;
  for (size_t stage = 0; stage < m.size(); ++stage) {
    bool isLast = stage == a.size();
    ArrayRef<double> row = isLast ? m : a[stage];
    StagePlan plan{StagePlan::FromState, row, isLast ? e : c[stage]};
    assert(row.size() == stage + 1 && plan.c.size() == stage + 1 &&
           "a row has a weight for each stage so far");
    // The last rows of a stiffly accurate method only add to the one before.
    if (row.drop_back() == last) {
      plan.argument = row.back() == 0 ? StagePlan::Same : StagePlan::FromLast;
      std::fill_n(plan.a.begin(), stage, 0);
    }
    for (size_t earlier = 0; earlier < stage; ++earlier) {
      if (plan.a[earlier] != 0 || plan.c[earlier] != 0)
        plan.used = earlier + 1;
    }
    for (size_t earlier = 0; earlier < plan.used; ++earlier)
      plans[earlier].isKept = true;
    plans.push_back(std::move(plan));
    last = row;
  }
  // The error control reads the first.
  for (size_t stage = 0; stage < std::max<size_t>(endSample.size(), 1); ++stage)
    plans[stage].isKept = true;
  return plans;
}

std::vector<double> Method::getTicks() const {
  std::vector<double> ticks{gamma};
  for (const std::vector<double> &row : c)
    ticks.push_back(
        gamma * std::inner_product(row.begin(), row.end(), ticks.begin(), 1.0));
  return ticks;
}

std::vector<double> Method::getStageTimes() const {
  std::vector<double> ticks = getTicks(), times{0};
  for (const std::vector<double> &row : a)
    times.push_back(
        std::inner_product(row.begin(), row.end(), ticks.begin(), 0.0));
  return times;
}

std::vector<double> Method::getFluxWeights() const {
  std::vector<double> weights = m;
  for (size_t stage = m.size(); stage-- > 0;) {
    weights[stage] *= gamma;
    for (size_t earlier = 0; earlier < stage; ++earlier)
      weights[earlier] += c[stage - 1][earlier] * weights[stage];
  }
  return weights;
}

unsigned Method::countEvaluations() const {
  std::vector<StagePlan> plans = planStages();
  return 1 + llvm::count_if(llvm::drop_end(plans), [](const StagePlan &plan) {
           return plan.argument != StagePlan::Same;
         });
}

unsigned Method::countStoredStages() const {
  // The sample at the end sets the method's own estimate aside in one more.
  return std::max<size_t>(
      llvm::count_if(planStages(), std::mem_fn(&StagePlan::isKept)),
      endSample.size() + 1);
}
