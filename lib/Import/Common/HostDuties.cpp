//===- HostDuties.cpp - What a host must give a mechanism -----------------===//

#include "HostDuties.h"

using namespace mlir;
using namespace chem;
using namespace chem::import;

/// The column of a cells file that `op` reads, if any.
static std::string getColumn(Operation *op) {
  if (auto input = dyn_cast<InputOp>(op))
    return "INPUT." + input.getName().str();
  if (auto environment = dyn_cast<EnvironmentOp>(op))
    return "ENV." + stringifyQuantity(environment.getQuantity()).str();
  auto species = dyn_cast<SpeciesOp>(op);
  return species ? "CONC." + species.getName().str() : "";
}

HostDuties::HostDuties(MechanismOp mechanism) {
  Layout layout(mechanism);
  for (InputOp input : layout.inputs) {
    inputs.push_back(input.getName().str());
    given.insert(getColumn(input));
  }
  for (SpeciesOp op : layout.species) {
    species.push_back(op.getName().str());
    if (op.isIntegrated() || layout.isNeeded(op))
      given.insert(getColumn(op));
  }
  for (auto op : mechanism.getOps<EnvironmentOp>())
    given.insert(getColumn(op));
  for (HostCoefficientOp op : layout.hostCoefficients)
    coefficients.insert(op.getReaction());
}

bool HostDuties::wouldGrow(unsigned reaction, Value rate) {
  if (!coefficients.contains(reaction))
    return false;
  llvm::SetVector<Value> parts;
  parts.insert(rate);
  for (size_t next = 0; next < parts.size(); ++next) {
    if (harmless.contains(parts[next]))
      continue;
    Operation *op = parts[next].getDefiningOp();
    if (std::string column = getColumn(op);
        !column.empty() && !given.contains(column))
      return true;
    parts.insert_range(op->getOperands());
  }
  harmless.insert_range(parts);
  return false;
}

bool HostDuties::imposeOn(MechanismOp other) const {
  HostDuties theirs(other);
  if (theirs.species != species || theirs.inputs.size() != inputs.size() ||
      !llvm::includes(given, theirs.given))
    return false;
  if (theirs.inputs == inputs)
    return true;
  llvm::StringMap<InputOp> byName;
  for (auto input : other.getOps<InputOp>())
    byName[input.getName()] = input;
  for (const std::string &name : llvm::reverse(inputs))
    byName[name]->moveBefore(other.getBody(), other.getBody()->begin());
  return true;
}

Module import::readForOldHosts(const Request &request,
                               function_ref<Module(Attempt &)> read) {
  Attempt basic{.isBasic = true}, full;
  if (request.compilesHostState || request.sources.hasErrors())
    return read(full);
  Sources &sources = request.sources;
  Module before, after;
  Sources::Report first = sources.withhold([&] { before = read(basic); });
  if (!before)
    return read(full);

  MechanismOp mechanism = getOnlyMechanism(*before);
  if (!basic.skipsCode && mechanism.getOps<HostCoefficientOp>().empty()) {
    sources.show(std::move(first));
    return before;
  }
  HostDuties duties(mechanism);
  full.duties = &duties;
  Sources::Report second = sources.withhold([&] { after = read(full); });
  if (after && duties.imposeOn(getOnlyMechanism(*after))) {
    sources.show(std::move(second));
    return after;
  }
  sources.show(std::move(first));
  if (after)
    emitRemark(mechanism.getLoc())
        << "--compile-host-state would leave less to the host, but changes the "
           "mechanism's inputs";
  return before;
}
