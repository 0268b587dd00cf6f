"""Writes a KPP mechanism of any size, shaped like the MCM, and a cell for it.

usage: generate.py REACTIONS MECHANISM.kpp CELLS.csv

Chains of compounds and peroxy radicals all react with the same few radicals, and with the sum RO2.
"""

import random
import sys
from pathlib import Path

random.seed(1)
count = int(sys.argv[1]) // 5
radicals = {"OH": 1e6, "HO2": 1e8, "NO": 1e9, "NO2": 1e10, "O3": 1e12}
species = radicals | {f"{kind}{i}": 1e7 for i in range(count) for kind in "VR"}


def arrhenius():
    return f"{random.uniform(1, 9):.3f}d-12*EXP({random.uniform(-400, 400):.2f}/TEMP)"


def later(i):
    return f"V{min(i + random.randint(1, 8), count - 1)}"


lines = ["#DEFVAR", *(f"{name};" for name in species), "#INLINE F90_RCONST"]
lines += ["RO2 = " + " + &\n".join(f"C(ind_R{i})" for i in range(count)), "#ENDINLINE"]
lines += ["#EQUATIONS", "NO2 + hv = NO + O3 : J(1);", "NO + O3 = NO2 : 2d-14;"]
for i in range(count):
    lines += [
        f"V{i} + OH = R{i} : {arrhenius()};",
        f"V{i} + hv = 0.5 {later(i)} + HO2 : {random.uniform(1, 9):.2f}d-4*J(1);",
        f"R{i} + NO = {later(i)} + NO2 + HO2 : {arrhenius()};",
        f"R{i} + HO2 = 0.7 {later(i)} + 0.3 OH : {arrhenius()};",
        f"R{i} = {later(i)} : {random.uniform(1, 9):.2f}d-13*RO2;",
    ]
Path(sys.argv[2]).write_text("\n".join(lines) + "\n")
cell = {f"CONC.{name}": value for name, value in species.items()}
cell |= {"ENV.temperature": 290, "INPUT.J(1)": 5e-3}
Path(sys.argv[3]).write_text(",".join(cell) + "\n" + ",".join(map(str, cell.values())) + "\n")
