//===- Linker.cpp - Follows the USE statements of KPP's code --------------===//

#include "Linker.h"

#include "../Fortran/Fortran.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;

namespace {
class Linker {
public:
  Linker(Code &code, Linkage linkage, const Request &request)
      : code(code), program(code.program), linkage(linkage), request(request),
        finder(request.sources) {}
  void run(ArrayRef<Use> uses, llvm::MutableArrayRef<Equation> equations);

private:
  /// What a name stands for.
  struct Entity {
    /// Empty for one of KPP's modules.
    std::string module;
    std::string name;
    /// 0 if the module is not at hand.
    unsigned unit = 0;
  };
  /// Where a name is written.
  struct Scope {
    unsigned unit = 0;
    Procedure *procedure = nullptr;
    ArrayRef<Use> uses;
  };

  bool isKppModule(StringRef module) const;
  std::string readModule(const Use &use);
  void require(const Use &use);
  std::vector<Use> collectUses(unsigned unit) const;
  template <typename Table>
  void qualify(Table &table);

  std::optional<Entity> resolve(StringRef name, ArrayRef<Use> uses);
  std::optional<Entity> resolveInUnit(StringRef name, unsigned unit);
  bool isBound(const Entity &entity, StringRef name, const Scope &scope) const;
  void bindName(Expression &expression, const Scope &scope);
  void bind(Expression &expression, const Scope &scope);
  void bind(Block &block, const Scope &scope);
  void bind(Procedure &procedure);

  Code &code;
  Program &program;
  Linkage linkage;
  const Request &request;
  fortran::ModuleFinder finder;
  /// By name in upper case.
  llvm::StringMap<unsigned> units;
  llvm::StringSet<> required;
  llvm::DenseSet<unsigned> found;
  /// The keys that each unit declares, and what its other names stand for.
  std::vector<llvm::StringSet<>> declared;
  std::vector<llvm::StringMap<std::optional<Entity>>> imported;
  /// The names that code outside found modules assigns.
  llvm::StringSet<> assigned;
};
} // namespace

static void forEachTarget(const Block &block,
                          llvm::function_ref<void(std::string key)> visit) {
  for (const Statement &statement : block) {
    // The interpreter watches what is assigned to components.
    if (statement.kind == Statement::Assign &&
        statement.expressions[0].kind != Expression::Member)
      visit(StringRef(statement.expressions[0].text).upper());
    for (const Block &inner : statement.blocks)
      forEachTarget(inner, visit);
  }
}

//===----------------------------------------------------------------------===//
// Finding modules
//===----------------------------------------------------------------------===//

/// Also Fortran's own. KPP's root need not be the file's stem.
bool Linker::isKppModule(StringRef module) const {
  std::string name = module.lower();
  auto [root, part] = StringRef(name).rsplit('_');
  return llvm::is_contained({"iso_c_binding", "iso_fortran_env", "omp_lib"},
                            name) ||
         root == "ieee" ||
         llvm::is_contained({"global", "parameters", "precision"}, part) ||
         ((root == "gckpp" || request.getStem().equals_insensitive(root)) &&
          llvm::is_contained({"rates", "util", "monitor", "model", "function",
                              "initialize", "integrator", "jacobian",
                              "jacobiansp", "linearalgebra"},
                             part));
}

/// Returns why it could not, if so.
std::string Linker::readModule(const Use &use) {
  constexpr size_t maxModules = 200;
  Sources &sources = request.sources;
  std::vector<std::string> files =
      finder.findFiles(use.module, sources.getPath(use.place));
  if (files.empty())
    files = finder.findFiles(use.module, request.main.path);
  if (files.empty())
    return "is not found";
  if (files.size() > 1)
    return "is in both '" + files[0] + "' and '" + files[1] + "'";
  if (found.size() == maxModules)
    return "is one too many to read";

  // The user did not ask for this file, so its faults are no errors.
  StringRef text;
  Program trial;
  if (failed(sources.runQuietly([&] {
        text = finder.load(use.module, files[0]).value_or("");
        (void)fortran::parse(text, sources, trial);
      })) ||
      trial.units.size() != 2)
    return "cannot be read from '" + files[0] + "'";
  unsigned unit = units[StringRef(use.module).upper()] = program.units.size();
  (void)sources.runQuietly(
      [&] { (void)fortran::parse(text, sources, program); });
  found.insert(unit);
  code.foundTexts.push_back(text);
  return "";
}

