//===- KPP.cpp - Writes KPP's input language ------------------------------===//

#include "../Formula.h"
#include "Translation.h"

#include "chem/Analysis/Evaluate.h"
#include "chem/Export/Interfaces.h"
#include "chem/Support/Numbers.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/Regex.h"

#include <map>

using namespace mlir;
using namespace chem;

/// KPP's buffers hold 30 characters for a species and 32 for a tag; it puts
/// `indf_` before a species' name.
constexpr size_t maxSpeciesLength = 24, maxTagLength = 31, maxInputLength = 63;
constexpr size_t kppLineWidth = 100;

/// What the code that KPP generates, or the formulas, mean something else by.
// clang-format off
static constexpr StringRef reservedInFortran[] = {
    "TEMP", "PRESS", "NUMDEN", "ENV_zenith", "M", "C_M", "K300_OVER_TEMP", "TEMP_OVER_K300",
    "State_Het", "C", "Y", "YIN", "VAR", "FIX", "RCONST", "TIME", "TSTART", "TEND", "DT", "ATOL",
    "RTOL", "STEPMIN", "STEPMAX", "CFACTOR", "NSPEC", "NVAR", "NFIX", "NREACT", "NONZERO", "dp",
    "sp", "FALLOFF", "FALL", "ARR", "EP2", "EP3", "EXP", "LOG", "LOG10", "SQRT", "ABS", "MIN",
    "MAX", "MERGE", "AINT", "ANINT", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "SINH", "COSH",
    "TANH"};
// clang-format on

static void writeFalloff(const FormulaPrinter &formulas, raw_ostream &os) {
  os << "  REAL(kind=dp) FUNCTION FALLOFF(low, high, broadening, width)\n"
        "    REAL(kind=dp), INTENT(IN) :: low, high, broadening, width\n"
        "    FALLOFF = "
     << formulas.formatFalloff({"low", "high", "broadening", "width"})
     << "\n  END FUNCTION FALLOFF\n";
}

static void writeStatement(const Twine &statement, raw_ostream &os) {
  std::string text = statement.str();
  std::vector<std::string> words;
  for (StringRef word : llvm::split(text, ' ')) {
    // A product of long names can pass Fortran's 132 columns by itself.
    while (word.size() > kppLineWidth) {
      StringRef head = word.take_front(kppLineWidth);
      size_t cut =
          head.substr(0, head.find_last_not_of('*')).find_last_of("*/(,");
      if (cut == StringRef::npos)
        break;
      words.push_back(word.take_front(cut + 1).str());
      word = word.drop_front(cut + 1);
    }
    words.push_back(word.str());
  }
  os << "  ";
  writeWrapped(words, kppLineWidth, " &\n      ", os);
}

static void writeTable(TableOp table, StringRef name, raw_ostream &os) {
  auto literal = [](double value) {
    std::string text = formatLiteral(value, Notation::Fortran);
    return text[0] == '-' ? "(" + text + ")" : text;
  };
  ArrayRef<double> points = table.getPoints();
  os << "  REAL(kind=dp) FUNCTION " << name << "(x)\n"
     << "    REAL(kind=dp), INTENT(IN) :: x\n    REAL(kind=dp) :: d\n"
     << "    IF (x < " << literal(points.front()) << ") THEN\n      " << name
     << " = " << literal(table.getValues().front()) << '\n';
  for (auto [start, end, piece] :
       llvm::zip(points, points.drop_front(), table.getPieces())) {
    std::string polynomial = literal(piece.back());
    for (double coefficient : llvm::drop_begin(llvm::reverse(piece)))
      polynomial = literal(coefficient) + " + d*(" + polynomial + ")";
    os << "    ELSE IF (x < " << literal(end) << ") THEN\n      d = x - "
       << literal(start) << "\n    ";
    writeStatement(name + " = " + polynomial, os);
  }
  os << "    ELSE\n      " << name << " = " << literal(table.getValues().back())
     << "\n    END IF\n  END FUNCTION " << name << '\n';
}

/// `N + 2O`, or `IGNORE` if KPP could not hold the composition.
static std::string formatComposition(SpeciesOp species,
                                     llvm::SetVector<StringRef> &elements) {
  DictionaryAttr atoms = species.getCompositionAttr();
  auto getCount = [](NamedAttribute atom) {
    return cast<FloatAttr>(atom.getValue()).getValueAsDouble();
  };
  auto fits = [&](NamedAttribute atom) {
    StringRef element = atom.getName();
    return getCount(atom) >= 1 && getCount(atom) <= 255 &&
           getCount(atom) == int(getCount(atom)) && element.size() < 10 &&
           llvm::all_of(element, llvm::isAlpha);
  };
  if (!atoms || atoms.empty() || atoms.size() >= 10 ||
      !llvm::all_of(atoms, fits))
    return "IGNORE";
  SmallVector<std::string> terms;
  for (NamedAttribute atom : atoms) {
    elements.insert(atom.getName());
    terms.push_back((getCount(atom) == 1 ? "" : formatNumber(getCount(atom))) +
                    atom.getName().str());
  }
  return llvm::join(terms, " + ");
}

