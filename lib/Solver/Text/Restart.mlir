// Solves a cell again with a smaller atol, if it turns out to hang on values that
// the error control has let go.
//
// atol declares that small values do not matter, which only the rest of the call
// can refute. A seed that explodes later matters however small it was, and an
// overshoot of zero runs away if it reacts with itself. No step can mend those
// afterwards, so the cell starts again from the host's values.

// Each restart multiplies atol by this, and forbids steps to overshoot zero.
#tightening = 1.0e-10 : f64
#most_restarts = 3 : i64

// Sets @must_restart if the last try shows that the cell must start again, or if it has
// no restart left and a value runs away below zero.
func.func private @watch_small_values(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %allowance = arith.constant #allowed_multiple
  %count = func.call @size.controlled() : () -> index
  %growing = solver.load %w[@growing_pivot] : !cell -> f64
  %scale = solver.load %w[@atol_scale] : !cell -> f64

  %is_growing = solver.load %w[@has_growth] : !cell -> i1
  %has_growth = chem.any_lane %is_growing
  %watched = arith.select %has_growth, %count, %c0 : index
  %has_seed = scf.for %i = %c0 to %watched step %c1 iter_args(%seeded = %false) -> i1 {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %old = solver.load %w[@state, %i] : !cell -> f64
    %p = solver.load %w[@pivots, %i] : !cell -> f64
    %small = arith.mulf %allowance, %atol : f64
    %uncontrolled = arith.mulf %small, %scale : f64
    %size = math.absf %old : f64
    %is_uncontrolled = arith.cmpf olt, %size, %uncontrolled : f64
    %exists = arith.cmpf ogt, %size, %zero : f64
    %grows = arith.cmpf olt, %p, %growing : f64
    %is_trace = arith.andi %is_uncontrolled, %exists : i1
    %is_seed = arith.andi %is_trace, %grows : i1
    %new_seeded = arith.ori %seeded, %is_seed : i1
    scf.yield %new_seeded : i1
  }

  // Steps bounce on the foot of a root or of a saturating rate if it is below atol.
  %floors = func.call @table.floors() : () -> !transfer
  %floor_count = func.call @count_pairs(%floors) : (!transfer) -> index
  %is_at_foot = scf.for %pair = %c0 to %floor_count step %c1 iter_args(%earlier = %false) -> i1 {
    %species, %slot = func.call @get_pair(%floors, %pair) : (!transfer, index) -> (index, index)
    %atol, %rtol = func.call @get_tolerances(%job, %species) : (!job, index) -> (f64, f64)
    %old = solver.load %w[@state, %species] : !cell -> f64
    %new = solver.load %w[@trial, %species] : !cell -> f64
    %small = arith.mulf %allowance, %atol : f64
    %uncontrolled = arith.mulf %small, %scale : f64
    %is_uncontrolled = arith.cmpf olt, %old, %uncontrolled : f64
    %moves = arith.cmpf one, %old, %new : f64
    %bounces = arith.andi %is_uncontrolled, %moves : i1
    %any = arith.ori %earlier, %bounces : i1
    scf.yield %any : i1
  }
  %tries_to_bounce = arith.constant 2000 : i64
  %accepted = solver.load %w[@accepted] : !cell -> i64
  %rejected = solver.load %w[@rejected] : !cell -> i64
  %restarts = solver.load %w[@restarts] : !cell -> i64
  %time = solver.load %w[@time] : !cell -> f64
  %h = solver.load %w[@step] : !cell -> f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %max_steps = func.call @get.options.max_steps(%job) : (!job) -> i64
  %step_limit = arith.sitofp %max_steps : i64 to f64
  %tries = arith.addi %accepted, %rejected : i64
  %of_earlier_starts = arith.muli %restarts, %tries_to_bounce : i64
  %patience = arith.addi %of_earlier_starts, %tries_to_bounce : i64
  %has_tried_long = arith.cmpi sge, %tries, %patience : i64
  %reach = math.fma %h, %step_limit, %time : f64
  %would_not_arrive = arith.cmpf olt, %reach, %seconds : f64
  %is_slow = arith.andi %has_tried_long, %would_not_arrive : i1
  %is_bouncing = arith.andi %is_at_foot, %is_slow : i1

  // A fall that outlasts one restart is taken as the mechanism's, as from a negative
  // coefficient, unless the cell has needed all of them for other reasons.
  %most_restarts = arith.constant #most_restarts
  %no_restarts = arith.constant 0 : i64
  %is_first = arith.cmpi eq, %restarts, %no_restarts : i64
  %is_last = arith.cmpi eq, %restarts, %most_restarts : i64
  %is_watched = arith.ori %is_first, %is_last : i1
  %has_fallen = solver.load %w[@has_fallen] : !cell -> i1
  %runs_away = arith.andi %has_fallen, %is_watched : i1
  %needs_less_atol = arith.ori %has_seed, %is_bouncing : i1
  %may_restart = arith.cmpi slt, %restarts, %most_restarts : i64
  %tightens = arith.andi %needs_less_atol, %may_restart : i1
  %stops = arith.ori %runs_away, %tightens : i1
  solver.store %stops, %w[@must_restart] : i1 -> !cell
  return
}

// Starts a cell that has stopped again, if a smaller atol may help it. Its counts of
// steps go on. Returns whether it did.
func.func private @restart_cell(%w: !lane, %job: !job) -> i1 {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %status = solver.load %w[@status] : !lane -> i32
  %accepted = solver.load %w[@accepted] : !lane -> i64
  %rejected = solver.load %w[@rejected] : !lane -> i64
  %restarts = solver.load %w[@restarts] : !lane -> i64
  %scale = solver.load %w[@atol_scale] : !lane -> f64
  %is_flagged = solver.load %w[@must_restart] : !lane -> i1

  %not_finite = arith.constant #not_finite
  %step_too_small = arith.constant #step_too_small
  %most_restarts = arith.constant #most_restarts
  %max_steps = func.call @get.options.max_steps(%job) : (!job) -> i64
  %tries = arith.addi %accepted, %rejected : i64
  %is_not_finite = arith.cmpi eq, %status, %not_finite : i32
  %is_stuck = arith.cmpi eq, %status, %step_too_small : i32
  %has_failed = arith.ori %is_not_finite, %is_stuck : i1
  %has_moved = arith.cmpi sgt, %accepted, %zero : i64
  %has_cause = arith.ori %has_moved, %is_flagged : i1
  %has_restarts = arith.cmpi slt, %restarts, %most_restarts : i64
  %has_tries = arith.cmpi slt, %tries, %max_steps : i64
  %is_curable = arith.andi %has_failed, %has_cause : i1
  %is_allowed = arith.andi %has_restarts, %has_tries : i1
  %starts_again = arith.andi %is_curable, %is_allowed : i1
  scf.if %starts_again {
    %cell = solver.load %w[@cell] : !lane -> index
    // The lane's parameters still hold, since the conditions are the same.
    func.call @begin_cell(%w, %job, %cell) : (!lane, !job, index) -> ()
    func.call @read_inputs(%w, %job) : (!lane, !job) -> ()
    %tightening = arith.constant #tightening
    %new_restarts = arith.addi %restarts, %one : i64
    %new_scale = arith.mulf %scale, %tightening : f64
    solver.store %accepted, %w[@accepted] : i64 -> !lane
    solver.store %rejected, %w[@rejected] : i64 -> !lane
    solver.store %new_restarts, %w[@restarts] : i64 -> !lane
    solver.store %new_scale, %w[@atol_scale] : f64 -> !lane
  }
  return %starts_again : i1
}
