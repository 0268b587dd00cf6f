//===- Model.h - What CAM's chem_mech.in says -------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_CAM_MODEL_H
#define CHEM_LIB_IMPORT_CAM_MODEL_H

#include "../Interpreter/Interpreter.h"

namespace chem::import::cam {

/// A word without its blanks, and where it begins.
struct Name {
  std::string text;
  Place place = nullptr;
};

struct Reaction {
  Place place;
  Name tag;
  bool isPhotolysis = false;
  SmallVector<Name, 3> reactants;
  SmallVector<std::pair<Name, double>> products;
  SmallVector<double, 5> numbers;
};

struct Model {
  std::vector<Name> solution, fixed, forced;
  /// The species that a solver other than the implicit one takes.
  std::vector<Name> notImplicit;
  /// The photolyses come first.
  std::vector<Reaction> reactions;
};

Model parse(File file, Sources &sources);

/// The release of CAM whose `usr_` rates these are.
constexpr llvm::StringLiteral version = "cam6_4_106";

/// By tag. They need `T`, `M` and `W` to be defined.
ArrayRef<Law> getLaws();

/// A rate that is `factor exp(kelvins / T)` times that of the reverse reaction,
/// which has the first of these tags that the mechanism has.
struct Reversal {
  StringRef tag, forward, otherForward;
  double factor, kelvins;
};
const Reversal *findReversal(StringRef tag);

} // namespace chem::import::cam

#endif // CHEM_LIB_IMPORT_CAM_MODEL_H
