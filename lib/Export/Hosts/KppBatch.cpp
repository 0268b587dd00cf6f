//===- KppBatch.cpp - Copies of a cell's variables in a batch -------------===//

#include "KppBatch.h"

#include "chem/Dialect/Notes.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

static std::optional<CellVariable> readNote(Attribute note) {
  auto fields = dyn_cast<DictionaryAttr>(note);
  if (!fields)
    return std::nullopt;
  auto module = fields.getAs<StringAttr>("module");
  auto name = fields.getAs<StringAttr>("name");
  auto derived = fields.getAs<StringAttr>("derived");
  auto type = derived ? derived : fields.getAs<StringAttr>("intrinsic");
  auto rank = fields.getAs<IntegerAttr>("rank");
  auto allocatable = fields.getAs<BoolAttr>("allocatable");
  auto shared = fields.getAs<BoolAttr>("shared");
  constexpr unsigned maxRank = 15;
  if (!module || !name || !type || !rank || !allocatable || !shared ||
      rank.getValue().ugt(maxRank))
    return std::nullopt;
  return CellVariable{.module = module.str(),
                      .name = name.str(),
                      .type = type.str(),
                      .isDerived = derived != nullptr,
                      .rank =
                          static_cast<unsigned>(rank.getValue().getZExtValue()),
                      .isAllocatable = allocatable.getValue(),
                      .isShared = shared.getValue()};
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

LogicalResult chem::writeCellCopies(MechanismOp mechanism,
                                    std::vector<CellVariable> own,
                                    HostWriter &out) {
  if (auto list = mechanism->getAttrOfType<ArrayAttr>(notes::kppCellVariables))
    for (Attribute note : list) {
      std::optional<CellVariable> variable = readNote(note);
      if (!variable)
        return emitError(mechanism.getLoc())
               << note << " does not describe a variable of the host";
      own.push_back(std::move(*variable));
    }
  for (auto [index, variable] : llvm::enumerate(own))
    writeCopy(variable, "v" + std::to_string(index + 1), out);
  return success();
}
