//===- KppBatch.cpp - Copies of a cell's variables in a batch -------------===//

#include "KppBatch.h"

#include "chem/Dialect/Notes.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

static CellVariable readNote(DictionaryAttr fields) {
  auto getText = [&](StringRef key) {
    return fields.getAs<StringAttr>(key).str();
  };
  bool isDerived = isa_and_present<StringAttr>(fields.get("derived"));
  return {.module = getText("module"),
          .name = getText("name"),
          .type = getText(isDerived ? "derived" : "intrinsic"),
          .isDerived = isDerived,
          .rank = unsigned(
              fields.getAs<IntegerAttr>("rank").getValue().getZExtValue()),
          .isAllocatable = fields.getAs<BoolAttr>("allocatable").getValue(),
          .isShared = fields.getAs<BoolAttr>("shared").getValue()};
}

/// `alias` names the variable and its copy, since modules may share names.
static void writeCopy(const CellVariable &variable, const std::string &alias,
                      HostWriter &out) {
  std::string use = "use " +
                    (variable.module.empty() ? out["root"].text + "_Global"
                                             : variable.module) +
                    ", only: " + alias + " => " + variable.name;
  std::string type = variable.type + "(kind(" + alias + "))";
  if (variable.isDerived) {
    use += ", " + alias + "_type => " + variable.type;
    type = "type(" + alias + "_type)";
  }
  out["cell_uses"].addStatement(use);

  std::vector<std::string> extents;
  for (unsigned axis = 1; axis <= variable.rank; ++axis)
    extents.push_back(variable.isAllocatable ? ":"
                                             : "size(" + alias + ", " +
                                                   std::to_string(axis) + ")");
  out["cell_components"].addStatement(
      "  " + type + (variable.isAllocatable ? ", allocatable" : "") + " :: " +
      alias + (extents.empty() ? "" : "(" + llvm::join(extents, ", ") + ")"));

  auto assign = [&](FortranText &text, const std::string &to,
                    const std::string &from) {
    if (variable.isAllocatable) {
      text.addStatement("  if (allocated(" + to + ")) deallocate (" + to + ")");
      text.addStatement("  if (allocated(" + from + ")) " + to + " = " + from);
    } else {
      text.addStatement(
          Twine(variable.isShared ? "  if (is_serial()) " : "  ") + to + " = " +
          from);
    }
  };
  assign(out["cell_keeps"], "copy%" + alias, alias);
  assign(out["cell_restores"], alias, "copy%" + alias);
}

void chem::writeCellCopies(MechanismOp mechanism, std::vector<CellVariable> own,
                           HostWriter &out) {
  if (auto list = mechanism->getAttrOfType<ArrayAttr>(notes::kppCellVariables))
    llvm::append_range(
        own, llvm::map_range(list.getAsRange<DictionaryAttr>(), readNote));
  for (auto [index, variable] : llvm::enumerate(own))
    writeCopy(variable, "v" + std::to_string(index + 1), out);
}
