//===- SshKinetics.cpp - The KINETIC lines of SSH-aerosol 2.0 -------------===//

#include "Reader.h"

#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

using namespace chem;
using namespace chem::import;
using namespace chem::import::spack;

/// The model's angles of tabulation, in degrees, unless it has only the two
/// ends.
static constexpr double sshAngles[] = {0,  10, 20, 30, 40, 50,
                                       60, 70, 78, 86, 90};

void Reader::readPeroxyRadicals() {
  for (StringRef text = files.peroxyRadicals->text; !text.empty();) {
    Words words = takeLine(text);
    unsigned group = 1;
    if (words.empty())
      continue;
    SpeciesOp op = species.lookup(words[0]);
    if (words.size() > 1 && words[1].getAsInteger(10, group)) {
      sources.error(words[0].data())
          << "expected a species and the number of its group";
    } else if (!op) {
      sources.error(words[0].data())
          << "species '" << words[0] << "' is not declared"
          << suggestName(words[0], speciesNames);
    } else {
      builder.moveTo(words[0].data());
      Real member = builder.getConcentration(op);
      Value &sum = peroxySums[group];
      sum = sum ? builder.real(sum) + member : member;
    }
  }
}

Value Reader::getPeroxyRadicals(StringRef number) {
  unsigned group = 0;
  if (number.getAsInteger(10, group))
    return sources.error(number.data())
               << "expected the number of a group of RO2",
           Value();
  Value &sum = peroxySums[group];
  if (!sum && files.peroxyRadicals)
    sources.error(number.data())
        << "'" << files.peroxyRadicals->path << "' has no group " << group;
  if (sum || files.peroxyRadicals)
    return sum;
  std::string name = group == 1 ? "RO2" : "RO2(" + number.str() + ")";
  sources.warning(number.data())
      << "no .RO2 file lists this group, so it is the input '" << name << "'";
  return sum = builder.getInput(name, std::nullopt, "molecules/cm3");
}

Value Reader::applyScaled(StringRef keyword, StringRef name,
                          ArrayRef<double> c) {
  size_t count = findLaw(name)->countParameters();
  if (c.size() != count && c.size() != count + 1)
    return sources.error(keyword.data())
               << "this law has too " << (c.size() < count ? "few" : "many")
               << " numbers",
           Value();
  Real rate = interpreter.applyLaw(name, c.take_front(count));
  return c.size() > count ? rate * c.back() : rate;
}

Value Reader::readSshPhotolysis(StringRef keyword, ArrayRef<double> c) {
  Real clear = builder.real(c[0]);
  double factor = 1;
  if (keyword == "PHOT" && c.size() == 2) {
    clear = builder.getInput("PHOT(" + formatNumber(c[0]) + ")",
                             InputRole::Photolysis, "1/s");
    factor = c[1];
  } else if (c.size() > angles.size() + 1) {
    return sources.error(keyword.data()) << "a photolysis has at most "
                                         << angles.size() + 1 << " numbers",
           Value();
  } else if (c.size() >= angles.size()) {
    clear = builder.table(Interpolation::Spline, builder.real(zenith), angles,
                          c.take_front(angles.size()));
    factor = c.size() > angles.size() ? c.back() : 1;
  } else if (!llvm::all_equal(c)) {
    sources.warning(keyword.data())
        << "this has fewer than " << angles.size()
        << " values, so as in SSH-aerosol the first holds by day and by night";
  }
  return factor * maximum(clear * builder.real(getAttenuation()), 0);
}

/// The high limit, the low limit, the broadening, and three that choose a form.
Value Reader::readSshFalloff(StringRef keyword, ArrayRef<double> c) {
  constexpr size_t used = 7, choosing = 3;
  if (c.size() < used + choosing)
    return sources.error(keyword.data()) << "this law has too few numbers",
           Value();
  bool isOfHydroxyl = c.slice(used - 1, 4).equals({0, 204, 0.17, 51});
  if (!isOfHydroxyl && (c[used - 1] == 0 || (c[used] != 0 && c[used] != 1)))
    return sources.error(keyword.data()) << "the seventh number must be the "
                                            "broadening, and the eighth 0 or 1",
           Value();
  if (isOfHydroxyl)
    sources.warning(keyword.data())
        << "as in SSH-aerosol, 0.17 is added to exp(-51/T), which the MCM "
           "multiplies by it";
  SmallVector<double> numbers(c.take_front(used));
  llvm::append_range(numbers, c.drop_front(used + choosing));
  return applyScaled(keyword, "FALLOFF_" + formatNumber(c[used]), numbers);
}

Value Reader::readSshExtra(StringRef keyword, ArrayRef<double> c) {
  std::string name = "EXTRA" + formatNumber(c.consume_front()) + "_";
  if (!findLaw(name) && !c.empty())
    name += formatNumber(c.consume_front());
  if (!findLaw(name))
    return sources.error(keyword.data())
               << "SSH-aerosol 2.0 has no law with these numbers after 'EXTRA'",
           Value();
  if (name == "EXTRA99_7" || name == "EXTRA99_8")
    sources.warning(keyword.data()) << "as in SSH-aerosol, this has exp(1 + "
                                       "8/T^3) where the MCM has exp(1e8/T^3)";
  if (name == "EXTRA93_17")
    sources.warning(keyword.data())
        << "as in SSH-aerosol, this does not square the logarithm, as the "
           "MCM's KMT17 does";
  return applyScaled(keyword, name, c);
}

