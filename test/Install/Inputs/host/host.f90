program host
  use, intrinsic :: ieee_arithmetic
  use decay_mechanism
  implicit none
  double precision :: species(decay_species_count, 2) = 0
  integer :: status, statuses(2)

  species(decay_ind_A, :) = [1d12, ieee_value(1d0, ieee_quiet_nan)]
  call decay_integrate(species, 1000d0, status, rtol=1d-9, cell_status=statuses)
  print '(f8.6, 1x, a)', species(decay_ind_A, 1) / 1d12, decay_status_name(statuses(2))
end program
