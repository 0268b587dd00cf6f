// How one cell enters a lane and leaves it.

func.func private @is_finite(%x: f64) -> i1 {
  %infinity = arith.constant #infinity
  %size = math.absf %x : f64
  %result = arith.cmpf olt, %size, %infinity : f64
  return %result : i1
}

// The first species from %first on whose `trial` value is not finite, or #none.
func.func private @find_not_finite(%w: !lane, %first: index) -> i32 {
  %c1 = arith.constant 1 : index
  %none = arith.constant #none
  %count = solver.length @trial
  %end = scf.while (%i = %first) : (index) -> index {
    %is_inside = arith.cmpi ult, %i, %count : index
    %goes_on = scf.if %is_inside -> i1 {
      %y = solver.load %w[@trial, %i] : !lane -> f64
      %is_finite = func.call @is_finite(%y) : (f64) -> i1
      scf.yield %is_finite : i1
    } else {
      scf.yield %is_inside : i1
    }
    scf.condition(%goes_on) %i : index
  } do {
  ^bb0(%i: index):
    %next = arith.addi %i, %c1 : index
    scf.yield %next : index
  }
  %is_found = arith.cmpi ult, %end, %count : index
  %species = arith.index_cast %end : index to i32
  %result = arith.select %is_found, %species, %none : i32
  return %result : i32
}

// The species with the largest scaled error in the last try.
func.func private @find_worst_error(%w: !lane, %job: !job) -> i32 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %none = arith.constant #none
  %below_all = arith.constant -1.0 : f64
  %infinity = arith.constant #infinity
  %count = func.call @size.controlled() : () -> index
  %result:2 = scf.for %i = %c0 to %count step %c1
      iter_args(%worst = %none, %largest = %below_all) -> (i32, f64) {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %y = solver.load %w[@state, %i] : !lane -> f64
    %e = solver.load %w[@solution, %i] : !lane -> f64
    %size = math.absf %y : f64
    %tolerance = math.fma %rtol, %size, %atol : f64
    %scaled = arith.divf %e, %tolerance : f64
    %magnitude = math.absf %scaled : f64
    %is_finite = func.call @is_finite(%scaled) : (f64) -> i1
    %error = arith.select %is_finite, %magnitude, %infinity : f64
    %is_worse = arith.cmpf ogt, %error, %largest : f64
    %species = arith.index_cast %i : index to i32
    %new_worst = arith.select %is_worse, %species, %worst : i32
    %new_largest = arith.select %is_worse, %error, %largest : f64
    scf.yield %new_worst, %new_largest : i32, f64
  }
  return %result#0 : i32
}

// Whether a condition that the rates need is not finite, or is below %least.
func.func private @is_unusable(%w: !lane, %transfer: !transfer, %least: f64) -> i1 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %infinity = arith.constant #infinity
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %result = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %false) -> i1 {
    %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
    %value = memref.load %w[%slot] : !lane
    %is_low = arith.cmpf ult, %value, %least : f64
    %is_endless = arith.cmpf oeq, %value, %infinity : f64
    %is_bad = arith.ori %is_low, %is_endless : i1
    %any = arith.ori %earlier, %is_bad : i1
    scf.yield %any : i1
  }
  return %result : i1
}

// A temperature in Celsius, or a fill value, can give rates that look sound.
func.func private @has_unusable_air(%w: !lane) -> i1 {
  %zero = arith.constant 0.0 : f64
  %tiny = arith.constant 1.0e-300 : f64
  %temperature = func.call @table.temperature() : () -> !transfer
  %pressure = func.call @table.pressure() : () -> !transfer
  %density = func.call @table.air() : () -> !transfer
  %by_temperature = func.call @is_unusable(%w, %temperature, %tiny) : (!lane, !transfer, f64) -> i1
  %by_pressure = func.call @is_unusable(%w, %pressure, %zero) : (!lane, !transfer, f64) -> i1
  %by_density = func.call @is_unusable(%w, %density, %zero) : (!lane, !transfer, f64) -> i1
  %by_either = arith.ori %by_temperature, %by_pressure : i1
  %result = arith.ori %by_either, %by_density : i1
  return %result : i1
}

