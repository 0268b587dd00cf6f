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
