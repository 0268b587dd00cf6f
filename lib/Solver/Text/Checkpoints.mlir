// Brings a cell back to each of its steps, for the adjoint, in bounded memory.
//
// A checkpoint is the cell's state and its whole record before a try. From there the solver
// takes the same steps again by itself, so no list of them is kept. At first every step gets a
// checkpoint. If there turn out to be too few, all but the first are dropped, and new ones are
// placed by Griewank's rule (Optim. Methods Softw. 1, 35, 1992): with s of them, and each step
// taken t times more, (s + t)! / (s! t!) steps can be reversed.

solver.storage @depth : index  // How many checkpoints are in use. They are a stack.
solver.storage @next_checkpoint : i64  // A count of accepted steps.

func.func private @count_record_slots() -> index {
  %c1 = arith.constant 1 : index
  %first = solver.slot @cell
  %last = solver.slot @must_restart
  %between = arith.subi %last, %first : index
  %count = arith.addi %between, %c1 : index
  return %count : index
}

// The checkpoints come after the costs. One more holds the cell's result.
func.func private @count_adjoint_slots(%costs: index, %checkpoints: index) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %all = arith.addi %checkpoints, %c1 : index
  %end = func.call @find_checkpoint(%costs, %all) : (index, index) -> index
  %usual = func.call @size.workspace() : () -> index
  %slots = arith.subi %end, %usual : index
  %has_costs = arith.cmpi ne, %costs, %c0 : index
  %needed = arith.select %has_costs, %slots, %c0 : index
  return %needed : index
}

// The slot of its record, which the state follows.
func.func private @find_checkpoint(%costs: index, %checkpoint: index) -> index {
  %species = solver.length @trial
  %record = func.call @count_record_slots() : () -> index
  %each = arith.addi %record, %species : index
  %first, %per_cost = func.call @find_cost(%costs) : (index) -> (index, index)
  %slot = func.call @find_run(%first, %checkpoint, %each) : (index, index, index) -> index
  return %slot : index
}

func.func private @copy_lane(%w: !lane, %to: index, %from: index, %count: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %i = %c0 to %count step %c1 {
    %source = arith.addi %from, %i : index
    %target = arith.addi %to, %i : index
    %value = memref.load %w[%source] : !lane
    memref.store %value, %w[%target] : !lane
  }
  return
}

// Saves the cell in a checkpoint, or else takes it from there.
func.func private @move_checkpoint(%w: !lane, %job: !job, %checkpoint: index, %saves: i1) {
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %kept_record = func.call @find_checkpoint(%costs, %checkpoint) : (index, index) -> index
  %count = func.call @count_record_slots() : () -> index
  %kept_state = arith.addi %kept_record, %count : index
  %record = solver.slot @cell
  %to_record = arith.select %saves, %kept_record, %record : index
  %from_record = arith.select %saves, %record, %kept_record : index
  func.call @copy_lane(%w, %to_record, %from_record, %count) : (!lane, index, index, index) -> ()

  // The next try starts from this one of the two.
  %is_committed = solver.load %w[@commit] : !lane -> i1
  %trial = solver.slot @trial
  %state = solver.slot @state
  %own = arith.select %is_committed, %trial, %state : index
  %species = solver.length @trial
  %to = arith.select %saves, %kept_state, %own : index
  %from = arith.select %saves, %own, %kept_state : index
  func.call @copy_lane(%w, %to, %from, %species) : (!lane, index, index, index) -> ()
  return
}

// The count of accepted steps in the last checkpoint of %depth.
func.func private @get_position(%w: !lane, %job: !job, %depth: index) -> i64 {
  %c1 = arith.constant 1 : index
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %top = arith.subi %depth, %c1 : index
  %kept = func.call @find_checkpoint(%costs, %top) : (index, index) -> index
  %record = solver.slot @cell
  %accepted = solver.slot @accepted
  %offset = arith.subi %accepted, %record : index
  %slot = arith.addi %kept, %offset : index
  %bits = memref.load %w[%slot] : !lane
  %position = arith.bitcast %bits : f64 to i64
  return %position : i64
}

// Chooses the next checkpoint, for a cell that stands at its last.
func.func private @plan_checkpoint(%w: !lane, %job: !job) {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %accepted = solver.load %w[@accepted] : !lane -> i64
  %unreversed = solver.load %w[@unreversed] : !lane -> i64
  %depth = solver.load %w[@depth] : !lane -> index
  %room = func.call @get.adjoint.checkpoints(%job) : (!job) -> i64
  %used = arith.index_cast %depth : index to i64
  %free = arith.subi %room, %used : i64
  %s = arith.addi %free, %one : i64
  // This is negative on the first way forward, which gives a distance of 1.
  %steps = arith.subi %unreversed, %accepted : i64
  %found:2 = scf.while (%t = %zero, %reach = %one) : (i64, i64) -> (i64, i64) {
    %is_short = arith.cmpi slt, %reach, %steps : i64
    scf.condition(%is_short) %t, %reach : i64, i64
  } do {
  ^bb0(%t: i64, %reach: i64):
    %next = arith.addi %t, %one : i64
    %sum = arith.addi %s, %next : i64
    %product = arith.muli %reach, %sum : i64
    %further = arith.divui %product, %next : i64
    scf.yield %next, %further : i64, i64
  }
  %numerator = arith.muli %steps, %found#0 : i64
  %denominator = arith.addi %s, %found#0 : i64
  %share = arith.ceildivui %numerator, %denominator : i64
  %distance = arith.maxsi %share, %one : i64
  %planned = arith.addi %accepted, %distance : i64
  solver.store %planned, %w[@next_checkpoint] : i64 -> !lane
  return
}

