"""Every reaction type of MUSICA, in version 1 (JSON) and version 0 (YAML)."""

import json
from math import exp, pi, sqrt
from pathlib import Path

from rates import evaluate, make_cells, require_close, troe

KB, NA = 1.380649e-23, 6.02214076e23
F = NA * 1e-6
DIFFUSION = {"diffusion coefficient [m2 s-1]": 1e-5}
SPECIES = {"name": "NO", "molecular weight [kg mol-1]": 0.03}


def get_laws(cell, version):
    """Each reaction with its coefficients. Those with two reactants show the unit's factor."""
    T, P, M = cell["ENV.temperature"], cell["ENV.pressure"], cell["ENV.air"]
    f = 1 if version else F
    one, two = (
        [{"species name": "NO", "coefficient": n}] if version else {"NO": {"qty": n}}
        for n in (1, 2)
    )
    none = [] if version else {}
    both, name = {"reactants": two, "products": none}, "name" if version else "MUSICA name"
    limits = {"k0_A": 3 / f, "k0_B": -2, "k0_C": 10, "kinf_A": 40, "kinf_B": 1, "Fc": 0.4, "N": 2}
    falloff = troe(3 * (T / 300) ** -2 * exp(10 / T) * M, 40 * T / 300, 0.4, sqrt(2))

    def nitrate(T, air, n=6):
        return troe(2e-22 * exp(n) * air, 0.43 * (T / 298) ** -8, 0.41)

    G, Z = nitrate(T, F * M), nitrate(293, 2.45e19) * 0.8 / 0.2
    branched = {"reactants": two, "alkoxy products": none, "nitrate products": none}
    radius = cell["INPUT.SURF.s.effective radius [m]"]
    number = cell["INPUT.SURF.s.particle number concentration [# m-3]"]
    speed = sqrt(8 * KB * NA * T / (pi * 0.03))
    laws = [
        ({"type": "ARRHENIUS", **both}, [f]),
        (
            {"type": "ARRHENIUS", **both, "A": "2", "B": 1.5, "Ea": 1e-21, "D": 250, "E": 1e-5},
            [f * 2 * (T / 250) ** 1.5 * exp(-1e-21 / KB / T) * (1 + 1e-5 * P)],
        ),
        ({"type": "TROE", **both, **limits}, [f * falloff]),
        ({"type": "TERNARY_CHEMICAL_ACTIVATION", **both, **limits}, [falloff / M]),
        ({"type": "TUNNELING", **both, "B": 30, "C": 1e7}, [f * exp(-30 / T + 1e7 / T**3)]),
        (
            {"type": "BRANCHED_NO_RO2" if version else "WENNBERG_NO_RO2", **branched}
            | {"X": 2, "Y": 30, "a0": 0.2, "n": 6.9},
            [f * 2 * exp(-30 / T) * share / (Z + G) for share in (Z, G)],
        ),
        (
            {"type": "SURFACE", name: "s", "reaction probability": 0.1, "gas-phase products": none}
            | {"gas-phase species" if version else "gas-phase reactant": "NO"},
            [4 * pi * number * radius**2 / (radius / 1e-5 + 4 / (speed * 0.1))],
        ),
        (
            {"type": "PHOTOLYSIS", name: "x", "reactants": one, "products": none},
            [cell["INPUT.PHOTO.x"]],
        ),
        (
            {"type": "USER_DEFINED", name: "x", **both, "scaling factor": 2},
            [2 * cell["INPUT.USER.x"]],
        ),
        (
            {"type": "EMISSION", name: "x"} | ({"products": one} if version else {"species": "NO"}),
            [cell["INPUT.EMIS.x"]],
        ),
        (
            {"type": "FIRST_ORDER_LOSS", name: "x"}
            | ({"reactants": one} if version else {"species": "NO"}),
            [cell["INPUT.LOSS.x"]],
        ),
    ]
    if version:
        laws += [
            ({"type": "BRANCHED_NO_RO2", **branched}, [0, 1]),
            (
                {"type": "TAYLOR_SERIES", **both, "C": 30, "taylor coefficients": [1, 0.1, 0.01]},
                [(1 + 0.1 * T + 0.01 * T * T) * exp(30 / T)],
            ),
            (
                {"type": "LAMBDA_RATE_CONSTANT", name: "x", **both, "lambda function": "[] {}"},
                [cell["INPUT.Lambda.x"]],
            ),
        ]
    return laws


cells = make_cells(
    **{"ENV.air": (11, 39), "INPUT.SURF.s.effective radius [m]": (1e-7, 1e-6)},
    **{"INPUT.SURF.s.particle number concentration [# m-3]": (1e9, 1e8)},
    **{
        f"INPUT.{kind}.x": (i + 1, i + 9)
        for i, kind in enumerate(["PHOTO", "USER", "EMIS", "LOSS", "Lambda"])
    },
)
reactions = [reaction | {"gas phase": "gas"} for reaction, _ in get_laws(cells[0], 1)]
Path("reactions.json").write_text(json.dumps(reactions, indent="\t"))
mechanism = {
    "version": "1.1.0",
    "species": [SPECIES],
    "phases": [{"name": "gas", "species": [{"name": "NO", **DIFFUSION}]}],
    "reactions": {"files": ["reactions.json"]},
}
Path("box.json").write_text(json.dumps({"box model options": {}, "mechanism": mechanism}))
objects = [{"type": "CHEM_SPEC", **SPECIES, **DIFFUSION}] + [r for r, _ in get_laws(cells[0], 0)]
Path("data.yaml").write_text("camp-data:\n" + "".join(f"  - {json.dumps(x)}\n" for x in objects))
Path("config.yaml").write_text("camp-files: [data.yaml]\n")

for version, path in [(1, "box.json"), (0, ".")]:
    for cell, row in zip(cells, evaluate(path, cells), strict=True):
        wanted = [(r["type"], k) for r, values in get_laws(cell, version) for k in values]
        for (kind, value), got in zip(wanted, row.values(), strict=True):
            require_close(f"{kind} of version {version}", got, value)
