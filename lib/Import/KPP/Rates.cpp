//===- Rates.cpp - Builds the rates of a KPP model ------------------------===//

#include "Rates.h"

#include "chem/Dialect/Notes.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"

#include <cmath>

using namespace chem;
using namespace chem::import;
using namespace chem::import::kpp;
using mlir::Value;
using Predicate = mlir::arith::CmpFPredicate;

constexpr double pascalsPerHectopascal = 100;

Rates::Rates(const Request &request, const Model &model, const Code &code,
             MechanismBuilder &builder, Attempt &attempt)
    : request(request), sources(request.sources), model(model), code(code),
      builder(builder), attempt(attempt),
      interpreter(builder, Language::Fortran, code.program, getLaws()) {}

//===----------------------------------------------------------------------===//
// Names
//===----------------------------------------------------------------------===//

void Rates::defineConditions() {
  mlir::ImplicitLocOpBuilder &ops = builder.getOps();
  llvm::StringMap<std::function<Real()>> conditions;
  conditions["TEMP"] = [&] { return builder.getTemperature(); };
  conditions["CFACTOR"] = [&] { return getConversionFactor(); };

  // GEOS-Chem sets these beside TEMP. None can be 0 once it is set.
  auto derive = [&](StringRef name, Real (*formula)(Real)) {
    conditions[name] = [this, name, formula] {
      Real derived = formula(builder.getTemperature());
      const Variable *variable = findVariable(name);
      if (!variable || !code.isReadFromHost(*variable))
        return derived;
      Real given = builder.getInput(name);
      return choose(compare(Predicate::OEQ, given, given.like(0.0)), derived,
                    given);
    };
  };
  derive("K300_OVER_TEMP", [](Real t) { return 300 / t; });
  derive("TEMP_OVER_K300", [](Real t) { return t / 300; });
  derive("INV_TEMP", [](Real t) { return 1 / t; });
  derive("SR_TEMP", [](Real t) { return squareRoot(t); });

  // A host's own variables mean whatever it puts in them.
  if (!code.isForHost || !code.declaresVariables) {
    for (StringRef name : {"NUMDEN", "C_M", "M"})
      conditions[name] = [this, &ops, name] {
        builder.getMechanism()->setAttr(notes::kppAir, ops.getStringAttr(name));
        return builder.get(Quantity::Air);
      };
    conditions["PRESS"] = [&] {
      double unit = request.pressUnit.value_or(pascalsPerHectopascal);
      if (unit != pascalsPerHectopascal)
        builder.getMechanism()->setAttr(notes::kppPressUnit,
                                        ops.getF64FloatAttr(unit));
      return builder.get(Quantity::Pressure) / unit;
    };
  }

  auto define = [&](StringRef name, const std::function<Real()> &make) {
    interpreter.predefine(name, [make] { return Datum::real(make()); });
  };
  for (const auto &[name, make] : conditions)
    define(name, make);
  for (StringRef name : code.program.globals.keys())
    if (!code.isForHost && conditions.contains(withoutModule(name)))
      define(name, conditions[withoutModule(name)]);
  for (auto [name, index] : {std::pair{"ASSOC", 1.0}, {"DISSOC", 2.0}})
    interpreter.predefine(name, [this, index] {
      return Datum{Datum::Integer, builder.real(index)};
    });
}

/// KPP numbers the variable species and then the fixed ones. A species that is
/// in no equation has the number 0.
void Rates::defineIndices() {
  llvm::StringSet<> used;
  for (const Equation &equation : model.equations)
    for (NamedTerm term :
         llvm::concat<const NamedTerm>(equation.reactants, equation.products))
      used.insert(term.name.upper());
  std::vector<std::string> variable, fixed;
  for (auto op : builder.getMechanism().getOps<SpeciesOp>()) {
    std::string key = "IND_" + op.getName().upper();
    if (op.getKind() == SpeciesKind::Counting ||
        used.contains(op.getName().upper()))
      (op.isIntegrated() ? variable : fixed).push_back(key);
    else
      indexRanges[key] = {0, 0};
  }
  int64_t variableCount = variable.size(), fixedCount = fixed.size();
  for (auto [index, key] : llvm::enumerate(variable))
    indexRanges[key] = model.reorders
                           ? std::pair<int64_t, int64_t>(1, variableCount)
                           : std::pair<int64_t, int64_t>(index + 1, index + 1);
  for (auto [index, key] : llvm::enumerate(fixed))
    indexRanges[key] = {variableCount + index + 1, variableCount + index + 1};
  for (auto [name, count] : {std::pair{"NVAR", variableCount},
                             {"NFIX", fixedCount},
                             {"NSPEC", variableCount + fixedCount}})
    interpreter.predefine(name, [this, count] {
      return Datum{Datum::Integer, builder.real(double(count))};
    });
}

