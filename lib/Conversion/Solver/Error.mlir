// Measures the error of a try, as a multiple of what is allowed.
//
// A Rosenbrock method's estimate has passed through (I - gamma h J)^-1, which
// shrinks whatever is fast. So it takes on trust that all that is fast dies away,
// and goes on doing so as J said at the start. That is why the methods can step
// over radicals, and it is the cause of each of their silent failures. Here a
// species gets only as much of that trust as its pivot in the LU has earned.
//
// The pivot is p = 1 / (gamma h) + d, where d is the species' net rate of loss,
// with the feedback through all species that were eliminated before it.
// docs/solver.md explains the rules and gives the cases that need each.

// A species' absolute and relative tolerance.
func.func private @get_tolerances(%job: !job, %species: index) -> (f64, f64) {
  %atols = func.call @get.options.species_atol(%job) : (!job) -> memref<?xf64>
  %rtols = func.call @get.options.species_rtol(%job) : (!job) -> memref<?xf64>
  %atol_stride = func.call @get.atolStride(%job) : (!job) -> index
  %rtol_stride = func.call @get.rtolStride(%job) : (!job) -> index
  %atol_index = arith.muli %species, %atol_stride : index
  %rtol_index = arith.muli %species, %rtol_stride : index
  %atol = memref.load %atols[%atol_index] : memref<?xf64>
  %rtol = memref.load %rtols[%rtol_index] : memref<?xf64>
  return %atol, %rtol : f64, f64
}

// A pivot is in doubt if it is not positive, or if over this share of it is negative
// feedback. The first shows a mode that grows too fast for the step, however many
// others do. The second shows a loop that may oscillate too fast for it.
#doubtful_feedback = 0.25 : f64

