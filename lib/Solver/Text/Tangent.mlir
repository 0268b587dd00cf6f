// Carries directions along with the state. Each stage of a direction takes one more solve
// with the step's own factors:
//
//   dY_i = dy + sum a_ij dk_j,   (I / (gamma h) - J) dk_i = S d(flux_i) + sum c_ij dk_j / h.

solver.storage @estimate like @trial : f64  // The try's own error, which `solution` held.

// From @tangent.direction to what the next needs of it.
func.func private @kernel.tangent.parameters(!cell)
// From a stage, @tangent.argument and @tangent.start to `tendencies`.
func.func private @kernel.tangent.stage(!cell)

#seeds_per_chunk = 32 : index

func.func private @count_flags() -> index {
  %per_chunk = arith.constant #seeds_per_chunk
  %parameters = solver.length @tangent.direction
  %blocks = solver.length @tangent.is_moved
  %chunks = arith.ceildivui %parameters, %per_chunk : index
  %count = arith.addi %blocks, %chunks : index
  return %count : index
}

// After the usual workspace each direction has its seeds, its flags, its dy, and its dy after
// the last try. The flags are @tangent.is_moved, and then one for each chunk of seeds that are
// not all 0. Each dy is followed by its size; see @measure_tangent.
func.func private @count_tangent_slots(%directions: index) -> index {
  %c2 = arith.constant 2 : index
  %parameters = solver.length @tangent.direction
  %flag_count = func.call @count_flags() : () -> index
  %species = solver.length @trial
  %given = arith.addi %parameters, %flag_count : index
  %carried = func.call @find_run(%c2, %c2, %species) : (index, index, index) -> index
  %each = arith.addi %given, %carried : index
  %slots = arith.muli %directions, %each : index
  return %slots : index
}

// The slots of those four.
func.func private @find_direction(%direction: index) -> (index, index, index, index) {
  %c1 = arith.constant 1 : index
  %parameters = solver.length @tangent.direction
  %flag_count = func.call @count_flags() : () -> index
  %species = solver.length @trial
  %usual = func.call @size.workspace() : () -> index
  %before = func.call @count_tangent_slots(%direction) : (index) -> index
  %seeds = arith.addi %usual, %before : index
  %flags = arith.addi %seeds, %parameters : index
  %old = arith.addi %flags, %flag_count : index
  %size = arith.addi %old, %species : index
  %new = arith.addi %size, %c1 : index
  return %seeds, %flags, %old, %new : index, index, index, index
}

func.func private @shares_seeds(%job: !job) -> i1 {
  %c0 = arith.constant 0 : index
  %array = func.call @address.tangent.seeds(%job) : (!job) -> !array
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %result = arith.cmpi eq, %cell_stride, %c0 : index
  return %result : i1
}

func.func private @is_set_anywhere(%w: !cell, %slot: index) -> i1 {
  %zero = arith.constant 0.0 : f64
  %value = memref.load %w[%slot] : !cell
  %is_set = arith.cmpf une, %value, %zero : f64
  %result = chem.any_lane %is_set
  return %result : i1
}

// A flag holds for all lanes.
func.func private @set_flags(%w: !cell, %seeds: index, %flags: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %blocks = solver.length @tangent.is_moved
  %first = solver.slot @tangent.is_moved
  %movers = func.call @table.tangent.movers() : () -> !transfer
  %count = func.call @count_pairs(%movers) : (!transfer) -> index
  %flag_count = func.call @count_flags() : () -> index
  func.call @clear_slots(%w, %flags, %flag_count) : (!cell, index, index) -> ()
  %one = arith.constant 1.0 : f64
  %per_chunk = arith.constant #seeds_per_chunk
  %parameters = solver.length @tangent.direction
  %of_chunks = arith.addi %flags, %blocks : index
  scf.for %parameter = %c0 to %parameters step %c1 {
    %from = arith.addi %seeds, %parameter : index
    %counts = func.call @is_set_anywhere(%w, %from) : (!cell, index) -> i1
    scf.if %counts {
      %chunk = arith.divui %parameter, %per_chunk : index
      %to = arith.addi %of_chunks, %chunk : index
      memref.store %one, %w[%to] : !cell
    }
  }
  scf.for %pair = %c0 to %count step %c1 {
    %parameter, %flag = func.call @get_pair(%movers, %pair) : (!transfer, index) -> (index, index)
    %from = arith.addi %seeds, %parameter : index
    %moves = func.call @is_set_anywhere(%w, %from) : (!cell, index) -> i1
    scf.if %moves {
      %block = arith.subi %flag, %first : index
      %to = arith.addi %flags, %block : index
      memref.store %one, %w[%to] : !cell
    }
  }
  return
}

