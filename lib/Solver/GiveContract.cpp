//===- GiveContract.cpp - Gives the contract to the solver's text ---------===//

#include "Linking.h"
#include "chem/Solver/Constants.h"
#include "chem/Solver/Contract.h"
#include "chem/Solver/Grid.h"
#include "chem/Solver/Job.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Format.h"

using namespace mlir;
using namespace chem;

static unsigned getGreatest(function_ref<unsigned(const Method &)> count) {
  return *llvm::max_element(llvm::map_to_vector(getMethods(), count));
}

static unsigned countMostStages() {
  return getGreatest([](const Method &method) { return method.m.size(); });
}

std::string solver::spellContract() {
  std::string line;
  llvm::raw_string_ostream os(line);
  auto define = [&](const Twine &name, auto value, StringRef type) {
    os << '#' << name << " = " << value << " : " << type << ' ';
  };
  for (auto [number, status] : llvm::enumerate(getStatuses()))
    define(status.name.lower(), number, "i32");
  for (auto [number, task] : llvm::enumerate(getTaskNames()))
    define(task, number, "i64");
  define("same_argument", StagePlan::Same, "i32");
  define("from_state", StagePlan::FromState, "i32");
  define("default_method", defaultMethod, "i64");
  define("last_method", getMethods().size() - 1, "i64");
  define("default_rtol", llvm::format("%.17e", defaultRtol), "f64");
  define("default_max_steps", defaultMaxSteps, "i64");
  define("default_checkpoints", defaultCheckpoints, "i64");
  define("most_stages", countMostStages(), "i64");
  define("stored_stages", getGreatest(std::mem_fn(&Method::countStoredStages)),
         "i64");
  define("threads_per_block", threadsPerBlock, "index");
  define("job_bytes", sizeof(Job), "i64");
  define("array_bytes", sizeof(chem_array), "i64");
  os << "!job_storage = !llvm.array<" << llvm::divideCeil(sizeof(Job), 8)
     << " x i64> ";
  return line;
}

static void appendPadded(std::vector<double> &table, ArrayRef<double> row,
                         size_t length) {
  llvm::append_range(table, row);
  table.resize(table.size() + length - row.size());
}

void solver::addTableaux(ModuleOp module) {
  unsigned mostStages = countMostStages();
  std::vector<double> a, c, ticks, times, fluxWeights;
  for (const Method &method : getMethods()) {
    auto addRows = [&](std::vector<double> &table,
                       std::vector<std::vector<double>> rows,
                       const std::vector<double> &last) {
      rows.emplace(rows.begin());
      rows.push_back(last);
      rows.resize(mostStages + 1);
      for (ArrayRef<double> row : rows)
        appendPadded(table, row, mostStages);
    };
    addRows(a, method.a, method.m);
    addRows(c, method.c, method.e);
    appendPadded(ticks, method.getTicks(), mostStages);
    appendPadded(times, method.getStageTimes(), mostStages);
    appendPadded(fluxWeights, method.getFluxWeights(), mostStages);
  }
  ConstantWriter constants(module, module.getLoc());
  constants.addTable("tableau.a", a);
  constants.addTable("tableau.c", c);
  constants.addTable("tableau.ticks", ticks);
  constants.addTable("tableau.times", times);
  constants.addTable("tableau.flux_weights", fluxWeights);
}

