/* A host in C: an hour of sunshine on a column of the stratosphere. */

#include "chapman.h"

#include <math.h>
#include <stdio.h>

enum { LEVELS = 5 };

int main(void) {
  double height[LEVELS] = {20, 25, 30, 35, 40}; /* km */
  double temperature[LEVELS] = {217, 222, 227, 237, 250};
  double ozone[LEVELS] = {4.8e12, 4.3e12, 2.5e12, 1.4e12, 6.1e11};
  double air[LEVELS], species[LEVELS][chapman_SPECIES_COUNT] = {{0}};
  double light[LEVELS][chapman_INPUT_COUNT];
  for (int level = 0; level < LEVELS; ++level) {
    double above = height[level] - 30;
    air[level] = 3.8e17 * exp(-above / 6.5);
    species[level][chapman_ind_O2] = 0.21 * air[level];
    species[level][chapman_ind_O3] = ozone[level];
    species[level][chapman_ind_NO2] = 8e-9 * air[level];
    light[level][chapman_input_jO2] = 4e-11 * exp(above / 4);
    light[level][chapman_input_jO3] = 5e-4;
    light[level][chapman_input_jO1D] = 1e-4 * exp(above / 5);
    light[level][chapman_input_jNO2] = 1e-2;
  }

  chem_cells cells = {
      .size = sizeof cells,
      .count = LEVELS,
      .concentrations = {&species[0][0], chapman_SPECIES_COUNT, 1},
      .temperature = {temperature, 1},
      .air = {air, 1},
      .inputs = {&light[0][0], chapman_INPUT_COUNT, 1},
  };
  chem_options options = {.size = sizeof options, .rtol = 1e-6};
  int status = chapman_integrate(&cells, 3600, &options, NULL);
  if (status != CHEM_OK) {
    fprintf(stderr, "chemistry failed: %s\n",
            chapman_name(CHEM_STATUSES, status));
    return 1;
  }

  printf("km %10s %10s %10s %10s  (%s)\n", "O3", "O", "NO", "NO2",
         chapman_unit(CHEM_SPECIES, chapman_ind_O3));
  for (int level = 0; level < LEVELS; ++level)
    printf("%2.0f %10.3e %10.3e %10.3e %10.3e\n", height[level],
           species[level][chapman_ind_O3], species[level][chapman_ind_O],
           species[level][chapman_ind_NO], species[level][chapman_ind_NO2]);
  return 0;
}
