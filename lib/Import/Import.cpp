//===- Import.cpp - Reads a mechanism in any format -----------------------===//

#include "chem/Import/Import.h"

#include "Readers.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Support/Spelling.h"
#include "chem/Support/Text.h"

#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace chem;
using namespace chem::import;

StringRef Request::getStem() const { return llvm::sys::path::stem(main.path); }

std::optional<File> Request::findSibling(const Twine &name) const {
  std::optional<std::string> path = Sources::findBeside(main.path, name);
  return path ? sources.load(*path) : std::nullopt;
}

void Request::refuse(File companion, StringRef expected) const {
  sources.error(companion.text.data()) << "this file is not " << expected;
}

static Module readMLIR(const Request &request) {
  for (File companion : request.companions)
    request.refuse(companion, "needed: chem IR is complete in itself");
  if (Place bracket = findDeepBracket(request.main.text))
    request.sources.error(bracket)
        << "brackets are nested more than " << maxBracketDepth << " deep";
  if (request.sources.hasErrors())
    return nullptr;
  return mlir::parseSourceString<mlir::ModuleOp>(
      request.main.text, &request.sources.getContext(), request.main.path);
}

namespace {
/// A kind of line. Regular expressions are slow, so the pattern is tried only
/// on lines that have one of the `hints`, apart from blanks and letter case.
struct Signature {
  llvm::StringLiteral hints, pattern;

