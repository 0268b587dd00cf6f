  real(dp), intent(in) :: rh, PRESS, VAR(NVAR)
  integer, intent(in) :: season
  real, intent(inout) :: area
  real(dp) :: uptake
