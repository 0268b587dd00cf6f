//===- Names.h - The names and units that an object can list ----*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_NAMES_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_NAMES_H

#include "KernelModule.h"
#include "chem/Kernel/KernelOps.h"

namespace chem {

/// Adds the tables behind `chem_list`.
mlir::LogicalResult addNameTables(kernel::SystemOp system,
                                  unsigned jacobianCount, unsigned factorCount,
                                  KernelModule &module);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_NAMES_H
