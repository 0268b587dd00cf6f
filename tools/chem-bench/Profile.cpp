//===- Profile.cpp - Where a compiled mechanism spends its time -----------===//
//
// Timing a kernel alone would flatter it: in a step it shares the caches with
// all the others. Sampling measures it where it runs.
//
//===----------------------------------------------------------------------===//

#include "Profile.h"

#include "llvm/Object/ELFObjectFile.h"

#include <atomic>
#include <csignal>
#include <sys/time.h>

using namespace llvm;

static std::array<uintptr_t, 1 << 16> samples;
static std::atomic<size_t> sampleCount;

static void takeSample(int, siginfo_t *, void *context) {
  mcontext_t &registers = static_cast<ucontext_t *>(context)->uc_mcontext;
  if (sampleCount == samples.size())
    return;
#if defined(__x86_64__)
  samples[sampleCount++] = registers.gregs[REG_RIP];
#elif defined(__aarch64__)
  samples[sampleCount++] = registers.pc;
#else
  samples[sampleCount++] = 0;
#endif
}

static void setTimer(int microseconds) {
  itimerval timer{{0, microseconds}, {0, microseconds}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

std::map<std::string, double> chem::profile(const Engine &engine,
                                            size_t minSamples,
                                            llvm::function_ref<void()> work) {
  struct sigaction action = {};
  action.sa_sigaction = takeSample;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(SIGALRM, &action, nullptr);
  sampleCount = 0;
  setTimer(250);
  while (sampleCount < std::min(minSamples, samples.size()))
    work();
  setTimer(0);

  // All functions lie in one section, so one address places the others.
  auto file = cantFail(
      object::ObjectFile::createELFObjectFile({engine.getObject(), ""}));
  std::map<uint64_t, std::pair<StringRef, uint64_t>> functions;
  uintptr_t start = 0;
  for (object::ELFSymbolRef symbol : file->symbols()) {
    if (symbol.getELFType() != ELF::STT_FUNC)
      continue;
    StringRef name = cantFail(symbol.getName());
    uint64_t offset = cantFail(symbol.getValue());
    functions[offset + symbol.getSize()] = {name.rtrim("0123456789").rtrim('.'),
                                            offset};
    if (name.ends_with("_integrate"))
      start = reinterpret_cast<uintptr_t>(engine.integrate) - offset;
  }

  std::map<std::string, double> shares;
  for (uintptr_t sample : ArrayRef(samples).take_front(sampleCount)) {
    auto function = functions.upper_bound(sample - start);
    bool isInside = function != functions.end() &&
                    function->second.second <= sample - start;
    shares[isInside ? function->second.first.str() : "outside"] +=
        1.0 / sampleCount;
  }
  return shares;
}
