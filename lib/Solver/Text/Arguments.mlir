// Copies a host's arguments into a job, checks them and fills in the defaults.

// Copies a struct that begins with its size over the job's own, which is zero
// and may have more members. Fails on a size that no release has had.
func.func private @copy_struct(%to: !llvm.ptr, %from: !llvm.ptr, %room: i64) -> i1 {
  %false = arith.constant false
  %is_given = func.call @is_not_null(%from) : (!llvm.ptr) -> i1
  %is_bad = scf.if %is_given -> i1 {
    %zero = arith.constant 0 : i64
    %word = arith.constant 8 : i64
    %size = llvm.load %from : !llvm.ptr -> i64
    %odd_bytes = arith.remui %size, %word : i64
    %is_ragged = arith.cmpi ne, %odd_bytes, %zero : i64
    %is_short = arith.cmpi slt, %size, %word : i64
    %is_long = arith.cmpi sgt, %size, %room : i64
    %is_outside = arith.ori %is_short, %is_long : i1
    %is_unknown = arith.ori %is_outside, %is_ragged : i1
    scf.if %is_unknown {} else {
      "llvm.intr.memcpy"(%to, %from, %size) <{isVolatile = false}>
          : (!llvm.ptr, !llvm.ptr, i64) -> ()
    }
    scf.yield %is_unknown : i1
  } else {
    scf.yield %false : i1
  }
  return %is_bad : i1
}

func.func private @refuse_if(%job: !job, %condition: i1, %status: i32) attributes {no_inline} {
  %ok = arith.constant #ok
  %earlier = func.call @get.refusal(%job) : (!job) -> i32
  %is_first = arith.cmpi eq, %earlier, %ok : i32
  %applies = arith.andi %condition, %is_first : i1
  scf.if %applies {
    func.call @set.refusal(%job, %status) : (!job, i32) -> ()
  }
  return
}

func.func private @require_pointer(%job: !job, %pointer: !llvm.ptr) {
  %bad_argument = arith.constant #bad_argument
  %null = llvm.mlir.zero : !llvm.ptr
  %is_null = llvm.icmp "eq" %pointer, %null : !llvm.ptr
  func.call @refuse_if(%job, %is_null, %bad_argument) : (!job, i1, i32) -> ()
  return
}

// Requires an array if there are cells and %transfer takes anything of them.
func.func private @require_array(%job: !job, %array: !array, %transfer: !transfer)
    attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %missing_array = arith.constant #missing_array
  %cells = func.call @get.cells.count(%job) : (!job) -> index
  %items = func.call @count_pairs(%transfer) : (!transfer) -> index
  %fewer = arith.minsi %cells, %items : index
  %is_needed = arith.cmpi sgt, %fewer, %c0 : index
  %is_given = func.call @is_given(%array) : (!array) -> i1
  %is_missing = arith.cmpi ugt, %is_needed, %is_given : i1
  func.call @refuse_if(%job, %is_missing, %missing_array) : (!job, i1, i32) -> ()
  return
}

func.func private @take_array(%job: !job, %to: !array, %from: !array, %transfer: !transfer) {
  func.call @require_pointer(%job, %from) : (!job, !llvm.ptr) -> ()
  %is_given = func.call @is_not_null(%from) : (!llvm.ptr) -> i1
  scf.if %is_given {
    %members = llvm.load %from : !array -> !llvm.struct<(ptr, i64, i64)>
    llvm.store %members, %to : !llvm.struct<(ptr, i64, i64)>, !array
  }
  func.call @require_array(%job, %to, %transfer) : (!job, !array, !transfer) -> ()
  return
}

func.func private @take_count(%job: !job, %count: i64) {
  // Far from overflow, however many threads claim cells beyond it.
  %too_many = arith.constant 0x10000000000000 : i64
  %bad_argument = arith.constant #bad_argument
  %is_bad = arith.cmpi uge, %count, %too_many : i64
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  func.call @set.cells.count(%job, %count) : (!job, i64) -> ()
  return
}

