//===- CheckFlags.h - The flags of the checks -------------------*- C++ -*-===//

#ifndef CHEM_DRIVER_CHECKFLAGS_H
#define CHEM_DRIVER_CHECKFLAGS_H

#include "chem/Check/Balance.h"
#include "chem/Driver/Flags.h"

namespace chem {

struct CheckFlags {
  llvm::cl::list<std::string> warnings{
      claimFlagName("W"), llvm::cl::Prefix, llvm::cl::value_desc("warning"),
      llvm::cl::desc("-W<name>, -Wno-<name>, -Werror or -Werror=<name>"),
      llvm::cl::cat(getFlagCategory())};
  ListFlag elements{"elements", "symbols",
                    "The elements to balance (default: all)"};
  Flag<bool> appendDeltas{"append-deltas", "",
                          "Balance the reactions with terms such as DELTA_C"};
  Flag<std::string> against{"against", "file",
                            "The earlier mechanism of a diff"};
  llvm::cl::list<std::string> againstCompanions{
      "against-with", llvm::cl::value_desc("file"),
      llvm::cl::desc("As --with, for the earlier mechanism"),
      llvm::cl::cat(getFlagCategory())};
  Flag<std::string> againstFormat{"against-from", "format",
                                  "As --from, for the earlier mechanism"};
  Flag<double> tolerance{
      "diff-tolerance", "number",
      "The relative change that a diff ignores (default: 1e-9)",
      llvm::cl::init(1e-9)};

  /// Comes before any output. Gives the warnings, appends the DELTA terms and
  /// reads the earlier mechanism, where the flags or the output ask for that.
  mlir::LogicalResult prepare(mlir::ModuleOp module, bool isCheck, bool isDiff,
                              const ImportOptions &options, Session &session);

  mlir::LogicalResult writeSummary(llvm::raw_ostream &os) const;
  mlir::LogicalResult writeBalance(mlir::ModuleOp module,
                                   void (Balance::*write)(llvm::raw_ostream &)
                                       const,
                                   llvm::raw_ostream &os) const;
  mlir::LogicalResult writeDiff(mlir::ModuleOp module,
                                llvm::raw_ostream &os) const;

private:
  mlir::LogicalResult warn(mlir::ModuleOp module, bool isCheck,
                           Session &session);
  mlir::LogicalResult readEarlier(const ImportOptions &options,
                                  Session &session);
  std::optional<Balance> computeBalance(mlir::ModuleOp module) const;

  std::string summary;
  /// A session has one main file, so the earlier mechanism needs its own.
  std::optional<Session> earlierSession;
  mlir::OwningOpRef<mlir::ModuleOp> earlier;
};

} // namespace chem

#endif // CHEM_DRIVER_CHECKFLAGS_H
