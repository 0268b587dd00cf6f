//===- Dataset.h - A run as arrays with named dimensions --------*- C++ -*-===//

#ifndef CHEM_BOX_DATASET_H
#define CHEM_BOX_DATASET_H

#include "chem/Box/Model.h"

namespace chem::box {

/// What a NetCDF file or xarray holds. Names are the user's, and may repeat.
struct Dataset {
  using Attributes = std::vector<std::pair<std::string, std::string>>;
  struct Variable {
    std::string name;
    /// Into `variables`, slowest first. A dimension is its own.
    std::vector<unsigned> dimensions;
    Attributes attributes;
    /// One of the two is empty.
    std::vector<double> values;
    std::vector<std::string> texts;
  };
  Attributes attributes;
  std::vector<Variable> variables;
};

/// The sweep's axes, the time, the conditions, the outputs and the probes. The
/// time counts from a date, as the CF conventions demand.
Dataset tabulateSeries(const Results &results);
/// Those, and the observations, budgets and sensitivities. A run without a
/// date gets none.
Dataset tabulateAll(const Results &results);

} // namespace chem::box

#endif // CHEM_BOX_DATASET_H
