import subprocess
from math import cos, exp, radians
from pathlib import Path

from box import AIR, ROOM, check_closure, check_refusal, close, read, run

Path("m.fac").write_text(
    "% J<4> : NO2 = NO ;\n% J<1> : O3 = O ;\n% 1D-21*H2O : W = ;\n"
    "% 1D-4 : NO = HNO3 ;\n% 1D-3*zenith : Z = ;\n"
)
Path("air.kpp").write_text(
    "#DEFVAR A; B;\n#DEFFIX O2; H2O;\n#EQUATIONS A + O2 = A : 0; B + H2O = PROD : 1d-40 * N2;\n"
)
ONE = {name: "1 ppb" for name in ("NO2", "O3", "W", "Z")}


def get(scenario, *flags, conditions=None, mechanism="m.fac"):
    defaults = {"duration": "100 s", "initial": ONE, "output": {"unit": "ppb"}}
    conditions = {"conditions": ROOM | (conditions or {})}
    return run(defaults | conditions | scenario, "--rtol=1e-9", *flags, mechanism=mechanism)


def refuses(scenario, message, **others):
    check_refusal(lambda: get(scenario, **others), message)


# The saturation pressure at 20 degC is 2339 Pa, and at 300 K it is 3537 Pa.
for conditions, pascals in ({"humidity": "50 %"}, 3537 / 2), ({"dew-point": "20 degC"}, 2339):
    end = get({}, conditions=conditions)[-1]
    close(1 - end["CONC.W"], 1 - exp(-1e-21 * AIR * pascals / 1e5 * 100), 4e-3)

Path("air.yaml").write_text(
    "version: 1\nduration: 100 s\n"
    "conditions: {temperature: 300 K, pressure: 1 bar, humidity: 50 %}\n"
    "initial: {B: 1 ppb}\noutput: {unit: mol/mol, species: [B, O2, H2O]}\n"
)
subprocess.run(["chem-run", "air.kpp", "--scenario=air.yaml", "-o", "air.csv"], check=True)
end = read("air.csv")[-1]
close(end["CONC.O2"], 0.2095, 1e-12)
close(end["CONC.B"], 1e-9 * exp(-1e-40 * 0.7809 * AIR * end["CONC.H2O"] * AIR * 100), 1e-5)

for angle in "45 degrees", "0.7853981633974483 radians":
    close(get({"inputs": {"zenith": angle}})[-1]["CONC.Z"], exp(-0.1 * radians(45)), 1e-7)

# Light.
SUN, z = {"zenith": "30 degrees"}, cos(radians(30))
nitrogen, ozone = 1.165e-2 * z**0.244 * exp(-0.267 / z), 6.073e-5 * z**1.743 * exp(-0.474 / z)
for light, inputs, wanted in [
    ({}, {}, (nitrogen, ozone)),
    ({"scale": 0.5}, {}, (nitrogen / 2, ozone / 2)),
    ({}, {"J(4)": 0.002}, (0.002, ozone)),
    ({"scale-to": "J(4)"}, {"J(4)": "0.12 1/min"}, (0.002, ozone * 0.002 / nitrogen)),
]:
    end = get({"photolysis": {"parameters": "mcm"} | light, "inputs": inputs}, conditions=SUN)[-1]
    close(end["CONC.NO2"], exp(-100 * wanted[0]), 1e-7)
    close(end["CONC.O"], 1 - exp(-100 * wanted[1]), 1e-6)

# The integral of x (1 - x) x from 0 to 1 is 1/12.
Path("lamp.csv").write_text(
    "wavelength [nm],flux [photons cm-2 s-1 nm-1]\n300,0\n330,3e14\n500,2e15\n"
)
Path("no2.csv").write_text("Wavelength;sigma (cm2);phi\n300;1e-18;0\n400;0;1\n")
channel = {
    "cross-section": {"file": "no2.csv", "column": "sigma"},
    "yield": {"file": "no2.csv", "column": "phi"},
}
lamp = {"spectrum": "lamp.csv", "channels": {"J(4)": channel}}
close(get({"photolysis": lamp})[-1]["CONC.NO2"], exp(-100 * 1e15 * 1e-18 * 100 / 12), 1e-7)

# The floor of a layer that is 500 m deep.
FLOOR = {"duration": "1 d", "deposition": {"W": "0.5 cm/s"}}
for flux in "6.02214076e10 molecules/cm2/s", "1 nmol m-2 s-1":
    end = get(FLOOR | {"fluxes": {"W": flux}}, conditions={"mixing-height": "0.5 km"})[-1]
    steady = 6.02214076e10 / 0.5 / AIR * 1e9
    close(end["CONC.W"], steady + (1 - steady) * exp(-0.864), 1e-7)

added = [{"at": "30 s", "add": {"NO2": "2 ppb"}}, {"at": "1 min", "add": {"NO2": "1 ppb"}}]
rows = get({"injections": added, "inputs": {"J(4)": 0.01}}, "--budget=budget.csv")
close(rows[-1]["CONC.NO2"], exp(-1) + 2 * exp(-0.7) + exp(-0.4), 1e-7)
check_closure(rows, read("budget.csv"), "NO2")

# With their sum held, x = NO/NOx obeys dx/dt = (1 - x)(j - k x).
NOX = {"families": {"NOx": ["NO", "NO2"]}, "held": {"NOx": "5 ppb"}}
rows = get(NOX | {"duration": "2 h", "inputs": {"J(4)": 3e-4}}, "--budget=budget.csv")
for row in rows:
    close(row["CONC.NO"] + row["CONC.NO2"], 5, 1e-6)
growth = exp((3e-4 - 1e-4) * 7200)
close(rows[-1]["CONC.NO"] / 5, 3 * (growth - 1) / (3 * growth - 1), 1e-6)
check_closure(rows, read("budget.csv"), "NO")

# A daily dose that decays settles where the decay takes it away.
DOSED = {
    "duration": "1 d",
    "losses": {"W": "1 1/d"},
    "injections": [{"at": "12 h", "add": {"W": "1 ppb"}}],
    "output": {"unit": "ppb", "species": ["W"]},
}
rows = get(DOSED | {"spin-up": {"tolerance": 1e-7}})
close(rows[0]["CONC.W"], exp(-0.5) / (1 - exp(-1)), 1e-6)
refuses(
    DOSED | {"spin-up": {"most-runs": 2, "tolerance": 1e-7}}, "'W' has not settled after 2 runs"
)

get({"inputs": {"J(4)": 0.01}})
Path("out.csv").rename("first.csv")
end = get({"inputs": {"J(4)": 0.01}, "initial-from": "first.csv", "initial": {"W": "7 ppb"}})[-1]
close(end["CONC.NO2"], exp(-2), 1e-7)
close(end["CONC.W"], 7, 1e-12)

refuses({"deposition": {"W": "1 cm/s"}}, "this needs 'mixing-height'")
refuses({}, "this needs a unit; expected %", conditions={"humidity": 0.5})
refuses({"photolysis": {"parameters": "mcm"}}, "following the sun needs 'place'")
refuses({"photolysis": lamp | {"channels": {"J(44)": channel}}}, "did you mean 'J(4)'?")
refuses({"photolysis": lamp | {"scale-to": "J(4)"}}, "must be both computed here and given")
refuses(NOX | {"initial": {}}, "some of its species need initial values")
refuses({"injections": [{"at": "1 h", "add": {}}]}, "this time is after the end of the run")
