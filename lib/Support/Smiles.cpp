//===- Smiles.cpp - Elements, and the atoms of a SMILES string ------------===//

#include "chem/Support/Smiles.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/LogicalResult.h"

using namespace llvm;
using namespace chem;

std::optional<StringRef> chem::findElement(StringRef symbol) {
  constexpr StringLiteral table =
      "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co "
      "Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb "
      "Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re "
      "Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es "
      "Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og";
  for (StringRef element : split(table, ' '))
    if (element.equals_insensitive(symbol))
      return element;
  return std::nullopt;
}

bool chem::isSmilesPlaceholder(StringRef text) {
  return text.empty() || text == "NA" || text == "TBD";
}

namespace {
struct Atom {
  StringRef element;
  bool isAromatic = false;
  /// Atoms in brackets state their hydrogens.
  std::optional<unsigned> hydrogens;
  /// The sum of the bonds' orders, with an aromatic bond as 1.
  unsigned bonds = 0;

  unsigned countHydrogens() const;
};

class SmilesParser {
public:
  SmilesParser(StringRef text, function_ref<void(size_t, const Twine &)> report)
      : text(text), rest(text), report(report) {}

  LogicalResult parse();

  SmallVector<Atom> atoms;

private:
  /// A branch or ring that is not closed yet.
  struct Opening {
    size_t atom, offset;
    unsigned order = 0;
  };

  size_t getOffset() const { return text.size() - rest.size(); }
  LogicalResult fail(const Twine &message) {
    return fail(getOffset(), message);
  }
  LogicalResult fail(size_t offset, const Twine &message) {
    report(offset, message);
    return failure();
  }
  unsigned parseBond();
  LogicalResult parseRingNumber(size_t atom, unsigned order);
  LogicalResult parseBareAtom();
  LogicalResult parseBracketAtom();
  void join(size_t first, size_t second, unsigned order) {
    atoms[first].bonds += std::max(order, 1U);
    atoms[second].bonds += std::max(order, 1U);
  }

  StringRef text, rest;
  function_ref<void(size_t, const Twine &)> report;
  std::map<unsigned, Opening> rings;
};
} // namespace

/// Hydrogens fill an atom up to the next of its element's normal valences.
unsigned Atom::countHydrogens() const {
  if (hydrogens)
    return *hydrogens;
  auto [lowest, highest] = StringSwitch<std::pair<unsigned, unsigned>>(element)
                               .Case("B", {3, 3})
                               .Case("C", {4, 4})
                               .Cases({"N", "P"}, {3, 5})
                               .Case("O", {2, 2})
                               .Case("S", {2, 6})
                               .Default({1, 1});
  // An aromatic atom gives one spare valence to its ring.
  if (isAromatic)
    return bonds < lowest ? lowest - bonds - 1 : 0;
  for (unsigned valence = lowest; valence <= highest; valence += 2)
    if (bonds <= valence)
      return valence - bonds;
  return 0;
}

/// The order of the bond that is written next, or 0 if none is.
unsigned SmilesParser::parseBond() {
  unsigned order = StringSwitch<unsigned>(rest.take_front())
                       .Cases({"-", "/", "\\", ":"}, 1)
                       .Case("=", 2)
                       .Case("#", 3)
                       .Case("$", 4)
                       .Default(0);
  rest = rest.drop_front(order != 0);
  return order;
}

LogicalResult SmilesParser::parseRingNumber(size_t atom, unsigned order) {
  size_t offset = getOffset(), width = rest.consume_front("%") ? 2 : 1;
  unsigned number = 0;
  if (rest.size() < width || rest.take_front(width).getAsInteger(10, number))
    return fail("expected two digits after '%'");
  rest = rest.drop_front(width);
  auto [ring, isNew] = rings.try_emplace(number, Opening{atom, offset, order});
  if (isNew)
    return success();
  Opening opening = ring->second;
  rings.erase(ring);
  if (opening.atom == atom)
    return fail(offset, "ring " + Twine(number) + " joins an atom to itself");
  if (order && opening.order && order != opening.order)
    return fail(offset,
                "the ends of ring " + Twine(number) + " have different bonds");
  join(opening.atom, atom, std::max(order, opening.order));
  return success();
}

