//===- Formats.h - Writes a mechanism in another tool's format --*- C++ -*-===//

#ifndef CHEM_EXPORT_FORMATS_H
#define CHEM_EXPORT_FORMATS_H

#include "chem/Dialect/ChemOps.h"
#include "chem/Export/ExportedFile.h"

namespace chem {

struct FormatOptions {
  /// Leaves a rate that the format cannot express to the host, where it would
  /// otherwise be an error.
  bool allowHostRates = false;
  /// For KPP: separate files for the species and the equations.
  bool split = false;
};

/// A failure has been reported.
using Export = mlir::FailureOr<std::vector<ExportedFile>>;

Export exportKPP(MechanismOp mechanism, const FormatOptions &options);
Export exportCMAQ(MechanismOp mechanism, const FormatOptions &options);
Export exportMusica(MechanismOp mechanism, const FormatOptions &options);
Export exportF0AM(MechanismOp mechanism, const FormatOptions &options);

} // namespace chem

#endif // CHEM_EXPORT_FORMATS_H
