//===- ChemOps.h - The chem dialect -----------------------------*- C++ -*-===//

#ifndef CHEM_DIALECT_CHEMOPS_H
#define CHEM_DIALECT_CHEMOPS_H

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include "chem/Dialect/ChemDialect.h.inc"
#include "chem/Dialect/ChemEnums.h.inc"
#include "chem/Dialect/ChemInterfaces.h.inc"

#define GET_TYPEDEF_CLASSES
#include "chem/Dialect/ChemTypes.h.inc"
#define GET_ATTRDEF_CLASSES
#include "chem/Dialect/ChemAttributes.h.inc"

namespace chem {
class SpeciesOp;

/// A species with its coefficient on one side of a reaction.
struct Term {
  mlir::Value species;
  double coefficient = 1;

  SpeciesOp getSpeciesOp() const;
};
} // namespace chem

#define GET_OP_CLASSES
#include "chem/Dialect/ChemOps.h.inc"

namespace chem {
/// Returns the module's one mechanism, or null after an error.
MechanismOp getOnlyMechanism(mlir::ModuleOp module);

/// Turns `HET(ind_X,1)` into `HET_ind_X_1`, for the name of a value. MLIR would
/// spell it in hex.
std::string getValueName(llvm::StringRef name);

/// The results of the ops that `isSource` picks, and all that is computed from
/// them.
llvm::DenseSet<mlir::Value>
findDependents(mlir::Block &block,
               llvm::function_ref<bool(mlir::Operation *)> isSource);

/// The values that change as the solver advances.
llvm::DenseSet<mlir::Value> findChangingValues(MechanismOp mechanism);
} // namespace chem

#endif // CHEM_DIALECT_CHEMOPS_H
