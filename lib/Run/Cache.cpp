//===- Cache.cpp - Keeps compiled mechanisms between runs -----------------===//

#include "Cache.h"

#include "chem/Run/Engine.h"

#include "llvm-c/Core.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Host.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <map>
#include <sys/stat.h>
#include <unistd.h>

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

/// The file `chem-<key>` holds the key, the digest of the object, and the
/// object.
static constexpr size_t digestLength = 64;
static std::string getFileName(StringRef key) { return "chem-" + key.str(); }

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

static std::string computeKey(StringRef compiler, mlir::ModuleOp module,
                              const PipelineOptions &options, StringRef gpu) {
  std::string key = getDigest(compiler);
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
  return getDigest(key);
}

/// If an access list lets others write, that shows in the group's bits.
static bool isPrivate(const struct stat &status) {
  return status.st_uid == geteuid() && !(status.st_mode & (S_IWGRP | S_IWOTH));
}

CacheEntry::CacheEntry(StringRef path, mlir::ModuleOp module,
                       const PipelineOptions &options, StringRef gpu) {
  if (path.empty() || sys::fs::create_directories(path, /*IgnoreExisting=*/true,
                                                  sys::fs::owner_all))
    return;
  auto compiler = readCompiler();
  if (!compiler)
    return;
  key = computeKey((*compiler)->getBuffer(), module, options, gpu);
  folder = open(path.str().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (struct stat status{}; fstat(folder, &status) == 0 && !isPrivate(status)) {
    close(std::exchange(folder, -1));
    mlir::emitWarning(mlir::UnknownLoc::get(module.getContext()))
        << "the cache '" << path
        << "' is not used, because another user can write to it";
  }
}

CacheEntry::~CacheEntry() {
  if (folder >= 0)
    close(folder);
}

std::optional<std::string> CacheEntry::read() const {
  if (folder < 0)
    return std::nullopt;
  std::string name = getFileName(key);
  // Without O_NONBLOCK, a pipe of this name would never open.
  int file = openat(folder, name.c_str(),
                    O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (file < 0)
    return std::nullopt;
  scope_exit closeFile([&] { close(file); });
  SmallString<0> bytes;
  if (struct stat status{};
      fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
      !isPrivate(status) ||
      errorToBool(sys::fs::readNativeFileToEOF(file, bytes)))
    return std::nullopt;
  StringRef object = bytes.substr(2 * digestLength);
  if (!bytes.starts_with(key + getDigest(object)))
    return std::nullopt;
  // Pruning goes by this time.
  futimens(file, /*times: now*/ nullptr);
  return object.str();
}

void CacheEntry::write(StringRef object) const {
  if (folder < 0)
    return;
  std::string name = getFileName(key),
              draft = name + "." + utostr(sys::Process::GetRandomNumber());
  int file = openat(folder, draft.c_str(),
                    O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0)
    return;
  raw_fd_ostream os(file, /*shouldClose=*/true);
  os << key << getDigest(object) << object;
  os.close();
  if (os.has_error() ||
      renameat(folder, draft.c_str(), folder, name.c_str()) != 0)
    unlinkat(folder, draft.c_str(), 0);
  // Without the entry the next run is only slower.
  os.clear_error();
  prune();
}

/// LLVM's `pruneCache` would also remove the files of ThinLTO and others that
/// share the folder.
void CacheEntry::prune() const {
  constexpr time_t maxAge = time_t{30} * 24 * 3600;
  constexpr off_t maxBytes = 1 << 30;
  DIR *listing = fdopendir(openat(folder, ".", O_RDONLY | O_CLOEXEC));
  if (!listing)
    return;
  // Entries, and the drafts that killed runs have left.
  Regex isOurs("^" + getFileName("[0-9a-f]{64}") + "(\\.[0-9]+)?$");
  std::vector<std::tuple<time_t, off_t, std::string>> files;
  while (const dirent *file = readdir(listing))
    if (struct stat status{};
        isOurs.match(file->d_name) &&
        fstatat(folder, file->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        S_ISREG(status.st_mode) && status.st_uid == geteuid())
      files.emplace_back(status.st_mtime, status.st_size, file->d_name);
  closedir(listing);

  llvm::sort(files, std::greater());
  off_t total = 0;
  for (auto &[lastUse, size, name] : files) {
    total += size;
    if (total > maxBytes || time(nullptr) - lastUse > maxAge)
      unlinkat(folder, name.c_str(), 0);
  }
}
