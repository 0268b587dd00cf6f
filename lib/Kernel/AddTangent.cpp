//===- AddTangent.cpp - Adds the kernels of the tangent -------------------===//

#include "Parameters.h"
#include "Stage.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/Passes.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_ADDTANGENT
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

namespace {
/// Most directions move few coefficients or none, and reading their changes
/// would be a third of a stage's time. So the reactions are taken in blocks,
/// each of which has a kernel with those changes and one without.
class TangentBuilder {
public:
  explicit TangentBuilder(Extension &builder)
      : builder(builder), stage(builder), parameters(builder) {}
  void run();

private:
  /// Coefficients whose changes share a buffer.
  struct Block {
    ArrayRef<Stage::Group> groups;
    SmallVector<Stage::Coefficient> coefficients;
    BufferOp changes;
    /// Not 0 if the direction moves any of them. Null for those of formulas.
    Value isMoved;
  };

  void divideIntoBlocks();
  BufferOp addChanges(const Twine &name, ArrayRef<Value> values);
  void addTerms(ImplicitLocOpBuilder &inside, const Stage::Group &group,
                bool areMoved);
  void addTangentOfStage();
  void addTangentOfParameters();
  void selectMovers();

  Extension &builder;
  Stage stage;
  Parameters parameters;
  std::vector<Block> blocks;
  Shadows changes;
};
} // namespace

BufferOp TangentBuilder::addChanges(const Twine &name, ArrayRef<Value> values) {
  BufferOp buffer = builder.getArgument(name.str(), values.size());
  for (auto [value, change] : llvm::zip(values, builder.addElements(buffer)))
    changes[value] = change;
  return buffer;
}

void TangentBuilder::divideIntoBlocks() {
  constexpr size_t mostBlocks = 16, leastGroups = 32;
  ArrayRef<Stage::Group> groups = stage.groups;
  size_t size =
      std::max(leastGroups, llvm::divideCeil(groups.size(), mostBlocks));
  size_t count = std::max<size_t>(llvm::divideCeil(groups.size(), size), 1);
  for (Value flag :
       builder.addElements(builder.getArgument("tangent.is_moved", count))) {
    Block &block = blocks.emplace_back(groups.take_front(size));
    groups = groups.drop_front(block.groups.size());
    block.isMoved = flag;
    for (const Stage::Group &group : block.groups)
      for (unsigned reaction : group.reactions)
        block.coefficients.push_back(stage.coefficients[reaction]);
  }
  llvm::append_range(
      blocks.emplace_back().coefficients,
      llvm::drop_begin(stage.coefficients, stage.reactions.size()));
  for (auto [index, block] : llvm::enumerate(blocks))
    block.changes = addChanges(
        "tangent.coefficients." + Twine(index),
        llvm::map_to_vector(block.coefficients,
                            std::mem_fn(&Stage::Coefficient::value)));
}

/// The coefficient's part comes last, so that leaving out a 0 changes no bit.
void TangentBuilder::addTerms(ImplicitLocOpBuilder &inside,
                              const Stage::Group &group, bool areMoved) {
  auto [unit, ops] = stage.buildUnitFlux(inside, group);
  DenseMap<Value, Value> local;
  auto getChange = [&](Value value) {
    return local.contains(value) ? local[value] : changes.lookup(value);
  };
  for (Operation *op : ops) {
    auto fma = dyn_cast<math::FmaOp>(op);
    Value sum = fma ? getChange(fma.getC()) : Value();
    for (unsigned position : {0, 1})
      sum = multiplyAdd(inside, getChange(op->getOperand(position)),
                        op->getOperand(1 - position), sum);
    local[op->getResult(0)] = sum;
  }
  for (unsigned reaction : group.reactions) {
    TermOp term = stage.reactions[reaction];
    Value coefficient = stage.coefficients[reaction].value;
    Value sum = multiplyAdd(inside, getChange(unit), coefficient, {});
    if (areMoved)
      sum = multiplyAdd(inside, getChange(coefficient), unit, sum);
    if (sum && !term.getRows().empty())
      TermOp::create(inside, term.getLoc(), sum, term.getMultiplesAttr(),
                     term.getRowsAttr(), /*column=*/IntegerAttr());
  }
}

