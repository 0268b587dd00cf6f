//===- CmaqData.cpp - A mechanism in CHEMMECH's terms ---------------------===//

#include "CmaqData.h"

#include "chem/Dialect/Notes.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/FormatVariadic.h"

#include <map>

using namespace mlir;
using namespace chem;
using namespace chem::cmaq;

namespace {
struct FixedSpecies {
  /// `tag` ends the names of its count and its list of reactions.
  StringLiteral name, tag;
  /// In IRXBITS.
  unsigned reactantBit, productBit;
};
constexpr FixedSpecies fixedSpecies[] = {
    {"M", "M", 2, 8},    {"H2O", "W", 3, 9},    {"O2", "O2", 4, 10},
    {"N2", "N2", 5, 11}, {"CH4", "CH4", 6, 14}, {"H2", "H2", 7, 12}};

const FixedSpecies *findFixed(StringRef name) {
  const FixedSpecies *found = llvm::find_if(
      fixedSpecies, [&](const FixedSpecies &x) { return x.name == name; });
  return found == std::end(fixedSpecies) ? nullptr : found;
}

/// Numbers names from 1 in the order in which they first come.
struct Numbering {
  int add(StringRef name) {
    auto [entry, isNew] = numbers.try_emplace(name, names.size() + 1);
    if (isNew)
      names.push_back(name.str());
    return entry->second;
  }
  llvm::StringMap<int> numbers;
  std::vector<std::string> names;
};
} // namespace

//===----------------------------------------------------------------------===//
// Reading the notes
//===----------------------------------------------------------------------===//

static InFlightDiagnostic lacksNotes(Operation *op) {
  return emitError(op->getLoc()) << "a CMAQ host needs a mechanism as it was "
                                    "read from CMAQ's own format";
}

static FailureOr<Reaction> readReaction(ReactionOp op, const Layout &layout) {
  auto type = op->getAttrOfType<IntegerAttr>(notes::cmaqType);
  auto numbers = op->getAttrOfType<DenseF64ArrayAttr>(notes::cmaqParameters);
  if (!type || !numbers)
    return lacksNotes(op);
  Reaction reaction{op, int(type.getValue().getSExtValue())};
  for (int64_t i = 0; i < numbers.size(); i += 3)
    reaction.groups.push_back({numbers[i], numbers[i + 1], 0 - numbers[i + 2]});
  for (Term reactant : op.getReactantTerms()) {
    SpeciesOp species = reactant.getSpeciesOp();
    if (reactant.coefficient != 1 || reaction.getOrder() == 3)
      return lacksNotes(op);
    if (species.isIntegrated())
      reaction.variables.push_back(layout.getIndex(species) + 1);
    else
      reaction.fixed.push_back(species.getName());
  }
  return reaction;
}

static LogicalResult readOperators(const Layout &layout,
                                   const llvm::StringMap<int> &labels,
                                   Numbering &names, Data &data) {
  MechanismOp mechanism = layout.mechanism;
  auto list = mechanism->getAttrOfType<ArrayAttr>(notes::cmaqOperators);
  if (!list)
    return success();
  llvm::StringMap<int> species;
  for (auto [index, op] : llvm::enumerate(layout.species))
    if (index < layout.integratedCount)
      species[SpeciesOp(op).getName()] = index + 1;
  for (DictionaryAttr term : list.getAsRange<DictionaryAttr>()) {
    auto name = term.getAs<StringAttr>("of");
    auto factor = term.getAs<FloatAttr>("factor");
    int number = names.add(name);
    bool isSound = true;
    auto find = [&](StringRef key, const llvm::StringMap<int> &numbers) {
      auto text = term.getAs<StringAttr>(key);
      isSound &= !text || numbers.contains(text);
      return text ? numbers.lookup(text) : 0;
    };
    OperatorTerm read{factor.getValueAsDouble(), find("reaction", labels),
                      find("species", species),
                      find("operator", names.numbers)};
    if (!isSound || read.other >= number ||
        (read.reaction && (data.reactions[read.reaction - 1].type == Operator ||
                           !data.reactions[read.reaction - 1].fixed.empty())))
      return emitError(mechanism.getLoc())
             << "for a CMAQ host, operator '" << name.getValue()
             << "' may name only variable species, earlier operators, and "
                "reactions without fixed reactants or operators";
    data.operators.resize(names.names.size());
    data.operators[number - 1].push_back(read);
  }
  return success();
}

