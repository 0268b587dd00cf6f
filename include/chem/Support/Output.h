//===- Output.h - Writes files whole or not at all --------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_OUTPUT_H
#define CHEM_SUPPORT_OUTPUT_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/LogicalResult.h"
#include "llvm/Support/raw_ostream.h"

namespace chem {

/// Says that a step failed and has already told the user why.
class ReportedError : public llvm::ErrorInfo<ReportedError> {
public:
  static char ID; // NOLINT(readability-identifier-naming): LLVM's name.
  void log(llvm::raw_ostream &os) const override;
  std::error_code convertToErrorCode() const override;
};

/// Writes `path`, or standard output for "-". The file appears only once
/// `write` has succeeded and every byte is stored, and never replaces one of
/// `inputs`. If `write` fails, the result is a `ReportedError`.
llvm::Error
writeOutput(llvm::StringRef path, llvm::ArrayRef<std::string> inputs,
            llvm::function_ref<llvm::LogicalResult(llvm::raw_ostream &)> write);

} // namespace chem

#endif // CHEM_SUPPORT_OUTPUT_H