// Before each try. One that was rejected need not be made again, so its checkpoint is renewed.
func.func private @keep_checkpoint(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  %running = arith.constant #running
  %costs = func.call @get.adjoint.count(%job) : (!job) -> index
  %status = solver.load %w[@status] : !lane -> i32
  %is_wanted = arith.cmpi ne, %costs, %c0 : index
  %is_running = arith.cmpi eq, %status, %running : i32
  %applies = arith.andi %is_wanted, %is_running : i1
  scf.if %applies {
    %accepted = solver.load %w[@accepted] : !lane -> i64
    %depth = solver.load %w[@depth] : !lane -> index
    %is_first = arith.cmpi eq, %depth, %c0 : index
    %is_at_top, %adds = scf.if %is_first -> (i1, i1) {
      solver.store %accepted, %w[@origin] : i64 -> !lane
      scf.yield %false, %true : i1, i1
    } else {
      %room = func.call @get.adjoint.checkpoints(%job) : (!job) -> index
      %planned = solver.load %w[@next_checkpoint] : !lane -> i64
      %position = func.call @get_position(%w, %job, %depth) : (!lane, !job, index) -> i64
      %stays = arith.cmpi eq, %accepted, %position : i64
      %is_planned = arith.cmpi eq, %accepted, %planned : i64
      %has_room = arith.cmpi ult, %depth, %room : index
      %fits = arith.andi %is_planned, %has_room : i1
      scf.yield %stays, %fits : i1, i1
    }
    %increment = arith.index_castui %adds : i1 to index
    %new_depth = arith.addi %depth, %increment : index
    solver.store %new_depth, %w[@depth] : index -> !lane
    %is_committed = solver.load %w[@commit] : !lane -> i1
    %renews = arith.cmpi ugt, %is_at_top, %is_committed : i1
    %saves = arith.ori %adds, %renews : i1
    scf.if %saves {
      %top = arith.subi %new_depth, %c1 : index
      func.call @move_checkpoint(%w, %job, %top, %true) : (!lane, !job, index, i1) -> ()
      func.call @plan_checkpoint(%w, %job) : (!lane, !job) -> ()
    }
  }
  return
}

// Goes back to the last checkpoint before the step that is to be reversed next.
func.func private @pop_checkpoints(%w: !lane, %job: !job) {
  %c1 = arith.constant 1 : index
  %false = arith.constant false
  %unreversed = solver.load %w[@unreversed] : !lane -> i64
  %found = solver.load %w[@depth] : !lane -> index
  %depth = scf.while (%remaining = %found) : (index) -> index {
    %position = func.call @get_position(%w, %job, %remaining) : (!lane, !job, index) -> i64
    %is_too_late = arith.cmpi sge, %position, %unreversed : i64
    scf.condition(%is_too_late) %remaining : index
  } do {
  ^bb0(%remaining: index):
    %fewer = arith.subi %remaining, %c1 : index
    scf.yield %fewer : index
  }
  solver.store %depth, %w[@depth] : index -> !lane
  %top = arith.subi %depth, %c1 : index
  func.call @move_checkpoint(%w, %job, %top, %false) : (!lane, !job, index, i1) -> ()
  func.call @plan_checkpoint(%w, %job) : (!lane, !job) -> ()
  return
}

// After a try that was reversed. Once the first step is, the cell gets its result back.
func.func private @rewind_cell(%w: !lane, %job: !job) {
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  %ok = arith.constant #ok
  %idle = arith.constant #idle
  %status = solver.load %w[@status] : !lane -> i32
  %has_reversed = solver.load %w[@has_reversed] : !lane -> i1
  %has_cell = arith.cmpi ne, %status, %idle : i32
  %applies = arith.andi %has_cell, %has_reversed : i1
  scf.if %applies {
    solver.store %false, %w[@has_reversed] : i1 -> !lane
    %result = func.call @get.adjoint.checkpoints(%job) : (!job) -> index
    %unreversed = solver.load %w[@unreversed] : !lane -> i64
    %origin = solver.load %w[@origin] : !lane -> i64
    %has_arrived = arith.cmpi eq, %status, %ok : i32
    %is_done = arith.cmpi eq, %unreversed, %origin : i64
    scf.if %is_done {
      scf.if %has_arrived {} else {
        func.call @move_checkpoint(%w, %job, %result, %false) : (!lane, !job, index, i1) -> ()
      }
    } else {
      scf.if %has_arrived {
        func.call @move_checkpoint(%w, %job, %result, %true) : (!lane, !job, index, i1) -> ()
        %depth = solver.load %w[@depth] : !lane -> index
        %kept = arith.index_cast %depth : index to i64
        %steps = arith.subi %unreversed, %origin : i64
        %has_all = arith.cmpi sge, %kept, %steps : i64
        %new_depth = arith.select %has_all, %depth, %c1 : index
        solver.store %new_depth, %w[@depth] : index -> !lane
      }
      func.call @pop_checkpoints(%w, %job) : (!lane, !job) -> ()
    }
  }
  return
}
