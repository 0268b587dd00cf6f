// Integrates each reaction's flux and each concentration over a call, as counting species
// would. So the integrated rates add up to the change of each species, at any tolerance.

solver.storage @integrals like @integrands : f64  // The reactions, then the species.

// Adds a stage's fluxes and concentrations, times @stage.weight, to @integrands.
func.func private @kernel.integrands(!cell)

func.func private @begin_integrals(%w: !lane, %job: !job) {
  %is_wanted = func.call @wants_integrals(%job) : (!job) -> i1
  scf.if %is_wanted {
    %integrals = solver.slot @integrals
    %count = solver.length @integrals
    func.call @clear_lane(%w, %integrals, %count) : (!lane, index, index) -> ()
  }
  return
}

func.func private @commit_integrals(%w: !cell, %job: !job) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %has_adjoint = arith.constant #has_adjoint
  %is_accepted = solver.load %w[@commit] : !cell -> i1
  // The adjoint takes steps again.
  %is_new = scf.if %has_adjoint -> i1 {
    %not_yet = arith.constant #not_reversing
    %unreversed = solver.load %w[@unreversed] : !cell -> i64
    %goes_forward = arith.cmpi eq, %unreversed, %not_yet : i64
    scf.yield %goes_forward : i1
  } else {
    scf.yield %true : i1
  }
  %is_chosen = arith.andi %is_accepted, %is_new : i1
  %has_chosen = chem.any_lane %is_chosen
  %is_wanted = func.call @wants_integrals(%job) : (!job) -> i1
  %is_due = arith.andi %is_wanted, %has_chosen : i1
  scf.if %is_due {
    %integrals = solver.slot @integrals
    %integrands = solver.slot @integrands
    %count = solver.length @integrals
    %weights = func.call @tableau.flux_weights() : () -> memref<?xf64>
    %stages = func.call @count_stages(%job) : (!job) -> index
    %h = solver.load %w[@last_try] : !cell -> f64
    func.call @clear_slots(%w, %integrands, %count) : (!cell, index, index) -> ()
    scf.for %stage = %c0 to %stages step %c1 {
      %share = func.call @get_of_stage(%job, %weights, %stage) : (!job, memref<?xf64>, index) -> f64
      %weight = arith.mulf %share, %h : f64
      solver.store %weight, %w[@stage.weight, %c0] : f64 -> !cell
      func.call @load_stage(%w, %stage) : (!cell, index) -> ()
      func.call @kernel.integrands(%w) : (!cell) -> ()
    }
    solver.store %is_chosen, %w[@is_chosen] : i1 -> !cell
    func.call @commit_slots(%w, %integrals, %integrands, %count, %true)
        : (!cell, index, index, index, i1) -> ()
  }
  return
}

func.func private @write_integrals(%w: !lane, %job: !job, %is_solved: i1) -> i1 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %zero = arith.constant 0.0 : f64
  %species = solver.length @trial
  %count = solver.length @integrals
  %reactions = arith.subi %count, %species : index
  %first_rate = solver.slot @integrals
  %first_mean = arith.addi %first_rate, %reactions : index

  %rates = func.call @address.statistics.integrated_rates(%job) : (!job) -> !array
  %has_rates = func.call @is_given(%rates) : (!array) -> i1
  %rates_are_finite = scf.if %has_rates -> i1 {
    %are_finite = func.call @write_slots(%w, %rates, %c0, %first_rate, %reactions, %is_solved)
        : (!lane, !array, index, index, index, i1) -> i1
    scf.yield %are_finite : i1
  } else {
    scf.yield %true : i1
  }

  %means = func.call @address.statistics.mean_concentrations(%job) : (!job) -> !array
  %has_means = func.call @is_given(%means) : (!array) -> i1
  %means_are_finite = scf.if %has_means -> i1 {
    %seconds = func.call @get.seconds(%job) : (!job) -> f64
    %has_time = arith.cmpf ogt, %seconds, %zero : f64
    scf.for %i = %c0 to %species step %c1 {
      %slot = arith.addi %first_mean, %i : index
      %integral = memref.load %w[%slot] : !lane
      %y = solver.load %w[@trial, %i] : !lane -> f64
      %quotient = arith.divf %integral, %seconds : f64
      %mean = arith.select %has_time, %quotient, %y : f64
      memref.store %mean, %w[%slot] : !lane
    }
    %are_finite = func.call @write_slots(%w, %means, %c0, %first_mean, %species, %is_solved)
        : (!lane, !array, index, index, index, i1) -> i1
    scf.yield %are_finite : i1
  } else {
    scf.yield %true : i1
  }
  %all_are_finite = arith.andi %rates_are_finite, %means_are_finite : i1
  return %all_are_finite : i1
}
