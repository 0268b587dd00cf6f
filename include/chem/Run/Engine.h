//===- Engine.h - A mechanism's object, loaded into this process -*- C++ -*-==//

#ifndef CHEM_RUN_ENGINE_H
#define CHEM_RUN_ENGINE_H

#include "chem/Solver/Contract.h"
#include "chem/Target/Compile.h"

namespace llvm::orc {
class LLJIT;
} // namespace llvm::orc

namespace chem {

/// Where compiled mechanisms are kept: `$CHEM_CACHE_DIR`, or else `chem` in the
/// user's cache folder. Empty if there is neither.
std::string getDefaultCacheFolder();

/// The same code that `chem-translate` would write for this machine. The
/// members are its entry points, as its header describes them.
class Engine {
public:
  /// Compiles the module's mechanism unless `cacheFolder` has it. An empty
  /// folder name turns the cache off. With a `gpu` such as `sm_80` or `gfx90a`
  /// the code is for that, and the current device is opened. Returns null after
  /// errors.
  static std::unique_ptr<Engine> load(mlir::ModuleOp module,
                                      PipelineOptions options,
                                      llvm::StringRef cacheFolder,
                                      llvm::StringRef gpu = "");
  ~Engine();

  /// The object file that was loaded.
  llvm::StringRef getObject() const { return object; }

  using Evaluator = int (*)(const chem_cells *, const chem_array *,
                            const chem_options *);
  using Differentiator = int (*)(const chem_cells *, double,
                                 const chem_derivatives *, const chem_options *,
                                 chem_statistics *);

  int64_t (*count)(chem_list) = nullptr;
  const char *(*name)(chem_list, int64_t) = nullptr;
  const char *(*unit)(chem_list, int64_t) = nullptr;
  int64_t (*find)(chem_list, const char *) = nullptr;
  int64_t (*workspaceBytes)() = nullptr;
  int (*integrate)(const chem_cells *, double, const chem_options *,
                   chem_statistics *) = nullptr;
  Differentiator tangent = nullptr, adjoint = nullptr;
  Evaluator coefficients = nullptr, fluxes = nullptr, tendencies = nullptr,
            jacobian = nullptr, reactivities = nullptr;
  void (*jacobianPattern)(int32_t *, int32_t *) = nullptr;
  int (*factorize)(int64_t, const chem_array *, const chem_array *,
                   const chem_array *, int32_t *,
                   const chem_options *) = nullptr;
  int (*solve)(int64_t, const chem_array *, const chem_array *,
               const chem_options *) = nullptr;

  /// For `chem_options`. Null unless the code is for a GPU.
  chem_device *device = nullptr;

private:
  Engine();
  llvm::Error link(bool needsOpenMP, bool isForGPU);

  int (*openDevice)(int64_t, chem_device **, int32_t *) = nullptr;
  int (*closeDevice)(chem_device *) = nullptr;
  std::string object;
  std::unique_ptr<llvm::orc::LLJIT> jit;
};

/// The name of a call's status, with the error of a GPU's driver unless that is
/// 0.
std::string describeRefusal(int status, int32_t driverError);

} // namespace chem

#endif // CHEM_RUN_ENGINE_H
