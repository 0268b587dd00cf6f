"""Saves this folder's files again in several ways, and runs them from outside."""

import re
import subprocess
from pathlib import Path

COMMENTS = {
    ".kpp": "{ µg/m³ }",
    ".def": "! µg/m³",
    ".reactions": "% µg/m³",
    ".eqn": "# µg/m³",
    ".yaml": "# µg/m³",
}
WAYS = {
    "clean": lambda text: text.encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub(r"(?<=[\w;]) (?=[=+:#])", "\t", text).encode(),
    "hard spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "minus": lambda text: re.sub(r"-(?=\d)", "\N{MINUS SIGN}", text).encode(),
    "open end": lambda text: text.rstrip("\n").encode(),
}
Path("cells.csv").write_text(
    "CONC.NO,CONC.NO2,CONC.O3,CONC.OH,ENV.temperature,ENV.pressure,ENV.zenith,"
    "INPUT.J,INPUT.ATT,INPUT.jNO2,INPUT.PHOTO.J\n1, 2, 3, 4, 250, 9e4, 30, 1e-2, 1, 1e-2, 1e-2\n"
)
files = [path for path in Path().iterdir() if path.is_file()]
results = {}
for way, save in WAYS.items():
    folder = Path(way)
    folder.mkdir()
    for path in files:
        comment = COMMENTS[path.suffix] + "\n" if path.suffix in COMMENTS else ""
        (folder / path).write_bytes(save(comment + path.read_text()))
    commands = [
        [folder / f"m.{kind}", f"--cells={folder}/cells.csv", "--eval=tendencies"]
        for kind in ("kpp", "def", "reactions", "eqn", "yaml")
    ]
    commands.append([folder / "urban.kpp", f"--scenario={folder}/day.yaml"])
    results[way] = [subprocess.check_output(["chem-run", *command]) for command in commands]
    assert results[way] == results["clean"], way
