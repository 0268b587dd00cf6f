//===- F0AM.cpp - Writes MATLAB files for the F0AM box model --------------===//

#include "../Formula.h"
#include "RateForm.h"
#include "Translation.h"

#include "chem/Analysis/Evaluate.h"
#include "chem/Dialect/Arithmetic.h"
#include "chem/Support/Numbers.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

/// MATLAB's 63 characters, less a prefix such as `K_`.
constexpr size_t maxMatlabName = 60;
/// The columns of F0AM's `Gstr`.
constexpr size_t maxFactorNames = 3;

static std::string quote(StringRef text) {
  std::string quoted = "'";
  for (char c : text)
    quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

static std::string formatRow(ArrayRef<double> numbers) {
  return llvm::join(llvm::map_range(numbers, formatNumber), ", ");
}

static void writeMatlabTable(TableOp table, StringRef name, raw_ostream &os) {
  std::string first = formatNumber(table.getPoints().front()),
              last = formatNumber(table.getPoints().back());
  os << name << "_pieces = mkpp([" << formatRow(table.getPoints()) << "], [\n";
  for (auto &piece : table.getPieces())
    os << "    " << formatRow(llvm::to_vector(llvm::reverse(piece))) << '\n';
  os << "]);\n"
     << name << " = @(x) choose(x >= " << last << ", "
     << formatNumber(table.getValues().back()) << ", ppval(" << name
     << "_pieces, max(x, " << first << ")));\n";
}

namespace {
class F0AMWriter {
public:
  F0AMWriter(MechanismOp mechanism, const FormatOptions &options)
      : translation(mechanism, "F0AM", ConcentrationUnit::MoleculesPerCm3,
                    options) {}
  Export run();

private:
  void adaptSpecies();
  void adaptRates();
  bool isPeroxySum(Value value, const RateForms &forms);
  void nameInputs();
  std::string spell(Operation *leaf) const;
  void writeSpecies(StringRef list, ArrayRef<Value> members, raw_ostream &os);
  void writeReaction(size_t index, StringRef rate, raw_ostream &os);
  void writeMechanism(raw_ostream &os);
  void writePhotolysis(raw_ostream &os);
  void writeOtherInputs(raw_ostream &os);
  void writeSpectra(raw_ostream &os);

  Translation translation;
  /// The fixed species that is F0AM's own `H2O`, if any.
  Value water;
  std::vector<Value> species;
  /// Each reaction's `Gstr`.
  std::vector<SmallVector<std::string, maxFactorNames>> factors;
  /// The members of F0AM's one sum, `RO2`, and the values that are that sum.
  std::vector<Value> peroxyRadicals;
  DenseMap<Value, bool> peroxySums;
  std::vector<Value> photolysis, otherInputs;
  DenseMap<Value, std::string> variables;
};
} // namespace

void F0AMWriter::adaptSpecies() {
  for (SpeciesOp op : translation.species)
    if (op.getKind() == SpeciesKind::Fixed && !op.getRule() &&
        op.getName() == "H2O")
      water = op;
  translation.foldIntoRates(
      [&](SpeciesOp op) { return op.getRule() || Value(op) == water; });
  for (SpeciesOp op : translation.species)
    if (op.getKind() != SpeciesKind::Unused)
      species.push_back(op);
  // F0AM makes a variable of each name with `f` before it, which must
  // not be `for`, `floor`, F0AM's `fstr` and the like.
  translation.assignNames(species, maxMatlabName,
                          {"ONE", "RO2", "or", "unction", "alse", "ix", "loor",
                           "alloff", "str", "irstCall"});
  translation.warnOfLostInitialValues();
}

bool F0AMWriter::isPeroxySum(Value value, const RateForms &forms) {
  auto [entry, isNew] = peroxySums.try_emplace(value, false);
  if (!isNew)
    return entry->second;
  std::vector<Value> members;
  DenseSet<Value> seen;
  for (const RateTerm &term :
       forms.getWeightedSum(value).value_or(RateForm())) {
    if (term.law != PowerLaw() || term.factors[0] == water ||
        !seen.insert(term.factors[0]).second)
      return false;
    members.push_back(term.factors[0]);
  }
  if (peroxyRadicals.empty())
    peroxyRadicals = members;
  return entry->second = !members.empty() && members == peroxyRadicals;
}

/// F0AM computes its coefficients before it integrates, so a concentration can
/// only be one more factor of the flux.
void F0AMWriter::adaptRates() {
  RateForms forms(translation.getMechanism());
  auto obstacles = translation.findObstacles([&](Operation *op) -> std::string {
    auto concentration = dyn_cast<ConcentrationOp>(op);
    return concentration && concentration.getSpecies() != water
               ? "it is not just proportional to " + describeLeaf(op)
               : "";
  });
  DenseSet<Value> movedOut;
  for (auto [index, reaction] : llvm::enumerate(translation.reactions)) {
    auto &names = factors.emplace_back();
    if (!translation.requireWholeOrders(index))
      continue;
    for (Value reactant : listReactants(reaction))
      names.push_back(translation.getName(reactant));
    size_t order = names.size();
    if (order > maxFactorNames)
      translation.refuse(index, "it has more than 3 reactants");
    Value rate = reaction.getRate();
    if (!obstacles.contains(rate))
      continue;
    RateForm form = forms.get(rate);
    SmallVector<Value> moved;
    auto moveOut = [&](Value factor) {
      if (!obstacles.contains(factor))
        return true;
      moved.push_back(factor);
      if (auto single = factor.getDefiningOp<ConcentrationOp>()) {
        names.push_back(translation.getName(single.getSpecies()));
        return !single.getHeld();
      }
      names.emplace_back("RO2");
      return isPeroxySum(factor, forms);
    };
    if (llvm::all_of(form,
                     [&](const RateTerm &term) {
                       return term.factors == form[0].factors;
                     }) &&
        llvm::all_of(form[0].factors, moveOut) && !moved.empty() &&
        names.size() <= maxFactorNames) {
      movedOut.insert_range(moved);
      continue;
    }
    names.truncate(order);
    translation.leaveToHost(index, obstacles[rate]);
  }
  auto builder =
      ImplicitLocOpBuilder::atBlockBegin(translation.getMechanism().getLoc(),
                                         translation.getMechanism().getBody());
  Value one = Real(builder, 1.0);
  for (Value factor : movedOut)
    factor.replaceAllUsesWith(one);
}

void F0AMWriter::nameInputs() {
  std::vector<InputOp> inputs = translation.findUsedInputs();
  translation.assignNames(SmallVector<Value>(inputs.begin(), inputs.end()),
                          maxMatlabName, {"method", "corr", "mcm", "names"});
  for (InputOp input : inputs) {
    bool isLight = input.getRole() == InputRole::Photolysis;
    (isLight ? photolysis : otherInputs).push_back(input);
    variables[input] = (isLight ? "J" : "K_") + translation.getName(input);
  }
}

std::string F0AMWriter::spell(Operation *leaf) const {
  if (isa<ConcentrationOp>(leaf))
    return "H2O";
  auto environment = dyn_cast<EnvironmentOp>(leaf);
  if (!environment)
    return variables.at(leaf->getResult(0));
  switch (environment.getQuantity()) {
  case Quantity::Temperature:
    return "T";
  case Quantity::Pressure:
    return "(100.*P)";
  case Quantity::Air:
    return "M";
  case Quantity::Zenith:
    return "SZA";
  }
  llvm_unreachable("unknown quantity");
}

void F0AMWriter::writeSpecies(StringRef list, ArrayRef<Value> members,
                              raw_ostream &os) {
  std::vector<std::string> words = {(list + " = {").str()};
  for (Value member : members)
    words.push_back(quote(translation.getName(member)) + ";");
  words.emplace_back("};");
  writeWrapped(words, /*width=*/92, " ...\n   ", os);
}

void F0AMWriter::writeReaction(size_t index, StringRef rate, raw_ostream &os) {
  ReactionOp reaction = translation.reactions[index];
  std::string equation = formatEquation(
      reaction, "=", [&](SpeciesOp op) { return translation.getName(op); });
  os << "\n% <" << translation.getLabel(index)
     << ">\ni=i+1;\nRnames{i} = " << quote(equation) << ";\nk(:,i) = " << rate
     << ";\n";
  if (factors[index].empty())
    factors[index].emplace_back("ONE");
  for (auto [column, name] : llvm::enumerate(factors[index]))
    os << (column ? " " : "") << "Gstr{i," << column + 1
       << "} = " << quote(name) << ';';
  os << '\n';
  std::vector<std::string> changes;
  for (auto [changed, amount] : reaction.getNetChanges())
    changes.push_back(
        llvm::formatv("f{0}(i)=f{0}(i){1}{2};", translation.getName(changed),
                      amount < 0 ? "" : "+", formatNumber(amount)));
  writeWrapped(changes, /*width=*/100, "\n", os);
}

void F0AMWriter::writeMechanism(raw_ostream &os) {
  FormulaPrinter formulas(translation.getMechanism(), translation.getRates(),
                          {Notation::MATLAB, /*maxLength=*/400,
                           /*maxRepeatedLength=*/48, "q"},
                          [&](Operation *leaf) { return spell(leaf); });
  os << "% T is in K, P in mbar, SZA in degrees, and M and H2O in "
        "molecules/cm3.\n\n";
  writeSpecies("SpeciesToAdd", species, os);
  writeSpecies("RO2ToAdd", peroxyRadicals, os);
  os << "AddSpecies\n\n";
  // An older F0AM would pass over the third reactant in silence.
  if (llvm::any_of(factors, [](auto &names) { return names.size() > 2; }))
    os << "if size(Gstr, 2) < 3, error('This mechanism needs an F0AM that "
          "takes 3 reactants.'); end\n";
  if (formulas.uses<FalloffOp>())
    os << "falloff = @(low, high, broadening, width) ...\n    "
       << formulas.formatFalloff({"low", "high", "broadening", "width"})
       << ";\n";
  if (formulas.uses<arith::SelectOp>() || formulas.uses<TableOp>())
    os << "pick = @(values, rows) values(rows);\n"
          "choose = @(test, yes, no) pick([no + 0.*T(:); yes + 0.*T(:)], ...\n"
          "    (1:numel(T))' + numel(T).*test);\n";
  for (auto &[table, name] : formulas.getTables())
    writeMatlabTable(table, name, os);
  for (const auto &definition : formulas.getDefinitions())
    os << definition.name << " = " << definition.formula << ";\n";
  for (auto [index, rate] : llvm::enumerate(translation.getRates()))
    writeReaction(index, formulas.get(rate), os);
}

void F0AMWriter::writePhotolysis(raw_ostream &os) {
  os << "function J = " << translation.getName() << R"(_J(Met, Jmethod)
% The photolysis frequencies, in 1/s.
J = struct;
)";
  if (photolysis.empty())
    return;
  os << R"(if nargin < 2, Jmethod = 'MCM'; end
switch Jmethod
    case {1, 'BOTTOMUP'}
        Jmcm = J_BottomUp(Met.LFlux, Met.T, Met.P);
    case {2, 'HYBRID'}
        Jmcm = J_Hybrid(Met.SZA, Met.ALT, Met.O3col, Met.albedo);
    otherwise
        error('Jmethod must be BOTTOMUP (1) or HYBRID (2).');
end
)";
  for (Value input : photolysis)
    os << "J." << variables[input] << " = Jmcm.J_" << translation.getName(input)
       << ";\n";
}

