//===- Balance.h - The balance of elements in each reaction -----*- C++ -*-===//

#ifndef CHEM_CHECK_BALANCE_H
#define CHEM_CHECK_BALANCE_H

#include "chem/Analysis/Layout.h"
#include "chem/Support/Smiles.h"

namespace chem {

/// Counts the atoms that reactions lose. The delta of an element is its atoms
/// in the reactants less those in the products, as in CMAQ's CHEMMECH.
class Balance {
public:
  /// Covers `elements`, or else every element that some species holds. Returns
  /// nothing after errors, one of which is that no species has a composition.
  static std::optional<Balance> compute(MechanismOp mechanism,
                                        llvm::ArrayRef<std::string> elements);

  /// The elements that do not balance, as in `loses 1 O, gains 0.5 C`.
  std::string describeImbalance(ReactionOp reaction) const;

  /// Each reaction with its verdict, and the sums that do not come to 0.
  void writeReport(llvm::raw_ostream &os) const;
  /// CSV of species by element, and of reactions by element. What is unknown
  /// is an empty field.
  void writeAtoms(llvm::raw_ostream &os) const;
  void writeDeltas(llvm::raw_ostream &os) const;

  /// Balances reactions with counting products such as `DELTA_C`, in place of
  /// any earlier ones. This object is of no use afterwards.
  mlir::LogicalResult appendDeltas() &&;

private:
  struct Composition {
    AtomCounts counts;
    /// Whether the elements that `counts` lacks are known to be absent.
    bool isComplete = false;
  };

  explicit Balance(MechanismOp mechanism) : layout(mechanism) {}
  mlir::LogicalResult readComposition(SpeciesOp species);
  mlir::LogicalResult chooseElements(llvm::ArrayRef<std::string> wanted);

  std::optional<double> getCount(SpeciesOp species,
                                 const std::string &element) const;
  /// Whether a species stands outside the balance: a DELTA term, or a fixed
  /// species such as `M` of which nothing is known.
  bool isLeftOut(SpeciesOp species) const;
  /// The terms that count: the reactants, then the products with signs turned.
  llvm::SmallVector<Term> getTerms(ReactionOp reaction) const;
  std::optional<double> getDelta(ReactionOp reaction,
                                 const std::string &element) const;
  std::string formatSum(ReactionOp reaction, const std::string &element) const;

  Layout layout;
  llvm::DenseMap<mlir::Operation *, Composition> compositions;
  llvm::DenseSet<mlir::Operation *> deltaSpecies;
  std::vector<std::string> elements;
};

} // namespace chem

#endif // CHEM_CHECK_BALANCE_H
