//===- chem-tools.cpp - All tools in one program --------------------------===//
//
// The wheel and the archive thus hold LLVM once for all four.
//
//===----------------------------------------------------------------------===//

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/raw_ostream.h"

using Main = int(int, char **);
Main benchMain, optMain, runMain, translateMain;

int main(int argc, char **argv) {
  Main *tool = llvm::StringSwitch<Main *>(argc > 1 ? argv[1] : "")
                   .Case("chem-bench", benchMain)
                   .Case("chem-opt", optMain)
                   .Case("chem-run", runMain)
                   .Case("chem-translate", translateMain)
                   .Default(nullptr);
  if (tool)
    return tool(argc - 1, argv + 1);
  llvm::errs() << "error: run chem-translate, chem-run, chem-opt or "
                  "chem-bench, which start this program\n";
  return 1;
}
