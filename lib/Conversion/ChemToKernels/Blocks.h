//===- Blocks.h - Groups of unknowns that act on each other -----*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_CHEMTOKERNELS_BLOCKS_H
#define CHEM_LIB_CONVERSION_CHEMTOKERNELS_BLOCKS_H

#include "chem/Analysis/Elimination.h"

namespace chem {

/// For each unknown, the size of its block: the unknowns that it acts on and
/// that act on it, directly or not, with itself.
std::vector<unsigned> measureBlocks(const SparsityPattern &jacobian);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_CHEMTOKERNELS_BLOCKS_H
