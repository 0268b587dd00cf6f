//===- Equation.cpp - A reaction as a chemist writes it -------------------===//

#include "chem/Analysis/Equation.h"

#include "chem/Support/Numbers.h"

#include <cmath>

using namespace mlir;
using namespace chem;

std::string chem::formatSum(ArrayRef<Term> terms, SpeciesSpeller spell,
                            int digits) {
  std::string text;
  for (Term term : terms) {
    if (term.coefficient < 0)
      text += text.empty() ? "- " : " - ";
    else if (!text.empty())
      text += " + ";
    if (double size = std::abs(term.coefficient); size != 1)
      text += (digits ? formatRounded(size, digits) : formatNumber(size)) + " ";
    SpeciesOp species = term.getSpeciesOp();
    text += spell ? spell(species) : species.getName().str();
  }
  return text;
}

static std::string joinSides(std::string left, bool hasLight, StringRef arrow,
                             StringRef right) {
  if (hasLight)
    left += left.empty() ? "hv" : " + hv";
  return StringRef((left + " " + arrow + " " + right).str()).trim(' ').str();
}

std::string chem::formatEquation(ReactionOp reaction, StringRef arrow,
                                 SpeciesSpeller spell) {
  return joinSides(formatSum(reaction.getReactantTerms(), spell),
                   reaction.getPhotolysis(), arrow,
                   formatSum(reaction.getProductTerms(), spell));
}

std::string chem::formatEquation(ReactionOp reaction) {
  auto formatSide = [](ArrayRef<Term> terms) {
    return terms.empty() ? "none" : formatSum(terms, {}, /*digits=*/12);
  };
  return joinSides(formatSide(reaction.getReactantTerms()),
                   reaction.getPhotolysis(), "->",
                   formatSide(reaction.getProductTerms()));
}
