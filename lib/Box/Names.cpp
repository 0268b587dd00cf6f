//===- Names.cpp - What a scenario's names stand for ----------------------===//

#include "chem/Box/Names.h"

#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/ValueNames.h"
#include "chem/Support/Spelling.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

Names::Names(const Scenario &scenario)
    : scenario(scenario), layout(scenario.mechanism) {
  for (Operation &op : *MechanismOp(scenario.mechanism).getBody()) {
    if (auto declared = dyn_cast<SpeciesOp>(op))
      species[declared.getName()] = declared;
    else if (auto input = dyn_cast<InputOp>(op))
      inputNames[input] = input.getName();
    else if (auto host = dyn_cast<HostCoefficientOp>(op))
      inputNames[host] = "K." + std::to_string(host.getReaction());
    else if (op.getNumResults() == 1)
      for (StringRef name : getNames(op.getResult(0)))
        values[name.str()] = op.getResult(0);
  }
  for (auto &[value, name] : inputNames) {
    // The name with its blanks tells `a b` from `ab`.
    inputs.try_emplace(withoutBlanks(name), value);
    inputs[name] = value;
  }
}

SpeciesOp Names::getSpecies(StringRef name, Location loc) const {
  SpeciesOp found = species.lookup(name);
  if (found && !found.getRule())
    return found;
  if (found) {
    emitError(loc) << "the mechanism sets species '" << name << "' itself";
    return nullptr;
  }
  SmallVector<StringRef> known;
  for (auto op : MechanismOp(scenario.mechanism).getOps<SpeciesOp>())
    known.push_back(op.getName());
  for (const Family &family : scenario.families)
    known.push_back(family.name);
  if (findFamily(name))
    emitError(loc) << "'" << name << "' is a family, but a species is needed";
  else
    emitError(loc) << "species '" << name << "' is not declared"
                   << suggestName(name, known);
  return nullptr;
}

/// Fortran's names are kept in capitals.
Value Names::findValue(StringRef name) const {
  auto found = values.find(name);
  if (found == values.end())
    found = values.find(name.upper());
  return found == values.end() ? nullptr : found->second;
}

std::optional<Family> Names::findFamily(StringRef name) const {
  for (const Family &family : scenario.families)
    if (family.name == name)
      return family;
  Value sum = findSpecies(name) ? nullptr : findValue(name);
  if (!sum)
    return std::nullopt;
  llvm::MapVector<Value, double> weights;
  // Later ops first, so that a part that is added twice is visited once.
  DenseMap<Value, double> parts{{sum, 1}};
  for (Operation *op = sum.getDefiningOp(); op; op = op->getPrevNode()) {
    double count =
        op->getNumResults() == 1 ? parts.lookup(op->getResult(0)) : 0;
    auto read = dyn_cast<ConcentrationOp>(op);
    if (count == 0 || getConstant(op->getResult(0)) == 0)
      continue;
    if (read && !read.getSpeciesOp().getRule())
      weights[read.getSpecies()] += count;
    else if (isa<arith::AddFOp>(op))
      for (Value operand : op->getOperands())
        parts[operand] += count;
    else
      return std::nullopt;
  }
  Family family{name.str()};
  for (auto [member, weight] : llvm::reverse(weights))
    family.members.push_back({member, weight});
  return weights.empty() ? std::nullopt : std::optional(family);
}

std::optional<Family> Names::getFamily(StringRef name, Location loc) const {
  if (std::optional<Family> family = findFamily(name))
    return family;
  if (SpeciesOp found = getSpecies(name, loc))
    return Family{name.str(), {{found}}};
  return std::nullopt;
}

std::optional<Target> Names::getTarget(StringRef name, Location loc) const {
  StringRef rest = name;
  Target::Kind kind = findSpecies(name)             ? Target::Final
                      : rest.consume_front("peak ") ? Target::Peak
                      : rest.consume_front("mean ") ? Target::Mean
                                                    : Target::Final;
  std::optional<Family> family = getFamily(rest.ltrim(), loc);
  return family ? std::optional(Target{kind, *family, name.str()})
                : std::nullopt;
}

Value Names::findInput(StringRef name) const {
  Value exact = inputs.lookup(name);
  return exact ? exact : inputs.lookup(withoutBlanks(name));
}

std::optional<unsigned> Names::getReaction(StringRef name, Location loc) const {
  std::vector<std::string> labels, numbers;
  std::optional<unsigned> found;
  for (unsigned index = 0; index < layout.reactions.size(); ++index) {
    if (labels.emplace_back(layout.getLabel(index)) != name)
      continue;
    found = index;
    numbers.push_back("R" + std::to_string(index + 1));
  }
  if (numbers.size() == 1)
    return found;
  if (unsigned number = 0; !found && name.starts_with("R") &&
                           !name.drop_front().getAsInteger(10, number) &&
                           number >= 1 && number <= labels.size())
    return number - 1;
  if (found)
    emitError(loc) << "several reactions are labelled '" << name
                   << "'; by their numbers they are " << listNames(numbers);
  else
    emitError(loc) << "the mechanism has no reaction '" << name << "'"
                   << suggestName(name, llvm::to_vector_of<StringRef>(labels));
  return std::nullopt;
}

std::optional<Probe> Names::getProbe(StringRef name, Location loc) const {
  Probe probe{.name = name.str()};
  auto [word, rest] = name.split(' ');
  rest = rest.trim();
  if (!rest.empty() && (word == "rate" || word == "coefficient")) {
    std::optional<unsigned> reaction = getReaction(rest, loc);
    probe.kind = word == "rate" ? Probe::Rate : Probe::Coefficient;
    probe.reaction = reaction.value_or(0);
    return reaction ? std::optional(probe) : std::nullopt;
  }
  if (!rest.empty() && word == "reactivity") {
    SpeciesOp reactant = getSpecies(rest, loc);
    if (!reactant)
      return std::nullopt;
    if (llvm::any_of(layout.reactions, [&](ReactionOp reaction) {
          return llvm::is_contained(reaction.getReactants(), Value(reactant));
        }))
      return Probe{Probe::Reactivity, name.str(), reactant, 0, "1/s"};
    emitError(loc) << "no reaction has '" << rest << "' as a reactant";
    return std::nullopt;
  }

  probe.value = findInput(name) ? findInput(name) : findValue(name);
  if (probe.value && layout.isNeeded(probe.value)) {
    if (auto input = probe.value.getDefiningOp<InputOp>())
      probe.unit = input.getUnit().value_or("");
    return probe;
  }
  SmallVector<StringRef> known(inputNames.values());
  llvm::append_range(known, llvm::make_first_range(values));
  llvm::erase(known, name);
  emitError(loc) << "no rate uses an input or a value '" << name << "'"
                 << (isFamily(name) ? "; a concentration goes under 'species'"
                                    : suggestName(name, known));
  return std::nullopt;
}
