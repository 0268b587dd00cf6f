#ifndef KERNEL_OPS_TD
#define KERNEL_OPS_TD

include "ChemTypes.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Kernel_Dialect : Dialect {
  let name = "kernel";
  let cppNamespace = "::chem::kernel";
  let summary = "The equations of one cell, as whole kernels on named buffers";
  let description = [{
    This level stands between a mechanism and the code for it. It has the
    mathematics of `dy/dt = f(y)` and of solving with `shift I - J`, with one op for
    each kernel and one for each term, but none for a single multiply-add.

    ```mlir
    kernel.system @decay unit "ppm" controlled 1 {
      %trial = kernel.buffer "trial" state : memref<1xf64>
      %tendencies = kernel.buffer "tendencies" : memref<1xf64>
      %A = kernel.element "A" %trial[0] : memref<1xf64>
      %k = arith.constant 1.0e-3 : f64
      %reactions = kernel.terms {
        kernel.term %k * %A : f64 adds [-1] to [0]
      }
      kernel.func "tendencies" hot {
        kernel.tendencies %reactions -> %tendencies : memref<1xf64>
      }
    }
    ```

    A buffer's elements are `f64` or `f32`. All that one kernel reads and writes has
    one type, which is the type of its arithmetic. The text of this level may change
    between releases; the `chem` dialect is the one to store.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect", "::mlir::math::MathDialect"];
  let useDefaultTypePrinterParser = 1;
}

def Kernel_TermsType : TypeDef<Kernel_Dialect, "Terms"> {
  let mnemonic = "terms";
  let summary = "a sum of products";
}

def Kernel_MatrixType : TypeDef<Kernel_Dialect, "Matrix"> {
  let mnemonic = "matrix";
  let summary = "a sparse matrix with room for its factors";
}

defvar Kernel_Real = AnyTypeOf<[F32, F64]>;
defvar Kernel_Buffer = ConfinedType<StaticShapeMemRefOf<[F32, F64]>, [HasAnyRankOfPred<[1]>],
                                    "buffer of reals", "::mlir::MemRefType">;
defvar Kernel_Count = ConfinedAttr<I32Attr, [IntNonNegative]>;
defvar Kernel_Counts = ConfinedAttr<DenseI32ArrayAttr, [DenseArrayNonNegative<DenseI32ArrayAttr>]>;
defvar Kernel_Named = DeclareOpInterfaceMethods<OpAsmOpInterface, ["getAsmResultNames"]>;
defvar Kernel_OneBlock = [NoRegionArguments, NoTerminator, SingleBlock];

class Kernel_Op<string mnemonic, list<Trait> traits = []> : Op<Kernel_Dialect, mnemonic, traits>;

class Kernel_MemberOp<string mnemonic, list<Trait> traits = []>
    : Kernel_Op<mnemonic, traits # [HasParent<"SystemOp">]>;

class Kernel_KernelOp<string mnemonic, list<Trait> traits = []>
    : Kernel_Op<mnemonic, traits # [HasParent<"FuncOp">]>;

def Kernel_SystemOp : Kernel_Op<"system", Kernel_OneBlock # [IsolatedFromAbove]> {
  let summary = "The buffers, equations and kernels of one cell";
  let description = [{
    The first `controlled` elements of the state are under error control. Beside
    `kernel` ops the body may hold the arithmetic that a mechanism may, and conversions
    between the two types. A system with a `precision` is the narrow one beside another.
  }];
  let arguments = (ins SymbolNameAttr:$name, Chem_Unit:$unit, Kernel_Count:$controlled,
                       OptionalAttr<Chem_Precision>:$precision);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = [{
    $name `unit` $unit `controlled` $controlled (`precision` $precision^)?
    attr-dict-with-keyword $bodyRegion
  }];
  let hasRegionVerifier = 1;
}

//===----------------------------------------------------------------------===//
// Data
//===----------------------------------------------------------------------===//

