//===- Sources.h - The files of a mechanism, and places in them -*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_COMMON_SOURCES_H
#define CHEM_LIB_IMPORT_COMMON_SOURCES_H

#include "mlir/IR/Diagnostics.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/SourceMgr.h"

#include <map>

namespace chem::import {
using llvm::ArrayRef;
using llvm::SmallVector;
using llvm::StringRef;
using llvm::Twine;
using mlir::failure;
using mlir::LogicalResult;
using mlir::success;

/// A place is a pointer into a file's text, so a slice of text knows its own.
using Place = const char *;

struct File {
  StringRef path, text;
};

/// Reads files and reports faults at places in them.
class Sources {
public:
  Sources(llvm::SourceMgr &manager, mlir::MLIRContext &context)
      : manager(manager), context(context) {}

  /// Reads a file, once however often and by whatever path it is named. If that
  /// fails, reports an error at `from`, which may be null.
  std::optional<File> load(StringRef path, Place from = nullptr);
  /// Takes text that is in no file.
  File addText(StringRef name, StringRef text);

  /// The path of `name` in the folder of `neighbour`, if there is such a file.
  static std::optional<std::string> findBeside(StringRef neighbour,
                                               const Twine &name);

  /// The path of the file that holds `place`.
  StringRef getPath(Place place) const;

  mlir::MLIRContext &getContext() { return context; }
  mlir::Location getLoc(Place place);

  /// After many errors, further ones are counted but not shown.
  mlir::InFlightDiagnostic error(Place place);
  mlir::InFlightDiagnostic warning(Place place) {
    return mlir::emitWarning(getLoc(place));
  }
  /// An error with a note that points at the other half of a conflict.
  LogicalResult conflict(Place place, const Twine &message, Place first);

  /// What some work would have reported.
  struct Report {
    std::vector<mlir::Diagnostic> diagnostics;
    unsigned errorCount = 0;
  };
  /// Runs `work` and keeps its diagnostics back, until they are shown.
  Report withhold(llvm::function_ref<void()> work);
  void show(Report report);

  /// Runs `work` without showing or counting its diagnostics. Fails if it had
  /// errors.
  LogicalResult runQuietly(llvm::function_ref<void()> work) {
    return failure(withhold(work).errorCount > 0);
  }

  bool hasErrors() const { return errorCount > 0; }
  /// Whether it is pointless to read on.
  bool hasTooManyErrors() const { return errorCount > shownErrors; }

private:
  std::optional<File> readOnce(StringRef path, Place from);

  static constexpr unsigned shownErrors = 40;

  llvm::SourceMgr &manager;
  mlir::MLIRContext &context;
  llvm::StringMap<File> loaded;
  size_t loadCount = 0, byteCount = 0;
  unsigned errorCount = 0;
};

/// While it lives, a warning is shown only a few times, whatever names and
/// numbers it has. The rest are counted at its end.
class RepeatedWarnings {
public:
  explicit RepeatedWarnings(mlir::MLIRContext &context);
  ~RepeatedWarnings();

private:
  struct Kind {
    unsigned count = 0;
    /// The first that was not shown.
    std::string message;
    mlir::LocationAttr loc;
  };
  llvm::MapVector<std::string, Kind, std::map<std::string, unsigned>> kinds;
  std::optional<mlir::ScopedDiagnosticHandler> handler;
};

/// Text pieced together from a file, without its comments and line breaks, in
/// which each character still knows its place.
class Snippet {
public:
  Snippet() = default;
  explicit Snippet(StringRef slice) { append(slice); }

  void append(StringRef slice) {
    text += slice;
    for (const char &c : slice)
      places.push_back(&c);
    end = slice.end();
  }
  /// Appends a character that stands for what is at `place`.
  void append(char c, Place place) {
    text += c;
    places.push_back(end = place);
  }

  StringRef getText() const { return text; }
  Place getPlace(size_t offset) const {
    return offset < places.size() ? places[offset] : end;
  }

private:
  std::string text;
  std::vector<Place> places;
  Place end = nullptr;
};

/// Whether `c` can be part of a name in Fortran, Python or KPP.
bool isNameCharacter(char c);

/// Takes an unsigned number off the front of `text`: `2`, `.5`, `1.e-3`, `3D2`.
/// With `bareExponent`, `8.3-11` is one too. Empty if there is none.
StringRef takeNumber(StringRef &text, bool bareExponent = false);

/// The value of what `takeNumber` took, with a sign or not. Returns nothing for
/// any other text, and for a number that a double cannot hold.
std::optional<double> getNumberValue(StringRef text);

/// `'x'` for the character that `text` starts with, or "the end of the file".
std::string describeStart(StringRef text);

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_COMMON_SOURCES_H
