  implicit none
  integer, intent(in) :: nj, Pj_unused, Pj_a
  real(dp), intent(in) :: j(nj), C_M, C_H2O, TEMP
  real(dp), intent(out) :: RCONST(NREACT)
