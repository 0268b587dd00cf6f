// Takes the derivatives of costs back through a cell's steps. A step is reversed just after it
// has been taken, while its factors and stages are there. Checkpoints.mlir has a cell take each
// earlier step again. With L the derivative by the step's result, the stages run last to first:
//
//   (I / (gamma h) - J)^T u_i = m_i L + sum (a_ji v_j + c_ji u_j / h),  j > i,
//
// where v_j is the weight that S^T u_j gives the stage's argument through its fluxes.

// The count of accepted steps at the end of the next step to reverse, and at the cell's start.
solver.storage @unreversed : i64
solver.storage @origin : i64
solver.storage @has_reversed : i1  // In the last try.
solver.storage @has_finite_gradients : i1

// The right-hand sides of the stages that are yet to be reversed.
solver.storage @sums like @trial copies #most_stages : f64

func.func private @kernel.adjoint.solve(!cell)  // In @adjoint.solution.
// From that and a stage to @adjoint.weights. It adds to those of the step's start and of the
// coefficients, which come first, and sets v after them.
func.func private @kernel.adjoint.stage(!cell)
// From @adjoint.coefficients to @adjoint.gradient, which still lacks L.
func.func private @kernel.adjoint.parameters(!cell)

// After the usual workspace each cost has L and the weights of the coefficients. Returns
// the slot of L, and how many slots both take.
func.func private @find_cost(%cost: index) -> (index, index) {
  %species = solver.length @trial
  %coefficients = solver.length @adjoint.coefficients
  %count = arith.addi %species, %coefficients : index
  %usual = func.call @size.workspace() : () -> index
  %first = func.call @find_run(%usual, %cost, %count) : (index, index, index) -> index
  return %first, %count : index, index
}

func.func private @begin_adjoint(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  %zero = arith.constant 0 : i64
  %ok = arith.constant #ok
  %not_yet = arith.constant #not_reversing
  %status = solver.load %w[@status] : !lane -> i32
  %has_no_time = arith.cmpi eq, %status, %ok : i32
  %unreversed = arith.select %has_no_time, %zero, %not_yet : i64
  solver.store %unreversed, %w[@unreversed] : i64 -> !lane
  solver.store %zero, %w[@origin] : i64 -> !lane
  solver.store %false, %w[@has_reversed] : i1 -> !lane
  solver.store %true, %w[@has_finite_gradients] : i1 -> !lane
  solver.store %c0, %w[@depth] : index -> !lane

  %species = solver.length @trial
  %coefficients = solver.length @adjoint.coefficients
  %array = func.call @address.adjoint.seeds(%job) : (!job) -> !array
  %stride = func.call @get.adjoint.seed_stride(%job) : (!job) -> index
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  scf.for %cost = %c0 to %costs step %c1 {
    %first, %count = func.call @find_cost(%cost) : (index) -> (index, index)
    %offset = arith.muli %cost, %stride : index
    %rest = arith.addi %first, %species : index
    func.call @read_slots(%w, %array, %offset, %first, %species) : (!lane, !array, index, index, index) -> ()
    func.call @clear_lane(%w, %rest, %coefficients) : (!lane, index, index) -> ()
  }
  return
}

// The weights of the k of stage %earlier in the argument and in the right-hand side of stage
// %row, as in Methods.def. In the row after the last stage's they are m and e.
func.func private @get_weights(%job: !job, %row: index, %earlier: index) -> (f64, f64) {
  %method = func.call @get.options.method(%job) : (!job) -> index
  %most_stages = func.call @method.most_stages() : () -> index
  %plan = func.call @find_plan(%method, %row) : (index, index) -> index
  %rows_before = arith.addi %plan, %method : index
  %first = arith.muli %rows_before, %most_stages : index
  %place = arith.addi %first, %earlier : index
  %as = func.call @tableau.a() : () -> memref<?xf64>
  %cs = func.call @tableau.c() : () -> memref<?xf64>
  %a = memref.load %as[%place] : memref<?xf64>
  %c = memref.load %cs[%place] : memref<?xf64>
  return %a, %c : f64, f64
}

// Starts the right-hand side of each stage, and the weights of the step's start, from L.
func.func private @begin_reversal(%w: !cell, %job: !job, %first: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %species = solver.length @trial
  %coefficients = solver.length @adjoint.coefficients
  %of_start = solver.slot @adjoint.weights
  %of_coefficients = arith.addi %of_start, %species : index
  func.call @copy_slots(%w, %of_start, %first, %species) : (!cell, index, index, index) -> ()
  func.call @clip_after_try(%w, %job, %of_start) : (!cell, !job, index) -> ()
  func.call @clear_slots(%w, %of_coefficients, %coefficients) : (!cell, index, index) -> ()
  %stages = func.call @count_stages(%job) : (!job) -> index
  scf.for %stage = %c0 to %stages step %c1 {
    %m, %e = func.call @get_weights(%job, %stages, %stage) : (!job, index, index) -> (f64, f64)
    %sum = func.call @find_sum(%stage, %stages) : (index, index) -> index
    scf.for %i = %c0 to %species step %c1 {
      %later = solver.load %w[@adjoint.weights, %i] : !cell -> f64
      %term = arith.mulf %m, %later : f64
      %slot = arith.addi %sum, %i : index
      memref.store %term, %w[%slot] : !cell
    }
  }
  return
}

