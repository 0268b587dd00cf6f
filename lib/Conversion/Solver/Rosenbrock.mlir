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

func.func private @get_gamma(%job: !job) -> f64 {
  %method = func.call @get_method(%job) : (!job) -> index
  %gammas = memref.get_global @gammas : memref<5xf64>
  %gamma = memref.load %gammas[%method] : memref<5xf64>
  return %gamma : f64
}

func.func private @get_error_order(%job: !job) -> f64 {
  %method = func.call @get_method(%job) : (!job) -> index
  %orders = memref.get_global @error_orders : memref<5xf64>
  %order = memref.load %orders[%method] : memref<5xf64>
  return %order : f64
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

// Ros3 alone never looks past 0.44 of its step, so it would miss a coefficient that
// switches with a concentration after that. One more stage, at the result, gives a
// second estimate. Its weights make it vanish to second order in h, and half of it is
// about as large as the method's own. Leaves the greater of the two in `solution`.
func.func private @sample_end_of_ros3(%w: !cell) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c41 = arith.constant 0.6751616510040462 : f64
  %c42 = arith.constant -5.328011481832742 : f64
  %half = arith.constant 0.5 : f64
  %count = func.call @size.variables() : () -> index
  %solution = func.call @slot.solution() : () -> index
  %first = func.call @slot.stages() : () -> index
  %second = arith.addi %first, %count : index
  %spare = arith.addi %second, %count : index
  %step_slot = arith.constant #step
  %h = memref.load %w[%step_slot] : !cell
  %weight1 = arith.divf %c41, %h : f64
  %weight2 = arith.divf %c42, %h : f64
  scf.for %i = %c0 to %count step %c1 {
    %solution_i = arith.addi %solution, %i : index
    %first_i = arith.addi %first, %i : index
    %second_i = arith.addi %second, %i : index
    %spare_i = arith.addi %spare, %i : index
    %e = memref.load %w[%solution_i] : !cell
    %k1 = memref.load %w[%first_i] : !cell
    %k2 = memref.load %w[%second_i] : !cell
    %term = arith.mulf %weight1, %k1 : f64
    %sum = math.fma %weight2, %k2, %term : f64
    memref.store %e, %w[%spare_i] : !cell
    memref.store %sum, %w[%solution_i] : !cell
  }
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  func.call @kernel.tendencies(%w) : (!cell) -> ()
  func.call @kernel.forward(%w) : (!cell) -> ()
  func.call @kernel.backward(%w) : (!cell) -> ()
  scf.for %i = %c0 to %count step %c1 {
    %solution_i = arith.addi %solution, %i : index
    %spare_i = arith.addi %spare, %i : index
    %k4 = memref.load %w[%solution_i] : !cell
    %e = memref.load %w[%spare_i] : !cell
    %at_end = arith.mulf %half, %k4 : f64
    %end_size = math.absf %at_end : f64
    %own_size = math.absf %e : f64
    %greater = arith.maximumf %end_size, %own_size : f64
    memref.store %greater, %w[%solution_i] : !cell
  }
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

  func.call @clip_trial(%w, %job) : (!cell, !job) -> ()
  func.call @begin_step(%w) : (!cell) -> ()
  func.call @fit_step(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.changing_rates(%w) : (!cell) -> ()
  func.call @check_new_cells(%w, %job) : (!cell, !job) -> ()
  func.call @kernel.tendencies(%w) : (!cell) -> ()
  func.call @check_tendencies(%w) : (!cell) -> ()

  %h = memref.load %w[%step_slot] : !cell
  %gamma = func.call @get_gamma(%job) : (!job) -> f64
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
  %ros3 = arith.constant 1 : index
  %changing = func.call @size.changing() : () -> index
  %is_ros3 = arith.cmpi eq, %method, %ros3 : index
  %may_switch = arith.cmpi ne, %changing, %c0 : index
  %may_miss_switch = arith.andi %is_ros3, %may_switch : i1
  scf.if %may_miss_switch {
    func.call @sample_end_of_ros3(%w) : (!cell) -> ()
  }
  func.call @measure_error(%w, %job) : (!cell, !job) -> ()
  func.call @watch_small_values(%w, %job) : (!cell, !job) -> ()
  func.call @propose_step(%w, %job) : (!cell, !job) -> ()
  func.call @conclude_try(%w, %job) : (!cell, !job) -> ()
  return
}
