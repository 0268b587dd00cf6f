! A host with aerosols and solvers of its own, for the files in spack-aerosol.test.
#ifdef SSH
#define kinetic ssh_kinetic
#define fexchem ssh_fexchem
#define jacdchemdc ssh_jacdchemdc
#define rates ssh_rates
#define dratedc ssh_dratedc
#define fexprod ssh_fexprod
#define fexloss ssh_fexloss
#define LU_decompose ssh_LU_decompose
#define LU_solve ssh_LU_solve
#define PEROXY , 1e8_8
#else
#define PEROXY
#endif

! Each result takes other arguments, so that any two out of place show.
subroutine HETRXN(ns, bins, temp, press, cloud, water, diameters, numbers, &
                  HO2, NO2, NO3, N2O5, dry, lost, masses, least_water)
  implicit none
  integer :: ns, bins, cloud, lost(4)
  real(8) :: temp, press, water, diameters(bins), numbers(bins), HO2, NO2, NO3, N2O5
  real(8) :: dry(bins), masses(ns), least_water
  HO2 = press / temp
  NO2 = cloud * water - least_water
  NO3 = diameters(bins) / numbers(1) - dry(bins)
  N2O5 = masses(lost(4)) + ns
end subroutine

program host
  use checks
  implicit none
  integer, parameter :: ns = 5, nr = 7
  real(8), parameter :: k(nr) = [2, 3, 5, 7, 11, 13, 17], y(ns) = [2, 3, 4, 5, 6]
  real(8), parameter :: source(ns) = [100, 200, 300, 400, 500], ones(ns, ns) = 1
  ! The fluxes are 10, 9, 20, 14, 44, 39 and 68.
  real(8), parameter :: gains(ns) = [real(8) :: 0, 68, 0, 0, 44 - 0.5_8 * 39]
  real(8), parameter :: losses(ns) = [14 + 2 * 44, 9 + 39, 20 + 68, 10, 0]
  real(8) :: wanted(nr) = [113, 11, 18, 300, 4, 6, 2]
  real(8) :: rk(nr), w(nr), dw(nr, ns), found(ns), M(ns, ns), LU(ns, ns)
  integer :: i

#ifdef SSH
  wanted(7) = 2e8_8
#endif
  call find_coefficients(IHETER=1, option_photolysis=1)
  call expect_close('with uptake', rk, wanted, 1e-14_8)
  call find_coefficients(IHETER=0, option_photolysis=2)
  call expect_close('without uptake and light', rk, wanted * [0, 0, 0, 0, 1, 0, 1], 1e-14_8)

  call fexchem(ns, nr, 2, y / 2, k, source, 2 * ones(:, 1), found)
  call expect_close('with emissions', found, (gains - losses) / 2 + source, 0.0_8)
  call fexchem(ns, nr, 0, y, k, source, ones(:, 1), found)
  call expect_close('without', found, gains - losses, 0.0_8)

  call rates(ns, nr, k, y, w)
  call fexprod(nr, ns, w, found)
  call expect_close('fexprod', found, gains, 0.0_8)
  dw = not_a_number()
  call dratedc(ns, nr, k, y, dw)
  call expect('dratedc', dw(5, 1) == 22 .and. dw(7, 3) == 17 .and. count(dw == dw) == nr)
  call fexloss(nr, ns, dw, found)
  call expect_close('fexloss', found, losses / y, 0.0_8)

  ! As in a Rosenbrock step.
  call jacdchemdc(ns, nr, y, ones(:, 1), ones, k, M)
  M = -0.1_8 * M
  do i = 1, ns
    M(i, i) = M(i, i) + 1
  end do
  LU = M
  call LU_decompose(ns, LU)
  do i = 1, 2
    found = matmul(M, y**i)
    call LU_solve(ns, LU, found)
    call expect_close('LU_solve', found, y**i, 1e-14_8)
  end do
  print '(a)', 'all right'

contains

  subroutine find_coefficients(IHETER, option_photolysis)
    integer, intent(in) :: IHETER, option_photolysis
    real(8), parameter :: numbers(2) = [2, 7], diameters(2) = [9, 50], dry(2) = [1, 7]
    real(8), parameter :: masses(ns) = [33, 46, 62, 108, 1]
    call kinetic(ns, 2, nr, IHETER, 3, rk, 300.0_8, 0.01_8, 9e4_8, 30.0_8, 1.0_8, 4.0_8, &
                 numbers, diameters, dry, [1, 2, 3, 4], masses, 1.0_8, option_photolysis PEROXY)
  end subroutine

end program
