// How one cell enters a lane and leaves it.

func.func private @is_finite(%x: f64) -> i1 {
  %infinity = arith.constant #infinity
  %size = math.absf %x : f64
  %result = arith.cmpf olt, %size, %infinity : f64
  return %result : i1
}

// The first species whose `trial` value is not finite, or -1.
func.func private @find_not_finite(%w: !lane) -> f64 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %none = arith.constant -1.0 : f64
  %count = func.call @size.variables() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %end = scf.while (%i = %c0) : (index) -> index {
    %is_inside = arith.cmpi ult, %i, %count : index
    %goes_on = scf.if %is_inside -> i1 {
      %slot = arith.addi %trial, %i : index
      %y = memref.load %w[%slot] : !lane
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
  %species = func.call @to_real(%end) : (index) -> f64
  %result = arith.select %is_found, %species, %none : f64
  return %result : f64
}

// The species with the largest scaled error in the last try.
func.func private @find_worst_error(%w: !lane, %job: !job) -> f64 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %none = arith.constant -1.0 : f64
  %infinity = arith.constant #infinity
  %count = func.call @size.controlled() : () -> index
  %state = func.call @slot.state() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %result:2 = scf.for %i = %c0 to %count step %c1
      iter_args(%worst = %none, %largest = %none) -> (f64, f64) {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %state_i = arith.addi %state, %i : index
    %solution_i = arith.addi %solution, %i : index
    %y = memref.load %w[%state_i] : !lane
    %e = memref.load %w[%solution_i] : !lane
    %size = math.absf %y : f64
    %tolerance = math.fma %rtol, %size, %atol : f64
    %scaled = arith.divf %e, %tolerance : f64
    %magnitude = math.absf %scaled : f64
    %is_finite = func.call @is_finite(%scaled) : (f64) -> i1
    %error = arith.select %is_finite, %magnitude, %infinity : f64
    %is_worse = arith.cmpf ogt, %error, %largest : f64
    %species = func.call @to_real(%i) : (index) -> f64
    %new_worst = arith.select %is_worse, %species, %worst : f64
    %new_largest = arith.select %is_worse, %error, %largest : f64
    scf.yield %new_worst, %new_largest : f64, f64
  }
  return %result#0 : f64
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
  %trial = func.call @slot.trial() : () -> index
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  %floors = func.call @table.floors() : () -> !transfer
  %count = func.call @count_pairs(%floors) : (!transfer) -> index
  scf.for %pair = %c0 to %count step %c1 {
    %species, %slot = func.call @get_pair(%floors, %pair) : (!transfer, index) -> (index, index)
    %atol, %rtol = func.call @get_tolerances(%job, %species) : (!job, index) -> (f64, f64)
    %trial_i = arith.addi %trial, %species : index
    %y = memref.load %w[%trial_i] : !lane
    %least = arith.mulf %overshoot, %atol : f64
    %is_far_below = arith.cmpf olt, %y, %least : f64
    %is_kept = arith.cmpi uge, %species, %clipped : index
    %is_meant = arith.andi %is_far_below, %is_kept : i1
    %floor = arith.select %is_meant, %no_floor, %zero : f64
    memref.store %floor, %w[%slot] : !lane
  }
  return
}

