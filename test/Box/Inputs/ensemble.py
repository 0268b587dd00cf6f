import statistics
import xml.etree.ElementTree as xml
from itertools import product
from math import exp, log
from pathlib import Path

from box import AIR, ROOM, check_closure, check_refusal, close, read, run

Path("m.fac").write_text(
    "KA = 0.02*EXP(-300/TEMP) ;\nRO2 = P + Q ;\n% KA : A = B ;\n% J<4> : C = ;\n"
    "% 1D-13 : D + OH = ;\n% 1D-14*RO2 : P = ;\n% 2D-14 : Q + Q = ;\n% 1D-21*H2O : W = ;\n"
)
START = {name: "1 ppb" for name in "ACDPQW"}
PPB = AIR * 1e-9


def get(scenario, *flags):
    defaults = {"duration": "100 s", "initial": START, "output": {"every": "50 s", "unit": "ppb"}}
    return run(defaults | scenario, "--rtol=1e-9", *flags, mechanism="m.fac")


def ends(scenario, *flags):
    return [row for row in get(scenario, *flags) if row["time"] == 100]


def decay(kelvin):
    return 0.02 * exp(-300 / kelvin)


# Each box has its own air, for what it starts from, what is injected, and what is written.
sweep = {
    "conditions.temperature": {"values": [-20, 40], "unit": "degC"},
    "inputs.J(4)": {"values": [0.06, 0.6], "unit": "1/min"},
    "rates.R1": {"values": [0, 0.5, 2]},
    "emissions.C": {"from": 0, "to": 36, "count": 2, "unit": "ppb/h"},
}
scenario = {
    "sweep": sweep,
    "emissions": {"C": 0},
    "injections": [{"at": "50 s", "add": {"A": "2 ppb"}}],
}
rows = ends(scenario)
boxes = list(product([-20, 40], [0.06, 0.6], [0, 0.5, 2], [0, 36]))
assert [tuple(row["SWEEP." + name] for name in sweep) for row in rows] == boxes
for row, (celsius, light, factor, emission) in zip(rows, boxes, strict=True):
    k, j = factor * decay(celsius + 273.15), light / 60
    close(row["ENV.temperature"], celsius + 273.15, 1e-15)
    close(row["CONC.A"], exp(-100 * k) + 2 * exp(-50 * k), 1e-7)
    close(row["CONC.C"], exp(-100 * j) + emission / 3600 / j * (1 - exp(-100 * j)), 1e-7)

# A factor keeps a signal's course, and a box is as it would be alone.
ramp = {"unit": "K", "times": ["0 s", "100 s"], "values": [250, 300]}
light = {"times": ["0 s", "40 s", "100 s"], "values": [0, 0.01, 0]}
for key, section, name, signal in [
    ("conditions.temperature", "conditions", "temperature", ramp),
    ("conditions.pressure", "conditions", "pressure", ramp | {"unit": "hPa"}),
    ("conditions.humidity", "conditions", "humidity", ramp | {"unit": "%", "values": [20, 60]}),
    ("conditions.mixing-height", "conditions", "mixing-height", ramp | {"unit": "m"}),
    ("inputs.J(4)", "inputs", "J(4)", light),
    ("held.OH", "held", "OH", ramp | {"unit": "ppt"}),
    ("losses.A", "losses", "A", light | {"unit": "1/s"}),
    ("deposition.A", "deposition", "A", ramp | {"unit": "cm/s"}),
    ("fluxes.A", "fluxes", "A", ramp | {"unit": "nmol/m2/s"}),
    ("dilution.rate", "dilution", "rate", light | {"unit": "1/s"}),
]:
    base = {"conditions": ROOM | {"mixing-height": "100 m"}, "deposition": {"W": "10 cm/s"}}
    base[section] = base.get(section, {}) | {name: signal}
    first, second = ends(base | {"sweep": {key: {"values": [1, 1.2], "unit": "factor"}}})
    base[section][name] = signal | {"values": [1.2 * x for x in signal["values"]]}
    (alone,) = ends(base)
    for column, value in alone.items():
        assert abs(second[column] - value) <= 1e-7 * abs(value) + 1e-12, (key, column)
    assert any(abs(first[x] - second[x]) > 1e-4 for x in alone if x.startswith("CONC.")), key

