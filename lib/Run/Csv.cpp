//===- Csv.cpp - Tables as programs and spreadsheets write them -----------===//

#include "chem/Run/Csv.h"

#include "chem/Support/Numbers.h"

#include "llvm/ADT/StringExtras.h"

#include <cmath>

using namespace mlir;
using namespace chem;

Location CsvReader::getLoc(const Field &field) const {
  return FileLineColLoc::get(path, field.line, field.column);
}

/// The first separator outside quotes and brackets, as in `HET(ind_X,1)`.
static char findSeparator(StringRef line) {
  bool isQuoted = false;
  int depth = 0;
  for (char c : line) {
    isQuoted ^= c == '"';
    depth += (c == '(') - (c == ')');
    if (!isQuoted && depth <= 0 && (c == ',' || c == ';' || c == '\t'))
      return c == '\t' && line.contains(';')                          ? ';'
             : c == '\t' && line.contains(',') && !line.contains('(') ? ','
                                                                      : c;
  }
  return ',';
}

LogicalResult CsvReader::readLine(std::optional<StringRef> &text) {
  ++line;
  if (llvm::Error error = file.readLine().moveInto(text))
    return emitError(getLoc({"", line, 1}), toString(std::move(error)));
  return success();
}

/// Drops the empty fields at the end of the line.
LogicalResult CsvReader::split(StringRef whole, Row &row) {
  // The whole Master Chemical Mechanism needs six thousand.
  constexpr size_t maxFields = 1'000'000;
  row.clear();
  StringRef padding = separator == '\t' ? " " : " \t";
  for (StringRef text = whole; !text.empty(); text = text.substr(1)) {
    text = text.ltrim(padding);
    Field &field = row.emplace_back(
        Field{"", line, unsigned(text.data() - whole.data() + 1)});
    if (row.size() > maxFields)
      return emitError(getLoc(field))
             << "this row has more than " << maxFields << " fields";
    // A doubled quote ends one quoted part and begins the next.
    for (bool isFirst = true; text.consume_front("\""); isFirst = false) {
      size_t end = text.find('"');
      if (end == StringRef::npos)
        return emitError(getLoc(field), "this quote is not closed on its line");
      field.text += ((isFirst ? "" : "\"") + text.take_front(end)).str();
      text = text.drop_front(end + 1);
    }
    StringRef bare = text.take_until([&](char c) { return c == separator; });
    text = text.drop_front(bare.size());
    field.text += bare;
    field.text = StringRef(field.text).trim().str();
  }
  while (!row.empty() && row.back().text.empty())
    row.pop_back();
  return success();
}

std::optional<CsvReader>
CsvReader::open(StringRef path, MLIRContext *context,
                llvm::function_ref<bool(StringRef)> isColumnName,
                size_t leastColumns) {
  llvm::Expected<TextFile> file = TextFile::open(path);
  if (!file) {
    emitError(UnknownLoc::get(context), toString(file.takeError()));
    return std::nullopt;
  }
  CsvReader reader(std::move(*file), StringAttr::get(context, path));
  auto isName = [&](const Field &field) { return isColumnName(field.text); };
  while (reader.header.size() < leastColumns ||
         llvm::none_of(reader.header, isName)) {
    std::optional<StringRef> text;
    if (failed(reader.readLine(text)))
      return std::nullopt;
    if (!text) {
      emitError(FileLineColLoc::get(reader.path, 1, 1),
                "found no row that names the columns");
      return std::nullopt;
    }
    reader.separator = findSeparator(*text);
    if (failed(reader.split(*text, reader.header)))
      return std::nullopt;
  }
  return reader;
}

LogicalResult CsvReader::readRow(Row &row) {
  row.clear();
  for (std::optional<StringRef> text = ""; text && row.empty();)
    if (failed(readLine(text)) || failed(split(text.value_or(""), row)))
      return failure();
  if (row.size() > header.size())
    return emitError(getLoc(row[header.size()]))
           << "this row has " << row.size() << " fields, but the header has "
           << header.size()
           << (separator == ','
                   ? "; if its numbers have decimal commas, use points"
                   : "");
  if (!row.empty())
    row.resize(
        header.size(),
        Field{"", line, unsigned(row.back().column + row.back().text.size())});
  return success();
}

bool CsvReader::isGap(StringRef text) {
  return llvm::is_contained(
      {"", "nan", "na", "n/a", "#n/a", "<na>", "nat", "null"}, text.lower());
}

std::pair<StringRef, StringRef> chem::splitHeading(StringRef heading) {
  char opener = heading.ends_with("]") ? '[' : '(';
  if (!(heading.ends_with("]") || heading.ends_with(")")) ||
      !heading.contains(opener))
    return {heading, ""};
  auto [name, unit] = heading.drop_back().rsplit(opener);
  return {name.trim(), unit.trim()};
}

std::optional<double> CsvReader::getNumber(const Row &row, size_t column) {
  const Field &field = row[column];
  auto refuse = [&](const Twine &reason) {
    emitError(getLoc(field))
        << "column '" << header[column].text << "' " << reason;
    return std::nullopt;
  };
  if (field.text.empty())
    return refuse("has no value in this row");
  if (isGap(field.text))
    return NAN;

  std::string text = field.text;
  if (size_t at = text.find_first_of(".,"); at != std::string::npos) {
    if (text[at] == ',' && separator != ';')
      return refuse("has '" + text +
                    "', whose comma is ambiguous; write a decimal point "
                    "and no thousands separators");
    // Among decimal commas, 1.234 may mean a thousand.
    hasDecimalComma |= text[at] == ',';
    mayHaveThousands |=
        text[at] == '.' && text.size() == at + 4 &&
        llvm::all_of(StringRef(text).drop_front(at + 1), llvm::isDigit);
    if (hasDecimalComma && mayHaveThousands)
      return refuse("has '" + text +
                    "', and the file has both decimal commas and points that "
                    "may separate thousands");
    text[at] = '.';
  }
  if (std::optional<double> number = parseNumber(text))
    return number;
  return refuse("has '" + field.text +
                "', which is not a number that a double can hold");
}
