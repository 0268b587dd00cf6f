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
  %error = solver.load %w[@error] : !cell -> f64
  %deep = solver.load %w[@deep] : !cell -> f64
  %meant_before = solver.load %w[@means_negative] : !cell -> i1
  %is_accurate = arith.cmpf ole, %error, %one : f64
  %overdrawn = func.call @table.overdrawn() : () -> !transfer
  %count = func.call @count_pairs(%overdrawn) : (!transfer) -> index
  %meant = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %meant_before) -> i1 {
    %species, %slot = func.call @get_pair(%overdrawn, %pair) : (!transfer, index) -> (index, index)
    %new = solver.load %w[@trial, %species] : !cell -> f64
    %is_deep = arith.cmpf olt, %new, %deep : f64
    %counts = arith.andi %is_deep, %is_accurate : i1
    %any = arith.ori %earlier, %counts : i1
    scf.yield %any : i1
  }
  solver.store %meant, %w[@means_negative] : i1 -> !cell
  return
}

// Rejects a try that takes a positive value so far below zero that its loss will not
// bring it back by the end of the call, or further than the estimate explains. Sets
// @has_fallen if a negative value sinks further or lasts to the end, which a harmless
// overshoot never does.
func.func private @judge_negative_values(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : !real
  %one = arith.constant 1.0 : !real
  %count = func.call @size.controlled() : () -> index
  func.call @note_overdrawn_species(%w) : (!cell) -> ()

  %negated_shift = solver.load %w[@negated_shift, %c0] : !cell -> !real
  %scale = solver.load %w[@atol_scale] : !cell -> !real
  %negligible = solver.load %w[@negligible] : !cell -> !real
  %time = solver.load %w[@time] : !cell -> f64
  %h = solver.load %w[@step] : !cell -> f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %left_before = arith.subf %seconds, %time : f64
  %wide_left = arith.subf %left_before, %h : f64
  %left = solver.convert %wide_left : f64 to !real

  // What is clipped does not come back: it becomes new mass. After a restart no
  // overshoot is trusted to.
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  %clips = arith.cmpi ne, %clipped, %c0 : index
  %has_restarted = arith.cmpf olt, %scale, %one : !real
  %distrusts = arith.ori %clips, %has_restarted : i1
  %sixteenth = arith.constant 0.0625 : !real
  %part_of_left = arith.mulf %left, %sixteenth : !real
  %trusted_time = arith.select %distrusts, %zero, %part_of_left : !real

  %wide_allowed = arith.constant #allowed_multiple
  %wide_deep = arith.constant #deep_multiple
  %allowed_multiple = solver.convert %wide_allowed : f64 to !real
  %deep_multiple = solver.convert %wide_deep : f64 to !real
  %scaled_multiple = arith.mulf %allowed_multiple, %scale : !real
  %most_per_estimate = arith.constant -8.0 : !real
  %is_last = arith.cmpf ole, %left, %zero : !real
  %unless_last = arith.select %is_last, %zero, %one : !real
  // Half of what any species' value must be below, which leaves room for rounding.
  %half = arith.constant 0.5 : !real
  %of_cell = solver.load %w[@deep] : !cell -> !real
  %least_deep = arith.mulf %half, %of_cell : !real
  %overshoots, %falls = scf.for %i = %c0 to %count step %c1
      iter_args(%overshot = %false, %fallen = %false) -> (i1, i1) {
    %new = solver.load %w[@trial, %i] : !cell -> !real
    %is_deep = arith.cmpf olt, %new, %least_deep : !real
    %has_deep = chem.any_lane %is_deep
    %verdict:2 = scf.if %has_deep -> (i1, i1) {
      %atol, %rtol = func.call @get_real_tolerances(%job, %i) : (!job, index) -> (!real, !real)
      %old = solver.load %w[@state, %i] : !cell -> !real
      %e = solver.load %w[@solution, %i] : !cell -> !real
      %p = solver.load %w[@pivots, %i] : !cell -> !real
      %allowance = math.fma %scaled_multiple, %atol, %negligible : !real
      %deep = arith.mulf %deep_multiple, %allowance : !real

      // (1 + x / 16)^16 is a little less than exp(x).
      %d = arith.addf %p, %negated_shift : !real
      %is_lost = arith.cmpf ogt, %d, %zero : !real
      %loss = arith.select %is_lost, %d, %zero : !real
      %power1 = math.fma %loss, %trusted_time, %one : !real
      %power2 = arith.mulf %power1, %power1 : !real
      %power4 = arith.mulf %power2, %power2 : !real
      %power8 = arith.mulf %power4, %power4 : !real
      %damping = arith.mulf %power8, %power8 : !real
      %damped = arith.mulf %deep, %damping : !real
      %e_size = math.absf %e : !real
      %explained = math.fma %most_per_estimate, %e_size, %deep : !real
      %is_less_deep = arith.cmpf ogt, %explained, %damped : !real
      %recoverable = arith.select %is_less_deep, %explained, %damped : !real
      %was_positive = arith.cmpf ogt, %old, %zero : !real
      %stays_deep = arith.cmpf olt, %new, %recoverable : !real
      %crosses = arith.andi %was_positive, %stays_deep : i1
      %new_overshot = arith.ori %overshot, %crosses : i1

      %was_negative = arith.cmpf olt, %old, %zero : !real
      %harmless = arith.mulf %old, %unless_last : !real
      %is_deeper = arith.cmpf olt, %harmless, %deep : !real
      %bound = arith.select %is_deeper, %harmless, %deep : !real
      %sinks = arith.cmpf olt, %new, %bound : !real
      %deepens = arith.andi %was_negative, %sinks : i1
      %new_fallen = arith.ori %fallen, %deepens : i1
      scf.yield %new_overshot, %new_fallen : i1, i1
    } else {
      scf.yield %overshot, %fallen : i1, i1
    }
    scf.yield %verdict#0, %verdict#1 : i1, i1
  }

  %meant = solver.load %w[@means_negative] : !cell -> i1
  %is_unmeant = arith.cmpi eq, %meant, %false : i1
  %matters = arith.ori %is_unmeant, %clips : i1
  %rejects = arith.andi %overshoots, %matters : i1
  // An overshoot does not shrink with the step, so this error only asks for a shorter.
  %too_large = arith.constant 3.0 : !real
  %least = arith.select %rejects, %too_large, %zero : !real
  %estimate = solver.load %w[@error] : !cell -> !real
  %error = arith.maximumf %estimate, %least : !real
  solver.store %error, %w[@error] : !real -> !cell

  %is_accurate = arith.cmpf ole, %error, %one : !real
  %is_real = arith.andi %is_accurate, %is_unmeant : i1
  %has_fallen = arith.andi %falls, %is_real : i1
  solver.store %has_fallen, %w[@has_fallen] : i1 -> !cell
  return
}
