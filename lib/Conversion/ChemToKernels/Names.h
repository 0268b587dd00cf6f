//===- Names.h - The names and units that an object can list ----*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_NAMES_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_NAMES_H

#include "KernelModule.h"
#include "chem/Analysis/Layout.h"

namespace chem {

/// Adds the tables behind `chem_list`.
void addNameTables(const Layout &layout, unsigned jacobianCount,
                   unsigned factorCount, KernelModule &module);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_NAMES_H
