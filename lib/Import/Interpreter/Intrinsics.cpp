//===- Intrinsics.cpp - The functions that Fortran and Python have --------===//

#include "Interpreter.h"

#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace chem;
using namespace chem::import;

using UnaryFunction = Real (*)(Real);

template <typename Op>
static Real apply(Real x) {
  return x.apply<Op>();
}

/// Functions from a real to a real, with or without Fortran 77's `D`.
static UnaryFunction findRealFunction(StringRef name) {
  return llvm::StringSwitch<UnaryFunction>(name)
      .Cases({"exp", "dexp"}, apply<math::ExpOp>)
      .Cases({"log", "dlog", "alog"}, apply<math::LogOp>)
      .Cases({"log10", "dlog10", "alog10"}, apply<math::Log10Op>)
      .Cases({"sqrt", "dsqrt"}, apply<math::SqrtOp>)
      .Cases({"sin", "dsin"}, apply<math::SinOp>)
      .Cases({"cos", "dcos"}, apply<math::CosOp>)
      .Cases({"tan", "dtan"}, apply<math::TanOp>)
      .Cases({"asin", "dasin"}, apply<math::AsinOp>)
      .Cases({"acos", "dacos"}, apply<math::AcosOp>)
      .Cases({"atan", "datan"}, apply<math::AtanOp>)
      .Case("sinh", apply<math::SinhOp>)
      .Case("cosh", apply<math::CoshOp>)
      .Case("tanh", apply<math::TanhOp>)
      .Cases({"dabs", "fabs"}, apply<math::AbsFOp>)
      .Cases({"aint", "dint"}, apply<math::TruncOp>)
      .Cases({"anint", "dnint"}, apply<math::RoundOp>)
      .Cases({"dble", "real", "float"}, [](Real x) { return x; })
      .Default(nullptr);
}

static UnaryFunction findRounding(StringRef name) {
  return llvm::StringSwitch<UnaryFunction>(name)
      .Case("int", apply<math::TruncOp>)
      .Case("nint", apply<math::RoundOp>)
      .Case("floor", apply<math::FloorOp>)
      .Cases({"ceiling", "ceil"}, apply<math::CeilOp>)
      .Default(nullptr);
}

std::optional<Datum> Interpreter::callIntrinsic(const Expression &call,
                                                ArrayRef<Datum> arguments) {
  bool isFortran = language == Language::Fortran || frame->isLaw;
  std::string name = isFortran ? StringRef(call.text).lower() : call.text;
  auto is = [&](StringRef wanted, size_t count) {
    return name == wanted && arguments.size() == count;
  };
  if (is("present", 1))
    return Datum{Datum::Logical,
                 makeLogical(arguments[0].kind != Datum::Absent)};
  if (is("merge", 3))
    return select(arguments[2], arguments[0], arguments[1], call.place);
  if (is("trim", 1))
    return arguments[0];
  if (is("adjustl", 1) && arguments[0].kind == Datum::String)
    return Datum{
        Datum::String, {}, StringRef(arguments[0].text).ltrim(' ').str()};
  if (is("exponent", 1) && compilesHostState() && arguments[0].isNumber())
    return getExponent(real(arguments[0]));
  if (is("exponent", 1) && compilesHostState() && arguments[0].isFault())
    return arguments[0];
  if (std::optional<Datum> result = callArrayIntrinsic(call, name, arguments))
    return result;

  // The second argument of these is a kind, and every real is a double here.
  if (arguments.size() == 2 && (name == "real" || name == "int"))
    arguments = arguments.drop_back();
  bool isMinimum = llvm::is_contained({"min", "dmin1", "amin1"}, name);
  bool isExtreme =
      (isMinimum || llvm::is_contained({"max", "dmax1", "amax1"}, name));
  bool isLaw = frame->isLaw &&
               (is("arrhenius", 5) || is("falloff", 4) || is("branched", 3));
  bool isUnary = findRealFunction(name) || findRounding(name) || name == "abs";
  bool isSign = is("sign", 2) || is("dsign", 2);
  if (!isExtreme && !isLaw && !isUnary && !isSign && !is("pow", 2) &&
      !is("mod", 2))
    return std::nullopt;
  if (isUnary ? arguments.size() != 1 : arguments.size() < 2)
    return Datum::error(call.place,
                        "'" + call.text + "' takes " +
                            (isUnary ? "1 argument" : "2 arguments or more") +
                            ", but has " + Twine(arguments.size()));
  if (isUnary && arguments[0].isArray()) {
    Datum result = arguments[0];
    for (Datum &element : result.elements)
      element = *callIntrinsic(call, element);
    return result;
  }

  SmallVector<Real, 5> x;
  bool areIntegers = true;
  for (const Datum &argument : arguments) {
    if (!argument.isNumber())
      return argument.isFault()
                 ? argument
                 : Datum::unsupported(call.place,
                                      "'" + call.text + "' needs numbers");
    x.push_back(real(argument));
    areIntegers &= argument.kind == Datum::Integer;
  }
  Datum::Kind sameKind = areIntegers ? Datum::Integer : Datum::Real;
  if (UnaryFunction function = findRealFunction(name))
    return Datum::real(function(x[0]));
  if (UnaryFunction rounding = findRounding(name))
    return Datum{isFortran ? Datum::Integer : Datum::Real, rounding(x[0])};
  if (name == "abs")
    return Datum{sameKind, x[0].apply<math::AbsFOp>()};
  if (isExtreme) {
    for (Real other : llvm::drop_begin(x))
      x[0] = isMinimum ? minimum(x[0], other) : maximum(x[0], other);
    return Datum{sameKind, x[0]};
  }
  if (isSign) {
    Real size = x[0].apply<math::AbsFOp>();
    return Datum{sameKind, choose(compare(arith::CmpFPredicate::OLT, x[1],
                                          size.like(0.0)),
                                  -size, size)};
  }
  if (name == "mod")
    return Datum{sameKind, x[0] - x[1] * (x[0] / x[1]).apply<math::TruncOp>()};
  if (name == "pow")
    return Datum::real(power(x[0], x[1]));
  if (name == "arrhenius")
    return Datum::real(builder.arrhenius(x[0], x[1], x[2], x[3], x[4]));
  return Datum::real(name == "falloff" ? builder.falloff(x[0], x[1], x[2], x[3])
                                       : builder.branched(x[0], x[1], x[2]));
}
