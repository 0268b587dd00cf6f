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

    {"SPEC8_mcm", "", "EXTRA93_13()"},
    {"SPEC9_mcm", "", "EXTRA93_14()"},
    {"SPEC10_mcm", "", "branched(_E(3.8e-13, 780), _E(498, -1160), 1)"},
    {"SPEC11_mcm", "", "branched(_E(3.8e-13, 780), 1, _E(498, -1160))"},
    {"SPEC12_mcm", "", "2*SPEC15_mcm()"},
    {"SPEC13_mcm", "", "_E(8.8e-12, -1320) + _E(1.7e-14, 423)"},
    {"SPEC14_mcm", "", "5e-12*3.2*(1 - _E(1, -550))"},
    {"SPEC15_mcm", "", "_E(1.03e-13, 365)*(1 - _E(7.18, -885))"},
    {"SPEC16_mcm", "", "_E(2.2e10, -8174)*exp(1e8/T**3)"},
    {"SPEC17_mcm", "", "_E(8.14e9, -8591)*exp(1e8/T**3)"},

    // SSH-aerosol 2.0.
    {"_Limit", "a b c", "arrhenius(T, a, b, -c, 300)"},
    {"FALLOFF_0", "a1 b1 c1 a0 b0 c0 f", "falloff(_Limit(a0, b0, c0)*M, _Limit(a1, b1, c1), f, 1)"},
    {"FALLOFF_1", "a1 b1 c1 a0 b0 c0 f", "_MCM(_Limit(a0, b0, c0)*M, _Limit(a1, b1, c1), f)"},
    {"FALLOFF_204", "a1 b1 c1 a0 b0 c0 f", "FALLOFF_1(a1, b1, c1, a0, b0, c0, exp(-T/204) + 0.17 + _E(1, -51))"},
    // The loss to a chamber's walls, by the vapour's pressure (Torr), its enthalpy
    // (kJ/mol), the eddy diffusion (1/s) and its molar mass (g/mol).
    {"_WALL", "unused torr heat eddies mass",
     "_Walls(10**(-2.744)*(mass*1e6*torr/760*exp(heat*1000/8.314*(1./298 - 1/T))/(8.205e-5*T))**(-1.4066)"
     "  *sqrt(8000*8.314*T/(3.14*mass))/4, eddies)"},
    {"_Walls", "speed eddies", "33.33*speed/(1 + 1.5708*speed/sqrt(eddies*5e-6))"},

    {"EXTRA10_1", "", "SPEC1_cb05()*TB_O2()"},
    {"EXTRA10_2", "", "SPEC2_cb05()"},
    {"EXTRA10_3", "", "SPEC3_cb05()*W"},
    {"EXTRA10_4", "", "SPEC4_cb05()"},
    {"EXTRA10_5", "", "SPEC5_cb05()"},
    {"EXTRA10_6", "", "0.885*TROE4(2e-30, 3, 2.5e-11, 0)"},
    {"EXTRA10_7", "", "SPEC7_cb05()"},
    {"EXTRA20_1", "", "SPEC1_racm2()*TB_O2()"},
    {"EXTRA20_2", "", "SPEC2_racm2()"},
    {"EXTRA20_3", "", "SPEC3_racm2()*W"},
    {"EXTRA20_4", "", "SPEC4_racm2()"},
    {"EXTRA20_5", "", "SPEC5_racm2()"},
    {"EXTRA20_6", "", "SPEC6_ssh()"},
    {"EXTRA20_7", "", "SPEC7_racm()"},
    {"EXTRA20_8", "", "SPEC8_ssh()"},
    {"EXTRA20_9", "", "RCFE(2.2e-30, 4.4, 1.4e-12, 0.7, exp(61.17554523749536), 11000)"},
    {"EXTRA20_10", "", "RCFE(2e-31, 3.4, 2.9e-12, 1.1, exp(61.42746008608852), 10900)"},
    {"EXTRA20_11", "", "RCFE(9.7e-29, 5.6, 9.3e-12, 1.5, exp(64.62080260895155), 13954)"},
    {"EXTRA20_12", "", "EXTRA99_9()"},
    {"EXTRA20_13", "", "_WALL(0, 16, 40, 4.28e-3, 92)"},
    {"EXTRA20_14", "", "0.868*TROE4(1.8e-30, 3, 2.8e-11, 0)"},

    // The MCM 3.3.1's photolysis, generic rates and complex rates (KMT01 and so on).
    {"EXTRA91_", "l m n", "MCM3(l, m, n)"},
    {"EXTRA92_1", "", "_E(2.7e-12, 360)"},
    {"EXTRA92_2", "", "_E(2.91e-13, 1300)"},
    {"EXTRA92_3", "", "_E(5.2e-13, 980)"},
    {"EXTRA92_4", "", "_E(7.5e-12, 290)"},
    {"EXTRA92_5", "", "2.3e-12"},
    {"EXTRA92_6", "", "_E(1.44e-12, -1862)"},
    {"EXTRA92_7", "", "1e6"},
    {"EXTRA92_8", "", "_E(2.5e-14, -300)"},
    {"EXTRA92_9", "", "_E(2.5e-14, -300)"},
    {"EXTRA92_10", "", "_E(1.03e-13, 365)"},
    {"EXTRA92_11", "", "3.5e-13"},
    {"EXTRA92_12", "", "_E(3e7, -5300)"},
    {"EXTRA93_1", "", "_MCM(_P(1e-31, -1.6)*M, _P(5e-11, -0.3), 0.85)"},
    {"EXTRA93_2", "", "_MCM(_P(1.3e-31, -1.5)*M, _P(2.3e-11, 0.24), 0.6)"},
    {"EXTRA93_3", "", "_MCM(_P(3.6e-30, -4.1)*M, _P(1.9e-12, 0.2), 0.35)"},
    {"EXTRA93_4", "", "_MCM(arrhenius(T, 1.3e-3, -3.5, -11000, 300)*M, arrhenius(T, 9.7e14, 0.1, -11080, 300), 0.35)"},
    {"EXTRA93_5", "", "1.44e-13*(1 + M/4.2e19)"},
    {"EXTRA93_6", "", "1 + _E(1.4e-21, 2200)*W"},
    {"EXTRA93_7", "", "_MCM(_P(7.4e-31, -2.4)*M, _P(3.3e-11, -0.3), 0.81)"},
    {"EXTRA93_8", "", "_MCM(_P(3.2e-30, -4.5)*M, 3e-11, 0.41)"},
    {"EXTRA93_9", "", "_MCM(_P(1.4e-31, -3.1)*M, 4e-12, 0.4)"},
    {"EXTRA93_10", "", "_MCM(_E(4.1e-5, -10650)*M, _E(6e15, -11170), 0.4)"},
    {"EXTRA93_11", "", "SPEC4_cb05()"},
    {"EXTRA93_12", "", "_MCM(_P(2.5e-31, -2.6)*M, 2e-12, 0.53)"},
    {"EXTRA93_13", "", "_MCM(_P(2.5e-30, -5.5)*M, 1.8e-11, 0.36)"},
    {"EXTRA93_14", "", "_MCM(_E(9e-5, -9690)*M, _E(1.1e16, -10560), 0.36)"},
    {"EXTRA93_15", "", "_MCM(_P(8.6e-29, -3.1)*M, _P(9e-12, -0.85), 0.48)"},
    {"EXTRA93_16", "", "_MCM(_P(8e-27, -3.5)*M, _P(3e-11, -1), 0.5)"},
    {"EXTRA93_17", "", "_Garbled(_P(5e-30, -1.5)*M, 1e-12, _E(0.17, -51) + exp(-T/204))"},
    {"_Garbled", "low high f", "low/(1 + low/high)*f**(1/(1 + log10(low/high)/(0.75 - 1.27*log10(f))**2))"},
    {"EXTRA93_18", "", "_E(9.5e-39, 5270)*TB_O2()/(1 + _E(7.5e-29, 5610)*TB_O2())"},
    {"EXTRA93_21", "", "_MCM(_P(3.28e-28, -6.87)*M, _P(1.125e-11, -1.105), 0.3)"},
    {"EXTRA93_22", "", "_MCM(_E(1.1e-5, -10100)*M, _E(1.9e17, -14100), 0.3)"},
    {"EXTRA93_23", "", "_MCM(_E(1.7e-3, -11280)*M, _E(8.3e16, -13940), 0.36)"},

    // GENOA's.
    {"EXTRA99_1", "", "SPEC10_mcm()"},
    {"EXTRA99_2", "", "SPEC11_mcm()"},
    {"EXTRA99_3", "", "SPEC15_mcm()"},
    {"EXTRA99_4", "", "SPEC13_mcm()"},
    {"EXTRA99_5", "", "SPEC14_mcm()"},
    {"EXTRA99_6", "", "0.5*SPEC15_mcm()"},
    {"EXTRA99_7", "", "_E(2.2e10, -8174)*exp(1 + 8/T**3)"},
    {"EXTRA99_8", "", "_E(8.14e9, -8591)*exp(1 + 8/T**3)"},
    {"EXTRA99_9", "", "_Wet(100*XLW*P/((0.62197*(1 - XLW) + XLW)*611.2*exp(17.67*(T - 273.15)/(T - 29.65))))"},
    {"_Wet", "percent", "1e-9*percent**3 - 1e-7*percent**2 + 3e-7*percent + 3e-4"},

    // GECKO-A's.
    {"EXTRA100_", "a b c", "ARR3(a, b, c)*M*TB_O2()"},
    {"EXTRA200_", "a b c p4 p3 p2 p1 p0", "ARR3(a, b, c)*(p4*T**4 + p3*T**3 + p2*T**2 + p1*T + p0)"},
    {"EXTRA500_", "a b c", "ARR3(a, b, c)*W"},
    {"EXTRA501_", "a b c a2 b2 c2", "(ARR3(a, b, c) + ARR2(a2, c2)*M)*W"},
    // With the water dimer of Scribano et al. (2006).
    {"EXTRA502_", "a b c",
     "ARR3(a, b, c)*4.7856e-4*exp(1851/T - 5.10485e-3*T)*8.314e6*T/(1.01325e5*6.02e23)*W**2"},
    {"EXTRA550_", "a b c a2 b2 c2 a3 b3 c3", "_Nitric(ARR3(a, b, c), ARR3(a2, b2, c2), ARR3(a3, b3, c3)*M)"},
};
// clang-format on

ArrayRef<Law> spack::getLaws() { return laws; }

const Law *spack::findLaw(const Twine &name) {
  const Law *law = llvm::find_if(
      laws, [text = name.str()](const Law &x) { return x.name == text; });
  return law == std::end(laws) ? nullptr : law;
}