func.func private @take_cells(%job: !job, %cells: !llvm.ptr) attributes {no_inline} {
  %bad_argument = arith.constant #bad_argument
  %own = func.call @address.cells(%job) : (!job) -> !llvm.ptr
  %room = func.call @bytes.cells() : () -> i64
  func.call @require_pointer(%job, %cells) : (!job, !llvm.ptr) -> ()
  %is_bad = func.call @copy_struct(%own, %cells, %room) : (!llvm.ptr, !llvm.ptr, i64) -> i1
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  %count = func.call @get.cells.count(%job) : (!job) -> i64
  func.call @take_count(%job, %count) : (!job, i64) -> ()
  %all_arrays = arith.constant 255 : i64
  %floats = func.call @get.cells.floats(%job) : (!job) -> i64
  %names_others = arith.cmpi ugt, %floats, %all_arrays : i64
  func.call @refuse_if(%job, %names_others, %bad_argument) : (!job, i1, i32) -> ()

  %species = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %temperature = func.call @address.cells.temperature(%job) : (!job) -> !array
  %pressure = func.call @address.cells.pressure(%job) : (!job) -> !array
  %air = func.call @address.cells.air(%job) : (!job) -> !array
  %zenith = func.call @address.cells.zenith(%job) : (!job) -> !array
  %inputs = func.call @address.cells.inputs(%job) : (!job) -> !array
  %coefficients = func.call @address.cells.host_coefficients(%job) : (!job) -> !array
  %to_trial = func.call @table.trial() : () -> !transfer
  %to_species = func.call @table.constant_species() : () -> !transfer
  %to_temperature = func.call @table.temperature() : () -> !transfer
  %to_pressure = func.call @table.pressure() : () -> !transfer
  %to_air = func.call @table.air() : () -> !transfer
  %to_zenith = func.call @table.zenith() : () -> !transfer
  %to_inputs = func.call @table.inputs() : () -> !transfer
  %to_coefficients = func.call @table.host_coefficients() : () -> !transfer
  func.call @require_array(%job, %species, %to_trial) : (!job, !array, !transfer) -> ()
  func.call @require_array(%job, %species, %to_species) : (!job, !array, !transfer) -> ()
  func.call @require_array(%job, %temperature, %to_temperature) : (!job, !array, !transfer) -> ()
  func.call @require_array(%job, %pressure, %to_pressure) : (!job, !array, !transfer) -> ()
  func.call @require_array(%job, %zenith, %to_zenith) : (!job, !array, !transfer) -> ()
  func.call @require_array(%job, %inputs, %to_inputs) : (!job, !array, !transfer) -> ()
  func.call @require_array(%job, %coefficients, %to_coefficients) : (!job, !array, !transfer) -> ()
  %has_air = func.call @is_given(%air) : (!array) -> i1
  scf.if %has_air {} else {
    func.call @require_array(%job, %temperature, %to_air) : (!job, !array, !transfer) -> ()
    func.call @require_array(%job, %pressure, %to_air) : (!job, !array, !transfer) -> ()
  }
  return
}

// Gives an option its default if it is 0, and requires %low <= option <= %high.
func.func private @settle_real(%job: !job, %option: !llvm.ptr, %default: f64, %low: f64, %high: f64)
    attributes {no_inline} {
  %zero = arith.constant 0.0 : f64
  %given = llvm.load %option : !llvm.ptr -> f64
  %is_open = arith.cmpf oeq, %given, %zero : f64
  %value = arith.select %is_open, %default, %given : f64
  llvm.store %value, %option : f64, !llvm.ptr
  %fits = func.call @is_between(%value, %low, %high) : (f64, f64, f64) -> i1
  func.call @require_option(%job, %fits) : (!job, i1) -> ()
  return
}

func.func private @is_between(%value: f64, %low: f64, %high: f64) -> i1 {
  %is_above = arith.cmpf oge, %value, %low : f64
  %is_below = arith.cmpf ole, %value, %high : f64
  %is_between = arith.andi %is_above, %is_below : i1
  return %is_between : i1
}

func.func private @require_option(%job: !job, %is_sound: i1) {
  %bad_option = arith.constant #bad_option
  %true = arith.constant true
  %is_bad = arith.xori %is_sound, %true : i1
  func.call @refuse_if(%job, %is_bad, %bad_option) : (!job, i1, i32) -> ()
  return
}

// Gives an option its default if it is 0, and requires 0 <= option <= %high.
func.func private @settle_integer(%job: !job, %option: !llvm.ptr, %default: i64, %high: i64) {
  %zero = arith.constant 0 : i64
  %bad_option = arith.constant #bad_option
  %given = llvm.load %option : !llvm.ptr -> i64
  %is_open = arith.cmpi eq, %given, %zero : i64
  %value = arith.select %is_open, %default, %given : i64
  llvm.store %value, %option : i64, !llvm.ptr
  %is_bad = arith.cmpi ugt, %value, %high : i64
  func.call @refuse_if(%job, %is_bad, %bad_option) : (!job, i1, i32) -> ()
  return
}

// Points %each at the common tolerance if the host gave none for each species,
// and returns the stride with which to read it.
func.func private @settle_tolerances(%each: !llvm.ptr, %common: !llvm.ptr) -> index {
  %given = llvm.load %each : !llvm.ptr -> !llvm.ptr
  %is_given = func.call @is_not_null(%given) : (!llvm.ptr) -> i1
  %tolerances = llvm.select %is_given, %given, %common : i1, !llvm.ptr
  llvm.store %tolerances, %each : !llvm.ptr, !llvm.ptr
  %stride = arith.index_castui %is_given : i1 to index
  return %stride : index
}

