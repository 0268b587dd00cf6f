// Takes the host's values linearly from the start of a call to its end. See
// --chem-ramp-conditions, which declares @clock, @tick, @drift and the changes.

#ramp_sources = 7 : index

func.func private @kernel.drift(!cell)  // Comes after @kernel.changing_rates.

// An array of `cells`, where its changes go, and the least value that it may end with.
func.func private @get_ramp_source(%job: !job, %source: index) -> (!array, !transfer, f64) {
  %any = arith.constant -1.0e300 : f64
  %zero = arith.constant 0.0 : f64
  %tiny = arith.constant 1.0e-300 : f64
  %result:3 = scf.index_switch %source -> !array, !transfer, f64
  case 0 {
    %array = func.call @address.cells.concentrations(%job) : (!job) -> !array
    %transfer = func.call @table.change.constant_species() : () -> !transfer
    scf.yield %array, %transfer, %any : !array, !transfer, f64
  }
  case 1 {
    %array = func.call @address.cells.temperature(%job) : (!job) -> !array
    %transfer = func.call @table.change.temperature() : () -> !transfer
    scf.yield %array, %transfer, %tiny : !array, !transfer, f64
  }
  case 2 {
    %array = func.call @address.cells.pressure(%job) : (!job) -> !array
    %transfer = func.call @table.change.pressure() : () -> !transfer
    scf.yield %array, %transfer, %zero : !array, !transfer, f64
  }
  case 3 {
    %array = func.call @address.cells.air(%job) : (!job) -> !array
    %transfer = func.call @table.change.air() : () -> !transfer
    scf.yield %array, %transfer, %zero : !array, !transfer, f64
  }
  case 4 {
    %array = func.call @address.cells.zenith(%job) : (!job) -> !array
    %transfer = func.call @table.change.zenith() : () -> !transfer
    scf.yield %array, %transfer, %any : !array, !transfer, f64
  }
  case 5 {
    %array = func.call @address.cells.inputs(%job) : (!job) -> !array
    %transfer = func.call @table.change.inputs() : () -> !transfer
    scf.yield %array, %transfer, %any : !array, !transfer, f64
  }
  default {
    %array = func.call @address.cells.host_coefficients(%job) : (!job) -> !array
    %transfer = func.call @table.change.host_coefficients() : () -> !transfer
    scf.yield %array, %transfer, %any : !array, !transfer, f64
  }
  return %result#0, %result#1, %result#2 : !array, !transfer, f64
}

// Copies `cells.at_end`, each of whose arrays needs a start.
func.func private @take_end(%job: !job, %given: !llvm.ptr) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %sources = arith.constant #ramp_sources
  %bad_argument = arith.constant #bad_argument
  %missing_array = arith.constant #missing_array
  %own = func.call @address.end(%job) : (!job) -> !llvm.ptr
  %room = func.call @bytes.end() : () -> i64
  %is_bad = func.call @copy_struct(%own, %given, %room) : (!llvm.ptr, !llvm.ptr, i64) -> i1
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  %all_arrays = arith.constant 255 : i64
  %floats = func.call @get.end.floats(%job) : (!job) -> i64
  %names_others = arith.cmpi ugt, %floats, %all_arrays : i64
  func.call @refuse_if(%job, %names_others, %bad_argument) : (!job, i1, i32) -> ()
  scf.for %source = %c0 to %sources step %c1 {
    %start, %transfer, %least = func.call @get_ramp_source(%job, %source)
        : (!job, index) -> (!array, !transfer, f64)
    %end = func.call @get_end_array(%job, %start) : (!job, !array) -> !array
    %has_start = func.call @is_given(%start) : (!array) -> i1
    %has_end = func.call @is_given(%end) : (!array) -> i1
    %lacks_start = arith.cmpi ugt, %has_end, %has_start : i1
    func.call @refuse_if(%job, %lacks_start, %missing_array) : (!job, i1, i32) -> ()
  }
  return
}

// Stores a change, and stops a cell whose value at the end is unusable.
func.func private @set_change(%w: !lane, %slot: index, %start: f64, %end: f64, %least: f64) {
  %bad_input = arith.constant #bad_input
  %change = arith.subf %end, %start : f64
  memref.store %change, %w[%slot] : !lane
  %is_finite = func.call @is_finite(%end) : (f64) -> i1
  %is_in_range = arith.cmpf oge, %end, %least : f64
  %is_usable = arith.andi %is_finite, %is_in_range : i1
  scf.if %is_usable {} else {
    solver.store %bad_input, %w[@status] : i32 -> !lane
  }
  return
}

