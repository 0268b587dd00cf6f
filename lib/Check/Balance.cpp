//===- Balance.cpp - The balance of elements in each reaction -------------===//

#include "chem/Check/Balance.h"

#include "Reactions.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"

#include "llvm/ADT/SetOperations.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

#include <cmath>
#include <set>

using namespace mlir;
using namespace chem;

/// KPP's mechanisms may declare atoms of their own, which stay as they are.
static std::string spellElement(StringRef symbol) {
  return findElement(symbol).value_or(symbol).str();
}

static std::string getDeltaName(StringRef element) {
  return "DELTA_" + element.upper();
}

LogicalResult Balance::readComposition(SpeciesOp species) {
  Composition composition;
  auto smiles = species->getAttrOfType<StringAttr>(notes::smiles);
  if (!species.getComposition() && smiles &&
      !isSmilesPlaceholder(smiles.getValue().trim())) {
    std::optional<AtomCounts> counts = countAtoms(
        smiles.getValue().trim(), [&](size_t offset, const Twine &message) {
          emitError(species.getLoc())
              << "at character " << offset + 1 << " of '"
              << smiles.getValue().trim() << "', the SMILES of '"
              << species.getName() << "': " << message;
        });
    if (!counts)
      return failure();
    composition = {*counts, true};
  }
  composition.isComplete |= species.getComposition().has_value();
  for (auto atoms :
       {species.getCompositionAttr(),
        species->getAttrOfType<DictionaryAttr>(notes::partialComposition)})
    for (NamedAttribute atom :
         atoms ? atoms.getValue() : ArrayRef<NamedAttribute>())
      if (auto count = dyn_cast<FloatAttr>(atom.getValue()))
        composition.counts[spellElement(atom.getName())] =
            count.getValueAsDouble();
  if (composition.isComplete || !composition.counts.empty())
    compositions[species] = std::move(composition);
  return success();
}

LogicalResult Balance::chooseElements(ArrayRef<std::string> wanted) {
  Location nowhere = UnknownLoc::get(layout.mechanism.getContext());
  std::set<std::string> present;
  for (auto &[species, composition] : compositions)
    llvm::set_union(present, llvm::make_first_range(composition.counts));
  if (present.empty())
    return emitError(nowhere, "no species has a composition; name an atoms "
                              "file, or namelists with SMILES, with --with");
  for (StringRef symbol : wanted) {
    std::string element = spellElement(symbol);
    if (!findElement(symbol) && !present.contains(element))
      return emitError(nowhere) << "'" << symbol << "' is not an element";
    if (!llvm::is_contained(elements, element))
      elements.push_back(element);
  }
  if (wanted.empty()) {
    // Hill's order: carbon, hydrogen, then the alphabet.
    for (const char *element : {"C", "H"})
      if (present.erase(element))
        elements.emplace_back(element);
    llvm::append_range(elements, present);
  }
  return success();
}

std::optional<Balance> Balance::compute(MechanismOp mechanism,
                                        ArrayRef<std::string> elements) {
  Balance balance(mechanism);
  DenseSet<Value> read;
  for (ReactionOp reaction : balance.layout.reactions)
    read.insert_range(reaction.getReactants());
  for (ConcentrationOp concentration : mechanism.getOps<ConcentrationOp>())
    read.insert(concentration.getSpecies());

  bool isSound = true;
  for (SpeciesOp species : mechanism.getOps<SpeciesOp>()) {
    StringRef name = species.getName();
    if (!read.contains(species) &&
        (species->hasAttr(notes::delta) ||
         (name.consume_front("DELTA_") && findElement(name))))
      balance.deltaSpecies.insert(species);
    else if (species.getKind() != SpeciesKind::Unused)
      isSound &= succeeded(balance.readComposition(species));
  }
  if (!isSound || failed(balance.chooseElements(elements)))
    return std::nullopt;
  return balance;
}

std::optional<double> Balance::getCount(SpeciesOp species,
                                        const std::string &element) const {
  auto composition = compositions.find(species);
  if (composition == compositions.end())
    return std::nullopt;
  const auto &[counts, isComplete] = composition->second;
  if (auto count = counts.find(element); count != counts.end())
    return count->second;
  return isComplete ? std::optional(0.0) : std::nullopt;
}

