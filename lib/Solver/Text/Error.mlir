// Measures the error of a try, as a multiple of what is allowed.
//
// A Rosenbrock method's estimate has passed through (I - gamma h J)^-1, which
// shrinks whatever is fast. So it takes on trust that all that is fast dies away,
// and goes on doing so as J said at the start. That is why the methods can step
// over radicals, and it is the cause of each of their silent failures. Here a
// species gets only as much of that trust as its pivot in the LU has earned.
//
// The pivot is p = 1 / (gamma h) + d, where d is the species' net rate of loss,
// with the feedback through all species that were eliminated before it.
// docs/solver.md explains the rules and gives the cases that need each.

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

func.func private @get_real_tolerances(%job: !job, %species: index) -> (!real, !real) {
  %wide:2 = func.call @get_tolerances(%job, %species) : (!job, index) -> (f64, f64)
  %atol = solver.convert %wide#0 : f64 to !real
  %rtol = solver.convert %wide#1 : f64 to !real
  return %atol, %rtol : !real, !real
}

// A pivot is in doubt if it is not positive, or if over this share of it is negative
// feedback. The first shows a mode that grows too fast for the step, however many
// others do. The second shows a loop that may oscillate too fast for it.
#doubtful_feedback = 0.25 : f64

// Sets the error from the method's own estimate. A species' tolerance is the least of
//
//   rtol max(|old|, |new|) + atol,
//   rtol max(|old|, |new|) + allowance / (gamma h p), and
//   rtol |new| + allowance, in the last step.
//
// The first is the usual one. The second bounds the error of the amount that passes
// through a fast species, which is gamma h p times that of its value. The third
// judges by the value that is returned, since no later step will damp its error.
//
// The loop also finds whether the cell needs the dearer checks that follow.
func.func private @measure_estimate(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : !real
  %one = arith.constant 1.0 : !real
  %wide_infinity = arith.constant #infinity
  %infinity = solver.convert %wide_infinity : f64 to !real
  %count = func.call @size.controlled() : () -> index
  %wide_share = arith.constant #doubtful_feedback
  %doubtful_share = solver.convert %wide_share : f64 to !real
  %wide_multiple = arith.constant #allowed_multiple
  %allowed_multiple = solver.convert %wide_multiple : f64 to !real

  %negated_shift = solver.load %w[@negated_shift, %c0] : !cell -> !real
  %scale = solver.load %w[@atol_scale] : !cell -> !real
  %negligible = solver.load %w[@negligible] : !cell -> !real
  %time = solver.load %w[@time] : !cell -> f64
  %h = solver.load %w[@step] : !cell -> f64
  %seconds = func.call @get.seconds(%job) : (!job) -> f64
  %shift = arith.negf %negated_shift : !real
  %left = arith.subf %seconds, %time : f64
  %is_last = arith.cmpf oge, %h, %left : f64
  %unless_last = arith.select %is_last, %zero, %infinity : !real

  // Keeps a scaled atol, and its product with a pivot, from underflow.
  %wide_tiny = arith.constant 1.0e-280 : f64
  %tiny = solver.convert %wide_tiny : f64 to !real
  // A comparison with a select is one instruction on x86, and `minimumf` is six.
  %squares, %worst, %active, %least_pivot, %least_value, %zeros =
      scf.for %i = %c0 to %count step %c1
      iter_args(%sum = %zero, %most = %zero, %moved = %zero, %pivot = %infinity,
                %value = %zero, %nothing = %zero) -> (!real, !real, !real, !real, !real, !real) {
    %given_atol, %rtol = func.call @get_real_tolerances(%job, %i) : (!job, index) -> (!real, !real)
    %old = solver.load %w[@state, %i] : !cell -> !real
    %new = solver.load %w[@trial, %i] : !cell -> !real
    %e = solver.load %w[@solution, %i] : !cell -> !real
    %p = solver.load %w[@pivots, %i] : !cell -> !real
    %old_size = math.absf %old : !real
    %new_size = math.absf %new : !real
    %shrank = arith.cmpf ogt, %old_size, %new_size : !real
    %size = arith.select %shrank, %old_size, %new_size : !real
    %atol = math.fma %given_atol, %scale, %tiny : !real
    %allowance = math.fma %allowed_multiple, %atol, %negligible : !real

    %relative = arith.mulf %rtol, %size : !real
    %usual = arith.addf %relative, %atol : !real
    %of_new = math.fma %rtol, %new_size, %allowance : !real
    %at_end = arith.addf %of_new, %unless_last : !real
    %ends_worse = arith.cmpf olt, %at_end, %usual : !real
    %of_value = arith.select %ends_worse, %at_end, %usual : !real

    // Error and tolerance are taken times the pivot, which leaves one division. An
    // infinite pivot, which would freeze its species, gives NaN.
    %q = math.absf %p : !real
    %passing = arith.mulf %allowance, %shift : !real
    %by_passage = math.fma %relative, %q, %passing : !real
    %by_value = arith.mulf %of_value, %q : !real
    %is_fast = arith.cmpf olt, %by_passage, %by_value : !real
    %tolerance = arith.select %is_fast, %by_passage, %by_value : !real
    %e_size = math.absf %e : !real
    %weighted = arith.mulf %e_size, %q : !real
    %scaled = arith.divf %weighted, %tolerance : !real

    %new_sum = math.fma %scaled, %scaled, %sum : !real
    %is_worse = arith.cmpf ogt, %scaled, %most : !real
    %new_most = arith.select %is_worse, %scaled, %most : !real
    %change = arith.subf %new, %old : !real
    %distance = math.absf %change : !real
    %is_active = arith.cmpf ogt, %distance, %usual : !real
    %activity = arith.select %is_active, %one, %zero : !real
    %new_moved = arith.addf %moved, %activity : !real

    %has_less_pivot = arith.cmpf olt, %p, %pivot : !real
    %new_pivot = arith.select %has_less_pivot, %p, %pivot : !real
    %has_less_value = arith.cmpf olt, %new, %value : !real
    %new_value = arith.select %has_less_value, %new, %value : !real
    // NaN after an infinite value, whose tolerance would forgive any error.
    %still_nothing = math.fma %new, %zero, %nothing : !real
    scf.yield %new_sum, %new_most, %new_moved, %new_pivot, %new_value, %still_nothing
        : !real, !real, !real, !real, !real, !real
  }
  %has_overflow = arith.cmpf uno, %zeros, %zeros : !real
  solver.store %has_overflow, %w[@has_overflow] : i1 -> !cell

  // The root mean square is KPP's norm. But if n species move by their tolerance, the
  // mean is over at most 1 + n^2 / 2, and none may be off by over 20 times.
  %half = arith.constant 0.5 : !real
  %per_active = arith.mulf %half, %active : !real
  %worst_weight = arith.constant 0.05 : !real
  %at_least_one = arith.maxui %count, %c1 : index
  %species = arith.index_cast %at_least_one : index to i64
  %all = arith.sitofp %species : i64 to !real
  %counted = math.fma %per_active, %active, %one : !real
  %divisor = arith.minimumf %all, %counted : !real
  %mean = arith.divf %squares, %divisor : !real
  %root = math.sqrt %mean : !real
  %of_worst = arith.mulf %worst, %worst_weight : !real
  %error = arith.maximumf %root, %of_worst : !real
  solver.store %error, %w[@error] : !real -> !cell

  %loops = func.call @table.feedback() : () -> !transfer
  %loop_count = func.call @count_pairs(%loops) : (!transfer) -> index
  %margin = scf.for %pair = %c0 to %loop_count step %c1 iter_args(%earlier = %least_pivot) -> !real {
    %unknown, %slot = func.call @get_pair(%loops, %pair) : (!transfer, index) -> (index, index)
    %p = solver.load %w[@pivots, %unknown] : !cell -> !real
    %feedback = solver.load %w[@feedback, %pair] : !cell -> !real
    %own = math.fma %doubtful_share, %p, %feedback : !real
    %is_less = arith.cmpf olt, %own, %earlier : !real
    %less = arith.select %is_less, %own, %earlier : !real
    scf.yield %less : !real
  }
  %has_doubt = arith.cmpf ole, %margin, %zero : !real
  solver.store %has_doubt, %w[@has_doubtful_pivot] : i1 -> !cell

  // Growth counts from e^3 in the call, unless that is lost in the pivot's rounding.
  %three = arith.constant 3.0 : !real
  %is_narrow = arith.constant #is_narrow
  %in_single = arith.constant 1.0e-6 : !real
  %in_double = arith.constant 1.0e-12 : !real
  %rounding = arith.select %is_narrow, %in_single, %in_double : !real
  %interval = solver.convert %seconds : f64 to !real
  %slowest = arith.divf %three, %interval : !real
  %unseen = arith.mulf %rounding, %shift : !real
  %rate = arith.maximumf %slowest, %unseen : !real
  %growing = arith.subf %shift, %rate : !real
  solver.store %growing, %w[@growing_pivot] : !real -> !cell
  %has_growth = arith.cmpf olt, %least_pivot, %growing : !real
  solver.store %has_growth, %w[@has_growth] : i1 -> !cell

  %deep = solver.load %w[@deep] : !cell -> !real
  %has_depth = arith.cmpf olt, %least_value, %deep : !real
  solver.store %has_depth, %w[@has_deep_value] : i1 -> !cell
  return
}

