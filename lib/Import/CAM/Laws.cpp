//===- Laws.cpp - The rates that CAM sets by tag --------------------------===//

#include "Model.h"

using namespace chem::import;

// clang-format off
#define BRANCHES(X, SHARE, ATOMS)                                              \
  {"usr_" X "_NOn", "", "branched(_E(2.7e-12, 360), _G(T, M, " #ATOMS "), _Z(" #SHARE ", " #ATOMS "))"}, \
  {"usr_" X "_NOa", "", "branched(_E(2.7e-12, 360), _Z(" #SHARE ", " #ATOMS "), _G(T, M, " #ATOMS "))"}

static constexpr Law laws[] = {
    {"_E", "a c", "arrhenius(T, a, 0, c, 300)"},
    {"_P", "a b t0", "arrhenius(T, a, b, 0, t0)"},
    {"_F", "low high", "falloff(low, high, 0.6, 1)"},

    {"usr_O_O2", "", "_P(6e-34, -2.4, 300)"},
    {"usr_O_O", "", "_E(2.76e-34, 720)"},
    {"usr_HO2_HO2", "", "(_E(3e-13, 460) + _E(2.1e-33, 920)*M)*(1 + _E(1.4e-21, 2200)*W)"},
    {"usr_HNO3_OH", "", "_E(2.4e-14, 460) + _Lindemann(_E(6.5e-34, 1335)*M, _E(2.7e-17, 2199))"},
    {"_Lindemann", "low high", "low/(1 + low/high)"},
    {"usr_MCO3_NO2", "", "_P(1.1e-11, -1, 300)/M"},
    {"usr_CO_OH", "", "_Activated(_P(6.9e-33, -2.1, 298)*M, _P(1.1e-12, 1.3, 298))"},
    {"_Activated", "low high", "_F(low, high) + _E(1.85e-13, -65)*(1 - _F(low, high)/high)"},
    // The pressure in dyn/cm2, with CAM's Boltzmann constant.
    {"usr_CO_OH_a", "", "1.5e-13*(1 + 6e-7*1.38065e-16*M*T)"},
    {"usr_CO_OH_b", "", "_F(1.5e-13*M, _P(2.1e9, 6.1, 300))/M"},
    {"usr_CH3COCH3_OH", "", "_E(3.82e-11, -2000) + 1.33e-13"},
    {"usr_XOOH_OH", "", "arrhenius(T, 7.69e-17, 2, 253, 1)"},
    {"usr_DMS_OH", "", "0.21*M*_E(8.2e-39, 5376)/(1 + 0.21*_E(1.05e-5, 3644))"},
    {"usr_SO2_OH", "", "_F(_P(3e-31, -3.3, 300)*M, 1.5e-12)"},
    {"usr_SO3_H2O", "", "_E(8.5e-41, 6540)*W"},
    {"usr_N_O2", "", "arrhenius(T, 2e-18, 2.15, -2557, 1)"},
    {"usr_N2D_O2", "", "_P(6.2e-12, 1, 300)"},
    {"usr_ISOPZD1O2", "", "_E(5.05e15, -12200)*exp(1e8/T**3)"},
    {"usr_ISOPZD4O2", "", "_E(2.22e9, -7160)*exp(1e8/T**3)"},

    // RO2 + NO after Wennberg et al. (2018), by the nitrate's share at 293 K
    // and the number of heavy atoms.
    {"_G", "kelvin air n", "falloff(2e-22*exp(n)*air, arrhenius(kelvin, 0.43, -8, 0, 298), 0.41, 1)"},
    {"_Z", "share n", "_G(293, 2.45e19, n)*(1 - share)/share"},
    BRANCHES("ISOPB1O2", 0.14, 6),
    BRANCHES("ISOPB4O2", 0.13, 6),
    BRANCHES("ISOPED1O2", 0.12, 6),
    BRANCHES("ISOPED4O2", 0.12, 6),
    BRANCHES("ISOPZD1O2", 0.12, 6),
    BRANCHES("ISOPZD4O2", 0.12, 6),
    BRANCHES("ISOPNO3", 0.135, 9),
    BRANCHES("MVKO2", 0.04, 6),
    BRANCHES("MACRO2", 0.06, 6),
    BRANCHES("IEPOXOO", 0.025, 8),
    BRANCHES("ISOPN1DO2", 0.084, 11),
    BRANCHES("ISOPN2BO2", 0.065, 11),
    BRANCHES("ISOPN3BO2", 0.053, 11),
    BRANCHES("ISOPN4DO2", 0.165, 11),
    BRANCHES("ISOPNBNO3O2", 0.203, 11),
    BRANCHES("ISOPNOOHBO2", 0.141, 12),
    BRANCHES("ISOPNOOHDO2", 0.045, 12),
    BRANCHES("NC4CHOO2", 0.021, 11),
};
#undef BRANCHES

static constexpr cam::Reversal reversals[] = {
    {"usr_N2O5_M", "tag_NO2_NO3", "", 1.724138e26, -10840},
    {"usr_HO2NO2_M", "tag_NO2_HO2", "", 1 / 2.1e-27, -10900},
    {"usr_CL2O2_M", "tag_CLO_CLO_M", "tag_CLO_CLO", 1 / 2.16e-27, -8537},
    {"usr_PAN_M", "tag_CH3CO3_NO2", "", 1.111e28, -14000},
    {"usr_MPAN_M", "tag_MCO3_NO2", "usr_MCO3_NO2", 1.111e28, -14000},
    {"usr_PBZNIT_M", "tag_ACBZO2_NO2", "", 1.111e28, -14000},
    {"usr_TERPAPAN_M", "tag_TERPACO3_NO2", "", 1.111e28, -14000},
    {"usr_TERPA2PAN_M", "tag_TERPA2CO3_NO2", "", 1.111e28, -14000},
    {"usr_TERPA3PAN_M", "tag_TERPA3CO3_NO2", "", 1.111e28, -14000},
};
// clang-format on

ArrayRef<Law> cam::getLaws() { return laws; }

const cam::Reversal *cam::findReversal(StringRef tag) {
  const Reversal *found = llvm::find_if(
      reversals, [&](const Reversal &each) { return each.tag == tag; });
  return found == std::end(reversals) ? nullptr : found;
}
