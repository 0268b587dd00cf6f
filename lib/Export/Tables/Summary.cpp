//===- Summary.cpp - A mechanism's sizes and its matrix -------------------===//

#include "Summary.h"
#include "Table.h"

#include "chem/Analysis/Layout.h"
#include "chem/Dialect/Units.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"
#include "chem/Transforms/Passes.h"

#include "mlir/Pass/PassManager.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace chem;

Summary::Summary(MechanismOp mechanism) {
  Layout layout(mechanism);
  StringRef unit = stringifyConcentrationUnit(mechanism.getUnit());
  SmallVector<std::string> kinds;
  for (SpeciesKind kind : {SpeciesKind::Variable, SpeciesKind::Counting,
                           SpeciesKind::Fixed, SpeciesKind::Unused})
    if (size_t count =
            llvm::count_if(mechanism.getOps<SpeciesOp>(),
                           [&](SpeciesOp op) { return op.getKind() == kind; }))
      kinds.push_back((Twine(count) + " " + stringifySpeciesKind(kind)).str());
  sizes = {{"Unit", unit.str()},
           {"Species", kinds.empty() ? "0" : llvm::join(kinds, ", ")},
           {"Reactions",
            llvm::formatv("{0} ({1} photolysis)", layout.reactions.size(),
                          llvm::count_if(layout.reactions, [](ReactionOp op) {
                            return op.getPhotolysis();
                          }))}};
  factorize(mechanism);

  auto add = [&](const Twine &name, const Twine &text) {
    hostValues.push_back({name.str(), text.str()});
  };
  for (Quantity quantity : allQuantities)
    if (layout.isNeeded(quantity))
      add("ENV." + stringifyQuantity(quantity),
          getUnit(quantity, mechanism.getUnit()) +
              (quantity == Quantity::Air
                   ? "; or else from the temperature and the pressure"
                   : ""));
  for (SpeciesOp op :
       ArrayRef(layout.species).drop_front(layout.integratedCount))
    if (layout.isNeeded(op))
      add("CONC." + op.getName(),
          "fixed species, " + unit +
              (op.getInitial()
                   ? "; or else " +
                         formatNumber(op.getInitial()->convertToDouble())
                   : ""));
  for (InputOp op : layout.inputs) {
    SmallVector<StringRef> facts;
    if (op.getRole())
      facts.push_back(stringifyInputRole(*op.getRole()));
    if (op.getUnit())
      facts.push_back(*op.getUnit());
    add("INPUT." + op.getName(), llvm::join(facts, ", "));
  }
  for (HostCoefficientOp op : layout.hostCoefficients)
    add("K." + Twine(op.getReaction()),
        "the coefficient of reaction " + layout.getLabel(op.getReaction() - 1));
}

void Summary::factorize(MechanismOp mechanism) {
  OwningOpRef<ModuleOp> module = ModuleOp::create(mechanism.getLoc());
  MechanismOp copy = mechanism.clone();
  module->push_back(copy);
  PassManager passes(mechanism.getContext());
  passes.addPass(createFactorizeJacobian());
  if (failed(passes.run(*module)))
    llvm::report_fatal_error("a valid mechanism could not be factorised");

  FactorizationOp factorization = *copy.getOps<FactorizationOp>().begin();
  DenseMap<Value, unsigned> places;
  size_t sumCount = 0;
  for (RowOp row : factorization.getOps<RowOp>()) {
    places[row.getPivot()] = unknowns.size();
    auto species = row.getPivot().getDefiningOp<SpeciesOp>();
    unknowns.push_back(species ? species.getName().str()
                               : "(sum " + std::to_string(++sumCount) + ")");
  }
  for (RowOp row : factorization.getOps<RowOp>()) {
    unsigned place = places[row.getPivot()];
    elements.push_back({place, place, Entry});
    for (Value column : row.getEntries())
      elements.push_back({place, places[column], Entry});
    for (Value column : row.getFill())
      elements.push_back({place, places[column], Fill});
    entryCount += 1 + row.getEntries().size();
  }

  double area = std::max(1.0, double(unknowns.size()) * unknowns.size());
  std::string matrix = llvm::formatv("{0} x {0}", unknowns.size());
  if (sumCount)
    matrix += llvm::formatv(" ({0} for sums of species)", sumCount);
  sizes.push_back({"Matrix", matrix});
  sizes.push_back(
      {"Jacobian", llvm::formatv("{0} entries ({1:P} of the matrix)",
                                 entryCount, entryCount / area)});
  sizes.push_back(
      {"LU factors", llvm::formatv("{0} entries ({1} fill-in)", elements.size(),
                                   elements.size() - entryCount)});
}

