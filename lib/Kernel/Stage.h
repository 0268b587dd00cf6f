//===- Stage.h - The fluxes of a Rosenbrock stage ---------------*- C++ -*-===//
//
// Stage i of a step from y solves (I / (gamma h) - J(y)) k = f(Y) + ..., which
// is
//
//   k / (gamma h) = S (r(Y) + r'(y) k) + ...
//
// for the stoichiometry S and the reactions' rates r. So the bracket is a flux
// for each reaction. Its integral is the reaction's integrated rate. Its
// derivatives with k held are all that the tangent and the adjoint need beside
// the step's own factors, with no Hessian stored (Sandu et al., Atmos. Environ.
// 37, 5083, 2003).
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_KERNEL_STAGE_H
#define CHEM_LIB_KERNEL_STAGE_H

#include "Directions.h"
#include "Extension.h"

namespace chem::kernel {

/// Builds formulas for the fluxes of any stage, in a system.
class Stage {
public:
  explicit Stage(Extension &builder);

  /// A value that the fluxes read and that does not depend on the state.
  struct Coefficient {
    /// As the stage's formulas and fluxes name it, and as the system does.
    mlir::Value value, source;
    /// If the value is the first factor of one reaction, and only that.
    std::optional<unsigned> reaction;
  };

  /// Reactions whose fluxes differ only in their coefficients.
  struct Group {
    /// A factor at Y, at y, and its change along k.
    struct Factor {
      mlir::Value atArgument, atStart, change;
    };
    llvm::SmallVector<Factor, 2> factors;
    llvm::SmallVector<unsigned, 2> reactions;
  };

  /// A group's flux for a coefficient of 1. A null value is 1.
  struct UnitFlux {
    mlir::Value value;
    /// The products and multiply-adds that compute it, in order.
    llvm::SmallVector<mlir::Operation *> ops;
  };
  /// Builds that at the end of some terms.
  UnitFlux buildUnitFlux(mlir::ImplicitLocOpBuilder &inside,
                         const Group &group);

  llvm::SmallVector<mlir::Value> getSources() const {
    return llvm::map_to_vector(coefficients, std::mem_fn(&Coefficient::source));
  }

  /// Has all that reads a coefficient's value read its source.
  void resolveCoefficients();

  llvm::SmallVector<TermOp> reactions;
  /// The elements of Y, y and k. After the species comes the clock, if any.
  llvm::SmallVector<mlir::Value> argument, start, k;
  unsigned speciesCount;
  std::vector<Group> groups;
  /// Those of the reactions come first, in their order.
  std::vector<Coefficient> coefficients;
  /// What computes the factors that depend on those three, in order.
  llvm::SmallVector<mlir::Operation *> formulas;

private:
  void findCoefficients(Extension &builder);
};

} // namespace chem::kernel

#endif // CHEM_LIB_KERNEL_STAGE_H
