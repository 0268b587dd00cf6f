// Keeps the stages of a try for the integrals and the derivatives, and works on runs
// of slots. lib/Kernel/Stage.h tells what @stage.argument, @stage.start and @stage.k are.

solver.storage @arguments like @stage.k copies #most_stages : f64
solver.storage @ks like @stage.k copies #most_stages : f64
solver.storage @last_try : f64  // Its length.
solver.storage @is_chosen : i1  // For @commit_slots.

// The first slot of run %index, where each has %count and the first starts at %first.
func.func private @find_run(%first: index, %index: index, %count: index) -> index {
  %before = arith.muli %index, %count : index
  %slot = arith.addi %first, %before : index
  return %slot : index
}

func.func private @copy_slots(%w: !cell, %to: index, %from: index, %count: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %i = %c0 to %count step %c1 {
    %source = arith.addi %from, %i : index
    %target = arith.addi %to, %i : index
    %value = memref.load %w[%source] : !cell
    memref.store %value, %w[%target] : !cell
  }
  return
}

func.func private @clear_slots(%w: !cell, %first: index, %count: index) attributes {no_inline} {
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %end = arith.addi %first, %count : index
  scf.for %slot = %first to %end step %c1 {
    memref.store %zero, %w[%slot] : !cell
  }
  return
}

// Copies slots, or with %adds adds them, where @is_chosen. Other lanes may hold NaN.
func.func private @commit_slots(%w: !cell, %to: index, %from: index, %count: index, %adds: i1)
    attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %is_chosen = solver.load %w[@is_chosen] : !cell -> i1
  scf.for %i = %c0 to %count step %c1 {
    %source = arith.addi %from, %i : index
    %target = arith.addi %to, %i : index
    %value = memref.load %w[%source] : !cell
    %old = memref.load %w[%target] : !cell
    %new = scf.if %adds -> f64 {
      %sum = arith.addf %old, %value : f64
      scf.yield %sum : f64
    } else {
      scf.yield %value : f64
    }
    %kept = arith.select %is_chosen, %new, %old : f64
    memref.store %kept, %w[%target] : !cell
  }
  return
}

func.func private @clear_lane(%w: !lane, %first: index, %count: index) {
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %end = arith.addi %first, %count : index
  scf.for %slot = %first to %end step %c1 {
    memref.store %zero, %w[%slot] : !lane
  }
  return
}

// Writes slots to the lane's cell of an array of doubles that starts %offset later, or NaN
// unless %is_solved. Returns whether they are finite.
func.func private @write_slots(%w: !lane, %array: !array, %offset: index, %first: index, %count: index,
                               %is_solved: i1) -> i1 attributes {no_inline} {
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %nan = arith.constant 0x7FF8000000000000 : f64
  %no_bits = arith.constant 0 : i64
  %exponent_unit = arith.constant 0x10000000000000 : i64
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !lane -> index
  %start = func.call @find_run(%offset, %cell, %cell_stride) : (index, index, index) -> index
  %end = arith.addi %first, %count : index
  // An exponent of all ones carries into the sign, and so changes it.
  %last:2 = scf.for %slot = %first to %end step %c1
      iter_args(%to = %start, %earlier = %no_bits) -> (index, i64) {
    %own = memref.load %w[%slot] : !lane
    // Whether a 0 is negative may depend on which kernels the other lanes needed.
    %unsigned = arith.addf %own, %zero : f64
    %value = arith.select %is_solved, %unsigned, %nan : f64
    memref.store %value, %data[%to] : memref<?xf64>
    %bits = arith.bitcast %value : f64 to i64
    %carried = arith.addi %bits, %exponent_unit : i64
    %changed = arith.xori %bits, %carried : i64
    %any = arith.ori %earlier, %changed : i64
    %next = arith.addi %to, %item_stride : index
    scf.yield %next, %any : index, i64
  }
  %is_finite = arith.cmpi sge, %last#1, %no_bits : i64
  return %is_finite : i1
}

func.func private @wants_stages(%job: !job) -> i1 {
  %zero = arith.constant 0 : i64
  %directions = func.call @get.tangent.count(%job) : (!job) -> i64
  %costs = func.call @get.adjoint.count(%job) : (!job) -> i64
  %both = arith.ori %directions, %costs : i64
  %wants_derivatives = arith.cmpi ne, %both, %zero : i64
  %wants_integrals = func.call @wants_integrals(%job) : (!job) -> i1
  %result = arith.ori %wants_derivatives, %wants_integrals : i1
  return %result : i1
}

func.func private @record_stage(%w: !cell, %job: !job, %stage: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %has_ramps = arith.constant #has_ramps
  %is_wanted = func.call @wants_stages(%job) : (!job) -> i1
  scf.if %is_wanted {
    %h = solver.load %w[@step] : !cell -> f64
    solver.store %h, %w[@last_try] : f64 -> !cell
    %count = solver.length @trial
    scf.for %i = %c0 to %count step %c1 {
      %y = solver.load %w[@trial, %i] : !cell -> f64
      %k = solver.load %w[@solution, %i] : !cell -> f64
      solver.store %y, %w[@arguments, %stage, %i] : f64 -> !cell
      solver.store %k, %w[@ks, %stage, %i] : f64 -> !cell
    }
    scf.if %has_ramps {
      %ticks = func.call @tableau.ticks() : () -> memref<?xf64>
      %share = func.call @get_of_stage(%job, %ticks, %stage) : (!job, memref<?xf64>, index) -> f64
      %clock = solver.load %w[@clock, %c0] : !cell -> f64
      %tick = solver.load %w[@tick, %c0] : !cell -> f64
      %k = arith.mulf %share, %tick : f64
      solver.store %clock, %w[@arguments, %stage, %count] : f64 -> !cell
      solver.store %k, %w[@ks, %stage, %count] : f64 -> !cell
    }
    // The first stage's argument is the start of the step.
    %is_first = arith.cmpi eq, %stage, %c0 : index
    scf.if %is_first {
      %start = solver.slot @stage.start
      %arguments = solver.slot @arguments
      %length = solver.length @stage.k
      func.call @copy_slots(%w, %start, %arguments, %length) : (!cell, index, index, index) -> ()
    }
  }
  return
}

// Puts a stage of the last try where its kernels read it.
func.func private @load_stage(%w: !cell, %stage: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = solver.length @stage.k
  scf.for %i = %c0 to %count step %c1 {
    %y = solver.load %w[@arguments, %stage, %i] : !cell -> f64
    %k = solver.load %w[@ks, %stage, %i] : !cell -> f64
    solver.store %y, %w[@stage.argument, %i] : f64 -> !cell
    solver.store %k, %w[@stage.k, %i] : f64 -> !cell
  }
  return
}
