//===- Parser.cpp - Parses CAM's chem_mech.in -----------------------------===//

#include "Model.h"

#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::cam;

namespace {
class Parser {
public:
  Parser(File file, Sources &sources);
  Model parseFile();

private:
  /// Reads the lines up to the end of the section that the last one opened.
  void parseSection(StringRef section, llvm::function_ref<void()> parseLine);
  void parseSubsections(StringRef section);
  /// `part` is a slice of the present line.
  Place locate(StringRef part) const {
    return line->getPlace(part.data() - line->getText().data());
  }
  Name getName(StringRef part) const { return {part.str(), locate(part)}; }
  void parseNames(std::vector<Name> &names, StringRef mark);
  void parseProducts(StringRef text, Reaction &reaction);
  void parseReaction(bool isPhotolysis);

  Sources &sources;
  std::vector<Snippet> lines;
  size_t next = 0;
  const Snippet *line = nullptr;
  Model model;
};
} // namespace

/// The preprocessor drops all blanks.
Parser::Parser(File file, Sources &sources) : sources(sources) {
  for (StringRef text : llvm::split(file.text, '\n')) {
    text = text.split(text.contains('#') ? '#' : '!').first.trim();
    text.consume_back(",");
    if (text.empty() || text.starts_with("*"))
      continue;
    Snippet &compact = lines.emplace_back();
    for (const char &c : text)
      if (!llvm::isSpace(c))
        compact.append(StringRef(&c, 1));
  }
}

void Parser::parseSection(StringRef section,
                          llvm::function_ref<void()> parseLine) {
  Place start = line->getPlace(0);
  std::string end = "end" + withoutBlanks(section);
  while (next < lines.size() && !sources.hasTooManyErrors()) {
    line = &lines[next++];
    if (line->getText().equals_insensitive(end))
      return;
    parseLine();
  }
  if (!sources.hasErrors())
    sources.error(start) << "this section has no 'End " << section << "'";
}

/// What follows `mark` in an item, a formula or a source, is the host's.
void Parser::parseNames(std::vector<Name> &names, StringRef mark) {
  for (StringRef item : llvm::split(line->getText(), ',')) {
    StringRef name = item.split(mark).first;
    if (name.empty() || !llvm::all_of(name, isNameCharacter))
      sources.error(locate(item))
          << "expected a species, but found '" << item << "'";
    else
      names.push_back(getName(name));
  }
}

/// Only a plus parts terms, so `B-0.2*C` is none and `2*B-0.2*C` is one.
void Parser::parseProducts(StringRef text, Reaction &reaction) {
  while (!(text = text.ltrim('+')).empty()) {
    StringRef afterNumber = text.drop_front(text.starts_with("-"));
    bool hasYield =
        !takeNumber(afterNumber).empty() && afterNumber.starts_with("*");
    std::optional<double> yield =
        hasYield ? getNumberValue(text.drop_back(afterNumber.size())) : 1;
    Place place = locate(text);
    if (hasYield)
      text = afterNumber.drop_front();
    StringRef name = text.take_until([](char c) { return c == '+'; });
    text = text.drop_front(name.size());
    if (!yield || name.empty() || (!hasYield && name.contains('*')) ||
        name.find_first_of(";=>") != StringRef::npos)
      sources.error(place) << "expected a species, with 'number*' before it or "
                              "not; a negative yield is written '+ -0.1*X'";
    else
      reaction.products.push_back({getName(name), *yield});
  }
}