namespace {
class KPPWriter {
public:
  KPPWriter(MechanismOp mechanism, const FormatOptions &options)
      : translation(mechanism, "KPP", ConcentrationUnit::MoleculesPerCm3,
                    options) {}
  Export run(bool split);

private:
  void adaptReactions();
  void warnOfLongEquations();
  void nameInputs();
  std::string spell(Operation *leaf);
  void writeSpecies(raw_ostream &os);
  void writeCode(const FormulaPrinter &formulas, raw_ostream &os);
  void writeEquations(const FormulaPrinter &formulas, raw_ostream &os);

  Translation translation;
  /// The Fortran declarations of what the host sets, and the names in them.
  llvm::SetVector<std::string, std::vector<std::string>, llvm::StringSet<>>
      declarations;
  std::vector<std::string> hostNames;
};
} // namespace

void KPPWriter::adaptReactions() {
  // KPP leaves every fixed species to the host.
  translation.foldIntoRates(
      [](SpeciesOp species) { return species.getRule() != nullptr; });
  SpeciesOp source;
  for (ReactionOp reaction : translation.reactions) {
    // KPP would round an order down.
    moveReactantsIntoRate(reaction, [](Term reactant) {
      return !isSmallWholeNumber(reactant.coefficient);
    });
    if (!reaction.getReactants().empty())
      continue;
    // The left side may not be empty, so it gets a species that is always 1.
    if (!source) {
      auto builder = OpBuilder::atBlockBegin(reaction->getBlock());
      source = SpeciesOp::create(builder, reaction.getLoc(), "UNIT_SOURCE",
                                 SpeciesKind::Fixed);
      source.setInitial(APFloat(1.0));
      translation.species.push_back(source);
    }
    reaction.setReactantTerms(Term{source});
  }
  translation.spellNaNs();
  auto obstacles = translation.findObstacles([](Operation *) { return ""; });
  for (auto [index, rate] : llvm::enumerate(translation.getRates()))
    if (obstacles.contains(rate))
      translation.leaveToHost(index, obstacles[rate]);
}

/// An input such as `PHOTOL(2)` or `HET(ind_HO2,1)` stays an array's element,
/// if all the inputs with its stem can.
void KPPWriter::nameInputs() {
  struct Array {
    std::vector<InputOp> elements;
    SmallVector<SmallVector<StringRef, 2>> subscripts;
  };
  std::map<std::string, Array> arrays;
  std::vector<Value> scalars;
  llvm::StringSet<> taken, spellings;
  for (StringRef name : reservedInFortran)
    taken.insert(name.lower());
  llvm::Regex element("^[A-Za-z][A-Za-z0-9_]{0,30}\\((([1-9][0-9]{0,4}|"
                      "[A-Za-z][A-Za-z0-9_]{0,40})[,)]){1,3}$");
  for (InputOp input : translation.findUsedInputs()) {
    auto [stem, rest] = input.getName().split('(');
    if (!element.match(input.getName()) || rest.find(')') + 1 != rest.size() ||
        !spellings.insert(input.getName().lower()).second) {
      scalars.push_back(input);
      taken.insert(input.getName().lower());
      continue;
    }
    Array &array = arrays[stem.lower()];
    array.elements.push_back(input);
    rest.drop_back().split(array.subscripts.emplace_back(), ',');
  }

  // An index that is a species' is declared by KPP; the others are numbered
  // here, after those that are numbers.
  llvm::StringSet<> indices;
  for (SpeciesOp species : translation.species)
    indices.insert("ind_" + StringRef(translation.getName(species)).lower());
  auto reserved = llvm::to_vector_of<StringRef>(reservedInFortran);
  for (auto &[stem, array] : arrays) {
    size_t rank = array.subscripts.front().size();
    auto isFree = [&](StringRef index) {
      return !taken.contains(index.lower()) && !arrays.contains(index.lower());
    };
    if (taken.contains(stem) || stem == "sun" ||
        !llvm::all_of(array.subscripts, [&](ArrayRef<StringRef> subscript) {
          return subscript.size() == rank && llvm::all_of(subscript, isFree);
        })) {
      llvm::append_range(scalars, array.elements);
      continue;
    }
    reserved.push_back(array.elements.front().getName().split('(').first);
    std::string declaration = "REAL(kind=dp) :: " + reserved.back().str();
    for (size_t axis = 0; axis < rank; ++axis) {
      size_t extent = 0;
      for (ArrayRef<StringRef> subscript : array.subscripts) {
        StringRef index = subscript[axis];
        size_t number = 0;
        if (index.getAsInteger(10, number) && indices.contains(index.lower()))
          number = indices.size();
        extent = std::max(extent, number);
      }
      for (ArrayRef<StringRef> subscript : array.subscripts) {
        StringRef index = subscript[axis];
        if (llvm::isDigit(index[0]) || !indices.insert(index.lower()).second)
          continue;
        reserved.push_back(index);
        declarations.insert(
            ("INTEGER, PARAMETER :: " + index + " = " + Twine(++extent)).str());
      }
      declaration += (axis ? "," : "(") + std::to_string(extent);
    }
    declarations.insert(declaration + ")");
    for (InputOp input : array.elements)
      translation.assignName(input, input.getName());
  }

  translation.assignNames(scalars, maxInputLength, reserved);
  hostNames.assign(reserved.begin(), reserved.end());
  for (Value input : scalars) {
    hostNames.push_back(translation.getName(input));
    if (!StringRef(hostNames.back()).equals_insensitive("SUN"))
      declarations.insert("REAL(kind=dp) :: " + hostNames.back());
  }
}