// Raises the error of a cell in which the species of a doubtful pivot moves. A mode
// with nothing to grow from leaves its species exactly as it was, and costs nothing.
//
// The first stage alone is a step, y + k_1 / gamma, that damps nothing. It differs
// from the method's by about the amplitude of the modes that the method has damped.
// That amplitude must be small in every species, and all but 0 in one that grows.
func.func private @measure_damped_modes(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %zero = arith.constant 0.0 : f64
  %share = arith.constant #doubtful_feedback
  // Relative amplitudes. Smooth change counts too, as the square of the step, so
  // these are not tied to rtol: they would then need millions of steps.
  %small = arith.constant 1.0e-4 : f64
  %at_rest = arith.constant 1.0e-8 : f64
  %count = func.call @size.controlled() : () -> index
  %gamma = func.call @get_gamma(%job) : (!job) -> f64

  // Later steps grow from the first by degrees, so the estimate sees what they meet.
  %time = solver.load %w[@time] : !cell -> f64
  %is_first = arith.cmpf oeq, %time, %zero : f64

  %species:3 = scf.for %i = %c0 to %count step %c1
      iter_args(%worst = %zero, %doubted = %false, %grown = %false) -> (f64, i1, i1) {
    %atol, %rtol = func.call @get_tolerances(%job, %i) : (!job, index) -> (f64, f64)
    %old = solver.load %w[@state, %i] : !cell -> f64
    %new = solver.load %w[@trial, %i] : !cell -> f64
    %k = solver.load %w[@stages, %c0, %i] : !cell -> f64
    %p = solver.load %w[@pivots, %i] : !cell -> f64
    %old_size = math.absf %old : f64
    %new_size = math.absf %new : f64
    %size = arith.maximumf %old_size, %new_size : f64
    %change = arith.subf %new, %old : f64
    %undamped_change = arith.divf %k, %gamma : f64
    %difference = arith.subf %change, %undamped_change : f64
    %amplitude = math.absf %difference : f64

    %tighter = arith.minimumf %rtol, %small : f64
    %relative = arith.select %is_first, %tighter, %small : f64
    %tolerance = math.fma %relative, %size, %atol : f64
    %scaled = arith.divf %amplitude, %tolerance : f64
    %new_worst = arith.maximumf %worst, %scaled : f64

    %is_unstable = arith.cmpf ole, %p, %zero : f64
    %moves = arith.cmpf one, %k, %zero : f64
    %counts = arith.andi %is_unstable, %moves : i1
    %new_doubted = arith.ori %doubted, %counts : i1
    %rest = arith.mulf %at_rest, %size : f64
    %is_astir = arith.cmpf ogt, %amplitude, %rest : f64
    %grows = arith.andi %is_unstable, %is_astir : i1
    %new_grown = arith.ori %grown, %grows : i1
    scf.yield %new_worst, %new_doubted, %new_grown : f64, i1, i1
  }

  // Of an auxiliary unknown only the last stage is left to show whether it moves.
  %variables = solver.length @trial
  %loops = func.call @table.feedback() : () -> !transfer
  %loop_count = func.call @count_pairs(%loops) : (!transfer) -> index
  %all:2 = scf.for %pair = %c0 to %loop_count step %c1
      iter_args(%doubted = %species#1, %grown = %species#2) -> (i1, i1) {
    %unknown, %slot = func.call @get_pair(%loops, %pair) : (!transfer, index) -> (index, index)
    %is_auxiliary = arith.cmpi uge, %unknown, %variables : index
    %k = scf.if %is_auxiliary -> f64 {
      %last = solver.load %w[@solution, %unknown] : !cell -> f64
      scf.yield %last : f64
    } else {
      %first = solver.load %w[@stages, %c0, %unknown] : !cell -> f64
      scf.yield %first : f64
    }
    %p = solver.load %w[@pivots, %unknown] : !cell -> f64
    %feedback = solver.load %w[@feedback, %pair] : !cell -> f64
    %moves = arith.cmpf one, %k, %zero : f64
    %margin = math.fma %share, %p, %feedback : f64
    %is_in_doubt = arith.cmpf ole, %margin, %zero : f64
    %counts = arith.andi %is_in_doubt, %moves : i1
    %new_doubted = arith.ori %doubted, %counts : i1
    %is_unstable = arith.cmpf ole, %p, %zero : f64
    %is_astir = arith.andi %is_auxiliary, %moves : i1
    %grows = arith.andi %is_unstable, %is_astir : i1
    %new_grown = arith.ori %grown, %grows : i1
    scf.yield %new_doubted, %new_grown : i1, i1
  }

  %infinity = arith.constant #infinity
  %estimate = solver.load %w[@error] : !cell -> f64
  %raised = arith.maximumf %estimate, %species#0 : f64
  %if_stable = arith.select %all#0, %raised, %estimate : f64
  %error = arith.select %all#1, %infinity, %if_stable : f64
  solver.store %error, %w[@error] : f64 -> !cell
  return
}

