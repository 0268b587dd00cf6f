/* Written by Chem. Concentrations are in molecules/cm3 and time is in seconds.
 * Cells need: concentrations, temperature, pressure, air, zenith, inputs,
 * host_coefficients. */

#ifndef CHEM_MECHANISM_saved_H
#define CHEM_MECHANISM_saved_H

#include <stdio.h>

/* The types that all of Chem's objects share.
 *
 * Every member is 8 bytes wide. A struct that starts with `size` may grow at
 * its end in later releases: set `size` to its sizeof, and leave 0 or NULL in
 * the members you have no use for. */

#ifndef CHEM_ABI_H
#define CHEM_ABI_H

#include <stdint.h>

/* The outcome of a call, or of one cell. */
typedef enum chem_status {
  CHEM_OK = 0,
  CHEM_CELLS_FAILED = 1,    /* Some cells failed; the others are solved. */
  CHEM_BAD_ARGUMENT = 2,    /* A null pointer, or a bad size, count or time. */
  CHEM_MISSING_ARRAY = 3,   /* The mechanism needs an array that is null. */
  CHEM_BAD_OPTION = 4,      /* A member of chem_options is out of range. */
  CHEM_NO_MEMORY = 5,       /* The workspace is too small or cannot be had. */
  CHEM_UNSUPPORTED_CPU = 6, /* The object has no code for this processor. */
  /* Of one cell: */
  CHEM_BAD_INPUT = 7,      /* A concentration, condition or step is unusable. */
  CHEM_NOT_FINITE = 8,     /* A tendency or a result is infinite or NaN. */
  CHEM_TOO_MANY_STEPS = 9, /* `max_steps` did not reach the end. */
  CHEM_STEP_TOO_SMALL = 10, /* No step that is allowed meets the tolerances. */
  /* Of a call of an object for GPUs: */
  CHEM_NO_DEVICE = 11,   /* There is no driver, or no such device. */
  CHEM_DEVICE_ERROR = 12 /* The driver reported an error. */
} chem_status;

typedef enum chem_method {
  CHEM_DEFAULT_METHOD = 0,
  CHEM_ROS2 = 1,
  CHEM_ROS3 = 2,
  CHEM_RODAS3 = 3,
  CHEM_RODAS3_1 = 4,
  CHEM_RODAS4 = 5
} chem_method;

/* What can be counted, named and looked up. Indices start at 0. */
typedef enum chem_list {
  /* The variable species, the counting ones, then the fixed ones that the host
   * gives; each group in declared order. */
  CHEM_SPECIES = 0,
  CHEM_VARIABLES = 1, /* The first species: those that are integrated. */
  CHEM_UNKNOWNS = 2,  /* The variables, then sums such as RO2. */
  CHEM_INPUTS = 3,
  CHEM_REACTIONS = 4,         /* Labels, or else "R<n>". */
  CHEM_HOST_COEFFICIENTS = 5, /* "K.<n>" for reaction n, counted from 1. */
  CHEM_ENVIRONMENT = 6,      /* Those of the four quantities that are needed. */
  CHEM_JACOBIAN_ENTRIES = 7, /* A count only. */
  CHEM_FACTORS = 8,          /* A count only. */
  CHEM_METHODS = 9,          /* By chem_method. */
  CHEM_STATUSES = 10         /* By chem_status. */
} chem_list;

/* Item i of cell c is data[c * cell_stride + i * item_stride]. An input with a
 * cell_stride of 0 is the same in all cells. */
typedef struct chem_array {
  double *data;
  int64_t cell_stride;
  int64_t item_stride;
} chem_array;

