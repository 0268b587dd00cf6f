//===- Rewrites.h - Rewrites that several passes share ----------*- C++ -*-===//

#ifndef CHEM_TRANSFORMS_REWRITES_H
#define CHEM_TRANSFORMS_REWRITES_H

#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/ChemOps.h"

namespace chem {

/// Whether a power is whole and small enough to be worth multiplying out.
bool isSmallWholeNumber(double exponent);

/// `base` multiplied out `count` times, which is at least 1.
Real multiplyOut(Real base, unsigned count);

/// Moves the chosen reactants into the coefficient. No flux or tendency
/// changes.
void moveReactantsIntoRate(ReactionOp reaction,
                           llvm::function_ref<bool(Term)> isChosen);

/// Afterwards no reaction lists a fixed species.
void foldConstantSpecies(MechanismOp mechanism);

/// Makes the fixed reactants whose value the mechanism gives part of the stated
/// coefficient; with `alsoHostGiven`, all fixed reactants.
void restateWithFixedReactants(MechanismOp mechanism, bool alsoHostGiven);

/// Afterwards the rate of each chosen reaction is its `chem.host_coefficient`.
/// Other reactions must not use a host coefficient.
void takeHostCoefficients(MechanismOp mechanism,
                          llvm::function_ref<bool(ReactionOp)> isChosen);

/// Does `--chem-integrate-time`, and returns the reaction that makes the new
/// species.
ReactionOp integrateTime(InputOp time, llvm::StringRef clockName);

/// Has the counting species `counter` integrate a reaction's flux.
void countFlux(ReactionOp reaction, SpeciesOp counter);

enum class Turnover { Production, Loss };

/// Has `counter` integrate the production or the loss of a weighted sum of
/// species, as KPP's `#FAMILIES` does. Negative yields do not count.
void countFamily(SpeciesOp counter, llvm::ArrayRef<Term> members,
                 Turnover turnover);

/// Afterwards coefficients are made of `arith` and `math` ops alone.
void expandRateLaws(MechanismOp mechanism);

/// Erases the values that nothing uses, and merges those that are equal.
void removeRedundantValues(MechanismOp mechanism);

/// Undoes `--chem-factorize-jacobian`.
void eraseFactorization(MechanismOp mechanism);

} // namespace chem

#endif // CHEM_TRANSFORMS_REWRITES_H
