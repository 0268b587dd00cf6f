! The optional arguments, the controls and the built-in functions.
program calls
  use box_Parameters
  use box_UpdateRconstWRF
  use box_Integrator
  use checks
  implicit none
  integer, parameter :: cells = 9
  real(dp) :: VAR(NVAR), FIX(NFIX) = 1, RCONST(NREACT), IRR(NREACT), ATOL(NSPEC) = 1, RTOL(NSPEC) = 1e-5_dp
  real(dp) :: RCNTRL(20) = 0, RSTATUS(20), before(NVAR)
  integer :: ICNTRL(20) = 0, ISTATUS(20), IERR, steps, method

  call check_functions()
  RCONST = 0.01_dp
  do method = 0, 5
    ICNTRL(3) = method
    call solve()
    call expect('success', IERR == 1 .and. RSTATUS(itexit) == 100 .and. RSTATUS(ihexit) > 0)
    call expect('counts', ISTATUS(iacc) > 1 .and. ISTATUS(istp) == ISTATUS(iacc) + ISTATUS(irej))
    call expect_close('method', VAR([ind_A]), [1e9_dp * exp(-1.0_dp)], 1e-4_dp)
  end do
  call check_batch()

  ICNTRL(3) = 2
  call solve()
  before = VAR
  steps = ISTATUS(iacc)
  RCNTRL = -1
  ICNTRL(4) = -1
  call solve()
  call expect('negative controls ask for defaults', all(VAR == before))
  RCNTRL([1, 6]) = [50.0_dp, 0.5_dp]
  call solve()
  call expect('Hmin and FacRej cost no accuracy', all(VAR == before))
  RCNTRL(2) = 0.5_dp
  call solve()
  call expect('Hmax', ISTATUS(iacc) >= 200)
  RCNTRL = 0

  RTOL(ind_G) = 1e-9_dp
  call solve()
  call expect('a tolerance of one species', ISTATUS(iacc) > 5 * steps)
  ICNTRL(2) = 1
  call solve()
  call expect('the first tolerance for all', ind_G /= 1 .and. all(VAR == before))

  ICNTRL(4) = 2
  call solve()
  call expect('too many steps', IERR == -6 .and. all(VAR == 1e9_dp) .and. RSTATUS(itexit) == 0)
  ICNTRL(3:4) = [6, 0]
  call solve()
  call expect('no such method', IERR == -2)
  ICNTRL(3) = 0
  call box_INTEGRATE(1.0_dp, 0.0_dp, FIX, VAR, RCONST, ATOL, RTOL, IRR, IERR_U=IERR)
  call expect('backward', IERR == -9)
  RTOL = 0
  call solve()
  call expect('tolerances', IERR == -5)
  print '(a)', 'all right'
  call box_INTEGRATE(0.0_dp, 1.0_dp, FIX, VAR, RCONST, ATOL, RTOL, IRR)
  print '(a)', 'went on'

contains

  subroutine solve()
    VAR = 1e9_dp
    call box_INTEGRATE(0.0_dp, 100.0_dp, FIX, VAR, RCONST, ATOL, RTOL, IRR, ICNTRL, RCNTRL, &
                       ISTATUS, RSTATUS, IERR)
  end subroutine

  subroutine check_batch()
    real(dp) :: all_VAR(NVAR, cells), all_RCONST(NREACT, cells), all_RSTATUS(20, cells)
    integer :: all_ISTATUS(20, cells), all_IERR(cells), cell
    all_VAR = 1e9_dp
    all_RCONST = spread([(0.01_dp * cell, cell = cells, 1, -1)], 1, NREACT)
    all_RCONST(6, 4) = not_a_number()
    call box_INTEGRATE_CELLS(0.0_dp, 100.0_dp, spread(FIX, 2, cells), all_VAR, all_RCONST, ATOL, RTOL, &
                             ICNTRL_U=ICNTRL, ISTATUS_U=all_ISTATUS, RSTATUS_U=all_RSTATUS, IERR_U=all_IERR)
    call expect('one cell fails', all(all_IERR == [1, 1, 1, -7, 1, 1, 1, 1, 1]))
    do cell = 5, cells
      RCONST = all_RCONST(:, cell)
      call solve()
      call expect('the bits of one cell', all(VAR == all_VAR(:, cell)) .and. &
                  all(ISTATUS == all_ISTATUS(:, cell)) .and. all(RSTATUS == all_RSTATUS(:, cell)))
    end do
  end subroutine

  ! The wanted values are those of the formulas in the manual, worked out in Python.
  subroutine check_functions()
    real(dp), parameter :: T = 250, air = 2, a = 3, b = 100, c = 1.5_dp, d = 7, e = -50, f = 0.4_dp
    call expect_close('functions', &
      [ARR(a, b, c, T), ARR2(a, b, T), THERMAL_T2(a, b, T), EP2(a, b, d, e, c, b, T, air), &
       EP3(a, b, d, e, T, air), FALL(a, b, c, d, e, air, f, T, air), F2(a, b, c, d, e, air, f, c, T, air), &
       TROE(a, c, d, f, T, air), TROEE(air, b, a, c, d, f, T, air)], &
      [1.529789208173_dp, 2.010960138107_dp, 125685.0086317_dp, 3.638997718459_dp, 19.11059875235_dp, &
       0.8663356048185_dp, 0.8343769893935_dp, 2.311752114957_dp, 3.099227568242_dp], 1e-11_dp)
  end subroutine

end program
