//===- Verifiers.cpp - What makes a system of kernels well formed ---------===//
//
// Nearly every rule relates one op to another. So all are checked from the
// system, in order, once ODS has checked each op alone.
//
//===----------------------------------------------------------------------===//

#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/KernelOps.h"
#include "chem/Kernel/Pattern.h"

#include "llvm/ADT/StringSet.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;

namespace chem::kernel {
namespace {
class SystemVerifier {
public:
  explicit SystemVerifier(SystemOp system) : system(system) {}
  LogicalResult run();

private:
  LogicalResult verifyMember(Operation *op);
  LogicalResult verify(BufferOp op);
  LogicalResult verify(TermsOp op);
  LogicalResult verify(MatrixOp op);
  LogicalResult verify(FuncOp op);
  LogicalResult verifyKernel(Operation *op);
  LogicalResult verify(CoefficientsOp op);
  LogicalResult verify(JacobianOp op);
  LogicalResult verify(FactorizeOp op);
  LogicalResult verifyLoopItems(Operation *op, Value matrix, Value buffer);
  LogicalResult verifyPlaces();
  LogicalResult claimName(Operation *op, StringRef name,
                          llvm::StringSet<> &taken);

  const Pattern &getPattern(Value matrix) const { return patterns.at(matrix); }
  int64_t countUnknowns(Value matrix) const {
    return getPattern(matrix).order.size();
  }

