// Solves a cell again with a smaller atol, if it turns out to hang on values that
// the error control has let go.
//
// atol declares that small values do not matter, which only the rest of the call
// can refute. A seed that explodes later matters however small it was, and an
// overshoot of zero runs away if it reacts with itself. No step can mend those
// afterwards, so the cell starts again from the host's values.

// Each restart multiplies atol by this, and forbids steps to overshoot zero.
#tightening = 1.0e-10 : f64
#most_restarts = 3.0 : f64

// Sets the flag if the last try shows that the cell must start again, or if it has
// no restart left and a value runs away below zero.
func.func private @watch_small_values(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %allowance = arith.constant #allowed_multiple
  %count = func.call @size.controlled() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %pivots = func.call @slot.pivots() : () -> index
  %growing_slot = arith.constant #growing_pivot
  %scale_slot = arith.constant #atol_scale
  %growing = memref.load %w[%growing_slot] : !cell
  %scale = memref.load %w[%scale_slot] : !cell

  %growth_slot = arith.constant #has_growth
  %has_growth = func.call @is_set_in_any_lane(%w, %growth_slot) : (!cell, index) -> i1
  %watched = arith.select %has_growth, %count, %c0 : index
  %has_seed = scf.for %i = %c0 to %watched step %c1 iter_args(%seeded = %false) -> i1 {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %state_i = arith.addi %state, %i : index
    %pivots_i = arith.addi %pivots, %i : index
    %old = memref.load %w[%state_i] : !cell
    %p = memref.load %w[%pivots_i] : !cell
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
    %state_i = arith.addi %state, %species : index
    %trial_i = arith.addi %trial, %species : index
    %old = memref.load %w[%state_i] : !cell
    %new = memref.load %w[%trial_i] : !cell
    %small = arith.mulf %allowance, %atol : f64
    %uncontrolled = arith.mulf %small, %scale : f64
    %is_uncontrolled = arith.cmpf olt, %old, %uncontrolled : f64
    %moves = arith.cmpf one, %old, %new : f64
    %bounces = arith.andi %is_uncontrolled, %moves : i1
    %any = arith.ori %earlier, %bounces : i1
    scf.yield %any : i1
  }
  %tries_to_bounce = arith.constant 2000.0 : f64
  %accepted_slot = arith.constant #accepted
  %rejected_slot = arith.constant #rejected
  %restarts_slot = arith.constant #restarts
  %time_slot = arith.constant #time
  %step_slot = arith.constant #step
  %accepted = memref.load %w[%accepted_slot] : !cell
  %rejected = memref.load %w[%rejected_slot] : !cell
  %restarts = memref.load %w[%restarts_slot] : !cell
  %time = memref.load %w[%time_slot] : !cell
  %h = memref.load %w[%step_slot] : !cell
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %max_steps = func.call @get.options.max_steps(%job) : (!job) -> i64
  %step_limit = arith.sitofp %max_steps : i64 to f64
  %tries = arith.addf %accepted, %rejected : f64
  %patience = math.fma %restarts, %tries_to_bounce, %tries_to_bounce : f64
  %has_tried_long = arith.cmpf oge, %tries, %patience : f64
  %reach = math.fma %h, %step_limit, %time : f64
  %would_not_arrive = arith.cmpf olt, %reach, %seconds : f64
  %is_slow = arith.andi %has_tried_long, %would_not_arrive : i1
  %is_bouncing = arith.andi %is_at_foot, %is_slow : i1

  // A fall that outlasts one restart is taken as the mechanism's, as from a negative
  // coefficient, unless the cell has needed all of them for other reasons.
  %most_restarts = arith.constant #most_restarts
  %is_first = arith.cmpf oeq, %restarts, %zero : f64
  %is_last = arith.cmpf oeq, %restarts, %most_restarts : f64
  %is_watched = arith.ori %is_first, %is_last : i1
  %fallen_slot = arith.constant #has_fallen
  %fallen = memref.load %w[%fallen_slot] : !cell
  %has_fallen = arith.cmpf oeq, %fallen, %one : f64
  %runs_away = arith.andi %has_fallen, %is_watched : i1
  %needs_less_atol = arith.ori %has_seed, %is_bouncing : i1
  %may_restart = arith.cmpf olt, %restarts, %most_restarts : f64
  %tightens = arith.andi %needs_less_atol, %may_restart : i1
  %stops = arith.ori %runs_away, %tightens : i1
  %flag = arith.select %stops, %one, %zero : f64
  %flag_slot = arith.constant #flag
  memref.store %flag, %w[%flag_slot] : !cell
  return
}

// Starts a cell that has stopped again, if a smaller atol may help it. Its counts of
// steps go on. Returns whether it did.
func.func private @restart_cell(%w: !lane, %job: !job) -> i1 {
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %status_slot = arith.constant #status
  %accepted_slot = arith.constant #accepted
  %rejected_slot = arith.constant #rejected
  %restarts_slot = arith.constant #restarts
  %scale_slot = arith.constant #atol_scale
  %flag_slot = arith.constant #flag
  %status = memref.load %w[%status_slot] : !lane
  %accepted = memref.load %w[%accepted_slot] : !lane
  %rejected = memref.load %w[%rejected_slot] : !lane
  %restarts = memref.load %w[%restarts_slot] : !lane
  %scale = memref.load %w[%scale_slot] : !lane
  %flag = memref.load %w[%flag_slot] : !lane

  %not_finite = arith.constant #not_finite
  %step_too_small = arith.constant #step_too_small
  %most_restarts = arith.constant #most_restarts
  %max_steps = func.call @get.options.max_steps(%job) : (!job) -> i64
  %step_limit = arith.sitofp %max_steps : i64 to f64
  %tries = arith.addf %accepted, %rejected : f64
  %is_not_finite = arith.cmpf oeq, %status, %not_finite : f64
  %is_stuck = arith.cmpf oeq, %status, %step_too_small : f64
  %has_failed = arith.ori %is_not_finite, %is_stuck : i1
  %has_moved = arith.cmpf ogt, %accepted, %zero : f64
  %is_flagged = arith.cmpf oeq, %flag, %one : f64
  %has_cause = arith.ori %has_moved, %is_flagged : i1
  %has_restarts = arith.cmpf olt, %restarts, %most_restarts : f64
  %has_tries = arith.cmpf olt, %tries, %step_limit : f64
  %is_curable = arith.andi %has_failed, %has_cause : i1
  %is_allowed = arith.andi %has_restarts, %has_tries : i1
  %starts_again = arith.andi %is_curable, %is_allowed : i1
  scf.if %starts_again {
    %cell_slot = arith.constant #cell_index
    %real_cell = memref.load %w[%cell_slot] : !lane
    %integer_cell = arith.fptosi %real_cell : f64 to i64
    %cell = arith.index_cast %integer_cell : i64 to index
    // The lane's parameters still hold, since the conditions are the same.
    func.call @begin_cell(%w, %job, %cell) : (!lane, !job, index) -> ()
    %tightening = arith.constant #tightening
    %new_restarts = arith.addf %restarts, %one : f64
    %new_scale = arith.mulf %scale, %tightening : f64
    memref.store %accepted, %w[%accepted_slot] : !lane
    memref.store %rejected, %w[%rejected_slot] : !lane
    memref.store %new_restarts, %w[%restarts_slot] : !lane
    memref.store %new_scale, %w[%scale_slot] : !lane
  }
  return %starts_again : i1
}
