//===- Misspellings.cpp - Inputs that are slips of the pen ----------------===//
//
// Names in chemistry are dense. KMT01 and KMT02, jNO2 and jN2O, or HCHO_R and
// HCHO_M are all meant, so nearness alone proves nothing: it counts which kind
// of edit lies between two names.
//
//===----------------------------------------------------------------------===//

#include "Misspellings.h"

#include "../Interpreter/Program.h"
#include "chem/Dialect/Notes.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;
using namespace chem::import;

namespace {
/// From the likeliest slip to the least likely.
enum class Edit {
  /// In case, or between 0 and O or 1 and l.
  LookAlike,
  /// Two letters are swapped.
  Swap,
  /// A letter is added or dropped within a word.
  Gap,
  /// A letter within a word is another.
  Letter,
  /// The last letter of a word, which often tells variants apart.
  Ending,
  Digit,
  None
};

/// Names with their counts, in which those one edit away are found at once.
class Dictionary {
public:
  void add(StringRef name, unsigned count = 1);
  unsigned count(StringRef name) const { return counts.lookup(name); }
  /// The nearest other name that `accepts` takes, or nothing.
  StringRef findNearest(StringRef name,
                        function_ref<bool(StringRef, Edit)> accepts) const;

private:
  llvm::StringMap<unsigned> counts;
  llvm::StringMap<SmallVector<StringRef, 1>> byVariant;
};

class Proofreader {
public:
  Proofreader(MechanismOp mechanism, const Vocabulary &vocabulary);
  /// What was probably meant by an input's name, or nothing.
  std::string correct(StringRef name) const;

private:
  std::string getKey(StringRef name) const {
    return vocabulary.ignoresCase ? name.upper() : name.str();
  }
  bool isSpecies(StringRef word) const;
  std::string correctName(StringRef name, bool isFunction) const;
  std::string correctWord(StringRef word) const;

  const Vocabulary &vocabulary;
  llvm::StringSet<> known;
  Dictionary variables, functions, species, inputs, words;
};
} // namespace

static std::string getShape(StringRef name) {
  std::string shape = name.upper();
  llvm::replace(shape, '0', 'O');
  llvm::replace(shape, '1', 'L');
  return shape;
}

static Edit classify(StringRef first, StringRef second) {
  if (getShape(first) == getShape(second))
    return Edit::LookAlike;
  std::string shorter = first.upper(), longer = second.upper();
  if (shorter.size() > longer.size())
    std::swap(shorter, longer);
  size_t at = llvm::mismatch(shorter, longer).first - shorter.begin();
  StringRef x = StringRef(shorter).substr(at), y = StringRef(longer).substr(at);
  if (x.size() == y.size() && x.size() >= 2 && x[0] == y[1] && x[1] == y[0] &&
      x.substr(2) == y.substr(2))
    return llvm::isDigit(x[0]) || llvm::isDigit(x[1]) ? Edit::Digit
                                                      : Edit::Swap;
  bool isGap = x == y.substr(1);
  if (!isGap && (x.size() != y.size() || x.substr(1) != y.substr(1)))
    return Edit::None;
  if (llvm::isDigit(y[0]) || (!isGap && llvm::isDigit(x[0])))
    return Edit::Digit;
  if (y.size() == 1 || !llvm::isAlnum(y[1]))
    return Edit::Ending;
  return isGap ? Edit::Gap : Edit::Letter;
}

/// The shape, and the shape without each of its characters. Two names that are
/// one edit apart have one of these in common.
static SmallVector<std::string> getVariants(StringRef name) {
  constexpr size_t maxLength = 80;
  SmallVector<std::string> variants{getShape(name)};
  for (size_t at = 0; at < name.size() && name.size() <= maxLength; ++at)
    variants.push_back(std::string(variants.front()).erase(at, 1));
  return variants;
}

void Dictionary::add(StringRef name, unsigned count) {
  // Bounds the work that a file of names that are all alike can make.
  constexpr size_t maxNeighbours = 64;
  auto [entry, isNew] = counts.try_emplace(name, 0);
  entry->second += count;
  if (!isNew)
    return;
  for (const std::string &variant : getVariants(name))
    if (auto &names = byVariant[variant]; names.size() < maxNeighbours)
      names.push_back(entry->first());
}

StringRef
Dictionary::findNearest(StringRef name,
                        function_ref<bool(StringRef, Edit)> accepts) const {
  std::pair<Edit, StringRef> best{Edit::None, ""};
  for (const std::string &variant : getVariants(name))
    for (StringRef other : byVariant.lookup(variant))
      if (Edit edit = classify(name, other);
          other != name && edit < best.first && accepts(other, edit))
        best = {edit, other};
  return best.second;
}

/// `j` and `Pj_no2` of `j(Pj_no2)`; the name itself if it is no element.
static SmallVector<StringRef> splitElement(StringRef name) {
  SmallVector<StringRef> parts;
  llvm::SplitString(name, parts, "(,)");
  for (StringRef &part : parts)
    part = withoutModule(part);
  return parts;
}