// Hides the solver's own overshoots of zero from divisors, roots and logarithms. A
// species that arrives far below any such overshoot is taken as it is.
func.func private @set_floors(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %infinity = arith.constant #infinity
  %no_floor = arith.negf %infinity : f64
  %overshoot = arith.constant -1.0e4 : f64  // Times atol.
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  %floors = func.call @table.floors() : () -> !transfer
  %count = func.call @count_pairs(%floors) : (!transfer) -> index
  scf.for %pair = %c0 to %count step %c1 {
    %species, %slot = func.call @get_pair(%floors, %pair) : (!transfer, index) -> (index, index)
    %atol, %rtol = func.call @get_tolerances(%job, %species) : (!job, index) -> (f64, f64)
    %y = solver.load %w[@trial, %species] : !lane -> f64
    %least = arith.mulf %overshoot, %atol : f64
    %is_far_below = arith.cmpf olt, %y, %least : f64
    %is_kept = arith.cmpi uge, %species, %clipped : index
    %is_meant = arith.andi %is_far_below, %is_kept : i1
    %floor = arith.select %is_meant, %no_floor, %zero : f64
    memref.store %floor, %w[%slot] : !lane
  }
  return
}

// Returns what @mark_sign makes of the values.
func.func private @read_state(%w: !lane, %array: !array, %is_float: i1) -> i64
    attributes {always_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %no_signs = arith.constant 0 : i64
  %count = solver.length @trial
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !lane -> index
  %start = arith.muli %cell, %cell_stride : index
  %last:2 = scf.for %i = %c0 to %count step %c1
      iter_args(%from = %start, %earlier = %no_signs) -> (index, i64) {
    %y = func.call @load_item(%data, %is_float, %from) : (memref<?xf64>, i1, index) -> f64
    solver.store %y, %w[@trial, %i] : f64 -> !lane
    %next = arith.addi %from, %item_stride : index
    %any = func.call @mark_sign(%earlier, %y) : (i64, f64) -> i64
    scf.yield %next, %any : index, i64
  }
  return %last#1 : i64
}

// Puts a cell's concentrations, environment and first step into a lane. Its inputs must be
// read, and @kernel.parameters must run, before it can take a step.
func.func private @begin_cell(%w: !lane, %job: !job, %cell: index) {
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %nothing = arith.constant 0 : i64
  %true = arith.constant true
  %none = arith.constant #none
  solver.store %cell, %w[@cell] : index -> !lane
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %false = arith.constant false
  %has_floats = func.call @holds_floats(%job, %concentrations) : (!job, !array) -> i1
  %signs = scf.if %has_floats -> i64 {
    %of_floats = func.call @read_state(%w, %concentrations, %true) : (!lane, !array, i1) -> i64
    scf.yield %of_floats : i64
  } else {
    %of_doubles = func.call @read_state(%w, %concentrations, %false) : (!lane, !array, i1) -> i64
    scf.yield %of_doubles : i64
  }
  %is_suspect = arith.cmpi slt, %signs, %nothing : i64
  %blame = scf.if %is_suspect -> i32 {
    %c0 = arith.constant 0 : index
    %species = func.call @find_not_finite(%w, %c0) : (!lane, index) -> i32
    scf.yield %species : i32
  } else {
    scf.yield %none : i32
  }
  solver.store %nothing, %w[@signs_read] : i64 -> !lane
  func.call @read_environment(%w, %job) : (!lane, !job) -> ()
  func.call @set_floors(%w, %job) : (!lane, !job) -> ()

  // Without a first step, a third of the interval is tried. A cell that needs less
  // loses a try or two, where growing a tiny step takes ten. The other two thirds
  // damp what the first has left of a transient.
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %min_step = func.call @get.options.min_step(%job) : (!job) -> f64
  %steps = func.call @address.cells.step(%job) : (!job) -> !array
  %has_steps = func.call @is_given(%steps) : (!array) -> i1
  %given = scf.if %has_steps -> f64 {
    %step_data, %stride, %unused = func.call @open_array(%steps)
        : (!array) -> (memref<?xf64>, index, index)
    %index = arith.muli %cell, %stride : index
    %is_float = func.call @holds_floats(%job, %steps) : (!job, !array) -> i1
    %step = func.call @load_item(%step_data, %is_float, %index) : (memref<?xf64>, i1, index) -> f64
    scf.yield %step : f64
  } else {
    scf.yield %zero : f64
  }
  %is_open = arith.cmpf oeq, %given, %zero : f64
  %three = arith.constant 3.0 : f64
  %default = arith.divf %seconds, %three : f64
  %wanted = arith.select %is_open, %default, %given : f64
  %step = arith.maximumf %wanted, %min_step : f64

  %running = arith.constant #running
  %cell_ok = arith.constant #ok
  %bad_input = arith.constant #bad_input
  %has_bad_species = arith.cmpi ne, %blame, %none : i32
  %has_bad_step = arith.cmpf ult, %given, %zero : f64
  %has_bad_air = func.call @has_unusable_air(%w) : (!lane) -> i1
  %has_bad_setting = arith.ori %has_bad_step, %has_bad_air : i1
  %is_bad = arith.ori %has_bad_species, %has_bad_setting : i1
  %has_no_time = arith.cmpf oeq, %seconds, %zero : f64
  %if_good = arith.select %has_no_time, %cell_ok, %running : i32
  %status = arith.select %is_bad, %bad_input, %if_good : i32
  %first_step = arith.select %has_no_time, %given, %step : f64

  solver.store %status, %w[@status] : i32 -> !lane
  solver.store %zero, %w[@time] : f64 -> !lane
  solver.store %first_step, %w[@step] : f64 -> !lane
  solver.store %zero, %w[@last_step] : f64 -> !lane
  solver.store %nothing, %w[@accepted] : i64 -> !lane
  solver.store %nothing, %w[@rejected] : i64 -> !lane
  solver.store %true, %w[@commit] : i1 -> !lane
  solver.store %blame, %w[@blame] : i32 -> !lane
  solver.store %none, %w[@negative_coefficient] : i32 -> !lane
  solver.store %true, %w[@is_new] : i1 -> !lane
  solver.store %zero, %w[@error] : f64 -> !lane
  solver.store %false, %w[@has_overflow] : i1 -> !lane
  solver.store %nothing, %w[@restarts] : i64 -> !lane
  solver.store %one, %w[@atol_scale] : f64 -> !lane
  %is_narrow = arith.constant #is_narrow
  scf.if %is_narrow {
    solver.store %zero, %w[@rounding] : f64 -> !lane
  }
  func.call @begin_extras(%w, %job) : (!lane, !job) -> ()
  return
}

