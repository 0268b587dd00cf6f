// Runs a job on a team of threads, which claim cells as they need them.
// OneThread.mlir is the alternative.

llvm.func @omp_get_max_threads() -> i32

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
    omp.parallel num_threads(%threads : i32) {
      func.call @work(%job) : (!job) -> ()
      omp.terminator
    }
  }
  return
}
