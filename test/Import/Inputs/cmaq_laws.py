"""Every rate type of CMAQ, in both systems of units."""

from math import exp

from rates import check_laws, make_cells, troe


def get_laws(cell, in_ppm=False):
    T, M, P = cell["ENV.temperature"], cell["ENV.air"], cell["ENV.pressure"] / 101325
    x, y = cell["CONC.X"], cell["CONC.Y"]
    # Of the rates in the block's unit, and of those that are always in molecules/cm3.
    time, ppm = (1 / 60, 1e-6 * M) if in_ppm else (1, 1)

    def a(A, B=0, C=0):
        return A * (T / 300) ** B * exp(-C / T)

    falloff = troe(a(3e-19, -2, 10) * M, a(4, 0.5), 0.4, 1.3) * ppm
    lit = cell["ENV.zenith"] < 90
    laws = {
        "# 2^1.5@30": a(2, 1.5, 30) * time,
        "# 3-19^-2@10 & 4^.5 & 0.4 & 1.3": falloff,
        "# 3D-19 & 4": troe(3e-19 * M, 4) * ppm,
        "# 8.3-11": 8.3e-11 * time,
        "# 2@-30": a(2, 0, -30) * time,
        "# 0.5/< J 1>": 0.5 * cell["INPUT.J1"],
        "# 2~<HET>": 2 * cell["INPUT.HET"],
        "# 2@30*E<1>": falloff / a(2, 0, 30),
        "# 3*K<0>": 3 * a(2, 1.5, 30) * time,
        "%1 # 2": 2 * (1 + 0.6 * P) * time,
        "%2 # 1@20 & 3@40 & 5e-19@60": (a(1, 0, 20) + troe(a(5e-19, 0, 60) * M, a(3, 0, 40), 1))
        * ppm,
        "%3 # 1@20 & 5e-19@60": (a(1, 0, 20) + a(5e-19, 0, 60) * M) * ppm,
        "%3 # 1^1@20 & 5e-19^-1@60 & -.1@5": (a(1, 1, 20) + a(5e-19, -1, 60) * M - a(0.1, 0, 5))
        * ppm,
        "# 2@30?RB": a(2, 0, 30) * (0.5 * a(2, 1.5, 30) * x - 0.25 * y) * time,
        "%H # 1@-2 & 3@1 & 9": lit * 0.5 * min(exp(2 * P) + 3 * exp(-P), 9) * ppm,
        "%4 # KF*(1/2 + 1) + o2/M + PRESS": (T**-0.9 + 0.21 + P) * time,
    }
    return laws


def write(unit, texts):
    reactions = "".join(f"<{i}> X + Y = 2*Y - 0.1*Z {text};\n" for i, text in enumerate(texts))
    return f"""TEST
SPECIAL =
RA = 0.5*K<0>*C<X>;
RB = RA - 0.25*C<Y>;
END
REACTIONS [{unit}] =
{reactions}END
CONSTANTS
<C1> ATM_O2 = 0.21E6
END
FUNCTIONS
KF = TEMP@-0.9;
END
"""


cells = make_cells(
    **{"CONC.X": (2, 3), "CONC.Y": (5, 7), "ENV.zenith": (95, 40), "INPUT.SEAWATER": (0.5, 0.5)},
    **{"INPUT.J1": (0.1, 0.2), "INPUT.HET": (0.3, 0.4)},
)
check_laws("cm.def", lambda texts: write("CM", texts), get_laws, cells)
check_laws("pp.def", lambda texts: write("PP", texts), lambda cell: get_laws(cell, True), cells)
