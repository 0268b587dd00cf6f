//===- Output.cpp - Writes files whole or not at all ----------------------===//

#include "chem/Support/Output.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Signals.h"

#include <deque>
#include <fcntl.h>
#include <filesystem>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

using namespace llvm;
using namespace chem;

char ReportedError::ID;

void ReportedError::log(raw_ostream &os) const { os << "see the errors above"; }

std::error_code ReportedError::convertToErrorCode() const {
  return inconvertibleErrorCode();
}

Output Output::ofText(StringRef path, std::string text) {
  return {path.str(), [text = std::move(text)](raw_ostream &os) {
            os << text;
            return success();
          }};
}

namespace {
/// Where the bytes of an output go.
struct Destination {
  explicit Destination(StringRef name);

  /// Without symbolic links, so that a link stays and its target is written.
  SmallString<128> path;
  /// This process's descriptor that the name stands for, if any.
  std::optional<int> descriptor;
  bool isInPlace = false;
};

/// A file that is written beside the one that it is to replace. Unlike LLVM's
/// `TempFile`, it can be in a folder whose name has a `%`.
class Draft {
public:
  explicit Draft(StringRef target) : target(target) {}
  Draft(const Draft &) = delete;
  ~Draft();

  Error write(const Output &output);
  Error replaceTarget();

private:
  std::string target, path;
};
} // namespace

Destination::Destination(StringRef name) : path(name) {
  if (name == "-") {
    descriptor = STDOUT_FILENO;
    isInPlace = true;
    return;
  }
  // One link at a time: the last may name a file that is yet to be made, and
  // one in /proc/<process>/fd stands for an open file, not for its name.
  constexpr unsigned maxLinks = 40; // As in Linux.
  for (unsigned count = 0; count < maxLinks; ++count) {
    SmallString<128> folder;
    StringRef parent = sys::path::parent_path(path);
    std::string file = sys::path::filename(path).str();
    if (sys::fs::real_path(parent.empty() ? "." : parent, folder))
      return;
    sys::path::append(path = folder, file);
    if (folder.starts_with("/proc/") && folder.ends_with("/fd")) {
      if (int number = 0; sys::fs::equivalent(folder, "/proc/self/fd") &&
                          to_integer(file, number, 10))
        descriptor = number;
      isInPlace = true;
      return;
    }
    std::error_code isNoLink;
    std::string next =
        std::filesystem::read_symlink(path.c_str(), isNoLink).string();
    if (isNoLink)
      break;
    path = next;
    sys::path::make_absolute(folder, path);
  }
  isInPlace = sys::fs::exists(path) && !sys::fs::is_regular_file(path);
}

bool chem::isWrittenInPlace(StringRef path) {
  return Destination(path).isInPlace;
}

static Error cannotWrite(StringRef path, const Twine &reason) {
  return createStringError("cannot write '" + path + "': " + reason);
}

static Error cannotWrite(StringRef path, std::error_code code) {
  return cannotWrite(path, code.message());
}

static Error checkWritable(StringRef name, const Destination &destination) {
  if (destination.descriptor) {
    int flags = fcntl(*destination.descriptor, F_GETFL);
    return flags < 0 || (flags & O_ACCMODE) == O_RDONLY
               ? cannotWrite(name, "it is not open for writing")
               : Error::success();
  }
  ErrorOr<sys::fs::perms> mode = sys::fs::getPermissions(destination.path);
  if (!mode)
    return mode.getError() == std::errc::no_such_file_or_directory
               ? Error::success()
               : cannotWrite(name, mode.getError());
  // Renaming asks only the folder for leave, and root is never denied.
  if (!(*mode & sys::fs::all_write) || !sys::fs::can_write(destination.path))
    return cannotWrite(name, "it is read-only");
  return Error::success();
}

static Error writeTo(int descriptor, const Output &output) {
  raw_fd_ostream os(descriptor, /*shouldClose=*/false);
  LogicalResult result = output.write(os);
  os.flush();
  std::error_code error = os.error();
  os.clear_error();
  if (error)
    return cannotWrite(output.path, error);
  return failed(result) ? make_error<ReportedError>() : Error::success();
}

