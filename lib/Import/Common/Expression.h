//===- Expression.h - Expressions of Fortran and Python ---------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_COMMON_EXPRESSION_H
#define CHEM_LIB_IMPORT_COMMON_EXPRESSION_H

#include "Sources.h"

namespace chem::import {

/// Fortran ignores case and divides integers to an integer. Python does
/// neither. FACSIMILE is like Python, with `@` for a power, `J<4>` for `J(4)`,
/// and dots in names.
enum class Language { Fortran, Python, Facsimile };

struct Expression {
  enum Kind {
    Real,
    Integer,
    Logical,
    String,
    Name,
    /// `text(operands...)`: a function's value, or an array's element.
    Call,
    /// `text` is `-` or `not`.
    Unary,
    /// Operands of one precedence with `operators` between them, from the left.
    /// A sum of thousands of terms is thus no deeper than one of two.
    Chain,
    /// `operands[0] if operands[1] else operands[2]`
    Conditional,
    /// `[operands...]`
    List,
    /// A subscript `first:last` or `first:last:step`, or without operands `:`.
    Range,
    /// A bound of a range that is left out, or is `*`.
    Omitted,
    /// `(items..., counter = first, last, step)`; the operands are those four
    /// and then the items.
    ImpliedLoop,
    /// Of `DATA` statements: a list of targets and one of values, for each.
    Data,
    /// `operands[0]%components...`, the last of which is named `text`.
    Member,
    /// Stands for one that could not be parsed.
    Unreadable
  };

  Kind kind;
  Place place;
  std::string text;
  double number = 0;
  std::vector<Expression> operands;
  /// As Python spells them.
  std::vector<StringRef> operators;
  /// The name of the parameter, for an argument that has one.
  std::string keyword;
  /// Names, or calls whose operands are subscripts.
  std::vector<Expression> components;

  static Expression integer(Place place, double value) {
    return {Integer, place, "", value};
  }

  /// Calls `visit` on this and on all parts of it.
  void walk(llvm::function_ref<void(const Expression &)> visit) const;
};

/// Reads the tokens and expressions of one statement. It does not report a
/// fault but keeps the first, since Fortran that cannot be read is no error
/// until a rate needs it. A copy remembers a position.
class ExpressionParser {
public:
  ExpressionParser(const Snippet &snippet, Language language)
      : snippet(&snippet), language(language), rest(snippet.getText().ltrim()) {
  }

  std::optional<Expression> parseExpression();
  /// An expression that must be all that is left.
  std::optional<Expression> parseToEnd();
  /// A literal, name, call or bracket, without operators.
  std::optional<Expression> parsePrimary();
  /// The arguments or subscripts up to `closer`, as the operands of `list`.
  std::optional<Expression> parseItems(Expression list, StringRef closer);

  bool atEnd() const { return rest.empty(); }
  StringRef getRest() const { return rest; }
  Place getPlace() const {
    return snippet->getPlace(snippet->getText().size() - rest.size());
  }

  /// Takes punctuation, or a whole word, if it is next.
  bool consume(StringRef token);
  bool expect(StringRef token);
  /// Empty if no name is next.
  StringRef takeName();
  StringRef takeWhile(llvm::function_ref<bool(char)> belongs) {
    StringRef text = rest.take_while(belongs);
    advance(text.size());
    return text;
  }
  /// Passes over a parenthesis with all that it holds, if one is next.
  void skipParentheses();

  /// Keeps a fault at the present place, unless there is one already.
  std::nullopt_t fail(const Twine &message);
  std::nullopt_t failExpecting(StringRef what);
  /// Reports the fault as an error.
  LogicalResult report(Sources &sources) const {
    return sources.error(faultPlace) << fault;
  }

  std::string fault;
  Place faultPlace = nullptr;

private:
  void advance(size_t count) { rest = rest.drop_front(count).ltrim(); }
  StringRef takeOperator(unsigned level);
  std::optional<Expression> parseLevel(unsigned level);
  std::optional<Expression> parseOperand(unsigned level);
  std::optional<Expression> parseNumber();
  std::optional<Expression> parseString();
  std::optional<Expression> parseArgument();
  std::optional<Expression> parseImpliedLoop(Expression firstItem);
  Expression parseComponent();

  const Snippet *snippet;
  Language language;
  StringRef rest;
  unsigned depth = 0;
};

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_COMMON_EXPRESSION_H
