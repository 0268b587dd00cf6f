//===- Blocks.cpp - Groups of unknowns that act on each other -------------===//

#include "Blocks.h"

#include "llvm/ADT/SCCIterator.h"

namespace {
struct Node {
  std::vector<const Node *> edges;
};
} // namespace

// NOLINTBEGIN(readability-identifier-naming): the names are LLVM's.
template <>
struct llvm::GraphTraits<const Node *> {
  using NodeRef = const Node *;
  using ChildIteratorType = std::vector<NodeRef>::const_iterator;
  static NodeRef getEntryNode(NodeRef node) { return node; }
  static auto child_begin(NodeRef node) { return node->edges.begin(); }
  static auto child_end(NodeRef node) { return node->edges.end(); }
};
// NOLINTEND(readability-identifier-naming)

std::vector<unsigned> chem::measureBlocks(const SparsityPattern &jacobian) {
  // One more node, at the end, leads to all the others.
  std::vector<Node> nodes(jacobian.size() + 1);
  for (auto [row, columns] : llvm::enumerate(jacobian)) {
    nodes.back().edges.push_back(&nodes[row]);
    for (unsigned column : columns)
      nodes[row].edges.push_back(&nodes[column]);
  }
  std::vector<unsigned> sizes(nodes.size());
  const Node *root = &nodes.back();
  for (auto block = llvm::scc_begin(root); !block.isAtEnd(); ++block)
    for (const Node *node : *block)
      sizes[node - nodes.data()] = (*block).size();
  sizes.pop_back();
  return sizes;
}
