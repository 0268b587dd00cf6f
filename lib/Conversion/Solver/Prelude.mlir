// What the solver's files share. --chem-link-solver reads each of them with this
// one in front.

// A workspace, for code that all lanes run together and that cannot branch on
// what it holds; and one lane of it, for code that can.
!cell = memref<?xf64, #chem.per_cell>
!lane = memref<?xf64, #chem.one_lane>

// One call's arguments: struct Job of Job.h. The linker defines
// @get.<member>, @set.<member>, @address.<member> and @bytes.<member>.
!job = !llvm.ptr
// A chem_array.
!array = !llvm.ptr
// A count, then that many pairs of an item of a host's array and a slot, then 1 if
// both rise by 1 from pair to pair.
!transfer = memref<?xi32>

// The first 26 slots of a workspace are the solver's own.
#cell_index = 0 : index
#status = 1 : index
#time = 2 : index
#step = 3 : index            // The one to try next.
#last_step = 4 : index
#accepted = 5 : index
#rejected = 6 : index
#commit = 7 : index          // 1 if `trial` is to become `state`.
#blame = 8 : index           // A species, or -1.
#negative_coefficient = 9 : index  // A reaction, or -1.
#is_new = 10 : index         // 1 until the cell's first try.
#flag = 11 : index           // What one function tells the next.
#error = 12 : index          // Of the last try; up to 1 is accepted.
#proposal = 13 : index       // The step that this error suggests.
#restarts = 14 : index
#atol_scale = 15 : index     // 1, and less after each restart.
#means_negative = 16 : index // 1 if the host or the mechanism has made a value negative.
#negligible = 17 : index     // A concentration; see @survey_start.
#deep = 18 : index           // No value above this counts as well below zero.
// These are 1 or 0, for the last try.
#has_doubtful_pivot = 19 : index
#has_growth = 20 : index
#has_deep_value = 21 : index
#has_fallen = 22 : index
// Has the sign bit if a value that was read was negative or not finite.
#signs_read = 23 : index
#growing_pivot = 24 : index  // A lower one shows a species that feeds its own growth.

// A lane's status is one of these two or a chem_status.
#idle = -2.0 : f64
#running = -1.0 : f64
#cell_ok = 0.0 : f64
#bad_input = 7.0 : f64
#not_finite = 8.0 : f64
#too_many_steps = 9.0 : f64
#step_too_small = 10.0 : f64

// The chem_status of a call.
#ok = 0 : i32
#cells_failed = 1 : i32
#bad_argument = 2 : i32
#missing_array = 3 : i32
#bad_option = 4 : i32
#no_memory = 5 : i32

#integrate = 0 : i64
#coefficients = 1 : i64
#fluxes = 2 : i64
#tendencies = 3 : i64
#jacobian = 4 : i64
#factorize = 5 : i64
#solve = 6 : i64

// The rules that are stricter than the usual norm leave small errors alone, or they
// would spend many steps on species of a few molecules/cm3. Their allowance is this
// multiple of atol, plus what is #negligible in the cell.
#allowed_multiple = 100.0 : f64
// A value is well below zero from this multiple of the allowance on.
#deep_multiple = -10.0 : f64

// How many arrays @get_condition_source knows.
#condition_sources = 6 : index

#infinity = 0x7FF0000000000000 : f64

// --chem-lower-to-kernels defines the rest. Kernels read `trial`.
func.func private @kernel.parameters(!cell)       // Overwrites the matrix.
func.func private @kernel.changing_rates(!cell)   // Comes before all below.
func.func private @kernel.changing_slopes(!cell)  // Comes before a Jacobian.
func.func private @kernel.fluxes(!cell)
func.func private @kernel.tendencies(!cell)
func.func private @kernel.jacobian(!cell)
func.func private @kernel.factorize(!cell)
// One after the other: solution = (shift I - J)^-1 (solution + tendencies)
func.func private @kernel.forward(!cell)
func.func private @kernel.backward(!cell)
// @kernel.jacobian, @kernel.factorize, and @kernel.forward from a solution of 0.
func.func private @kernel.first_stage(!cell)

func.func private @size.workspace() -> index
func.func private @size.variables() -> index
func.func private @size.controlled() -> index     // Without counting species.
func.func private @size.changing() -> index       // Concentrations inside rates.
func.func private @size.constants() -> index
func.func private @size.constant_coefficients() -> index  // The first constants.
func.func private @size.lists() -> index

func.func private @slot.negated_shift() -> index
func.func private @slot.pivots() -> index         // Of shift I - J, by unknown.
func.func private @slot.state() -> index
func.func private @slot.trial() -> index
func.func private @slot.tendencies() -> index
func.func private @slot.solution() -> index
func.func private @slot.stages() -> index         // Four vectors.

func.func private @table.temperature() -> !transfer
func.func private @table.pressure() -> !transfer
func.func private @table.air() -> !transfer
func.func private @table.zenith() -> !transfer
func.func private @table.inputs() -> !transfer
func.func private @table.host_coefficients() -> !transfer
func.func private @table.constant_species() -> !transfer
func.func private @table.floors() -> !transfer    // See ChemToKernels/Floors.cpp.
func.func private @table.overdrawn() -> !transfer // The part of `trial` with negative yields.
func.func private @table.small_blocks() -> !transfer  // The part in small feedback blocks.
func.func private @table.trial() -> !transfer
func.func private @table.tendencies() -> !transfer
func.func private @table.solution() -> !transfer
func.func private @table.coefficients() -> !transfer
// The coefficients that depend on the host's values, and those of them that are not
// just one such value.
func.func private @table.coefficients_from_host() -> !transfer
func.func private @table.coefficients_computed_from_host() -> !transfer
func.func private @table.fluxes() -> !transfer
func.func private @table.jacobian() -> !transfer
func.func private @table.factors() -> !transfer
func.func private @table.pivots() -> !transfer
// The unknowns on which elimination closes loops, each with the slot in which
// @kernel.first_stage sums the negative terms that this adds to its diagonal of J.
func.func private @table.loops() -> !transfer

func.func private @table.constants() -> memref<?xf64>
func.func private @table.constant_slots() -> memref<?xi32>
func.func private @table.pattern() -> memref<?xi32>       // Rows and columns.
func.func private @table.list_counts() -> memref<?xi32>
func.func private @table.list_starts() -> memref<?xi32>
func.func private @table.list_entries() -> memref<?xi32>  // Names and units.
func.func private @table.text() -> memref<?xi8>

func.func private @unit.gas_constant() -> f64
func.func private @unit.molecule() -> f64
