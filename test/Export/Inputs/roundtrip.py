"""Exports mechanisms, evaluates the exports, and compares with the originals.

    roundtrip.py FORMAT WORK_FOLDER CASE...

A case is a folder of the corpus, or a mechanism with a cells file of the same stem. FORMAT is
kpp, cmaq or musica, which chem-run reads back; f0am, which Octave runs; or real-kpp, which
KPP and gfortran compile. A rate left to the host is given the value that the original has, so
only its stoichiometry is tested. Prints a line for each case.
"""

import csv
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import other_tools

TOLERANCE = 1e-10
MOLECULES_PER_MOLE_M3 = 6.02214076e17


def run(*command):
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{' '.join(result.args)}\n{result.stderr}")
    return result.stdout


def parse(text):
    rows = csv.DictReader(text.splitlines())
    return [{name: float(value) for name, value in row.items()} for row in rows]


def without_blanks(row):
    return {name.replace(" ", ""): value for name, value in row.items()}


def evaluate(mechanism, cells, what):
    return parse(
        run("chem-run", *mechanism, f"--cells={cells}", f"--eval={what}", "--unroll-limit=0")
    )


class Original:
    def __init__(self, path):
        self.name = path.stem
        if path.is_dir():
            case = json.loads((path / "case.json").read_text())
            self.mechanism = [path / case["main"], *(f"--with={path / f}" for f in case["with"])]
            self.cells = parse((path / "cells.csv").read_text())
            self.fluxes = parse((path / "fluxes.csv").read_text())
            self.tendencies, self.turnover = (
                [{f"CONC.{name}": row[name] for name in row} for row in parse(file.read_text())]
                for file in [path / "tendencies.csv", path / "turnover.csv"]
            )
        else:
            self.mechanism, cells = [path], path.with_suffix(".csv")
            self.cells = parse(cells.read_text())
            self.fluxes = evaluate([path], cells, "fluxes")
            self.tendencies = self.turnover = evaluate([path], cells, "tendencies")


class Export:
    """An export, and how the comments at its head say that it differs from the original."""

    def __init__(self, original, kind, folder):
        shutil.rmtree(folder, ignore_errors=True)
        flags = [f"--emit={kind.removeprefix('real-')}", "--host-rates", "--name=export"]
        run("chem-translate", *original.mechanism, *flags, "-o", f"{folder}/")
        self.kind, self.folder = kind, folder
        self.path = next(folder.glob("*_AllRxns.m" if kind == "f0am" else "*"))
        text = self.path.read_text().replace("\n!     ", " ")
        if kind == "musica":
            text = "\n".join(json.loads(text)["__notes"])

        self.unit = re.search(r"Concentrations are in (\S+),", text)[1]
        converted = re.search(r"source's concentrations were in (\S+);", text)
        self.old_unit = converted[1] if converted else self.unit
        self.former, self.host_rates = {}, {}
        for new, old in re.findall(r"((?:CONC|INPUT)\..*) stands for (.*)", text):
            if old.startswith("the rate of reaction"):
                self.host_rates[int(old.split()[-1])] = new
            else:
                self.former[new.replace(" ", "")] = old.replace(" ", "")
        self.terms = {int(n): int(terms) for n, terms in re.findall(r"(\d+) \((\d+) terms\)", text)}
        lost = re.search(r"species in no reaction are left out: (.*)", text)
        self.lost = {f"CONC.{name}" for name in lost[1].split(", ")} if lost else set()

    def get_scales(self, cell):
        """The export's concentration and air for one of the original's."""
        target = MOLECULES_PER_MOLE_M3 if self.unit == "mol/m3" else 1
        air = (MOLECULES_PER_MOLE_M3 if self.old_unit == "mol/m3" else 1) / target
        return (1e-6 * cell["ENV.air"] * air if self.old_unit == "ppm" else air), air

    def convert(self, cell):
        scale, air = self.get_scales(cell)
        factors = {"ENV.air": air} | {name: scale for name in cell if name.startswith("CONC.")}
        old = {name: value * factors.get(name, 1) for name, value in cell.items()}
        old = without_blanks(old)
        folded = {name.upper(): value for name, value in old.items()}
        gone = self.lost | {name for name in self.former.values() if name.startswith("CONC.")}
        return (
            {name: value for name, value in old.items() if name not in gone and name[:2] != "K."}
            | {
                new: old.get(name, folded[name.upper()])
                for new, name in self.former.items()
                if name.upper() in folded
            }
            | dict.fromkeys(self.host_rates.values(), 1.0)
        )

    def evaluate(self, cells, what):
        if self.kind == "f0am":
            return other_tools.run_octave(self.folder, cells, what)
        if self.kind == "real-kpp":
            return other_tools.run_kpp(self.folder, cells, what)
        with open(self.folder / "cells.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, cells[0])
            writer.writeheader()
            writer.writerows(cells)
        return evaluate([self.path], self.folder / "cells.csv", what)

    def join_terms(self, fluxes, count):
        values = list(fluxes.values())
        assert len(values) == count + sum(terms - 1 for terms in self.terms.values())
        rest = iter(values)
        return [sum(next(rest) for _ in range(self.terms.get(n + 1, 1))) for n in range(count)]


def compare(what, value, expected, scale, tolerance=TOLERANCE):
    if not abs(value - expected) <= tolerance * abs(scale):
        sys.exit(f"{what} is {value}, but should be {expected}")


def check(original, export):
    cells = [export.convert(cell) for cell in original.cells]
    scales = [export.get_scales(cell)[0] for cell in original.cells]
    count = len(original.fluxes[0])
    for cell, scale, fluxes, expected in zip(
        cells, scales, export.evaluate(cells, "fluxes"), original.fluxes, strict=True
    ):
        for number, flux in enumerate(export.join_terms(fluxes, count), 1):
            wanted = expected[f"R{number}"] * scale
            if number in export.host_rates:
                cell[export.host_rates[number]] = wanted and wanted / flux
            else:
                compare(f"{original.name}: flux {number}", flux, wanted, wanted)

    for scale, tendencies, expected, turnover in zip(
        scales,
        export.evaluate(cells, "tendencies"),
        original.tendencies,
        original.turnover,
        strict=True,
    ):
        found = {export.former.get(name, name): x for name, x in without_blanks(tendencies).items()}
        expected, turnover = without_blanks(expected), without_blanks(turnover)
        # A fixed species that became a variable one must not change.
        for name in found.keys() | expected.keys():
            wanted, size = expected.get(name, 0) * scale, turnover.get(name, 0) * scale
            compare(f"{original.name}: tendency of {name}", found.get(name, 0), wanted, size)
    print(f"{original.name}: {count} reactions agree, {len(export.host_rates)} left to the host")


if __name__ == "__main__":
    kind, work, *cases = sys.argv[1:]
    for case in cases:
        original = Original(Path(case))
        check(original, Export(original, kind, Path(work) / original.name))
