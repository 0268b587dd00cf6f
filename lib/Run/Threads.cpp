//===- Threads.cpp - OpenMP where the machine has none --------------------===//

#include "Threads.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Threading.h"

#include <cstdlib>
#include <pthread.h>
#include <vector>

int32_t chem::countThreads() {
  int32_t count = 0;
  llvm::StringRef given(std::getenv("OMP_NUM_THREADS"));
  return given.split(',').first.trim().getAsInteger(10, count) || count < 1
             ? int32_t(llvm::hardware_concurrency().compute_thread_count())
             : count;
}

void chem::runOnThreads(void (*work)(void *), void *job, uint32_t count,
                        uint32_t) {
  std::pair task(work, job);
  auto start = [](void *given) -> void * {
    auto [work, job] = *static_cast<decltype(task) *>(given);
    work(job);
    return nullptr;
  };
  // A `std::thread` that cannot be started would end the program.
  std::vector<pthread_t> threads;
  for (pthread_t thread{}; threads.size() + 1 < count &&
                           pthread_create(&thread, nullptr, start, &task) == 0;)
    threads.push_back(thread);
  work(job);
  for (pthread_t thread : threads)
    pthread_join(thread, nullptr);
}
