//===- Parameters.cpp - What derivatives are taken by ---------------------===//

#include "Parameters.h"

#include "chem/Dialect/Arithmetic.h"
#include "chem/Dialect/Units.h"

using namespace mlir;

namespace chem::kernel {

constexpr StringLiteral parameterList = "derivative_parameters";

static NamesOp findNames(SystemOp system, StringRef list) {
  for (auto op : system.getOps<NamesOp>())
    if (op.getList() == list)
      return op;
  return {};
}

Parameters::Parameters(Extension &builder)
    : speciesCount(getState(builder.system).getSize()) {
  listNames(builder);
  // The slopes of derived air by the temperature and by the pressure, at the
  // start of the call and at its end. They are 0 for air that the host gives.
  airSlopes = builder.addElements(builder.getBuffer("air_slopes", 4));
  for (StringRef name : hostBuffers) {
    link(builder, name, /*isChange=*/false);
    link(builder, name, /*isChange=*/true);
  }
}

/// The names are those of a cells file's columns.
void Parameters::listNames(Extension &builder) {
  SystemOp system = builder.system;
  auto add = [&](const Twine &name, StringRef unit) {
    indices[name.str()] = names.size();
    names.push_back(builder.getStringAttr(name));
    units.push_back(builder.getStringAttr(unit));
  };
  auto addList = [&](const Twine &prefix, StringRef list, unsigned skipped) {
    NamesOp op = findNames(system, list);
    if (!op)
      return;
    for (auto [name, unit] : llvm::drop_begin(
             llvm::zip(op.getNames().getAsValueRange<StringAttr>(),
                       op.getUnits().getAsValueRange<StringAttr>()),
             skipped))
      add(prefix + name, unit);
  };
  auto addConditions = [&](const Twine &prefix) {
    for (Quantity quantity : allQuantities)
      add(prefix + "ENV." + stringifyQuantity(quantity),
          getUnit(quantity, system.getUnit()));
    addList(prefix + "INPUT.", "inputs", 0);
    addList(prefix, "host_coefficients", 0);
  };
  addList("CONC.", "species", 0);
  firstScale = names.size();
  for (size_t n = 1,
              count = llvm::range_size(builder.reactions.getOps<TermOp>());
       n <= count; ++n)
    add("LNK." + Twine(n), "");
  firstInput = names.size() + std::size(allQuantities);
  addConditions("");
  if (findBuffer(system, "clock")) {
    addList("END.CONC.", "species", speciesCount);
    addConditions("END.");
  }
  if (!findNames(system, parameterList))
    NamesOp::create(builder, parameterList, builder.getArrayAttr(names),
                    builder.getArrayAttr(units));
}

/// A parameter moves its value at both ends of a ramp, and so leaves the change
/// as it is. The one whose name begins with `END.` is that change.
void Parameters::link(Extension &builder, StringRef name, bool isChange) {
  BufferOp buffer =
      findBuffer(builder.system, isChange ? getChangeName(name) : name);
  if (!buffer)
    return;
  for (auto element : llvm::to_vector(builder.system.getOps<ElementOp>())) {
    if (element.getBufferOp() != buffer)
      continue;
    unsigned item = (*buffer.getItems())[element.getIndex()];
    unsigned parameter = name == "constant_species" ? item
                         : name == "inputs"         ? firstInput + item
                         : name == "host_coefficients"
                             ? find("K." + Twine(item + 1))
                             : find("ENV." + name);
    if (isChange)
      parameter = find("END." + cast<StringAttr>(names[parameter]).getValue());
    links.push_back({element, parameter});
    if (name == "air")
      linkAir(element, isChange, builder);
  }
}

void Parameters::linkAir(Value element, bool isChange, Extension &builder) {
  constexpr StringLiteral sources[] = {"ENV.temperature", "ENV.pressure"};
  for (auto [index, name] : llvm::enumerate(sources)) {
    Real atStart(builder, airSlopes[index]),
        atEnd(builder, airSlopes[2 + index]);
    links.push_back(
        {element, find(name), isChange ? atEnd - atStart : atStart});
    if (isChange)
      links.push_back({element, find("END." + name), atEnd});
  }
}

} // namespace chem::kernel
