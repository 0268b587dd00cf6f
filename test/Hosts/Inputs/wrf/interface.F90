! A loop over cells with the lines that the manual's script looks for. The fields are
! default reals, as a model's are.
module box_model
  use box_Parameters
  use box_Precision
  use box_UpdateRconstWRF
  use box_Integrator
  use checks, only: not_a_number
  implicit none
contains

  subroutine box_interface(fields, temperature, area, irr, its, ite, rows)
    integer, intent(in) :: its, ite, rows
    real, intent(inout) :: fields(its:ite, rows, NVAR), area(its:ite, rows), irr(its:ite, rows, NREACT)
    real, intent(in) :: temperature(its:ite, rows)
    real(dp) :: VAR(NVAR), FIX(NFIX), RCONST(NREACT), IRR_WRK(NREACT), ATOL(NSPEC), RTOL(NSPEC)
    real(dp) :: RCNTRL(20), TEMP
    integer :: ICNTRL(20), i, k
#include <kpp_mechd_l_box.inc>
    ICNTRL = [1, 0, 2, (0, i = 4, 20)]
    RCNTRL = 0
    RCNTRL(3) = 1
    ATOL = 1
    RTOL = 1e-8_dp
    DO k=1, rows
    DO i=its, ite
      VAR = fields(i, k, :)
      FIX(indf_M) = 2e19_dp
      FIX(indf_H2O) = 3e17_dp
      ! WRF sets no such species, which is only a product.
      FIX(indf_CO2) = not_a_number()
      TEMP = temperature(i, k)
      CALL box_Update_Rconst(0.5_dp, 3, 9e4_dp, VAR, area(i, k), &
        [7.0_dp, 1e-3_dp * i], 2, RCONST, 1, 2, FIX(indf_M), FIX(indf_H2O), TEMP)
      CALL box_INTEGRATE(20.0_dp, 120.0_dp, &
        FIX, VAR, RCONST, ATOL, RTOL, IRR_WRK, &
        ICNTRL_U=ICNTRL, RCNTRL_U=RCNTRL)
#include <kpp_mechd_ia_box.inc>
      fields(i, k, :) = real(VAR)
    END DO
    END DO
#include <kpp_mechd_a_box.inc>
  end subroutine

end module
