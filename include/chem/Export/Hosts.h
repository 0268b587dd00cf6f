//===- Hosts.h - Stand-ins for other preprocessors' code --------*- C++ -*-===//

#ifndef CHEM_EXPORT_HOSTS_H
#define CHEM_EXPORT_HOSTS_H

#include "chem/Target/Compile.h"

namespace chem {

/// A Fortran file, or the library that such files call.
struct HostFile {
  std::string name, contents;
};
using HostFiles = std::vector<HostFile>;

/// KPP's Fortran 90 modules. The prefix is KPP's root name.
mlir::FailureOr<HostFiles> buildKppHost(mlir::ModuleOp module,
                                        const CompileOptions &options);

/// CHEMMECH's files for CMAQ, and a solver for blocks of cells.
mlir::FailureOr<HostFiles> buildCmaqHost(mlir::ModuleOp module,
                                         const CompileOptions &options);

/// Which of SPACK's argument lists a host uses.
enum class SpackArguments { Present, Guide };

/// SPACK's subroutines.
mlir::FailureOr<HostFiles> buildSpackHost(mlir::ModuleOp module,
                                          const CompileOptions &options,
                                          SpackArguments arguments);

} // namespace chem

#endif // CHEM_EXPORT_HOSTS_H
