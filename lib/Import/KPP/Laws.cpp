//===- Laws.cpp - The rate functions of KPP, WRF-Chem and GEOS-Chem -------===//
//
// The number of arguments tells apart functions of one name. Mind the signs:
// docs/formats/kpp.md has the same formulas in mathematics.
//
//===----------------------------------------------------------------------===//

#include "Model.h"

using namespace chem::import;

// clang-format off
static constexpr Law laws[] = {
    // Parts.
    {"_E", "a c", "arrhenius(TEMP, a, 0, c, 300)"},
    {"_A", "a b c", "arrhenius(TEMP, a, -b, c, 300)"},
    {"_B", "a b c", "arrhenius(TEMP, a, c, -b, 300)"},
    {"_B", "a b c T", "arrhenius(T, a, c, -b, 300)"},
    {"_F", "low high f", "falloff(low, high, f, 1)"},
    {"_IUPAC", "low high f", "falloff(low, high, f, 0.75 - 1.27*log10(f))"},
    {"_Lindemann", "low high", "low/(1 + low/high)"},
    {"_Pos", "x", "max(x, 0.)"},

    // KPP's own. Their air is a constant of the file.
    {"ARR_abc", "a b c", "_B(a, b, c)"},
    {"ARR_ab", "a b", "_B(a, b, 0)"},
    {"ARR_ac", "a c", "_B(a, 0, c)"},
    {"ARR", "a b c", "_B(a, b, c)"},
    {"ARR2", "a b", "_E(a, b)"},
    {"EP2", "a0 c0 a2 c2 a3 c3", "EP2(a0, c0, a2, c2, a3, c3, TEMP, 1e6*CFACTOR)"},
    {"EP3", "a1 c1 a2 c2", "EP3(a1, c1, a2, c2, TEMP, 1e6*CFACTOR)"},
    {"FALL", "a0 b0 c0 a1 b1 c1 f", "FALL(a0, b0, c0, a1, b1, c1, f, TEMP, 1e6*CFACTOR)"},
    {"k3rd_jpl", "air k0 n ki m f", "_F(_A(k0, n, 0)*air, _A(ki, m, 0), f)"},
    {"k3rd_iupac", "air k0 n ki m f", "_IUPAC(_A(k0, n, 0)*air, _A(ki, m, 0), f)"},
    {"k3rd_jpl_activation", "air k0 n ki m a b",
     "_Activation(arrhenius(TEMP, k0, -n, 0, 298)*air, arrhenius(TEMP, ki, -m, 0, 298), _E(a, -b))"},
    {"_Activation", "low high k", "[_F(low, high, 0.6), k*(1 - _F(low, high, 0.6)/high)]"},
    {"k_3rd", "T air k0 n ki m f", "_F(_B(k0, 0, -n, T)*air, _B(ki, 0, -m, T), f)"},
    {"k_arr", "k d T", "k*exp(d*(1/T - 3.3540e-3))"},

    // WRF-Chem's.
    {"ARR", "a b c T", "_B(a, b, c, T)"},
    {"ARR2", "a b T", "_B(a, b, 0, T)"},
    {"THERMAL_T2", "c d T", "arrhenius(T, c, 2, -d, 1)"},
    {"TROE", "k0 n ki m T air", "k_3rd(T, air, k0, n, ki, m, 0.6)"},
    {"TROEE", "a b k0 n ki m T air", "_B(a, b, 0, T)*TROE(k0, n, ki, m, T, air)"},
    {"EP2", "a0 c0 a2 c2 a3 c3 T air",
     "_B(a0, c0, 0, T) + _Lindemann(_B(a3, c3, 0, T)*air, _B(a2, c2, 0, T))"},
    {"EP3", "a1 c1 a2 c2 T air", "_B(a1, c1, 0, T) + _B(a2, c2, 0, T)*air"},
    {"FALL", "a0 b0 c0 a1 b1 c1 f T air", "F2(a0, b0, c0, a1, b1, c1, f, 1, T, air)"},
    {"F2", "a0 b0 c0 a1 b1 c1 f n T air", "falloff(_B(a0, b0, c0, T)*air, _B(a1, b1, c1, T), f, n)"},

    // PECANS's own, for the mechanism in KPP's syntax that it ships.
    {"k46", "T air", "EP2(2.4e-14, -460, 2.7e-17, -2199, 6.5e-34, -1335, T, air)"},
    {"ko1d", "T air", "air*(0.78084*_B(1.8e-11, -107, 0, T) + 0.20946*_B(3.2e-11, -67, 0, T))"},

    // What GEOS-Chem's two generations share.
    {"_HO2HO2", "p q", "(p + q*NUMDEN)*(1 + _E(1.4e-21, 2200)*H2O)"},
    {"_DMSOH", "p q", "0.2095*NUMDEN*p/(1 + 0.2095*q)"},
    {"_RO2HO2", "p n", "p*(1 - exp(-0.245*n))"},
    {"_GLYXNO3", "p", "p*(0.2095*NUMDEN + 3.5e18)/(2*0.2095*NUMDEN + 3.5e18)"},
    {"_G", "", "_Pos(1 - 11.0729*exp(-TEMP/73))"},
    {"_H", "", "_Pos(1 - 23.7*exp(-TEMP/60))"},
    {"_R", "n", "_F(1.94e-22*exp(0.97*n)*NUMDEN, _A(0.826, 8.1, 0), 0.411)"},
    {"_Q", "n", "_F(2e-22*exp(n)*NUMDEN, arrhenius(TEMP, 0.43, -8, 0, 298), 0.41)"},
    {"_Isomer", "c d e f g", "branched(c, _E(d, e)*exp(1e8/TEMP**3), _E(f, g))"},
    {"GC_ISO1", "a b c d e f g", "_E(a, b)*(1 - _Isomer(c, d, e, f, g))"},
    {"GC_ISO2", "a b c d e f g", "_E(a, b)*_Isomer(c, d, e, f, g)"},
    {"GC_NIT", "a b c n x y", "_Pos(branched(_E(a, b)*(x - y*TEMP), _Q(n), c))"},
    {"GC_ALK", "a b c n x y", "_Pos(branched(_E(a, b)*(x - y*TEMP), c, _Q(n)))"},

    // GEOS-Chem 13.1 and later.
    {"GCARR_abc", "a b c", "_A(a, b, c)"},
    {"GCARR_ab", "a b", "_A(a, b, 0)"},
    {"GCARR_ac", "a c", "_A(a, 0, c)"},
    {"GCJPLPR_abcabc", "a1 b1 c1 a2 b2 c2 f", "_F(_A(a1, b1, c1)*NUMDEN, _A(a2, b2, c2), f)"},
    {"GCJPLPR_abab", "a1 b1 a2 b2 f", "GCJPLPR_abcabc(a1, b1, 0, a2, b2, 0, f)"},
    {"GCJPLPR_aba", "a1 b1 a2 f", "GCJPLPR_abab(a1, b1, a2, 0, f)"},
    {"GCJPLPR_aa", "a1 a2 f", "GCJPLPR_abab(a1, 0, a2, 0, f)"},
    {"GCJPLEQ_acabab", "a0 c0 a1 b1 a2 b2 f", "GCJPLPR_abab(a1, b1, a2, b2, f)/_E(a0, c0)"},
    {"GCJPLAC_ababac", "a1 b1 a2 b2 a3 c3 f",
     "_E(a3, c3)*(1 - GCJPLPR_abab(a1, b1, a2, b2, f)/_A(a2, b2, 0))"},
    {"GC_HO2HO2_acac", "a0 c0 a1 c1", "_HO2HO2(_E(a0, c0), _E(a1, c1))"},
    {"GC_TBRANCH_1_acac", "a0 c0 a1 c1", "_E(a0, c0)/(1 + _E(a1, c1))"},
    {"GC_DMSOH_acac", "a0 c0 a1 c1", "_DMSOH(_E(a0, c0), _E(a1, c1))"},
    {"GC_RO2HO2_aca", "a c n", "_RO2HO2(_E(a, c), n)"},
    {"GC_GLYXNO3_ac", "a c", "_GLYXNO3(_E(a, c))"},
    {"GC_GLYCOH_A_a", "p", "p*_G()"},
    {"GC_GLYCOH_B_a", "p", "p*(1 - _G())"},
    {"GC_HACOH_A_ac", "a c", "_E(a, c)*_H()"},
    {"GC_HACOH_B_ac", "a c", "_E(a, c)*(1 - _H())"},
    {"GC_RO2NO_A2_aca", "a c n", "branched(_E(a, c), _R(n), 1)"},
    {"GC_RO2NO_B2_aca", "a c n", "branched(_E(a, c), 1, _R(n))"},
    {"GC_RO2NO_A1_ac", "a c", "_E(a, c)*3e-4"},
    {"GC_RO2NO_B1_ac", "a c", "_E(a, c)*(1 - 3e-4)"},
    {"GC_EPO_a", "a e m", "_E(a, e)/(1 + m*NUMDEN)"},
    {"GC_PAN_abab", "a0 b0 a1 b1 f", "GC_PAN(a0, b0, 0, a1, b1, 0, f)"},
    {"GC_PAN_acac", "a0 c0 a1 c1 f", "GC_PAN(a0, 0, c0, a1, 0, c1, f)"},
    {"ARRPLUS_abde", "a b d e", "ARRPLUS(a, b, 0, d, e)"},
    {"ARRPLUS_ade", "a d e", "ARRPLUS(a, 0, 0, d, e)"},
    {"TUNPLUS_abcde", "a b c d e", "TUNPLUS(a, b, c, d, e)"},

    // GEOS-Chem 12 and 13.0.
    {"GCARR", "a b c", "_A(a, b, c)"},
    {"GCJPLPR", "a1 b1 c1 a2 b2 c2 f t1 t2",
     "GCJPLPR_abcabc(a1, b1, c1, a2, b2, c2,"
     "  merge(exp(-TEMP/t1) + exp(-t2/TEMP), merge(exp(-TEMP/t1), f, t1 /= 0), t2 /= 0))"},
    {"GCJPLEQ", "a0 b0 c0 a1 b1 c1 a2 b2 c2 f t1 t2",
     "GCJPLPR(a1, b1, c1, a2, b2, c2, f, t1, t2)/_A(a0, b0, c0)"},
    {"GCJPLEQ", "a0 b0 c0 a1 b1 c1", "_A(a1, b1, c1)/_A(a0, b0, c0)"},
    {"GC_HO2HO2", "a0 b0 c0 a1 b1 c1", "_HO2HO2(_A(a0, b0, c0), _A(a1, b1, c1))"},
    {"GC_TBRANCH", "a0 b0 c0 a1 b1 c1", "_A(a0, b0, c0)/(1 + _A(a1, b1, c1))"},
    {"GC_DMSOH", "a0 b0 c0 a1 b1 c1", "_DMSOH(_A(a0, b0, c0), _A(a1, b1, c1))"},
    {"GC_RO2HO2", "a0 b0 c0 a1 b1 c1", "_RO2HO2(_A(a0, b0, c0), _A(a1, b1, c1))"},
    {"GC_GLYXNO3", "a b c", "_GLYXNO3(_A(a, b, c))"},
    {"GC_GLYCOHA", "a b c", "_A(a, b, c)*_G()"},
    {"GC_GLYCOHB", "a b c", "_A(a, b, c)*(1 - _G())"},
    {"GC_HACOHA", "a b c", "_A(a, b, c)*_H()"},
    {"GC_HACOHB", "a b c", "_A(a, b, c)*(1 - _H())"},
    {"GC_RO2NO", "branch a0 b0 c0 a1 b1 c1",
     "_Branch(branch, _A(a0, b0, c0), merge(3e-4, _R(_A(a1, b1, c1)), a1 == 1), merge(1 - 3e-4, 1., a1 == 1))"},
    {"_Branch", "branch p nitrate alkoxy",
     "merge(branched(p, nitrate, alkoxy), merge(branched(p, alkoxy, nitrate), 0./0., branch == 'B'), branch == 'A')"},
    {"GC_OHHNO3", "a0 b0 c0 a1 b1 c1 a2 b2 c2",
     "_A(a0, b0, c0) + _Lindemann(_A(a2, b2, c2)*NUMDEN, _A(a1, b1, c1))"},
    {"GC_OHCO", "a b c",
     "GCJPLPR_abab(5.9e-33, 1, 1.1e-12, -1.3, 0.6) + GCJPLPR_abab(1.5e-13, 0, 2.1e9, -6.1, 0.6)/NUMDEN"},
    {"GC_EPO", "a e m", "GC_EPO_a(a, e, m)"},
    {"GC_PAN", "a0 b0 c0 a1 b1 c1 f", "_IUPAC(_B(a0, -b0, c0)*NUMDEN, _B(a1, -b1, c1), f)"},
    {"ARRPLUS", "a b c d e", "_Pos(_B(a, b, c)*(d + e*TEMP))"},
    {"TUNPLUS", "a b c d e", "_Pos(_E(a, b)*(d + e*TEMP)*exp(c/TEMP**3))"},
    {"NIT", "a b c n x y", "GC_NIT(a, b, c, n, x, y)"},
    {"ALK", "a b c n x y", "GC_ALK(a, b, c, n, x, y)"},
    {"PAN", "a0 b0 c0 a1 b1 c1 f", "GC_PAN(a0, b0, c0, a1, b1, c1, f)"},
    {"EPO", "a e m", "GC_EPO_a(a, e, m)"},
    {"ISO1", "a b c d e f g", "GC_ISO1(a, b, c, d, e, f, g)"},
    {"ISO2", "a b c d e f g", "GC_ISO2(a, b, c, d, e, f, g)"},
};
// clang-format on

ArrayRef<Law> kpp::getLaws() { return laws; }

bool kpp::isLaw(StringRef name) {
  return llvm::any_of(
      laws, [&](const Law &law) { return law.name.equals_insensitive(name); });
}

bool kpp::isGeneratedName(StringRef name) {
  return name.starts_with_insensitive("ind_") ||
         name.starts_with_insensitive("indf_") ||
         llvm::is_contained({"C",     "VAR",  "FIX",     "RCONST",  "TIME",
                             "SUN",   "TEMP", "TSTART",  "TEND",    "DT",
                             "ATOL",  "RTOL", "STEPMIN", "STEPMAX", "CFACTOR",
                             "NSPEC", "NVAR", "NFIX",    "NREACT",  "DP",
                             "SP"},
                            name.upper());
}
