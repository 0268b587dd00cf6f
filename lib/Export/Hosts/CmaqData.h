//===- CmaqData.h - A mechanism in CHEMMECH's terms -------------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_HOSTS_CMAQDATA_H
#define CHEM_LIB_EXPORT_HOSTS_CMAQDATA_H

#include "HostWriter.h"
#include "chem/Dialect/Notes.h"

namespace chem::cmaq {

using enum notes::cmaq::RateType;

struct Reaction {
  /// The rate's `A^B@C`, with the sign of C as it stands in the exponential.
  struct Group {
    double a = 0, b = 0, c = 0;
  };
  Group getGroup(size_t index) const {
    return index < groups.size() ? groups[index] : Group();
  }
  int getOrder() const { return variables.size() + fixed.size(); }

  ReactionOp op;
  int type;
  llvm::SmallVector<Group, 2> groups;
  /// The reaction, operator or host's value that the rate names, from 1.
  int reference = 0;
  /// The reactants, once for each occurrence. Species are numbered from 1.
  llvm::SmallVector<int, 3> variables;
  llvm::SmallVector<llvm::StringRef, 2> fixed;
};

/// A factor times `K<reaction>`, `C<species>`, both, or another operator. Each
/// is numbered from 1, and 0 if absent.
struct OperatorTerm {
  double factor;
  int reaction, species, other;
};

/// What the reader notes in `cmaq.*` attributes, checked and numbered.
struct Data {
  static mlir::FailureOr<Data> read(const Layout &layout);

  /// The ppm of a fixed species other than water.
  double getMixingRatio(llvm::StringRef fixed) const;

  mlir::DictionaryAttr constants;
  std::vector<Reaction> reactions;
  std::vector<std::string> photolysisNames, heterogeneousNames, operatorNames;
  std::vector<llvm::SmallVector<OperatorTerm>> operators;
};

/// Fills in the keys of RXNS_DATA_MODULE.F90 and SPCS.ext.
void writeTables(const Layout &layout, const Data &data, HostWriter &out);

} // namespace chem::cmaq

#endif // CHEM_LIB_EXPORT_HOSTS_CMAQDATA_H
