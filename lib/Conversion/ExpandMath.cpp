//===- ExpandMath.cpp - exp, log and pow without branches -----------------===//
//
// libm's functions take one number at a time, and a GPU has no libm. These are
// the textbook reductions, with Taylor series long enough that rounding alone
// sets the error. None relies on a multiply-add being fused.
//
//===----------------------------------------------------------------------===//

#include "Polynomial.h"
#include "chem/Conversion/Passes.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

#include <deque>
#include <limits>
#include <numbers>

using namespace mlir;
using namespace chem;
using Predicate = arith::CmpFPredicate;

namespace chem {
#define GEN_PASS_DEF_EXPANDMATH
#include "chem/Conversion/Passes.h.inc"
} // namespace chem

namespace {
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();
constexpr int mantissaBits = 52, exponentBias = 1023;

/// ln 2 in two parts. The first has few enough bits that its product with any
/// exponent is exact.
constexpr double ln2High = 0x1.62e42feep-1, ln2Low = 0x1.a39ef35793c76p-33;

/// Adding this rounds to a whole number, and leaves it in the lowest bits.
constexpr double rounder = 0x1.8p52;

/// A number as the sum of two, the second much the smaller.
struct Extended {
  Real high, low;
};

/// The bits of an `f64`.
class Bits {
public:
  explicit Bits(Real real)
      : builder(real.getBuilder()),
        value(arith::BitcastOp::create(builder, builder.getI64Type(), real)) {}

  template <typename Op>
  Bits apply(int64_t operand) const {
    Bits result = *this;
    result.value = Op::create(
        builder, value, arith::ConstantIntOp::create(builder, operand, 64));
    return result;
  }
  Real toReal() const {
    return {builder,
            arith::BitcastOp::create(builder, builder.getF64Type(), value)};
  }

private:
  ImplicitLocOpBuilder &builder;
  Value value;
};
} // namespace

static Value is(Real x, Predicate predicate, double y) {
  return compare(predicate, x, x.like(y));
}

static Real multiplyAdd(Real x, Real y, Real z) {
  return x.apply<math::FmaOp>(y, z);
}

Real chem::evaluatePolynomial(Real x, Real square,
                              ArrayRef<double> coefficients) {
  std::array<std::optional<Real>, 2> sums;
  for (size_t power = coefficients.size(); power-- > 0;) {
    std::optional<Real> &sum = sums[power % 2];
    Real coefficient = x.like(coefficients[power]);
    sum = sum ? multiplyAdd(*sum, square, coefficient) : coefficient;
  }
  return multiplyAdd(*sums[1], x, *sums[0]);
}

/// Knuth's sum without rounding error.
static Extended addExactly(Real x, Real y) {
  Real sum = x + y, fromY = sum - x;
  return {sum, (x - (sum - fromY)) + (y - fromY)};
}

/// Splits so that the product of two high parts is exact.
static Extended split(Real x) {
  Real high = Bits(x).apply<arith::AndIOp>(-(int64_t(1) << 27)).toReal();
  return {high, x - high};
}

