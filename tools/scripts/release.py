"""Builds the wheel and the archive that need no LLVM, and leaves them in dist. See `make release`.

Both are linked against stubs of an old glibc. Zig has those for every version, and serves for
nothing else here. The wheel is for the Python that runs this script.
"""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build-release"
GLIBC = "2.28"
# Debian's packages whose code is linked in.
BUNDLED = [
    "libmlir-22-dev",
    "libstdc++-12-dev",
    "libyaml-cpp-dev",
    "libzstd-dev",
    "llvm-22-dev",
    "zlib1g-dev",
]


def run_module(*arguments: str | Path, **environment: str) -> None:
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    command = [sys.executable, "-m", *arguments]
    subprocess.run(command, check=True, env=os.environ | environment | {"PATH": path})


def make_old_glibc(folder: Path) -> None:
    """Zig leaves the start file and the stubs in its cache when it links a program."""
    if (folder / "libc.so").exists():
        return
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as cache:
        source = Path(cache, "empty.c")
        source.write_text("int main(void) { return 0; }\n")
        flags = "-target", f"x86_64-linux-gnu.{GLIBC}", "-O2", "-fPIE", "-pie", "-o", f"{cache}/a"
        caches = {"ZIG_GLOBAL_CACHE_DIR": cache, "ZIG_LOCAL_CACHE_DIR": cache}
        run_module("ziglang", "cc", source, *flags, **caches)
        for pattern in "Scrt1.o", "libc_nonshared.a", "lib*.so.[0-9]":
            for path in Path(cache).rglob(pattern):
                shutil.copy(path, folder)
    (folder / "libm.so").write_text("INPUT(libm.so.6)\n")
    (folder / "libdl.so").write_text("INPUT(libdl.so.2)\n")
    # Threads had a library of their own until 2.34.
    (folder / "libc.so").write_text(
        "GROUP(libc.so.6 libc_nonshared.a libpthread.so.0 libdl.so.2 AS_NEEDED(libld.so.2))\n"
    )


def list_notices() -> Iterator[tuple[str, str]]:
    for package in BUNDLED:
        text = Path("/usr/share/doc", package, "copyright").read_text()
        yield package, text
        for name in set(re.findall(r"/usr/share/common-licenses/([\w.+-]*\w)", text)):
            yield name, Path("/usr/share/common-licenses", name).read_text()
    # glibc's start file and a few of its functions are linked in, by its exception for that.
    for name, package, file in [
        ("glibc", "ziglang", "ziglang/lib/libc/glibc/LICENSES"),
        ("robin-map", "nanobind", "nanobind/ext/robin_map/include/tsl/robin_map.h"),
    ]:
        text = distribution(package).locate_file(file).read_text()
        yield name, text.partition("*/")[0] if file.endswith(".h") else text
    files = distribution("nanobind").files or []
    yield "nanobind", next(file for file in files if file.name == "LICENSE").read_text()


def write_archive(wheel: Path) -> Path:
    """The wheel without its Python package, laid out as pip would."""
    name = f"chem-{wheel.name.split('-')[1]}"
    places = {
        r"\.data/scripts/": "bin/",
        r"\.data/data/": "",
        r"\.dist-info/licenses/": "share/doc/chem/licenses/",
    }
    path = wheel.with_name(f"{name}-linux-x86_64.tar.gz")
    with zipfile.ZipFile(wheel) as source, tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for member in source.infolist():
            for pattern, place in places.items():
                if found := re.fullmatch(f"[^/]+{pattern}(.*[^/])", member.filename):
                    entry = tarfile.TarInfo(f"{name}/{place}{found[1]}")
                    entry.size, entry.mtime = member.file_size, int(wheel.stat().st_mtime)
                    entry.mode = 0o755 if place == "bin/" else 0o644
                    archive.addfile(entry, BytesIO(source.read(member)))
    return path


def main() -> None:
    glibc, notices = WORK / f"glibc-{GLIBC}", WORK / "notices"
    make_old_glibc(glibc)
    shutil.rmtree(notices, ignore_errors=True)
    notices.mkdir()
    for name, text in list_notices():
        (notices / f"{name}.txt").write_text(text)

    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        settings = [
            f"--config-settings=build-dir={WORK}/{{wheel_tag}}",
            f"--config-settings=cmake.define.CHEM_OLD_GLIBC={glibc}",
            f"--config-settings=cmake.define.CHEM_NOTICES={notices}",
        ]
        run_module(
            "pip",
            "wheel",
            "--verbose",
            "--no-deps",
            "--no-build-isolation",
            *settings,
            "-w",
            folder,
            ROOT,
        )
        (built,) = Path(folder).glob("*.whl")
        platform = f"manylinux_{GLIBC.replace('.', '_')}_x86_64"
        run_module("auditwheel", "repair", "--plat", platform, "-w", f"{folder}/repaired", built)
        (wheel,) = Path(folder, "repaired").glob("*.whl")
        (ROOT / "dist").mkdir(exist_ok=True)
        for path in wheel, write_archive(wheel):
            print(f"dist/{path.name}: {path.stat().st_size / 1e6:.0f} MB")
            shutil.move(path, ROOT / "dist" / path.name)


if __name__ == "__main__":
    main()
