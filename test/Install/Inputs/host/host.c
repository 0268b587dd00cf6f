#include "decay.h"

#include <math.h>
#include <stdio.h>

int main(void) {
  double species[2][decay_SPECIES_COUNT] = {{1e12, 0}, {NAN, 0}};
  int32_t status[2];
  chem_cells cells = {.size = sizeof cells,
                      .count = 2,
                      .concentrations = {species[0], decay_SPECIES_COUNT, 1}};
  chem_options options = {.size = sizeof options, .rtol = 1e-9};
  chem_statistics statistics = {.size = sizeof statistics, .status = status};
  decay_integrate(&cells, 1000, &options, &statistics);
  printf("%.6f %s\n", species[0][decay_ind_A] / 1e12,
         decay_name(CHEM_STATUSES, status[1]));
  return 0;
}
