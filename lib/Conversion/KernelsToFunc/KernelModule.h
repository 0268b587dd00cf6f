//===- KernelModule.h - Adds functions and tables to a module ---*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_KERNELMODULE_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_KERNELMODULE_H

#include "Workspace.h"
#include "chem/Solver/Constants.h"

namespace chem {

/// Builds the body of a function that takes one cell's workspace.
class KernelBuilder : public mlir::ImplicitLocOpBuilder {
public:
  KernelBuilder(mlir::func::FuncOp function, mlir::Type real);

  mlir::Value getIndex(unsigned index);
  mlir::Value getReal(double value);

  /// A load has the type `real` unless another is given.
  mlir::Value load(mlir::Value slot, mlir::Type type = {});
  mlir::Value load(Slot slot, mlir::Type type = {}) {
    return load(getIndex(slot), type);
  }
  void store(mlir::Value value, mlir::Value slot);
  void store(mlir::Value value, Slot slot) { store(value, getIndex(slot)); }

  /// Calls another kernel on the same workspace.
  void call(llvm::StringRef kernel);

  /// What is built next runs only if the slot is not 0 in some lane, or with
  /// `isNegated` only otherwise.
  void enterIfAny(Slot slot, bool isNegated);

  /// Runs `body` for 0 to `count - 1`.
  void loop(unsigned count, llvm::function_ref<void(mlir::Value)> body);

  /// Element `index` of a table of `i32`, as an index.
  mlir::Value lookUp(mlir::Value table, mlir::Value index);

  mlir::func::FuncOp function;
  /// The type of the arithmetic.
  mlir::Type real;

private:
  mlir::Value getConstant(mlir::TypedAttr value);
  mlir::Value viewAs(mlir::Type element);

  llvm::DenseMap<mlir::Attribute, mlir::Value> constants;
  llvm::SmallDenseMap<mlir::Type, mlir::Value> views;
};

/// The module that kernels, and what the solver must know of them, go into.
class KernelModule : public ConstantWriter {
public:
  KernelModule(mlir::ModuleOp module, mlir::Location loc,
               unsigned operationsPerPart)
      : ConstantWriter(module, loc), operationsPerPart(operationsPerPart) {}

  KernelBuilder addKernel(const llvm::Twine &name, mlir::Type real);

  /// Adds a function that `kernel` calls.
  KernelBuilder addCallee(KernelBuilder &kernel);

  /// Adds a part of straight-line code to `kernel`, as a function of its own.
  /// LLVM's back end takes more than linear time on a long block.
  KernelBuilder addPart(KernelBuilder &kernel);
  const unsigned operationsPerPart;

  /// Declares a buffer for the solver's text.
  void addStorage(llvm::StringRef name, mlir::Type element, int64_t length,
                  int64_t offset);

  /// Adds a table for the use of `kernel` alone, and returns it there.
  template <typename T>
  mlir::Value useTable(KernelBuilder &kernel, std::vector<T> elements) {
    mlir::func::FuncOp table =
        addTable("table." + llvm::Twine(tableCount++), std::move(elements));
    return mlir::func::CallOp::create(kernel, table).getResult(0);
  }
  mlir::Value useReals(KernelBuilder &kernel, std::vector<double> elements,
                       mlir::Type type);

private:
  unsigned calleeCount = 0, tableCount = 0;
};

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_KERNELMODULE_H
