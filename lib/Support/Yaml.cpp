//===- Yaml.cpp - YAML and JSON whose nodes know their places -------------===//

#include "chem/Support/Yaml.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/Regex.h"

#include <sstream>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

using namespace llvm;
using namespace chem;

using Reporter = function_ref<void(const char *, const Twine &, const char *)>;

static constexpr unsigned maxDepth = 64;

static const char *getPlace(StringRef text, const YAML::Mark &mark) {
  return text.data() +
         std::max<int64_t>(std::min<int64_t>(mark.pos, text.size() - 1), 0);
}

/// Drops blanks, line breaks and comments.
static StringRef skipComments(StringRef text) {
  while ((text = text.ltrim()).starts_with("#"))
    text = text.split('\n').second;
  return text;
}

/// If the scalar that `text` starts with opens a quote and never closes it, the
/// place of that quote. yaml-cpp lets such a scalar take the rest of the file.
static const char *findOpenQuote(StringRef text) {
  // An anchor and a tag come first.
  while (text.starts_with("&") || text.starts_with("!"))
    text = skipComments(text.substr(text.find_first_of(" \t\n")));
  if (!text.starts_with("\"") && !text.starts_with("'"))
    return nullptr;
  char quote = text[0];
  for (size_t index = 1; index < text.size(); ++index) {
    if (text.substr(index).starts_with(quote == '"' ? "\\" : "''"))
      ++index;
    else if (text[index] == quote)
      return nullptr;
  }
  return text.data();
}

/// JSON escapes a rare character as two halves, `\ud83d\ude00`, which yaml-cpp
/// refuses. They pass through it as characters of private use, 0x1000 higher.
static std::string hideSurrogates(StringRef text) {
  std::string copy = text.str();
  Regex pair(R"(^\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})",
             Regex::IgnoreCase);
  for (size_t at = 0; (at = text.find("\\u", at)) != StringRef::npos; ++at)
    if (pair.match(text.substr(at, 12)))
      copy[at + 2] = copy[at + 8] = 'e';
  return copy;
}

static std::string joinSurrogates(std::string value) {
  // In UTF-8 each half is 0xEE and two more bytes.
  for (size_t at = 0; (at = value.find('\xEE', at)) != std::string::npos;
       ++at) {
    SmallVector<UTF16> halves;
    std::string joined;
    if (!convertUTF8ToUTF16String(StringRef(value).substr(at, 6), halves) ||
        halves.size() != 2 || halves[0] >> 10 != 0xE800 >> 10 ||
        halves[1] >> 10 != 0xEC00 >> 10)
      continue;
    for (UTF16 &half : halves)
      half -= 0x1000;
    if (convertUTF16ToUTF8String(ArrayRef<UTF16>(halves), joined))
      value.replace(at, 6, joined);
  }
  return value;
}

/// Replaces the key `<<` with the keys of its maps that `map` lacks. Returns
/// the place of anything else under that key.
static const char *mergeKeys(YamlNode &map) {
  const YamlNode *found = map.find("<<");
  if (!found)
    return nullptr;
  YamlNode others = *found;
  map.children.erase(map.children.begin() + (found - map.children.data()));
  StringSet<> keys;
  for (const YamlNode &child : map.children)
    keys.insert(child.key);
  for (const YamlNode &other : others.kind == YamlNode::List
                                   ? ArrayRef<YamlNode>(others.children)
                                   : ArrayRef<YamlNode>(others)) {
    if (other.kind != YamlNode::Map)
      return other.place;
    for (const YamlNode &child : other.children)
      if (keys.insert(child.key).second)
        map.children.push_back(child);
  }
  return nullptr;
}

namespace {
/// An exception is the only way to stop yaml-cpp's parser.
struct Fault : std::runtime_error {
  Fault(const char *place, const Twine &message, const char *first = nullptr)
      : runtime_error(message.str()), place(place), first(first) {}
  const char *place, *first;
};

/// Builds the tree of a file's one document from the parser's events.
class TreeBuilder : public YAML::EventHandler {
public:
  explicit TreeBuilder(StringRef text)
      : text(text), budget(1'000'000 + 4 * text.size()) {}
  YamlNode build();

private:
  using Mark = const YAML::Mark &;
  using Tag = const std::string &;
  using Anchor = YAML::anchor_t;

