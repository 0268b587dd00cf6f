//===- TreeReader.cpp - Reads values from a YAML or JSON file -------------===//

#include "TreeReader.h"

#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"
#include "chem/Support/Text.h"

#include "llvm/Support/Path.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

Location TreeReader::getLoc(const char *place) const {
  if (!place)
    return UnknownLoc::get(context);
  // `getLineAndColumn` searches back through the line, which may be the file.
  const auto &lines = manager->getBufferInfo(buffer);
  unsigned line = lines.getLineNumber(place);
  return FileLineColLoc::get(context, path, line,
                             place - lines.getPointerForLineNumber(line) + 1);
}

Node TreeReader::parse(llvm::SourceMgr &sources) {
  manager = &sources;
  for (unsigned id = 1; id <= sources.getNumBuffers(); ++id)
    if (sources.getMemoryBuffer(id)->getBufferIdentifier() == path)
      buffer = id;
  if (!buffer) {
    auto file = readTextFile(path);
    if (!file) {
      fail(UnknownLoc::get(context), toString(file.takeError()));
      return {};
    }
    buffer = sources.AddNewSourceBuffer(std::move(*file), SMLoc());
  }
  return parseYaml(sources.getMemoryBuffer(buffer)->getBuffer(),
                   [&](const char *place, const Twine &message, const char *) {
                     fail(getLoc(place), message);
                   })
      .value_or(Node());
}

void TreeReader::fail(Location loc, const Twine &message) {
  if (!std::exchange(hasFailed, true))
    emitError(loc, message);
}

ArrayRef<Node> TreeReader::getMap(const Node &node) {
  if (node.kind != Node::Map && node.kind != Node::Null) {
    fail(getLoc(node), "expected keys with values");
    return {};
  }
  return node.children;
}

void TreeReader::checkKeys(const Node &map, ArrayRef<StringRef> keys) {
  for (const Node &item : getMap(map)) {
    if (llvm::is_contained(keys, item.key))
      continue;
    std::string hint = suggestName(item.key, keys);
    fail(getKeyLoc(item),
         "unknown key '" + item.key + "'" +
             (hint.empty() ? "; the keys here are " + llvm::join(keys, ", ")
                           : hint));
  }
}

ArrayRef<Node> TreeReader::getList(const Node &node) {
  if (node.kind == Node::Scalar)
    return node;
  if (node.kind == Node::List)
    return node.children;
  fail(getLoc(node), "expected a list");
  return {};
}

const Node &TreeReader::require(const Node &map, StringRef key) {
  if (const Node *found = map.find(key))
    return *found;
  fail(getKeyLoc(map), "key '" + key + "' is missing");
  return map;
}

StringRef TreeReader::getText(const Node &node) {
  if (node.kind != Node::Scalar)
    fail(getLoc(node), "expected a single value");
  return node.text;
}

double TreeReader::getNumber(const Node &node) {
  std::optional<double> number = parseNumber(getText(node));
  if (number && std::isfinite(*number))
    return *number;
  fail(getLoc(node), "expected a number, but found '" + node.text + "'");
  return 0;
}

bool TreeReader::getFlag(const Node &node) {
  std::optional<bool> flag = node.getFlag();
  return flag ? *flag : getChoice(node, {"false", "true"});
}

unsigned TreeReader::getChoice(const Node &node, ArrayRef<StringRef> words) {
  const StringRef *found = llvm::find(words, getText(node));
  if (found != words.end())
    return found - words.begin();
  fail(getLoc(node), "expected '" + llvm::join(words, "' or '") +
                         "', but found '" + node.text + "'");
  return 0;
}

std::string TreeReader::getPath(const Node &node) {
  if (llvm::sys::path::is_absolute(getText(node)))
    return node.text;
  SmallString<128> result = llvm::sys::path::parent_path(path);
  llvm::sys::path::append(result, node.text);
  return std::string(result);
}