// In single precision a species gets back the digits that it lost when it was read, as far
// as they are within its rounding now. So one that has not changed keeps its value.
func.func private @write_state(%w: !lane, %array: !array, %is_float: i1) attributes {always_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %is_single = arith.constant #is_single
  %half_ulp = arith.constant 5.9604644775390625e-8 : f64
  %count = solver.length @trial
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !lane -> index
  %start = arith.muli %cell, %cell_stride : index
  scf.for %i = %c0 to %count step %c1 iter_args(%to = %start) -> index {
    %y = solver.load %w[@trial, %i] : !lane -> f64
    %result = scf.if %is_single -> f64 {
      %given = func.call @load_item(%data, %is_float, %to) : (memref<?xf64>, i1, index) -> f64
      %rounded = arith.truncf %given : f64 to f32
      %as_read = arith.extf %rounded : f32 to f64
      %lost = arith.subf %given, %as_read : f64
      %size = math.absf %y : f64
      %most = arith.mulf %size, %half_ulp : f64
      %least = arith.negf %most : f64
      %is_below_most = arith.cmpf olt, %lost, %most : f64
      %capped = arith.select %is_below_most, %lost, %most : f64
      %is_above_least = arith.cmpf ogt, %capped, %least : f64
      %returned = arith.select %is_above_least, %capped, %least : f64
      %whole = arith.addf %y, %returned : f64
      scf.yield %whole : f64
    } else {
      scf.yield %y : f64
    }
    func.call @store_item(%result, %data, %is_float, %to) : (f64, memref<?xf64>, i1, index) -> ()
    %next = arith.addi %to, %item_stride : index
    scf.yield %next : index
  }
  return
}

func.func private @store_result(%w: !lane, %job: !job, %cell: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %zero = arith.constant 0.0 : f64
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  scf.for %i = %c0 to %clipped step %c1 {
    %y = solver.load %w[@trial, %i] : !lane -> f64
    %at_least_zero = arith.maximumf %y, %zero : f64
    solver.store %at_least_zero, %w[@trial, %i] : f64 -> !lane
  }
  %has_floats = func.call @holds_floats(%job, %concentrations) : (!job, !array) -> i1
  scf.if %has_floats {
    func.call @write_state(%w, %concentrations, %true) : (!lane, !array, i1) -> ()
  } else {
    func.call @write_state(%w, %concentrations, %false) : (!lane, !array, i1) -> ()
  }
  %steps = func.call @address.cells.step(%job) : (!job) -> !array
  %has_steps = func.call @is_given(%steps) : (!array) -> i1
  scf.if %has_steps {
    %step = solver.load %w[@step] : !lane -> f64
    %step_data, %stride, %unused = func.call @open_array(%steps)
        : (!array) -> (memref<?xf64>, index, index)
    %index = arith.muli %cell, %stride : index
    %is_float = func.call @holds_floats(%job, %steps) : (!job, !array) -> i1
    func.call @store_item(%step, %step_data, %is_float, %index) : (f64, memref<?xf64>, i1, index) -> ()
  }
  return
}

