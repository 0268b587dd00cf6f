//===- Fortran.cpp - The Fortran module of an object ----------------------===//

#include "chem/Export/Interfaces.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

/// With `@` for the prefix. What follows `!EVALUATOR` goes where `!EVALUATORS`
/// stands, once for each such entry point.
static const char *const moduleText =
#include "Fortran.in.inc"
    ;

static std::string replace(StringRef text, StringRef from, StringRef to) {
  return llvm::join(llvm::split(text, from), to);
}

static void writeConstant(const Twine &name, size_t value, raw_ostream &os) {
  os << "  integer, parameter, public :: " << name << " = " << value;
}

template <typename Op>
static void writeIndices(ArrayRef<Op> ops, const std::string &stem,
                         ArrayRef<std::string> reserved, raw_ostream &os) {
  constexpr size_t maxNameLength = 63, maxCommentLength = 24;
  std::vector<std::string> names = reserved;
  for (Op op : ops)
    names.push_back(op.getName().str());
  std::vector<std::string> identifiers =
      makeIdentifiers(names, maxNameLength - stem.size());
  for (size_t i = reserved.size(); i < names.size(); ++i) {
    writeConstant(stem + identifiers[i], i - reserved.size() + 1, os);
    if (identifiers[i] != names[i] && names[i].size() <= maxCommentLength &&
        llvm::isASCII(names[i]))
      os << " ! '" << names[i] << "'";
    os << "\n";
  }
  os << (ops.empty() ? "" : "\n");
}

void chem::writeFortranModule(const Layout &layout, StringRef prefix,
                              raw_ostream &os) {
  std::string text = replace(moduleText, "@", prefix);
  auto [whole, evaluator] = StringRef(text).split("!EVALUATOR\n");
  auto [head, rest] = whole.split("!CONSTANTS\n");
  auto [middle, tail] = rest.split("!EVALUATORS\n");

  os << head;
  for (auto [name, count] : {std::pair{"_species_count", layout.species.size()},
                             {"_variable_count", layout.integratedCount},
                             {"_input_count", layout.inputs.size()},
                             {"_reaction_count", layout.reactions.size()}}) {
    writeConstant(prefix + name, count, os);
    os << "\n";
  }
  os << "\n";
  writeIndices(ArrayRef(layout.species), (prefix + "_ind_").str(), {}, os);
  writeIndices(ArrayRef(layout.inputs), (prefix + "_input_").str(), {"count"},
               os);
  os << middle;
  for (auto [name, list] : {std::pair{"coefficients", "reactions"},
                            {"fluxes", "reactions"},
                            {"tendencies", "variables"},
                            {"jacobian", "jacobian_entries"}})
    os << replace(replace(evaluator, "?name", name), "?list", list);
  os << tail;
}
