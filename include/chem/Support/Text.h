//===- Text.h - Reads text files as people save them ------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_TEXT_H
#define CHEM_SUPPORT_TEXT_H

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBuffer.h"

namespace chem {

/// Reads a file in UTF-8, UTF-16 or Windows-1252 into UTF-8 whose lines all end
/// in `\n`. Special spaces become blanks, and minus signs and en dashes `-`.
llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
readTextFile(llvm::StringRef path);

} // namespace chem

#endif // CHEM_SUPPORT_TEXT_H
