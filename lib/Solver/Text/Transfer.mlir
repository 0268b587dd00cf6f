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
func.func private @read_lane(%w: !lane, %array: !array, %transfer: !transfer)
    attributes {no_inline} {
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
      %value = memref.load %data[%index] : memref<?xf64>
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
      %value = memref.load %data[%index] : memref<?xf64>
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
func.func private @read_array(%w: !cell, %array: !array, %transfer: !transfer)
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
    %value = memref.load %data[%index] : memref<?xf64>
    memref.store %value, %w[%slot] : !cell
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
      func.call @read_lane(%w, %air, %transfer) : (!lane, !array, !transfer) -> ()
    } else {
      %item, %slot = func.call @get_pair(%transfer, %c0) : (!transfer, index) -> (index, index)
      %temperatures = func.call @address.cells.temperature(%job) : (!job) -> !array
      %pressures = func.call @address.cells.pressure(%job) : (!job) -> !array
      func.call @read_lane(%w, %temperatures, %transfer) : (!lane, !array, !transfer) -> ()
      %temperature = memref.load %w[%slot] : !lane
      func.call @read_lane(%w, %pressures, %transfer) : (!lane, !array, !transfer) -> ()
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
    %array = func.call @address.cells.inputs(%job) : (!job) -> !array
    %transfer = func.call @table.inputs() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  case 4 {
    %array = func.call @address.cells.host_coefficients(%job) : (!job) -> !array
    %transfer = func.call @table.host_coefficients() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  default {
    %array = func.call @address.cells.concentrations(%job) : (!job) -> !array
    %transfer = func.call @table.constant_species() : () -> !transfer
    scf.yield %array, %transfer : !array, !transfer
  }
  return %result#0, %result#1 : !array, !transfer
}

func.func private @read_conditions(%w: !lane, %job: !job) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %sources = arith.constant #condition_sources
  scf.for %source = %c0 to %sources step %c1 {
    %array, %transfer = func.call @get_condition_source(%job, %source)
        : (!job, index) -> (!array, !transfer)
    func.call @read_lane(%w, %array, %transfer) : (!lane, !array, !transfer) -> ()
  }
  func.call @read_air(%w, %job) : (!lane, !job) -> ()
  return
}
