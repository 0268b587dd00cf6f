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

/// On an input: the name that was probably meant.
constexpr llvm::StringLiteral resembles = "resembles";

/// On a mechanism: a dictionary from each name that its code uses before it
/// sets it to the locations of the two.
constexpr llvm::StringLiteral usedBeforeSet = "used_before_set";

/// What a format's reader keeps for the interface of that format's hosts.
/// lib/Dialect/Notes.cpp has the place and the type of each.
constexpr llvm::StringLiteral camForcing = "cam.forcing";
constexpr llvm::StringLiteral camNotImplicit = "cam.not_implicit";
constexpr llvm::StringLiteral camVersion = "cam.version";
constexpr llvm::StringLiteral cmaqConstants = "cmaq.constants";
constexpr llvm::StringLiteral cmaqGroup = "cmaq.group";
constexpr llvm::StringLiteral cmaqIndex = "cmaq.index";
constexpr llvm::StringLiteral cmaqOperators = "cmaq.operators";
constexpr llvm::StringLiteral cmaqParameters = "cmaq.parameters";
constexpr llvm::StringLiteral cmaqReference = "cmaq.reference";
constexpr llvm::StringLiteral cmaqType = "cmaq.type";
constexpr llvm::StringLiteral kppAir = "kpp.air";
constexpr llvm::StringLiteral kppAssumed = "kpp.assumed";
constexpr llvm::StringLiteral kppCellVariables = "kpp.cell_variables";
constexpr llvm::StringLiteral kppCfactor = "kpp.cfactor";
constexpr llvm::StringLiteral kppDummyIndex = "kpp.dummy_index";
constexpr llvm::StringLiteral kppInitial = "kpp.initial";
constexpr llvm::StringLiteral kppIntegrator = "kpp.integrator";
constexpr llvm::StringLiteral kppLogical = "kpp.logical";
constexpr llvm::StringLiteral kppNoReorder = "kpp.no_reorder";
constexpr llvm::StringLiteral kppPressUnit = "kpp.press_unit";
constexpr llvm::StringLiteral spackAerosolFormation = "spack.aerosol_formation";
constexpr llvm::StringLiteral spackSuffix = "spack.suffix";

namespace cmaq {
/// The values of `cmaqType`: CHEMMECH's KTYPE, whose 1 to 4 are all Arrhenius
/// laws.
enum RateType {
  Heterogeneous = -1,
  Photolysis = 0,
  Arrhenius = 4,
  Equilibrium = 5,
  Multiple = 6,
  Pressure = 7,
  NitricAcid = 8,
  Sum = 9,
  Falloff = 10,
  Operator = 11,
  Halogen = 12,
  Formula = 13
};
} // namespace cmaq

} // namespace chem::notes

#endif // CHEM_DIALECT_NOTES_H
