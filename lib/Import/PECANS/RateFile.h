//===- RateFile.h - Parses the Cython of PECANS's .rate files ---*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_PECANS_RATEFILE_H
#define CHEM_LIB_IMPORT_PECANS_RATEFILE_H

#include "../Interpreter/Program.h"

namespace chem::import::pecans {

/// Returns the file's functions.
std::vector<Procedure> parseRateFile(File file, Sources &sources);

} // namespace chem::import::pecans

#endif // CHEM_LIB_IMPORT_PECANS_RATEFILE_H
