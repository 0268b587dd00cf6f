//===- TreeReader.h - Reads values from a YAML or JSON file -----*- C++ -*-===//

#ifndef CHEM_BOX_TREEREADER_H
#define CHEM_BOX_TREEREADER_H

#include "chem/Support/Yaml.h"

#include "mlir/IR/Diagnostics.h"
#include "llvm/Support/SourceMgr.h"

namespace chem::box {

using Node = YamlNode;

/// Reads a file whose paths are relative to itself. After its first error the
/// getters return placeholders and later errors are dropped, so that callers
/// need not check each step.
class TreeReader {
public:
  TreeReader(llvm::StringRef path, mlir::MLIRContext *context)
      : context(context), path(path) {}

protected:
  /// Adds the file to `sources`, unless it is there.
  Node parse(llvm::SourceMgr &sources);

  mlir::Location getLoc(const Node &node) const { return getLoc(node.place); }
  /// The node's own place if it has no key.
  mlir::Location getKeyLoc(const Node &node) const {
    return getLoc(node.keyPlace ? node.keyPlace : node.place);
  }

  void fail(mlir::Location loc, const llvm::Twine &message);
  bool hasFailed = false;

  /// A key without a value is an empty map.
  llvm::ArrayRef<Node> getMap(const Node &node);
  void checkKeys(const Node &map, llvm::ArrayRef<llvm::StringRef> keys);
  /// A scalar is a list of one.
  llvm::ArrayRef<Node> getList(const Node &node);
  const Node &require(const Node &map, llvm::StringRef key);
  llvm::StringRef getText(const Node &node);
  /// The number is finite.
  double getNumber(const Node &node);
  bool getFlag(const Node &node);
  /// The place of the node's text among `words`.
  unsigned getChoice(const Node &node, llvm::ArrayRef<llvm::StringRef> words);
  std::string getPath(const Node &node);

  mlir::MLIRContext *context;

private:
  mlir::Location getLoc(const char *place) const;

  std::string path;
  const llvm::SourceMgr *manager = nullptr;
  unsigned buffer = 0;
};

} // namespace chem::box

#endif // CHEM_BOX_TREEREADER_H
