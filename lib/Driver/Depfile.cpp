//===- Depfile.cpp - Tells Make and Ninja which files were read -----------===//

#include "chem/Driver/Depfile.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace mlir;
using namespace chem;
namespace fs = llvm::sys::fs;
using Style = DepfileFlag::Style;

LogicalResult DepfileFlag::check(StringRef output, Session &session) const {
  if (style.isGiven() && !path.isGiven())
    return session.error() << "--depfile-style needs --depfile";
  if (target.isGiven() && (!path.isGiven() || target.empty()))
    return session.error() << "--depfile-target needs a file, and --depfile";
  if (!path.isGiven())
    return success();
  if (path.empty())
    return session.error() << "--depfile needs a file";
  if (output == "-")
    return session.error() << "--depfile needs -o to name its rule's target";
  return success();
}

/// No spelling of `=` suits both Make and Ninja, and Ninja leaves no mark in
/// the environment. So this looks for the nearest of them among the parents.
static Style getStyleOfCaller() {
  for (std::string process = "self";;) {
    // The file reads `<id> (<name>) <state> <parent's id> ...`.
    auto file =
        llvm::MemoryBuffer::getFileAsStream("/proc/" + process + "/stat");
    if (!file)
      return Style::Make;
    auto [name, rest] = (*file)->getBuffer().split('(').second.rsplit(") ");
    if (name.starts_with("ninja"))
      return Style::Ninja;
    if (name == "make" || name == "gmake")
      return Style::Make;
    process = rest.split(' ').second.split(' ').first;
  }
}

/// Spells a path as GCC does. For Make, this also hides the signs that would
/// start an assignment, a recipe, order-only prerequisites or a pattern.
static std::string escape(StringRef path, Style style, bool isTarget) {
  StringRef quoted = style == Style::Ninja ? " \t"
                     : isTarget            ? " \t;*?[%"
                                           : " \t;*?[|";
  std::string text;
  size_t backslashes = 0;
  for (char c : path) {
    std::string spelling(1, c);
    if (quoted.contains(c))
      spelling.insert(0, backslashes + 1, '\\');
    else if (c == '#' || c == ':' || c == '$')
      spelling.insert(0, c == '$' ? "$" : "\\");
    // Make looks for these before it expands functions.
    if (style == Style::Make && (c == '=' || c == ';'))
      spelling = "$(strip " + spelling + ")";
    text += spelling;
    backslashes = c == '\\' ? backslashes + 1 : 0;
  }
  return text;
}

LogicalResult DepfileFlag::attach(StringRef output, Session &session) const {
  if (!path.isGiven())
    return success();
  if (target.isGiven())
    output = target;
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

  Style reader = style.isGiven() ? style : getStyleOfCaller();
  for (StringRef file : files)
    if (reader == Style::Ninja &&
        file.find_first_of(";|*<>^`") != StringRef::npos)
      emitWarning(UnknownLoc::get(&session.getContext()))
          << "Ninja cannot read the path '" << file
          << "' in a depfile, and will run this command in every build";

  std::string rule = escape(output, reader, /*isTarget=*/true) + ':';
  for (StringRef file : files)
    rule += " \\\n  " + escape(file, reader, /*isTarget=*/false);
  rule += '\n';
  // With an empty rule, Make carries on once an included file is deleted.
  for (size_t i = 1; i < files.size(); ++i)
    rule += '\n' + escape(files[i], reader, /*isTarget=*/true) + ":\n";
  session.attach(Output::ofText(path, rule));
  return success();
}
