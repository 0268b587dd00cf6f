"""Four stiff problems from chemistry, written as reactions, against their published solutions.

POLLU, HIRES and OREGO are from the Test Set for IVP Solvers (Mazzia and Magherini, University
of Bari). E5 is from Hairer and Wanner's tests. Times are in each problem's own unit.
"""

import csv
import io
import re
import subprocess
import sys
from pathlib import Path

POLLU = """
NO2 = NO + O3P : 0.35;  NO + O3 = NO2 : 26.6;  HO2 + NO = NO2 + OH : 1.23e4;
HCHO = 2 HO2 + CO : 8.6e-4;  HCHO = CO : 8.2e-4;  HCHO + OH = HO2 + CO : 1.5e4;
ALD = MEO2 + HO2 + CO : 1.3e-4;  ALD + OH = C2O3 : 2.4e4;  C2O3 + NO = NO2 + MEO2 + CO2 : 1.65e4;
C2O3 + NO2 = PAN : 9e3;  PAN = C2O3 + NO2 : 0.022;  MEO2 + NO = CH3O + NO2 : 1.2e4;
CH3O = HCHO + HO2 : 1.88;  NO2 + OH = HNO3 : 1.63e4;  O3P = O3 : 4.8e6;  O3 = O1D : 3.5e-4;
O3 = O3P : 0.0175;  O1D = 2 OH : 1e8;  O1D = O3P : 4.44e11;  SO2 + OH = SO4 + HO2 : 1240.;
NO3 = NO : 2.1;  NO3 = NO2 + O3P : 5.78;  NO2 + O3 = NO3 : 0.0474;  NO3 + NO2 = N2O5 : 1780.;
N2O5 = NO3 + NO2 : 3.12;
"""
HIRES = """
hv = Y1 : 7e-4;  Y1 = Y2 : 1.71;  Y2 = Y1 : 0.43;  Y2 = Y4 : 8.32;  Y3 = Y1 : 8.32;
Y3 = Y4 : 1.71;  Y4 = Y3 : 0.43;  Y4 = Y6 : 0.69;  Y5 = Y3 : 0.035;  Y5 = Y6 : 1.71;
Y6 = Y5 : 0.43;  Y6 + Y8 = Y7 : 280.;  Y7 = Y5 + Y8 : 0.43;  Y7 = Y6 + Y8 : 0.69;  Y7 = Y8 : 0.69;
"""
E5 = """
Y1 = Y2 + Y3 : 7.89e-10;  Y2 + Y3 = PROD : 1.13e9;  Y1 + Y3 = Y4 : 1.1e7;  Y4 = Y3 : 1130.;
"""
OREGO = """
Y2 = Y2 + Y1 : 77.27;  Y1 = 2 Y1 : 77.27;  Y1 + Y1 = Y1 : 77.27 * 8.375e-6;  Y1 + Y2 = Y2 : 77.27;
Y3 = Y3 + Y2 : 1 / 77.27;  Y2 = PROD : 1 / 77.27;  Y1 + Y2 = Y1 : 1 / 77.27;
Y1 = Y1 + Y3 : 0.161;  Y3 = PROD : 0.161;
"""

# The reactions, the start, the time, the absolute tolerance and the solution.
# fmt: off
PROBLEMS = {
    "POLLU": (POLLU, dict(NO=0.2, O3=0.04, HCHO=0.1, CO=0.3, ALD=0.01, SO2=0.007), 60, 1e-24, dict(
        NO2=5.646255480022769e-2, NO=1.342484130422339e-1, O3P=4.139734331099427e-9,
        O3=5.523140207484359e-3, HO2=2.018977262302196e-7, OH=1.464541863493966e-7,
        HCHO=7.784249118997964e-2, CO=3.245075353396018e-1, ALD=7.494013383880406e-3,
        MEO2=1.622293157301561e-8, C2O3=1.135863833257075e-8, CO2=2.230505975721359e-3,
        PAN=2.087162882798630e-4, CH3O=1.396921016840158e-5, HNO3=8.964884856898295e-3,
        O1D=4.352846369330103e-18, SO2=6.899219696263405e-3, SO4=1.007803037365946e-4,
        NO3=1.772146513969984e-6, N2O5=5.682943292316392e-5)),
    "HIRES": (HIRES, dict(Y1=1, Y8=0.0057), 321.8122, 1e-12, dict(
        Y1=7.371312573325668e-4, Y2=1.442485726316185e-4, Y3=5.888729740967575e-5,
        Y4=1.175651343283149e-3, Y5=2.386356198831331e-3, Y6=6.238968252742796e-3,
        Y7=2.849998395185769e-3, Y8=2.850001604814231e-3)),
    "E5 early": (E5, dict(Y1=1.76e-3), 1e3, 1.7e-24, dict(
        Y1=1.618076999907294e-3, Y2=1.382237030498374e-10, Y3=8.251573500683834e-12,
        Y4=1.299721295491535e-10)),
    "E5 late": (E5, dict(Y1=1.76e-3), 1e7, 1.7e-24, dict(
        Y1=4.715033363040163e-10, Y2=1.818889586080702e-14, Y3=1.818881237678673e-14,
        Y4=8.348402029632169e-20)),
    "OREGO": (OREGO, dict(Y1=1, Y2=2, Y3=3), 360, 1e-10, dict(
        Y1=1.000814870318523, Y2=1228.178521549917, Y3=132.0554942846706)),
}
# fmt: on

# Each value may be off by this many times rtol.
GREATEST_MULTIPLE = 100

folder = Path(sys.argv[1])
folder.mkdir(exist_ok=True)
for name, (reactions, start, time, atol, solution) in PROBLEMS.items():
    declarations = "".join(f"{species} = IGNORE;\n" for species in solution)
    equations = re.sub(r";\s+", ";\n", reactions)
    (folder / "m.kpp").write_text(f"#DEFVAR\n{declarations}#EQUATIONS{equations}")
    rows = [[f"CONC.{x}" for x in solution], [str(start.get(x, 0)) for x in solution]]
    (folder / "cells.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    for method in ["ros2", "ros3", "rodas3", "rodas3.1", "rodas4", "ros4"]:
        for rtol in [1e-3, 1e-6]:
            command = ["chem-run", "m.kpp", "--cells=cells.csv", f"--time={time}"]
            command += [f"--method={method}", f"--rtol={rtol}", f"--atol={atol}"]
            output = subprocess.check_output(command, cwd=folder, text=True)
            (row,) = csv.DictReader(io.StringIO(output))
            error = max(abs(float(row[f"CONC.{x}"]) / y - 1) for x, y in solution.items())
            print(f"{name}, {method}, rtol {rtol:g}: {error / rtol:.2g} times rtol")
            assert error <= GREATEST_MULTIPLE * rtol
