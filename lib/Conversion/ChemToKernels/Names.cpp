//===- Names.cpp - The names and units that an object can list ------------===//

#include "Names.h"

#include "chem/Conversion/Interface.h"
#include "chem/Dialect/Units.h"

#include "llvm/ADT/StringMap.h"

using namespace mlir;
using namespace chem;

namespace {
/// Strings are offsets into one block of text, so the object needs no
/// relocation for them.
class NameTables {
public:
  void add(chem_list list, const Twine &name, StringRef unit = "") {
    llvm::append_values(lists[list], intern(name.str()), intern(unit));
    ++counts[list];
  }
  void setCount(chem_list list, unsigned count) { counts[list] = count; }

  void emit(KernelModule &module) const {
    std::vector<int32_t> starts, entries;
    for (const std::vector<int32_t> &list : lists) {
      starts.push_back(entries.size());
      llvm::append_range(entries, list);
    }
    starts.push_back(entries.size());
    module.addIndex("size.lists", listCount);
    module.addTable("table.list_counts", counts);
    module.addTable("table.list_starts", starts);
    module.addTable("table.list_entries", entries);
    module.addTable("table.text", text);
  }

private:
  int32_t intern(StringRef string) {
    auto [entry, isNew] = offsets.try_emplace(string, text.size());
    if (isNew) {
      llvm::append_range(text, string);
      text.push_back(0);
    }
    return entry->second;
  }

  static constexpr unsigned listCount = CHEM_STATUSES + 1;
  std::array<std::vector<int32_t>, listCount> lists;
  std::vector<int32_t> counts = std::vector<int32_t>(listCount);
  std::vector<int8_t> text;
  llvm::StringMap<int32_t> offsets;
};
} // namespace

void chem::addNameTables(const Layout &layout, unsigned jacobianCount,
                         unsigned factorCount, KernelModule &module) {
  MechanismOp mechanism = layout.mechanism;
  StringRef unit = stringifyConcentrationUnit(mechanism.getUnit());
  NameTables tables;
  for (auto [index, op] : llvm::enumerate(layout.species)) {
    StringRef name = SpeciesOp(op).getName();
    tables.add(CHEM_SPECIES, name, unit);
    if (index < layout.integratedCount) {
      tables.add(CHEM_VARIABLES, name, unit);
      tables.add(CHEM_UNKNOWNS, name, unit);
    }
  }
  for (size_t i = layout.integratedCount; i < layout.unknowns.size(); ++i)
    tables.add(CHEM_UNKNOWNS,
               "auxiliary " + Twine(i - layout.integratedCount + 1));
  for (InputOp input : layout.inputs)
    tables.add(CHEM_INPUTS, input.getName(), input.getUnit().value_or(""));
  for (size_t i = 0; i < layout.reactions.size(); ++i)
    tables.add(CHEM_REACTIONS, layout.getLabel(i));
  for (HostCoefficientOp op : layout.hostCoefficients)
    tables.add(CHEM_HOST_COEFFICIENTS, "K." + Twine(op.getReaction()));
  for (Quantity quantity : allQuantities)
    if (layout.isNeeded(quantity))
      tables.add(CHEM_ENVIRONMENT, stringifyQuantity(quantity),
                 getUnit(quantity, mechanism.getUnit()));
  tables.setCount(CHEM_JACOBIAN_ENTRIES, jacobianCount);
  tables.setCount(CHEM_FACTORS, factorCount);
  for (StringRef name : methodNames)
    tables.add(CHEM_METHODS, name);
  for (StringRef name : statusNames)
    tables.add(CHEM_STATUSES, name);
  tables.emit(module);
}
