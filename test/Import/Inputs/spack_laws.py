"""Every law of SPACK, in each set of SPEC laws."""

from math import cos, exp, log10, radians
from pathlib import Path

from rates import check_laws, make_cells, troe


def get_laws(cell, name):
    T, P, z = cell["ENV.temperature"], cell["ENV.pressure"], abs(cell["ENV.zenith"])
    M, t, xlw = 7.243e16 * P / T, T / 300, cell["INPUT.XLW"]
    W = 29 * M * xlw / (18 + 11 * xlw)

    def E(a, b):
        return a * exp(b / T)

    def nitric(a, b, c):
        return a + c / (1 + c / b)

    low = 3.4e-30 * M * t**-3.2
    ratio = low / (4.77e-11 * t**-1.4)
    shifted = low / (1 + ratio) * 0.3 ** (1 / (1 + ((log10(ratio) - 0.12) / 1.2) ** 2))
    newer = nitric(E(2.4e-14, 460), E(2.7e-17, 2199), M * E(6.5e-34, 1335))
    racm = {
        1: 6e-34 * M * t**-2.3,
        2: E(2.3e-13, 600) + M * E(1.73e-33, 1000),
        3: E(3.22e-34, 2800) + M * E(2.38e-54, 3200),
        4: nitric(E(7.2e-15, 785), E(4.1e-16, 1440), M * E(1.9e-33, 725)),
        5: 1.5e-13 * (1 + 2.439e-20 * M),
        6: shifted,
        7: 2e-39 * W * W,
    }
    cb05 = racm | {
        1: 6e-34 * M * t**-2.4,
        2: E(2.3e-13, 600) + M * E(1.7e-33, 1000),
        4: newer,
        5: 1.44e-13 * (1 + 2.381e-20 * 0.8 * M),
        7: 1.8e-39 * W * W,
    }
    racm2 = cb05 | {
        1: 5.74e-34 * M * t**-2.6,
        2: E(2.2e-13, 600) + M * E(1.9e-33, 980),
        3: E(3.08e-34, 2800) + M * E(2.59e-54, 3180),
        5: 1.44e-13 * (1 + 0.8 * M / 4e19),
        8: 4.56e-14 * t**3.65 * exp(-427 / T),
    }
    ssh = racm2 | {
        6: E(3.43e-12, 270) * (530 / T + 4.8e-6 * P - 1.73) / 100,
        8: 1.39e-13 + E(3.72e-11, -2044),
    }
    melchior2 = {6: shifted, 7: racm[7], 9: 1.1e-5}
    sets = {"racm": racm, "cb05": cb05, "racm2": racm2, "ssh": ssh, "melchior2": melchior2}
    laws = {f"SPEC -{n}": value for n, value in sets[name].items()}
    if name == "ssh":
        return laws | {
            "HETERO -4": cell["INPUT.HETERO_N2O5"],
            "TB RO2 ARR1 2": 2 * cell["INPUT.RO2"],
            "MCM1 3e-19 298 -2 4 250 1 .4 2": 2
            * troe(3e-19 * M * (T / 298) ** -2, 4 * T / 250, 0.4, 0.75 - 1.27 * log10(0.4)),
            "MCM2 3e-19 20 -2 4 25 3 .4 2": 2
            * troe(E(3e-19, -40) * M, E(4, 75), 0.4, 0.75 - 1.27 * log10(0.4)),
            "MCM3 2 .5 .3": 2 * cos(radians(z)) ** 0.5 * exp(-0.3 / cos(radians(z)))
            if z < 90
            else 0,
        }
    if name != "racm":
        return laws

    # 1 + 3u^2 - 2u^3 is flat at both ends, so it is the spline through its own points.
    def curve(angle):
        u = 1 - min(angle, 90) / 90
        return 1 + 3 * u**2 - 2 * u**3

    table = " ".join(repr(curve(angle)) for angle in (90, 70, 25, 0))
    light = curve(z) * (cell["INPUT.ATT"] if cell["INPUT.ATT"] < 0.99999 else 1)
    wet = 2.2e-10 * W
    broad = 0.6 * exp(-T / 100) + 0.4 * exp(-T / 900) + exp(-2000 / T)
    return laws | {
        "ARR1 2.92-4": 2.92e-4,
        "ARR2 -2 30": E(-2, -30),
        "ARR3 2 1.5 30": T**1.5 * E(2, -30),
        "TROE4 3e-19 2 4 .5": troe(3e-19 * t**-2 * M, 4 * t**-0.5),
        "TROE5 3e-19 2 4 .5 .4": troe(3e-19 * t**-2 * M, 4 * t**-0.5, 0.4),
        "TROE7 3e-19 10 2 4 20 .5 .4": troe(E(3e-19, -10) * t**-2 * M, E(4, -20) * t**-0.5, 0.4),
        "TROE10 4 .5 20 3e-19 2 10 .4 0 0 0": troe(
            E(3e-19, -10) * t**2 * M, E(4, -20) * t**0.5, 0.4
        ),
        "TROE10 4 0 0 3e-19 0 0 .4 100 900 2000": troe(3e-19 * M, 4, broad),
        "RCFE 3e-19 2 4 .5 2 30": troe(3e-19 * t**-2 * M, 4 * t**-0.5) * E(2, -30),
        "CVAR 2 1.5 30 1 2 4 8": T**1.5 * E(2, -30) * (1 if T < 260 else 6),
        f"PHOTOLYSIS {table}": light,
        f"EXTRA2 {table}": light
        * wet
        / (wet + M * (0.79 * E(1.8e-11, 110) + 0.21 * E(3.2e-11, 70))),
        "TB M ARR1 2": 2 * M,
        "TB O2 ARR1 2": 0.4 * M,
        "TB N2 ARR1 2": 1.6 * M,
        "TB H2 ARR1 2": 2 * 5.8e-7 * M,
        "TB H2O ARR1 2": 2 * W,
    }


def write(texts):
    reactions = "".join(f"A + A -> //\n 2 A\nKIN {text}\n" for text in texts)
    return f"SET TABULATION 4 DEGREES 90 70 25 0\n{reactions}END\n"


cells = make_cells(
    **{"ENV.zenith": (100, -40), "INPUT.XLW": (1e-5, 0.01), "INPUT.ATT": (1.5, 0.5)},
    **{"INPUT.HETERO_N2O5": (1, 2), "INPUT.RO2": (3, 4)},
)
Path("laws.species").write_text("species\ngas aqueous\n1 0\n---\nA 30.\n")
for name in ["racm", "cb05", "racm2", "ssh", "melchior2"]:
    Path("spack_config").write_text(f"mechanism_name={name.replace('ssh', 'racm2')}\n")
    check_laws("laws.reactions", write, lambda cell, name=name: get_laws(cell, name), cells)
