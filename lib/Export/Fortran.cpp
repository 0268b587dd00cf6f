//===- Fortran.cpp - The Fortran module of an object ----------------------===//

#include "Template.h"
#include "chem/Export/Interfaces.h"
#include "chem/Solver/Contract.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;
namespace json = llvm::json;

static json::Value describeConstant(const Twine &name, size_t number,
                                    const Twine &comment = "") {
  return json::Object{{"name", name.str()},
                      {"number", std::to_string(number)},
                      {"comment", comment.str()}};
}

static json::Array describeEnum(ArrayRef<Enumerator> all, size_t first = 0) {
  json::Array constants;
  for (size_t number = first; number < all.size(); ++number)
    constants.push_back(describeConstant(all[number].name.lower(), number));
  return constants;
}

static std::string declareMember(StringRef type, StringRef name) {
  if (type.ends_with("*"))
    return ("type(c_ptr) :: " + name + " = c_null_ptr").str();
  if (type.consume_front("chem_"))
    return ("type(c_" + type + ") :: " + name).str();
  return ((type == "double" ? "real" : "integer") + ("(c_" + type + ") :: ") +
          name + " = 0")
      .str();
}

static json::Array describeStructs() {
  json::Array structs;
  for (const StructDescription &each : getStructs()) {
    json::Array members;
    for (const StructDescription::Member &member : each.members)
      members.push_back(json::Object{
          {"declaration", declareMember(member.type, member.name)}});
    structs.push_back(
        json::Object{{"name", each.name}, {"members", std::move(members)}});
  }
  return structs;
}

template <typename Op>
static void addIndices(ArrayRef<Op> ops, StringRef prefix, StringRef stem,
                       ArrayRef<std::string> reserved, json::Array &indices) {
  constexpr size_t maxNameLength = 63, maxCommentLength = 24;
  std::vector<std::string> names = reserved;
  for (Op op : ops)
    names.push_back(op.getName().str());
  std::vector<std::string> identifiers = makeIdentifiers(
      names, maxNameLength - (prefix + "_" + stem).str().size());
  for (size_t i = reserved.size(); i < names.size(); ++i) {
    bool showsName = identifiers[i] != names[i] &&
                     names[i].size() <= maxCommentLength &&
                     llvm::isASCII(names[i]);
    indices.push_back(
        describeConstant(stem + identifiers[i], i - reserved.size() + 1,
                         showsName ? " ! '" + names[i] + "'" : ""));
  }
}

void chem::writeFortranModule(const Layout &layout, StringRef prefix,
                              raw_ostream &os) {
  json::Array indices, evaluators;
  addIndices(ArrayRef(layout.species), prefix, "ind_", {}, indices);
  addIndices(ArrayRef(layout.inputs), prefix, "input_", {"count"}, indices);
  for (auto [name, list] : {std::pair{"coefficients", "reactions"},
                            {"fluxes", "reactions"},
                            {"tendencies", "variables"},
                            {"reactivities", "variables"},
                            {"jacobian", "jacobian_entries"}})
    evaluators.push_back(json::Object{{"name", name}, {"list", list}});
  os << renderTemplate(
      "Module.f90",
      json::Object{
          {"prefix", prefix},
          {"statuses", describeEnum(getStatuses())},
          {"methods", describeEnum(getMethodEnumerators(), /*first=*/1)},
          {"lists", describeEnum(getLists())},
          {"structs", describeStructs()},
          {"counts",
           json::Array{
               describeConstant("species_count", layout.species.size()),
               describeConstant("variable_count", layout.integratedCount),
               describeConstant("input_count", layout.inputs.size()),
               describeConstant("reaction_count", layout.reactions.size())}},
          {"kinds", json::Array{json::Object{{"suffix", ""},
                                             {"kind", "dp"},
                                             {"bytes", "8"},
                                             {"floats", "0"}},
                                json::Object{{"suffix", "_floats"},
                                             {"kind", "c_float"},
                                             {"bytes", "4"},
                                             {"floats", "255"}}}},
          {"differentiators", json::Array{json::Object{{"name", "tangent"}},
                                          json::Object{{"name", "adjoint"}}}},
          {"indices", std::move(indices)},
          {"evaluators", std::move(evaluators)}});
}
