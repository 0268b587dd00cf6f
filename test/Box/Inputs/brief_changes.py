import math
import subprocess
from pathlib import Path

from box import check_closure, close, integrate, read, run

DAY = 86400
RAMP = {"times": ["0", "3 d"], "values": [0, 3 * DAY]}
WAVE = "COS(6.283185307179586d0 * TIME / 86400d0)"


def write(rates, rest=""):
    """Each rate makes a species of its own from a steady source."""
    species = "".join(f"P{i}; " for i in range(len(rates)))
    equations = "".join(f"S = S + P{i} : {rate};\n" for i, rate in enumerate(rates))
    Path("m.kpp").write_text(
        f"#DEFVAR\nS; {species}\n#DEFFIX\nF;\n#EQUATIONS\n{equations}"
        f"#INITVALUES\nS = 1e10; F = 1e5;\n{rest}"
    )


def check_doses(doses, scenario, *flags):
    """Gives each rate a run in which all others are off, since their stops would help it."""
    write([f"MERGE({rate}, 0d0, CHOICE == {i})" for i, rate in enumerate(doses)])
    for i, (rate, dose) in enumerate(doses.items()):
        inputs = scenario["inputs"] | {"CHOICE": i}
        quiet = {"duration": "3 d", "output": {"every": "3 d"}, "inputs": inputs}
        found = run(scenario | quiet, *flags, mechanism="m.kpp")[-1][f"CONC.P{i}"]
        assert math.isclose(found, 1e10 * dose, rel_tol=2e-5), (rate, flags, found / 1e10, dose)


crest = math.acos(0.999999)
of_time = {
    f"MAX(0d0, -{WAVE})": 3 * DAY / math.pi,
    f"0.5d0 * (ABS({WAVE}) - {WAVE})": 3 * DAY / math.pi,
    f"MAX(0d0, -{WAVE} - 0.999999d0)": 3 * DAY / math.pi * (math.sin(crest) - 0.999999 * crest),
    f"SQRT(1d0 - {WAVE}**2)": 6 * DAY / math.pi,
    "SIN(3.141592653589793d0 * TIME / 86400d0)**200": 3 * DAY * math.comb(200, 100) / 2**200,
    "MERGE(1d3, 0d0, TIME > 1d5 .AND. TIME < 1d5 + 1d-2)": 10,
    "MERGE(1d0, 0d0, MOD(TIME, 3600d0) > 1000 .AND. MOD(TIME, 3600d0) <= 1002)": 144,
    "MERGE(1d0, 0d0, INT(TIME / 7) == 12345)": 7,
    "MAX(0d0, 1 - ABS(TIME - 1d5))": 1,
    "MAX(0d0, 1 - (TIME - 1d5)**2)**2": 16 / 15,
    "EXP(-((TIME - 1d5) / 0.5d0)**2)": 0.5 * math.sqrt(math.pi),
    "1d-6 * TIME / 1d5 + EXP(-(TIME - 1d5)**2)": 0.5e-11 * (3 * DAY) ** 2 + math.sqrt(math.pi),
    "1 / (1 + (TIME - 1d5)**2)": math.atan(1e5) + math.atan(3 * DAY - 1e5),
    "1 / COSH((TIME - 1d5) / 500)": 500 * math.pi,
    "TANH(TIME - 1d5) - TANH(TIME - 100020)": 40,
    "SQRT((TIME - 259190)**2 + 1d-8) + (TIME - 259190)": 100,
    "MIN(1d0, TANH(TIME)) * TIME / 1d5": 0.5e-5 * (3 * DAY) ** 2,
}
for method in ["rodas3", "rodas4", "ros3", "ros4"]:
    check_doses(of_time, {"inputs": {"TIME": RAMP}}, "--method=" + method)

# With a concentration: as a factor, in a branch that is undefined by night, and inside.
of_both = {
    "1d-10 * C(ind_S) * EXP(-(TIME - 1d5)**2)": math.sqrt(math.pi),
    f"MERGE(1d-10 * C(ind_S) * SQRT({WAVE})**2, 0d0, {WAVE} > 0)": 3 * DAY / math.pi,
    "EXP(-(TIME - 1d-5 * C(ind_S))**2)": math.sqrt(math.pi),
    "MERGE(1d0, 0d0, TIME > C(ind_F) .AND. TIME < C(ind_F) + 3)": 3,
}
for rate, dose in of_both.items():
    check_doses({rate: dose}, {"inputs": {"TIME": RAMP}})

# Each box of a sweep has its window at another time.
sweep = {"F": {"values": [1e3, 5e4, 2e5], "unit": "molecules/cm3"}}
inputs = {"TIME": RAMP, "CHOICE": 0}
rows = run({"duration": "3 d", "inputs": inputs, "sweep": sweep}, mechanism="m.kpp")
ends = [row["CONC.P0"] for row in rows if row["time"] == 3 * DAY]
assert len(ends) == 3
for end in ends:
    close(end, 3e10, 2e-5)


