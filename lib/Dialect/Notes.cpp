//===- Notes.cpp - Verifies the notes for a format's hosts ----------------===//

#include "chem/Dialect/Notes.h"

#include "Verifiers.h"

using namespace mlir;
using namespace chem;

namespace {
struct NoteType {
  StringLiteral description;
  bool (*holds)(Attribute);
};

struct Note {
  StringLiteral name, owner;
  NoteType type;
};
} // namespace

static bool isFiniteReal(Attribute value) {
  auto real = dyn_cast_if_present<FloatAttr>(value);
  return real && real.getType().isF64() && real.getValue().isFinite();
}

template <int Least, int Greatest>
static bool isIntegerWithin(Attribute value) {
  auto integer = dyn_cast_if_present<IntegerAttr>(value);
  return integer && integer.getValue().sge(Least) &&
         integer.getValue().sle(Greatest);
}

static bool isText(Attribute value) {
  return isa_and_present<StringAttr>(value);
}

template <bool (*Holds)(Attribute)>
static bool isListOf(Attribute value) {
  auto list = dyn_cast<ArrayAttr>(value);
  return list && llvm::all_of(list, Holds);
}

static bool isTableOfReals(Attribute value) {
  auto table = dyn_cast<DictionaryAttr>(value);
  return table && llvm::all_of(table, [](NamedAttribute entry) {
           return isFiniteReal(entry.getValue());
         });
}

static bool isListOfTriples(Attribute value) {
  auto numbers = dyn_cast<DenseF64ArrayAttr>(value);
  return numbers && numbers.size() % 3 == 0;
}

static bool isOperatorTerm(Attribute value) {
  auto term = dyn_cast<DictionaryAttr>(value);
  return term && isText(term.get("of")) && isFiniteReal(term.get("factor")) &&
         llvm::all_of(term, [](NamedAttribute field) {
           return field.getName() == "factor" || isText(field.getValue());
         });
}

static bool isCellVariable(Attribute value) {
  constexpr int maxFortranRank = 15;
  auto fields = dyn_cast<DictionaryAttr>(value);
  return fields && isText(fields.get("module")) && isText(fields.get("name")) &&
         isText(fields.get("derived")) != isText(fields.get("intrinsic")) &&
         isIntegerWithin<0, maxFortranRank>(fields.get("rank")) &&
         fields.getAs<BoolAttr>("allocatable") &&
         fields.getAs<BoolAttr>("shared");
}

static ArrayRef<Note> getHostNotes() {
  constexpr NoteType mark{"given without a value",
                          [](Attribute value) { return isa<UnitAttr>(value); }},
      text{"a string", isText}, real{"a finite f64", isFiniteReal};
  constexpr StringLiteral mechanism = MechanismOp::getOperationName(),
                          species = SpeciesOp::getOperationName(),
                          reaction = ReactionOp::getOperationName(),
                          input = InputOp::getOperationName();
  static constexpr Note all[] = {
      {notes::camForcing, mechanism, {"a list of strings", isListOf<isText>}},
      {notes::camNotImplicit, species, mark},
      {notes::camVersion, mechanism, text},
      {notes::cmaqConstants,
       mechanism,
       {"a dictionary of finite f64", isTableOfReals}},
      {notes::cmaqGroup, species, text},
      {notes::cmaqIndex,
       species,
       {"a positive integer", isIntegerWithin<1, INT32_MAX>}},
      {notes::cmaqOperators,
       mechanism,
       {"a list of terms with a 'factor' and the operator they are 'of'",
        isListOf<isOperatorTerm>}},
      {notes::cmaqParameters,
       reaction,
       {"an array with three f64 for each group", isListOfTriples}},
      {notes::cmaqReference, reaction, text},
      {notes::cmaqType,
       reaction,
       {"an integer from -1 to 13",
        isIntegerWithin<notes::cmaq::Heterogeneous, notes::cmaq::Formula>}},
      {notes::kppAir, mechanism, text},
      {notes::kppAssumed, mechanism, {"a list of strings", isListOf<isText>}},
      {notes::kppCellVariables,
       mechanism,
       {"a list of the host's variables", isListOf<isCellVariable>}},
      {notes::kppCfactor, mechanism, real},
      {notes::kppDummyIndex, mechanism, mark},
      {notes::kppInitial, input, real},
      {notes::kppIntegrator, mechanism, text},
      {notes::kppLogical, input, mark},
      {notes::kppNoReorder, mechanism, mark},
      {notes::kppPressUnit, mechanism, real},
      {notes::spackAerosolFormation, mechanism, mark},
      {notes::spackSuffix, mechanism, text}};
  return all;
}

/// Other attributes are the user's own, and may be anything.
static LogicalResult verifyNotesOf(Operation *op) {
  ArrayRef<Note> known = getHostNotes();
  for (NamedAttribute given : op->getDiscardableAttrs()) {
    const Note *note = llvm::find_if(known, [&](const Note &each) {
      return each.name == given.getName().getValue();
    });
    if (note == known.end())
      continue;
    if (note->owner != op->getName().getStringRef())
      return emitError(op->getLoc()) << "the note '" << note->name
                                     << "' belongs on '" << note->owner << "'";
    if (!note->type.holds(given.getValue()))
      return emitError(op->getLoc()) << "the note '" << note->name
                                     << "' must be " << note->type.description;
  }
  return success();
}

LogicalResult chem::verifyNotes(MechanismOp mechanism) {
  for (Operation &op : *mechanism.getBody())
    if (failed(verifyNotesOf(&op)))
      return failure();
  return verifyNotesOf(mechanism);
}