// Puts a cell's concentrations, conditions and first step into a lane. @kernel.parameters
// must run before it can take a step.
func.func private @begin_cell(%w: !lane, %job: !job, %cell: index) {
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %cell_slot = arith.constant #cell_index
  %cell_index = func.call @to_real(%cell) : (index) -> f64
  memref.store %cell_index, %w[%cell_slot] : !lane
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %trial = func.call @table.trial() : () -> !transfer
  %signs_slot = arith.constant #signs_read
  memref.store %zero, %w[%signs_slot] : !lane
  func.call @read_lane(%w, %concentrations, %trial) : (!lane, !array, !transfer) -> ()
  %signs = memref.load %w[%signs_slot] : !lane
  %sign = math.copysign %one, %signs : f64
  %is_suspect = arith.cmpf olt, %sign, %zero : f64
  %none = arith.constant -1.0 : f64
  %blame = scf.if %is_suspect -> f64 {
    %species = func.call @find_not_finite(%w) : (!lane) -> f64
    scf.yield %species : f64
  } else {
    scf.yield %none : f64
  }
  memref.store %zero, %w[%signs_slot] : !lane
  func.call @read_conditions(%w, %job) : (!lane, !job) -> ()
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
    %step = memref.load %step_data[%index] : memref<?xf64>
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
  %cell_ok = arith.constant #cell_ok
  %bad_input = arith.constant #bad_input
  %has_bad_species = arith.cmpf oge, %blame, %zero : f64
  %has_bad_step = arith.cmpf ult, %given, %zero : f64
  %has_bad_air = func.call @has_unusable_air(%w) : (!lane) -> i1
  %has_bad_setting = arith.ori %has_bad_step, %has_bad_air : i1
  %is_bad = arith.ori %has_bad_species, %has_bad_setting : i1
  %has_no_time = arith.cmpf oeq, %seconds, %zero : f64
  %if_good = arith.select %has_no_time, %cell_ok, %running : f64
  %status = arith.select %is_bad, %bad_input, %if_good : f64
  %first_step = arith.select %has_no_time, %given, %step : f64

  %status_slot = arith.constant #status
  %time_slot = arith.constant #time
  %step_slot = arith.constant #step
  %last_step_slot = arith.constant #last_step
  %accepted_slot = arith.constant #accepted
  %rejected_slot = arith.constant #rejected
  %commit_slot = arith.constant #commit
  %blame_slot = arith.constant #blame
  memref.store %status, %w[%status_slot] : !lane
  memref.store %zero, %w[%time_slot] : !lane
  memref.store %first_step, %w[%step_slot] : !lane
  memref.store %zero, %w[%last_step_slot] : !lane
  memref.store %zero, %w[%accepted_slot] : !lane
  memref.store %zero, %w[%rejected_slot] : !lane
  memref.store %one, %w[%commit_slot] : !lane
  memref.store %blame, %w[%blame_slot] : !lane
  %negative_slot = arith.constant #negative_coefficient
  %new_slot = arith.constant #is_new
  memref.store %none, %w[%negative_slot] : !lane
  memref.store %one, %w[%new_slot] : !lane
  %error_slot = arith.constant #error
  memref.store %zero, %w[%error_slot] : !lane
  %restarts_slot = arith.constant #restarts
  %scale_slot = arith.constant #atol_scale
  memref.store %zero, %w[%restarts_slot] : !lane
  memref.store %one, %w[%scale_slot] : !lane
  return
}

func.func private @store_result(%w: !lane, %job: !job, %cell: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = func.call @size.variables() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %data, %cell_stride, %item_stride = func.call @open_array(%concentrations)
      : (!array) -> (memref<?xf64>, index, index)
  %zero = arith.constant 0.0 : f64
  %clipped = func.call @count_clipped(%job) : (!job) -> index
  scf.for %i = %c0 to %clipped step %c1 {
    %slot = arith.addi %trial, %i : index
    %y = memref.load %w[%slot] : !lane
    %at_least_zero = arith.maximumf %y, %zero : f64
    memref.store %at_least_zero, %w[%slot] : !lane
  }
  %start = arith.muli %cell, %cell_stride : index
  scf.for %i = %c0 to %count step %c1 iter_args(%to = %start) -> index {
    %slot = arith.addi %trial, %i : index
    %y = memref.load %w[%slot] : !lane
    memref.store %y, %data[%to] : memref<?xf64>
    %next = arith.addi %to, %item_stride : index
    scf.yield %next : index
  }
  %steps = func.call @address.cells.step(%job) : (!job) -> !array
  %has_steps = func.call @is_given(%steps) : (!array) -> i1
  scf.if %has_steps {
    %step_slot = arith.constant #step
    %step = memref.load %w[%step_slot] : !lane
    %step_data, %stride, %unused = func.call @open_array(%steps)
        : (!array) -> (memref<?xf64>, index, index)
    %index = arith.muli %cell, %stride : index
    memref.store %step, %step_data[%index] : memref<?xf64>
  }
  return
}

// These two set element %cell of an array to a slot's value, unless it is null.
func.func private @report_integer(%w: !lane, %slot: index, %array: !llvm.ptr, %cell: i64) {
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  scf.if %is_wanted {
    %real = memref.load %w[%slot] : !lane
    %integer = arith.fptosi %real : f64 to i32
    %element = llvm.getelementptr %array[%cell] : (!llvm.ptr, i64) -> !llvm.ptr, i32
    llvm.store %integer, %element : i32, !llvm.ptr
  }
  return
}

