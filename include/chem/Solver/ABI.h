//===- ABI.h - The types of the objects' C interface ------------*- C++ -*-===//
//
// The launcher for GPUs includes this too, so it needs nothing of LLVM's.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_SOLVER_ABI_H
#define CHEM_SOLVER_ABI_H

#include <stdint.h>

enum chem_status : int32_t {
#define CHEM_STATUS(NAME, COMMENT) CHEM_##NAME,
#include "chem/Solver/Contract.def"
};

enum chem_list : int32_t {
#define CHEM_LIST(NAME, COMMENT) CHEM_##NAME,
#include "chem/Solver/Contract.def"
};

enum chem_method : int32_t {
  CHEM_DEFAULT_METHOD,
#define CHEM_METHOD(NAME, ...) CHEM_##NAME,
#include "chem/Solver/Methods.def"
};

/// A GPU with an object's code loaded.
struct chem_device;

// clang-format off
#define CHEM_STRUCT(NAME, COMMENT) struct chem_##NAME {
#define CHEM_MEMBER(STRUCT, TYPE, NAME, COMMENT) TYPE NAME;
#define CHEM_END_STRUCT() };
// clang-format on
#include "chem/Solver/Contract.def"

#endif // CHEM_SOLVER_ABI_H
