// The functions that hosts call. The linker gives them their prefix, and
// the C header says what they do.

func.func private @clear_job(%job: !job) {
  %zeros = llvm.mlir.zero : !job_storage
  llvm.store %zeros, %job : !job_storage, !job
  return
}

func.func private @evaluate_into(%task: i64, %cells: !llvm.ptr, %results: !array,
                                 %transfer: !transfer, %options: !llvm.ptr) -> i32 {
  %one = arith.constant 1 : i64
  %job = llvm.alloca %one x !job_storage : (i64) -> !job
  func.call @clear_job(%job) : (!job) -> ()
  func.call @take_cells(%job, %cells) : (!job, !llvm.ptr) -> ()
  %target = func.call @address.target(%job) : (!job) -> !array
  func.call @take_array(%job, %target, %results, %transfer) : (!job, !array, !array, !transfer) -> ()
  %status = func.call @submit(%job, %task, %options) : (!job, i64, !llvm.ptr) -> i32
  return %status : i32
}

func.func @coefficients(%cells: !llvm.ptr, %results: !array, %options: !llvm.ptr) -> i32 {
  %task = arith.constant #coefficients
  %transfer = func.call @table.coefficients() : () -> !transfer
  %status = func.call @evaluate_into(%task, %cells, %results, %transfer, %options)
      : (i64, !llvm.ptr, !array, !transfer, !llvm.ptr) -> i32
  return %status : i32
}

func.func @fluxes(%cells: !llvm.ptr, %results: !array, %options: !llvm.ptr) -> i32 {
  %task = arith.constant #fluxes
  %transfer = func.call @table.fluxes() : () -> !transfer
  %status = func.call @evaluate_into(%task, %cells, %results, %transfer, %options)
      : (i64, !llvm.ptr, !array, !transfer, !llvm.ptr) -> i32
  return %status : i32
}

func.func @tendencies(%cells: !llvm.ptr, %results: !array, %options: !llvm.ptr) -> i32 {
  %task = arith.constant #tendencies
  %transfer = func.call @table.tendencies() : () -> !transfer
  %status = func.call @evaluate_into(%task, %cells, %results, %transfer, %options)
      : (i64, !llvm.ptr, !array, !transfer, !llvm.ptr) -> i32
  return %status : i32
}

func.func @reactivities(%cells: !llvm.ptr, %results: !array, %options: !llvm.ptr) -> i32 {
  %task = arith.constant #reactivities
  %transfer = func.call @table.tendencies() : () -> !transfer
  %status = func.call @evaluate_into(%task, %cells, %results, %transfer, %options)
      : (i64, !llvm.ptr, !array, !transfer, !llvm.ptr) -> i32
  return %status : i32
}

func.func @jacobian(%cells: !llvm.ptr, %results: !array, %options: !llvm.ptr) -> i32 {
  %task = arith.constant #jacobian
  %transfer = func.call @table.jacobian() : () -> !transfer
  %status = func.call @evaluate_into(%task, %cells, %results, %transfer, %options)
      : (i64, !llvm.ptr, !array, !transfer, !llvm.ptr) -> i32
  return %status : i32
}

func.func @factorize(%count: i64, %jacobians: !array, %shifts: !array, %factors: !array,
                     %singular: !llvm.ptr, %options: !llvm.ptr) -> i32 {
  %one = arith.constant 1 : i64
  %task = arith.constant #factorize
  %job = llvm.alloca %one x !job_storage : (i64) -> !job
  func.call @clear_job(%job) : (!job) -> ()
  func.call @take_count(%job, %count) : (!job, i64) -> ()
  %source = func.call @address.source(%job) : (!job) -> !array
  %shift = func.call @address.shift(%job) : (!job) -> !array
  %target = func.call @address.target(%job) : (!job) -> !array
  %entries = func.call @table.factors() : () -> !transfer
  func.call @take_array(%job, %source, %jacobians, %entries) : (!job, !array, !array, !transfer) -> ()
  func.call @take_array(%job, %shift, %shifts, %entries) : (!job, !array, !array, !transfer) -> ()
  func.call @take_array(%job, %target, %factors, %entries) : (!job, !array, !array, !transfer) -> ()
  func.call @set.statistics.blamed_species(%job, %singular) : (!job, !llvm.ptr) -> ()
  %status = func.call @submit(%job, %task, %options) : (!job, i64, !llvm.ptr) -> i32
  return %status : i32
}

func.func @solve(%count: i64, %factors: !array, %vectors: !array, %options: !llvm.ptr) -> i32 {
  %one = arith.constant 1 : i64
  %task = arith.constant #solve
  %job = llvm.alloca %one x !job_storage : (i64) -> !job
  func.call @clear_job(%job) : (!job) -> ()
  func.call @take_count(%job, %count) : (!job, i64) -> ()
  %source = func.call @address.source(%job) : (!job) -> !array
  %target = func.call @address.target(%job) : (!job) -> !array
  %entries = func.call @table.factors() : () -> !transfer
  func.call @take_array(%job, %source, %factors, %entries) : (!job, !array, !array, !transfer) -> ()
  func.call @take_array(%job, %target, %vectors, %entries) : (!job, !array, !array, !transfer) -> ()
  %status = func.call @submit(%job, %task, %options) : (!job, i64, !llvm.ptr) -> i32
  return %status : i32
}

