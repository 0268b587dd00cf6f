//===- Yaml.h - YAML and JSON whose nodes know their places -----*- C++ -*-===//

#ifndef CHEM_SUPPORT_YAML_H
#define CHEM_SUPPORT_YAML_H

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/Twine.h"

#include <optional>
#include <vector>

namespace chem {

/// A node, with its aliases and merge keys written out. Scalars stay text until
/// they are asked for, so that `NO` is a name and not false. Places point into
/// the document.
struct YamlNode {
  enum Kind { Null, Scalar, List, Map };
  Kind kind = Null;
  const char *place = nullptr;
  std::string text;
  /// A list's items, or a map's values.
  std::vector<YamlNode> children;
  /// Of a map's value.
  std::string key;
  const char *keyPlace = nullptr;

  /// Returns null if this is not a map with that key.
  const YamlNode *find(llvm::StringRef wanted) const;
  /// True or false in any of YAML's spellings, such as `Yes` and `off`.
  std::optional<bool> getFlag() const;
};

/// Returns nothing after calling `report`, whose `first` is null unless the
/// fault is a repetition. Only keys with `__`, which are comments, may repeat.
std::optional<YamlNode>
parseYaml(llvm::StringRef text,
          llvm::function_ref<void(const char *place, const llvm::Twine &message,
                                  const char *first)>
              report);

} // namespace chem

#endif // CHEM_SUPPORT_YAML_H
