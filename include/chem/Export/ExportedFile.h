//===- ExportedFile.h - One of the files of an export -----------*- C++ -*-===//

#ifndef CHEM_EXPORT_EXPORTEDFILE_H
#define CHEM_EXPORT_EXPORTEDFILE_H

#include <string>

namespace chem {

struct ExportedFile {
  std::string name, text;
};

} // namespace chem

#endif // CHEM_EXPORT_EXPORTEDFILE_H
