  j, nj, RCONST, Pj_unused, Pj_a, C_M, C_H2O, TEMP &
