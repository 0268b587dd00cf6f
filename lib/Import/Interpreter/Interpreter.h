//===- Interpreter.h - Runs rate code to build its IR -----------*- C++ -*-===//
//
// Rate code is run once, on values that are SSA values. What is constant folds,
// calls are inlined, loops unroll, and a branch on anything else runs both ways
// and selects. What cannot be run gives a fault, which spreads like a NaN, so
// it matters only to the rates that need it.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_IMPORT_INTERPRETER_INTERPRETER_H
#define CHEM_LIB_IMPORT_INTERPRETER_INTERPRETER_H

#include "../Common/MechanismBuilder.h"
#include "Program.h"

#include <map>
#include <set>

namespace chem::import {

/// A value of rate code.
struct Datum {
  enum Kind {
    /// An optional argument that was left out.
    Absent,
    Real,
    /// An `f64` too, but one that divides as Fortran's integers do.
    Integer,
    Logical,
    String,
    /// An index that only the host knows, such as `ind_O3` or `Pj_no2`.
    Symbol,
    /// Its `elements` come in Fortran's order.
    Array,
    /// An array whose length is `value`, and so at most that of `elements`.
    Section,
    /// A variable of a derived type or a part of one, by its path: `a(2)%b`.
    Reference,
    /// Beyond what Chem compiles; the host could compute it.
    Unsupported,
    /// A mistake.
    Error
  };

  Kind kind = Absent;
  mlir::Value value;
  /// A string, a symbol, a path, or a fault's reason.
  std::string text;
  Place place = nullptr;
  std::vector<Datum> elements;
  /// The declaration of what a path ends in.
  const Variable *variable = nullptr;
  /// The extents of an array, if its rank is above 1.
  SmallVector<int64_t, 0> shape;
  /// The least and the greatest number that a symbol may stand for, if known.
  std::optional<std::pair<int64_t, int64_t>> range;

  bool isArray() const { return kind == Array || kind == Section; }
  bool isNumber() const { return kind == Real || kind == Integer; }
  bool isFault() const { return kind == Unsupported || kind == Error; }
  static Datum real(mlir::Value value) { return {Real, value}; }
  static Datum unsupported(Place place, const Twine &why) {
    return {Unsupported, {}, why.str(), place};
  }
  static Datum error(Place place, const Twine &why) {
    return {Error, {}, why.str(), place};
  }
};

/// A format's built-in function, as a formula in Fortran. Formulas may call one
/// another, and `arrhenius(T, a, b, c, t0)`, `falloff(low, high, f, n)` and
/// `branched(total, weight, other)`. A name that starts with `_` is theirs
/// alone.
struct Law {
  llvm::StringLiteral name, parameters, formula;

  size_t countParameters() const {
    return parameters.empty() ? 0 : parameters.count(' ') + 1;
  }
};

class Interpreter {
public:
  Interpreter(MechanismBuilder &builder, Language language,
              const Program &program, ArrayRef<Law> laws);

  /// Gives a name its value unless the code assigns one.
  void predefine(StringRef name, std::function<Datum()> make) {
    predefined[getKey(name)] = std::move(make);
  }
  bool isPredefined(StringRef name) const {
    return predefined.contains(getKey(name));
  }
  void assignGlobal(StringRef name, Datum value) {
    globals.values[getKey(name)] = std::move(value);
  }
  /// Lets later rates read an element. Unlike a variable it adds nothing to the
  /// work of each branch.
  void keepResult(StringRef element, Datum value) {
    results[getKey(element)] = std::move(value);
  }

  /// Gives a name, or an element `name(subscripts)`, that has no value. Without
  /// this such a name is an error.
  std::function<Datum(StringRef name, ArrayRef<std::string> subscripts,
                      Place place)>
      getHostValue;
  /// Gives a number or a logical within a variable of a derived type. Without
  /// this, such types and `EXPONENT` are unsupported, so that a mechanism has
  /// the inputs that its hosts were written for.
  std::function<Datum(StringRef path, const Variable &component, Place place)>
      getHostComponent;

  /// Gives the value of `expression` as a real number, or a fault.
  Datum evaluateReal(const Expression &expression);
  /// The same, but a fault is reported as an error and gives some other value.
  Real require(const Expression &expression);
  /// Applies a law that exists and can have no fault.
  Real applyLaw(StringRef name, ArrayRef<double> arguments);

  /// Runs statements whose variables are global.
  void run(ArrayRef<Statement> block);

  /// Whether a host runs those statements too, before `getHostValue`'s values
  /// are read from it. What they compute can then be left to it.
  bool hostRunsCode = false;
  /// Leaves to such a host what was computed from a value that the statements
  /// went on to replace.
  void forgetStaleValues();

  /// The unit whose code is running.
  unsigned getUnit() const { return frame->unit; }
  /// What has been assigned to a global variable or element.
  std::optional<Datum> findGlobal(StringRef name) const;