func.func private @advance(%job: !job, %cells: !llvm.ptr, %seconds: f64, %options: !llvm.ptr,
                           %statistics: !llvm.ptr) -> i32 attributes {no_inline} {
  %zero = arith.constant 0 : i64
  %task = arith.constant #integrate
  %bad_argument = arith.constant #bad_argument
  func.call @take_cells(%job, %cells) : (!job, !llvm.ptr) -> ()
  func.call @set.seconds(%job, %seconds) : (!job, f64) -> ()
  %own = func.call @address.statistics(%job) : (!job) -> !llvm.ptr
  %room = func.call @bytes.statistics() : () -> i64
  %is_bad = func.call @copy_struct(%own, %statistics, %room) : (!llvm.ptr, !llvm.ptr, i64) -> i1
  func.call @refuse_if(%job, %is_bad, %bad_argument) : (!job, i1, i32) -> ()
  func.call @check_extras(%job) : (!job) -> ()
  func.call @set.statistics.lane_steps(%job, %zero) : (!job, i64) -> ()
  func.call @set.statistics.promoted_cells(%job, %zero) : (!job, i64) -> ()
  %status = func.call @submit(%job, %task, %options) : (!job, i64, !llvm.ptr) -> i32

  %has_narrow = arith.constant #has_narrow
  scf.if %has_narrow {
    %cells_failed = arith.constant #cells_failed
    %has_run = arith.cmpi ule, %status, %cells_failed : i32
    scf.if %has_run {
      %started_narrow = func.call @starts_narrow(%job) : (!job) -> i1
      %some = func.call @get.statistics.promoted_cells(%job) : (!job) -> i64
      %all = func.call @get.cells.count(%job) : (!job) -> i64
      %promoted = arith.select %started_narrow, %some, %all : i64
      func.call @set.statistics.promoted_cells(%job, %promoted) : (!job, i64) -> ()
    }
  }

  // The job's copy has the host's size, or 0 if there was nothing to copy.
  %size = llvm.load %own : !llvm.ptr -> i64
  %has_statistics = arith.cmpi ne, %size, %zero : i64
  scf.if %has_statistics {
    %never_bad = func.call @copy_struct(%statistics, %own, %room) : (!llvm.ptr, !llvm.ptr, i64) -> i1
  }
  return %status : i32
}

func.func @integrate(%cells: !llvm.ptr, %seconds: f64, %options: !llvm.ptr,
                     %statistics: !llvm.ptr) -> i32 {
  %one = arith.constant 1 : i64
  %job = llvm.alloca %one x !job_storage : (i64) -> !job
  func.call @clear_job(%job) : (!job) -> ()
  %status = func.call @advance(%job, %cells, %seconds, %options, %statistics)
      : (!job, !llvm.ptr, f64, !llvm.ptr, !llvm.ptr) -> i32
  return %status : i32
}

func.func @tangent(%cells: !llvm.ptr, %seconds: f64, %derivatives: !llvm.ptr, %options: !llvm.ptr,
                   %statistics: !llvm.ptr) -> i32 {
  %one = arith.constant 1 : i64
  %is_compiled = arith.constant #has_tangent
  %job = llvm.alloca %one x !job_storage : (i64) -> !job
  func.call @clear_job(%job) : (!job) -> ()
  %own = func.call @address.tangent(%job) : (!job) -> !llvm.ptr
  func.call @take_derivatives(%job, %own, %derivatives, %is_compiled)
      : (!job, !llvm.ptr, !llvm.ptr, i1) -> ()
  %status = func.call @advance(%job, %cells, %seconds, %options, %statistics)
      : (!job, !llvm.ptr, f64, !llvm.ptr, !llvm.ptr) -> i32
  return %status : i32
}

func.func @adjoint(%cells: !llvm.ptr, %seconds: f64, %derivatives: !llvm.ptr, %options: !llvm.ptr,
                   %statistics: !llvm.ptr) -> i32 {
  %one = arith.constant 1 : i64
  %is_compiled = arith.constant #has_adjoint
  %job = llvm.alloca %one x !job_storage : (i64) -> !job
  func.call @clear_job(%job) : (!job) -> ()
  %own = func.call @address.adjoint(%job) : (!job) -> !llvm.ptr
  func.call @take_derivatives(%job, %own, %derivatives, %is_compiled)
      : (!job, !llvm.ptr, !llvm.ptr, i1) -> ()
  %status = func.call @advance(%job, %cells, %seconds, %options, %statistics)
      : (!job, !llvm.ptr, f64, !llvm.ptr, !llvm.ptr) -> i32
  return %status : i32
}

func.func @workspace_bytes() -> i64 {
  %c0 = arith.constant 0 : index
  %bytes = func.call @get_bytes_per_thread(%c0) : (index) -> i64
  return %bytes : i64
}

func.func @tangent_workspace_bytes(%directions: index) -> i64 {
  %c0 = arith.constant 0 : index
  %slots = func.call @count_derivative_slots(%directions, %c0, %c0) : (index, index, index) -> index
  %bytes = func.call @get_bytes_per_thread(%slots) : (index) -> i64
  return %bytes : i64
}

func.func @adjoint_workspace_bytes(%costs: index, %checkpoints: i64) -> i64 {
  %c0 = arith.constant 0 : index
  %zero = arith.constant 0 : i64
  %default = arith.constant #default_checkpoints
  %is_open = arith.cmpi eq, %checkpoints, %zero : i64
  %chosen = arith.select %is_open, %default, %checkpoints : i64
  %kept = arith.index_cast %chosen : i64 to index
  %slots = func.call @count_derivative_slots(%c0, %costs, %kept) : (index, index, index) -> index
  %bytes = func.call @get_bytes_per_thread(%slots) : (index) -> i64
  return %bytes : i64
}
