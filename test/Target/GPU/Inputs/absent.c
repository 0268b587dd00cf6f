/* Calls an object for GPUs on a machine that has none. */

#include "cells.h"

int main(void) {
  static model start, got;
  fill(&start);
  fill(&got);
  int status = advance(gpu_integrate, &got.cells, &got, (chem_options){0});
  REQUIRE(memcmp(&got, &start, sizeof got) == 0);
  puts(gpu_name(CHEM_STATUSES, status));
}
