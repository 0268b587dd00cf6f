//===- Smiles.h - Elements, and the atoms of a SMILES string ----*- C++ -*-===//

#ifndef CHEM_SUPPORT_SMILES_H
#define CHEM_SUPPORT_SMILES_H

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/Twine.h"

#include <map>
#include <optional>

namespace chem {

/// Numbers of atoms by the symbol of their element.
using AtomCounts = std::map<std::string, double>;

/// The periodic table's spelling of a symbol in any case: `Cl` for `CL`.
std::optional<llvm::StringRef> findElement(llvm::StringRef symbol);

/// Whether `text` is empty, or CHEMMECH's `NA` or `TBD` for "no SMILES".
bool isSmilesPlaceholder(llvm::StringRef text);

/// Counts the atoms of an OpenSMILES string, implied hydrogens included. On a
/// fault it calls `report` with an offset into `smiles`, and returns nothing.
std::optional<AtomCounts>
countAtoms(llvm::StringRef smiles,
           llvm::function_ref<void(size_t, const llvm::Twine &)> report);

} // namespace chem

#endif // CHEM_SUPPORT_SMILES_H
