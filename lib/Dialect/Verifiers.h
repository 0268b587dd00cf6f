//===- Verifiers.h - Checks that several verifiers make ---------*- C++ -*-===//

#ifndef CHEM_LIB_DIALECT_VERIFIERS_H
#define CHEM_LIB_DIALECT_VERIFIERS_H

#include "chem/Dialect/ChemOps.h"

namespace chem {

enum class Sign { Any, Positive };

/// Requires a finite number. `what` names it in the message.
mlir::LogicalResult verifyNumber(mlir::Operation *op, const llvm::Twine &what,
                                 double value, Sign sign = Sign::Any);

/// Checks the places and types of the notes for a format's hosts.
mlir::LogicalResult verifyNotes(MechanismOp mechanism);

} // namespace chem

#endif // CHEM_LIB_DIALECT_VERIFIERS_H
