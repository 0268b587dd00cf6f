//===- InitTool.h - How every tool starts -----------------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_INITTOOL_H
#define CHEM_SUPPORT_INITTOOL_H

#include "llvm/Support/InitLLVM.h"

namespace chem {

/// Starts LLVM, and makes a limit on memory or on the size of files an error
/// like any other.
class InitTool {
public:
  InitTool(int &argc, char **&argv);

private:
  llvm::InitLLVM init;
};

} // namespace chem

#endif // CHEM_SUPPORT_INITTOOL_H
