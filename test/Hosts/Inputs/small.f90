program host
  use checks
  use CGRID_SPCS, only: GC_SPC
  use RXNS_DATA
  use RXNS_FUNCTION
  implicit none
  ! A block that is not full.
  integer, parameter :: room = 7, n = 5
  real(8) :: temp(room), pres(room), water(room), sea(room), dens(room)
  real(8) :: light(room, NPHOTAB), uptake(room, NHETERO), RKI(room, NRXNS)
  real(8) :: Y(room, NUMB_MECH_SPC), start(room, NUMB_MECH_SPC), ppm(n), k(n), low(n)
  integer :: i, status(room)

  if (command_argument_count() > 0) then
    GC_SPC(2) = 'OTHER'
    call expect('a missing species', .not. MAP_CHEMISTRY_SPECIES())
    stop
  end if

  call expect('sizes', all([NUMB_MECH_SPC, N_GAS_CHEM_SPC, NRXNS, MXPRD, NFALLOFF] == [9, 8, 8, 2, 2]))
  call expect('names', MECHNAME == 'SMALL' .and. RXLABEL(5) == 'S5' .and. PHOTAB(IJ_LIGHT) == 'LIGHT')
  call expect('KTYPE', all(KTYPE == [0, 3, 2, -1, 11, 10, 12, 6]))
  call expect('orders', all(NREACT == [1, 2, 1, 2, 1, 2, 1, 1] .and. IORDER == [1, 2, 3, 2, 1, 2, 1, 1]))
  call expect('IRXBITS', all(IRXBITS == [2, 0, 8 + 16 + 256, 1, 0, 1, 2, 0]))
  call expect('IRR', all(IRR(1, :) == [INDEX_A, 0, 0, INDEX_B, INDEX_ASO4J]))
  call expect('SC', all(SC(1, :) == [1.25d0, 0.5d0]))
  call expect('RTDAT', RTDAT(1, 1) == 0.123456789d0 .and. all(RTDAT(:, 2) == [1d-13, 0d0, -300d0]))
  call expect('RFDAT', all(RFDAT(:, 1) == [2d-11, 0d0, 0d0, 0.6d0, 1d0]) .and. all(IRRFALL == [6, 7]))
  call expect('fixed', NWW == 1 .and. NRXWO2(1) == 3 .and. NWM == 0 .and. ATM_O2 == 2d5)
  call expect('operators', SPECIAL(2) == 'RALL' .and. all(ISPECIAL(1, :) == [5, 2]) .and. &
              INDEX_KTERMS(1, 1) == 2 .and. OPERATOR_COEFFS(2, 1) == 2)
  call expect('namelists', all(CGRID_INDEX == [2, 3, 11, 4, 5, 6, 7, 8, 1]) .and. &
              CONVERT_CONC(INDEX_ASO4J) .and. SPECIES_LIST(INDEX_NO)%SPECIES_MOLWT == 30)
  call expect('mapping', MAP_CHEMISTRY_SPECIES())
  call expect('mapped', all(CGRID_INDEX == [7, 6, 10, 5, 4, 3, 2, 1, 8]) .and. SPECIES_MOLWT(3) == 98)

  temp = [(270 + 5 * i, i = 1, room)]
  pres = [(1 - 0.05d0 * i, i = 1, room)]
  dens = 1.1d0
  water = 1d4
  sea = [0d0, (0.5d0, i = 2, room)]
  light(:, IJ_LIGHT) = [(0.1d0 * i, i = 1, room)]
  uptake(:, IK_UPTAKE) = 3
  ppm = 7.33981d15 * pres(:n) / temp(:n)

  call CALC_RCONST(temp, pres, water, light, uptake, .false., sea, RKI, n)
  call expect('night', all(RKI(:, [1, 7, 8]) == 0))
  call CALC_RCONST(temp, pres, water, light, uptake, .true., sea, RKI, n)
  low = 1d-30 * 1d6 * ppm
  call expect_close('J1', RKI(:n, 1), 0.123456789d0 * light(:n, 1), 1d-14)
  call expect_close('R2', RKI(:n, 2), 60 * 1d-13 * exp(-300 / temp(:n)) * ppm, 1d-14)
  call expect_close('R3', RKI(:n, 3), 60 * 2d-38 * (300 / temp(:n))**2 * ppm**2 * 1d4 * 2d5, 1d-14)
  call expect_close('H4', RKI(:n, 4), 2 * uptake(:n, 1), 1d-14)
  call expect('S5 is left', all(RKI(:, 5) == 0))
  call expect_close('F6', RKI(:n, 6), &
                    60 * ppm * low / (1 + low / 2d-11) * 0.6d0**(1 / (1 + log10(low / 2d-11)**2)), 1d-14)
  call expect_close('X7', RKI(:n, 7), 60 * sea(:n) * (1d-7 * exp(pres(:n)) + 2d-7 * exp(-pres(:n))), 1d-14)
  call expect_close('M8', RKI(:n, 8), RKI(:n, 1) / 2, 1d-14)

  ! As ros3 does, sort the species anew.
  call RESET_SPECIES_POINTERS(reshape([(NUMB_MECH_SPC + 1 - i, i = 1, NUMB_MECH_SPC)], [NUMB_MECH_SPC, 1]))
  call expect('sorted', INDEX_A == NUMB_MECH_SPC)
  Y = 0
  Y(:, [INDEX_A, INDEX_D, INDEX_E]) = 0.01d0
  Y(:, INDEX_NO) = 1d-3
  call SPECIAL_RATES(NUMCELLS=n, Y=Y, TEMP=temp, DENS=dens, RKI=RKI)
  k = 0.5d0 * (2 * RKI(:n, 2) + 60 * 1d-13 * 2.0793d13 * dens(:n)) * 1d-3
  call expect_close('S5', RKI(:n, 5), k, 1d-14)

  start = Y
  RKI(:, 5) = 0
  RKI(n, 2) = not_a_number()
  call SOLVE_BLOCK(n, 5d0, Y, RKI, temp, dens, status, RTOL=spread(1d-9, 1, NUMB_MECH_SPC), &
                   ATOL=spread(1d-15, 1, NUMB_MECH_SPC))
  call expect('one cell fails', all(status(:n - 1) == 0) .and. status(n) /= 0)
  call expect('and keeps its values', all(Y(n:, :) == start(n:, :)))
  call expect_close('A', Y(:n - 1, INDEX_A), 0.01d0 * exp(-5 * RKI(:n - 1, 1)), 1d-7)
  call expect_close('D', Y(:n - 1, INDEX_D), spread(0.01d0 / (1 + 2 * 6 * 0.01d0 * 5), 1, n - 1), 1d-7)
  call expect_close('E', Y(:n - 1, INDEX_E), 0.01d0 * exp(-5 * k(:n - 1)), 1d-7)
  call expect('the floor', all(Y(:n - 1, INDEX_O3) == 1d-30))
  print '(a)', 'all right'
end program
