// Moves numbers between a host's arrays and the workspace.

func.func private @look_up(%table: memref<?xi32>, %position: index) -> index {
  %element = memref.load %table[%position] : memref<?xi32>
  %index = arith.index_cast %element : i32 to index
  return %index : index
}

func.func private @is_not_null(%pointer: !llvm.ptr) -> i1 {
  %null = llvm.mlir.zero : !llvm.ptr
  %result = llvm.icmp "ne" %pointer, %null : !llvm.ptr
  return %result : i1
}

func.func private @is_given(%array: !array) -> i1 {
  %data = llvm.load %array : !array -> !llvm.ptr
  %result = func.call @is_not_null(%data) : (!llvm.ptr) -> i1
  return %result : i1
}

// An array's data, cell stride and item stride.
func.func private @open_array(%array: !array) -> (memref<?xf64>, index, index) {
  %members = llvm.load %array : !array -> !llvm.struct<(ptr, i64, i64)>
  %pointer = llvm.extractvalue %members[0] : !llvm.struct<(ptr, i64, i64)>
  %cells = llvm.extractvalue %members[1] : !llvm.struct<(ptr, i64, i64)>
  %items = llvm.extractvalue %members[2] : !llvm.struct<(ptr, i64, i64)>
  %data = builtin.unrealized_conversion_cast %pointer : !llvm.ptr to memref<?xf64>
  %cell_stride = arith.index_cast %cells : i64 to index
  %item_stride = arith.index_cast %items : i64 to index
  return %data, %cell_stride, %item_stride : memref<?xf64>, index, index
}

// Whether one of the job's arrays is among `cells.floats` or `end.floats`.
func.func private @holds_floats(%job: !job, %array: !array) -> i1 {
  %array_bytes = arith.constant #array_bytes
  %no_array = arith.constant 8 : i64
  %has_ramps = arith.constant #has_ramps
  %of_start = func.call @address.cells.concentrations(%job) : (!job) -> !array
  %of_end = func.call @address.end.concentrations(%job) : (!job) -> !array
  %is_past = llvm.icmp "uge" %array, %of_end : !array
  %is_of_end = arith.andi %has_ramps, %is_past : i1
  %first = llvm.select %is_of_end, %of_end, %of_start : i1, !array
  %start = llvm.ptrtoint %first : !array to i64
  %address = llvm.ptrtoint %array : !array to i64
  %offset = arith.subi %address, %start : i64
  %position = arith.divui %offset, %array_bytes : i64
  %bit = arith.minui %position, %no_array : i64
  %start_floats = func.call @get.cells.floats(%job) : (!job) -> i64
  %end_floats = func.call @get.end.floats(%job) : (!job) -> i64
  %floats = arith.select %is_of_end, %end_floats, %start_floats : i64
  %shifted = arith.shrui %floats, %bit : i64
  %result = arith.trunci %shifted : i64 to i1
  return %result : i1
}

// A loop that is to be fast gets a constant %is_float, by inlining.
func.func private @load_item(%data: memref<?xf64>, %is_float: i1, %index: index) -> f64
    attributes {always_inline} {
  %value = scf.if %is_float -> f64 {
    %floats = chem.view %data : memref<?xf64> to memref<?xf32>
    %single = memref.load %floats[%index] : memref<?xf32>
    %widened = arith.extf %single : f32 to f64
    scf.yield %widened : f64
  } else {
    %double = memref.load %data[%index] : memref<?xf64>
    scf.yield %double : f64
  }
  return %value : f64
}

func.func private @store_item(%value: f64, %data: memref<?xf64>, %is_float: i1, %index: index)
    attributes {always_inline} {
  scf.if %is_float {
    %floats = chem.view %data : memref<?xf64> to memref<?xf32>
    %single = arith.truncf %value : f64 to f32
    memref.store %single, %floats[%index] : memref<?xf32>
  } else {
    memref.store %value, %data[%index] : memref<?xf64>
  }
  return
}

// The number of the cell that comes in this place.
func.func private @find_cell(%job: !job, %place: index) -> index {
  %pointer = func.call @get.listedCells(%job) : (!job) -> !llvm.ptr
  %is_listed = func.call @is_not_null(%pointer) : (!llvm.ptr) -> i1
  %cell = scf.if %is_listed -> index {
    %list = func.call @get.listedCells(%job) : (!job) -> memref<?xi64>
    %number = memref.load %list[%place] : memref<?xi64>
    %listed = arith.index_cast %number : i64 to index
    scf.yield %listed : index
  } else {
    scf.yield %place : index
  }
  return %cell : index
}

func.func private @count_pairs(%transfer: !transfer) -> index {
  %c0 = arith.constant 0 : index
  %count = func.call @look_up(%transfer, %c0) : (!transfer, index) -> index
  return %count : index
}

