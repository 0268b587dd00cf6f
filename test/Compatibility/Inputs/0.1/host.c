/* Solves the cell of cells.csv, through the header as it was released. */

#include "saved.h"

int main(void) {
  double y[saved_SPECIES_COUNT] = {
      [saved_ind_A] = 2e9, [saved_ind_B] = 1e9, [saved_ind_H2O] = 1e17};
  double temperature = 280, pressure = 9e4, air = 2e19, zenith = 30;
  double light = 0.01, given[saved_REACTION_COUNT] = {0, 0.5}, step = 0.25;
  chem_cells cells = {sizeof cells,  1,      {y, 0, 1}, {&temperature},
                      {&pressure},   {&air}, {&zenith}, {&light},
                      {given, 0, 1}, {&step}};
  chem_options options = {.size = sizeof options,
                          .method = CHEM_RODAS4,
                          .rtol = 1e-10,
                          .max_step = 1,
                          .nonnegative = 1};
  int32_t accepted = 0;
  double reached = 0;
  chem_statistics statistics = {.size = sizeof statistics,
                                .accepted_steps = &accepted,
                                .time_reached = &reached};
  int status = saved_integrate(&cells, 2, &options, &statistics);
  printf("CONC.A,CONC.B\n%.17g,%.17g\n", y[saved_ind_A], y[saved_ind_B]);
  return status != CHEM_OK || accepted < 2 || reached != 2;
}
