//===- ChemDialect.cpp - Registration and generated definitions -----------===//

#include "Syntax.h"
#include "chem/Dialect/ChemOps.h"

#include "mlir/IR/DialectImplementation.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;
using namespace chem::syntax;

#include "chem/Dialect/ChemDialect.cpp.inc"
#include "chem/Dialect/ChemEnums.cpp.inc"
#include "chem/Dialect/ChemInterfaces.cpp.inc"

#define GET_TYPEDEF_CLASSES
#include "chem/Dialect/ChemTypes.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "chem/Dialect/ChemAttributes.cpp.inc"
#define GET_OP_CLASSES
#include "chem/Dialect/ChemOps.cpp.inc"

void ChemDialect::initialize() {
  addTypes<SpeciesType>();
  addAttributes<OneLaneAttr, PerCellAttr>();
  addOperations<
#define GET_OP_LIST
#include "chem/Dialect/ChemOps.cpp.inc"
      >();
}

Operation *ChemDialect::materializeConstant(OpBuilder &builder, Attribute value,
                                            Type type, Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}
