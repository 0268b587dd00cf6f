// Keeps the lanes of one CPU thread busy.
//
// Cells differ twentyfold in their steps, so a lane whose cell has finished takes
// the next at once. The parameters are then computed again in all lanes. That
// gives the other cells the same bits, and costs less than moving a new cell's
// parameters over from a vector computed ahead.

// Takes the next vector of cells from the job, which threads share, and returns
// its bounds.
func.func private @claim_cells(%job: !job) -> (index, index) {
  %lanes = chem.lane_count
  %amount = arith.index_cast %lanes : index to i64
  %counter = func.call @address.nextCell(%job) : (!job) -> !llvm.ptr
  %claimed = llvm.atomicrmw add %counter, %amount monotonic : !llvm.ptr, i64
  %first = arith.index_cast %claimed : i64 to index
  %count = func.call @get.cells.count(%job) : (!job) -> index
  %full = arith.addi %first, %lanes : index
  %end = arith.minsi %full, %count : index
  return %first, %end : index, index
}

// Finishes a lane's cell if it has stopped, and gives an idle lane the next of the
// cells from %next up to %end, claiming more when those run out. Returns the cells
// that are left, and whether the lane has a new one.
func.func private @serve_lane(%w: !lane, %job: !job, %next: index, %end: index)
    -> (index, index, i1) attributes {no_inline} {
  %has_adjoint = arith.constant #has_adjoint
  scf.if %has_adjoint {
    func.call @rewind_cell(%w, %job) : (!lane, !job) -> ()
  }
  %is_idle = func.call @release_cell(%w, %job) : (!lane, !job) -> i1
  // Past the job's last cell, %next stays above %end.
  %is_used_up = arith.cmpi eq, %next, %end : index
  %claims = arith.andi %is_idle, %is_used_up : i1
  %cell, %new_end = scf.if %claims -> (index, index) {
    %first, %bound = func.call @claim_cells(%job) : (!job) -> (index, index)
    scf.yield %first, %bound : index, index
  } else {
    scf.yield %next, %end : index, index
  }
  %has_cell = arith.cmpi slt, %cell, %new_end : index
  %takes = arith.andi %is_idle, %has_cell : i1
  scf.if %takes {
    %number = func.call @find_cell(%job, %cell) : (!job, index) -> index
    func.call @begin_cell(%w, %job, %number) : (!lane, !job, index) -> ()
  }
  scf.if %has_adjoint {
    func.call @keep_checkpoint(%w, %job) : (!lane, !job) -> ()
  }
  %increment = arith.index_castui %takes : i1 to index
  %new_next = arith.addi %cell, %increment : index
  return %new_next, %new_end, %takes : index, index, i1
}

func.func private @integrate_cells(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %idle = arith.constant #idle
  %lanes = chem.lane_count
  solver.store %idle, %w[@status] : i32 -> !cell
  solver.store %c0, %w[@cell] : index -> !cell
  solver.store %false, %w[@is_new] : i1 -> !cell
  func.call @prepare_extras(%w, %job) : (!cell, !job) -> ()

  %final:5 = scf.while (%next = %c0, %end = %c0, %lane_steps = %c0)
      : (index, index, index) -> (index, index, index, index, i32) {
    %served:4 = scf.for %lane = %c0 to %lanes step %c1
        iter_args(%from = %next, %to = %end, %arrivals = %c0, %highest = %idle)
        -> (index, index, index, i32) {
      %one = chem.lane %w[%lane] : !cell to !lane
      %new_from, %new_to, %is_new = func.call @serve_lane(%one, %job, %from, %to)
          : (!lane, !job, index, index) -> (index, index, i1)
      %status = solver.load %one[@status] : !lane -> i32
      %increment = arith.index_castui %is_new : i1 to index
      %new = arith.addi %arrivals, %increment : index
      %higher = arith.maxsi %highest, %status : i32
      scf.yield %new_from, %new_to, %new, %higher : index, index, index, i32
    }
    %is_busy = arith.cmpi sgt, %served#3, %idle : i32
    scf.condition(%is_busy) %served#0, %served#1, %lane_steps, %served#2, %served#3
        : index, index, index, index, i32
  } do {
  ^bb0(%next: index, %end: index, %lane_steps: index, %arrivals: index, %highest: i32):
    %any_new = arith.cmpi ne, %arrivals, %c0 : index
    scf.if %any_new {
      func.call @read_new_inputs(%w, %job, %arrivals) : (!cell, !job, index) -> ()
      func.call @kernel.parameters(%w) : (!cell) -> ()
    }
    // A cell that stopped as it began must leave before a step overwrites its values.
    %running = arith.constant #running
    %none_stopped = arith.cmpi eq, %highest, %running : i32
    %counted = scf.if %none_stopped -> index {
      func.call @try_step(%w, %job) : (!cell, !job) -> ()
      %sum = arith.addi %lane_steps, %lanes : index
      scf.yield %sum : index
    } else {
      scf.yield %lane_steps : index
    }
    %has_adjoint = arith.constant #has_adjoint
    scf.if %has_adjoint {
      func.call @write_gradients(%w, %job) : (!cell, !job) -> ()
    }
    scf.yield %next, %end, %counted : index, index, index
  }

  %total = func.call @address.statistics.lane_steps(%job) : (!job) -> !llvm.ptr
  %own = arith.index_cast %final#2 : index to i64
  %before = llvm.atomicrmw add %total, %own monotonic : !llvm.ptr, i64
  return
}

