"""Runs each page's blocks of shell in a copy of the examples, and its parts of scenarios."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

root = Path(sys.argv[1])
TESTED_ELSEWHERE = {"architecture.md", "derivatives.md", "tutorial.md"}


def find_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.DOTALL | re.MULTILINE)


def split_keys(scenario):
    return {part.split(":")[0]: part for part in re.findall(r"(?m)^\S.*\n(?: .*\n)*", scenario)}


def run(command, folder):
    done = subprocess.run(["bash", "-ec", command], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and "has no effect" not in done.stderr, (command, done.stderr)


# A part replaces the keys of the whole scenario that begins the box model's page.
whole = split_keys(find_blocks(root / "docs/box-model.md", "yaml")[0])
pages = [*root.glob("docs/*.md"), *root.glob("docs/formats/*.md"), root / "docs/hosts/kpp.md"]
for page in sorted(pages):
    if page.name in TESTED_ELSEWHERE:
        continue
    folder = Path(page.parent.name, page.stem)
    shutil.copytree(root / "examples", folder / "examples")
    commands, scenarios = find_blocks(page, "sh"), find_blocks(page, "yaml")
    for command in commands:
        run(command, folder)
    for part in scenarios:
        keys, mechanism = whole | split_keys(part), "examples/urban/urban.kpp"
        if "J(4)" in part:
            mechanism = "light.fac"
            reactions = "% J<4> : NO2 = NO + O3 ;\n% J<1> : O3 + H2O = ;\n"
            (folder / mechanism).write_text(reactions)
            (folder / "observed.csv").write_text("time [h],jNO2\n0,1e-3\n12,2e-3\n")
        (folder / "part.yaml").write_text("".join(keys.values()))
        run(f"chem-run {mechanism} --scenario=part.yaml -o part.nc", folder)
    print(f"{page.name}: {len(commands)} commands, {len(scenarios)} scenarios")