both = {"emissions": {"A": "36 ppb/h", "B": "72 ppb/h"}, "families": {"AB": ["A", "B"]}}
both["sweep"] = {"emissions.AB": {"values": [0, 2], "unit": "factor"}}
for row, total in zip(ends(both, "--species=AB"), [1, 7], strict=True):
    close(row["CONC.AB"], total, 1e-9)
dimmed = {
    "conditions": ROOM | {"zenith": "0 degrees"},
    "photolysis": {"parameters": "mcm"},
    "sweep": {"photolysis.scale": {"values": [0.25, 1]}},
}
for row, share in zip(ends(dimmed), [0.25, 1], strict=True):
    close(row["CONC.C"], exp(-100 * share * 1.165e-2 * exp(-0.267)), 1e-7)

# Sensitivities are in each box's own air too.
ends(scenario, "--species=A", "--sensitivity=ranks.csv")
for row in read("ranks.csv"):
    if (row["kind"], row["name"]) == ("initial", "A"):
        k = row["SWEEP.rates.R1"] * decay(row["SWEEP.conditions.temperature"] + 273.15)
        close(row["change"], exp(-100 * k), 1e-6)
assert {row["name"] for row in read("ranks.csv")} == {"A", "R1"}


# An uncertainty is one standard deviation of a normal logarithm.
def draw(members, seed=1, **others):
    ensemble = {"members": members, "seed": seed, "rates": {"R1": 1.5}} | others
    output = {"every": "100 s", "unit": "ppb", "values": ["coefficient R1", "coefficient R3"]}
    return ends({"ensemble": ensemble, "output": output}, "--plot=band.svg")


rows = draw(2000, uncertainty=1.1)
normals = [
    [log(row[f"VALUE.coefficient {name}"] / k) / log(factor) for row in rows]
    for name, k, factor in [("R1", decay(300), 1.5), ("R3", 1e-13, 1.1)]
]
for numbers in normals:
    assert abs(statistics.mean(numbers)) < 0.07 and abs(statistics.stdev(numbers) - 1) < 0.05
    assert abs(sum(abs(x) < 1 for x in numbers) / 2000 - 0.683) < 0.03
assert abs(statistics.correlation(*normals)) < 0.07
for row in rows:
    close(row["CONC.A"], exp(-100 * row["VALUE.coefficient R1"]), 1e-7)
assert "fill-opacity" in Path("band.svg").read_text()
# A member keeps its draws when others join, or when other rates become uncertain.
few = draw(3)
assert [row["VALUE.coefficient R1"] for row in few] == [r["VALUE.coefficient R1"] for r in rows[:3]]
assert {row["VALUE.coefficient R3"] for row in few} == {1e-13}
assert draw(3, seed=2)[0]["CONC.A"] != few[0]["CONC.A"]

# Outputs that are no concentrations.
names = ["KA", "J(4)", "rate R3", "rate R5", "coefficient R4", "reactivity OH", "reactivity Q"]
shown = {
    "inputs": {"J(4)": light},
    "held": {"OH": "1 ppb"},
    "losses": {"Q": "0.01 1/s"},
    "output": {"every": "25 s", "unit": "ppb", "species": ["D", "P", "Q", "RO2"]},
}
plain = get(shown)
shown["output"] |= {"values": names}
rows = get(shown)
for row, before in zip(rows, plain, strict=True):
    assert before.items() <= row.items()
    time, radicals = row["time"], row["CONC.P"] + row["CONC.Q"]
    close(row["CONC.RO2"], radicals, 1e-14)
    close(row["VALUE.KA"], decay(300), 1e-14)
    close(row["VALUE.J(4)"], 0.01 * min(time / 40, (100 - time) / 60), 1e-14)
    close(row["VALUE.rate R3"], 1e-13 * PPB * exp(-1e-13 * PPB * time), 1e-7)
    close(row["VALUE.rate R5"], 2e-14 * PPB * row["CONC.Q"] ** 2, 1e-14)
    close(row["VALUE.coefficient R4"], 1e-14 * PPB * radicals, 1e-14)
    close(row["VALUE.reactivity OH"], 1e-13 * PPB * row["CONC.D"], 1e-14)
    close(row["VALUE.reactivity Q"], 2 * 2e-14 * PPB * row["CONC.Q"], 1e-14)
