//===- CellVariables.cpp - The host's variables of one cell ---------------===//

#include "CellVariables.h"

#include "../Fortran/Fortran.h"
#include "chem/Dialect/Notes.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

#include <map>

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;
using Line = ExpressionParser;

namespace {
struct Declared {
  /// `real`, `integer`, `logical`, `complex` or the name of a derived type.
  std::string name, type;
  bool isDerived = false, isAllocatable = false;
};

/// What the specification part of `F90_GLOBAL` or of a module says. Sets hold
/// names in upper case.
struct Scope {
  std::vector<Declared> variables;
  llvm::StringSet<> publicTypes, threadPrivate, excluded;
};

class Scanner {
public:
  explicit Scanner(Sources &sources) : sources(sources) {}
  void scan(StringRef text, bool isGlobal);

  /// By the module's name in upper case, which is empty for `F90_GLOBAL`.
  std::map<std::string, Scope> scopes;

private:
  void scanStatement(Line line);
  void scanDeclaration(Line line, Declared model);

  Sources &sources;
  /// Null outside a specification part.
  Scope *scope = nullptr;
  /// The constructs that are open, whose declarations are not variables.
  int nesting = 0, conditionals = 0;
};
} // namespace

static void addWords(StringRef text, llvm::StringSet<> &words) {
  while (!(text = text.drop_until(isNameCharacter)).empty()) {
    StringRef word = text.take_while(isNameCharacter);
    words.insert(word.upper());
    text = text.drop_front(word.size());
  }
}

static void addThreadPrivate(StringRef text, llvm::StringSet<> &names) {
  bool isOpen = false;
  for (StringRef line : llvm::split(text, '\n')) {
    if (!(line = line.ltrim()).consume_front_insensitive("!$omp"))
      continue;
    line = line.split('!').first.trim();
    if (!isOpen && !line.consume_front_insensitive("threadprivate"))
      continue;
    addWords(line, names);
    isOpen = line.ends_with("&");
  }
}

void Scanner::scanDeclaration(Line line, Declared model) {
  bool isCopyable = conditionals == 0;
  while (line.consume(",")) {
    std::string attribute = line.takeName().lower();
    model.isAllocatable |= attribute == "allocatable";
    isCopyable &= llvm::is_contained(
        {"allocatable", "dimension", "public", "save", "target", "volatile"},
        attribute);
    line.skipParentheses();
  }
  line.consume("::");
  while (isCopyable && !(model.name = line.takeName()).empty()) {
    scope->variables.push_back(model);
    line.skipParentheses();
    if (line.consume("=") && !line.parseExpression())
      return;
    line.consume(",");
  }
}

void Scanner::scanStatement(Line line) {
  if (line.consume("#")) {
    StringRef directive = line.takeName();
    conditionals += directive.starts_with("if") - (directive == "endif");
    return;
  }
  std::string word = line.takeName().lower();
  if (word == "end" || word == "double" || word == "abstract")
    word += line.takeName().lower();
  if (word == "module" && nesting == 0) {
    scope = &scopes[line.takeName().upper()];
    return;
  }
  if (!scope)
    return;
  bool isTypeName = word == "type" && line.getRest().starts_with("(");
  if (word == "endtype" || word == "endinterface") {
    --nesting;
  } else if (word == "interface" || word == "abstractinterface") {
    ++nesting;
  } else if (word == "type" && !isTypeName) {
    auto [attributes, name] = line.getRest().split("::");
    if (nesting++ == 0 && conditionals == 0 &&
        (name.empty() || !attributes.contains_insensitive("private")))
      scope->publicTypes.insert(
          (name.empty() ? attributes : name).trim().upper());
  } else if (nesting > 0) {
    return;
  } else if (word == "contains" || word == "end" || word == "endmodule") {
    scope = nullptr;
  } else if (isTypeName) {
    line.consume("(");
    std::string type = line.takeName().str();
    if (line.consume(")"))
      scanDeclaration(line, {.type = type, .isDerived = true});
  } else if (llvm::is_contained(
                 {"real", "doubleprecision", "integer", "logical", "complex"},
                 word)) {
    if (line.consume("*"))
      (void)line.parsePrimary();
    line.skipParentheses();
    scanDeclaration(line, {.type = word == "doubleprecision" ? "real" : word});
  } else if (llvm::is_contained({"allocatable", "external", "intrinsic",
                                 "pointer", "protected"},
                                word)) {
    addWords(line.getRest(), scope->excluded);
  }
}

