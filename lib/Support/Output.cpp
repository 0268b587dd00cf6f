//===- Output.cpp - Writes files whole or not at all ----------------------===//

#include "chem/Support/Output.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;
using namespace chem;

char ReportedError::ID;

void ReportedError::log(raw_ostream &os) const { os << "see the errors above"; }

std::error_code ReportedError::convertToErrorCode() const {
  return inconvertibleErrorCode();
}

using Writer = function_ref<LogicalResult(raw_ostream &)>;

static Error cannotWrite(StringRef path, const Twine &reason) {
  return createStringError("cannot write '" + path + "': " + reason);
}

static Error writeStream(raw_fd_ostream &os, StringRef path, Writer write) {
  LogicalResult result = write(os);
  os.flush();
  std::error_code error = os.error();
  os.clear_error();
  if (error)
    return cannotWrite(path, error.message());
  return failed(result) ? make_error<ReportedError>() : Error::success();
}

Error chem::writeOutput(StringRef path, ArrayRef<std::string> inputs,
                        Writer write) {
  // Devices and pipes cannot be replaced, only written.
  if (path == "-" ||
      (sys::fs::exists(path) && !sys::fs::is_regular_file(path))) {
    std::error_code error;
    raw_fd_ostream os(path, error);
    return error ? cannotWrite(path, error.message())
                 : writeStream(os, path, write);
  }

  for (const std::string &input : inputs)
    if (sys::fs::equivalent(path, input))
      return cannotWrite(path, "it is an input");

  // Replace what a link points to, not the link.
  SmallString<128> target;
  if (sys::fs::real_path(path, target))
    target = path;
  Expected<sys::fs::TempFile> temporary =
      sys::fs::TempFile::create(target + ".%%%%%%%%.tmp");
  if (!temporary)
    return cannotWrite(path, toString(temporary.takeError()));
  raw_fd_ostream os(temporary->FD, /*shouldClose=*/false);
  if (Error error = writeStream(os, path, write))
    return joinErrors(std::move(error), temporary->discard());
  if (Error error = temporary->keep(target))
    return cannotWrite(path, toString(std::move(error)));
  return Error::success();
}
