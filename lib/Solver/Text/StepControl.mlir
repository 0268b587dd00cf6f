// Chooses the length of each try, and keeps the record of a cell.

// Fits the step to the time that is left. The last three steps share it evenly:
// a sliver at the end costs a whole step and buys no accuracy. After an accepted
// step they may use up the margin of safety to be one fewer.
func.func private @fit_step(%w: !cell, %job: !job) {
  %one = arith.constant 1.0 : f64
  %two = arith.constant 2.0 : f64
  %three = arith.constant 3.0 : f64
  %almost_one = arith.constant 0.999999999999 : f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %max_step = func.call @get.options.max_step(%job) : (!job) -> f64
  %time = solver.load %w[@time] : !cell -> f64
  %proposed = solver.load %w[@step] : !cell -> f64
  %allowed = arith.minimumf %proposed, %max_step : f64
  %left = arith.subf %seconds, %time : f64
  %zero = arith.constant 0.0 : f64
  %is_committed = solver.load %w[@commit] : !cell -> i1
  %has_begun = arith.cmpf ogt, %time, %zero : f64
  %may_stretch = arith.andi %has_begun, %is_committed : i1
  %stretch = arith.constant 1.1 : f64
  %stretched = arith.mulf %proposed, %stretch : f64
  %wanted = arith.select %may_stretch, %stretched, %proposed : f64
  %longest = arith.minimumf %wanted, %max_step : f64
  %ratio = arith.divf %left, %longest : f64
  %steps = arith.mulf %ratio, %almost_one : f64
  %within_one = arith.cmpf ole, %steps, %one : f64
  %within_two = arith.cmpf ole, %steps, %two : f64
  %within_three = arith.cmpf ole, %steps, %three : f64
  %two_or_three = arith.select %within_two, %two, %three : f64
  %parts = arith.select %within_one, %one, %two_or_three : f64
  %share = arith.divf %left, %parts : f64
  %step = arith.select %within_three, %share, %allowed : f64
  solver.store %step, %w[@step] : f64 -> !cell
  return
}

// Sets the step that the error suggests for the next try.
func.func private @propose_step(%w: !cell, %job: !job) {
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %error = solver.load %w[@error] : !cell -> f64
  %time = solver.load %w[@time] : !cell -> f64
  %h = solver.load %w[@step] : !cell -> f64
  %rejected = solver.load %w[@rejected] : !cell -> i64
  %is_accurate = arith.cmpf ole, %error, %one : f64

  %order = func.call @get_error_order(%job) : (!job) -> f64
  %safety = func.call @get.options.safety(%job) : (!job) -> f64
  %min_growth = func.call @get.options.min_growth(%job) : (!job) -> f64
  %max_growth = func.call @get.options.max_growth(%job) : (!job) -> f64
  %inverse_order = arith.divf %one, %order : f64
  %exponent = arith.negf %inverse_order : f64
  %ideal = math.powf %error, %exponent : f64
  %cautious = arith.mulf %safety, %ideal : f64

  // A rejection tells of a transient. While that decays, the step that fits grows
  // as the time does, and the last error lags behind. Only the first third of the
  // call counts on this: later errors have no time to fade.
  %three = arith.constant 3.0 : f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %advanced = arith.addf %time, %h : f64
  %third = arith.divf %seconds, %three : f64
  %is_early = arith.cmpf olt, %advanced, %third : f64
  %never = arith.constant 0 : i64
  %has_rejected = arith.cmpi sgt, %rejected, %never : i64
  %is_decaying = arith.andi %is_early, %has_rejected : i1
  %anticipates = arith.andi %is_decaying, %is_accurate : i1
  %share = arith.divf %h, %advanced : f64
  %bold = math.fma %cautious, %share, %cautious : f64
  %usual = arith.select %anticipates, %bold, %cautious : f64

  // A first step meets the transient that the host's other processes left, and
  // its error falls only about as h does. So it is cut much harder.
  %first_safety = arith.constant 0.55 : f64
  %first_floor = arith.constant 0.01 : f64
  %none_accepted = arith.cmpf oeq, %time, %zero : f64
  %is_inaccurate = arith.cmpf ugt, %error, %one : f64
  %in_transient = arith.andi %none_accepted, %is_inaccurate : i1
  %hard = arith.divf %first_safety, %error : f64
  %wanted = arith.select %in_transient, %hard, %usual : f64
  %floor = arith.select %in_transient, %first_floor, %min_growth : f64
  // A NaN error gets the floor.
  %above_floor = arith.cmpf ogt, %wanted, %floor : f64
  %raised = arith.select %above_floor, %wanted, %floor : f64
  %growth = arith.minimumf %raised, %max_growth : f64
  %min_step = func.call @get.options.min_step(%job) : (!job) -> f64
  %max_step = func.call @get.options.max_step(%job) : (!job) -> f64
  %grown = arith.mulf %h, %growth : f64
  %not_too_short = arith.maximumf %grown, %min_step : f64
  %next_h = arith.minimumf %not_too_short, %max_step : f64
  solver.store %next_h, %w[@proposal] : f64 -> !cell
  return
}