/// `NO2` and `IUPAC10` of `NO2_IUPAC10`.
static SmallVector<StringRef> splitWords(StringRef name) {
  SmallVector<StringRef> words;
  llvm::SplitString(name, words, "_.- ");
  return words;
}

/// A letter more or less in such as `IC3H7NO3` makes another compound.
static bool isFormula(StringRef word) {
  return llvm::any_of(word.drop_until(llvm::isDigit), llvm::isAlpha);
}

Proofreader::Proofreader(MechanismOp mechanism, const Vocabulary &vocabulary)
    : vocabulary(vocabulary) {
  for (auto [names, dictionary] : {std::pair{&vocabulary.variables, &variables},
                                   {&vocabulary.functions, &functions}}) {
    for (StringRef name : *names) {
      known.insert(getKey(name));
      dictionary->add(name);
    }
  }
  for (auto op : mechanism.getOps<SpeciesOp>())
    species.add(op.getName().upper());
  for (auto input : mechanism.getOps<InputOp>()) {
    llvm::SmallPtrSet<Operation *, 4> users(llvm::from_range,
                                            input->getUsers());
    for (StringRef part : splitElement(input.getName())) {
      inputs.add(getKey(part), users.size());
      for (StringRef word : splitWords(part))
        words.add(word.upper());
    }
  }
}

/// Photolysis rates are commonly named `j<species>`.
bool Proofreader::isSpecies(StringRef word) const {
  return species.count(word.upper()) ||
         (word.consume_front_insensitive("j") && species.count(word.upper()));
}

std::string Proofreader::correctWord(StringRef word) const {
  if (isSpecies(word))
    return "";
  std::string key = word.upper();
  for (size_t start : {size_t(0), size_t(key[0] == 'J')})
    if (StringRef meant =
            species.findNearest(StringRef(key).substr(start),
                                [&](StringRef, Edit edit) {
                                  return edit == Edit::LookAlike &&
                                         llvm::any_of(key, llvm::isAlpha);
                                });
        !meant.empty())
      return word.take_front(start).str() +
             (word == word.lower() ? meant.lower() : meant.str());
  // A word that many names share, such as the source of cross sections.
  constexpr size_t minLength = 5, minCount = 2;
  return words
      .findNearest(key,
                   [&](StringRef other, Edit edit) {
                     return edit <=
                                (isFormula(key) ? Edit::Swap : Edit::Letter) &&
                            other.size() >= minLength &&
                            words.count(key) == 1 &&
                            words.count(other) >= minCount && !isSpecies(other);
                   })
      .str();
}

std::string Proofreader::correctName(StringRef name, bool isFunction) const {
  std::string key = getKey(name);
  if (known.contains(key) || !llvm::isAlpha(name[0]))
    return "";
  if (StringRef member = name;
      vocabulary.ignoresCase && member.consume_front_insensitive("ind_")) {
    StringRef meant =
        isSpecies(member)
            ? ""
            : species.findNearest(member.upper(),
                                  [](StringRef, Edit) { return true; });
    return meant.empty() ? "" : ("ind_" + meant).str();
  }

  StringRef meant =
      (isFunction ? functions : variables)
          .findNearest(name, [&](StringRef other, Edit edit) {
            size_t length = std::max(name.size(), other.size());
            if (edit == Edit::Digit)
              return (isFunction || vocabulary.isComplete) && length >= 4;
            return edit == Edit::LookAlike ||
                   length >= (edit == Edit::Swap || isFunction ? 3U : 4U);
          });
  if (!meant.empty())
    return meant.str();

  Edit worst = Edit::LookAlike;
  for (StringRef word : splitWords(name)) {
    if (std::string better = correctWord(word); !better.empty())
      return name.str().replace(word.data() - name.data(), word.size(), better);
    if (!isSpecies(word) && words.count(word.upper()) == 1)
      worst = std::max(worst, isFormula(word) ? Edit::Swap : Edit::Letter);
  }
  // Of two inputs that are alike, the rarer is the slip.
  auto isMeant = [&](StringRef other, Edit edit) {
    constexpr size_t minLength = 6;
    unsigned own = inputs.count(key), others = inputs.count(other);
    if (edit > worst || (edit != Edit::LookAlike && other.size() < minLength))
      return false;
    if (llvm::any_of(splitWords(other), [&](StringRef word) {
          return !correctWord(word).empty();
        }))
      return false;
    return own < others || (own == others && edit <= Edit::Gap && other < key);
  };
  return inputs.findNearest(key, isMeant).str();
}

std::string Proofreader::correct(StringRef name) const {
  // A component has been found in its type.
  if (name.contains('%'))
    return "";
  for (StringRef part : splitElement(name))
    if (std::string meant = correctName(part, part.data() == name.data() &&
                                                  name.ends_with(")"));
        !meant.empty())
      return meant;
  return "";
}

void import::noteMisspellings(MechanismOp mechanism,
                              const Vocabulary &vocabulary) {
  Proofreader proofreader(mechanism, vocabulary);
  for (auto input : mechanism.getOps<InputOp>())
    if (std::string meant = proofreader.correct(input.getName());
        !meant.empty())
      input->setAttr(notes::resembles,
                     StringAttr::get(input.getContext(), meant));
}
