//===- Extension.cpp - Adds kernels to a system ---------------------------===//

#include "Extension.h"

using namespace mlir;

namespace chem::kernel {

Extension::Extension(SystemOp system)
    : ImplicitLocOpBuilder(system.getLoc(), system.getBody(),
                           system.getBody()->end()),
      system(system) {
  for (auto function : system.getOps<FuncOp>())
    for (auto op : function.getOps<TendenciesOp>())
      if (function.getName() == "tendencies")
        reactions = op.getTerms().getDefiningOp<TermsOp>();
}

LogicalResult Extension::run(ModuleOp module, StringRef mark,
                             function_ref<void(Extension &)> extend) {
  for (auto system : module.getOps<SystemOp>()) {
    if (findBuffer(system, mark))
      continue;
    Extension extension(system);
    if (!extension.reactions || !system.getOps<DerivativeOp>().empty() ||
        !system.getOps<AuxiliaryOp>().empty() ||
        system.getOps<MatrixOp>().empty() || findBuffer(system, "parameters") ||
        !getState(system).getElementType().isF64() ||
        !llvm::all_of(hostBuffers, [&](StringRef name) {
          BufferOp buffer = findBuffer(system, name);
          return buffer && buffer.getItems();
        }))
      return system.emitOpError(
          "can be extended only in f64, as --chem-convert-to-kernels and "
          "--chem-differentiate leave it");
    extend(extension);
    eraseDeadOps(*system.getBody());
  }
  return success();
}

BufferOp Extension::getBuffer(StringRef name, int64_t size) {
  BufferOp known = findBuffer(system, name);
  return known ? known : BufferOp::create(*this, name, getF64Type(), size);
}

BufferOp Extension::getArgument(StringRef name, int64_t size) {
  BufferOp buffer = getBuffer(name, size);
  buffer.setArgument(true);
  return buffer;
}

SmallVector<Value> Extension::addElements(BufferOp buffer) {
  SmallVector<Value> elements;
  for (unsigned index = 0; index < buffer.getSize(); ++index)
    elements.push_back(ElementOp::create(*this, buffer, index));
  return elements;
}

ImplicitLocOpBuilder Extension::beginTerms() {
  auto terms = TermsOp::create(*this, getType<TermsType>());
  return ImplicitLocOpBuilder::atBlockEnd(
      getLoc(), &terms.getBodyRegion().emplaceBlock());
}

TermsOp Extension::finish(ImplicitLocOpBuilder &inside) {
  auto terms = cast<TermsOp>(inside.getBlock()->getParentOp());
  terms->moveBefore(system.getBody(), system.getBody()->end());
  eraseDeadOps(*terms.getBody());
  return terms;
}

ImplicitLocOpBuilder Extension::addFunction(StringRef name) {
  return ImplicitLocOpBuilder::atBlockEnd(
      getLoc(), FuncOp::create(*this, name, /*isHot=*/true).getBody());
}

void addTerm(ImplicitLocOpBuilder &inside, Value left, Value right,
             unsigned row) {
  SmallVector<Value> factors{left};
  if (right)
    factors.push_back(right);
  if (left)
    TermOp::create(inside, factors, 1.0, int32_t(row), /*column=*/IntegerAttr(),
                   /*fused=*/bool(right));
}

} // namespace chem::kernel