/// A variable of KPP's own, which `Initialize` sets to `value`.
Real Rates::getInitializedInput(StringRef name, double value) {
  Real input = builder.getInput(name);
  Value(input).getDefiningOp()->setAttr(
      notes::kppInitial, builder.getOps().getF64FloatAttr(value));
  return input;
}

Real Rates::getConversionFactor() {
  bool isFirst = !std::exchange(readsConversionFactor, true);
  if (std::optional<double> known = code.settings.lookup("CFACTOR");
      known && !code.isForHost)
    return builder.real(*known);
  if (!code.isForHost && isFirst)
    mlir::emitWarning(builder.getOps().getLoc())
        << "'F90_INIT' sets 'CFACTOR' from what only the host knows, so it is "
           "an input";
  return getInitializedInput("CFACTOR", model.getConversionFactor());
}

const Variable *Rates::findVariable(StringRef name) const {
  auto entry = code.program.globals.find(name.upper());
  return entry == code.program.globals.end() ? nullptr : &entry->second.front();
}

Datum Rates::getConcentration(StringRef array, StringRef index, Place place) {
  if (!index.consume_front_insensitive(
          array.equals_insensitive("FIX") ? "indf_" : "ind_"))
    return Datum::unsupported(place,
                              "only KPP knows which species this index of '" +
                                  array + "' stands for");
  if (SpeciesOp op = species.lookup(index.upper()))
    return Datum::real(builder.getConcentration(op));
  auto names = llvm::map_to_vector(builder.getMechanism().getOps<SpeciesOp>(),
                                   [](SpeciesOp op) { return op.getName(); });
  return Datum::error(place, "species '" + index + "' is not declared" +
                                 suggestName(index, names));
}

/// The process whose rates an array of this name holds by custom.
static std::optional<InputRole> getRole(StringRef array) {
  std::string name = withoutModule(array).upper();
  if (name == "PHOTOL" || name == "J")
    return InputRole::Photolysis;
  return name == "HET" ? std::optional(InputRole::Heterogeneous) : std::nullopt;
}

Real Rates::getInput(StringRef name, ArrayRef<std::string> subscripts,
                     Place place) {
  // A cells file knows no modules.
  auto spell = [&](StringRef part) {
    return code.isForHost ? part : withoutModule(part);
  };
  std::string spelled = spell(name).str();
  if (!subscripts.empty())
    spelled += "(" + llvm::join(llvm::map_range(subscripts, spell), ",") + ")";
  // The first spelling stands for all that differ only in case.
  auto [first, isNew] =
      inputNames.try_emplace(StringRef(spelled).upper(), spelled);
  std::optional<InputRole> role =
      subscripts.empty() ? std::nullopt : getRole(name);
  Real input = builder.getInput(first->second, role,
                                role == InputRole::Photolysis ? "1/s" : "");
  if (isNew)
    Value(input).setLoc(sources.getLoc(place));
  return input;
}

static Datum readAsLogical(Real input) {
  Value(input).getDefiningOp()->setAttr(notes::kppLogical,
                                        input.getBuilder().getUnitAttr());
  return {Datum::Logical, compare(Predicate::ONE, input, input.like(0.0))};
}

