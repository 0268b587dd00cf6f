//===- KernelModule.cpp - Adds kernels and their tables to a module -------===//

#include "KernelModule.h"

#include "chem/Conversion/Passes.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Solver/SolverOps.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace chem;

KernelBuilder::KernelBuilder(func::FuncOp function, Type real)
    : ImplicitLocOpBuilder(function.getLoc(), function.front().getTerminator()),
      function(function), real(real) {}

Value KernelBuilder::getConstant(TypedAttr value) {
  Value &constant = constants[value];
  if (!constant) {
    InsertionGuard guard(*this);
    setInsertionPointToStart(&function.front());
    constant = arith::ConstantOp::create(*this, value);
  }
  return constant;
}

Value KernelBuilder::getIndex(unsigned index) {
  return getConstant(getIndexAttr(index));
}

Value KernelBuilder::getReal(double value) {
  return getConstant(getFloatAttr(real, value));
}

Value KernelBuilder::viewAs(Type element) {
  Value workspace = function.getArgument(0);
  auto type = cast<MemRefType>(workspace.getType());
  if (element == type.getElementType())
    return workspace;
  Value &view = views[element];
  if (!view) {
    InsertionGuard guard(*this);
    setInsertionPointToStart(&function.front());
    view = ViewOp::create(*this, type.clone(element), workspace);
  }
  return view;
}

Value KernelBuilder::load(Value slot, Type type) {
  return memref::LoadOp::create(*this, viewAs(type ? type : real), slot);
}

void KernelBuilder::store(Value value, Value slot) {
  memref::StoreOp::create(*this, value, viewAs(value.getType()), slot);
}

void KernelBuilder::call(StringRef kernel) {
  func::CallOp::create(*this, kernel, TypeRange(), function.getArgument(0));
}

void KernelBuilder::enterIfAny(Slot slot, bool isNegated) {
  Value isSet = arith::CmpFOp::create(*this, arith::CmpFPredicate::UNE,
                                      load(slot), getReal(0));
  auto choice = scf::IfOp::create(*this, AnyLaneOp::create(*this, isSet),
                                  /*withElseRegion=*/isNegated);
  setInsertionPointToStart(isNegated ? choice.elseBlock() : choice.thenBlock());
}

void KernelBuilder::loop(unsigned count, function_ref<void(Value)> body) {
  auto loop =
      scf::ForOp::create(*this, getIndex(0), getIndex(count), getIndex(1));
  InsertionGuard guard(*this);
  setInsertionPointToStart(loop.getBody());
  body(loop.getInductionVar());
}

Value KernelBuilder::lookUp(Value table, Value index) {
  return arith::IndexCastOp::create(
      *this, getIndexType(), memref::LoadOp::create(*this, table, index));
}

KernelBuilder KernelModule::addKernel(const Twine &name, Type real) {
  Type workspace = MemRefType::get({ShapedType::kDynamic}, builder.getF64Type(),
                                   MemRefLayoutAttrInterface(),
                                   PerCellAttr::get(builder.getContext()));
  func::FuncOp function = addFunction(name, workspace, {});
  auto end = OpBuilder::atBlockEnd(&function.front());
  func::ReturnOp::create(end, builder.getLoc());
  return {function, real};
}

KernelBuilder KernelModule::addCallee(KernelBuilder &kernel) {
  KernelBuilder callee = addKernel(
      kernel.function.getName() + "." + Twine(calleeCount++), kernel.real);
  callee.function.setPrivate();
  kernel.call(callee.function.getName());
  return callee;
}

KernelBuilder KernelModule::addPart(KernelBuilder &kernel) {
  KernelBuilder part = addCallee(kernel);
  part.function->setAttr(scheduledAttribute, builder.getUnitAttr());
  return part;
}

void KernelModule::addStorage(StringRef name, Type element, int64_t length,
                              int64_t offset) {
  solver::StorageOp::create(builder, name, builder.getI64IntegerAttr(length),
                            /*like=*/FlatSymbolRefAttr(),
                            /*copies=*/IntegerAttr(),
                            builder.getI64IntegerAttr(offset), element);
}

Value KernelModule::useReals(KernelBuilder &kernel,
                             std::vector<double> elements, Type type) {
  if (type.isF64())
    return useTable(kernel, std::move(elements));
  return useTable(kernel, std::vector<float>(elements.begin(), elements.end()));
}
