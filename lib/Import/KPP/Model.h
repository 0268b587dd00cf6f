//===- Model.h - What KPP's files say ---------------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_KPP_MODEL_H
#define CHEM_LIB_IMPORT_KPP_MODEL_H

#include "../Interpreter/Interpreter.h"

namespace chem::import::kpp {

/// A species or an atom with its coefficient. Names are slices of the files.
struct NamedTerm {
  StringRef name;
  double coefficient = 1;
};
using Terms = SmallVector<NamedTerm, 4>;

struct Declaration {
  StringRef name;
  bool isFixed = false;
  Terms atoms;
};

struct Equation {
  Place place;
  StringRef label;
  Terms reactants, products;
  /// Without blanks and comments, as Fortran gets it.
  std::string rateText;
  Expression rate;
  /// Whether it follows `#FLUX ON`.
  bool countsFlux = false;

  bool needsLight() const {
    return llvm::any_of(reactants, [](NamedTerm term) {
      return term.name.equals_insensitive("hv");
    });
  }
};

/// Sections may come in any order and from any file, so names are resolved only
/// once all has been read.
struct Model {
  std::vector<StringRef> atoms;
  std::vector<Declaration> species;
  /// `#SETFIX` (true) and `#SETVAR`, in order.
  std::vector<std::pair<StringRef, bool>> kindChanges;
  std::vector<NamedTerm> initialValues;
  std::vector<Equation> equations;
  std::vector<std::pair<StringRef, Terms>> families;
  /// The type and the text of each `#INLINE`.
  std::vector<std::pair<StringRef, StringRef>> inlines;
  StringRef language = "Fortran90";
  /// Only a KPP host heeds it.
  StringRef integrator = "rosenbrock";
  bool countsFlux = false;
  /// Whether equations declare the species that nothing else does.
  bool declaresSpecies = false;
  /// These change only how a KPP host numbers species.
  bool reorders = true, hasDummyIndices = false;
  /// Whether a file or a section was lost to an error, and its names with it.
  bool isIncomplete = false;
  /// The texts of the files that have been read.
  std::vector<Place> files;

  /// `CFACTOR` as `#INITVALUES` sets it.
  double getConversionFactor() const {
    for (auto [name, value] : llvm::reverse(initialValues))
      if (name.equals_insensitive("CFACTOR"))
        return value;
    return 1;
  }
};

/// Adds a file and all that it includes. With `isCompanion`, files that have
/// been read already are passed over.
void parse(File file, bool isCompanion, Sources &sources, Model &model);

/// The rate functions of KPP, WRF-Chem and GEOS-Chem.
ArrayRef<Law> getLaws();
bool isLaw(StringRef name);

/// Whether the modules that KPP generates declare this name.
bool isGeneratedName(StringRef name);

} // namespace chem::import::kpp

#endif // CHEM_LIB_IMPORT_KPP_MODEL_H
