//===- Readers.h - One function for each format -----------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_READERS_H
#define CHEM_LIB_IMPORT_READERS_H

#include "Common/Sources.h"

#include "mlir/IR/BuiltinOps.h"

namespace chem::import {

/// A mechanism's main file, and the distinct others that the user named.
struct Request {
  Sources &sources;
  File main;
  std::vector<File> companions;
  /// In Pa, if the user chose one.
  std::optional<double> pressUnit;
  bool compilesHostState = false, isForKppHost = false, declaresSpecies = false;

  /// The main file's name without its folder and extension.
  StringRef getStem() const;

  /// Reads the file of this name beside the main one, if there is one.
  std::optional<File> findSibling(const Twine &name) const;

  /// Reports a companion that the format has no use for.
  void refuse(File companion, StringRef expected) const;
};

/// Each returns null after errors.
using Module = mlir::OwningOpRef<mlir::ModuleOp>;
Module readKPP(const Request &request);
Module readCMAQ(const Request &request);
Module readSPACK(const Request &request);
Module readPECANS(const Request &request);
Module readMUSICA(const Request &request);
Module readFACSIMILE(const Request &request);
Module readCAM(const Request &request);

/// Whether `file` is an atoms file or GEOS-Chem's FJX_j2j.dat. These describe a
/// mechanism of any format for the checks.
bool isAnnotation(File file);

/// Notes what such a file says on the mechanism's ops.
LogicalResult annotate(mlir::ModuleOp module, File file, Sources &sources);

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_READERS_H