func.func private @read_changes(%w: !lane, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %sources = arith.constant #ramp_sources
  scf.for %source = %c0 to %sources step %c1 {
    %array, %transfer, %least = func.call @get_ramp_source(%job, %source)
        : (!job, index) -> (!array, !transfer, f64)
    %end_array = func.call @get_end_array(%job, %array) : (!job, !array) -> !array
    %has_end = func.call @is_given(%end_array) : (!array) -> i1
    %count = func.call @count_pairs(%transfer) : (!transfer) -> index
    scf.for %pair = %c0 to %count step %c1 {
      %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
      scf.if %has_end {
        %start = func.call @load_value(%w, %job, %array, %item, %false)
            : (!lane, !job, !array, index, i1) -> f64
        %end = func.call @load_value(%w, %job, %array, %item, %true)
            : (!lane, !job, !array, index, i1) -> f64
        func.call @set_change(%w, %slot, %start, %end, %least) : (!lane, index, f64, f64, f64) -> ()
      } else {
        memref.store %zero, %w[%slot] : !lane
      }
    }
  }

  %derives_air = func.call @derives_air(%job) : (!job) -> i1
  scf.if %derives_air {
    %transfer = func.call @table.change.air() : () -> !transfer
    %count = func.call @count_pairs(%transfer) : (!transfer) -> index
    scf.for %pair = %c0 to %count step %c1 {
      %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
      %start:3 = func.call @derive_air(%w, %job, %false) : (!lane, !job, i1) -> (f64, f64, f64)
      %end:3 = func.call @derive_air(%w, %job, %true) : (!lane, !job, i1) -> (f64, f64, f64)
      func.call @set_change(%w, %slot, %start#0, %end#0, %zero) : (!lane, index, f64, f64, f64) -> ()
    }
  }
  return
}

// For the tasks that evaluate a cell as it is at the start.
func.func private @hold_conditions(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %sources = arith.constant #ramp_sources
  solver.store %zero, %w[@clock, %c0] : f64 -> !cell
  scf.for %source = %c0 to %sources step %c1 {
    %array, %transfer, %least = func.call @get_ramp_source(%job, %source)
        : (!job, index) -> (!array, !transfer, f64)
    func.call @fill_slots(%w, %transfer, %zero) : (!cell, !transfer, f64) -> ()
  }
  return
}

// Sets the clock to this share of the step.
func.func private @set_clock(%w: !cell, %job: !job, %share: f64) {
  %c0 = arith.constant 0 : index
  %time = solver.load %w[@time] : !cell -> f64
  %h = solver.load %w[@step] : !cell -> f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %moment = math.fma %share, %h, %time : f64
  %clock = arith.divf %moment, %seconds : f64
  solver.store %clock, %w[@clock, %c0] : f64 -> !cell
  return
}

func.func private @set_stage_clock(%w: !cell, %job: !job, %stage: index) {
  %times = func.call @tableau.times() : () -> memref<?xf64>
  %share = func.call @get_of_stage(%job, %times, %stage) : (!job, memref<?xf64>, index) -> f64
  func.call @set_clock(%w, %job, %share) : (!cell, !job, f64) -> ()
  return
}

// Computes the change of the tendencies over a step, at their rate at its start.
func.func private @begin_drift(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %true = arith.constant true
  %h = solver.load %w[@step] : !cell -> f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %tick = arith.divf %h, %seconds : f64
  solver.store %tick, %w[@tick, %c0] : f64 -> !cell
  func.call @kernel.drift(%w) : (!cell) -> ()
  func.call @add_drift(%w, %job, %c0, %true) : (!cell, !job, index, i1) -> ()
  return
}

// Unless the tendencies %are_new, they still have the last stage's part.
func.func private @add_drift(%w: !cell, %job: !job, %stage: index, %are_new: i1) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %ticks = func.call @tableau.ticks() : () -> memref<?xf64>
  %own = func.call @get_of_stage(%job, %ticks, %stage) : (!job, memref<?xf64>, index) -> f64
  %weight = scf.if %are_new -> f64 {
    scf.yield %own : f64
  } else {
    %last = arith.subi %stage, %c1 : index
    %before = func.call @get_of_stage(%job, %ticks, %last) : (!job, memref<?xf64>, index) -> f64
    %difference = arith.subf %own, %before : f64
    scf.yield %difference : f64
  }
  %count = solver.length @trial
  scf.for %i = %c0 to %count step %c1 {
    %f = solver.load %w[@tendencies, %i] : !cell -> f64
    %drift = solver.load %w[@drift, %i] : !cell -> f64
    %sum = math.fma %weight, %drift, %f : f64
    solver.store %sum, %w[@tendencies, %i] : f64 -> !cell
  }
  return
}
