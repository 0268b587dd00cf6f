//===- HostFlags.cpp - Writes the interface of an existing host -----------===//

#include "chem/Driver/HostFlags.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace chem;

LogicalResult HostFlags::write(Host host, ModuleOp module,
                               const CompileOptions &options, StringRef folder,
                               Session &session) const {
  if (folder == "-")
    return session.error()
           << "a host's interface is several files; name a folder with -o";
  if (spackArguments.isGiven() && host != Host::SPACK)
    return session.error() << "--spack-arguments is only for --emit=spack-host";
  FailureOr<HostFiles> files =
      host == Host::KPP    ? buildKppHost(module, options)
      : host == Host::CMAQ ? buildCmaqHost(module, options)
                           : buildSpackHost(module, options, spackArguments);
  if (failed(files))
    return failure();
  if (std::error_code error = llvm::sys::fs::create_directories(folder))
    return session.error() << "cannot make the folder '" << folder
                           << "': " << error.message();
  for (const HostFile &file : *files) {
    SmallString<128> path = folder;
    llvm::sys::path::append(path, file.name);
    if (failed(session.write(path, [&](raw_ostream &os) {
          os << file.contents;
          return success();
        })))
      return failure();
  }
  return success();
}
