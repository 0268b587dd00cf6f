//===- AddAdjoint.cpp - Adds the kernels of the adjoint -------------------===//

#include "Parameters.h"
#include "Stage.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Kernel/Passes.h"

using namespace mlir;

namespace chem {
#define GEN_PASS_DEF_ADDADJOINT
#include "chem/Kernel/Passes.h.inc"
} // namespace chem

namespace chem::kernel {

namespace {
/// The buffer `adjoint.weights` has the weights of y and of the coefficients,
/// which the stages of a step add up, and then those of one stage's Y. Last
/// come those of the factors that are formulas, on their way to the others.
class AdjointBuilder {
public:
  explicit AdjointBuilder(Extension &builder)
      : builder(builder), stage(builder) {}
  void run();

private:
  void reverseFluxes(ImplicitLocOpBuilder &inside, const Stage::Group &group);
  TermsOp reverseFormulas(BufferOp buffer, size_t firstFormula);
  void addAdjointOfParameters();

  Extension &builder;
  Stage stage;
  /// The result of the transposed solve.
  SmallVector<Value> solution;
  /// The values that have a row of weights, in their order.
  llvm::MapVector<Value, unsigned> rows;
  DenseSet<Value> varyingFormulas;
};
} // namespace

void AdjointBuilder::reverseFluxes(ImplicitLocOpBuilder &inside,
                                   const Stage::Group &group) {
  auto [unit, ops] = stage.buildUnitFlux(inside, group);
  DenseMap<Value, Value> weights;
  auto addWeight = [&](Value value, Value weight, Value slope) {
    if (!value || !weight)
      return;
    if (value.getParentBlock() == inside.getBlock())
      weights[value] =
          multiplyAdd(inside, weight, slope, weights.lookup(value));
    else if (rows.contains(value) || varyingFormulas.contains(value))
      addTerm(inside, weight, slope,
              rows.try_emplace(value, rows.size()).first->second);
  };

  for (unsigned reaction : group.reactions) {
    Value weight, coefficient = stage.coefficients[reaction].value;
    TermOp term = stage.reactions[reaction];
    for (auto [row, multiple] : llvm::zip(term.getRows(), term.getMultiples()))
      weight =
          multiplyAdd(inside, solution[row], Real(builder, multiple), weight);
    addWeight(coefficient, weight, unit);
    addWeight(unit, weight, coefficient);
  }
  for (Operation *op : llvm::reverse(ops)) {
    Value weight = weights.lookup(op->getResult(0));
    addWeight(op->getOperand(0), weight, op->getOperand(1));
    addWeight(op->getOperand(1), weight, op->getOperand(0));
    if (op->getNumOperands() == 3)
      addWeight(op->getOperand(2), weight, {});
  }
}

TermsOp AdjointBuilder::reverseFormulas(BufferOp buffer, size_t firstFormula) {
  Shadows weights;
  for (auto [value, row] : llvm::drop_begin(rows, firstFormula))
    weights[value] = ElementOp::create(builder, buffer, row);
  pullBack(
      builder, stage.formulas,
      [&](Value value) { return rows.contains(value); }, weights);
  ImplicitLocOpBuilder inside = builder.beginTerms();
  for (auto [value, row] : rows.getArrayRef().take_front(firstFormula))
    addTerm(inside, weights.lookup(value), {}, row);
  return builder.finish(inside);
}

/// From the weights of the stage's coefficients to the gradient.
void AdjointBuilder::addAdjointOfParameters() {
  Parameters parameters(builder);
  SmallVector<Value> given = builder.addElements(
      builder.getArgument("adjoint.coefficients", stage.coefficients.size()));
  ImplicitLocOpBuilder inside = builder.beginTerms();
  Shadows weights;
  for (auto [coefficient, weight] : llvm::zip(stage.coefficients, given)) {
    addShadow(builder, weights, coefficient.source, weight);
    if (coefficient.reaction)
      addTerm(inside, weight, coefficient.source,
              parameters.getScale(*coefficient.reaction));
  }
  DenseSet<Value> fromHost;
  for (const Parameters::Link &link : parameters.links)
    fromHost.insert(link.element);
  pullBack(
      builder, sliceFormulas(builder.system, stage.getSources()),
      [&](Value value) { return fromHost.contains(value); }, weights);
  for (auto [element, parameter, slope] : parameters.links)
    addTerm(inside, weights.lookup(element), slope, parameter);
  TermsOp terms = builder.finish(inside);
  Value gradient = builder.getBuffer("adjoint.gradient", parameters.size());
  ImplicitLocOpBuilder body = builder.addFunction("adjoint.parameters");
  TendenciesOp::create(body, terms, gradient);
}

void AdjointBuilder::run() {
  MatrixOp matrix = *builder.system.getOps<MatrixOp>().begin();
  BufferOp solved = builder.getArgument(
      "adjoint.solution", llvm::range_size(matrix.getOps<RowOp>()));
  solution = builder.addElements(solved);
  auto addRow = [&](Value value) { rows.try_emplace(value, rows.size()); };
  llvm::for_each(ArrayRef(stage.start).take_front(stage.speciesCount), addRow);
  for (const Stage::Coefficient &coefficient : stage.coefficients)
    addRow(coefficient.value);
  unsigned summedCount = rows.size();
  llvm::for_each(ArrayRef(stage.argument).take_front(stage.speciesCount),
                 addRow);
  unsigned firstFormula = rows.size();
  for (Operation *op : stage.formulas)
    if (llvm::any_of(op->getOperands(), [&](Value value) {
          return rows.contains(value) || varyingFormulas.contains(value);
        }))
      varyingFormulas.insert(op->getResult(0));

  ImplicitLocOpBuilder inside = builder.beginTerms();
  for (const Stage::Group &group : stage.groups)
    reverseFluxes(inside, group);
  TermsOp ofFluxes = builder.finish(inside);
  BufferOp weights = builder.getArgument("adjoint.weights", rows.size());
  TermsOp ofFormulas = reverseFormulas(weights, firstFormula);
  stage.resolveCoefficients();

  ImplicitLocOpBuilder body = builder.addFunction("adjoint.solve");
  SolveTransposedOp::create(body, matrix, solved);
  body = builder.addFunction("adjoint.stage");
  TendenciesOp::create(body, ofFluxes, weights, summedCount);
  TendenciesOp::create(body, ofFormulas, weights, /*keeping=*/rows.size());
  addAdjointOfParameters();
}

namespace {
struct AddAdjointPass : chem::impl::AddAdjointBase<AddAdjointPass> {
  void runOnOperation() override {
    if (failed(Extension::run(
            getOperation(), "adjoint.weights",
            [](Extension &builder) { AdjointBuilder(builder).run(); })))
      signalPassFailure();
  }
};
} // namespace

} // namespace chem::kernel