void Parser::parseReaction(bool isPhotolysis) {
  StringRef text = line->getText();
  if (text.starts_with("+") && !model.reactions.empty())
    return parseProducts(text, model.reactions.back());

  Reaction reaction{locate(text), {}, isPhotolysis};
  if (isPhotolysis && !model.reactions.empty() &&
      !model.reactions.back().isPhotolysis)
    return void(sources.error(reaction.place)
                << "'Photolysis' must come before 'Reactions'");
  if (text.consume_front("[")) {
    // An alias or a heat of reaction follows the tag.
    StringRef inside = text.split(']').first;
    reaction.tag =
        getName(inside.split("->").first.split('=').first.split(',').first);
    if (!text.contains(']') || reaction.tag.text.empty())
      return void(sources.error(reaction.place) << "expected a tag and ']'");
    text = text.drop_front(inside.size() + 1);
  }
  auto [equation, numbers] = text.split(';');
  StringRef arrow = equation.contains("->") ? "->" : "=";
  if (!equation.contains(arrow))
    return void(sources.error(reaction.place)
                << "expected a reaction: '[tag] A + B -> C ; numbers'");
  auto [left, right] = equation.split(arrow);
  SmallVector<StringRef> parts;
  left.split(parts, '+');
  for (StringRef name : parts)
    if (name != "hv")
      reaction.reactants.push_back(
          {name.str(), name.empty() ? reaction.place : locate(name)});
  parseProducts(right, reaction);

  parts.clear();
  if (!numbers.empty())
    numbers.split(parts, ',');
  for (StringRef word : parts) {
    std::optional<double> number = getNumberValue(word);
    if (!number)
      return void(sources.error(locate(word.empty() ? numbers : word))
                  << "expected a number, but found '" << word << "'");
    reaction.numbers.push_back(*number);
  }
  model.reactions.push_back(std::move(reaction));
}

void Parser::parseSubsections(StringRef section) {
  using Action = std::function<void()>;
  Action ignore = [] {};
  auto namesInto = [this](std::vector<Name> &names,
                          StringRef mark = "->") -> Action {
    return [this, &names, mark] { parseNames(names, mark); };
  };
  const std::tuple<StringRef, StringRef, Action> all[] = {
      {"Species", "Solution", namesInto(model.solution)},
      {"Species", "Fixed", namesInto(model.fixed)},
      {"Species", "Col-int", ignore},
      {"Species", "Not-Transported", ignore},
      {"Solution Classes", "Implicit", ignore},
      {"Solution Classes", "Explicit", namesInto(model.notImplicit)},
      {"Solution Classes", "Rodas", namesInto(model.notImplicit)},
      {"Solution Classes", "EBI", namesInto(model.notImplicit)},
      {"Solution Classes", "HOV", namesInto(model.notImplicit)},
      {"Chemistry", "Photolysis", [this] { parseReaction(true); }},
      {"Chemistry", "Reactions", [this] { parseReaction(false); }},
      {"Chemistry", "Heterogeneous", ignore},
      {"Chemistry", "Ext Forcing", namesInto(model.forced, "<-")}};
  parseSection(section, [&] {
    SmallVector<StringRef> known;
    for (const auto &[parent, name, action] : all) {
      if (parent != section)
        continue;
      if (line->getText().equals_insensitive(withoutBlanks(name)))
        return parseSection(name, action);
      known.push_back(name);
    }
    // These change what the species are, unless they are empty.
    for (StringRef name : {"PCE", "Groups", "Relationships"})
      if (line->getText().equals_insensitive(name))
        return parseSection(name, [&] {
          sources.error(line->getPlace(0))
              << "'" << name << "' is not supported";
        });
    sources.error(line->getPlace(0)) << "expected " << llvm::join(known, ", ")
                                     << " or 'End " << section << "'";
    next = lines.size();
  });
}

Model Parser::parseFile() {
  while (next < lines.size()) {
    line = &lines[next++];
    StringRef text = line->getText();
    auto is = [&](StringRef name) {
      return text.equals_insensitive(withoutBlanks(name));
    };
    constexpr StringRef read[] = {"Species", "Solution Classes", "Chemistry"},
                        passedOver[] = {"Comments", "Simulation Parameters"};
    if (const auto *name = llvm::find_if(read, is); name != std::end(read)) {
      parseSubsections(*name);
    } else if (name = llvm::find_if(passedOver, is);
               name != std::end(passedOver)) {
      parseSection(*name, [] {});
    } else if (is("ENDSIM")) {
      break;
    } else if (!is("BEGSIM") &&
               !(text.contains('=') && model.solution.empty())) {
      sources.error(line->getPlace(0))
          << "expected a section: Comments, Species, Solution Classes, "
             "Chemistry or Simulation Parameters";
      break;
    }
  }
  return std::move(model);
}

Model cam::parse(File file, Sources &sources) {
  return Parser(file, sources).parseFile();
}