def Kernel_BufferOp : Kernel_MemberOp<"buffer", [Kernel_Named]> {
  let summary = "A named vector of which each cell has its own";
  let description = [{
    | Attribute | Meaning |
    |---|---|
    | `state` | It holds the concentrations at which kernels are evaluated. |
    | `clock` | It holds the share of the call that has passed, and changes with the state. |
    | `argument` | It is filled just before a kernel runs, so that kernel computes the formulas of it. |
    | `transient` | It shares its memory with the other transient buffers of its type. |
    | `items` | The index in the host's array of each element, where that is not its own. |
    | `at` | Its first byte in the cell's workspace. |
  }];
  let arguments = (ins StrAttr:$name, UnitAttr:$state, UnitAttr:$clock, UnitAttr:$argument,
      UnitAttr:$transient,
      OptionalAttr<Kernel_Counts>:$items,
      OptionalAttr<ConfinedAttr<I64Attr, [IntNonNegative]>>:$offset);
  let results = (outs Kernel_Buffer:$result);
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$name, "::mlir::Type":$element, "int64_t":$size)>];
  let assemblyFormat = [{
    $name (`state` $state^)? (`clock` $clock^)? (`argument` $argument^)? (`transient` $transient^)?
    (`items` $items^)? (`at` $offset^)? attr-dict `:` type($result)
  }];
  let extraClassDeclaration = [{
    int64_t getSize() { return getType().getNumElements(); }
    ::mlir::Type getElementType() { return getType().getElementType(); }
    int64_t getElementBytes() { return getType().getElementTypeBitWidth() / 8; }
  }];
}

def Kernel_ElementOp : Kernel_MemberOp<"element", [Pure, Kernel_Named,
    TypesMatchWith<"the result is an element of the buffer", "buffer", "result",
                   "::llvm::cast<::mlir::MemRefType>($_self).getElementType()">]> {
  let summary = "One element of a buffer";
  let description = [{
    It stands for what the buffer holds whenever a kernel that uses it runs. The label
    is only for the reader.
  }];
  let arguments = (ins OptionalAttr<StrAttr>:$label, Kernel_Buffer:$buffer, Kernel_Count:$index);
  let results = (outs Kernel_Real:$result);
  let builders = [
    OpBuilder<(ins "BufferOp":$buffer, "unsigned":$index, CArg<"::llvm::StringRef", "{}">:$label)>];
  let assemblyFormat = "($label^)? $buffer `[` $index `]` attr-dict `:` type($buffer)";
  let extraClassDeclaration = [{
    BufferOp getBufferOp() { return getBuffer().getDefiningOp<BufferOp>(); }
  }];
}

def Kernel_AuxiliaryOp : Kernel_MemberOp<"auxiliary", [AllTypesMatch<["value", "result"]>]> {
  let summary = "Makes a value an extra unknown of the linear systems";
  let description = [{
    As `chem.auxiliary`, with the number of its row. `--chem-differentiate` removes it.
  }];
  let arguments = (ins Kernel_Count:$row, Kernel_Real:$value);
  let results = (outs Kernel_Real:$result);
  let assemblyFormat = "$row `=` $value attr-dict `:` type($value)";
}

def Kernel_TermsOp : Kernel_MemberOp<"terms", Kernel_OneBlock # [Kernel_Named]> {
  let summary = "A vector or a matrix whose entries are sums of products";
  let description = [{
    Holds a `kernel.term` for each reaction, or for each part of a derivative. Sums
    are formed in the order of the terms, whatever form the code takes.

    Between the terms of `kernel.tendencies` may stand `arith.mulf` and `math.fma`. They
    build factors that are sums themselves, and their results never reach a buffer.
  }];
  let results = (outs Kernel_TermsType:$result);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = "attr-dict-with-keyword $bodyRegion";
}

def Kernel_TermOp : Kernel_Op<"term", [HasParent<"TermsOp">, SameTypeOperands]> {
  let summary = "A product that adds multiples of itself to some rows";
  let description = [{
    This is `NO + O3 -> NO2` as a flux, and its derivative by the first species:

    ```
    kernel.term %k * %NO * %O3 : f64 adds [-1, -1, 1] to [0, 2, 1]
    kernel.term %k * %O3 : f64 adds [-1, -1, 1] to [0, 2, 1] column 0
    ```

    A `fused` term adds the product of two factors once to one row, with one rounding.
  }];
  let arguments = (ins Variadic<Kernel_Real>:$factors, DenseF64ArrayAttr:$multiples,
                       Kernel_Counts:$rows, OptionalAttr<Kernel_Count>:$column,
                       UnitAttr:$fused);
  let assemblyFormat = [{
    custom<Product>($factors, type($factors)) `adds` custom<Numbers>($multiples) `to` $rows
    (`column` $column^)? (`fused` $fused^)? attr-dict
  }];
}

def Kernel_DerivativeOp : Kernel_MemberOp<"derivative", [Kernel_Named]> {
  let summary = "The derivative of terms by the state";
  let description = [{ `--chem-differentiate` replaces it by its own terms. }];
  let arguments = (ins Kernel_TermsType:$terms);
  let results = (outs Kernel_TermsType:$result);
  let assemblyFormat = "$terms attr-dict";
}

