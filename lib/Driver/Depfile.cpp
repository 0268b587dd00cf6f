//===- Depfile.cpp - Tells Make and Ninja which files were read -----------===//

#include "chem/Driver/Depfile.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace chem;
namespace fs = llvm::sys::fs;

/// Follows links as far as the path exists.
static SmallString<128> resolve(StringRef path) {
  SmallString<128> resolved, folder = llvm::sys::path::parent_path(path);
  if (!fs::real_path(path, resolved))
    return resolved;
  if (fs::real_path(folder.empty() ? "." : folder.str(), resolved))
    return path;
  llvm::sys::path::append(resolved, llvm::sys::path::filename(path));
  return resolved;
}

LogicalResult DepfileFlag::check(StringRef output, Session &session) const {
  if (!path.isGiven())
    return success();
  if (path.empty())
    return session.error() << "--depfile needs a file";
  if (output == "-")
    return session.error() << "--depfile needs -o to name its rule's target";
  if (resolve(path) == resolve(output))
    return session.error() << "--depfile and -o name the same file";
  return success();
}

/// Spells a path as GCC does, which Make, Ninja and CMake all read.
static std::string escape(StringRef path) {
  std::string text;
  size_t backslashes = 0;
  for (char c : path) {
    if (c == ' ' || c == '\t')
      text.append(backslashes + 1, '\\');
    else if (c == '#' || c == ':')
      text += '\\';
    else if (c == '$')
      text += '$';
    text += c;
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return text;
}

LogicalResult DepfileFlag::write(StringRef output, Session &session) const {
  if (!path.isGiven())
    return success();
  // What is built in or came through a pipe is no file that Make could watch.
  std::vector<std::string> inputs = session.getInputs();
  llvm::SetVector<StringRef> files;
  for (StringRef input : inputs)
    if (fs::is_regular_file(input))
      files.insert(input);
  auto breaksLine = [](StringRef name) { return name.contains('\n'); };
  if (breaksLine(output) || llvm::any_of(files, breaksLine))
    return session.error()
           << "a Make rule cannot name a path with a line break";

  return session.write(path, [&](raw_ostream &os) {
    os << escape(output) << ':';
    for (StringRef file : files)
      os << " \\\n  " << escape(file);
    os << '\n';
    // With an empty rule, Make carries on once an included file is deleted.
    for (size_t i = 1; i < files.size(); ++i)
      os << '\n' << escape(files[i]) << ":\n";
    return success();
  });
}
