// Where the solver calls on what an object has only when it is asked for: ramps, integrated
// rates, the tangent and the adjoint. None of them changes a step unless the call says so.

//===----------------------------------------------------------------------===//
// Arguments
//===----------------------------------------------------------------------===//

func.func private @require_compiled(%job: !job, %is_wanted: i1, %is_compiled: i1) {
  %not_compiled = arith.constant #not_compiled
  %is_lacking = arith.cmpi ugt, %is_wanted, %is_compiled : i1
  func.call @refuse_if(%job, %is_lacking, %not_compiled) : (!job, i1, i32) -> ()
  return
}

func.func private @take_derivatives(%job: !job, %own: !llvm.ptr, %given: !llvm.ptr, %is_compiled: i1) {
  %true = arith.constant true
  %bad_argument = arith.constant #bad_argument
  %room = func.call @bytes.tangent() : () -> i64
  func.call @require_compiled(%job, %true, %is_compiled) : (!job, i1, i1) -> ()
  func.call @require_pointer(%job, %given) : (!job, !llvm.ptr) -> ()
  %is_bad = func.call @copy_struct(%own, %given, %room) : (!llvm.ptr, !llvm.ptr, i64) -> i1
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  return
}

func.func private @wants_integrals(%job: !job) -> i1 {
  %rates = func.call @address.statistics.integrated_rates(%job) : (!job) -> !array
  %means = func.call @address.statistics.mean_concentrations(%job) : (!job) -> !array
  %has_rates = func.call @is_given(%rates) : (!array) -> i1
  %has_means = func.call @is_given(%means) : (!array) -> i1
  %result = arith.ori %has_rates, %has_means : i1
  return %result : i1
}

func.func private @check_extras(%job: !job) {
  %has_integrals = arith.constant #has_integrals
  %has_ramps = arith.constant #has_ramps
  %has_derivatives = arith.constant #has_derivatives
  %wants_integrals = func.call @wants_integrals(%job) : (!job) -> i1
  func.call @require_compiled(%job, %wants_integrals, %has_integrals) : (!job, i1, i1) -> ()
  %end = func.call @get.cells.at_end(%job) : (!job) -> !llvm.ptr
  %wants_ramps = func.call @is_not_null(%end) : (!llvm.ptr) -> i1
  func.call @require_compiled(%job, %wants_ramps, %has_ramps) : (!job, i1, i1) -> ()
  scf.if %has_ramps {
    func.call @take_end(%job, %end) : (!job, !llvm.ptr) -> ()
  }
  scf.if %has_derivatives {
    func.call @check_derivatives(%job) : (!job) -> ()
  }
  return
}

// What each cell needs after the usual workspace.
func.func private @count_derivative_slots(%directions: index, %costs: index, %checkpoints: index)
    -> index {
  %c0 = arith.constant 0 : index
  %has_tangent = arith.constant #has_tangent
  %has_adjoint = arith.constant #has_adjoint
  %of_tangent = scf.if %has_tangent -> index {
    %slots = func.call @count_tangent_slots(%directions) : (index) -> index
    scf.yield %slots : index
  } else {
    scf.yield %c0 : index
  }
  %of_adjoint = scf.if %has_adjoint -> index {
    %slots = func.call @count_adjoint_slots(%costs, %checkpoints) : (index, index) -> index
    scf.yield %slots : index
  } else {
    scf.yield %c0 : index
  }
  %both = arith.addi %of_tangent, %of_adjoint : index
  return %both : index
}

func.func private @count_extra_slots(%job: !job) -> index {
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %checkpoints = func.call @get.adjoint.checkpoints(%job) : (!job) -> index
  %slots = func.call @count_derivative_slots(%directions, %costs, %checkpoints)
      : (index, index, index) -> index
  return %slots : index
}

//===----------------------------------------------------------------------===//
// The host's values, one at a time
//===----------------------------------------------------------------------===//

