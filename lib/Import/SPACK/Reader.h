//===- Reader.h - The reader of SPACK's files -------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_SPACK_READER_H
#define CHEM_LIB_IMPORT_SPACK_READER_H

#include "../Common/HostDuties.h"
#include "Laws.h"

#include "llvm/Support/Path.h"

namespace chem::import::spack {

using mlir::Value;
using Words = SmallVector<StringRef, 16>;

Words splitWords(StringRef line);

/// The species that aerosols take up, in the order of `HETERO -1` to `-4`.
constexpr std::array<StringRef, 4> uptakeSpecies{"HO2", "NO2", "NO3", "N2O5"};

struct Files {
  std::optional<File> reactions, species;
  /// Whether the species file has no counts, as in SSH-aerosol 2.0.
  bool isVersion2 = false;
  /// That version's groups of peroxy radicals.
  std::optional<File> peroxyRadicals;
  /// The entries of `spack_config` or `inSPACK`.
  llvm::StringMap<StringRef> settings;
};

class Reader {
public:
  Reader(Sources &sources, const Files &files, Attempt &attempt)
      : sources(sources), files(files), attempt(attempt),
        builder(sources, llvm::sys::path::stem(files.reactions->path),
                ConcentrationUnit::MoleculesPerCm3,
                files.reactions->text.data()),
        interpreter(builder, Language::Fortran, program, getLaws()) {}
  Module read();

private:
  struct Equation {
    Place place;
    SmallVector<Term> reactants, products;
    /// Products of which only a share `k1 / (k1 + k2)` is made, with the
    /// numbers of those two KINETIC lines of this reaction.
    SmallVector<std::tuple<Term, double, double>, 0> shares;
  };

  void defineEnvironment();
  void declare(ArrayRef<StringRef> words);
  void readSpecies();
  /// The words of the next line that is no comment, with its continuations.
  Words takeLine(StringRef &text);
  LogicalResult readNumbers(ArrayRef<StringRef> words, size_t count,
                            SmallVector<double> &numbers);
  void readSetting(ArrayRef<StringRef> words);
  void readProducts(ArrayRef<StringRef> words, Equation &equation);
  Equation readEquation(ArrayRef<StringRef> words);
  Value readThirdBody(ArrayRef<StringRef> &words);

  // Kinetics.cpp. These return null after an error.
  Value getAttenuation();
  Value readPhotolysis(ArrayRef<StringRef> words);
  Value readSpecial(ArrayRef<StringRef> words);
  Value readLaw(ArrayRef<StringRef> words);
  Value takeFromHost(ArrayRef<StringRef> words, const Twine &why);
  Value getUptakeRate(StringRef name) {
    return builder.getInput(("HETERO_" + name).str(), InputRole::Heterogeneous,
                            "1/s");
  }

  // SshKinetics.cpp
  void readPeroxyRadicals();
  Value getPeroxyRadicals(StringRef group);
  Value readSshPhotolysis(StringRef keyword, ArrayRef<double> c);
  Value readSshFalloff(StringRef keyword, ArrayRef<double> c);
  Value readSshExtra(StringRef keyword, ArrayRef<double> c);
  /// The last of `c` may be one more than the law takes, and then scales it.
  Value applyScaled(StringRef keyword, StringRef law, ArrayRef<double> c);
  Value readSshLaw(ArrayRef<StringRef> words);
  Value readSshKinetics(ArrayRef<StringRef> words);
  void readSshReactions();

  void readReactions();
  /// Whether the four uptakes start at reaction number `first`.
  bool hasUptakesAt(size_t first);
  /// Returns null unless the next reaction's own law is only a placeholder.
  Value replacePlaceholder(const Equation &equation);
  void readKinetics(ArrayRef<StringRef> words, const Equation &equation);

  Sources &sources;
  const Files &files;
  Attempt &attempt;
  Program program;
  MechanismBuilder builder;
  Interpreter interpreter;
  llvm::StringMap<SpeciesOp> species;
  SmallVector<StringRef> speciesNames;
  llvm::StringSet<> dropped;
  /// As the last SET TABULATION has them.
  SmallVector<double> angles;
  Value zenith, attenuation;
  /// By the number of the group.
  std::map<unsigned, Value> peroxySums;
  size_t reactionCount = 0, firstUptakeReaction = 0;
  /// SSH-aerosol 1.3 changed some laws, and its files show by their HETERO
  /// lines.
  bool isSshAerosol = false, hasWarnedOfSign = false, hasWarnedOfSet = false;
};

} // namespace chem::import::spack

#endif // CHEM_LIB_IMPORT_SPACK_READER_H
