//===- ExportFlags.cpp - Converts and documents mechanisms ----------------===//

#include "chem/Driver/ExportFlags.h"

#include "chem/Export/Formats.h"
#include "chem/Export/Tables.h"

#include "llvm/Support/FileSystem.h"

using namespace mlir;
using namespace chem;

namespace {
/// Has one of the three writers.
struct ExportKind {
  StringRef name, help;
  Export (*convert)(MechanismOp, const FormatOptions &);
  void (*tabulate)(MechanismOp, ArrayRef<TableColumn>, raw_ostream &);
  void (*describe)(MechanismOp, raw_ostream &);
};
} // namespace

static constexpr ExportKind kinds[] = {
    {"kpp", "The mechanism for KPP", exportKPP},
    {"cmaq", "The mechanism as CMAQ's mech.def", exportCMAQ},
    {"musica", "The mechanism as a MUSICA configuration", exportMusica},
    {"f0am", "A folder with the mechanism for F0AM", exportF0AM},
    {"markdown", "A table of the reactions", nullptr, writeMarkdownTable},
    {"csv", "The same table in CSV", nullptr, writeCsvTable},
    {"html", "A searchable page with plots", nullptr, writeHtmlPage},
    {"summary", "Sizes, inputs and fill-in", nullptr, nullptr, writeSummary},
    {"sparsity", "The Jacobian and its fill-in, in SVG", nullptr, nullptr,
     writeSparsityPicture}};

SmallVector<ExportFlags::KindName> ExportFlags::getKinds() {
  SmallVector<KindName> names;
  for (const ExportKind &kind : kinds)
    names.push_back({kind.name, kind.help});
  return names;
}

LogicalResult ExportFlags::check(Session &session) const {
  ExportKind kind = isChosen() ? kinds[getChoice()] : ExportKind();
  if (hostRates && !kind.convert)
    return session.error()
           << "--host-rates needs --emit=kpp, cmaq, musica or f0am";
  if (split && kind.convert != exportKPP)
    return session.error() << "--split needs --emit=kpp";
  if (!conditions.empty() && !kind.tabulate)
    return session.error() << "--at needs --emit=markdown, csv or html";
  return success();
}

static LogicalResult writeFiles(ArrayRef<ExportedFile> files, StringRef output,
                                Session &session) {
  if (files.size() != 1 || output.ends_with("/") ||
      llvm::sys::fs::is_directory(output))
    return session.writeFolder(output, files);
  return session.write(Output::ofText(output, files.front().text));
}

LogicalResult ExportFlags::write(ModuleOp module, StringRef name,
                                 StringRef output, Session &session) const {
  MechanismOp mechanism = getOnlyMechanism(module);
  if (!mechanism)
    return failure();
  if (!name.empty())
    mechanism.setSymName(name);
  const ExportKind &kind = kinds[getChoice()];
  if (kind.convert) {
    Export files = kind.convert(mechanism, {hostRates, split});
    return failed(files) ? failure() : writeFiles(*files, output, session);
  }

  std::vector<std::string> texts(conditions.begin(), conditions.end());
  // The ground, and the upper troposphere.
  if (texts.empty())
    texts = {"", "temperature=220,pressure=25000"};
  std::vector<TableColumn> columns;
  for (const std::string &text : texts) {
    llvm::Expected<TableColumn> column = parseTableColumn(text, mechanism);
    if (!column)
      return session.report(column.takeError());
    columns.push_back(std::move(*column));
  }
  return session.write(output, [&](raw_ostream &os) {
    if (kind.tabulate)
      kind.tabulate(mechanism, columns, os);
    else
      kind.describe(mechanism, os);
    return success();
  });
}
