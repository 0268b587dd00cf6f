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
  /* The first of CHEM_REACTIONS whose coefficient comes from the host's inputs
   * and is negative at the start, or -1. The cell is solved all the same. */
  int32_t *negative_coefficient;
} chem_statistics;

#endif /* CHEM_ABI_H */
