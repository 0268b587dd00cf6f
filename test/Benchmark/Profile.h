//===- Profile.h - Where a compiled mechanism spends its time ---*- C++ -*-===//

#ifndef CHEM_TEST_BENCHMARK_PROFILE_H
#define CHEM_TEST_BENCHMARK_PROFILE_H

#include "chem/Run/Engine.h"

#include <map>

namespace chem {

/// Samples the program counter while `work` runs on this thread, and returns
/// the share of each of the engine's functions. A kernel's parts count as one.
std::map<std::string, double> profile(const Engine &engine,
                                      llvm::function_ref<void()> work);

} // namespace chem

#endif // CHEM_TEST_BENCHMARK_PROFILE_H
