//===- Reader.cpp - Builds a mechanism from MUSICA's configuration --------===//

#include "../Readers.h"
#include "Reactions.h"

#include <deque>

using namespace chem;
using namespace chem::import;
using namespace chem::import::musica;

namespace {
constexpr StringRef weightKey = "molecular weight [kg mol-1]",
                    diffusionKey = "diffusion coefficient [m2 s-1]";

class Reader {
public:
  Reader(const Request &request, const Node &root)
      : request(request), sources(request.sources), root(root),
        builder(sources, getName(), ConcentrationUnit::MolPerM3, root.place),
        context{builder, /*isVersion0=*/!root.find("version")} {}
  Module read();

private:
  StringRef getName() const {
    const Node *name = root.find("name");
    return name && !name->text.empty() ? StringRef(name->text)
                                       : request.getStem();
  }
  /// Parses the file that `name` names. Returns null after an error.
  const Node *load(const Node &name);
  /// A section's items, from its list or from the lists in its `files`.
  std::vector<const Node *> getSection(StringRef key);
  void readSpecies(const Node &node);
  void readPhases(ArrayRef<const Node *> phases);
  void readVersion0();
  void readVersion1();

  const Request &request;
  Sources &sources;
  const Node &root;
  MechanismBuilder builder;
  Context context;
  std::deque<Node> documents;
};
} // namespace

const Node *Reader::load(const Node &name) {
  std::optional<std::string> path =
      Sources::findBeside(request.main.path, name.text);
  if (!path)
    return sources.error(name.place)
               << "cannot find the file '" << name.text << "'",
           nullptr;
  std::optional<File> file = sources.load(*path, name.place);
  std::optional<Node> document =
      file ? parseDocument(*file, sources) : std::nullopt;
  return document ? &documents.emplace_back(std::move(*document)) : nullptr;
}

std::vector<const Node *> Reader::getSection(StringRef key) {
  const Node *section = root.find(key);
  if (!section)
    sources.error(root.place) << "the mechanism needs the key '" << key << "'";
  SmallVector<const Node *> lists{section};
  if (section && section->kind == Node::Map) {
    Fields fields(*section, sources, "'" + key.str() + "'");
    lists.clear();
    for (const Node &name : getItems(fields.require("files"), sources))
      lists.push_back(load(name));
    fields.finish();
  }
  std::vector<const Node *> items;
  for (const Node *list : lists)
    llvm::append_range(items,
                       llvm::make_pointer_range(getItems(list, sources)));
  return items;
}

void Reader::readSpecies(const Node &node) {
  Fields fields(node, sources, "a species");
  StringRef name = fields.requireText("name");
  builder.moveTo(node.place);
  SmallVector<mlir::Value, 1> rules;
  bool isThirdBody = fields.getText("tracer type") == "THIRD_BODY";
  if (fields.getText("tracer type") == "CONSTANT")
    sources.warning(node.place)
        << "as in MUSICA, species '" << name
        << "' is integrated although its tracer type is CONSTANT";
  if (isThirdBody | (!context.isVersion0 && fields.getFlag("is third body")))
    rules.push_back(builder.get(Quantity::Air));
  fields.ignore({"absolute tolerance"});
  Species species{.place = node.place,
                  .molecularWeight = fields.getNumber(weightKey)};
  if (context.isVersion0) {
    species.diffusivity = fields.getNumber(diffusionKey);
    fields.ignore({"type"});
  } else {
    if (std::optional<double> value =
            fields.getNumber("constant concentration [mol m-3]"))
      rules.push_back(builder.real(*value));
    if (std::optional<double> ratio =
            fields.getNumber("constant mixing ratio [mol mol-1]"))
      rules.push_back(*ratio * builder.get(Quantity::Air));
    fields.ignore({"density [kg m-3]", "N star", "HLC(298K) [mol m-3 Pa-1]",
                   "HLC exponential factor [K]", diffusionKey});
  }
  fields.finish();
  if (rules.size() > 1)
    sources.error(node.place)
        << "species '" << name << "' is fixed in more than one way";

  species.op = rules.empty()
                   ? builder.addSpecies(name, SpeciesKind::Variable)
                   : builder.addSpecies(name, SpeciesKind::Fixed, rules[0]);
  if (species.molecularWeight > 0)
    species.op.setMolarMass(llvm::APFloat(*species.molecularWeight * 1000));
  if (auto [first, isNew] = context.species.try_emplace(name, species); !isNew)
    (void)sources.conflict(node.place,
                           "species '" + name + "' is declared twice",
                           first->second.place);
  context.speciesNames.push_back(name);
}

