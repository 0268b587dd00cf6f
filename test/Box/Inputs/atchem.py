import shutil
import subprocess
from math import cos, exp, pi, radians, sin
from pathlib import Path

from box import AIR, check_closure, check_refusal, close, integrate, read

MECHANISM = """
% J<4> : A = ;
% J<1> : B = ;
% 1D-22*H2O : W = ;
% 1D-15 : C + X = ;
% 1D-24*O2*TEMP/300 : D = ;
"""
ENVIRONMENT = {
    "TEMP": 300,
    "PRESS": 1000,
    "RH": "NOTUSED",
    "H2O": "2d17",
    "DEC": "CALC",
    "BLHEIGHT": "NOTUSED",
    "DILUTE": "NOTUSED",
    "JFAC": 0.01,
    "ROOF": "OPEN",
    "ASA": "NOTUSED",
}
# From 23:00 UTC on the last day of a leap year, in the afternoon at 140 degrees west.
BEGIN, END = 82800, 90000


def run(files=None, *flags, method=2, encoding="ascii", end="\n", **settings):
    environment = enumerate((ENVIRONMENT | settings).items(), 1)
    parameters = [4, "1800 step (s)", method, method, 0, BEGIN, 0, -20, 140, 31, 12, 2024, 0]
    shutil.rmtree("model", ignore_errors=True)
    for name, text in {
        "m.fac": MECHANISM,
        "configuration/model.parameters": "".join(f"{x}\n" for x in parameters),
        "configuration/solver.parameters": "1e-3 atol\n1e-9 rtol\n",
        "configuration/environmentVariables.config": "".join(
            f"{i} {name} {value}\n" for i, (name, value) in environment
        ),
        "configuration/initialConcentrations.config": "".join(f"{x}\t1e10\n" for x in "ABCDW"),
        **(files or {}),
    }.items():
        path = Path("model", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding, newline=end)
    subprocess.run(["chem-run", "model", "-o", "out.csv", *flags], check=True)
    return read("out.csv")


def check(rows, tolerance=1e-6, **exponents):
    for name, exponent in exponents.items():
        close(rows[-1]["CONC." + name], 1e10 * exp(-exponent), tolerance)


def cosine(time, a, declination=None):
    if declination is None:
        terms = (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148)
        waves = (c * cos(n * a) + s * sin(n * a) for n, (c, s) in enumerate(terms, 1))
        declination = 0.006918 + sum(waves)
    lead = 0.000075 + 0.001868 * cos(a) - 0.032077 * sin(a)
    lead -= 0.014615 * cos(2 * a) + 0.040849 * sin(2 * a)
    hour = pi * (time / 43200 - 1 - 140 / 180) + lead
    return sin(radians(-20)) * sin(declination) + cos(radians(20)) * cos(declination) * cos(hour)


def over_run(function, declination=None):
    """Of a function of the sun's cosine."""
    days = (BEGIN, 86400, 2 * pi * 365 / 366), (86400, END, 0)
    return sum(
        integrate(lambda t, a=a: function(cosine(t, a, declination)), *span) for *span, a in days
    )


def nitrogen(z):
    return 1.165e-2 * z**0.244 * exp(-0.267 / z)


def ozone(z):
    return 6.073e-5 * z**1.743 * exp(-0.474 / z)


rows = run()
assert [row["time"] for row in rows] == list(range(BEGIN, END + 1, 1800))
check(rows, A=0.01 * over_run(nitrogen), W=2e-5 * 7200, D=1e-24 * 0.2095 * AIR * 7200)
assert run(encoding="utf-16", end="\r\n", DEC="calc", ROOF="open") == rows
check(run(DEC=0.2), A=0.01 * over_run(nitrogen, 0.2))
check(run(ROOF="CLOSED", DILUTE=1e-4), A=0.72, C=0.72)
vapour = 0.4 * 6.116441 * 10 ** (7.591386 * 26.85 / (26.85 + 240.7263))
check(run(RH=40, H2O="CALC"), W=1e-22 * AIR * vapour / (1000 - vapour) * 7200)

# Light: constant, measured, and from the table that the model was built with.
check(run({"configuration/photolysisConstant.config": "4 1e-4 J4\n"}), A=0.72, B=0)
measured = {
    "configuration/photolysisConstrained.config": "J4\n",
    "constraints/photolysis/J4": "0 2e-4\n1e5 2e-4\n",
}
check(run(measured), A=1.44, B=0.01 * over_run(ozone))
check(run(measured, JFAC="J4"), 1e-8, B=over_run(lambda z: 2e-4 * ozone(z) / nitrogen(z)))
table = "j l m n name tau\n1 1D-3 1 0 J1 0.5\n4 1D-2 0 0 J4 1\n"
check(run({"sharedlib/photolysis-rates": table}), A=0.72, B=5e-6 * over_run(lambda z: z))

# Constraints are lines or steps, and the box is rigid. The last value is kept.
constrained = {
    "configuration/speciesConstrained.config": "X\n",
    "configuration/outputSpecies.config": "C\nA\n",
    "configuration/outputRates.config": "C\nX\n",
    "constraints/species/X": f"{BEGIN} 1e11\n\n86400,3e11\n",
    "constraints/environment/TEMP": f"{BEGIN} 280\n{END} 310\n",
}
for method, mean in (1, 2e11), (2, 2.5e11):
    rows = run(constrained, "--budget=budget.csv", method=method, TEMP="CONSTRAINED")
    assert [name for name in rows[0] if "CONC." in name] == ["CONC.C", "CONC.A"]
    check(rows, C=1e-15 * mean * 7200)
    check_closure(rows, read("budget.csv"), "C")
check(run({"configuration/speciesConstant.config": "X 1e11\n"}), C=0.72)

for files, settings, message in [
    ({"other.fac": MECHANISM}, {}, "name one in place of the folder"),
    ({}, {"TEMP": "CONSTRAINED"}, "environmentVariables.config:1:8: error: cannot"),
    ({}, {"TEMP": "288,15"}, "config:1:8: error: expected a number, but found '288,15'"),
    ({}, {"H2O": "CALC"}, "computing 'H2O' needs 'RH'"),
    ({}, {"JFAC": "J4"}, "listed in photolysisConstrained.config"),
    ({}, {"TEMPP": 1}, "did you mean 'TEMP'?"),
    ({"m.fac": MECHANISM + "% 1/BLHEIGHT : A = ;"}, {}, "a rate reads 'BLHEIGHT'"),
    (constrained | {"constraints/species/X": "83000 1\n"}, {}, "X:1:7: error: the run starts"),
    (constrained | {"constraints/species/X": "0 1\n1e5 -999\n"}, {}, "X:2:5: error"),
    ({"configuration/speciesConstant.config": "XX 1\n"}, {}, "did you mean 'X'?"),
    ({"configuration/initialConcentrations.config": "A\n"}, {}, "this line needs 2 items"),
    ({"configuration/environmentVariables.config": ""}, {}, "has no line for 'TEMP'"),
    ({"configuration/model.parameters": "4\n"}, {}, "a value on each of 12 lines"),
]:
    check_refusal(lambda files=files, settings=settings: run(files, **settings), message)