FailureOr<Data> Data::read(const Layout &layout) {
  MechanismOp mechanism = layout.mechanism;
  Data data{mechanism->getAttrOfType<DictionaryAttr>(notes::cmaqConstants)};
  if (!data.constants || !layout.hostCoefficients.empty())
    return lacksNotes(mechanism);
  for (auto op : mechanism.getOps<SpeciesOp>())
    if (op.getKind() == SpeciesKind::Fixed &&
        (!findFixed(op.getName()) || !op.getRule() != (op.getName() == "H2O")))
      return lacksNotes(op);

  llvm::StringMap<int> labels;
  for (ReactionOp op : layout.reactions) {
    FailureOr<Reaction> reaction = readReaction(op, layout);
    if (failed(reaction))
      return failure();
    data.reactions.push_back(*reaction);
    labels[op.getLabel().value_or("")] = data.reactions.size();
  }
  Numbering photolyses, uptakes, operators;
  if (failed(readOperators(layout, labels, operators, data)))
    return failure();
  for (Reaction &reaction : data.reactions) {
    int type = reaction.type;
    if (!llvm::is_contained(
            {Heterogeneous, Photolysis, Equilibrium, Multiple, Operator}, type))
      continue;
    auto name = reaction.op->getAttrOfType<StringAttr>(notes::cmaqReference);
    if (name)
      reaction.reference = type == Photolysis      ? photolyses.add(name)
                           : type == Heterogeneous ? uptakes.add(name)
                           : type == Operator ? operators.numbers.lookup(name)
                                              : labels.lookup(name);
    if (!reaction.reference)
      return lacksNotes(reaction.op);
    if (photolyses.numbers.contains(name) && uptakes.numbers.contains(name))
      return emitError(reaction.op.getLoc())
             << "'" << name.getValue()
             << "' names both a photolysis and a heterogeneous rate";
  }
  data.photolysisNames = photolyses.names;
  data.heterogeneousNames = uptakes.names;
  data.operatorNames = operators.names;
  return data;
}

double Data::getMixingRatio(StringRef fixed) const {
  auto ppm = constants.getAs<FloatAttr>(fixed == "M" ? "ATM_AIR"
                                                     : ("ATM_" + fixed).str());
  // As in CHEMMECH. The reader warns if such a species reacts.
  return ppm ? ppm.getValueAsDouble() : 0;
}

//===----------------------------------------------------------------------===//
// Writing the tables
//===----------------------------------------------------------------------===//

/// Declares `array(length, width)`, at least one row long, and fills it row by
/// row. Short rows end in zeros.
template <typename T>
static void addTable(FortranText &text, StringRef array,
                     std::vector<SmallVector<T>> rows, size_t width,
                     bool isTransposed = false) {
  rows.resize(std::max<size_t>(rows.size(), 1));
  std::pair shape{rows.size(), width};
  if (isTransposed)
    std::swap(shape.first, shape.second);
  text.addStatement((std::is_same_v<T, int> ? "integer :: " : "real(8) :: ") +
                    array + "(" + Twine(shape.first) + ", " +
                    Twine(shape.second) + ")");
  for (size_t column = 0; column < width; ++column) {
    std::vector<T> values;
    for (ArrayRef<T> row : rows)
      values.push_back(column < row.size() ? row[column] : 0);
    if (isTransposed)
      text.addData(array, values, Twine(column + 1) + ", ");
    else
      text.addData(array, values, "", ", " + Twine(column + 1));
  }
}

static void addList(FortranText &text, const Twine &count, const Twine &array,
                    const std::vector<int> &values) {
  text.addParameter(count, values.size());
  text.addArray("integer", array.str(), values);
}

