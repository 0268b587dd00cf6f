//===- LinkSolver.cpp - Adds the solver's MLIR text to the kernels --------===//

#include "LinkSolver.h"

#include "Job.h"
#include "chem/Conversion/Passes.h"
#include "chem/Dialect/ChemOps.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/OpenMP/OpenMPDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

namespace chem {
#define GEN_PASS_DEF_LINKSOLVER
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

// clang-format off
static const char *const prelude =
#include "Prelude.mlir.inc"
    ;
static const char *const solverFiles[] = {
#include "Arguments.mlir.inc"
    ,
#include "Cell.mlir.inc"
    ,
#include "Checks.mlir.inc"
    ,
#include "Describe.mlir.inc"
    ,
#include "EntryPoints.mlir.inc"
    ,
#include "Error.mlir.inc"
    ,
#include "Evaluate.mlir.inc"
    ,
#include "Overshoot.mlir.inc"
    ,
#include "Restart.mlir.inc"
    ,
#include "Rosenbrock.mlir.inc"
    ,
#include "StepControl.mlir.inc"
    ,
#include "Transfer.mlir.inc"
};
static const char *const schedulerFile =
#include "Scheduler.mlir.inc"
    ;
static const char *const vectorTransferFile =
#include "VectorTransfer.mlir.inc"
    ;
static const char *const oneThreadFile =
#include "OneThread.mlir.inc"
    ;
static const char *const openMPFile =
#include "OpenMP.mlir.inc"
    ;
// clang-format on

std::optional<std::string> chem::choosePrefix(StringRef requested,
                                              StringAttr mechanismName) {
  std::string prefix;
  for (char c : requested.empty() ? mechanismName.getValue() : requested)
    prefix += llvm::isAlnum(c) ? c : '_';
  // Names that begin with `chem_` belong to what all objects share.
  if (prefix.empty() || !llvm::isAlpha(prefix.front()) ||
      StringRef(prefix).equals_insensitive("chem"))
    prefix = "mechanism_" + prefix;
  // This leaves room for the rest within Fortran's 63 characters.
  prefix = prefix.substr(0, 32);
  if (requested.empty() || requested == prefix)
    return prefix;
  emitError(UnknownLoc::get(mechanismName.getContext()))
      << "the prefix '" << requested
      << "' must be a letter followed by up to 31 letters, digits or "
         "underscores, and not 'chem'";
  return std::nullopt;
}

namespace {
struct Member {
  StringLiteral name;
  int32_t offset, size;
};
} // namespace

#define MEMBER(NAME) {#NAME, offsetof(Job, NAME), sizeof(Job{}.NAME)}
static constexpr Member members[] = {MEMBER(cells),
                                     MEMBER(cells.count),
                                     MEMBER(cells.concentrations),
                                     MEMBER(cells.temperature),
                                     MEMBER(cells.pressure),
                                     MEMBER(cells.air),
                                     MEMBER(cells.zenith),
                                     MEMBER(cells.inputs),
                                     MEMBER(cells.host_coefficients),
                                     MEMBER(cells.step),
                                     MEMBER(options),
                                     MEMBER(options.method),
                                     MEMBER(options.rtol),
                                     MEMBER(options.atol),
                                     MEMBER(options.species_rtol),
                                     MEMBER(options.species_atol),
                                     MEMBER(options.min_step),
                                     MEMBER(options.max_step),
                                     MEMBER(options.max_steps),
                                     MEMBER(options.safety),
                                     MEMBER(options.min_growth),
                                     MEMBER(options.max_growth),
                                     MEMBER(options.nonnegative),
                                     MEMBER(options.threads),
                                     MEMBER(options.workspace),
                                     MEMBER(options.workspace_bytes),
                                     MEMBER(options.device_arrays),
                                     MEMBER(statistics),
                                     MEMBER(statistics.status),
                                     MEMBER(statistics.blamed_species),
                                     MEMBER(statistics.accepted_steps),
                                     MEMBER(statistics.rejected_steps),
                                     MEMBER(statistics.time_reached),
                                     MEMBER(statistics.last_step),
                                     MEMBER(statistics.lane_steps),
                                     MEMBER(statistics.negative_coefficient),
                                     MEMBER(source),
                                     MEMBER(shift),
                                     MEMBER(target),
                                     MEMBER(seconds),
                                     MEMBER(task),
                                     MEMBER(rtolStride),
                                     MEMBER(atolStride),
                                     MEMBER(leastAtol),
                                     MEMBER(nextCell),
                                     MEMBER(nextThread),
                                     MEMBER(failures),
                                     MEMBER(refusal)};
#undef MEMBER

/// Replaces a call of `@get.seconds` or the like by the access it stands for.
static void expandAccessor(func::CallOp call) {
  auto [verb, name] = call.getCallee().split('.');
  const Member *member =
      llvm::find_if(members, [&](Member each) { return each.name == name; });
  if (member == std::end(members) ||
      !llvm::is_contained({"get", "set", "address", "bytes"}, verb))
    return;

  ImplicitLocOpBuilder builder(call.getLoc(), call);
  Type pointer = LLVM::LLVMPointerType::get(call.getContext());
  auto convert = [&](Value value, Type type) -> Value {
    if (value.getType() == type)
      return value;
    if (value.getType() == pointer)
      return UnrealizedConversionCastOp::create(builder, type, value)
          .getResult(0);
    return arith::IndexCastOp::create(builder, type, value);
  };
  auto getStoredType = [&](Type type) -> Type {
    if (isa<MemRefType>(type))
      return pointer;
    return type.isIndex() ? builder.getI64Type() : type;
  };

  Value result;
  if (verb == "bytes")
    result = arith::ConstantIntOp::create(builder, member->size, 64);
  else
    result = LLVM::GEPOp::create(builder, pointer, builder.getI8Type(),
                                 call.getOperand(0),
                                 ArrayRef<LLVM::GEPArg>{member->offset});
  if (verb == "get") {
    Type type = call.getType(0);
    result = convert(LLVM::LoadOp::create(builder, getStoredType(type), result),
                     type);
  }
  if (verb == "set") {
    Value value = call.getOperand(1);
    LLVM::StoreOp::create(
        builder, convert(value, getStoredType(value.getType())), result);
  } else {
    call.getResult(0).replaceAllUsesWith(result);
  }
  call.erase();
}

static LogicalResult linkFile(ModuleOp module, StringRef text,
                              StringRef prefix) {
  // A file calls functions of the others, so only the whole can be verified.
  ParserConfig config(module.getContext(), /*verifyAfterParse=*/false);
  Block block;
  if (failed(
          parseSourceString((prelude + text).str(), &block, config, "solver")))
    return failure();
  block.walk(expandAccessor);
  for (Operation &op : llvm::make_early_inc_range(block)) {
    auto function = dyn_cast<func::FuncOp>(op);
    if (function && function.isDeclaration())
      continue;
    if (function && function.isPublic())
      function.setName((prefix + "_" + function.getName()).str());
    op.moveBefore(module.getBody(), module.getBody()->end());
  }
  return success();
}

/// A prefix such as `load` would give an entry point the name of a function of
/// the solver. So all of those get a name that no C function can have.
static void hidePrivateFunctions(ModuleOp module) {
  auto hide = [](StringRef name) {
    return name.contains('.') ? name.str() : ("solver." + name).str();
  };
  for (auto function : module.getOps<func::FuncOp>())
    if (function.isPrivate())
      function.setName(hide(function.getName()));
  module.walk(
      [&](func::CallOp call) { call.setCallee(hide(call.getCallee())); });
}

LogicalResult chem::linkSolver(ModuleOp module, StringRef prefix,
                               ArrayRef<StringRef> schedulerFiles) {
  auto name = module->getAttrOfType<StringAttr>(mechanismNameAttribute);
  if (!name)
    return emitError(module.getLoc(), "the module has no kernels; run "
                                      "--chem-lower-to-kernels first");
  std::optional<std::string> chosen = choosePrefix(prefix, name);
  if (!chosen)
    return failure();

  for (auto kernel : module.getOps<func::FuncOp>())
    kernel.setPrivate();
  SmallVector<StringRef> files(std::begin(solverFiles), std::end(solverFiles));
  llvm::append_range(files, schedulerFiles);
  for (StringRef file : files)
    if (failed(linkFile(module, file, *chosen)))
      return failure();
  hidePrivateFunctions(module);
  return success();
}

namespace {
struct LinkSolverPass : chem::impl::LinkSolverBase<LinkSolverPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (module.lookupSymbol("solver.try_step"))
      return;
    if (failed(linkSolver(module, prefix,
                          {schedulerFile, vectorTransferFile,
                           openMP ? openMPFile : oneThreadFile})))
      signalPassFailure();
  }
};
} // namespace
