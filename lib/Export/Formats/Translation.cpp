//===- Translation.cpp - What the writers of formats share ----------------===//

#include "Translation.h"

#include "chem/Analysis/Layout.h"
#include "chem/Dialect/Units.h"
#include "chem/Export/Interfaces.h"
#include "chem/Support/Numbers.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/StringExtras.h"

#include <cmath>

using namespace mlir;
using namespace chem;

/// Beyond this many refused reactions, only their number is reported.
constexpr size_t maxErrors = 10;

std::vector<std::string> chem::makeNames(ArrayRef<std::string> wishes,
                                         size_t maxLength,
                                         ArrayRef<StringRef> reserved) {
  std::vector<std::string> all(reserved.begin(), reserved.end());
  for (const std::string &wish : wishes)
    all.push_back(llvm::isAlpha(wish[0]) ? wish : "X" + wish);
  all = makeIdentifiers(all, maxLength);
  all.erase(all.begin(), all.begin() + reserved.size());
  return all;
}

std::string chem::describeLeaf(Operation *op) {
  if (auto input = dyn_cast<InputOp>(op))
    return ("the input '" + input.getName() + "'").str();
  if (auto concentration = dyn_cast<ConcentrationOp>(op))
    return ("the concentration of '" + concentration.getSpeciesOp().getName() +
            "'")
        .str();
  if (auto environment = dyn_cast<EnvironmentOp>(op))
    return environment.getQuantity() == Quantity::Zenith
               ? "the zenith angle"
               : ("the " + stringifyQuantity(environment.getQuantity())).str();
  return "";
}

void chem::writeWrapped(ArrayRef<std::string> words, size_t width,
                        StringRef lineBreak, raw_ostream &os) {
  size_t column = 0;
  for (const std::string &word : words) {
    if (column && column + 1 + word.size() > width) {
      os << lineBreak;
      column = lineBreak.rsplit('\n').second.size();
    } else if (column) {
      os << ' ';
      ++column;
    }
    os << word;
    column += word.size();
  }
  os << '\n';
}

SmallVector<Value> chem::listReactants(ReactionOp reaction) {
  SmallVector<Value> reactants;
  for (Term term : reaction.getReactantTerms())
    reactants.append(size_t(term.coefficient), term.species);
  return reactants;
}

//===----------------------------------------------------------------------===//
// Rewriting the copy
//===----------------------------------------------------------------------===//

Translation::Translation(MechanismOp source, StringRef format,
                         ConcentrationUnit unit, const FormatOptions &options)
    : copy(source.clone()), format(format),
      allowHostRates(options.allowHostRates) {
  name = makeNames(source.getSymName().str(), /*maxLength=*/32, {}).front();
  Layout layout(*copy);
  reactions = layout.reactions;
  for (size_t index = 0; index < reactions.size(); ++index)
    labels.push_back(layout.getLabel(index));
  llvm::append_range(species, copy->getOps<SpeciesOp>());
  notes.push_back((name + ", written by Chem. Concentrations are in " +
                   stringifyConcentrationUnit(unit) + ", time in seconds.")
                      .str());
  simplify();
  if (unit != source.getUnit())
    convertUnits(unit);
}

void Translation::simplify() {
  for (Operation &op : llvm::make_early_inc_range(*copy->getBody())) {
    Value replacement;
    if (auto auxiliary = dyn_cast<AuxiliaryOp>(op)) {
      replacement = auxiliary.getValue();
    } else if (auto concentration = dyn_cast<ConcentrationOp>(op)) {
      replacement = concentration.getSpeciesOp().getRule();
    } else if (auto host = dyn_cast<HostCoefficientOp>(op)) {
      std::string number = std::to_string(host.getReaction());
      OpBuilder builder(host);
      replacement = InputOp::create(builder, op.getLoc(), builder.getF64Type(),
                                    "K_" + number, nullptr, nullptr);
      formerColumns[replacement] = "K." + number;
      if (std::optional<StringRef> code = host.getCode())
        notes.push_back(
            ("K." + number + " was the host's code " + *code).str());
    }
    if (replacement)
      op.getResult(0).replaceAllUsesWith(replacement);
    if (replacement || isa<FactorizationOp>(op))
      op.erase();
  }
}

