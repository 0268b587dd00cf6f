// Moves the numbers of all lanes of a CPU with vector loads and stores, where the
// host's array allows it. One by one they would take longer than the rates do.

// How an array can be walked.
#one_by_one = 0 : index
#across_cells = 1 : index  // The lanes' cells are side by side.
#along_items = 2 : index   // A cell's items are. They go in fours, of which the last may overlap.

// For the cells from %first up to %end. %is_unbroken tells whether the items of
// %transfer rise by 1.
func.func private @choose_walk(%array: !array, %transfer: !transfer, %is_unbroken: i1,
                               %first: index, %end: index) -> index {
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %one_by_one = arith.constant #one_by_one
  %across_cells = arith.constant #across_cells
  %along_items = arith.constant #along_items
  %lanes = chem.lane_count
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cells = arith.subi %end, %first : index
  %is_full = arith.cmpi eq, %cells, %lanes : index
  %cells_adjoin = arith.cmpi eq, %cell_stride, %c1 : index
  %goes_across = arith.andi %is_full, %cells_adjoin : i1
  %items = func.call @count_pairs(%transfer) : (!transfer) -> index
  %has_four = arith.cmpi sge, %items, %c4 : index
  %items_adjoin = arith.cmpi eq, %item_stride, %c1 : index
  %has_four_in_a_row = arith.andi %has_four, %is_unbroken : i1
  %goes_along = arith.andi %has_four_in_a_row, %items_adjoin : i1
  %unless_across = arith.select %goes_along, %along_items, %one_by_one : index
  %walk = arith.select %goes_across, %across_cells, %unless_across : index
  return %walk : index
}

// The slots of four pairs from %first on.
func.func private @get_four_slots(%transfer: !transfer, %first: index)
    -> (index, index, index, index) attributes {always_inline} {
  %c1 = arith.constant 1 : index
  %second = arith.addi %first, %c1 : index
  %third = arith.addi %second, %c1 : index
  %fourth = arith.addi %third, %c1 : index
  %a:2 = func.call @get_pair(%transfer, %first) : (!transfer, index) -> (index, index)
  %b:2 = func.call @get_pair(%transfer, %second) : (!transfer, index) -> (index, index)
  %c:2 = func.call @get_pair(%transfer, %third) : (!transfer, index) -> (index, index)
  %d:2 = func.call @get_pair(%transfer, %fourth) : (!transfer, index) -> (index, index)
  return %a#1, %b#1, %c#1, %d#1 : index, index, index, index
}

// Reads items of the cells from %first up to %end.
func.func private @read_cells(%w: !cell, %job: !job, %array: !array, %transfer: !transfer,
                              %first: index, %end: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %is_run = func.call @is_run(%transfer) : (!transfer) -> i1
  %for_doubles = func.call @choose_walk(%array, %transfer, %is_run, %first, %end)
      : (!array, !transfer, i1, index, index) -> index
  %one_by_one = arith.constant #one_by_one
  %is_float = func.call @holds_floats(%job, %array) : (!job, !array) -> i1
  %walk = arith.select %is_float, %one_by_one, %for_doubles : index
  scf.index_switch %walk
  case 1 {  // #across_cells
    scf.for %pair = %c0 to %count step %c1 {
      %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
      %offset = arith.muli %item, %item_stride : index
      %index = arith.addi %first, %offset : index
      %value = chem.load_lanes %data[%index] : memref<?xf64>
      memref.store %value, %w[%slot] : !cell
    }
    scf.yield
  }
  case 2 {  // #along_items
    %cell = solver.load %w[@cell] : !cell -> index
    %row = arith.muli %cell, %cell_stride : index
    %item, %first_slot = func.call @get_pair(%transfer, %c0) : (!transfer, index) -> (index, index)
    %start = arith.addi %row, %item : index
    %latest = arith.subi %count, %c4 : index
    scf.for %turn = %c0 to %count step %c4 {
      %pair = arith.minsi %turn, %latest : index
      %slot:4 = func.call @get_four_slots(%transfer, %pair)
          : (!transfer, index) -> (index, index, index, index)
      %index = arith.addi %start, %pair : index
      %value:4 = chem.load_items %data[%index] : memref<?xf64>
      memref.store %value#0, %w[%slot#0] : !cell
      memref.store %value#1, %w[%slot#1] : !cell
      memref.store %value#2, %w[%slot#2] : !cell
      memref.store %value#3, %w[%slot#3] : !cell
    }
    scf.yield
  }
  default {
    func.call @read_array(%w, %job, %array, %transfer) : (!cell, !job, !array, !transfer) -> ()
  }
  return
}

