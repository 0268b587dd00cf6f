//===- SharedMemory.cpp - Accesses to memory that cells share -------------===//
//
// A cell's neighbouring items are transposed in registers. They move as pairs
// and within pairs, since processors shuffle 128 bits most cheaply.
//
//===----------------------------------------------------------------------===//

#include "SharedMemory.h"

#include "chem/Dialect/ChemOps.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;

namespace {
class AccessBuilder : public ImplicitLocOpBuilder {
public:
  AccessBuilder(Operation *op, int64_t width)
      : ImplicitLocOpBuilder(op->getLoc(), op), width(width) {}

  // Gather instructions are no faster, and on some CPUs three times as slow.
  Value gather(Value memory, Value index, Type type);
  void scatter(Value memory, Value index, Value value);

  Value loadLanes(Value memory, Value index);
  void storeLanes(Value memory, Value index, Value value);
  SmallVector<Value> loadItems(Value memory, Value index, int64_t count);
  void storeItems(Value memory, Value index, ValueRange values);

private:
  Value getLane(Value value, int64_t lane);
  Value advance(Value index, int64_t distance);
  Value concatenate(ArrayRef<Value> vectors);
  /// The even or the odd lanes of `x` and `y`, taking turns.
  Value interleave(Value x, Value y, int64_t parity);
  VectorType getReals(int64_t count) {
    return VectorType::get(count, getF64Type());
  }

  int64_t width;
};
} // namespace

/// A sum made in this block is made again of scalars, so that only the rest,
/// which a loop can hoist, leaves a vector.
Value AccessBuilder::getLane(Value value, int64_t lane) {
  Operation *op = value.getDefiningOp();
  if (!isa_and_present<arith::AddIOp>(op) || op->getBlock() != getBlock())
    return createOrFold<vector::ExtractOp>(value, lane);
  Value left = getLane(op->getOperand(0), lane);
  Value right = getLane(op->getOperand(1), lane);
  return arith::AddIOp::create(*this, left, right);
}

Value AccessBuilder::advance(Value index, int64_t distance) {
  Value constant = arith::ConstantIndexOp::create(*this, distance);
  return arith::AddIOp::create(*this, index, constant);
}

Value AccessBuilder::concatenate(ArrayRef<Value> vectors) {
  if (vectors.size() == 1)
    return vectors.front();
  Value front = concatenate(vectors.take_front(vectors.size() / 2));
  Value back = concatenate(vectors.drop_front(vectors.size() / 2));
  int64_t length = 2 * cast<VectorType>(front.getType()).getNumElements();
  return vector::ShuffleOp::create(*this, front, back,
                                   llvm::to_vector(llvm::seq(length)));
}

Value AccessBuilder::interleave(Value x, Value y, int64_t parity) {
  SmallVector<int64_t> mask;
  for (int64_t lane = parity; lane < width; lane += 2)
    llvm::append_values(mask, lane, width + lane);
  return vector::ShuffleOp::create(*this, x, y, mask);
}

Value AccessBuilder::gather(Value memory, Value index, Type type) {
  SmallVector<Value> loaded;
  for (int64_t lane = 0; lane < width; ++lane)
    loaded.push_back(
        memref::LoadOp::create(*this, memory, getLane(index, lane)));
  return vector::FromElementsOp::create(*this, type, loaded);
}

void AccessBuilder::scatter(Value memory, Value index, Value value) {
  for (int64_t lane = 0; lane < width; ++lane) {
    Value position = getLane(index, lane);
    memref::StoreOp::create(
        *this, vector::ExtractOp::create(*this, value, lane), memory, position);
  }
}

Value AccessBuilder::loadLanes(Value memory, Value index) {
  if (width == 1)
    return memref::LoadOp::create(*this, memory, index);
  return vector::LoadOp::create(*this, getReals(width), memory, index);
}

void AccessBuilder::storeLanes(Value memory, Value index, Value value) {
  if (width == 1)
    memref::StoreOp::create(*this, value, memory, index);
  else
    vector::StoreOp::create(*this, value, memory, index);
}

SmallVector<Value> AccessBuilder::loadItems(Value memory, Value index,
                                            int64_t count) {
  SmallVector<Value> items;
  if (width == 1) {
    for (int64_t item = 0; item < count; ++item)
      items.push_back(
          memref::LoadOp::create(*this, memory, advance(index, item)));
    return items;
  }
  for (int64_t item = 0; item < count; item += 2) {
    std::array<SmallVector<Value>, 2> pairs;
    for (int64_t lane = 0; lane < width; ++lane)
      pairs[lane % 2].push_back(vector::LoadOp::create(
          *this, getReals(2), memory, advance(getLane(index, lane), item)));
    Value ofEvenLanes = concatenate(pairs[0]);
    Value ofOddLanes = concatenate(pairs[1]);
    for (int64_t parity : {0, 1})
      items.push_back(interleave(ofEvenLanes, ofOddLanes, parity));
  }
  return items;
}

void AccessBuilder::storeItems(Value memory, Value index, ValueRange values) {
  if (width == 1) {
    for (auto [item, value] : llvm::enumerate(values))
      memref::StoreOp::create(*this, value, memory, advance(index, item));
    return;
  }
  std::array<Value, 2> fronts, backs;
  for (int64_t parity : {0, 1}) {
    fronts[parity] = interleave(values[0], values[1], parity);
    backs[parity] = interleave(values[2], values[3], parity);
  }
  for (int64_t lane = 0; lane < width; ++lane) {
    int64_t parity = lane % 2, pair = lane - parity;
    Value items = vector::ShuffleOp::create(
        *this, fronts[parity], backs[parity],
        ArrayRef{pair, pair + 1, width + pair, width + pair + 1});
    vector::StoreOp::create(*this, items, memory, getLane(index, lane));
  }
}

void chem::expandSharedAccess(Operation *op, unsigned width) {
  AccessBuilder builder(op, width);
  // The ops' own accessors would insist on scalars.
  ValueRange operands = op->getOperands();
  SmallVector<Value> results;
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](memref::LoadOp) {
        results = {builder.gather(operands[0], operands[1],
                                  op->getResult(0).getType())};
      })
      .Case([&](memref::StoreOp) {
        builder.scatter(operands[1], operands[2], operands[0]);
      })
      .Case([&](LoadLanesOp) {
        results = {builder.loadLanes(operands[0], operands[1])};
      })
      .Case([&](StoreLanesOp) {
        builder.storeLanes(operands[0], operands[1], operands[2]);
      })
      .Case([&](LoadItemsOp) {
        results =
            builder.loadItems(operands[0], operands[1], op->getNumResults());
      })
      .Case([&](StoreItemsOp) {
        builder.storeItems(operands[0], operands[1], operands.drop_front(2));
      });
  op->replaceAllUsesWith(results);
  op->erase();
}
