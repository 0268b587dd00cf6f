// How a solver's scheduler reaches the cells that share a vector. Part of
// ChemOps.td. These ops never stand in a mechanism.

def Chem_LaneCountOp : Chem_Op<"lane_count", [Pure]> {
  let summary = "The number of cells that are solved side by side";
  let description = [{ `--chem-vectorize` replaces it with its width. }];
  let results = (outs Index:$result);
  let assemblyFormat = "attr-dict";
}

def Chem_LaneOp : Chem_Op<"lane", [Pure]> {
  let summary = "One cell's copy of per-cell memory";
  let description = [{
    Code that uses the result stays scalar, so it may branch on what it reads.
  }];
  let arguments = (ins AnyMemRef:$memory, Index:$lane);
  let results = (outs AnyMemRef:$result);
  let assemblyFormat = [{
    $memory `[` $lane `]` attr-dict `:` type($memory) `to` type($result)
  }];
}

def Chem_AnyLaneOp : Chem_Op<"any_lane", [Pure]> {
  let summary = "Whether a condition holds for any of the cells in a vector";
  let description = [{
    The result is the same for all of them, so code may branch on it to pass
    over work that few cells need. That work must leave the others as they are.
  }];
  let arguments = (ins I1:$condition);
  let results = (outs I1:$result);
  let assemblyFormat = "$condition attr-dict";
}

def Chem_ViewOp : Chem_Op<"view", [Pure]> {
  let summary = "A cell's memory, with another type of element";
  let description = [{
    Element `i` of the result starts `i` times its own size into the cell's copy.
  }];
  let arguments = (ins AnyMemRef:$memory);
  let results = (outs AnyMemRef:$result);
  let assemblyFormat = "$memory attr-dict `:` type($memory) `to` type($result)";
}

// These move numbers between the cells and memory that they share.
// `--chem-vectorize` gives each of them vector loads or stores.

defvar Chem_SharedReals = MemRefRankOf<[F64], [1]>;

def Chem_LoadLanesOp : Chem_Op<"load_lanes", [MemoryEffects<[MemRead]>]> {
  let summary = "Loads a value that the cells have side by side";
  let description = [{
    The cell in lane `l` loads from `index + l`. All have the same `index`.
  }];
  let arguments = (ins Chem_SharedReals:$memory, Index:$index);
  let results = (outs F64:$value);
  let assemblyFormat = "$memory `[` $index `]` attr-dict `:` type($memory)";
}

def Chem_StoreLanesOp : Chem_Op<"store_lanes", [MemoryEffects<[MemWrite]>]> {
  let summary = "Stores a value of the cells side by side";
  let description = [{
    The cell in lane `l` stores at `index + l`. All have the same `index`.
  }];
  let arguments = (ins Chem_SharedReals:$memory, Index:$index, F64:$value);
  let assemblyFormat = [{
    $value `,` $memory `[` $index `]` attr-dict `:` type($memory)
  }];
}

def Chem_LoadItemsOp : Chem_Op<"load_items", [MemoryEffects<[MemRead]>]> {
  let summary = "Loads four values that a cell has side by side";
  let description = [{ Each cell loads from its own `index` on. }];
  let arguments = (ins Chem_SharedReals:$memory, Index:$index);
  let results = (outs F64:$first, F64:$second, F64:$third, F64:$fourth);
  let assemblyFormat = "$memory `[` $index `]` attr-dict `:` type($memory)";
}

def Chem_StoreItemsOp : Chem_Op<"store_items", [MemoryEffects<[MemWrite]>]> {
  let summary = "Stores four values of a cell side by side";
  let description = [{ Each cell stores from its own `index` on. }];
  let arguments = (ins Chem_SharedReals:$memory, Index:$index, F64:$first,
                       F64:$second, F64:$third, F64:$fourth);
  let assemblyFormat = [{
    $first `,` $second `,` $third `,` $fourth `,` $memory `[` $index `]`
    attr-dict `:` type($memory)
  }];
}