void solver::addMethodTables(ModuleOp module, bool isNarrow) {
  unsigned mostStages = countMostStages();
  std::vector<int32_t> stages, arguments, used, kept;
  std::vector<double> gammas, errorOrders, endSamples, a, c;
  for (const Method &method : getMethods()) {
    stages.push_back(method.m.size());
    gammas.push_back(method.gamma);
    errorOrders.push_back(method.errorOrder);
    appendPadded(endSamples, method.endSample, 2);
    std::vector<StagePlan> plans = method.planStages();
    plans.resize(mostStages);
    for (const StagePlan &plan : plans) {
      arguments.push_back(plan.argument);
      used.push_back(plan.used);
      kept.push_back(plan.isKept);
      appendPadded(a, plan.a, mostStages);
      appendPadded(c, plan.c, mostStages);
    }
  }
  ConstantWriter constants(module, module.getLoc());
  constants.addIndex("method.most_stages", mostStages);
  constants.addTable("method.stages", stages);
  constants.addTable("method.gamma", gammas);
  constants.addTable("method.error_order", errorOrders);
  constants.addTable("method.end_sample", endSamples);
  constants.addTable("method.argument", arguments);
  constants.addTable("method.used", used);
  constants.addTable("method.is_kept", kept);
  for (auto [name, weights] : {std::pair("method.a", a), {"method.c", c}})
    isNarrow ? constants.addTable(
                   name, std::vector<float>(weights.begin(), weights.end()))
             : constants.addTable(name, weights);
}

void solver::addTaskDispatch(ModuleOp module) {
  auto dispatch = module.lookupSymbol<func::FuncOp>("evaluate_task");
  Block *body = dispatch.addEntryBlock();
  auto builder = ImplicitLocOpBuilder::atBlockEnd(dispatch.getLoc(), body);
  auto cases = llvm::to_vector(llvm::seq<int64_t>(getTaskNames().size()));
  llvm::erase(cases, llvm::to_underlying(Task::Integrate));
  // The last is the default.
  auto choice = scf::IndexSwitchOp::create(
      builder, dispatch.getResultTypes(), body->getArgument(0),
      ArrayRef(cases).drop_back(), cases.size() - 1);
  func::ReturnOp::create(builder, choice.getResults());
  for (auto [index, task] : llvm::enumerate(cases)) {
    builder.createBlock(task == cases.back() ? &choice.getDefaultRegion()
                                             : &choice.getCaseRegions()[index]);
    auto call = func::CallOp::create(
        builder, ("evaluate_" + getTaskNames()[task]).str(),
        dispatch.getResultTypes(), body->getArguments().drop_front());
    scf::YieldOp::create(builder, call.getResults());
  }
}

namespace {
struct Place {
  int32_t offset, size;
};
} // namespace

/// The place in a job of one of its members, such as `seconds` or
/// `options.rtol`.
static std::optional<Place> findInJob(StringRef path) {
#define MEMBER(NAME)                                                           \
  {                                                                            \
    #NAME, { offsetof(Job, NAME), sizeof(Job::NAME) }                          \
  }
  static const llvm::StringMap<Place> members = {
      MEMBER(cells),      MEMBER(options),     MEMBER(statistics),
      MEMBER(source),     MEMBER(shift),       MEMBER(target),
      MEMBER(seconds),    MEMBER(task),        MEMBER(rtolStride),
      MEMBER(atolStride), MEMBER(leastAtol),   MEMBER(nextCell),
      MEMBER(nextThread), MEMBER(failures),    MEMBER(refusal),
      MEMBER(leastRtol),  MEMBER(listedCells), MEMBER(promotedCells),
      MEMBER(tangent),    MEMBER(adjoint),     MEMBER(end)};
#undef MEMBER
  auto [outer, inner] = path.split('.');
  auto found = members.find(outer);
  if (found == members.end())
    return std::nullopt;
  if (inner.empty())
    return found->second;
  StringRef type = llvm::StringSwitch<StringRef>(outer)
                       .Cases({"tangent", "adjoint"}, "derivatives")
                       .Case("end", "cells")
                       .Default(outer);
  for (const StructDescription &description : getStructs())
    for (const StructDescription::Member &member : description.members)
      if (description.name == type && member.name == inner)
        return Place{found->second.offset + int32_t(member.offset),
                     int32_t(member.size)};
  return std::nullopt;
}

static void expandAccessor(func::CallOp call) {
  auto [verb, name] = call.getCallee().split('.');
  std::optional<Place> member = findInJob(name);
  if (!member || !llvm::is_contained({"get", "set", "address", "bytes"}, verb))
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

void solver::expandJobAccesses(Block &text) { text.walk(expandAccessor); }
