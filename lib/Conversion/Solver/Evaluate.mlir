// The tasks other than integration, for a cell whose conditions have been read.

func.func private @load_state(%w: !cell, %job: !job) {
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %trial = func.call @table.trial() : () -> !transfer
  func.call @read_array(%w, %concentrations, %trial) : (!cell, !array, !transfer) -> ()
  // These tasks evaluate formulas as they are written.
  %infinity = arith.constant #infinity
  %no_floor = arith.negf %infinity : f64
  %floors = func.call @table.floors() : () -> !transfer
  func.call @fill_slots(%w, %floors, %no_floor) : (!cell, !transfer, f64) -> ()
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  return
}

// Does the job's task, and returns where the results for the job's target are.
func.func private @evaluate(%w: !cell, %job: !job) -> !transfer {
  %zero = arith.constant 0.0 : f64
  %source = func.call @address.source(%job) : (!job) -> !array
  %target = func.call @address.target(%job) : (!job) -> !array
  %task = func.call @get.task(%job) : (!job) -> index
  %results = scf.index_switch %task -> !transfer
  case 1 {  // #coefficients
    %c0 = arith.constant 0 : index
    %changing = func.call @size.changing() : () -> index
    %needs_state = arith.cmpi ne, %changing, %c0 : index
    func.call @kernel.parameters(%w) : (!cell) -> ()
    scf.if %needs_state {
      func.call @load_state(%w, %job) : (!cell, !job) -> ()
    }
    %coefficients = func.call @table.coefficients() : () -> !transfer
    scf.yield %coefficients : !transfer
  }
  case 2 {  // #fluxes
    func.call @kernel.parameters(%w) : (!cell) -> ()
    func.call @load_state(%w, %job) : (!cell, !job) -> ()
    func.call @kernel.fluxes(%w) : (!cell) -> ()
    %fluxes = func.call @table.fluxes() : () -> !transfer
    scf.yield %fluxes : !transfer
  }
  case 3 {  // #tendencies
    func.call @kernel.parameters(%w) : (!cell) -> ()
    func.call @load_state(%w, %job) : (!cell, !job) -> ()
    func.call @kernel.tendencies(%w) : (!cell) -> ()
    %tendencies = func.call @table.tendencies() : () -> !transfer
    scf.yield %tendencies : !transfer
  }
  case 4 {  // #jacobian
    func.call @kernel.parameters(%w) : (!cell) -> ()
    func.call @load_state(%w, %job) : (!cell, !job) -> ()
    func.call @kernel.changing_slopes(%w) : (!cell) -> ()
    func.call @kernel.jacobian(%w) : (!cell) -> ()
    %jacobian = func.call @table.jacobian() : () -> !transfer
    scf.yield %jacobian : !transfer
  }
  case 5 {  // #factorize
    %shifts = func.call @address.shift(%job) : (!job) -> !array
    %data, %cell_stride, %item_stride = func.call @open_array(%shifts)
        : (!array) -> (memref<?xf64>, index, index)
    %cell_slot = arith.constant #cell_index
    %real_cell = memref.load %w[%cell_slot] : !cell
    %integer_cell = arith.fptosi %real_cell : f64 to i64
    %cell = arith.index_cast %integer_cell : i64 to index
    %index = arith.muli %cell, %cell_stride : index
    %shift = memref.load %data[%index] : memref<?xf64>
    %negated_shift = arith.negf %shift : f64
    %shift_slot = func.call @slot.negated_shift() : () -> index
    memref.store %negated_shift, %w[%shift_slot] : !cell

    %factors = func.call @table.factors() : () -> !transfer
    %jacobian = func.call @table.jacobian() : () -> !transfer
    func.call @fill_slots(%w, %factors, %zero) : (!cell, !transfer, f64) -> ()
    func.call @read_array(%w, %source, %jacobian) : (!cell, !array, !transfer) -> ()
    func.call @kernel.factorize(%w) : (!cell) -> ()
    scf.yield %factors : !transfer
  }
  default {  // #solve
    %factors = func.call @table.factors() : () -> !transfer
    %tendencies = func.call @table.tendencies() : () -> !transfer
    %solution = func.call @table.solution() : () -> !transfer
    func.call @read_array(%w, %source, %factors) : (!cell, !array, !transfer) -> ()
    func.call @read_array(%w, %target, %solution) : (!cell, !array, !transfer) -> ()
    func.call @fill_slots(%w, %tendencies, %zero) : (!cell, !transfer, f64) -> ()
    func.call @kernel.forward(%w) : (!cell) -> ()
    func.call @kernel.backward(%w) : (!cell) -> ()
    scf.yield %solution : !transfer
  }
  return %results : !transfer
}

// After a factorisation, reports the first pivot that was zero or not finite.
func.func private @check_pivots(%w: !lane, %job: !job, %cell: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %none = arith.constant -1.0 : f64
  %pivots = func.call @table.pivots() : () -> !transfer
  %count = func.call @count_pairs(%pivots) : (!transfer) -> index
  %blame = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %none) -> f64 {
    %unknown, %slot = func.call @get_pair(%pivots, %pair) : (!transfer, index) -> (index, index)
    %reciprocal = memref.load %w[%slot] : !lane
    %is_finite = func.call @is_finite(%reciprocal) : (f64) -> i1
    %is_not_zero = arith.cmpf one, %reciprocal, %zero : f64
    %is_sound = arith.andi %is_finite, %is_not_zero : i1
    %is_too_late = arith.cmpf oge, %earlier, %zero : f64
    %keeps = arith.ori %is_sound, %is_too_late : i1
    %this = func.call @to_real(%unknown) : (index) -> f64
    %first = arith.select %keeps, %earlier, %this : f64
    scf.yield %first : f64
  }
  %is_singular = arith.cmpf oge, %blame, %zero : f64
  scf.if %is_singular {
    func.call @count_failure(%job) : (!job) -> ()
  }
  %blame_slot = arith.constant #blame
  memref.store %blame, %w[%blame_slot] : !lane
  %blamed = func.call @get.statistics.blamed_species(%job) : (!job) -> !llvm.ptr
  %integer_cell = arith.index_cast %cell : index to i64
  func.call @report_integer(%w, %blame_slot, %blamed, %integer_cell)
      : (!lane, index, !llvm.ptr, i64) -> ()
  return
}

func.func private @count_failure(%job: !job) {
  %one = arith.constant 1 : i64
  %failures = func.call @address.failures(%job) : (!job) -> !llvm.ptr
  %before = llvm.atomicrmw add %failures, %one monotonic : !llvm.ptr, i64
  return
}