Value Reader::readSshLaw(ArrayRef<StringRef> words) {
  constexpr StringRef known[] = {"ARR",   "PHOT",   "PHOTOLYSIS", "FALLOFF",
                                 "EXTRA", "HETERO", "WALL",       "IRDICARB"};
  StringRef keyword = words[0];
  if (!llvm::is_contained(known, keyword))
    return sources.error(keyword.data()) << "unknown law '" << keyword
                                         << "' for a species file without "
                                            "counts, which is SSH-aerosol 2.0's"
                                         << suggestName(keyword, known),
           Value();
  size_t count = llvm::find_if(words,
                               [](StringRef word) {
                                 return word.find_first_of("!%#") == 0;
                               }) -
                 words.begin() - 1;
  if (count + 1 < words.size() && keyword != "WALL")
    sources.warning(words[count + 1].data())
        << "SSH-aerosol takes each word of this comment for a 0; Chem does not";
  SmallVector<double> c;
  if (failed(readNumbers(words, std::max<size_t>(count, 1), c)))
    return {};

  if (keyword.starts_with("PHOT"))
    return readSshPhotolysis(keyword, c);
  if (keyword == "FALLOFF")
    return readSshFalloff(keyword, c);
  if (keyword == "EXTRA")
    return readSshExtra(keyword, c);
  if (keyword == "IRDICARB")
    return builder.getInput("IRDICARB_" + formatNumber(c[0]),
                            InputRole::Heterogeneous, "1/s");
  if (keyword != "HETERO")
    return applyScaled(keyword, keyword == "ARR" ? "ARR3" : "_WALL", c);
  if (!llvm::is_contained({1.0, 2.0, 3.0, 4.0}, c[0]))
    return sources.error(words[1].data()) << "HETERO must be 1, 2, 3 or 4",
           Value();
  return getUptakeRate(uptakeSpecies[size_t(c[0]) - 1]);
}

Value Reader::readSshKinetics(ArrayRef<StringRef> words) {
  Place place = words.consume_front().data();
  Value factor = readThirdBody(words);
  if (!factor && words.size() >= 2 && words[0] == "RO2") {
    factor = getPeroxyRadicals(words[1]);
    words = words.drop_front(2);
  }
  if (words.empty())
    return sources.error(place) << "this line names no law", Value();
  Value rate = readSshLaw(words);
  return rate && factor ? Value(builder.real(rate) * builder.real(factor))
                        : rate;
}

void Reader::readSshReactions() {
  if (files.peroxyRadicals)
    readPeroxyRadicals();
  std::vector<Words> lines;
  angles = {0, 90};
  for (StringRef text = files.reactions->text; !text.empty();) {
    Words words = takeLine(text);
    // To this version `END` is a comment.
    if (words.empty() || (words[0] == "END" && !species.contains("END")))
      continue;
    if (words.size() > std::size(sshAngles) + 1 &&
        llvm::any_of(words, [](StringRef word) {
          return word == "PHOT" || word == "PHOTOLYSIS";
        }))
      angles.assign(std::begin(sshAngles), std::end(sshAngles));
    lines.push_back(words);
  }

  for (ArrayRef<Words> rest = lines;
       !rest.empty() && !sources.hasTooManyErrors();) {
    const Words &first = rest.consume_front();
    if (first[0] == "KINETIC") {
      sources.error(first[0].data()) << "this KINETIC line follows no reaction";
      continue;
    }
    Equation equation = readEquation(first);
    builder.moveTo(equation.place);
    // The last is the reaction's own. Earlier ones only decide shares.
    SmallVector<Value> rates;
    bool isPhotolysis = false;
    while (!rest.empty() && rest[0][0] == "KINETIC") {
      ArrayRef<StringRef> words = rest.consume_front();
      isPhotolysis =
          words.size() > 2 && (words[1].starts_with("PHOT") ||
                               (words[1] == "EXTRA" && words[2] == "91"));
      rates.push_back(readSshKinetics(words));
    }
    if (rates.empty())
      sources.error(equation.place) << "this reaction has no KINETIC line";
    if (sources.hasErrors())
      continue;
    if (rates.size() > 1 && equation.shares.empty())
      sources.warning(equation.place) << "as in SSH-aerosol, only the last "
                                         "KINETIC line of this reaction counts";
    builder.addReaction("", equation.reactants, equation.products, rates.back(),
                        isPhotolysis);
    for (auto [product, own, other] : equation.shares) {
      if (std::min(own, other) < 1 ||
          std::max(own, other) > double(rates.size()))
        return void(
            sources.error(equation.place)
            << "a share must refer to KINETIC lines of its own reaction");
      Real weight = builder.real(rates[size_t(own) - 1]),
           sum = weight + builder.real(rates[size_t(other) - 1]);
      Value isNone =
          compare(mlir::arith::CmpFPredicate::OLE, sum, sum.like(0.0));
      Real share = choose(isNone, sum.like(0.5), weight / sum);
      SmallVector<Term> products = equation.reactants;
      products.push_back(product);
      builder.addReaction("", equation.reactants, products,
                          builder.real(rates.back()) * share, isPhotolysis);
    }
  }
}
