//===- Interface.h - The objects' C interface, for C++ ----------*- C++ -*-===//

#ifndef CHEM_CONVERSION_INTERFACE_H
#define CHEM_CONVERSION_INTERFACE_H

#include "chem/Conversion/abi.h"

#include "llvm/ADT/StringRef.h"

namespace chem {

/// As Solver/Arguments.mlir has it.
constexpr double defaultRtol = 1e-3;

/// Below this multiple of its absolute tolerance, a value may be wrong by more
/// than 1 %. A cell that has no larger one gets a warning.
constexpr double controlledAbove = 100;

/// By `chem_method`.
constexpr llvm::StringLiteral methodNames[] = {"default", "ros2",     "ros3",
                                               "rodas3",  "rodas3.1", "rodas4"};

/// By `chem_status`.
constexpr llvm::StringLiteral statusNames[] = {
    "ok",          "cells failed",   "bad argument",    "missing array",
    "bad option",  "no memory",      "unsupported cpu", "bad input",
    "not finite",  "too many steps", "step too small",  "no device",
    "device error"};

/// The entry points that compute, after the prefix and an underscore. They
/// return a `chem_status`. The others only describe the mechanism.
constexpr llvm::StringLiteral computingEntryPoints[] = {
    "coefficients", "fluxes", "tendencies", "jacobian",
    "factorize",    "solve",  "integrate"};

} // namespace chem

#endif // CHEM_CONVERSION_INTERFACE_H
