// One try at one step of a Rosenbrock method, for one cell. Nothing here
// branches on the cell's numbers, so lanes and GPU threads run it as it is.
//
// With J the Jacobian at y, stage i solves
//
//   (I / (gamma h) - J) k_i = f(y + sum a_ij k_j) + sum c_ij k_j / h,  j < i,
//
// and the step gives y + sum m_j k_j with the error sum e_j k_j. This is the
// form of Hairer and Wanner, Solving Ordinary Differential Equations II, IV.7.
// Ros3 and Rodas3 are by Sandu et al. (1997), Ros2 by Verwer et al. (1999) and
// Rodas4 by Hairer and Wanner; the numbers, Rodas3.1's too, are as in KPP 3.5.

// Methods are in the order of chem_method, from CHEM_ROS2.
memref.global "private" constant @stage_counts : memref<5xi32> = dense<[2, 3, 4, 4, 6]>
memref.global "private" constant @error_orders : memref<5xf64> =
    dense<[2.0, 3.0, 3.0, 3.0, 4.0]>
memref.global "private" constant @gammas : memref<5xf64> =
    dense<[1.7071067811865475, 0.43586652150845900, 0.5, 0.515, 0.25]>

// What follows each stage's solve, which spares memory that a method does not need:
//   0: whether later stages need this k,
//   1: how many earlier k the next row uses,
//   2: whether that row's argument is the same as before (0), is y plus the sum
//      over `a` (1), or is the one before plus that sum (2), as in the last rows
//      of a stiffly accurate method.
memref.global "private" constant @plans : memref<5x6x3xi32> = dense<[
  [[1, 0, 2], [0, 1, 1], [0, 0, 0], [0, 0, 0], [0, 0, 0], [0, 0, 0]],
  [[1, 0, 2], [1, 1, 0], [0, 2, 1], [0, 0, 0], [0, 0, 0], [0, 0, 0]],
  [[1, 0, 0], [1, 1, 2], [0, 2, 2], [0, 0, 2], [0, 0, 0], [0, 0, 0]],
  [[1, 0, 0], [1, 1, 2], [0, 2, 2], [0, 0, 2], [0, 0, 0], [0, 0, 0]],
  [[1, 0, 2], [1, 1, 1], [1, 2, 1], [1, 3, 1], [0, 4, 2], [0, 0, 2]]]>

