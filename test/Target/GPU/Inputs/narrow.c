/* Compares a narrow object for a GPU with the CPU's in double. */

#include "cells.h"

enum { huge_cell = 5 };

static model got, wanted;
static float species[gpu_SPECIES_COUNT][count];

int main(void) {
  fill(&got);
  got.cells.species[gpu_ind_E][huge_cell] = 1e21;
  for (int i = 0; i < gpu_SPECIES_COUNT; ++i)
    for (int cell = 0; cell < count; ++cell)
      got.cells.species[i][cell] = species[i][cell] =
          (float)got.cells.species[i][cell];
  wanted = got;
  REQUIRE(advance(cpu_integrate, &wanted.cells, &wanted, (chem_options){0}) ==
          CHEM_CELLS_FAILED);

  chem_cells cells = describe(&got.cells);
  cells.concentrations.data = (double *)species;
  cells.floats = CHEM_FLOAT_CONCENTRATIONS;
  /* Several batches. */
  chem_options options = {.size = sizeof options,
                          .device_bytes = 64 * gpu_workspace_bytes() + 40000};
  chem_statistics statistics = {sizeof statistics, got.status};
  REQUIRE(gpu_integrate(&cells, seconds, &options, &statistics) ==
          CHEM_CELLS_FAILED);
  REQUIRE(statistics.promoted_cells == 2);
  for (int cell = 0; cell < count; ++cell) {
    REQUIRE(got.status[cell] == wanted.status[cell]);
    for (int i = 0; cell != bad_cell && i < gpu_SPECIES_COUNT; ++i)
      REQUIRE(fabs(species[i][cell] - wanted.cells.species[i][cell]) <=
              1e-3 * fabs(wanted.cells.species[i][cell]) + 1);
  }
}