bool Balance::isLeftOut(SpeciesOp species) const {
  return deltaSpecies.contains(species) ||
         (species.getKind() != SpeciesKind::Variable &&
          !compositions.contains(species));
}

SmallVector<Term> Balance::getTerms(ReactionOp reaction) const {
  SmallVector<Term> terms = reaction.getReactantTerms();
  for (Term term : reaction.getProductTerms())
    terms.push_back({term.species, -term.coefficient});
  llvm::erase_if(terms,
                 [&](Term term) { return isLeftOut(term.getSpeciesOp()); });
  return terms;
}

std::optional<double> Balance::getDelta(ReactionOp reaction,
                                        const std::string &element) const {
  double sum = 0, magnitude = 0;
  for (Term term : getTerms(reaction)) {
    std::optional<double> count = getCount(term.getSpeciesOp(), element);
    if (!count)
      return std::nullopt;
    sum += term.coefficient * *count;
    magnitude += std::abs(term.coefficient * *count);
  }
  if (!std::isnormal(magnitude))
    return sum;
  // Decimal yields do not cancel in binary, so keep 12 digits of the terms.
  double step = std::pow(10, std::floor(std::log10(magnitude)) - 11);
  return parseNumber(formatRounded(std::round(sum / step) * step, 12));
}

std::string Balance::describeImbalance(ReactionOp reaction) const {
  SmallVector<std::string> parts;
  for (const std::string &element : elements)
    if (double delta = getDelta(reaction, element).value_or(0); delta != 0)
      parts.push_back((delta > 0 ? "loses " : "gains ") +
                      formatRounded(std::abs(delta), 12) + " " + element);
  return llvm::join(parts, ", ");
}

/// `3 (HNO3) + 1 (OH) - 0.5*3 (NO3)`: the atoms that each species brings.
std::string Balance::formatSum(ReactionOp reaction,
                               const std::string &element) const {
  std::string sum;
  for (Term term : getTerms(reaction)) {
    double count = *getCount(term.getSpeciesOp(), element);
    if (count == 0)
      continue;
    sum += term.coefficient < 0 ? " - " : sum.empty() ? " " : " + ";
    if (std::abs(term.coefficient) != 1)
      sum += formatRounded(std::abs(term.coefficient), 12) + "*";
    sum += formatRounded(count, 12) + " (" +
           term.getSpeciesOp().getName().str() + ")";
  }
  return sum;
}

void Balance::writeReport(raw_ostream &os) const {
  size_t balanced = 0, unbalanced = 0;
  std::map<std::string, size_t> faults;
  llvm::SetVector<StringRef> allUnknown, allLeftOut;
  for (auto [index, op] : llvm::enumerate(layout.reactions)) {
    ReactionOp reaction = op;
    os << layout.getLabel(index) << ": " << formatEquation(reaction) << '\n';
    SmallVector<StringRef> unchecked;
    bool isUnbalanced = false;
    for (const std::string &element : elements) {
      std::optional<double> delta = getDelta(reaction, element);
      if (!delta) {
        unchecked.push_back(element);
      } else if (*delta != 0) {
        os << "  " << getDeltaName(element) << " ="
           << formatSum(reaction, element) << " = " << formatRounded(*delta, 12)
           << '\n';
        isUnbalanced = true;
        ++faults[element];
      }
    }

    llvm::SetVector<StringRef> unknown, leftOut;
    for (Value value :
         llvm::concat<Value>(reaction.getReactants(), reaction.getProducts())) {
      auto species = value.getDefiningOp<SpeciesOp>();
      if (isLeftOut(species)) {
        if (!deltaSpecies.contains(species))
          leftOut.insert(species.getName());
      } else if (llvm::any_of(unchecked, [&](StringRef element) {
                   return !getCount(species, element.str());
                 })) {
        unknown.insert(species.getName());
      }
    }
    if (unchecked.size() == elements.size())
      os << "  not checked: no composition for ";
    else if (!unchecked.empty())
      os << "  not checked for " << llvm::join(unchecked, ", ")
         << ": no count for ";
    if (!unchecked.empty())
      os << quoteAll(unknown.getArrayRef()) << '\n';
    else if (!isUnbalanced)
      os << "  balanced\n";
    if (isUnbalanced && !leftOut.empty())
      os << "  leaves out " << quoteAll(leftOut.getArrayRef()) << '\n';
    allUnknown.insert_range(unknown);
    allLeftOut.insert_range(leftOut);
    unbalanced += isUnbalanced;
    balanced += !isUnbalanced && unchecked.empty();
  }

  size_t total = layout.reactions.size();
  os << '\n'
     << formatCount(total, "reaction") << ": " << balanced << " balanced, "
     << unbalanced << " unbalanced, " << total - balanced - unbalanced
     << " not checked\n";
  for (const std::string &element : elements)
    os << "  " << element << ": " << faults[element] << " unbalanced\n";
  if (!allUnknown.empty())
    os << "composition not known: " << quoteAll(allUnknown.getArrayRef())
       << '\n';
  if (!allLeftOut.empty())
    os << "fixed or counting, and left out for want of a composition: "
       << quoteAll(allLeftOut.getArrayRef()) << '\n';
}

