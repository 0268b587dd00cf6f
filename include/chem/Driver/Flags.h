//===- Flags.h - Flags that several tools share -----------------*- C++ -*-===//

#ifndef CHEM_DRIVER_FLAGS_H
#define CHEM_DRIVER_FLAGS_H

#include "chem/Analysis/Layout.h"
#include "chem/Driver/Session.h"
#include "chem/Run/Engine.h"

namespace chem {

/// Takes a name such as `threads` away from the flag that LLVM has for it.
llvm::StringRef claimFlagName(llvm::StringRef name);

/// A flag that `--help` shows.
template <typename T>
struct Flag : llvm::cl::opt<T> {
  template <typename... Modifiers>
  Flag(llvm::StringRef name, llvm::StringRef value, llvm::StringRef help,
       const Modifiers &...modifiers)
      : llvm::cl::opt<T>(claimFlagName(name), llvm::cl::value_desc(value),
                         llvm::cl::desc(help), llvm::cl::cat(getFlagCategory()),
                         modifiers...) {}
  bool isGiven() const { return this->getNumOccurrences() > 0; }
};

/// A flag that takes a list with commas, and may be repeated.
struct ListFlag : llvm::cl::list<std::string> {
  ListFlag(llvm::StringRef name, llvm::StringRef value, llvm::StringRef help)
      : list(claimFlagName(name), llvm::cl::value_desc(value),
             llvm::cl::desc(help), llvm::cl::CommaSeparated,
             llvm::cl::cat(getFlagCategory())) {}
};

using FlagList =
    llvm::SmallVector<std::reference_wrapper<const llvm::cl::Option>>;

/// Warns of each of `flags` that is given, that it has no effect `where`.
void warnOfUnusedFlags(const FlagList &flags, const llvm::Twine &where,
                       Session &session);

/// The flags that shape the generated code.
struct CodeFlags {
  Flag<bool> hold{
      "hold-coefficients", "",
      "Hold coefficients that depend on concentrations over a call"};
  Flag<Precision> precision{"precision", "", "The solver's precision",
                            getPrecisionValues()};
  Flag<bool> plain{"no-optimize", "", "Evaluate the rates as they are written"};
  Flag<unsigned> width{"width", "cells",
                       "Cells in a vector (default: what the CPU holds)"};
  Flag<unsigned> unrollLimit{
      "unroll-limit", "operations", "Kernels above this size loop over tables",
      llvm::cl::init(LowerToKernelsOptions().unrollLimit)};
  Flag<bool> verifyEach{"verify-each", "",
                        "Verify the IR after each of the compiler's passes",
                        llvm::cl::init(PipelineOptions().verifyEach)};

  PipelineOptions getOptions() const;
  FlagList list() const { return {hold, precision, plain, width, unrollLimit}; }
};

/// What an object for a host is to have beside the solver.
struct ExtraFlags {
  Flag<bool> tangent{"tangent", "", "Compile the tangent of the integration"};
  Flag<bool> adjoint{"adjoint", "", "Compile its adjoint"};
  Flag<bool> integratedRates{
      "integrated-rates", "",
      "Compile integrated rates and mean concentrations"};
  Flag<bool> ramps{"ramps", "",
                   "Let conditions and inputs change linearly over a call"};

  Extras get() const { return {tangent, adjoint, integratedRates, ramps}; }
  FlagList list() const { return {tangent, adjoint, integratedRates, ramps}; }
};

/// The flags of the tools that solve cells in their own process.
struct SolverFlags {
  CodeFlags code;
  Flag<bool> noCache{"no-cache", "",
                     "Neither read nor write compiled mechanisms"};
  Flag<std::string> method{"method", "name", describeMethods()};
  Flag<double> rtol{"rtol", "number", "Relative tolerance (default: 1e-3)"};
  Flag<double> atol{"atol", "number",
                    "Absolute tolerance (default: one molecule/cm3)"};
  ListFlag speciesRtol{"species-rtol", "species=number",
                       "Relative tolerance of one species"};
  ListFlag speciesAtol{"species-atol", "species=number",
                       "Absolute tolerance of one species"};
  Flag<double> minStep{"min-step", "seconds",
                       "A cell that needs a shorter step fails"};
  Flag<double> maxStep{"max-step", "seconds", "The longest step"};
  Flag<unsigned> maxSteps{"max-steps", "count",
                          "Tries for one cell (default: 200000)"};
  Flag<bool> nonnegative{"nonnegative", "",
                         "Set negative concentrations to 0 at each step"};
  Flag<unsigned> threads{"threads", "count",
                         "OpenMP threads (default: OpenMP's)"};

  /// Returns nothing after errors. The result points into this object.
  std::optional<chem_options> getOptions(const Layout &layout,
                                         Session &session);

  /// Those that only integration heeds.
  FlagList listStepFlags() const {
    return {code.hold, code.precision, method,      rtol,
            atol,      speciesRtol,    speciesAtol, minStep,
            maxStep,   maxSteps,       nonnegative};
  }

  std::string getCacheFolder() const {
    return noCache ? "" : getDefaultCacheFolder();
  }

  /// Returns null after errors.
  std::unique_ptr<Engine> load(mlir::ModuleOp module, llvm::StringRef gpu = "",
                               const Extras &extras = {}) const;

private:
  static llvm::StringRef describeMethods();

  std::vector<double> rtols, atols;
};

} // namespace chem

#endif // CHEM_DRIVER_FLAGS_H
