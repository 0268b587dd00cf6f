//===- Rates.h - Builds the rates of a KPP model ----------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_KPP_RATES_H
#define CHEM_LIB_IMPORT_KPP_RATES_H

#include "Code.h"

#include "llvm/ADT/MapVector.h"

namespace chem::import::kpp {

/// Does what KPP's `Update_RCONST` does.
class Rates {
public:
  Rates(const Request &request, const Model &model, const Code &code,
        MechanismBuilder &builder, Attempt &attempt);

  /// Runs the inline code. The species must have been declared.
  void prepare();
  mlir::Value build(const Equation &equation, unsigned number);
  /// Gives the warnings and notes that concern all rates.
  Vocabulary finish();
  /// For a mechanism that is rid of its dead code.
  void warnOfPressure();

private:
  void defineConditions();
  void defineIndices();
  Real getConversionFactor();
  Datum getHostValue(StringRef name, ArrayRef<std::string> subscripts,
                     Place place);
  Datum getHostComponent(StringRef path, const Variable &component,
                         Place place);
  Datum getConcentration(StringRef array, StringRef index, Place place);
  const Variable *findVariable(StringRef name) const;
  Real getInput(StringRef name, ArrayRef<std::string> subscripts, Place place);
  Real getInitializedInput(StringRef name, double value);
  Datum buildConstant(const Equation &equation, StringRef element);
  Datum evaluate(const Expression &rate);
  void warnOfMisreadings(const Expression &rate);
  void reportHostRates();
  void reportStandIns();

  const Request &request;
  Sources &sources;
  const Model &model;
  const Code &code;
  MechanismBuilder &builder;
  Attempt &attempt;
  Interpreter interpreter;

  /// By name in upper case.
  llvm::StringMap<SpeciesOp> species;
  /// The numbers that KPP may give each, by the key of `ind_<name>`.
  llvm::StringMap<std::pair<int64_t, int64_t>> indexRanges;
  llvm::StringMap<std::string> inputNames;
  bool readsConversionFactor = false;

  /// The reactions whose rates stay the host's, by the reason.
  struct HostRates {
    Place place;
    std::vector<unsigned> reactions;
  };
  llvm::MapVector<std::string, HostRates, std::map<std::string, unsigned>>
      hostRates;
  Place firstHostRate = nullptr;
};

} // namespace chem::import::kpp

#endif // CHEM_LIB_IMPORT_KPP_RATES_H
