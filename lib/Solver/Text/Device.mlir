// Keeps the threads of a GPU busy. Scheduler.mlir is the alternative.

!global = !llvm.ptr<1>

// Takes the job's next cell, and tells whether there is such a cell.
func.func private @claim_cell(%job: !job) -> (index, i1) {
  %one = arith.constant 1 : i64
  %counter = func.call @address.nextCell(%job) : (!job) -> !llvm.ptr
  %claimed = llvm.atomicrmw add %counter, %one monotonic : !llvm.ptr, i64
  %cell = arith.index_cast %claimed : i64 to index
  %count = func.call @get.cells.count(%job) : (!job) -> index
  %exists = arith.cmpi slt, %cell, %count : index
  return %cell, %exists : index, i1
}

// Finishes a thread's cell if it has stopped, and then begins the next. Returns
// the thread's status.
func.func private @serve_thread(%w: !cell, %lane: !lane, %job: !job) -> i32
    attributes {no_inline} {
  %is_idle = func.call @release_cell(%lane, %job) : (!lane, !job) -> i1
  scf.if %is_idle {
    %cell, %exists = func.call @claim_cell(%job) : (!job) -> (index, i1)
    scf.if %exists {
      %number = func.call @find_cell(%job, %cell) : (!job, index) -> index
      func.call @begin_cell(%lane, %job, %number) : (!lane, !job, index) -> ()
      func.call @read_inputs(%lane, %job) : (!lane, !job) -> ()
      func.call @kernel.parameters(%w) : (!cell) -> ()
    }
  }
  %new_status = solver.load %lane[@status] : !lane -> i32
  return %new_status : i32
}

// The loop is flat. In a loop over steps within a loop over cells, a warp would
// wait for its slowest cell before any of its threads took another.
func.func private @integrate_cells(%w: !cell, %lane: !lane, %job: !job) {
  %zero = arith.constant 0 : i64
  %idle = arith.constant #idle
  %running = arith.constant #running
  solver.store %idle, %lane[@status] : i32 -> !lane
  func.call @prepare_extras(%w, %job) : (!cell, !job) -> ()
  %final:2 = scf.while (%tries = %zero) : (i64) -> (i64, i32) {
    %status = func.call @serve_thread(%w, %lane, %job) : (!cell, !lane, !job) -> i32
    %has_cell = arith.cmpi ne, %status, %idle : i32
    scf.condition(%has_cell) %tries, %status : i64, i32
  } do {
  ^bb0(%tries: i64, %status: i32):
    %is_running = arith.cmpi eq, %status, %running : i32
    scf.if %is_running {
      func.call @try_step(%w, %job) : (!cell, !job) -> ()
    }
    %increment = arith.extui %is_running : i1 to i64
    %counted = arith.addi %tries, %increment : i64
    scf.yield %counted : i64
  }
  %total = func.call @address.statistics.lane_steps(%job) : (!job) -> !llvm.ptr
  %before = llvm.atomicrmw add %total, %final#0 monotonic : !llvm.ptr, i64
  return
}

func.func private @evaluate_cells(%w: !cell, %lane: !lane, %job: !job) {
  %factorize = arith.constant #factorize
  %task = func.call @get.task(%job) : (!job) -> i64
  %has_conditions = func.call @takes_cells(%job) : (!job) -> i1
  %has_pivots = arith.cmpi eq, %task, %factorize : i64
  %end = scf.while : () -> index {
    %cell, %exists = func.call @claim_cell(%job) : (!job) -> (index, i1)
    scf.condition(%exists) %cell : index
  } do {
  ^bb0(%cell: index):
    solver.store %cell, %lane[@cell] : index -> !lane
    scf.if %has_conditions {
      func.call @read_environment(%lane, %job) : (!lane, !job) -> ()
      func.call @read_inputs(%lane, %job) : (!lane, !job) -> ()
    }
    %results = func.call @evaluate(%w, %job) : (!cell, !job) -> !transfer
    %target = func.call @address.target(%job) : (!job) -> !array
    func.call @write_array(%w, %target, %results) : (!cell, !array, !transfer) -> ()
    scf.if %has_pivots {
      func.call @check_pivots(%lane, %job, %cell) : (!lane, !job, index) -> ()
    }
    scf.yield
  }
  return
}

// The grid's workspace is indexed by warp, then slot, then thread of the warp.
func.func private @find_workspace(%grid: !global, %job: !job) -> !global {
  %block_size = arith.constant #threads_per_block
  %warp_size = chem.lane_count
  %extra_slots = func.call @count_extra_slots(%job) : (!job) -> index
  %slots = func.call @count_slots_per_thread(%extra_slots) : (index) -> index
  %block = gpu.block_id x
  %in_block = gpu.thread_id x
  %block_start = arith.muli %block, %block_size : index
  %thread = arith.addi %block_start, %in_block : index
  %in_warp = arith.remui %thread, %warp_size : index
  %warp_start = arith.subi %thread, %in_warp : index
  %before_warp = arith.muli %warp_start, %slots : index
  %index = arith.addi %before_warp, %in_warp : index
  %offset = arith.index_cast %index : index to i64
  %own = llvm.getelementptr %grid[%offset] : (!global, i64) -> !global, f64
  return %own : !global
}

func.func private @run_thread(%device_job: !global, %grid: !global) {
  %job = llvm.addrspacecast %device_job : !global to !job
  %own = func.call @find_workspace(%grid, %job) : (!global, !job) -> !global
  // A thread may branch on what it reads, so the two views are the same.
  %w = builtin.unrealized_conversion_cast %own : !global to !cell
  %lane = builtin.unrealized_conversion_cast %own : !global to !lane
  func.call @load_constants(%w, %job) : (!cell, !job) -> ()
  %integrate = arith.constant #integrate
  %task = func.call @get.task(%job) : (!job) -> i64
  %integrates = arith.cmpi eq, %task, %integrate : i64
  scf.if %integrates {
    %has_narrow = arith.constant #has_narrow
    %starts_narrow = func.call @starts_narrow(%job) : (!job) -> i1
    scf.if %starts_narrow {
      scf.if %has_narrow {
        func.call @narrow.integrate(%w, %lane, %job) : (!cell, !lane, !job) -> ()
      }
    } else {
      func.call @integrate_cells(%w, %lane, %job) : (!cell, !lane, !job) -> ()
    }
  } else {
    func.call @evaluate_cells(%w, %lane, %job) : (!cell, !lane, !job) -> ()
  }
  return
}