Datum Rates::getHostValue(StringRef name, ArrayRef<std::string> subscripts,
                          Place place) {
  if (subscripts.empty() && name.starts_with_insensitive("ind_")) {
    Datum index{Datum::Symbol, {}, name.str(), place};
    if (auto range = indexRanges.find(name.upper()); range != indexRanges.end())
      index.range = range->second;
    return index;
  }
  if (subscripts.size() == 1 &&
      llvm::is_contained({"C", "VAR", "FIX", "Y", "YIN"}, name.upper()))
    return getConcentration(name, subscripts[0], place);
  if (name.equals_insensitive("RCONST") && subscripts.size() == 1)
    return Datum::unsupported(place,
                              "this coefficient has not been computed yet");

  const Variable *variable = findVariable(name);
  bool isShared = variable && code.isReadFromHost(*variable);
  bool isOfUnknownOrigin = !variable && !name.contains("::") &&
                           !isGeneratedName(name) &&
                           code.hostUnits.contains(interpreter.getUnit());
  if (code.isForHost &&
      (isOfUnknownOrigin || (isShared && variable->isPrivate)))
    return Datum::unsupported(place, "'Update_RCONST' cannot see '" +
                                         withoutModule(name) + "'");
  if (code.isForHost && !variable && !subscripts.empty() && !getRole(name) &&
      !code.missingModules.empty())
    return Datum::unsupported(place, "only the host knows whether '" +
                                         withoutModule(name) +
                                         "' is an array or a function");
  bool isLogical = variable && variable->type == Variable::Logical;
  if (code.isForHost && variable &&
      (variable->type == Variable::Other || (isLogical && !isShared)))
    return Datum::unsupported(
        place,
        "'" + name + "' is a variable of the host's that is not a number");

  Real input = getInput(name, subscripts, place);
  return isLogical && request.compilesHostState ? readAsLogical(input)
                                                : Datum::real(input);
}

Datum Rates::getHostComponent(StringRef path, const Variable &component,
                              Place place) {
  const Variable *whole = findVariable(getStem(path));
  if (code.isForHost &&
      (!whole || !code.isReadFromHost(*whole) || whole->isPrivate))
    return Datum::unsupported(place, "'Update_RCONST' cannot see '" +
                                         withoutModule(getStem(path)) + "'");
  Real input = getInput(path, {}, place);
  if (component.type == Variable::Logical)
    return readAsLogical(input);
  return {component.type == Variable::Integer ? Datum::Integer : Datum::Real,
          input};
}

//===----------------------------------------------------------------------===//
// Rates
//===----------------------------------------------------------------------===//

void Rates::prepare() {
  for (auto op : builder.getMechanism().getOps<SpeciesOp>())
    species.try_emplace(op.getName().upper(), op);
  defineConditions();
  if (!attempt.isBasic)
    defineIndices();
  interpreter.hostRunsCode = code.isForHost;
  interpreter.getHostValue = [this](auto... arguments) {
    return getHostValue(arguments...);
  };
  if (request.compilesHostState)
    interpreter.getHostComponent = [this](auto &&...arguments) {
      return getHostComponent(arguments...);
    };

  if (!code.hasInlineCode) {
    attempt.skipsCode = model.language.equals_insensitive("Fortran77");
    if (llvm::any_of(model.inlines,
                     [](auto block) {
                       return block.first.ends_with_insensitive("RATES") ||
                              block.first.ends_with_insensitive("RCONST");
                     }) ||
        model.language.equals_insensitive("Matlab"))
      sources.warning(model.language.data())
          << "Chem reads rates as Fortran and compiles no inline code in "
          << model.language << ", so what that defines must come from the host";
    return;
  }
  for (auto [type, text] : model.inlines) {
    if (!type.starts_with_insensitive("F90_") ||
        !model.language.equals_insensitive("Fortran90"))
      continue;
    builder.moveTo(type.data());
    HostCodeOp::create(builder.getOps(), type.upper(), text);
  }
  for (const Statement &update : code.statements)
    if (update.kind == Statement::Assign &&
        llvm::is_contained({"C", "VAR", "FIX"},
                           StringRef(update.expressions[0].text).upper()) &&
        update.expressions[0].kind == Expression::Call)
      sources.warning(update.place)
          << "this changes what later rates read, but not the species, which "
             "the host must set";
  interpreter.run(code.statements);
  if (code.isForHost)
    interpreter.forgetStaleValues();
}

