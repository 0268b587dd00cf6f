//===- Summary.h - A mechanism's sizes and its matrix -----------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_TABLES_SUMMARY_H
#define CHEM_LIB_EXPORT_TABLES_SUMMARY_H

#include "chem/Dialect/ChemOps.h"

namespace chem {

class Summary {
public:
  explicit Summary(MechanismOp mechanism);

  struct Line {
    std::string name, text;
  };
  std::vector<Line> sizes;
  /// By the columns of a cells file.
  std::vector<Line> hostValues;

  /// Draws the matrix in the order of elimination, as an `<svg>` element.
  void drawSvg(llvm::raw_ostream &os) const;
  void drawText(llvm::raw_ostream &os) const;

private:
  /// In the order in which they hide each other.
  enum Mark : char { Empty, Fill, Entry };
  struct Element {
    unsigned row, column;
    Mark mark;
  };

  void factorize(MechanismOp mechanism);
  /// The matrix by rows, shrunk to `size` of them.
  std::vector<Mark> shrink(size_t size) const;

  std::vector<std::string> unknowns;
  std::vector<Element> elements;
  size_t entryCount = 0;
};

} // namespace chem

#endif // CHEM_LIB_EXPORT_TABLES_SUMMARY_H
