//===- SolverDialect.cpp - Registration and generated definitions ---------===//

#include "chem/Solver/SolverOps.h"

#include "mlir/IR/Builders.h"

#include "chem/Solver/SolverDialect.cpp.inc"

#define GET_OP_CLASSES
#include "chem/Solver/SolverOps.cpp.inc"

void chem::solver::SolverDialect::initialize() {
  addOperations<
#define GET_OP_LIST
#include "chem/Solver/SolverOps.cpp.inc"
      >();
}
