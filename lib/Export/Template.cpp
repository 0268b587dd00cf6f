//===- Template.cpp - Fills in the files of Templates/ --------------------===//

#include "Template.h"

#include "chem/Support/Embedded.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Mustache.h"

namespace chem {
extern EmbeddedFiles templateFiles;
} // namespace chem

static llvm::StringRef getTemplate(const llvm::Twine &name) {
  return chem::getEmbeddedFile(chem::templateFiles, (name + ".mustache").str());
}

std::string chem::renderTemplate(llvm::StringRef name,
                                 llvm::json::Object values) {
  llvm::BumpPtrAllocator allocator;
  llvm::StringSaver saver(allocator);
  llvm::mustache::MustacheContext context(allocator, saver);
  llvm::StringRef text = getTemplate(name);
  llvm::mustache::Template whole(text, context);
  whole.overrideEscapeCharacters(llvm::mustache::EscapeMap());
  for (llvm::StringRef rest : llvm::drop_begin(llvm::split(text, "{{> "))) {
    llvm::StringRef partial = rest.split("}}").first;
    // Mustache ends a name at a dot, so a partial's extension is understood.
    whole.registerPartial(partial.str(), getTemplate(partial + ".f90").str());
  }
  std::string result;
  llvm::raw_string_ostream os(result);
  whole.render(std::move(values), os);
  return result;
}

llvm::json::Value chem::toTemplateText(const llvm::Twine &text) {
  std::string bytes = text.str();
  return llvm::json::isUTF8(bytes) ? std::move(bytes)
                                   : llvm::json::fixUTF8(bytes);
}
