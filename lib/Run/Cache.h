//===- Cache.h - Keeps compiled mechanisms between runs ---------*- C++ -*-===//

#ifndef CHEM_LIB_RUN_CACHE_H
#define CHEM_LIB_RUN_CACHE_H

#include "chem/Pipeline/Pipeline.h"

#include "mlir/IR/BuiltinOps.h"

namespace chem {

/// The place in a cache of one mechanism's object for this machine. A cache
/// that cannot be read or written only costs time, so nothing here fails.
///
/// An entry is machine code that this process will run. So no entry or folder
/// is used that belongs to another user, or that another user can write.
class CacheEntry {
public:
  CacheEntry(llvm::StringRef folder, mlir::ModuleOp module,
             const PipelineOptions &options, llvm::StringRef gpu);
  CacheEntry(const CacheEntry &) = delete;
  ~CacheEntry();

  /// The object, unless it is absent, damaged, or made for another key.
  std::optional<std::string> read() const;

  /// Others see either the whole entry or none.
  void write(llvm::StringRef object) const;

private:
  void prune() const;

  /// The open folder, or -1. Files are named relative to it, so that nobody can
  /// put another folder in the place of the one that was checked.
  int folder = -1;
  /// A digest of all that the object depends on.
  std::string key;
};

} // namespace chem

#endif // CHEM_LIB_RUN_CACHE_H