// The array of `end` that goes with one of `cells`.
func.func private @get_end_array(%job: !job, %array: !array) -> !array {
  %cells = func.call @address.cells(%job) : (!job) -> !llvm.ptr
  %end = func.call @address.end(%job) : (!job) -> !llvm.ptr
  %from = llvm.ptrtoint %cells : !llvm.ptr to i64
  %to = llvm.ptrtoint %array : !array to i64
  %offset = arith.subi %to, %from : i64
  %result = llvm.getelementptr %end[%offset] : (!llvm.ptr, i64) -> !array, i8
  return %result : !array
}

// An item of the lane's cell in one of the arrays of `cells`, at the start or the end of the call.
func.func private @load_value(%w: !lane, %job: !job, %array: !array, %item: index, %at_end: i1) -> f64 {
  %end = func.call @get_end_array(%job, %array) : (!job, !array) -> !array
  %has_end = func.call @is_given(%end) : (!array) -> i1
  %takes_end = arith.andi %at_end, %has_end : i1
  %source = llvm.select %takes_end, %end, %array : i1, !array
  %data, %cell_stride, %item_stride = func.call @open_array(%source)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !lane -> index
  %row = arith.muli %cell, %cell_stride : index
  %offset = arith.muli %item, %item_stride : index
  %index = arith.addi %row, %offset : index
  %is_float = func.call @holds_floats(%job, %source) : (!job, !array) -> i1
  %value = func.call @load_item(%data, %is_float, %index) : (memref<?xf64>, i1, index) -> f64
  return %value : f64
}

// Whether the rates need the density of air, and the host does not give it.
func.func private @derives_air(%job: !job) -> i1 {
  %c0 = arith.constant 0 : index
  %transfer = func.call @table.air() : () -> !transfer
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %is_needed = arith.cmpi ne, %count, %c0 : index
  %air = func.call @address.cells.air(%job) : (!job) -> !array
  %is_given = func.call @is_given(%air) : (!array) -> i1
  %result = arith.cmpi ugt, %is_needed, %is_given : i1
  return %result : i1
}

// That density, and its slopes by the temperature and by the pressure.
func.func private @derive_air(%w: !lane, %job: !job, %at_end: i1) -> (f64, f64, f64) {
  %c0 = arith.constant 0 : index
  %one = arith.constant 1.0 : f64
  %temperatures = func.call @address.cells.temperature(%job) : (!job) -> !array
  %pressures = func.call @address.cells.pressure(%job) : (!job) -> !array
  %temperature = func.call @load_value(%w, %job, %temperatures, %c0, %at_end)
      : (!lane, !job, !array, index, i1) -> f64
  %pressure = func.call @load_value(%w, %job, %pressures, %c0, %at_end)
      : (!lane, !job, !array, index, i1) -> f64
  %gas_constant = func.call @unit.gas_constant() : () -> f64
  %energy = arith.mulf %gas_constant, %temperature : f64
  %density = arith.divf %pressure, %energy : f64
  %negated = arith.negf %density : f64
  %by_temperature = arith.divf %negated, %temperature : f64
  %by_pressure = arith.divf %one, %energy : f64
  return %density, %by_temperature, %by_pressure : f64, f64, f64
}

//===----------------------------------------------------------------------===//
// The life of a cell
//===----------------------------------------------------------------------===//

// Before a thread's first cell.
func.func private @prepare_extras(%w: !cell, %job: !job) {
  %has_tangent = arith.constant #has_tangent
  scf.if %has_tangent {
    func.call @prepare_seeds(%w, %job) : (!cell, !job) -> ()
  }
  return
}

// When a cell has been put into a lane, and when it starts again.
func.func private @begin_extras(%w: !lane, %job: !job) {
  %has_ramps = arith.constant #has_ramps
  %has_integrals = arith.constant #has_integrals
  %has_derivatives = arith.constant #has_derivatives
  %has_tangent = arith.constant #has_tangent
  %has_adjoint = arith.constant #has_adjoint
  scf.if %has_ramps {
    func.call @read_changes(%w, %job) : (!lane, !job) -> ()
  }
  scf.if %has_integrals {
    func.call @begin_integrals(%w, %job) : (!lane, !job) -> ()
  }
  scf.if %has_derivatives {
    func.call @set_air_slopes(%w, %job) : (!lane, !job) -> ()
  }
  scf.if %has_tangent {
    func.call @begin_tangent(%w, %job) : (!lane, !job) -> ()
  }
  scf.if %has_adjoint {
    func.call @begin_adjoint(%w, %job) : (!lane, !job) -> ()
  }
  return
}

