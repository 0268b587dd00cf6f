//===- Escape.h - Keeps a mechanism's names text in other files -*- C++ -*-===//

#ifndef CHEM_SUPPORT_ESCAPE_H
#define CHEM_SUPPORT_ESCAPE_H

#include "llvm/ADT/StringRef.h"

#include <string>

namespace chem {

/// A field of CSV, in quotes if it needs them. An apostrophe keeps a
/// spreadsheet from taking it for a formula.
std::string escapeCsv(llvm::StringRef text);

/// Text of HTML or SVG, without control characters.
std::string escapeMarkup(llvm::StringRef text);

} // namespace chem

#endif // CHEM_SUPPORT_ESCAPE_H