void Translation::convertUnits(ConcentrationUnit unit) {
  ConcentrationUnit old = copy->getUnit();
  notes.push_back(("The source's concentrations were in " +
                   stringifyConcentrationUnit(old) +
                   "; inputs keep the source's units.")
                      .str());
  auto ops = llvm::to_vector(llvm::make_pointer_range(*copy->getBody()));
  auto builder =
      ImplicitLocOpBuilder::atBlockBegin(copy->getLoc(), copy->getBody());
  Real air(builder, EnvironmentOp::create(builder, Quantity::Air));
  Value oldAir = air * (getGasConstant(unit) / getGasConstant(old));
  // One of the old unit in the new.
  Real scale =
      old == ConcentrationUnit::Ppm
          ? 1e-6 * air
          : air.like(getOneMoleculePerCm3(unit) / getOneMoleculePerCm3(old));
  std::optional<double> constantScale = getConstant(scale);

  for (Operation *op : ops) {
    builder.setInsertionPoint(op);
    if (auto environment = dyn_cast<EnvironmentOp>(op)) {
      if (environment.getQuantity() == Quantity::Air)
        environment.replaceAllUsesWith(oldAir);
    } else if (auto concentration = dyn_cast<ConcentrationOp>(op)) {
      Value converted = builder.clone(*op)->getResult(0);
      concentration.replaceAllUsesWith(Value(air.like(converted) / scale));
    } else if (auto declared = dyn_cast<SpeciesOp>(op)) {
      if (Value rule = declared.getRule())
        declared.getRuleMutable().assign(air.like(rule) * scale);
      if (declared.getInitial() && constantScale)
        declared.setInitial(
            APFloat(declared.getInitial()->convertToDouble() * *constantScale));
    } else if (auto reaction = dyn_cast<ReactionOp>(op)) {
      double exponent = 1 - llvm::sum_of(reaction.getOrders());
      if (exponent != 0)
        reaction.getRateMutable().assign(
            air.like(reaction.getRate()) *
            (constantScale ? air.like(std::pow(*constantScale, exponent))
                           : power(scale, exponent)));
    }
  }
  // A mixing ratio is no concentration until the air is known.
  if (!constantScale) {
    warnOfLostInitialValues();
    for (SpeciesOp declared : species)
      declared.removeInitialAttr();
  }
  copy->setUnit(unit);
}

static void dropProducts(ReactionOp reaction,
                         function_ref<bool(Term)> isDropped) {
  SmallVector<Term> products = reaction.getProductTerms();
  llvm::erase_if(products, isDropped);
  reaction.setProductTerms(products);
}

void Translation::foldIntoRates(function_ref<bool(SpeciesOp)> isChosen) {
  auto isFolded = [&](Term term) { return isChosen(term.getSpeciesOp()); };
  for (ReactionOp reaction : reactions) {
    moveReactantsIntoRate(reaction, isFolded);
    dropProducts(reaction, isFolded);
  }
  llvm::erase_if(species, isChosen);
  simplify();
}

void Translation::regenerate(function_ref<bool(SpeciesOp)> isChosen) {
  auto isHeld = [&](Term term) { return isChosen(term.getSpeciesOp()); };
  for (ReactionOp reaction : reactions) {
    dropProducts(reaction, isHeld);
    SmallVector<Term> products = reaction.getProductTerms();
    llvm::copy_if(reaction.getReactantTerms(), std::back_inserter(products),
                  isHeld);
    reaction.setProductTerms(products);
  }
}

std::vector<Value> Translation::getRates() const {
  std::vector<Value> rates;
  for (ReactionOp reaction : reactions)
    rates.push_back(reaction.getRate());
  return rates;
}

std::vector<InputOp> Translation::findUsedInputs() const {
  for (ReactionOp reaction : reactions)
    reaction.getStatedMutable().clear();
  Layout layout(*copy);
  llvm::erase_if(layout.inputs,
                 [&](InputOp input) { return !layout.isNeeded(input); });
  return layout.inputs;
}

//===----------------------------------------------------------------------===//
// What a format cannot express
//===----------------------------------------------------------------------===//

void Translation::spellNaNs() {
  for (Operation &op : llvm::make_early_inc_range(*getMechanism().getBody())) {
    if (op.getNumResults() != 1 ||
        !std::isnan(getConstant(op.getResult(0)).value_or(0)))
      continue;
    ImplicitLocOpBuilder builder(op.getLoc(), &op);
    Real temperature(builder,
                     EnvironmentOp::create(builder, Quantity::Temperature));
    op.getResult(0).replaceAllUsesWith(squareRoot(-temperature));
    op.erase();
  }
}

