// One try at one step of a Rosenbrock method, for one cell. Nothing here
// branches on the cell's numbers, so lanes and GPU threads run it as it is.
// Methods.def has the formulas and the tableaux.

func.func private @get_gamma(%job: !job) -> f64 {
  %method = func.call @get.options.method(%job) : (!job) -> index
  %gammas = func.call @method.gamma() : () -> memref<?xf64>
  %gamma = memref.load %gammas[%method] : memref<?xf64>
  return %gamma : f64
}

func.func private @get_error_order(%job: !job) -> f64 {
  %method = func.call @get.options.method(%job) : (!job) -> index
  %orders = func.call @method.error_order() : () -> memref<?xf64>
  %order = memref.load %orders[%method] : memref<?xf64>
  return %order : f64
}

// Where a stage stands in the tables of the plans.
func.func private @find_plan(%method: index, %stage: index) -> index {
  %most_stages = func.call @method.most_stages() : () -> index
  %first = arith.muli %method, %most_stages : index
  %plan = arith.addi %first, %stage : index
  return %plan : index
}

// A stage's entry in a table that is laid out as the plans are.
func.func private @get_of_stage(%job: !job, %table: memref<?xf64>, %stage: index) -> f64 {
  %method = func.call @get.options.method(%job) : (!job) -> index
  %plan = func.call @find_plan(%method, %stage) : (index, index) -> index
  %entry = memref.load %table[%plan] : memref<?xf64>
  return %entry : f64
}

func.func private @count_stages(%job: !job) -> index {
  %method = func.call @get.options.method(%job) : (!job) -> index
  %counts = func.call @method.stages() : () -> memref<?xi32>
  %count = func.call @look_up(%counts, %method) : (memref<?xi32>, index) -> index
  return %count : index
}

// Whether any coefficient follows the state or the clock.
func.func private @rates_change() -> i1 {
  %c0 = arith.constant 0 : index
  %table = func.call @table.in_rates() : () -> !transfer
  %count = func.call @count_pairs(%table) : (!transfer) -> index
  %has_ramps = arith.constant #has_ramps
  %reads_state = arith.cmpi ne, %count, %c0 : index
  %result = arith.ori %reads_state, %has_ramps : i1
  return %result : i1
}

// How many species must not be negative: none, or all but the counting ones.
func.func private @count_clipped(%job: !job) -> index {
  %controlled = func.call @size.controlled() : () -> index
  %nonnegative = func.call @get.options.nonnegative(%job) : (!job) -> index
  %count = arith.muli %nonnegative, %controlled : index
  return %count : index
}

func.func private @clip_trial(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : !amount
  %count = func.call @count_clipped(%job) : (!job) -> index
  scf.for %i = %c0 to %count step %c1 {
    %y = solver.load %w[@trial, %i] : !cell -> !amount
    %is_negative = arith.cmpf olt, %y, %zero : !amount
    %clipped = arith.select %is_negative, %zero, %y : !amount
    solver.store %clipped, %w[@trial, %i] : !amount -> !cell
  }
  return
}

// Takes over the last try if it was accepted, and starts the next from there.
func.func private @begin_step(%w: !cell) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = solver.length @trial
  %commit = solver.load %w[@commit] : !cell -> i1
  scf.for %i = %c0 to %count step %c1 {
    %old = solver.load %w[@state, %i] : !cell -> !amount
    %new = solver.load %w[@trial, %i] : !cell -> !amount
    %y = arith.select %commit, %new, %old : !amount
    solver.store %y, %w[@state, %i] : !amount -> !cell
    solver.store %y, %w[@trial, %i] : !amount -> !cell
  }
  return
}

// `solution` holds the k of stage %stage. Leaves the next stage's argument in
// `trial` and its sum over c in `solution`; after the last stage, the result
// and its error. Returns whether `trial` has changed. The tangent has its own `state` and
// `trial`, which lie so many slots after these.
func.func private @combine_stages(%w: !cell, %method: index, %stage: index, %is_last: i1,
                                  %to_state: index, %to_trial: index)
    -> i1 attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %plan = func.call @find_plan(%method, %stage) : (index, index) -> index
  %counts = func.call @method.used() : () -> memref<?xi32>
  %used = func.call @look_up(%counts, %plan) : (memref<?xi32>, index) -> index
  // With a constant count, the loop over earlier stages unrolls.
  %moved = scf.index_switch %used -> i1
  case 0 {
    %moves = func.call @combine_row(%w, %plan, %stage, %is_last, %to_state, %to_trial, %c0)
        : (!cell, index, index, i1, index, index, index) -> i1
    scf.yield %moves : i1
  }
  case 1 {
    %moves = func.call @combine_row(%w, %plan, %stage, %is_last, %to_state, %to_trial, %c1)
        : (!cell, index, index, i1, index, index, index) -> i1
    scf.yield %moves : i1
  }
  case 2 {
    %moves = func.call @combine_row(%w, %plan, %stage, %is_last, %to_state, %to_trial, %c2)
        : (!cell, index, index, i1, index, index, index) -> i1
    scf.yield %moves : i1
  }
  default {
    %moves = func.call @combine_row(%w, %plan, %stage, %is_last, %to_state, %to_trial, %used)
        : (!cell, index, index, i1, index, index, index) -> i1
    scf.yield %moves : i1
  }
  return %moved : i1
}

