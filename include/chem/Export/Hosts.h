//===- Hosts.h - Stand-ins for other preprocessors' code --------*- C++ -*-===//

#ifndef CHEM_EXPORT_HOSTS_H
#define CHEM_EXPORT_HOSTS_H

#include "chem/Export/ExportedFile.h"
#include "chem/Target/Compile.h"

namespace chem {

/// Fortran files, and the library that they call.
using HostFiles = std::vector<ExportedFile>;

/// KPP's Fortran 90 modules. The prefix is KPP's root name.
mlir::FailureOr<HostFiles> buildKppHost(mlir::ModuleOp module,
                                        const CompileOptions &options);

/// The modules that WRF-Chem's coupler calls. The prefix is the mechanism's
/// name in WRF.
mlir::FailureOr<HostFiles> buildWrfHost(mlir::ModuleOp module,
                                        const CompileOptions &options);

/// CHEMMECH's files for CMAQ, and a solver for blocks of cells.
mlir::FailureOr<HostFiles> buildCmaqHost(mlir::ModuleOp module,
                                         const CompileOptions &options);

/// CAM's `mo_imp_sol`.
mlir::FailureOr<HostFiles> buildCamHost(mlir::ModuleOp module,
                                        const CompileOptions &options);

/// Which of SPACK's argument lists a host uses.
enum class SpackArguments { Present, Guide, GuidePhotk, Munich, SshAerosol };

/// SPACK's subroutines.
mlir::FailureOr<HostFiles> buildSpackHost(mlir::ModuleOp module,
                                          const CompileOptions &options,
                                          SpackArguments arguments);

} // namespace chem

#endif // CHEM_EXPORT_HOSTS_H
