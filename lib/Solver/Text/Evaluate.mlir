// The tasks other than integration, for a cell whose conditions have been read.

func.func private @load_state(%w: !cell, %job: !job) {
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %trial = func.call @table.trial() : () -> !transfer
  func.call @read_array(%w, %job, %concentrations, %trial) : (!cell, !job, !array, !transfer) -> ()
  // These tasks evaluate formulas as they are written.
  %infinity = arith.constant #infinity
  %no_floor = arith.negf %infinity : f64
  %floors = func.call @table.floors() : () -> !transfer
  func.call @fill_slots(%w, %floors, %no_floor) : (!cell, !transfer, f64) -> ()
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  return
}

// Whether the task works on a chem_cells, and not on arrays of matrices.
func.func private @takes_cells(%job: !job) -> i1 {
  %factorize = arith.constant #factorize
  %solve = arith.constant #solve
  %task = func.call @get.task(%job) : (!job) -> i64
  %is_not_factorize = arith.cmpi ne, %task, %factorize : i64
  %is_not_solve = arith.cmpi ne, %task, %solve : i64
  %result = arith.andi %is_not_factorize, %is_not_solve : i1
  return %result : i1
}

// Does the job's task. Like each of the tasks below, it returns where the results for the
// job's target are.
func.func private @evaluate(%w: !cell, %job: !job) -> !transfer {
  %has_ramps = arith.constant #has_ramps
  scf.if %has_ramps {
    func.call @hold_conditions(%w, %job) : (!cell, !job) -> ()
  }
  %task = func.call @get.task(%job) : (!job) -> index
  %results = func.call @evaluate_task(%task, %w, %job) : (index, !cell, !job) -> !transfer
  return %results : !transfer
}

func.func private @evaluate_coefficients(%w: !cell, %job: !job) -> !transfer {
  func.call @kernel.parameters(%w) : (!cell) -> ()
  %needs_state = func.call @rates_change() : () -> i1
  scf.if %needs_state {
    func.call @load_state(%w, %job) : (!cell, !job) -> ()
  }
  %coefficients = func.call @table.coefficients() : () -> !transfer
  return %coefficients : !transfer
}

func.func private @evaluate_fluxes(%w: !cell, %job: !job) -> !transfer {
  func.call @kernel.parameters(%w) : (!cell) -> ()
  func.call @load_state(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.fluxes(%w) : (!cell) -> ()
  %fluxes = func.call @table.fluxes() : () -> !transfer
  return %fluxes : !transfer
}

func.func private @evaluate_tendencies(%w: !cell, %job: !job) -> !transfer {
  func.call @kernel.parameters(%w) : (!cell) -> ()
  func.call @load_state(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.tendencies(%w) : (!cell) -> ()
  %tendencies = func.call @table.tendencies() : () -> !transfer
  return %tendencies : !transfer
}

func.func private @evaluate_reactivities(%w: !cell, %job: !job) -> !transfer {
  func.call @kernel.parameters(%w) : (!cell) -> ()
  func.call @load_state(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.reactivities(%w) : (!cell) -> ()
  %reactivities = func.call @table.tendencies() : () -> !transfer
  return %reactivities : !transfer
}

func.func private @evaluate_jacobian(%w: !cell, %job: !job) -> !transfer {
  func.call @kernel.parameters(%w) : (!cell) -> ()
  func.call @load_state(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.changing_slopes(%w) : (!cell) -> ()
  func.call @kernel.jacobian(%w) : (!cell) -> ()
  %jacobian = func.call @table.jacobian() : () -> !transfer
  return %jacobian : !transfer
}

func.func private @evaluate_factorize(%w: !cell, %job: !job) -> !transfer {
  %c0 = arith.constant 0 : index
  %zero = arith.constant 0.0 : f64
  %shifts = func.call @address.shift(%job) : (!job) -> !array
  %data, %cell_stride, %item_stride = func.call @open_array(%shifts)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !cell -> index
  %index = arith.muli %cell, %cell_stride : index
  %shift = memref.load %data[%index] : memref<?xf64>
  %negated_shift = arith.negf %shift : f64
  solver.store %negated_shift, %w[@negated_shift, %c0] : f64 -> !cell

  %source = func.call @address.source(%job) : (!job) -> !array
  %factors = func.call @table.factors() : () -> !transfer
  %jacobian = func.call @table.jacobian() : () -> !transfer
  func.call @fill_slots(%w, %factors, %zero) : (!cell, !transfer, f64) -> ()
  func.call @read_array(%w, %job, %source, %jacobian) : (!cell, !job, !array, !transfer) -> ()
  func.call @kernel.factorize(%w) : (!cell) -> ()
  return %factors : !transfer
}

func.func private @evaluate_solve(%w: !cell, %job: !job) -> !transfer {
  %zero = arith.constant 0.0 : f64
  %source = func.call @address.source(%job) : (!job) -> !array
  %target = func.call @address.target(%job) : (!job) -> !array
  %factors = func.call @table.factors() : () -> !transfer
  %tendencies = func.call @table.tendencies() : () -> !transfer
  %solution = func.call @table.solution() : () -> !transfer
  func.call @read_array(%w, %job, %source, %factors) : (!cell, !job, !array, !transfer) -> ()
  func.call @read_array(%w, %job, %target, %tendencies) : (!cell, !job, !array, !transfer) -> ()
  func.call @fill_slots(%w, %solution, %zero) : (!cell, !transfer, f64) -> ()
  func.call @kernel.forward(%w) : (!cell) -> ()
  func.call @kernel.backward(%w) : (!cell) -> ()

  // The solution ends with the auxiliary unknowns, for which the host's array has no room.
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = func.call @count_pairs(%tendencies) : (!transfer) -> index
  scf.for %i = %c0 to %count step %c1 {
    %x = solver.load %w[@solution, %i] : !cell -> f64
    solver.store %x, %w[@tendencies, %i] : f64 -> !cell
  }
  return %tendencies : !transfer
}

// After a factorisation, reports the first pivot that was zero or not finite.
func.func private @check_pivots(%w: !lane, %job: !job, %cell: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %none = arith.constant #none
  %diagonal = func.call @table.diagonal() : () -> !transfer
  %count = func.call @count_pairs(%diagonal) : (!transfer) -> index
  %blame = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %none) -> i32 {
    %unknown, %slot = func.call @get_pair(%diagonal, %pair) : (!transfer, index) -> (index, index)
    %reciprocal = memref.load %w[%slot] : !lane
    %is_finite = func.call @is_finite(%reciprocal) : (f64) -> i1
    %is_not_zero = arith.cmpf one, %reciprocal, %zero : f64
    %is_sound = arith.andi %is_finite, %is_not_zero : i1
    %is_too_late = arith.cmpi ne, %earlier, %none : i32
    %keeps = arith.ori %is_sound, %is_too_late : i1
    %this = arith.index_cast %unknown : index to i32
    %first = arith.select %keeps, %earlier, %this : i32
    scf.yield %first : i32
  }
  %is_singular = arith.cmpi ne, %blame, %none : i32
  scf.if %is_singular {
    func.call @count_failure(%job) : (!job) -> ()
  }
  %blamed = func.call @get.statistics.blamed_species(%job) : (!job) -> !llvm.ptr
  func.call @report_integer(%blame, %blamed, %cell) : (i32, !llvm.ptr, index) -> ()
  return
}

func.func private @count_failure(%job: !job) {
  %one = arith.constant 1 : i64
  %failures = func.call @address.failures(%job) : (!job) -> !llvm.ptr
  %before = llvm.atomicrmw add %failures, %one monotonic : !llvm.ptr, i64
  return
}
