//===- Code.h - The Fortran that belongs to a KPP model ---------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_KPP_CODE_H
#define CHEM_LIB_IMPORT_KPP_CODE_H

#include "../Common/HostDuties.h"
#include "Model.h"

namespace chem::import::kpp {

/// The variables and elements that `F90_INIT` sets, by key, with the values
/// that are known. A logical is 0 or 1.
using Settings = llvm::StringMap<std::optional<double>>;

struct Code {
  /// Whether the rates are for `Update_RCONST` in a KPP host.
  bool isForHost = false;
  /// Whether its inline blocks are read.
  bool hasInlineCode = false;
  Program program;
  /// What runs before the rates.
  Block statements;
  /// Whether the inline code declares the variables that rates read.
  bool declaresVariables = false;
  /// `CFACTOR` is always among these.
  Settings settings;

  /// The modules that the code uses and whose names are qualified.
  llvm::DenseSet<unsigned> hostUnits;
  /// The text of the modules that the user did not name, and the keys of the
  /// variables that their procedures set.
  std::vector<StringRef> foundTexts;
  llvm::StringSet<> setByModules;
  /// The uses of modules that are not at hand; and why, by the module's key.
  std::vector<Use> missingModules;
  llvm::StringMap<std::string> reasons;
  /// Includes that are not found, and that may define functions.
  std::vector<Place> missingIncludes;

  /// Whether a KPP host has the variable, and so can change it at any time.
  bool isReadFromHost(const Variable &variable) const {
    return isForHost && !variable.isParameter &&
           (variable.unit ? hostUnits.contains(variable.unit)
                          : declaresVariables);
  }
};

/// Reads `files`, the inline code and the modules that these use, and binds the
/// names in the model's rates. A variable that the host is to give has no
/// initial value in the result.
Code readCode(const Request &request, ArrayRef<File> files, Model &model,
              const Attempt &attempt);

} // namespace chem::import::kpp

#endif // CHEM_LIB_IMPORT_KPP_CODE_H
