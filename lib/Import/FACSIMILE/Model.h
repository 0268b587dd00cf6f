//===- Model.h - What a FACSIMILE file says ---------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_FACSIMILE_MODEL_H
#define CHEM_LIB_IMPORT_FACSIMILE_MODEL_H

#include "../Common/Expression.h"

namespace chem::import::facsimile {

/// A name, which may be `J<4>`, where it is written.
struct Name {
  std::string text;
  Place place;
};

struct Assignment {
  Name name;
  Expression value;
};

struct Reaction {
  using Side = SmallVector<std::pair<Name, double>, 3>;
  Place place;
  Expression rate;
  Side reactants, products;
};

struct Model {
  /// What follows `VARIABLE`.
  std::vector<Name> listed;
  std::vector<Assignment> assignments;
  /// The members of `RO2`, if the file has that statement.
  std::optional<std::vector<Name>> peroxyRadicals;
  std::vector<Reaction> reactions;
};

Model parse(File file, Sources &sources);

/// The name that an expression reads, if it is no more than that.
std::optional<Name> getName(const Expression &expression);

} // namespace chem::import::facsimile

#endif // CHEM_LIB_IMPORT_FACSIMILE_MODEL_H
