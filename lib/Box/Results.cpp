//===- Results.cpp - What a run gave --------------------------------------===//

#include "chem/Box/Model.h"
#include "chem/Dialect/Units.h"

#include <cmath>
#include <numbers>

using namespace mlir;
using namespace chem;
using namespace chem::box;

std::vector<unsigned> Results::Sensitivity::rank() const {
  std::vector<unsigned> order;
  for (auto [cause, change] : llvm::enumerate(changes))
    if (change != 0)
      order.push_back(cause);
  std::ranges::sort(order, {}, [&](unsigned cause) {
    return std::pair(-std::abs(changes[cause]), cause);
  });
  return order;
}

double Results::convert(double amount, size_t box, size_t time,
                        const AmountUnit &unit) const {
  return scenario.getMechanismUnit().convert(
      amount, unit, air[time * scenario.getBoxCount() + box]);
}

double Results::get(size_t box, size_t time, unsigned output,
                    const AmountUnit &unit) const {
  return convert(getRecord(box, time)[output], box, time, unit);
}

double Results::getProbe(size_t box, size_t time, unsigned probe,
                         const AmountUnit &unit) const {
  double value = getRecord(box, time)[scenario.outputs.size() + probe];
  return scenario.probes[probe].kind == Probe::Rate
             ? convert(value, box, time, unit)
             : value;
}

std::vector<std::pair<double, double>>
Results::getObservations(const std::string &name,
                         const AmountUnit &unit) const {
  std::vector<std::pair<double, double>> points;
  const Signal &table = scenario.observed.lookup(name);
  for (auto [time, value] : llvm::zip(table.times, table.values))
    if (time >= getTime(0) && time <= getTime(getTimeCount() - 1))
      points.emplace_back(
          time, table.unit
                    ? table.unit->convert(value, unit, scenario.getAir(time, 0))
                    : value);
  return points;
}

std::vector<double> Results::getChanges(size_t box, size_t time,
                                        unsigned budget,
                                        const AmountUnit &unit) const {
  std::vector<double> changes;
  for (double change :
       ArrayRef(getRecord(box, time) + budgetOffsets[budget] + 1,
                processes[budget].size()))
    changes.push_back(convert(change, box, time, unit));
  // The same molecules are another mixing ratio in thinner air.
  double before = getRecord(box, time - 1)[budgetOffsets[budget]];
  changes.end()[-2] +=
      convert(before, box, time, unit) - convert(before, box, time - 1, unit);
  return changes;
}

std::vector<Results::Condition> Results::getConditions(size_t box) const {
  std::vector<Condition> conditions;
  auto add = [&](Quantity quantity, bool isSwept,
                 function_ref<double(double)> at) {
    conditions.push_back({quantity, {}, isSwept});
    for (size_t time = 0; time < getTimeCount(); ++time)
      conditions.back().values.push_back(at(getTime(time)));
  };
  auto isSwept = [](const std::optional<Signal> &signal) {
    return signal && signal->axis;
  };
  auto addSignal = [&](Quantity quantity, const std::optional<Signal> &signal) {
    if (signal)
      add(quantity, isSwept(signal), [&](double t) {
        double value = scenario.getValue(*signal, t, box);
        return signal->kind == Signal::SolarCosine
                   ? std::acos(std::clamp(value, -1.0, 1.0)) * 180 /
                         std::numbers::pi
                   : value;
      });
  };
  addSignal(Quantity::Temperature, scenario.temperature);
  addSignal(Quantity::Pressure, scenario.pressure);
  if (scenario.hasAir())
    add(Quantity::Air,
        scenario.air
            ? isSwept(scenario.air)
            : isSwept(scenario.temperature) || isSwept(scenario.pressure),
        [&](double t) { return scenario.getAir(t, box); });
  addSignal(Quantity::Zenith, scenario.zenith);
  return conditions;
}
