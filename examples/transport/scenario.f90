! A made-up region at 45 N under a clear midsummer sky. The values are of a realistic size,
! and are no measurements.
module scenario
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use grid
  use urban_mechanism
  implicit none
  private
  public :: start_scenario, emit, sun_cosine, photolysis

  real(dp), parameter, public :: temperature = 298 ! K
  real(dp), parameter, public :: air = 2.46e19_dp ! molecules/cm3
  real(dp), parameter :: ppb = 1e-9_dp * air
  real(dp), parameter :: depth = 1000 ! Of the mixed layer, in m.
  real(dp), parameter :: avogadro = 6.02214076e23_dp, earth_radius = 6371e3_dp
  real(dp), parameter :: degree = pi / 180, middle_latitude = 45 * degree
  real(dp), parameter :: declination = 23.4_dp * degree

  type :: city
    real(dp) :: east, north, radius ! m
    real(dp) :: nox ! mol/s
  end type
  type(city), parameter :: cities(*) = [city(200e3, 330e3, 22e3, 160), &
                                        city(560e3, 560e3, 15e3, 60), &
                                        city(930e3, 560e3, 18e3, 110), &
                                        city(760e3, 130e3, 15e3, 70)]

  ! What a city emits, in moles for each mole of NOx.
  integer, parameter :: emitted(*) = [urban_ind_NO, urban_ind_NO2, urban_ind_CO, &
                                      urban_ind_C2H4, urban_ind_C3H6, urban_ind_C4H10]
  real(dp), parameter :: shares(*) = [0.9_dp, 0.1_dp, 8.0_dp, 0.3_dp, 0.15_dp, 1.2_dp]

  real(dp), allocatable, protected, public :: nox_source(:, :) ! molecules/cm3/s

contains

  subroutine start_scenario(field)
    real(dp), intent(out) :: field(:, :, :)
    real(dp) :: along(columns), across(rows), cell_volume
    integer :: i, j, n
    field = 0
    field(urban_ind_H2O, :, :) = 1.5e7_dp * ppb
    field(urban_ind_CH4, :, :) = 1900 * ppb
    field(urban_ind_CO, :, :) = 120 * ppb
    field(urban_ind_O3, :, :) = 35 * ppb
    field(urban_ind_NO2, :, :) = 0.1_dp * ppb

    ! Every rank sums over the whole region in the same order, and so gets the same bits.
    allocate (nox_source(rows, first:last), source=0.0_dp)
    cell_volume = cell_width**2 * depth * 1e6_dp ! cm3
    do n = 1, size(cities)
      along = [(exp(-((east_of(i) - cities(n)%east) / cities(n)%radius)**2 / 2), i=1, columns)]
      across = [(exp(-((north_of(j) - cities(n)%north) / cities(n)%radius)**2 / 2), j=1, rows)]
      along = along / sum(along) * cities(n)%nox * avogadro / cell_volume
      across = across / sum(across)
      do i = first, last
        nox_source(:, i) = nox_source(:, i) + along(i) * across
      end do
    end do
  end subroutine

  subroutine emit(strip, seconds)
    real(dp), intent(inout) :: strip(:, :, :)
    real(dp), intent(in) :: seconds
    integer :: n
    do n = 1, size(emitted)
      strip(emitted(n), :, :) = strip(emitted(n), :, :) + shares(n) * seconds * nox_source
    end do
  end subroutine

  ! Of the solar zenith angle. `time` is in seconds from midnight in the region's middle.
  pure real(dp) function sun_cosine(row, column, time)
    integer, intent(in) :: row, column
    real(dp), intent(in) :: time
    real(dp) :: latitude, hour_angle
    latitude = middle_latitude + (north_of(row) - height / 2) / earth_radius
    hour_angle = 2 * pi * time / 86400 - pi + &
                 (east_of(column) - width / 2) / (earth_radius * cos(latitude))
    sun_cosine = sin(latitude) * sin(declination) + &
                 cos(latitude) * cos(declination) * cos(hour_angle)
  end function

  ! The mechanism's inputs, in 1/s.
  pure function photolysis(cosine) result(j)
    real(dp), intent(in) :: cosine
    real(dp) :: j(urban_input_count)
    ! Should the mechanism gain an input, its cells fail instead of going without.
    j = ieee_value(j, ieee_quiet_nan)
    j(urban_input_jNO2) = dimmed(1.3e-2_dp, 0.4_dp)
    j(urban_input_jO3) = dimmed(5.5e-4_dp, 0.2_dp)
    j(urban_input_jO1D) = dimmed(1.5e-4_dp, 1.4_dp)
    j(urban_input_jNO3) = dimmed(0.22_dp, 0.2_dp)
    j(urban_input_jHONO) = dimmed(2.9e-3_dp, 0.4_dp)
    j(urban_input_jH2O2) = dimmed(1.5e-5_dp, 0.7_dp)
    j(urban_input_jHCHOr) = dimmed(7.0e-5_dp, 0.8_dp)
    j(urban_input_jHCHOm) = dimmed(9.0e-5_dp, 0.6_dp)
    j(urban_input_jCH3CHO) = dimmed(1.3e-5_dp, 1.0_dp)
    j(urban_input_jCH3OOH) = dimmed(1.1e-5_dp, 0.7_dp)
  contains
    ! Beer's law along the slant path.
    pure real(dp) function dimmed(unattenuated, optical_depth)
      real(dp), intent(in) :: unattenuated, optical_depth
      dimmed = 0
      if (cosine > 0.01_dp) dimmed = unattenuated * exp(-optical_depth / cosine)
    end function
  end function

end module