void Scanner::scan(StringRef text, bool isGlobal) {
  scope = isGlobal ? &scopes[""] : nullptr;
  nesting = conditionals = 0;
  // Directives are comments, so they are sought in the text itself.
  llvm::SetVector<std::pair<Scope *, StringRef>> texts;
  for (const Snippet &statement : fortran::splitStatements(text, sources)) {
    Line line(statement, Language::Fortran);
    scanStatement(line);
    if (!scope)
      continue;
    if (Place place = line.getPlace(); std::less_equal()(text.begin(), place) &&
                                       std::less()(place, text.end()))
      texts.insert({scope, text});
    else if (std::optional<File> file = sources.load(sources.getPath(place)))
      texts.insert({scope, file->text});
  }
  for (auto [owner, lines] : texts)
    addThreadPrivate(lines, owner->threadPrivate);
}

/// The variable that the parser has of that name, if others may set it.
static const Variable *findSettable(const Code &code, unsigned unit,
                                    StringRef name) {
  const Unit &owner = code.program.units[unit];
  std::string key =
      StringRef(unit ? owner.name + "::" + name.str() : name.str()).upper();
  auto found = code.program.globals.find(key);
  if (found == code.program.globals.end() || owner.isPrivate(name.upper()))
    return nullptr;
  for (const Variable &variable : found->second)
    if (variable.unit == unit && !variable.isParameter)
      return &variable;
  return nullptr;
}

void kpp::noteCellVariables(MechanismOp mechanism, const Model &model,
                            const Code &code, ArrayRef<File> files,
                            Sources &sources) {
  Scanner scanner(sources);
  llvm::StringSet<> read;
  (void)sources.runQuietly([&] {
    for (auto [type, text] : model.inlines)
      if (type.equals_insensitive("F90_GLOBAL"))
        scanner.scan(text, /*isGlobal=*/true);
      else if (type.equals_insensitive("F90_RATES") ||
               type.equals_insensitive("F90_RCONST"))
        addWords(text, read);
    for (StringRef text : code.foundTexts)
      scanner.scan(text, /*isGlobal=*/false);
    for (File file : files)
      if (fortran::getForm(file.path) == fortran::Form::Free)
        scanner.scan(file.text, /*isGlobal=*/false);
  });
  for (const Equation &equation : model.equations)
    addWords(equation.rateText, read);
  for (auto input : mechanism.getOps<InputOp>())
    addWords(input.getName(), read);

  mlir::Builder builder(mechanism);
  SmallVector<mlir::Attribute> entries;
  for (auto [index, unit] : llvm::enumerate(code.program.units)) {
    if (index != 0 && !code.hostUnits.contains(index))
      continue;
    const Scope &scope = scanner.scopes[StringRef(unit.name).upper()];
    bool isShared = scope.threadPrivate.empty();
    for (const Declared &declared : scope.variables) {
      std::string key = StringRef(declared.name).upper();
      std::string type = StringRef(declared.type).upper();
      const Variable *variable = findSettable(code, index, declared.name);
      if (!variable || scope.excluded.contains(key) ||
          (declared.isDerived &&
           (!scope.publicTypes.contains(type) || unit.isPrivate(type))))
        continue;
      size_t rank = variable->dimensions.size();
      if (isShared ? !read.contains(key) || rank > 1 || declared.isAllocatable
                   : !scope.threadPrivate.contains(key))
        continue;
      entries.push_back(builder.getDictionaryAttr(
          {{"module", builder.getStringAttr(unit.name)},
           {"name", builder.getStringAttr(declared.name)},
           {declared.isDerived ? "derived" : "intrinsic",
            builder.getStringAttr(declared.type)},
           {"rank", builder.getI64IntegerAttr(static_cast<int64_t>(rank))},
           {"allocatable", builder.getBoolAttr(declared.isAllocatable)},
           {"shared", builder.getBoolAttr(isShared)}}));
    }
  }
  if (!entries.empty())
    mechanism->setAttr(notes::kppCellVariables, builder.getArrayAttr(entries));
}
