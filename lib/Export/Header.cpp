//===- Header.cpp - The C header of an object -----------------------------===//

#include "chem/Dialect/Units.h"
#include "chem/Export/Interfaces.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace mlir;
using namespace chem;

static const char *const sharedTypes =
#include "abi.h.inc"
    ;
/// With `@` for the prefix.
static const char *const declarations =
#include "Header.in.inc"
    ;

std::vector<std::string> chem::makeIdentifiers(ArrayRef<std::string> names,
                                               size_t maxLength) {
  auto makeFit = [&](StringRef name) {
    std::string fit;
    for (char c : name)
      fit += llvm::isAlnum(c) ? c : '_';
    // `PHOTOL(2)` reads better without an underscore at its end.
    return (name.ends_with("_") ? StringRef(fit) : StringRef(fit).rtrim('_'))
        .take_front(maxLength)
        .str();
  };
  std::vector<std::string> identifiers(names.size());
  llvm::StringSet<> taken;
  for (auto [name, identifier] : llvm::zip(names, identifiers))
    if (makeFit(name) == name && taken.insert(StringRef(name).lower()).second)
      identifier = name;

  llvm::StringMap<unsigned> repeats;
  for (auto [name, identifier] : llvm::zip(names, identifiers)) {
    if (!identifier.empty())
      continue;
    std::string stem = identifier = makeFit(name);
    while (identifier.empty() ||
           !taken.insert(StringRef(identifier).lower()).second) {
      std::string suffix =
          "_" + std::to_string(++repeats[StringRef(stem).lower()] + 1);
      identifier = stem.substr(0, maxLength - suffix.size()) + suffix;
    }
  }
  return identifiers;
}

/// Makes text safe inside a C comment.
static std::string quote(StringRef text) {
  std::string safe;
  for (char c : text) {
    if (!safe.empty() &&
        (safe.back() == '*' || safe.back() == '/' || safe.back() == '?') &&
        (c == '*' || c == '/' || c == '?'))
      safe += ' ';
    safe += c;
  }
  return safe;
}

template <typename Op>
static void writeIndices(ArrayRef<Op> ops, const Twine &stem, StringRef what,
                         raw_ostream &os) {
  if (ops.empty())
    return;
  std::vector<std::string> names;
  for (Op op : ops)
    names.push_back(op.getName().str());
  os << "/* Indices of " << what << ". */\nenum {\n";
  for (auto [index, name, identifier] :
       llvm::enumerate(names, makeIdentifiers(names, /*maxLength=*/200))) {
    os << "  " << stem << identifier << " = " << index << ",";
    if (identifier != name)
      os << " /* " << quote(name) << " */";
    os << "\n";
  }
  os << "};\n\n";
}

void chem::writeHeader(const Layout &layout, StringRef prefix,
                       raw_ostream &os) {
  MechanismOp mechanism = layout.mechanism;
  SmallVector<StringRef> needs;
  for (Quantity quantity : allQuantities)
    if (layout.isNeeded(quantity))
      needs.push_back(stringifyQuantity(quantity));
  if (!layout.inputs.empty())
    needs.push_back("inputs");
  if (!layout.hostCoefficients.empty())
    needs.push_back("host_coefficients");
  needs.insert(needs.begin(), "concentrations");

  os << "/* Written by Chem. Concentrations are in "
     << stringifyConcentrationUnit(mechanism.getUnit())
     << " and time is in seconds.\n"
     << " * Cells need: " << llvm::join(needs, ", ") << ". */\n\n"
     << "#ifndef CHEM_MECHANISM_" << prefix << "_H\n"
     << "#define CHEM_MECHANISM_" << prefix << "_H\n\n"
     << "#include <stdio.h>\n\n"
     << sharedTypes << "\n"
     << "enum {\n"
     << "  " << prefix << "_SPECIES_COUNT = " << layout.species.size() << ",\n"
     << "  " << prefix << "_VARIABLE_COUNT = " << layout.integratedCount
     << ",\n"
     << "  " << prefix << "_INPUT_COUNT = " << layout.inputs.size() << ",\n"
     << "  " << prefix << "_REACTION_COUNT = " << layout.reactions.size()
     << "\n};\n\n";
  writeIndices(ArrayRef(layout.species), prefix + "_ind_", "species", os);
  writeIndices(ArrayRef(layout.inputs), prefix + "_input_", "inputs", os);
  os << "#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n"
     << llvm::join(llvm::split(declarations, '@'), prefix)
     << "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n";
}