// Before a thread's first cell. Lanes that never get one must not move any block.
func.func private @prepare_seeds(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %parameters = solver.length @tangent.direction
  %array = func.call @address.tangent.seeds(%job) : (!job) -> !array
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %stride = func.call @get.tangent.seed_stride(%job) : (!job) -> index
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  scf.for %direction = %c0 to %directions step %c1 {
    %seeds, %flags, %old, %new = func.call @find_direction(%direction) : (index) -> (index, index, index, index)
    %given = solver.slot @tangent.direction
    func.call @clear_slots(%w, %given, %parameters) : (!cell, index, index) -> ()
    %are_shared = func.call @shares_seeds(%job) : (!job) -> i1
    scf.if %are_shared {
      %offset = arith.muli %direction, %stride : index
      scf.for %i = %c0 to %parameters step %c1 {
        %from = func.call @find_run(%offset, %i, %item_stride) : (index, index, index) -> index
        %slot = arith.addi %seeds, %i : index
        %seed = memref.load %data[%from] : memref<?xf64>
        memref.store %seed, %w[%slot] : !cell
      }
      func.call @set_flags(%w, %seeds, %flags) : (!cell, index, index) -> ()
    } else {
      func.call @clear_slots(%w, %seeds, %parameters) : (!cell, index, index) -> ()
    }
  }
  return
}

// Copies a direction's seeds into @tangent.direction, which is 0 between uses, or else
// clears them there.
func.func private @place_seeds(%w: !cell, %seeds: index, %flags: index, %copies: i1) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %per_chunk = arith.constant #seeds_per_chunk
  %parameters = solver.length @tangent.direction
  %blocks = solver.length @tangent.is_moved
  %given = solver.slot @tangent.direction
  %of_chunks = arith.addi %flags, %blocks : index
  scf.for %first = %c0 to %parameters step %per_chunk iter_args(%flag = %of_chunks) -> index {
    %counts = func.call @is_set_anywhere(%w, %flag) : (!cell, index) -> i1
    scf.if %counts {
      %left = arith.subi %parameters, %first : index
      %count = arith.minui %left, %per_chunk : index
      %from = arith.addi %seeds, %first : index
      %to = arith.addi %given, %first : index
      scf.if %copies {
        func.call @copy_slots(%w, %to, %from, %count) : (!cell, index, index, index) -> ()
      } else {
        func.call @clear_slots(%w, %to, %count) : (!cell, index, index) -> ()
      }
    }
    %next = arith.addi %flag, %c1 : index
    scf.yield %next : index
  }
  return
}

// Computes the changes of the coefficients along a direction.
func.func private @load_direction(%w: !cell, %job: !job, %seeds: index, %flags: index) {
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %true = arith.constant true
  %false = arith.constant false
  %blocks = solver.length @tangent.is_moved
  %is_moved = solver.slot @tangent.is_moved
  %time = solver.load %w[@time] : !cell -> f64
  %is_first = arith.cmpf oeq, %time, %zero : f64
  %has_first = chem.any_lane %is_first
  %are_shared = func.call @shares_seeds(%job) : (!job) -> i1
  %has_new_seeds = arith.cmpi ugt, %has_first, %are_shared : i1
  scf.if %has_new_seeds {
    func.call @set_flags(%w, %seeds, %flags) : (!cell, index, index) -> ()
  }
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  %are_several = arith.cmpi ugt, %directions, %c1 : index
  %is_outdated = arith.ori %are_several, %has_first : i1
  scf.if %is_outdated {
    func.call @place_seeds(%w, %seeds, %flags, %true) : (!cell, index, index, i1) -> ()
    func.call @copy_slots(%w, %is_moved, %flags, %blocks) : (!cell, index, index, index) -> ()
    func.call @kernel.tangent.parameters(%w) : (!cell) -> ()
    func.call @place_seeds(%w, %seeds, %flags, %false) : (!cell, index, index, i1) -> ()
  }
  return
}

