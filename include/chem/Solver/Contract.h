//===- Contract.h - The contract, as lists to loop over ---------*- C++ -*-===//

#ifndef CHEM_SOLVER_CONTRACT_H
#define CHEM_SOLVER_CONTRACT_H

#include "chem/Solver/ABI.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <vector>

namespace chem {

/// What an option of 0 stands for, where more than the solver must know it.
constexpr chem_method defaultMethod = CHEM_RODAS3;
constexpr double defaultRtol = 1e-3;
constexpr int64_t defaultMaxSteps = 200000;
constexpr int64_t defaultCheckpoints = 128;

struct Enumerator {
  /// `TOO_MANY_STEPS`
  llvm::StringRef name, comment;
};

/// By `chem_status`, `chem_list` and `chem_method`.
llvm::ArrayRef<Enumerator> getStatuses();
llvm::ArrayRef<Enumerator> getLists();
llvm::ArrayRef<Enumerator> getMethodEnumerators();

/// `too many steps`
std::string getStatusName(int status);

/// The entry points that compute, after the prefix and an underscore; by
/// `Task`.
llvm::ArrayRef<llvm::StringRef> getTaskNames();

struct StructDescription {
  struct Member {
    /// The type as C spells it.
    llvm::StringRef type, name, comment;
    size_t offset, size;
  };
  /// Without `chem_`.
  llvm::StringRef name, comment;
  std::vector<Member> members;
};
llvm::ArrayRef<StructDescription> getStructs();

/// What follows the solve of one stage. It spares the memory and the tendencies
/// that a method does not need.
struct StagePlan {
  /// Where the next stage, or the result, is evaluated.
  enum Argument {
    /// Where this one was.
    Same,
    /// At y plus the sum over `a`.
    FromState,
    /// Where this one was, plus that sum.
    FromLast
  } argument;
  /// The weights of this stage's k, and of the earlier ones, in the next
  /// argument and in the next right-hand side. After the last stage they give
  /// the result and its error.
  std::vector<double> a, c;
  /// How many of the earlier k have a weight.
  unsigned used;
  /// Whether a later stage needs this k.
  bool isKept;
};

/// A Rosenbrock method, in the notation of Methods.def.
struct Method {
  llvm::StringRef name;
  /// KPP's `ICNTRL(3)`, or 0 if KPP lacks the method.
  int kppNumber = 0;
  /// The power of the step in the error estimate.
  double errorOrder;
  double gamma;
  std::vector<std::vector<double>> a, c;
  std::vector<double> m, e;
  /// For a method that evaluates no rates near the end of its step: `c` for the
  /// first two k in one more stage, at the result. That stage's k must vanish
  /// to second order in h, and half of it must be about as large as the
  /// method's own error estimate.
  std::vector<double> endSample;

  std::vector<StagePlan> planStages() const;
  /// For each stage, the k of a clock and the time of its argument, in steps.
  std::vector<double> getTicks() const;
  std::vector<double> getStageTimes() const;
  /// The weights with which the stages' fluxes, times the step, add up to the
  /// step's change.
  std::vector<double> getFluxWeights() const;
  /// How often a step computes the tendencies.
  unsigned countEvaluations() const;
  /// How many vectors of the workspace a step needs for its stages.
  unsigned countStoredStages() const;
};

/// By `chem_method`, so the first is a copy of the default one.
llvm::ArrayRef<Method> getMethods();

} // namespace chem

#endif // CHEM_SOLVER_CONTRACT_H
