//===- Notes.h - Names of attributes that several parts read ----*- C++ -*-===//
//
// Notes stand in an op's trailing braces and never change a kernel.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_DIALECT_NOTES_H
#define CHEM_DIALECT_NOTES_H

#include "llvm/ADT/StringRef.h"

namespace chem::notes {

/// On a species: its structure, which counts where it has no `composition`.
constexpr llvm::StringLiteral smiles = "smiles";

/// On a species: like `composition`, but other elements are unknown, not 0.
/// Its counts override those of `composition` and `smiles`.
constexpr llvm::StringLiteral partialComposition = "partial_composition";

/// On a species: it only records the atoms that reactions lose.
constexpr llvm::StringLiteral delta = "delta";

/// On an unused species: a box model that gives it a value keeps that.
constexpr llvm::StringLiteral declaredFixed = "declared_fixed";

/// On a mechanism: the rows of FJX_j2j.dat, as a dictionary from a row's number
/// to a location that is named after its reactant.
constexpr llvm::StringLiteral j2j = "j2j";

} // namespace chem::notes

#endif // CHEM_DIALECT_NOTES_H
