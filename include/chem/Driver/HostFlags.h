//===- HostFlags.h - Writes the interface of an existing host ---*- C++ -*-===//

#ifndef CHEM_DRIVER_HOSTFLAGS_H
#define CHEM_DRIVER_HOSTFLAGS_H

#include "chem/Driver/Flags.h"
#include "chem/Export/Hosts.h"

namespace chem {

enum class Host { KPP, WRF, CMAQ, CAM, SPACK };

struct HostFlags {
  Flag<SpackArguments> spackArguments{
      "spack-arguments", "lists", "The argument lists of --emit=spack-host",
      llvm::cl::values(
          clEnumValN(SpackArguments::Present, "present",
                     "Those of SPACK's code (default)"),
          clEnumValN(SpackArguments::Guide, "guide",
                     "The older ones of its user's guide"),
          clEnumValN(SpackArguments::GuidePhotk, "guide-photk",
                     "The guide's, with photolysis from photk and coefphotk"),
          clEnumValN(SpackArguments::Munich, "munich",
                     "The present ones, and the routines of MUNICH's solver"),
          clEnumValN(SpackArguments::SshAerosol, "ssh-aerosol",
                     "Those of SSH-aerosol 1.3, whose names begin with ssh_"))};

  /// Makes all of the host's files, and only then writes them into `folder`.
  mlir::LogicalResult write(Host host, mlir::ModuleOp module,
                            const CompileOptions &options,
                            llvm::StringRef folder, Session &session) const;
};

} // namespace chem

#endif // CHEM_DRIVER_HOSTFLAGS_H
