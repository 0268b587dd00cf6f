//===- CellBatch.cpp - Cells in memory ------------------------------------===//

#include "chem/Run/Cells.h"

#include "chem/Dialect/Units.h"

#include <limits>
#include <numeric>

using namespace chem;

CellBatch::CellBatch(const Layout &layout, bool hasRamps)
    : widths{layout.species.size(), std::size(allQuantities),
             layout.inputs.size(),
             layout.hostCoefficients.empty() ? 0 : layout.reactions.size(), 1} {
  if (hasRamps)
    std::copy_n(widths.begin(), Step, widths.begin() + EndConcentrations);
}

void CellBatch::resize(size_t cells) {
  count = cells;
  // A value that is read without having been given must not pass for a number.
  for (auto [part, width] : llvm::zip(parts, widths))
    part.resize(cells * width, std::numeric_limits<double>::quiet_NaN());
}

size_t CellBatch::getBytesPerCell() const {
  return sizeof(double) *
         std::accumulate(widths.begin(), widths.end(), size_t(0));
}

chem_cells CellBatch::describe() {
  auto array = [&](unsigned part, unsigned first = 0) {
    return chem_array{parts[part].empty() ? nullptr : &parts[part][first],
                      int64_t(widths[part]), 1};
  };
  auto describeFrom = [&](unsigned first) -> chem_cells {
    auto environment = [&](Quantity quantity) {
      return array(first + Environment, unsigned(quantity));
    };
    return {.size = sizeof(chem_cells),
            .count = int64_t(count),
            .concentrations = array(first + Concentrations),
            .temperature = environment(Quantity::Temperature),
            .pressure = environment(Quantity::Pressure),
            .air = hasAir ? environment(Quantity::Air) : chem_array{},
            .zenith = environment(Quantity::Zenith),
            .inputs = array(first + Inputs),
            .host_coefficients = array(first + HostCoefficients),
            .step = array(Step)};
  };
  chem_cells cells = describeFrom(Concentrations);
  end = describeFrom(EndConcentrations);
  cells.at_end = widths[EndEnvironment] ? &end : nullptr;
  return cells;
}