// Raises the error of a first step that damps a transient in a small block of species
// that act on each other. A loop through three or more can hide from the pivots of a
// long step, since its paths cancel. Steps that grow from a short one do see it.
func.func private @measure_first_transient(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f64
  %small = arith.constant 1.0e-3 : f64
  %gamma = func.call @get_gamma(%job) : (!job) -> f64
  %table = func.call @table.small_blocks() : () -> !transfer
  %count = func.call @count_pairs(%table) : (!transfer) -> index
  %estimate = solver.load %w[@error] : !cell -> f64
  %time = solver.load %w[@time] : !cell -> f64
  %raised = scf.for %pair = %c0 to %count step %c1 iter_args(%worst = %estimate) -> f64 {
    %species, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
    %atol, %rtol = func.call @get_tolerances(%job, %species) : (!job, index) -> (f64, f64)
    %old = solver.load %w[@state, %species] : !cell -> f64
    %new = solver.load %w[@trial, %species] : !cell -> f64
    %k = solver.load %w[@stages, %c0, %species] : !cell -> f64
    %old_size = math.absf %old : f64
    %new_size = math.absf %new : f64
    %size = arith.maximumf %old_size, %new_size : f64
    %change = arith.subf %new, %old : f64
    %undamped_change = arith.divf %k, %gamma : f64
    %difference = arith.subf %change, %undamped_change : f64
    %amplitude = math.absf %difference : f64
    %tolerance = math.fma %small, %size, %atol : f64
    %scaled = arith.divf %amplitude, %tolerance : f64
    %new_worst = arith.maximumf %worst, %scaled : f64
    scf.yield %new_worst : f64
  }
  %is_first = arith.cmpf oeq, %time, %zero : f64
  %error = arith.select %is_first, %raised, %estimate : f64
  solver.store %error, %w[@error] : f64 -> !cell
  return
}

func.func private @measure_error(%w: !cell, %job: !job) {
  func.call @measure_estimate(%w, %job) : (!cell, !job) -> ()
  func.call @measure_first_transient(%w, %job) : (!cell, !job) -> ()
  %is_in_doubt = solver.load %w[@has_doubtful_pivot] : !cell -> i1
  %has_doubt = chem.any_lane %is_in_doubt
  scf.if %has_doubt {
    func.call @measure_damped_modes(%w, %job) : (!cell, !job) -> ()
  }
  %false = arith.constant false
  solver.store %false, %w[@has_fallen] : i1 -> !cell
  %is_deep = solver.load %w[@has_deep_value] : !cell -> i1
  %has_depth = chem.any_lane %is_deep
  scf.if %has_depth {
    func.call @judge_negative_values(%w, %job) : (!cell, !job) -> ()
  }
  return
}