DenseMap<Value, std::string> Translation::findObstacles(
    function_ref<std::string(Operation *)> object) const {
  DenseMap<Value, std::string> obstacles;
  for (Operation &op : *getMechanism().getBody()) {
    if (op.getNumResults() != 1 || isa<SpeciesOp>(op))
      continue;
    std::string reason;
    for (Value operand : op.getOperands())
      if (reason.empty())
        reason = obstacles.lookup(operand);
    if (reason.empty())
      reason = object(&op);
    if (!std::isfinite(getConstant(op.getResult(0)).value_or(0)))
      reason = "it holds a number that is not finite";
    if (auto concentration = dyn_cast<ConcentrationOp>(op);
        concentration && concentration.getHeld() &&
        concentration.getSpeciesOp().isIntegrated())
      reason = "it holds " + describeLeaf(&op) + " over a step";
    if (!reason.empty())
      obstacles[op.getResult(0)] = reason;
  }
  return obstacles;
}

InFlightDiagnostic Translation::report(size_t reaction) {
  InFlightDiagnostic error = emitError(reactions[reaction].getLoc());
  error << format << " cannot express ";
  if (++refusedCount > maxErrors)
    error.abandon();
  return error;
}

void Translation::refuse(size_t reaction, const Twine &reason) {
  report(reaction) << "reaction '" << labels[reaction] << "': " << reason.str();
}

bool Translation::requireWholeOrders(size_t reaction) {
  for (Term term : reactions[reaction].getReactantTerms()) {
    if (isSmallWholeNumber(term.coefficient))
      continue;
    refuse(reaction, "its order in '" + term.getSpeciesOp().getName() +
                         "' is " + formatNumber(term.coefficient));
    return false;
  }
  return true;
}

InputOp Translation::leaveToHost(size_t reaction, const Twine &reason) {
  if (!allowHostRates)
    report(reaction) << "the rate of reaction '" << labels[reaction]
                     << "': " << reason.str()
                     << "; --host-rates leaves it to the host";
  ReactionOp op = reactions[reaction];
  OpBuilder builder(op);
  auto input =
      InputOp::create(builder, op.getLoc(), builder.getF64Type(),
                      "RATE_" + std::to_string(reaction + 1), nullptr, nullptr);
  op.getRateMutable().assign(input);
  formerColumns[input] = "the rate of reaction " + std::to_string(reaction + 1);
  hostRates.push_back(labels[reaction]);
  return input;
}

//===----------------------------------------------------------------------===//
// Names and notes
//===----------------------------------------------------------------------===//

static StringRef getOwnName(Value value) {
  if (auto species = value.getDefiningOp<SpeciesOp>())
    return species.getName();
  return value.getDefiningOp<InputOp>().getName();
}

void Translation::assignNames(ArrayRef<Value> values, size_t maxLength,
                              ArrayRef<StringRef> reserved) {
  std::vector<std::string> wishes;
  for (Value value : values)
    wishes.push_back(getOwnName(value).str());
  for (auto [value, newName] :
       llvm::zip(values, makeNames(wishes, maxLength, reserved)))
    assignName(value, newName);
}

void Translation::assignName(Value value, const Twine &newName) {
  names[value] = newName.str();
  std::string group = value.getDefiningOp<SpeciesOp>() ? "CONC." : "INPUT.";
  std::string former = formerColumns.lookup(value);
  if (former.empty())
    former = group + getOwnName(value).str();
  if (std::string column = group + names[value]; column != former)
    renamed.push_back(column + " stands for " + former);
}

void Translation::warn(const Twine &message) {
  emitWarning(UnknownLoc::get(copy->getContext()), message);
  notes.push_back("Note: " + message.str());
}

void Translation::warnOfLostInitialValues() {
  if (llvm::any_of(species, [](SpeciesOp op) {
        return op.getInitial() && !op.getInitial()->isZero();
      }))
    warn("the initial values are left out; the host must give them");
}

FailureOr<std::vector<std::string>> Translation::finish() {
  Location nowhere = UnknownLoc::get(copy->getContext());
  if (refusedCount > maxErrors)
    emitError(nowhere) << format << " cannot express "
                       << refusedCount - maxErrors << " more";
  if (refusedCount)
    return failure();
  if (!hostRates.empty())
    warn("rates left to the host: " + Twine(hostRates.size()) +
         ", the first in reaction '" + hostRates.front() + "'");
  if (!renamed.empty())
    emitWarning(nowhere) << "names that are new in the export, and listed at "
                            "its head: "
                         << renamed.size() << " (" << renamed.front()
                         << (renamed.size() > 1 ? ", ...)" : ")");
  llvm::append_range(notes, renamed);
  // A line break would end the comment.
  for (std::string &note : notes)
    std::ranges::replace_if(note, [](unsigned char c) { return c < ' '; }, ' ');
  return notes;
}