  /// What the code has done so far.
  struct History {
    struct Read {
      std::string name;
      Place place;
      mlir::Value value;
    };
    /// By key: where each global variable or element was first set.
    std::map<std::string, Place> assignments;
    /// By key: those that were read before that.
    std::map<std::string, Read> earlyReads;
    /// The variables, not constants, that gave the value of their declaration.
    std::set<std::string> assumed;
    /// The built-in laws that the user's code called.
    std::set<std::string> laws;
    bool hasSkippedCall = false;
  };
  const History &getHistory() const { return history; }

  /// Goes back to the built-in laws wherever a module's version gives the same
  /// values, since passes and exports recognise their ops.
  void dropNeedlessOverrides();
  /// Notes on the mechanism the names that were used before they were set.
  void noteEarlyReads();
  /// Gives the values of the global scalars their names.
  void nameValues();
  /// The names that have a meaning in the code.
  Vocabulary getVocabulary() const;

private:
  /// The first and the last index along each axis.
  using Bounds = SmallVector<std::pair<int64_t, int64_t>, 2>;

  /// An array's elements are variables of their own, such as `J(4)`.
  struct Scope {
    std::map<std::string, Datum> values;
    /// Of arrays whose declarations do not give them.
    std::map<std::string, Bounds> bounds;
    /// `i1`, or null for false.
    mlir::Value hasReturned, hasStopped;
    /// Replaces all that is assigned from here on, and a function's result.
    std::optional<Datum> fault;
  };
  struct Frame {
    const Procedure *procedure = nullptr;
    unsigned unit = 0;
    bool isLaw = false;
    Scope scope;
    const Frame *caller = nullptr;
    /// Tells this call's variables of derived types from those of others.
    unsigned number = 0;
  };

  bool compilesHostState() const { return bool(getHostComponent); }

  std::string getKey(StringRef name) const {
    return language == Language::Fortran || frame->isLaw ? name.upper()
                                                         : name.str();
  }
  Real real(const Datum &number) { return builder.real(number.value); }
  Datum makeInteger(int64_t value) {
    return {Datum::Integer, builder.real(double(value))};
  }
  mlir::Value makeLogical(bool value);
  mlir::Value negate(mlir::Value condition);
  static std::optional<int64_t> getInteger(const Datum &datum);
  static std::optional<bool> getLogical(mlir::Value value);

  // Evaluate.cpp
  Datum evaluate(const Expression &expression);
  Datum applyUnary(const Expression &expression, const Datum &operand);
  Datum applyBinary(StringRef op, const Datum &left, const Datum &right,
                    Place place);
  Datum applyToElements(StringRef op, const Datum &left, const Datum &right,
                        Place place);
  Datum applyToSymbols(StringRef op, const Datum &left, const Datum &right,
                       Place place);
  Datum select(const Datum &condition, const Datum &ifTrue,
               const Datum &ifFalse, Place place);
  Datum evaluateCall(const Expression &call);
  Datum callLaw(const Law &law, ArrayRef<Datum> arguments);
  Datum refuseCall(const Expression &call, size_t argumentCount);

  // Intrinsics.cpp
  std::optional<Datum> callIntrinsic(const Expression &call,
                                     ArrayRef<Datum> arguments);

  // Exponents.cpp
  Datum getExponent(Real x);
  mlir::Value differByAtLeast(Real a, Real b, int least);
  mlir::Value compareExponents(mlir::arith::CmpFPredicate predicate, Real left,
                               Real right);

  // Records.cpp
  bool isRecord(const Variable *variable) const {
    return compilesHostState() && variable && !variable->typeName.empty();
  }
  Datum referTo(const Variable &variable, const Twine &subscripts, Place place);
  SmallVector<const Variable *> getComponents(const Variable &record) const;
  Datum locate(const Expression &target);
  Datum locateComponent(const Datum &record, const Expression &component);
  Datum locateElements(const Datum &array, ArrayRef<Expression> subscripts);
  Datum load(const Datum &reference);
  Datum loadUnassigned(const Datum &reference);
  Datum getMissingComponent(const std::string &key);
  bool storeAt(const Datum &reference, const Datum &value);
  void storeComponent(const Datum &reference, Datum value);
  bool isPartOfRecord(const Expression &target) const;
  void assignToRecord(const Expression &target, const Datum &value);
  void assignFaultToRecord(const Expression &target, const Datum &fault);
  Datum noteChangeOfHost(StringRef path, Place place, Datum value);
  Datum finishRate(const Datum &value);

  // Variables.cpp
  bool isLocal(const std::string &key) const;
  const Variable *findVariable(const std::string &key) const;
  Scope &getScope(const std::string &key) {
    return isLocal(key) ? frame->scope : globals;
  }
  Datum convert(Datum value, const Variable *variable);
  std::optional<Datum> findValue(const std::string &key);
  const Datum &evaluateInitializer(const Variable &variable);
  Datum read(const Expression &name);
  Datum readFromHost(const Expression &name, ArrayRef<std::string> subscripts);
  Datum readElement(const Expression &call, ArrayRef<Datum> subscripts);
  /// What a variable or element holds on a path that has not assigned it.
  Datum getMissingValue(const std::string &key, const std::string &element,
                        Place place);
  void assign(const Expression &target, Datum value);
  void store(const std::string &key, const std::string &element, Datum value,
             Place place);