func.func private @combine_row(%w: !cell, %plan: index, %stage: index, %is_last: i1,
                               %to_state: index, %to_trial: index, %used: index)
    -> i1 attributes {always_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %one = arith.constant 1.0 : !real
  %count = solver.length @trial
  %a = func.call @method.a() : () -> memref<?x!real>
  %c = func.call @method.c() : () -> memref<?x!real>
  %most_stages = func.call @method.most_stages() : () -> index
  %row = arith.muli %plan, %most_stages : index
  %newest = arith.addi %row, %stage : index
  %a_newest = memref.load %a[%newest] : memref<?x!real>
  %c_newest = memref.load %c[%newest] : memref<?x!real>
  %h = solver.load %w[@step] : !cell -> !real
  %inverse_h = arith.divf %one, %h : !real
  %scale = arith.select %is_last, %one, %inverse_h : !real

  %no = arith.constant 0 : i32
  %same_argument = arith.constant #same_argument
  %from_state = arith.constant #from_state
  %kept = func.call @method.is_kept() : () -> memref<?xi32>
  %arguments = func.call @method.argument() : () -> memref<?xi32>
  %is_kept = memref.load %kept[%plan] : memref<?xi32>
  %argument = memref.load %arguments[%plan] : memref<?xi32>
  %keeps = arith.cmpi ne, %is_kept, %no : i32
  %moves = arith.cmpi ne, %argument, %same_argument : i32
  %starts_anew = arith.cmpi eq, %argument, %from_state : i32

  scf.for %i = %c0 to %count step %c1 {
    %k = solver.load %w[@solution, %i] : !cell -> !real
    %z0 = arith.mulf %a_newest, %k : !real
    %x0 = arith.mulf %c_newest, %k : !real
    %z, %x = scf.for %earlier = %c0 to %used step %c1 iter_args(%z = %z0, %x = %x0) -> (!real, !real) {
      %j = arith.addi %row, %earlier : index
      %k_j = solver.load %w[@stages, %earlier, %i] : !cell -> !real
      %a_j = memref.load %a[%j] : memref<?x!real>
      %c_j = memref.load %c[%j] : memref<?x!real>
      %z_j = math.fma %a_j, %k_j, %z : !real
      %x_j = math.fma %c_j, %k_j, %x : !real
      scf.yield %z_j, %x_j : !real, !real
    }
    %scaled = arith.mulf %x, %scale : !real
    solver.store %scaled, %w[@solution, %i] : !real -> !cell
    scf.if %keeps {
      solver.store %k, %w[@stages, %stage, %i] : !real -> !cell
    }
    scf.if %moves {
      %in_state = arith.addi %i, %to_state : index
      %in_trial = arith.addi %i, %to_trial : index
      %y = scf.if %starts_anew -> !amount {
        %old = solver.load %w[@state, %in_state] : !cell -> !amount
        scf.yield %old : !amount
      } else {
        %last = solver.load %w[@trial, %in_trial] : !cell -> !amount
        scf.yield %last : !amount
      }
      %change = solver.convert %z : !real to !amount
      %moved = arith.addf %y, %change : !amount
      solver.store %moved, %w[@trial, %in_trial] : !amount -> !cell
    }
  }
  return %moves : i1
}

// A method that never looks near the end of its step, as Ros3, would miss a coefficient
// that switches with a concentration there. One more stage, at the result, gives a second
// estimate. Leaves the greater of the two in `solution`.
func.func private @sample_end(%w: !cell, %first_weight: f64, %second_weight: f64)
    attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %spare = arith.constant 2 : index
  %half = arith.constant 0.5 : f64
  %count = solver.length @trial
  %h = solver.load %w[@step] : !cell -> f64
  %weight1 = arith.divf %first_weight, %h : f64
  %weight2 = arith.divf %second_weight, %h : f64
  scf.for %i = %c0 to %count step %c1 {
    %e = solver.load %w[@solution, %i] : !cell -> f64
    %k1 = solver.load %w[@stages, %c0, %i] : !cell -> f64
    %k2 = solver.load %w[@stages, %c1, %i] : !cell -> f64
    %term = arith.mulf %weight1, %k1 : f64
    %sum = math.fma %weight2, %k2, %term : f64
    solver.store %e, %w[@stages, %spare, %i] : f64 -> !cell
    solver.store %sum, %w[@solution, %i] : f64 -> !cell
  }
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  func.call @kernel.tendencies(%w) : (!cell) -> ()
  func.call @kernel.forward(%w) : (!cell) -> ()
  func.call @kernel.backward(%w) : (!cell) -> ()
  scf.for %i = %c0 to %count step %c1 {
    %k4 = solver.load %w[@solution, %i] : !cell -> f64
    %e = solver.load %w[@stages, %spare, %i] : !cell -> f64
    %at_end = arith.mulf %half, %k4 : f64
    %end_size = math.absf %at_end : f64
    %own_size = math.absf %e : f64
    %greater = arith.maximumf %end_size, %own_size : f64
    solver.store %greater, %w[@solution, %i] : f64 -> !cell
  }
  return
}

