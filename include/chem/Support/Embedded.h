//===- Embedded.h - Files that the build puts into a library ----*- C++ -*-===//

#ifndef CHEM_SUPPORT_EMBEDDED_H
#define CHEM_SUPPORT_EMBEDDED_H

#include "llvm/ADT/Twine.h"
#include "llvm/Support/ErrorHandling.h"

namespace chem {

/// What `chem_embed` in CMake defines: the name and then the text of each file,
/// and a null.
using EmbeddedFiles = const char *const[];

inline llvm::StringRef getEmbeddedFile(const char *const *files,
                                       llvm::StringRef name) {
  for (; *files; files += 2)
    if (name == files[0])
      return files[1];
  llvm::reportFatalInternalError("no file '" + name + "' is embedded");
}

} // namespace chem

#endif // CHEM_SUPPORT_EMBEDDED_H
