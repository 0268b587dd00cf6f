//===- Code.cpp - The Fortran that belongs to a KPP model -----------------===//

#include "Code.h"

#include "../Fortran/Fortran.h"
#include "Linker.h"

#include "mlir/IR/Matchers.h"
#include "llvm/ADT/StringExtras.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;

static bool isFortran77(const Model &model) {
  return model.language.equals_insensitive("Fortran77");
}

static fortran::Form getInlineForm(const Model &model) {
  return isFortran77(model) ? fortran::Form::Fixed : fortran::Form::Free;
}

/// The blocks of Fortran, with their types in upper case and without `F90_`.
static std::vector<std::pair<std::string, StringRef>>
getBlocks(const Model &model, const Code &code) {
  std::vector<std::pair<std::string, StringRef>> blocks;
  if (code.hasInlineCode)
    for (auto [type, text] : model.inlines)
      if (type.consume_front_insensitive(isFortran77(model) ? "F77_" : "F90_"))
        blocks.emplace_back(type.upper(), text);
  return blocks;
}

/// Parses `files`, the blocks of the types `shared`, and those that make the
/// body of one of KPP's routines. Returns the modules that this body uses.
static std::vector<Use> parseBlocks(Code &code, ArrayRef<File> files,
                                    const Model &model,
                                    ArrayRef<StringRef> shared,
                                    ArrayRef<StringRef> body,
                                    Sources &sources) {
  Program &program = code.program;
  for (File file : files)
    (void)fortran::parse(file.text, sources, program,
                         *fortran::getForm(file.path));
  std::vector<Use> uses;
  for (const auto &[type, text] : getBlocks(model, code)) {
    if (llvm::is_contained(body, type)) {
      std::swap(uses, program.units[0].uses);
      Block statements =
          fortran::parse(text, sources, program, getInlineForm(model));
      std::swap(uses, program.units[0].uses);
      if (type != "RCONST_USE")
        llvm::append_range(code.statements, statements);
    } else if (llvm::is_contained(shared, type)) {
      Place before = program.units[0].missingInclude;
      (void)fortran::parse(text, sources, program, getInlineForm(model));
      if (type == "RATES" && program.units[0].missingInclude != before)
        code.missingIncludes.push_back(program.units[0].missingInclude);
    }
  }
  return uses;
}

/// Adds the names that a statement assigns or reads from a file. This takes no
/// parsing, so it also serves where the code is beyond the subset.
static void addTargets(const Snippet &statement, Settings &settings) {
  ExpressionParser line(statement, Language::Fortran);
  if (line.consume("if"))
    line.skipParentheses();
  std::string first = line.takeName().upper();
  if (first != "READ")
    return void(settings.try_emplace(first));
  line.consume("*") ? (void)line.consume(",") : line.skipParentheses();
  for (StringRef name; !(name = line.takeName()).empty(); line.consume(",")) {
    settings[name.upper()].reset();
    line.skipParentheses();
  }
}

static std::optional<double> getKnownValue(const std::optional<Datum> &datum) {
  if (datum && datum->isNumber())
    return getConstant(datum->value);
  llvm::APInt truth;
  if (datum && datum->kind == Datum::Logical &&
      mlir::matchPattern(datum->value, mlir::m_ConstantInt(&truth)))
    return truth.getBoolValue();
  return std::nullopt;
}

/// Runs `F90_INIT` into a mechanism that is thrown away.
static Settings runInitialization(const Request &request, ArrayRef<File> files,
                                  const Model &model, Code code) {
  Sources &sources = request.sources;
  code.isForHost = false;
  std::vector<Use> uses = parseBlocks(
      code, files, model, {"GLOBAL", "RATES", "UTIL"}, {"INIT"}, sources);
  link(code, uses, {}, Linkage::Whole, request);
  MechanismBuilder builder(sources, "", ConcentrationUnit::MoleculesPerCm3,
                           request.main.text.data());
  Interpreter interpreter(builder, Language::Fortran, code.program, getLaws());
  interpreter.getHostValue = [&](StringRef name, auto &&...) {
    return Datum::real(builder.getInput(name));
  };
  interpreter.assignGlobal(
      "CFACTOR", Datum::real(builder.real(model.getConversionFactor())));
  interpreter.run(code.statements);

  Settings settings;
  settings["CFACTOR"] = getKnownValue(interpreter.findGlobal("CFACTOR"));
  for (const auto &[element, place] : interpreter.getHistory().assignments) {
    settings.try_emplace(withoutModule(StringRef(element).split('(').first));
    settings[withoutModule(element)] =
        getKnownValue(interpreter.findGlobal(element));
  }
  for (const auto &[type, text] : getBlocks(model, code))
    if (type == "INIT")
      for (const Snippet &statement :
           fortran::splitStatements(text, sources, getInlineForm(model)))
        addTargets(statement, settings);
  return settings;
}

