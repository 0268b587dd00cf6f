//===- Output.h - Writes files whole or not at all --------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_OUTPUT_H
#define CHEM_SUPPORT_OUTPUT_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/LogicalResult.h"
#include "llvm/Support/raw_ostream.h"

#include <functional>

namespace chem {

/// Says that a step failed and has already told the user why.
class ReportedError : public llvm::ErrorInfo<ReportedError> {
public:
  static char ID; // NOLINT(readability-identifier-naming): LLVM's name.
  void log(llvm::raw_ostream &os) const override;
  std::error_code convertToErrorCode() const override;
};

/// A file to write, or standard output for "-".
struct Output {
  std::string path;
  std::function<llvm::LogicalResult(llvm::raw_ostream &)> write;

  static Output ofText(llvm::StringRef path, std::string text);
};

/// Whether `path` is standard output, a device, a pipe, or an open descriptor
/// such as `/dev/stdout`. These are written where they are, and not replaced.
bool isWrittenInPlace(llvm::StringRef path);

/// The files appear only once every `write` has succeeded and every byte is
/// stored, and never replace each other or one of `inputs` or a read-only
/// file. If a `write` fails, the result is a `ReportedError`.
llvm::Error writeOutputs(llvm::ArrayRef<Output> outputs,
                         llvm::ArrayRef<std::string> inputs);

} // namespace chem

#endif // CHEM_SUPPORT_OUTPUT_H