void Rates::warnOfMisreadings(const Expression &rate) {
  rate.walk([&](const Expression &part) {
    StringRef text = part.text;
    double size = std::abs(part.number);
    if (part.kind == Expression::Real &&
        text.find_first_of("dD_") == StringRef::npos && size != 0 &&
        (size < std::numeric_limits<float>::min() ||
         size > std::numeric_limits<float>::max()))
      sources.warning(part.place)
          << "Fortran reads '" << text
          << "' in single precision, which cannot hold it; Chem reads a double";
    if (part.kind == Expression::Call && text.equals_insensitive("k46") &&
        !code.program.procedures.contains("K46"))
      sources.warning(part.place)
          << "'" << text
          << "' is not defined, so Chem takes PECANS's; WRF-Chem's differ";
  });
}

/// KPP sets such a coefficient once, in `Initialize`, so it is whatever code
/// has made of it since.
static bool isSetOnce(const Equation &equation) {
  return (equation.rate.kind == Expression::Real ||
          equation.rate.kind == Expression::Integer) &&
         equation.rateText.find_first_of("dD_(") == std::string::npos &&
         !equation.needsLight();
}

Datum Rates::buildConstant(const Equation &equation, StringRef element) {
  double value = equation.rate.number;
  if (!code.isForHost) {
    if (std::optional<Datum> set = interpreter.findGlobal(element);
        set && (set->isNumber() || set->isFault()))
      return *set;
    auto setting = code.settings.find(element);
    if (setting != code.settings.end() && !setting->second)
      return Datum::unsupported(equation.place,
                                "'F90_INIT' sets this coefficient");
    return Datum::real(builder.real(
        setting == code.settings.end() ? value : *setting->second));
  }
  // It is NaN on a thread that has not called `Initialize`.
  Real given = getInitializedInput(element, value);
  return Datum::real(choose(compare(Predicate::UNO, given, given),
                            builder.real(value), given));
}

Datum Rates::evaluate(const Expression &rate) {
  // GEOS-Chem's equations name this variable even where no file declares it.
  const Expression *state = nullptr;
  rate.walk([&](const Expression &part) {
    if (part.kind == Expression::Name &&
        withoutModule(part.text).equals_insensitive("State_Het"))
      state = &part;
  });
  if (state && !request.compilesHostState)
    return Datum::unsupported(state->place, "'State_Het' is the host's");
  if (state && !findVariable(state->text))
    return Datum::unsupported(state->place,
                              "'State_Het' is not declared; give the file that "
                              "declares it with --with");
  Datum value = interpreter.evaluateReal(rate);
  // The host's compiler will judge it.
  if (state && code.isForHost && value.kind == Datum::Error)
    value.kind = Datum::Unsupported;
  return value;
}

Value Rates::build(const Equation &equation, unsigned number) {
  warnOfMisreadings(equation.rate);
  std::string element = "RCONST(" + std::to_string(number) + ")";
  Datum rate = isSetOnce(equation) ? buildConstant(equation, element)
                                   : evaluate(equation.rate);

  // A module that the user did not name may be right in ways Chem cannot tell.
  if (rate.kind == Datum::Error &&
      llvm::none_of(code.foundTexts, [&](StringRef text) {
        return text.begin() <= rate.place && rate.place < text.end();
      })) {
    sources.error(rate.place) << rate.text;
    return builder.real(1.0);
  }
  if (attempt.duties && !rate.isFault() &&
      attempt.duties->wouldGrow(number, rate.value))
    rate = Datum::unsupported(equation.place,
                              "compiling it needs more from the host, which "
                              "takes --compile-host-state");
  if (rate.isFault()) {
    firstHostRate = firstHostRate ? firstHostRate : equation.place;
    hostRates.try_emplace(rate.text, HostRates{rate.place})
        .first->second.reactions.push_back(number);
    rate = Datum::real(builder.getHostCoefficient(equation.rateText));
  }
  interpreter.keepResult(element, rate);
  return rate.value;
}

//===----------------------------------------------------------------------===//
// Reports
//===----------------------------------------------------------------------===//

/// `1, 4-7`
static std::string listNumbers(ArrayRef<unsigned> numbers) {
  SmallVector<std::string> runs;
  for (size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1)
      ++last;
    runs.push_back(std::to_string(numbers[first]) +
                   (last > first ? "-" + std::to_string(numbers[last]) : ""));
  }
  return llvm::join(runs, ", ");
}

