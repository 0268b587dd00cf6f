// What the solver's files share. Its aliases hold in all of them, and each must stand
// on one line. So do those of the contract, such as the statuses #ok and #bad_input and
// the tasks #integrate and #fluxes; see spellContract in GiveContract.cpp.
//
// The text serves each precision. !real is the type of the linear algebra and the error,
// and !amount that of the state. An object of mixed or single precision has a narrow copy
// of the solver (#is_narrow, #is_single) beside the one in double (#has_narrow). The linker
// drops a branch that one of those constants rules out. So it does for #has_tangent and the
// like, which tell what Extras.mlir may call.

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
// both rise by 1 from pair to pair. A slot is an index into the workspace.
!transfer = memref<?xi32>

// A lane's status is one of these two, or the chem_status of a cell that has stopped.
#idle = -2 : i32
#running = -1 : i32
// Stands where a species or a reaction could.
#none = -1 : i32

// The rules that are stricter than the usual norm leave small errors alone, or they
// would spend many steps on species of a few molecules/cm3. Their allowance is this
// multiple of atol, plus what is @negligible in the cell.
#allowed_multiple = 100.0 : f64
// A value is well below zero from this multiple of the allowance on.
#deep_multiple = -10.0 : f64

// How many promoted cells a CPU's thread gathers before it solves them.
#queue_capacity = 256 : i64
// A thread's queue: the address of its workspace for doubles, a count, and the cells.
!queue = !llvm.struct<(ptr, i64, array<256 x i64>)>

// How many arrays @get_condition_source knows, and where the long ones begin.
#condition_sources = 6 : index
#first_input_source = 4 : index

// What @unreversed of Adjoint.mlir is until a cell has reached the end of its call.
#not_reversing = -1 : i64

#infinity = 0x7FF0000000000000 : f64

// --chem-emit-kernels defines what follows, and declares the storage @trial, which all
// kernels read, @tendencies, @solution, @negated_shift, @pivots and @feedback.
func.func private @kernel.constants(!cell)           // Once, before any other.
func.func private @kernel.selected_constants(!cell)  // Enough for coefficients.
func.func private @kernel.parameters(!cell)          // Overwrites the matrix.
func.func private @kernel.changing_rates(!cell)      // Comes before all below.
func.func private @kernel.changing_slopes(!cell)     // Comes before a Jacobian.
func.func private @kernel.fluxes(!cell)
func.func private @kernel.tendencies(!cell)
func.func private @kernel.reactivities(!cell)        // Overwrites the tendencies.
func.func private @kernel.jacobian(!cell)
func.func private @kernel.factorize(!cell)
// One after the other: solution = (shift I - J)^-1 (solution + tendencies)
func.func private @kernel.forward(!cell)
func.func private @kernel.backward(!cell)
// @kernel.jacobian, @kernel.factorize, the feedback, and @kernel.forward from a solution of 0.
func.func private @kernel.first_stage(!cell)

func.func private @size.controlled() -> index  // The variable species, without counting ones.
func.func private @size.lists() -> index

func.func private @table.temperature() -> !transfer
func.func private @table.pressure() -> !transfer
func.func private @table.air() -> !transfer
func.func private @table.zenith() -> !transfer
func.func private @table.inputs() -> !transfer
func.func private @table.host_coefficients() -> !transfer
func.func private @table.constant_species() -> !transfer
func.func private @table.floors() -> !transfer  // See --chem-floor-concentrations.
func.func private @table.trial() -> !transfer
// The parts of `trial` that rates read, that negative yields take, and in small feedback blocks.
func.func private @table.in_rates() -> !transfer
func.func private @table.overdrawn() -> !transfer
func.func private @table.small_blocks() -> !transfer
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
func.func private @table.diagonal() -> !transfer  // Of the factors, in the order of elimination.
// The unknowns on which elimination closes loops. @feedback has for each the sum of the
// negative terms that this adds to its diagonal of J.
func.func private @table.feedback() -> !transfer

func.func private @table.pattern() -> memref<?xi32>       // Rows and columns.
func.func private @table.list_counts() -> memref<?xi32>
func.func private @table.list_starts() -> memref<?xi32>
func.func private @table.list_entries() -> memref<?xi32>  // Names and units.
func.func private @table.text() -> memref<?xi8>

func.func private @unit.gas_constant() -> f64
func.func private @unit.molecule() -> f64

// The linker defines the rest. A workspace has this many doubles for each cell.
func.func private @size.workspace() -> index

// By chem_method; see Method and StagePlan in Contract.h.
func.func private @method.stages() -> memref<?xi32>
func.func private @method.gamma() -> memref<?xf64>
func.func private @method.error_order() -> memref<?xf64>
func.func private @method.end_sample() -> memref<?xf64>  // Two weights, or zeros.
// By method and then stage, of which each method has room for @method.most_stages.
func.func private @method.most_stages() -> index
func.func private @method.argument() -> memref<?xi32>
func.func private @method.used() -> memref<?xi32>
func.func private @method.is_kept() -> memref<?xi32>
// The same, and then by the stage whose k is weighted.
func.func private @method.a() -> memref<?x!real>
func.func private @method.c() -> memref<?x!real>

// Calls @evaluate_<task>, such as @evaluate_fluxes.
func.func private @evaluate_task(index, !cell, !job) -> !transfer
