"""fuzz_seeds.py FOLDER writes each fuzz target's first corpus and its dictionary.

The corpus is every input of the tests that the target can read. The dictionary is every short
string in the source of its reader.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SEPARATOR = b"\n====\n"

# By target: the endings of its files in their order, and the sources of its reader.
TARGETS = {
    "kpp": ([".kpp"], ["Import/KPP/*"]),
    "fortran": ([".f90"], ["Import/Fortran/*", "Import/Interpreter/*", "Import/Common/Expr*"]),
    "fixed": ([".f"], ["Import/Fortran/*", "Import/Interpreter/*", "Import/Common/Expr*"]),
    "cmaq": ([".def", ".nml"], ["Import/CMAQ/*"]),
    "spack": ([".reactions", ".species", "config", ".ro2"], ["Import/SPACK/*"]),
    "pecans": ([".eqn", ".spc", ".rate"], ["Import/PECANS/*", "Import/Common/Expr*"]),
    "musica": ([".yaml|.json"], ["Import/MUSICA/*"]),
    "facsimile": ([".fac"], ["Import/FACSIMILE/*", "Import/Common/Expr*"]),
    "cam": ([".in"], ["Import/CAM/*"]),
    "mlir": ([".mlir"], ["Dialect/*"]),
    "annotations": ([".dat|.csv"], ["Import/Annotations*"]),
    "cells": ([".csv"], ["Run/Cells*", "Run/Csv*"]),
    "scenario": ([".yaml", ".csv"], ["Box/*"]),
    "atchem": ([".fac"], ["Box/ReadAtChem*"]),
    "musicbox": ([".json", ".csv"], ["Box/ReadMusicBox*", "Import/MUSICA/*"]),
}


def list_groups() -> Iterator[dict[str, bytes]]:
    """The files of each folder, and the parts of each test, by name."""
    for folder in (ROOT / "test", ROOT / "examples"):
        for inner in sorted(path for path in folder.rglob("*") if path.is_dir()):
            files = {path.name: path.read_bytes() for path in inner.iterdir() if path.is_file()}
            yield files
            for text in files.values():
                parts = re.split(rb"(?m)^(?:#|//|;)--- (.*)\n", text)
                yield {
                    name.decode(): part for name, part in zip(parts[1::2], parts[2::2], strict=True)
                }


def list_inputs(group: dict[str, bytes], endings: list[str]) -> Iterator[bytes]:
    """Each main file with its companions, of its own stem where there is one."""

    def find(ending: str) -> list[str]:
        return sorted(name for name in group if name.lower().endswith(tuple(ending.split("|"))))

    for main in find(endings[0]):
        parts = [group[main]]
        for ending in endings[1:]:
            names = sorted(find(ending), key=lambda name: Path(name).stem != Path(main).stem)
            parts.append(group[names[0]] if names else b"")
        yield SEPARATOR.join(parts)


def list_words(patterns: list[str]) -> set[str]:
    words = set()
    for pattern in patterns:
        for path in (ROOT / "lib").glob(pattern):
            if path.is_file():
                words |= set(re.findall(r'"((?:[^"\\\n]|\\.)*)"', path.read_text()))
    return {word for word in words if re.fullmatch(r"[ -&(-\[\]-~]{1,45}", word)}


def main() -> None:
    groups = list(list_groups())
    for target, (endings, sources) in TARGETS.items():
        corpus = Path(sys.argv[1], target, "corpus")
        corpus.mkdir(parents=True, exist_ok=True)
        for group in groups:
            for text in list_inputs(group, endings):
                (corpus / hashlib.sha1(text).hexdigest()).write_bytes(text)
        words = "".join(f'"{word}"\n' for word in sorted(list_words(sources)))
        (corpus.parent / "dictionary").write_text(words)


if __name__ == "__main__":
    main()
