//===- Import.h - Reads a mechanism in any format ---------------*- C++ -*-===//

#ifndef CHEM_IMPORT_IMPORT_H
#define CHEM_IMPORT_IMPORT_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"
#include "llvm/Support/SourceMgr.h"

#include <optional>
#include <string>
#include <vector>

namespace chem {

struct ImportOptions {
  /// The format's name. If empty, it is recognised from the content.
  std::string format;
  /// Species lists, rate functions and namelists that belong to the mechanism.
  std::vector<std::string> companions;
  /// The unit of a KPP mechanism's `PRESS`. If empty, hPa with a warning.
  std::string pressUnit;
  /// Whether rates are compiled even where that takes new inputs, such as the
  /// components of a host's derived types. `isForKppHost` implies it.
  bool compilesHostState = false;
  /// Whether what a KPP host can change at run time becomes an input.
  bool isForKppHost = false;
  /// The main file's content, in UTF-8. Its path then only names it, and tells
  /// where its includes are.
  std::optional<std::string> text;
  /// Whether KPP's equations declare the species that nothing else does.
  bool declaresSpecies = false;
  /// Whether to warn of the options above that the format does not heed.
  bool warnsOfUnusedFlags = false;
};

/// Reads the mechanism at `path` into a verified module, or returns null after
/// emitting errors. Every file that is read is added to `sources`.
mlir::OwningOpRef<mlir::ModuleOp> importMechanism(llvm::StringRef path,
                                                  const ImportOptions &options,
                                                  llvm::SourceMgr &sources,
                                                  mlir::MLIRContext &context);

} // namespace chem

#endif // CHEM_IMPORT_IMPORT_H
