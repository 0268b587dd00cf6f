// Runs a job on a team of threads, which claim cells as they need them.
// OneThread.mlir is the alternative.

// This is GNU's interface. LLVM's and Intel's runtimes offer it too, so the object shares
// the runtime of whichever compiler built the host. It takes what each thread is to call,
// that function's argument, the number of threads, and flags.
llvm.func @GOMP_parallel(!llvm.ptr, !llvm.ptr, i32, i32)
llvm.func @omp_get_max_threads() -> i32

llvm.func internal @solver.thread(%job: !job) {
  func.call @work(%job) : (!job) -> ()
  llvm.return
}

func.func private @run_threads(%job: !job, %max_threads: i64) {
  %zero = arith.constant 0 : i64
  %asked = func.call @get.options.threads(%job) : (!job) -> i64
  %default32 = llvm.call @omp_get_max_threads() : () -> i32
  %default = arith.extsi %default32 : i32 to i64
  %is_open = arith.cmpi eq, %asked, %zero : i64
  %wanted = arith.select %is_open, %default, %asked : i64
  %useful = arith.minsi %wanted, %max_threads : i64
  %threads = arith.trunci %useful : i64 to i32
  // Even a team of one takes about a microsecond to form.
  %one = arith.constant 1 : i64
  %is_alone = arith.cmpi eq, %useful, %one : i64
  scf.if %is_alone {
    func.call @work(%job) : (!job) -> ()
  } else {
    %thread = llvm.mlir.addressof @solver.thread : !llvm.ptr
    %no_flags = arith.constant 0 : i32
    llvm.call @GOMP_parallel(%thread, %job, %threads, %no_flags) : (!llvm.ptr, !job, i32, i32) -> ()
  }
  return
}