// Accepts or rejects the try, and stops a cell that has arrived or cannot. A cell
// that is not running keeps its record.
//
// A step too short to move the clock is no failure. The equations do not depend on
// the time, and a species that runs out at a constant rate needs such steps.
func.func private @conclude_try(%w: !cell, %job: !job) {
  %one = arith.constant 1.0 : f64
  %status = solver.load %w[@status] : !cell -> i32
  %time = solver.load %w[@time] : !cell -> f64
  %h = solver.load %w[@step] : !cell -> f64
  %last_step = solver.load %w[@last_step] : !cell -> f64
  %accepted = solver.load %w[@accepted] : !cell -> i64
  %rejected = solver.load %w[@rejected] : !cell -> i64
  %error = solver.load %w[@error] : !cell -> f64
  %next_h = solver.load %w[@proposal] : !cell -> f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %min_step = func.call @get.options.min_step(%job) : (!job) -> f64

  %is_accurate = arith.cmpf ole, %error, %one : f64
  %is_inaccurate = arith.cmpf ugt, %error, %one : f64
  %advanced = arith.addf %time, %h : f64
  %running = arith.constant #running
  %is_running = arith.cmpi eq, %status, %running : i32
  %accept = arith.andi %is_running, %is_accurate : i1
  %reject = arith.andi %is_running, %is_inaccurate : i1
  %left = arith.subf %seconds, %time : f64
  %reaches_end = arith.cmpf oge, %h, %left : f64
  %reached = arith.select %reaches_end, %seconds, %advanced : f64
  %new_time = arith.select %accept, %reached, %time : f64
  %new_step = arith.select %is_running, %next_h, %h : f64
  %new_last_step = arith.select %accept, %h, %last_step : f64
  %acceptance = arith.extui %accept : i1 to i64
  %rejection = arith.extui %reject : i1 to i64
  %new_accepted = arith.addi %accepted, %acceptance : i64
  %new_rejected = arith.addi %rejected, %rejection : i64

  %cell_ok = arith.constant #ok
  %too_many_steps = arith.constant #too_many_steps
  %step_too_small = arith.constant #step_too_small
  %max_steps = func.call @get.options.max_steps(%job) : (!job) -> i64
  %tries = arith.addi %new_accepted, %new_rejected : i64
  %is_exhausted = arith.cmpi sge, %tries, %max_steps : i64
  %is_shortest = arith.cmpf ole, %h, %min_step : f64
  %is_stuck = arith.andi %reject, %is_shortest : i1
  %is_done = arith.cmpf oge, %new_time, %seconds : f64
  %status1 = arith.select %is_exhausted, %too_many_steps, %running : i32
  %status2 = arith.select %is_stuck, %step_too_small, %status1 : i32
  %status3 = arith.select %is_done, %cell_ok, %status2 : i32
  // @watch_small_values has set this, and @restart_cell takes the cell from here.
  %is_flagged = solver.load %w[@must_restart] : !cell -> i1
  %given_up = arith.select %is_exhausted, %too_many_steps, %step_too_small : i32
  %status4 = arith.select %is_flagged, %given_up, %status3 : i32
  %new_status = arith.select %is_running, %status4, %status : i32

  solver.store %new_status, %w[@status] : i32 -> !cell
  solver.store %new_time, %w[@time] : f64 -> !cell
  solver.store %new_step, %w[@step] : f64 -> !cell
  solver.store %new_last_step, %w[@last_step] : f64 -> !cell
  solver.store %new_accepted, %w[@accepted] : i64 -> !cell
  solver.store %new_rejected, %w[@rejected] : i64 -> !cell
  solver.store %accept, %w[@commit] : i1 -> !cell
  return
}
