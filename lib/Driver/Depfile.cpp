//===- Depfile.cpp - Tells Make and Ninja which files were read -----------===//

#include "chem/Driver/Depfile.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/FileSystem.h"

using namespace mlir;
using namespace chem;
namespace fs = llvm::sys::fs;

LogicalResult DepfileFlag::check(StringRef output, Session &session) const {
  if (!path.isGiven())
    return success();
  if (path.empty())
    return session.error() << "--depfile needs a file";
  if (output == "-")
    return session.error() << "--depfile needs -o to name its rule's target";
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

LogicalResult DepfileFlag::attach(StringRef output, Session &session) const {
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

  std::string rule = escape(output) + ':';
  for (StringRef file : files)
    rule += " \\\n  " + escape(file);
  rule += '\n';
  // With an empty rule, Make carries on once an included file is deleted.
  for (size_t i = 1; i < files.size(); ++i)
    rule += '\n' + escape(files[i]) + ":\n";
  session.attach(Output::ofText(path, rule));
  return success();
}
