program host
  use checks
  use pool_Model
  use pool_Initialize
  implicit none
  integer :: ICNTRL(20) = 0, IERR
  ATOL = 1d-3
  RTOL = 1d-9

  call Initialize()
  INPUTS(inp_scale) = 1d-11
  call INTEGRATE(0d0, 300d0, IERR_U=IERR)
  call expect('an input that is not set is not 0', IERR == -7)

  INPUTS(inp_dimming) = 1
  call INTEGRATE(0d0, 300d0)
  call expect_close('updated in the solver', [C(ind_A)], [1d9 / 4], 1d-7)

  call Initialize()
  call Update_RCONST()
  ICNTRL(15) = -1
  call INTEGRATE(0d0, 300d0, ICNTRL)
  call expect_close('held', [C(ind_A)], [1d9 * exp(-3d0)], 1d-7)

  TIME = 3600 * (24 + 8.25d0)
  call Update_SUN()
  call expect_close('SUN', [SUN], [(1 + sqrt(0.5d0)) / 2], 1d-14)
  print '(a)', 'all right'

  ICNTRL(4) = 1
  call INTEGRATE(0d0, 300d0, ICNTRL)
end program
