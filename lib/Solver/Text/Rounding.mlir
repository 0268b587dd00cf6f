// Decides whether the narrow solver can finish a cell. One that it cannot is promoted:
// the solver in double starts it again from the host's values.
//
// The error estimate cannot tell. Where fast reactions nearly cancel, as in an
// equilibrium, rounding gives the species that take part a false common loss, and every
// stage agrees on it. The same cancellation shows in their pivots.

solver.storage @range : f64  // Of the concentrations as they arrived.
solver.storage @rounding : f64  // The sum over steps of its square, in tolerances.

func.func private @narrow.count_slots() -> index {
  %slots = func.call @size.workspace() : () -> index
  return %slots : index
}

// The most that rounding may have moved any species in the last try, in tolerances.
// With tendencies in double, a pivot's error affects only the change. But one that is
// far off can stop all change, so a part of the value counts too.
//
// What outlasts the step counts in full. The rest is noise in a short-lived species, and
// is diluted as its error would be in the norm, though at most eightfold.
func.func private @measure_rounding(%w: !cell, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0.0 : f32
  %is_single = arith.constant #is_single
  %epsilon = arith.constant 5.96e-8 : f32
  %of_value = arith.constant 0.015625 : f32
  %controlled = func.call @size.controlled() : () -> index
  // Less cancellation than this gives under a hundredth of a tolerance.
  %per_rtol = arith.constant 1.0e5 : f64
  %least_rtol = func.call @get.leastRtol(%job) : (!job) -> f64
  %wide_harmless = arith.mulf %per_rtol, %least_rtol : f64
  %harmless = solver.convert %wide_harmless : f64 to f32
  %least_share = arith.constant 0.125 : f32
  %unity = arith.constant 1.0 : f32
  %species = arith.index_cast %controlled : index to i32
  %divisor = arith.sitofp %species : i32 to f32
  %root = math.sqrt %divisor : f32
  %in_norm = arith.divf %unity, %root : f32
  %of_noise = arith.maximumf %in_norm, %least_share : f32
  %negated_shift = solver.load %w[@negated_shift, %c0] : !cell -> f32
  %table = func.call @table.cancellation() : () -> !transfer
  %count = func.call @count_pairs(%table) : (!transfer) -> index
  %most = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %zero) -> f32 {
    %signed = solver.load %w[@cancellation, %pair] : !cell -> f32
    %cancellation = math.absf %signed : f32
    %counts = arith.cmpf ogt, %cancellation, %harmless : f32
    %counts_anywhere = chem.any_lane %counts
    %greater = scf.if %counts_anywhere -> f32 {
      %unknown, %slot = func.call @get_pair(%table, %pair) : (!transfer, index) -> (index, index)
      %relative = arith.mulf %epsilon, %cancellation : f32
      %is_species = arith.cmpi ult, %unknown, %controlled : index
      %scaled = scf.if %is_species -> f32 {
        %atol, %rtol = func.call @get_real_tolerances(%job, %unknown) : (!job, index) -> (f32, f32)
        %old = solver.load %w[@state, %unknown] : !cell -> f32
        %new = solver.load %w[@trial, %unknown] : !cell -> f32
        %old_size = math.absf %old : f32
        %new_size = math.absf %new : f32
        %size = arith.maximumf %old_size, %new_size : f32
        %change = arith.subf %new, %old : f32
        %distance = math.absf %change : f32
        %if_mixed = math.fma %of_value, %size, %distance : f32
        %affected = arith.select %is_single, %size, %if_mixed : f32
        %p = solver.load %w[@pivots, %unknown] : !cell -> f32
        %ratio = arith.divf %negated_shift, %p : f32
        %lasting = math.absf %ratio : f32
        %share = arith.maximumf %lasting, %of_noise : f32
        %whole = arith.mulf %relative, %affected : f32
        %error = arith.mulf %share, %whole : f32
        %tolerance = math.fma %rtol, %size, %atol : f32
        %of_species = arith.divf %error, %tolerance : f32
        scf.yield %of_species : f32
      } else {
        %rtol = solver.convert %least_rtol : f64 to f32
        %of_sum = arith.divf %relative, %rtol : f32
        scf.yield %of_sum : f32
      }
      %is_greater = arith.cmpf ogt, %scaled, %earlier : f32
      %raises = arith.andi %counts, %is_greater : i1
      %raised = arith.select %raises, %scaled, %earlier : f32
      scf.yield %raised : f32
    } else {
      scf.yield %earlier : f32
    }
    scf.yield %greater : f32
  }

  %one = arith.constant 1.0 : f64
  %error = solver.load %w[@error] : !cell -> f64
  %is_accurate = arith.cmpf ole, %error, %one : f64
  %counted = arith.select %is_accurate, %most, %zero : f32
  %own = solver.convert %counted : f32 to f64
  %earlier = solver.load %w[@rounding] : !cell -> f64
  %sum = math.fma %own, %own, %earlier : f64
  solver.store %sum, %w[@rounding] : f64 -> !cell
  return
}

// Stops a cell whose rounding has become too much, or in which a species feeds its own
// growth and so would magnify it. Over very many steps small changes are lost as well.
// Products of concentrations far above the air's could hang on coefficients that have
// underflowed.
func.func private @watch_rounding(%w: !cell, %job: !job) attributes {no_inline} {
  %most_rounding = arith.constant 0.16 : f64  // The square of 0.4 tolerances.
  %most_molecules = arith.constant 1.0e20 : f64
  %most_tries = arith.constant 2000 : i64
  func.call @measure_rounding(%w, %job) : (!cell, !job) -> ()
  %rounding = solver.load %w[@rounding] : !cell -> f64
  %accepted = solver.load %w[@accepted] : !cell -> i64
  %rejected = solver.load %w[@rejected] : !cell -> i64
  %has_growth = solver.load %w[@has_growth] : !cell -> i1
  %must_restart = solver.load %w[@must_restart] : !cell -> i1
  %tries = arith.addi %accepted, %rejected : i64
  %is_inexact = arith.cmpf ugt, %rounding, %most_rounding : f64
  %is_slow = arith.cmpi sge, %tries, %most_tries : i64
  %molecule = func.call @unit.molecule() : () -> f64
  %widest = arith.mulf %most_molecules, %molecule : f64
  %range = solver.load %w[@range] : !cell -> f64
  %is_out_of_range = arith.cmpf ugt, %range, %widest : f64
  %loses_digits = arith.ori %is_inexact, %is_slow : i1
  %is_beyond = arith.ori %loses_digits, %is_out_of_range : i1
  %is_unstable = arith.ori %has_growth, %must_restart : i1
  %stops = arith.ori %is_beyond, %is_unstable : i1
  solver.store %stops, %w[@must_restart] : i1 -> !cell
  return
}
