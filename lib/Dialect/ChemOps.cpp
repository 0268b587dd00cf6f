//===- ChemOps.cpp - Builders, accessors and folds ------------------------===//

#include "chem/Dialect/ChemOps.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

#include <cmath>
#include <limits>

using namespace mlir;
using namespace chem;

MechanismOp chem::getOnlyMechanism(ModuleOp module) {
  auto mechanisms = llvm::to_vector(module.getOps<MechanismOp>());
  if (mechanisms.size() == 1)
    return mechanisms.front();
  emitError(module.getLoc())
      << "expected one 'chem.mechanism', but found " << mechanisms.size();
  return {};
}

DenseSet<Value> chem::findDependents(Block &block,
                                     function_ref<bool(Operation *)> isSource) {
  DenseSet<Value> found;
  for (Operation &op : block)
    if (isSource(&op) || llvm::any_of(op.getOperands(), [&](Value value) {
          return found.contains(value);
        }))
      found.insert_range(op.getResults());
  return found;
}

DenseSet<Value> chem::findChangingValues(MechanismOp mechanism) {
  return findDependents(*mechanism.getBody(), [](Operation *op) {
    auto concentration = dyn_cast<ConcentrationOp>(op);
    return concentration && concentration.followsState();
  });
}

void MechanismOp::build(OpBuilder &builder, OperationState &state,
                        StringRef name, ConcentrationUnit unit) {
  build(builder, state, name, formatVersion, unit);
  state.regions.front()->emplaceBlock();
}

//===----------------------------------------------------------------------===//
// Species and inputs
//===----------------------------------------------------------------------===//

std::string chem::getValueName(StringRef name) {
  std::string result;
  for (char c : name)
    result += llvm::isAlnum(c) ? c : '_';
  return StringRef(result).trim('_').str();
}

SpeciesOp Term::getSpeciesOp() const {
  return species.getDefiningOp<SpeciesOp>();
}

void SpeciesOp::build(OpBuilder &builder, OperationState &state, StringRef name,
                      SpeciesKind kind, Value rule) {
  build(builder, state, name, kind, rule, /*initial=*/{}, /*composition=*/{},
        /*molar_mass=*/{});
}

void SpeciesOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), getValueName(getName()));
}

void InputOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), getValueName(getName()));
}

void EnvironmentOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), stringifyQuantity(getQuantity()));
}

void AuxiliaryOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "auxiliary");
}

SpeciesOp ConcentrationOp::getSpeciesOp() {
  return getSpecies().getDefiningOp<SpeciesOp>();
}

bool ConcentrationOp::followsState() {
  return !getHeld() && getSpeciesOp().isIntegrated();
}

OpFoldResult ConcentrationOp::fold(FoldAdaptor) {
  if (Value rule = getSpeciesOp().getRule())
    return rule;
  return {};
}

//===----------------------------------------------------------------------===//
// Reactions
//===----------------------------------------------------------------------===//

static SmallVector<Term> zipTerms(ValueRange species,
                                  ArrayRef<double> coefficients) {
  SmallVector<Term> terms;
  for (auto [value, coefficient] : llvm::zip_equal(species, coefficients))
    terms.push_back({value, coefficient});
  return terms;
}

static SmallVector<Value> getSpeciesOf(ArrayRef<Term> terms) {
  return llvm::map_to_vector(terms, [](Term term) { return term.species; });
}

static SmallVector<double> getCoefficientsOf(ArrayRef<Term> terms) {
  return llvm::map_to_vector(terms, [](Term term) { return term.coefficient; });
}

void ReactionOp::build(OpBuilder &builder, OperationState &state,
                       StringRef label, ArrayRef<Term> reactants,
                       ArrayRef<Term> products, Value rate, bool photolysis) {
  build(builder, state,
        label.empty() ? StringAttr() : builder.getStringAttr(label),
        getSpeciesOf(reactants), getCoefficientsOf(reactants), photolysis,
        getSpeciesOf(products), getCoefficientsOf(products), rate,
        /*stated=*/Value());
}

SmallVector<Term> ReactionOp::getReactantTerms() {
  return zipTerms(getReactants(), getOrders());
}

SmallVector<Term> ReactionOp::getProductTerms() {
  return zipTerms(getProducts(), getYields());
}

void ReactionOp::setReactantTerms(ArrayRef<Term> terms) {
  getReactantsMutable().assign(getSpeciesOf(terms));
  setOrders(getCoefficientsOf(terms));
}

void ReactionOp::setProductTerms(ArrayRef<Term> terms) {
  getProductsMutable().assign(getSpeciesOf(terms));
  setYields(getCoefficientsOf(terms));
}

SmallVector<Term> ReactionOp::getNetChanges() {
  struct Sum {
    double net = 0, magnitude = 0;
  };
  llvm::SmallMapVector<Value, Sum, 8> sums;
  auto add = [&](ArrayRef<Term> terms, double sign) {
    for (Term term : terms) {
      if (!term.getSpeciesOp().isIntegrated())
        continue;
      sums[term.species].net += sign * term.coefficient;
      sums[term.species].magnitude += std::abs(term.coefficient);
    }
  };
  add(getReactantTerms(), -1);
  add(getProductTerms(), 1);

  // `A -> 0.7 A + 0.3 A` changes nothing, though its doubles do not cancel.
  constexpr double rounding = std::numeric_limits<double>::epsilon();
  SmallVector<Term> changes;
  for (auto [species, sum] : sums)
    if (std::abs(sum.net) > rounding * sum.magnitude)
      changes.push_back({species, sum.net});
  return changes;
}
