//===- Spelling.cpp - Suggestions for mistyped names ----------------------===//

#include "chem/Support/Spelling.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/Twine.h"

using namespace llvm;

/// Whether the names differ by one swap of neighbouring letters.
static bool isTransposition(StringRef left, StringRef right) {
  auto [at, other] = llvm::mismatch(left, right);
  size_t index = at - left.begin();
  return left.size() == right.size() && index + 1 < left.size() &&
         at[0] == other[1] && at[1] == other[0] &&
         left.substr(index + 2) == right.substr(index + 2);
}

/// Upper case, with the characters that look alike made the same.
static std::string getShape(StringRef name) {
  std::string shape = name.upper();
  llvm::replace(shape, '0', 'O');
  return shape;
}

std::string chem::suggestName(StringRef name, ArrayRef<StringRef> candidates) {
  // Species names are dense: ISPO is one edit from several real ones. So slips
  // of case and of order count for less than a wrong letter.
  constexpr unsigned editCost = 2;
  unsigned maxEdits = std::min<size_t>((name.size() + 2) / 3, 4);
  unsigned bestCost = editCost * maxEdits + 1;
  StringRef best;
  std::string shape = getShape(name);
  for (StringRef candidate : candidates) {
    std::string other = getShape(candidate);
    unsigned cost = isTransposition(shape, other)
                        ? 1
                        : editCost * StringRef(shape).edit_distance(
                                         other, /*AllowReplacements=*/true,
                                         std::max(maxEdits, 1U));
    if (cost < bestCost) {
      bestCost = cost;
      best = candidate;
    }
  }
  return best.empty() ? "" : ("; did you mean '" + best + "'?").str();
}

std::string chem::withoutBlanks(StringRef text) {
  std::string result = text.str();
  llvm::erase_if(result, llvm::isSpace);
  return result;
}

std::string chem::listNames(ArrayRef<std::string> names) {
  constexpr size_t shown = 6;
  std::string list = "'" + llvm::join(names.take_front(shown), "', '") + "'";
  if (names.size() > shown)
    list += " and " + std::to_string(names.size() - shown) + " more";
  return list;
}
