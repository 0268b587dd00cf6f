//===- Replay.cpp - Runs saved inputs in a build without libFuzzer --------===//

#include "Targets.h"

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBuffer.h"

int main(int argc, char **argv) {
  LLVMFuzzerInitialize(&argc, &argv);
  llvm::ExitOnError require;
  for (llvm::StringRef path : llvm::ArrayRef(argv + 1, argv + argc)) {
    if (path.starts_with("-"))
      continue;
    auto file =
        require(llvm::errorOrToExpected(llvm::MemoryBuffer::getFile(path)));
    llvm::errs() << "Running: " << path << '\n';
    llvm::StringRef bytes = file->getBuffer();
    LLVMFuzzerTestOneInput(bytes.bytes_begin(), bytes.size());
  }
}
