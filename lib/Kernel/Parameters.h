//===- Parameters.h - What derivatives are taken by -------------*- C++ -*-===//

#ifndef CHEM_LIB_KERNEL_PARAMETERS_H
#define CHEM_LIB_KERNEL_PARAMETERS_H

#include "Extension.h"

namespace chem::kernel {

/// The list `CHEM_DERIVATIVE_PARAMETERS`, and how the host's values in a system
/// change with its entries.
class Parameters {
public:
  /// Names the list in the system, unless it has it.
  explicit Parameters(Extension &builder);

  /// `element` changes by `slope` with `parameter`. A null slope is 1.
  struct Link {
    mlir::Value element;
    unsigned parameter;
    mlir::Value slope;
  };
  std::vector<Link> links;

  unsigned size() const { return names.size(); }
  /// The logarithm of a reaction's rate.
  unsigned getScale(unsigned reaction) const { return firstScale + reaction; }

private:
  void listNames(Extension &builder);
  void link(Extension &builder, llvm::StringRef name, bool isChange);
  void linkAir(mlir::Value element, bool isChange, Extension &builder);
  unsigned find(const llvm::Twine &name) const {
    return indices.at(name.str());
  }

  llvm::SmallVector<mlir::Attribute> names, units;
  llvm::StringMap<unsigned> indices;
  unsigned firstScale = 0, firstInput = 0, speciesCount = 0;
  llvm::SmallVector<mlir::Value> airSlopes;
};

} // namespace chem::kernel

#endif // CHEM_LIB_KERNEL_PARAMETERS_H
