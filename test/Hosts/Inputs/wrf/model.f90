! Checks the loop over cells against closed forms, and prints every digit of the result.
program model
  use box_model
  use checks
  implicit none
  integer, parameter :: its = 3, ite = 13, rows = 2
  real :: fields(its:ite, rows, NVAR), temperature(its:ite, rows), area(its:ite, rows)
  real :: irr(its:ite, rows, NREACT), start
  real(dp) :: k(NREACT), T, low, high, y
  integer :: i, row

  start = 2.0**33
  fields = start
  area = 1.5
  temperature = reshape([(250.0 + 2 * i, i = 1, size(temperature))], shape(temperature))
  temperature(5, 2) = real(not_a_number())
  call box_interface(fields, temperature, area, irr, its, ite, rows)

  call expect('rate code writes an extra argument, once', all(area == 3))
  call expect('a cell that fails is left as it was', all(fields(5, 2, :) == start))
  y = start
  do row = 1, rows
    do i = its, ite
      if (i == 5 .and. row == 2) cycle
      T = temperature(i, row)
      low = 1e-42_dp * (300 / T)**2 * 2e19_dp
      high = 3e-23_dp * 300 / T
      k(1:2) = [1e-3_dp * i, 2.5e-3_dp]
      k(3) = 4e-20_dp * exp(-300 / T) * 0.5_dp * 3e17_dp
      k(4) = low * high / (low + high) * 0.6_dp**(1 / (1 + log10(low / high)**2)) * 2e19_dp
      k(5) = 3e-3_dp * exp(-100 / T) * (T / 300)**2
      k(6) = k(5) / 2 + 9e-4_dp
      k(7) = 9e-4_dp + 1e-14_dp * y
      call expect_close('IRR_WRK', real(irr(i, row, :), dp), k * y, 1e-6_dp)
      k = 100 * k
      call expect_close('decay', real(fields(i, row, [ind_A, ind_C, ind_D, ind_E, ind_F, ind_G]), dp), &
                        y * exp(-k([1, 3, 4, 5, 6, 7])), 1e-6_dp)
      call expect_close('chain', real(fields(i, row, [ind_B]), dp), &
                        [y * (exp(-k(2)) + k(1) * (exp(-k(1)) - exp(-k(2))) / (k(2) - k(1)))], 1e-6_dp)
    end do
  end do
  print '(es25.17)', fields
  print '(a)', 'all right'
end program