  SystemOp system;
  BufferOp state;
  DenseSet<Value> seen;
  DenseMap<Value, Pattern> patterns;
  llvm::StringSet<> tables, functions, lists;
};
} // namespace

static bool isFormula(Operation *op) {
  return (isArithmetic(op) ||
          isa<arith::UIToFPOp, arith::ExtFOp, arith::TruncFOp>(op)) &&
         llvm::all_of(op->getResultTypes(), [](Type type) {
           return type.isF64() || type.isF32() || type.isInteger(1);
         });
}

static LogicalResult verifySize(Operation *op, Value buffer, int64_t size,
                                StringRef what) {
  auto declared = buffer.getDefiningOp<BufferOp>();
  if (declared.getSize() == size)
    return success();
  return op->emitOpError() << "needs an element of '" << declared.getName()
                           << "' for each of " << size << " " << what
                           << ", but that has " << declared.getSize();
}

/// Those of a derivative are known only once it has been written out.
static auto getTerms(Value terms) {
  auto op = terms.getDefiningOp<TermsOp>();
  return op ? SmallVector<TermOp>(op.getOps<TermOp>()) : SmallVector<TermOp>();
}

LogicalResult SystemVerifier::claimName(Operation *op, StringRef name,
                                        llvm::StringSet<> &taken) {
  if (name.empty() || !taken.insert(name).second)
    return op->emitOpError()
           << "needs a name of its own, but has '" << name << "'";
  return success();
}

//===----------------------------------------------------------------------===//
// Data
//===----------------------------------------------------------------------===//

LogicalResult SystemVerifier::verify(BufferOp op) {
  if (op.getState() && std::exchange(state, op))
    return op.emitOpError("is the system's second state");
  if (op.getItems() &&
      failed(verifySize(op, op, op.getItems()->size(), "items")))
    return failure();
  if (op.getOffset().value_or(0) % op.getElementBytes() != 0)
    return op.emitOpError() << "must start at a multiple of "
                            << op.getElementBytes() << " bytes";
  return claimName(op, op.getName(), tables);
}

LogicalResult SystemVerifier::verifyPlaces() {
  auto placed =
      llvm::filter_to_vector(system.getOps<BufferOp>(), [](BufferOp op) {
        return op.getOffset() && op.getSize() > 0;
      });
  for (auto [index, first] : llvm::enumerate(placed)) {
    for (BufferOp second : llvm::drop_begin(placed, index + 1)) {
      auto endsBefore = [](BufferOp x, BufferOp y) {
        return *x.getOffset() + x.getSize() * x.getElementBytes() <=
               *y.getOffset();
      };
      // Elements of other sizes would overlap those of other cells.
      bool mayShare = first.getTransient() && second.getTransient() &&
                      first.getElementType() == second.getElementType();
      if (!mayShare && !endsBefore(first, second) && !endsBefore(second, first))
        return second.emitOpError() << "overlaps '" << first.getName() << "'";
    }
  }
  return success();
}

LogicalResult SystemVerifier::verify(TermsOp op) {
  bool isOnlySummed = llvm::all_of(op->getUsers(), llvm::IsaPred<TendenciesOp>);
  for (Operation &inner : *op.getBody()) {
    if (isa<arith::MulFOp, math::FmaOp>(inner) && isOnlySummed &&
        inner.getResult(0).getType().isF64())
      continue;
    auto term = dyn_cast<TermOp>(inner);
    if (!term)
      return inner.emitOpError("cannot stand among terms");
    if (term.getRows().size() != term.getMultiples().size())
      return term.emitOpError("needs one multiple for each row");
    if (term.getFused() &&
        (term.getFactors().size() != 2 ||
         term.getMultiples() != ArrayRef<double>{1} || !isOnlySummed))
      return term.emitOpError(
          "can be fused only as a product of two that tendencies add once");
  }
  return success();
}

LogicalResult SystemVerifier::verify(MatrixOp op) {
  size_t size = op.getBody()->getOperations().size(), entries = size;
  llvm::BitVector pivots(size);
  for (Operation &inner : *op.getBody()) {
    auto row = dyn_cast<RowOp>(inner);
    if (!row)
      return inner.emitOpError("cannot stand in a matrix");
    SmallVector<int32_t> columns{int32_t(row.getPivot())};
    llvm::append_range(columns, row.getEntries());
    llvm::append_range(columns, row.getFill());
    llvm::sort(columns);
    if (size_t(columns.back()) >= size)
      return row.emitOpError() << "names unknown " << columns.back()
                               << ", but there are " << size;
    if (pivots[row.getPivot()] || llvm::adjacent_find(columns) != columns.end())
      return row.emitOpError("repeats a row or a column");
    pivots.set(row.getPivot());
    entries += columns.size() - 1;
  }
  if (!state || state.getSize() > int64_t(size))
    return op.emitOpError(
        "needs a state before it, and a row for each of its elements");
  if (!patterns.try_emplace(op, op).first->second.isClosedUnderFill())
    return op.emitOpError("lacks fill that its elimination makes");
  return verifySize(op, op.getBuffer(), entries, "entries");
}

LogicalResult SystemVerifier::verifyMember(Operation *op) {
  return llvm::TypeSwitch<Operation *, LogicalResult>(op)
      .Case<BufferOp, TermsOp, MatrixOp, FuncOp>(
          [&](auto op) { return verify(op); })
      .Case([&](ElementOp op) -> LogicalResult {
        if (op.getIndex() >= op.getBufferOp().getSize())
          return op.emitOpError()
                 << "is outside '" << op.getBufferOp().getName() << "'";
        return success();
      })
      .Case([&](DerivativeOp op) -> LogicalResult {
        if (!op.getTerms().getDefiningOp<TermsOp>() ||
            llvm::any_of(getTerms(op.getTerms()),
                         [](TermOp term) { return term.getColumn(); }))
          return op.emitOpError("needs the terms of a vector");
        return success();
      })
      .Case([&](SelectionOp op) -> LogicalResult {
        if (op.getItems().size() != op.getValues().size() ||
            !llvm::all_equal(op.getOperandTypes()))
          return op.emitOpError(
              "needs one value for each item, all of one type");
        return claimName(op, op.getName(), tables);
      })
      .Case([&](NamesOp op) -> LogicalResult {
        if (op.getNames().size() != op.getUnits().size())
          return op.emitOpError("needs one unit for each name");
        return claimName(op, op.getList(), lists);
      })
      .Case([](AuxiliaryOp) { return success(); })
      .Default([](Operation *op) -> LogicalResult {
        return isFormula(op) ? success()
                             : op->emitOpError("cannot stand in a system");
      });
}

//===----------------------------------------------------------------------===//
// Kernels
//===----------------------------------------------------------------------===//

LogicalResult SystemVerifier::verify(CoefficientsOp op) {
  Block *body = op.getBody();
  auto yield = dyn_cast<YieldOp>(body->back());
  for (Operation &inner : *body) {
    if (&inner != yield && !isFormula(&inner))
      return inner.emitOpError("cannot stand in a formula");
    for (Value operand : inner.getOperands()) {
      auto element = operand.getDefiningOp<ElementOp>();
      if (operand.getParentBlock() != body && !isElementOrConstant(operand))
        return inner.emitOpError(
            "may read only elements and constants from outside its kernel");
      if (element && llvm::is_contained(op->getOperands(), element.getBuffer()))
        return inner.emitOpError("reads a buffer that its kernel writes");
    }
  }
  Type element = cast<MemRefType>(op.getOutput().getType()).getElementType();
  DenseSet<Value> results;
  for (Value result : yield.getValues())
    if (isElementOrConstant(result) || result.getType() != element ||
        !results.insert(result).second)
      return yield.emitOpError()
             << "needs distinct results of formulas, of type " << element;
  return verifySize(op, op.getOutput(), results.size(), "results");
}

LogicalResult SystemVerifier::verify(JacobianOp op) {
  const Pattern &pattern = getPattern(op.getMatrix());
  for (TermOp term : getTerms(op.getTerms())) {
    if (!term.getColumn() || *term.getColumn() >= pattern.order.size())
      return term.emitOpError("needs one of the matrix's columns");
    for (unsigned row : term.getRows())
      if (row >= pattern.order.size() ||
          !pattern.contains(row, *term.getColumn()))
        return term.emitOpError()
               << "adds to row " << row << ", where the matrix has no entry";
  }
  return success();
}

LogicalResult SystemVerifier::verify(FactorizeOp op) {
  int64_t unknowns = countUnknowns(op.getMatrix());
  if (op.getPanels() && llvm::sum_of(*op.getPanels(), int64_t(0)) != unknowns)
    return op.emitOpError()
           << "needs panels that add up to its " << unknowns << " pivots";
  if (op.getCancellation() &&
      failed(verifyLoopItems(op, op.getMatrix(), op.getCancellation())))
    return failure();
  return verifySize(op, op.getPivots(), unknowns, "unknowns");
}

LogicalResult SystemVerifier::verifyLoopItems(Operation *op, Value matrix,
                                              Value buffer) {
  std::optional<ArrayRef<int32_t>> items =
      buffer.getDefiningOp<BufferOp>().getItems();
  if (!items || llvm::any_of(*items, [&](int32_t unknown) {
        return unknown >= countUnknowns(matrix) ||
               getPattern(matrix).findLoops(unknown).empty();
      }))
    return op->emitOpError(
        "needs a buffer whose items are unknowns that act on themselves");
  return success();
}

/// The types of all that a kernel reads and writes, beside formulas.
static llvm::SmallDenseSet<Type> collectElementTypes(Operation *kernel) {
  llvm::SmallDenseSet<Type> types;
  for (Value operand : kernel->getOperands()) {
    if (auto matrix = operand.getDefiningOp<MatrixOp>())
      types.insert(matrix.getBufferOp().getElementType());
    else if (!isa<TermsType>(operand.getType()))
      types.insert(getElementTypeOrSelf(operand));
    for (TermOp term : getTerms(operand))
      types.insert(term.getFactors().front().getType());
  }
  return types;
}

LogicalResult SystemVerifier::verifyKernel(Operation *op) {
  if (!isa<CoefficientsOp>(op) && collectElementTypes(op).size() > 1)
    return op->emitOpError("needs operands that all have one element type");
  return llvm::TypeSwitch<Operation *, LogicalResult>(op)
      .Case<CoefficientsOp, JacobianOp, FactorizeOp>(
          [&](auto op) { return verify(op); })
      .Case([&](FeedbackOp op) {
        return verifyLoopItems(op, op.getMatrix(), op.getFeedback());
      })
      .Case([](FluxesOp op) {
        return verifySize(op, op.getFluxes(), getTerms(op.getTerms()).size(),
                          "terms");
      })
      .Case([](TendenciesOp op) -> LogicalResult {
        auto buffer = op.getTendencies().getDefiningOp<BufferOp>();
        if (op.getGuard() ? !op.getGuard().getDefiningOp<ElementOp>()
                          : op.getNegated())
          return op.emitOpError("needs an element as its condition");
        if (op.getKeeping() > buffer.getSize())
          return op.emitOpError()
                 << "keeps more rows than '" << buffer.getName() << "' has";
        for (TermOp term : getTerms(op.getTerms()))
          if (term.getColumn() ||
              llvm::any_of(term.getRows(), [&](int32_t row) {
                return row >= buffer.getSize();
              }))
            return term.emitOpError()
                   << "must add to elements of '" << buffer.getName() << "'";
        return success();
      })
      .Case([&](SolveLowerOp op) {
        return success(
            succeeded(verifySize(op, op.getB(), state.getSize(), "species")) &&
            succeeded(verifySize(op, op.getX(), countUnknowns(op.getMatrix()),
                                 "unknowns")));
      })
      .Case<SolveUpperOp, SolveTransposedOp>([&](auto op) {
        return verifySize(op, op.getX(), countUnknowns(op.getMatrix()),
                          "unknowns");
      })
      .Default([](Operation *op) { return op->emitOpError("is no kernel"); });
}

LogicalResult SystemVerifier::verify(FuncOp op) {
  for (Operation &kernel : *op.getBody())
    if (failed(verifyKernel(&kernel)))
      return failure();
  if (op.getFused() &&
      (!op.canBeFused() || op.getForm() != KernelForm::Unrolled))
    return op.emitOpError("can be fused only if it is an unrolled first stage");
  return claimName(op, op.getName(), functions);
}

LogicalResult SystemVerifier::run() {
  for (Operation &op : *system.getBody()) {
    // MLIR checks dominance only afterwards, and the checks here rest on it.
    WalkResult early = op.walk([&](Operation *inner) {
      for (Value operand : inner->getOperands())
        if (!isa<FloatType, IntegerType>(operand.getType()) &&
            !seen.contains(operand))
          return WalkResult(inner->emitOpError(
              "uses a buffer, terms or a matrix before they are declared"));
      return WalkResult::advance();
    });
    if (early.wasInterrupted() || failed(verifyMember(&op)))
      return failure();
    if (isa<BufferOp, TermsOp, DerivativeOp, MatrixOp>(op))
      seen.insert(op.getResult(0));
  }
  if (!state || system.getControlled() > state.getSize())
    return system.emitOpError("needs a state that has its controlled species");
  return verifyPlaces();
}

LogicalResult SystemOp::verifyRegions() { return SystemVerifier(*this).run(); }

} // namespace chem::kernel
