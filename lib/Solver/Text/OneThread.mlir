// Runs a job on the calling thread. OpenMP.mlir is the alternative.

func.func private @run_threads(%job: !job, %max_threads: i64) {
  func.call @work(%job) : (!job) -> ()
  return
}
