//===- Files.cpp - Finds SPACK's files ------------------------------------===//

#include "Reader.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::spack;

/// Whether each line that is no comment has a name and a number.
static bool isPlainList(File file) {
  bool hasItem = false;
  for (StringRef line : llvm::split(file.text, '\n')) {
    Words words = splitWords(line);
    if (words.empty() || words[0].find_first_of("%!#") == 0)
      continue;
    if (words.size() < 2 || !getNumberValue(words[1].rtrim(',')) ||
        getNumberValue(words[0]))
      return false;
    hasItem = true;
  }
  return hasItem;
}

/// Gives a file its role. Names are free, so the content decides.
static void classify(File file, const Request &request, Files &files,
                     bool mayBeSettings = true) {
  auto has = [&](StringRef pattern) {
    return llvm::Regex(pattern, llvm::Regex::Newline).match(file.text);
  };
  auto assign = [&](std::optional<File> &role, StringRef what) {
    if (role && role->text.data() != file.text.data())
      request.sources.error(file.text.data())
          << "this is a second " << what << " file, beside '" << role->path
          << "'";
    role = file;
  };
  if (has("^[[:blank:]]*KIN[A-Z]*[[:blank:]]"))
    return assign(files.reactions, "reaction");
  if (llvm::sys::path::extension(file.path).equals_insensitive(".RO2"))
    return assign(files.peroxyRadicals, "RO2");
  if (isPlainList(file)) {
    files.isVersion2 = true;
    return assign(files.species, "species");
  }
  if (has("^[[:blank:]]*[0-9]+[[:blank:]]+[0-9]+([[:blank:]]|$)"))
    return assign(files.species, "species");
  if (!mayBeSettings)
    return;

  bool isUnderstood = false;
  for (StringRef line : llvm::split(file.text, '\n')) {
    line = line.split('#').first.trim();
    if (auto [key, value] = line.split('='); line.contains('=')) {
      files.settings.try_emplace(key.trim(), value.trim(" \t'\""));
      isUnderstood = true;
    } else if (!line.empty() && line.find_first_of("%!") != 0) {
      // The older inSPACK lists the other files.
      if (std::optional<std::string> path =
              Sources::findBeside(file.path, splitWords(line)[0].trim("'\"")))
        if (std::optional<File> named =
                request.sources.load(*path, line.data())) {
          classify(*named, request, files, /*mayBeSettings=*/false);
          isUnderstood = true;
        }
    }
  }
  if (!isUnderstood)
    request.refuse(file,
                   "a reaction file, a species file, spack_config or inSPACK");
}

Module import::readSPACK(const Request &request) {
  Files files;
  classify(request.main, request, files);
  for (File file : request.companions)
    classify(file, request, files);
  auto trySibling = [&](const Twine &name) {
    if (std::optional<File> file = request.findSibling(name))
      classify(*file, request, files);
  };
  if (files.settings.empty())
    trySibling("spack_config");
  std::string stem = request.getStem().str();
  for (const std::string &name :
       {stem + ".species", "_ci" + stem + ".species", "ci" + stem + ".species",
        "ci" + stem, std::string("species"), std::string("inSPACK")})
    if (!files.species)
      trySibling(name);
  if (!request.sources.hasErrors() && (!files.species || !files.reactions))
    request.sources.error(request.main.text.data())
        << "SPACK needs a " << (files.reactions ? "species" : "reaction")
        << " file; name it with --with";
  if (files.isVersion2 && !files.peroxyRadicals)
    trySibling(llvm::sys::path::stem(files.species->path) + ".RO2");
  if (request.sources.hasErrors())
    return nullptr;
  return readForOldHosts(request, [&](Attempt &attempt) {
    return Reader(request.sources, files, attempt).read();
  });
}
