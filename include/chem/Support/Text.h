//===- Text.h - Reads text files --------------------------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_TEXT_H
#define CHEM_SUPPORT_TEXT_H

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBuffer.h"

namespace chem {
inline llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
readTextFile(llvm::StringRef path) {
  return llvm::errorOrToExpected(llvm::MemoryBuffer::getFile(path));
}
} // namespace chem

#endif // CHEM_SUPPORT_TEXT_H