// Each method's rows from the second stage's on, one after another. The last
// row of `a` is m, and that of `c` is e.
memref.global "private" constant @a : memref<5x21xf64> = dense<[
  [0.58578643762690495,
   0.87867965644035743, 0.29289321881345248,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [1.,
   0., 0.,
   1., 6.1697947043828246, -0.42772256543218573,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [0.,
   2., 0.,
   0., 0., 1.,
   0., 0., 0., 1.,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [0.,
   0.646601929740551, 0.409567801987914,
   0., 0., 1.,
   0., 0., 0., 1.,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [1.544,
   0.9466785280815826, 0.2557011698983284,
   3.314825187068521, 2.896124015972201, 0.9986419139977817,
   1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950,
   0., 0., 0., 0., 1.,
   0., 0., 0., 0., 0., 1.]]>
memref.global "private" constant @c : memref<5x21xf64> = dense<[
  [-1.1715728752538099,
   0.29289321881345248, 0.29289321881345248,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [-1.0156171083877702,
   4.0759956452537700, 9.2076794298330791,
   0.5, -2.9079558716805470, 0.22354069897811570,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [4.,
   1., -1.,
   1., -1., -2.6666666666666667,
   0., 0., 0., 1.,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [4.198495621784201,
   3.711590161613010, -1.787771994729384,
   4.458898153216104, -2.024095448516552, -2.626700600119396,
   0., 0., 0., 1.,
   0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0.],
  [-5.6688,
   -2.430093356833875, -0.2063599157091915,
   -0.1073529058151375, -9.594562251023355, -20.47028614809616,
   7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160,
   8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
   -6.058818238834054,
   0., 0., 0., 0., 0., 1.]]>

func.func private @get_method(%job: !job) -> index {
  %first = arith.constant 1 : index
  %method = func.call @get.options.method(%job) : (!job) -> index
  %index = arith.subi %method, %first : index
  return %index : index
}

// How many species must not be negative: none, or all but the counting ones.
func.func private @count_clipped(%job: !job) -> index {
  %controlled = func.call @size.controlled() : () -> index
  %nonnegative = func.call @get.options.nonnegative(%job) : (!job) -> index
  %count = arith.muli %nonnegative, %controlled : index
  return %count : index
}

func.func private @clip_trial(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %count = func.call @count_clipped(%job) : (!job) -> index
  %trial = func.call @slot.trial() : () -> index
  scf.for %i = %c0 to %count step %c1 {
    %trial_i = arith.addi %trial, %i : index
    %y = memref.load %w[%trial_i] : !cell
    %is_negative = arith.cmpf olt, %y, %zero : f64
    %clipped = arith.select %is_negative, %zero, %y : f64
    memref.store %clipped, %w[%trial_i] : !cell
  }
  return
}

// Takes over the last try if it was accepted, and starts the next from there.
func.func private @begin_step(%w: !cell) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %commit_slot = arith.constant #commit
  %count = func.call @size.variables() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %flag = memref.load %w[%commit_slot] : !cell
  %commit = arith.cmpf one, %flag, %zero : f64
  scf.for %i = %c0 to %count step %c1 {
    %state_i = arith.addi %state, %i : index
    %trial_i = arith.addi %trial, %i : index
    %old = memref.load %w[%state_i] : !cell
    %new = memref.load %w[%trial_i] : !cell
    %y = arith.select %commit, %new, %old : f64
    memref.store %y, %w[%state_i] : !cell
    memref.store %y, %w[%trial_i] : !cell
  }
  return
}

// Fits the step to the time that is left. The last three steps share it evenly:
// a sliver at the end costs a whole step and buys no accuracy.
func.func private @fit_step(%w: !cell, %job: !job) {
  %one = arith.constant 1.0 : f64
  %two = arith.constant 2.0 : f64
  %three = arith.constant 3.0 : f64
  %almost_one = arith.constant 0.999999999999 : f64
  %time_slot = arith.constant #time
  %step_slot = arith.constant #step
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %max_step = func.call @get.options.max_step(%job) : (!job) -> f64
  %time = memref.load %w[%time_slot] : !cell
  %proposed = memref.load %w[%step_slot] : !cell
  %allowed = arith.minimumf %proposed, %max_step : f64
  %left = arith.subf %seconds, %time : f64
  %ratio = arith.divf %left, %allowed : f64
  %steps = arith.mulf %ratio, %almost_one : f64
  %within_one = arith.cmpf ole, %steps, %one : f64
  %within_two = arith.cmpf ole, %steps, %two : f64
  %within_three = arith.cmpf ole, %steps, %three : f64
  %two_or_three = arith.select %within_two, %two, %three : f64
  %parts = arith.select %within_one, %one, %two_or_three : f64
  %share = arith.divf %left, %parts : f64
  %step = arith.select %within_three, %share, %allowed : f64
  memref.store %step, %w[%step_slot] : !cell
  return
}

// Blames the first species whose tendency is not finite. No step can mend that.
func.func private @check_tendencies(%w: !cell) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %none = arith.constant -1.0 : f64
  %infinity = arith.constant #infinity
  %blame_slot = arith.constant #blame
  %status_slot = arith.constant #status
  %running = arith.constant #running
  %not_finite = arith.constant #not_finite
  %count = func.call @size.controlled() : () -> index
  %tendencies = func.call @slot.tendencies() : () -> index
  %blame = scf.for %back = %c0 to %count step %c1 iter_args(%later = %none) -> f64 {
    %after = arith.subi %count, %back : index
    %i = arith.subi %after, %c1 : index
    %slot = arith.addi %tendencies, %i : index
    %f = memref.load %w[%slot] : !cell
    %size = math.absf %f : f64
    %is_finite = arith.cmpf olt, %size, %infinity : f64
    %integer = arith.index_cast %i : index to i32
    %species = arith.sitofp %integer : i32 to f64
    %first = arith.select %is_finite, %later, %species : f64
    scf.yield %first : f64
  }
  %status = memref.load %w[%status_slot] : !cell
  %old_blame = memref.load %w[%blame_slot] : !cell
  %is_running = arith.cmpf oeq, %status, %running : f64
  %is_bad = arith.cmpf one, %blame, %none : f64
  %fails = arith.andi %is_running, %is_bad : i1
  %new_status = arith.select %fails, %not_finite, %status : f64
  %new_blame = arith.select %fails, %blame, %old_blame : f64
  memref.store %new_status, %w[%status_slot] : !cell
  memref.store %new_blame, %w[%blame_slot] : !cell
  return
}

// Notes a new cell's first negative coefficient, if the host has asked for it.
func.func private @check_coefficients(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %new_slot = arith.constant #is_new
  %flag_slot = arith.constant #flag
  %negative_slot = arith.constant #negative_coefficient
  %array = func.call @get.statistics.negative_coefficient(%job) : (!job) -> !llvm.ptr
  %is_wanted = func.call @is_not_null(%array) : (!llvm.ptr) -> i1
  %has_new_cell = func.call @is_set_in_any_lane(%w, %new_slot) : (!cell, index) -> i1
  %looks = arith.andi %is_wanted, %has_new_cell : i1
  scf.if %looks {
    %table = func.call @table.coefficients_from_host() : () -> !transfer
    %count = func.call @count_pairs(%table) : (!transfer) -> index
    // The least coefficient costs half as much to find as its reaction.
    %least = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %zero) -> f64 {
      %reaction, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
      %k = memref.load %w[%slot] : !cell
      %is_less = arith.cmpf olt, %k, %earlier : f64
      %lesser = arith.select %is_less, %k, %earlier : f64
      scf.yield %lesser : f64
    }
    %is_new = memref.load %w[%new_slot] : !cell
    %has_negative = arith.cmpf olt, %least, %zero : f64
    %flag = arith.select %has_negative, %is_new, %zero : f64
    memref.store %flag, %w[%flag_slot] : !cell
    %is_found = func.call @is_set_in_any_lane(%w, %flag_slot) : (!cell, index) -> i1
    scf.if %is_found {
      %is_flagged = arith.cmpf oeq, %flag, %one : f64
      %known = memref.load %w[%negative_slot] : !cell
      %first = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %known) -> f64 {
        %reaction, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
        %k = memref.load %w[%slot] : !cell
        %is_negative = arith.cmpf olt, %k, %zero : f64
        %is_open = arith.cmpf olt, %earlier, %zero : f64
        %is_first = arith.andi %is_negative, %is_open : i1
        %number = func.call @to_real(%reaction) : (index) -> f64
        %found = arith.select %is_first, %number, %earlier : f64
        scf.yield %found : f64
      }
      %noted = arith.select %is_flagged, %first, %known : f64
      memref.store %noted, %w[%negative_slot] : !cell
    }
  }
  memref.store %zero, %w[%new_slot] : !cell
  return
}

// `solution` holds the k of stage %stage. Leaves the next stage's argument in
// `trial` and its sum over c in `solution`; after the last stage, the result
// and its error. Returns whether `trial` has changed.
func.func private @combine_stages(%w: !cell, %method: index, %stage: index, %is_last: i1)
    -> i1 attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %plans = memref.get_global @plans : memref<5x6x3xi32>
  %using = memref.load %plans[%method, %stage, %c1] : memref<5x6x3xi32>
  %used = arith.index_cast %using : i32 to index
  // With a constant count, the loop over earlier stages unrolls.
  %moved = scf.index_switch %used -> i1
  case 0 {
    %moves = func.call @combine_row(%w, %method, %stage, %is_last, %c0)
        : (!cell, index, index, i1, index) -> i1
    scf.yield %moves : i1
  }
  case 1 {
    %moves = func.call @combine_row(%w, %method, %stage, %is_last, %c1)
        : (!cell, index, index, i1, index) -> i1
    scf.yield %moves : i1
  }
  case 2 {
    %moves = func.call @combine_row(%w, %method, %stage, %is_last, %c2)
        : (!cell, index, index, i1, index) -> i1
    scf.yield %moves : i1
  }
  default {
    %moves = func.call @combine_row(%w, %method, %stage, %is_last, %used)
        : (!cell, index, index, i1, index) -> i1
    scf.yield %moves : i1
  }
  return %moved : i1
}

func.func private @combine_row(%w: !cell, %method: index, %stage: index, %is_last: i1,
                               %used: index) -> i1 attributes {always_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %one = arith.constant 1.0 : f64
  %step_slot = arith.constant #step
  %count = func.call @size.variables() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %stages = func.call @slot.stages() : () -> index
  %a = memref.get_global @a : memref<5x21xf64>
  %c = memref.get_global @c : memref<5x21xf64>

  %next = arith.addi %stage, %c1 : index
  %twice_row = arith.muli %stage, %next : index
  %row = arith.shrui %twice_row, %c1 : index
  %newest = arith.addi %row, %stage : index
  %a_newest = memref.load %a[%method, %newest] : memref<5x21xf64>
  %c_newest = memref.load %c[%method, %newest] : memref<5x21xf64>
  %h = memref.load %w[%step_slot] : !cell
  %inverse_h = arith.divf %one, %h : f64
  %scale = arith.select %is_last, %one, %inverse_h : f64

  %c2 = arith.constant 2 : index
  %no = arith.constant 0 : i32
  %from_state = arith.constant 1 : i32
  %plans = memref.get_global @plans : memref<5x6x3xi32>
  %keeping = memref.load %plans[%method, %stage, %c0] : memref<5x6x3xi32>
  %moving = memref.load %plans[%method, %stage, %c2] : memref<5x6x3xi32>
  %keeps = arith.cmpi ne, %keeping, %no : i32
  %moves = arith.cmpi ne, %moving, %no : i32
  %starts_anew = arith.cmpi eq, %moving, %from_state : i32
  %base = arith.select %starts_anew, %state, %trial : index

  scf.for %i = %c0 to %count step %c1 {
    %solution_i = arith.addi %solution, %i : index
    %stages_i = arith.addi %stages, %i : index
    %k = memref.load %w[%solution_i] : !cell
    %z0 = arith.mulf %a_newest, %k : f64
    %x0 = arith.mulf %c_newest, %k : f64
    %z, %x, %free = scf.for %earlier = %c0 to %used step %c1
        iter_args(%z = %z0, %x = %x0, %slot = %stages_i) -> (f64, f64, index) {
      %j = arith.addi %row, %earlier : index
      %k_j = memref.load %w[%slot] : !cell
      %a_j = memref.load %a[%method, %j] : memref<5x21xf64>
      %c_j = memref.load %c[%method, %j] : memref<5x21xf64>
      %z_j = math.fma %a_j, %k_j, %z : f64
      %x_j = math.fma %c_j, %k_j, %x : f64
      %next_slot = arith.addi %slot, %count : index
      scf.yield %z_j, %x_j, %next_slot : f64, f64, index
    }
    %scaled = arith.mulf %x, %scale : f64
    memref.store %scaled, %w[%solution_i] : !cell
    scf.if %keeps {
      memref.store %k, %w[%free] : !cell
    }
    scf.if %moves {
      %base_i = arith.addi %base, %i : index
      %trial_i = arith.addi %trial, %i : index
      %y = memref.load %w[%base_i] : !cell
      %argument = arith.addf %y, %z : f64
      memref.store %argument, %w[%trial_i] : !cell
    }
  }
  return %moves : i1
}

// A species' absolute and relative tolerance.
func.func private @get_tolerances(%job: !job, %species: index) -> (f64, f64) {
  %atols = func.call @get.options.species_atol(%job) : (!job) -> memref<?xf64>
  %rtols = func.call @get.options.species_rtol(%job) : (!job) -> memref<?xf64>
  %atol_stride = func.call @get.atolStride(%job) : (!job) -> index
  %rtol_stride = func.call @get.rtolStride(%job) : (!job) -> index
  %atol_index = arith.muli %species, %atol_stride : index
  %rtol_index = arith.muli %species, %rtol_stride : index
  %atol = memref.load %atols[%atol_index] : memref<?xf64>
  %rtol = memref.load %rtols[%rtol_index] : memref<?xf64>
  return %atol, %rtol : f64, f64
}

// Accepts or rejects the try by the root mean square of its scaled errors, and
// chooses the next step. A cell that is not running keeps its record.
func.func private @judge_step(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %count = func.call @size.controlled() : () -> index
  %state = func.call @slot.state() : () -> index
  %trial = func.call @slot.trial() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %squares = scf.for %i = %c0 to %count step %c1 iter_args(%sum = %zero) -> f64 {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %state_i = arith.addi %state, %i : index
    %trial_i = arith.addi %trial, %i : index
    %solution_i = arith.addi %solution, %i : index
    %old = memref.load %w[%state_i] : !cell
    %new = memref.load %w[%trial_i] : !cell
    %e = memref.load %w[%solution_i] : !cell
    %old_size = math.absf %old : f64
    %new_size = math.absf %new : f64
    %shrank = arith.cmpf ogt, %old_size, %new_size : f64
    %size = arith.select %shrank, %old_size, %new_size : f64
    %tolerance = math.fma %rtol, %size, %atol : f64
    %scaled = arith.divf %e, %tolerance : f64
    %next = math.fma %scaled, %scaled, %sum : f64
    scf.yield %next : f64
  }
  %at_least_one = arith.maxui %count, %c1 : index
  %integer = arith.index_cast %at_least_one : index to i32
  %real_count = arith.sitofp %integer : i32 to f64
  %mean = arith.divf %squares, %real_count : f64
  %estimate = math.sqrt %mean : f64

  // A negative determinant shows a mode that grows faster than 1 / (gamma h). The
  // step would damp it, and the estimate with it, instead of following it.
  %infinity = arith.constant #infinity
  %determinant_slot = func.call @slot.determinant() : () -> index
  %determinant = memref.load %w[%determinant_slot] : !cell
  %sign = math.copysign %one, %determinant : f64
  %misses_growth = arith.cmpf olt, %sign, %zero : f64
  %error = arith.select %misses_growth, %infinity, %estimate : f64
  %is_accurate = arith.cmpf ole, %error, %one : f64

  %status_slot = arith.constant #status
  %time_slot = arith.constant #time
  %step_slot = arith.constant #step
  %last_step_slot = arith.constant #last_step
  %accepted_slot = arith.constant #accepted
  %rejected_slot = arith.constant #rejected
  %commit_slot = arith.constant #commit
  %status = memref.load %w[%status_slot] : !cell
  %time = memref.load %w[%time_slot] : !cell
  %h = memref.load %w[%step_slot] : !cell
  %last_step = memref.load %w[%last_step_slot] : !cell
  %accepted = memref.load %w[%accepted_slot] : !cell
  %rejected = memref.load %w[%rejected_slot] : !cell

  %method = func.call @get_method(%job) : (!job) -> index
  %orders = memref.get_global @error_orders : memref<5xf64>
  %order = memref.load %orders[%method] : memref<5xf64>
  %safety = func.call @get.options.safety(%job) : (!job) -> f64
  %min_growth = func.call @get.options.min_growth(%job) : (!job) -> f64
  %max_growth = func.call @get.options.max_growth(%job) : (!job) -> f64
  %inverse_order = arith.divf %one, %order : f64
  %exponent = arith.negf %inverse_order : f64
  %ideal = math.powf %error, %exponent : f64
  %cautious = arith.mulf %safety, %ideal : f64

  // A rejection tells of a transient. While that decays, the step that fits grows
  // as the time does, and the last error lags behind. Only the first third of the
  // call counts on this: later errors have no time to fade.
  %three = arith.constant 3.0 : f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %advanced = arith.addf %time, %h : f64
  %third = arith.divf %seconds, %three : f64
  %is_early = arith.cmpf olt, %advanced, %third : f64
  %has_rejected = arith.cmpf ogt, %rejected, %zero : f64
  %is_decaying = arith.andi %is_early, %has_rejected : i1
  %anticipates = arith.andi %is_decaying, %is_accurate : i1
  %share = arith.divf %h, %advanced : f64
  %bold = math.fma %cautious, %share, %cautious : f64
  %usual = arith.select %anticipates, %bold, %cautious : f64

  // A first step meets the transient that the host's other processes left, and
  // its error falls only about as h does. So it is cut much harder.
  %first_safety = arith.constant 0.4 : f64
  %first_floor = arith.constant 0.01 : f64
  %none_accepted = arith.cmpf oeq, %accepted, %zero : f64
  %is_inaccurate = arith.cmpf ugt, %error, %one : f64
  %in_transient = arith.andi %none_accepted, %is_inaccurate : i1
  %hard = arith.divf %first_safety, %error : f64
  %wanted = arith.select %in_transient, %hard, %usual : f64
  %floor = arith.select %in_transient, %first_floor, %min_growth : f64
  // A NaN error gets the floor.
  %above_floor = arith.cmpf ogt, %wanted, %floor : f64
  %raised = arith.select %above_floor, %wanted, %floor : f64
  %growth = arith.minimumf %raised, %max_growth : f64
  %min_step = func.call @get.options.min_step(%job) : (!job) -> f64
  %max_step = func.call @get.options.max_step(%job) : (!job) -> f64
  %grown = arith.mulf %h, %growth : f64
  %not_too_short = arith.maximumf %grown, %min_step : f64
  %next_h = arith.minimumf %not_too_short, %max_step : f64

  %running = arith.constant #running
  %is_running = arith.cmpf oeq, %status, %running : f64
  %accept = arith.andi %is_running, %is_accurate : i1
  %reject = arith.andi %is_running, %is_inaccurate : i1
  %left = arith.subf %seconds, %time : f64
  %reaches_end = arith.cmpf oge, %h, %left : f64
  %reached = arith.select %reaches_end, %seconds, %advanced : f64
  %new_time = arith.select %accept, %reached, %time : f64
  %new_step = arith.select %is_running, %next_h, %h : f64
  %new_last_step = arith.select %accept, %h, %last_step : f64
  %commit = arith.select %accept, %one, %zero : f64
  %rejection = arith.select %reject, %one, %zero : f64
  %new_accepted = arith.addf %accepted, %commit : f64
  %new_rejected = arith.addf %rejected, %rejection : f64

  %cell_ok = arith.constant #cell_ok
  %too_many_steps = arith.constant #too_many_steps
  %step_too_small = arith.constant #step_too_small
  %max_steps = func.call @get.options.max_steps(%job) : (!job) -> i64
  %step_limit = arith.sitofp %max_steps : i64 to f64
  %tries = arith.addf %new_accepted, %new_rejected : f64
  %is_exhausted = arith.cmpf oge, %tries, %step_limit : f64
  %is_shortest = arith.cmpf ole, %h, %min_step : f64
  %is_cornered = arith.andi %reject, %is_shortest : i1
  %after_next = arith.addf %new_time, %next_h : f64
  %is_lost_in_time = arith.cmpf ule, %after_next, %new_time : f64
  %is_stuck = arith.ori %is_cornered, %is_lost_in_time : i1
  %is_done = arith.cmpf oge, %new_time, %seconds : f64
  %status1 = arith.select %is_exhausted, %too_many_steps, %running : f64
  %status2 = arith.select %is_stuck, %step_too_small, %status1 : f64
  %status3 = arith.select %is_done, %cell_ok, %status2 : f64
  %new_status = arith.select %is_running, %status3, %status : f64

  memref.store %new_status, %w[%status_slot] : !cell
  memref.store %new_time, %w[%time_slot] : !cell
  memref.store %new_step, %w[%step_slot] : !cell
  memref.store %new_last_step, %w[%last_step_slot] : !cell
  memref.store %new_accepted, %w[%accepted_slot] : !cell
  memref.store %new_rejected, %w[%rejected_slot] : !cell
  memref.store %commit, %w[%commit_slot] : !cell
  return
}

func.func private @try_step(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %minus_one = arith.constant -1.0 : f64
  %step_slot = arith.constant #step
  %method = func.call @get_method(%job) : (!job) -> index
  %stage_counts = memref.get_global @stage_counts : memref<5xi32>
  %gammas = memref.get_global @gammas : memref<5xf64>

  func.call @clip_trial(%w, %job) : (!cell, !job) -> ()
  func.call @begin_step(%w) : (!cell) -> ()
  func.call @fit_step(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  func.call @check_coefficients(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.tendencies(%w) : (!cell) -> ()
  func.call @check_tendencies(%w) : (!cell) -> ()

  %h = memref.load %w[%step_slot] : !cell
  %gamma = memref.load %gammas[%method] : memref<5xf64>
  %gamma_h = arith.mulf %gamma, %h : f64
  %negated_shift = arith.divf %minus_one, %gamma_h : f64
  %shift_slot = func.call @slot.negated_shift() : () -> index
  memref.store %negated_shift, %w[%shift_slot] : !cell
  func.call @kernel.changing_slopes(%w) : (!cell) -> ()
  func.call @kernel.first_stage(%w) : (!cell) -> ()

  %stored_count = memref.load %stage_counts[%method] : memref<5xi32>
  %stage_count = arith.index_cast %stored_count : i32 to index
  %last = arith.subi %stage_count, %c1 : index
  scf.for %stage = %c0 to %stage_count step %c1 iter_args(%is_new = %false) -> i1 {
    scf.if %is_new {
      func.call @kernel.changing_rates(%w) : (!cell) -> ()
      func.call @kernel.tendencies(%w) : (!cell) -> ()
    }
    %is_later = arith.cmpi ne, %stage, %c0 : index
    scf.if %is_later {
      func.call @kernel.forward(%w) : (!cell) -> ()
    }
    func.call @kernel.backward(%w) : (!cell) -> ()
    %is_last = arith.cmpi eq, %stage, %last : index
    %has_moved = func.call @combine_stages(%w, %method, %stage, %is_last)
        : (!cell, index, index, i1) -> i1
    scf.yield %has_moved : i1
  }
  func.call @judge_step(%w, %job) : (!cell, !job) -> ()
  return
}