  // Arrays.cpp
  std::optional<Bounds> getBounds(const std::string &key);
  std::optional<std::pair<int64_t, int64_t>>
  evaluateBounds(const Expression &extent);
  Datum evaluateSubscript(const Expression &subscript);
  std::vector<Datum> evaluateSubscripts(const Expression &array, bool toRead);
  Datum evaluateRange(const Expression &range,
                      std::optional<std::pair<int64_t, int64_t>> bounds);
  std::optional<std::vector<std::vector<Datum>>>
  listElements(const std::string &key, std::vector<Datum> subscripts,
               SmallVector<int64_t, 0> &shape);
  std::optional<std::string> findElement(const std::string &key,
                                         ArrayRef<Datum> subscripts);
  Datum readPart(const Expression &call, ArrayRef<Datum> subscripts);
  Datum readAtRunTime(const Expression &call, ArrayRef<Datum> subscripts,
                      size_t axis);
  bool assignPart(const Expression &target, const Datum &value);
  bool assignAtRunTime(const std::string &key, const Datum &subscript,
                       const Datum &value, Place place);
  void takeShape(const std::string &key, const Datum &array);
  std::optional<Datum>
  runImpliedLoop(const Expression &loop,
                 llvm::function_ref<void(const Expression &item)> visit);
  Datum evaluateList(const Expression &list);
  Datum evaluateData(const Variable &variable);

  // Reductions.cpp
  std::optional<Datum> callArrayIntrinsic(const Expression &call,
                                          StringRef name,
                                          ArrayRef<Datum> arguments);
  Datum reduce(const Expression &call, StringRef name, const Datum &array);
  Datum reshape(const Expression &call, const Datum &array, const Datum &shape);

  // Overrides.cpp
  Datum callFunction(const Procedure &function, const Expression &call,
                     ArrayRef<Datum> arguments);

  // History.cpp
  Datum recordRead(const std::string &element, const Twine &name, Place place,
                   Datum value);
  void forgetAllButSums();

  // Execute.cpp
  const Procedure *findProcedure(const std::string &key) const;
  Datum callProcedure(const Procedure &procedure, const Expression &call,
                      ArrayRef<Datum> arguments);
  std::optional<Datum> matchArguments(const Procedure &procedure,
                                      const Expression &call,
                                      std::vector<int> &matches);
  void execute(const Statement &statement);
  void executeIf(const Statement &statement, size_t first,
                 ArrayRef<Statement> rest = {});
  /// The first value, the step and the count of turns; or else a fault.
  std::optional<Datum> countTurns(ArrayRef<Expression> limits, Place place,
                                  std::array<int64_t, 3> &turns);
  void executeLoop(const Statement &statement);
  void executeCall(const Statement &statement);
  void leaveToHost(const Expression &call, const Twine &reason);
  /// Ends the program for the cells that meet `condition` and get here.
  void stopIf(mlir::Value condition);
  Datum makeNaNIfStopped(const Datum &number, const Scope &scope, Place place);
  void assignFaults(const Statement &statement, const Datum &fault);
  void merge(const Datum &condition, const Scope &ifTrue, Scope &ifFalse,
             Place place);

  MechanismBuilder &builder;
  Language language;
  const Program &program;
  ArrayRef<Law> laws;
  std::map<const Law *, Expression> formulas;
  llvm::StringMap<std::function<Datum()>> predefined;
  std::map<const Variable *, Datum> initialValues;

  Scope globals;
  llvm::StringMap<Datum> results;
  History history;
  /// The argument of each `EXPONENT`, by its result.
  llvm::DenseMap<mlir::Value, mlir::Value> exponents;
  /// The references to the components that have been assigned, by key.
  llvm::StringMap<Datum> assignedComponents;
  /// What the rate that is being evaluated has done beside giving a value.
  struct Effects {
    /// For a change to a component of the host's.
    std::optional<Datum> fault;
    /// By key: the other variables that it has set and that outlive it.
    std::map<std::string, Place> changes;
  };
  std::optional<Effects> effects;
  unsigned callCount = 0;
  /// The values of a module's function and of the law that it replaces.
  std::vector<std::pair<mlir::Value, mlir::Value>> overrides;
  Frame outermost, *frame = &outermost;
  /// The procedures that are being run.
  SmallVector<const Procedure *> active;
  /// Bounds the work that loops and nested calls can make of a short file.
  int64_t stepsLeft = 5'000'000;
  unsigned depth = 0;
};

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_INTERPRETER_INTERPRETER_H