static void writeSpecies(const Layout &layout, HostWriter &out) {
  FortranText &text = out["species"];
  auto species = ArrayRef(layout.species).take_front(layout.integratedCount);
  std::vector<std::string> names = getNames(species), groups, gases, members,
                           conversions;
  std::vector<int> places;
  std::vector<double> masses;
  llvm::raw_string_ostream list(out["listing"].text);
  for (SpeciesOp op : species) {
    auto group = op->getAttrOfType<StringAttr>(notes::cmaqGroup);
    auto place = op->getAttrOfType<IntegerAttr>(notes::cmaqIndex);
    FloatAttr mass = op.getMolarMassAttr();
    groups.push_back(group ? group.str() : "GC");
    places.push_back(place ? place.getValue().getSExtValue()
                           : places.size() + 1);
    masses.push_back(mass ? mass.getValueAsDouble() : group ? 0 : 1);
    conversions.push_back(groups.back() == "AE" ? ".true." : ".false.");
    if (groups.back() != "AE")
      gases.push_back(op.getName().str());
    members.push_back(llvm::formatv(
        "MEMBER({0}, {1}, {2}, {3}, {4})", toFortran(op.getName()),
        places.back(), toFortran(groups.back()), toFortran(masses.back()),
        conversions.back()));
    list << llvm::left_justify(op.getName(), 16) << ", " << groups.back()
         << llvm::format(", %7.2f, ,\n", mass ? masses.back() : 0.0);
  }
  out.set("species_count", Twine(names.size()));
  text.addParameter("N_GAS_CHEM_SPC", gases.size());
  text.addArray("character(16)", "GAS_CHEM_SPC", gases);
  text.addArray("character(16)", "CHEMISTRY_SPC", names);
  text.addArray("character(16)", "SPECIES_TYPE", groups);
  text.addArray("integer", "CGRID_INDEX", places);
  text.addArray("real(8)", "SPECIES_MOLWT", masses);
  text.addLiterals("CONVERT_CONC", conversions);
  text.addLiterals("SPECIES_LIST", members);

  // INDEX_KTERMS and INDEX_CTERMS are taken.
  names.insert(names.begin(), {"KTERMS", "CTERMS"});
  std::vector<std::string> indices = makeFortranNames("INDEX_", names);
  for (auto [index, name] : llvm::enumerate(llvm::drop_begin(indices, 2))) {
    text.addStatement("integer :: " + name + " = " + Twine(index + 1));
    out["resets"].addStatement("  " + name + " = IOLD2NEW(" + name + ", 1)");
  }
}

static int getBits(Reaction reaction) {
  int type = reaction.type;
  int bits = (type == Heterogeneous || type == Falloff) |
             (type == Photolysis || type == Halogen) << 1;
  for (StringRef name : reaction.fixed)
    bits |= 1 << findFixed(name)->reactantBit;
  for (Term product : reaction.op.getProductTerms())
    if (SpeciesOp species = product.getSpeciesOp(); !species.isIntegrated())
      bits |= 1 << findFixed(species.getName())->productBit;
  return bits;
}

static void writeReactions(const Layout &layout, const Data &data,
                           FortranText &text) {
  std::vector<SmallVector<int>> members;
  std::vector<SmallVector<double>> yields;
  std::vector<int> reactantCounts, productCounts, orders, bits;
  std::vector<std::string> labels;
  llvm::StringMap<std::vector<int>> usesOfFixed;
  for (auto [index, reaction] : llvm::enumerate(data.reactions)) {
    llvm::SmallMapVector<int, double, 8> products;
    for (Term product : ReactionOp(reaction.op).getProductTerms())
      if (product.getSpeciesOp().isIntegrated())
        products[layout.getIndex(product.species) + 1] += product.coefficient;
    members.emplace_back(ArrayRef(reaction.variables)).resize(3);
    llvm::append_range(members.back(), llvm::make_first_range(products));
    yields.emplace_back(llvm::make_second_range(products));
    reactantCounts.push_back(reaction.variables.size());
    productCounts.push_back(products.size());
    orders.push_back(reaction.getOrder());
    bits.push_back(getBits(reaction));
    labels.push_back(layout.getLabel(index));
    for (StringRef name : reaction.fixed)
      usesOfFixed[name].push_back(index + 1);
  }
  int mostProducts = std::max(*llvm::max_element(productCounts), 1);
  text.addParameter("NRXNS", labels.size());
  text.addParameter("MXPRD", mostProducts);
  text.addArray("character(16)", "RXLABEL", labels);
  text.addArray("integer", "NREACT", reactantCounts);
  text.addArray("integer", "NPRDCT", productCounts);
  text.addArray("integer", "IORDER", orders);
  text.addArray("integer", "IRXBITS", bits);
  addTable(text, "IRR", members, mostProducts + 3);
  addTable(text, "SC", yields, mostProducts);
  for (const FixedSpecies &fixed : fixedSpecies) {
    addList(text, "NW" + fixed.tag, "NRXW" + fixed.tag,
            usesOfFixed[fixed.name]);
    if (fixed.name != "H2O")
      text.addStatement("real(8), parameter :: ATM_" +
                        (fixed.name == "M" ? "AIR" : fixed.name) + " = " +
                        toFortran(data.getMixingRatio(fixed.name)));
  }
}

