//===- Cache.h - Keeps compiled mechanisms between runs ---------*- C++ -*-===//

#ifndef CHEM_LIB_RUN_CACHE_H
#define CHEM_LIB_RUN_CACHE_H

#include "chem/Conversion/Passes.h"

#include "mlir/IR/BuiltinOps.h"

namespace chem {

/// The place in a cache of one mechanism's object for this machine. A cache
/// that cannot be read or written only costs time, so nothing here fails.
class CacheEntry {
public:
  CacheEntry(llvm::StringRef folder, mlir::ModuleOp module,
             const PipelineOptions &options, llvm::StringRef gpu);

  /// The object, unless it is absent or damaged.
  std::optional<std::string> read() const;

  /// Others see either the whole entry or none.
  void write(llvm::StringRef object) const;

private:
  std::string folder, path;
};

} // namespace chem

#endif // CHEM_LIB_RUN_CACHE_H
