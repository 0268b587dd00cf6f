/* Solves the cell of cells.csv, through the header as it was released. */

#include "saved.h"

int main(void) {
  float y[saved_SPECIES_COUNT] = {[saved_ind_A] = 2e9F};
  double temperature = 300, dark = 0, light = 0.02;
  double rates[saved_REACTION_COUNT];
  chem_cells end = {.size = sizeof end, .count = 1, .inputs = {&light}};
  chem_cells cells = {.size = sizeof cells,
                      .count = 1,
                      .concentrations = {(double *)y, 0, 1},
                      .temperature = {&temperature},
                      .inputs = {&dark},
                      .floats = CHEM_FLOAT_CONCENTRATIONS,
                      .at_end = &end};
  chem_options options = {.size = sizeof options, .rtol = 1e-10};
  chem_statistics statistics = {.size = sizeof statistics,
                                .integrated_rates = {rates, 0, 1}};
  int status = saved_integrate(&cells, 100, &options, &statistics);
  printf("CONC.A\n%.17g\n", 2e9 - rates[0] - rates[1]);
  return status != CHEM_OK || y[saved_ind_A] > 4e8F;
}
