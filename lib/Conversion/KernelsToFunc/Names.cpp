//===- Names.cpp - The names and units that an object can list ------------===//

#include "Names.h"

#include "chem/Solver/Contract.h"

#include "llvm/ADT/StringMap.h"

using namespace mlir;
using namespace chem;

namespace {
/// Strings are offsets into one block of text, so the object needs no
/// relocation for them.
class NameTables {
public:
  void add(size_t list, StringRef name, StringRef unit = "") {
    llvm::append_values(lists[list], intern(name), intern(unit));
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

  size_t listCount = getLists().size();
  std::vector<std::vector<int32_t>> lists{listCount};
  std::vector<int32_t> counts = std::vector<int32_t>(listCount);
  std::vector<int8_t> text;
  llvm::StringMap<int32_t> offsets;
};
} // namespace

LogicalResult chem::addNameTables(kernel::SystemOp system,
                                  unsigned jacobianCount, unsigned factorCount,
                                  KernelModule &module) {
  NameTables tables;
  for (auto op : system.getOps<kernel::NamesOp>()) {
    const Enumerator *list =
        llvm::find_if(getLists(), [&](const Enumerator &each) {
          return each.name.lower() == op.getList();
        });
    if (list == getLists().end())
      return op.emitOpError()
             << "names '" << op.getList() << "', which is no list";
    for (auto [name, unit] :
         llvm::zip(op.getNames().getAsValueRange<StringAttr>(),
                   op.getUnits().getAsValueRange<StringAttr>()))
      tables.add(list - getLists().begin(), name, unit);
  }
  tables.setCount(CHEM_JACOBIAN_ENTRIES, jacobianCount);
  tables.setCount(CHEM_FACTORS, factorCount);
  for (const Method &method : getMethods())
    tables.add(CHEM_METHODS, method.name);
  for (size_t status = 0; status < getStatuses().size(); ++status)
    tables.add(CHEM_STATUSES, getStatusName(status));
  tables.emit(module);
  return success();
}
