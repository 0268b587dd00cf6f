/* Compares each entry point of the object for a GPU with that for the CPU. */

#include "cells.h"

enum { room = 64 };

/* The two round differently, and steps carry that along. */
static void require_close(const char *what, const double *got,
                          const double *wanted, size_t length) {
  for (size_t i = 0; i < length; ++i) {
    if (fabs(got[i] - wanted[i]) <= 1e-9 * fabs(wanted[i]) ||
        (isnan(got[i]) && isnan(wanted[i])))
      continue;
    printf("%s[%zu] is %.17g, not %.17g\n", what, i, got[i], wanted[i]);
    exit(1);
  }
}

static model got, wanted;

static void compare_integration(chem_options options) {
  fill(&got);
  fill(&wanted);
  REQUIRE(advance(cpu_integrate, &wanted.cells, &wanted, options) ==
          CHEM_CELLS_FAILED);
  REQUIRE(advance(gpu_integrate, &got.cells, &got, options) ==
          CHEM_CELLS_FAILED);
  require_close("species", (double *)got.cells.species,
                (double *)wanted.cells.species,
                (gpu_SPECIES_COUNT + 1) * count);
  require_close("time", got.time, wanted.time, count);
  int64_t tries = 0;
  for (int cell = 0; cell < count; ++cell) {
    REQUIRE(got.status[cell] == wanted.status[cell]);
    REQUIRE(got.blamed[cell] == wanted.blamed[cell]);
    REQUIRE(got.accepted[cell] == wanted.accepted[cell]);
    REQUIRE(got.rejected[cell] == wanted.rejected[cell]);
    /* A step follows the error, which is a small difference. */
    REQUIRE(fabs(got.cells.step[cell] - wanted.cells.step[cell]) <=
            1e-5 * wanted.cells.step[cell]);
    REQUIRE(fabs(got.last_step[cell] - wanted.last_step[cell]) <=
            1e-5 * wanted.last_step[cell]);
    tries += got.accepted[cell] + got.rejected[cell];
  }
  REQUIRE(got.status[bad_cell] == CHEM_BAD_INPUT && got.tries == tries);
}

typedef int evaluator(const chem_cells *, const chem_array *,
                      const chem_options *);

static double on_gpu[count * room], on_cpu[count * room];
static const chem_array gpu_results = {on_gpu, room, 1},
                        cpu_results = {on_cpu, room, 1};

static void compare(const char *what, evaluator *gpu, evaluator *cpu,
                    const chem_cells *cells, const chem_options *options) {
  for (int i = 0; i < count * room; ++i)
    on_gpu[i] = on_cpu[i] = i;
  REQUIRE(gpu(cells, &gpu_results, options) == CHEM_OK);
  REQUIRE(cpu(cells, &cpu_results, options) == CHEM_OK);
  require_close(what, on_gpu, on_cpu, count * room);
}

/* Of the Jacobians that `compare` left. */
static void compare_solutions(const chem_options *options) {
  static double factors[count * room], shifts[count], x[2][count * room];
  static int32_t singular[2][count];
  for (int i = 0; i < count * room; ++i)
    x[0][i] = x[1][i] = shifts[i / room] = 1 + i % 11;
  chem_array lu = {factors, 1, count}, shift = {shifts, 1, 0};
  REQUIRE(gpu_factorize(count, &cpu_results, &shift, &lu, singular[0],
                        options) == CHEM_CELLS_FAILED);
  REQUIRE(gpu_solve(count, &lu, &(chem_array){x[0], room, 1}, options) ==
          CHEM_OK);
  REQUIRE(cpu_factorize(count, &cpu_results, &shift, &lu, singular[1],
                        options) == CHEM_CELLS_FAILED);
  REQUIRE(cpu_solve(count, &lu, &(chem_array){x[1], room, 1}, options) ==
          CHEM_OK);
  REQUIRE(memcmp(singular[0], singular[1], sizeof singular[0]) == 0);
  require_close("solution", x[0], x[1], count * room);
}

int main(void) {
  REQUIRE(gpu_count(CHEM_FACTORS) <= room);
  REQUIRE(gpu_find(CHEM_SPECIES, "F") == gpu_ind_F);
  /* Room for 64 threads and a part of the cells. */
  chem_options tight = {.size = sizeof tight,
                        .device_bytes = 64 * gpu_workspace_bytes() + 30000};
  compare_integration((chem_options){0});
  compare_integration((chem_options){.max_steps = 5});
  const double rtols[] = {1e-2, 1e-5, 1e-3, 1e-4, 1e-2, 1e-2};
  const double atols[] = {1e3, 1e5, 1, 1e2, 1e4, 1};
  for (int method = CHEM_ROS3; method <= CHEM_RODAS4; ++method)
    compare_integration((chem_options){.method = method,
                                       .species_rtol = rtols,
                                       .species_atol = atols,
                                       .device_bytes = tight.device_bytes});
  compare_integration((chem_options){.method = CHEM_ROS2, .rtol = 0.01});

  fill(&got);
  chem_cells cells = describe(&got.cells);
  compare("coefficients", gpu_coefficients, cpu_coefficients, &cells, NULL);
  /* With the air given, the pressure must not be read. */
  cells.air = (chem_array){&(double){2e19}, 0, 0};
  cells.pressure.data = (double *)sizeof(double);
  compare("fluxes", gpu_fluxes, cpu_fluxes, &cells, &tight);
  compare("tendencies", gpu_tendencies, cpu_tendencies, &cells, NULL);
  compare("jacobian", gpu_jacobian, cpu_jacobian, &cells, &tight);
  compare_solutions(&tight);

  /* No time changes nothing. */
  fill(&wanted);
  REQUIRE(gpu_integrate(&cells, 0, NULL, NULL) == CHEM_CELLS_FAILED);
  REQUIRE(memcmp(&got, &wanted, sizeof got) == 0);
  puts("the GPU agrees with the CPU");
}
