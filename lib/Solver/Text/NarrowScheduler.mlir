// Runs the narrow solver on one CPU thread, which gathers the cells that it promotes
// until they fill the lanes of the solver in double. NarrowDevice.mlir is the alternative.

solver.storage @queue : i64  // The address of the thread's !queue.

// A lane finds its singles only in a workspace that starts at a multiple of this.
func.func private @get_vector_bytes() -> i64 {
  %line = arith.constant 64 : i64
  %bytes_per_real = arith.constant 8 : i64
  %lane_count = chem.lane_count
  %lanes = arith.index_cast %lane_count : index to i64
  %bytes = arith.muli %lanes, %bytes_per_real : i64
  %at_least_a_line = arith.maxui %bytes, %line : i64
  return %at_least_a_line : i64
}

// For the queue and the workspace after it.
func.func private @narrow.count_bytes() -> i64 {
  %null = llvm.mlir.zero : !llvm.ptr
  %after_queue = llvm.getelementptr %null[1] : (!llvm.ptr) -> !llvm.ptr, !queue
  %of_queue = llvm.ptrtoint %after_queue : !llvm.ptr to i64
  %of_workspace = func.call @count_workspace_bytes() : () -> i64
  %padding = func.call @get_vector_bytes() : () -> i64
  %unpadded = arith.addi %of_queue, %of_workspace : i64
  %bytes = arith.addi %unpadded, %padding : i64
  return %bytes : i64
}

func.func private @narrow.integrate(%queue: !llvm.ptr, %job: !job) {
  %after_queue = llvm.getelementptr %queue[1] : (!llvm.ptr) -> !llvm.ptr, !queue
  %alignment = func.call @get_vector_bytes() : () -> i64
  %aligned = func.call @align(%after_queue, %alignment) : (!llvm.ptr, i64) -> !llvm.ptr
  %w = builtin.unrealized_conversion_cast %aligned : !llvm.ptr to !cell
  %address = llvm.ptrtoint %queue : !llvm.ptr to i64
  solver.store %address, %w[@queue] : i64 -> !cell
  func.call @kernel.constants(%w) : (!cell) -> ()
  func.call @integrate_cells(%w, %job) : (!cell, !job) -> ()
  return
}

func.func private @promote_cell(%w: !lane, %job: !job) {
  %one = arith.constant 1 : i64
  %capacity = arith.constant #queue_capacity
  %address = solver.load %w[@queue] : !lane -> i64
  %queue = llvm.inttoptr %address : i64 to !llvm.ptr
  %counter = llvm.getelementptr %queue[0, 1] : (!llvm.ptr) -> !llvm.ptr, !queue
  %count = llvm.load %counter : !llvm.ptr -> i64
  %place = llvm.getelementptr %queue[0, 2, %count] : (!llvm.ptr, i64) -> !llvm.ptr, !queue
  %cell = solver.load %w[@cell] : !lane -> index
  %number = arith.index_cast %cell : index to i64
  llvm.store %number, %place : i64, !llvm.ptr
  %new_count = arith.addi %count, %one : i64
  llvm.store %new_count, %counter : i64, !llvm.ptr
  %is_full = arith.cmpi eq, %new_count, %capacity : i64
  scf.if %is_full {
    func.call @wide.solve_queue(%queue, %job) : (!llvm.ptr, !job) -> ()
  }
  return
}