  void OnDocumentStart(Mark mark) override;
  void OnDocumentEnd() override {}
  void OnNull(Mark mark, Anchor anchor) override {
    add({YamlNode::Null, getPlace(text, mark)}, anchor);
  }
  void OnScalar(Mark mark, Tag, Anchor anchor,
                const std::string &value) override;
  void OnAlias(Mark mark, Anchor anchor) override;
  void OnSequenceStart(Mark mark, Tag, Anchor anchor,
                       YAML::EmitterStyle::value) override {
    open(YamlNode::List, mark, anchor);
  }
  void OnMapStart(Mark mark, Tag, Anchor anchor,
                  YAML::EmitterStyle::value) override {
    open(YamlNode::Map, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  void open(YamlNode::Kind kind, Mark mark, Anchor anchor);
  void close();
  /// Makes a finished node the next item, key or value of its parent.
  void add(YamlNode node, Anchor anchor);
  static void checkDepth(const char *place, size_t depth);
  /// Takes a copy of `node` at this depth out of the budget.
  void payForCopy(const YamlNode &node, size_t depth);

  /// A list or a map whose end is yet to come.
  struct Parent {
    YamlNode node;
    Anchor anchor;
    StringMap<const char *> keyPlaces;
    /// The key that waits for its value.
    std::optional<YamlNode> key;
  };

  StringRef text;
  std::vector<Parent> parents;
  std::optional<YamlNode> root;
  DenseMap<Anchor, YamlNode> anchored;
  /// Nodes and bytes. Aliases of aliases could otherwise fill any memory.
  int64_t budget;
};
} // namespace

YamlNode TreeBuilder::build() {
  if (size_t end = text.find('\x04'); end != StringRef::npos)
    throw Fault(text.data() + end,
                "this is not valid YAML or JSON: a control character");
  std::istringstream stream(hideSurrogates(text));
  YAML::Parser parser(stream);
  if (!parser.HandleNextDocument(*this))
    return {YamlNode::Null, text.data()};
  // The parser stops wherever a document can end, such as at a closing brace,
  // and takes all that follows for the next one.
  parser.HandleNextDocument(*this);
  return std::move(*root);
}

void TreeBuilder::OnDocumentStart(Mark mark) {
  if (!root)
    return;
  // Markers with nothing after them hide nothing.
  StringRef rest = text.substr(mark.pos);
  while (rest.consume_front("---") || rest.consume_front("..."))
    rest = skipComments(rest);
  if (!rest.empty())
    throw Fault(getPlace(text, mark),
                "the document ends before this, but the file goes on; it must "
                "hold exactly one document");
}

void TreeBuilder::OnScalar(Mark mark, Tag, Anchor anchor,
                           const std::string &value) {
  if (const char *quote = findOpenQuote(text.substr(mark.pos)))
    throw Fault(quote, "this quote is never closed");
  add({YamlNode::Scalar, getPlace(text, mark), joinSurrogates(value)}, anchor);
}

void TreeBuilder::OnAlias(Mark mark, Anchor anchor) {
  auto original = anchored.find(anchor);
  if (original == anchored.end())
    throw Fault(getPlace(text, mark), "this alias is inside what it names");
  payForCopy(original->second, parents.size());
  add(original->second, YAML::NullAnchor);
}

void TreeBuilder::open(YamlNode::Kind kind, Mark mark, Anchor anchor) {
  checkDepth(getPlace(text, mark), parents.size());
  parents.push_back({{kind, getPlace(text, mark)}, anchor});
}

void TreeBuilder::close() {
  Parent closed = std::move(parents.back());
  parents.pop_back();
  if (const char *fault = mergeKeys(closed.node))
    throw Fault(fault, "only keys with values can be merged");
  add(std::move(closed.node), closed.anchor);
}

void TreeBuilder::add(YamlNode node, Anchor anchor) {
  if (anchor != YAML::NullAnchor) {
    payForCopy(node, parents.size());
    anchored[anchor] = node;
  }
  if (parents.empty()) {
    if (!root)
      root = std::move(node);
    return;
  }

  Parent &parent = parents.back();
  if (parent.node.kind == YamlNode::Map && !parent.key) {
    if (node.kind != YamlNode::Scalar)
      throw Fault(node.place, "a key must be text");
    auto [first, isNew] = parent.keyPlaces.try_emplace(node.text, node.place);
    if (!isNew && !StringRef(node.text).contains("__"))
      throw Fault(node.place, "the key '" + node.text + "' is repeated",
                  first->second);
    parent.key = std::move(node);
    return;
  }
  if (std::optional<YamlNode> key = std::exchange(parent.key, std::nullopt)) {
    node.key = std::move(key->text);
    node.keyPlace = key->place;
    if (node.kind == YamlNode::Null)
      node.place = key->place;
  }
  parent.node.children.push_back(std::move(node));
}

void TreeBuilder::checkDepth(const char *place, size_t depth) {
  if (depth > maxDepth)
    throw Fault(place, "the document is nested more than " + Twine(maxDepth) +
                           " deep");
}

void TreeBuilder::payForCopy(const YamlNode &node, size_t depth) {
  checkDepth(node.place, depth);
  budget -= 1 + node.key.size() + node.text.size();
  if (budget < 0)
    throw Fault(node.place, "the document's aliases make it too large");
  for (const YamlNode &child : node.children)
    payForCopy(child, depth + 1);
}

std::optional<YamlNode> chem::parseYaml(StringRef text, Reporter report) {
  try {
    return TreeBuilder(text).build();
  } catch (const Fault &fault) {
    report(fault.place, fault.what(), fault.first);
  } catch (const YAML::Exception &fault) {
    report(getPlace(text, fault.mark),
           "this is not valid YAML or JSON: " + fault.msg, nullptr);
  }
  return std::nullopt;
}

const YamlNode *YamlNode::find(StringRef wanted) const {
  auto child = find_if(
      children, [&](const YamlNode &each) { return each.key == wanted; });
  return kind != Map || child == children.end() ? nullptr : &*child;
}

std::optional<bool> YamlNode::getFlag() const {
  std::string word = StringRef(text).lower();
  if (is_contained({"true", "yes", "on", "y"}, word))
    return true;
  if (is_contained({"false", "no", "off", "n"}, word))
    return false;
  return std::nullopt;
}
