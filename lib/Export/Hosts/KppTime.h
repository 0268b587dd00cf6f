//===- KppTime.h - Rates that follow KPP's TIME -----------------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_HOSTS_KPPTIME_H
#define CHEM_LIB_EXPORT_HOSTS_KPPTIME_H

#include "HostWriter.h"

namespace chem {

/// If the rates of `laws` read `TIME` or `SUN`, adds an object in which they
/// follow the time of a call. Its inputs are the time, 1 if `SUN` is to follow
/// that, and then those of `laws`. Sets the key `timed` to its prefix, or else
/// to that of the laws.
mlir::LogicalResult addTimedObject(const MechanismCopy &laws, HostWriter &out);

} // namespace chem

#endif // CHEM_LIB_EXPORT_HOSTS_KPPTIME_H
