program host
  use checks
  use street_solver_mechanism
  implicit none
  real(8), parameter :: air = 7.243d16 * 9d4 / 280, water = 29 * air * 0.01d0 / 18.11d0
  real(8), parameter :: quenching = air * (0.79d0 * 1.8d-11 * exp(110d0 / 280) + &
                                           0.21d0 * 3.2d-11 * exp(70d0 / 280))
  real(8), parameter :: wanted(4) = [3d-3, 2d-12 * exp(-5d0), 1d-36 * water, &
                                     5d-6 / (1 + quenching / (2.2d-10 * water))]
  ! With these coefficients, at NO, NO2 and O3 of 1, 2 and 4.
  real(8), parameter :: k(4) = [2, 3, 5, 7], y(3) = [1, 2, 4], source(3) = [100, 200, 300]
  real(8), parameter :: change(3) = [-18, 18, -36]
  real(8), parameter :: slopes(3, 3) = reshape([-32, 32, -12, 2, -2, 2, -3, 3, -10], [3, 3])
  real(8) :: rk(4), azi = -60, chem(3), JacC(3, 3), w(4), factor(3) = [2, 4, 8], ratios(3, 3)
  real(8) :: cells(3, 2), coefficients(4, 2)
  integer :: ns, nr, photolyses, status, outcomes(2)

#ifdef GUIDE
  call kinetic_street(rk, 280d0, 0.01d0, 9d4, azi, 0.5d0, [3d0, 5d0], [0.25d0, 2d0])
#ifdef PHOTK
  call expect_close('kinetic', rk, [0.75d0, wanted(2:3), 10d0], 1d-13)
#else
  call expect_close('kinetic', rk, wanted, 1d-13)
#endif
  call fexchem_street(y, k, source, chem)
  call expect_close('fexchem', chem, change + source, 0d0)
  call jacdchemdc_street(y, k, JacC)
  call expect_close('jacdchemdc', [JacC], [slopes], 0d0)
  print '(a)', 'all right'
#else
  call dimensions_street(ns, nr, photolyses)
  call expect('dimensions', ns == 3 .and. nr == 4 .and. photolyses == 2)
  call kinetic_street(nr, rk, 280d0, 0.01d0, 9d4, azi, 0.5d0, 1)
  call expect_close('kinetic', [rk, azi], [wanted, 60d0], 1d-13)
  call kinetic_street(nr, rk, 280d0, 0.01d0, 9d4, azi, 0.5d0, 2)
  call expect_close('without photolysis', rk, wanted * [0, 1, 1, 0], 1d-13)
  call rates_street(ns, nr, k, y, w)
  call expect_close('rates', w, [4, 12, 5, 28] * 1d0, 0d0)
  call fexchem_street(ns, nr, y / factor, k, source, factor, chem)
  call expect_close('fexchem', chem, change / factor + source, 0d0)
  ratios = spread(factor, 1, ns) / spread(factor, 2, ns)
  call jacdchemdc_street(ns, nr, y / factor, factor, ratios, k, JacC)
  call expect_close('jacdchemdc', [JacC], [slopes * ratios], 0d0)

  ! A bad cell shows in what depends on it, and only there.
  call kinetic_street(nr, rk, 280d0, not_a_number(), 9d4, azi, 0.5d0, 1)
  call expect('bad water', all((rk /= rk) .eqv. [.false., .false., .true., .true.]))

  ! Many cells in one call, of which the second has those coefficients.
  cells = 1d9
  coefficients = reshape([[1d-2, 0d0, 0d0, 0d0], rk], [4, 2])
  call street_solver_integrate(cells, 100d0, status, host_coefficients=coefficients, rtol=1d-9, &
                               cell_status=outcomes)
  call expect('one cell fails', outcomes(1) == 0 .and. outcomes(2) /= 0 .and. all(cells(:, 2) == 1d9))
  call expect_close('the other', cells(:, 1), 1d9 * ([2, 0, 2] + [-1, 1, -1] * exp(-1d0)), 1d-7)
  print '(a)', 'all right'
  call fexchem_street(ns - 1, nr, y, k, source, factor, chem)
#endif
end program
