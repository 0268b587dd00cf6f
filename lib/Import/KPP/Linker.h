//===- Linker.h - Follows the USE statements of KPP's code ------*- C++ -*-===//
//
// The mechanism's own code and the files that the user names share one
// namespace. A module that is found by itself must add nothing to that, so its
// names become `module::name`, and so do the references that Fortran's rules
// bind to them.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_IMPORT_KPP_LINKER_H
#define CHEM_LIB_IMPORT_KPP_LINKER_H

#include "Code.h"

namespace chem::import::kpp {

enum class Linkage {
  /// A module that is found only replaces functions that have another
  /// definition. Its presence then changes no mechanism's inputs.
  Replacements,
  /// A module that is found counts in full.
  Found,
  /// All is bound, but a subroutine that is found is left to the host to call.
  Host,
  /// All is bound.
  Whole
};

/// Adds to `code` the modules that it uses, and binds its names and those of
/// `equations`. `uses` are in force for the statements and the equations.
void link(Code &code, ArrayRef<Use> uses,
          llvm::MutableArrayRef<Equation> equations, Linkage linkage,
          const Request &request);

} // namespace chem::import::kpp

#endif // CHEM_LIB_IMPORT_KPP_LINKER_H
