#ifndef SOLVER_OPS_TD
#define SOLVER_OPS_TD

include "mlir/IR/OpBase.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Solver_Dialect : Dialect {
  let name = "solver";
  let cppNamespace = "::chem::solver";
  let summary = "Named, typed storage in a cell's workspace";
  let description = [{
    The solver's text declares what it stores, and reads the kernels' buffers by
    their names. `--chem-link-solver` gives each a place, checks every access
    against its declaration, and leaves plain `memref` ops.

    ```mlir
    !cell = memref<?xf64, #chem.per_cell>
    solver.storage @accepted : i64
    solver.storage @state like @trial : f64
    func.func private @first(%w: !cell) {
      %i = arith.constant 0 : index
      %y = solver.load %w[@trial, %i] : !cell -> f64
      solver.store %y, %w[@state, %i] : f64 -> !cell
      return
    }
    ```
  }];
}

class Solver_Op<string mnemonic, list<Trait> traits = []>
    : Op<Solver_Dialect, mnemonic, traits>;

def Solver_StorageOp : Solver_Op<"storage", [Symbol]> {
  let summary = "Declares a scalar or a vector that each cell has";
  let description = [{
    A vector has a length, or is as long as the one that it is `like`. With
    `copies` it is that many vectors. A real takes its own size, and an integer of
    any width 8 bytes. The kernels' buffers are `at` a byte of the workspace already.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name,
      OptionalAttr<ConfinedAttr<I64Attr, [IntNonNegative]>>:$length,
      OptionalAttr<FlatSymbolRefAttr>:$like,
      OptionalAttr<ConfinedAttr<I64Attr, [IntPositive]>>:$copies,
      OptionalAttr<ConfinedAttr<I64Attr, [IntNonNegative]>>:$offset,
      TypeAttrOf<AnyTypeOf<[F32, F64, I1, I32, I64, Index]>>:$type);
  let assemblyFormat = [{
    $sym_name (`[` $length^ `]`)? (`like` $like^)? (`copies` $copies^)?
    (`at` $offset^)? attr-dict `:` $type
  }];
}

def Solver_LoadOp : Solver_Op<"load", [MemoryEffects<[MemRead]>]> {
  let summary = "Reads storage";
  let description = [{
    A scalar takes no index, a vector one, and several copies two: the copy and
    then the element. A real is converted to the type that is asked for.
  }];
  let arguments = (ins AnyMemRef:$memory, FlatSymbolRefAttr:$storage,
                       Variadic<Index>:$indices);
  let results = (outs AnyType:$value);
  let assemblyFormat = [{
    $memory `[` $storage (`,` $indices^)? `]` attr-dict `:` type($memory) `->` type($value)
  }];
}

def Solver_StoreOp : Solver_Op<"store", [MemoryEffects<[MemWrite]>]> {
  let summary = "Writes storage";
  let description = [{ It takes the indices that `solver.load` does, and converts alike. }];
  let arguments = (ins AnyType:$value, AnyMemRef:$memory, FlatSymbolRefAttr:$storage,
                       Variadic<Index>:$indices);
  let assemblyFormat = [{
    $value `,` $memory `[` $storage (`,` $indices^)? `]` attr-dict
    `:` type($value) `->` type($memory)
  }];
}

def Solver_ConvertOp : Solver_Op<"convert", [Pure]> {
  let summary = "A real in another type, which may be the same";
  let arguments = (ins AnyTypeOf<[F32, F64]>:$value);
  let results = (outs AnyTypeOf<[F32, F64]>:$result);
  let assemblyFormat = "$value attr-dict `:` type($value) `to` type($result)";
}

def Solver_LengthOp : Solver_Op<"length", [Pure]> {
  let summary = "The length of a vector";
  let arguments = (ins FlatSymbolRefAttr:$storage);
  let results = (outs Index:$result);
  let assemblyFormat = "$storage attr-dict";
}

def Solver_SlotOp : Solver_Op<"slot", [Pure]> {
  let summary = "Where storage begins, as an index into the workspace";
  let description = [{ The index counts doubles. Storage lies in the order of its declarations. }];
  let arguments = (ins FlatSymbolRefAttr:$storage);
  let results = (outs Index:$result);
  let assemblyFormat = "$storage attr-dict";
}

#endif // SOLVER_OPS_TD
