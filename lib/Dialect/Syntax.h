//===- Syntax.h - Custom directives of the textual form ---------*- C++ -*-===//

#ifndef CHEM_LIB_DIALECT_SYNTAX_H
#define CHEM_LIB_DIALECT_SYNTAX_H

#include "chem/Dialect/ChemOps.h"

namespace chem::syntax {
using mlir::DenseF64ArrayAttr;
using mlir::FloatAttr;
using mlir::OpAsmParser;
using mlir::OpAsmPrinter;
using mlir::Operation;
using mlir::ParseResult;
using Operands = llvm::SmallVectorImpl<OpAsmParser::UnresolvedOperand>;

/// Refuses a version that this release cannot read, before the body that it
/// might not understand.
ParseResult parseVersion(OpAsmParser &parser, mlir::IntegerAttr &version);
void printVersion(OpAsmPrinter &printer, Operation *,
                  mlir::IntegerAttr version);
mlir::LogicalResult
checkVersion(int64_t version,
             llvm::function_ref<mlir::InFlightDiagnostic()> emitError);

/// A number in its shortest exact form: `2`, `0.11`, `3.0e-12`.
ParseResult parseNumber(OpAsmParser &parser, FloatAttr &number);
void printNumber(OpAsmPrinter &printer, Operation *, FloatAttr number);

/// `[0, 0.5, 1]`
ParseResult parseNumbers(OpAsmParser &parser, DenseF64ArrayAttr &numbers);
void printNumbers(OpAsmPrinter &printer, Operation *,
                  DenseF64ArrayAttr numbers);

/// A species' kind, unless it is `variable`. As an optional enum it would take
/// the name that follows for one of its cases.
ParseResult parseKind(OpAsmParser &parser, SpeciesKindAttr &kind);
void printKind(OpAsmPrinter &printer, Operation *, SpeciesKindAttr kind);

/// `{N = 1, O = 2}`
ParseResult parseComposition(OpAsmParser &parser, mlir::DictionaryAttr &atoms);
void printComposition(OpAsmPrinter &printer, Operation *,
                      mlir::DictionaryAttr atoms);

/// `, b = 1, c = 2, t0 = 298`, without the terms that have their default.
ParseResult parseArrheniusTerms(OpAsmParser &parser, FloatAttr &b, FloatAttr &c,
                                FloatAttr &t0);
void printArrheniusTerms(OpAsmPrinter &printer, Operation *, FloatAttr b,
                         FloatAttr c, FloatAttr t0);

/// An optional string. As an optional attribute it would swallow the
/// coefficient of the first reactant.
ParseResult parseLabel(OpAsmParser &parser, mlir::StringAttr &label);
void printLabel(OpAsmPrinter &printer, Operation *, mlir::StringAttr label);

/// `2 %NO + %O2 + hv`, or `none`.
ParseResult parseReactants(OpAsmParser &parser, Operands &species,
                           DenseF64ArrayAttr &orders, mlir::UnitAttr &light);
void printReactants(OpAsmPrinter &printer, Operation *,
                    mlir::ValueRange species, DenseF64ArrayAttr orders,
                    mlir::UnitAttr light);

/// `%OH - 0.11 %PAR`, or `none`.
ParseResult parseProducts(OpAsmParser &parser, Operands &species,
                          DenseF64ArrayAttr &yields);
void printProducts(OpAsmPrinter &printer, Operation *, mlir::ValueRange species,
                   DenseF64ArrayAttr yields);

/// `%O3` for a species, `%sum : f64` for an auxiliary.
ParseResult parseUnknown(OpAsmParser &parser,
                         OpAsmParser::UnresolvedOperand &unknown,
                         mlir::Type &type);
void printUnknown(OpAsmPrinter &printer, Operation *, mlir::Value unknown,
                  mlir::Type type);
ParseResult parseUnknowns(OpAsmParser &parser, Operands &unknowns,
                          llvm::SmallVectorImpl<mlir::Type> &types);
void printUnknowns(OpAsmPrinter &printer, Operation *,
                   mlir::ValueRange unknowns, mlir::TypeRange);
} // namespace chem::syntax

#endif // CHEM_LIB_DIALECT_SYNTAX_H