// Writes the results of those cells. A table of results has every item, in order.
func.func private @write_cells(%w: !cell, %array: !array, %transfer: !transfer,
                               %first: index, %end: index) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %true = arith.constant true
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %walk = func.call @choose_walk(%array, %transfer, %true, %first, %end)
      : (!array, !transfer, i1, index, index) -> index
  scf.index_switch %walk
  case 1 {  // #across_cells
    scf.for %pair = %c0 to %count step %c1 iter_args(%index = %first) -> index {
      %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
      %value = memref.load %w[%slot] : !cell
      chem.store_lanes %value, %data[%index] : memref<?xf64>
      %next = arith.addi %index, %item_stride : index
      scf.yield %next : index
    }
    scf.yield
  }
  case 2 {  // #along_items
    %cell = solver.load %w[@cell] : !cell -> index
    %start = arith.muli %cell, %cell_stride : index
    %latest = arith.subi %count, %c4 : index
    scf.for %turn = %c0 to %count step %c4 {
      %pair = arith.minsi %turn, %latest : index
      %slot:4 = func.call @get_four_slots(%transfer, %pair)
          : (!transfer, index) -> (index, index, index, index)
      %index = arith.addi %start, %pair : index
      %a = memref.load %w[%slot#0] : !cell
      %b = memref.load %w[%slot#1] : !cell
      %c = memref.load %w[%slot#2] : !cell
      %d = memref.load %w[%slot#3] : !cell
      chem.store_items %a, %b, %c, %d, %data[%index] : memref<?xf64>
    }
    scf.yield
  }
  default {
    func.call @write_array(%w, %array, %transfer) : (!cell, !array, !transfer) -> ()
  }
  return
}

// Reads a run of at least four adjoining items again in all lanes, and marks @signs_read.
func.func private @read_run(%w: !cell, %array: !array, %transfer: !transfer) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %item, %first_slot = func.call @get_pair(%transfer, %c0) : (!transfer, index) -> (index, index)
  %cell = solver.load %w[@cell] : !cell -> index
  %row = arith.muli %cell, %cell_stride : index
  %start = arith.addi %row, %item : index
  %latest = arith.subi %count, %c4 : index
  %signs = solver.load %w[@signs_read] : !cell -> i64
  %all_signs = scf.for %turn = %c0 to %count step %c4 iter_args(%earlier = %signs) -> i64 {
    %pair = arith.minsi %turn, %latest : index
    %index = arith.addi %start, %pair : index
    %value:4 = chem.load_items %data[%index] : memref<?xf64>
    %slot0 = arith.addi %first_slot, %pair : index
    %slot1 = arith.addi %slot0, %c1 : index
    %slot2 = arith.addi %slot1, %c1 : index
    %slot3 = arith.addi %slot2, %c1 : index
    memref.store %value#0, %w[%slot0] : !cell
    memref.store %value#1, %w[%slot1] : !cell
    memref.store %value#2, %w[%slot2] : !cell
    memref.store %value#3, %w[%slot3] : !cell
    %bits0 = arith.bitcast %value#0 : f64 to i64
    %bits1 = arith.bitcast %value#1 : f64 to i64
    %bits2 = arith.bitcast %value#2 : f64 to i64
    %bits3 = arith.bitcast %value#3 : f64 to i64
    %front = arith.ori %bits0, %bits1 : i64
    %back = arith.ori %bits2, %bits3 : i64
    %own = arith.ori %front, %back : i64
    %any = arith.ori %earlier, %own : i64
    scf.yield %any : i64
  }
  solver.store %all_signs, %w[@signs_read] : i64 -> !cell
  return
}

// Reads the inputs of the cells that have just arrived. A lane's stores take a whole line of
// cache each, so for several cells it is faster to read those of all lanes again.
func.func private @read_new_inputs(%w: !cell, %job: !job, %arrivals: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %along_items = arith.constant #along_items
  %first = arith.constant #first_input_source
  %end = arith.constant #condition_sources
  %lanes = chem.lane_count
  %quarter = arith.divui %lanes, %c4 : index
  %is_several = arith.cmpi ugt, %arrivals, %c1 : index
  %is_a_quarter = arith.cmpi uge, %arrivals, %quarter : index
  %are_many = arith.andi %is_several, %is_a_quarter : i1
  scf.for %source = %first to %end step %c1 {
    %array, %transfer = func.call @get_condition_source(%job, %source)
        : (!job, index) -> (!array, !transfer)
    %is_run = func.call @is_run(%transfer) : (!transfer) -> i1
    %walk = func.call @choose_walk(%array, %transfer, %is_run, %c0, %c0)
        : (!array, !transfer, i1, index, index) -> index
    %goes_along = arith.cmpi eq, %walk, %along_items : index
    %is_float = func.call @holds_floats(%job, %array) : (!job, !array) -> i1
    %is_possible = arith.cmpi ugt, %goes_along, %is_float : i1
    %reads_all = arith.andi %are_many, %is_possible : i1
    scf.if %reads_all {
      func.call @read_run(%w, %array, %transfer) : (!cell, !array, !transfer) -> ()
    } else {
      scf.for %lane = %c0 to %lanes step %c1 {
        %one = chem.lane %w[%lane] : !cell to !lane
        %is_new = solver.load %one[@is_new] : !lane -> i1
        scf.if %is_new {
          func.call @read_lane(%one, %job, %array, %transfer) : (!lane, !job, !array, !transfer) -> ()
        }
      }
    }
  }
  return
}
