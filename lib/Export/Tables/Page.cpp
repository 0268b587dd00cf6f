//===- Page.cpp - A mechanism as one HTML page ----------------------------===//

#include "Summary.h"
#include "Table.h"
#include "chem/Support/Embedded.h"
#include "chem/Support/Escape.h"

#include "../Formula.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace mlir;
using namespace chem;

namespace chem {
extern EmbeddedFiles pageFiles;
} // namespace chem

/// The temperatures of the plots, in K.
constexpr int coldest = 180, warmest = 330, temperatureStep = 10;

/// For each row, its values at the plots' temperatures and otherwise under
/// `conditions`. Empty if one of them is unknown.
static std::vector<std::string> sampleCurves(MechanismOp mechanism,
                                             const ReactionTable &table,
                                             Conditions conditions) {
  std::vector<std::string> curves(table.rows.size());
  std::vector<bool> isUnknown(curves.size());
  for (int kelvin = coldest; kelvin <= warmest; kelvin += temperatureStep) {
    conditions.temperature = kelvin;
    Evaluation evaluation(mechanism, conditions);
    for (auto [index, curve] : llvm::enumerate(curves)) {
      std::optional<double> value =
          evaluation.get(ReactionOp(table.rows[index].op).getRate());
      isUnknown[index] = isUnknown[index] || !value || !std::isfinite(*value);
      curve = isUnknown[index]
                  ? ""
                  : curve + (curve.empty() ? "" : " ") + formatValue(value);
    }
  }
  return curves;
}

template <typename Lines>
static void writeSection(StringRef title, const Lines &lines, raw_ostream &os) {
  if (lines.empty())
    return;
  os << "<h2>" << title << "</h2>\n<table class=\"facts\">\n";
  for (const auto &[name, text] : lines)
    os << "<tr><th>" << escapeMarkup(name) << "<td>" << escapeMarkup(text)
       << '\n';
  os << "</table>\n";
}

static void writeRow(size_t index, const ReactionTable::Row &row,
                     StringRef curve, raw_ostream &os) {
  std::string equation = formatEquation(row.op, "&rarr;", [](SpeciesOp op) {
    return "<a>" + escapeMarkup(op.getName()) + "</a>";
  });
  // The script tells reactants from products by the element that holds them.
  auto [left, right] = StringRef(equation).split("&rarr;");
  os << "<tr><td>";
  if (!curve.empty())
    os << R"(<input type="checkbox" aria-label="Plot reaction )" << index + 1
       << R"(" data-k=")" << curve << "\">";
  os << "<td>" << index + 1 << "<td>" << escapeMarkup(row.label) << "<td><span>"
     << left << "</span>&rarr;<span>" << right << "</span><td>";
  // Lines break between these blocks, and so not at the sign of an exponent.
  llvm::interleave(
      llvm::split(row.formula, ' '), os,
      [&](StringRef word) {
        os << "<code>" << escapeMarkup(word) << "</code>";
      },
      " ");
  os << "<td>" << row.unit;
  for (std::optional<double> value : row.values)
    os << "<td>" << formatValue(value);
  os << '\n';
}

void chem::writeHtmlPage(MechanismOp mechanism, ArrayRef<TableColumn> columns,
                         raw_ostream &os) {
  ReactionTable table(mechanism, columns);
  Summary summary(mechanism);
  std::string name = escapeMarkup(mechanism.getSymName());
  os << R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>)"
     << name << "</title>\n<style>\n"
     << getEmbeddedFile(pageFiles, "Page.css") << "</style>\n<header>\n<h1>"
     << name << R"(</h1>
<input id="search" type="search" list="species" placeholder="Species or label" aria-label="Species or label">
<select id="side" aria-label="Side"><option value="">on either side<option value="0">as a reactant<option value="1">as a product</select>
<output id="count"></output>
<nav><a href="#reactions">Reactions</a> <a href="#about">Symbols and summary</a></nav>
<datalist id="species"></datalist>
</header>
<main>
<p id="reactions">A flux is k times the concentrations of the reactants. A blank value needs something that the host gives.
Click a species to find its reactions, and tick reactions to plot k(T).</p>
<table id="table">
<thead><tr><th>Plot<th>No.<th>Label<th>Reaction<th>Formula<th>Unit)";
  for (const TableColumn &column : columns)
    os << "<th>" << escapeMarkup(column.title);
  os << "\n<tbody>\n";
  std::vector<std::string> curves =
      sampleCurves(mechanism, table, columns.front().conditions);
  for (auto [index, row] : llvm::enumerate(table.rows))
    writeRow(index, row, curves[index], os);
  os << "</table>\n<section id=\"about\">\n";
  writeSection("Symbols", table.symbols, os);
  writeSection("Sizes", summary.sizes, os);
  os << "<h2>The matrix, in the order of elimination</h2>\n";
  summary.drawSvg(os);
  writeSection("What the host gives", summary.hostValues, os);
  os << llvm::formatv(
            R"(</section>
</main>
<figure id="plot" hidden data-coldest="{0}" data-step="{1}">
<figcaption>k(T) at {2} <button id="clear">Clear</button></figcaption>
<svg viewBox="0 0 440 270" role="img" aria-label="k against temperature"></svg>
<ul></ul>
</figure>
<script>
)",
            coldest, temperatureStep,
            escapeMarkup(StringRef(columns.front().title).split(", ").second))
     << getEmbeddedFile(pageFiles, "Page.js") << "</script>\n</html>\n";
}