/* A batch of cells. An array that the mechanism does not need may stay null. */
typedef struct chem_cells {
  int64_t size;
  int64_t count;
  chem_array concentrations; /* By CHEM_SPECIES. */
  chem_array temperature;    /* K */
  chem_array pressure;       /* Pa */
  chem_array air;            /* If null, from the ideal gas law. */
  chem_array zenith;         /* Degrees */
  chem_array inputs;         /* By CHEM_INPUTS. */
  chem_array
      host_coefficients; /* By CHEM_REACTIONS; only host-given are read. */
  /* Seconds. In: the first step to try, or 0 to let the solver choose. Out: the
   * step to start the next call with. May be null. */
  chem_array step;
} chem_cells;

/* A GPU with an object's code loaded. */
typedef struct chem_device chem_device;

/* 0 or NULL asks for the default. */
typedef struct chem_options {
  int64_t size;
  int64_t method;             /* A chem_method. */
  double rtol;                /* 1e-3 */
  double atol;                /* One molecule/cm3, in the mechanism's unit. */
  const double *species_rtol; /* By CHEM_VARIABLES; replaces rtol. */
  const double *species_atol; /* By CHEM_VARIABLES; replaces atol. */
  double min_step;            /* Seconds; a cell that needs less fails. */
  double max_step;            /* Seconds; no limit. */
  int64_t max_steps;          /* Tries for one cell; 200000. */
  double safety;              /* Scales the step that the error suggests. */
  double min_growth;          /* The least factor from one step to the next. */
  double max_growth;          /* The greatest. */
  int64_t nonnegative; /* 1 sets variable species below 0 to 0 at each step. */
  int64_t threads;     /* Only objects with OpenMP use more than one. */
  void *workspace;     /* If null, each call allocates its own. */
  int64_t workspace_bytes;
  /* For objects for GPUs, which ignore the three members above. */
  const chem_device *device; /* If null, each call opens the current one. */
  int64_t device_bytes;  /* The most to allocate there; half of what is free. */
  int64_t device_arrays; /* 1 if each chem_array's data is on the device. */
  void *stream;          /* A cudaStream_t or hipStream_t to work in. */
} chem_options;

/* What an integration did. Each array has one element for each cell, and is
 * filled unless it is null. */
typedef struct chem_statistics {
  int64_t size;
  int32_t *status;         /* A chem_status. */
  int32_t *blamed_species; /* The species most to blame for a failure, or -1. */
  int32_t *accepted_steps;
  int32_t *rejected_steps;
  double *time_reached; /* Seconds */
  double *last_step;    /* The last one accepted, in seconds. */
  int64_t lane_steps;   /* Steps taken by all vector lanes, busy or idle. */
} chem_statistics;

#endif /* CHEM_ABI_H */

enum {
  saved_SPECIES_COUNT = 4,
  saved_VARIABLE_COUNT = 3,
  saved_INPUT_COUNT = 1,
  saved_REACTION_COUNT = 7
};

/* Indices of species. */
enum {
  saved_ind_A = 0,
  saved_ind_B = 1,
  saved_ind_N = 2,
  saved_ind_H2O = 3,
};

/* Indices of inputs. */
enum {
  saved_input_J_1 = 0, /* J(1) */
};

