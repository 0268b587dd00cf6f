// Keeps the lanes of one CPU thread busy.
//
// Cells differ twentyfold in their steps, so a lane whose cell has finished takes
// the next at once. Parameters would then be computed for a lane or two at a
// time. Instead, a whole vector of cells is staged ahead, and each cell's
// parameters move from its staged lane to the lane that solves it.

// Takes the next vector of cells from the job, which threads share, and returns
// its bounds. Spare lanes stage the last cell again.
func.func private @claim_cells(%w: !cell, %job: !job) -> (index, index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %cell_slot = arith.constant #staged_cell
  %lanes = chem.lane_count
  %amount = arith.index_cast %lanes : index to i64
  %counter = func.call @address.nextCell(%job) : (!job) -> !llvm.ptr
  %claimed = llvm.atomicrmw add %counter, %amount monotonic : !llvm.ptr, i64
  %first = arith.index_cast %claimed : i64 to index
  %count = func.call @get.cells.count(%job) : (!job) -> index
  %full = arith.addi %first, %lanes : index
  %end = arith.minsi %full, %count : index
  %last = arith.subi %end, %c1 : index
  scf.for %lane = %c0 to %lanes step %c1 {
    %one = chem.lane %w[%lane] : !cell to !lane
    %wanted = arith.addi %first, %lane : index
    %cell = arith.minsi %wanted, %last : index
    %real_cell = func.call @to_real(%cell) : (index) -> f64
    memref.store %real_cell, %one[%cell_slot] : !lane
  }
  return %first, %end : index, index
}

// Gives each lane that names a source lane the parameters staged there.
func.func private @move_parameters(%w: !cell) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %none = arith.constant -1.0 : f64
  %source_slot = arith.constant #source_lane
  %count = func.call @size.parameters() : () -> index
  %staged = func.call @slot.staged() : () -> index
  %parameters = func.call @slot.parameters() : () -> index
  %named = memref.load %w[%source_slot] : !cell
  %takes = arith.cmpf oge, %named, %zero : f64
  %valid = arith.select %takes, %named, %zero : f64
  %source = arith.fptosi %valid : f64 to i64
  scf.for %i = %c0 to %count step %c1 {
    %from = arith.addi %staged, %i : index
    %to = arith.addi %parameters, %i : index
    %values = memref.load %w[%from] : !cell
    %new = chem.from_lane %values, %source
    %old = memref.load %w[%to] : !cell
    %value = arith.select %takes, %new, %old : f64
    memref.store %value, %w[%to] : !cell
  }
  memref.store %none, %w[%source_slot] : !cell
  return
}

// Finishes the cells that have stopped, and counts the lanes that are now idle.
func.func private @empty_lanes(%w: !cell, %job: !job) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %idle = arith.constant #idle
  %running = arith.constant #running
  %status_slot = arith.constant #status
  %lanes = chem.lane_count
  %idle_count = scf.for %lane = %c0 to %lanes step %c1 iter_args(%count = %c0) -> index {
    %one = chem.lane %w[%lane] : !cell to !lane
    %status = memref.load %one[%status_slot] : !lane
    %has_stopped = arith.cmpf ogt, %status, %running : f64
    scf.if %has_stopped {
      func.call @finish_cell(%one, %job) : (!lane, !job) -> ()
      memref.store %idle, %one[%status_slot] : !lane
    }
    %is_idle = arith.cmpf one, %status, %running : f64
    %increment = arith.index_castui %is_idle : i1 to index
    %next = arith.addi %count, %increment : index
    scf.yield %next : index
  }
  return %idle_count : index
}

// Puts the staged cells from %next up to %end into idle lanes, as far as they
// go. Returns the first cell that is left.
func.func private @fill_lanes(%w: !cell, %job: !job, %next: index, %end: index) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %idle = arith.constant #idle
  %status_slot = arith.constant #status
  %source_slot = arith.constant #source_lane
  %lanes = chem.lane_count
  %left = scf.for %lane = %c0 to %lanes step %c1 iter_args(%cell = %next) -> index {
    %one = chem.lane %w[%lane] : !cell to !lane
    %status = memref.load %one[%status_slot] : !lane
    %is_idle = arith.cmpf oeq, %status, %idle : f64
    %has_cell = arith.cmpi slt, %cell, %end : index
    %takes = arith.andi %is_idle, %has_cell : i1
    scf.if %takes {
      func.call @begin_cell(%one, %job, %cell) : (!lane, !job, index) -> ()
      %staged_lane = arith.remui %cell, %lanes : index
      %source = func.call @to_real(%staged_lane) : (index) -> f64
      memref.store %source, %one[%source_slot] : !lane
    }
    %increment = arith.index_castui %takes : i1 to index
    %following = arith.addi %cell, %increment : index
    scf.yield %following : index
  }
  func.call @move_parameters(%w) : (!cell) -> ()
  return %left : index
}

