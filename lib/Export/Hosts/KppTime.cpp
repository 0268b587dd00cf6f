//===- KppTime.cpp - Rates that follow KPP's TIME -------------------------===//

#include "KppTime.h"

#include "chem/Dialect/Arithmetic.h"

#include <numbers>

using namespace mlir;
using namespace chem;

/// As `Update_SUN`: 1 at noon, and 0 from 19:30 to 4:30.
static Real buildSun(Real time) {
  Real days = time / 86400;
  Real phase = (days - days.apply<math::FloorOp>() - 0.5) * (48.0 / 15);
  Real square = phase * phase;
  return choose(compare(arith::CmpFPredicate::OLE, square, time.like(1.0)),
                (1 + (std::numbers::pi * square).apply<math::CosOp>()) / 2,
                time.like(0.0));
}

LogicalResult chem::addTimedObject(const MechanismCopy &laws, HostWriter &out) {
  out.set("timed", out["laws"].text);
  MechanismCopy timed(laws.getModule());
  Layout layout(*timed);
  auto inputs = llvm::filter_to_vector(layout.inputs, [&](InputOp input) {
    return layout.isNeeded(input) &&
           (input.getName().equals_insensitive("SUN") ||
            input.getName().equals_insensitive("TIME"));
  });
  if (inputs.empty() || !layout.hostCoefficients.empty())
    return success();

  auto builder =
      ImplicitLocOpBuilder::atBlockBegin((*timed).getLoc(), (*timed).getBody());
  auto addInput = [&](StringRef name) {
    return Real(builder,
                InputOp::create(builder, builder.getF64Type(),
                                builder.getStringAttr(name), nullptr, nullptr));
  };
  constexpr StringLiteral timeName = "chem time";
  Real time = addInput(timeName), updatesSun = addInput("chem updates sun");
  for (InputOp input : inputs) {
    if (input.getName().equals_insensitive("TIME")) {
      input.getResult().replaceAllUsesWith(time);
      continue;
    }
    builder.setInsertionPointAfter(input);
    Value sun =
        choose(compare(arith::CmpFPredicate::ONE, updatesSun, time.like(0.0)),
               buildSun(time), time.like(input));
    input.getResult().replaceAllUsesExcept(sun, sun.getDefiningOp());
  }
  out.set("timed",
          StringRef(out["laws"].text).drop_back(strlen("laws")) + "timed");
  return out.addObject("timed", timed, timeName.str());
}
