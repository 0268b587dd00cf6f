//===- Annotations.cpp - Companions that suit every format ----------------===//

#include "Readers.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Dialect/Notes.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Smiles.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::import;

/// Splits at the first kind of separator in `header`. Fields lose their padding
/// and quotes, and still point into the file.
static SmallVector<StringRef> splitFields(StringRef line, StringRef header) {
  char separator = header.contains(',')   ? ','
                   : header.contains(';') ? ';'
                                          : '\t';
  SmallVector<StringRef> fields;
  bool isQuoted = false;
  for (size_t start = 0, end = 0; end <= line.size(); ++end) {
    if (end < line.size() && (isQuoted || line[end] != separator)) {
      isQuoted ^= line[end] == '"';
      continue;
    }
    StringRef field = line.slice(start, end).trim(" \t\"");
    // Fortran's quotes, or a spreadsheet's mark for text.
    if (field.consume_front("'"))
      field.consume_back("'");
    fields.push_back(field);
    start = end + 1;
  }
  return fields;
}

/// The header of an atoms file, or nothing if `file` is none. It is the first
/// line that is no comment, or the comment that a table of SMILES has for one.
static std::optional<StringRef> findAtomsHeader(File file) {
  std::optional<StringRef> commented;
  for (StringRef line : llvm::split(file.text, '\n')) {
    line = line.trim();
    if (line.empty())
      continue;
    bool isComment = line.starts_with("!");
    SmallVector<StringRef> fields = splitFields(line.ltrim('!'), line);
    if (isComment) {
      if (fields[0].equals_insensitive("species") &&
          fields.back().equals_insensitive("smiles"))
        commented = line;
      continue;
    }
    // Anything else that starts so is a namelist, or a comment of some format.
    if (fields.size() < 2 || StringRef("&#%{/[").contains(line[0]))
      break;
    return fields[0].equals_insensitive("species") ||
                   line.contains_insensitive("smiles")
               ? line
               : commented;
  }
  return std::nullopt;
}

static bool isJ2jTable(File file) {
  // The first row follows a title.
  return llvm::Regex("^([^\n]*\n)?[[:space:]]*[0-9]+[ \t]+[^[:space:]]+[ "
                     "\t]+PHOTON[ \t]")
      .match(file.text.take_front(1000));
}

namespace {
class AnnotationReader {
public:
  AnnotationReader(MechanismOp mechanism, File file, Sources &sources)
      : mechanism(mechanism), builder(mechanism), file(file), sources(sources) {
  }

  LogicalResult readAtoms(StringRef header);
  LogicalResult readJ2jTable();

private:
  InFlightDiagnostic error(StringRef text) {
    return sources.error(text.data());
  }
  LogicalResult failRepeated(StringRef name, StringRef first) {
    return sources.conflict(name.data(), "'" + name + "' is listed twice",
                            first.data());
  }

  LogicalResult readColumns(StringRef header);
  LogicalResult readSmiles(ArrayRef<StringRef> row, SpeciesOp species);
  LogicalResult readCounts(ArrayRef<StringRef> row, SpeciesOp species);

  MechanismOp mechanism;
  Builder builder;
  File file;
  Sources &sources;
  /// An atoms file has either a column of SMILES, or elements after the first.
  std::optional<size_t> smilesColumn;
  SmallVector<StringRef> elements;
};
} // namespace

LogicalResult AnnotationReader::readColumns(StringRef header) {
  SmallVector<StringRef> names = splitFields(header, header);
  while (names.size() > 1 && names.back().empty())
    names.pop_back();
  for (auto [column, name] : llvm::enumerate(names))
    if (name.contains_insensitive("smiles"))
      smilesColumn = column;
  if (smilesColumn)
    return success();
  for (StringRef name : llvm::drop_begin(names)) {
    std::optional<StringRef> element = findElement(name);
    if (!element)
      return error(name) << "column '" << name
                         << "' is neither an element nor 'SMILES'";
    if (llvm::is_contained(elements, *element))
      return error(name) << "element '" << name << "' has two columns";
    elements.push_back(*element);
  }
  return success();
}

LogicalResult AnnotationReader::readSmiles(ArrayRef<StringRef> row,
                                           SpeciesOp species) {
  StringRef smiles = row[*smilesColumn];
  if (isSmilesPlaceholder(smiles))
    return success();
  if (!countAtoms(smiles, [&](size_t offset, const Twine &message) {
        error(smiles.substr(offset))
            << "in the SMILES of '" << row[0] << "': " << message;
      }))
    return failure();
  if (species) {
    species.removeCompositionAttr();
    species->removeAttr(notes::partialComposition);
    species->setAttr(notes::smiles, builder.getStringAttr(smiles));
  }
  return success();
}

