! Ozone downwind of four cities: emissions, advection and chemistry in one mixed layer.
!
!   transport OUTPUT.csv [hours=39] [resolution=120] [wind=6] [balance=T] [max_steps=10000]
program transport
  use advection
  use chemistry
  use grid
  use mpi_f08
  use scenario
  use urban_mechanism
  implicit none

  real(dp), parameter :: seconds = 600 ! Of one step of the model.
  real(dp) :: hours = 39 ! From midnight in the region's middle.
  real(dp) :: wind = 6 ! The fastest, in m/s.
  integer :: resolution = 120 ! Columns
  integer :: max_steps = 10000 ! Of the solver, for one cell in one step of the model.
  logical :: balance = .true.
  namelist /settings/ hours, wind, resolution, max_steps, balance

  character(4096) :: output
  real(dp), allocatable :: field(:, :, :)
  integer :: n, provided

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided)
  if (provided < MPI_THREAD_FUNNELED) call quit('this MPI does not allow threads')
  call read_arguments()
  call make_grid(resolution)
  call set_wind(wind)
  call start_chemistry(balance, max_steps)
  allocate (field(urban_species_count, rows, first - 2:last + 2))
  call start_scenario(field)

  do n = 1, nint(hours * 3600 / seconds)
    call emit(field(:, :, first:last), seconds)
    call advect(field, seconds)
    call react(field(:, :, first:last), (n - 1) * seconds, seconds)
  end do

  call write_field()
  call report_work()
  call MPI_Finalize()

contains

  subroutine read_arguments()
    character(200) :: argument
    character(220) :: group
    integer :: i, status
    if (command_argument_count() < 1) call quit('usage: transport OUTPUT.csv [NAME=VALUE]...')
    call get_command_argument(1, output)
    do i = 2, command_argument_count()
      call get_command_argument(i, argument)
      group = '&settings '//trim(argument)//' /'
      read (group, nml=settings, iostat=status)
      if (status /= 0 .or. index(trim(argument), '=') == 0) &
        call quit("cannot read the setting '"//trim(argument)//"'")
    end do
    if (.not. (hours * 3600 >= seconds .and. hours <= 1e5_dp)) &
      call quit('hours must be from one step to 100000')
    if (.not. abs(wind) <= 100) call quit('the wind must be at most 100 m/s')
  end subroutine

  ! A row for each cell: km east and north, the NOx emitted in a second, then the species.
  ! Amounts are in molecules/cm3, and read back exactly.
  subroutine write_field()
    real(dp), allocatable :: whole(:, :, :), source(:, :, :)
    integer :: unit, status, i, j, s
    call gather_field(field(:, :, first:last), whole)
    call gather_field(spread(nox_source, 1, 1), source)
    if (rank /= 0) return
    open (newunit=unit, file=output, action='write', status='replace', iostat=status)
    if (status /= 0) call quit("cannot write '"//trim(output)//"'")
    write (unit, '(*(a))') 'east,north,emission', &
      (','//urban_name(urban_species, s), s=1, size(whole, 1))
    do i = 1, columns
      do j = 1, rows
        write (unit, '(f0.3, ",", f0.3, *(:, ",", es24.16e3))') &
          east_of(i) / 1000, north_of(j) / 1000, source(1, j, i), whole(:, j, i)
      end do
    end do
    close (unit)
  end subroutine

end program
