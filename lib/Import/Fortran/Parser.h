//===- Parser.h - The parser of Fortran -------------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_FORTRAN_PARSER_H
#define CHEM_LIB_IMPORT_FORTRAN_PARSER_H

#include "Fortran.h"

namespace chem::import::fortran {

using Line = ExpressionParser;

class Parser {
public:
  Parser(StringRef text, Sources &sources, Program &program, Form form)
      : sources(sources), program(program), form(form),
        lines(splitStatements(text, sources, form)) {}
  Block parseFile();

private:
  bool atEnd() const { return next == lines.size(); }
  Unit &getUnit() { return program.units[unit]; }
  /// The next statement, without any label or construct name.
  Line peek() const;
  std::optional<double> getLabel(size_t index) const;

  // Declarations.cpp
  bool parseSpecification(Line line, Block &block);
  void parseDeclaration(Line &line, Variable model, Block &block);
  void parseEntities(Line &line, const Variable &model,
                     std::optional<bool> isPrivate, Block &block);
  void parseUse(Line &line);
  void parseInterface(Line &line);
  void parseDerivedType(Line &line);
  void parseAccess(Line &line, bool isPrivate);
  void endModule();
  void initialize(Variable &variable, std::optional<Expression> value,
                  Place place) const;
  Variable &declare(StringRef name, Place place);
  void skipPast(StringRef construct);

  // Storage.cpp
  void parseData(Line line, Place place, Block &block);
  bool parsePlainData(Line &line);
  bool parseAnyData(Line &line);
  void parseCommon(Line &line, Block &block);
  void parseImplicit(Line &line);
  void applyImplicitTypes();
  void shareCommons();

  // Parser.cpp
  bool parseProcedure();
  Block parseBlock(std::optional<double> lastLabel = std::nullopt);
  void parseStatement(Line line, Block &block);
  void parseSimpleStatement(Line line, Block &block);
  void parseIf(Line line, Statement &statement);
  void parseDo(Line line, Statement &statement);
  void parseSelect(Line line, Statement &statement);
  void expectEnd(StringRef construct, Place start);

  Sources &sources;
  Program &program;
  Form form;
  std::vector<Snippet> lines;
  size_t next = 0;
  Procedure *procedure = nullptr;
  unsigned unit = 0, depth = 0;
  int openConditionals = 0;

  /// What the present procedure has said of its variables, by key.
  struct Storage {
    llvm::StringSet<> typed, common;
    /// How many variables it has put in each `COMMON` block.
    llvm::StringMap<size_t> commonSizes;
    /// By the first letter of a name.
    llvm::DenseMap<char, Variable::Type> implicitTypes;
  } storage;
};

/// Takes `end if` or `endif`, and the like.
bool consumePair(Line &line, StringRef first, StringRef second);

/// Takes a type such as `REAL(kind=dp)` or `REAL*8`, and gives a variable of
/// it.
std::optional<Variable> consumeType(Line &line);

/// `(3)`, `(0:n, 2)`; an extent that cannot be read is left open.
std::vector<Expression> parseDimensions(Line &line);

inline Statement makeUnsupported(Place place, const Twine &reason) {
  return {
      .kind = Statement::Unsupported, .place = place, .reason = reason.str()};
}

} // namespace chem::import::fortran

#endif // CHEM_LIB_IMPORT_FORTRAN_PARSER_H
