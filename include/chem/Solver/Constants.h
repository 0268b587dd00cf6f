//===- Constants.h - Constants for the solver's text ------------*- C++ -*-===//

#ifndef CHEM_SOLVER_CONSTANTS_H
#define CHEM_SOLVER_CONSTANTS_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"

#include <vector>

namespace chem {

/// Adds functions without arguments that return a constant. That is how the
/// solver's text learns what depends on the mechanism or on the tableaux.
class ConstantWriter {
public:
  ConstantWriter(mlir::ModuleOp module, mlir::Location loc)
      : builder(mlir::ImplicitLocOpBuilder::atBlockEnd(loc, module.getBody())) {
  }

  void addIndex(const llvm::Twine &name, int64_t value);
  void addReal(const llvm::Twine &name, double value);

  /// The function returns a `memref<?xT>`.
  template <typename T>
  mlir::func::FuncOp addTable(const llvm::Twine &name,
                              std::vector<T> elements) {
    mlir::Type type = builder.getIntegerType(8 * sizeof(T));
    if constexpr (std::is_floating_point_v<T>)
      type = sizeof(T) == 4 ? builder.getF32Type() : builder.getF64Type();
    // An empty global could share its address with another.
    if (elements.empty())
      elements.emplace_back();
    return addTable(name,
                    mlir::DenseElementsAttr::get(
                        mlir::RankedTensorType::get(elements.size(), type),
                        llvm::ArrayRef(elements)));
  }

protected:
  mlir::func::FuncOp addFunction(const llvm::Twine &name,
                                 mlir::TypeRange arguments,
                                 mlir::TypeRange results);

  mlir::ImplicitLocOpBuilder builder;

private:
  mlir::func::FuncOp addTable(const llvm::Twine &name,
                              mlir::DenseElementsAttr elements);
  void addConstant(const llvm::Twine &name, mlir::TypedAttr value);
};

} // namespace chem

#endif // CHEM_SOLVER_CONSTANTS_H
