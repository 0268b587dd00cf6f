//===- Constants.cpp - Constants for the solver's text --------------------===//

#include "chem/Solver/Constants.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace chem;

func::FuncOp ConstantWriter::addFunction(const Twine &name, TypeRange arguments,
                                         TypeRange results) {
  auto function = func::FuncOp::create(
      builder, name.str(), builder.getFunctionType(arguments, results));
  function.addEntryBlock();
  return function;
}

void ConstantWriter::addConstant(const Twine &name, TypedAttr value) {
  func::FuncOp function = addFunction(name, {}, value.getType());
  auto body =
      ImplicitLocOpBuilder::atBlockEnd(builder.getLoc(), &function.front());
  func::ReturnOp::create(body,
                         arith::ConstantOp::create(body, value).getResult());
}

void ConstantWriter::addIndex(const Twine &name, int64_t value) {
  addConstant(name, builder.getIndexAttr(value));
}

void ConstantWriter::addReal(const Twine &name, double value) {
  addConstant(name, builder.getF64FloatAttr(value));
}

func::FuncOp ConstantWriter::addTable(const Twine &name,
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