// Where the right-hand side of a stage goes, once stage %done has given its part.
func.func private @find_sum(%stage: index, %done: index) -> index {
  %c1 = arith.constant 1 : index
  %species = solver.length @trial
  %solution = solver.slot @adjoint.solution
  %sums = solver.slot @sums
  %own = func.call @find_run(%sums, %stage, %species) : (index, index, index) -> index
  %next = arith.addi %stage, %c1 : index
  %is_complete = arith.cmpi eq, %next, %done : index
  %slot = arith.select %is_complete, %solution, %own : index
  return %slot : index
}

// Hands the u and the v of a stage on to the earlier stages, and to the step's start.
// The last to get its part takes the place of u.
func.func private @pass_back(%w: !cell, %job: !job, %stage: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %species = solver.length @trial
  %coefficients = solver.length @adjoint.coefficients
  %of_argument = arith.addi %species, %coefficients : index
  %h = solver.load %w[@last_try] : !cell -> f64
  scf.for %earlier = %c0 to %stage step %c1 {
    %a, %c = func.call @get_weights(%job, %stage, %earlier) : (!job, index, index) -> (f64, f64)
    %per_step = arith.divf %c, %h : f64
    %to = func.call @find_sum(%earlier, %stage) : (index, index) -> index
    scf.for %i = %c0 to %species step %c1 {
      %row = arith.addi %of_argument, %i : index
      %slot = arith.addi %to, %i : index
      %u = solver.load %w[@adjoint.solution, %i] : !cell -> f64
      %v = solver.load %w[@adjoint.weights, %row] : !cell -> f64
      %old = solver.load %w[@sums, %earlier, %i] : !cell -> f64
      %with_v = math.fma %a, %v, %old : f64
      %new = math.fma %per_step, %u, %with_v : f64
      memref.store %new, %w[%slot] : !cell
    }
  }
  scf.for %i = %c0 to %species step %c1 {
    %row = arith.addi %of_argument, %i : index
    %v = solver.load %w[@adjoint.weights, %row] : !cell -> f64
    %old = solver.load %w[@adjoint.weights, %i] : !cell -> f64
    %new = arith.addf %old, %v : f64
    solver.store %new, %w[@adjoint.weights, %i] : f64 -> !cell
  }
  return
}

func.func private @reverse_cost(%w: !cell, %job: !job, %cost: index) {
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  %first, %count = func.call @find_cost(%cost) : (index) -> (index, index)
  func.call @begin_reversal(%w, %job, %first) : (!cell, !job, index) -> ()
  %stages = func.call @count_stages(%job) : (!job) -> index
  %bound = arith.addi %stages, %c1 : index
  scf.for %from_end = %c1 to %bound step %c1 {
    %stage = arith.subi %stages, %from_end : index
    func.call @kernel.adjoint.solve(%w) : (!cell) -> ()
    func.call @load_stage(%w, %stage) : (!cell, index) -> ()
    func.call @kernel.adjoint.stage(%w) : (!cell) -> ()
    func.call @pass_back(%w, %job, %stage) : (!cell, !job, index) -> ()
  }

  %species = solver.length @trial
  %coefficients = solver.length @adjoint.coefficients
  %of_start = solver.slot @adjoint.weights
  %of_coefficients = arith.addi %of_start, %species : index
  %rest = arith.addi %first, %species : index
  func.call @commit_slots(%w, %first, %of_start, %species, %false) : (!cell, index, index, index, i1) -> ()
  func.call @commit_slots(%w, %rest, %of_coefficients, %coefficients, %true)
      : (!cell, index, index, index, i1) -> ()
  return
}

