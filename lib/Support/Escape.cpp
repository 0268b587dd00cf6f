//===- Escape.cpp - Keeps a mechanism's names text in other files ---------===//

#include "chem/Support/Escape.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

using llvm::StringRef;

std::string chem::escapeCsv(StringRef text) {
  std::string field =
      text.ltrim().find_first_of("=+-@") == 0 ? "'" + text.str() : text.str();
  if (field.find_first_of(",;\"\t\r\n") == std::string::npos)
    return field;
  return '"' + llvm::join(llvm::split(field, '"'), "\"\"") + '"';
}

std::string chem::escapeMarkup(StringRef text) {
  std::string escaped;
  llvm::raw_string_ostream os(escaped);
  llvm::printHTMLEscaped(
      llvm::json::isUTF8(text) ? text.str() : llvm::json::fixUTF8(text), os);
  llvm::erase_if(escaped, [](unsigned char c) { return c < ' ' && c != '\n'; });
  return escaped;
}
