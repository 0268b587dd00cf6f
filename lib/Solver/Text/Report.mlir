// Fills the host's arrays of statistics.

// These set element %cell of an array, unless it is null.
func.func private @report_integer(%value: i32, %array: !llvm.ptr, %cell: index) {
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  scf.if %is_wanted {
    %elements = builtin.unrealized_conversion_cast %array : !llvm.ptr to memref<?xi32>
    memref.store %value, %elements[%cell] : memref<?xi32>
  }
  return
}

func.func private @report_count(%count: i64, %array: !llvm.ptr, %cell: index) {
  %value = arith.trunci %count : i64 to i32
  func.call @report_integer(%value, %array, %cell) : (i32, !llvm.ptr, index) -> ()
  return
}

func.func private @report_real(%value: f64, %array: !llvm.ptr, %cell: index) {
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  scf.if %is_wanted {
    %elements = builtin.unrealized_conversion_cast %array : !llvm.ptr to memref<?xf64>
    memref.store %value, %elements[%cell] : memref<?xf64>
  }
  return
}

func.func private @report_statistics(%w: !lane, %job: !job, %cell: index) {
  %status = solver.load %w[@status] : !lane -> i32
  %to_status = func.call @get.statistics.status(%job) : (!job) -> !llvm.ptr
  func.call @report_integer(%status, %to_status, %cell) : (i32, !llvm.ptr, index) -> ()
  %blame = solver.load %w[@blame] : !lane -> i32
  %to_blame = func.call @get.statistics.blamed_species(%job) : (!job) -> !llvm.ptr
  func.call @report_integer(%blame, %to_blame, %cell) : (i32, !llvm.ptr, index) -> ()
  %accepted = solver.load %w[@accepted] : !lane -> i64
  %to_accepted = func.call @get.statistics.accepted_steps(%job) : (!job) -> !llvm.ptr
  func.call @report_count(%accepted, %to_accepted, %cell) : (i64, !llvm.ptr, index) -> ()
  %rejected = solver.load %w[@rejected] : !lane -> i64
  %to_rejected = func.call @get.statistics.rejected_steps(%job) : (!job) -> !llvm.ptr
  func.call @report_count(%rejected, %to_rejected, %cell) : (i64, !llvm.ptr, index) -> ()
  %time = solver.load %w[@time] : !lane -> f64
  %to_time = func.call @get.statistics.time_reached(%job) : (!job) -> !llvm.ptr
  func.call @report_real(%time, %to_time, %cell) : (f64, !llvm.ptr, index) -> ()
  %last_step = solver.load %w[@last_step] : !lane -> f64
  %to_last_step = func.call @get.statistics.last_step(%job) : (!job) -> !llvm.ptr
  func.call @report_real(%last_step, %to_last_step, %cell) : (f64, !llvm.ptr, index) -> ()
  %negative_coefficient = solver.load %w[@negative_coefficient] : !lane -> i32
  %to_negative_coefficient = func.call @get.statistics.negative_coefficient(%job) : (!job) -> !llvm.ptr
  func.call @report_integer(%negative_coefficient, %to_negative_coefficient, %cell)
      : (i32, !llvm.ptr, index) -> ()
  return
}