func.func private @settle_options(%job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %tiny = arith.constant 1.0e-300 : f64
  %huge = arith.constant 1.0e+300 : f64
  %below_one = arith.constant 0.999 : f64
  %one = arith.constant 1.0 : f64
  %infinity = arith.constant #infinity
  %default_rtol = arith.constant #default_rtol
  %default_atol = func.call @unit.molecule() : () -> f64
  // Far below any lifetime. It ends a hopeless cell after a bounded number of tries.
  %default_min_step = arith.constant 1.0e-40 : f64
  %default_safety = arith.constant 0.9 : f64
  %default_min_growth = arith.constant 0.2 : f64
  %default_max_growth = arith.constant 6.0 : f64
  %rtol = func.call @address.options.rtol(%job) : (!job) -> !llvm.ptr
  %atol = func.call @address.options.atol(%job) : (!job) -> !llvm.ptr
  %min_step = func.call @address.options.min_step(%job) : (!job) -> !llvm.ptr
  %max_step = func.call @address.options.max_step(%job) : (!job) -> !llvm.ptr
  %safety = func.call @address.options.safety(%job) : (!job) -> !llvm.ptr
  %min_growth = func.call @address.options.min_growth(%job) : (!job) -> !llvm.ptr
  %max_growth = func.call @address.options.max_growth(%job) : (!job) -> !llvm.ptr
  func.call @settle_real(%job, %rtol, %default_rtol, %zero, %one) : (!job, !llvm.ptr, f64, f64, f64) -> ()
  func.call @settle_real(%job, %atol, %default_atol, %tiny, %huge) : (!job, !llvm.ptr, f64, f64, f64) -> ()
  func.call @settle_real(%job, %min_step, %default_min_step, %tiny, %huge) : (!job, !llvm.ptr, f64, f64, f64) -> ()
  %shortest = llvm.load %min_step : !llvm.ptr -> f64
  func.call @settle_real(%job, %max_step, %infinity, %shortest, %infinity) : (!job, !llvm.ptr, f64, f64, f64) -> ()
  func.call @settle_real(%job, %safety, %default_safety, %tiny, %below_one) : (!job, !llvm.ptr, f64, f64, f64) -> ()
  func.call @settle_real(%job, %min_growth, %default_min_growth, %tiny, %below_one) : (!job, !llvm.ptr, f64, f64, f64) -> ()
  func.call @settle_real(%job, %max_growth, %default_max_growth, %one, %huge) : (!job, !llvm.ptr, f64, f64, f64) -> ()

  %default_method = arith.constant #default_method
  %last_method = arith.constant #last_method
  %default_steps = arith.constant #default_max_steps
  %no = arith.constant 0 : i64
  %yes = arith.constant 1 : i64
  %default_threads = arith.constant 0 : i64
  %largest = arith.constant 0x7FFFFFFF : i64
  %method = func.call @address.options.method(%job) : (!job) -> !llvm.ptr
  %max_steps = func.call @address.options.max_steps(%job) : (!job) -> !llvm.ptr
  %nonnegative = func.call @address.options.nonnegative(%job) : (!job) -> !llvm.ptr
  %threads = func.call @address.options.threads(%job) : (!job) -> !llvm.ptr
  func.call @settle_integer(%job, %method, %default_method, %last_method) : (!job, !llvm.ptr, i64, i64) -> ()
  func.call @settle_integer(%job, %max_steps, %default_steps, %largest) : (!job, !llvm.ptr, i64, i64) -> ()
  func.call @settle_integer(%job, %nonnegative, %no, %yes) : (!job, !llvm.ptr, i64, i64) -> ()
  func.call @settle_integer(%job, %threads, %default_threads, %largest) : (!job, !llvm.ptr, i64, i64) -> ()

  %rtols = func.call @address.options.species_rtol(%job) : (!job) -> !llvm.ptr
  %atols = func.call @address.options.species_atol(%job) : (!job) -> !llvm.ptr
  %rtol_stride = func.call @settle_tolerances(%rtols, %rtol) : (!llvm.ptr, !llvm.ptr) -> index
  %atol_stride = func.call @settle_tolerances(%atols, %atol) : (!llvm.ptr, !llvm.ptr) -> index
  func.call @set.rtolStride(%job, %rtol_stride) : (!job, index) -> ()
  func.call @set.atolStride(%job, %atol_stride) : (!job, index) -> ()
  // The common tolerances have been checked above.
  %any_stride = arith.ori %rtol_stride, %atol_stride : index
  %species = func.call @size.controlled() : () -> index
  %count = arith.muli %species, %any_stride : index
  %common_atol = llvm.load %atol : !llvm.ptr -> f64
  %has_each = arith.cmpi ne, %atol_stride, %c0 : index
  %bound = arith.select %has_each, %huge, %common_atol : f64
  %common_rtol = llvm.load %rtol : !llvm.ptr -> f64
  %has_each_rtol = arith.cmpi ne, %rtol_stride, %c0 : index
  %rtol_bound = arith.select %has_each_rtol, %one, %common_rtol : f64
  %true = arith.constant true
  %least_atol, %least_rtol, %are_sound = scf.for %i = %c0 to %count step %c1
      iter_args(%earlier = %bound, %earlier_rtol = %rtol_bound, %sound = %true) -> (f64, f64, i1) {
    %absolute, %relative = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %atol_fits = func.call @is_between(%absolute, %tiny, %huge) : (f64, f64, f64) -> i1
    %rtol_fits = func.call @is_between(%relative, %zero, %one) : (f64, f64, f64) -> i1
    %both_fit = arith.andi %atol_fits, %rtol_fits : i1
    %still_sound = arith.andi %sound, %both_fit : i1
    %is_less = arith.cmpf olt, %absolute, %earlier : f64
    %less = arith.select %is_less, %absolute, %earlier : f64
    %is_less_rtol = arith.cmpf olt, %relative, %earlier_rtol : f64
    %less_rtol = arith.select %is_less_rtol, %relative, %earlier_rtol : f64
    scf.yield %less, %less_rtol, %still_sound : f64, f64, i1
  }
  func.call @require_option(%job, %are_sound) : (!job, i1) -> ()
  func.call @set.leastAtol(%job, %least_atol) : (!job, f64) -> ()
  func.call @set.leastRtol(%job, %least_rtol) : (!job, f64) -> ()

  %bad_argument = arith.constant #bad_argument
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %is_negative = arith.cmpf ult, %seconds, %zero : f64
  %is_endless = arith.cmpf ugt, %seconds, %huge : f64
  %is_bad_time = arith.ori %is_negative, %is_endless : i1
  func.call @refuse_if(%job, %is_bad_time, %bad_argument) : (!job, i1, i32) -> ()
  return
}

