"""PECANS's built-in functions and its Cython."""

from math import exp, log, sqrt
from pathlib import Path

from rates import check_laws, make_cells, troe

Path("laws.spc").write_text("A  # the only one\n")
Path("laws.rate").write_text("""
cdef double inner(double x):
    if x < 250 and x > 0:
        return 3/2
    elif x > 1000: return 9
    else:
        x += 1
    return (sqrt(x) +
            log(x));

cdef outer(double k, double TEMP):
    cdef double a = k, b
    b = -a**2 + 2**-1 if TEMP > 300 else scale
    return b * inner(TEMP)
""")


def get_laws(cell):
    T, M = cell["ENV.temperature"], cell["ENV.air"]
    falloff = troe(3e-19 * (300 / T) ** 2 * M, 4 * (300 / T) ** 0.5)
    inner = 1.5 if T < 250 else sqrt(T + 1) + log(T + 1)
    return {
        "ARR2(2, 30, TEMP)": 2 * exp(-30 / T),
        "TROE(3e-19, 2, 4, .5, TEMP, CAIR)": falloff,
        "TROEE(2, 30, 3e-19, 2, 4, .5, TEMP, CAIR)": 2 * exp(-30 / T) * falloff,
        "k46(TEMP, CAIR)": 2.4e-14 * exp(460 / T)
        + troe(6.5e-34 * exp(1335 / T) * M, 2.7e-17 * exp(2199 / T), 1),
        "ko1d(TEMP, CAIR)": M
        * (0.78084 * 1.8e-11 * exp(107 / T) + 0.20946 * 3.2e-11 * exp(67 / T)),
        "outer(3, TEMP) * jA": (-8.5 if T > 300 else cell["INPUT.scale"])
        * inner
        * cell["INPUT.jA"],
    }


check_laws(
    "laws.eqn",
    lambda texts: "".join(f"A -> 2a : {text}\n" for text in texts),
    get_laws,
    make_cells(**{"INPUT.scale": (5, 6), "INPUT.jA": (7, 8)}),
)
