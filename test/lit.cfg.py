import os
import shlex
import shutil
import sys
from pathlib import Path

import lit.formats

source, build = Path(config.source_root), Path(config.build_root)

config.name = "Chem"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".mlir", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = str(source / "test")
config.test_exec_root = str(build / "test")

config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), config.llvm_tools, os.environ["PATH"]]
)
config.environment["CHEM_CACHE_DIR"] = str(build / "test" / "cache")
config.environment["CHEM_VERIFY_EACH"] = "1"
config.environment["PYTHONPATH"] = str(source / "test" / "Inputs")
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"

shared = source.parent / "shared"
config.substitutions += [
    ("%python", sys.executable),
    ("%examples", str(source / "examples")),
    ("%inputs", str(source / "test" / "Inputs")),
    ("%root", str(source)),
    ("%build", str(build)),
    ("%corpus_root", str(shared)),
]

# Real mechanisms are not part of the project. Their tests run where they lie beside it.
if (shared / "corpus").is_dir():
    config.available_features.add("corpus")
if "CHEM_CORPUS" in os.environ:
    config.available_features.add("own-corpus")
    config.substitutions.append(("%own_corpus", shlex.quote(os.environ["CHEM_CORPUS"])))
# `make test-long` repeats on many mechanisms what the other tests do on a few.
if "long" in lit_config.params:
    config.available_features.add("long")
for program in ["qemu-aarch64", "qemu-x86_64", "chromium", "kpp", "octave-cli"]:
    if shutil.which(program):
        config.available_features.add(program)
if shutil.which("mpirun"):
    config.available_features.add("mpi")
if shutil.which("dpkg-deb"):
    config.available_features.add("dpkg")
if config.package_python:
    config.available_features.add("python-package")
    with_package = f"env PYTHONPATH={build / 'python'} {config.package_python}"
    config.substitutions.append(("%package_python", with_package))
config.available_features.add(os.uname().machine)
if "KPP_HOME" in os.environ:
    config.environment["KPP_HOME"] = os.environ["KPP_HOME"]
if config.sanitizes:
    config.available_features.add("sanitizers")
    # LLVM's library is built without ASan, and so does not undo what its headers poison.
    config.environment["ASAN_OPTIONS"] = "allow_user_poisoning=0:detect_container_overflow=0"
