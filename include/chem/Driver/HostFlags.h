//===- HostFlags.h - Writes the interface of an existing host ---*- C++ -*-===//

#ifndef CHEM_DRIVER_HOSTFLAGS_H
#define CHEM_DRIVER_HOSTFLAGS_H

#include "chem/Driver/Flags.h"
#include "chem/Export/Hosts.h"

namespace chem {

enum class Host { KPP, CMAQ, SPACK };

struct HostFlags {
  Flag<SpackArguments> spackArguments{
      "spack-arguments", "lists", "The argument lists of --emit=spack-host",
      llvm::cl::values(clEnumValN(SpackArguments::Present, "present",
                                  "Those of SPACK's code (default)"),
                       clEnumValN(SpackArguments::Guide, "guide",
                                  "The older ones of its user's guide"))};

  /// Makes all of the host's files, and only then writes them into `folder`.
  mlir::LogicalResult write(Host host, mlir::ModuleOp module,
                            const CompileOptions &options,
                            llvm::StringRef folder, Session &session) const;
};

} // namespace chem

#endif // CHEM_DRIVER_HOSTFLAGS_H