func.func private @evaluate_cells(%w: !cell, %job: !job) {
  %c1 = arith.constant 1 : index
  %c0 = arith.constant 0 : index
  %factorize = arith.constant #factorize
  %lanes = chem.lane_count
  %task = func.call @get.task(%job) : (!job) -> i64
  %has_conditions = func.call @takes_cells(%job) : (!job) -> i1
  %has_pivots = arith.cmpi eq, %task, %factorize : i64
  %bounds:2 = scf.while : () -> (index, index) {
    %first, %end = func.call @claim_cells(%job) : (!job) -> (index, index)
    %has_cells = arith.cmpi slt, %first, %end : index
    scf.condition(%has_cells) %first, %end : index, index
  } do {
  ^bb0(%first: index, %end: index):
    // Spare lanes do the last cell again, and write the same numbers.
    %last = arith.subi %end, %c1 : index
    scf.for %lane = %c0 to %lanes step %c1 {
      %one = chem.lane %w[%lane] : !cell to !lane
      %wanted = arith.addi %first, %lane : index
      %cell = arith.minsi %wanted, %last : index
      solver.store %cell, %one[@cell] : index -> !lane
      scf.if %has_conditions {
        func.call @read_air(%one, %job) : (!lane, !job) -> ()
      }
    }
    scf.if %has_conditions {
      %sources = arith.constant #condition_sources
      scf.for %source = %c0 to %sources step %c1 {
        %array, %transfer = func.call @get_condition_source(%job, %source)
            : (!job, index) -> (!array, !transfer)
        func.call @read_cells(%w, %job, %array, %transfer, %first, %end)
            : (!cell, !job, !array, !transfer, index, index) -> ()
      }
    }
    %results = func.call @evaluate(%w, %job) : (!cell, !job) -> !transfer
    %target = func.call @address.target(%job) : (!job) -> !array
    func.call @write_cells(%w, %target, %results, %first, %end)
        : (!cell, !array, !transfer, index, index) -> ()
    scf.if %has_pivots {
      scf.for %cell = %first to %end step %c1 {
        %lane = arith.subi %cell, %first : index
        %one = chem.lane %w[%lane] : !cell to !lane
        func.call @check_pivots(%one, %job, %cell) : (!lane, !job, index) -> ()
      }
    }
    scf.yield
  }
  return
}

llvm.func @malloc(i64) -> !llvm.ptr
llvm.func @free(!llvm.ptr)

// The target defines these. The first returns the mode it found, masks all
// traps, rounds to nearest and flushes denormal numbers, which are slow, to zero.
llvm.func @chem.enter_floating_point_mode() -> i64
llvm.func @chem.leave_floating_point_mode(i64)

func.func private @align(%memory: !llvm.ptr, %alignment: i64) -> !llvm.ptr {
  %zero = arith.constant 0 : i64
  %address = llvm.ptrtoint %memory : !llvm.ptr to i64
  %negated = arith.subi %zero, %address : i64
  %padding = arith.remui %negated, %alignment : i64
  %aligned = llvm.getelementptr %memory[%padding] : (!llvm.ptr, i64) -> !llvm.ptr, i8
  return %aligned : !llvm.ptr
}

func.func private @count_bytes(%slots: index) -> i64 {
  %bytes_per_real = arith.constant 8 : index
  %lanes = chem.lane_count
  %reals = arith.muli %slots, %lanes : index
  %bytes = arith.muli %reals, %bytes_per_real : index
  %result = arith.index_cast %bytes : index to i64
  return %result : i64
}

func.func private @count_workspace_bytes() -> i64 {
  %slots = func.call @size.workspace() : () -> index
  %bytes = func.call @count_bytes(%slots) : (index) -> i64
  return %bytes : i64
}