std::string KPPWriter::spell(Operation *leaf) {
  if (auto concentration = dyn_cast<ConcentrationOp>(leaf))
    return "C(ind_" + translation.getName(concentration.getSpecies()) + ")";
  auto environment = dyn_cast<EnvironmentOp>(leaf);
  if (!environment)
    return translation.getName(leaf->getResult(0));
  switch (environment.getQuantity()) {
  case Quantity::Temperature:
    return "TEMP";
  case Quantity::Pressure:
    declarations.insert("REAL(kind=dp) :: PRESS ! hPa");
    return "(100.0d0*PRESS)";
  case Quantity::Air:
    declarations.insert("REAL(kind=dp) :: NUMDEN ! air, molecules/cm3");
    return "NUMDEN";
  case Quantity::Zenith:
    if (declarations.insert("REAL(kind=dp) :: ENV_zenith ! degrees"))
      translation.warn("INPUT.ENV_zenith stands for ENV.zenith");
    return "ENV_zenith";
  }
  llvm_unreachable("unknown quantity");
}

void KPPWriter::writeSpecies(raw_ostream &os) {
  llvm::SetVector<StringRef> elements;
  std::string variable, fixed, initial;
  for (SpeciesOp species : translation.species) {
    const std::string &name = translation.getName(species);
    (species.getKind() == SpeciesKind::Fixed ? fixed : variable) +=
        "  " + name + " = " + formatComposition(species, elements) + ";\n";
    // KPP pastes an initial value into its Fortran as it stands.
    if (std::optional<APFloat> value = species.getInitial();
        value && species.getKind() != SpeciesKind::Unused)
      initial += "  " + name + " = " +
                 formatLiteral(value->convertToDouble(), Notation::Fortran) +
                 ";\n";
  }
  auto section = [&](StringRef command, StringRef items) {
    if (!items.empty())
      os << '\n' << command << '\n' << items;
  };
  if (!elements.empty())
    section("#ATOMS", "  " + llvm::join(elements, "; ") + ";\n");
  section("#DEFVAR", variable);
  section("#DEFFIX", fixed);
  if (!initial.empty())
    section("#INITVALUES", "  CFACTOR = 1.0;\n" + initial);
}

void KPPWriter::writeCode(const FormulaPrinter &formulas, raw_ostream &os) {
  auto block = [&](StringRef place, auto write) {
    std::string code;
    llvm::raw_string_ostream stream(code);
    write(stream);
    if (!code.empty())
      os << "\n#INLINE " << place << '\n' << code << "#ENDINLINE\n";
  };
  block("F90_GLOBAL", [&](raw_ostream &os) {
    if (!declarations.empty())
      os << "  ! The host sets these variables before Update_RCONST.\n";
    for (const std::string &declaration : declarations)
      os << "  " << declaration << '\n';
  });
  block("F90_GLOBAL", [&](raw_ostream &os) {
    for (const auto &definition : formulas.getDefinitions())
      os << (definition.value.getType().isF64() ? "  REAL(kind=dp)"
                                                : "  LOGICAL")
         << " :: " << definition.name << '\n';
  });
  block("F90_RATES", [&](raw_ostream &os) {
    if (formulas.uses<FalloffOp>())
      writeFalloff(formulas, os);
    for (auto &[table, name] : formulas.getTables())
      writeTable(table, StringRef(name).upper(), os);
  });
  block("F90_RCONST", [&](raw_ostream &os) {
    for (const auto &definition : formulas.getDefinitions())
      writeStatement(definition.name + " = " + definition.formula, os);
  });
}

