//===- InitTool.cpp - How every tool starts -------------------------------===//

#include "chem/Support/InitTool.h"

#include "llvm/Support/ErrorHandling.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Support/Signals.h"

#include <csignal>
#include <cstdio>

chem::InitTool::InitTool(int &argc, char **&argv) : init(argc, argv) {
  llvm::setBugReportMsg("This is a fault in Chem. Please report it, with the "
                        "command, its files and what follows.\n");
  llvm::install_bad_alloc_error_handler([](void *, const char *, bool) {
    fputs("error: out of memory\n", stderr);
    // Removes the files that are half written.
    llvm::sys::RunInterruptHandlers();
    std::_Exit(1);
  });
  // The write then fails, as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}
