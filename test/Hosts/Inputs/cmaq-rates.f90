! A decays at first order, so its integrated rate is its loss, and k t times its mean.
program host
  use checks
  use RXNS_DATA
  use RXNS_FUNCTION
  implicit none
  integer, parameter :: n = 3, room = 5
  real(8), parameter :: minutes = 5, start = 1e-2_8, k(n) = [0.1_8, 0.2_8, 0.3_8]
  real(8) :: temp(room), dens(room), RKI(room, NRXNS), rates(room, NRXNS)
  real(8), dimension(room, NUMB_MECH_SPC) :: Y, plain, mean
  integer :: status(room)

  temp = 290
  dens = 1
  RKI = 0
  RKI(:n, 1) = k
  Y = 1e-30_8
  Y(:, INDEX_A) = start
  plain = Y
  call SOLVE_BLOCK(n, minutes, plain, RKI, temp, dens, status)
  call SOLVE_BLOCK(n, minutes, Y, RKI, temp, dens, status, INTEGRATED_RATES=rates, MEAN=mean)
  call expect('the same steps', all(Y == plain))
  call expect_close('rates', rates(:n, 1), start - Y(:n, INDEX_A), 1e-13_8)
  call expect_close('means', k * minutes * mean(:n, INDEX_A), rates(:n, 1), 1e-13_8)
  print '(a)', 'all right'
end program
