//===- Spelling.h - Suggestions for mistyped names --------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_SPELLING_H
#define CHEM_SUPPORT_SPELLING_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <string>

namespace chem {

/// Returns "; did you mean 'ISOP'?" for the candidate nearest to `name`, or
/// nothing if none is near. Ties go to the earlier candidate.
std::string suggestName(llvm::StringRef name,
                        llvm::ArrayRef<llvm::StringRef> candidates);

std::string withoutBlanks(llvm::StringRef text);

/// `'A', 'B' and 7 more`
std::string listNames(llvm::ArrayRef<std::string> names);

} // namespace chem

#endif // CHEM_SUPPORT_SPELLING_H