/// exp(x + correction) = 2^(n - 1) * 2 exp(r), with |r| <= ln 2 / 2. With the 2
/// apart, the power stays a normal number right up to the overflow.
static Real buildExp(Real x, std::optional<Real> correction = std::nullopt) {
  // At the lowest the power's bits are those of 0. NaN passes both tests.
  constexpr double lowest = -708.4, highest = 710;
  x = choose(is(x, Predicate::OLT, lowest), x.like(lowest), x);
  x = choose(is(x, Predicate::OGT, highest), x.like(highest), x);

  constexpr double offset = rounder + exponentBias - 1;
  Real biased = multiplyAdd(x, x.like(std::numbers::log2e), x.like(offset));
  Real n = biased - offset;
  Real r = multiplyAdd(n, x.like(-ln2High), x);
  if (correction)
    r = r + *correction;
  r = multiplyAdd(n, x.like(-ln2Low), r);

  // Interpolates (exp r - 1 - r) / r^2 at 10 Chebyshev points of |r| <= 0.3466,
  // which leaves exp a relative error of 2e-17.
  constexpr double coefficients[] = {
      0x1.0000000000001p-1,  0x1.5555555555556p-3,  0x1.5555555553d64p-5,
      0x1.11111111109b4p-7,  0x1.6c16c1788b646p-10, 0x1.a01a01a7c3d59p-13,
      0x1.a019b90eefe8ep-16, 0x1.71de0daf7a6ccp-19, 0x1.2891834686c7ep-22,
      0x1.af38a71a18cb9p-26};
  // By Horner's rule, whose one sum leaves registers for several exponentials.
  Real sum = x.like(2 * coefficients[std::size(coefficients) - 1]),
       two = x.like(2.0);
  for (double coefficient : llvm::drop_begin(llvm::reverse(coefficients)))
    sum = multiplyAdd(sum, r, x.like(2 * coefficient));
  return multiplyAdd(multiplyAdd(sum, r, two), r, two) *
         Bits(biased).apply<arith::ShLIOp>(mantissaBits).toReal();
}

/// log x = n ln 2 + log(1 + f), with sqrt(1/2) <= 1 + f < sqrt 2, for a finite
/// positive x. Returns three terms of falling size, the first two exact.
static std::array<Real, 3> buildLogTerms(Real x) {
  constexpr int denormalShift = 54;
  Value isDenormal = is(x, Predicate::OLT, std::numeric_limits<double>::min());
  x = choose(isDenormal, x * 0x1p54, x);

  auto one = llvm::bit_cast<int64_t>(1.0);
  auto lowEnd = llvm::bit_cast<int64_t>(std::numbers::sqrt2 / 2);
  Bits shifted = Bits(x).apply<arith::AddIOp>(one - lowEnd);
  Real biased = shifted.apply<arith::ShRUIOp>(mantissaBits)
                    .apply<arith::OrIOp>(llvm::bit_cast<int64_t>(rounder))
                    .toReal();
  Real n = biased - choose(isDenormal,
                           x.like(rounder + exponentBias + denormalShift),
                           x.like(rounder + exponentBias));
  Real f = shifted.apply<arith::AndIOp>((int64_t(1) << mantissaBits) - 1)
               .apply<arith::AddIOp>(lowEnd)
               .toReal() -
           1;

  // log(1 + f) = 2 atanh s = f - f^2/2 + s (f^2/2 + 2 s^2/3 + 2 s^4/5 + ...)
  Real s = f / (2 + f), square = s * s, halfSquare = 0.5 * f * f;
  SmallVector<double> coefficients;
  for (double odd = 3; odd <= 23; odd += 2)
    coefficients.push_back(2 / odd);
  Real tail = multiplyAdd(
      square, evaluatePolynomial(square, square * square, coefficients),
      halfSquare);
  return {n * ln2High, f, multiplyAdd(s, tail, n * ln2Low) - halfSquare};
}

/// `value`, unless `x` is not finite and positive.
static Real guardLog(Real x, Real value) {
  value = choose(is(x, Predicate::OEQ, infinity), x, value);
  value = choose(is(x, Predicate::OEQ, 0), x.like(-infinity), value);
  return choose(is(x, Predicate::ULT, 0), x.like(notANumber), value);
}

static Real buildLog(Real x) {
  auto [whole, f, rest] = buildLogTerms(x);
  return guardLog(x, whole + (f + rest));
}

static Value both(Real like, Value x, Value y) {
  return like.getBuilder().createOrFold<arith::AndIOp>(x, y);
}

static Value either(Real like, Value x, Value y) {
  return like.getBuilder().createOrFold<arith::OrIOp>(x, y);
}

