//===- MechanismBuilder.cpp - How every reader builds IR ------------------===//

#include "MechanismBuilder.h"

#include "chem/Dialect/ValueNames.h"
#include "mlir/IR/Verifier.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

MechanismBuilder::MechanismBuilder(Sources &sources, StringRef name,
                                   ConcentrationUnit unit, Place place)
    : sources(sources), ops(sources.getLoc(place), &sources.getContext()),
      module(ModuleOp::create(ops.getLoc())) {
  ops.setInsertionPointToEnd(module->getBody());
  mechanism = MechanismOp::create(ops, name.empty() ? "mechanism" : name, unit);
  ops.setInsertionPointToEnd(mechanism.getBody());
}

SpeciesOp MechanismBuilder::addSpecies(StringRef name, SpeciesKind kind,
                                       Value rule) {
  return SpeciesOp::create(ops, name, kind, rule);
}

ReactionOp MechanismBuilder::addReaction(StringRef label,
                                         ArrayRef<Term> reactants,
                                         ArrayRef<Term> products, Value rate,
                                         bool photolysis) {
  ++reactionCount;
  if (std::optional<double> constant = getConstant(rate);
      constant && !std::isfinite(*constant)) {
    hasBadRate = true;
    emitError(ops.getLoc())
        << "the rate of this reaction is "
        << (std::isnan(*constant) ? "not a number" : "infinite");
  }
  return ReactionOp::create(ops, label, reactants, products, rate, photolysis);
}

Real MechanismBuilder::get(Quantity quantity) {
  Value &value = quantities[quantity];
  if (!value)
    value = EnvironmentOp::create(ops, quantity);
  return real(value);
}

Real MechanismBuilder::getConcentration(Value species) {
  return real(ConcentrationOp::create(ops, species));
}

Real MechanismBuilder::getInput(StringRef name, std::optional<InputRole> role,
                                StringRef unit) {
  Value &value = inputs[name];
  if (!value)
    value = InputOp::create(
        ops, name, role ? InputRoleAttr::get(ops.getContext(), *role) : nullptr,
        unit.empty() ? nullptr : ops.getStringAttr(unit));
  return real(value);
}

Real MechanismBuilder::getHostCoefficient(StringRef code) {
  return real(HostCoefficientOp::create(ops, reactionCount + 1,
                                        ops.getStringAttr(code)));
}

Real MechanismBuilder::arrhenius(Real temperature, Real a, Real b, Real c,
                                 Real t0) {
  auto getFinite = [](Real x) {
    std::optional<double> constant = getConstant(x);
    return constant && std::isfinite(*constant) ? constant : std::nullopt;
  };
  std::optional<double> scale = getFinite(a), exponent = getFinite(b),
                        barrier = getFinite(c), reference = getFinite(t0);
  if (!exponent || !barrier || !reference || *reference <= 0)
    return a * power(temperature / t0, b) * exponential(c / temperature);
  Real law = real(ops.createOrFold<ArrheniusOp>(
      temperature, scale.value_or(1), *exponent, *barrier, *reference));
  return scale ? law : a * law;
}

Real MechanismBuilder::falloff(Real low, Real high, Real broadening,
                               Real width) {
  return low.apply<FalloffOp>(high, broadening, width);
}

Real MechanismBuilder::branched(Real total, Real weight, Real otherWeight) {
  return total.apply<BranchedOp>(weight, otherWeight);
}

Real MechanismBuilder::table(Interpolation kind, Real argument,
                             ArrayRef<double> points, ArrayRef<double> values) {
  return real(TableOp::create(ops, kind, argument, points, values));
}

void MechanismBuilder::name(Value value, StringRef name) {
  if (!isa<InputOp, EnvironmentOp, HostCoefficientOp>(value.getDefiningOp()))
    nameValue(value, name);
}

OwningOpRef<ModuleOp> MechanismBuilder::finish(const Vocabulary &vocabulary) {
  if (sources.hasErrors() || hasBadRate)
    return nullptr;
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(*mechanism.getBody())))
    if (isOpTriviallyDead(&op) || (isa<InputOp>(op) && op.use_empty()))
      op.erase();
  noteMisspellings(mechanism, vocabulary);
  if (failed(verify(*module)))
    return nullptr;
  return std::move(module);
}