#ifdef __cplusplus
extern "C" {
#endif

/* Each function below that returns an int returns a chem_status. `options` may
 * be null. Any number of threads may call them at once, each with its own
 * workspace. A cell's results do not depend on the other cells of the call. */

/* The length of a list, or -1 if there is no such list. */
int64_t saved_count(chem_list list);
/* An entry's name and its unit ("" if none is known), or NULL past the end. */
const char *saved_name(chem_list list, int64_t index);
const char *saved_unit(chem_list list, int64_t index);
/* The index of the entry with exactly this name, or -1. */
int64_t saved_find(chem_list list, const char *name);

/* The workspace that one thread needs. It may hold anything and lie anywhere.
 */
int64_t saved_workspace_bytes(void);

/* Advances each cell's concentrations by `seconds`, with all else held. A cell
 * that fails keeps its concentrations and its step. `statistics` may be null.
 */
int saved_integrate(const chem_cells *cells, double seconds,
                    const chem_options *options, chem_statistics *statistics);

/* By CHEM_REACTIONS: each coefficient as the mechanism states it, without any
 * reactant; and each coefficient times all its reactants. */
int saved_coefficients(const chem_cells *cells, const chem_array *coefficients,
                       const chem_options *options);
int saved_fluxes(const chem_cells *cells, const chem_array *fluxes,
                 const chem_options *options);

/* By CHEM_VARIABLES: the rate of change of each concentration. */
int saved_tendencies(const chem_cells *cells, const chem_array *tendencies,
                     const chem_options *options);

/* By CHEM_JACOBIAN_ENTRIES: the derivative of a row's tendency with respect to
 * a column's unknown. The pattern is in CHEM_UNKNOWNS, row by row with rising
 * columns, and has the whole diagonal. The row of an auxiliary unknown z = g(y)
 * holds the derivatives of g(y) - z. */
void saved_jacobian_pattern(int32_t *rows, int32_t *columns);
int saved_jacobian(const chem_cells *cells, const chem_array *jacobian,
                   const chem_options *options);

/* Factorises shift * I - jacobian into CHEM_FACTORS numbers that only the same
 * object can read. Auxiliary unknowns get no shift. Unless it is null,
 * `singular` gets for each cell the unknown whose pivot was zero or not finite,
 * or else -1. */
int saved_factorize(int64_t count, const chem_array *jacobian,
                    const chem_array *shift, const chem_array *factors,
                    int32_t *singular, const chem_options *options);

/* By CHEM_VARIABLES: replaces b by the x with (shift * I - J) x = b, where J is
 * the whole derivative of the tendencies, through auxiliaries too. */
int saved_solve(int64_t count, const chem_array *factors, const chem_array *b,
                const chem_options *options);

/* Only objects for GPUs define these. The first loads the object's code on a
 * device, counted from 0, or with -1 on the calling thread's. Calls that name
 * it in their options then need not. The second may be given NULL. */
int saved_open_device(int64_t ordinal, chem_device **device);
int saved_close_device(chem_device *device);

/* Writes one cell as a cells file, from which chem-run can replay a failure. */
static inline void saved_write_cell(FILE *file, const chem_cells *cells,
                                    int64_t cell) {
  /* A list of -1 stands for a single value. */
  const struct {
    const char *stem;
    int list;
    const chem_array *array;
  } groups[] = {{"CONC.", CHEM_SPECIES, &cells->concentrations},
                {"ENV.temperature", -1, &cells->temperature},
                {"ENV.pressure", -1, &cells->pressure},
                {"ENV.air", -1, &cells->air},
                {"ENV.zenith", -1, &cells->zenith},
                {"STEP", -1, &cells->step},
                {"INPUT.", CHEM_INPUTS, &cells->inputs},
                {"", CHEM_HOST_COEFFICIENTS, &cells->host_coefficients}};
  for (int row = 0, column = 0; row < 2; ++row, column = 0, fputc('\n', file)) {
    for (size_t g = 0; g < sizeof groups / sizeof *groups; ++g) {
      const chem_array *array = groups[g].array;
      int list = groups[g].list;
      int64_t count = !array->data ? 0
                      : list < 0   ? 1
                                   : saved_count((chem_list)list);
      for (int64_t i = 0; i < count; ++i) {
        const char *name = list < 0 ? "" : saved_name((chem_list)list, i);
        long long item = i;
        if (list == CHEM_HOST_COEFFICIENTS &&
            sscanf(name, "K.%lld", &item) == 1)
          --item;
        fputs(column++ ? "," : "", file);
        if (row == 1) {
          fprintf(file, "%.17g",
                  array->data[cell * array->cell_stride +
                              item * array->item_stride]);
          continue;
        }
        fprintf(file, "\"%s", groups[g].stem);
        for (; *name; ++name)
          fprintf(file, *name == '"' ? "\"%c" : "%c", *name);
        fputc('"', file);
      }
    }
  }
}

#ifdef __cplusplus
}
#endif

#endif