LogicalResult AnnotationReader::readCounts(ArrayRef<StringRef> row,
                                           SpeciesOp species) {
  NamedAttrList counts;
  for (auto [element, field] : llvm::zip(elements, row.drop_front())) {
    if (field.empty())
      continue;
    std::optional<double> count = parseNumber(field);
    if (!count || !std::isfinite(*count))
      return error(field) << "expected the number of " << element
                          << " atoms in '" << row[0] << "', but found '"
                          << field << "'";
    counts.set(element, builder.getF64FloatAttr(*count));
  }
  if (!species || counts.empty())
    return success();
  // Earlier counts of other elements stay. KPP's atoms may be in any case.
  if (auto earlier =
          species->getAttrOfType<DictionaryAttr>(notes::partialComposition))
    for (NamedAttribute count : earlier)
      if (!counts.get(findElement(count.getName()).value_or(count.getName())))
        counts.push_back(count);
  species->setAttr(notes::partialComposition,
                   counts.getDictionary(builder.getContext()));
  return success();
}

LogicalResult AnnotationReader::readAtoms(StringRef header) {
  if (failed(readColumns(header)))
    return failure();
  // A name in another case will do, unless it could mean two species.
  llvm::StringMap<SpeciesOp> byName, byUpperName;
  for (SpeciesOp species : mechanism.getOps<SpeciesOp>()) {
    byName[species.getName()] = species;
    auto [entry, isNew] =
        byUpperName.try_emplace(species.getName().upper(), species);
    if (!isNew)
      entry->second = nullptr;
  }

  size_t width =
      smilesColumn ? splitFields(header, header).size() : elements.size() + 1;
  size_t needed = smilesColumn ? *smilesColumn + 1 : width;
  SmallVector<SmallVector<StringRef>> rows;
  llvm::StringMap<StringRef> listed;
  bool isSound = true;
  for (StringRef line : llvm::split(file.text, '\n')) {
    if (line.begin() <= header.begin() || line.ltrim().starts_with("!"))
      continue;
    SmallVector<StringRef> row = splitFields(line, header);
    if (llvm::all_of(row, std::mem_fn(&StringRef::empty)))
      continue;
    while (row.size() > width && row.back().empty())
      row.pop_back();
    auto [first, isNew] = listed.try_emplace(row[0], row[0]);
    if (row.size() < needed || row.size() > width)
      isSound =
          succeeded(error(line) << "this row has " << row.size()
                                << " fields, but the header has " << width);
    else if (!isNew)
      isSound = succeeded(failRepeated(row[0], first->second));
    else
      rows.push_back(std::move(row));
  }

  // One file may serve several mechanisms, so it may list other species too.
  bool isUsed = false;
  for (ArrayRef<StringRef> row : rows) {
    SpeciesOp species = byName.lookup(row[0]);
    if (SpeciesOp other = byUpperName.lookup(row[0].upper());
        other && !listed.contains(other.getName()))
      species = other;
    isUsed |= bool(species);
    isSound &= succeeded(smilesColumn ? readSmiles(row, species)
                                      : readCounts(row, species));
  }
  if (isSound && !isUsed)
    return error(header) << "this atoms file lists no species of the mechanism";
  return success(isSound);
}

/// Rows read `12 NO3 PHOTON NO2 O 0.886 /NO3 /`, up to one numbered 9999.
LogicalResult AnnotationReader::readJ2jTable() {
  if (mechanism->hasAttr(notes::j2j))
    return error(file.text)
           << "the mechanism already has a table of photolysis rates";
  llvm::StringMap<StringRef> listed;
  SmallVector<NamedAttribute> table;
  for (StringRef line : llvm::split(file.text, '\n')) {
    SmallVector<StringRef> words;
    llvm::SplitString(line, words);
    unsigned number = 0;
    bool isRow = !words.empty() && llvm::to_integer(words[0], number, 10) &&
                 words.size() > 2;
    if (number == 9999)
      break;
    bool isTitle =
        line.begin() == file.text.begin() && !line.contains("PHOTON");
    if (words.empty() || isTitle)
      continue;
    if (!isRow)
      return error(words[0])
             << "expected a row such as '12 NO3 PHOTON NO2 O 0.886 /NO3 /'";
    auto [first, isNew] = listed.try_emplace(std::to_string(number), words[0]);
    if (!isNew)
      return failRepeated(words[0], first->second);
    table.emplace_back(builder.getStringAttr(first->first()),
                       NameLoc::get(builder.getStringAttr(words[1]),
                                    sources.getLoc(words[1].data())));
  }
  mechanism->setAttr(notes::j2j, builder.getDictionaryAttr(table));
  return success();
}

bool import::isAnnotation(File file) {
  return isJ2jTable(file) || findAtomsHeader(file);
}

LogicalResult import::annotate(ModuleOp module, File file, Sources &sources) {
  MechanismOp mechanism = getOnlyMechanism(module);
  if (!mechanism)
    return failure();
  AnnotationReader reader(mechanism, file, sources);
  return isJ2jTable(file) ? reader.readJ2jTable()
                          : reader.readAtoms(*findAtomsHeader(file));
}
