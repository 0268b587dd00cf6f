! A is linear in its start, so its tangent along that start is A itself.
program host
  use saved_mechanism
  implicit none
  real(8) :: c(saved_species_count, 1), j(1, 1), tangents(3, 1, 1)
  real(8), allocatable :: directions(:, :, :)
  integer :: status

  allocate (directions(saved_count(saved_derivative_parameters), 1, 1), source=0d0)
  c = 0; j = 0.01d0
  c(saved_ind_A, 1) = 2d9
  directions(saved_ind_A, 1, 1) = 2d9
  call saved_integrate(c, 100d0, status, temperature=[300d0], inputs=j, rtol=1d-10, &
                       directions=directions, tangents=tangents)
  if (status /= saved_ok) error stop
  print '(a, /, es24.16)', 'CONC.A', tangents(saved_ind_A, 1, 1)
end program
