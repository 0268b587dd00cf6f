//===- chem-translate.cpp - Turns a mechanism into code -------------------===//

#include "chem/Driver/Session.h"

#include "llvm/Support/InitLLVM.h"

using namespace chem;
namespace cl = llvm::cl;

int main(int argc, char **argv) {
  llvm::InitLLVM init(argc, argv);
  MechanismFlags input;
  cl::opt<std::string> kind("emit", cl::Required, cl::cat(getFlagCategory()));
  cl::opt<std::string> output("o", cl::init("-"), cl::cat(getFlagCategory()));
  parseFlags(argc, argv, "Compiles a chemical mechanism\n");

  Session session;
  auto module = session.read(input);
  return !module || failed(session.write(output, [&](llvm::raw_ostream &os) {
    module->print(os);
    return mlir::success();
  }));
}
