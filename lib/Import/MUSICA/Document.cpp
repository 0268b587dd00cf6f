//===- Document.cpp - YAML and JSON whose nodes know their places ---------===//

#include "Document.h"

#include "chem/Support/Spelling.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::musica;

std::optional<Node> musica::parseDocument(File file, Sources &sources) {
  return parseYaml(file.text,
                   [&](Place place, const Twine &message, Place first) {
                     if (first)
                       (void)sources.conflict(place, message, first);
                     else
                       sources.error(place) << message;
                   });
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
  const Node *node = get(key);
  std::optional<bool> flag = node ? node->getFlag() : false;
  if (!flag)
    sources.error(node->place) << "expected true or false for '" << key << "'";
  return flag == true;
}

void Fields::finish() {
  if (map.kind != Node::Map)
    return;
  for (const Node &child : map.children)
    if (!isComment(child.key) && !llvm::is_contained(known, child.key))
      sources.error(child.keyPlace) << "unknown key '" << child.key << "' in "
                                    << what << suggestName(child.key, known);
}
