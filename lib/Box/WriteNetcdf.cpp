//===- WriteNetcdf.cpp - A run as NetCDF ----------------------------------===//
//
// The classic format with 64-bit offsets, as the NetCDF User's Guide specifies
// it. Its library would bring dozens of others into every installation.
//
//===----------------------------------------------------------------------===//

#include "chem/Box/Dataset.h"

#include "llvm/Support/EndianStream.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

/// CF names are letters, digits and underscores, begin with a letter, and
/// differ by more than case.
static void makeNamesFit(Dataset &dataset) {
  llvm::StringMap<unsigned> counts;
  for (Dataset::Variable &variable : dataset.variables) {
    std::string stem = variable.name.substr(0, 200);
    std::ranges::replace_if(stem, std::not_fn(llvm::isAlnum), '_');
    if (stem.empty() || !llvm::isAlpha(stem[0]))
      stem.insert(0, "x");
    variable.name = stem;
    while (!counts.try_emplace(StringRef(variable.name).lower(), 1).second)
      variable.name =
          stem + "_" + std::to_string(++counts[StringRef(stem).lower()]);
  }
}

/// `offset` is where the values begin in the file.
static std::string makeHeader(const Dataset &dataset, uint64_t offset) {
  enum Tag {
    Characters = 2,
    Doubles = 6,
    Dimensions = 10,
    Variables,
    Attributes
  };
  std::string header = "CDF\2";
  llvm::raw_string_ostream os(header);
  llvm::support::endian::Writer writer(os, llvm::endianness::big);
  auto add = [&](auto... numbers) { (writer.write(uint32_t(numbers)), ...); };
  auto addText = [&](StringRef text) {
    add(text.size());
    (os << text).write_zeros(-text.size() % 4);
  };
  auto addAttributes = [&](const Dataset::Attributes &attributes) {
    add(Attributes, attributes.size());
    for (const auto &[name, text] : attributes) {
      addText(name);
      add(Characters);
      addText(text);
    }
  };

  SmallVector<unsigned> dimensions;
  for (auto [index, variable] : llvm::enumerate(dataset.variables))
    if (variable.dimensions.back() == index)
      dimensions.push_back(index);
  add(/*records=*/0, Dimensions, dimensions.size());
  for (unsigned index : dimensions) {
    addText(dataset.variables[index].name);
    add(dataset.variables[index].values.size());
  }
  addAttributes(dataset.attributes);
  add(Variables, dataset.variables.size());
  for (const Dataset::Variable &variable : dataset.variables) {
    addText(variable.name);
    add(variable.dimensions.size());
    for (unsigned index : variable.dimensions)
      add(llvm::find(dimensions, index) - dimensions.begin());
    addAttributes(variable.attributes);
    // A run's results are below 4 GB, as each variable must be.
    size_t bytes = variable.values.size() * sizeof(double);
    add(Doubles, bytes);
    writer.write(std::exchange(offset, offset + bytes));
  }
  return header;
}

void box::writeNetcdf(const Results &results, raw_ostream &os) {
  Dataset dataset = tabulateSeries(results);
  makeNamesFit(dataset);
  os << makeHeader(dataset, makeHeader(dataset, 0).size());
  for (const Dataset::Variable &variable : dataset.variables)
    llvm::support::endian::write_array(os, ArrayRef(variable.values),
                                       llvm::endianness::big);
}
