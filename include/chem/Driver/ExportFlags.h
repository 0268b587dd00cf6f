//===- ExportFlags.h - Converts and documents mechanisms --------*- C++ -*-===//

#ifndef CHEM_DRIVER_EXPORTFLAGS_H
#define CHEM_DRIVER_EXPORTFLAGS_H

#include "chem/Driver/Flags.h"

namespace chem {

/// The kinds of `--emit` that write another format or a document, with the
/// flags that shape them.
class ExportFlags {
public:
  /// Adds the kinds to `emit`, with values beyond those of its enumerators.
  template <typename Kind>
  explicit ExportFlags(Flag<Kind> &emit)
      : getChoice([&emit] { return int(Kind(emit)) - firstValue; }) {
    for (auto [index, kind] : llvm::enumerate(getKinds()))
      emit.getParser().addLiteralOption(kind.name, int(firstValue + index),
                                        kind.help);
  }

  /// Whether `--emit` names one of these kinds.
  bool isChosen() const { return getChoice() >= 0; }

  /// Refuses a flag that would have no effect on the chosen kind.
  mlir::LogicalResult check(Session &session) const;

  /// `name` is empty for the mechanism's own; `output` is a file or a folder.
  mlir::LogicalResult write(mlir::ModuleOp module, llvm::StringRef name,
                            llvm::StringRef output, Session &session) const;

private:
  struct KindName {
    llvm::StringRef name, help;
  };
  static llvm::SmallVector<KindName> getKinds();
  static constexpr int firstValue = 1000;

  std::function<int()> getChoice;
  Flag<bool> hostRates{
      "host-rates", "",
      "Leave rates that the emitted format cannot express to its host"};
  Flag<bool> split{"split", "",
                   "With --emit=kpp: a folder with .kpp, .spc and .eqn files"};
  llvm::cl::list<std::string> conditions{
      "at", llvm::cl::value_desc("name=number,..."),
      llvm::cl::desc("The conditions of one column of a table"),
      llvm::cl::cat(getFlagCategory())};
};

} // namespace chem

#endif // CHEM_DRIVER_EXPORTFLAGS_H
