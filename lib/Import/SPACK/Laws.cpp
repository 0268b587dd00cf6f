//===- Laws.cpp - SPACK's kinetic laws ------------------------------------===//

#include "Laws.h"

using namespace chem::import;

// clang-format off
static constexpr Law laws[] = {
    {"_E", "a c", "arrhenius(T, a, 0, c, 300)"},
    {"_P", "a b", "arrhenius(T, a, b, 0, 300)"},
    {"_Fall", "k0 high f", "falloff(k0*M, high, f, 1)"},
    {"_Nitric", "a b c", "a + c/(1 + c/b)"},
    {"_MCM", "low high f", "falloff(low, high, f, 0.75 - 1.27*log10(f))"},
    {"_Shifted", "a r", "a/(1 + r)*0.3**(1/(1 + ((log10(r) - 0.12)/1.2)**2))"},

    {"ARR1", "c1", "c1"},
    {"ARR2", "c1 c2", "_E(c1, -c2)"},
    {"ARR3", "c1 c2 c3", "arrhenius(T, c1, c2, -c3, 1)"},
    {"TROE4", "c1 c2 c3 c4", "TROE5(c1, c2, c3, c4, 0.6)"},
    {"TROE5", "c1 c2 c3 c4 c5", "_Fall(_P(c1, -c2), _P(c3, -c4), c5)"},
    {"TROE7", "c1 c2 c3 c4 c5 c6 c7",
     "_Fall(arrhenius(T, c1, -c3, -c2, 300), arrhenius(T, c4, -c6, -c5, 300), c7)"},
    {"TROE10", "c1 c2 c3 c4 c5 c6 c7 c8 c9 c10",
     "_Fall(arrhenius(T, c4, c5, -c6, 300), arrhenius(T, c1, c2, -c3, 300), merge(c7,"
     "  (1 - c7)*exp(-T/c8) + c7*exp(-T/c9) + merge(0., exp(-c10/T), c10 == 0), c8 == 0))"},
    {"RCFE", "c1 c2 c3 c4 c5 c6", "TROE4(c1, c2, c3, c4)*_E(c5, -c6)"},

    // SSH-aerosol's.
    {"MCM1", "c1 c2 c3 c4 c5 c6 c7 c8",
     "c8*_MCM(arrhenius(T, c1, c3, 0, c2)*M, merge(c4, arrhenius(T, c4, c6, 0, c5), c5 == 0), c7)"},
    {"MCM2", "c1 c2 c3 c4 c5 c6 c7 c8", "c8*_MCM(_E(c1, c2*c3)*M, _E(c4, c5*c6), c7)"},
    {"MCM3", "c1 c2 c3", "merge(0., _Sun(c1, c2, c3, cos(Z*0.017453292519943295)), Z >= 90)"},
    {"_Sun", "c1 c2 c3 x", "c1*x**c2*exp(-c3/x)"},

    {"TB_M", "", "M"},
    {"TB_O2", "", "0.2*M"},
    {"TB_N2", "", "0.8*M"},
    {"TB_H2O", "", "W"},
    {"TB_H2", "", "5.8e-7*M"},
    // The share of O(1D) that meets water.
    {"_EXTRA", "", "branched(1, 2.2e-10*W, 0.79*M*_E(1.8e-11, 110) + 0.21*M*_E(3.2e-11, 70))"},

    {"SPEC1_racm", "", "_P(6.0e-34, -2.3)*M"},
    {"SPEC2_racm", "", "_E(2.3e-13, 600) + M*_E(1.73e-33, 1000)"},
    {"SPEC3_racm", "", "_E(3.22e-34, 2800) + M*_E(2.38e-54, 3200)"},
    {"SPEC4_racm", "", "_Nitric(_E(7.2e-15, 785), _E(4.1e-16, 1440), M*_E(1.9e-33, 725))"},
    {"SPEC5_racm", "", "1.5e-13*(1 + 2.439e-20*M)"},
    {"SPEC6_racm", "", "_Shifted(_P(3.4e-30, -3.2)*M, _P(3.4e-30, -3.2)*M/_P(4.77e-11, -1.4))"},
    {"SPEC7_racm", "", "2.0e-39*W**2"},

    {"SPEC1_cb05", "", "_P(6.0e-34, -2.4)*M"},
    {"SPEC2_cb05", "", "_E(2.3e-13, 600) + M*_E(1.7e-33, 1000)"},
    {"SPEC3_cb05", "", "SPEC3_racm()"},
    {"SPEC4_cb05", "", "_Nitric(_E(2.4e-14, 460), _E(2.7e-17, 2199), M*_E(6.5e-34, 1335))"},
    {"SPEC5_cb05", "", "1.44e-13*(1 + 2.381e-20*0.8*M)"},
    {"SPEC6_cb05", "", "SPEC6_racm()"},
    {"SPEC7_cb05", "", "1.8e-39*W**2"},

    {"SPEC1_racm2", "", "_P(5.74e-34, -2.6)*M"},
    {"SPEC2_racm2", "", "_E(2.2e-13, 600) + M*_E(1.9e-33, 980)"},
    {"SPEC3_racm2", "", "_E(3.08e-34, 2800) + M*_E(2.59e-54, 3180)"},
    {"SPEC4_racm2", "", "SPEC4_cb05()"},
    {"SPEC5_racm2", "", "1.44e-13*(1 + 0.8*M/4.0e19)"},
    {"SPEC6_racm2", "", "SPEC6_racm()"},
    {"SPEC7_racm2", "", "SPEC7_cb05()"},
    {"SPEC8_racm2", "", "arrhenius(T, 4.56e-14, 3.65, -427, 300)"},

    // Where SSH-aerosol 1.3's racm2 differs.
    {"SPEC6_ssh", "", "_E(3.43e-12, 270)*(530/T + 4.8e-6*P - 1.73)/100"},
    {"SPEC8_ssh", "", "1.39e-13 + _E(3.72e-11, -2044)"},

    {"SPEC6_melchior2", "", "SPEC6_racm()"},
    {"SPEC7_melchior2", "", "SPEC7_racm()"},
    {"SPEC9_melchior2", "", "1.1e-5"},
};
// clang-format on

ArrayRef<Law> spack::getLaws() { return laws; }