void Linker::require(const Use &use) {
  std::string key = StringRef(use.module).upper();
  bool isFirst = required.insert(key).second;
  if (isFirst && !units.contains(key))
    if (std::string reason = readModule(use);
        !reason.empty() && !isKppModule(key))
      code.reasons[key] = reason;
  if (code.reasons.contains(key))
    code.missingModules.push_back(use);

  unsigned unit = units.lookup(key);
  if (!unit || !isFirst)
    return;
  if (found.contains(unit) || linkage >= Linkage::Host)
    code.hostUnits.insert(unit);
  for (const Use &inner : collectUses(unit))
    require(inner);
}

std::vector<Use> Linker::collectUses(unsigned unit) const {
  std::vector<Use> uses = program.units[unit].uses;
  for (const auto &entry : program.procedures)
    for (const Procedure &procedure : entry.second)
      if (procedure.unit == unit)
        llvm::append_range(uses, procedure.uses);
  return uses;
}

template <typename Table>
void Linker::qualify(Table &table) {
  Table qualified;
  for (auto &[key, entities] : table) {
    for (auto &entity : entities) {
      declared[entity.unit].insert(key);
      if (code.hostUnits.contains(entity.unit))
        entity.name = program.units[entity.unit].name + "::" + entity.name;
      qualified[StringRef(entity.name).upper()].push_back(std::move(entity));
    }
  }
  table = std::move(qualified);
}

//===----------------------------------------------------------------------===//
// Binding names
//===----------------------------------------------------------------------===//

std::optional<Linker::Entity> Linker::resolve(StringRef name,
                                              ArrayRef<Use> uses) {
  std::string key = name.upper();
  auto isRenamed = [&](const Use &use) {
    return llvm::any_of(uses, [&](const Use &other) {
      return StringRef(other.module).equals_insensitive(use.module) &&
             llvm::any_of(other.originals, [&](const auto &entry) {
               return name.equals_insensitive(entry.second);
             });
    });
  };
  std::optional<Entity> listed;
  for (const Use &use : uses) {
    bool isListed = use.originals.contains(key);
    if (!isListed && (use.isOnly || isRenamed(use)))
      continue;
    StringRef original = isListed ? StringRef(use.originals.at(key)) : name;
    unsigned unit = units.lookup(StringRef(use.module).upper());
    if (unit && !program.units[unit].isPrivate(original.upper()))
      if (std::optional<Entity> entity = resolveInUnit(original, unit))
        return entity;
    if (isListed)
      listed = {code.reasons.contains(StringRef(use.module).upper())
                    ? use.module
                    : "",
                original.str()};
  }
  return listed;
}

std::optional<Linker::Entity> Linker::resolveInUnit(StringRef name,
                                                    unsigned unit) {
  std::string key = name.upper();
  const Unit &module = program.units[unit];
  if (unit && (declared[unit].contains(key) || module.interfaces.contains(key)))
    return Entity{module.name, name.str(), unit};
  // The empty entry ends a cycle of modules.
  if (imported[unit].try_emplace(key).second) {
    std::optional<Entity> entity = resolve(name, module.uses);
    imported[unit][key] = std::move(entity);
  }
  return imported[unit][key];
}

/// Whether `name` is to be written with the module of its entity.
bool Linker::isBound(const Entity &entity, StringRef name,
                     const Scope &scope) const {
  if (!entity.unit)
    return linkage == Linkage::Host && !entity.module.empty() &&
           !isLaw(entity.name) && !isGeneratedName(entity.name);
  if (!code.hostUnits.contains(entity.unit))
    return false;
  return linkage != Linkage::Replacements || found.contains(scope.unit) ||
         isLaw(name) || isLaw(entity.name) ||
         program.procedures.contains(name.upper()) ||
         assigned.contains(name.upper());
}

void Linker::bindName(Expression &expression, const Scope &scope) {
  StringRef name = expression.text;
  if (scope.procedure && scope.procedure->variables.contains(name.upper()))
    return;
  std::optional<Entity> entity = resolve(name, scope.uses);
  if (!entity)
    entity = resolveInUnit(name, scope.unit);
  if (!entity)
    return;
  if (isBound(*entity, name, scope))
    expression.text = entity->module + "::" + entity->name;
  else if (!name.equals_insensitive(entity->name))
    expression.text = entity->name;
}