// Sets the error from the method's own estimate. A species' tolerance is the less of
//
//   rtol max(|old|, |new|) + min(atol, allowance / (gamma h p))     and
//   (rtol |new| + allowance) (1 + (d * time left after the step)^2).
//
// The first bounds the error of the amount that passes through a fast species, which
// is gamma h p times that of its value. A species that feeds its own growth has no
// atol at all. The second judges by the value that is left, as far as the error has
// no time to die away.
//
// Also sets the flag unless @measure_damped_modes and @watch_small_values would find
// nothing, since those cost as much again and are seldom needed.
func.func private @measure_estimate(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %count = func.call @size.controlled() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %pivots = func.call @slot.negated_pivots() : () -> index
  %feedbacks = func.call @slot.negative_feedback() : () -> index

  %shift_slot = func.call @slot.negated_shift() : () -> index
  %negated_shift = memref.load %w[%shift_slot] : !cell
  %shift = arith.negf %negated_shift : f64
  %growing_share = arith.constant #growing_share
  %growing = arith.mulf %growing_share, %shift : f64
  %doubtful_share = arith.constant #doubtful_feedback

  %scale_slot = arith.constant #atol_scale
  %negligible_slot = arith.constant #negligible
  %least_allowance = arith.constant #least_allowance
  %most_allowance = arith.constant #most_allowance
  %scale = memref.load %w[%scale_slot] : !cell
  %negligible = memref.load %w[%negligible_slot] : !cell

  %time_slot = arith.constant #time
  %step_slot = arith.constant #step
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %time = memref.load %w[%time_slot] : !cell
  %h = memref.load %w[%step_slot] : !cell
  %left_before = arith.subf %seconds, %time : f64
  %left = arith.subf %left_before, %h : f64

  // What is clipped does not die away: it becomes new mass. After a restart no
  // overshoot of zero is trusted to.
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  %clips = arith.cmpi ne, %clipped, %c0 : index
  %has_restarted = arith.cmpf olt, %scale, %one : f64
  %distrusts = arith.ori %clips, %has_restarted : i1
  %infinity = arith.constant #infinity
  %no_bound = arith.negf %infinity : f64
  %trusted_above = arith.select %distrusts, %zero, %no_bound : f64

  // A comparison with a select is one instruction on x86, and `minimumf` is six.
  %huge = arith.constant 1.0e+300 : f64
  %squares, %worst, %active, %margin = scf.for %i = %c0 to %count step %c1
      iter_args(%sum = %zero, %most = %zero, %moved = %zero, %least = %one) -> (f64, f64, f64, f64) {
    %given_atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %state_i = arith.addi %state, %i : index
    %trial_i = arith.addi %trial, %i : index
    %solution_i = arith.addi %solution, %i : index
    %pivots_i = arith.addi %pivots, %i : index
    %feedbacks_i = arith.addi %feedbacks, %i : index
    %old = memref.load %w[%state_i] : !cell
    %new = memref.load %w[%trial_i] : !cell
    %e = memref.load %w[%solution_i] : !cell
    %negated_p = memref.load %w[%pivots_i] : !cell
    %feedback = memref.load %w[%feedbacks_i] : !cell
    %p = arith.negf %negated_p : f64
    %old_size = math.absf %old : f64
    %new_size = math.absf %new : f64
    %shrank = arith.cmpf ogt, %old_size, %new_size : f64
    %size = arith.select %shrank, %old_size, %new_size : f64

    %atol = arith.mulf %given_atol, %scale : f64
    %low = arith.mulf %least_allowance, %atol : f64
    %high = arith.mulf %most_allowance, %atol : f64
    %is_above_low = arith.cmpf ogt, %negligible, %low : f64
    %raised = arith.select %is_above_low, %negligible, %low : f64
    %is_below_high = arith.cmpf olt, %raised, %high : f64
    %allowance = arith.select %is_below_high, %raised, %high : f64

    // Both tolerances are taken times q, which leaves one division.
    %is_lost = arith.cmpf ogt, %p, %shift : f64
    %q = arith.select %is_lost, %p, %shift : f64
    %of_value = arith.mulf %atol, %q : f64
    %of_passage = arith.mulf %allowance, %shift : f64
    %is_fast = arith.cmpf olt, %of_passage, %of_value : f64
    %if_damped = arith.select %is_fast, %of_passage, %of_value : f64
    %grows = arith.cmpf olt, %p, %growing : f64
    %absolute = arith.select %grows, %zero, %if_damped : f64
    %relative = arith.mulf %rtol, %q : f64
    %during = math.fma %relative, %size, %absolute : f64

    %d = arith.subf %p, %shift : f64
    %lifetimes = arith.mulf %d, %left : f64
    %lasts = arith.cmpf olt, %new, %trusted_above : f64
    %trusted = arith.select %lasts, %zero, %lifetimes : f64
    %damping = math.fma %trusted, %trusted, %one : f64
    %of_new = math.fma %rtol, %new_size, %allowance : f64
    %undamped = arith.mulf %of_new, %q : f64
    %at_end = arith.mulf %undamped, %damping : f64

    // An infinite pivot, which would freeze its species, gives NaN here.
    %is_stricter = arith.cmpf olt, %at_end, %during : f64
    %tolerance = arith.select %is_stricter, %at_end, %during : f64
    %unbounded = arith.divf %q, %tolerance : f64
    %overflows = arith.cmpf olt, %huge, %unbounded : f64
    %weight = arith.select %overflows, %huge, %unbounded : f64

    %scaled = arith.mulf %e, %weight : f64
    %square = arith.mulf %scaled, %scaled : f64
    %new_sum = arith.addf %sum, %square : f64
    %is_worse = arith.cmpf ogt, %square, %most : f64
    %new_most = arith.select %is_worse, %square, %most : f64
    %change = arith.subf %new, %old : f64
    %scaled_change = arith.mulf %change, %weight : f64
    %motion = arith.mulf %scaled_change, %scaled_change : f64
    %is_partly_idle = arith.cmpf olt, %motion, %one : f64
    %activity = arith.select %is_partly_idle, %motion, %one : f64
    %new_moved = arith.addf %moved, %activity : f64

    // Only the sign of a margin counts. It is not positive for a pivot in doubt,
    // one that shows growth, and a value well below zero.
    %to_doubt = math.fma %doubtful_share, %p, %feedback : f64
    %to_growth = arith.subf %p, %growing : f64
    %to_depth = arith.addf %new, %low : f64
    %is_nearer = arith.cmpf olt, %to_doubt, %to_growth : f64
    %of_pivot = arith.select %is_nearer, %to_doubt, %to_growth : f64
    %is_nearest = arith.cmpf olt, %to_depth, %of_pivot : f64
    %own = arith.select %is_nearest, %to_depth, %of_pivot : f64
    %is_least = arith.cmpf olt, %own, %least : f64
    %new_least = arith.select %is_least, %own, %least : f64
    scf.yield %new_sum, %new_most, %new_moved, %new_least : f64, f64, f64, f64
  }

  %variables = func.call @size.variables() : () -> index
  %unknowns = func.call @size.unknowns() : () -> index
  %of_species = arith.cmpf ole, %margin, %zero : f64
  %is_suspect = scf.for %i = %variables to %unknowns step %c1 iter_args(%earlier = %of_species) -> i1 {
    %pivots_i = arith.addi %pivots, %i : index
    %feedbacks_i = arith.addi %feedbacks, %i : index
    %negated_p = memref.load %w[%pivots_i] : !cell
    %feedback = memref.load %w[%feedbacks_i] : !cell
    %p = arith.negf %negated_p : f64
    %to_doubt = math.fma %doubtful_share, %p, %feedback : f64
    %is_in_doubt = arith.cmpf ole, %to_doubt, %zero : f64
    %any = arith.ori %earlier, %is_in_doubt : i1
    scf.yield %any : i1
  }
  %flag = arith.select %is_suspect, %one, %zero : f64
  %flag_slot = arith.constant #flag
  memref.store %flag, %w[%flag_slot] : !cell

  // The root mean square is KPP's norm. But the mean is over at most six species
  // for each that moves by its tolerance, and none may be off by over 20 times.
  %per_active = arith.constant 6.0 : f64
  %worst_weight = arith.constant 2.5e-3 : f64
  %at_least_one = arith.maxui %count, %c1 : index
  %all = func.call @to_real(%at_least_one) : (index) -> f64
  %counted = math.fma %per_active, %active, %one : f64
  %divisor = arith.minimumf %all, %counted : f64
  %mean = arith.divf %squares, %divisor : f64
  %of_worst = arith.mulf %worst, %worst_weight : f64
  %greater = arith.maximumf %mean, %of_worst : f64
  %error = math.sqrt %greater : f64
  %error_slot = arith.constant #error
  memref.store %error, %w[%error_slot] : !cell
  return
}

