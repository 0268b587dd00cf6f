//===- Formula.h - Prints rate coefficients as formulas ---------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_FORMULA_H
#define CHEM_LIB_EXPORT_FORMULA_H

#include "chem/Analysis/Equation.h"

namespace chem {

enum class Notation { Fortran, MATLAB, Plain };

/// A literal that reads back as exactly `value`.
std::string formatLiteral(double value, Notation notation);

/// Prints values of a mechanism as expressions that keep the order of the
/// operations. Parts that are long or shared become definitions, so the text
/// grows in proportion to the IR. The caller defines the functions `falloff`,
/// `choose` (in MATLAB) and those of `getTables()`.
class FormulaPrinter {
public:
  struct Style {
    Notation notation;
    /// No expression is longer, unless it is one operation on names.
    size_t maxLength;
    /// A longer expression is written only once.
    size_t maxRepeatedLength;
    /// Begins the names of the definitions and tables.
    std::string prefix;
  };
  struct Definition {
    mlir::Value value;
    std::string name, formula;
  };
  /// Spells an environment, input, host coefficient or concentration op, in a
  /// form that needs no parentheses.
  using Speller = llvm::function_ref<std::string(mlir::Operation *)>;

  FormulaPrinter(MechanismOp mechanism, llvm::ArrayRef<mlir::Value> roots,
                 Style style, Speller spell);

  /// The formula of one of the roots.
  const std::string &get(mlir::Value root) const { return texts.at(root).text; }

  /// Each uses only those before it.
  llvm::ArrayRef<Definition> getDefinitions() const { return definitions; }

  /// The tables that the formulas call as functions, with their names.
  llvm::ArrayRef<std::pair<TableOp, std::string>> getTables() const {
    return tables;
  }

  /// The formula of `falloff`, whose four parameters have these names.
  std::string formatFalloff(llvm::ArrayRef<llvm::StringRef> names) const;

  /// Whether any formula holds such an op.
  template <typename Op>
  bool uses() const {
    return printedOps.contains(Op::getOperationName());
  }

private:
  enum Precedence { Or, And, Not, Comparison, Sum, Product, Power, Atom };
  struct Text {
    std::string text;
    Precedence precedence = Atom;
  };

  FormulaPrinter(mlir::MLIRContext *context, Style style)
      : context(context), style(std::move(style)) {}

  Text print(mlir::Operation *op);
  Text printLaw(RateLaw law);
  Text printPartOfLaw(mlir::Operation *op);
  Text printComparison(mlir::arith::CmpFOp op) const;
  Text number(double value) const;
  Text infix(const Text &left, llvm::StringRef sign, const Text &right) const;
  Text negate(const Text &condition) const;
  Text call(llvm::StringRef function, llvm::ArrayRef<Text> arguments) const;
  llvm::StringRef pick(llvm::StringRef fortran, llvm::StringRef matlab,
                       llvm::StringRef plain) const;
  bool defineLongestOperand(mlir::Operation *op);
  void define(mlir::Value value);

  mlir::MLIRContext *context;
  Style style;
  llvm::DenseMap<mlir::Value, Text> texts;
  std::vector<Definition> definitions;
  std::vector<std::pair<TableOp, std::string>> tables;
  llvm::DenseSet<llvm::StringRef> printedOps;
};

/// `stem`, with as many underscores as it takes for none of `names` to begin
/// with it in any case.
std::string makeUnusedStem(llvm::StringRef stem,
                           llvm::ArrayRef<std::string> names);

} // namespace chem

#endif // CHEM_LIB_EXPORT_FORMULA_H
