// What is checked of a cell and its rates at the start of a try.

// Blames the first species whose tendency is not finite. No step can mend that.
// Such a tendency makes the error NaN, so only the try after such an error looks.
func.func private @check_tendencies(%w: !cell) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %none = arith.constant #none
  %infinity = arith.constant #infinity
  %running = arith.constant #running
  %not_finite = arith.constant #not_finite
  %error = solver.load %w[@error] : !cell -> f64
  %status = solver.load %w[@status] : !cell -> i32
  %is_running = arith.cmpi eq, %status, %running : i32
  %was_nan = arith.cmpf uno, %error, %error : f64
  %is_suspect = arith.andi %is_running, %was_nan : i1
  %has_suspect = chem.any_lane %is_suspect
  scf.if %has_suspect {
    %count = func.call @size.controlled() : () -> index
    %blame = scf.for %i = %c0 to %count step %c1 iter_args(%earlier = %none) -> i32 {
      %f = solver.load %w[@tendencies, %i] : !cell -> f64
      %size = math.absf %f : f64
      %is_finite = arith.cmpf olt, %size, %infinity : f64
      %is_too_late = arith.cmpi ne, %earlier, %none : i32
      %keeps = arith.ori %is_finite, %is_too_late : i1
      %species = arith.index_cast %i : index to i32
      %first = arith.select %keeps, %earlier, %species : i32
      scf.yield %first : i32
    }
    %old_blame = solver.load %w[@blame] : !cell -> i32
    %is_bad = arith.cmpi ne, %blame, %none : i32
    %fails = arith.andi %is_suspect, %is_bad : i1
    %new_status = arith.select %fails, %not_finite, %status : i32
    %new_blame = arith.select %fails, %blame, %old_blame : i32
    solver.store %new_status, %w[@status] : i32 -> !cell
    solver.store %new_blame, %w[@blame] : i32 -> !cell
  }
  return
}

// Notes a new cell's first negative coefficient, if the host has asked for it.
func.func private @check_coefficients(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %no_signs = arith.constant 0 : i64
  %none = arith.constant #none
  %array = func.call @get.statistics.negative_coefficient(%job) : (!job) -> !llvm.ptr
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  scf.if %is_wanted {
    // Whether there may be one costs far less to find than which.
    %signs = solver.load %w[@signs_read] : !cell -> i64
    %computed = func.call @table.coefficients_computed_from_host() : () -> !transfer
    %computed_count = func.call @count_pairs(%computed) : (!transfer) -> index
    %least = scf.for %pair = %c0 to %computed_count step %c1 iter_args(%earlier = %zero) -> f64 {
      %reaction, %slot = func.call @get_pair(%computed, %pair) : (!transfer, index) -> (index, index)
      %k = memref.load %w[%slot] : !cell
      %is_less = arith.cmpf olt, %k, %earlier : f64
      %lesser = arith.select %is_less, %k, %earlier : f64
      scf.yield %lesser : f64
    }
    %is_new = solver.load %w[@is_new] : !cell -> i1
    %was_given = arith.cmpi slt, %signs, %no_signs : i64
    %was_computed = arith.cmpf olt, %least, %zero : f64
    %has_negative = arith.ori %was_given, %was_computed : i1
    %is_flagged = arith.andi %has_negative, %is_new : i1
    %is_found = chem.any_lane %is_flagged
    scf.if %is_found {
      %table = func.call @table.coefficients_from_host() : () -> !transfer
      %count = func.call @count_pairs(%table) : (!transfer) -> index
      %known = solver.load %w[@negative_coefficient] : !cell -> i32
      %first = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %known) -> i32 {
        %reaction, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
        %k = memref.load %w[%slot] : !cell
        %is_negative = arith.cmpf olt, %k, %zero : f64
        %is_open = arith.cmpi eq, %earlier, %none : i32
        %is_first = arith.andi %is_negative, %is_open : i1
        %number = arith.index_cast %reaction : index to i32
        %found = arith.select %is_first, %number, %earlier : i32
        scf.yield %found : i32
      }
      %noted = arith.select %is_flagged, %first, %known : i32
      solver.store %noted, %w[@negative_coefficient] : i32 -> !cell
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
  %zero = arith.constant 0.0 : !amount
  %count = func.call @size.controlled() : () -> index
  %extremes:2 = scf.for %i = %c0 to %count step %c1
      iter_args(%low = %zero, %high = %zero) -> (!amount, !amount) {
    %y = solver.load %w[@trial, %i] : !cell -> !amount
    %is_lower = arith.cmpf olt, %y, %low : !amount
    %lower = arith.select %is_lower, %y, %low : !amount
    %is_higher = arith.cmpf ogt, %y, %high : !amount
    %higher = arith.select %is_higher, %y, %high : !amount
    scf.yield %lower, %higher : !amount, !amount
  }
  %smallest = solver.convert %extremes#0 : !amount to f64
  %largest = solver.convert %extremes#1 : !amount to f64
  %atol = func.call @get.leastAtol(%job) : (!job) -> f64
  %scale = solver.load %w[@atol_scale] : !cell -> f64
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

  %is_new = solver.load %w[@is_new] : !cell -> i1
  %old_meant = solver.load %w[@means_negative] : !cell -> i1
  %old_negligible = solver.load %w[@negligible] : !cell -> f64
  %new_meant = arith.select %is_new, %is_meant, %old_meant : i1
  %new_negligible = arith.select %is_new, %negligible, %old_negligible : f64
  %old_deep = solver.load %w[@deep] : !cell -> f64
  %new_deep = arith.select %is_new, %deep, %old_deep : f64
  solver.store %new_deep, %w[@deep] : f64 -> !cell
  solver.store %new_meant, %w[@means_negative] : i1 -> !cell
  solver.store %new_negligible, %w[@negligible] : f64 -> !cell
  %is_narrow = arith.constant #is_narrow
  scf.if %is_narrow {
    %range = arith.subf %largest, %smallest : f64
    %old_range = solver.load %w[@range] : !cell -> f64
    %new_range = arith.select %is_new, %range, %old_range : f64
    solver.store %new_range, %w[@range] : f64 -> !cell
  }
  return
}

// What is done once for each cell, but is cheaper for all lanes at once.
func.func private @check_new_cells(%w: !cell, %job: !job) {
  %false = arith.constant false
  %is_new = solver.load %w[@is_new] : !cell -> i1
  %has_new_cell = chem.any_lane %is_new
  scf.if %has_new_cell {
    func.call @survey_start(%w, %job) : (!cell, !job) -> ()
    func.call @check_coefficients(%w, %job) : (!cell, !job) -> ()
    solver.store %false, %w[@is_new] : i1 -> !cell
  }
  return
}