assert "VALUE.J(4) [1/s],VALUE.rate R3 [ppb/s]" in Path("out.csv").read_text()
check_closure(get(shown, "--species=RO2", "--budget=b.csv"), read("b.csv"), "RO2")

Path("named.kpp").write_text(
    "#DEFVAR P; Q;\n#INLINE F90_RCONST\n ro2 = C(ind_P) + C(ind_Q)\n kp = 1d-14 * ro2\n#ENDINLINE\n"
    "#EQUATIONS <L> P = Q : kp;\n<L> Q = P : 0;\n"
)
named = {"duration": "1 s", "initial": {"P": "1 ppb"}}
end = run(named | {"output": {"species": "RO2", "values": "kp"}}, mechanism="named.kpp")[-1]
close(end["CONC.RO2"], PPB, 1e-12)
close(end["VALUE.kp"], 1e-14 * PPB, 1e-12)
twice = named | {"output": {"values": "rate L"}}
check_refusal(lambda: run(twice, mechanism="named.kpp"), "their numbers they are 'R1'")

# Observations stand where the model's line is, if they agree with it. One is beyond the run.
Path("seen.csv").write_text(f"time [s],A (ppt)\n50,{1e3 * exp(-50 * decay(300))}\n70,\n500,1\n")
seen = {"observed": {"A": {"file": "seen.csv", "column": "A"}}, "plots": [{"species": "A"}]}
get(seen, "--plot=seen.svg")
page = xml.parse("seen.svg")
(dot,) = page.findall(".//{*}circle")
assert f" {dot.get('cx')},{dot.get('cy')} " in page.findall(".//{*}path")[-1].get("d")

# A restart passes over RO2, and takes only the series of one box.
last = get(shown)[-1]
Path("out.csv").rename("one.csv")
close(get({"initial": {}, "initial-from": "one.csv"})[0]["CONC.P"], last["CONC.P"], 1e-14)
get(both)
Path("out.csv").rename("many.csv")

PAIR = {"values": [1, 2], "unit": "factor"}
for scenario, message in [
    ({"sweep": {"conditions.temprature": PAIR}}, "did you mean 'temperature'?"),
    ({"sweep": {"emission.A": PAIR}}, "did you mean 'emissions'?"),
    ({"sweep": {"emissions.A": PAIR}}, "must give 'emissions.A' before it is swept"),
    ({"sweep": {"conditions.temperature": {"values": [1, 2]}}}, "expected K or degC"),
    ({"sweep": {"conditions.pressure": PAIR | {"values": [0, 1]}}}, "must be above 0"),
    ({"sweep": {"rates.R9": PAIR}}, "has no reaction 'R9'"),
    ({"sweep": {"rates.R1": {"values": [-1, 1]}}}, "cannot be negative"),
    (both | {"sweep": {"emissions.AB": PAIR | {"unit": "ppb/h"}}}, "swept by factors"),
    (both | {"sweep": {"emissions.AB": PAIR, "emissions.A": PAIR}}, "already swept"),
    ({"initial-from": "many.csv"}, "none for a sweep"),
    ({"ensemble": {"members": 5, "uncertainty": 2}}, "key 'seed' is missing"),
    ({"ensemble": {"members": 5, "seed": 1, "uncertainty": 0.3}}, "1.3 for 30 %"),
    ({"output": {"values": "KB"}}, "did you mean 'KA'?"),
    ({"output": {"values": "A"}}, "goes under 'species'"),
    ({"output": {"values": "reactivity B"}}, "no reaction has 'B' as a reactant"),
]:
    check_refusal(lambda scenario=scenario: get(scenario), message)
