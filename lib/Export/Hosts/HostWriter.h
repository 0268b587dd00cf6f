//===- HostWriter.h - What the hosts' interfaces share ----------*- C++ -*-===//
//
// These hosts compute the rate coefficients in one call and hand them back in
// another. So a mechanism is compiled twice: the `laws` object gives the
// coefficients, and the `solver` object takes them from the host.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_EXPORT_HOSTS_HOSTWRITER_H
#define CHEM_LIB_EXPORT_HOSTS_HOSTWRITER_H

#include "chem/Analysis/Layout.h"
#include "chem/Export/Hosts.h"

#include "llvm/ADT/StringMap.h"

namespace chem {

/// A copy of a mechanism that may be changed.
class MechanismCopy {
public:
  explicit MechanismCopy(mlir::ModuleOp original);
  mlir::ModuleOp getModule() const { return *module; }
  MechanismOp operator*() const { return getOnlyMechanism(*module); }

private:
  mlir::OwningOpRef<mlir::ModuleOp> module;
};

/// Empties both sides of every reaction, so that no time is spent on compiling
/// a solver for an object that only gives coefficients.
void keepOnlyCoefficients(MechanismOp mechanism);

/// Fails with an error unless the mechanism has species and reactions, and one
/// of `units`.
mlir::LogicalResult checkFitsHost(const Layout &layout, llvm::StringRef host,
                                  llvm::ArrayRef<ConcentrationUnit> units);

/// Fortran's literals. Reals are double precision, with every digit.
std::string toFortran(double value);
std::string toFortran(llvm::StringRef text);
inline std::string toFortran(int value) { return std::to_string(value); }

/// The ops' names as the tails of Fortran names that begin with `stem`.
std::vector<std::string> makeFortranNames(llvm::StringRef stem,
                                          llvm::ArrayRef<std::string> names);
template <typename Range>
std::vector<std::string> getNames(const Range &ops) {
  std::vector<std::string> names;
  for (auto op : ops)
    names.push_back(op.getName().str());
  return names;
}

/// Fortran source that keeps to the standard's limits on lines.
class FortranText {
public:
  /// A statement of any length.
  void addStatement(const llvm::Twine &statement);
  /// `target = value`, where names in `value` may be `module::name`.
  void addAssignment(const llvm::Twine &target, std::string value);
  /// Lines as they are.
  void addLines(llvm::StringRef lines);
  void addParameter(const llvm::Twine &name, int value);

  /// DATA statements for `array(<before>i<after>)`, with i from 1.
  template <typename Range>
  void addData(llvm::StringRef array, const Range &values,
               const llvm::Twine &before = "", const llvm::Twine &after = "") {
    std::vector<std::string> literals;
    for (const auto &value : values)
      literals.push_back(toFortran(value));
    addLiterals(array, literals, before.str(), after.str());
  }
  void addLiterals(llvm::StringRef array, llvm::ArrayRef<std::string> literals,
                   llvm::StringRef before = "", llvm::StringRef after = "");

  /// Declares and fills an array. An empty one gets one element.
  template <typename T>
  void addArray(const llvm::Twine &type, llvm::StringRef name,
                std::vector<T> values) {
    if (values.empty())
      values.emplace_back();
    addStatement(type + " :: " + name + "(" + llvm::Twine(values.size()) + ")");
    addData(name, values);
  }

  std::string text;
};

/// Writes the reactants of each reaction, and the tables of what the reactions
/// make and destroy.
void writeStoichiometry(const Layout &layout, FortranText &out);

/// Compiles the objects, and fills in the templates of the Fortran files.
class HostWriter {
public:
  /// Returns nothing after an error.
  static std::optional<HostWriter> create(mlir::ModuleOp module,
                                          const CompileOptions &options);

  /// What replaces `{{key}}`. `root`, `laws`, `solver` and `bindings` are set.
  FortranText &operator[](llvm::StringRef key) { return parts[key]; }
  void set(llvm::StringRef key, const llvm::Twine &value) {
    parts[key].text = value.str();
  }
  void setLogical(llvm::StringRef key, bool value) {
    set(key, value ? ".true." : ".false.");
  }

  /// Whether a template is to have the section `key`.
  void show(llvm::StringRef key, bool isShown) { sections[key] = isShown; }
  /// Sets the keys with which a host takes KPP's numbers for methods.
  void describeKppMethods();

  /// What the objects that integrate are to have.
  Extras &getExtras() { return options.pipeline.extras; }
  /// Compiles one more object for the library, whose prefix is the key's text.
  mlir::LogicalResult addObject(llvm::StringRef key, const MechanismCopy &copy,
                                llvm::ArrayRef<std::string> rampedInputs = {});

  /// Each of `names` is a template in `folder`. Its file has that name too,
  /// after the root's if it is `isNamedByRoot`.
  mlir::FailureOr<HostFiles> finish(const MechanismCopy &laws,
                                    const MechanismCopy &solver,
                                    llvm::StringRef folder,
                                    llvm::ArrayRef<llvm::StringRef> names,
                                    bool isNamedByRoot = true);
  /// The same for a host that computes all coefficients itself.
  mlir::FailureOr<HostFiles> finish(const MechanismCopy &solver,
                                    llvm::StringRef folder,
                                    llvm::ArrayRef<llvm::StringRef> names,
                                    bool isNamedByRoot);

private:
  explicit HostWriter(CompileOptions options) : options(std::move(options)) {}

  CompileOptions options;
  HostFiles objects;
  llvm::StringMap<FortranText> parts;
  llvm::StringMap<bool> sections;
};

} // namespace chem

#endif // CHEM_LIB_EXPORT_HOSTS_HOSTWRITER_H
