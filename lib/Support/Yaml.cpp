//===- Yaml.cpp - YAML and JSON whose nodes know their places -------------===//

#include "chem/Support/Yaml.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringMap.h"

#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

using namespace llvm;
using namespace chem;

using Reporter = function_ref<void(const char *, const Twine &, const char *)>;

static constexpr unsigned maxDepth = 64;

static std::string describeTooDeep() {
  return "the document is nested more than " + std::to_string(maxDepth) +
         " deep";
}

namespace {
class Converter {
public:
  Converter(StringRef text, Reporter report)
      : text(text), report(report), budget(1'000'000 + 4 * text.size()) {}

  const char *getPlace(const YAML::Mark &mark) const {
    return text.data() +
           std::max<int64_t>(std::min<int64_t>(mark.pos, text.size() - 1), 0);
  }
  bool convert(const YAML::Node &from, YamlNode &to, unsigned depth);

private:
  bool refuse(const char *place, const Twine &message,
              const char *first = nullptr) {
    report(place, message, first);
    return false;
  }

  StringRef text;
  Reporter report;
  /// Nodes and bytes. Aliases of aliases could otherwise fill any memory.
  int64_t budget;
};
} // namespace

bool Converter::convert(const YAML::Node &from, YamlNode &to, unsigned depth) {
  to.place = from.IsNull() && to.keyPlace ? to.keyPlace : getPlace(from.Mark());
  budget -= 1 + to.key.size() + (from.IsScalar() ? from.Scalar().size() : 0);
  if (depth > maxDepth)
    return refuse(to.place, describeTooDeep());
  if (budget < 0)
    return refuse(to.place, "the document's aliases make it too large");
  to.kind = from.IsScalar()     ? YamlNode::Scalar
            : from.IsSequence() ? YamlNode::List
            : from.IsMap()      ? YamlNode::Map
                                : YamlNode::Null;
  if (to.kind == YamlNode::Scalar)
    to.text = from.Scalar();

  StringMap<const char *> keys;
  for (const auto &entry : from) {
    YamlNode &child = to.children.emplace_back();
    if (to.kind == YamlNode::Map) {
      child.keyPlace = getPlace(entry.first.Mark());
      if (!entry.first.IsScalar())
        return refuse(child.keyPlace, "a key must be text");
      child.key = entry.first.Scalar();
      if (auto [first, isNew] = keys.try_emplace(child.key, child.keyPlace);
          !isNew && !StringRef(child.key).contains("__"))
        return refuse(child.keyPlace, "the key '" + child.key + "' is repeated",
                      first->second);
    }
    if (!convert(to.kind == YamlNode::Map
                     ? entry.second
                     : static_cast<const YAML::Node &>(entry),
                 child, depth + 1))
      return false;
  }
  return true;
}

std::optional<YamlNode> chem::parseYaml(StringRef text, Reporter report) {
  Converter converter(text, report);
  try {
    YamlNode root;
    if (converter.convert(YAML::Load(text.str()), root, 0))
      return root;
  } catch (const YAML::DeepRecursion &fault) {
    report(converter.getPlace(fault.mark), describeTooDeep(), nullptr);
  } catch (const YAML::Exception &fault) {
    report(converter.getPlace(fault.mark),
           "this is not valid YAML or JSON: " + fault.msg, nullptr);
  }
  return std::nullopt;
}

const YamlNode *YamlNode::find(StringRef wanted) const {
  auto child = find_if(
      children, [&](const YamlNode &each) { return each.key == wanted; });
  return kind != Map || child == children.end() ? nullptr : &*child;
}