func.func private @integrate_cells(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %true = arith.constant true
  %idle = arith.constant #idle
  %none = arith.constant -1.0 : f64
  %status_slot = arith.constant #status
  %source_slot = arith.constant #source_lane
  %lanes = chem.lane_count
  memref.store %idle, %w[%status_slot] : !cell
  memref.store %none, %w[%source_slot] : !cell

  // Cells %next up to %end are staged; %more says that the job may have others.
  // Each turn does the first that applies: stage cells, fill lanes, try a step.
  %final:5 = scf.while (%next = %c0, %end = %c0, %more = %true, %lane_steps = %c0)
      : (index, index, i1, index) -> (index, index, i1, index, index) {
    %idle_count = func.call @empty_lanes(%w, %job) : (!cell, !job) -> index
    %is_busy = arith.cmpi ult, %idle_count, %lanes : index
    %goes_on = arith.ori %is_busy, %more : i1
    scf.condition(%goes_on) %next, %end, %more, %lane_steps, %idle_count
        : index, index, i1, index, index
  } do {
  ^bb0(%next: index, %end: index, %more: i1, %lane_steps: index, %idle_count: index):
    %has_room = arith.cmpi ne, %idle_count, %c0 : index
    %refills = arith.andi %has_room, %more : i1
    %new:4 = scf.if %refills -> (index, index, i1, index) {
      %has_staged = arith.cmpi slt, %next, %end : index
      %queue:3 = scf.if %has_staged -> (index, index, i1) {
        %left = func.call @fill_lanes(%w, %job, %next, %end) : (!cell, !job, index, index) -> index
        scf.yield %left, %end, %true : index, index, i1
      } else {
        %first, %new_end = func.call @claim_cells(%w, %job) : (!cell, !job) -> (index, index)
        %has_cells = arith.cmpi slt, %first, %new_end : index
        scf.if %has_cells {
          func.call @stage_parameters(%w, %job) : (!cell, !job) -> ()
        }
        scf.yield %first, %new_end, %has_cells : index, index, i1
      }
      scf.yield %queue#0, %queue#1, %queue#2, %lane_steps : index, index, i1, index
    } else {
      func.call @try_step(%w, %job) : (!cell, !job) -> ()
      %counted = arith.addi %lane_steps, %lanes : index
      scf.yield %next, %end, %more, %counted : index, index, i1, index
    }
    scf.yield %new#0, %new#1, %new#2, %new#3 : index, index, i1, index
  }

  %total = func.call @address.statistics.lane_steps(%job) : (!job) -> !llvm.ptr
  %own = arith.index_cast %final#3 : index to i64
  %before = llvm.atomicrmw add %total, %own monotonic : !llvm.ptr, i64
  return
}

func.func private @evaluate_cells(%w: !cell, %job: !job) {
  %c1 = arith.constant 1 : index
  %factorize = arith.constant #factorize
  %task = func.call @get.task(%job) : (!job) -> i64
  %has_pivots = arith.cmpi eq, %task, %factorize : i64
  %bounds:2 = scf.while : () -> (index, index) {
    %first, %end = func.call @claim_cells(%w, %job) : (!cell, !job) -> (index, index)
    %has_cells = arith.cmpi slt, %first, %end : index
    scf.condition(%has_cells) %first, %end : index, index
  } do {
  ^bb0(%first: index, %end: index):
    func.call @evaluate(%w, %job) : (!cell, !job) -> ()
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

// With room to start on a cache line.
func.func private @get_bytes_per_thread() -> i64 {
  %bytes_per_real = arith.constant 8 : index
  %line = arith.constant 64 : index
  %lanes = chem.lane_count
  %slots = func.call @size.workspace() : () -> index
  %reals = arith.muli %slots, %lanes : index
  %bytes = arith.muli %reals, %bytes_per_real : index
  %padded = arith.addi %bytes, %line : index
  %result = arith.index_cast %padded : index to i64
  return %result : i64
}

// What one thread does. One that gets no memory leaves the cells to the others.
func.func private @work(%job: !job) {
  %one = arith.constant 1 : i64
  %bytes = func.call @get_bytes_per_thread() : () -> i64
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
    %zero = arith.constant 0 : i64
    %line_mask = arith.constant 63 : i64
    %address = llvm.ptrtoint %memory : !llvm.ptr to i64
    %negated = arith.subi %zero, %address : i64
    %padding = arith.andi %negated, %line_mask : i64
    %aligned = llvm.getelementptr %memory[%padding] : (!llvm.ptr, i64) -> !llvm.ptr, i8
    %w = builtin.unrealized_conversion_cast %aligned : !llvm.ptr to !cell

    %mode = llvm.call @chem.enter_floating_point_mode() : () -> i64
    func.call @load_constants(%w) : (!cell) -> ()
    %integrate = arith.constant #integrate
    %task = func.call @get.task(%job) : (!job) -> i64
    %integrates = arith.cmpi eq, %task, %integrate : i64
    scf.if %integrates {
      func.call @integrate_cells(%w, %job) : (!cell, !job) -> ()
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
  %bytes = func.call @get_bytes_per_thread() : () -> i64
  %fitting = arith.divsi %room, %bytes : i64
  %with_room = arith.select %is_supplied, %fitting, %vectors : i64
  %max_threads = arith.minsi %vectors, %with_room : i64
  %can_start = arith.cmpi sgt, %max_threads, %zero : i64
  scf.if %can_start {
    func.call @run_threads(%job, %max_threads) : (!job, i64) -> ()
  }

  %ok = arith.constant #ok
  %cells_failed = arith.constant #cells_failed
  %no_memory = arith.constant #no_memory
  %claimed = func.call @get.nextCell(%job) : (!job) -> i64
  %failures = func.call @get.failures(%job) : (!job) -> i64
  %never_started = arith.cmpi slt, %claimed, %count : i64
  %has_failures = arith.cmpi ne, %failures, %zero : i64
  %outcome = arith.select %has_failures, %cells_failed, %ok : i32
  %status = arith.select %never_started, %no_memory, %outcome : i32
  return %status : i32
}