// Raises the error of a cell in which the species of a doubtful pivot moves. A mode
// with nothing to grow from leaves its species exactly as it was, and costs nothing.
//
// The first stage alone is a step, y + k_1 / gamma, that damps nothing. It differs
// from the method's by about the amplitude of the modes that the method has damped.
// That amplitude must be small in every species, and all but 0 in one that grows.
func.func private @measure_damped_modes(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %share = arith.constant #doubtful_feedback
  // Relative amplitudes. Smooth change counts too, as the square of the step, so
  // these are not tied to rtol: they would then need millions of steps.
  %small = arith.constant 1.0e-4 : f64
  %at_rest = arith.constant 1.0e-8 : f64
  %count = func.call @size.controlled() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %stages = func.call @slot.stages() : () -> index
  %pivots = func.call @slot.negated_pivots() : () -> index
  %feedbacks = func.call @slot.negative_feedback() : () -> index
  %gamma = func.call @get_gamma(%job) : (!job) -> f64

  // Later steps grow from the first by degrees, so the estimate sees what they meet.
  %time_slot = arith.constant #time
  %time = memref.load %w[%time_slot] : !cell
  %is_first = arith.cmpf oeq, %time, %zero : f64

  %species:3 = scf.for %i = %c0 to %count step %c1
      iter_args(%worst = %zero, %doubted = %false, %grown = %false) -> (f64, i1, i1) {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %state_i = arith.addi %state, %i : index
    %trial_i = arith.addi %trial, %i : index
    %stages_i = arith.addi %stages, %i : index
    %pivots_i = arith.addi %pivots, %i : index
    %feedbacks_i = arith.addi %feedbacks, %i : index
    %old = memref.load %w[%state_i] : !cell
    %new = memref.load %w[%trial_i] : !cell
    %k = memref.load %w[%stages_i] : !cell
    %negated_p = memref.load %w[%pivots_i] : !cell
    %feedback = memref.load %w[%feedbacks_i] : !cell
    %old_size = math.absf %old : f64
    %new_size = math.absf %new : f64
    %size = arith.maximumf %old_size, %new_size : f64
    %change = arith.subf %new, %old : f64
    %undamped_change = arith.divf %k, %gamma : f64
    %difference = arith.subf %change, %undamped_change : f64
    %amplitude = math.absf %difference : f64

    %tighter = arith.minimumf %rtol, %small : f64
    %relative = arith.select %is_first, %tighter, %small : f64
    %tolerance = math.fma %relative, %size, %atol : f64
    %scaled = arith.divf %amplitude, %tolerance : f64
    %new_worst = arith.maximumf %worst, %scaled : f64

    %bound = arith.mulf %share, %negated_p : f64
    %is_in_doubt = arith.cmpf ole, %feedback, %bound : f64
    %moves = arith.cmpf one, %k, %zero : f64
    %counts = arith.andi %is_in_doubt, %moves : i1
    %new_doubted = arith.ori %doubted, %counts : i1

    %is_unstable = arith.cmpf oge, %negated_p, %zero : f64
    %rest = arith.mulf %at_rest, %size : f64
    %is_astir = arith.cmpf ogt, %amplitude, %rest : f64
    %grows = arith.andi %is_unstable, %is_astir : i1
    %new_grown = arith.ori %grown, %grows : i1
    scf.yield %new_worst, %new_doubted, %new_grown : f64, i1, i1
  }

  // Of an auxiliary unknown only the last stage is left to show whether it moves.
  %variables = func.call @size.variables() : () -> index
  %unknowns = func.call @size.unknowns() : () -> index
  %all:2 = scf.for %i = %variables to %unknowns step %c1
      iter_args(%doubted = %species#1, %grown = %species#2) -> (i1, i1) {
    %solution_i = arith.addi %solution, %i : index
    %pivots_i = arith.addi %pivots, %i : index
    %feedbacks_i = arith.addi %feedbacks, %i : index
    %k = memref.load %w[%solution_i] : !cell
    %negated_p = memref.load %w[%pivots_i] : !cell
    %feedback = memref.load %w[%feedbacks_i] : !cell
    %moves = arith.cmpf one, %k, %zero : f64
    %bound = arith.mulf %share, %negated_p : f64
    %is_in_doubt = arith.cmpf ole, %feedback, %bound : f64
    %is_unstable = arith.cmpf oge, %negated_p, %zero : f64
    %counts = arith.andi %is_in_doubt, %moves : i1
    %grows = arith.andi %is_unstable, %moves : i1
    %new_doubted = arith.ori %doubted, %counts : i1
    %new_grown = arith.ori %grown, %grows : i1
    scf.yield %new_doubted, %new_grown : i1, i1
  }

  %infinity = arith.constant #infinity
  %error_slot = arith.constant #error
  %estimate = memref.load %w[%error_slot] : !cell
  %raised = arith.maximumf %estimate, %species#0 : f64
  %if_stable = arith.select %all#0, %raised, %estimate : f64
  %error = arith.select %all#1, %infinity, %if_stable : f64
  memref.store %error, %w[%error_slot] : !cell
  return
}

func.func private @measure_error(%w: !cell, %job: !job) {
  func.call @measure_estimate(%w, %job) : (!cell, !job) -> ()
  %flag_slot = arith.constant #flag
  %has_suspect = func.call @is_set_in_any_lane(%w, %flag_slot) : (!cell, index) -> i1
  scf.if %has_suspect {
    func.call @measure_damped_modes(%w, %job) : (!cell, !job) -> ()
  }
  return
}
