//===- Interfaces.h - Declarations for hosts that link objects --*- C++ -*-===//

#ifndef CHEM_EXPORT_INTERFACES_H
#define CHEM_EXPORT_INTERFACES_H

#include "chem/Analysis/Layout.h"

namespace chem {

/// Turns names into tails of identifiers: at most `maxLength` letters, digits
/// and underscores, and distinct even if case is ignored. A name that is fit
/// already stays as it is, unless an earlier one differs from it only in case.
std::vector<std::string> makeIdentifiers(llvm::ArrayRef<std::string> names,
                                         size_t maxLength);

/// Writes the C header of the object whose symbols begin with `prefix`.
void writeHeader(const Layout &layout, llvm::StringRef prefix,
                 llvm::raw_ostream &os);

/// Writes its Fortran module, `<prefix>_mechanism`.
void writeFortranModule(const Layout &layout, llvm::StringRef prefix,
                        llvm::raw_ostream &os);

} // namespace chem

#endif // CHEM_EXPORT_INTERFACES_H