/// Writes a name, and then `getField` of each element.
static void
writeRow(StringRef name, ArrayRef<std::string> elements, raw_ostream &os,
         function_ref<std::optional<double>(const std::string &)> getField) {
  os << escapeCsv(name);
  for (const std::string &element : elements) {
    std::optional<double> field = getField(element);
    os << ',' << (field ? formatNumber(*field) : "");
  }
  os << '\n';
}

static void writeHeader(StringRef first, ArrayRef<std::string> elements,
                        raw_ostream &os) {
  os << first;
  for (StringRef element : elements)
    os << ',' << escapeCsv(element);
  os << '\n';
}

void Balance::writeAtoms(raw_ostream &os) const {
  writeHeader("species", elements, os);
  for (SpeciesOp species : MechanismOp(layout.mechanism).getOps<SpeciesOp>())
    if (species.getKind() != SpeciesKind::Unused &&
        !deltaSpecies.contains(species))
      writeRow(species.getName(), elements, os,
               [&](const std::string &element) {
                 return getCount(species, element);
               });
}

void Balance::writeDeltas(raw_ostream &os) const {
  writeHeader("label", elements, os);
  for (auto [index, reaction] : llvm::enumerate(layout.reactions))
    writeRow(layout.getLabel(index), elements, os,
             [&](const std::string &element) {
               return getDelta(reaction, element);
             });
}

LogicalResult Balance::appendDeltas() && {
  MechanismOp mechanism = layout.mechanism;
  if (!mechanism.getOps<FactorizationOp>().empty())
    return emitError(
        mechanism.getLoc(),
        "cannot add DELTA species once the Jacobian is factorised");
  llvm::StringMap<SpeciesOp> others;
  for (SpeciesOp species : mechanism.getOps<SpeciesOp>())
    if (!deltaSpecies.contains(species))
      others[species.getName()] = species;

  // Species and reactions may alternate. At the top, every reaction sees them,
  // and hosts still number them after the variable species.
  auto builder = OpBuilder::atBlockBegin(mechanism.getBody());
  llvm::StringMap<SpeciesOp> added;
  for (ReactionOp reaction : layout.reactions) {
    SmallVector<Term> products = reaction.getProductTerms();
    llvm::erase_if(products, [&](Term term) {
      return deltaSpecies.contains(term.getSpeciesOp());
    });
    for (const std::string &element : elements) {
      double delta = getDelta(reaction, element).value_or(0);
      if (delta == 0)
        continue;
      std::string name = getDeltaName(element);
      if (SpeciesOp other = others.lookup(name))
        return emitError(other.getLoc())
               << "cannot append DELTA terms, since '" << name
               << "' takes part in the chemistry";
      SpeciesOp &species = added[name];
      if (!species) {
        species = SpeciesOp::create(builder, reaction.getLoc(), name,
                                    SpeciesKind::Counting);
        species.setCompositionAttr(builder.getDictionaryAttr(
            builder.getNamedAttr(element, builder.getF64FloatAttr(1))));
        species->setAttr(notes::delta, builder.getUnitAttr());
      }
      products.push_back({species, delta});
    }
    reaction.setProductTerms(products);
  }
  for (Operation *species : deltaSpecies)
    species->erase();
  return success();
}
