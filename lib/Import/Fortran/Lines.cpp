//===- Lines.cpp - Cuts free-form Fortran into statements -----------------===//

#include "Fortran.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem::import;

namespace {
class Splitter {
public:
  explicit Splitter(Sources &sources) : sources(sources) {}
  void split(StringRef text);

  std::vector<Snippet> statements;

private:
  bool include(StringRef line);
  void addLine(StringRef line);

  Sources &sources;
  /// The quote of a string that is still open, or 0.
  char quote = 0;
  bool isContinued = false, hasWarned = false;
  unsigned depth = 0;
};
} // namespace

bool Splitter::include(StringRef line) {
  StringRef rest = line;
  rest.consume_front("#");
  rest = rest.ltrim();
  if (!rest.consume_front_insensitive("include") ||
      rest.ltrim().find_first_of("\"'<") != 0)
    return false;
  StringRef name = rest.ltrim().drop_front().take_until(
      [](char c) { return c == '"' || c == '\'' || c == '>'; });
  std::optional<std::string> path =
      Sources::findBeside(sources.getPath(line.data()), name);
  if (!path) {
    // It may hold statements, so the parser must see that something is missing.
    statements.emplace_back(line);
    return true;
  }
  constexpr unsigned maxDepth = 16;
  if (depth == maxDepth) {
    sources.error(line.data())
        << "includes are nested more than " << maxDepth << " deep";
    return true;
  }
  if (sources.hasErrors())
    return true;
  if (std::optional<File> file = sources.load(*path, line.data())) {
    ++depth;
    split(file->text);
    --depth;
  }
  return true;
}

void Splitter::addLine(StringRef line) {
  StringRef code = line.ltrim();
  // The MCM's export wraps long lines without regard to Fortran.
  bool isStray = !isContinued && !statements.empty() &&
                 (code[0] == '&' || code[0] == '+' ||
                  statements.back().getText().rtrim().ends_with("+"));
  if (isStray && !std::exchange(hasWarned, true))
    sources.warning(code.data())
        << "the line before this one lacks its '&'; Chem joins them, "
           "here and wherever else that happens";
  if (!isContinued && !isStray) {
    statements.emplace_back();
    quote = 0;
  }
  // After a leading `&` a token may go on. A lone one continues the statement.
  if (code.starts_with("&") &&
      !code.drop_front().ltrim().split('!').first.empty())
    line = code.drop_front();
  else
    statements.back().append(' ', line.data());

  isContinued = false;
  for (const char &c : line) {
    StringRef after = line.substr(&c - line.data() + 1).ltrim();
    if (c == '&' && (after.empty() || (!quote && after[0] == '!'))) {
      isContinued = true;
      return;
    }
    if (!quote && c == '!')
      return;
    if (!quote && c == ';') {
      statements.emplace_back();
      continue;
    }
    if (c == quote || (!quote && (c == '\'' || c == '"')))
      quote = quote ? 0 : c;
    statements.back().append(StringRef(&c, 1));
  }
}

void Splitter::split(StringRef text) {
  for (StringRef line : llvm::split(text, '\n')) {
    StringRef code = line.trim();
    if (code.empty() || code[0] == '!' || (!isContinued && include(code)))
      continue;
    if (code[0] != '#')
      addLine(line);
    else if (isContinued)
      statements.back().append(code);
    else
      statements.emplace_back(code);
  }
}

std::vector<Snippet> fortran::splitStatements(StringRef text,
                                              Sources &sources) {
  Splitter splitter(sources);
  splitter.split(text);
  llvm::erase_if(splitter.statements,
                 [](const Snippet &x) { return x.getText().trim().empty(); });
  return std::move(splitter.statements);
}
