//===- Cache.cpp - Keeps compiled mechanisms between runs -----------------===//

#include "Cache.h"

#include "chem/Run/Engine.h"
#include "chem/Support/Output.h"

#include "llvm-c/Core.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/CachePruning.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/TargetParser/Host.h"

#include <dlfcn.h>
#include <link.h>
#include <map>

using namespace llvm;
using namespace chem;

std::string chem::getDefaultCacheFolder() {
  if (std::optional<std::string> folder =
          sys::Process::GetEnv("CHEM_CACHE_DIR"))
    return *folder;
  SmallString<128> folder;
  if (!sys::path::cache_directory(folder))
    return "";
  sys::path::append(folder, "chem");
  return folder.str().str();
}

static constexpr size_t digestLength = 64;

static std::string getDigest(StringRef bytes) {
  return toHex(BLAKE3::hash(arrayRefFromStringRef(bytes)), /*LowerCase=*/true);
}

/// The program or library that holds this compiler. A version number would not
/// tell two builds apart.
static ErrorOr<std::unique_ptr<MemoryBuffer>> readCompiler() {
  Dl_info info;
  link_map *library = nullptr;
  dladdr1(reinterpret_cast<void *>(&readCompiler), &info,
          reinterpret_cast<void **>(&library), RTLD_DL_LINKMAP);
  return MemoryBuffer::getFile(library && *library->l_name ? library->l_name
                                                           : "/proc/self/exe");
}

CacheEntry::CacheEntry(StringRef folder, mlir::ModuleOp module,
                       const PipelineOptions &options, StringRef gpu)
    : folder(folder) {
  if (folder.empty())
    return;
  auto compiler = readCompiler();
  if (!compiler)
    return;

  std::string key = getDigest((*compiler)->getBuffer());
  raw_string_ostream os(key);
  unsigned major = 0, minor = 0, patch = 0;
  LLVMGetVersion(&major, &minor, &patch);
  os << major << '.' << minor << '.' << patch << sys::getProcessTriple()
     << sys::getHostCPUName() << gpu;
  std::map<std::string, bool> features;
  for (auto &[name, isPresent] : sys::getHostCPUFeatures())
    features[name.str()] = isPresent;
  for (auto &[name, isPresent] : features)
    os << (isPresent ? '+' : '-') << name;
  // The pipeline prints every pass with every option.
  mlir::OpPassManager passes;
  buildPipeline(passes, options);
  passes.printAsTextualPipeline(os);
  module->print(os, mlir::OpPrintingFlags().assumeVerified());

  // LLVM's pruning knows entries by this prefix.
  path = (folder + "/llvmcache-" + getDigest(key)).str();
}

std::optional<std::string> CacheEntry::read() const {
  if (path.empty())
    return std::nullopt;
  auto file = MemoryBuffer::getFile(path, /*IsText=*/false,
                                    /*RequiresNullTerminator=*/false,
                                    /*IsVolatile=*/true);
  if (!file)
    return std::nullopt;
  StringRef content = (*file)->getBuffer(),
            object = content.substr(digestLength);
  if (content.take_front(digestLength) != getDigest(object))
    return std::nullopt;
  return object.str();
}

void CacheEntry::write(StringRef object) const {
  if (path.empty() || sys::fs::create_directories(
                          folder, /*IgnoreExisting=*/true, sys::fs::owner_all))
    return;
  Output entry = Output::ofText(path, getDigest(object) + object.str());
  // Without the entry the next run is only slower.
  consumeError(writeOutputs({entry}, /*inputs=*/{}));
  CachePruningPolicy policy;
  policy.Expiration = std::chrono::days(30);
  policy.MaxSizeBytes = uint64_t(1) << 30;
  pruneCache(folder, policy);
}