void KPPWriter::writeEquations(const FormulaPrinter &formulas,
                               raw_ostream &os) {
  os << "\n#EQUATIONS\n";
  for (auto [reaction, tag] :
       llvm::zip(translation.reactions,
                 makeIdentifiers(translation.getLabels(), maxTagLength))) {
    std::vector<std::string> words = {"<" + tag + ">"};
    auto addSide = [&](ArrayRef<Term> terms) {
      bool isFirst = !terms.empty() && terms.front().coefficient >= 0;
      if (!isFirst)
        words.emplace_back("PROD");
      for (auto [species, coefficient] : terms) {
        std::string word = isFirst ? "" : coefficient < 0 ? "- " : "+ ";
        if (std::abs(coefficient) != 1)
          word += formatNumber(std::abs(coefficient)) + " ";
        words.push_back(word + translation.getName(species));
        isFirst = false;
      }
    };
    addSide(reaction.getReactantTerms());
    words.emplace_back(reaction.getPhotolysis() ? "+ hv =" : "=");
    addSide(reaction.getProductTerms());
    words.push_back(": " + formulas.get(reaction.getRate()) + ";");
    writeWrapped(words, kppLineWidth, "\n    ", os);
  }
}

/// KPP 3.5 prints a reaction's products into a buffer without checking its
/// size.
void KPPWriter::warnOfLongEquations() {
  constexpr size_t bufferSize = 300;
  size_t longest = 0, culprit = 0;
  for (auto [index, reaction] : llvm::enumerate(translation.reactions)) {
    size_t length = 0;
    for (auto [species, yield] : reaction.getProductTerms())
      length +=
          (length ? strlen(" + ") : 0) +
          (std::abs(yield) == 1 ? 0 : formatRounded(yield, 6).size() + 1) +
          translation.getName(species).size();
    if (length > longest)
      std::tie(longest, culprit) = std::pair(length, index);
  }
  if (longest >= bufferSize)
    translation.warn("the products of reaction '" +
                     translation.getLabels()[culprit] + "' take " +
                     Twine(longest) +
                     " characters; KPP 3.5 can crash unless it is built with "
                     "MAX_EQNLEN, in gdata.h, above that");
}

Export KPPWriter::run(bool split) {
  adaptReactions();
  translation.assignNames(
      SmallVector<Value>(translation.species.begin(),
                         translation.species.end()),
      maxSpeciesLength,
      {"hv", "PROD", "RR", "CFACTOR", "ALL_SPEC", "VAR_SPEC", "FIX_SPEC"});
  warnOfLongEquations();
  nameInputs();
  FormulaPrinter formulas(translation.getMechanism(), translation.getRates(),
                          {Notation::Fortran, /*maxLength=*/200,
                           /*maxRepeatedLength=*/48,
                           makeUnusedStem("Q", hostNames)},
                          [&](Operation *leaf) { return spell(leaf); });
  FailureOr<std::vector<std::string>> notes = translation.finish();
  if (failed(notes))
    return failure();

  std::string main, species, equations;
  llvm::raw_string_ostream mainStream(main), speciesStream(species),
      equationStream(equations);
  for (const std::string &note : *notes)
    mainStream << "// " << note << '\n';
  mainStream << "\n#LANGUAGE Fortran90\n#INTEGRATOR rosenbrock\n#DRIVER none\n"
                "#DOUBLE ON\n#EQNTAGS ON\n"
                "// KPP takes many minutes over these for a large mechanism.\n"
                "#HESSIAN OFF\n#STOICMAT OFF\n";
  writeSpecies(speciesStream);
  writeCode(formulas, equationStream);
  writeEquations(formulas, equationStream);

  const std::string &name = translation.getName();
  if (!split)
    return std::vector<ExportedFile>{
        {name + ".kpp", main + species + equations}};
  mainStream << "\n#INCLUDE " << name << ".spc\n#INCLUDE " << name << ".eqn\n";
  return std::vector<ExportedFile>{
      {name + ".kpp", main},
      {name + ".spc", StringRef(species).ltrim().str()},
      {name + ".eqn", StringRef(equations).ltrim().str()}};
}

Export chem::exportKPP(MechanismOp mechanism, const FormatOptions &options) {
  return KPPWriter(mechanism, options).run(options.split);
}