def Kernel_MatrixOp : Kernel_MemberOp<"matrix", Kernel_OneBlock # [Kernel_Named]> {
  let summary = "The pattern of a sparse matrix and of its factors";
  let description = [{
    Holds a `kernel.row` for each unknown, in the order of elimination. The buffer has
    an element for each entry, the diagonal and the fill included. It holds either
    the Jacobian or the factors.
  }];
  let arguments = (ins Kernel_Buffer:$buffer);
  let results = (outs Kernel_MatrixType:$result);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = "$buffer `:` type($buffer) attr-dict-with-keyword $bodyRegion";
  let extraClassDeclaration = [{
    BufferOp getBufferOp() { return getBuffer().getDefiningOp<BufferOp>(); }
  }];
}

def Kernel_RowOp : Kernel_Op<"row", [HasParent<"MatrixOp">]> {
  let summary = "The columns that one row has beside the diagonal";
  let arguments = (ins Kernel_Count:$pivot, Kernel_Counts:$entries, Kernel_Counts:$fill);
  let assemblyFormat = "$pivot `entries` $entries `fill` $fill attr-dict";
}

def Kernel_SelectionOp : Kernel_MemberOp<"selection"> {
  let summary = "Values that the solver finds by a name";
  let description = [{
    Each value has its item: the number of a reaction or of a species, from 0.
  }];
  let arguments = (ins StrAttr:$name, Kernel_Counts:$items, Variadic<Kernel_Real>:$values);
  let assemblyFormat = "$name `items` $items custom<Values>($values, type($values)) attr-dict";
}

def Kernel_NamesOp : Kernel_MemberOp<"names"> {
  let summary = "The names and units of one of the lists that hosts can ask for";
  let arguments = (ins StrAttr:$list, StrArrayAttr:$names, StrArrayAttr:$units);
  let assemblyFormat = "$list $names `units` $units attr-dict";
}

//===----------------------------------------------------------------------===//
// Kernels
//===----------------------------------------------------------------------===//

def Kernel_FuncOp : Kernel_MemberOp<"func", Kernel_OneBlock> {
  let summary = "Kernels that the solver calls as one";
  let description = [{
    | Attribute | Meaning |
    |---|---|
    | `hot` | The solver's loop calls it, so it is worth much code. |
    | `as unrolled`, `as tables` | It becomes straight-line code, or loops over tables. |
    | `fused` | Its Jacobian, factorisation, feedback and lower solve are interleaved. |

    None of these changes a result.
  }];
  let arguments = (ins StrAttr:$name, UnitAttr:$hot, OptionalAttr<Chem_KernelForm>:$form, UnitAttr:$fused);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let builders = [OpBuilder<(ins "::llvm::StringRef":$name, "bool":$isHot)>];
  let assemblyFormat = [{
    $name (`hot` $hot^)? (`as` $form^)? (`fused` $fused^)? attr-dict-with-keyword $bodyRegion
  }];
  let extraClassDeclaration = [{
    /// Whether its kernels are those that can be fused, on one matrix.
    bool canBeFused();
  }];
}

def Kernel_CoefficientsOp : Kernel_KernelOp<"coefficients", [NoRegionArguments, SingleBlock]> {
  let summary = "Evaluates formulas into a buffer";
  let description = [{
    The body computes one value for each element, from constants and from elements of
    other buffers. It may overwrite the `scratch` buffer.
  }];
  let arguments = (ins Kernel_Buffer:$output, Optional<Kernel_Buffer>:$scratch);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = [{
    `->` $output `:` type($output) (`scratch` $scratch^ `:` type($scratch))?
    attr-dict-with-keyword $bodyRegion
  }];
}

def Kernel_YieldOp : Kernel_Op<"yield", [HasParent<"CoefficientsOp">, Pure, Terminator]> {
  let summary = "The results of formulas";
  let arguments = (ins Variadic<Kernel_Real>:$values);
  let assemblyFormat = "custom<Values>($values, type($values)) attr-dict";
}

def Kernel_FluxesOp : Kernel_KernelOp<"fluxes"> {
  let summary = "Evaluates the product of each term";
  let arguments = (ins Kernel_TermsType:$terms, Kernel_Buffer:$fluxes);
  let assemblyFormat = "$terms `->` $fluxes attr-dict `:` type($fluxes)";
}

