//===- Header.cpp - The C header of an object -----------------------------===//

#include "Template.h"
#include "chem/Dialect/Units.h"
#include "chem/Export/Interfaces.h"
#include "chem/Solver/Contract.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace mlir;
using namespace chem;
namespace json = llvm::json;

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

/// A comment in lines of at most 80 characters.
static std::string wrapComment(StringRef text, StringRef indent) {
  std::string lines = (indent + "/*").str();
  size_t lineStart = 0;
  for (StringRef word : llvm::split(text, ' ')) {
    if (lines.size() - lineStart + word.size() > 76) {
      lineStart = lines.size() + 1;
      lines += ("\n" + indent + " *").str();
    }
    lines += (" " + word).str();
  }
  return lines + " */";
}

/// An enumerator or a member, with its comment after it or else above it.
static json::Value annotate(const Twine &declaration, StringRef comment) {
  std::string line = ("  " + declaration).str();
  if (line.size() + comment.size() > 73)
    line = wrapComment(comment, "  ") + "\n" + line;
  else if (!comment.empty())
    line += (" /* " + comment + " */").str();
  return json::Object{{"line", line}};
}

static json::Array describeEnumForC(ArrayRef<Enumerator> all) {
  json::Array lines;
  for (auto [number, each] : llvm::enumerate(all))
    lines.push_back(annotate("CHEM_" + each.name + " = " + Twine(number) +
                                 (number + 1 < all.size() ? "," : ""),
                             each.comment));
  return lines;
}

/// A bit for each array of `chem_cells`, in their order.
static json::Array describeFloatsForC() {
  json::Array lines;
  for (const StructDescription &each : getStructs())
    for (const StructDescription::Member &member : each.members)
      if (each.name == "cells" && member.type == "chem_array")
        lines.push_back(annotate("CHEM_FLOAT_" + member.name.upper() + " = " +
                                     Twine(1 << lines.size()) + ",",
                                 ""));
  return lines;
}

static json::Array describeStructsForC() {
  json::Array structs;
  for (const StructDescription &each : getStructs()) {
    json::Array members;
    for (const StructDescription::Member &member : each.members)
      members.push_back(annotate(member.type +
                                     (member.type.ends_with("*") ? "" : " ") +
                                     member.name + ";",
                                 member.comment));
    structs.push_back(json::Object{{"name", each.name},
                                   {"comment", wrapComment(each.comment, "")},
                                   {"members", std::move(members)}});
  }
  return structs;
}

template <typename Op>
static void addIndicesForC(ArrayRef<Op> ops, StringRef stem, StringRef what,
                           json::Array &enums) {
  if (ops.empty())
    return;
  std::vector<std::string> names;
  for (Op op : ops)
    names.push_back(op.getName().str());
  json::Array indices;
  for (auto [index, name, identifier] :
       llvm::enumerate(names, makeIdentifiers(names, /*maxLength=*/200)))
    indices.push_back(json::Object{
        {"name", stem.str() + identifier},
        {"number", std::to_string(index)},
        {"comment",
         toTemplateText(identifier == name ? ""
                                           : " /* " + quote(name) + " */")}});
  enums.push_back(
      json::Object{{"what", what}, {"indices", std::move(indices)}});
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

  json::Array enums;
  addIndicesForC(ArrayRef(layout.species), "ind_", "species", enums);
  addIndicesForC(ArrayRef(layout.inputs), "input_", "inputs", enums);
  os << renderTemplate(
      "Header.h",
      json::Object{{"prefix", prefix},
                   {"unit", stringifyConcentrationUnit(mechanism.getUnit())},
                   {"needs", llvm::join(needs, ", ")},
                   {"statuses", describeEnumForC(getStatuses())},
                   {"methods", describeEnumForC(getMethodEnumerators())},
                   {"lists", describeEnumForC(getLists())},
                   {"floats", describeFloatsForC()},
                   {"structs", describeStructsForC()},
                   {"species_count", std::to_string(layout.species.size())},
                   {"variable_count", std::to_string(layout.integratedCount)},
                   {"input_count", std::to_string(layout.inputs.size())},
                   {"reaction_count", std::to_string(layout.reactions.size())},
                   {"enums", std::move(enums)}});
}