// Whether the job's cells go to the narrow solver first. They do not if its tolerances
// are near a single's rounding, or near what underflows there, or if nothing is to change.
func.func private @starts_narrow(%job: !job) -> i1 {
  %has_narrow = arith.constant #has_narrow
  %rtol_limit = arith.constant 1.0e-4 : f64
  %fewest_molecules = arith.constant 1.0e-8 : f64
  %molecule = func.call @unit.molecule() : () -> f64
  %atol_limit = arith.mulf %fewest_molecules, %molecule : f64
  %rtol = func.call @get.leastRtol(%job) : (!job) -> f64
  %atol = func.call @get.leastAtol(%job) : (!job) -> f64
  %list = func.call @get.listedCells(%job) : (!job) -> !llvm.ptr
  %is_promoted = func.call @is_not_null(%list) : (!llvm.ptr) -> i1
  %rtol_fits = arith.cmpf ogt, %rtol, %rtol_limit : f64
  %atol_fits = arith.cmpf oge, %atol, %atol_limit : f64
  %both_fit = arith.andi %rtol_fits, %atol_fits : i1
  %zero = arith.constant 0.0 : f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %has_time = arith.cmpf ogt, %seconds, %zero : f64
  %is_suited = arith.andi %both_fit, %has_time : i1
  %may_start = arith.cmpi ugt, %is_suited, %is_promoted : i1
  %starts = arith.andi %has_narrow, %may_start : i1
  return %starts : i1
}

// Runs the job unless an argument was refused, and returns a chem_status.
func.func private @submit(%job: !job, %task: i64, %options: !llvm.ptr) -> i32
    attributes {no_inline} {
  %ok = arith.constant #ok
  %bad_argument = arith.constant #bad_argument
  func.call @set.task(%job, %task) : (!job, i64) -> ()
  %own = func.call @address.options(%job) : (!job) -> !llvm.ptr
  %room = func.call @bytes.options() : () -> i64
  %is_bad = func.call @copy_struct(%own, %options, %room) : (!llvm.ptr, !llvm.ptr, i64) -> i1
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  // Even comparing a NaN can trap in the host's mode.
  %mode = llvm.call @chem.enter_floating_point_mode() : () -> i64
  func.call @settle_options(%job) : (!job) -> ()
  llvm.call @chem.leave_floating_point_mode(%mode) : (i64) -> ()

  %refusal = func.call @get.refusal(%job) : (!job) -> i32
  %is_sound = arith.cmpi eq, %refusal, %ok : i32
  %status = scf.if %is_sound -> i32 {
    %outcome = func.call @run(%job) : (!job) -> i32
    scf.yield %outcome : i32
  } else {
    scf.yield %refusal : i32
  }
  return %status : i32
}
