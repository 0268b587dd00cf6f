! Uses the Fortran module against the exact solution of decay.mlir.
program host
  use decay_mechanism
  implicit none
  integer, parameter :: dp = kind(1d0), n = 40
  real(dp) :: y(4, n), across(2*n, 4), parts(4, n), t(n), air(n), light(1, n), step(n), k(2, n)
  real(dp) :: rates(3, n), x(3, n), wanted
  real(dp), allocatable :: jacobian(:, :), factors(:, :)
  integer, allocatable :: rows(:), columns(:)
  integer :: status, statuses(n), blamed(n), negative(n), i, own

  t = [(250 + i, i = 1, n)]
  air = 40
  light = 0.02_dp
  step = 0
  y = 1
  y(decay_ind_H2O, :) = 2
  y(decay_ind_a_2, 7) = huge(1.0_dp)
  light(decay_input_count_2, 7) = 10
  parts = y
  across(::2, :) = transpose(y)

  call decay_coefficients(y, k, status, temperature=t, air=air, inputs=light)
  if (status /= decay_ok .or. any(abs(k(1, :) / (0.08_dp*exp(-300/t)) - 1) > 1d-14)) error stop 1
  call decay_tendencies(y, rates, status, temperature=t, air=air, inputs=light)
  if (any(abs(rates(decay_ind_a_pinene, :) - 2*k(1, :)) > 1d-15)) error stop 2
  allocate (jacobian(decay_count(decay_jacobian_entries), n), factors(decay_count(decay_factors), n))
  call decay_jacobian(y, jacobian, status, temperature=t, air=air, inputs=light)
  call decay_jacobian_pattern(rows, columns)
  if (any(rows /= [1, 2, 2, 3]) .or. any(columns /= [1, 1, 2, 3])) error stop 3
  call decay_factorize(jacobian, air, factors, status)
  x = 1
  call decay_solve(factors, x, status)
  if (any(abs(x(1, :)*(40 + 2*k(1, :)) - 1) > 1d-14)) error stop 4

  call decay_integrate(y, 10.0_dp, status, temperature=t, air=air, inputs=light, step=step, &
                       rtol=1d-9, method=decay_rodas4, cell_status=statuses, blamed_species=blamed)
  if (status /= decay_cells_failed .or. count(statuses /= decay_ok) /= 1) error stop 5
  do i = 1, n
    wanted = merge(1.0_dp, exp(-20*k(1, i)), i == 7)
    if (abs(y(decay_ind_A, i)/wanted - 1) > 1d-7 .or. ((step(i) > 0) .eqv. (i == 7))) error stop 6
  end do

  call decay_integrate(across(::2, :), 10.0_dp, status, temperature=t, air=air, &
                       inputs=transpose(light), rtol=1d-9, method=decay_rodas4, cells_first=.true.)
  if (any(across(::2, :) /= transpose(y))) error stop 7

  !$omp parallel do private(own)
  do i = 1, n, 20
    call decay_integrate(parts(:, i:i + 19), 10.0_dp, own, temperature=t(i:i + 19), air=air(i:i + 19), &
                         inputs=light(:, i:i + 19), rtol=1d-9, method=decay_rodas4, threads=2)
  end do
  if (any(parts /= y)) error stop 8

  light(1, 3) = -0.02_dp
  call decay_integrate(parts, 1.0_dp, status, temperature=t, air=air, inputs=light, negative_coefficient=negative)
  if (negative(3) < 1 .or. count(negative /= 0) /= 1) error stop 11

  call decay_integrate(y, 1.0_dp, status, temperature=t(2:), air=air, inputs=light)
  if (status /= decay_bad_argument) error stop 9
  call decay_integrate(y, 1.0_dp, status, air=air, inputs=light)
  if (status /= decay_missing_array .or. decay_find(decay_species, 'H2O  ') /= 4) error stop 10
  print '(5a)', 'cell 7: ', decay_status_name(statuses(7)), ', ', decay_name(decay_species, blamed(7))
end program
