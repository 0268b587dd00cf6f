//===- Platform.cpp - What the solver needs of the machine ----------------===//

#include "Platform.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicsAArch64.h"
#include "llvm/IR/IntrinsicsX86.h"

using namespace llvm;
using namespace chem;

static BasicBlock *beginDefinition(Function *function) {
  function->setLinkage(GlobalValue::InternalLinkage);
  // As calls they stay in order with the arithmetic's loads and stores.
  function->addFnAttr(Attribute::NoInline);
  return BasicBlock::Create(function->getContext(), "", function);
}

void chem::defineFloatingPointMode(Module &module) {
  Function *leaveFunction =
      module.getFunction("chem.leave_floating_point_mode");
  IRBuilder<> enter(
      beginDefinition(module.getFunction("chem.enter_floating_point_mode")));
  IRBuilder<> leave(beginDefinition(leaveFunction));
  Value *found = enter.getInt64(0), *saved = leaveFunction->getArg(0);

  if (module.getTargetTriple().isX86()) {
    auto setMode = [](IRBuilder<> &builder, Value *mode) {
      Value *memory = builder.CreateAlloca(builder.getInt32Ty());
      builder.CreateStore(builder.CreateTrunc(mode, builder.getInt32Ty()),
                          memory);
      builder.CreateIntrinsic(Intrinsic::x86_sse_ldmxcsr, memory);
    };
    // MXCSR: all traps masked, denormal operands and results taken as zero.
    constexpr uint64_t solverMode = 0x9fc0;
    Value *memory = enter.CreateAlloca(enter.getInt32Ty());
    enter.CreateIntrinsic(Intrinsic::x86_sse_stmxcsr, memory);
    found = enter.CreateZExt(enter.CreateLoad(enter.getInt32Ty(), memory),
                             enter.getInt64Ty());
    setMode(enter, enter.getInt64(solverMode));
    setMode(leave, saved);
  } else if (module.getTargetTriple().isAArch64()) {
    // FPCR, with the flags of FPSR above it. Only flush-to-zero is set.
    constexpr uint64_t solverMode = 1 << 24;
    Value *control = enter.CreateIntrinsic(Intrinsic::aarch64_get_fpcr, {});
    Value *flags = enter.CreateIntrinsic(Intrinsic::aarch64_get_fpsr, {});
    found = enter.CreateOr(control, enter.CreateShl(flags, 32));
    enter.CreateIntrinsic(Intrinsic::aarch64_set_fpcr,
                          enter.getInt64(solverMode));
    leave.CreateIntrinsic(Intrinsic::aarch64_set_fpcr,
                          leave.CreateAnd(saved, 0xffffffff));
    leave.CreateIntrinsic(Intrinsic::aarch64_set_fpsr,
                          leave.CreateLShr(saved, 32));
  }
  enter.CreateRet(found);
  leave.CreateRetVoid();
}

void chem::pinAccesses(Function &function) {
  for (Instruction &instruction : instructions(function)) {
    if (auto *load = dyn_cast<LoadInst>(&instruction))
      load->setVolatile(true);
    else if (auto *store = dyn_cast<StoreInst>(&instruction))
      store->setVolatile(true);
  }
}

void chem::avoidMaskedStores(Module &module) {
  for (Function &function : module)
    for (Instruction &instruction : instructions(function))
      if (auto *store = dyn_cast<StoreInst>(&instruction);
          store && isa<SelectInst>(store->getValueOperand()))
        store->setVolatile(true);
}