static bool isCondition(StringRef key) {
  return llvm::is_contained({"TEMP", "PRESS", "NUMDEN", "C_M", "M", "INV_TEMP",
                             "SR_TEMP", "K300_OVER_TEMP", "TEMP_OVER_K300"},
                            key);
}

/// A variable's declared value stands, unless the host is evidently to replace
/// it: it is 0, or the variable is one such as TEMP, or other code sets it.
static void forgetPlaceholder(Variable &variable, const Code &code) {
  const Settings &settings = code.settings;
  std::optional<Expression> &value = variable.initializer;
  std::string key = withoutModule(variable.name).upper();
  auto setting = settings.find(key);
  bool isZero = value->number == 0 && (value->kind == Expression::Real ||
                                       value->kind == Expression::Integer);
  // A logical cannot be an input.
  if (variable.type == Variable::Logical && variable.dimensions.empty() &&
      setting != settings.end() && setting->second)
    value = Expression{Expression::Logical, value->place, "", *setting->second};
  else if (isZero || setting != settings.end() || isCondition(key) ||
           code.setByModules.contains(StringRef(variable.name).upper()))
    value.reset();
}

/// WRF-Chem's KPP declares these for the one mechanism that it knows by name.
static void declareWrfArrays(const Request &request, Program &program) {
  if (request.getStem() != "t1_mozcart")
    return;
  Place place = request.main.text.data();
  for (StringRef name : {"aer_srf_area", "aer_diam"})
    if (auto &all = program.globals[name.upper()]; all.empty())
      all.push_back({.name = name.str(),
                     .place = place,
                     .dimensions = {Expression::integer(place, 3)}});
}

Code kpp::readCode(const Request &request, ArrayRef<File> files, Model &model,
                   const Attempt &attempt) {
  Sources &sources = request.sources;
  Code empty{.isForHost = request.isForKppHost};
  empty.hasInlineCode =
      model.language.equals_insensitive("Fortran90") ||
      (isFortran77(model) && !attempt.isBasic && !empty.isForHost);
  empty.program.isBasic = attempt.isBasic;
  empty.program.isForHost = empty.isForHost;
  Code code = empty;
  std::vector<Use> uses = parseBlocks(code, files, model, {"GLOBAL", "RATES"},
                                      {"RCONST_USE", "RCONST"}, sources);
  if (!attempt.isBasic)
    declareWrfArrays(request, code.program);
  link(code, uses, model.equations,
       code.isForHost              ? Linkage::Host
       : request.compilesHostState ? Linkage::Found
                                   : Linkage::Replacements,
       request);
  for (const Unit &unit : llvm::drop_begin(code.program.units))
    if (unit.missingInclude)
      code.missingIncludes.push_back(unit.missingInclude);

  bool initializes = false;
  for (const auto &[type, text] : getBlocks(model, code)) {
    initializes |= type == "INIT";
    code.declaresVariables |= type == "GLOBAL" || type.starts_with("RCONST");
  }
  code.settings["CFACTOR"] = model.getConversionFactor();
  // This code is the host's, so what cannot be read in it is no error.
  if (initializes)
    (void)sources.runQuietly([&] {
      code.settings = runInitialization(request, files, model, empty);
    });

  for (auto &entry : code.program.globals) {
    for (Variable &variable : entry.second) {
      if (!variable.initializer || variable.isParameter)
        continue;
      if (code.isReadFromHost(variable))
        variable.initializer.reset();
      else
        forgetPlaceholder(variable, code);
    }
  }
  return code;
}
