//===- Text.h - Reads text files as people save them ------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_TEXT_H
#define CHEM_SUPPORT_TEXT_H

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBuffer.h"

#include <cstdio>

namespace chem {

/// The most that is held of one file: all of a mechanism, or a row of cells.
/// The whole Master Chemical Mechanism has one megabyte.
constexpr size_t maxTextBytes = 64 << 20;

/// Turns UTF-8, UTF-16 or Windows-1252 into UTF-8 whose lines all end in `\n`.
/// Special spaces become blanks, and minus signs and en dashes `-`.
class TextDecoder {
public:
  /// Takes the next bytes of a file, or none at its end, and appends to `text`
  /// the lines that are now whole. Returns false if the file is not text.
  bool decode(llvm::StringRef bytes, std::string &text);

  /// The length of the line that is not whole yet.
  size_t getPendingSize() const { return pending.size(); }

private:
  bool convert(bool isLast);

  /// The byte-order mark of UTF-16, or else empty, once that is known.
  std::optional<llvm::StringRef> mark;
  std::string unconverted, pending;
};

/// Reads a file, or standard input for "-", a line at a time.
class TextFile {
public:
  static llvm::Expected<TextFile> open(llvm::StringRef path);

  /// A line without its end, valid until the next call; nothing after the last.
  llvm::Expected<std::optional<llvm::StringRef>> readLine();

private:
  struct Closer {
    void operator()(FILE *file) const;
  };

  std::unique_ptr<FILE, Closer> file;
  std::string path, lines;
  size_t position = 0;
  TextDecoder decoder;
};

/// Reads the whole of a `TextFile`.
llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
readTextFile(llvm::StringRef path);

/// In MLIR's text, the first bracket that is nested so deep that its parser
/// might run out of stack; or else null.
const char *findDeepBracket(llvm::StringRef text);
constexpr unsigned maxBracketDepth = 100;

} // namespace chem

#endif // CHEM_SUPPORT_TEXT_H
