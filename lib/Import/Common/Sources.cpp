//===- Sources.cpp - The files of a mechanism, and places in them ---------===//

#include "Sources.h"

#include "chem/Support/Numbers.h"
#include "chem/Support/Text.h"

#include "mlir/IR/BuiltinAttributes.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace chem;
using namespace chem::import;

std::optional<File> Sources::load(StringRef path, Place from) {
  // Includes within includes could make any amount of text of a few small
  // files.
  constexpr size_t maxLoads = 20'000;
  std::optional<File> file = readOnce(path, from);
  if (!file || (++loadCount <= maxLoads &&
                (byteCount += file->text.size()) <= maxTextBytes))
    return file;
  error(from) << "with its includes the mechanism has more than "
              << (maxTextBytes >> 20) << " MiB or " << maxLoads << " files";
  return std::nullopt;
}

File Sources::addText(StringRef name, StringRef text) {
  auto buffer = llvm::MemoryBuffer::getMemBufferCopy(text, name);
  File file{buffer->getBufferIdentifier(), buffer->getBuffer()};
  manager.AddNewSourceBuffer(std::move(buffer), llvm::SMLoc());
  return file;
}

std::optional<File> Sources::readOnce(StringRef path, Place from) {
  SmallString<128> identity;
  if (llvm::sys::fs::real_path(path, identity))
    identity = path;
  if (auto known = loaded.find(identity); known != loaded.end())
    return known->second;

  auto buffer = readTextFile(path);
  if (!buffer) {
    error(from) << toString(buffer.takeError());
    return std::nullopt;
  }
  File file{(*buffer)->getBufferIdentifier(), (*buffer)->getBuffer()};
  manager.AddNewSourceBuffer(std::move(*buffer), SMLoc());
  return loaded[identity] = file;
}

std::optional<std::string> Sources::findBeside(StringRef neighbour,
                                               const Twine &name) {
  SmallString<128> path;
  if (!llvm::sys::path::is_absolute(name))
    path = llvm::sys::path::parent_path(neighbour);
  llvm::sys::path::append(path, name);
  llvm::sys::path::remove_dots(path);
  return llvm::sys::fs::is_regular_file(path) ? std::optional(path.str().str())
                                              : std::nullopt;
}

StringRef Sources::getPath(Place place) const {
  unsigned id = manager.FindBufferContainingLoc(SMLoc::getFromPointer(place));
  return manager.getMemoryBuffer(id)->getBufferIdentifier();
}

Location Sources::getLoc(Place place) {
  unsigned id = manager.FindBufferContainingLoc(SMLoc::getFromPointer(place));
  if (id == 0)
    return UnknownLoc::get(&context);
  // Not getLineAndColumn, which searches back through the line: JSON may be
  // one.
  const auto &buffer = manager.getBufferInfo(id);
  unsigned line = buffer.getLineNumber(place);
  return FileLineColLoc::get(&context, buffer.Buffer->getBufferIdentifier(),
                             line,
                             place - buffer.getPointerForLineNumber(line) + 1);
}

InFlightDiagnostic Sources::error(Place place) {
  if (++errorCount == shownErrors + 1)
    emitError(UnknownLoc::get(&context),
              "too many errors; the rest are not shown");
  InFlightDiagnostic diagnostic = emitError(getLoc(place));
  if (hasTooManyErrors())
    diagnostic.abandon();
  return diagnostic;
}

LogicalResult Sources::conflict(Place place, const Twine &message,
                                Place first) {
  InFlightDiagnostic diagnostic = error(place) << message;
  if (!hasTooManyErrors())
    diagnostic.attachNote(getLoc(first)) << "the first is here";
  return failure();
}

Sources::Report Sources::withhold(function_ref<void()> work) {
  Report report;
  ScopedDiagnosticHandler keep(&context, [&](Diagnostic &diagnostic) {
    report.diagnostics.push_back(std::move(diagnostic));
  });
  llvm::SaveAndRestore uncounted(errorCount, 0U);
  work();
  report.errorCount = errorCount;
  return report;
}

void Sources::show(Report report) {
  errorCount += report.errorCount;
  for (Diagnostic &diagnostic : report.diagnostics)
    context.getDiagEngine().emit(std::move(diagnostic));
}

constexpr unsigned shownRepeats = 5;

RepeatedWarnings::RepeatedWarnings(MLIRContext &context) {
  handler.emplace(&context, [this](Diagnostic &diagnostic) {
    if (diagnostic.getSeverity() != DiagnosticSeverity::Warning)
      return failure();
    std::string message = diagnostic.str(), words;
    bool isQuoted = false;
    for (auto [index, c] : llvm::enumerate(message)) {
      // An apostrophe within a word opens nothing.
      if (c == '\'')
        isQuoted = !isQuoted && (index == 0 || message[index - 1] == ' ');
      else if (!isQuoted && llvm::isAlpha(c))
        words += c;
    }
    Kind &kind = kinds[words];
    if (++kind.count == shownRepeats + 1)
      kind = {kind.count, message, diagnostic.getLocation()};
    return success(kind.count > shownRepeats);
  });
}

RepeatedWarnings::~RepeatedWarnings() {
  handler.reset();
  for (const Kind &kind : kinds.values()) {
    if (kind.count <= shownRepeats)
      continue;
    InFlightDiagnostic warning = emitWarning(kind.loc, kind.message);
    if (unsigned others = kind.count - shownRepeats - 1)
      warning << " (and " << others << " more like this)";
  }
}

bool import::isNameCharacter(char c) { return llvm::isAlnum(c) || c == '_'; }

StringRef import::takeNumber(StringRef &text, bool bareExponent) {
  StringRef rest = text.drop_while(llvm::isDigit);
  if (rest.consume_front("."))
    rest = rest.drop_while(llvm::isDigit);
  if (llvm::none_of(text.drop_back(rest.size()), llvm::isDigit))
    return {};
  StringRef exponent = rest;
  bool hasLetter = exponent.consume_front_insensitive("e") ||
                   exponent.consume_front_insensitive("d");
  bool hasSign = exponent.consume_front("+") || exponent.consume_front("-");
  if ((hasLetter || (bareExponent && hasSign)) && !exponent.empty() &&
      llvm::isDigit(exponent[0]))
    rest = exponent.drop_while(llvm::isDigit);
  return std::exchange(text, rest).drop_back(rest.size());
}

std::optional<double> import::getNumberValue(StringRef text) {
  StringRef rest = text;
  if (!rest.consume_front("-"))
    rest.consume_front("+");
  if (takeNumber(rest, /*bareExponent=*/true).empty() || !rest.empty())
    return std::nullopt;
  std::string spelled = text.str();
  if (size_t sign = spelled.find_first_of("+-", 1);
      sign != std::string::npos && !llvm::isAlpha(spelled[sign - 1]))
    spelled.insert(sign, "e");
  return parseNumber(spelled);
}

std::string import::describeStart(StringRef text) {
  if (text.empty())
    return "the end of the file";
  if (text[0] == '\n')
    return "the end of the line";
  StringRef word = text.take_while(isNameCharacter);
  return ("'" +
          (word.empty() ? text.take_front(llvm::getNumBytesForUTF8(text[0]))
                        : word) +
          "'")
      .str();
}