func.func private @report_real(%w: !lane, %slot: index, %array: !llvm.ptr, %cell: i64) {
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  scf.if %is_wanted {
    %real = memref.load %w[%slot] : !lane
    %element = llvm.getelementptr %array[%cell] : (!llvm.ptr, i64) -> !llvm.ptr, f64
    llvm.store %real, %element : f64, !llvm.ptr
  }
  return
}

// Hands a cell that has stopped back to the host. One that failed keeps the
// values it came with.
func.func private @finish_cell(%w: !lane, %job: !job) {
  %zero = arith.constant 0.0 : f64
  %cell_ok = arith.constant #cell_ok
  %not_finite = arith.constant #not_finite
  %too_many_steps = arith.constant #too_many_steps
  %cell_slot = arith.constant #cell_index
  %status_slot = arith.constant #status
  %blame_slot = arith.constant #blame
  %cell_index = memref.load %w[%cell_slot] : !lane
  %cell = arith.fptosi %cell_index : f64 to i64

  %status = memref.load %w[%status_slot] : !lane
  %has_arrived = arith.cmpf oeq, %status, %cell_ok : f64
  %is_solved = scf.if %has_arrived -> i1 {
    // The error control sees neither counting species nor an overflow.
    %blame = func.call @find_not_finite(%w) : (!lane) -> f64
    %is_finite = arith.cmpf olt, %blame, %zero : f64
    %verdict = arith.select %is_finite, %cell_ok, %not_finite : f64
    memref.store %blame, %w[%blame_slot] : !lane
    memref.store %verdict, %w[%status_slot] : !lane
    scf.yield %is_finite : i1
  } else {
    %gave_up = arith.cmpf oge, %status, %too_many_steps : f64
    scf.if %gave_up {
      %blame = func.call @find_worst_error(%w, %job) : (!lane, !job) -> f64
      memref.store %blame, %w[%blame_slot] : !lane
    }
    scf.yield %has_arrived : i1
  }
  scf.if %is_solved {
    %index = arith.index_cast %cell : i64 to index
    func.call @store_result(%w, %job, %index) : (!lane, !job, index) -> ()
  } else {
    func.call @count_failure(%job) : (!job) -> ()
  }

  %accepted_slot = arith.constant #accepted
  %rejected_slot = arith.constant #rejected
  %time_slot = arith.constant #time
  %last_step_slot = arith.constant #last_step
  %statuses = func.call @get.statistics.status(%job) : (!job) -> !llvm.ptr
  %blamed = func.call @get.statistics.blamed_species(%job) : (!job) -> !llvm.ptr
  %accepted = func.call @get.statistics.accepted_steps(%job) : (!job) -> !llvm.ptr
  %rejected = func.call @get.statistics.rejected_steps(%job) : (!job) -> !llvm.ptr
  %times = func.call @get.statistics.time_reached(%job) : (!job) -> !llvm.ptr
  %last_steps = func.call @get.statistics.last_step(%job) : (!job) -> !llvm.ptr
  func.call @report_integer(%w, %status_slot, %statuses, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  func.call @report_integer(%w, %blame_slot, %blamed, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  func.call @report_integer(%w, %accepted_slot, %accepted, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  func.call @report_integer(%w, %rejected_slot, %rejected, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  %negative_slot = arith.constant #negative_coefficient
  %negative = func.call @get.statistics.negative_coefficient(%job) : (!job) -> !llvm.ptr
  func.call @report_integer(%w, %negative_slot, %negative, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  func.call @report_real(%w, %time_slot, %times, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  func.call @report_real(%w, %last_step_slot, %last_steps, %cell) : (!lane, index, !llvm.ptr, i64) -> ()
  return
}

// Deals with a cell that has stopped, and returns the lane's new status.
func.func private @release_cell(%w: !lane, %job: !job) -> f64 {
  %status_slot = arith.constant #status
  %starts_again = func.call @restart_cell(%w, %job) : (!lane, !job) -> i1
  scf.if %starts_again {} else {
    %idle = arith.constant #idle
    func.call @finish_cell(%w, %job) : (!lane, !job) -> ()
    memref.store %idle, %w[%status_slot] : !lane
  }
  %status = memref.load %w[%status_slot] : !lane
  return %status : f64
}