func.func private @try_step(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %minus_one = arith.constant -1.0 : f64
  %has_ramps = arith.constant #has_ramps
  %method = func.call @get.options.method(%job) : (!job) -> index

  func.call @clip_trial(%w, %job) : (!cell, !job) -> ()
  func.call @begin_step(%w) : (!cell) -> ()
  func.call @fit_step(%w, %job) : (!cell, !job) -> ()
  scf.if %has_ramps {
    func.call @set_stage_clock(%w, %job, %c0) : (!cell, !job, index) -> ()
  }
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  func.call @check_new_cells(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.tendencies(%w) : (!cell) -> ()
  func.call @check_tendencies(%w) : (!cell) -> ()
  scf.if %has_ramps {
    func.call @begin_drift(%w, %job) : (!cell, !job) -> ()
  }

  %h = solver.load %w[@step] : !cell -> f64
  %gamma = func.call @get_gamma(%job) : (!job) -> f64
  %gamma_h = arith.mulf %gamma, %h : f64
  %negated_shift = arith.divf %minus_one, %gamma_h : f64
  solver.store %negated_shift, %w[@negated_shift, %c0] : f64 -> !cell
  func.call @kernel.changing_slopes(%w) : (!cell) -> ()
  func.call @kernel.first_stage(%w) : (!cell) -> ()

  %stage_count = func.call @count_stages(%job) : (!job) -> index
  %last = arith.subi %stage_count, %c1 : index
  scf.for %stage = %c0 to %stage_count step %c1 iter_args(%is_new = %false) -> i1 {
    scf.if %is_new {
      scf.if %has_ramps {
        func.call @set_stage_clock(%w, %job, %stage) : (!cell, !job, index) -> ()
      }
      func.call @kernel.changing_rates(%w) : (!cell) -> ()
      func.call @kernel.tendencies(%w) : (!cell) -> ()
    }
    %is_later = arith.cmpi ne, %stage, %c0 : index
    scf.if %is_later {
      scf.if %has_ramps {
        func.call @add_drift(%w, %job, %stage, %is_new) : (!cell, !job, index, i1) -> ()
      }
      func.call @kernel.forward(%w) : (!cell) -> ()
    }
    func.call @kernel.backward(%w) : (!cell) -> ()
    func.call @note_stage(%w, %job, %stage) : (!cell, !job, index) -> ()
    %is_last = arith.cmpi eq, %stage, %last : index
    %has_moved = func.call @combine_stages(%w, %method, %stage, %is_last, %c0, %c0)
        : (!cell, index, index, i1, index, index) -> i1
    scf.yield %has_moved : i1
  }
  %zero = arith.constant 0.0 : f64
  %end_samples = func.call @method.end_sample() : () -> memref<?xf64>
  %first = arith.addi %method, %method : index
  %second = arith.addi %first, %c1 : index
  %first_weight = memref.load %end_samples[%first] : memref<?xf64>
  %second_weight = memref.load %end_samples[%second] : memref<?xf64>
  %needs_sample = arith.cmpf one, %first_weight, %zero : f64
  %may_switch = func.call @rates_change() : () -> i1
  %may_miss_switch = arith.andi %needs_sample, %may_switch : i1
  scf.if %may_miss_switch {
    scf.if %has_ramps {
      %whole = arith.constant 1.0 : f64
      func.call @set_clock(%w, %job, %whole) : (!cell, !job, f64) -> ()
    }
    func.call @sample_end(%w, %first_weight, %second_weight) : (!cell, f64, f64) -> ()
  }
  func.call @measure_error(%w, %job) : (!cell, !job) -> ()
  func.call @watch_small_values(%w, %job) : (!cell, !job) -> ()
  %is_narrow = arith.constant #is_narrow
  scf.if %is_narrow {
    func.call @watch_rounding(%w, %job) : (!cell, !job) -> ()
  }
  func.call @try_extras(%w, %job) : (!cell, !job) -> ()
  func.call @propose_step(%w, %job) : (!cell, !job) -> ()
  func.call @conclude_try(%w, %job) : (!cell, !job) -> ()
  func.call @commit_extras(%w, %job) : (!cell, !job) -> ()
  return
}