LogicalResult SmilesParser::parseBareAtom() {
  for (StringRef symbol : {"Cl", "Br", "B", "C", "N", "O", "P", "S", "F", "I",
                           "b", "c", "n", "o", "p", "s"}) {
    if (rest.consume_front(symbol)) {
      atoms.push_back({*findElement(symbol), isLower(symbol[0])});
      return success();
    }
  }
  return fail(!rest.empty() && isAlpha(rest[0])
                  ? "an element other than B, C, N, O, P, S, F, Cl, Br and I "
                    "needs brackets"
                  : "expected an atom");
}

/// `[` isotope? symbol chirality? hydrogens? charge? class? `]`
LogicalResult SmilesParser::parseBracketAtom() {
  rest = rest.drop_while(isDigit);
  StringRef symbol =
      rest.take_front(rest.size() > 1 && isLower(rest[1]) ? 2 : 1);
  std::optional<StringRef> element = findElement(symbol);
  bool isAromatic = is_contained<StringRef>(
      {"b", "c", "n", "o", "p", "s", "se", "as", "te"}, symbol);
  if (!element || (*element != symbol && !isAromatic))
    return fail("'" + symbol + "' is not an element");
  rest = rest.drop_front(symbol.size());

  if (rest.consume_front("@") && !rest.consume_front("@"))
    for (StringRef shape : {"TH", "AL", "SP", "TB", "OH"})
      if (rest.consume_front(shape))
        rest = rest.drop_while(isDigit);
  unsigned hydrogens = rest.consume_front("H");
  if (hydrogens && !rest.empty() && isDigit(rest[0])) {
    hydrogens = rest[0] - '0';
    rest = rest.drop_front();
  }
  if (rest.starts_with("+") || rest.starts_with("-"))
    rest = rest.ltrim(rest[0]).drop_while(isDigit);
  if (rest.consume_front(":"))
    rest = rest.drop_while(isDigit);
  if (!rest.consume_front("]"))
    return fail("expected ']'");
  atoms.push_back({*element, isAromatic, hydrogens});
  return success();
}

LogicalResult SmilesParser::parse() {
  SmallVector<Opening> branches;
  // The atom that the next one is bonded to.
  std::optional<size_t> last;
  do {
    if (!branches.empty() && rest.consume_front(")")) {
      last = branches.pop_back_val().atom;
      continue;
    }
    if (rest.starts_with(")"))
      return fail("this ')' closes no branch");
    bool opensBranch = last && rest.consume_front("(");
    if (opensBranch)
      branches.push_back({*last, getOffset() - 1});
    if (last && rest.consume_front("."))
      last.reset();
    unsigned order = last ? parseBond() : 0;
    if (last && !opensBranch && !rest.empty() &&
        (isDigit(rest[0]) || rest[0] == '%')) {
      if (failed(parseRingNumber(*last, order)))
        return failure();
      continue;
    }
    if (failed(rest.consume_front("[") ? parseBracketAtom() : parseBareAtom()))
      return failure();
    if (last)
      join(*last, atoms.size() - 1, order);
    last = atoms.size() - 1;
  } while (!rest.empty());

  if (!branches.empty())
    return fail(branches.back().offset, "this branch is not closed");
  if (!rings.empty())
    return fail(rings.begin()->second.offset,
                "ring " + Twine(rings.begin()->first) + " is not closed");
  return success();
}

std::optional<AtomCounts>
chem::countAtoms(StringRef smiles,
                 function_ref<void(size_t, const Twine &)> report) {
  SmilesParser parser(smiles, report);
  if (failed(parser.parse()))
    return std::nullopt;
  AtomCounts counts;
  for (const Atom &atom : parser.atoms) {
    ++counts[atom.element.str()];
    if (unsigned hydrogens = atom.countHydrogens())
      counts["H"] += hydrogens;
  }
  return counts;
}
