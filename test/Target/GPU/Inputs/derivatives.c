/* Compares a GPU's tangent, integrated rates and ramps with the CPU's. */

#include "cells.h"

enum { directions = 2, room = 32, variables = gpu_VARIABLE_COUNT };

typedef struct {
  double tangents[directions][count][variables];
  double rates[gpu_REACTION_COUNT][count], means[count][variables];
} results;

typedef int differentiator(const chem_cells *, double, const chem_derivatives *,
                           const chem_options *, chem_statistics *);

static int run(differentiator *tangent, results *r, int64_t bytes) {
  static model m;
  static double seeds[count][room][directions];
  static float temperatures[count];
  fill(&m);
  for (int cell = 0; cell < count; ++cell) {
    temperatures[cell] = 300;
    seeds[cell][cell % variables][0] = 1;
    seeds[cell][cpu_find(CHEM_DERIVATIVE_PARAMETERS, "ENV.temperature")][1] = 1;
  }
  chem_cells cells = describe(&m.cells);
  cells.at_end = &(chem_cells){.size = sizeof cells,
                               .temperature = {(double *)temperatures, 1, 0},
                               .floats = CHEM_FLOAT_TEMPERATURE};
  chem_derivatives derivatives = {
      .size = sizeof derivatives,
      .count = directions,
      .seeds = {seeds[0][0], (int64_t)room * directions, directions},
      .seed_stride = 1,
      .results = {r->tangents[0][0], variables, 1},
      .result_stride = (int64_t)count * variables};
  chem_options options = {.size = sizeof options, .device_bytes = bytes};
  chem_statistics statistics = {
      .size = sizeof statistics,
      .integrated_rates = {r->rates[0], 1, count},
      .mean_concentrations = {r->means[0], variables, 1}};
  return tangent(&cells, seconds, &derivatives, &options, &statistics);
}

int main(void) {
  static results got, wanted;
  REQUIRE(gpu_count(CHEM_DERIVATIVE_PARAMETERS) <= room);
  REQUIRE(run(cpu_tangent, &wanted, 0) == CHEM_CELLS_FAILED);
  /* Room for 64 threads and a part of the cells. */
  int64_t bytes = 64 * gpu_tangent_workspace_bytes(directions) + 100000;
  REQUIRE(run(gpu_tangent, &got, bytes) == CHEM_CELLS_FAILED);
  REQUIRE(isnan(got.tangents[1][bad_cell][0]) && got.tangents[1][0][1] != 0);
  const double *x = (double *)&got, *y = (double *)&wanted;
  for (size_t i = 0; i < sizeof got / sizeof *x; ++i)
    REQUIRE(isnan(y[i]) ? isnan(x[i])
                        : fabs(x[i] - y[i]) <= 1e-6 * fabs(y[i]) + 1e-9);
  REQUIRE(run(gpu_adjoint, &got, 0) == CHEM_NOT_COMPILED);
}
