//===- Overrides.cpp - A module's own versions of built-in laws -----------===//

#include "Interpreter.h"

#include "chem/Analysis/Evaluate.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

Datum Interpreter::callFunction(const Procedure &function,
                                const Expression &call,
                                ArrayRef<Datum> arguments) {
  StringRef name = withoutModule(call.text);
  const Law *law = llvm::find_if(laws, [&](const Law &each) {
    return (name != call.text || language == Language::Python) &&
           each.name.equals_insensitive(name) &&
           each.countParameters() == arguments.size();
  });
  if (law == laws.end() || hostRunsCode)
    return callProcedure(function, call, arguments);
  Datum builtIn = callLaw(*law, arguments);
  Datum own = callProcedure(function, call, arguments);
  if (own.isNumber() && builtIn.isNumber())
    overrides.push_back({own.value, builtIn.value});
  return own;
}

void Interpreter::dropNeedlessOverrides() {
  if (overrides.empty())
    return;
  // Smooth formulas that agree at a few unrelated points are the same. One with
  // a branch or a bound may differ anywhere else.
  DenseSet<Value> kinked =
      findDependents(*builder.getMechanism().getBody(), [](Operation *op) {
        return isa<arith::SelectOp, arith::MinimumFOp, arith::MaximumFOp,
                   math::AbsFOp, math::TruncOp, math::RoundOp, math::FloorOp,
                   math::CeilOp>(op);
      });
  MechanismOp mechanism = builder.getMechanism();
  std::vector<Evaluation> samples;
  for (auto [temperature, air] :
       {std::pair{171.3, 7.1e13}, {243.7, 1.1e19}, {331.9, 2.9e19}}) {
    Conditions cell;
    cell.temperature = temperature;
    cell.air = air;
    // The laws read water vapour, and no other input.
    cell.inputs["H2O"] = air * temperature * 1e-4;
    samples.emplace_back(mechanism, cell);
  }
  for (auto [own, builtIn] : overrides) {
    auto agrees = [&](const Evaluation &sample) {
      std::optional<double> x = sample.get(own), y = sample.get(builtIn);
      return x && y && std::abs(*x - *y) < 1e-13 * std::abs(*y);
    };
    if (!kinked.contains(own) && !kinked.contains(builtIn) &&
        builtIn.getDefiningOp()->isBeforeInBlock(own.getDefiningOp()) &&
        llvm::all_of(samples, agrees))
      own.replaceAllUsesWith(builtIn);
  }
}
