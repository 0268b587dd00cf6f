//===- CellVariables.h - The host's variables of one cell -------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_KPP_CELLVARIABLES_H
#define CHEM_LIB_IMPORT_KPP_CELLVARIABLES_H

#include "Code.h"

namespace chem::import::kpp {

/// Notes on the mechanism which variables of `F90_GLOBAL` and of the host's
/// modules describe a cell, so that a batch can put them aside. Those are the
/// thread-private ones or, in a scope that has none, the scalars and vectors
/// that rates read. What cannot be copied for certain is left out.
void noteCellVariables(MechanismOp mechanism, const Model &model,
                       const Code &code, ArrayRef<File> files,
                       Sources &sources);

} // namespace chem::import::kpp

#endif // CHEM_LIB_IMPORT_KPP_CELLVARIABLES_H
