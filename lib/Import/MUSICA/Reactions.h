//===- Reactions.h - MUSICA's reaction types --------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_MUSICA_REACTIONS_H
#define CHEM_LIB_IMPORT_MUSICA_REACTIONS_H

#include "../Common/MechanismBuilder.h"
#include "Document.h"

namespace chem::import::musica {

struct Species {
  /// Of kind `unused` if it is not in the gas phase.
  SpeciesOp op;
  Place place = nullptr;
  std::optional<double> molecularWeight; // kg/mol
  std::optional<double> diffusivity;     // m2/s
};

/// What the reactions of a mechanism refer to.
struct Context {
  MechanismBuilder &builder;
  bool isVersion0;
  llvm::StringMap<Species> species;
  SmallVector<StringRef> speciesNames, phaseNames;
  /// The labels of the host's values, each of which one reaction owns.
  llvm::StringMap<Place> hostLabels;

  /// Returns null after an error.
  Species *findSpecies(StringRef name, Place place);
};

/// Adds the one or two reactions that `node` describes.
void readReaction(const Node &node, Context &context);

} // namespace chem::import::musica

#endif // CHEM_LIB_IMPORT_MUSICA_REACTIONS_H