// The item and the slot of a pair.
func.func private @get_pair(%transfer: !transfer, %pair: index) -> (index, index) {
  %c1 = arith.constant 1 : index
  %before = arith.addi %pair, %pair : index
  %first = arith.addi %before, %c1 : index
  %second = arith.addi %first, %c1 : index
  %item = func.call @look_up(%transfer, %first) : (!transfer, index) -> index
  %slot = func.call @look_up(%transfer, %second) : (!transfer, index) -> index
  return %item, %slot : index, index
}

// Whether items and slots both rise by 1 from pair to pair.
func.func private @is_run(%transfer: !transfer) -> i1 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %twice = arith.addi %count, %count : index
  %position = arith.addi %twice, %c1 : index
  %flag = func.call @look_up(%transfer, %position) : (!transfer, index) -> index
  %result = arith.cmpi ne, %flag, %c0 : index
  return %result : i1
}

// Sets the sign bit of %signs if %value is negative or not finite.
func.func private @mark_sign(%signs: i64, %value: f64) -> i64 {
  // This carries an exponent of all ones into the sign.
  %exponent_unit = arith.constant 0x10000000000000 : i64
  %bits = arith.bitcast %value : f64 to i64
  %carried = arith.addi %bits, %exponent_unit : i64
  %either = arith.ori %bits, %carried : i64
  %result = arith.ori %signs, %either : i64
  return %result : i64
}

// Reads items of the cell in a lane, and marks @signs_read. That costs
// nothing here, where the loop waits for memory.
func.func private @read_lane(%w: !lane, %job: !job, %array: !array, %transfer: !transfer)
    attributes {no_inline} {
  %true = arith.constant true
  %false = arith.constant false
  %is_float = func.call @holds_floats(%job, %array) : (!job, !array) -> i1
  scf.if %is_float {
    func.call @read_items(%w, %array, %true, %transfer) : (!lane, !array, i1, !transfer) -> ()
  } else {
    func.call @read_items(%w, %array, %false, %transfer) : (!lane, !array, i1, !transfer) -> ()
  }
  return
}

func.func private @read_items(%w: !lane, %array: !array, %is_float: i1, %transfer: !transfer)
    attributes {always_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !lane -> index
  %start = arith.muli %cell, %cell_stride : index
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %is_run = func.call @is_run(%transfer) : (!transfer) -> i1
  %signs = solver.load %w[@signs_read] : !lane -> i64
  // Without the table the loop is short, so more of its loads are under way at once.
  %all_signs = scf.if %is_run -> i64 {
    %first_item, %first_slot = func.call @get_pair(%transfer, %c0) : (!transfer, index) -> (index, index)
    %end = arith.addi %first_slot, %count : index
    %offset = arith.muli %first_item, %item_stride : index
    %first = arith.addi %start, %offset : index
    %last:2 = scf.for %slot = %first_slot to %end step %c1
        iter_args(%index = %first, %earlier = %signs) -> (index, i64) {
      %value = func.call @load_item(%data, %is_float, %index) : (memref<?xf64>, i1, index) -> f64
      memref.store %value, %w[%slot] : !lane
      %next = arith.addi %index, %item_stride : index
      %any = func.call @mark_sign(%earlier, %value) : (i64, f64) -> i64
      scf.yield %next, %any : index, i64
    }
    scf.yield %last#1 : i64
  } else {
    %last = scf.for %pair = %c0 to %count step %c1 iter_args(%earlier = %signs) -> i64 {
      %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
      %offset = arith.muli %item, %item_stride : index
      %index = arith.addi %start, %offset : index
      %value = func.call @load_item(%data, %is_float, %index) : (memref<?xf64>, i1, index) -> f64
      memref.store %value, %w[%slot] : !lane
      %any = func.call @mark_sign(%earlier, %value) : (i64, f64) -> i64
      scf.yield %any : i64
    }
    scf.yield %last : i64
  }
  solver.store %all_signs, %w[@signs_read] : i64 -> !lane
  return
}

// The same for all lanes at once.
func.func private @read_array(%w: !cell, %job: !job, %array: !array, %transfer: !transfer)
    attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !cell -> index
  %start = arith.muli %cell, %cell_stride : index
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %is_float = func.call @holds_floats(%job, %array) : (!job, !array) -> i1
  scf.for %pair = %c0 to %count step %c1 {
    %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
    %offset = arith.muli %item, %item_stride : index
    %index = arith.addi %start, %offset : index
    // As @load_item, which cannot take an index that differs between lanes.
    scf.if %is_float {
      %floats = chem.view %data : memref<?xf64> to memref<?xf32>
      %single = memref.load %floats[%index] : memref<?xf32>
      %widened = arith.extf %single : f32 to f64
      memref.store %widened, %w[%slot] : !cell
    } else {
      %value = memref.load %data[%index] : memref<?xf64>
      memref.store %value, %w[%slot] : !cell
    }
  }
  return
}