std::vector<Summary::Mark> Summary::shrink(size_t size) const {
  std::vector<Mark> marks(size * size, Empty);
  for (auto [row, column, mark] : elements) {
    Mark &shown = marks[row * size / unknowns.size() * size +
                        column * size / unknowns.size()];
    shown = std::max(shown, mark);
  }
  return marks;
}

void Summary::drawText(raw_ostream &os) const {
  size_t size = std::min<size_t>(unknowns.size(), 36);
  std::vector<Mark> marks = shrink(size);
  for (size_t row = 0; row < size; ++row) {
    os << ' ';
    for (size_t column = 0; column < size; ++column)
      os << ' ' << ".o#"[marks[row * size + column]];
    os << (size == unknowns.size() ? "  " + unknowns[row] : "") << '\n';
  }
}

void Summary::drawSvg(raw_ostream &os) const {
  // In pixels.
  constexpr size_t maxSide = 640, maxCell = 32, minCellForNames = 10, gap = 12,
                   legend = 28;
  constexpr StringRef colors[] = {"#fff", "#e07b00", "#1f5fa8"};
  size_t size = std::min(unknowns.size(), maxSide);
  size_t cell =
      std::min(maxCell, (maxSide + size / 2) / std::max<size_t>(size, 1));
  size_t margin = gap, side = size * cell;
  bool showsNames = cell >= minCellForNames;
  if (showsNames)
    for (const std::string &name : unknowns)
      margin = std::max(margin, gap + 7 * std::min<size_t>(name.size(), 30));
  os << llvm::formatv(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" )"
      R"(font-family="monospace" font-size="11" role="img">)"
      "\n<title>The Jacobian and its fill-in, in the order of "
      "elimination</title>\n"
      R"(<rect width="{0}" height="{1}" fill="#fff"/>)"
      "\n",
      std::max<size_t>(margin + side + gap, 360), margin + side + gap + legend);

  std::vector<Mark> marks = shrink(size);
  for (Mark mark : {Entry, Fill}) {
    os << llvm::formatv(
        R"svg(<path transform="translate({0} {0}) scale({1})" fill="{2}" shape-rendering="crispEdges" d=")svg",
        margin, cell, colors[mark]);
    for (size_t place = 0; place < marks.size(); ++place)
      if (marks[place] == mark)
        os << 'M' << place % size << ' ' << place / size << "h1v1h-1z";
    size_t x = mark == Entry ? gap : 180, y = margin + side + gap;
    os << llvm::formatv(
        "\"/>\n"
        R"(<rect x="{0}" y="{1}" width="12" height="12" fill="{2}"/><text x="{3}" y="{4}">{5} ({6})</text>)"
        "\n",
        x, y, colors[mark], x + 18, y + 10,
        mark == Entry ? "Jacobian" : "fill-in",
        mark == Entry ? entryCount : elements.size() - entryCount);
  }
  os << llvm::formatv(
      R"(<rect x="{0}" y="{0}" width="{1}" height="{1}" fill="none" stroke="#999"/>)"
      "\n",
      margin, side);
  for (size_t index = 0; showsNames && index < size; ++index)
    os << llvm::formatv(
        R"svg(<text x="{0}" y="{1}" text-anchor="end">{2}</text>)svg"
        R"svg(<text transform="translate({1} {0}) rotate(-90)">{2}</text>)svg"
        "\n",
        margin - 4, margin + index * cell + cell / 2 + 4,
        escapeMarkup(unknowns[index]));
  os << "</svg>\n";
}

static void writeLines(ArrayRef<Summary::Line> lines, raw_ostream &os) {
  size_t width = 0;
  for (const Summary::Line &line : lines)
    width = std::max(width, line.name.size());
  for (const auto &[name, text] : lines) {
    os << "  " << name;
    if (!text.empty())
      os.indent(width - name.size() + 2) << text;
    os << '\n';
  }
}

void chem::writeSummary(MechanismOp mechanism, raw_ostream &os) {
  Summary summary(mechanism);
  os << "Mechanism " << mechanism.getSymName() << '\n';
  writeLines(summary.sizes, os);
  os << "\nThe host gives the variable species"
     << (summary.hostValues.empty() ? " only.\n" : ", and:\n");
  writeLines(summary.hostValues, os);
  os << "\nThe matrix in the order of elimination (# Jacobian, o fill-in):\n";
  summary.drawText(os);
}

void chem::writeSparsityPicture(MechanismOp mechanism, raw_ostream &os) {
  Summary(mechanism).drawSvg(os);
}