func.func private @begin_tangent(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %parameters = solver.length @tangent.direction
  %species = solver.length @trial
  %array = func.call @address.tangent.seeds(%job) : (!job) -> !array
  %stride = func.call @get.tangent.seed_stride(%job) : (!job) -> index
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  scf.for %direction = %c0 to %directions step %c1 {
    %seeds, %flags, %old, %new = func.call @find_direction(%direction) : (index) -> (index, index, index, index)
    %offset = arith.muli %direction, %stride : index
    %size = arith.addi %old, %species : index
    %are_shared = func.call @shares_seeds(%job) : (!job) -> i1
    scf.if %are_shared {} else {
      func.call @read_slots(%w, %array, %offset, %seeds, %parameters) : (!lane, !array, index, index, index) -> ()
    }
    func.call @read_slots(%w, %array, %offset, %old, %species) : (!lane, !array, index, index, index) -> ()
    func.call @clip_at_start(%w, %job, %old) : (!lane, !job, index) -> ()
    func.call @clear_lane(%w, %size, %c1) : (!lane, index, index) -> ()
  }
  return
}

// Raises the error of an accurate try to that of a direction. A direction has no unit of
// its own, so atol is scaled by its size: the largest relative change that it has made.
func.func private @measure_tangent(%w: !cell, %job: !job, %old: index, %new: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %least_rtol = arith.constant 1.0e-13 : f64
  %tiny = arith.constant 1.0e-300 : f64
  %species = solver.length @trial
  %count = func.call @size.controlled() : () -> index
  %old_slot = arith.addi %old, %species : index
  %new_slot = arith.addi %new, %species : index
  %old_size = memref.load %w[%old_slot] : !cell
  %size = scf.for %i = %c0 to %count step %c1 iter_args(%earlier = %old_size) -> f64 {
    %atol, %given_rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %rtol = arith.maximumf %given_rtol, %least_rtol : f64
    %y = solver.load %w[@state, %i] : !cell -> f64
    %before = solver.load %w[@tangent.start, %i] : !cell -> f64
    %after = solver.load %w[@tangent.argument, %i] : !cell -> f64
    %amount = math.absf %y : f64
    %before_size = math.absf %before : f64
    %after_size = math.absf %after : f64
    %change = arith.maximumf %before_size, %after_size : f64
    solver.store %change, %w[@tendencies, %i] : f64 -> !cell
    %floor = arith.divf %atol, %rtol : f64
    %counted = arith.addf %amount, %floor : f64
    %relative = arith.divf %change, %counted : f64
    %greater = arith.maximumf %earlier, %relative : f64
    scf.yield %greater : f64
  }
  memref.store %size, %w[%new_slot] : !cell

  %squares = scf.for %i = %c0 to %count step %c1 iter_args(%sum = %zero) -> f64 {
    %atol, %given_rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %rtol = arith.maximumf %given_rtol, %least_rtol : f64
    %change = solver.load %w[@tendencies, %i] : !cell -> f64
    %e = solver.load %w[@solution, %i] : !cell -> f64
    %absolute = math.fma %atol, %size, %tiny : f64
    %tolerance = math.fma %rtol, %change, %absolute : f64
    %scaled = arith.divf %e, %tolerance : f64
    %new_sum = math.fma %scaled, %scaled, %sum : f64
    scf.yield %new_sum : f64
  }
  %at_least_one = arith.maxui %count, %c1 : index
  %number = arith.index_cast %at_least_one : index to i64
  %divisor = arith.sitofp %number : i64 to f64
  %mean = arith.divf %squares, %divisor : f64
  %own = math.sqrt %mean : f64
  %error = solver.load %w[@error] : !cell -> f64
  %is_accurate = arith.cmpf ole, %error, %one : f64
  %raised = arith.maximumf %error, %own : f64
  %new_error = arith.select %is_accurate, %raised, %error : f64
  solver.store %new_error, %w[@error] : f64 -> !cell
  return
}

