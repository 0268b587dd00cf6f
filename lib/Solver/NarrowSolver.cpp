//===- NarrowSolver.cpp - Makes the text serve each precision -------------===//
//
// An object of mixed or single precision has the solver twice. The narrow copy
// is linked within a module of its own. The copies call each other only
// by names that begin with `narrow.` and `wide.`.
//
//===----------------------------------------------------------------------===//

#include "Linking.h"
#include "chem/Solver/Passes.h"
#include "chem/Solver/SolverOps.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace chem;

constexpr StringLiteral narrowPrefix = "narrow.";

std::string solver::spellPrecision(Precision own, bool hasNarrow) {
  bool isNarrow = own != Precision::Double, isSingle = own == Precision::Single;
  return llvm::formatv("!real = {0} !amount = {1} #is_narrow = {2} #is_single "
                       "= {3} #has_narrow = {4} ",
                       isNarrow ? "f32" : "f64", isSingle ? "f32" : "f64",
                       isNarrow, isSingle, hasNarrow);
}

void solver::resolveConstantBranches(Block &text) {
  text.walk([](scf::IfOp choice) {
    APInt condition;
    if (!matchPattern(choice.getCondition(), m_ConstantInt(&condition)))
      return;
    if (Block *taken =
            condition.isOne() ? choice.thenBlock() : choice.elseBlock()) {
      choice.replaceAllUsesWith(taken->getTerminator()->getOperands());
      taken->getTerminator()->erase();
      choice->getBlock()->getOperations().splice(choice->getIterator(),
                                                 taken->getOperations());
    }
    choice.erase();
  });
}

void solver::keepNarrowSolver(Block &text) {
  llvm::StringMap<Operation *> functions;
  llvm::SetVector<Operation *> needed;
  for (auto function : text.getOps<func::FuncOp>()) {
    if (!function.getName().starts_with("wide."))
      functions[function.getName()] = function;
    if (function.getName().starts_with(narrowPrefix))
      needed.insert(function);
  }
  for (size_t next = 0; next < needed.size(); ++next)
    needed[next]->walk([&](func::CallOp call) {
      if (Operation *callee = functions.lookup(call.getCallee()))
        needed.insert(callee);
    });
  for (Operation &op : llvm::make_early_inc_range(text))
    if (!needed.contains(&op) && !isa<StorageOp>(op))
      op.erase();
}

void solver::mergeNarrowModule(ModuleOp inner) {
  llvm::StringSet<> renamed;
  for (auto symbol : inner.getOps<SymbolOpInterface>()) {
    if (isa<func::FuncOp>(symbol))
      symbol->setAttr(narrowAttribute, UnitAttr::get(inner.getContext()));
    if (symbol.getName().starts_with(narrowPrefix))
      continue;
    renamed.insert(symbol.getName());
    symbol.setName(
        StringAttr::get(inner.getContext(), narrowPrefix + symbol.getName()));
  }
  inner.walk([&](Operation *op) {
    if (auto call = dyn_cast<func::CallOp>(op);
        call && renamed.contains(call.getCallee()))
      call.setCallee((narrowPrefix + call.getCallee()).str());
    else if (auto global = dyn_cast<memref::GetGlobalOp>(op))
      global.setName((narrowPrefix + global.getName()).str());
  });
  inner->getBlock()->getOperations().splice(inner->getIterator(),
                                            inner.getBody()->getOperations());
  inner.erase();
}
