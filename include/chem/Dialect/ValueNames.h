//===- ValueNames.h - What a mechanism calls its values ---------*- C++ -*-===//

#ifndef CHEM_DIALECT_VALUENAMES_H
#define CHEM_DIALECT_VALUENAMES_H

#include "mlir/IR/Operation.h"

namespace chem {

/// Notes that the mechanism's code leaves `value` under this name, such as
/// `RO2` or `KMT01`. As a location, the name changes no pass and no kernel.
inline void nameValue(mlir::Value value, llvm::StringRef name) {
  value.setLoc(mlir::NameLoc::get(
      mlir::StringAttr::get(value.getContext(), name), value.getLoc()));
}

inline llvm::SmallVector<llvm::StringRef, 1> getNames(mlir::Value value) {
  llvm::SmallVector<llvm::StringRef, 1> names;
  for (auto named = llvm::dyn_cast<mlir::NameLoc>(value.getLoc()); named;
       named = llvm::dyn_cast<mlir::NameLoc>(named.getChildLoc()))
    names.push_back(named.getName());
  return names;
}

} // namespace chem

#endif // CHEM_DIALECT_VALUENAMES_H
