//===- Dispatch.cpp - Picks the code for the CPU at run time --------------===//
//
// Each entry point that computes becomes an indirect function, which the loader
// resolves once. That needs no mutable global of ours, and no cpuid in each
// call, where it would cost a virtual machine tens of microseconds.
//
//===----------------------------------------------------------------------===//

#include "Platform.h"

#include "chem/Solver/Contract.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Linker/Linker.h"

using namespace llvm;
using namespace chem;

/// Lets a function that describes the mechanism run on any CPU.
static void assignWithCallees(Function &function, const Processor &processor) {
  processor.assign(function);
  for (Instruction &instruction : instructions(function))
    if (auto *call = dyn_cast<CallInst>(&instruction))
      if (Function *callee = call->getCalledFunction();
          callee && !callee->isDeclaration())
        assignWithCallees(*callee, processor);
}

static std::string getVariantName(StringRef entryPoint, unsigned variant) {
  return (entryPoint + "." + Twine(variant)).str();
}

static void addDispatcher(Module &module, const std::string &name,
                          int64_t unsupported, ArrayRef<Variant> variants) {
  IRBuilder<> builder(module.getContext());
  auto define = [&](const Twine &suffix, FunctionType *type) {
    Function *function = Function::Create(type, GlobalValue::InternalLinkage,
                                          name + suffix, module);
    builder.SetInsertPoint(
        BasicBlock::Create(module.getContext(), "", function));
    return function;
  };
  FunctionType *type =
      module.getFunction(getVariantName(name, 0))->getFunctionType();
  Value *choice = define(".unsupported", type);
  builder.CreateRet(ConstantInt::get(type->getReturnType(), unsupported));

  Function *resolver = define(
      ".resolver", FunctionType::get(builder.getPtrTy(), /*isVarArg=*/false));
  for (auto [index, variant] : enumerate(variants)) {
    Function *candidate = module.getFunction(getVariantName(name, index));
    candidate->setLinkage(GlobalValue::InternalLinkage);
    Value *fits = variant.processor.buildTest(builder);
    choice = builder.CreateSelect(fits, candidate, choice);
  }
  builder.CreateRet(choice);
  GlobalIFunc::create(type, 0, GlobalValue::ExternalLinkage, name, resolver,
                      &module);
}

std::unique_ptr<Module> chem::linkVariants(std::vector<Variant> variants,
                                           StringRef prefix) {
  // The last that fits wins.
  sort(variants, [](const Variant &left, const Variant &right) {
    return left.processor.getExtensionCount() <
           right.processor.getExtensionCount();
  });
  StringMap<int64_t> dispatched;
  for (StringRef name : {"", "tangent_", "adjoint_"})
    dispatched[(prefix + "_" + name + "workspace_bytes").str()] = 0;
  SmallVector<StringRef> computing{"tangent", "adjoint"};
  append_range(computing, getTaskNames());
  for (StringRef name : computing)
    dispatched[(prefix + "_" + name).str()] = CHEM_UNSUPPORTED_CPU;

  std::unique_ptr<Module> linked;
  for (auto [index, variant] : enumerate(variants)) {
    for (Function &function : *variant.module) {
      if (function.isDeclaration() || function.hasLocalLinkage())
        continue;
      if (dispatched.contains(function.getName()))
        function.setName(getVariantName(function.getName(), index));
      else if (linked)
        function.setLinkage(GlobalValue::InternalLinkage);
      else
        assignWithCallees(function, variant.processor.withoutExtensions());
    }
    if (!linked)
      linked = std::move(variant.module);
    else if (Linker::linkModules(*linked, std::move(variant.module)))
      llvm_unreachable("variants share no name");
  }
  for (auto &[name, unsupported] : dispatched)
    addDispatcher(*linked, name.str(), unsupported, variants);
  return linked;
}
