//===- Document.cpp - YAML and JSON whose nodes know their places ---------===//

#include "Document.h"

#include "chem/Support/Spelling.h"

#include <yaml-cpp/yaml.h>

using namespace chem;
using namespace chem::import;
using namespace chem::import::musica;

namespace {
class Converter {
public:
  Converter(File file, Sources &sources)
      : file(file), sources(sources), budget(1'000'000 + 4 * file.text.size()) {
  }

  Place getPlace(const YAML::Mark &mark) const {
    return file.text.data() +
           std::clamp<int64_t>(mark.pos, 0, file.text.size() - 1);
  }
  LogicalResult convert(const YAML::Node &from, Node &to, unsigned depth);

private:
  File file;
  Sources &sources;
  /// Nodes and bytes. Aliases of aliases could otherwise fill any memory.
  int64_t budget;
};
} // namespace

LogicalResult Converter::convert(const YAML::Node &from, Node &to,
                                 unsigned depth) {
  constexpr unsigned maxDepth = 64;
  to.place = from.IsNull() && to.keyPlace ? to.keyPlace : getPlace(from.Mark());
  budget -= 1 + to.key.size() + (from.IsScalar() ? from.Scalar().size() : 0);
  if (depth > maxDepth || budget < 0)
    return sources.error(to.place)
           << "the document is nested more than " << maxDepth
           << " deep, or its aliases make it too large";
  to.kind = from.IsScalar()     ? Node::Scalar
            : from.IsSequence() ? Node::List
            : from.IsMap()      ? Node::Map
                                : Node::Null;
  if (to.kind == Node::Scalar)
    to.text = from.Scalar();

  llvm::StringMap<Place> keys;
  for (const auto &entry : from) {
    Node &child = to.children.emplace_back();
    if (to.kind == Node::Map) {
      child.keyPlace = getPlace(entry.first.Mark());
      if (!entry.first.IsScalar())
        return sources.error(child.keyPlace) << "a key must be text";
      child.key = entry.first.Scalar();
      if (auto [first, isNew] = keys.try_emplace(child.key, child.keyPlace);
          !isNew && !isComment(child.key))
        return sources.conflict(child.keyPlace,
                                "the key '" + child.key + "' is repeated",
                                first->second);
    }
    if (failed(convert(to.kind == Node::Map
                           ? entry.second
                           : static_cast<const YAML::Node &>(entry),
                       child, depth + 1)))
      return failure();
  }
  return success();
}

std::optional<Node> musica::parseDocument(File file, Sources &sources) {
  Converter converter(file, sources);
  try {
    Node root;
    if (succeeded(converter.convert(YAML::Load(file.text.str()), root, 0)))
      return root;
  } catch (const YAML::Exception &fault) {
    sources.error(converter.getPlace(fault.mark))
        << "this is not valid YAML or JSON: " << fault.msg;
  }
  return std::nullopt;
}

const Node *Node::find(StringRef wanted) const {
  auto child = llvm::find_if(
      children, [&](const Node &each) { return each.key == wanted; });
  return kind != Map || child == children.end() ? nullptr : &*child;
}

std::optional<double> musica::getNumber(const Node &node, Sources &sources) {
  // Not Fortran's `8.3-11`.
  StringRef text = StringRef(node.text).trim(), rest = text.ltrim("+-");
  std::optional<double> number = !takeNumber(rest).empty() && rest.empty()
                                     ? getNumberValue(text)
                                     : std::nullopt;
  if (!number)
    sources.error(node.place)
        << "expected a number"
        << (text.empty() ? "" : ", but found '" + text.str() + "'");
  return number;
}

ArrayRef<Node> musica::getItems(const Node *node, Sources &sources) {
  if (node && node->kind == Node::List)
    return node->children;
  if (node && node->kind != Node::Null)
    sources.error(node->place) << "expected a list";
  return {};
}

Fields::Fields(const Node &map, Sources &sources, std::string what)
    : map(map), sources(sources), what(std::move(what)) {
  if (map.kind != Node::Map && map.kind != Node::Null)
    sources.error(map.place)
        << "expected " << this->what << " with keys and values";
}

const Node *Fields::get(StringRef key) {
  known.push_back(key);
  return map.find(key);
}

const Node *Fields::require(StringRef key) {
  const Node *node = get(key);
  if (!node && (map.kind == Node::Map || map.kind == Node::Null))
    sources.error(map.place) << what << " needs the key '" << key << "'";
  return node;
}

std::optional<double> Fields::getNumber(StringRef key) {
  const Node *node = get(key);
  return node ? musica::getNumber(*node, sources) : std::nullopt;
}

std::optional<StringRef> Fields::getText(StringRef key) {
  const Node *node = get(key);
  if (node && node->kind == Node::Scalar)
    return StringRef(node->text);
  if (node)
    sources.error(node->place) << "expected text for '" << key << "'";
  return std::nullopt;
}

bool Fields::getFlag(StringRef key) {
  std::string text = getText(key).value_or("false").lower();
  if (!llvm::is_contained({"true", "yes", "on", "false", "no", "off"}, text))
    sources.error(map.find(key)->place)
        << "expected true or false for '" << key << "'";
  return llvm::is_contained({"true", "yes", "on"}, text);
}

void Fields::finish() {
  if (map.kind != Node::Map)
    return;
  for (const Node &child : map.children)
    if (!isComment(child.key) && !llvm::is_contained(known, child.key))
      sources.error(child.keyPlace) << "unknown key '" << child.key << "' in "
                                    << what << suggestName(child.key, known);
}
