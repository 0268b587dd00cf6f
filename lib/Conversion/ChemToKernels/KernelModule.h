//===- KernelModule.h - Adds kernels and their tables to a module -*- C++ -*-=//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_KERNELMODULE_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_KERNELMODULE_H

#include "Workspace.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"

namespace chem {

/// Builds the body of a function that takes one cell's workspace.
class KernelBuilder : public mlir::ImplicitLocOpBuilder {
public:
  explicit KernelBuilder(mlir::func::FuncOp function);

  mlir::Value getWorkspace() { return function.getArgument(0); }
  mlir::Value getIndex(unsigned index);
  mlir::Value getReal(double value);
  mlir::Value load(Slot slot);
  void store(mlir::Value value, Slot slot);

  /// Calls another kernel on the same workspace.
  void call(llvm::StringRef kernel);

  /// Runs `body` for 0 to `count - 1`.
  void loop(unsigned count, llvm::function_ref<void(mlir::Value)> body);

  /// Element `index` of a table of `i32`, as an index.
  mlir::Value lookUp(mlir::Value table, mlir::Value index);

private:
  mlir::Value getConstant(mlir::TypedAttr value);

  mlir::func::FuncOp function;
  llvm::DenseMap<mlir::Attribute, mlir::Value> constants;
};

/// The module that kernels, and what the solver must know of them, go into.
class KernelModule {
public:
  KernelModule(mlir::ModuleOp module, mlir::Location loc,
               unsigned operationsPerPart);

  KernelBuilder addKernel(const llvm::Twine &name);

  /// Adds a part of straight-line code to `kernel`, as a function of its own.
  /// LLVM's back end takes more than linear time on a long block.
  KernelBuilder addPart(KernelBuilder &kernel);
  const unsigned operationsPerPart;

  /// Adds a function without arguments that returns a constant.
  void addIndex(const llvm::Twine &name, unsigned value);
  void addReal(const llvm::Twine &name, double value);

  /// Adds a function without arguments that returns a constant array.
  template <typename T>
  mlir::func::FuncOp addTable(const llvm::Twine &name,
                              const std::vector<T> &elements) {
    mlir::Type type = builder.getF64Type();
    if constexpr (std::is_integral_v<T>)
      type = builder.getIntegerType(8 * sizeof(T));
    // An empty global could share its address with another.
    std::vector<T> padded = elements;
    if (padded.empty())
      padded.emplace_back();
    return addTable(name, mlir::DenseElementsAttr::get(
                              mlir::RankedTensorType::get(padded.size(), type),
                              llvm::ArrayRef(padded)));
  }

  /// Adds a table for the use of `kernel` alone, and returns it there.
  template <typename T>
  mlir::Value useTable(KernelBuilder &kernel, const std::vector<T> &elements) {
    mlir::func::FuncOp table =
        addTable("table." + llvm::Twine(tableCount++), elements);
    return mlir::func::CallOp::create(kernel, table).getResult(0);
  }

private:
  mlir::func::FuncOp addTable(const llvm::Twine &name,
                              mlir::DenseElementsAttr elements);
  mlir::func::FuncOp addFunction(const llvm::Twine &name,
                                 mlir::TypeRange arguments,
                                 mlir::TypeRange results);
  void addConstant(const llvm::Twine &name, mlir::TypedAttr value);

  mlir::ImplicitLocOpBuilder builder;
  unsigned partCount = 0, tableCount = 0;
};

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_KERNELMODULE_H
