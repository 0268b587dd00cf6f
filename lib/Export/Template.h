//===- Template.h - Fills in the files of Templates/ ------------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_TEMPLATE_H
#define CHEM_LIB_EXPORT_TEMPLATE_H

#include "llvm/Support/JSON.h"

namespace chem {

/// Renders `Templates/<name>.mustache`, where `{{> name}}` stands for another
/// of them. Nothing is escaped. Give numbers as strings, since Mustache rounds
/// them.
std::string renderTemplate(llvm::StringRef name, llvm::json::Object values);

/// A string for a template, from text that need not be UTF-8.
llvm::json::Value toTemplateText(const llvm::Twine &text);

} // namespace chem

#endif // CHEM_LIB_EXPORT_TEMPLATE_H
