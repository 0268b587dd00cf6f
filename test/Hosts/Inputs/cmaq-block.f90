! Calls SOLVE_BLOCK as CMAQ's driver does, on a block whose answer is known.
program host
  use checks
  use RXNS_DATA
  use RXNS_FUNCTION
  implicit none
  integer, parameter :: n = 6
  real(8), parameter :: minutes = 5, start = 1e-5_8
  real(8) :: temp(n), dens(n), RKI(n, NRXNS), Y(n, NUMB_MECH_SPC), step(n)
  real(8) :: usual(n), fast(n), k(n), rtol(NUMB_MECH_SPC), atol(NUMB_MECH_SPC)
  integer :: i, status(n)

  temp = 290
  dens = 1
  rtol = 1e-3_8
  atol = 1e-7_8
  ! A decays. It is so scarce that one step of 5 minutes meets the tolerances.
  k = [(0.03_8 * i, i = 1, n)]
  RKI = 0
  RKI(:, 1) = k

  call fill()
  call SOLVE_BLOCK(n, minutes, Y, RKI, temp, dens, status, rtol, atol)
  usual = Y(:, INDEX_A)
  call expect('solved', all(status == 0))
  ! CMAQ's ros3 takes these steps where it rejects none.
  call expect("within twice the error of CMAQ's ros3", &
              all(error(usual) <= 2 * error(after_ros3([0.05_8, 0.05_8, 0.5_8, 4.4_8]))))

  call fill()
  call SOLVE_BLOCK(n, minutes, Y, RKI, temp, dens, status)
  call expect("the tolerances are CMAQ's if absent", all(Y(:, INDEX_A) == usual))

  call fill()
  call SOLVE_BLOCK(n, minutes, Y, RKI, temp, dens, status, rtol, atol, FAST=.true.)
  fast = Y(:, INDEX_A)
  call expect_close('FAST takes one step', fast, after_ros3([minutes]), 1e-12_8)
  ! EBI takes two steps of backward Euler.
  call expect("within EBI's error", all(error(fast) <= error(start / (1 + k * minutes / 2)**2)))

  call fill()
  step = [0.0_8, minutes, 0.0_8, 0.0_8, 0.0_8, 0.0_8]
  RKI(n, 1) = not_a_number()
  call SOLVE_BLOCK(n, minutes, Y, RKI, temp, dens, status, rtol, atol, step, FAST=.false.)
  call expect('a step of 0 is as none', Y(1, INDEX_A) == usual(1))
  call expect('any other is the first', Y(2, INDEX_A) == fast(2))
  call expect('solved cells return theirs', all(step(:n - 1) > 0) .and. step(n) == 0)
  print '(a)', 'all right'

contains

  subroutine fill()
    Y = 1e-30_8
    Y(:, INDEX_A) = start
  end subroutine

  function error(values)
    real(8), intent(in) :: values(n)
    real(8) :: error(n)
    error = abs(values - start * exp(-k * minutes))
  end function

  ! By the stability function of an L-stable method of three stages and order 3
  ! (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.6).
  function after_ros3(steps) result(values)
    real(8), intent(in) :: steps(:)
    real(8), parameter :: g = 0.435866521508459_8
    real(8) :: values(n), z(n)
    integer :: j
    values = start
    do j = 1, size(steps)
      z = -k * steps(j)
      values = values * (1 + (1 - 3 * g) * z + (0.5_8 - 3 * g + 3 * g**2) * z**2) / (1 - g * z)**3
    end do
  end function

end program
