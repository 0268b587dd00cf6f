// The entry points that describe the mechanism.

llvm.func @strcmp(!llvm.ptr, !llvm.ptr) -> i32

func.func @count(%list: i32) -> i64 {
  %none = arith.constant -1 : i64
  %index = arith.index_castui %list : i32 to index
  %lists = func.call @size.lists() : () -> index
  %exists = arith.cmpi ult, %index, %lists : index
  %result = scf.if %exists -> i64 {
    %counts = func.call @table.list_counts() : () -> memref<?xi32>
    %stored = memref.load %counts[%index] : memref<?xi32>
    %count = arith.extsi %stored : i32 to i64
    scf.yield %count : i64
  } else {
    scf.yield %none : i64
  }
  return %result : i64
}

// An entry's name (%part 0) or unit (%part 1), or null if there is no such entry.
func.func private @get_text(%list: i32, %entry: i64, %part: index) -> !llvm.ptr {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %null = llvm.mlir.zero : !llvm.ptr
  %list_index = arith.index_castui %list : i32 to index
  %lists = func.call @size.lists() : () -> index
  %has_list = arith.cmpi ult, %list_index, %lists : index
  %valid_list = arith.select %has_list, %list_index, %c0 : index
  %next_list = arith.addi %valid_list, %c1 : index
  %starts = func.call @table.list_starts() : () -> memref<?xi32>
  %start = func.call @look_up(%starts, %valid_list) : (memref<?xi32>, index) -> index
  %end = func.call @look_up(%starts, %next_list) : (memref<?xi32>, index) -> index
  %length = arith.subi %end, %start : index
  %count = arith.shrui %length, %c1 : index
  %entry_index = arith.index_cast %entry : i64 to index
  %has_entry = arith.cmpi ult, %entry_index, %count : index
  %exists = arith.andi %has_list, %has_entry : i1
  %result = scf.if %exists -> !llvm.ptr {
    %before = arith.addi %entry_index, %entry_index : index
    %pair = arith.addi %start, %before : index
    %position = arith.addi %pair, %part : index
    %entries = func.call @table.list_entries() : () -> memref<?xi32>
    %offset = memref.load %entries[%position] : memref<?xi32>
    %text = func.call @table.text() : () -> memref<?xi8>
    %first = builtin.unrealized_conversion_cast %text : memref<?xi8> to !llvm.ptr
    %string = llvm.getelementptr %first[%offset] : (!llvm.ptr, i32) -> !llvm.ptr, i8
    scf.yield %string : !llvm.ptr
  } else {
    scf.yield %null : !llvm.ptr
  }
  return %result : !llvm.ptr
}

func.func @name(%list: i32, %entry: i64) -> !llvm.ptr {
  %part = arith.constant 0 : index
  %name = func.call @get_text(%list, %entry, %part) : (i32, i64, index) -> !llvm.ptr
  return %name : !llvm.ptr
}

func.func @unit(%list: i32, %entry: i64) -> !llvm.ptr {
  %part = arith.constant 1 : index
  %unit = func.call @get_text(%list, %entry, %part) : (i32, i64, index) -> !llvm.ptr
  return %unit : !llvm.ptr
}

func.func @find(%list: i32, %wanted: !llvm.ptr) -> i64 {
  %part = arith.constant 0 : index
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %none = arith.constant -1 : i64
  %equal = arith.constant 0 : i32
  %has_wanted = func.call @is_not_null(%wanted) : (!llvm.ptr) -> i1
  %last, %is_found = scf.while (%entry = %zero) : (i64) -> (i64, i1) {
    %name = func.call @get_text(%list, %entry, %part) : (i32, i64, index) -> !llvm.ptr
    %has_name = func.call @is_not_null(%name) : (!llvm.ptr) -> i1
    %has_both = arith.andi %has_name, %has_wanted : i1
    %differs = scf.if %has_both -> i1 {
      %order = llvm.call @strcmp(%name, %wanted) : (!llvm.ptr, !llvm.ptr) -> i32
      %is_other = arith.cmpi ne, %order, %equal : i32
      scf.yield %is_other : i1
    } else {
      scf.yield %has_both : i1
    }
    scf.condition(%differs) %entry, %has_both : i64, i1
  } do {
  ^bb0(%entry: i64, %unused: i1):
    %next = arith.addi %entry, %one : i64
    scf.yield %next : i64
  }
  %result = arith.select %is_found, %last, %none : i64
  return %result : i64
}

func.func @jacobian_pattern(%rows: memref<?xi32>, %columns: memref<?xi32>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %pattern = func.call @table.pattern() : () -> memref<?xi32>
  %entries = func.call @table.jacobian() : () -> !transfer
  %count = func.call @count_pairs(%entries) : (!transfer) -> index
  scf.for %entry = %c0 to %count step %c1 {
    %first = arith.addi %entry, %entry : index
    %second = arith.addi %first, %c1 : index
    %row = memref.load %pattern[%first] : memref<?xi32>
    %column = memref.load %pattern[%second] : memref<?xi32>
    memref.store %row, %rows[%entry] : memref<?xi32>
    memref.store %column, %columns[%entry] : memref<?xi32>
  }
  return
}
