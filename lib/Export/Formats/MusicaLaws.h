//===- MusicaLaws.h - Recognises MUSICA's rate laws -------------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_FORMATS_MUSICALAWS_H
#define CHEM_LIB_EXPORT_FORMATS_MUSICALAWS_H

#include "RateForm.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

namespace chem::musica {

using llvm::StringRef;

/// The members of a JSON object in the order they were added, on one line.
class Members {
public:
  static std::string quote(StringRef text) {
    return llvm::formatv("{0}",
                         llvm::json::Value(llvm::json::isUTF8(text)
                                               ? text.str()
                                               : llvm::json::fixUTF8(text)));
  }
  Members &raw(StringRef key, const llvm::Twine &value) {
    members.push_back((quote(key) + ": " + value).str());
    return *this;
  }
  Members &text(StringRef key, StringRef value) {
    return raw(key, quote(value));
  }
  /// Leaves out a value that is MUSICA's default.
  Members &number(StringRef key, double value,
                  std::optional<double> usual = std::nullopt) {
    return value == usual ? *this : raw(key, formatParameter(value));
  }
  Members &append(const Members &others) {
    llvm::append_range(members, others.members);
    return *this;
  }
  std::string str(StringRef separator = ", ") const {
    return "{" + llvm::join(members, separator) + "}";
  }

private:
  std::vector<std::string> members;
};

/// One of MUSICA's rate laws.
struct Law {
  StringRef type;
  Members parameters;
  /// How often the third body is listed as a reactant.
  double thirdBodies = 0;
  /// Species whose concentrations are factors, and so stand on both sides.
  llvm::SmallVector<mlir::Value> catalysts;
  InputOp input;
};

/// One law for the whole rate, or else one for each of its terms, or else none.
llvm::SmallVector<Law, 1> matchLaws(mlir::Value rate, const RateForms &forms);

/// The uptake of a gas by particles whose size and number the host gives.
struct Surface {
  InputOp radius, number;
  /// m2/s
  double diffusivity;
  /// The reaction probability over the square root of the molar mass in kg/mol.
  double scaledProbability;
};
std::optional<Surface> matchSurface(mlir::Value rate, const RateForms &forms);

} // namespace chem::musica

#endif // CHEM_LIB_EXPORT_FORMATS_MUSICALAWS_H