// The step's own stages are not needed any more, so the direction's take their place.
func.func private @try_direction(%w: !cell, %job: !job, %direction: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %no = arith.constant 0 : i64
  %zero = arith.constant 0.0 : f64
  %species = solver.length @trial
  %start = solver.slot @tangent.start
  %argument = solver.slot @tangent.argument
  %seeds, %flags, %old, %new = func.call @find_direction(%direction) : (index) -> (index, index, index, index)
  func.call @load_direction(%w, %job, %seeds, %flags) : (!cell, !job, index, index) -> ()
  scf.for %i = %c0 to %species step %c1 {
    %slot = arith.addi %old, %i : index
    %dy = memref.load %w[%slot] : !cell
    solver.store %dy, %w[@tangent.start, %i] : f64 -> !cell
    solver.store %dy, %w[@tangent.argument, %i] : f64 -> !cell
    solver.store %zero, %w[@solution, %i] : f64 -> !cell
  }

  %state = solver.slot @state
  %trial = solver.slot @trial
  %to_start = arith.subi %start, %state : index
  %to_argument = arith.subi %argument, %trial : index
  %method = func.call @get.options.method(%job) : (!job) -> index
  %stages = func.call @count_stages(%job) : (!job) -> index
  %last = arith.subi %stages, %c1 : index
  scf.for %stage = %c0 to %stages step %c1 {
    %is_last = arith.cmpi eq, %stage, %last : index
    func.call @load_stage(%w, %stage) : (!cell, index) -> ()
    func.call @kernel.tangent.stage(%w) : (!cell) -> ()
    func.call @kernel.forward(%w) : (!cell) -> ()
    func.call @kernel.backward(%w) : (!cell) -> ()
    %has_moved = func.call @combine_stages(%w, %method, %stage, %is_last, %to_start, %to_argument)
        : (!cell, index, index, i1, index, index) -> i1
  }

  %control = func.call @get.tangent.error_control(%job) : (!job) -> i64
  %is_controlled = arith.cmpi ne, %control, %no : i64
  scf.if %is_controlled {
    func.call @measure_tangent(%w, %job, %old, %new) : (!cell, !job, index, index) -> ()
  }
  func.call @clip_after_try(%w, %job, %argument) : (!cell, !job, index) -> ()
  func.call @copy_slots(%w, %new, %argument, %species) : (!cell, index, index, index) -> ()
  return
}

func.func private @try_tangent(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %one = arith.constant 1.0 : f64
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  %is_wanted = arith.cmpi ne, %directions, %c0 : index
  %error = solver.load %w[@error] : !cell -> f64
  %is_accurate = arith.cmpf ole, %error, %one : f64
  %has_accurate = chem.any_lane %is_accurate
  %is_due = arith.andi %is_wanted, %has_accurate : i1
  scf.if %is_due {
    %species = solver.length @trial
    %solution = solver.slot @solution
    %estimate = solver.slot @estimate
    func.call @copy_slots(%w, %estimate, %solution, %species) : (!cell, index, index, index) -> ()
    scf.for %direction = %c0 to %directions step %c1 {
      func.call @try_direction(%w, %job, %direction) : (!cell, !job, index) -> ()
    }
    func.call @copy_slots(%w, %solution, %estimate, %species) : (!cell, index, index, index) -> ()
  }
  return
}

func.func private @commit_tangent(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %is_accepted = solver.load %w[@commit] : !cell -> i1
  solver.store %is_accepted, %w[@is_chosen] : i1 -> !cell
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  scf.for %direction = %c0 to %directions step %c1 {
    %seeds, %flags, %old, %new = func.call @find_direction(%direction) : (index) -> (index, index, index, index)
    %count = arith.subi %new, %old : index
    func.call @commit_slots(%w, %old, %new, %count, %false) : (!cell, index, index, index, i1) -> ()
  }
  return
}

func.func private @write_tangent(%w: !lane, %job: !job, %is_solved: i1) -> i1 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %species = solver.length @trial
  %array = func.call @address.tangent.results(%job) : (!job) -> !array
  %stride = func.call @get.tangent.result_stride(%job) : (!job) -> index
  %directions = func.call @get.tangent.count(%job) : (!job) -> index
  %result = scf.for %direction = %c0 to %directions step %c1 iter_args(%earlier = %true) -> i1 {
    %seeds, %flags, %old, %new = func.call @find_direction(%direction) : (index) -> (index, index, index, index)
    %offset = arith.muli %direction, %stride : index
    %is_finite = func.call @write_slots(%w, %array, %offset, %old, %species, %is_solved)
        : (!lane, !array, index, index, index, i1) -> i1
    %all = arith.andi %earlier, %is_finite : i1
    scf.yield %all : i1
  }
  return %result : i1
}
