//===- Compile.cpp - From a mechanism to machine code ---------------------===//

#include "chem/Target/Compile.h"

#include "GPU/CompileForGPU.h"
#include "Platform.h"
#include "chem/Dialect/ChemOps.h"

#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/CodeGen/MachineModuleInfo.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/TargetParser/Host.h"

using namespace llvm;
using namespace chem;
using mlir::ModuleOp;
using mlir::OwningOpRef;

static LogicalResult report(ModuleOp module, const Twine &message) {
  return emitError(mlir::UnknownLoc::get(module.getContext()), message);
}

std::optional<std::string> chem::getPrefix(ModuleOp module,
                                           const CompileOptions &options) {
  MechanismOp mechanism = getOnlyMechanism(module);
  if (!mechanism)
    return std::nullopt;
  return choosePrefix(options.pipeline.solver.prefix,
                      mechanism.getSymNameAttr());
}

void chem::optimize(Module &module, TargetMachine &machine,
                    StringRef lastPasses) {
  PassInstrumentationCallbacks callbacks;
  callbacks.registerShouldRunOptionalPassCallback([](StringRef, Any unit) {
    const auto *const *function = any_cast<const Function *>(&unit);
    return !function || !(*function)->hasFnAttribute(scheduledAttribute);
  });
  PassBuilder builder(&machine, PipelineTuningOptions(), std::nullopt,
                      &callbacks);
  LoopAnalysisManager loops;
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager components;
  ModuleAnalysisManager modules;
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(components);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, components, modules);

  ModulePassManager passes;
  cantFail(builder.parsePassPipeline(
      passes, "globaldce,cgscc(inline,function(sroa,early-cse,simplifycfg,"
              "instcombine<no-verify-fixpoint>,loop-mssa(loop-rotate,licm),"
              "loop(indvars,loop-deletion,loop-unroll-full),early-cse<memssa>,"
              "instcombine<no-verify-fixpoint>,simplifycfg)),globaldce"));
  if (!lastPasses.empty())
    cantFail(builder.parsePassPipeline(passes, lastPasses));
  passes.run(module, modules);
}

static std::unique_ptr<Module> lowerFor(const Processor &processor,
                                        ModuleOp source,
                                        PipelineOptions options,
                                        LLVMContext &context) {
  options.kernels.registers = processor.getRegisterCount();
  if (options.vectorize.width == 0)
    options.vectorize.width = processor.getVectorWidth();
  OwningOpRef<ModuleOp> lowered = source.clone();
  mlir::PassManager passes(source.getContext());
  passes.enableVerifier(options.verifyEach);
  buildPipeline(passes, options);
  if (failed(passes.run(*lowered)))
    return nullptr;
  std::unique_ptr<Module> module = translateModuleToLLVMIR(
      *lowered, context, "chem", /*disableVerification=*/!options.verifyEach);
  if (!module)
    return nullptr;

  std::unique_ptr<TargetMachine> machine = processor.createMachine();
  module->setTargetTriple(machine->getTargetTriple());
  module->setDataLayout(machine->createDataLayout());
  module->setPICLevel(PICLevel::BigPIC);
  defineFloatingPointMode(*module);
  for (Function &function : *module) {
    if (function.isDeclaration())
      continue;
    processor.assign(function);
    function.setDoesNotThrow();
    if (!function.hasFnAttribute(scheduledAttribute))
      continue;
    pinAccesses(function);
    // AVX-512 counts a short displacement in vectors.
    bool isScaled = processor.getVectorWidth() == 8 &&
                    options.vectorize.width == 8 &&
                    !function.getName().starts_with("one_lane.");
    if (machine->getTargetTriple().isX86())
      shortenAddresses(function, /*reach=*/isScaled ? 128 * 64 : 128);
  }
  // With one lane, the loops over species can be vectorised instead.
  optimize(*module, *machine,
           "function(loop-mssa(simple-loop-unswitch<nontrivial>),simplifycfg,"
           "loop-vectorize,instcombine<no-verify-fixpoint>,simplifycfg)");
  avoidMaskedStores(*module);
  if (options.verifyEach && verifyModule(*module, &errs()))
    reportFatalInternalError("the LLVM IR is broken");
  return module;
}

static LogicalResult emit(Module &module, TargetMachine &machine, CodeKind kind,
                          raw_ostream &os) {
  if (kind == CodeKind::LLVM) {
    os << module;
    return success();
  }
  // The writer of objects goes back to patch what it wrote.
  buffer_ostream buffer(os);
  legacy::PassManager passes;
  auto *info = new MachineModuleInfoWrapperPass(&machine);
  TargetPassConfig *config = machine.createPassConfig(passes);
  passes.add(config);
  passes.add(info);
  config->setDisableVerify(true);
  // It would take a quarter of the time, to undo the order of the kernels.
  config->disablePass(&MachineSchedulerID);
  if (config->addISelPasses())
    return failure();
  config->addMachinePasses();
  config->setInitialized();
  if (machine.addAsmPrinter(passes, buffer, /*DwoOut=*/nullptr,
                            kind == CodeKind::Object
                                ? CodeGenFileType::ObjectFile
                                : CodeGenFileType::AssemblyFile,
                            info->getMMI().getContext()))
    return failure();
  passes.add(createFreeMachineFunctionPass());
  passes.run(module);
  return success();
}

LogicalResult chem::compile(ModuleOp source, const CompileOptions &options,
                            CodeKind kind, raw_ostream &os) {
  std::optional<std::string> prefix = getPrefix(source, options);
  if (!prefix)
    return failure();
  Triple triple(Triple::normalize(
      options.triple.empty() ? sys::getProcessTriple() : options.triple));
  if (triple.isNVPTX() || triple.isAMDGPU())
    return compileForGPU(source, options, triple, *prefix, kind, os);
  LLVMContext context;
  context.setDiscardValueNames(true);
  std::vector<Variant> variants;
  for (const std::string &name :
       options.cpus.empty() ? std::vector<std::string>{""} : options.cpus) {
    Expected<Processor> processor = Processor::get(triple, name);
    if (!processor)
      return report(source, toString(processor.takeError()));
    variants.push_back({*processor, nullptr});
  }

  // AArch64's code runs on every CPU, and is tuned for the first.
  if (triple.isAArch64())
    variants.resize(1);
  bool canDispatch =
      triple.isX86() && triple.isOSBinFormatELF() && !triple.isMusl();
  if (variants.size() > 1 && !canDispatch)
    return report(source, "an object for '" + triple.str() +
                              "' cannot choose between CPUs");

  mlir::DialectRegistry registry;
  registerBuiltinDialectTranslation(registry);
  registerLLVMDialectTranslation(registry);
  source.getContext()->appendDialectRegistry(registry);

  for (Variant &variant : variants)
    if (!(variant.module =
              lowerFor(variant.processor, source, options.pipeline, context)))
      return failure();
  std::unique_ptr<TargetMachine> machine =
      variants.front().processor.createMachine();
  std::unique_ptr<Module> module =
      canDispatch && (options.checksProcessor || variants.size() > 1)
          ? linkVariants(std::move(variants), *prefix)
          : std::move(variants.front().module);
  if (failed(emit(*module, *machine, kind, os)))
    return report(source, "LLVM cannot write that kind of file for '" +
                              triple.str() + "'");
  return success();
}
