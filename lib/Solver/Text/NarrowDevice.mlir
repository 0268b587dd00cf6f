// Runs the narrow solver on a GPU's thread. The cells that it promotes go into a list,
// which the launcher then starts the kernel on again. Solved at once, each would hold up
// its whole warp. NarrowScheduler.mlir is the alternative.

func.func private @narrow.integrate(%w: !cell, %lane: !lane, %job: !job) {
  func.call @kernel.constants(%w) : (!cell) -> ()
  func.call @integrate_cells(%w, %lane, %job) : (!cell, !lane, !job) -> ()
  return
}

func.func private @promote_cell(%w: !lane, %job: !job) {
  %one = arith.constant 1 : i64
  %counter = func.call @address.statistics.promoted_cells(%job) : (!job) -> !llvm.ptr
  %count = llvm.atomicrmw add %counter, %one monotonic : !llvm.ptr, i64
  %place = arith.index_cast %count : i64 to index
  %list = func.call @get.promotedCells(%job) : (!job) -> memref<?xi64>
  %cell = solver.load %w[@cell] : !lane -> index
  %number = arith.index_cast %cell : index to i64
  memref.store %number, %list[%place] : memref<?xi64>
  return
}
