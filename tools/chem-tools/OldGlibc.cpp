//===- OldGlibc.cpp - What glibc 2.28 lacks -------------------------------===//
//
// The static LLVM and libstdc++ were compiled for a newer one, and use these.
//
//===----------------------------------------------------------------------===//

#include <cstdint>
#include <cstdlib>
#include <malloc.h>
#include <unistd.h>

#pragma GCC visibility push(hidden)
extern "C" {
/// Being 0, it makes reference counts atomic, which is always safe.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
char __libc_single_threaded = 0;
}
#pragma GCC visibility pop

/// For the names of temporary files.
uint32_t arc4random() noexcept {
  uint32_t number = 0;
  if (getentropy(&number, sizeof number) != 0)
    number = random() ^ (uint32_t(getpid()) << 10);
  return number;
}

/// LLVM's timers read it only when they are told to track memory.
struct mallinfo2 mallinfo2() noexcept { return {}; }