void TangentBuilder::addTangentOfStage() {
  SmallVector<std::array<TermsOp, 2>> variants;
  for (const Block &block : llvm::drop_end(blocks)) {
    variants.emplace_back();
    for (bool areMoved : {false, true}) {
      ImplicitLocOpBuilder inside = builder.beginTerms();
      for (const Stage::Group &group : block.groups)
        addTerms(inside, group, areMoved);
      variants.back()[areMoved] = builder.finish(inside);
    }
  }
  stage.resolveCoefficients();
  Value result = builder.getBuffer("tendencies", stage.speciesCount);
  ImplicitLocOpBuilder body = builder.addFunction("tangent.stage");
  for (auto [index, terms] : llvm::enumerate(variants))
    for (bool areMoved : {false, true})
      TendenciesOp::create(body, terms[areMoved], result,
                           /*keeping=*/index == 0 ? 0 : stage.speciesCount,
                           blocks[index].isMoved, /*negated=*/!areMoved);
}

/// From a direction to the changes of the stage's coefficients.
void TangentBuilder::addTangentOfParameters() {
  SmallVector<Value> direction = builder.addElements(
      builder.getArgument("tangent.direction", parameters.size()));
  Shadows ofSources;
  for (auto [element, parameter, slope] : parameters.links) {
    Real change(builder, direction[parameter]);
    addShadow(builder, ofSources, element,
              slope ? change.like(slope) * change : change);
  }
  pushForward(builder, sliceFormulas(builder.system, stage.getSources()),
              ofSources);

  SmallVector<TermsOp> terms;
  for (const Block &block : blocks) {
    ImplicitLocOpBuilder inside = builder.beginTerms();
    for (auto [row, coefficient] : llvm::enumerate(block.coefficients)) {
      Value change = ofSources.lookup(coefficient.source);
      if (coefficient.reaction)
        change = multiplyAdd(
            inside, direction[parameters.getScale(*coefficient.reaction)],
            coefficient.source, change);
      addTerm(inside, change, {}, row);
    }
    terms.push_back(builder.finish(inside));
  }
  ImplicitLocOpBuilder body = builder.addFunction("tangent.parameters");
  for (auto [block, own] : llvm::zip(blocks, terms))
    TendenciesOp::create(body, own, block.changes, /*keeping=*/0, block.isMoved,
                         /*negated=*/false);
}

/// Pairs each parameter with the flags of the blocks that it moves.
void TangentBuilder::selectMovers() {
  SmallVector<int32_t> items;
  SmallVector<Value> flags;
  for (const Block &block : llvm::drop_end(blocks)) {
    SmallVector<Value> sources;
    for (const Stage::Coefficient &coefficient : block.coefficients) {
      sources.push_back(coefficient.source);
      items.push_back(parameters.getScale(*coefficient.reaction));
    }
    DenseSet<Value> read(llvm::from_range, sources);
    for (Operation *op : sliceFormulas(builder.system, sources))
      read.insert_range(op->getOperands());
    for (const Parameters::Link &link : parameters.links)
      if (read.contains(link.element))
        items.push_back(link.parameter);
    flags.resize(items.size(), block.isMoved);
  }
  SelectionOp::create(builder, "tangent.movers", items, flags);
}

void TangentBuilder::run() {
  // The clock has none, since the steps are held.
  addChanges("tangent.argument",
             ArrayRef(stage.argument).take_front(stage.speciesCount));
  addChanges("tangent.start",
             ArrayRef(stage.start).take_front(stage.speciesCount));
  divideIntoBlocks();
  pushForward(builder, stage.formulas, changes);
  addTangentOfStage();
  addTangentOfParameters();
  selectMovers();
}

namespace {
struct AddTangentPass : chem::impl::AddTangentBase<AddTangentPass> {
  void runOnOperation() override {
    if (failed(Extension::run(
            getOperation(), "tangent.start",
            [](Extension &builder) { TangentBuilder(builder).run(); })))
      signalPassFailure();
  }
};
} // namespace

} // namespace chem::kernel
