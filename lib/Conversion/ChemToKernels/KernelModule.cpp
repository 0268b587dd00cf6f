//===- KernelModule.cpp - Adds kernels and their tables to a module -------===//

#include "KernelModule.h"

#include "chem/Conversion/Passes.h"
#include "chem/Dialect/ChemOps.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace chem;

KernelBuilder::KernelBuilder(func::FuncOp function)
    : ImplicitLocOpBuilder(function.getLoc(), function.front().getTerminator()),
      function(function) {}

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
  return getConstant(getF64FloatAttr(value));
}

Value KernelBuilder::load(Slot slot) {
  return memref::LoadOp::create(*this, getWorkspace(), getIndex(slot));
}

void KernelBuilder::store(Value value, Slot slot) {
  memref::StoreOp::create(*this, value, getWorkspace(), getIndex(slot));
}

void KernelBuilder::call(StringRef kernel) {
  func::CallOp::create(*this, kernel, TypeRange(), getWorkspace());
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

KernelModule::KernelModule(ModuleOp module, Location loc,
                           unsigned operationsPerPart)
    : operationsPerPart(operationsPerPart),
      builder(ImplicitLocOpBuilder::atBlockEnd(loc, module.getBody())) {}

func::FuncOp KernelModule::addFunction(const Twine &name, TypeRange arguments,
                                       TypeRange results) {
  auto function = func::FuncOp::create(
      builder, name.str(), builder.getFunctionType(arguments, results));
  function.addEntryBlock();
  return function;
}

KernelBuilder KernelModule::addKernel(const Twine &name) {
  Type workspace = MemRefType::get({ShapedType::kDynamic}, builder.getF64Type(),
                                   MemRefLayoutAttrInterface(),
                                   PerCellAttr::get(builder.getContext()));
  func::FuncOp function = addFunction(name, workspace, {});
  auto end = OpBuilder::atBlockEnd(&function.front());
  func::ReturnOp::create(end, builder.getLoc());
  return KernelBuilder(function);
}

static func::FuncOp getFunction(KernelBuilder &kernel) {
  return kernel.getWorkspace()
      .getParentRegion()
      ->getParentOfType<func::FuncOp>();
}

KernelBuilder KernelModule::addPart(KernelBuilder &kernel) {
  KernelBuilder part =
      addKernel(getFunction(kernel).getName() + "." + Twine(partCount++));
  func::FuncOp function = getFunction(part);
  function.setPrivate();
  function->setAttr(scheduledAttribute, builder.getUnitAttr());
  kernel.call(function.getName());
  return part;
}

void KernelModule::addConstant(const Twine &name, TypedAttr value) {
  func::FuncOp function = addFunction(name, {}, value.getType());
  auto body =
      ImplicitLocOpBuilder::atBlockEnd(builder.getLoc(), &function.front());
  func::ReturnOp::create(body,
                         arith::ConstantOp::create(body, value).getResult());
}

void KernelModule::addIndex(const Twine &name, unsigned value) {
  addConstant(name, builder.getIndexAttr(value));
}

void KernelModule::addReal(const Twine &name, double value) {
  addConstant(name, builder.getF64FloatAttr(value));
}

func::FuncOp KernelModule::addTable(const Twine &name,
                                    DenseElementsAttr elements) {
  Type element = elements.getElementType();
  auto type = MemRefType::get(elements.size(), element);
  auto anySize = MemRefType::get({ShapedType::kDynamic}, element);
  std::string data = (name + ".data").str();
  memref::GlobalOp::create(builder, data, builder.getStringAttr("private"),
                           type, elements, /*constant=*/true,
                           /*alignment=*/nullptr);

  func::FuncOp function = addFunction(name, {}, anySize);
  auto body =
      ImplicitLocOpBuilder::atBlockEnd(builder.getLoc(), &function.front());
  Value table = memref::CastOp::create(
      body, anySize, memref::GetGlobalOp::create(body, type, data));
  func::ReturnOp::create(body, table);
  return function;
}
