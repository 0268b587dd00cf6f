// What is checked of a cell and its rates at the start of a try.

// Blames the first species whose tendency is not finite. No step can mend that.
// Such a tendency makes the error NaN, so only the try after such an error looks.
func.func private @check_tendencies(%w: !cell) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %none = arith.constant -1.0 : f64
  %infinity = arith.constant #infinity
  %blame_slot = arith.constant #blame
  %status_slot = arith.constant #status
  %running = arith.constant #running
  %not_finite = arith.constant #not_finite
  %count = func.call @size.controlled() : () -> index
  %tendencies = func.call @slot.tendencies() : () -> index
  %error_slot = arith.constant #error
  %flag_slot = arith.constant #flag
  %error = memref.load %w[%error_slot] : !cell
  %status = memref.load %w[%status_slot] : !cell
  %is_running = arith.cmpf oeq, %status, %running : f64
  %was_nan = arith.cmpf uno, %error, %error : f64
  %is_suspect = arith.andi %is_running, %was_nan : i1
  %flag = arith.uitofp %is_suspect : i1 to f64
  memref.store %flag, %w[%flag_slot] : !cell
  %has_suspect = func.call @is_set_in_any_lane(%w, %flag_slot) : (!cell, index) -> i1
  %searched = arith.select %has_suspect, %count, %c0 : index
  %blame = scf.for %back = %c0 to %searched step %c1 iter_args(%later = %none) -> f64 {
    %after = arith.subi %count, %back : index
    %i = arith.subi %after, %c1 : index
    %slot = arith.addi %tendencies, %i : index
    %f = memref.load %w[%slot] : !cell
    %size = math.absf %f : f64
    %is_finite = arith.cmpf olt, %size, %infinity : f64
    %integer = arith.index_cast %i : index to i32
    %species = arith.sitofp %integer : i32 to f64
    %first = arith.select %is_finite, %later, %species : f64
    scf.yield %first : f64
  }
  %old_blame = memref.load %w[%blame_slot] : !cell
  %is_bad = arith.cmpf one, %blame, %none : f64
  %fails = arith.andi %is_suspect, %is_bad : i1
  %new_status = arith.select %fails, %not_finite, %status : f64
  %new_blame = arith.select %fails, %blame, %old_blame : f64
  memref.store %new_status, %w[%status_slot] : !cell
  memref.store %new_blame, %w[%blame_slot] : !cell
  return
}

// Notes a new cell's first negative coefficient, if the host has asked for it.
func.func private @check_coefficients(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %new_slot = arith.constant #is_new
  %flag_slot = arith.constant #flag
  %negative_slot = arith.constant #negative_coefficient
  %array = func.call @get.statistics.negative_coefficient(%job) : (!job) -> !llvm.ptr
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  scf.if %is_wanted {
    // Whether there may be one costs far less to find than which.
    %signs_slot = arith.constant #signs_read
    %signs = memref.load %w[%signs_slot] : !cell
    %sign = math.copysign %one, %signs : f64
    %computed = func.call @table.coefficients_computed_from_host() : () -> !transfer
    %computed_count = func.call @count_pairs(%computed) : (!transfer) -> index
    %least = scf.for %pair = %c0 to %computed_count step %c1 iter_args(%earlier = %sign) -> f64 {
      %reaction, %slot = func.call @get_pair(%computed, %pair) : (!transfer, index) -> (index, index)
      %k = memref.load %w[%slot] : !cell
      %is_less = arith.cmpf olt, %k, %earlier : f64
      %lesser = arith.select %is_less, %k, %earlier : f64
      scf.yield %lesser : f64
    }
    %is_new = memref.load %w[%new_slot] : !cell
    %has_negative = arith.cmpf olt, %least, %zero : f64
    %flag = arith.select %has_negative, %is_new, %zero : f64
    memref.store %flag, %w[%flag_slot] : !cell
    %is_found = func.call @is_set_in_any_lane(%w, %flag_slot) : (!cell, index) -> i1
    scf.if %is_found {
      %table = func.call @table.coefficients_from_host() : () -> !transfer
      %count = func.call @count_pairs(%table) : (!transfer) -> index
      %is_flagged = arith.cmpf oeq, %flag, %one : f64
      %known = memref.load %w[%negative_slot] : !cell
      %first = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %known) -> f64 {
        %reaction, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
        %k = memref.load %w[%slot] : !cell
        %is_negative = arith.cmpf olt, %k, %zero : f64
        %is_open = arith.cmpf olt, %earlier, %zero : f64
        %is_first = arith.andi %is_negative, %is_open : i1
        %number = func.call @to_real(%reaction) : (index) -> f64
        %found = arith.select %is_first, %number, %earlier : f64
        scf.yield %found : f64
      }
      %noted = arith.select %is_flagged, %first, %known : f64
      memref.store %noted, %w[%negative_slot] : !cell
    }
  }
  return
}

