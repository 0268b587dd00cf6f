//===- Document.h - YAML and JSON whose nodes know their places -*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_MUSICA_DOCUMENT_H
#define CHEM_LIB_IMPORT_MUSICA_DOCUMENT_H

#include "../Common/Sources.h"

#include "chem/Support/Yaml.h"

namespace chem::import::musica {

using Node = YamlNode;

/// Returns nothing after an error.
std::optional<Node> parseDocument(File file, Sources &sources);

/// Reads a map's values by key. A fault is reported and gives a harmless value,
/// so a caller can read on and ask `Sources` at the end.
class Fields {
public:
  /// `what` names the map in messages.
  Fields(const Node &map, Sources &sources, std::string what);

  const Node *get(StringRef key);
  const Node *require(StringRef key);
  void ignore(ArrayRef<StringRef> keys) { llvm::append_range(known, keys); }

  std::optional<double> getNumber(StringRef key);
  double getNumber(StringRef key, double byDefault) {
    return getNumber(key).value_or(byDefault);
  }
  std::optional<StringRef> getText(StringRef key);
  StringRef requireText(StringRef key) {
    return require(key) ? getText(key).value_or("") : "";
  }
  bool getFlag(StringRef key);

  /// Refuses the keys that were never asked for, except comments.
  void finish();

private:
  const Node &map;
  Sources &sources;
  std::string what;
  SmallVector<StringRef, 16> known;
};

std::optional<double> getNumber(const Node &node, Sources &sources);

/// The items of a list, of which a null or absent node has none.
ArrayRef<Node> getItems(const Node *node, Sources &sources);

inline bool isComment(StringRef key) { return key.contains("__"); }

} // namespace chem::import::musica

#endif // CHEM_LIB_IMPORT_MUSICA_DOCUMENT_H
