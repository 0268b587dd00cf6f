// Judges the values that a try has left well below zero.
//
// The methods damp a fast decay to a small share of its start with the wrong sign,
// and the estimate shows a quarter of that. Later steps remove it, if there is time.

// Notes that the mechanism has taken a species below zero in earnest, by a negative
// yield. Negative values are then no sign of an error.
func.func private @note_overdrawn_species(%w: !cell) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %one = arith.constant 1.0 : f64
  %error_slot = arith.constant #error
  %depth_slot = arith.constant #deep
  %meant_slot = arith.constant #means_negative
  %error = memref.load %w[%error_slot] : !cell
  %deep = memref.load %w[%depth_slot] : !cell
  %meant_before = memref.load %w[%meant_slot] : !cell
  %is_accurate = arith.cmpf ole, %error, %one : f64
  %overdrawn = func.call @table.overdrawn() : () -> !transfer
  %count = func.call @count_pairs(%overdrawn) : (!transfer) -> index
  %meant = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %meant_before) -> f64 {
    %species, %slot = func.call @get_pair(%overdrawn, %pair) : (!transfer, index) -> (index, index)
    %new = memref.load %w[%slot] : !cell
    %is_deep = arith.cmpf olt, %new, %deep : f64
    %counts = arith.andi %is_deep, %is_accurate : i1
    %any = arith.select %counts, %one, %earlier : f64
    scf.yield %any : f64
  }
  memref.store %meant, %w[%meant_slot] : !cell
  return
}

// Rejects a try that takes a positive value so far below zero that its loss will not
// bring it back by the end of the call, or further than the estimate explains. Sets
// #has_fallen if a negative value sinks further or lasts to the end, which a harmless
// overshoot never does.
func.func private @judge_negative_values(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %count = func.call @size.controlled() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %pivots = func.call @slot.pivots() : () -> index
  func.call @note_overdrawn_species(%w) : (!cell) -> ()

  %shift_slot = func.call @slot.negated_shift() : () -> index
  %scale_slot = arith.constant #atol_scale
  %negligible_slot = arith.constant #negligible
  %time_slot = arith.constant #time
  %step_slot = arith.constant #step
  %negated_shift = memref.load %w[%shift_slot] : !cell
  %scale = memref.load %w[%scale_slot] : !cell
  %negligible = memref.load %w[%negligible_slot] : !cell
  %time = memref.load %w[%time_slot] : !cell
  %h = memref.load %w[%step_slot] : !cell
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %left_before = arith.subf %seconds, %time : f64
  %left = arith.subf %left_before, %h : f64

  // What is clipped does not come back: it becomes new mass. After a restart no
  // overshoot is trusted to.
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  %clips = arith.cmpi ne, %clipped, %c0 : index
  %has_restarted = arith.cmpf olt, %scale, %one : f64
  %distrusts = arith.ori %clips, %has_restarted : i1
  %sixteenth = arith.constant 0.0625 : f64
  %part_of_left = arith.mulf %left, %sixteenth : f64
  %trusted_time = arith.select %distrusts, %zero, %part_of_left : f64

  %allowed_multiple = arith.constant #allowed_multiple
  %deep_multiple = arith.constant #deep_multiple
  %scaled_multiple = arith.mulf %allowed_multiple, %scale : f64
  %most_per_estimate = arith.constant -8.0 : f64
  %is_last = arith.cmpf ole, %left, %zero : f64
  %unless_last = arith.select %is_last, %zero, %one : f64
  %overshoots, %falls = scf.for %i = %c0 to %count step %c1
      iter_args(%overshot = %false, %fallen = %false) -> (i1, i1) {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %state_i = arith.addi %state, %i : index
    %trial_i = arith.addi %trial, %i : index
    %solution_i = arith.addi %solution, %i : index
    %pivots_i = arith.addi %pivots, %i : index
    %old = memref.load %w[%state_i] : !cell
    %new = memref.load %w[%trial_i] : !cell
    %e = memref.load %w[%solution_i] : !cell
    %p = memref.load %w[%pivots_i] : !cell
    %allowance = math.fma %scaled_multiple, %atol, %negligible : f64
    %deep = arith.mulf %deep_multiple, %allowance : f64

    // (1 + x / 16)^16 is a little less than exp(x).
    %d = arith.addf %p, %negated_shift : f64
    %is_lost = arith.cmpf ogt, %d, %zero : f64
    %loss = arith.select %is_lost, %d, %zero : f64
    %power1 = math.fma %loss, %trusted_time, %one : f64
    %power2 = arith.mulf %power1, %power1 : f64
    %power4 = arith.mulf %power2, %power2 : f64
    %power8 = arith.mulf %power4, %power4 : f64
    %damping = arith.mulf %power8, %power8 : f64
    %damped = arith.mulf %deep, %damping : f64
    %e_size = math.absf %e : f64
    %explained = math.fma %most_per_estimate, %e_size, %deep : f64
    %is_less_deep = arith.cmpf ogt, %explained, %damped : f64
    %recoverable = arith.select %is_less_deep, %explained, %damped : f64
    %was_positive = arith.cmpf ogt, %old, %zero : f64
    %stays_deep = arith.cmpf olt, %new, %recoverable : f64
    %crosses = arith.andi %was_positive, %stays_deep : i1
    %new_overshot = arith.ori %overshot, %crosses : i1

    %was_negative = arith.cmpf olt, %old, %zero : f64
    %harmless = arith.mulf %old, %unless_last : f64
    %is_deeper = arith.cmpf olt, %harmless, %deep : f64
    %bound = arith.select %is_deeper, %harmless, %deep : f64
    %sinks = arith.cmpf olt, %new, %bound : f64
    %deepens = arith.andi %was_negative, %sinks : i1
    %new_fallen = arith.ori %fallen, %deepens : i1
    scf.yield %new_overshot, %new_fallen : i1, i1
  }

  %meant_slot = arith.constant #means_negative
  %meant = memref.load %w[%meant_slot] : !cell
  %is_unmeant = arith.cmpf oeq, %meant, %zero : f64
  %matters = arith.ori %is_unmeant, %clips : i1
  %rejects = arith.andi %overshoots, %matters : i1
  // An overshoot does not shrink with the step, so this error only asks for a shorter.
  %too_large = arith.constant 3.0 : f64
  %least = arith.select %rejects, %too_large, %zero : f64
  %error_slot = arith.constant #error
  %estimate = memref.load %w[%error_slot] : !cell
  %error = arith.maximumf %estimate, %least : f64
  memref.store %error, %w[%error_slot] : !cell

  %is_accurate = arith.cmpf ole, %error, %one : f64
  %is_real = arith.andi %is_accurate, %is_unmeant : i1
  %has_fallen = arith.andi %falls, %is_real : i1
  %fallen = arith.select %has_fallen, %one, %zero : f64
  %fallen_slot = arith.constant #has_fallen
  memref.store %fallen, %w[%fallen_slot] : !cell
  return
}
