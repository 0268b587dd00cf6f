//===- Processor.cpp - What code may assume of a CPU ----------------------===//

#include "Processor.h"

#include "chem/Support/Spelling.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/TargetParser/Host.h"

using namespace llvm;
using namespace chem;

namespace {
/// Where the cpuid instruction reports an extension (Intel SDM, volume 2A).
struct Extension {
  StringLiteral name;
  enum { Leaf1Ecx, Leaf7Ebx } word;
  unsigned bit;
};
constexpr Extension x86Extensions[] = {{"sse3", Extension::Leaf1Ecx, 0},
                                       {"ssse3", Extension::Leaf1Ecx, 9},
                                       {"fma", Extension::Leaf1Ecx, 12},
                                       {"sse4.1", Extension::Leaf1Ecx, 19},
                                       {"sse4.2", Extension::Leaf1Ecx, 20},
                                       {"avx", Extension::Leaf1Ecx, 28},
                                       {"f16c", Extension::Leaf1Ecx, 29},
                                       {"avx2", Extension::Leaf7Ebx, 5},
                                       {"avx512f", Extension::Leaf7Ebx, 16},
                                       {"avx512dq", Extension::Leaf7Ebx, 17},
                                       {"avx512bw", Extension::Leaf7Ebx, 30},
                                       {"avx512vl", Extension::Leaf7Ebx, 31}};
} // namespace

void chem::initializeTargets() {
  [[maybe_unused]] static bool once = [] {
    InitializeAllTargetInfos();
    InitializeAllTargets();
    InitializeAllTargetMCs();
    InitializeAllAsmPrinters();
    InitializeAllAsmParsers();
    return true;
  }();
}

Error chem::checkProcessorName(const Target &target, const Triple &triple,
                               StringRef name) {
  std::unique_ptr<MCSubtargetInfo> info(
      target.createMCSubtargetInfo(triple, "", ""));
  if (info->isCPUStringValid(name))
    return Error::success();
  SmallVector<StringRef> known;
  for (const SubtargetSubTypeKV &cpu : info->getAllProcessorDescriptions())
    known.push_back(cpu.Key);
  return createStringError("'" + name + "' is not a CPU of " +
                           triple.getArchName() + suggestName(name, known));
}

Expected<Processor> Processor::get(const Triple &triple, StringRef name) {
  initializeTargets();
  Processor processor;
  std::string reason;
  processor.triple = triple;
  processor.target = TargetRegistry::lookupTarget(triple, reason);
  if (!processor.target || !triple.isArch64Bit() || triple.isX32() ||
      !(triple.isX86() || triple.isAArch64() || triple.isPPC() ||
        triple.isRISCV()))
    return createStringError("cannot compile for the target '" + triple.str() +
                             "'");

  bool isHost = triple.getArch() == Triple(sys::getProcessTriple()).getArch();
  if (name == "native" && !isHost)
    return createStringError("this machine is not of the target '" +
                             triple.str() + "'");
  bool isNative = isHost && (name.empty() || name == "native");
  StringRef plainest = triple.isX86()     ? "x86-64"
                       : triple.isRISCV() ? "generic-rv64"
                                          : "generic";
  processor.tuning = isNative       ? sys::getHostCPUName()
                     : name.empty() ? plainest
                                    : name;
  if (Error error =
          checkProcessorName(*processor.target, triple, processor.tuning))
    return error;
  processor.baseline =
      triple.isX86() || triple.isAArch64() ? plainest : processor.tuning;
  if (!triple.isX86())
    return processor;

  // A virtual machine may hide what its CPU's name implies.
  StringMap<bool> present = sys::getHostCPUFeatures();
  std::unique_ptr<MCSubtargetInfo> info(
      processor.target->createMCSubtargetInfo(triple, processor.tuning, ""));
  for (const Extension &extension : x86Extensions)
    if (isNative ? present.lookup(extension.name)
                 : info->checkFeatures(("+" + extension.name).str()))
      processor.extensions.push_back(extension.name);
  return processor;
}

