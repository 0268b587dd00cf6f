//===- Equation.cpp - A reaction as a chemist writes it -------------------===//

#include "chem/Analysis/Equation.h"

#include "chem/Support/Numbers.h"

#include <cmath>

using namespace mlir;
using namespace chem;

static std::string formatSide(ArrayRef<Term> terms) {
  std::string text;
  for (Term term : terms) {
    if (term.coefficient < 0)
      text += text.empty() ? "-" : " - ";
    else if (!text.empty())
      text += " + ";
    if (std::abs(term.coefficient) != 1)
      text += formatRounded(std::abs(term.coefficient), 12) + " ";
    text += term.getSpeciesOp().getName();
  }
  return text.empty() ? "none" : text;
}

std::string chem::formatEquation(ReactionOp reaction) {
  return formatSide(reaction.getReactantTerms()) +
         (reaction.getPhotolysis() ? " + hv -> " : " -> ") +
         formatSide(reaction.getProductTerms());
}
