//===- Translation.h - What the writers of formats share --------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_FORMATS_TRANSLATION_H
#define CHEM_LIB_EXPORT_FORMATS_TRANSLATION_H

#include "chem/Export/Formats.h"

namespace chem {

/// A copy of a mechanism on its way into a format, and the record of what had
/// to change. The copy is in the format's unit, has inputs in place of host
/// coefficients, and reads no concentration of a species that has a rule.
class Translation {
public:
  /// `format` is for messages.
  Translation(MechanismOp source, llvm::StringRef format,
              ConcentrationUnit unit, const FormatOptions &options);

  MechanismOp getMechanism() const { return *copy; }
  /// An identifier for the mechanism and its files.
  const std::string &getName() const { return name; }
  /// The source's label of a reaction, or else `R<number>`.
  const std::string &getLabel(size_t reaction) const {
    return labels[reaction];
  }
  llvm::ArrayRef<std::string> getLabels() const { return labels; }
  std::vector<mlir::Value> getRates() const;
  /// The inputs on which a rate depends.
  std::vector<InputOp> findUsedInputs() const;

  /// Moves the chosen fixed species from the reactants into the rate, and
  /// drops them from the products.
  void foldIntoRates(llvm::function_ref<bool(SpeciesOp)> isChosen);

  /// Makes each reaction give back what it takes of the chosen fixed species,
  /// so that they stay constant in a format that must integrate them.
  void regenerate(llvm::function_ref<bool(SpeciesOp)> isChosen);

  /// Writes NaN, which marks a rate without a value, as the root of a negative
  /// number. Fortran has no literal for it.
  void spellNaNs();

  /// Says why each value cannot be written as a formula, for those that cannot.
  /// `object` gives the format's own reason against one op, or nothing.
  llvm::DenseMap<mlir::Value, std::string> findObstacles(
      llvm::function_ref<std::string(mlir::Operation *)> object) const;

  /// Reports that the format cannot express a reaction.
  void refuse(size_t reaction, const llvm::Twine &reason);
  /// Refuses a reaction whose reactants cannot be listed one by one.
  bool requireWholeOrders(size_t reaction);
  /// Replaces a rate that the format cannot express with a new input, which is
  /// an error unless the options allow it.
  InputOp leaveToHost(size_t reaction, const llvm::Twine &reason);

  /// Gives species or inputs identifiers that differ from `reserved`, also if
  /// case is ignored.
  void assignNames(llvm::ArrayRef<mlir::Value> values, size_t maxLength,
                   llvm::ArrayRef<llvm::StringRef> reserved);
  /// Gives a species or an input a name, or one more.
  void assignName(mlir::Value value, const llvm::Twine &newName);
  const std::string &getName(mlir::Value value) const {
    return names.at(value);
  }

  /// Warns of something that the user of the export must know, and notes it.
  void warn(const llvm::Twine &message);
  void warnOfLostInitialValues();

  /// Ends the translation. Returns lines for a comment at the head of the
  /// export, or fails if a reaction was refused.
  mlir::FailureOr<std::vector<std::string>> finish();

  std::vector<SpeciesOp> species;
  std::vector<ReactionOp> reactions;

private:
  void simplify();
  void convertUnits(ConcentrationUnit unit);
  mlir::InFlightDiagnostic report(size_t reaction);

  mlir::OwningOpRef<MechanismOp> copy;
  std::string format, name;
  bool allowHostRates;
  std::vector<std::string> labels, notes, renamed, hostRates;
  llvm::DenseMap<mlir::Value, std::string> names;
  /// The columns of a cells file that inputs made here stand for, if any.
  llvm::DenseMap<mlir::Value, std::string> formerColumns;
  size_t refusedCount = 0;
};

/// Names that begin with a letter, hold only letters, digits and underscores,
/// and differ from each other and from `reserved`, also if case is ignored.
std::vector<std::string> makeNames(llvm::ArrayRef<std::string> wishes,
                                   size_t maxLength,
                                   llvm::ArrayRef<llvm::StringRef> reserved);

/// Names what an op reads from the cell, for a message. Empty for other ops.
std::string describeLeaf(mlir::Operation *op);

/// Writes `words` with blanks between them, and `lineBreak` in place of a blank
/// where a line would pass `width` columns.
void writeWrapped(llvm::ArrayRef<std::string> words, size_t width,
                  llvm::StringRef lineBreak, llvm::raw_ostream &os);

/// The reactants, each as often as its whole coefficient says.
llvm::SmallVector<mlir::Value> listReactants(ReactionOp reaction);

} // namespace chem

#endif // CHEM_LIB_EXPORT_FORMATS_TRANSLATION_H
