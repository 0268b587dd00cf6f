//===- Profile.h - Where a compiled mechanism spends its time ---*- C++ -*-===//

#ifndef CHEM_TOOLS_CHEM_BENCH_PROFILE_H
#define CHEM_TOOLS_CHEM_BENCH_PROFILE_H

#include "chem/Run/Engine.h"

#include <map>

namespace chem {

/// Repeats `work` on this thread until the program counter has been sampled
/// `minSamples` times, and returns the share of each of the engine's functions.
/// A kernel's parts count as one.
std::map<std::string, double> profile(const Engine &engine, size_t minSamples,
                                      llvm::function_ref<void()> work);

} // namespace chem

#endif // CHEM_TOOLS_CHEM_BENCH_PROFILE_H
