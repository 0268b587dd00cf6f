//===- Lines.cpp - Cuts Fortran into statements ---------------------------===//

#include "Fortran.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace chem::import;
using fortran::Form;

namespace {
class Splitter {
public:
  Splitter(Sources &sources, Form form) : sources(sources), form(form) {}
  void split(StringRef text);

  std::vector<Snippet> statements;

private:
  bool include(StringRef line);
  void addLine(StringRef line);
  void addFixedLine(StringRef line);
  void addCode(StringRef line);

  Sources &sources;
  Form form;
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
  // KPP writes these for Fortran 77, and Chem knows their names.
  if (form == Form::Fixed && (name.ends_with_insensitive("_Parameters.h") ||
                              name.ends_with_insensitive("_Global.h")))
    return true;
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

  addCode(line);
}

/// Columns 1 to 5 hold a label, and column 6 marks a continuation.
void Splitter::addFixedLine(StringRef line) {
  constexpr size_t markColumn = 5, lastColumn = 72;
  if (line.size() > lastColumn) {
    StringRef beyond = line.substr(lastColumn).rtrim();
    if (llvm::Regex("^[[:alnum:] ]{4}[0-9]{4}$").match(beyond))
      line = line.take_front(lastColumn);
    else if (line.split('!').first.rtrim().size() > lastColumn &&
             !std::exchange(hasWarned, true))
      sources.warning(beyond.data())
          << "by default compilers drop what follows column 72; Chem reads it, "
             "here and on any later line";
  }
  size_t tab = line.take_front(markColumn + 1).find('\t');
  size_t mark = tab == StringRef::npos ? markColumn : tab + 1;
  char sign = mark < line.size() ? line[mark] : ' ';
  bool continues = tab == StringRef::npos ? sign != ' ' && sign != '0'
                                          : sign >= '1' && sign <= '9';
  // Code that begins among the labels' columns has no mark.
  bool isCode = line.take_front(mark).find_first_not_of(" \t0123456789") !=
                StringRef::npos;
  if (continues && !isCode && !statements.empty())
    return addCode(line.substr(mark + 1).rtrim());
  statements.emplace_back();
  quote = 0;
  if (sign == '0' && !isCode) {
    addCode(line.take_front(mark));
    line = line.substr(mark + 1);
    statements.back().append(' ', line.data());
  }
  addCode(line.rtrim());
}

void Splitter::addCode(StringRef line) {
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
    if (form == Form::Fixed) {
      if (line.find_first_of("Cc*") == 0)
        continue;
      isContinued = false;
      // Any character may mark a continuation.
      if (line.find_first_not_of(' ') == 5 && line[5] != '\t') {
        addFixedLine(line);
        continue;
      }
    }
    if (code.empty() || code[0] == '!' || (!isContinued && include(code)))
      continue;
    if (code[0] != '#')
      form == Form::Fixed ? addFixedLine(line) : addLine(line);
    else if (isContinued)
      statements.back().append(code);
    else
      statements.emplace_back(code);
  }
}

std::optional<Form> fortran::getForm(StringRef path) {
  std::string extension = llvm::sys::path::extension(path).lower();
  if (llvm::is_contained({".f", ".for", ".f77", ".ftn"}, extension))
    return Form::Fixed;
  if (llvm::is_contained({".f90", ".f95", ".f03", ".f08", ".inc", ".h"},
                         extension))
    return Form::Free;
  return std::nullopt;
}

std::vector<Snippet> fortran::splitStatements(StringRef text, Sources &sources,
                                              Form form) {
  Splitter splitter(sources, form);
  splitter.split(text);
  llvm::erase_if(splitter.statements,
                 [](const Snippet &x) { return x.getText().trim().empty(); });
  return std::move(splitter.statements);
}