  bool isIn(File file) const;
};

struct Format {
  llvm::StringLiteral name;
  Module (*read)(const Request &);
  /// Matches a line that only this format has, of those from here down.
  Signature signature;
};

constexpr Format formats[] = {
    {"mlir",
     readMLIR,
     {"chem.mechanism",
      R"(^[[:blank:]]*(module[^{]*[{][[:blank:]]*)?"?chem\.mechanism)"}},
    {"kpp",
     readKPP,
     {"# {",
      R"(^([^#!%]*[;}])?[[:blank:]]*#((DEFVAR|DEFFIX| ?EQUATIONS)[[:blank:]]*($|[{/]|.*;)|)"
      R"((INCLUDE|MODEL|INLINE)[[:blank:]]+[^[:blank:]]+[[:blank:]]*($|[{/]))|)"
      R"(^[[:blank:]]*[{] *[0-9]+[. ]*[}][^:#]*=[^:#]*:[^:#]*;)"}},
    {"cam",
     readCAM,
     {"endsolution", R"(^[[:blank:]]*End[[:blank:]]*Solution[[:blank:]]*$)"}},
    {"cmaq",
     readCMAQ,
     {"reac",
      R"(^[[:blank:]]*R *E *A *C[A-Z ]*[[:blank:]]*(\[|=[[:blank:]]*($|<)))"}},
    {"musica",
     readMUSICA,
     {"camp- components reactions phases mechanism version",
      R"((^|[{,])[[:blank:]]*["']?(camp-files|camp-data|model components|reactions|phases|mechanism|version)["']?[[:blank:]]*:)"}},
    {"spack",
     readSPACK,
     {"kin set mechanism_name",
      R"(^[[:blank:]]*(KIN[A-Z]*[[:blank:]]+[A-Z][A-Z]|SET[[:blank:]]+(UNIT|TAB)|mechanism_name))"}},
    {"facsimile",
     readFACSIMILE,
     {"% variable",
      R"(^[[:blank:]]*%[^:;]+:[^:;=]*=[^:;=]*;|^VARIABLE([[:blank:]]|$))"}},
    {"pecans", readPECANS, {":", R"(^[^#]*(=|->)[^#]*:)"}}};

/// Formats that are not read: a pattern, and what to tell their users.
constexpr std::pair<Signature, StringRef> otherFormats[] = {
    {{"rnames speciestoadd",
      R"(^[[:blank:]]*(Rnames[{]i[}]|SpeciesToAdd)[[:blank:]]*=)"},
     "this is a mechanism for F0AM in MATLAB, which Chem does not read; it "
     "reads the FACSIMILE file that the MCM's website exports"},
    {{"emis rcphot rcbio +< +[",
      R"(^emisfiles[[:blank:]]*:|^rc(emis|phot|bio)[(]|)"
      R"(^[^:#%*!][^:#%]*[+][[:blank:]]*[<[](O2|N2|M|H2O|OH)[]>][^:#]*=[^:#]*;)"},
     "this is a mechanism for GenChem, which Chem does not read"}};
} // namespace

static std::string listFormats() {
  return llvm::join(
      llvm::map_range(formats,
                      [](const Format &x) { return StringRef(x.name); }),
      ", ");
}

bool Signature::isIn(File file) const {
  llvm::Regex regex(pattern, llvm::Regex::IgnoreCase);
  return llvm::any_of(llvm::split(file.text, '\n'), [&](StringRef line) {
    std::string plain = StringRef(withoutBlanks(line)).lower();
    return llvm::any_of(llvm::split(hints, ' '),
                        [&](StringRef hint) {
                          return StringRef(plain).contains(hint);
                        }) &&
           regex.match(line);
  });
}

/// Returns null after an error.
static const Format *recognize(File file, Sources &sources) {
  if (llvm::sys::path::filename(file.path) == "inSPACK")
    return llvm::find_if(
        formats, [](const Format &format) { return format.name == "spack"; });
  for (const Format &format : formats) {
    // PECANS's comments may look like KPP's commands, but it has no semicolons.
    if (format.name == "kpp" && !file.text.contains(';') &&
        !file.text.contains_insensitive("#INCLUDE") &&
        !file.text.contains_insensitive("#MODEL"))
      continue;
    // MATLAB's comments begin as FACSIMILE's reactions do.
    if (format.name == "facsimile")
      for (auto [signature, advice] : otherFormats)
        if (signature.isIn(file))
          return sources.error(file.text.data()) << advice, nullptr;
    if (format.signature.isIn(file))
      return &format;
  }
  sources.error(file.text.data())
      << "cannot tell the format of this file; if it is a mechanism's "
      << "main file, name its format with --from: " << listFormats();
  return nullptr;
}

/// In Pa. Returns nothing after an error.
static std::optional<double> findPressureUnit(StringRef name,
                                              Sources &sources) {
  constexpr std::pair<StringRef, double> units[] = {
      {"Pa", 1},    {"hPa", 100},    {"mbar", 100},           {"kPa", 1e3},
      {"bar", 1e5}, {"atm", 101325}, {"Torr", 101325 / 760.0}};
  for (auto [symbol, pascals] : units)
    if (symbol.equals_insensitive(name))
      return pascals;
  sources.error(nullptr) << "unknown unit of pressure '" << name
                         << "'; the units are "
                         << llvm::join(llvm::make_first_range(units), ", ");
  return std::nullopt;
}

/// The files of one kind in an AtChem2 model's folder and its configuration.
static std::vector<std::string> listMechanisms(StringRef folder,
                                               StringRef extension) {
  std::vector<std::string> found;
  for (StringRef part : {"", "/configuration"}) {
    std::error_code code;
    for (llvm::sys::fs::directory_iterator entry(folder + part, code), end;
         !code && entry != end; entry.increment(code))
      if (StringRef(entry->path()).ends_with_insensitive(extension))
        found.push_back(entry->path());
  }
  llvm::sort(found);
  return found;
}

/// A folder stands for MUSICA's configuration or AtChem2's mechanism in it.
static std::optional<File> loadMainFile(StringRef path, Sources &sources) {
  if (!llvm::sys::fs::is_directory(path))
    return sources.load(path);
  for (StringRef name : {"/config.yaml", "/config.json"})
    if (llvm::sys::fs::exists(path + name))
      return sources.load((path + name).str());
  if (!llvm::sys::fs::exists(path + "/configuration/model.parameters"))
    return sources.load(path);
  std::vector<std::string> found = listMechanisms(path, ".fac");
  if (found.empty())
    found = listMechanisms(path, ".kpp");
  if (found.size() == 1)
    return sources.load(found[0]);
  sources.error(nullptr) << "the AtChem2 model in '" << path << "' has "
                         << (found.empty()
                                 ? "no .fac or .kpp file"
                                 : "the mechanisms " + listNames(found) +
                                       "; name one in place of the folder");
  return std::nullopt;
}

Module chem::importMechanism(StringRef path, const ImportOptions &options,
                             llvm::SourceMgr &manager,
                             mlir::MLIRContext &context) {
  context.loadDialect<ChemDialect>();
  Sources sources(manager, context);
  RepeatedWarnings repeats(context);
  const Format *format = llvm::find_if(formats, [&](const Format &each) {
    return each.name.equals_insensitive(options.format);
  });
  if (!options.format.empty() && format == std::end(formats)) {
    sources.error(nullptr) << "unknown format '" << options.format
                           << "'; the formats are " << listFormats();
    return nullptr;
  }

  std::optional<File> main = options.text ? sources.addText(path, *options.text)
                                          : loadMainFile(path, sources);
  if (!main)
    return nullptr;
  Request request{.sources = sources,
                  .main = *main,
                  .compilesHostState =
                      options.compilesHostState || options.isForKppHost,
                  .isForKppHost = options.isForKppHost,
                  .declaresSpecies = options.declaresSpecies};
  if (!options.pressUnit.empty())
    request.pressUnit = findPressureUnit(options.pressUnit, sources);
  for (const std::string &name : options.companions) {
    std::optional<File> file = sources.load(name);
    auto isSame = [&](File other) {
      return other.text.data() == file->text.data();
    };
    if (file && !isSame(*main) && llvm::none_of(request.companions, isSame))
      request.companions.push_back(*file);
  }
  if (sources.hasErrors())
    return nullptr;
  if (options.format.empty() && !(format = recognize(*main, sources)))
    return nullptr;
  if (request.pressUnit && format->name == "mlir")
    sources.warning(nullptr)
        << "the unit of 'PRESS' was settled when this IR was written";
  if (options.warnsOfUnusedFlags && format->name != "kpp")
    for (auto [flag, isUnused] :
         {std::pair("press-unit", request.pressUnit && format->name != "mlir"),
          {"declare-species", options.declaresSpecies},
          {"compile-host-state",
           options.compilesHostState && format->name != "spack"}})
      if (isUnused)
        sources.warning(nullptr)
            << "--" << flag << " has no effect on the format '" << format->name
            << "'";
  std::vector<File> annotations;
  llvm::copy_if(request.companions, std::back_inserter(annotations),
                isAnnotation);
  llvm::erase_if(request.companions, isAnnotation);
  Module module = format->read(request);
  for (File file : annotations)
    if (module && failed(annotate(*module, file, sources)))
      return nullptr;
  return module;
}
