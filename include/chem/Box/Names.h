//===- Names.h - What a scenario's names stand for --------------*- C++ -*-===//

#ifndef CHEM_BOX_NAMES_H
#define CHEM_BOX_NAMES_H

#include "chem/Box/Scenario.h"

namespace chem::box {

/// Finds a scenario's species, families, inputs and reactions by name.
class Names {
public:
  explicit Names(const Scenario &scenario);

  /// Each returns nothing after an error at `loc`. A species that the mechanism
  /// sets by a rule of its own is refused.
  SpeciesOp getSpecies(llvm::StringRef name, mlir::Location loc) const;
  std::optional<Family> getFamily(llvm::StringRef name,
                                  mlir::Location loc) const;
  std::optional<Target> getTarget(llvm::StringRef name,
                                  mlir::Location loc) const;
  std::optional<Probe> getProbe(llvm::StringRef name, mlir::Location loc) const;
  /// By its label, or as `R<number>`.
  std::optional<unsigned> getReaction(llvm::StringRef name,
                                      mlir::Location loc) const;

  /// Whether `getFamily` knows the name. A sum of concentrations that the
  /// mechanism names, such as RO2, is a family too.
  bool isFamily(llvm::StringRef name) const {
    return findSpecies(name) || findFamily(name);
  }

  /// Returns null, and reports nothing, if there is none.
  SpeciesOp findSpecies(llvm::StringRef name) const {
    return species.lookup(name);
  }

  /// An input, or the host coefficient `K.<n>`. Blanks are ignored. Returns
  /// null, and reports nothing, if there is none.
  mlir::Value findInput(llvm::StringRef name) const;
  /// The names of all inputs and host coefficients.
  llvm::MapVector<mlir::Value, std::string> inputNames;

private:
  mlir::Value findValue(llvm::StringRef name) const;
  std::optional<Family> findFamily(llvm::StringRef name) const;

  const Scenario &scenario;
  Layout layout;
  std::map<std::string, mlir::Value, std::less<>> values;
  llvm::StringMap<SpeciesOp> species;
  llvm::StringMap<mlir::Value> inputs;
};

} // namespace chem::box

#endif // CHEM_BOX_NAMES_H
