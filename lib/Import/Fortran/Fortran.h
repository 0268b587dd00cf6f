//===- Fortran.h - Parses the Fortran of rate functions ---------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_FORTRAN_FORTRAN_H
#define CHEM_LIB_IMPORT_FORTRAN_FORTRAN_H

#include "../Interpreter/Program.h"

namespace chem::import::fortran {

enum class Form { Free, Fixed };

/// The form of a file of Fortran, by its extension; nothing for other files.
std::optional<Form> getForm(StringRef path);

/// Cuts source into statements, without comments and continuations.
/// Files named by `#include` or `INCLUDE` are read in place where they exist.
std::vector<Snippet> splitStatements(StringRef text, Sources &sources,
                                     Form form = Form::Free);

/// Adds the modules, procedures and declarations of `text` to `program`, and
/// returns the statements that stand outside any procedure. What cannot be read
/// becomes an unsupported statement, so only a broken structure is an error.
Block parse(StringRef text, Sources &sources, Program &program,
            Form form = Form::Free);

/// Looks for modules in the free-form Fortran files of folders.
class ModuleFinder {
public:
  explicit ModuleFinder(Sources &sources) : sources(sources) {}

  /// The files beside `neighbour` that define the module: those that are named
  /// after it, or else all. Files that KPP or Chem wrote are passed over.
  std::vector<std::string> findFiles(StringRef module, StringRef neighbour);

  /// Loads a file, and returns the lines from `MODULE` to `END MODULE`.
  std::optional<StringRef> load(StringRef module, StringRef path);

private:
  Sources &sources;
  /// For each folder, the paths by the module's name in upper case.
  llvm::StringMap<llvm::StringMap<std::vector<std::string>>> folders;
};

} // namespace chem::import::fortran

#endif // CHEM_LIB_IMPORT_FORTRAN_FORTRAN_H