static Error writeInPlace(const Output &output,
                          const Destination &destination) {
  // To open a descriptor's file anew would lose the place in it.
  if (destination.descriptor)
    return writeTo(*destination.descriptor, output);
  int descriptor = open(output.path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0)
    return cannotWrite(output.path, errnoAsErrorCode());
  scope_exit closeFile([&] { close(descriptor); });
  return writeTo(descriptor, output);
}

/// Gives a new file the owner, group and permissions of an old one, as far as
/// this user and the file system allow.
static void copyPermissions(const std::string &path, const struct stat &old,
                            int descriptor) {
  if (fchown(descriptor, old.st_uid, old.st_gid) != 0)
    std::ignore = fchown(descriptor, /*owner: unchanged*/ -1, old.st_gid);
  const char *aclName = "system.posix_acl_access";
  std::string acl(
      std::max<ssize_t>(getxattr(path.c_str(), aclName, nullptr, 0), 0), 0);
  if (getxattr(path.c_str(), aclName, acl.data(), acl.size()) > 0)
    fsetxattr(descriptor, aclName, acl.data(), acl.size(), 0);
  else
    fremovexattr(descriptor, aclName);
  fchmod(descriptor, old.st_mode & ALLPERMS);
}

Draft::~Draft() {
  if (path.empty())
    return;
  unlink(path.c_str());
  sys::DontRemoveFileOnSignal(path);
}

Error Draft::write(const Output &output) {
  struct stat old{};
  bool isNew = stat(target.c_str(), &old) != 0;
  // A name has at most 255 bytes, which the target's may already fill.
  SmallString<128> name = sys::path::parent_path(target);
  sys::path::append(name, sys::path::filename(target).take_front(200) + "." +
                              utohexstr(sys::Process::GetRandomNumber()) +
                              ".tmp");
  int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                        isNew ? DEFFILEMODE : S_IRUSR | S_IWUSR);
  if (descriptor < 0)
    return cannotWrite(output.path, errnoAsErrorCode());
  scope_exit closeFile([&] { close(descriptor); });
  path = name.str();
  sys::RemoveFileOnSignal(path);

  if (Error error = writeTo(descriptor, output))
    return error;
  if (!isNew)
    copyPermissions(target, old, descriptor);
  // A network's file system tells of a full disk only now.
  if (fsync(descriptor) != 0 && errno != EINVAL)
    return cannotWrite(output.path, errnoAsErrorCode());
  return Error::success();
}

Error Draft::replaceTarget() {
  std::error_code error = sys::fs::rename(path, target);
  // A file that is mounted on its own, as in a container, cannot be replaced.
  if (error == std::errc::device_or_resource_busy)
    error = sys::fs::copy_file(path, target);
  return error ? cannotWrite(target, error) : Error::success();
}

/// Whether writing one of the two would undo or mix with the other.
static bool collide(const Destination &first, const Destination &second) {
  if (first.path == second.path)
    return first.path != "/dev/null";
  auto isOpenOn = [](const Destination &stream, const Destination &file) {
    return stream.descriptor && !file.isInPlace &&
           sys::fs::equivalent("/proc/self/fd/" + Twine(*stream.descriptor),
                               file.path);
  };
  return isOpenOn(first, second) || isOpenOn(second, first);
}

Error chem::writeOutputs(ArrayRef<Output> outputs,
                         ArrayRef<std::string> inputs) {
  std::vector<Destination> destinations;
  for (const Output &output : outputs) {
    Destination destination(output.path);
    for (const Destination &earlier : destinations)
      if (collide(earlier, destination))
        return cannotWrite(output.path, "two outputs name this file");
    for (const std::string &input : inputs)
      if (sys::fs::is_regular_file(input) &&
          sys::fs::equivalent(output.path, input))
        return cannotWrite(output.path, "it is an input");
    if (Error error = checkWritable(output.path, destination))
      return error;
    destinations.push_back(std::move(destination));
  }

  std::deque<Draft> drafts;
  for (auto [output, destination] : zip_equal(outputs, destinations))
    if (Error error = destination.isInPlace
                          ? writeInPlace(output, destination)
                          : drafts.emplace_back(destination.path).write(output))
      return error;
  for (Draft &draft : drafts)
    if (Error error = draft.replaceTarget())
      return error;
  return Error::success();
}
