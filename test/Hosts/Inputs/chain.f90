program host
  use checks
  use chain_Model
  use chain_Initialize
  implicit none
  integer, parameter :: cells = 11
  integer :: ICNTRL(20) = 0, ISTATUS(20), IERR
  real(dp) :: RCNTRL(20) = 0, RSTATUS(20), start(NSPEC)

  ICNTRL(15) = -1
  call Initialize()
  start = C
  ATOL = 1d-3
  RTOL = 1d-9
  call check_tables()
  call check_kernels()
  call check_methods()
  call check_refusals()
  call check_cells()
  print '(a)', 'all right'

contains

  subroutine set_cell(cell)
    integer, intent(in) :: cell
    C = start
    TEMP = 280 + cell
    NUMDEN = 2d19
    PHOTOL(2) = 1d-3 * cell
    State_Het%area = 1d-6
    call Update_RCONST()
  end subroutine

  ! A, B, X, its family and D after TEND, from the closed solutions.
  subroutine check_solution(cell, y)
    integer, intent(in) :: cell
    real(dp), intent(in) :: y(NSPEC)
    real(dp) :: j, k, a, b
    j = 1d-3 * cell
    k = 4d-21 * exp(-300d0 / (280 + cell)) * 0.8d0 * 5d18
    a = 4d9 * exp(-j * TEND)
    b = 4d9 * j / (k - j) * (exp(-j * TEND) - exp(-k * TEND))
    call expect_close('solution', y([ind_A, ind_B, ind_X, ind_PX, ind_D]), &
      [a, b, 2 * (4d9 - a - b), 2 * (4d9 - a - b), 2d9 / (1 + 2 * 1d-12 * 2d9 * TEND)], 1d-6)
  end subroutine

  subroutine check_tables()
    call expect('sizes', all([NSPEC, NVAR, NFIX, NFAM, NREACT] == [9, 8, 1, 1, 6]))
    call expect('one entry of fill-in', NONZERO == 14 .and. LU_NONZERO == 15)
    ! KPP 3.5 numbers them so.
    call expect('order', all(SPC_NAMES == ['A ', 'B ', 'D ', 'X ', 'PX', 'W ', 'U ', 'V ', 'O2']))
    call expect('indices', SPC_NAMES(ind_U) == 'U' .and. ind_IDLE == 0 .and. indf_O2 == 1)
    call expect('names', EQN_NAMES(2) == 'B + O2 --> 2 X + 2 PX' .and. EQN_TAGS(3) == 'H3')
    call expect('families', FAM_NAMES(1) == 'PX')
    call expect_close('Initialize', [CFACTOR, VAR(ind_A), FIX(indf_O2), C(ind_B), RCONST(4), TEND], &
                      [1d9, 4d9, 5d18, 0d0, 0.01d0, 600d0], 1d-15)
  end subroutine

  subroutine check_kernels()
    real(dp) :: k(NREACT), flux(NREACT), Vdot(NVAR), JVS(LU_NONZERO), dense(NVAR, NVAR), x(NVAR)
    integer :: i
    call set_cell(20)
    call expect_close('RCONST', RCONST, [0.02d0, 3.2d-21 * exp(-1d0), 1d-12, 1d-2, 2d-2, 3d-2], 1d-14)

    ! The coefficients that count are those of the argument.
    k = [2, 3, 5, 7, 11, 13]
    C([ind_A, ind_B, ind_D, ind_U, ind_V, ind_W, ind_O2]) = [1, 2, 3, 4, 5, 6, 10]
    call Fun(VAR, FIX, k, Vdot, flux)
    call expect_close('Aout', flux, [2, 60, 45, 28, 55, 78] * 1d0, 0d0)
    call expect_close('Vdot', Vdot([ind_A, ind_B, ind_X, ind_PX, ind_D, ind_U, ind_V, ind_W]), &
                      [-2, -58, 120, 120, -90, 50, -27, -23] * 1d0, 0d0)

    dense = 0
    dense([ind_A, ind_B], ind_A) = [-2, 2]
    dense([ind_B, ind_X, ind_PX], ind_B) = [-30, 60, 60]
    dense(ind_D, ind_D) = -60
    dense([ind_U, ind_V], ind_U) = [-7, 7]
    dense([ind_V, ind_W], ind_V) = [-11, 11]
    dense([ind_W, ind_U], ind_W) = [-13, 13]
    call Jac_SP(VAR, FIX, k, JVS)
    call expect_close('JVS', JVS, [(dense(LU_IROW(i), LU_ICOL(i)), i = 1, LU_NONZERO)], 0d0)
    call expect('no entry is missing', count(JVS /= 0) == count(dense /= 0))

    call KppDecomp(JVS, IERR)
    call expect('a zero on the diagonal', IERR == min(ind_X, ind_PX))
    call Jac_SP(VAR, FIX, k, JVS)
    JVS(LU_DIAG(:NVAR)) = JVS(LU_DIAG(:NVAR)) - 1
    call KppDecomp(JVS, IERR)
    call expect('KppDecomp', IERR == 0)
    x = [(i, i = 1, NVAR)]
    Vdot = matmul(dense, x) - x
    call KppSolve(JVS, Vdot)
    call expect_close('KppSolve', Vdot, x, 1d-13)
  end subroutine

  subroutine check_methods()
    integer, parameter :: methods(*) = [1, 2, 3, 4, 5, 6, 7, 0], stages(*) = [2, 3, 4, 4, 6, 6, 4, 4]
    integer :: i
    do i = 1, size(methods)
      call set_cell(1)
      ICNTRL(3) = methods(i)
      call INTEGRATE(100d0, 100 + TEND, ICNTRL, RCNTRL, ISTATUS, RSTATUS, IERR)
      call expect('success', IERR == 1 .and. RSTATUS(Ntexit) == 700)
      call expect('steps', ISTATUS(Nstp) > 3 .and. ISTATUS(Nsol) == stages(i) * ISTATUS(Nstp))
      call check_solution(1, C)
    end do

    ! Only the first tolerances count, and no step is longer than Hmax.
    call set_cell(1)
    ICNTRL(2) = 1
    RTOL = [1d-2, (0d0, i = 2, NVAR)]
    ATOL(1) = 1d7
    RCNTRL(2) = 6
    call INTEGRATE(0d0, TEND, ICNTRL, RCNTRL, ISTATUS, RSTATUS, IERR)
    call expect('Hmax', IERR == 1 .and. ISTATUS(Nacc) == 100)
    call expect_close('last and next step', RSTATUS(Nhexit:Nhnew), [6d0, 6d0], 1d-12)
    ICNTRL(2) = 0
    RCNTRL(2) = 0
    call expect_refusal(1, 0, -5)
    ATOL = 1d-3
    RTOL = 1d-9
  end subroutine

  subroutine expect_refusal(place, value, wanted)
    integer, intent(in) :: place, value, wanted
    integer :: options(20)
    call set_cell(1)
    options = ICNTRL
    options(place) = value
    call INTEGRATE(0d0, TEND, options, RCNTRL, ISTATUS, RSTATUS, IERR)
    call expect('refusal', IERR == wanted .and. all(C == start) .and. RSTATUS(Ntexit) == 0)
  end subroutine

  subroutine check_refusals()
    call expect_refusal(3, 8, -2)
    call expect_refusal(4, -1, -1)
    call expect_refusal(4, 2, -6)
    call expect_refusal(15, 2, -9)
    call expect_refusal(16, 2, -9)
  end subroutine

  ! Threads with a cell each give the same bits as one call for all.
  subroutine check_cells()
    real(dp) :: alone(NSPEC, cells), together(NSPEC, cells), rates(NREACT, cells), steps(cells)
    integer :: cell, outcomes(cells), counts(20, cells)
    !$omp parallel do num_threads(3) schedule(static, 1)
    do cell = 1, cells
      call set_cell(cell)
      if (cell == 4) RCONST(2) = not_a_number()
      rates(:, cell) = RCONST
      call INTEGRATE(0d0, TEND, ICNTRL, IERR_U=outcomes(cell))
      alone(:, cell) = C
    end do
    call expect('one cell fails', all(outcomes == merge(-7, 1, [(cell == 4, cell = 1, cells)])))
    together = spread(start, 2, cells)
    steps = 0
    call INTEGRATE_CELLS(0d0, TEND, together, rates, ICNTRL, RCNTRL, counts, IERR_U=outcomes, &
                         HSTART=steps)
    call expect('the same bits', all(together == alone))
    call expect('the failed cell', outcomes(4) == -7 .and. all(together(:, 4) == start))
    call expect('the others', count(outcomes == 1 .and. steps > 0) == cells - 1)
    do cell = 1, cells
      if (cell /= 4) call check_solution(cell, together(:, cell))
    end do
  end subroutine

end program