/// A rate's three numbers in RTDAT, then those in RFDAT if it has any.
static SmallVector<double> getRateData(const Reaction &reaction) {
  Reaction::Group x = reaction.getGroup(0), y = reaction.getGroup(1),
                  z = reaction.getGroup(2);
  size_t groups = reaction.groups.size();
  switch (reaction.type) {
  case Equilibrium:
    return {x.a, x.c, double(reaction.reference)};
  case Multiple:
    return {x.a, double(reaction.reference), 0};
  case NitricAcid:
    return {x.a, x.c, y.a, y.c, z.a, z.c};
  case Sum:
    return {x.a, x.c, y.a, y.c, x.b, y.b, z.a, z.c};
  case Falloff:
    return {x.a,
            x.b,
            x.c,
            y.a,
            y.b,
            y.c,
            groups > 2 ? z.a : 0.6,
            groups > 3 ? reaction.getGroup(3).a : 1};
  case Halogen:
    return {x.a, y.a, z.a, x.c, y.c};
  default:
    return {x.a, x.b, x.c};
  }
}

static void writeRates(const Data &data, FortranText &text) {
  std::vector<int> types, falloffs;
  std::map<int, std::vector<int>> byType;
  std::map<int, std::vector<SmallVector<int>>> references;
  std::vector<SmallVector<double>> numbers, moreNumbers;
  for (auto [index, reaction] : llvm::enumerate(data.reactions)) {
    int number = index + 1, type = reaction.type;
    types.push_back(type);
    byType[type].push_back(number);
    references[type].push_back(
        {number, reaction.reference, int(byType[type].size())});
    numbers.push_back(getRateData(reaction));
    if (numbers.back().size() > 3) {
      falloffs.push_back(number);
      moreNumbers.emplace_back(llvm::drop_begin(numbers.back(), 3));
    }
  }
  text.addArray("integer", "KTYPE", types);
  for (int type = 1; type <= 7; ++type)
    addList(text, "KTN" + Twine(type), "KRX" + Twine(type), byType[type]);
  addTable(text, "RTDAT", numbers, 3, /*isTransposed=*/true);
  addList(text, "NFALLOFF", "IRRFALL", falloffs);
  addTable(text, "RFDAT", moreNumbers, 5, /*isTransposed=*/true);
  text.addParameter("NSUNLIGHT_RXNS",
                    byType[Photolysis].size() + byType[Halogen].size());
  text.addStatement(Twine("logical :: HALOGEN_PARAMETER = ") +
                    (byType[Halogen].empty() ? ".false." : ".true."));

  text.addParameter("NMPHOT", byType[Photolysis].size());
  text.addParameter("MHETERO", byType[Heterogeneous].size());
  text.addParameter("NSPECIAL_RXN", byType[Operator].size());
  addTable(text, "IPH", references[Photolysis], 3);
  addTable(text, "IHETERO", references[Heterogeneous], 2);
  addTable(text, "ISPECIAL", references[Operator], 2);
  auto addNames = [&](StringRef array, StringRef stem,
                      const std::vector<std::string> &names) {
    text.addParameter("N" + array, names.size());
    text.addArray("character(16)", array, names);
    if (!stem.empty())
      for (auto [index, name] : llvm::enumerate(makeFortranNames(stem, names)))
        text.addParameter(name, index + 1);
  };
  addNames("PHOTAB", "IJ_", data.photolysisNames);
  addNames("HETERO", "IK_", data.heterogeneousNames);
  addNames("SPECIAL", "", data.operatorNames);
}

static void writeOperators(const Data &data, FortranText &text) {
  size_t rows = data.operators.size() + 1, width = 1;
  std::vector<SmallVector<double>> factors(rows), operatorFactors(rows);
  std::vector<SmallVector<int>> reactions(rows), species(rows), others(rows);
  for (auto [row, terms] : llvm::enumerate(data.operators)) {
    for (OperatorTerm term : terms) {
      if (term.other) {
        operatorFactors[row].push_back(term.factor);
        others[row].push_back(term.other);
        continue;
      }
      factors[row].push_back(term.factor);
      reactions[row].push_back(term.reaction);
      species[row].push_back(term.species);
    }
    width = std::max({width, factors[row].size(), others[row].size()});
  }
  text.addParameter("MAXSPECTERMS", width);
  addTable(text, "KC_COEFFS", factors, width);
  addTable(text, "INDEX_KTERMS", reactions, width);
  addTable(text, "INDEX_CTERMS", species, width);
  addTable(text, "OPERATOR_COEFFS", operatorFactors, width);
  addTable(text, "OPERATORS", others, width);
}

void cmaq::writeTables(const Layout &layout, const Data &data,
                       HostWriter &out) {
  MechanismOp mechanism = layout.mechanism;
  out.set("name", toFortran(mechanism.getSymName().take_front(32).upper()));
  out.set("units", mechanism.getUnit() == ConcentrationUnit::Ppm ? "1" : "2");
  writeSpecies(layout, out);
  writeReactions(layout, data, out["reactions"]);
  writeRates(data, out["reactions"]);
  writeOperators(data, out["reactions"]);
}
