//===- InitTool.h - How every tool starts -----------------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_INITTOOL_H
#define CHEM_SUPPORT_INITTOOL_H

#include "llvm/Support/InitLLVM.h"

#include <optional>

namespace chem {

/// Starts LLVM, and makes a limit on memory, CPU time or the size of files an
/// error like any other. A signal that was ignored stays ignored.
class InitTool {
public:
  InitTool(int &argc, char **&argv);

private:
  std::optional<llvm::InitLLVM> init;
};

} // namespace chem

#endif // CHEM_SUPPORT_INITTOOL_H