void Linker::bind(Expression &expression, const Scope &scope) {
  if (expression.kind == Expression::Name ||
      expression.kind == Expression::Call)
    bindName(expression, scope);
  for (Expression &operand : expression.operands)
    bind(operand, scope);
  for (Expression &component : expression.components)
    for (Expression &subscript : component.operands)
      bind(subscript, scope);
}

void Linker::bind(Block &block, const Scope &scope) {
  for (Statement &statement : block) {
    for (Expression &expression : statement.expressions)
      bind(expression, scope);
    for (Block &inner : statement.blocks)
      bind(inner, scope);
    if (statement.kind != Statement::Call || scope.procedure ||
        linkage != Linkage::Host)
      continue;
    std::string &callee = statement.expressions[0].text;
    if (found.contains(
            units.lookup(StringRef(callee).split("::").first.upper())))
      callee = withoutModule(callee).str();
  }
}

void Linker::bind(Procedure &procedure) {
  Scope scope{procedure.unit, &procedure, procedure.uses};
  bind(procedure.body, scope);
  if (!found.contains(procedure.unit))
    return;
  bool hasMemory = false;
  forEachTarget(procedure.body, [&](const std::string &key) {
    auto local = procedure.variables.find(key);
    bool isLocal = local != procedure.variables.end();
    hasMemory |= !isLocal || local->second.initializer;
    if (!isLocal)
      code.setByModules.insert(key);
  });
  if (procedure.isConditional || (hasMemory && linkage == Linkage::Host))
    procedure.body.insert(
        procedure.body.begin(),
        {.kind = Statement::Unsupported,
         .place = procedure.place,
         .reason = "'" + procedure.name + "' " +
                   (procedure.isConditional
                        ? "stands within an '#if'"
                        : "sets a variable that outlives the call")});
}

void Linker::run(ArrayRef<Use> uses,
                 llvm::MutableArrayRef<Equation> equations) {
  auto noteTarget = [&](const std::string &key) { assigned.insert(key); };
  forEachTarget(code.statements, noteTarget);
  std::vector<Use> roots = uses;
  for (auto [index, unit] : llvm::enumerate(program.units)) {
    units.try_emplace(StringRef(unit.name).upper(), index);
    // A host need not have a module that only the user named.
    if (index == 0 || linkage != Linkage::Host)
      llvm::append_range(roots, collectUses(index));
  }
  for (auto &entry : program.procedures) {
    for (const Procedure &procedure : entry.second) {
      forEachTarget(procedure.body, [&](const std::string &key) {
        if (!procedure.variables.contains(key))
          noteTarget(key);
      });
    }
  }
  for (const Use &use : roots)
    require(use);

  declared.resize(program.units.size());
  imported.resize(program.units.size());
  qualify(program.globals);
  qualify(program.procedures);

  auto bindDeclaration = [&](Variable &variable, const Scope &scope) {
    for (Expression &extent : variable.dimensions)
      bind(extent, scope);
    if (variable.initializer)
      bind(*variable.initializer, scope);
  };
  Scope outermost{.uses = uses};
  for (auto &entry : program.globals)
    for (Variable &variable : entry.second)
      bindDeclaration(variable,
                      variable.unit ? Scope{variable.unit} : outermost);
  for (auto &entry : program.types)
    for (DerivedType &type : entry.second)
      for (auto &component : type.components)
        bindDeclaration(component.second,
                        type.unit ? Scope{type.unit} : outermost);
  for (auto &entry : program.procedures) {
    for (Procedure &procedure : entry.second) {
      for (auto &local : procedure.variables)
        bindDeclaration(local.second,
                        {procedure.unit, &procedure, procedure.uses});
      bind(procedure);
    }
  }
  bind(code.statements, outermost);
  for (Equation &equation : equations)
    bind(equation.rate, outermost);
}

void kpp::link(Code &code, ArrayRef<Use> uses,
               llvm::MutableArrayRef<Equation> equations, Linkage linkage,
               const Request &request) {
  Linker(code, linkage, request).run(uses, equations);
}
