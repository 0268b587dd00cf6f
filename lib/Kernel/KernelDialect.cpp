//===- KernelDialect.cpp - Registration, syntax and builders --------------===//

#include "../Dialect/Syntax.h"
#include "chem/Kernel/KernelOps.h"

#include "mlir/IR/DialectImplementation.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;
using syntax::parseNumbers;
using syntax::printNumbers;

static ParseResult parseCommonType(OpAsmParser &parser, size_t count,
                                   SmallVectorImpl<Type> &types) {
  Type type;
  if (count > 0 && parser.parseColonType(type))
    return failure();
  types.assign(count, type);
  return success();
}

/// `%k * %NO : f64`
static ParseResult parseProduct(OpAsmParser &parser, syntax::Operands &factors,
                                SmallVectorImpl<Type> &types) {
  do {
    if (parser.parseOperand(factors.emplace_back()))
      return failure();
  } while (succeeded(parser.parseOptionalStar()));
  return parseCommonType(parser, factors.size(), types);
}

static void printProduct(OpAsmPrinter &printer, Operation *, ValueRange factors,
                         TypeRange types) {
  llvm::interleave(factors, printer, " * ");
  printer << " : " << types.front();
}

/// `(%a, %b) : f64`, or `()`.
static ParseResult parseValues(OpAsmParser &parser, syntax::Operands &values,
                               SmallVectorImpl<Type> &types) {
  return failure(
      parser.parseOperandList(values, OpAsmParser::Delimiter::Paren) ||
      parseCommonType(parser, values.size(), types));
}

static void printValues(OpAsmPrinter &printer, Operation *, ValueRange values,
                        TypeRange types) {
  printer << '(' << values << ')';
  if (!values.empty())
    printer << " : " << types.front();
}

#include "chem/Kernel/KernelDialect.cpp.inc"

#define GET_TYPEDEF_CLASSES
#include "chem/Kernel/KernelTypes.cpp.inc"
#define GET_OP_CLASSES
#include "chem/Kernel/KernelOps.cpp.inc"

namespace chem::kernel {

void KernelDialect::initialize() {
  addTypes<MatrixType, TermsType>();
  addOperations<
#define GET_OP_LIST
#include "chem/Kernel/KernelOps.cpp.inc"
      >();
}

BufferOp findBuffer(SystemOp system, StringRef name) {
  for (auto buffer : system.getOps<BufferOp>())
    if (buffer.getName() == name)
      return buffer;
  return {};
}

BufferOp getState(SystemOp system) {
  for (auto buffer : system.getOps<BufferOp>())
    if (buffer.getState())
      return buffer;
  return {};
}

std::optional<unsigned> getStateIndex(Value value) {
  auto element = value.getDefiningOp<ElementOp>();
  return element && element.getBufferOp().getState()
             ? std::optional(element.getIndex())
             : std::nullopt;
}

DenseSet<Value> findChangingValues(SystemOp system) {
  return findDependents(*system.getBody(), [](Operation *op) {
    auto element = dyn_cast<ElementOp>(op);
    BufferOp buffer = element ? element.getBufferOp() : nullptr;
    return buffer &&
           (buffer.getState() || buffer.getClock() || buffer.getArgument());
  });
}

DenseSet<Value> findArgumentValues(SystemOp system) {
  return findDependents(*system.getBody(), [](Operation *op) {
    auto element = dyn_cast<ElementOp>(op);
    return element && element.getBufferOp().getArgument();
  });
}

SmallVector<Operation *> sliceFormulas(SystemOp system, ValueRange values,
                                       function_ref<bool(Value)> isGiven) {
  DenseSet<Value> needed(values.begin(), values.end());
  SmallVector<Operation *> ops;
  for (Operation &op : llvm::reverse(*system.getBody())) {
    Value value = op.getNumResults() == 1 ? op.getResult(0) : Value();
    if (!value || !needed.contains(value) || isElementOrConstant(value) ||
        (isGiven && isGiven(value)))
      continue;
    needed.insert_range(op.getOperands());
    ops.push_back(&op);
  }
  std::reverse(ops.begin(), ops.end());
  return ops;
}

SmallVector<Value> getOutsideOperands(TermsOp terms) {
  SmallVector<Value> operands;
  for (Operation &op : *terms.getBody())
    for (Value operand : op.getOperands())
      if (operand.getParentBlock() != terms.getBody())
        operands.push_back(operand);
  return operands;
}

void eraseDeadOps(Block &block) {
  // Backwards, so that one sweep takes whole chains.
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(block)))
    if (isOpTriviallyDead(&op))
      op.erase();
}

bool isElementOrConstant(Value value) {
  return isa<ElementOp, arith::ConstantOp>(value.getDefiningOp());
}

void BufferOp::build(OpBuilder &builder, OperationState &state, StringRef name,
                     Type element, int64_t size) {
  state.getOrAddProperties<Properties>().name = builder.getStringAttr(name);
  state.addTypes(MemRefType::get(size, element));
}

void ElementOp::build(OpBuilder &builder, OperationState &state,
                      BufferOp buffer, unsigned index, StringRef label) {
  build(builder, state, buffer.getElementType(),
        label.empty() ? StringAttr() : builder.getStringAttr(label), buffer,
        index);
}

void FuncOp::build(OpBuilder &builder, OperationState &state, StringRef name,
                   bool isHot) {
  build(builder, state, name, isHot, KernelFormAttr(), /*fused=*/false);
  state.regions.front()->emplaceBlock();
}

bool FuncOp::canBeFused() {
  auto ops = llvm::to_vector(llvm::make_pointer_range(*getBody()));
  if (ops.size() != 4 || !isa<JacobianOp>(ops[0]) ||
      !isa<FactorizeOp>(ops[1]) || !isa<FeedbackOp>(ops[2]) ||
      !isa<SolveLowerOp>(ops[3]))
    return false;
  Value matrix = cast<JacobianOp>(ops[0]).getMatrix();
  return !cast<SolveLowerOp>(ops[3]).getAdding() &&
         llvm::all_of(llvm::drop_begin(ops), [&](Operation *op) {
           return op->getOperand(0) == matrix;
         });
}

void BufferOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), getValueName(getName()));
}

void ElementOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), getValueName(getLabel().value_or("")));
}

void TermsOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  auto terms = getOps<TermOp>();
  bool isFirst = *(*this)->getBlock()->getOps<TermsOp>().begin() == *this;
  bool isMatrix = !terms.empty() && (*terms.begin()).getColumn();
  setName(getResult(), isMatrix ? "partials" : isFirst ? "reactions" : "terms");
}

void DerivativeOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "partials");
}

void MatrixOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "matrix");
}

} // namespace chem::kernel
