/* Checks what an object promises, against the exact solution of decay.mlir. */

#define _GNU_SOURCE
#include "decay.h"
#include "other.h"

#include <fenv.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition)                                                     \
  do {                                                                         \
    if (!(condition)) {                                                        \
      printf("line %d: %s\n", __LINE__, #condition);                           \
      return 1;                                                                \
    }                                                                          \
  } while (0)

enum { CELLS = 11, BAD = 4 };

int main(void) {
  REQUIRE(decay_count(CHEM_SPECIES) == 4 && decay_count((chem_list)99) == -1);
  REQUIRE(decay_find(CHEM_SPECIES, "H2O") == decay_ind_H2O &&
          decay_ind_H2O == 3);
  REQUIRE(decay_find(CHEM_SPECIES, "a") == decay_ind_a_2 &&
          decay_find(CHEM_INPUTS, "no") == -1);
  REQUIRE(!strcmp(decay_name(CHEM_REACTIONS, 1), "R2") &&
          !decay_name(CHEM_REACTIONS, 2));
  REQUIRE(!strcmp(other_unit(CHEM_INPUTS, other_input_count), "1/s"));

  double bySpecies[4][CELLS], byCell[CELLS][5], temperature[CELLS];
  double pressure = 9e4, light = 0.02;
  for (int cell = 0; cell < CELLS; ++cell) {
    temperature[cell] = cell == BAD ? NAN : 250 + 5 * cell;
    for (int species = 0; species < 4; ++species)
      bySpecies[species][cell] = byCell[CELLS - 1 - cell][species] =
          1 + species;
  }
  chem_cells cells = {.size = sizeof cells,
                      .count = CELLS,
                      .concentrations = {bySpecies[0], 1, CELLS},
                      .temperature = {temperature, 1},
                      .pressure = {&pressure, 0},
                      .inputs = {&light, 0, 1}};
  int32_t statuses[CELLS];
  chem_statistics statistics = {.size = sizeof statistics, .status = statuses};
  /* A host of an earlier release would know fewer members. */
  chem_options options = {.size = offsetof(chem_options, species_rtol),
                          .rtol = 1e-9,
                          .max_steps = 1};

  fesetround(FE_UPWARD);
  feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  int status = decay_integrate(&cells, 10, &options, &statistics);
  REQUIRE(fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
  fesetenv(FE_DFL_ENV);
  if (status == CHEM_UNSUPPORTED_CPU && bySpecies[0][0] == 1)
    return puts(decay_name(CHEM_STATUSES, status)) < 0;
  REQUIRE(status == CHEM_CELLS_FAILED);

  /* The cells backwards, in a workspace that is full of NaN and not aligned. */
  options.size = sizeof options;
  options.max_steps = 0;
  options.workspace_bytes = other_workspace_bytes();
  char *memory = malloc(options.workspace_bytes + 1);
  options.workspace = memset(memory + 1, 0xff, options.workspace_bytes);
  cells.concentrations = (chem_array){byCell[CELLS - 1], -5, 1};
  REQUIRE(other_integrate(&cells, 10, &options, NULL) == CHEM_CELLS_FAILED);
  free(memory);

  for (int cell = 0; cell < CELLS; ++cell) {
    double t = temperature[cell], air = pressure / (8.31446261815324 * t);
    double left = cell == BAD ? 1 : exp(-10 * 4 * 2e-3 * exp(-300 / t) * air);
    double wanted[4] = {left, 3 - left, cell == BAD ? 3 : 3 * exp(-0.2), 4};
    REQUIRE(statuses[cell] == (cell == BAD ? CHEM_BAD_INPUT : CHEM_OK));
    for (int species = 0; species < 4; ++species) {
      REQUIRE(fabs(bySpecies[species][cell] / wanted[species] - 1) < 1e-7);
      REQUIRE(bySpecies[species][cell] == byCell[CELLS - 1 - cell][species]);
    }
  }

  /* A call for one cell runs other code, to the same bits. */
  double alone[4] = {1, 2, 3, 4};
  chem_cells first = cells;
  first.count = 1;
  first.concentrations = (chem_array){alone, 0, 1};
  int32_t accepted, rejected;
  chem_statistics counts = {.size = sizeof counts,
                            .accepted_steps = &accepted,
                            .rejected_steps = &rejected};
  options.workspace = NULL;
  REQUIRE(decay_integrate(&first, 10, &options, &counts) == CHEM_OK);
  REQUIRE(!memcmp(alone, byCell[CELLS - 1], sizeof alone));
  REQUIRE(counts.lane_steps == accepted + rejected);

  decay_write_cell(stdout, &cells, BAD);
  printf("solved with %d bytes\n", (int)decay_workspace_bytes());
  return 0;
}
