// What the solver keeps of each cell, beside the buffers of the kernels.

solver.storage @state like @trial : !amount  // At the start of the step.
solver.storage @stages like @trial copies #stored_stages : !real

// From here to the end is the cell's record, which a checkpoint holds with its state.
solver.storage @cell : index  // Its number in the call.
solver.storage @status : i32
solver.storage @time : f64
solver.storage @step : f64  // The one to try next.
solver.storage @last_step : f64
solver.storage @accepted : i64
solver.storage @rejected : i64
solver.storage @restarts : i64
solver.storage @atol_scale : f64  // 1, and less after each restart.
solver.storage @blame : i32  // A species, or #none.
solver.storage @negative_coefficient : i32  // A reaction, or #none.

// Of the cell as it arrived.
solver.storage @is_new : i1  // Until its first try.
solver.storage @signs_read : i64  // Negative if a value that was read was, or was not finite.
solver.storage @negligible : f64  // A concentration; see @survey_start.
solver.storage @deep : f64  // No value above this counts as well below zero.
solver.storage @means_negative : i1  // The host or the mechanism has made a value negative.

// Of the last try.
solver.storage @error : !real  // Up to 1 is accepted.
solver.storage @proposal : f64  // The step that this error suggests.
solver.storage @commit : i1  // `trial` is to become `state`.
solver.storage @growing_pivot : f64  // A lower one shows a species that feeds its own growth.
solver.storage @has_doubtful_pivot : i1
solver.storage @has_overflow : i1
solver.storage @has_growth : i1
solver.storage @has_deep_value : i1
solver.storage @has_fallen : i1
solver.storage @must_restart : i1
