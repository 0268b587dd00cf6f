//===- Fortran.h - Parses the Fortran of rate functions ---------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_FORTRAN_FORTRAN_H
#define CHEM_LIB_IMPORT_FORTRAN_FORTRAN_H

#include "../Common/Program.h"

namespace chem::import::fortran {

/// Cuts free-form source into statements, without comments and continuations.
/// Files named by `#include` or `INCLUDE` are read in place where they exist.
std::vector<Snippet> splitStatements(StringRef text, Sources &sources);

/// Adds the modules, procedures and declarations of `text` to `program`, and
/// returns the statements that stand outside any procedure. What cannot be read
/// becomes an unsupported statement, so only a broken structure is an error.
Block parse(StringRef text, Sources &sources, Program &program);

} // namespace chem::import::fortran

#endif // CHEM_LIB_IMPORT_FORTRAN_FORTRAN_H
