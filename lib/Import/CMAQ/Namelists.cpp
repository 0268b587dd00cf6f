//===- Namelists.cpp - Reads CMAQ's lists of species ----------------------===//

#include "Model.h"
#include "chem/Support/Smiles.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem::import;
using namespace chem::import::cmaq;

std::optional<StringRef> cmaq::getNamelistGroup(File file) {
  for (StringRef group : {"GC", "AE", "NR", "TR"})
    if (file.text.contains_insensitive(("&" + group + "_nml").str()))
      return group;
  return std::nullopt;
}

/// The name of an aerosol's Aitken (0), accumulation (1) or coarse (2) mode.
static std::string getModeName(StringRef name, unsigned mode) {
  if (name == "NUM" || name == "SRF")
    return name.str() + std::array{"ATKN", "ACC", "COR"}[mode];
  if (mode == 2 &&
      llvm::is_contained({"ACORS", "ASOIL", "ASEACAT", "ADE_CORS"}, name))
    return name.str();
  return name.str() + "IJK"[mode];
}

static std::optional<bool> parseLogical(StringRef field) {
  field = field.trim().trim('.');
  if (field.equals_insensitive("T") || field.equals_insensitive("TRUE"))
    return true;
  if (field.equals_insensitive("F") || field.equals_insensitive("FALSE"))
    return false;
  return std::nullopt;
}

void cmaq::parseNamelist(File file, Sources &sources,
                         llvm::StringMap<ListedSpecies> &species) {
  StringRef group = *getNamelistGroup(file);
  unsigned count = 0;
  auto add = [&](StringRef name, ListedSpecies listed) {
    listed.place = ++count;
    species.try_emplace(name, listed);
  };
  for (StringRef line : llvm::split(file.text, '\n')) {
    auto [data, comment] = line.trim().split('!');
    if (!data.starts_with("'"))
      continue;
    // Before CMAQ 5.3 a row was one string with colons, and so was the header.
    bool isOld = data.drop_front().split('\'').first.count(':') > 1;
    SmallVector<StringRef> fields;
    data.split(fields, isOld ? ':' : ',');
    StringRef name = fields[0].trim("' \t");
    if (isOld && name == "SPC")
      continue;
    std::optional<double> mass =
        fields.size() > 1 ? getNumberValue(fields[1].trim()) : std::nullopt;
    if (!mass) {
      sources.error(line.data())
          << "expected a molar mass after '" << name << "'";
      continue;
    }

    // !compound,explicit or lumped,DTXSID,SMILES
    StringRef smiles =
        comment.count(',') == 3 ? comment.rsplit(',').second.trim() : "";
    ListedSpecies listed{group, *mass,
                         chem::isSmilesPlaceholder(smiles) ? "" : smiles};
    if (group != "AE" || fields.size() < 5 ||
        !parseLogical(fields[2]).has_value()) {
      add(name, listed);
      continue;
    }
    for (unsigned mode = 0; mode < 3; ++mode) {
      std::optional<bool> hasMode = parseLogical(fields[2 + mode]);
      if (!hasMode)
        sources.error(fields[2 + mode].data())
            << "expected T or F for a mode of '" << name << "'";
      else if (*hasMode)
        add(getModeName(name, mode), listed);
    }
  }
}
