//===- KppBatch.h - Copies of a cell's variables in a batch -----*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_HOSTS_KPPBATCH_H
#define CHEM_LIB_EXPORT_HOSTS_KPPBATCH_H

#include "HostWriter.h"

namespace chem {

/// A variable of the host that describes one cell.
struct CellVariable {
  /// The module is `ROOT_Global` if its name is empty.
  std::string module, name;
  /// `real` and the like, or the name of a derived type of the same module.
  std::string type = "real";
  bool isDerived = false;
  unsigned rank = 0;
  bool isAllocatable = false;
  /// Whether all threads see it. Only a serial host can then set it per cell.
  bool isShared = false;
};

/// Writes the Fortran that keeps and restores `own`, which Chem declares, and
/// the variables that the reader has noted on the mechanism.
void writeCellCopies(MechanismOp mechanism, std::vector<CellVariable> own,
                     HostWriter &out);

} // namespace chem

#endif // CHEM_LIB_EXPORT_HOSTS_KPPBATCH_H
