/* Cells of mixed.mlir, whose objects have the prefixes `cpu` and `gpu`. */

#ifndef CHEM_TEST_CELLS_H
#define CHEM_TEST_CELLS_H

#include "cpu.h"
#include "gpu.h"
#include "require.h"

#include <math.h>
#include <string.h>

enum { count = 700, bad_cell = 333, seconds = 60 };

/* Only doubles, in several layouts. */
typedef struct {
  /* The last row belongs to the host. */
  double species[gpu_SPECIES_COUNT + 1][count];
  double temperature[count], pressure[1], zenith[count], step[count];
  double inputs[count][gpu_INPUT_COUNT];
  double coefficients[count][gpu_REACTION_COUNT];
} arrays;

typedef struct {
  arrays cells;
  int32_t status[count], blamed[count], accepted[count], rejected[count];
  double time[count], last_step[count];
  int64_t tries;
} model;

/* Padding too is set, so that models can be compared as bytes. */
static inline void fill(model *m) {
  memset(m, 0x55, sizeof *m);
  arrays *a = &m->cells;
  a->pressure[0] = 9e4;
  for (int cell = 0; cell < count; ++cell) {
    for (int i = 0; i < gpu_SPECIES_COUNT; ++i)
      a->species[i][cell] = 1e7 * (1 + (cell * 7 + i * 13) % 101);
    a->temperature[cell] = 220 + 0.1 * cell;
    a->zenith[cell] = cell % 89;
    a->step[cell] = cell % 3 ? 0 : 0.01;
    a->inputs[cell][gpu_input_J] = pow(10, -4 + cell % 5);
    a->inputs[cell][gpu_input_scale] = 1e8;
    a->coefficients[cell][2] = 1e-11 * (1 + cell % 17);
    a->coefficients[cell][4] = 1e-3 * (1 + cell % 7);
  }
  a->species[gpu_ind_C][bad_cell] = NAN;
}

/* `a` is not read, and may be on a device. The zeniths run backwards. */
static inline chem_cells describe(arrays *a) {
  return (chem_cells){
      .size = sizeof(chem_cells),
      .count = count,
      .concentrations = {a->species[0], 1, count},
      .temperature = {a->temperature, 1, 0},
      .pressure = {a->pressure, 0, 0},
      .zenith = {a->zenith + count - 1, -1, 0},
      .inputs = {a->inputs[0], gpu_INPUT_COUNT, 1},
      .host_coefficients = {a->coefficients[0], gpu_REACTION_COUNT, 1},
      .step = {a->step, 1, 0}};
}

typedef int integrator(const chem_cells *, double, const chem_options *,
                       chem_statistics *);

/* Integrates the cells in `a`, with the statistics in `m`. */
static inline int advance(integrator *integrate, arrays *a, model *m,
                          chem_options options) {
  chem_cells cells = describe(a);
  chem_statistics statistics = {sizeof statistics, m->status,   m->blamed,
                                m->accepted,       m->rejected, m->time,
                                m->last_step};
  options.size = sizeof options;
  int status = integrate(&cells, seconds, &options, &statistics);
  if (status <= CHEM_CELLS_FAILED)
    m->tries = statistics.lane_steps;
  return status;
}

#endif
