//===- Depfile.h - Tells Make and Ninja which files were read ---*- C++ -*-===//

#ifndef CHEM_DRIVER_DEPFILE_H
#define CHEM_DRIVER_DEPFILE_H

#include "chem/Driver/Flags.h"

namespace chem {

struct DepfileFlag {
  Flag<std::string> path{
      "depfile", "file",
      "Also write a Make rule with every file that was read"};

  Flag<std::string> target{"depfile-target", "file",
                           "The target of that rule (default: that of -o)"};

  /// The two spell some signs in paths differently.
  enum class Style { Make, Ninja };
  Flag<Style> style{
      "depfile-style", "tool",
      "Who reads the depfile (default: Ninja if it runs Chem, else Make)",
      llvm::cl::values(clEnumValN(Style::Make, "make", "GNU Make"),
                       clEnumValN(Style::Ninja, "ninja", "Ninja or CMake"))};

  /// Fails if the flag makes no sense beside this value of `-o`.
  mlir::LogicalResult check(llvm::StringRef output, Session &session) const;

  /// If the flag is given, has the session also write that `output` depends on
  /// the inputs so far.
  mlir::LogicalResult attach(llvm::StringRef output, Session &session) const;
};

} // namespace chem

#endif // CHEM_DRIVER_DEPFILE_H