// Reverses the last try in the lanes in which it was the last step that is left.
func.func private @reverse_step(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %one = arith.constant 1 : i64
  %ok = arith.constant #ok
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %is_wanted = arith.cmpi ne, %costs, %c0 : index
  scf.if %is_wanted {
    %is_accepted = solver.load %w[@commit] : !cell -> i1
    %status = solver.load %w[@status] : !cell -> i32
    %accepted = solver.load %w[@accepted] : !cell -> i64
    %unreversed = solver.load %w[@unreversed] : !cell -> i64
    %has_arrived = arith.cmpi eq, %status, %ok : i32
    %is_back = arith.cmpi eq, %accepted, %unreversed : i64
    %is_last = arith.ori %has_arrived, %is_back : i1
    %reverses = arith.andi %is_accepted, %is_last : i1
    %before = arith.subi %accepted, %one : i64
    %left = arith.select %reverses, %before, %unreversed : i64
    solver.store %left, %w[@unreversed] : i64 -> !cell
    solver.store %reverses, %w[@has_reversed] : i1 -> !cell
    solver.store %reverses, %w[@is_chosen] : i1 -> !cell
    %any_reverses = chem.any_lane %reverses
    %count = arith.select %any_reverses, %costs, %c0 : index
    scf.for %cost = %c0 to %count step %c1 {
      func.call @reverse_cost(%w, %job, %cost) : (!cell, !job, index) -> ()
    }
  }
  return
}

// Returns whether the gradient is finite.
func.func private @write_gradient(%w: !lane, %job: !job, %cost: index, %is_solved: i1) -> i1 {
  %array = func.call @address.adjoint.results(%job) : (!job) -> !array
  %stride = func.call @get.adjoint.result_stride(%job) : (!job) -> index
  %offset = arith.muli %cost, %stride : index
  %gradient = solver.slot @adjoint.gradient
  %parameters = solver.length @adjoint.gradient
  %is_finite = func.call @write_slots(%w, %array, %offset, %gradient, %parameters, %is_solved)
      : (!lane, !array, index, index, index, i1) -> i1
  return %is_finite : i1
}

func.func private @complete_gradient(%w: !lane, %job: !job, %cost: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %species = solver.length @trial
  %first, %count = func.call @find_cost(%cost) : (index) -> (index, index)
  func.call @clip_at_start(%w, %job, %first) : (!lane, !job, index) -> ()
  // Coefficients that hold a species have given it a part already.
  scf.for %i = %c0 to %species step %c1 {
    %slot = arith.addi %first, %i : index
    %as_state = memref.load %w[%slot] : !lane
    %as_held = solver.load %w[@adjoint.gradient, %i] : !lane -> f64
    %sum = arith.addf %as_state, %as_held : f64
    solver.store %sum, %w[@adjoint.gradient, %i] : f64 -> !lane
  }
  %is_finite = func.call @write_gradient(%w, %job, %cost, %true) : (!lane, !job, index, i1) -> i1
  %earlier = solver.load %w[@has_finite_gradients] : !lane -> i1
  %all = arith.andi %earlier, %is_finite : i1
  solver.store %all, %w[@has_finite_gradients] : i1 -> !lane
  return
}

// Hands the host the gradients of the cells that have no step left to reverse.
func.func private @write_gradients(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %idle = arith.constant #idle
  %status = solver.load %w[@status] : !cell -> i32
  %unreversed = solver.load %w[@unreversed] : !cell -> i64
  %origin = solver.load %w[@origin] : !cell -> i64
  %has_cell = arith.cmpi ne, %status, %idle : i32
  %is_back = arith.cmpi eq, %unreversed, %origin : i64
  %is_due = arith.andi %has_cell, %is_back : i1
  solver.store %is_due, %w[@is_chosen] : i1 -> !cell
  %any_is_due = chem.any_lane %is_due
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %count = arith.select %any_is_due, %costs, %c0 : index
  %lanes = chem.lane_count
  scf.for %cost = %c0 to %count step %c1 {
    %species = solver.length @trial
    %coefficients = solver.length @adjoint.coefficients
    %given = solver.slot @adjoint.coefficients
    %first, %slots = func.call @find_cost(%cost) : (index) -> (index, index)
    %rest = arith.addi %first, %species : index
    func.call @copy_slots(%w, %given, %rest, %coefficients) : (!cell, index, index, index) -> ()
    func.call @kernel.adjoint.parameters(%w) : (!cell) -> ()
    scf.for %lane = %c0 to %lanes step %c1 {
      %one = chem.lane %w[%lane] : !cell to !lane
      %is_chosen = solver.load %one[@is_chosen] : !lane -> i1
      scf.if %is_chosen {
        func.call @complete_gradient(%one, %job, %cost) : (!lane, !job, index) -> ()
      }
    }
  }
  return
}

// The gradients of a cell that is solved have been written. Returns whether they are finite.
func.func private @finish_adjoint(%w: !lane, %job: !job, %is_solved: i1) -> i1 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %voided = arith.select %is_solved, %c0, %costs : index
  scf.for %cost = %c0 to %voided step %c1 {
    %never = func.call @write_gradient(%w, %job, %cost, %is_solved) : (!lane, !job, index, i1) -> i1
  }
  %are_finite = solver.load %w[@has_finite_gradients] : !lane -> i1
  return %are_finite : i1
}
