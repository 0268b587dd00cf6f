// Hands a job to the launcher in lib/Target/GPU/Launcher, and has the entry points
// that only objects for GPUs have.

llvm.func @chem.launch(!llvm.ptr) -> i32
llvm.func @chem.open_device(i64, !llvm.ptr, !llvm.ptr) -> i32
llvm.func @chem.close_device(!llvm.ptr) -> i32

// As in Scheduler.mlir.
llvm.func @chem.enter_floating_point_mode() -> i64
llvm.func @chem.leave_floating_point_mode(i64)

func.func private @run(%job: !job) -> i32 {
  %status = llvm.call @chem.launch(%job) : (!llvm.ptr) -> i32
  return %status : i32
}

// The two precisions run in turn, in the same memory.
func.func private @count_slots_per_thread(%extra_slots: index) -> index {
  %has_narrow = arith.constant #has_narrow
  %usual = func.call @size.workspace() : () -> index
  %wide = arith.addi %usual, %extra_slots : index
  %slots = scf.if %has_narrow -> index {
    %narrow = func.call @narrow.count_slots() : () -> index
    %more = arith.maxui %wide, %narrow : index
    scf.yield %more : index
  } else {
    scf.yield %wide : index
  }
  return %slots : index
}

func.func private @get_bytes_per_thread(%extra_slots: index) -> i64 {
  %bytes_per_real = arith.constant 8 : index
  %slots = func.call @count_slots_per_thread(%extra_slots) : (index) -> index
  %bytes = arith.muli %slots, %bytes_per_real : index
  %result = arith.index_cast %bytes : index to i64
  return %result : i64
}

func.func private @launcher.get_bytes_per_thread(%job: !job) -> i64 {
  %extra_slots = func.call @count_extra_slots(%job) : (!job) -> index
  %bytes = func.call @get_bytes_per_thread(%extra_slots) : (index) -> i64
  return %bytes : i64
}

// Where the launcher finds the items of a tangent's seeds.
func.func private @launcher.get_seed_items() -> !transfer {
  %has_tangent = arith.constant #has_tangent
  %items = scf.if %has_tangent -> !transfer {
    %parameters = func.call @table.tangent.direction() : () -> !transfer
    scf.yield %parameters : !transfer
  } else {
    %unused = func.call @table.trial() : () -> !transfer
    scf.yield %unused : !transfer
  }
  return %items : !transfer
}

// For the list of the cells that the narrow solver promotes.
func.func private @launcher.get_list_bytes_per_cell(%job: !job) -> i64 {
  %none = arith.constant 0 : i64
  %number = arith.constant 8 : i64
  %starts_narrow = func.call @starts_narrow(%job) : (!job) -> i1
  %bytes = arith.select %starts_narrow, %number, %none : i64
  return %bytes : i64
}

func.func @open_device(%ordinal: i64, %device: !llvm.ptr) -> i32 {
  %null = llvm.mlir.zero : !llvm.ptr
  %status = llvm.call @chem.open_device(%ordinal, %device, %null) : (i64, !llvm.ptr, !llvm.ptr) -> i32
  return %status : i32
}

func.func @open_device_reporting(%ordinal: i64, %device: !llvm.ptr, %driver_error: !llvm.ptr) -> i32 {
  %status = llvm.call @chem.open_device(%ordinal, %device, %driver_error)
      : (i64, !llvm.ptr, !llvm.ptr) -> i32
  return %status : i32
}

func.func @close_device(%device: !llvm.ptr) -> i32 {
  %status = llvm.call @chem.close_device(%device) : (!llvm.ptr) -> i32
  return %status : i32
}
