//===- TransferTest.cpp - Hosts' arrays of every shape --------------------===//

#include "Compiled.h"

#include "llvm/Support/FormatVariadic.h"

using namespace chem;
using chem::test::Compiled;
using llvm::formatv;

namespace {
constexpr double untouched = -7;

/// An array with `untouched` around and between its elements.
class HostArray {
public:
  enum Shape { ByCell, ByItem, Spread, Backwards, ShapeCount };

  HostArray(int shape, int64_t cells, int64_t items)
      : storage(8 * (cells + 8) * (items + 8), untouched) {
    // An odd start, so that vectors are not aligned.
    double *middle = &storage[(storage.size() / 2) | 1];
    array = std::array<chem_array, ShapeCount>{{{middle, items + 1, 1},
                                                {middle, 1, cells + 1},
                                                {middle, 2 * items, 2},
                                                {middle, -items, 1}}}[shape];
  }

  double &at(int64_t cell, int64_t item) const {
    return array.data[cell * array.cell_stride + item * array.item_stride];
  }

  std::vector<double> storage;
  chem_array array;
};

/// Reaction `i` has input `i` for its rate, except that reaction `gap` has a
/// constant. The inputs then have one that nothing needs.
std::string makeMechanism(int items, int gap) {
  std::string text = "%half = arith.constant 0.5 : f64\n";
  for (int item = 0; item < items; ++item)
    text += formatv("%k{0} = chem.input \"k{0}\"\n"
                    "chem.reaction none -> none rate %{1}\n",
                    item, item == gap ? "half" : "k" + std::to_string(item));
  return text;
}

struct Case {
  unsigned width;
  int items, gap;
};

class Transfers : public testing::TestWithParam<Case> {};
} // namespace

INSTANTIATE_TEST_SUITE_P(Shapes, Transfers,
                         testing::Values(Case{1, 9, -1}, Case{2, 6, 0},
                                         Case{4, 3, -1}, Case{4, 4, -1},
                                         Case{4, 11, 0}, Case{4, 11, 5},
                                         Case{8, 13, -1}));

TEST_P(Transfers, EveryElementArrivesAndNoOtherChanges) {
  auto [width, items, gap] = GetParam();
  Compiled compiled(makeMechanism(items, gap), {.vectorize = {width}});
  for (int64_t count : {1, 3, 8, 19}) {
    for (int from = 0; from < HostArray::ShapeCount; ++from) {
      for (int to = 0; to < HostArray::ShapeCount; ++to) {
        HostArray inputs(from, count, items), got(to, count, items),
            wanted(to, count, items);
        for (int64_t cell = 0; cell < count; ++cell) {
          for (int item = 0; item < items; ++item) {
            inputs.at(cell, item) = 100 * cell + item;
            wanted.at(cell, item) = item == gap ? 0.5 : 100 * cell + item;
          }
        }
        chem_cells cells{
            .size = sizeof cells, .count = count, .inputs = inputs.array};
        ASSERT_EQ(compiled.engine->coefficients(&cells, &got.array, nullptr),
                  CHEM_OK);
        ASSERT_EQ(got.storage, wanted.storage)
            << count << " cells, from shape " << from << " to " << to;
      }
    }
  }
}
