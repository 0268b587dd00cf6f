//===- OneLane.cpp - A copy of the solver for a single cell ---------------===//
//
// Most models call their solver for one cell at a time. Scalar code does the
// same arithmetic as one lane of a vector, on a workspace that is a fraction of
// the size and so stays in the cache.
//
//===----------------------------------------------------------------------===//

#include "OneLane.h"

#include "chem/Dialect/ChemOps.h"

using namespace mlir;
using namespace chem;

static bool hasLanes(Type type) {
  auto memory = dyn_cast<MemRefType>(type);
  return memory &&
         isa_and_present<PerCellAttr, OneLaneAttr>(memory.getMemorySpace());
}

namespace {
class Copier {
public:
  explicit Copier(ModuleOp module) : symbols(module) {}

  /// Points `call` at the copy of its callee, if that needs one.
  bool redirect(func::CallOp call) {
    func::FuncOp copy = getCopy(symbols.lookup<func::FuncOp>(call.getCallee()));
    if (copy)
      call.setCallee(copy.getName());
    return bool(copy);
  }

  DenseSet<Operation *> made;

private:
  /// Null for a function that is the same at any width, such as a table.
  func::FuncOp getCopy(func::FuncOp function) {
    if (auto known = copies.find(function); known != copies.end())
      return known->second;
    func::FuncOp copy = function.clone();
    bool differs = llvm::any_of(copy.getArgumentTypes(), hasLanes);
    copy.walk([&](Operation *op) {
      if (auto call = dyn_cast<func::CallOp>(op))
        differs |= redirect(call);
      differs |= isa<LaneCountOp>(op);
    });
    if (!differs) {
      copy.erase();
      return copies[function] = nullptr;
    }
    copy.setName(("one_lane." + function.getName()).str());
    symbols.insert(copy);
    made.insert(copy);
    return copies[function] = copy;
  }

  SymbolTable symbols;
  DenseMap<Operation *, func::FuncOp> copies;
};
} // namespace

DenseSet<Operation *> chem::copyForOneLane(ModuleOp module) {
  SmallVector<func::CallOp> marked;
  module.walk([&](func::CallOp call) {
    if (call->hasAttr("chem.one_cell"))
      marked.push_back(call);
  });
  Copier copier(module);
  for (func::CallOp call : marked)
    copier.redirect(call);
  return std::move(copier.made);
}
