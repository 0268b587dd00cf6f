//===- Misspellings.h - Inputs that are slips of the pen --------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_COMMON_MISSPELLINGS_H
#define CHEM_LIB_IMPORT_COMMON_MISSPELLINGS_H

#include "chem/Dialect/ChemOps.h"

#include <set>

namespace chem::import {

/// The names that are known to be right. Arrays count as functions.
struct Vocabulary {
  std::set<std::string> variables, functions;
  bool ignoresCase = false;
  /// Whether the files declare every name, so that even `K12` for `K11` is a
  /// slip.
  bool isComplete = false;
};

/// Any unknown name in a rate becomes an input. Notes on those that are near a
/// known name, a species or another input what was probably meant.
void noteMisspellings(MechanismOp mechanism, const Vocabulary &vocabulary);

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_COMMON_MISSPELLINGS_H
