//===- Native.h - What the parts of `chem._native` share --------*- C++ -*-===//

#ifndef CHEM_LIB_BINDINGS_PYTHON_NATIVE_H
#define CHEM_LIB_BINDINGS_PYTHON_NATIVE_H

#include "chem/Import/Import.h"
#include "chem/Solver/Contract.h"

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <mutex>

namespace chem::python {
namespace nb = nanobind;

/// Python sets the numbers among the members, and these in place of two
/// pointers.
struct Options : chem_options {
  Options() : chem_options{.size = sizeof(chem_options)} {}
  std::vector<double> speciesRtol, speciesAtol;
};

/// Where a mechanism comes from, and how it is to be read.
struct Source {
  /// Takes a `Source` of `_code.py`.
  explicit Source(nb::handle source);

  std::string path;
  ImportOptions options;
};

/// LLVM's registry of targets is not safe to fill from two threads.
inline std::mutex compiler;

/// A user's files and their names need not be UTF-8.
inline nb::str decode(const std::string &text) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(
      text.data(), Py_ssize_t(text.size()), "backslashreplace"));
}

inline std::string toString(const nb::bytes &bytes) {
  return {bytes.c_str(), bytes.size()};
}

void bindBox(nb::module_ &module);

} // namespace chem::python

#endif // CHEM_LIB_BINDINGS_PYTHON_NATIVE_H
