//===- HostFlags.cpp - Writes the interface of an existing host -----------===//

#include "chem/Driver/HostFlags.h"

using namespace mlir;
using namespace chem;

LogicalResult HostFlags::write(Host host, ModuleOp module,
                               const CompileOptions &options, StringRef folder,
                               Session &session) const {
  FailureOr<HostFiles> files =
      host == Host::KPP    ? buildKppHost(module, options)
      : host == Host::WRF  ? buildWrfHost(module, options)
      : host == Host::CAM  ? buildCamHost(module, options)
      : host == Host::CMAQ ? buildCmaqHost(module, options)
                           : buildSpackHost(module, options, spackArguments);
  return failed(files) ? failure() : session.writeFolder(folder, *files);
}
