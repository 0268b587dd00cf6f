//===- HostDuties.h - What a host must give a mechanism ---------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_COMMON_HOSTDUTIES_H
#define CHEM_LIB_IMPORT_COMMON_HOSTDUTIES_H

#include "../Readers.h"
#include "chem/Analysis/Layout.h"

#include <set>

namespace chem::import {

/// The inputs, conditions and species that a mechanism takes from its host.
class HostDuties {
public:
  explicit HostDuties(MechanismOp mechanism);

  /// Whether the host gives the coefficient of this reaction, numbered from 1,
  /// and would have to give something new for `rate` to take its place.
  bool wouldGrow(unsigned reaction, mlir::Value rate);

  /// Whether a host with these duties serves `other` too. If so, its inputs are
  /// put in this order.
  bool imposeOn(MechanismOp other) const;

private:
  std::vector<std::string> inputs, species;
  /// As a cells file's columns.
  std::set<std::string> given;
  llvm::DenseSet<unsigned> coefficients;
  llvm::DenseSet<mlir::Value> harmless;
};

/// One reading of a mechanism.
struct Attempt {
  /// Whether to compile only what the first release did.
  bool isBasic = false;
  /// Unless null, a rate that adds to these stays the host's.
  HostDuties *duties = nullptr;
  /// Set by the reader if it left more to the host than coefficients.
  bool skipsCode = false;
};

/// Hosts were written for the inputs that the first release gave a mechanism.
/// So what it left to them is compiled only as far as that takes nothing new
/// from them, unless the request says otherwise.
Module readForOldHosts(const Request &request,
                       llvm::function_ref<Module(Attempt &)> read);

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_COMMON_HOSTDUTIES_H
