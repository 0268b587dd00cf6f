//===- KppOrder.cpp - The order in which KPP numbers species --------------===//

#include "KppOrder.h"

#include <set>

using namespace mlir;
using namespace chem;

Elimination chem::eliminateAsKpp(const Layout &layout,
                                 const SparsityPattern &jacobian,
                                 bool reorders) {
  unsigned count = jacobian.size();
  Elimination result{.factors = jacobian};
  std::vector<unsigned> &order = result.order;
  DenseSet<Value> reactants;
  for (ReactionOp reaction : layout.reactions)
    reactants.insert_range(reaction.getReactants());
  for (bool reacts : {true, false})
    for (auto [index, species] : llvm::enumerate(layout.unknowns))
      if (reactants.contains(species) == reacts)
        order.push_back(index);

  // The entries that are not yet eliminated, without the diagonal.
  std::vector<DenseSet<unsigned>> rows(count), columns(count);
  for (auto [row, entries] : llvm::enumerate(jacobian)) {
    rows[row].insert_range(entries);
    for (unsigned column : entries)
      columns[column].insert(row);
  }

  // Each species that is left, by its cost and then its place in `order`.
  std::vector<std::pair<uint64_t, unsigned>> keys(count);
  std::set<std::pair<uint64_t, unsigned>> queue;
  auto enqueue = [&](unsigned species, unsigned place) {
    uint64_t cost = uint64_t(rows[species].size()) * columns[species].size();
    queue.insert(keys[species] = {reorders ? cost : 0, place});
  };
  auto requeue = [&](unsigned species, unsigned place) {
    queue.erase(keys[species]);
    enqueue(species, place);
  };
  for (auto [place, species] : llvm::enumerate(order))
    enqueue(species, place);

  for (unsigned step = 0; step < count; ++step) {
    unsigned place = queue.extract(queue.begin()).value().second;
    std::swap(order[step], order[place]);
    if (place != step)
      requeue(order[place], place);
    unsigned pivot = order[step];
    for (unsigned row : columns[pivot]) {
      rows[row].erase(pivot);
      for (unsigned column : rows[pivot]) {
        if (row == column || !rows[row].insert(column).second)
          continue;
        columns[column].insert(row);
        result.factors[row].push_back(column);
      }
    }
    for (unsigned column : rows[pivot])
      columns[column].erase(pivot);
    for (unsigned species : llvm::concat<unsigned>(rows[pivot], columns[pivot]))
      requeue(species, keys[species].second);
  }
  for (auto &row : result.factors)
    llvm::sort(row);
  return result;
}