// Notes whether the host has given a new cell a value well below zero, and what is
// negligible in it. That is 100 molecules/cm3, or less if the largest value or atol
// shows that such an amount matters.
func.func private @survey_start(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %count = func.call @size.controlled() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %smallest, %largest = scf.for %i = %c0 to %count step %c1
      iter_args(%low = %zero, %high = %zero) -> (f64, f64) {
    %trial_i = arith.addi %trial, %i : index
    %y = memref.load %w[%trial_i] : !cell
    %is_lower = arith.cmpf olt, %y, %low : f64
    %lower = arith.select %is_lower, %y, %low : f64
    %is_higher = arith.cmpf ogt, %y, %high : f64
    %higher = arith.select %is_higher, %y, %high : f64
    scf.yield %lower, %higher : f64, f64
  }
  %atol = func.call @get.leastAtol(%job) : (!job) -> f64
  %scale_slot = arith.constant #atol_scale
  %scale = memref.load %w[%scale_slot] : !cell
  %molecule = func.call @unit.molecule() : () -> f64
  %few = arith.constant 100.0 : f64
  %trace = arith.constant 1.0e-10 : f64
  %most_atols = arith.constant 1.0e4 : f64
  %molecules = arith.mulf %few, %molecule : f64
  %of_largest = arith.mulf %trace, %largest : f64
  %of_atol = arith.mulf %most_atols, %atol : f64
  %of_amounts = arith.minimumf %molecules, %of_largest : f64
  %unscaled = arith.minimumf %of_amounts, %of_atol : f64
  %negligible = arith.mulf %unscaled, %scale : f64

  %allowed_multiple = arith.constant #allowed_multiple
  %deep_multiple = arith.constant #deep_multiple
  %allowance = math.fma %allowed_multiple, %atol, %unscaled : f64
  %deep_at_first = arith.mulf %deep_multiple, %allowance : f64
  %deep = arith.mulf %deep_at_first, %scale : f64
  %is_meant = arith.cmpf olt, %smallest, %deep_at_first : f64
  %meant = arith.select %is_meant, %one, %zero : f64

  %new_slot = arith.constant #is_new
  %meant_slot = arith.constant #means_negative
  %negligible_slot = arith.constant #negligible
  %newness = memref.load %w[%new_slot] : !cell
  %old_meant = memref.load %w[%meant_slot] : !cell
  %old_negligible = memref.load %w[%negligible_slot] : !cell
  %is_new = arith.cmpf oeq, %newness, %one : f64
  %new_meant = arith.select %is_new, %meant, %old_meant : f64
  %new_negligible = arith.select %is_new, %negligible, %old_negligible : f64
  %deep_slot = arith.constant #deep
  %old_deep = memref.load %w[%deep_slot] : !cell
  %new_deep = arith.select %is_new, %deep, %old_deep : f64
  memref.store %new_deep, %w[%deep_slot] : !cell
  memref.store %new_meant, %w[%meant_slot] : !cell
  memref.store %new_negligible, %w[%negligible_slot] : !cell
  return
}

// What is done once for each cell, but is cheaper for all lanes at once.
func.func private @check_new_cells(%w: !cell, %job: !job) {
  %zero = arith.constant 0.0 : f64
  %new_slot = arith.constant #is_new
  %has_new_cell = func.call @is_set_in_any_lane(%w, %new_slot) : (!cell, index) -> i1
  scf.if %has_new_cell {
    func.call @survey_start(%w, %job) : (!cell, !job) -> ()
    func.call @check_coefficients(%w, %job) : (!cell, !job) -> ()
    memref.store %zero, %w[%new_slot] : !cell
  }
  return
}
