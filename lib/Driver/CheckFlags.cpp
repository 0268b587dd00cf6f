//===- CheckFlags.cpp - The flags of the checks ---------------------------===//

#include "chem/Driver/CheckFlags.h"

#include "chem/Check/Diff.h"
#include "chem/Check/Warnings.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Numbers.h"

using namespace mlir;
using namespace chem;

LogicalResult CheckFlags::warn(ModuleOp module, bool isCheck,
                               Session &session) {
  bool isAsked = isCheck || !warnings.empty();
  WarningOptions options(isAsked);
  options.elements.assign(elements.begin(), elements.end());
  for (StringRef flag : warnings)
    if (failed(session.report(options.apply(flag))))
      return failure();
  auto hasTable = [](MechanismOp op) { return op->hasAttr(notes::j2j); };
  if (!isAsked && llvm::none_of(module.getOps<MechanismOp>(), hasTable))
    return success();
  MechanismOp mechanism = getOnlyMechanism(module);
  llvm::raw_string_ostream os(summary);
  return mechanism ? checkMechanism(mechanism, options, os) : failure();
}

LogicalResult CheckFlags::readEarlier(const ImportOptions &options,
                                      Session &session) {
  if (!against.isGiven())
    return session.error()
           << "--emit=diff needs the earlier mechanism; name it with --against";
  if (!(tolerance >= 0 && tolerance < 1))
    return session.error()
           << "--diff-tolerance must be at least 0 and below 1, but is "
           << formatNumber(tolerance);
  earlier = earlierSession.emplace().read(
      against,
      {.format = againstFormat,
       .companions = {againstCompanions.begin(), againstCompanions.end()},
       .pressUnit = options.pressUnit,
       .compilesHostState = options.compilesHostState,
       .declaresSpecies = options.declaresSpecies});
  for (StringRef path : earlierSession->getInputs())
    session.addInput(path);
  return success(bool(earlier));
}

std::optional<Balance> CheckFlags::computeBalance(ModuleOp module) const {
  MechanismOp mechanism = getOnlyMechanism(module);
  if (!mechanism)
    return std::nullopt;
  return Balance::compute(mechanism, elements);
}

LogicalResult CheckFlags::prepare(ModuleOp module, bool isCheck, bool isDiff,
                                  const ImportOptions &options,
                                  Session &session) {
  if (!isDiff && (against.isGiven() || !againstCompanions.empty() ||
                  againstFormat.isGiven() || tolerance.isGiven()))
    return session.error() << "--against and its options are for --emit=diff";
  if (failed(warn(module, isCheck, session)))
    return failure();
  if (appendDeltas) {
    std::optional<Balance> balance = computeBalance(module);
    if (!balance || failed(std::move(*balance).appendDeltas()))
      return failure();
  }
  return isDiff ? readEarlier(options, session) : success();
}

LogicalResult CheckFlags::writeSummary(raw_ostream &os) const {
  os << summary;
  return success();
}

LogicalResult CheckFlags::writeBalance(ModuleOp module,
                                       void (Balance::*write)(raw_ostream &)
                                           const,
                                       raw_ostream &os) const {
  std::optional<Balance> balance = computeBalance(module);
  if (balance)
    std::invoke(write, *balance, os);
  return success(balance.has_value());
}

LogicalResult CheckFlags::writeDiff(ModuleOp module, raw_ostream &os) const {
  MechanismOp before = getOnlyMechanism(*earlier),
              after = getOnlyMechanism(module);
  if (!before || !after)
    return failure();
  chem::writeDiff(before, after, tolerance, os);
  return success();
}