unsigned Processor::getVectorWidth() const {
  if (triple.isX86())
    return has("avx512f") ? 8 : has("avx") ? 4 : 2;
  return triple.isAArch64() ? 2 : 1;
}

unsigned Processor::getRegisterCount() const {
  return triple.isX86() && !has("avx512f") ? 16 : 32;
}

Processor Processor::withoutExtensions() const {
  Processor plain = *this;
  plain.extensions.clear();
  return plain;
}

std::string Processor::getFeatures() const {
  if (triple.isRISCV())
    return "+m,+a,+f,+d,+c";
  return join(
      map_range(extensions, [](StringRef name) { return "+" + name.str(); }),
      ",");
}

std::unique_ptr<TargetMachine> Processor::createMachine() const {
  TargetOptions options;
  options.UseInitArray = true;
  return std::unique_ptr<TargetMachine>(target->createTargetMachine(
      triple, baseline, withoutExtensions().getFeatures(), options,
      Reloc::PIC_));
}

void Processor::assign(Function &function) const {
  function.addFnAttr("target-cpu", baseline);
  function.addFnAttr("tune-cpu", tuning);
  function.addFnAttr("target-features", getFeatures());
}

Value *Processor::buildTest(IRBuilder<> &builder) const {
  Type *word = builder.getInt32Ty();
  auto ask = [&](unsigned leaf, unsigned result) {
    auto *type =
        FunctionType::get(StructType::get(word, word, word, word), {word, word},
                          /*isVarArg=*/false);
    auto *cpuid =
        InlineAsm::get(type, "cpuid", "={ax},={bx},={cx},={dx},{ax},{cx}",
                       /*hasSideEffects=*/false);
    return builder.CreateExtractValue(
        builder.CreateCall(cpuid,
                           {builder.getInt32(leaf), builder.getInt32(0)}),
        result);
  };
  auto hasAll = [&](Value *bits, uint32_t mask) {
    return builder.CreateICmpEQ(builder.CreateAnd(bits, mask),
                                builder.getInt32(mask));
  };
  constexpr uint32_t hasXgetbv = 1 << 27;
  std::array<uint32_t, 2> masks{has("avx") ? hasXgetbv : 0, 0};
  for (const Extension &extension : x86Extensions)
    masks[extension.word] |= uint32_t(has(extension.name)) << extension.bit;

  Value *hasLeaf7 = builder.CreateICmpUGE(ask(0, 0), builder.getInt32(7));
  Value *leaf7 = builder.CreateSelect(hasLeaf7, ask(7, 1), builder.getInt32(0));
  Value *fits = builder.CreateAnd(hasAll(ask(1, 2), masks[Extension::Leaf1Ecx]),
                                  hasAll(leaf7, masks[Extension::Leaf7Ebx]));
  if (!has("avx"))
    return fits;

  // The operating system must save the wide registers too. Asking that is
  // itself illegal on a CPU that failed the tests above.
  BasicBlock *before = builder.GetInsertBlock();
  auto *asking =
      BasicBlock::Create(builder.getContext(), "", before->getParent());
  auto *after =
      BasicBlock::Create(builder.getContext(), "", before->getParent());
  builder.CreateCondBr(fits, asking, after);
  builder.SetInsertPoint(asking);
  auto *xgetbv =
      InlineAsm::get(FunctionType::get(word, word, /*isVarArg=*/false),
                     "xgetbv", "={ax},{cx},~{dx}", /*hasSideEffects=*/true);
  constexpr uint32_t ymmState = 0x06, zmmState = 0xe6;
  Value *isSaved = hasAll(builder.CreateCall(xgetbv, builder.getInt32(0)),
                          has("avx512f") ? zmmState : ymmState);
  builder.CreateBr(after);
  builder.SetInsertPoint(after);
  PHINode *result = builder.CreatePHI(builder.getInt1Ty(), 2);
  result->addIncoming(builder.getFalse(), before);
  result->addIncoming(isSaved, asking);
  return result;
}