// Returns whether a cell that has stopped is solved, and notes what is to blame if not.
func.func private @judge_cell(%w: !lane, %job: !job) -> i1 {
  %ok = arith.constant #ok
  %none = arith.constant #none
  %not_finite = arith.constant #not_finite
  %too_many_steps = arith.constant #too_many_steps
  %step_too_small = arith.constant #step_too_small
  %status = solver.load %w[@status] : !lane -> i32
  %has_arrived = arith.cmpi eq, %status, %ok : i32
  %is_solved = scf.if %has_arrived -> i1 {
    // The error control does not see counting species.
    %c0 = arith.constant 0 : index
    %controlled = func.call @size.controlled() : () -> index
    %has_overflow = solver.load %w[@has_overflow] : !lane -> i1
    %first = arith.select %has_overflow, %c0, %controlled : index
    %blame = func.call @find_not_finite(%w, %first) : (!lane, index) -> i32
    %is_finite = arith.cmpi eq, %blame, %none : i32
    %verdict = arith.select %is_finite, %ok, %not_finite : i32
    solver.store %blame, %w[@blame] : i32 -> !lane
    solver.store %verdict, %w[@status] : i32 -> !lane
    scf.yield %is_finite : i1
  } else {
    %is_exhausted = arith.cmpi eq, %status, %too_many_steps : i32
    %is_stuck = arith.cmpi eq, %status, %step_too_small : i32
    %gave_up = arith.ori %is_exhausted, %is_stuck : i1
    scf.if %gave_up {
      %blame = func.call @find_worst_error(%w, %job) : (!lane, !job) -> i32
      solver.store %blame, %w[@blame] : i32 -> !lane
    }
    scf.yield %has_arrived : i1
  }
  return %is_solved : i1
}

// Hands a cell that has stopped back to the host. One that failed keeps the values it
// came with. Only the solver in double may declare a failure.
func.func private @finish_cell(%w: !lane, %job: !job) {
  %is_narrow = arith.constant #is_narrow
  %cell = solver.load %w[@cell] : !lane -> index
  %has_result = func.call @judge_cell(%w, %job) : (!lane, !job) -> i1
  %is_solved = func.call @deliver_extras(%w, %job, %has_result) : (!lane, !job, i1) -> i1
  scf.if %is_solved {
    func.call @store_result(%w, %job, %cell) : (!lane, !job, index) -> ()
    func.call @report_statistics(%w, %job, %cell) : (!lane, !job, index) -> ()
  } else {
    scf.if %is_narrow {
      func.call @promote_cell(%w, %job) : (!lane, !job) -> ()
    } else {
      func.call @count_failure(%job) : (!job) -> ()
      func.call @report_statistics(%w, %job, %cell) : (!lane, !job, index) -> ()
    }
  }
  return
}

// Deals with the lane's cell if that has stopped. Returns whether the lane is then idle.
func.func private @release_cell(%w: !lane, %job: !job) -> i1 {
  %idle = arith.constant #idle
  %running = arith.constant #running
  %found = solver.load %w[@status] : !lane -> i32
  %has_stopped = arith.cmpi sgt, %found, %running : i32
  scf.if %has_stopped {
    %is_narrow = arith.constant #is_narrow
    %starts_again = scf.if %is_narrow -> i1 {
      %false = arith.constant false
      scf.yield %false : i1
    } else {
      %restarts = func.call @restart_cell(%w, %job) : (!lane, !job) -> i1
      scf.yield %restarts : i1
    }
    scf.if %starts_again {} else {
      func.call @finish_cell(%w, %job) : (!lane, !job) -> ()
      solver.store %idle, %w[@status] : i32 -> !lane
    }
  }
  %status = solver.load %w[@status] : !lane -> i32
  %is_idle = arith.cmpi eq, %status, %idle : i32
  return %is_idle : i1
}
