//===- ShareExponentials.cpp - Makes exponentials of one another ----------===//
//
// Activation temperatures are published as round numbers, so most are sums of
// smaller ones in the same mechanism. exp(350 / T) is then exp(100 / T) times
// exp(250 / T): one operation instead of twenty.
//
//===----------------------------------------------------------------------===//

#include "chem/Analysis/Dependence.h"
#include "chem/Transforms/Passes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/Statistic.h"

#include <cmath>

using namespace mlir;
using namespace chem;

#define DEBUG_TYPE "chem-share-exponentials"
ALWAYS_ENABLED_STATISTIC(productCount, "exponentials made of others");
#undef DEBUG_TYPE

namespace chem {
#define GEN_PASS_DEF_SHAREEXPONENTIALS
#include "chem/Transforms/Passes.h.inc"
} // namespace chem

namespace {
/// The size of `k` in `exp(k * x)`. As decimals, 0.1 and 0.2 add up to 0.3.
using Millionths = int64_t;
constexpr double million = 1e6;

/// `exp(k * x)` for one `x` and one sign of `k`. With factors of one sign, none
/// overflows or vanishes unless their product does, and the errors of their
/// arguments add up to no more than that of the whole.
class Family {
public:
  Family(Value x, bool isNegative) : x(x), sign(isNegative ? -1 : 1) {}

  /// Members must be added in the order of the program.
  void add(math::ExpOp op, Millionths size) { members.push_back({op, size}); }

  /// Replaces the members that are products of smaller ones.
  void share();

private:
  struct Power {
    /// Their sizes add up to this one's. A base, which stays an exponential,
    /// has none.
    SmallVector<Millionths, 3> parts;
    /// How many bases it is the product of. Each brings its rounding error.
    size_t baseCount = 1;
    Value value;
  };

  Power plan(Millionths size) const;
  Real build(ImplicitLocOpBuilder &builder, Millionths size);

  Value x;
  double sign;
  std::vector<std::pair<math::ExpOp, Millionths>> members;
  DenseMap<Millionths, Power> powers;
  /// In rising order.
  std::vector<Millionths> bases;
};
} // namespace

/// Looks for a power so far that one base, or else two, bring up to `size`.
Family::Power Family::plan(Millionths size) const {
  // The first bounds the error, and the second the time of this search.
  constexpr size_t maxBaseCount = 8, maxCandidates = 24;
  Power best;
  auto tryWith = [&](std::initializer_list<Millionths> chosen) {
    auto rest = powers.find(size - llvm::sum_of(chosen));
    if (rest == powers.end())
      return;
    size_t count = rest->second.baseCount + chosen.size();
    if (count > maxBaseCount ||
        (!best.parts.empty() && count >= best.baseCount))
      return;
    best = {chosen, count};
    best.parts.push_back(rest->first);
  };

  ArrayRef<Millionths> candidates = ArrayRef(bases).take_back(maxCandidates);
  for (Millionths base : candidates)
    tryWith({base});
  if (best.parts.empty())
    for (auto [index, first] : llvm::enumerate(candidates))
      for (Millionths second : candidates.drop_front(index))
        tryWith({first, second});
  return best;
}

Real Family::build(ImplicitLocOpBuilder &builder, Millionths size) {
  Power &power = powers.at(size);
  if (power.value)
    return {builder, power.value};
  Real result = power.parts.empty()
                    ? exponential(sign * size / million * Real(builder, x))
                    : build(builder, power.parts.front());
  for (size_t index = 1; index < power.parts.size(); ++index)
    result = result * build(builder, power.parts[index]);
  power.value = result;
  return result;
}

void Family::share() {
  auto sizes = llvm::to_vector(llvm::make_second_range(members));
  llvm::sort(sizes);
  sizes.erase(llvm::unique(sizes), sizes.end());
  for (Millionths size : sizes) {
    Power power = plan(size);
    if (power.parts.empty())
      bases.push_back(size);
    powers[size] = power;
  }

  for (auto [op, size] : members) {
    if (powers.at(size).parts.empty())
      continue;
    ImplicitLocOpBuilder builder(op.getLoc(), op);
    op.replaceAllUsesWith(Value(build(builder, size)));
    ++productCount;
  }
}

/// Takes `exponent` as `k * x`.
static std::pair<double, Value> splitMultiple(Value exponent) {
  if (auto product = exponent.getDefiningOp<arith::MulFOp>())
    for (unsigned side : {0, 1})
      if (std::optional<double> k = getConstant(product.getOperand(side)))
        return {*k, product.getOperand(1 - side)};
  return {1, exponent};
}

static void shareExponentials(MechanismOp mechanism) {
  DenseSet<Value> exact = findDecidingValues(mechanism);
  llvm::MapVector<std::pair<Value, unsigned>, Family> families;
  for (auto op : mechanism.getOps<math::ExpOp>()) {
    auto [k, x] = splitMultiple(op.getOperand());
    double size = std::round(std::abs(k) * million);
    bool isDecimal = size > 0 && size < 0x1p53 && size / million == std::abs(k);
    if (isDecimal && !exact.contains(op))
      families.try_emplace({x, k < 0}, x, k < 0).first->second.add(op, size);
  }
  for (Family &family : llvm::make_second_range(families))
    family.share();
  removeRedundantValues(mechanism);
}

namespace {
struct ShareExponentialsPass
    : chem::impl::ShareExponentialsBase<ShareExponentialsPass> {
  void runOnOperation() override {
    llvm::for_each(getOperation().getOps<MechanismOp>(), shareExponentials);
  }
};
} // namespace
