! Solves two cells of mixed.mlir on the CPU and on a device that it opens.
program host
  use, intrinsic :: iso_c_binding
  use cpu_mechanism
  use gpu_mechanism
  implicit none
  real(c_double) :: got(gpu_species_count, 2), wanted(gpu_species_count, 2)
  real(c_double) :: t(2) = [250, 300], air(2) = 2d19, zenith(2) = [10, 60]
  real(c_double) :: inputs(gpu_input_count, 2) = 0.5, k(gpu_reaction_count, 2) = 1d-10
  type(c_ptr) :: device
  integer :: status

  got = 1d9
  wanted = got
  call cpu_integrate(wanted, 10d0, status, temperature=t, air=air, zenith=zenith, &
                     inputs=inputs, host_coefficients=k)
  if (status /= cpu_ok) error stop 'the CPU failed'
  if (gpu_open_device(1_c_int64_t, device) /= gpu_ok) error stop 'no device'
  call gpu_integrate(got, 10d0, status, temperature=t, air=air, zenith=zenith, &
                     inputs=inputs, host_coefficients=k, device=device, device_bytes=1_c_int64_t)
  if (status /= gpu_no_memory) error stop 'the budget was ignored'
  call gpu_integrate(got, 10d0, status, temperature=t, air=air, zenith=zenith, &
                     inputs=inputs, host_coefficients=k, device=device)
  if (status /= gpu_ok) error stop 'the GPU failed'
  if (gpu_close_device(device) /= gpu_ok) error stop 'cannot close the device'
  if (.not. all(abs(got - wanted) <= 1d-9 * abs(wanted))) error stop 'the results differ'
end program
