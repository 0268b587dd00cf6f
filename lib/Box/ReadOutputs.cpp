//===- ReadOutputs.cpp - What a scenario asks to see ----------------------===//

#include "ScenarioReader.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

unsigned ScenarioReader::addOutput(const Node &name) {
  auto [entry, isNew] =
      outputIndices.try_emplace(getText(name), scenario.outputs.size());
  if (isNew)
    scenario.outputs.push_back(getFamily(name.text, getLoc(name)));
  return entry->second;
}

unsigned ScenarioReader::addBudget(const Node &name) {
  auto [entry, isNew] =
      budgetIndices.try_emplace(getText(name), scenario.budgets.size());
  if (isNew) {
    scenario.budgets.push_back(getFamily(name.text, getLoc(name)));
    requireIntegrated(scenario.budgets.back(), getLoc(name));
  }
  return entry->second;
}

unsigned ScenarioReader::addTarget(const Node &name) {
  auto [entry, isNew] =
      targetIndices.try_emplace(getText(name), scenario.targets.size());
  if (!isNew || hasFailed)
    return entry->second;
  std::optional<Target> target = names.getTarget(name.text, getLoc(name));
  hasFailed = !target;
  if (target) {
    requireIntegrated(target->family, getLoc(name));
    scenario.targets.push_back(*target);
  }
  return entry->second;
}

unsigned ScenarioReader::addProbe(const Node &name) {
  auto [entry, isNew] =
      probeIndices.try_emplace(getText(name), scenario.probes.size());
  if (isNew) {
    std::optional<Probe> probe =
        hasFailed ? std::nullopt : names.getProbe(name.text, getLoc(name));
    hasFailed = !probe;
    scenario.probes.push_back(probe.value_or(Probe()));
  }
  return entry->second;
}

/// What is observed is also written.
void ScenarioReader::readObserved(const Node &node) {
  for (const Node &item : getMap(node)) {
    Node name;
    name.kind = Node::Scalar;
    name.text = item.key;
    name.place = item.keyPlace;
    Meaning meaning(Dimension::Concentration, names.findSpecies(item.key));
    if (probeIndices.contains(item.key) ||
        (!names.isFamily(item.key) &&
         (names.findInput(item.key) || StringRef(item.key).contains(' ')))) {
      const Probe &probe = scenario.probes[addProbe(name)];
      meaning = probe.kind == Probe::Rate ? Dimension::Emission
                : probe.unit == "1/s"     ? Meaning(Dimension::Input, {}, "1/s")
                                          : Dimension::Factor;
    } else {
      addOutput(name);
    }
    checkKeys(item, {"times", "values", "file", "column", "unit"});
    scenario.observed[item.key] = readTable(item, meaning);
  }
}

void ScenarioReader::readOutput(const Node &node) {
  checkKeys(node, {"every", "times", "unit", "species", "values", "budgets",
                   "sensitivities"});
  if (const Node *every = node.find("every"))
    scenario.interval = readPositiveTime(*every);
  if (const Node *times = node.find("times")) {
    if (scenario.interval)
      fail(getKeyLoc(*times), "give either 'every' or 'times'");
    for (const Node &item : getList(*times)) {
      double time = readTime(item);
      if (!scenario.outputTimes.empty() && time <= scenario.outputTimes.back())
        fail(getLoc(item), "each time must be later than the one before");
      if (time > scenario.duration)
        fail(getLoc(item), "this time is after the end of the run");
      scenario.outputTimes.push_back(time);
    }
  }
  if (const Node *unit = node.find("unit"))
    scenario.unit = readAmountUnit(*unit);
  if (const Node *species = node.find("species"))
    for (const Node &name : getList(*species))
      addOutput(name);
  if (const Node *values = node.find("values"))
    for (const Node &name : getList(*values))
      addProbe(name);
  if (const Node *budgets = node.find("budgets"))
    for (const Node &name : getList(*budgets))
      addBudget(name);
  if (const Node *targets = node.find("sensitivities"))
    for (const Node &name : getList(*targets))
      addTarget(name);
}

void ScenarioReader::readPanel(const Node &node) {
  checkKeys(node, {"species", "values", "peak", "budget", "sensitivity", "unit",
                   "scale", "title"});
  const Node *species = node.find("species"), *peak = node.find("peak"),
             *budget = node.find("budget"), *target = node.find("sensitivity"),
             *values = node.find("values");
  if (!!species + !!values + !!peak + !!budget + !!target != 1)
    return fail(getLoc(node), "a plot has one of 'species', 'values', 'peak', "
                              "'budget' and 'sensitivity'");

  Panel panel{.unit = scenario.unit};
  const Node *series = species ? species : values;
  if (series) {
    panel.kind = species ? Panel::Series : Panel::Probes;
    for (const Node &name : getList(*series))
      panel.items.push_back(species ? addOutput(name) : addProbe(name));
    if (panel.items.empty() ||
        llvm::SaturatingMultiply(panel.items.size(), scenario.getLineCount()) >
            Panel::maxLines)
      fail(getLoc(*series), "a plot has 1 to " + Twine(Panel::maxLines) +
                                " lines, one for each species in each box");
  } else if (peak) {
    panel.kind = Panel::Peak;
    panel.items = {addOutput(*peak)};
    if (!scenario.canPlotPeaks())
      fail(getKeyLoc(*peak),
           "a plot of peaks needs a sweep of one or two axes, "
           "each with several values");
  } else if (target) {
    panel.kind = Panel::Sensitivity;
    panel.items = {addTarget(*target)};
    if (scenario.getBoxCount() > 1)
      fail(getKeyLoc(*target), "sensitivities cannot be plotted for a sweep");
  } else {
    panel.kind = Panel::Budget;
    panel.items = {addBudget(*budget)};
    if (scenario.getBoxCount() > 1)
      fail(getKeyLoc(*budget), "a budget cannot be plotted for a sweep");
  }
  if (const Node *unit = node.find("unit"))
    panel.unit = readAmountUnit(*unit);
  if (const Node *scale = node.find("scale")) {
    panel.isLogarithmic = getChoice(*scale, {"linear", "log"});
    if (!series)
      fail(getKeyLoc(*scale),
           "only a plot of 'species' or 'values' has a scale");
  }
  if (const Node *title = node.find("title"))
    panel.title = getText(*title);
  scenario.panels.push_back(panel);
}