// With room to start on a cache line. What the narrow solver or the derivatives need comes last.
func.func private @get_bytes_per_thread(%extra_slots: index) -> i64 {
  %line = arith.constant 64 : i64
  %has_narrow = arith.constant #has_narrow
  %usual = func.call @count_workspace_bytes() : () -> i64
  %extra = func.call @count_bytes(%extra_slots) : (index) -> i64
  %own = arith.addi %usual, %extra : i64
  %padded = arith.addi %own, %line : i64
  %bytes = scf.if %has_narrow -> i64 {
    %narrow = func.call @narrow.count_bytes() : () -> i64
    %both = arith.addi %padded, %narrow : i64
    scf.yield %both : i64
  } else {
    scf.yield %padded : i64
  }
  return %bytes : i64
}

// Solves the cells of a thread's !queue as a job of their own, and empties it.
func.func private @wide.solve_queue(%queue: !llvm.ptr, %job: !job) attributes {no_inline} {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %memory = llvm.load %queue : !llvm.ptr -> !llvm.ptr
  %w = builtin.unrealized_conversion_cast %memory : !llvm.ptr to !cell
  %counter = llvm.getelementptr %queue[0, 1] : (!llvm.ptr) -> !llvm.ptr, !queue
  %cells = llvm.getelementptr %queue[0, 2] : (!llvm.ptr) -> !llvm.ptr, !queue
  %count = llvm.load %counter : !llvm.ptr -> i64
  llvm.store %zero, %counter : i64, !llvm.ptr
  %has_cells = arith.cmpi ne, %count, %zero : i64
  scf.if %has_cells {
    %own = llvm.alloca %one x !job_storage : (i64) -> !job
    %bytes = arith.constant #job_bytes
    "llvm.intr.memcpy"(%own, %job, %bytes) <{isVolatile = false}> : (!job, !job, i64) -> ()
    func.call @set.listedCells(%own, %cells) : (!job, !llvm.ptr) -> ()
    func.call @set.cells.count(%own, %count) : (!job, i64) -> ()
    func.call @set.nextCell(%own, %zero) : (!job, i64) -> ()
    func.call @set.failures(%own, %zero) : (!job, i64) -> ()
    func.call @set.statistics.lane_steps(%own, %zero) : (!job, i64) -> ()
    func.call @integrate_cells(%w, %own) : (!cell, !job) -> ()

    %failures = func.call @get.failures(%own) : (!job) -> i64
    %lane_steps = func.call @get.statistics.lane_steps(%own) : (!job) -> i64
    %all_failures = func.call @address.failures(%job) : (!job) -> !llvm.ptr
    %all_lane_steps = func.call @address.statistics.lane_steps(%job) : (!job) -> !llvm.ptr
    %all_promoted = func.call @address.statistics.promoted_cells(%job) : (!job) -> !llvm.ptr
    %0 = llvm.atomicrmw add %all_failures, %failures monotonic : !llvm.ptr, i64
    %1 = llvm.atomicrmw add %all_lane_steps, %lane_steps monotonic : !llvm.ptr, i64
    %2 = llvm.atomicrmw add %all_promoted, %count monotonic : !llvm.ptr, i64
  }
  return
}

func.func private @integrate_in_any_precision(%memory: !llvm.ptr, %job: !job) {
  %has_narrow = arith.constant #has_narrow
  %starts_narrow = func.call @starts_narrow(%job) : (!job) -> i1
  scf.if %starts_narrow {
    scf.if %has_narrow {
      %zero = arith.constant 0 : i64
      %bytes = func.call @count_workspace_bytes() : () -> i64
      %queue = llvm.getelementptr %memory[%bytes] : (!llvm.ptr, i64) -> !llvm.ptr, i8
      %counter = llvm.getelementptr %queue[0, 1] : (!llvm.ptr) -> !llvm.ptr, !queue
      llvm.store %memory, %queue : !llvm.ptr, !llvm.ptr
      llvm.store %zero, %counter : i64, !llvm.ptr
      func.call @narrow.integrate(%queue, %job) : (!llvm.ptr, !job) -> ()
      func.call @wide.solve_queue(%queue, %job) : (!llvm.ptr, !job) -> ()
    }
  } else {
    %w = builtin.unrealized_conversion_cast %memory : !llvm.ptr to !cell
    func.call @integrate_cells(%w, %job) : (!cell, !job) -> ()
  }
  return
}