func.func private @write_array(%w: !cell, %array: !array, %transfer: !transfer)
    attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %data, %cell_stride, %item_stride = func.call @open_array(%array)
      : (!array) -> (memref<?xf64>, index, index)
  %cell = solver.load %w[@cell] : !cell -> index
  %start = arith.muli %cell, %cell_stride : index
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  scf.for %pair = %c0 to %count step %c1 {
    %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
    %offset = arith.muli %item, %item_stride : index
    %index = arith.addi %start, %offset : index
    %value = memref.load %w[%slot] : !cell
    memref.store %value, %data[%index] : memref<?xf64>
  }
  return
}

func.func private @fill_slots(%w: !cell, %transfer: !transfer, %value: f64) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  scf.for %pair = %c0 to %count step %c1 {
    %item, %slot = func.call @get_pair(%transfer, %pair) : (!transfer, index) -> (index, index)
    memref.store %value, %w[%slot] : !cell
  }
  return
}

// Kernels that loop over tables find their constants in the workspace.
func.func private @load_constants(%w: !cell, %job: !job) {
  %coefficients = arith.constant #coefficients
  %task = func.call @get.task(%job) : (!job) -> i64
  %needs_few = arith.cmpi eq, %task, %coefficients : i64
  scf.if %needs_few {
    func.call @kernel.selected_constants(%w) : (!cell) -> ()
  } else {
    func.call @kernel.constants(%w) : (!cell) -> ()
  }
  return
}

// The density of air as the host gives it, or else by the ideal gas law.
func.func private @read_air(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %transfer = func.call @table.air() : () -> !transfer
  %count = func.call @count_pairs(%transfer) : (!transfer) -> index
  %is_needed = arith.cmpi ne, %count, %c0 : index
  scf.if %is_needed {
    %air = func.call @address.cells.air(%job) : (!job) -> !array
    %is_given = func.call @is_given(%air) : (!array) -> i1
    scf.if %is_given {
      func.call @read_lane(%w, %job, %air, %transfer) : (!lane, !job, !array, !transfer) -> ()
    } else {
      %item, %slot = func.call @get_pair(%transfer, %c0) : (!transfer, index) -> (index, index)
      %temperatures = func.call @address.cells.temperature(%job) : (!job) -> !array
      %pressures = func.call @address.cells.pressure(%job) : (!job) -> !array
      func.call @read_lane(%w, %job, %temperatures, %transfer) : (!lane, !job, !array, !transfer) -> ()
      %temperature = memref.load %w[%slot] : !lane
      func.call @read_lane(%w, %job, %pressures, %transfer) : (!lane, !job, !array, !transfer) -> ()
      %pressure = memref.load %w[%slot] : !lane
      %gas_constant = func.call @unit.gas_constant() : () -> f64
      %energy = arith.mulf %gas_constant, %temperature : f64
      %density = arith.divf %pressure, %energy : f64
      memref.store %density, %w[%slot] : !lane
    }
  }
  return
}

// The arrays that a cell's parameters are computed from, except that of the air.
func.func private @get_condition_source(%job: !job, %source: index) -> (!array, !transfer)
    attributes {always_inline} {
  %result:2 = scf.index_switch %source -> !array, !transfer
  case 0 {
    %array = func.call @address.cells.temperature(%job) : (!job) -> !array
    %transfer = func.call @table.temperature() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  case 1 {
    %array = func.call @address.cells.pressure(%job) : (!job) -> !array
    %transfer = func.call @table.pressure() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  case 2 {
    %array = func.call @address.cells.zenith(%job) : (!job) -> !array
    %transfer = func.call @table.zenith() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  case 3 {
    %array = func.call @address.cells.concentrations(%job) : (!job) -> !array
    %transfer = func.call @table.constant_species() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  case 4 {
    %array = func.call @address.cells.inputs(%job) : (!job) -> !array
    %transfer = func.call @table.inputs() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  default {
    %array = func.call @address.cells.host_coefficients(%job) : (!job) -> !array
    %transfer = func.call @table.host_coefficients() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  return %result#0, %result#1 : !array, !transfer
}

func.func private @read_sources(%w: !lane, %job: !job, %first: index, %end: index) {
  %c1 = arith.constant 1 : index
  scf.for %source = %first to %end step %c1 {
    %array, %transfer = func.call @get_condition_source(%job, %source)
        : (!job, index) -> (!array, !transfer)
    func.call @read_lane(%w, %job, %array, %transfer) : (!lane, !job, !array, !transfer) -> ()
  }
  return
}

func.func private @read_environment(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %end = arith.constant #first_input_source
  func.call @read_sources(%w, %job, %c0, %end) : (!lane, !job, index, index) -> ()
  func.call @read_air(%w, %job) : (!lane, !job) -> ()
  return
}

func.func private @read_inputs(%w: !lane, %job: !job) {
  %first = arith.constant #first_input_source
  %end = arith.constant #condition_sources
  func.call @read_sources(%w, %job, %first, %end) : (!lane, !job, index, index) -> ()
  return
}