/// Whether `size`, which is not negative, is a whole number.
static Value isWhole(Real size) {
  return either(size, is(size, Predicate::OGE, 0x1p52),
                compare(Predicate::OEQ, (size + 0x1p52) - 0x1p52, size));
}

/// exp(y log |x|), with the product carried in two parts, since its error is
/// the result's relative error.
static Real buildPow(Real x, Real y) {
  Real size = x.apply<math::AbsFOp>(), zero = x.like(0.0), one = x.like(1.0);
  auto [whole, f, rest] = buildLogTerms(size);
  Extended head = addExactly(whole, f);
  Extended log = addExactly(head.high, head.low + rest);
  Extended left = split(y), right = split(log.high);
  Extended product =
      addExactly(left.high * right.high,
                 multiplyAdd(left.low, right.high, y * (right.low + log.low)));
  // Where the result overflows or vanishes, the parts may be NaN.
  Real rough = y * guardLog(size, log.high);
  Value isModerate = is(rough.apply<math::AbsFOp>(), Predicate::OLT, 1000);
  Real result = buildExp(choose(isModerate, product.high, rough),
                         choose(isModerate, product.low, zero));
  result = choose(is(size, Predicate::OEQ, 1), one, result);

  Real exponentSize = y.apply<math::AbsFOp>();
  Value isInteger = isWhole(exponentSize);
  Real signedResult = result.apply<math::CopySignOp>(x);
  Real ifInteger = choose(isWhole(0.5 * exponentSize), result, signedResult);
  Value isNegative =
      both(x, is(x, Predicate::OLT, 0), is(x, Predicate::OGT, -infinity));
  result = choose(isInteger, ifInteger,
                  choose(isNegative, x.like(notANumber), result));
  return choose(is(y, Predicate::OEQ, 0), one, result);
}

static bool isExpanded(Operation *op) {
  return isa<math::ExpOp, math::LogOp, math::Log10Op, math::PowFOp>(op) &&
         op->getResult(0).getType().isF64();
}

/// Builds what replaces `op` at the end of `block`.
static Value expand(Operation *op, Block &block) {
  ImplicitLocOpBuilder builder(op->getLoc(), op->getContext());
  builder.setInsertionPointToEnd(&block);
  Real x(builder, op->getOperand(0));
  if (isa<math::PowFOp>(op))
    return buildPow(x, x.like(op->getOperand(1)));
  if (isa<math::ExpOp>(op))
    return buildExp(x);
  return isa<math::LogOp>(op) ? buildLog(x)
                              : std::numbers::log10e * buildLog(x);
}

/// Expands ops that do not need each other, an instruction of each in turn, so
/// that the processor has work while one waits for a result.
static void expandTogether(ArrayRef<Operation *> ops) {
  std::deque<Block> expansions(ops.size());
  for (auto [op, block] : llvm::zip(ops, expansions))
    op->getResult(0).replaceAllUsesWith(expand(op, block));
  while (llvm::any_of(expansions, [](Block &block) { return !block.empty(); }))
    for (Block &block : expansions)
      if (!block.empty())
        block.front().moveBefore(ops.front());
  for (Operation *op : ops)
    op->erase();
}

namespace {
struct ExpandMathPass : chem::impl::ExpandMathBase<ExpandMathPass> {
  void runOnOperation() override {
    std::vector<SmallVector<Operation *, 4>> groups;
    for (auto function : getOperation().getOps<func::FuncOp>())
      function.walk([&](Operation *op) {
        if (!isExpanded(op))
          return;
        auto isInGroup = [&](Value x) {
          return llvm::is_contained(groups.back(), x.getDefiningOp());
        };
        if (groups.empty() || groups.back().back() != op->getPrevNode() ||
            llvm::any_of(op->getOperands(), isInGroup))
          groups.emplace_back();
        groups.back().push_back(op);
      });
    llvm::for_each(groups, expandTogether);
  }
};
} // namespace