// When `trial` holds a stage's argument and `solution` its k.
func.func private @note_stage(%w: !cell, %job: !job, %stage: index) {
  %has_stages = arith.constant #has_stages
  scf.if %has_stages {
    func.call @record_stage(%w, %job, %stage) : (!cell, !job, index) -> ()
  }
  return
}

// When the error of a try is known, and has not yet been judged.
func.func private @try_extras(%w: !cell, %job: !job) {
  %has_tangent = arith.constant #has_tangent
  scf.if %has_tangent {
    func.call @try_tangent(%w, %job) : (!cell, !job) -> ()
  }
  return
}

// When it has been accepted or rejected.
func.func private @commit_extras(%w: !cell, %job: !job) {
  %has_integrals = arith.constant #has_integrals
  %has_tangent = arith.constant #has_tangent
  %has_adjoint = arith.constant #has_adjoint
  scf.if %has_integrals {
    func.call @commit_integrals(%w, %job) : (!cell, !job) -> ()
  }
  scf.if %has_tangent {
    func.call @commit_tangent(%w, %job) : (!cell, !job) -> ()
  }
  scf.if %has_adjoint {
    func.call @reverse_step(%w, %job) : (!cell, !job) -> ()
  }
  return
}

// When the cell has stopped. Returns whether it is solved, which it is not if one of
// its derivatives or integrals is not finite.
func.func private @deliver_extras(%w: !lane, %job: !job, %has_result: i1) -> i1 {
  %has_stages = arith.constant #has_stages
  %is_solved = scf.if %has_stages -> i1 {
    %is_finite = scf.if %has_result -> i1 {
      %verdict = func.call @write_extras(%w, %job, %has_result) : (!lane, !job, i1) -> i1
      scf.if %verdict {} else {
        %not_finite = arith.constant #not_finite
        solver.store %not_finite, %w[@status] : i32 -> !lane
      }
      scf.yield %verdict : i1
    } else {
      scf.yield %has_result : i1
    }
    scf.if %is_finite {} else {
      %never = func.call @write_extras(%w, %job, %is_finite) : (!lane, !job, i1) -> i1
    }
    scf.yield %is_finite : i1
  } else {
    scf.yield %has_result : i1
  }
  return %is_solved : i1
}

// Hands the host those results, or NaN unless %is_solved. Returns whether they are finite.
func.func private @write_extras(%w: !lane, %job: !job, %is_solved: i1) -> i1 {
  %true = arith.constant true
  %has_integrals = arith.constant #has_integrals
  %has_tangent = arith.constant #has_tangent
  %has_adjoint = arith.constant #has_adjoint
  %of_integrals = scf.if %has_integrals -> i1 {
    %is_finite = func.call @write_integrals(%w, %job, %is_solved) : (!lane, !job, i1) -> i1
    scf.yield %is_finite : i1
  } else {
    scf.yield %true : i1
  }
  %of_tangent = scf.if %has_tangent -> i1 {
    %is_finite = func.call @write_tangent(%w, %job, %is_solved) : (!lane, !job, i1) -> i1
    scf.yield %is_finite : i1
  } else {
    scf.yield %true : i1
  }
  %of_adjoint = scf.if %has_adjoint -> i1 {
    %is_finite = func.call @finish_adjoint(%w, %job, %is_solved) : (!lane, !job, i1) -> i1
    scf.yield %is_finite : i1
  } else {
    scf.yield %true : i1
  }
  %of_derivatives = arith.andi %of_tangent, %of_adjoint : i1
  %of_all = arith.andi %of_integrals, %of_derivatives : i1
  return %of_all : i1
}
