//===- Targets.h - What libFuzzer calls -------------------------*- C++ -*-===//

#ifndef CHEM_TEST_FUZZ_TARGETS_H
#define CHEM_TEST_FUZZ_TARGETS_H

#include <cstddef>
#include <cstdint>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int *argc, char ***argv);
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
// NOLINTEND(readability-identifier-naming)

#endif // CHEM_TEST_FUZZ_TARGETS_H
