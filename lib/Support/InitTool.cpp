//===- InitTool.cpp - How every tool starts -------------------------------===//

#include "chem/Support/InitTool.h"

#include "llvm/Support/ErrorHandling.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Support/Signals.h"

#include <csignal>
#include <unistd.h>

/// Safe in a signal handler, and without memory.
[[noreturn]] static void stop(llvm::StringRef message) {
  std::ignore = write(STDERR_FILENO, message.data(), message.size());
  // Removes the files that are half written.
  llvm::sys::RunInterruptHandlers();
  std::_Exit(1);
}

static void endBySignal(int number) {
  llvm::sys::RunInterruptHandlers();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

chem::InitTool::InitTool(int &argc, char **&argv) {
  // LLVM takes over even the signals that are ignored, as `nohup` ignores
  // SIGHUP. They wait until they are ignored again, which discards them.
  sigset_t ignored, mask;
  sigemptyset(&ignored);
  for (int number = 1; number < NSIG; ++number)
    if (struct sigaction action{}; sigaction(number, nullptr, &action) == 0 &&
                                   action.sa_handler == SIG_IGN)
      sigaddset(&ignored, number);
  sigprocmask(SIG_BLOCK, &ignored, &mask);

  init.emplace(argc, argv);
  llvm::setBugReportMsg("This is a fault in Chem. Please report it, with the "
                        "command, its files and what follows.\n");
  llvm::install_bad_alloc_error_handler(
      [](void *, const char *, bool) { stop("error: out of memory\n"); });
  // LLVM would report the first two as crashes.
  std::signal(SIGXCPU,
              [](int) { stop("error: the limit on CPU time is reached\n"); });
  std::signal(SIGQUIT, endBySignal);
  std::signal(SIGALRM, endBySignal);
  // The write then fails, as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);

  for (int number = 1; number < NSIG; ++number)
    if (sigismember(&ignored, number) == 1)
      std::signal(number, SIG_IGN);
  sigprocmask(SIG_SETMASK, &mask, nullptr);
}
