// What the tangent and the adjoint share. They differentiate the accepted steps with their
// sizes held, so they are the exact derivatives of a result that took those steps.

func.func private @check_vectors(%job: !job, %count: i64, %seeds: !array, %results: !array) {
  %zero = arith.constant 0 : i64
  // Far from overflow in the size of a workspace.
  %most = arith.constant 0x1000000 : i64
  %bad_argument = arith.constant #bad_argument
  %is_bad = arith.cmpi ugt, %count, %most : i64
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  %has_some = arith.cmpi ne, %count, %zero : i64
  scf.if %has_some {
    %items = func.call @table.trial() : () -> !transfer
    func.call @require_array(%job, %seeds, %items) : (!job, !array, !transfer) -> ()
    func.call @require_array(%job, %results, %items) : (!job, !array, !transfer) -> ()
  }
  return
}

func.func private @check_derivatives(%job: !job) {
  %no = arith.constant 0 : i64
  %yes = arith.constant 1 : i64
  %default_checkpoints = arith.constant #default_checkpoints
  %most_checkpoints = arith.constant 0x1000000 : i64
  %directions = func.call @get.tangent.count(%job) : (!job) -> i64
  %changes = func.call @address.tangent.seeds(%job) : (!job) -> !array
  %tangents = func.call @address.tangent.results(%job) : (!job) -> !array
  func.call @check_vectors(%job, %directions, %changes, %tangents) : (!job, i64, !array, !array) -> ()
  %costs = func.call @get.adjoint.count(%job) : (!job) -> i64
  %weights = func.call @address.adjoint.seeds(%job) : (!job) -> !array
  %gradients = func.call @address.adjoint.results(%job) : (!job) -> !array
  func.call @check_vectors(%job, %costs, %weights, %gradients) : (!job, i64, !array, !array) -> ()

  %of_tangent = func.call @address.tangent.error_control(%job) : (!job) -> !llvm.ptr
  %of_adjoint = func.call @address.adjoint.error_control(%job) : (!job) -> !llvm.ptr
  %checkpoints = func.call @address.adjoint.checkpoints(%job) : (!job) -> !llvm.ptr
  func.call @settle_integer(%job, %of_tangent, %no, %yes) : (!job, !llvm.ptr, i64, i64) -> ()
  func.call @settle_integer(%job, %of_adjoint, %no, %no) : (!job, !llvm.ptr, i64, i64) -> ()
  func.call @settle_integer(%job, %checkpoints, %default_checkpoints, %most_checkpoints)
      : (!job, !llvm.ptr, i64, i64) -> ()
  return
}

// See lib/Kernel/Parameters.cpp.
func.func private @set_air_slopes(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %first = solver.slot @air_slopes
  %count = solver.length @air_slopes
  func.call @clear_lane(%w, %first, %count) : (!lane, index, index) -> ()
  %derives_air = func.call @derives_air(%job) : (!job) -> i1
  scf.if %derives_air {
    scf.for %i = %c0 to %count step %c2 {
      %at_end = arith.cmpi ne, %i, %c0 : index
      %air:3 = func.call @derive_air(%w, %job, %at_end) : (!lane, !job, i1) -> (f64, f64, f64)
      %next = arith.addi %i, %c1 : index
      solver.store %air#1, %w[@air_slopes, %i] : f64 -> !lane
      solver.store %air#2, %w[@air_slopes, %next] : f64 -> !lane
    }
  }
  return
}

// The opposite of @write_slots.
func.func private @read_slots(%w: !lane, %array: !array, %offset: index, %first: index, %count: index)
    attributes {no_inline} {
  %c1 = arith.constant 1 : index
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !lane -> index
  %start = func.call @find_run(%offset, %cell, %cell_stride) : (index, index, index) -> index
  %end = arith.addi %first, %count : index
  scf.for %slot = %first to %end step %c1 iter_args(%from = %start) -> index {
    %value = memref.load %data[%from] : memref<?xf64>
    memref.store %value, %w[%slot] : !lane
    %next = arith.addi %from, %item_stride : index
    scf.yield %next : index
  }
  return
}

// A species that is set to 0 no longer depends on anything. These clear it in a vector of
// derivatives: the first after the last try, and the second at the start of the call.
func.func private @clip_after_try(%w: !cell, %job: !job, %first: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %count = func.call @count_clipped(%job) : (!job) -> index
  scf.for %i = %c0 to %count step %c1 {
    %slot = arith.addi %first, %i : index
    %y = solver.load %w[@trial, %i] : !cell -> f64
    %derivative = memref.load %w[%slot] : !cell
    %is_clipped = arith.cmpf olt, %y, %zero : f64
    %kept = arith.select %is_clipped, %zero, %derivative : f64
    memref.store %kept, %w[%slot] : !cell
  }
  return
}

func.func private @clip_at_start(%w: !lane, %job: !job, %first: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %concentrations = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %count = func.call @count_clipped(%job) : (!job) -> index
  scf.for %i = %c0 to %count step %c1 {
    %y = func.call @load_value(%w, %job, %concentrations, %i, %false)
        : (!lane, !job, !array, index, i1) -> f64
    %is_clipped = arith.cmpf olt, %y, %zero : f64
    scf.if %is_clipped {
      %slot = arith.addi %first, %i : index
      memref.store %zero, %w[%slot] : !lane
    }
  }
  return
}
