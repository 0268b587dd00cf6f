//===- Verifiers.cpp - What makes a mechanism well formed -----------------===//

#include "Verifiers.h"

#include "Syntax.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Support/Numbers.h"

#include "llvm/ADT/StringMap.h"

#include <cmath>

using namespace mlir;
using namespace chem;

LogicalResult chem::verifyNumber(Operation *op, const Twine &what, double value,
                                 Sign sign) {
  StringRef required;
  if (!std::isfinite(value))
    required = "finite";
  else if (sign == Sign::Positive && value <= 0)
    required = "positive";
  else
    return success();
  return emitError(op->getLoc()) << what << " must be " << required
                                 << ", but is " << formatNumber(value);
}

/// Names end up in C strings, comments and CSV headers.
static LogicalResult verifyName(Operation *op, StringRef name) {
  if (name.empty())
    return op->emitOpError("needs a name");
  if (llvm::any_of(name, [](unsigned char c) { return c < ' '; }))
    return op->emitOpError("has a control character in its name");
  return success();
}

//===----------------------------------------------------------------------===//
// Mechanism
//===----------------------------------------------------------------------===//

template <typename Op>
static LogicalResult verifyUniqueNames(MechanismOp mechanism, StringRef what) {
  llvm::StringMap<Op> seen;
  for (Op op : mechanism.getOps<Op>()) {
    auto [first, isNew] = seen.try_emplace(op.getName(), op);
    if (isNew)
      continue;
    InFlightDiagnostic error = emitError(op.getLoc())
                               << what << " '" << op.getName()
                               << "' is declared twice";
    error.attachNote(first->second.getLoc()) << "first declared here";
    return error;
  }
  return success();
}

static LogicalResult verifyHostCoefficients(MechanismOp mechanism) {
  size_t reactionCount = llvm::range_size(mechanism.getOps<ReactionOp>());
  DenseSet<unsigned> seen;
  for (auto op : mechanism.getOps<HostCoefficientOp>()) {
    if (op.getReaction() > reactionCount)
      return op.emitOpError() << "names reaction " << op.getReaction()
                              << ", but there are " << reactionCount;
    if (!seen.insert(op.getReaction()).second)
      return op.emitOpError() << "repeats reaction " << op.getReaction();
  }
  return success();
}

/// A rule is evaluated once for a step, so it cannot follow the state.
static LogicalResult verifyRulesAreConstant(MechanismOp mechanism) {
  DenseSet<Value> changing = findChangingValues(mechanism);
  for (auto species : mechanism.getOps<SpeciesOp>())
    if (changing.contains(species))
      return emitError(species.getLoc())
             << "fixed species '" << species.getName()
             << "' depends on a variable one";
  return success();
}

LogicalResult MechanismOp::verify() {
  if (failed(syntax::checkVersion(getVersionAttr().getInt(),
                                  [&] { return emitOpError(); })))
    return failure();
  auto isScalar = [](Type type) { return type.isF64() || type.isInteger(1); };
  for (Operation &op : *getBody())
    if (!op.hasTrait<OpTrait::HasParent<MechanismOp>::Impl>() &&
        !(isArithmetic(&op) && llvm::all_of(op.getResultTypes(), isScalar)))
      return op.emitOpError("cannot stand in a mechanism");
  return success();
}

LogicalResult MechanismOp::verifyRegions() {
  auto factorizations = llvm::to_vector(getOps<FactorizationOp>());
  if (factorizations.size() > 1)
    return factorizations[1].emitOpError("is the mechanism's second");
  return success(succeeded(verifyUniqueNames<SpeciesOp>(*this, "species")) &&
                 succeeded(verifyUniqueNames<InputOp>(*this, "input")) &&
                 succeeded(verifyHostCoefficients(*this)) &&
                 succeeded(verifyRulesAreConstant(*this)) &&
                 succeeded(verifyNotes(*this)));
}

//===----------------------------------------------------------------------===//
// Species and reactions
//===----------------------------------------------------------------------===//