void Reader::readPhases(ArrayRef<const Node *> phases) {
  llvm::StringMap<Place> seen, inGas;
  for (const Node *phase : phases) {
    Fields fields(*phase, sources, "a phase");
    StringRef phaseName = fields.requireText("name");
    if (auto [first, isNew] = seen.try_emplace(phaseName, phase->place); !isNew)
      (void)sources.conflict(phase->place,
                             "phase '" + phaseName + "' is declared twice",
                             first->second);
    context.phaseNames.push_back(phaseName);

    llvm::StringMap<Place> members;
    for (const Node &member : getItems(fields.require("species"), sources)) {
      StringRef name = member.text;
      std::optional<double> diffusivity;
      if (member.kind != Node::Scalar) {
        Fields entry(member, sources, "a phase's species");
        name = entry.requireText("name");
        diffusivity = entry.getNumber(diffusionKey);
        entry.ignore({"density [kg m-3]"});
        entry.finish();
      }
      if (auto [first, isNew] = members.try_emplace(name, member.place); !isNew)
        (void)sources.conflict(member.place,
                               "species '" + name + "' is in this phase twice",
                               first->second);
      if (Species *species = context.findSpecies(name, member.place);
          species && phaseName == "gas")
        species->diffusivity = diffusivity;
    }
    fields.finish();
    if (phaseName == "gas")
      inGas = std::move(members);
  }
  if (!seen.contains("gas"))
    return void(sources.error(root.find("phases")
                                  ? root.find("phases")->keyPlace
                                  : root.place)
                << "no phase is named 'gas'");
  for (auto &entry : context.species) {
    if (inGas.contains(entry.first()))
      continue;
    entry.second.op.getRuleMutable().clear();
    entry.second.op.setKind(SpeciesKind::Unused);
  }
}

void Reader::readVersion1() {
  const Node *version = root.find("version");
  if (version->text != "1" && !StringRef(version->text).starts_with("1."))
    return void(sources.error(version->place)
                << "version '" << version->text
                << "' is not supported; Chem reads 1.x.y, and version 0, which "
                   "has no such key");
  for (StringRef key : {"aerosol representations", "aerosol processes"})
    if (const Node *section = root.find(key);
        section && !section->children.empty())
      sources.error(section->keyPlace)
          << "'" << key
          << "' is not gas-phase chemistry, which is all that Chem solves";
  if (const Node *emissions = root.find("emissions"))
    sources.warning(emissions->keyPlace)
        << "as in MUSICA, 'emissions' adds no reaction; it is for the host";
  if (sources.hasErrors())
    return;

  for (const Node *species : getSection("species"))
    readSpecies(*species);
  readPhases(getSection("phases"));
  if (sources.hasErrors())
    return;
  for (const Node *reaction : getSection("reactions"))
    readReaction(*reaction, context);
}

void Reader::readVersion0() {
  SmallVector<const Node *> files;
  if (root.find("camp-data"))
    files.push_back(&root);
  else if (!root.find("camp-files"))
    sources.error(root.place)
        << "expected the key 'version', or for version 0 'camp-files'";
  for (const Node &name : getItems(root.find("camp-files"), sources))
    if (const Node *document = load(name))
      files.push_back(document);

  // A file may use species that a later one declares.
  std::vector<const Node *> reactions;
  for (const Node *file : files) {
    for (const Node &object :
         getItems(Fields(*file, sources, "this file").require("camp-data"),
                  sources)) {
      Fields fields(object, sources, "an object");
      StringRef type = fields.requireText("type");
      if (type == "CHEM_SPEC") {
        readSpecies(object);
      } else if (type == "MECHANISM") {
        llvm::append_range(reactions,
                           llvm::make_pointer_range(
                               getItems(fields.require("reactions"), sources)));
        fields.ignore({"name"});
        fields.finish();
      } else if (type.starts_with("AERO") || type.starts_with("SUB_MODEL")) {
        sources.error(object.find("type")->place)
            << "'" << type
            << "' is not gas-phase chemistry, which is all that Chem solves";
      } else if (type != "RELATIVE_TOLERANCE" && !type.empty()) {
        reactions.push_back(&object);
      }
    }
  }
  if (!sources.hasErrors())
    for (const Node *reaction : reactions)
      readReaction(*reaction, context);
}

Module Reader::read() {
  context.isVersion0 ? readVersion0() : readVersion1();
  for (File companion : request.companions)
    if (llvm::none_of(documents,
                      [&](const Node &document) {
                        return document.place >= companion.text.begin() &&
                               document.place < companion.text.end();
                      }) &&
        !sources.hasErrors())
      request.refuse(companion, "among those that the main file lists");
  return builder.finish();
}

Module import::readMUSICA(const Request &request) {
  std::optional<Node> document = parseDocument(request.main, request.sources);
  if (!document)
    return nullptr;
  // A MusicBox run file names the mechanism's file, or has it under a key.
  Sources &sources = request.sources;
  if (ArrayRef<Node> components =
          getItems(document->find("model components"), sources);
      !components.empty()) {
    Fields fields(components[0], sources, "a model component");
    if (const Node *overrides = fields.get("override species"))
      sources.warning(overrides->keyPlace)
          << "as in MusicBox, 'override species' is not read";
    StringRef name = fields.requireText("configuration file");
    Request named = request;
    std::optional<File> file =
        name.empty() ? std::nullopt : request.findSibling(name);
    if (!file && !sources.hasErrors())
      sources.error(components[0].find("configuration file")->place)
          << "cannot find the file '" << name << "'";
    if (!file || !(document = parseDocument(named.main = *file, sources)))
      return nullptr;
    return Reader(named, *document).read();
  }
  const Node *inner = document->find("mechanism");
  return Reader(request, inner && inner->kind == Node::Map ? *inner : *document)
      .read();
}
