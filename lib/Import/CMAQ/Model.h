//===- Model.h - What CMAQ's mech.def and namelists say ---------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_CMAQ_MODEL_H
#define CHEM_LIB_IMPORT_CMAQ_MODEL_H

#include "../Common/Expression.h"
#include "chem/Dialect/Notes.h"

namespace chem::import::cmaq {

/// The text between `<` and `>`, without blanks.
struct Label {
  std::string text;
  Place place = nullptr;
};

/// `A^B@C`, which is `A (T / 300)^B exp(-C / T)`.
struct Parameters {
  double a = 0;
  std::optional<double> b, c;
  Place place = nullptr;
};

struct Rate {
  using Type = notes::cmaq::RateType;
  using enum notes::cmaq::RateType;
  Type type = Arrhenius;
  /// The groups between the `&`.
  SmallVector<Parameters, 1> groups;
  /// A host's value, another reaction or an operator.
  Label reference;
  std::optional<Expression> formula;
};

struct Reaction {
  Place place;
  Label label;
  SmallVector<StringRef, 3> reactants;
  SmallVector<std::pair<StringRef, double>> products;
  Rate rate;
};

/// A factor times `K<reaction>`, `C<species>`, both, or another operator.
struct OperatorTerm {
  double factor = 1;
  std::optional<Label> reaction, species;
  StringRef other;
};

struct Model {
  StringRef name;
  bool isInPpm = false;
  std::vector<std::pair<StringRef, SmallVector<OperatorTerm, 2>>> operators;
  std::vector<StringRef> eliminated;
  std::vector<Reaction> reactions;
  /// In ppm.
  llvm::StringMap<double> constants;
  std::vector<std::pair<StringRef, Expression>> functions;
};

Model parse(File file, Sources &sources);

struct ListedSpecies {
  /// `GC`, `AE`, `NR` or `TR`.
  StringRef group;
  double molarMass;
  /// Empty if the line has none.
  StringRef smiles;
  /// The place in its group, from 1.
  unsigned place = 0;
};

/// The group of a species namelist, or nothing for any other file.
std::optional<StringRef> getNamelistGroup(File file);

/// Adds a namelist's species, an aerosol's once for each of its modes.
void parseNamelist(File file, Sources &sources,
                   llvm::StringMap<ListedSpecies> &species);

} // namespace chem::import::cmaq

#endif // CHEM_LIB_IMPORT_CMAQ_MODEL_H
