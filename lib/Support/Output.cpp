//===- Output.cpp - Writes files whole or not at all ----------------------===//

#include "chem/Support/Output.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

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

/// Follows links as far as the path exists.
static SmallString<128> resolve(StringRef path) {
  SmallString<128> resolved, folder = sys::path::parent_path(path);
  if (!sys::fs::real_path(path, resolved))
    return resolved;
  if (sys::fs::real_path(folder.empty() ? "." : folder.str(), resolved))
    return path;
  sys::path::append(resolved, sys::path::filename(path));
  return resolved;
}

static Error cannotWrite(StringRef path, const Twine &reason) {
  return createStringError("cannot write '" + path + "': " + reason);
}

static Error writeStream(raw_fd_ostream &os, const Output &output) {
  LogicalResult result = output.write(os);
  os.flush();
  std::error_code error = os.error();
  os.clear_error();
  if (error)
    return cannotWrite(output.path, error.message());
  return failed(result) ? make_error<ReportedError>() : Error::success();
}

namespace {
/// A file that is written beside the one that it is to replace.
struct Draft {
  sys::fs::TempFile file;
  std::string target;
};
} // namespace

static Error writeDraft(const Output &output, std::vector<Draft> &drafts) {
  StringRef path = output.path;
  // Devices and pipes cannot be replaced, only written.
  if (path == "-" ||
      (sys::fs::exists(path) && !sys::fs::is_regular_file(path))) {
    std::error_code error;
    raw_fd_ostream os(path, error);
    return error ? cannotWrite(path, error.message()) : writeStream(os, output);
  }

  // Replace what a link points to, not the link.
  SmallString<128> target = resolve(path);
  ErrorOr<sys::fs::perms> old = sys::fs::getPermissions(target);
  Expected<sys::fs::TempFile> file = sys::fs::TempFile::create(
      target + ".%%%%%%%%.tmp",
      old ? *old : sys::fs::all_read | sys::fs::all_write);
  if (!file)
    return cannotWrite(path, toString(file.takeError()));
  int descriptor = file->FD;
  drafts.push_back({std::move(*file), target.str().str()});
  raw_fd_ostream os(descriptor, /*shouldClose=*/false);
  if (Error error = writeStream(os, output))
    return error;
  // A network's file system tells of a full disk only now.
  if (fsync(descriptor) != 0 && errno != EINVAL)
    return cannotWrite(path, errnoAsErrorCode().message());
  return Error::success();
}

Error chem::writeOutputs(ArrayRef<Output> outputs,
                         ArrayRef<std::string> inputs) {
  StringSet<> targets;
  for (const Output &output : outputs) {
    if (output.path != "/dev/null" &&
        !targets.insert(resolve(output.path)).second)
      return cannotWrite(output.path, "two outputs name this file");
    for (const std::string &input : inputs)
      if (sys::fs::is_regular_file(input) &&
          sys::fs::equivalent(output.path, input))
        return cannotWrite(output.path, "it is an input");
  }

  std::vector<Draft> drafts;
  Error error = Error::success();
  for (const Output &output : outputs)
    if (!error)
      error = writeDraft(output, drafts);
  for (auto &[file, target] : drafts) {
    if (error)
      consumeError(file.discard());
    else if (Error refusal = file.keep(target))
      error = cannotWrite(target, toString(std::move(refusal)));
  }
  return error;
}