// What one thread does. One that gets no memory leaves the cells to the others.
func.func private @work(%job: !job) {
  %one = arith.constant 1 : i64
  %extra_slots = func.call @count_extra_slots(%job) : (!job) -> index
  %bytes = func.call @get_bytes_per_thread(%extra_slots) : (index) -> i64
  %supplied = func.call @get.options.workspace(%job) : (!job) -> !llvm.ptr
  %is_supplied = func.call @is_not_null(%supplied) : (!llvm.ptr) -> i1
  %memory = scf.if %is_supplied -> !llvm.ptr {
    %counter = func.call @address.nextThread(%job) : (!job) -> !llvm.ptr
    %thread = llvm.atomicrmw add %counter, %one monotonic : !llvm.ptr, i64
    %offset = arith.muli %thread, %bytes : i64
    %part = llvm.getelementptr %supplied[%offset] : (!llvm.ptr, i64) -> !llvm.ptr, i8
    scf.yield %part : !llvm.ptr
  } else {
    %allocated = llvm.call @malloc(%bytes) : (i64) -> !llvm.ptr
    scf.yield %allocated : !llvm.ptr
  }
  %has_memory = func.call @is_not_null(%memory) : (!llvm.ptr) -> i1
  scf.if %has_memory {
    %line = arith.constant 64 : i64
    %aligned = func.call @align(%memory, %line) : (!llvm.ptr, i64) -> !llvm.ptr
    %w = builtin.unrealized_conversion_cast %aligned : !llvm.ptr to !cell

    %mode = llvm.call @chem.enter_floating_point_mode() : () -> i64
    func.call @load_constants(%w, %job) : (!cell, !job) -> ()
    %integrate = arith.constant #integrate
    %task = func.call @get.task(%job) : (!job) -> i64
    %integrates = arith.cmpi eq, %task, %integrate : i64
    scf.if %integrates {
      func.call @integrate_in_any_precision(%aligned, %job) : (!llvm.ptr, !job) -> ()
    } else {
      func.call @evaluate_cells(%w, %job) : (!cell, !job) -> ()
    }
    llvm.call @chem.leave_floating_point_mode(%mode) : (i64) -> ()
    scf.if %is_supplied {} else {
      llvm.call @free(%memory) : (!llvm.ptr) -> ()
    }
  }
  return
}

// Does a job whose arguments have been checked, and returns a chem_status.
func.func private @run(%job: !job) -> i32 {
  %zero = arith.constant 0 : i64
  %count = func.call @get.cells.count(%job) : (!job) -> i64
  %lane_count = chem.lane_count
  %lanes = arith.index_cast %lane_count : index to i64
  %vectors = arith.ceildivui %count, %lanes : i64

  %supplied = func.call @get.options.workspace(%job) : (!job) -> !llvm.ptr
  %is_supplied = func.call @is_not_null(%supplied) : (!llvm.ptr) -> i1
  %room = func.call @get.options.workspace_bytes(%job) : (!job) -> i64
  %extra_slots = func.call @count_extra_slots(%job) : (!job) -> index
  %bytes = func.call @get_bytes_per_thread(%extra_slots) : (index) -> i64
  %fitting = arith.divsi %room, %bytes : i64
  %with_room = arith.select %is_supplied, %fitting, %vectors : i64
  %max_threads = arith.minsi %vectors, %with_room : i64
  %has_threads = arith.cmpi sgt, %max_threads, %zero : i64
  %device_arrays = func.call @get.options.device_arrays(%job) : (!job) -> i64
  %is_in_reach = arith.cmpi eq, %device_arrays, %zero : i64
  %can_start = arith.andi %has_threads, %is_in_reach : i1
  scf.if %can_start {
    %one = arith.constant 1 : i64
    %is_alone = arith.cmpi eq, %count, %one : i64
    scf.if %is_alone {
      // --chem-vectorize=one-lane gives this call scalar code of its own.
      func.call @work(%job) {chem.one_cell} : (!job) -> ()
    } else {
      func.call @run_threads(%job, %max_threads) : (!job, i64) -> ()
    }
  }

  %ok = arith.constant #ok
  %cells_failed = arith.constant #cells_failed
  %no_memory = arith.constant #no_memory
  %claimed = func.call @get.nextCell(%job) : (!job) -> i64
  %failures = func.call @get.failures(%job) : (!job) -> i64
  %never_started = arith.cmpi slt, %claimed, %count : i64
  %has_failures = arith.cmpi ne, %failures, %zero : i64
  %outcome = arith.select %has_failures, %cells_failed, %ok : i32
  %if_in_reach = arith.select %never_started, %no_memory, %outcome : i32
  %bad_option = arith.constant #bad_option
  %status = arith.select %is_in_reach, %if_in_reach, %bad_option : i32
  return %status : i32
}
