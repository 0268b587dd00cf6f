//===- HostWriter.cpp - What the hosts' interfaces share ------------------===//

#include "HostWriter.h"

#include "../Formula.h"
#include "../Template.h"
#include "chem/Export/Interfaces.h"
#include "chem/Solver/Contract.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Object/ArchiveWriter.h"
#include "llvm/Support/Regex.h"

using namespace mlir;
using namespace chem;

MechanismCopy::MechanismCopy(ModuleOp original) : module(original.clone()) {
  // The pipeline factorises each copy anew.
  eraseFactorization(**this);
}

void chem::keepOnlyCoefficients(MechanismOp mechanism) {
  for (auto reaction : mechanism.getOps<ReactionOp>()) {
    reaction.setReactantTerms({});
    reaction.setProductTerms({});
  }
}

LogicalResult chem::checkFitsHost(const Layout &layout, StringRef host,
                                  ArrayRef<ConcentrationUnit> units) {
  MechanismOp mechanism = layout.mechanism;
  if (!llvm::is_contained(units, mechanism.getUnit()))
    return emitError(mechanism.getLoc())
           << "a " << host << " host cannot take a mechanism in "
           << stringifyConcentrationUnit(mechanism.getUnit());
  if (layout.integratedCount == 0 || layout.reactions.empty())
    return emitError(mechanism.getLoc())
           << "a " << host << " host needs a variable species and a reaction";
  for (ReactionOp reaction : layout.reactions)
    if (reaction.getStated())
      return emitError(reaction.getLoc())
             << "a pass has moved reactants into this rate, but a " << host
             << " host needs the reaction as it was read";
  return success();
}

//===----------------------------------------------------------------------===//
// Fortran
//===----------------------------------------------------------------------===//

/// Within Fortran's 132 columns, with room for indentation and ampersands.
constexpr size_t lineWidth = 120;

std::string chem::toFortran(double value) {
  return formatLiteral(value, Notation::Fortran);
}

std::string chem::toFortran(StringRef text) {
  std::string literal = "'";
  for (char c : text)
    literal.append(c == '\'' ? 2 : 1, llvm::isPrint(c) && c != '\\' ? c : '?');
  return literal + "'";
}

std::vector<std::string> chem::makeFortranNames(StringRef stem,
                                                ArrayRef<std::string> names) {
  constexpr size_t maxNameLength = 63;
  std::vector<std::string> identifiers =
      makeIdentifiers(names, maxNameLength - stem.size());
  for (std::string &identifier : identifiers)
    identifier.insert(0, stem);
  return identifiers;
}

void FortranText::addStatement(const Twine &statement) {
  // With an ampersand on both sides, a line may break inside any token.
  std::string whole = statement.str();
  for (size_t start = 0; start < whole.size(); start += lineWidth)
    text += (start ? "&\n    &" : "  ") + whole.substr(start, lineWidth);
  text += '\n';
}

void FortranText::addAssignment(const Twine &target, std::string value) {
  llvm::Regex qualified("([[:alnum:]_]+)::([[:alnum:]_]+)");
  unsigned count = 0;
  for (SmallVector<StringRef, 3> parts; qualified.match(value, &parts);) {
    if (count == 0)
      addStatement("block");
    std::string alias = "chem_" + std::to_string(++count);
    addStatement("use " + parts[1] + ", only: " + alias + " => " + parts[2]);
    value = qualified.sub(alias, value);
  }
  addStatement(target + " = " + value);
  if (count)
    addStatement("end block");
}

void FortranText::addLines(StringRef lines) {
  text += lines;
  if (!lines.ends_with("\n"))
    text += '\n';
}

void FortranText::addParameter(const Twine &name, int value) {
  addStatement("integer, parameter :: " + name + " = " + Twine(value));
}

void FortranText::addLiterals(StringRef array, ArrayRef<std::string> literals,
                              StringRef before, StringRef after) {
  // Fortran allows 255 continuation lines.
  constexpr size_t perStatement = 100;
  for (size_t first = 0; first < literals.size(); first += perStatement) {
    ArrayRef<std::string> part =
        literals.drop_front(first).take_front(perStatement);
    std::string line = ("data " + array + "(" + before + Twine(first + 1) +
                        ":" + Twine(first + part.size()) + after + ") /")
                           .str();
    for (auto [index, literal] : llvm::enumerate(part)) {
      if (line.size() + literal.size() + 4 > lineWidth) {
        addStatement(line);
        text.insert(text.size() - 1, " &");
        line = " ";
      }
      line += " " + literal + (index + 1 < part.size() ? "," : " /");
    }
    addStatement(line);
  }
}

