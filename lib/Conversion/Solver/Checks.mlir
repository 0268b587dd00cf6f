// What is checked of the rates at the start of a try.

// Blames the first species whose tendency is not finite. No step can mend that.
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
  %blame = scf.for %back = %c0 to %count step %c1 iter_args(%later = %none) -> f64 {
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
  %status = memref.load %w[%status_slot] : !cell
  %old_blame = memref.load %w[%blame_slot] : !cell
  %is_running = arith.cmpf oeq, %status, %running : f64
  %is_bad = arith.cmpf one, %blame, %none : f64
  %fails = arith.andi %is_running, %is_bad : i1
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
  %has_new_cell = func.call @is_set_in_any_lane(%w, %new_slot) : (!cell, index) -> i1
  %looks = arith.andi %is_wanted, %has_new_cell : i1
  scf.if %looks {
    %table = func.call @table.coefficients_from_host() : () -> !transfer
    %count = func.call @count_pairs(%table) : (!transfer) -> index
    // The least coefficient costs half as much to find as its reaction.
    %least = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %zero) -> f64 {
      %reaction, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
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
  memref.store %zero, %w[%new_slot] : !cell
  return
}