def kpp_sun(hour):
    return (1 + math.cos(math.pi * ((2 * hour - 24) / 15) ** 2)) / 2


# The same of other signals, none of which leaves its range under a root.
conditions = {
    "temperature": {"unit": "K", "times": ["0", "3 d"], "values": [270, 300]},
    "pressure": "1 atm",
}
fading = {"times": ["0", "0.7 d", "3 d"], "values": [0.3, 0, 0]}
check_doses(
    {
        "MERGE(1d0, 0d0, TEMP > 280.5d0 .AND. TEMP < 280.501d0)": 8.64,
        "EXP(-((TEMP - 291) / 1d-3)**2)": 8.64 * math.sqrt(math.pi),
        "SQRT(J)": 2 / 3 * math.sqrt(0.3) * 0.7 * DAY,
        "SQRT(SUN)": 3 * 3600 * integrate(lambda h: math.sqrt(kpp_sun(h)), 4.5, 19.5),
        "SQRT(1 - SUN)": 3 * 3600 * (9 + integrate(lambda h: (1 - kpp_sun(h)) ** 0.5, 4.5, 19.5)),
        "MERGE(1d0, 0d0, SUN > 0.5d0 .AND. SUN < 0.5001d0)": (
            3 * 54000 * (0.5**0.5 - (math.acos(0.0002) / math.pi) ** 0.5)
        ),
    },
    {
        "start": "2024-06-21T00:00Z",
        "conditions": conditions,
        "expansion": False,
        "inputs": {"J": fading, "SUN": {"sun": "kpp"}},
    },
)

# A table in the zenith angle with a spike, which the angle passes in a minute.
Path("spike.mlir").write_text("""chem.mechanism @spike version 1 unit "molecules/cm3" {
  %P = chem.species "P"
  %z = chem.environment zenith
  %k = chem.table linear %z points [0, 40, 40.05, 40.1, 90] values [0, 0, 1.0e9, 0, 0]
  chem.reaction none -> %P rate %k
}""")
zenith = {"unit": "degrees", "times": ["0", "15 h"], "values": [0, 90]}
setting = {"duration": "15 h", "conditions": {"zenith": zenith}, "output": {"every": "15 h"}}
close(run(setting, mechanism="spike.mlir")[-1]["CONC.P"], 3e10, 1e-5)

# A KPP model's own run has KPP's TIME. A fast pair shows any negative sun at dawn.
Path("dawn.kpp").write_text("""#DEFVAR
A; X; B; S; P;
#EQUATIONS
A + hv = X : 2 * SUN;  X + X = B : 1d5;
S = S + P : MERGE(1d0, 0d0, ABS(TIME - 9000) < 1);
#INITVALUES
A = 4e11; S = 1e10;
#INLINE F90_INIT
TSTART = 3600; TEND = 8 * 3600; DT = 7 * 3600
#ENDINLINE
""")
subprocess.run(["chem-run", "dawn.kpp", "-o", "out.csv"], check=True)
close(read("out.csv")[-1]["CONC.B"], 2e11, 1e-6)
close(read("out.csv")[-1]["CONC.P"], 2e10, 1e-6)

# The pair runs away from below the absolute tolerance in some boxes, and their budgets still close.
dawn = {
    "start": "2024-06-21T04:00Z",
    "duration": "4 h",
    "inputs": {"SUN": {"sun": "kpp"}, "TIME": 0},
    "output": {"every": "1 h"},
}
rows = run(dawn, "--budget=budget.csv", mechanism="dawn.kpp")
check_closure(rows, read("budget.csv"), "X")
sweep = {"A": {"values": [0, 1e9, 4e11], "unit": "molecules/cm3"}}
swept = run(dawn | {"sweep": sweep}, mechanism="dawn.kpp")
assert rows[-1].items() <= swept[-1].items()
close(swept[9]["CONC.B"], 5e8, 1e-6)

# What would never end is refused.
for rate, end, message in [
    ("MOD(TIME, 1d-6)", "1d5", "m.kpp:6:1: error: the rate of 'R1' changes so often near"),
    ("1 + SIN(1d30 * TIME)", "1d5", "the rate of 'R1' changes so often near"),
    ("SUN", "1d14", "the run is so long that, for the sun, the solver would have to stop"),
    ("SUN", "TSTART + 1d-11", "the output times are too close for so late a start"),
]:
    write([rate], f"#INLINE F90_INIT\nTSTART = 100\nTEND = {end}\n#ENDINLINE\n")
    result = subprocess.run(["chem-run", "m.kpp"], capture_output=True, text=True)
    assert result.returncode == 1 and message in result.stderr, result
