"""check_cases.py FOLDER compares chem-run with the answers of each case below that folder.

docs/contributing.md describes a case.
"""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path


def read(text):
    rows = csv.DictReader(io.StringIO(text))
    return [{name.removeprefix("CONC."): value for name, value in row.items()} for row in rows]


def compare(folder, case, name, flags, tolerance, floor):
    """Yields what is wrong."""
    companions = [f"--with={path}" for path in case.get("with", [])]
    command = ["chem-run", case["main"], *companions, "--cells=cells.csv", *flags]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    found, wanted = read(run.stdout), read((folder / name).read_text("utf-8-sig"))
    if run.returncode or len(found) != len(wanted):
        yield f"{name}: {len(found)} rows for {len(wanted)}\n{run.stderr}"
        return
    for number, (row, answers) in enumerate(zip(found, wanted, strict=True), 1):
        for column in answers.keys() - {"STEP", "STATUS"}:
            value, answer = float(row.get(column, "nan")), float(answers[column])
            if not abs(value - answer) <= tolerance * (abs(answer) + floor):
                yield f"{name}: {column} of cell {number} is {value}, not {answer}"


def check(folder):
    case = json.loads((folder / "case.json").read_text("utf-8-sig"))
    tolerances = {"eval": 1e-10, "final": 1e-4} | case.get("tolerance", {})
    if (folder / "fluxes.csv").exists():
        flags = ["--eval=fluxes"]
        yield from compare(folder, case, "fluxes.csv", flags, tolerances["eval"], 1e-280)
    if (folder / "final.csv").exists():
        atol, final = case["atol"], tolerances["final"]
        flags = [f"--time={case['time']}", f"--rtol={final / 1e4}", f"--atol={atol * final / 100}"]
        yield from compare(folder, case, "final.csv", flags, final, atol)
    elif not (folder / "fluxes.csv").exists():
        yield "it has neither fluxes.csv nor final.csv"


folders = sorted(path.parent for path in Path(sys.argv[1]).rglob("case.json"))
faults = {folder: list(check(folder)) for folder in folders}
for folder, found in faults.items():
    for fault in found[:5]:
        print(f"{folder}: {fault}")
passed = sum(not found for found in faults.values())
print(passed, "of", len(folders), "cases pass")
sys.exit(not folders or passed < len(folders))