void chem::writeStoichiometry(const Layout &layout, FortranText &out) {
  struct Changes {
    std::vector<int> species, reactions;
    std::vector<double> amounts;
  } gains, losses;
  std::vector<int> starts{1}, reactants;
  for (ReactionOp reaction : layout.reactions) {
    size_t first = reactants.size();
    for (Term term : reaction.getReactantTerms())
      reactants.insert(reactants.end(), static_cast<size_t>(term.coefficient),
                       layout.getIndex(term.species) + 1);
    for (Term term : reaction.getNetChanges()) {
      int species = layout.getIndex(term.species) + 1;
      // A negative yield is no loss: it does not fall with its species.
      bool isLoss =
          term.coefficient < 0 &&
          llvm::is_contained(llvm::drop_begin(reactants, first), species);
      Changes &changes = isLoss ? losses : gains;
      changes.species.push_back(species);
      changes.reactions.push_back(starts.size());
      changes.amounts.push_back(term.coefficient);
    }
    starts.push_back(reactants.size() + 1);
  }
  out.addArray("integer", "starts", starts);
  out.addArray("integer", "reactants", reactants);
  auto write = [&](const std::string &name, const Changes &changes) {
    out.addParameter(name + "_count", changes.species.size());
    out.addArray("integer", name + "_species", changes.species);
    out.addArray("integer", name + "_reactions", changes.reactions);
    out.addArray("real(dp)", name + "_amounts", changes.amounts);
  };
  write("gain", gains);
  write("loss", losses);
}

//===----------------------------------------------------------------------===//
// HostWriter
//===----------------------------------------------------------------------===//

std::optional<HostWriter> HostWriter::create(ModuleOp module,
                                             const CompileOptions &options) {
  std::optional<std::string> root = getPrefix(module, options);
  if (!root)
    return std::nullopt;
  HostWriter writer(options);
  writer.set("root", *root);
  // An object's prefix has at most 32 characters.
  StringRef stem = StringRef(*root).take_front(25);
  writer.set("laws", stem + "_laws");
  writer.set("solver", stem + "_solver");
  return writer;
}

void HostWriter::describeKppMethods() {
  constexpr unsigned kppMethodCount = 8;
  std::vector<std::string> byNumber(kppMethodCount, "0"), evaluations, stages;
  for (auto [number, method] :
       llvm::drop_begin(llvm::enumerate(getMethods()))) {
    byNumber[method.kppNumber] = std::to_string(number);
    evaluations.push_back(std::to_string(method.countEvaluations()));
    stages.push_back(std::to_string(method.m.size()));
  }
  // KPP's default.
  byNumber[0] = std::to_string(CHEM_RODAS3);
  set("method_by_icntrl", llvm::join(byNumber, ", "));
  set("evaluations", llvm::join(evaluations, ", "));
  set("stages", llvm::join(stages, ", "));
  set("default_max_steps", Twine(defaultMaxSteps));
}

LogicalResult HostWriter::addObject(StringRef key, const MechanismCopy &copy,
                                    ArrayRef<std::string> rampedInputs) {
  CompileOptions own = options;
  std::string prefix = own.pipeline.solver.prefix = parts[key].text;
  Layout layout(*copy);
  if (llvm::all_of(layout.reactions, [](ReactionOp reaction) {
        return reaction.getReactants().empty() &&
               reaction.getProducts().empty();
      }))
    own.pipeline.extras = {};
  if (!rampedInputs.empty()) {
    own.pipeline.extras.ramps = true;
    own.pipeline.extras.rampedInputs.assign(rampedInputs);
    own.pipeline.kernels.precision = Precision::Double;
  }
  SmallString<0> code;
  llvm::raw_svector_ostream codeStream(code);
  if (failed(compile(copy.getModule(), own, CodeKind::Object, codeStream)))
    return failure();
  objects.push_back({prefix + ".o", std::string(code)});
  llvm::raw_string_ostream bindings(parts["bindings"].text);
  writeFortranModule(layout, prefix, bindings);
  return success();
}

FailureOr<HostFiles> HostWriter::finish(const MechanismCopy &laws,
                                        const MechanismCopy &solver,
                                        StringRef folder,
                                        ArrayRef<StringRef> names,
                                        bool isNamedByRoot) {
  if (failed(addObject("laws", laws)))
    return failure();
  return finish(solver, folder, names, isNamedByRoot);
}

FailureOr<HostFiles> HostWriter::finish(const MechanismCopy &solver,
                                        StringRef folder,
                                        ArrayRef<StringRef> names,
                                        bool isNamedByRoot) {
  if (failed(addObject("solver", solver)))
    return failure();

  // A library outlives the `rm *.o` of a host's Makefile.
  std::vector<llvm::NewArchiveMember> members;
  for (const ExportedFile &object : objects)
    members.emplace_back(llvm::MemoryBufferRef(object.text, object.name));
  auto library = llvm::writeArchiveToBuffer(
      members, llvm::SymtabWritingMode::NormalSymtab,
      members.front().detectKindFromObject(), /*Deterministic=*/true,
      /*Thin=*/false);
  if (!library)
    return emitError((*solver).getLoc()) << toString(library.takeError());

  HostFiles files{
      {"lib" + parts["root"].text + ".a", (*library)->getBuffer().str()}};
  llvm::json::Object values;
  for (const auto &[key, part] : parts) {
    // The template has the end of a block's last line.
    StringRef text = part.text;
    text.consume_back("\n");
    values[key] = toTemplateText(text);
  }
  for (const auto &[key, isShown] : sections)
    values[key] = isShown;
  for (StringRef name : names)
    files.push_back(
        {(isNamedByRoot ? parts["root"].text + "_" : "") + name.str(),
         "! Written by Chem. Edit the mechanism instead.\n" +
             renderTemplate((folder + "/" + name).str(), values)});
  return files;
}
