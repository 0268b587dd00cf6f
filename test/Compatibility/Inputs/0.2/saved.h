/* Written by Chem. Concentrations are in molecules/cm3 and time is in seconds.
 * Cells need: concentrations, temperature, inputs. */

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
  /* A cell's concentration, condition or step is unusable. */
  CHEM_BAD_INPUT = 7,
  CHEM_NOT_FINITE = 8,     /* A cell's tendency or result is infinite or NaN. */
  CHEM_TOO_MANY_STEPS = 9, /* A cell did not reach the end in `max_steps`. */
  /* No step that is allowed meets a cell's tolerances. */
  CHEM_STEP_TOO_SMALL = 10,
  CHEM_NO_DEVICE = 11,    /* There is no GPU driver, or no such device. */
  CHEM_DEVICE_ERROR = 12, /* The GPU's driver reported an error. */
  /* The object was compiled without what is asked for. */
  CHEM_NOT_COMPILED = 13
} chem_status;

typedef enum chem_method {
  CHEM_DEFAULT_METHOD = 0,
  CHEM_ROS2 = 1,
  CHEM_ROS3 = 2,
  CHEM_RODAS3 = 3,
  CHEM_RODAS3_1 = 4,
  CHEM_RODAS4 = 5,
  CHEM_ROS4 = 6
} chem_method;

/* What can be counted, named and looked up. Indices start at 0. */
typedef enum chem_list {
  /* The variable species, the counting ones, then the fixed ones that the
   * host gives; each group in declared order. */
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
  CHEM_STATUSES = 10,        /* By chem_status. */
  /* What derivatives are taken by, named as the columns of a cells file:
   * CONC. by CHEM_SPECIES; LNK.<n>, the logarithm of each reaction's rate;
   * the four ENV.; INPUT.; and K.<n>. With ramps, END. follows for each that
   * can have one. The list is empty in an object without a tangent or an
   * adjoint. */
  CHEM_DERIVATIVE_PARAMETERS = 11
} chem_list;

/* The arrays of chem_cells, for its member `floats`. */
#define CHEM_HAS_FLOATS
#define CHEM_HAS_RAMPS
enum chem_floats {
  CHEM_FLOAT_CONCENTRATIONS = 1,
  CHEM_FLOAT_TEMPERATURE = 2,
  CHEM_FLOAT_PRESSURE = 4,
  CHEM_FLOAT_AIR = 8,
  CHEM_FLOAT_ZENITH = 16,
  CHEM_FLOAT_INPUTS = 32,
  CHEM_FLOAT_HOST_COEFFICIENTS = 64,
  CHEM_FLOAT_STEP = 128,
};

/* A GPU with an object's code loaded. */
typedef struct chem_device chem_device;

/* Item i of cell c is data[c * cell_stride + i * item_stride]. An input with
 * a cell_stride of 0 is the same in all cells. */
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
  /* By CHEM_REACTIONS; only host-given are read. */
  chem_array host_coefficients;
  /* Seconds. In: the first step to try, or 0 to let the solver choose. Out:
   * the step to start the next call with. May be null. */
  chem_array step;
  /* The sum of the chem_floats of those arrays above whose `data` points to
   * floats. Their strides count in floats. */
  int64_t floats;
  /* Unless null, an integration takes the fixed species, conditions, inputs
   * and host coefficients linearly to the values in its arrays. Those that
   * are null stay constant, and its `count` and `step` are not read. This
   * needs --ramps. */
  const struct chem_cells *at_end;
} chem_cells;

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
  /* This and the next three are for objects for GPUs, which ignore the three
   * members above. If it is null, each call opens the current device. */
  const chem_device *device;
  int64_t device_bytes;  /* The most to allocate there; half of what is free. */
  int64_t device_arrays; /* 1 if each chem_array's data is on the device. */
  void *stream;          /* A cudaStream_t or hipStream_t to work in. */
  /* Unless null, gets the first CUresult or hipError_t that made a call for
   * a GPU fail, or 0. */
  int32_t *driver_error;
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
  /* The first of CHEM_REACTIONS whose coefficient comes from the host's
   * inputs and is negative at the start, or -1. The cell is solved all the
   * same. */
  int32_t *negative_coefficient;
  /* How many cells an object of mixed or single precision has solved in
   * double. */
  int64_t promoted_cells;
  /* By CHEM_REACTIONS: each flux, integrated over the call. This and the
   * next need --integrated-rates, and are NaN for a cell that fails. */
  chem_array integrated_rates;
  /* By CHEM_VARIABLES: the mean over the call. */
  chem_array mean_concentrations;
} chem_statistics;

/* The directions of a tangent, or the costs of an adjoint. Each has a vector
 * of seeds and one of results in each cell. The results of a cell that fails
 * are NaN. */