LogicalResult SpeciesOp::verify() {
  if (failed(verifyName(*this, getName())))
    return failure();
  std::string ofName = (" of '" + getName() + "'").str();
  if (getRule() && getKind() != SpeciesKind::Fixed)
    return mlir::emitError(getLoc())
           << "species '" << getName() << "' has a value, so it must be fixed";
  if (FloatAttr initial = getInitialAttr())
    if (failed(verifyNumber(*this, "the initial value" + ofName,
                            initial.getValueAsDouble())))
      return failure();
  if (FloatAttr mass = getMolarMassAttr())
    if (failed(verifyNumber(*this, "the molar mass" + ofName,
                            mass.getValueAsDouble(), Sign::Positive)))
      return failure();
  if (!getComposition())
    return success();
  for (NamedAttribute atom : getCompositionAttr()) {
    std::string what = "the count of " + atom.getName().str() + ofName;
    auto count = dyn_cast<FloatAttr>(atom.getValue());
    if (!count || !count.getType().isF64())
      return mlir::emitError(getLoc()) << what << " must be an f64";
    if (failed(verifyNumber(*this, what, count.getValueAsDouble())))
      return failure();
  }
  return success();
}

LogicalResult InputOp::verify() { return verifyName(*this, getName()); }

/// Checks that `user` may name the species; `isRead` if it takes its value.
static LogicalResult verifyUse(Operation *user, Value value, bool isRead) {
  auto species = value.getDefiningOp<SpeciesOp>();
  if (!species)
    return user->emitOpError("needs species that 'chem.species' declares");
  if (species.getKind() == SpeciesKind::Unused)
    return emitError(user->getLoc())
           << "species '" << species.getName() << "' is declared unused";
  if (isRead && species.getKind() == SpeciesKind::Counting)
    return emitError(user->getLoc())
           << "counting species '" << species.getName()
           << "' cannot affect a rate";
  return success();
}

LogicalResult ConcentrationOp::verify() {
  return verifyUse(*this, getSpecies(), /*isRead=*/true);
}

LogicalResult ReactionOp::verify() {
  if (getLabel() && failed(verifyName(*this, *getLabel())))
    return failure();
  if (getReactants().size() != getOrders().size() ||
      getProducts().size() != getYields().size())
    return emitOpError("needs one coefficient for each species");
  for (Term term : getReactantTerms())
    if (failed(verifyUse(*this, term.species, /*isRead=*/true)) ||
        failed(verifyNumber(*this,
                            "the coefficient of reactant '" +
                                term.getSpeciesOp().getName() + "'",
                            term.coefficient, Sign::Positive)))
      return failure();
  for (Term term : getProductTerms())
    if (failed(verifyUse(*this, term.species, /*isRead=*/false)) ||
        failed(verifyNumber(
            *this, "the yield of '" + term.getSpeciesOp().getName() + "'",
            term.coefficient)))
      return failure();
  return success();
}

//===----------------------------------------------------------------------===//
// Factorisation
//===----------------------------------------------------------------------===//

LogicalResult FactorizationOp::verifyRegions() {
  DenseSet<Value> pivots;
  for (Operation &op : *getBody()) {
    auto row = dyn_cast<RowOp>(op);
    if (!row)
      return op.emitOpError("cannot stand in a factorisation");
    auto species = row.getPivot().getDefiningOp<SpeciesOp>();
    if (species ? !species.isIntegrated()
                : !row.getPivot().getDefiningOp<AuxiliaryOp>())
      return row.emitOpError("needs an integrated species or an auxiliary");
    if (!pivots.insert(row.getPivot()).second)
      return row.emitOpError("repeats an earlier row");
  }
  for (RowOp row : getOps<RowOp>()) {
    llvm::SmallDenseSet<Value, 16> columns;
    for (Value column : row.getOperands()) {
      if (!pivots.contains(column))
        return row.emitOpError("has a column that has no row");
      if (!columns.insert(column).second)
        return row.emitOpError("repeats a column");
    }
  }
  return success();
}