void F0AMWriter::writeOtherInputs(raw_ostream &os) {
  os << "function K = " << translation.getName() << R"(_K(Met, Jmethod)
% The other values that the mechanism leaves to its host. Each is read from Met,
% whose fields F0AM lists in InitializeMet.m; or put a formula in its place.
K = struct;
)";
  for (Value input : otherInputs)
    os << "K." << variables[input] << " = given(Met, '" << variables[input]
       << "');\n";
  os << R"(
function column = given(Met, name)
if ~isfield(Met, name)
    error('%s needs %s: give it in Met, or put its formula in this file.', mfilename, name);
end
column = reshape(Met.(name), [], 1) + zeros(numel(Met.T), 1);
)";
}

void F0AMWriter::writeSpectra(raw_ostream &os) {
  os << "% For the list of spectra in J_BottomUp.m.\n";
  for (Value input : photolysis)
    os << llvm::formatv("\ni = i + 1;\nJnames{{i} = 'J_{0}';\n"
                        "CS{{i} = 'Cross_Section_{0}.csv';\n"
                        "QY{{i} = 'Quantum_Yield_{0}.csv';\n",
                        translation.getName(input));
}

Export F0AMWriter::run() {
  adaptSpecies();
  adaptRates();
  nameInputs();
  FailureOr<std::vector<std::string>> notes = translation.finish();
  if (failed(notes))
    return failure();
  std::vector<ExportedFile> files;
  auto add = [&](const Twine &file, auto write) {
    llvm::raw_string_ostream os(files.emplace_back(file.str()).text);
    if (files.size() == 1)
      for (const std::string &note : *notes)
        os << "% " << note << '\n';
    (this->*write)(os);
  };
  const std::string &name = translation.getName();
  add(name + "_AllRxns.m", &F0AMWriter::writeMechanism);
  add(name + "_J.m", &F0AMWriter::writePhotolysis);
  add(name + "_K.m", &F0AMWriter::writeOtherInputs);
  add("J_BottomUp_insert_" + name + ".m", &F0AMWriter::writeSpectra);
  return files;
}

Export chem::exportF0AM(MechanismOp mechanism, const FormatOptions &options) {
  return F0AMWriter(mechanism, options).run();
}
