//===- Kinetics.cpp - SPACK's KINETIC lines -------------------------------===//

#include "Reader.h"

#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::spack;

Value Reader::readPhotolysis(ArrayRef<StringRef> words) {
  SmallVector<double> points = angles, values;
  if (angles.empty())
    return sources.error(words[0].data())
               << "'" << words[0] << "' needs a SET TABULATION before it",
           Value();
  if (failed(readNumbers(words, angles.size(), values)))
    return {};
  if (points.front() > points.back()) {
    std::reverse(points.begin(), points.end());
    std::reverse(values.begin(), values.end());
  }
  Real angle = points.back() > 90 ? minimum(builder.real(zenith), 90)
                                  : builder.real(zenith);
  Real clear = builder.table(Interpolation::Spline, angle, points, values);
  return clear * builder.real(getAttenuation());
}

Value Reader::getAttenuation() {
  if (attenuation)
    return attenuation;
  Real given = builder.getInput("ATT", std::nullopt, "1");
  if (files.isVersion2)
    return attenuation = given;
  Value isClear =
      compare(mlir::arith::CmpFPredicate::OGE, given, builder.real(0.99999));
  return attenuation = choose(isClear, builder.real(1.0), given);
}

Value Reader::takeFromHost(ArrayRef<StringRef> words, const Twine &why) {
  Real coefficient = builder.getHostCoefficient(llvm::join(words, " "));
  sources.warning(words[0].data())
      << why << ", so the host must give the coefficient K."
      << Value(coefficient).getDefiningOp<HostCoefficientOp>().getReaction();
  return coefficient;
}

Value Reader::readSpecial(ArrayRef<StringRef> words) {
  SmallVector<double> numbers;
  if (failed(readNumbers(words, 1, numbers)))
    return {};
  StringRef given = files.settings.lookup("mechanism_name");
  std::string set = given.empty() ? "racm" : given.lower();
  if (given.empty() && !std::exchange(hasWarnedOfSet, true))
    sources.warning(words[0].data())
        << "no spack_config gives a mechanism_name, so the SPEC laws are those "
           "of racm";
  if (llvm::is_contained({"cb05en", "cb05v0", "leighton"}, set))
    set = "cb05";
  std::string stem = "SPEC" + formatNumber(-numbers[0]) + "_";
  if (set == "mcm" && (attempt.isBasic || !findLaw(stem + set)))
    return takeFromHost(words, attempt.isBasic
                                   ? "this law of the set MCM is not compiled"
                                   : "the set MCM has no such law");
  if (set == "mcm" && numbers[0] >= -9)
    sources.warning(words[1].data())
        << "SPACK garbles this fall-off; Chem takes the MCM's";
  if (!llvm::is_contained({"racm", "cb05", "racm2", "melchior2", "mcm"}, set))
    return sources.error(words[0].data())
               << "there are no SPEC laws for the mechanism_name '" << given
               << "'",
           Value();

  const Law *law =
      set == "racm2" && isSshAerosol ? findLaw(stem + "ssh") : nullptr;
  if (!law && !(law = findLaw(stem + set)))
    return sources.error(words[1].data())
               << "the set '" << set << "' has no law SPEC " << words[1],
           Value();
  return interpreter.applyLaw(law->name, {});
}

Value Reader::readLaw(ArrayRef<StringRef> words) {
  StringRef keyword = words[0];
  SmallVector<double> c;
  if (keyword.starts_with("PHOT"))
    return readPhotolysis(words);
  if (keyword == "EXTRA0" || keyword == "EXTRA1")
    return takeFromHost(words, "no version of SPACK has a formula for '" +
                                   keyword + "'");
  if (keyword.starts_with("EXTRA")) {
    Value photolysis = readPhotolysis(words);
    return photolysis
               ? builder.real(photolysis) * interpreter.applyLaw("_EXTRA", {})
               : Value();
  }
  if (keyword == "SPEC")
    return readSpecial(words);
  if (keyword == "CVAR") {
    if (failed(readNumbers(words, 7, c)))
      return {};
    if (isSshAerosol)
      sources.warning(keyword.data())
          << "SSH-aerosol drops the Arrhenius factor of CVAR; Chem keeps it";
    Real k = interpreter.applyLaw("ARR3", ArrayRef(c).take_front(3));
    return k * builder.table(Interpolation::Linear, builder.getTemperature(),
                             {260, 280, 300, 320}, ArrayRef(c).drop_front(3));
  }
  if (keyword == "HETERO") {
    if (failed(readNumbers(words, 1, c)))
      return {};
    if (!llvm::is_contained({-1.0, -2.0, -3.0, -4.0}, c[0]))
      return sources.error(words[1].data())
                 << "HETERO must be -1, -2, -3 or -4",
             Value();
    return getUptakeRate(uptakeSpecies[-c[0] - 1]);
  }

  const Law *law = keyword.contains('_') ? nullptr : findLaw(keyword);
  if (!law) {
    SmallVector<StringRef> known{"PHOTOLYSIS", "EXTRA", "SPEC", "CVAR",
                                 "HETERO"};
    for (const Law &each : getLaws())
      if (!each.name.contains('_'))
        known.push_back(each.name);
    return sources.error(keyword.data()) << "unknown law '" << keyword << "'"
                                         << suggestName(keyword, known),
           Value();
  }
  if (failed(readNumbers(words, law->countParameters(), c)))
    return {};
  return interpreter.applyLaw(keyword, c);
}