typedef struct chem_derivatives {
  int64_t size;
  int64_t count; /* How many directions or costs there are. */
  /* Of the first. For a tangent, the change of each of
   * CHEM_DERIVATIVE_PARAMETERS. For an adjoint, the cost's derivative by
   * each of the final CHEM_VARIABLES. */
  chem_array seeds;
  int64_t seed_stride; /* From one direction or cost to the next. */
  /* Of the first. For a tangent, the change of each of the final
   * CHEM_VARIABLES. For an adjoint, the cost's derivative by each of
   * CHEM_DERIVATIVE_PARAMETERS. */
  chem_array results;
  int64_t result_stride;
  /* 1 has the steps keep a tangent's error within the tolerances too. The
   * concentrations then depend on the directions. */
  int64_t error_control;
  int64_t checkpoints; /* How many states an adjoint keeps of a cell; 128. */
} chem_derivatives;

#endif /* CHEM_ABI_H */

enum {
  saved_SPECIES_COUNT = 3,
  saved_VARIABLE_COUNT = 3,
  saved_INPUT_COUNT = 1,
  saved_REACTION_COUNT = 3
};

/* Indices of species. */
enum {
  saved_ind_A = 0,
  saved_ind_B = 1,
  saved_ind_C = 2,
};

/* Indices of inputs. */
enum {
  saved_input_J_4 = 0, /* J(4) */
};

/* The header of an older object may have come first, and lack this. */
struct chem_derivatives;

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

/* As the last, and with the same bits, but these also differentiate the result.
 * They need an object that was compiled with --tangent or --adjoint. A cell
 * also fails if one of its derivatives is not finite. */
int saved_tangent(const chem_cells *cells, double seconds,
                  const struct chem_derivatives *directions,
                  const chem_options *options, chem_statistics *statistics);
int saved_adjoint(const chem_cells *cells, double seconds,
                  const struct chem_derivatives *costs,
                  const chem_options *options, chem_statistics *statistics);
/* The workspace that one thread needs for them. */
int64_t saved_tangent_workspace_bytes(int64_t directions);
int64_t saved_adjoint_workspace_bytes(int64_t costs, int64_t checkpoints);

/* By CHEM_REACTIONS: each coefficient as the mechanism states it, without any
 * reactant; and each coefficient times all its reactants. */
int saved_coefficients(const chem_cells *cells, const chem_array *coefficients,
                       const chem_options *options);
int saved_fluxes(const chem_cells *cells, const chem_array *fluxes,
                 const chem_options *options);

/* By CHEM_VARIABLES: the rate of change of each concentration. */
int saved_tendencies(const chem_cells *cells, const chem_array *tendencies,
                     const chem_options *options);

/* By CHEM_VARIABLES: the rate at which reactions take each species as a
 * reactant, over its concentration, in 1/s. */
int saved_reactivities(const chem_cells *cells, const chem_array *reactivities,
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
 * it in their options then need not. The last may be given NULL. */
int saved_open_device(int64_t ordinal, chem_device **device);
/* As the first, and `driver_error` gets what the member of chem_options would.
 */
int saved_open_device_reporting(int64_t ordinal, chem_device **device,
                                int32_t *driver_error);
int saved_close_device(chem_device *device);

/* The names of a cell's columns in row 0, and their values in row 1. */
static inline void saved_write_fields(FILE *file, const chem_cells *cells,
                                      int64_t cell, int row, int is_end,
                                      int *column) {
#ifdef CHEM_HAS_FLOATS /* The header of an older object may have come first.   \
                        */
  const int64_t floats = cells->floats;
#else
  const int64_t floats = 0;
#endif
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
  for (size_t g = 0; g < sizeof groups / sizeof *groups; ++g) {
    const chem_array *array = groups[g].array;
    size_t place =
        (size_t)((const char *)array - (const char *)&cells->concentrations) /
        sizeof *array;
    int list = groups[g].list;
    int64_t count = !array->data || (is_end && array == &cells->step) ? 0
                    : list < 0 ? 1
                               : saved_count((chem_list)list);
    for (int64_t i = is_end && list == CHEM_SPECIES ? saved_VARIABLE_COUNT : 0;
         i < count; ++i) {
      const char *name = list < 0 ? "" : saved_name((chem_list)list, i);
      long long item = i;
      if (list == CHEM_HOST_COEFFICIENTS && sscanf(name, "K.%lld", &item) == 1)
        --item;
      fputs((*column)++ ? "," : "", file);
      if (row == 1) {
        int64_t at = cell * array->cell_stride + item * array->item_stride;
        const float *narrow = (const float *)(const void *)array->data;
        fprintf(file, "%.17g",
                floats >> place & 1 ? (double)narrow[at] : array->data[at]);
        continue;
      }
      fprintf(file, "\"%s%s", is_end ? "END." : "", groups[g].stem);
      for (; *name; ++name)
        fprintf(file, *name == '"' ? "\"%c" : "%c", *name);
      fputc('"', file);
    }
  }
}

/* Writes one cell as a cells file, from which chem-run can replay a failure. */
static inline void saved_write_cell(FILE *file, const chem_cells *cells,
                                    int64_t cell) {
  for (int row = 0, column = 0; row < 2; ++row, column = 0, fputc('\n', file)) {
    saved_write_fields(file, cells, cell, row, 0, &column);
#ifdef CHEM_HAS_RAMPS
    if (cells->at_end)
      saved_write_fields(file, cells->at_end, cell, row, 1, &column);
#endif
  }
}

#ifdef __cplusplus
}
#endif

#endif