void Rates::reportHostRates() {
  if (hostRates.empty() || sources.hasErrors())
    return;
  std::vector<unsigned> all;
  for (auto &[reason, group] : hostRates)
    llvm::append_range(all, group.reactions);
  llvm::sort(all);
  mlir::InFlightDiagnostic warning = sources.warning(firstHostRate);
  warning << "the host must give the coefficient K.<n> of " << all.size()
          << (all.size() == 1 ? " reaction: " : " reactions: ")
          << listNumbers(all);
  for (auto &[reason, group] : hostRates)
    warning.attachNote(sources.getLoc(group.place))
        << "for " << listNumbers(group.reactions) << ": " << reason;
  if (llvm::none_of(hostRates.keys(), [](StringRef reason) {
        return reason.contains("is not defined") ||
               reason.contains("is not declared");
      }))
    return;
  if (code.missingModules.empty() && code.missingIncludes.empty())
    warning.attachNote(sources.getLoc(hostRates.front().second.place))
        << "give the file that has what is missing with --with; KPP takes a "
           "model's own functions from 'util/UserRateLaws.f90' in $KPP_HOME";
  llvm::StringSet<> named;
  for (const Use &use : code.missingModules)
    if (std::string key = StringRef(use.module).upper();
        named.insert(key).second)
      warning.attachNote(sources.getLoc(use.place))
          << "module '" << use.module << "' may have what is missing, but it "
          << code.reasons.at(key) << "; give its file, such as '" << use.module
          << ".f90', with --with";
  for (Place include : code.missingIncludes)
    warning.attachNote(sources.getLoc(include))
        << "this file may have what is missing, but it is not found";
}

void Rates::reportStandIns() {
  auto warn = [&](Place place, const Twine &problem, const Use *use) {
    std::vector<std::string> names;
    for (const std::string &law : interpreter.getHistory().laws)
      if (!use || !use->isOnly ||
          llvm::any_of(use->originals, [&](const auto &entry) {
            return StringRef(entry.second).equals_insensitive(law);
          }))
        names.push_back(law);
    if (!names.empty())
      sources.warning(place)
          << problem << ", so Chem's built-in " << listNames(names)
          << (names.size() == 1 ? " stands" : " stand")
          << " in for any version there; name its file with --with";
    return !names.empty();
  };
  llvm::StringSet<> reported;
  for (const Use &use : code.missingModules)
    if (std::string key = StringRef(use.module).upper();
        !reported.contains(key) &&
        warn(use.place, "module '" + use.module + "' " + code.reasons.at(key),
             &use))
      reported.insert(key);
  for (Place include : code.missingIncludes)
    warn(include, "this file is not found", nullptr);
}

Vocabulary Rates::finish() {
  attempt.skipsCode |= interpreter.getHistory().hasSkippedCall;
  reportHostRates();
  reportStandIns();
  interpreter.dropNeedlessOverrides();
  interpreter.noteEarlyReads();
  interpreter.nameValues();
  const std::set<std::string> &variables = interpreter.getHistory().assumed;
  SmallVector<StringRef> assumed(variables.begin(), variables.end());
  if (readsConversionFactor && code.settings.lookup("CFACTOR"))
    assumed.push_back("CFACTOR");
  if (!assumed.empty() && !code.isForHost)
    builder.getMechanism()->setAttr(notes::kppAssumed,
                                    builder.getOps().getStrArrayAttr(assumed));

  Vocabulary names = interpreter.getVocabulary();
  names.variables.insert({"SUN", "TIME", "H2O", "O2", "N2", "RO2"});
  names.functions.insert({"PHOTOL", "HET", "J", "RCONST"});
  names.isComplete = !code.program.globals.empty() &&
                     code.missingModules.empty() &&
                     !code.program.units[0].missingInclude;
  return names;
}

void Rates::warnOfPressure() {
  // Chem's own export states the unit where it declares the variable.
  const Variable *variable = findVariable("PRESS");
  if (request.pressUnit ||
      (variable &&
       StringRef(variable->place + strlen("PRESS")).starts_with(" ! hPa\n")))
    return;
  for (auto op : builder.getMechanism().getOps<EnvironmentOp>())
    if (op.getQuantity() == Quantity::Pressure && !code.isForHost)
      mlir::emitWarning(op.getLoc())
          << "Chem takes 'PRESS' to be in hPa, as in GEOS-Chem; if it is in Pa "
             "or atm, say so with --press-unit";
}
