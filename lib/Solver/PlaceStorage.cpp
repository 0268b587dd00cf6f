//===- PlaceStorage.cpp - Places what the solver's text stores ------------===//

#include "Linking.h"
#include "chem/Dialect/ChemOps.h"
#include "chem/Solver/Constants.h"
#include "chem/Solver/SolverOps.h"
#include "chem/Support/Spelling.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace chem;

/// An integer takes a lane as wide as a double's, so that comparisons of the
/// one select the other without a shuffle.
static Type getTypeInMemory(Type type) {
  return isa<FloatType>(type) ? type : IntegerType::get(type.getContext(), 64);
}

static int64_t getBytesInMemory(Type type) {
  return getTypeInMemory(type).getIntOrFloatBitWidth() / 8;
}

static Value convertNumber(ImplicitLocOpBuilder &builder, Value value,
                           Type type) {
  if (value.getType() == type)
    return value;
  if (type.isF64())
    return arith::ExtFOp::create(builder, type, value);
  if (type.isF32())
    return arith::TruncFOp::create(builder, type, value);
  if (type.isIndex() || value.getType().isIndex())
    return arith::IndexCastOp::create(builder, type, value);
  if (type.isInteger(64))
    return arith::ExtSIOp::create(builder, type, value);
  // Processors select by the sign.
  if (type.isInteger(1))
    return arith::CmpIOp::create(
        builder, arith::CmpIPredicate::slt, value,
        arith::ConstantIntOp::create(builder, 0, /*width=*/64));
  return arith::TruncIOp::create(builder, type, value);
}

namespace {
class StorageMap {
public:
  LogicalResult declare(solver::StorageOp op);
  LogicalResult expand(Operation *op);
  int64_t getBytes() const { return llvm::alignTo(end, sizeof(double)); }

private:
  struct Address {
    Value memory, index;
  };
  solver::StorageOp find(Operation *user, StringRef name) const;
  template <typename Access>
  FailureOr<Address> locate(ImplicitLocOpBuilder &builder, Access access) const;

  llvm::StringMap<solver::StorageOp> declarations;
  int64_t end = 0;
};
} // namespace

solver::StorageOp StorageMap::find(Operation *user, StringRef name) const {
  solver::StorageOp storage = declarations.lookup(name);
  if (!storage)
    emitError(user->getLoc())
        << "no storage '" << name << "' is declared"
        << suggestName(name, llvm::to_vector(declarations.keys()));
  return storage;
}

LogicalResult StorageMap::declare(solver::StorageOp op) {
  if (op.getLike()) {
    solver::StorageOp model = find(op, *op.getLike());
    if (!model)
      return failure();
    op.setLengthAttr(model.getLengthAttr());
  }
  if (!declarations.try_emplace(op.getSymName(), op).second)
    return emitError(op.getLoc())
           << "storage '" << op.getSymName() << "' is declared twice";
  if (!op.getOffset())
    op.setOffset(getBytes());
  int64_t count = op.getLength().value_or(1) * op.getCopies().value_or(1);
  end = std::max<int64_t>(end, *op.getOffset() +
                                   count * getBytesInMemory(op.getType()));
  return success();
}

template <typename Access>
FailureOr<StorageMap::Address> StorageMap::locate(ImplicitLocOpBuilder &builder,
                                                  Access access) const {
  solver::StorageOp storage = find(access, access.getStorage());
  if (!storage)
    return failure();
  Type type = access.getValue().getType();
  if (type != storage.getType() &&
      !(isa<FloatType>(type) && isa<FloatType>(storage.getType())))
    return builder.emitError() << "'" << storage.getSymName() << "' holds "
                               << storage.getType() << ", not " << type;
  ValueRange indices = access.getIndices();
  size_t rank =
      storage.getLength().has_value() + storage.getCopies().has_value();
  if (indices.size() != rank)
    return builder.emitError() << "'" << storage.getSymName() << "' takes "
                               << rank << " indices, not " << indices.size();

  auto getIndex = [&](int64_t value) -> Value {
    return arith::ConstantIndexOp::create(builder, value);
  };
  Value index =
      getIndex(*storage.getOffset() / getBytesInMemory(storage.getType()));
  if (rank == 2)
    index = arith::AddIOp::create(
        builder, index,
        arith::MulIOp::create(builder, indices.front(),
                              getIndex(*storage.getLength())));
  if (rank > 0)
    index = arith::AddIOp::create(builder, index, indices.back());
  Value memory = access.getMemory();
  Type viewed = cast<MemRefType>(memory.getType())
                    .clone(getTypeInMemory(storage.getType()));
  if (viewed != memory.getType())
    memory = ViewOp::create(builder, viewed, memory);
  return Address{memory, index};
}

LogicalResult StorageMap::expand(Operation *op) {
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  auto replace = [&](ValueRange values) {
    op->replaceAllUsesWith(values);
    op->erase();
    return success();
  };
  return llvm::TypeSwitch<Operation *, LogicalResult>(op)
      .Case([&](solver::LoadOp load) {
        FailureOr<Address> address = locate(builder, load);
        if (failed(address))
          return failure();
        Value stored =
            memref::LoadOp::create(builder, address->memory, address->index);
        return replace(convertNumber(builder, stored, load.getType()));
      })
      .Case([&](solver::StoreOp store) {
        FailureOr<Address> address = locate(builder, store);
        if (failed(address))
          return failure();
        Value value = store.getValue();
        memref::StoreOp::create(
            builder,
            convertNumber(builder, value,
                          getElementTypeOrSelf(address->memory)),
            address->memory, address->index);
        return replace({});
      })
      .Case([&](solver::ConvertOp convert) {
        return replace(
            convertNumber(builder, convert.getValue(), convert.getType()));
      })
      .Case([&](solver::LengthOp length) {
        solver::StorageOp storage = find(op, length.getStorage());
        if (!storage)
          return failure();
        return replace(Value(arith::ConstantIndexOp::create(
            builder, storage.getLength().value_or(1))));
      })
      .Case([&](solver::SlotOp slot) {
        solver::StorageOp storage = find(op, slot.getStorage());
        if (!storage)
          return failure();
        return replace(Value(arith::ConstantIndexOp::create(
            builder, int64_t(*storage.getOffset() / sizeof(double)))));
      })
      .Default(success());
}

LogicalResult solver::placeStorage(ModuleOp module, Block &text) {
  // The kernels' come first, and have their places.
  SmallVector<StorageOp> declarations(module.getOps<StorageOp>());
  llvm::append_range(declarations, text.getOps<StorageOp>());
  StorageMap map;
  for (StorageOp op : declarations)
    if (failed(map.declare(op)))
      return failure();
  if (text.walk([&](Operation *op) { return WalkResult(map.expand(op)); })
          .wasInterrupted())
    return failure();
  for (StorageOp op : declarations)
    op.erase();
  ConstantWriter(module, module.getLoc())
      .addIndex("size.workspace", map.getBytes() / sizeof(double));
  return success();
}
