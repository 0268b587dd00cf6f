"""Every built-in function of KPP, WRF-Chem and GEOS-Chem, from its formula."""

from math import exp, log10

from rates import check_laws, make_cells, troe


def get_laws(cell):
    T, M, water = cell["ENV.temperature"], cell["ENV.air"], cell["INPUT.H2O"]
    Mc = 1e6 * 2e13

    def A(a, b, c):
        return a * (300 / T) ** b * exp(c / T)

    def B(a, b, c):
        return a * exp(-b / T) * (T / 300) ** c

    def ep2(air):
        return A(1, 0, -20) + A(5e-19, 0, -60) * air / (1 + A(5e-19, 0, -60) * air / A(3, 0, -40))

    def width(f):
        return 0.75 - 1.27 * log10(f)

    p, q, r = A(2, 1.5, 30), A(4, 0.5, -60), A(3e-19, 2, 10)
    e0, e1, low = A(2, 0, 30), A(4, 0, -60), A(3e-19, 2, 0) * M
    W = 1 + 1.4e-21 * water * exp(2200 / T)
    G, H = max(1 - 11.0729 * exp(-T / 73), 0), max(1 - 23.7 * exp(-T / 60), 0)
    x = troe(1.94e-22 * exp(0.97 * 4) * M, 0.826 * (300 / T) ** 8.1, 0.411)
    Y = x / (1 + x)
    Q = troe(2e-22 * exp(6) * M, 0.43 * (T / 298) ** -8, 0.41)
    tunnel = A(3, 0, -50) * exp(1e8 / T**3)
    share = 0.5 * tunnel / (tunnel + A(400, 0, 20))
    high = 4 * (298 / T) ** 0.5
    joined = troe(3e-19 * (298 / T) ** 2 * M, high)
    oxygen = 0.2095 * M
    laws = {
        "ARR_abc(2, 30, 1.5)": B(2, 30, 1.5),
        "ARR_ab(2, 30)": B(2, 30, 0),
        "ARR_ac(2, 1.5)": B(2, 0, 1.5),
        "ARR(2, 30, 1.5)": B(2, 30, 1.5),
        "ARR2(2, 30)": e0,
        "EP2(1, 20, 3, 40, 5e-19, 60)": ep2(Mc),
        "EP3(1, 20, 5e-19, 60)": A(1, 0, -20) + A(5e-19, 0, -60) * Mc,
        "FALL(3e-19, 10, 2, 4, 20, 1, .5)": troe(B(3e-19, 10, 2) * Mc, B(4, 20, 1), 0.5),
        "k3rd_jpl(M, 3e-19, 2, 4, .5, .4)": troe(low, A(4, 0.5, 0), 0.4),
        "k3rd_iupac(M, 3e-19, 2, 4, .5, .4)": troe(low, A(4, 0.5, 0), 0.4, width(0.4)),
        "pair(ASSOC)": joined,
        "pair(DISSOC)": A(2, 0, -30) * (1 - joined / high),
        "k_3rd(TEMP, M, 3e-19, 2, 4, .5, .4)": troe(low, A(4, 0.5, 0), 0.4),
        "k_arr(2, 30, TEMP)": 2 * exp(30 * (1 / T - 3.354e-3)),
        "ARR(2, 30, 1.5, TEMP)": B(2, 30, 1.5),
        "ARR2(2, 30, TEMP)": A(2, 0, -30),
        "ARR2(2, 30, TEMP + 5)": 2 * exp(-30 / (T + 5)),
        "THERMAL_T2(2, 30, TEMP)": T * T * A(2, 0, -30),
        "TROE(3e-19, 2, 4, .5, TEMP, C_M)": troe(low, A(4, 0.5, 0)),
        "TROEE(2, 30, 3e-19, 2, 4, .5, TEMP, C_M)": A(2, 0, -30) * troe(low, A(4, 0.5, 0)),
        "EP2(1, 20, 3, 40, 5e-19, 60, TEMP, C_M)": ep2(M),
        "EP3(1, 20, 5e-19, 60, TEMP, C_M)": A(1, 0, -20) + A(5e-19, 0, -60) * M,
        "FALL(3e-19, 10, 2, 4, 20, 1, .5, TEMP, C_M)": troe(B(3e-19, 10, 2) * M, B(4, 20, 1), 0.5),
        "F2(3e-19, 10, 2, 4, 20, 1, .5, 2, TEMP, M)": troe(
            B(3e-19, 10, 2) * M, B(4, 20, 1), 0.5, 2
        ),
        "k46(TEMP, M)": A(2.4e-14, 0, 460) + troe(A(6.5e-34, 0, 1335) * M, A(2.7e-17, 0, 2199), 1),
        "ko1d(TEMP, M)": M * (0.78084 * A(1.8e-11, 0, 107) + 0.20946 * A(3.2e-11, 0, 67)),
        "GCARR(2, 1.5, 30)": p,
        "GCARR(2, TEMP/200, H2O/1e15)": A(2, T / 200, water / 1e15),
        "GCARR_abc(2, 1.5, 30)": p,
        "GCARR_ab(2, 1.5)": A(2, 1.5, 0),
        "GCARR_ac(2, 30)": e0,
        "GCJPLPR_abcabc(3e-19, 2, 10, 4, .5, -60, .4)": troe(r * M, q, 0.4),
        "GCJPLPR_abab(3e-19, 2, 4, .5, .4)": troe(low, A(4, 0.5, 0), 0.4),
        "GCJPLPR_aba(3e-19, 2, 4, .4)": troe(low, 4, 0.4),
        "GCJPLPR_aa(3e-19, 4, .4)": troe(3e-19 * M, 4, 0.4),
        "GCJPLPR(3e-19, 2, 10, 4, .5, -60, .4, 0, 0)": troe(r * M, q, 0.4),
        "GCJPLPR(3e-19, 2, 10, 4, .5, -60, .4, 250, 0)": troe(r * M, q, exp(-T / 250)),
        "GCJPLPR(3e-19, 2, 10, 4, .5, -60, .4, 250, 900)": troe(
            r * M, q, exp(-T / 250) + exp(-900 / T)
        ),
        "GCJPLEQ_acabab(2, 30, 3e-19, 2, 4, .5, .4)": troe(low, A(4, 0.5, 0), 0.4) / e0,
        "GCJPLEQ(2, 1.5, 30, 3e-19, 2, 10, 4, .5, -60, .4, 0, 0)": troe(r * M, q, 0.4) / p,
        "GCJPLEQ(2, 1.5, 30, 4, .5, -60)": q / p,
        "GCJPLAC_ababac(3e-19, 2, 4, .5, 2, 30, .4)": e0
        * (1 - troe(low, A(4, 0.5, 0), 0.4) / A(4, 0.5, 0)),
        "GC_HO2HO2_acac(2, 30, 4e-19, -60)": (e0 + e1 * 1e-19 * M) * W,
        "GC_HO2HO2(2, 1.5, 30, 3e-19, 2, 10)": (p + r * M) * W,
        "GC_TBRANCH_1_acac(2, 30, 4, -60)": e0 / (1 + e1),
        "GC_TBRANCH(2, 1.5, 30, 4, .5, -60)": p / (1 + q),
        "GC_DMSOH_acac(2, 30, 4, -60)": oxygen * e0 / (1 + 0.2095 * e1),
        "GC_DMSOH(2, 1.5, 30, 4, .5, -60)": oxygen * p / (1 + 0.2095 * q),
        "GC_RO2HO2_aca(2, 30, 4)": e0 * (1 - exp(-0.245 * 4)),
        "GC_RO2HO2(2, 1.5, 30, 4, 0, 0)": p * (1 - exp(-0.245 * 4)),
        "GC_GLYXNO3_ac(2, 30)": e0 * (oxygen + 3.5e18) / (2 * oxygen + 3.5e18),
        "GC_GLYXNO3(2, 1.5, 30)": p * (oxygen + 3.5e18) / (2 * oxygen + 3.5e18),
        "GC_GLYCOH_A_a(2)": 2 * G,
        "GC_GLYCOH_B_a(2)": 2 * (1 - G),
        "GC_GLYCOHA(2, 1.5, 30)": p * G,
        "GC_GLYCOHB(2, 1.5, 30)": p * (1 - G),
        "GC_HACOH_A_ac(2, 30)": e0 * H,
        "GC_HACOH_B_ac(2, 30)": e0 * (1 - H),
        "GC_HACOHA(2, 1.5, 30)": p * H,
        "GC_HACOHB(2, 1.5, 30)": p * (1 - H),
        "GC_RO2NO_A2_aca(2, 30, 4)": e0 * Y,
        "GC_RO2NO_B2_aca(2, 30, 4)": e0 * (1 - Y),
        "GC_RO2NO_A1_ac(2, 30)": e0 * 3e-4,
        "GC_RO2NO_B1_ac(2, 30)": e0 * (1 - 3e-4),
        "GC_RO2NO('A', 2, 1.5, 30, 4, 0, 0)": p * Y,
        "GC_RO2NO('B', 2, 1.5, 30, 4, 0, 0)": p * (1 - Y),
        "GC_RO2NO('A', 2, 1.5, 30, 1., 0, 0)": p * 3e-4,
        "GC_RO2NO('B', 2, 1.5, 30, 1., 0, 0)": p * (1 - 3e-4),
        "GC_OHHNO3(2, 1.5, 30, 4, .5, -60, 3e-19, 2, 10)": p + r * M / (1 + r * M / q),
        "GC_OHCO(2, 0, 0)": troe(A(5.9e-33, 1, 0) * M, A(1.1e-12, -1.3, 0))
        + troe(1.5e-13 * M, A(2.1e9, -6.1, 0)) / M,
        "GC_EPO_a(2, 30, 3e-19)": e0 / (1 + 3e-19 * M),
        "GC_PAN_abab(3e-19, 10, 4, -60, .3)": troe(A(3e-19, 0, 10) * M, e1, 0.3, width(0.3)),
        "GC_PAN_acac(3e-19, 2, 4, -1, .3)": troe(B(3e-19, 0, 2) * M, B(4, 0, -1), 0.3, width(0.3)),
        "ARRPLUS_abde(2, 30, 3, .01)": B(2, 30, 0) * (3 + 0.01 * T),
        "ARRPLUS_ade(2, 3, -.01)": max(2 * (3 - 0.01 * T), 0),
        "ARRPLUS(2, 30, 1.5, 3, .01)": B(2, 30, 1.5) * (3 + 0.01 * T),
        "TUNPLUS(2, 30, 1e7, 3, .01)": e0 * (3 + 0.01 * T) * exp(1e7 / T**3),
        "TUNPLUS_abcde(2, 30, 1e7, 3, .01)": e0 * (3 + 0.01 * T) * exp(1e7 / T**3),
        "7/2 + 2**3**2 - 2.**2*(-1) + (-2.**2) + 2**(-1)": 3 + 512,
        "(TEMP/300)**-2.6*2 + DLOG10(1.d2) + MIN(1, 2, .5_dp)": 2 * (T / 300) ** -2.6 + 2.5,
        "PRESS*K300_OVER_TEMP*SR_TEMP*CFACTOR": cell["ENV.pressure"] * 3 / T**0.5 * 2e13,
        "2*RCONST(1)": 2 * B(2, 30, 1.5),
    }
    # GEOS-Chem 12.9 has these without their prefix.
    for call, value in {
        "ISO1(2, 30, .5, 3, -50, 400, 20)": e0 * (1 - share),
        "ISO2(2, 30, .5, 3, -50, 400, 20)": e0 * share,
        "NIT(2, 30, 5, 6, 3, .01)": max(e0 * (3 - 0.01 * T) * Q / (Q + 5), 0),
        "ALK(2, 30, 5, 6, 3, .01)": max(e0 * (3 - 0.01 * T) * 5 / (Q + 5), 0),
        "EPO(2, 30, 3e-19)": e0 / (1 + 3e-19 * M),
        "PAN(3e-19, 10, 2, 4, -60, 1, .3)": troe(
            B(3e-19, -10, 2) * M, B(4, 60, 1), 0.3, width(0.3)
        ),
    }.items():
        laws[call] = laws["GC_" + call] = value
    return laws


HEAD = """#DEFVAR A;
#INITVALUES CFACTOR = 2e13;
#INLINE F90_RCONST
  pair = k3rd_jpl_activation(M, 3e-19, 2., 4., .5, 2., 30.)
#ENDINLINE
#EQUATIONS
"""
check_laws(
    "laws.kpp",
    lambda texts: HEAD + "".join(f"A = PROD : {text};\n" for text in texts),
    get_laws,
    make_cells(**{"INPUT.H2O": (1e14, 5e17)}),
)
