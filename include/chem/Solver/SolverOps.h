//===- SolverOps.h - The solver dialect -------------------------*- C++ -*-===//

#ifndef CHEM_SOLVER_SOLVEROPS_H
#define CHEM_SOLVER_SOLVEROPS_H

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include "chem/Solver/SolverDialect.h.inc"

#define GET_OP_CLASSES
#include "chem/Solver/SolverOps.h.inc"

#endif // CHEM_SOLVER_SOLVEROPS_H