def Kernel_TendenciesOp : Kernel_KernelOp<"tendencies"> {
  let summary = "Sums terms into the rows of a vector";
  let description = [{
    The first `keeping` rows start from what they hold, and the others from 0. With `if any`
    it runs only if an element is not 0 in some lane, and with `if none` only otherwise. So that
    no cell depends on another, the choice must not change a result.
  }];
  let arguments = (ins Kernel_TermsType:$terms, Kernel_Buffer:$tendencies,
                       DefaultValuedAttr<Kernel_Count, "0">:$keeping,
                       Optional<F64>:$guard, UnitAttr:$negated);
  let builders = [
    OpBuilder<(ins "::mlir::Value":$terms, "::mlir::Value":$tendencies, CArg<"unsigned", "0">:$keeping),
              [{ build($_builder, $_state, terms, tendencies, keeping, {}, false); }]>];
  let assemblyFormat = [{
    $terms `->` $tendencies (`keeping` $keeping^)? (`if` (`none` $negated^):(`any`)? $guard^)?
    attr-dict `:` type($tendencies)
  }];
}

def Kernel_JacobianOp : Kernel_KernelOp<"jacobian"> {
  let summary = "Sums terms into the entries of a matrix";
  let description = [{ An entry without a term, such as fill, becomes 0. }];
  let arguments = (ins Kernel_TermsType:$terms, Kernel_MatrixType:$matrix);
  let assemblyFormat = "$terms `->` $matrix attr-dict";
}

def Kernel_FactorizeOp : Kernel_KernelOp<"factorize"> {
  let summary = "Replaces J by the LU factors of `J - shift I`";
  let description = [{
    Only the rows of the state get the shift, whose negative the operand is. No rows
    are exchanged, so a pivot of 0 gives factors that are not finite. The pivots of
    `shift I - J` go to `pivots`.

    `cancellation` has an element for each unknown that acts on itself, as its `items`
    say. It gets the part of the diagonal that elimination has cancelled, over the pivot.
    Each update counts with the cancellation of its own pivot on top. A pivot's relative
    error is about that many roundings.

    `panels` says how many pivots are taken together, in turn, and `tile` how many rows
    of a column are updated together. Neither changes a result.
  }];
  let arguments = (ins Kernel_MatrixType:$matrix, Kernel_Real:$negated_shift, Kernel_Buffer:$pivots,
      Optional<Kernel_Buffer>:$cancellation,
      OptionalAttr<ConfinedAttr<DenseI32ArrayAttr, [DenseArrayStrictlyPositive<DenseI32ArrayAttr>]>>:$panels,
      OptionalAttr<ConfinedAttr<I32Attr, [IntPositive]>>:$tile);
  let assemblyFormat = [{
    $matrix `plus` $negated_shift `:` type($negated_shift) `pivots` $pivots `:` type($pivots)
    (`cancellation` $cancellation^ `:` type($cancellation))?
    (`panels` $panels^)? (`tile` $tile^)? attr-dict
  }];
}

def Kernel_FeedbackOp : Kernel_KernelOp<"feedback"> {
  let summary = "Sums the negative feedback on unknowns, from the factors";
  let description = [{
    For each unknown among the buffer's `items`, sums those of the last `loops` updates of
    its diagonal that were negative. The error control reads this.
  }];
  let arguments = (ins Kernel_MatrixType:$matrix, ConfinedAttr<I32Attr, [IntPositive]>:$loops,
                       Kernel_Buffer:$feedback);
  let assemblyFormat = "$matrix `loops` $loops `->` $feedback attr-dict `:` type($feedback)";
}

def Kernel_SolveLowerOp : Kernel_KernelOp<"solve_lower"> {
  let summary = "The forward substitution";
  let description = [{
    With `kernel.solve_upper` after it, `x = (shift I - J)^-1 b`, or with `adding`,
    `x = (shift I - J)^-1 (x + b)`. Auxiliary unknowns have 0 on the right-hand side.
  }];
  let arguments = (ins Kernel_MatrixType:$matrix, Kernel_Buffer:$b, Kernel_Buffer:$x, UnitAttr:$adding);
  let assemblyFormat = "$matrix `,` $b `:` type($b) `->` $x `:` type($x) (`adding` $adding^)? attr-dict";
}

def Kernel_SolveUpperOp : Kernel_KernelOp<"solve_upper"> {
  let summary = "The backward substitution, in place";
  let arguments = (ins Kernel_MatrixType:$matrix, Kernel_Buffer:$x);
  let assemblyFormat = "$matrix `->` $x attr-dict `:` type($x)";
}

def Kernel_SolveTransposedOp : Kernel_KernelOp<"solve_transposed"> {
  let summary = "Both substitutions with the transpose of the factors, in place";
  let description = [{
    `x = (shift I - J)^-T x`. Auxiliary unknowns have 0 on the right-hand side.
  }];
  let arguments = (ins Kernel_MatrixType:$matrix, Kernel_Buffer:$x);
  let assemblyFormat = "$matrix `->` $x attr-dict `:` type($x)";
}

#endif // KERNEL_OPS_TD
